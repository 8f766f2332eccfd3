"""Wrote stored/, interface.json and examples.json. Runs only against the release, c88cd4d:

    cd RELEASE && PYTHONPATH=.:THIS/tests/release python THIS/tests/release/c88cd4d/record.py

The files are what users have on their disks. Never write them again to make a test pass.
"""

import importlib
import shutil
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd

import fuzzyjax

STORED = Path(__file__).with_name("stored")
# Name: the prepared graph, the number of clusters, the options of `fit`.
RUNS = {
    "walk": ("citation", 3, {"init": "random"}),
    "walk_restarts": ("citation", 3, {"init": "random", "restarts": 2}),
    "walk_coupling": ("coupling", "auto", {}),
    "paper": ("citation", 3, {"model": "paper", "init": "random"}),
    "paper_fista": ("citation", 3, {"model": "paper", "solver": "fista", "max_iter": 40}),
}
SIZE = 90
TOPICS = ("sleep spindles", "reaching errors", "β-amyloid plaques")
FUNCTIONS = """load prepare fit Result Result.save Result.to_frame Result.cluster_frame load_result
    certify as_similarity loss gradient hessian_vector_product step_bound project_simplex
    project_simplex_duchi solvers.gpa.init solvers.gpa.step solvers.fista.init solvers.fista.step
    solvers.auto.init solvers.auto.step solvers.ProjectedOptax solvers.ProjectedOptax.init
    solvers.ProjectedOptax.step solvers.Paper solvers.evaluate solvers.run measures.bridgeness
    measures.effective_clusters measures.fuzzy_modularity measures.cover measures.nmi measures.ari
    measures.overlapping_nmi plots.plot_map plots.plot_overlap plots.plot_years plots.plot_scores
    plots.plot_convergence"""


def write_graphs(folder):
    """Three invented topics. One article has no links, and one is excluded for its year."""
    rng = np.random.default_rng(0)
    topic = np.arange(SIZE) % 3
    chance = np.where(topic[:, None] == topic, 0.3, 0.03)
    citing, cited = np.nonzero(np.tril(rng.random((SIZE, SIZE)) < chance, -1))
    ids = np.array([f"{row:03}" for row in range(SIZE + 1)])
    edges = pd.DataFrame({"citing": ids[citing], "cited": ids[cited]})
    articles = pd.DataFrame({"id": ids, "year": [1990, *(2000 + np.arange(SIZE) % 20)]})
    articles["title"] = [f"{TOPICS[row % 3]}, part {row}" for row in range(SIZE + 1)]
    articles["journal"] = [f"Journal {row % 4}" for row in range(SIZE + 1)]
    for name, similarity in (("citation", "citation"), ("coupling", "citation+coupling")):
        options = {"metadata": articles, "years": "2000-", "similarity": similarity}
        fuzzyjax.prepare(edges, folder / name, **options)


def write_run(folder, graph, count, options):
    """The finished result, and the checkpoint from halfway through the last start."""
    store = importlib.import_module("fuzzyjax.fitting.checkpoint").Checkpoint
    write, saved = store.write, []

    def keep(self, progress, state):
        write(self, progress, state)
        if progress.restart == options.get("restarts", 1) - 1:
            saved.append(self.path.read_bytes())

    path = folder / "checkpoint.npz"
    with mock.patch.object(store, "write", keep):
        result = fuzzyjax.fit(graph, count, checkpoint=path, checkpoint_seconds=0, **options)
    path.write_bytes(saved[len(saved) // 2])
    result.save(folder)
    for name in ("report.html", "vosviewer.json"):
        (folder / name).unlink()


def main():
    describing = importlib.import_module("describing")
    shutil.rmtree(STORED, ignore_errors=True)
    write_graphs(STORED)
    for name, (graph, count, options) in RUNS.items():
        write_run(STORED / name, fuzzyjax.load(STORED / graph), count, options)
    interface = describing.interface(FUNCTIONS, "cluster inspect prepare certify")
    describing.write_json(STORED.with_name("interface.json"), interface)
    describing.write_json(STORED.with_name("examples.json"), describing.examples())


if __name__ == "__main__":
    main()
