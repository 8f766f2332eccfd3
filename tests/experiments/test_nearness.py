import json

import numpy as np
import pandas as pd

import fuzzyjax
from experiments.run import main


def test_clear_topics_lie_as_close_as_in_t_sne(make_graph, make_result, tmp_path, monkeypatch):
    topics = np.arange(45) % 3
    titles = pd.Series(["coral reef", "black hole", "protein folding"])[topics].tolist()
    result = make_result(make_graph(np.zeros((45, 45)), title=titles), np.eye(3)[topics])
    monkeypatch.setattr(fuzzyjax, "fit", lambda *_: result)
    assert main(["--config=nearness", f"--out={tmp_path}"]) == 0
    (row,) = json.loads((tmp_path / "results.json").read_text())["tables"]["Nearness"]
    assert min(row["likeness"], row["of t-SNE's"], row["same cluster"]) > 0.9
