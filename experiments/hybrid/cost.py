"""The time and memory of loading and fitting, with words and with citations alone."""

import tempfile
import time
from pathlib import Path

import fuzzyjax
from experiments.hybrid.corpora import Corpus, Truth
from experiments.measuring import isolated
from experiments.record import Row


def row(corpus: Corpus, count: int) -> Row:
    """The cost of each similarity, from files and in a process of its own."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        corpus.articles.to_csv(folder / "articles.csv", index=False)
        corpus.edges.to_csv(folder / "edges.csv", index=False)
        labels = corpus._replace(articles=corpus.articles[:0], edges=corpus.edges[:0])
        words, links = (isolated(_run, folder, labels, count, x) for x in (None, "citation"))
    return {
        "corpus": corpus.name,
        "articles": len(corpus.articles),
        "seconds": words.seconds,
        "CPU seconds": words.value[0],
        "times citation's": words.value[0] / links.value[0],
        "peak GiB": words.peak_gib,
        "citation's GiB": links.peak_gib,
        "NMI": words.value[1],
    }


def _run(
    folder: Path, labels: Corpus, count: int, similarity: str | None
) -> tuple[float, float | None]:
    """The CPU seconds of a load and a fit, and the NMI if there are labels."""
    began, metadata = time.process_time(), folder / "articles.csv"
    graph = fuzzyjax.load(folder / "edges.csv", metadata=metadata, similarity=similarity)
    result = fuzzyjax.fit(graph, count)
    seconds = time.process_time() - began
    if labels.labels.empty:
        return seconds, None
    truth = Truth.of(labels, graph)
    return seconds, fuzzyjax.measures.nmi(result.labels[truth.rows], truth.first)
