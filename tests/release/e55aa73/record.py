"""Wrote stored/, interface.json and examples.json. Runs only against the release, e55aa73:

    cd RELEASE && PYTHONPATH=.:THIS/tests/release python THIS/tests/release/e55aa73/record.py

The files are what users have on their disks. Never write them again to make a test pass.
"""

import contextlib
import importlib
import shutil
import threading
from http.server import HTTPServer
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd

import fuzzyjax
from fuzzyjax.cli.main import main as command

STORED = Path(__file__).with_name("stored")
# Name: the prepared graph, the number of clusters, the options of `fit`.
RUNS = {
    "levels": ("citation", [2, 4], {}),
    "chosen": ("coupling", "auto", {}),
    "restarts": ("text", 4, {"init": "random", "restarts": 2}),
    "candidates": ("many", 64, {}),
    "paper": ("citation", 4, {"model": "paper", "solver": "fista", "max_iter": 40}),
}
# The results that commands made of the run "levels".
DERIVED = ("placed", "labelled")
# The folders of a fetch of 250 works, and the credits that the server had for each.
FETCHES = {"fetch_finished": 1000, "fetch_paused": 10}
SEARCH = "results"
SIZE, NEW = 120, 12
TOPICS = ("sleep spindles", "sleep apnoea", "reaching errors", "reaching β-rhythms")
FUNCTIONS = """load prepare fit place Result Result.save Result.to_frame Result.cluster_frame
    Result.profile_frame load_result certify as_similarity loss gradient hessian_vector_product
    step_bound project_simplex project_simplex_duchi solvers.gpa.init solvers.gpa.step
    solvers.fista.init solvers.fista.step solvers.auto.init solvers.auto.step solvers.ProjectedOptax
    solvers.ProjectedOptax.init solvers.ProjectedOptax.step solvers.Paper solvers.evaluate
    solvers.run measures.bridgeness measures.effective_clusters measures.fuzzy_modularity
    measures.cover measures.nmi measures.ari measures.overlapping_nmi plots.plot_map
    plots.plot_overlap plots.plot_years plots.plot_scores plots.plot_convergence"""
COMMANDS = "cluster fetch inspect prepare place certify report"


def topics(size):
    """The edges and articles of four invented topics in two fields. Every 30th has no link."""
    rng, rows = np.random.default_rng(0), np.arange(SIZE + NEW)
    topic, is_linked = rows % 4, rows % 30 != 29
    chance = np.where(topic[:, None] // 2 == topic // 2, 0.06, 0.01)
    chance = np.where(topic[:, None] == topic, 0.35, chance) * np.outer(is_linked, is_linked)
    citing, cited = np.nonzero(np.tril(rng.random(chance.shape) < chance, -1)[:size])
    ids = np.array([f"{row:03}" for row in rows])
    articles = pd.DataFrame({"id": ids, "year": np.where(rows, 2000 + rows % 20, 1990)})
    articles["title"] = [f"{TOPICS[row % 4]}, part {row}" for row in rows]
    articles["journal"] = [f"Journal {row % 3}" for row in rows]
    articles["authors"] = [f"Author {row % 8}; Author {row % 5}" for row in rows]
    articles["doi"] = [f"10.1000/{row}" for row in rows]
    articles["cited_by"] = rows % 7
    return pd.DataFrame({"citing": ids[citing], "cited": ids[cited]}), articles[:size]


def write_graphs():
    edges, articles = topics(SIZE)
    sums = {"citation": "citation", "coupling": "citation+coupling", "text": "citation+text"}
    for name, similarity in sums.items():
        options = {"metadata": articles, "years": "2000-", "similarity": similarity}
        fuzzyjax.prepare(edges, STORED / name, **options)
    edges, articles = topics(SIZE + NEW)
    fuzzyjax.prepare(edges, STORED / "later", metadata=articles, years="2000-")
    block = np.arange(640) // 10
    chance = np.where(block[:, None] == block, 0.6, 0.003)
    links = np.triu(np.random.default_rng(0).random(chance.shape) < chance, 1)
    fuzzyjax.prepare(links.astype(float), STORED / "many")


def write_run(name, graph, count, options):
    """The finished result, and a checkpoint from inside the start and from inside the descent."""
    store = importlib.import_module("fuzzyjax.fitting.checkpoint").Checkpoint
    write, saved = store.write, {"in_start": [], "in_descent": []}

    def keep(self, progress, state):
        write(self, progress, state)
        if progress.journal:
            saved["in_start"].append(self.path.read_bytes())
        elif progress.position and progress.restart == options.get("restarts", 1) - 1:
            saved["in_descent"].append(self.path.read_bytes())

    path = STORED / name / "checkpoint.npz"
    with mock.patch.object(store, "write", keep):
        result = fuzzyjax.fit(graph, count, checkpoint=path, checkpoint_seconds=0, **options)
    path.unlink()
    result.save(STORED / name)
    for moment, files in saved.items():
        if files:
            path.with_name(f"{moment}.npz").write_bytes(files[len(files) // 2])


def write_derived():
    assert command(["place", "levels", "later", "--out=placed"]) == 0
    shutil.copytree("levels", "labelled", ignore=shutil.ignore_patterns("in_*"))
    Path("names.csv").write_text("level,cluster,label\n1,1,My field\n2,3,My topic\n")
    assert command(["report", "labelled", "--labels=names.csv"]) == 0
    Path("names.csv").unlink()
    # The summary names the folder of the checkout that recorded it.
    summary = Path("placed/summary.json")
    summary.write_text(summary.read_text().replace(str(STORED), "/stored"))


def write_fetches(mock_api):
    with HTTPServer(("127.0.0.1", 0), mock_api._Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        for name, credits in FETCHES.items():
            server.api = mock_api.Api()
            server.api.credits = credits
            url = f"http://127.0.0.1:{server.server_port}"
            command(["fetch", f"--search={SEARCH}", f"--out={name}", f"--api_url={url}"])
        server.shutdown()


def main():
    describing = importlib.import_module("describing")
    mock_api = importlib.import_module("tests.fetching.conftest")
    shutil.rmtree(STORED, ignore_errors=True)
    write_graphs()
    for name, (graph, count, options) in RUNS.items():
        write_run(name, fuzzyjax.load(STORED / graph), count, options)
    interface = describing.interface(FUNCTIONS, COMMANDS)
    members = dir(fuzzyjax.load_result(STORED / "levels"))
    interface["result_members"] = [name for name in members if not name.startswith("_")]
    describing.write_json(STORED.with_name("interface.json"), interface)
    describing.write_json(STORED.with_name("examples.json"), describing.examples())
    with contextlib.chdir(STORED):
        write_derived()
        write_fetches(mock_api)
    for path in [*STORED.glob("*/report.html"), *STORED.glob("*/vosviewer.json")]:
        if path.parent.name != "levels" or path.suffix == ".html":
            path.unlink()


if __name__ == "__main__":
    main()
