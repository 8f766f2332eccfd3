"""Figures of a result.

Each function draws into `ax` if one is given, and returns the Matplotlib figure. None uses pyplot,
so none needs a screen. For a coarser level, give one of `result.levels`.
"""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fuzzyjax.analysis.clustering import Clustering
from fuzzyjax.analysis.overview import overview
from fuzzyjax.report import figures
from fuzzyjax.report.article_map import article_map

__all__ = ["plot_convergence", "plot_map", "plot_overlap", "plot_scores", "plot_years"]


def plot_map(result: Clustering, ax: Axes | None = None) -> Figure:
    """The articles in blended cluster colours, shared ones between their clusters.

    With levels it shows the top one, as the report does at first.
    """
    return figures.article_map(article_map(result), overview(result).levels[0], ax)


def plot_overlap(result: Clustering, ax: Axes | None = None) -> Figure:
    """For the articles of each of the first 80 clusters, their mean membership in the others."""
    return figures.overlap(overview(result).levels[-1], ax)


def plot_years(result: Clustering, ax: Axes | None = None) -> Figure:
    """The memberships in each of the first 80 clusters by year, each scaled to its own peak."""
    return figures.years(overview(result).levels[-1], ax)


def plot_convergence(result: Clustering, ax: Axes | None = None) -> Figure:
    """How far the loss was above its lowest value at each step. Dotted lines begin stages."""
    return figures.convergence(result, ax)


def plot_scores(result: Clustering, ax: Axes | None = None) -> Figure:
    """The score of each number of clusters that "auto" tried, and its choice."""
    return figures.scores(result, ax)
