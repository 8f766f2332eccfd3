"""Each article's citations, against those of the articles of its year and its topics.

An article in several clusters is compared with each, by its memberships. That makes its expected
citations a harmonic mean, as Waltman, van Eck, van Leeuwen, Visser and van Raan (2011) have it.
"""

import numpy as np

from fuzzyjax.analysis.caching import per_result
from fuzzyjax.analysis.clustering import Clustering, blocks, memberships_of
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
# A cluster's mean in a period leans on its mean in all periods, as if by this many more articles.
_PRIOR_ARTICLES = 5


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
    scores[~known] = np.nan
    inverses = 1 / _cluster_means(result, scores, periods)
    for rows in blocks(result):
        x = memberships_of(result, rows)
        parts = x.data * inverses[sparse_rows.per_entry(x, periods[rows]), x.indices]
        scores[rows] *= sparse_rows.with_values(x, parts).sum(axis=1)
    # Steadied means are not the articles' own, so the scores average a little off 1 until here.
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
    """Returns periods x C, the steadied mean of the scores, weighted by membership."""
    shape = (periods.max() + 1, result.num_clusters)
    sums, sizes = np.zeros(shape), np.zeros(shape)
    for rows in blocks(result):
        x = memberships_of(result, rows)
        by_period = sparse_rows.indicator(periods[rows], shape[0]).T.tocsr()
        sizes += (by_period @ x).toarray()
        weighted = sparse_rows.with_values(by_period, scores[rows][by_period.indices])
        sums += (weighted @ x).toarray()
    overall = (sums.sum(axis=0) + _PRIOR_ARTICLES) / (sizes.sum(axis=0) + _PRIOR_ARTICLES)
    return (sums + _PRIOR_ARTICLES * overall) / (sizes + _PRIOR_ARTICLES)
