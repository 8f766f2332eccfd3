"""A result in brief: as JSON values for programs, and as text for people."""

from typing import Any

from fuzzyjax.analysis.archive import FORMAT_VERSION
from fuzzyjax.analysis.clustering import Clustering
from fuzzyjax.analysis.lookup import shorten
from fuzzyjax.analysis.overview import overview
from fuzzyjax.json_values import plain
from fuzzyjax.version import __version__

_LISTED_CLUSTERS = 20


def summarise(result: Clustering) -> dict[str, Any]:
    """The facts of the run, which summary.json and the report give."""
    graph = result.graph
    summary = {
        "format_version": FORMAT_VERSION,
        "version": __version__,
        "nodes": graph.num_nodes,
        "edges": graph.num_edges,
        "clusters": result.num_clusters,
        "placed": result.placed.sum(),
        "unplaced": unplaced_counts(result),
        "similarity": graph.similarity,
        "loss": result.loss,
        "iterations": result.iterations,
        "status": str(result.status),
        "seconds": result.seconds,
        "options": result.options,
        "scores": result.scores,
        "warnings": result.warnings,
        "account": graph.account,
    }
    return plain(summary)


def describe(result: Clustering) -> str:
    """A few lines on the clusters, the articles left out, and how the run ended."""
    graph, clusters = result.graph, overview(result).clusters
    lines = [
        f"{result.num_clusters} clusters of {result.placed.sum():,} articles "
        f"({graph.num_nodes:,} read, {graph.num_edges:,} links, similarity: {graph.similarity})",
        "",
        "  cluster    articles  label",
    ]
    for number, cluster in enumerate(clusters[:_LISTED_CLUSTERS], 1):
        lines.append(f"  {number:7}  {cluster.size:10,}  {shorten(cluster.label, 76)}")
    if len(clusters) > _LISTED_CLUSTERS:
        lines.append(f"  and {len(clusters) - _LISTED_CLUSTERS} more")
    lines.append("")
    lines += [f"Not placed: {n:,} ({reason})" for reason, n in unplaced_counts(result).items()]
    lines.append(
        f"Status: {result.status} ({result.status.explanation}). "
        f"Loss {result.loss:.12g} after {result.iterations:,} steps, {result.seconds:.1f} s."
    )
    return "\n".join(lines)


def unplaced_counts(result: Clustering) -> dict[str, int]:
    """How many articles were left out for each reason, the commonest first."""
    counts = result.unplaced.value_counts().sort_values(ascending=False, kind="stable")
    return {str(reason): int(count) for reason, count in counts.items() if count}
