"""Says in words what a user changed after the fit, as `result.options` records it."""

from typing import Any

from fuzzyjax.analysis.clustering import Clustering, levels_of


def sentence(result: Clustering) -> str:
    """Returns the merges, splits and thesaurus for a methods paragraph, or "" if there are none."""
    has_levels = len(levels_of(result)) > 1 or "summed_from" in result.options
    steps = [_step(edit, has_levels) for edit in result.options.get("edits", [])]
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


def _step(edit: dict[str, Any], has_levels: bool) -> str:
    """Returns such as "merged clusters 2 and 5 into cluster 2"."""
    verb = {"merge": "merged", "split": "split"}[edit["action"]]
    where = f" at level {edit['level']}" if has_levels else ""
    return f"{verb} {_clusters(edit['clusters'])} into {_clusters(edit['into'])}{where}"


def _clusters(numbers: list[int]) -> str:
    *others, last = map(str, numbers)
    return f"clusters {', '.join(others)} and {last}" if others else f"cluster {last}"
