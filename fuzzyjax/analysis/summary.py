"""A result in brief: as JSON values for programs, and as text for people."""

import textwrap
from typing import Any

import numpy as np

from fuzzyjax.analysis import advice
from fuzzyjax.analysis.archive import FORMAT_VERSION
from fuzzyjax.analysis.clustering import Clustering, level_widths
from fuzzyjax.analysis.lookup import shorten
from fuzzyjax.analysis.overview import Cluster, overview
from fuzzyjax.json_values import plain
from fuzzyjax.version import __version__

_LISTED_CLUSTERS = 20
_LINE_LENGTH = 100
_LABEL_LENGTH = 66


def summarise(result: Clustering) -> dict[str, Any]:
    """The facts of the run, which summary.json and the report give."""
    graph = result.graph
    summary = {
        "format_version": FORMAT_VERSION,
        "version": __version__,
        "nodes": graph.num_nodes,
        "edges": graph.num_edges,
        "clusters": result.num_clusters,
        "levels": level_widths(result),
        "placed": result.placed.sum(),
        "placed_by_text": 0 if result.placed_by_text is None else result.placed_by_text.sum(),
        "text_placement": result.options.get("text_placement"),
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
    if "placement" in result.options:
        summary["placement"] = result.options["placement"]
    return plain(summary)


def describe(result: Clustering) -> str:
    """A few lines on the clusters, how far to trust them, what was left out, and how it ended."""
    graph, (top, *lower) = result.graph, level_widths(result)
    lines = [
        f"{top:,} clusters of {result.placed.sum():,} articles "
        f"({graph.num_nodes:,} read, {graph.num_edges:,} links, similarity: {graph.similarity})",
        *(f"Level {n} divides them into {width:,}." for n, width in enumerate(lower, 2)),
        "",
        *_cluster_lines(overview(result).levels[0].clusters),
        "",
    ]
    sentences = [
        advice.on_stability(result),
        *advice.on_clusters(result),
        advice.on_text_placement(result),
        *(f"Not placed: {n:,} ({reason})" for reason, n in unplaced_counts(result).items()),
        advice.on_unplaced(result),
    ]
    lines += [textwrap.fill(x, _LINE_LENGTH, break_on_hyphens=False) for x in sentences if x]
    lines.append(
        f"Status: {result.status} ({result.status.explanation}). "
        f"Loss {result.loss:.12g} after {result.iterations:,} steps, {result.seconds:.1f} s."
    )
    return "\n".join(lines)


def unplaced_counts(result: Clustering) -> dict[str, int]:
    """How many articles were left out for each reason, the commonest first."""
    codes, reasons = result.stored_unplaced
    counts = np.bincount(codes[codes >= 0], minlength=len(reasons))
    return {
        str(reasons[k]): int(counts[k]) for k in np.argsort(-counts, kind="stable") if counts[k]
    }


def _cluster_lines(clusters: list[Cluster]) -> list[str]:
    is_measured = any(cluster.stability is not None for cluster in clusters)
    lines = [f"  cluster    articles  {'stability  ' * is_measured}label"]
    for number, cluster in enumerate(clusters[:_LISTED_CLUSTERS], 1):
        stability = "" if cluster.stability is None else f"{cluster.stability:.2f}"
        label = shorten(cluster.label.text, _LABEL_LENGTH)
        lines.append(
            f"  {number:7}  {cluster.size:10,}  {f'{stability:>9}  ' * is_measured}{label}"
        )
    if len(clusters) > _LISTED_CLUSTERS:
        lines.append(f"  and {len(clusters) - _LISTED_CLUSTERS:,} more")
    return lines
