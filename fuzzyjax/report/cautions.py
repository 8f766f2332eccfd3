"""All that a reader of the page should know before trusting it, and one line that sums it up."""

from collections.abc import Callable
from typing import NamedTuple

from fuzzyjax.analysis import advice
from fuzzyjax.analysis.clustering import Clustering
from fuzzyjax.analysis.lookup import shorten
from fuzzyjax.analysis.overview import overview
from fuzzyjax.status import Status

_MAX_WARNINGS, _MAX_LENGTH = 20, 1_000
# The line quotes the first sentence of a lone warning, up to this length.
_QUOTED_LENGTH = 130


class Cautions(NamedTuple):
    """`line` is always seen, and opens to `sentences`. Without any caution both are empty."""

    line: str
    sentences: list[str]


def cautions(result: Clustering, cleaned: Callable[[str], str]) -> Cautions:
    """Gathers the cautions. Warnings pass through `cleaned`, as they may name the user's files."""
    view, parts, sentences = overview(result), [], []
    if result.status != Status.CONVERGED:
        parts.append("the fit did not finish")
        sentences.append(f"The fit did not finish: {result.status.explanation}.")
    if on_clusters := advice.on_clusters(result):
        parts.append(_doubtful_clusters(result))
        sentences += on_clusters
    if view.gain > 1:
        parts.append("the memberships are nearly even, so the pictures magnify them")
        even = f"1/{result.num_clusters}"
        sentences.append(
            f"Most of these memberships are close to {even}. To make them visible, the pictures, "
            f"labels and rankings magnify each difference from {even} about {view.gain:,.0f} "
            "times. The percentages beside an article are not magnified."
        )
    given = dict.fromkeys([*result.warnings, *result.graph.account.get("warnings", [])])
    warnings = [shorten(cleaned(warning), _MAX_LENGTH) for warning in given]
    if len(warnings) == 1:
        parts.append(shorten(warnings[0].partition(". ")[0].rstrip("."), _QUOTED_LENGTH))
    elif warnings:
        parts.append(f"{len(warnings):,} warnings about the input or the fit")
    sentences += warnings[:_MAX_WARNINGS]
    if warnings[_MAX_WARNINGS:]:
        sentences.append("The other warnings are in summary.json.")
    return Cautions(f"Take care: {'; '.join(parts)}" if parts else "", sentences)


def _doubtful_clusters(result: Clustering) -> str:
    """Returns how many clusters not to build on, at the coarsest level that has any."""
    for level, (clusters, _) in enumerate(overview(result).levels):
        if count := sum(x.is_doubtful for x in clusters if x.size):
            kind = "finer clusters" if level else "clusters"
            return f"do not build on {count:,} of the {len(clusters):,} {kind}"
    return "some clusters are in doubt"
