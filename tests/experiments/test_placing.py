import json

import numpy as np
import pandas as pd

from experiments.run import main


def test_the_demo_and_three_clear_topics_are_placed(tmp_path):
    folder, ids = tmp_path / "graphs" / "topics", np.arange(90)
    folder.mkdir(parents=True)
    edges = np.argwhere(np.triu(ids[:, None] % 3 == ids % 3, 1))
    for name, table in {
        "edges": {"citing": edges[:, 0], "cited": edges[:, 1]},
        "labels": {"node": ids, "label": ids % 3},
        "texts": {"node": ids, "text": [f"notes on topic{i % 3}" for i in ids]},
        "years": {"node": ids, "year": 2012 + ids // 10},
    }.items():
        pd.DataFrame(table).to_csv(folder / f"{name}.tsv", sep="\t", index=False)
    flags = ["--config=placing", f"--graphs={folder.parent}", "--seeds=1", f"--out={tmp_path}"]
    assert main(flags) == 0
    tables = json.loads((tmp_path / "results.json").read_text())["tables"]
    (demo,), (hidden,), (later,) = tables.values()
    assert demo["placed"] >= 0.8 and demo["held-out accuracy"] > 2 * demo["by chance"]
    assert hidden["hidden and placed"] == hidden["their topic matches"] == 1
    assert min(later["place NMI"], later["refit NMI"]) > 0.999
