"""Each cluster's share of each year's articles, and whether that share grows.

The share is fitted as exp(a + b * year), by Poisson quasi-likelihood with the year's articles as
the exposure. A short last year only has less weight, and does not look like a decline.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from scipy.special import chdtrc, chdtri, logsumexp, softmax

from fuzzyjax.analysis.caching import per_result
from fuzzyjax.analysis.clustering import Clustering, levels_of
from fuzzyjax.analysis.overview import overview

EXPLANATION = (
    "Growth is the yearly change in a cluster's share of the articles: at +10%, a share of 20% "
    "becomes 22% a year later. A cluster is called emerging or declining only if chance is an "
    "unlikely cause, allowing for the number of clusters."
)

# The chance that an interval misses, and the expected share of false trends among those called.
_ERROR_RATE = 0.05
# This share of the articles at each end counts for the nearest year inside, so that a few classics
# or a mistyped year cannot decide a trend.
_TAIL = 0.02
# Slopes are sought within this bound, to about 1e-9.
_STEEPEST, _BISECTIONS = 10.0, 34
# Memberships that vary less than this differ by rounding alone.
_LEAST_DISPERSION = 1e-10
_COLUMNS = pa.schema({"cluster": "int64", "year": "int64", "articles": "double", "share": "double"})


class Trends(NamedTuple):
    """The clusters of one level over time.

    Attributes:
      years: Those with placed articles, ascending.
      articles: Years x C, the sum of the memberships.
      growth: For each cluster, the yearly change of its share: 0.1 is a tenth more each year. NaN
        if there is only one year, or the cluster has no article with a year.
      low: The lower end of the 95% interval of `growth`.
      high: Its upper end.
      verdicts: For each cluster, "emerging", "declining" or "steady".
    """

    years: np.ndarray
    articles: np.ndarray
    growth: np.ndarray
    low: np.ndarray
    high: np.ndarray
    verdicts: list[str]

    @property
    def shares(self) -> np.ndarray:
        """Years x C, each cluster's part of the year's placed articles."""
        return self.articles / self.articles.sum(axis=1, keepdims=True)


@per_result
def trends(result: Clustering, level: int) -> Trends | None:
    """Returns the trends of the clusters of `level`, or None if no placed article has a year."""
    sums = overview(result).levels[level].tally
    if sums.years.empty:
        return None
    years, articles = sums.years.index.to_numpy(), sums.years.to_numpy()
    slopes, p_values = _fit(years, articles, sums.dated_squares)
    growth, low, high = np.expm1(slopes)
    directions = np.where(growth > 0, "emerging", "declining")
    verdicts = np.where(_discoveries(p_values), directions, "steady").tolist()
    return Trends(years, articles, growth, low, high, verdicts)


def trend_table(result: Clustering) -> pa.Table:
    """Returns a row for each cluster of each level in each year. Without years it has no rows."""
    pieces, num_levels = [], len(levels_of(result))
    for level in range(num_levels):
        found = trends(result, level)
        if found is None:
            return _COLUMNS.empty_table()
        num_years, width = found.articles.shape
        columns = {
            "cluster": np.repeat(np.arange(1, width + 1), num_years),
            "year": np.tile(found.years, width),
            "articles": found.articles.T.ravel().round(8),
            "share": found.shares.T.ravel().round(8),
        }
        if num_levels > 1:
            columns["level"] = np.full(num_years * width, level + 1)
        pieces.append(pa.table(columns))
    return pa.concat_tables(pieces)


def _fit(
    years: np.ndarray, articles: np.ndarray, squares: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Returns each cluster's slope b with the ends of its interval, and the p-value of b = 0.

    Both come from the likelihood ratio, which unlike a standard error holds for a small cluster in
    lopsided years. `squares` has each cluster's sum of squared memberships.
    """
    totals, sizes = articles.sum(axis=1), articles.sum(axis=0)
    if len(years) < 2:
        return np.full((3, len(sizes)), np.nan), np.ones(len(sizes))
    weights = totals / totals.sum()
    times = _without_tails(years, weights)
    times = times - weights @ times
    # The variance of a membership over its mean: about 1 for crisp clusters, and less for soft.
    dispersions = squares / np.where(sizes > 0, sizes, 1) - sizes / totals.sum()
    dispersions = dispersions.clip(_LEAST_DISPERSION)
    # Half an article of the mean year keeps the slope finite if all others are in the last year.
    counts = sizes / dispersions + 0.5
    mean_times = times @ articles / dispersions / counts

    def logits(slopes: np.ndarray) -> np.ndarray:
        return np.log(weights) + slopes[:, None] * times

    def gain(slopes: np.ndarray) -> np.ndarray:
        """Twice the log-likelihood, above that of a constant share."""
        return 2 * counts * (slopes * mean_times - logsumexp(logits(slopes), axis=1))

    bound = np.full(len(sizes), _STEEPEST)
    best = _root(lambda b: softmax(logits(b), axis=1) @ times - mean_times, -bound, bound)
    least = gain(best) - chdtri(1, _ERROR_RATE)
    low = _root(lambda b: gain(b) - least, -bound, best)
    high = _root(lambda b: least - gain(b), best, bound)
    return np.where(sizes > 0, [best, low, high], np.nan), chdtrc(1, gain(best).clip(0))


def _without_tails(years: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Returns the years clipped to their bulk, or as they are if the bulk is a single year."""
    first, last = years[np.searchsorted(weights.cumsum(), [_TAIL, 1 - _TAIL])]
    return years.clip(first, last) if first < last else years


def _root(
    rising: Callable[[np.ndarray], np.ndarray], below: np.ndarray, above: np.ndarray
) -> np.ndarray:
    """Returns where each entry of an increasing function passes 0, by bisection."""
    for _ in range(_BISECTIONS):
        middle = (below + above) / 2
        is_past = rising(middle) > 0
        below, above = np.where(is_past, below, middle), np.where(is_past, middle, above)
    return (below + above) / 2


def _discoveries(p_values: np.ndarray) -> np.ndarray:
    """Returns which tests pass Benjamini and Hochberg's rule.

    SciPy's is in `scipy.stats`, which takes longer to import than all the tables take to write.
    """
    ordered = np.sort(p_values)
    passing = ordered[ordered <= _ERROR_RATE * np.arange(1, len(ordered) + 1) / len(ordered)]
    return p_values <= passing.max(initial=-1)
