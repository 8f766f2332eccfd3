"""Joins years of few articles into periods, in which a cluster's share is more than chance."""

from typing import NamedTuple

import numpy as np

from fuzzyjax.analysis.trends import Trends

# A period has this many articles, or this share of all if that is fewer.
_LEAST_ARTICLES, _LEAST_SHARE = 20, 0.1
_MAX_PERIODS = 24


class Periods(NamedTuple):
    """Runs of years, the earliest first.

    Attributes:
      names: Such as "2019" or "1998-2004", with an en dash.
      sizes: The number of articles in each.
      shares: Periods x C. Each row sums to 1.
    """

    names: list[str]
    sizes: np.ndarray
    shares: np.ndarray


def periods(trends: Trends) -> Periods:
    """Returns the shortest periods that are large enough, and few enough for a chart."""
    totals = trends.articles.sum(axis=1).round()
    least = min(_LEAST_ARTICLES, _LEAST_SHARE * totals.sum())
    while len(starts := _starts(totals, least)) > _MAX_PERIODS:
        least *= 1.2
    articles = np.add.reduceat(trends.articles, starts)
    ends = trends.years[np.r_[starts[1:], len(totals)] - 1]
    names = [
        f"{first}" if first == last else f"{first}\N{EN DASH}{last}"
        for first, last in zip(trends.years[starts], ends, strict=True)
    ]
    sizes = articles.sum(axis=1)
    return Periods(names, sizes.round().astype(int), articles / sizes[:, None])


def _starts(totals: np.ndarray, least: float) -> np.ndarray:
    """Returns the place of each period's first year. It works back from the latest year."""
    starts, gathered = [], 0.0
    for place in reversed(range(len(totals))):
        gathered += totals[place]
        if gathered >= least:
            starts.append(place)
            gathered = 0
    # The earliest years, if they are too few, join the period after them.
    return np.array([0, *starts[-2::-1]])
