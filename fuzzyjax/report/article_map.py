"""The one map of a result, which the page, the figure and VOSviewer's file all show."""

from typing import NamedTuple

import numpy as np

from fuzzyjax.analysis.clustering import Clustering, memberships_of, summed
from fuzzyjax.analysis.lookup import connections, texts
from fuzzyjax.analysis.overview import overview
from fuzzyjax.analysis.roles import OUTLIER, roles
from fuzzyjax.analysis.tally import sample
from fuzzyjax.graph.graph import Graph
from fuzzyjax.memberships import sparse_rows
from fuzzyjax.report import colours, layout, likeness, regions

# The map holds this many articles, or one for each of the finest clusters if that is more.
MAX_ARTICLES = 6_000
# The page names the central articles of this many clusters, so the map holds those.
MAX_CARDS = 60

_LEAST_PER_CLUSTER = 3
# A dot's radius is this power of its citations over the median's, within these bounds.
_SIZE_POWER, _SIZE_BOUNDS = 0.17, (0.25, 30)


class ArticleMap(NamedTuple):
    """M articles in the plane. Lengths are in radii of a typical dot.

    Attributes:
      level: The level, from 0, that `own`, `colours` and `outlines` are of.
      rows: The articles' rows in the graph, ascending.
      own: Each article's strongest cluster.
      positions: M x 2.
      radii: They grow with the citations or, if those are unknown, with the connections.
      colours: M x 3, blends of the clusters' colours.
      is_outlier: Whether each article fits none of the clusters.
      anchors: For each level, C x 3: a dot in the middle of each cluster, and the cluster's
        radius. A cluster without dots has NaN.
      outlines: For each cluster, the closed curves around its ground.
    """

    level: int
    rows: np.ndarray
    own: np.ndarray
    positions: np.ndarray
    radii: np.ndarray
    colours: np.ndarray
    is_outlier: np.ndarray
    anchors: list[np.ndarray]
    outlines: list[list[np.ndarray]]


def article_map(result: Clustering, level: int = 0) -> ArticleMap:
    """Lays out the placed articles or, past `MAX_ARTICLES`, a sample and the named ones.

    The positions are the same for every `level`.
    """
    view, rows = overview(result), _drawn_rows(result)
    finest = memberships_of(result, rows)
    shares = [
        sparse_rows.stretch(summed(result, finest, n), view.gain) for n in range(len(view.levels))
    ]
    groups = [
        layout.Grouping(sums.strongest[rows].astype(int), sums.overlap) for _, sums in view.levels
    ]
    radii = _radii(result.graph, rows)
    affinities = likeness.affinities(result.graph, rows, shares)
    is_sample = 2 * len(rows) < view.levels[0].tally.sizes.sum()
    positions = layout.positions(affinities, groups, radii, is_sample)
    return ArticleMap(
        level=level,
        rows=rows,
        own=groups[level].own,
        positions=positions,
        radii=radii,
        colours=colours.blend(shares[level]),
        is_outlier=roles(result).role[rows] == OUTLIER,
        anchors=[regions.anchors(positions, own, overlap.shape[0]) for own, overlap in groups],
        outlines=regions.outlines(positions, groups[level].own, len(view.levels[level].clusters)),
    )


def _drawn_rows(result: Clustering) -> np.ndarray:
    """Returns the rows of the articles on the map, ascending."""
    levels = overview(result).levels
    top, finest = levels[0].tally, levels[-1].tally
    limit = max(MAX_ARTICLES, len(finest.sizes))
    if finest.sizes.sum() <= limit:
        return sample(finest.strongest, limit)
    named = np.concatenate([top.bridges, *top.central[:MAX_CARDS]])
    room = max(limit - len(named), len(finest.sizes))
    return np.union1d(named, sample(finest.strongest, room, _LEAST_PER_CLUSTER))


def _radii(graph: Graph, rows: np.ndarray) -> np.ndarray:
    """Returns each dot's radius, which is 1 for the median article."""
    if not len(rows):
        return np.zeros(0)
    if "cited_by" in graph.articles:
        counts = np.array([max(float(count or 0), 0) for count in texts(graph, rows, "cited_by")])
    else:
        counts = connections(graph, rows)
    return ((counts + 1) / np.median(counts + 1)).clip(*_SIZE_BOUNDS) ** _SIZE_POWER
