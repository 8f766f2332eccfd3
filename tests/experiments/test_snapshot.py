import json

from experiments import run, snapshot
from experiments.measuring import Measured
from fuzzyjax.data.readers import openalex


def test_the_config_finds_the_generators_edges_in_both_layouts(tmp_path, monkeypatch):
    monkeypatch.setattr(snapshot, "isolated", lambda call, *given: Measured(call(*given), 1, 1))
    monkeypatch.setattr(openalex, "SMALL_INPUT", 0)
    assert run.main(["--config=snapshot", "--works=500", f"--out={tmp_path}"]) == 0
    (rows,) = json.loads((tmp_path / "results.json").read_text())["tables"].values()
    assert {row["layout"]: row["edges equal"] for row in rows} == {"jsonl": True, "parquet": True}
