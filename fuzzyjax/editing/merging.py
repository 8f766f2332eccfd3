"""`merge`: several clusters become one."""

from collections.abc import Iterable

import numpy as np
from scipy.sparse.csgraph import connected_components

from fuzzyjax.analysis.clustering import Level, ancestors, level_widths, levels_of
from fuzzyjax.editing import changes
from fuzzyjax.errors import InputError
from fuzzyjax.memberships import sparse_rows
from fuzzyjax.result import Result

# A merged cluster is one group if its related parts hold this share of its articles.
_MAIN_GROUP = 2 / 3


def merge(result: Result, clusters: Iterable[int], *, level: int | None = None) -> Result:
    """Returns a result in which `clusters` are one, whose memberships are the sum of theirs.

    The merged cluster takes the lowest of their numbers, and later clusters move up to fill the
    gaps. It keeps the labels that the user gave them. With levels, it lies in the parent of the
    largest of them; a parent that is left empty goes, and so does a level left with one cluster.

    Args:
      result: Left as it is.
      clusters: Two or more, numbered from 0.
      level: Their level, from 0 for the coarsest. The default is the finest.

    Raises:
      InputError: If a cluster does not exist, or only one would be left.
    """
    level = changes.checked_level(result, level)
    width, hierarchy = level_widths(result)[level], list(levels_of(result))
    joined = _checked(clusters, width)
    sources = np.delete(np.arange(width), joined[1:])
    targets = np.searchsorted(sources, np.arange(width))
    targets[joined] = joined[0]
    hierarchy[level] = _merged_level(result, level, joined, sources)
    x, placement = None, None
    if level + 1 < len(hierarchy):
        below = hierarchy[level + 1]
        hierarchy[level + 1] = below._replace(parents=targets[below.parents])
    else:
        x = result.sparse_memberships @ sparse_rows.indicator(targets, len(sources))
        placement = _merged_counts(result, targets)
    edit = {"action": "merge", "level": level + 1, "clusters": [k + 1 for k in joined]}
    edit["into"] = [joined[0] + 1]
    hierarchy = _with_ancestors_mended(result, hierarchy, level, joined)
    return changes.edited(result, edit, hierarchy, x, placement)


def _checked(clusters: Iterable[int], width: int) -> list[int]:
    """Returns the clusters, ascending."""
    if isinstance(clusters, str) or not isinstance(clusters, Iterable):
        raise InputError(f"merge takes a list of clusters, such as [1, 4], and not {clusters!r}")
    joined = sorted({changes.checked_number(k, width, "cluster") for k in clusters})
    if len(joined) < 2:
        raise InputError("a merge needs two or more different clusters")
    if len(joined) == width:
        raise InputError(f"merging all {width:,} clusters would leave one; leave some out")
    return joined


def _merged_level(result: Result, level: int, joined: list[int], sources: np.ndarray) -> Level:
    """Returns the level after the merge, with the parent, name and caution of the new cluster."""
    before, first = levels_of(result)[level], joined[0]
    after = changes.derived(before, sources, [first])
    groups = ancestors(result, level)
    sizes = np.bincount(groups[result.labels[result.placed]], minlength=len(sources) + len(joined))
    if before.parents is not None and after.parents is not None:
        after.parents[first] = before.parents[joined[sizes[joined].argmax()]]
    if before.names is not None and after.names is not None:
        name = " + ".join(dict.fromkeys(filter(None, (before.names[k] for k in joined))))
        after = after._replace(names=(*after.names[:first], name, *after.names[first + 1 :]))
    fragmented = np.zeros(len(sources), bool) if after.fragmented is None else after.fragmented
    sound = [k for k in joined if before.fragmented is None or not before.fragmented[k]]
    related = _related_groups(result, level, sound)
    main_group = np.bincount(related, sizes[sound]).max(initial=0)
    fragmented[first] = main_group < _MAIN_GROUP * sizes[joined].sum()
    return after._replace(fragmented=fragmented)


def _related_groups(result: Result, level: int, clusters: list[int]) -> np.ndarray:
    """Returns a group for each of `clusters`: they join if linked more densely than the average."""
    links = changes.links_between(result, ancestors(result, level), level_widths(result)[level])
    volumes = links.sum(axis=1)
    average = (volumes.sum() - links.trace()) / max(volumes.sum() ** 2 - volumes @ volumes, 1e-30)
    among = links[clusters][:, clusters].toarray()
    is_related = among > average * np.outer(volumes[clusters], volumes[clusters])
    return connected_components(is_related)[1]


def _merged_counts(result: Result, targets: np.ndarray) -> dict[str, list[int | None]] | None:
    """Returns the old and new articles of each cluster, for a result of `place`."""
    if "placement" not in result.options:
        return None
    sums = {
        name: np.bincount(targets, np.array(result.options["placement"][name], float))
        for name in ("before", "added")
    }
    return {name: [None if np.isnan(n) else int(n) for n in sums[name]] for name in sums}


def _with_ancestors_mended(
    result: Result, hierarchy: list[Level], level: int, joined: list[int]
) -> list[Level]:
    """Returns the levels without childless clusters, and without verdicts on those that changed."""
    moved = np.array(joined)
    for depth in range(level, 0, -1):
        before, parents = levels_of(result)[depth].parents, hierarchy[depth].parents
        assert before is not None and parents is not None
        moved = np.unique(before[moved])
        kept, parents = np.unique(parents, return_inverse=True)
        if len(kept) < 2:
            return [hierarchy[depth]._replace(parents=None), *hierarchy[depth + 1 :]]
        changed = np.flatnonzero(np.isin(kept, moved)).tolist() if len(moved) > 1 else []
        above = hierarchy[depth - 1]
        hierarchy[depth] = hierarchy[depth]._replace(parents=parents)
        hierarchy[depth - 1] = changes.derived(above, kept, changed)._replace(
            names=above.names and tuple(above.names[k] for k in kept)
        )
    return hierarchy
