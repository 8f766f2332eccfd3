"""Each article's citations, against those of the articles of its year and its topics.

An article in several clusters is compared with each, by its memberships. That makes its expected
citations a harmonic mean, as Waltman, van Eck, van Leeuwen, Visser and van Raan (2011) have it.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array

from fuzzyjax.analysis.caching import per_result
from fuzzyjax.analysis.clustering import Clustering, blocks, memberships_of
from fuzzyjax.analysis.running import SparseSum
from fuzzyjax.memberships import sparse_rows

# A name with fewer articles than this gets no mean, since one article would decide it.
MIN_ARTICLES = 5
EXPLANATION = (
    "Impact compares an article's citations with those of the articles of the same year and topics "
    "in your own input, and not in all of science: 1 is their average, and 2 is twice that. A name "
    f"needs {MIN_ARTICLES} articles to be ranked."
)

# A year with fewer articles than this is joined with the next such years, until they have as many.
_PERIOD_ARTICLES = 10
# A mean is steadied by this many more average articles: a cluster's, and its mean in one period.
_CLUSTER_PRIOR, _PERIOD_PRIOR = 1, 5
_ROUNDS = 50


@per_result
def normalised_citations(result: Clustering) -> np.ndarray | None:
    """Returns each article's citations over those expected, or None if the input cannot tell.

    An article that is unplaced, or lacks a year or a count, has NaN. Each period's mean is 1.
    """
    articles = result.graph.articles
    if "cited_by" not in articles or "year" not in articles:
        return None
    years, scores = (
        articles[name].to_numpy(np.float64, na_value=np.nan, copy=True)
        for name in ("year", "cited_by")
    )
    known = result.placed & np.isfinite(years) & (scores >= 0)
    if not scores[known].any():
        return None
    periods = np.full(len(known), -1, np.int32)
    periods[known] = _periods(years[known])
    scores[known] = _over_period_means(scores[known], periods[known])
    scores[~known] = 0
    means = _cluster_means(result, scores, periods)
    factors = _cluster_factors(result, scores, periods, means)
    for rows, _, parts in _parts(result, scores, periods, means):
        scores[rows] = parts @ factors
    scores[~known] = np.nan
    scores[known] = _over_period_means(scores[known], periods[known])
    return scores


def _periods(years: np.ndarray) -> np.ndarray:
    """Returns each article's period, from 0: its year, or a run of years with few articles."""
    distinct, counts = np.unique(years, return_counts=True)
    starts, held = [], _PERIOD_ARTICLES
    for year, count in zip(distinct, counts, strict=True):
        if max(held, count) >= _PERIOD_ARTICLES:
            starts.append(year)
            held = 0
        held += count
    return np.searchsorted(starts, years, "right") - 1


def _over_period_means(values: np.ndarray, periods: np.ndarray) -> np.ndarray:
    """Returns each value over its period's mean. Where nothing is cited yet, all are average: 1."""
    means = (np.bincount(periods, values) / np.bincount(periods))[periods]
    return np.divide(values, means, out=np.ones(len(values)), where=means > 0)


def _cluster_means(result: Clustering, scores: np.ndarray, periods: np.ndarray) -> np.ndarray:
    """Returns periods x C, the mean score by membership, drawn towards the cluster's own mean."""
    sums, sizes = np.zeros((2, periods.max() + 1, result.num_clusters))
    for rows in blocks(result):
        x = memberships_of(result, rows)
        by_period = sparse_rows.indicator(periods[rows], len(sums)).T.tocsr()
        sums += (by_period @ _scaled(x, scores[rows])).toarray()
        sizes += (by_period @ x).toarray()
    overall = (sums.sum(axis=0) + _CLUSTER_PRIOR) / (sizes.sum(axis=0) + _CLUSTER_PRIOR)
    return (sums + _PERIOD_PRIOR * overall) / (sizes + _PERIOD_PRIOR)


def _parts(
    result: Clustering, scores: np.ndarray, periods: np.ndarray, means: np.ndarray
) -> Iterator[tuple[slice, csr_array, csr_array]]:
    """Yields blocks of rows, their memberships, and each membership times score over mean."""
    for rows in blocks(result):
        x = memberships_of(result, rows)
        ratios = x.data / means[sparse_rows.per_entry(x, periods[rows]), x.indices]
        yield rows, x, _scaled(sparse_rows.with_values(x, ratios), scores[rows])


def _cluster_factors(
    result: Clustering, scores: np.ndarray, periods: np.ndarray, means: np.ndarray
) -> np.ndarray:
    """Returns the weights of the clusters' `_parts` under which each cluster averages 1.

    Unweighted, a much cited cluster stays above 1, as its neighbours' articles lower its means.
    """
    total, sizes = SparseSum((result.num_clusters,) * 2), np.zeros(result.num_clusters)
    for rows, x, parts in _parts(result, scores, periods, means):
        total.add(x.T @ parts)
        sizes += (periods[rows] >= 0) @ x
    sums, factors = total.total(), np.ones(result.num_clusters)
    for _ in range(_ROUNDS):
        factors *= (sizes + _CLUSTER_PRIOR) / (sums @ factors + _CLUSTER_PRIOR * factors)
    return factors


def _scaled(x: csr_array, factors: np.ndarray) -> csr_array:
    """Returns each row times its factor."""
    return sparse_rows.with_values(x, x.data * sparse_rows.per_entry(x, factors))
