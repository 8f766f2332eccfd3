"""Placing by text, with some articles' links hidden, and `place` beside a full refit."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse

import fuzzyjax
from experiments.record import Record
from fuzzyjax import measures

_HIDDEN_SHARE = 0.1
_DEMO_CLUSTERS = 8


def run(out: Path, *, graphs: str, until: int, seeds: int) -> None:
    record = Record(out)
    record.note(f"Default options and the true number of clusters. Means of {seeds} seeds.")
    record.table("The demo", [_mean("demo", seeds, _demo)])
    folders = sorted(Path(graphs).iterdir()) if graphs else []
    folders = [x for x in folders if _file(x, "edges") and _file(x, "labels")]
    hidden = [_mean(x.name, seeds, _hidden_links, x) for x in folders if _file(x, "texts")]
    later = [_mean(x.name, seeds, _later, x, until) for x in folders if _file(x, "years")]
    if graphs and not hidden and not later:
        raise fuzzyjax.InputError(f"{graphs} has no subfolder with texts.tsv or years.tsv")
    if hidden:
        record.table("With the links of a tenth of the articles hidden", hidden)
    if later:
        record.table(f"Articles after {until}, in the map up to then and in a refit", later)


def _mean(name: str, seeds: int, measure: Callable[..., dict], *arguments: Any) -> dict[str, Any]:
    runs = pd.DataFrame([measure(*arguments, seed) for seed in range(seeds)])
    return {"graph": name} | runs.mean().to_dict()


def _demo(seed: int) -> dict[str, float]:
    result = fuzzyjax.fit(fuzzyjax.load("demo", similarity="citation"), _DEMO_CLUSTERS, seed=seed)
    test = result.options["text_placement"]
    return {
        "placed": result.placed.mean(),
        "by text": test["placed"] / result.graph.num_nodes,
        "held-out accuracy": test["accuracy"],
        "by chance": test["chance"],
    }


def _hidden_links(folder: Path, seed: int) -> dict[str, float]:
    """A cluster's topic is the commonest among its linked articles."""
    ids, matrix, topics = _labelled(folder)
    hidden = np.random.default_rng(seed).permutation(len(ids)) < _HIDDEN_SHARE * len(ids)
    keep = scipy.sparse.diags_array((~hidden).astype(np.float32))
    texts = pd.DataFrame({"id": range(len(ids)), "abstract": _column(folder, "texts", ids)})
    graph = fuzzyjax.load(keep @ matrix @ keep, metadata=texts, similarity="citation")
    result = fuzzyjax.fit(graph, topics.max() + 1, seed=seed)
    assert result.placed_by_text is not None
    linked = result.placed & ~result.placed_by_text
    counts = pd.crosstab(result.labels[linked], topics[linked])
    matches = counts.idxmax(axis=1).reindex(result.labels).to_numpy() == topics
    return {
        "hidden and placed": result.placed[hidden].mean(),
        "their topic matches": matches[hidden & result.placed].mean(),
        "linked articles' matches": matches[linked].mean(),
    }


def _later(folder: Path, until: int, seed: int) -> dict[str, float]:
    """NMI is over all later articles, with the unplaced as one more cluster."""
    ids, matrix, topics = _labelled(folder)
    years = _column(folder, "years", ids).astype(int)
    order, earlier = np.argsort(years, kind="stable"), int(np.sum(years <= until))
    matrix, topics, count = matrix[order][:, order], topics[order], topics.max() + 1
    old = fuzzyjax.fit(matrix[:earlier, :earlier], count, seed=seed)
    row = {}
    for name, method in {
        "place": lambda: fuzzyjax.place(old, matrix),
        "refit": lambda: fuzzyjax.fit(matrix, count, seed=seed),
    }.items():
        start = time.perf_counter()
        result = method()
        row[f"{name} seconds"] = time.perf_counter() - start
        row[f"{name} NMI"] = measures.nmi(result.labels[earlier:] + 1, topics[earlier:])
        row[f"{name} share placed"] = result.placed[earlier:].mean()
    return row


def _labelled(folder: Path) -> tuple[pd.Index, scipy.sparse.csr_array, np.ndarray]:
    """The ids of a folder's graph, its matrix, and the number of each article's topic."""
    graph = fuzzyjax.load(_file(folder, "edges"))
    topics = pd.factorize(_column(folder, "labels", graph.ids), use_na_sentinel=False)[0]
    return graph.ids, graph.links.rows(0, graph.num_nodes), topics


def _column(folder: Path, name: str, ids: pd.Index) -> np.ndarray:
    """The second column of a table, for the ids in its first."""
    table = pd.read_csv(_file(folder, name), sep="\t", dtype=str, quoting=3)
    table = table.set_index(table.columns[0])
    return table[~table.index.duplicated()].iloc[:, 0].reindex(ids.astype(str)).to_numpy()


def _file(folder: Path, name: str) -> Path | None:
    return next(folder.glob(f"{name}.tsv*"), None)
