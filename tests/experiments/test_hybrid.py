import json

import numpy as np
import pytest

from experiments.hybrid.corpora import Truth
from experiments.run import main


def test_unplaced_articles_count_against_the_scores():
    first = np.arange(40) % 2
    truth = Truth(np.arange(40), first, np.eye(2, dtype=bool)[first])
    assert truth.scores(np.eye(2)[first])[:2] == pytest.approx([1, 1])
    assert truth.scores(np.eye(2)[first] * (np.arange(40) < 20)[:, None])[0] < 0.5


@pytest.mark.usefixtures("without_refits")
def test_quality_runs_beside_its_peers(tmp_path):
    assert main(["--config=hybrid", "--scales=0.003", "--seeds=1", f"--out={tmp_path}"]) == 0
    (rows,) = json.loads((tmp_path / "results.json").read_text())["tables"].values()
    assert len(rows) == 4 and rows[0]["method"] == "default" and rows[0]["NMI"] > 0.9
