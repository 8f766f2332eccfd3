"""The maps of a result: one of its top level and, with levels, one inside each cluster."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, csr_array

from fuzzyjax.analysis.clustering import Clustering, levels_of, memberships_of, summed
from fuzzyjax.analysis.lookup import connections
from fuzzyjax.analysis.overview import overview
from fuzzyjax.analysis.tally import sample
from fuzzyjax.memberships import sparse_rows
from fuzzyjax.report import colours, layout
from fuzzyjax.report.map_links import strongest_links

# One map holds this many articles, or one for each cluster if that is more.
MAX_ARTICLES = 6_000
# The maps inside clusters share this many, or half as many if the page must hold their titles.
MAX_INNER_ARTICLES = 24_000
# The page names the central articles of this many clusters, so the map holds those.
MAX_CARDS = 60

# For all maps of a level together, and for each article.
_MAX_LINKS, _LINKS_PER_ARTICLE = 30_000, 10
# An article's radius is this power of its connections over the median's, within these bounds.
_SIZE_POWER, _SIZE_BOUNDS = 0.3, (0.25, 40)
_LEAST_PER_CLUSTER = 3
# Drawing related discs together is slow, so a level with more maps than this does without.
_MAX_CAREFUL_MAPS = 30


class ArticleMap(NamedTuple):
    """M articles of K sibling clusters, in the plane. Lengths are in radii of a typical article.

    Attributes:
      clusters: K numbers of clusters within their level.
      rows: The articles' rows in the graph, ascending.
      own: For each article, the place of its strongest cluster in `clusters`.
      positions: M x 2.
      radii: Grow with the number of connections.
      colours: M x 3.
      discs: K x 3: the centre and the radius of each cluster.
      links: M x M, upper triangle: the strongest similarities among the articles.
    """

    clusters: np.ndarray
    rows: np.ndarray
    own: np.ndarray
    positions: np.ndarray
    radii: np.ndarray
    colours: np.ndarray
    discs: np.ndarray
    links: coo_array


def article_map(result: Clustering) -> ArticleMap:
    """The top level's placed articles or, past `MAX_ARTICLES`, a sample and the named ones."""
    clusters, sums = overview(result).levels[0]
    limit = max(MAX_ARTICLES, len(clusters))
    if sums.sizes.sum() <= limit:
        rows = sample(sums.strongest, limit)
    else:
        named = np.concatenate([sums.bridges, *sums.central[:MAX_CARDS]])
        rows = sample(sums.strongest, max(limit - len(named), len(clusters)), least=1)
        rows = np.union1d(named, rows)
    return _drawn(result, 0, np.arange(len(clusters)), rows, _MAX_LINKS)


def inner_maps(result: Clustering) -> list[list[ArticleMap]]:
    """For each level but the finest, a map of the children of each of its clusters."""
    views, maps = overview(result).levels, []
    if len(views) == 1:
        return []
    limit = MAX_INNER_ARTICLES // (2 if "title" in result.graph.articles else 1)
    pool = sample(views[-1].tally.strongest, limit, least=_LEAST_PER_CLUSTER)
    for level, known in enumerate(levels_of(result)[1:], 1):
        assert known.parents is not None
        strongest, level_maps = views[level].tally.strongest[pool], []
        for parent in range(len(views[level - 1].clusters)):
            inside = known.parents[strongest] == parent
            rows = pool[inside][sample(strongest[inside], MAX_ARTICLES, least=1)]
            children = np.flatnonzero(known.parents == parent)
            level_maps.append(
                _drawn(result, level, children, rows, _MAX_LINKS * len(rows) // max(len(pool), 1))
            )
        maps.append(level_maps)
    return maps


def _drawn(
    result: Clustering, level: int, clusters: np.ndarray, rows: np.ndarray, max_links: int
) -> ArticleMap:
    view = overview(result)
    sums = view.levels[level].tally
    x = sparse_rows.stretch(summed(result, memberships_of(result, rows), level), view.gain)[
        :, clusters
    ]
    own = np.searchsorted(clusters, sums.strongest[rows])
    if result.placed_by_text is not None:
        # Between the discs, an article that was placed by its text would look like a bridge.
        by_text = result.placed_by_text[rows, None]
        x = csr_array(x * ~by_text + sparse_rows.indicator(own, len(clusters)) * by_text)
    counts = connections(result.graph, rows) + 1
    radii = (counts / (np.median(counts) if len(rows) else 1)).clip(*_SIZE_BOUNDS) ** _SIZE_POWER
    discs = layout.disc_radii(own, radii, len(clusters))
    is_quick = level > 0 and len(view.levels[level - 1].clusters) > _MAX_CAREFUL_MAPS
    centres = layout.disc_centres(sums.overlap[clusters][:, clusters], discs, is_quick)
    links = strongest_links(result.graph, rows, min(max_links, _LINKS_PER_ARTICLE * len(rows)))
    positions = layout.article_positions(x, own, radii, centres, discs, links)
    blends = colours.blend(x)
    return ArticleMap(clusters, rows, own, positions, radii, blends, np.c_[centres, discs], links)
