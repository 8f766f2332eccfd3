"""Runs the chosen parts of the benchmark on the chosen corpora."""

import warnings
from pathlib import Path

import pandas as pd

import fuzzyjax
from experiments.hybrid import bridges, corpora, cost, quality, stability
from experiments.hybrid.corpora import Corpus
from experiments.record import Record
from fuzzyjax.data.synthetic import WOS_SIZE

PARTS = ("quality", "bridges", "stability", "cost")
_COST_CLUSTERS = 16


def run(
    out: Path,
    *,
    folder: str,
    names: list[str],
    exports: list[str],
    parts: list[str],
    bertopic: list[str],
    strays: str,
    seeds: int,
    refits: int,
    scales: list[str],
) -> None:
    if unknown := set(parts) - set(PARTS):
        raise fuzzyjax.InputError(
            f"there is no part {min(unknown)}; choose from {', '.join(PARTS)}"
        )
    record = Record(out)
    found = list(corpora.from_folder(Path(folder), names)) if folder else []
    found += [corpora.generated(*(round(float(x) * n) for n in WOS_SIZE)) for x in scales]
    if not found and not exports:
        raise fuzzyjax.InputError("give corpora with --folder, or generated ones with --scales")
    labelled = [corpus for corpus in found if not corpus.labels.empty]
    warnings.simplefilter("ignore", fuzzyjax.ClusteringWarning)
    for corpus in labelled if "quality" in parts else ():
        rows = quality.rows(corpus, seeds, corpus.name in bertopic)
        record.table(f"Quality on {corpus.name}, means of {seeds} seeds", rows)
    if "bridges" in parts:
        other = next(corpora.from_folder(Path(folder), [strays]), None) if folder else None
        if other is None:
            raise fuzzyjax.InputError(
                "bridges need --strays, a corpus on other subjects in --folder"
            )
        record.table("Splices and strays", [_bridges(x, other, seeds) for x in labelled])
    if "stability" in parts:
        everything = [*found, *map(_of_export, exports)]
        record.table("Stability", [stability.row(corpus, refits) for corpus in everything])
    if "cost" in parts:
        record.table("Cost", [cost.row(corpus, _COST_CLUSTERS) for corpus in found])


def _bridges(corpus: Corpus, strays: Corpus, seeds: int) -> dict:
    runs = pd.DataFrame([bridges.row(corpus, strays, seed) for seed in range(seeds)])
    return {"corpus": corpus.name} | runs.mean().to_dict()


def _of_export(path: str) -> Corpus:
    """An export as tables, with the citations among its articles and no coupling."""
    graph = fuzzyjax.load(path, similarity="citation")
    pairs = graph.links.rows(0, graph.num_nodes).tocoo()
    once = pairs.row > pairs.col
    edges = pd.DataFrame(
        {"citing": graph.ids[pairs.row[once]], "cited": graph.ids[pairs.col[once]]}
    )
    articles = graph.articles.filter(["title", "abstract", "keywords"]).reset_index()
    return Corpus(Path(path).name, articles, edges, pd.DataFrame(columns=["id", "label"]))
