"""`split`: one cluster becomes several."""

import dataclasses
import warnings

import numpy as np
from scipy.cluster.hierarchy import cut_tree, linkage
from scipy.sparse import csr_array

from fuzzyjax.analysis import clustering
from fuzzyjax.analysis.clustering import Level, ancestors, level_widths, levels_of
from fuzzyjax.analysis.overview import UNSTABLE, overview
from fuzzyjax.data.similarity import hybrid
from fuzzyjax.editing import changes
from fuzzyjax.errors import ClusteringWarning, InputError
from fuzzyjax.fitting.fit import fit
from fuzzyjax.graph.graph import Graph
from fuzzyjax.memberships import sparse_rows
from fuzzyjax.placing.by_links import place_by_links
from fuzzyjax.placing.by_text import place_by_text
from fuzzyjax.result import Result

_NO_PARTS = "the cluster that was split shows no two stable parts, so it may be one topic"


def split(
    result: Result, cluster: int, parts: int | None = None, *, level: int | None = None
) -> Result:
    """Returns a result in which each membership in `cluster` is divided among its parts.

    The parts come from a fit of the articles that are strongest in the cluster. The largest keeps
    the cluster's number, and the others are numbered after the last cluster. Above the finest
    level, the cluster's children are regrouped instead, and no membership in them changes.

    Args:
      result: Left as it is.
      cluster: Numbered from 0.
      parts: How many to make. By default the number is chosen, or is 2 above the finest level.
      level: The cluster's level, from 0 for the coarsest. The default is the finest.

    Raises:
      InputError: If the cluster does not exist, or is too small for so many parts.
    """
    level = changes.checked_level(result, level)
    width, hierarchy = level_widths(result)[level], list(levels_of(result))
    cluster = changes.checked_number(cluster, width, "cluster")
    if parts is not None and (not changes.is_whole(parts) or parts < 2):
        raise InputError(f"parts must be a whole number from 2, and is {parts!r}")
    x, placement = None, None
    if level + 1 < len(hierarchy):
        below = hierarchy[level + 1]
        children = np.flatnonzero(below.parents == cluster)
        groups = _regrouped(result, level + 1, children, parts or 2)
        numbers, found = _numbers(cluster, width, groups.max() + 1), Level()
        parents = np.array(below.parents)
        parents[children] = numbers[groups]
        hierarchy[level + 1] = below._replace(parents=parents)
    else:
        members = np.flatnonzero(result.labels == cluster)
        inner = _fitted(result, members, parts)
        numbers, found = _numbers(cluster, width, inner.num_clusters), levels_of(inner)[-1]
        x = _divided(result, cluster, members, inner, numbers)
        placement = _divided_counts(result, cluster, len(numbers))
    hierarchy[level] = _split_level(hierarchy[level], width, numbers, found)
    edit = {"action": "split", "level": level + 1, "clusters": [cluster + 1]}
    edit["into"] = (numbers + 1).tolist()
    after = changes.edited(result, edit, hierarchy, x, placement)
    names = levels_of(result)[level].names
    return _named(after, level, numbers, names[cluster]) if names and names[cluster] else after


def _numbers(cluster: int, width: int, parts: int) -> np.ndarray:
    """Returns the number that each part gets, among `width` clusters."""
    return np.r_[cluster, width : width + parts - 1]


def _regrouped(result: Result, level: int, children: np.ndarray, parts: int) -> np.ndarray:
    """Returns each child's part, by average linkage of the density of their links."""
    if parts > len(children):
        raise InputError(
            f"{parts:,} parts need as many clusters below this one, and it has {len(children):,}; "
            "split those first"
        )
    links = changes.links_between(result, ancestors(result, level), level_widths(result)[level])
    volumes = links.sum(axis=1)[children].clip(1e-30)
    densities = links[children][:, children].toarray() / np.outer(volumes, volumes)
    densities = densities[np.triu_indices(len(children), 1)]
    return cut_tree(linkage(densities.max() - densities, "average"), parts)[:, 0]


def _fitted(result: Result, members: np.ndarray, parts: int | None) -> Result:
    """Returns the fit of the cluster's own articles.

    Without `parts` the fit chooses, but makes no more parts than it found stable ones.
    """
    if len(members) < (parts or 2):
        raise InputError(
            f"the cluster has {len(members):,} articles, too few for {parts or 2:,} parts"
        )
    options = {x: result.options[x] for x in ("seed", "fuzziness") if result.options.get(x)}
    try:
        with warnings.catch_warnings(action="ignore", category=ClusteringWarning):
            graph = _alone(result.graph, members)
            inner = fit(graph, parts or "auto", **options)
            if parts is None and max(_num_stable(inner), 2) < inner.num_clusters:
                inner = fit(graph, max(_num_stable(inner), 2), **options)
    except InputError as error:
        raise InputError(f"the cluster cannot be split, since on its own {error}") from error
    if _num_stable(inner) < 2:
        warnings.warn(_NO_PARTS, ClusteringWarning, stacklevel=3)
    return inner


def _alone(graph: Graph, rows: np.ndarray) -> Graph:
    """Returns the graph of these rows. Its words are weighed anew, by what tells them apart."""
    part = graph.of_rows(rows)
    if graph.hybrid is None:
        return part
    rebuilt = hybrid.rebuilt(hybrid.with_terms(graph), rows)
    return dataclasses.replace(
        part, links=rebuilt.links, components=rebuilt.components, hybrid=rebuilt.hybrid
    )


def _num_stable(inner: Result) -> int:
    """Returns how many clusters are not unstable."""
    return inner.num_clusters if inner.stability is None else int(sum(inner.stability > UNSTABLE))


def _divided(
    result: Result, cluster: int, members: np.ndarray, inner: Result, numbers: np.ndarray
) -> csr_array:
    """Returns the memberships, with those in `cluster` divided among the columns `numbers`.

    An article that the inner fit did not place goes by its links, else by its text, and else by
    the sizes of the parts.
    """
    graph, x = result.graph, result.sparse_memberships
    held = x[:, [cluster]].toarray()[:, 0]
    shares = sparse_rows.spread(inner.sparse_memberships, members, graph.num_nodes)
    mean = csr_array(shares.sum(axis=0)[None] / shares.sum())
    shares = place_by_links(graph, shares, held > 0)
    if text := place_by_text(graph, shares, wanted=(held > 0) & ~sparse_rows.is_filled(shares)):
        shares = text.memberships
    shares = shares + csr_array(((held > 0) & ~sparse_rows.is_filled(shares))[:, None]) @ mean
    shape = (x.shape[0], x.shape[1] + len(numbers) - 1)
    others = sparse_rows.select(x, x.indices != cluster)
    values = sparse_rows.normalised(shares).data * sparse_rows.per_entry(shares, held)
    parts = csr_array((values, numbers[shares.indices], shares.indptr), shape)
    return csr_array((others.data, others.indices, others.indptr), shape) + parts


def _divided_counts(result: Result, cluster: int, parts: int) -> dict[str, list[int | None]] | None:
    """Returns the counts of `place` for each cluster. Those of the parts are not known."""
    if "placement" not in result.options:
        return None
    counts = {name: result.options["placement"][name] for name in ("before", "added")}
    gaps = [None] * (parts - 1)
    return {name: [*x[:cluster], None, *x[cluster + 1 :], *gaps] for name, x in counts.items()}


def _split_level(before: Level, width: int, numbers: np.ndarray, found: Level) -> Level:
    """Returns the level after the split, with what the inner fit `found` about the parts.

    A part is no more stable than the cluster that it was cut from.
    """
    sources = np.r_[:width, np.full(len(numbers) - 1, numbers[0])]
    after = changes.derived(before, sources, numbers.tolist())
    for name, values in found._asdict().items():
        if values is not None and name != "names" and getattr(after, name) is not None:
            getattr(after, name)[numbers] = values
    if before.stability is not None and after.stability is not None:
        whole = np.nan_to_num(before.stability[numbers[0]], nan=1)
        after.stability[numbers] = np.minimum(after.stability[numbers], whole)
    return after


def _named(result: Result, level: int, numbers: np.ndarray, name: str) -> Result:
    """Returns `result` with each part called by its own first term and the user's name."""
    hierarchy, clusters = list(result.hierarchy), overview(result).levels[level].clusters
    names = list(hierarchy[level].names or ())
    for k in numbers:
        names[k] = f"{clusters[k].label.tag}, part of {name}"
    hierarchy[level] = hierarchy[level]._replace(names=tuple(names))
    return clustering.replace(result, hierarchy=tuple(hierarchy))
