"""The sizes, overlaps, years and rankings of one level, from one pass over the articles."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import csr_array, diags_array

from fuzzyjax.analysis.clustering import Clustering, blocks, level_widths, memberships_of, summed
from fuzzyjax.analysis.lookup import connections
from fuzzyjax.analysis.roles import BRIDGE, OUTLIER, roles
from fuzzyjax.analysis.running import Ranking, SparseSum
from fuzzyjax.graph.graph import Graph
from fuzzyjax.memberships import sparse_rows

# An article is shared with a second cluster that reaches this part of its strongest membership.
SHARED_RATIO = 1 / 3

_NUM_CENTRAL = 5
_NUM_BRIDGES = 20


class Tally(NamedTuple):
    """Sums over the placed articles. Overlaps and rankings are of memberships after `stretch`.

    Attributes:
      strongest: For each article, the cluster of its strongest membership, or -1 if unplaced.
      sizes: For each cluster, the number of articles that are strongest in it.
      fuzzy_sizes: For each cluster, the sum of its memberships.
      central: For each cluster, the rows of its most central articles.
      overlap: C x C; row k is the mean membership of the articles that are strongest in k.
      bridges: The rows of the best shared articles: bridges before others, and by bridge score.
      num_shared: How many articles are shared between clusters, not counting outliers.
      years: The sum of the memberships in each cluster (columns) by year (index).
      dated_squares: For each cluster, the sum of the squared memberships of articles with a year.
    """

    strongest: np.ndarray
    sizes: np.ndarray
    fuzzy_sizes: np.ndarray
    central: list[np.ndarray]
    overlap: csr_array
    bridges: np.ndarray
    num_shared: int
    years: pd.DataFrame
    dated_squares: np.ndarray


def tally(result: Clustering, level: int, gain: float) -> Tally:
    """Counts the clusters of `level`, whose memberships are stretched by `gain`."""
    graph, width = result.graph, level_widths(result)[level]
    year_codes, years = _years(graph)
    strongest = np.empty(graph.num_nodes, np.min_scalar_type(-width - 1))
    sizes, fuzzy_sizes, num_shared = np.zeros(width, int), np.zeros(width), 0
    overlap, by_year = SparseSum((width, width)), SparseSum((len(years), width))
    dated_squares = np.zeros(width)
    central, bridges = Ranking(width, _NUM_CENTRAL), Ranking(1, _NUM_BRIDGES)
    for block in blocks(result):
        x = summed(result, memberships_of(result, block), level)
        fuzzy_sizes += np.bincount(x.indices, x.data, width)
        if len(years):
            by_year.add(sparse_rows.sum_by(year_codes[block], len(years), x))
            dated_squares += (year_codes[block] >= 0) @ sparse_rows.with_values(x, x.data**2)
        x = sparse_rows.stretch(x, gain)
        top, rows = sparse_rows.leaders(x), np.arange(block.start, block.stop)
        strongest[block], placed = top.first, top.first >= 0
        sizes += np.bincount(top.first[placed], minlength=width)
        overlap.add(sparse_rows.sum_by(top.first, width, x))
        typicality, bridge_score, role = (values[block] for values in roles(result))
        support = _support(result, block)
        centrality = top.first_share * typicality * support
        central.add(rows[placed], top.first[placed], centrality[placed])
        shared = placed & (top.second_share >= SHARED_RATIO * top.first_share)
        shared &= (support > 0) & (role != OUTLIER)
        ranks = bridge_score + (role == BRIDGE)  # A score is below 1.
        bridges.add(rows[shared], np.zeros(shared.sum(), int), ranks[shared])
        num_shared += int(shared.sum())
    year_sums = by_year.total().toarray()
    return Tally(
        strongest=strongest,
        sizes=sizes,
        fuzzy_sizes=fuzzy_sizes,
        central=central.best(),
        overlap=diags_array(1 / np.maximum(sizes, 1), format="csr") @ overlap.total(),
        bridges=bridges.best()[0],
        num_shared=num_shared,
        years=pd.DataFrame(year_sums, years)[year_sums.any(axis=1)],
        dated_squares=dated_squares,
    )


def sample(strongest: np.ndarray, limit: int, least: int = 0) -> np.ndarray:
    """Up to `limit` placed rows, ascending: an even share of every cluster, more of small ones.

    Each cluster gets `least` rows or all that it has, as far as `limit` allows.
    """
    sizes = np.bincount(strongest + 1)[1:]
    if sizes.sum() <= limit:
        return np.flatnonzero(strongest >= 0)
    even_share = limit // len(sizes)
    floors = np.minimum(sizes, min(max(least, even_share // 10), even_share))
    # Rounding the running total, and not each quota, leaves no part of the limit unused.
    spare = (sizes - floors).cumsum() * (limit - floors.sum()) // (sizes - floors).sum()
    quotas = floors + np.diff(spare, prepend=0)
    groups = np.split(np.argsort(strongest, kind="stable")[-sizes.sum() :], sizes.cumsum()[:-1])
    rng = np.random.default_rng(0)
    picks = [rng.choice(rows, n, replace=False) for rows, n in zip(groups, quotas, strict=True)]
    return np.sort(np.concatenate(picks))


def _support(result: Clustering, rows: slice) -> np.ndarray:
    """Returns how much stands behind each article's memberships.

    Where links alone were clustered, one link says little, and a guess from the text nothing.
    """
    if result.graph.hybrid is not None:
        return np.ones(rows.stop - rows.start)
    support = np.log1p(connections(result.graph, rows))
    return support if result.placed_by_text is None else support * ~result.placed_by_text[rows]


def _years(graph: Graph) -> tuple[np.ndarray, np.ndarray]:
    """For each article the index of its year, or -1; and the years."""
    if "year" not in graph.articles:
        return np.full(graph.num_nodes, -1, np.int8), np.zeros(0, int)
    codes, years = graph.articles["year"].factorize(sort=True)
    return codes.astype(np.min_scalar_type(-len(years) - 1)), np.asarray(years, int)
