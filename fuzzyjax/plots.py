"""Figures of a result.

Each function draws into `ax` if one is given, and returns the Matplotlib figure. None uses pyplot,
so none needs a screen. For a coarser level, give one of `result.levels`.
"""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fuzzyjax.analysis.clustering import Clustering, levels_of
from fuzzyjax.analysis.overview import overview
from fuzzyjax.errors import InputError
from fuzzyjax.report import figures
from fuzzyjax.report.article_map import article_map
from fuzzyjax.report.map_figure import map_figure

__all__ = ["plot_convergence", "plot_map", "plot_overlap", "plot_scores", "plot_years"]


def plot_map(result: Clustering, ax: Axes | None = None, *, level: int = 0) -> Figure:
    """The figure of map.svg and map.pdf: 17 cm wide, with alike articles close and clusters named.

    It shows the clusters of `level`, which counts from 0 at the top. Given `ax`, the whole figure
    is scaled to fit it.
    """
    count = len(levels_of(result))
    if level not in range(count):
        raise InputError(f"level is {level!r}; this result has levels from 0 to {count - 1}")
    return map_figure(article_map(result, level), overview(result).levels[level].clusters, ax)


def plot_overlap(result: Clustering, ax: Axes | None = None) -> Figure:
    """For the articles of each of the first 80 clusters, their mean membership in the others."""
    return figures.overlap(overview(result).levels[-1], ax)


def plot_years(result: Clustering, ax: Axes | None = None) -> Figure:
    """Each cluster's share of each year's articles, stacked. Years of few articles are joined."""
    return figures.years(result, len(levels_of(result)) - 1, ax)


def plot_convergence(result: Clustering, ax: Axes | None = None) -> Figure:
    """How far the loss was above its lowest value at each step. Dotted lines begin stages."""
    return figures.convergence(result, ax)


def plot_scores(result: Clustering, ax: Axes | None = None) -> Figure:
    """The score of each number of clusters that "auto" tried, and its choice."""
    return figures.scores(result, ax)
