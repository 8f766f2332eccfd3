"""Says in words what a user changed after the fit, as `result.options` records it."""

from typing import Any

from fuzzyjax.analysis.clustering import Clustering, level_widths


def sentence(result: Clustering) -> str:
    """Returns the merges, splits and thesaurus for a methods paragraph, or "" if there are none."""
    steps = [_step(edit) for edit in result.options.get("edits", [])]
    sentences = []
    if steps:
        sentences.append(
            f"After the fit we {'; then '.join(steps)}. No other membership was changed."
        )
    if thesaurus := result.options.get("thesaurus"):
        dropped = sum(not replacement for replacement in thesaurus.values())
        sentences.append(
            f"A thesaurus replaced {len(thesaurus) - dropped:,} names or terms, and dropped "
            f"{dropped:,}."
        )
    return " ".join(sentences)


def fitted_widths(result: Clustering) -> list[int]:
    """Returns the number of clusters at each level before any edit."""
    edits = result.options.get("edits")
    return edits[0]["levels_before"] if edits else level_widths(result)


def _step(edit: dict[str, Any]) -> str:
    """Returns such as "merged clusters 2 and 5 into cluster 2"."""
    verb = {"merge": "merged", "split": "split"}[edit["action"]]
    where = f" at level {edit['level']}" if len(edit["levels_before"]) > 1 else ""
    return f"{verb} {_clusters(edit['clusters'])} into {_clusters(edit['into'])}{where}"


def _clusters(numbers: list[int]) -> str:
    *others, last = map(str, numbers)
    return f"clusters {', '.join(others)} and {last}" if others else f"cluster {last}"
