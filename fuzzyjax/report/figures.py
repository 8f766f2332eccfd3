"""The report's charts, as Matplotlib figures. `fuzzyjax.plots` describes them."""

import io
from typing import Any

import matplotlib.figure
import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import PowerNorm, to_rgb
from matplotlib.figure import Figure

from fuzzyjax.analysis.clustering import Clustering
from fuzzyjax.analysis.lookup import shorten
from fuzzyjax.analysis.overview import LevelView, overview
from fuzzyjax.analysis.trends import trends
from fuzzyjax.errors import InputError
from fuzzyjax.report.colours import palette
from fuzzyjax.report.periods import periods

# Pictures with a row for each cluster name at most this many.
MAX_ROWS = 80
# The stacked chart shows the clusters after these as one.
MAX_STACKED = 30

INK, GREY, _RULE = "#1c2430", "#5b6675", "#d9dde3"
_WIDTH = 12.0
_NAME_LENGTH = 60
_MAX_PRINTED_SHARES = 20
_TREND_MARKS = {"emerging": " \u25b2", "declining": " \u25bc", "steady": ""}
# The height of a name beside the stacked chart, in percent.
_NAME_GAP = 4.8


def overlap(view: LevelView, ax: Axes | None = None) -> Figure:
    """Draws the matrix of each cluster's mean membership in the others."""
    count = min(len(view.clusters), MAX_ROWS)
    height = min(0.42 * count, max(5.5, 0.16 * count), 13)
    figure, ax = _axes(ax, height + 0.9, left=_names_width(view), bottom=0.8, top=0.1)
    shares = 100 * view.tally.overlap[:count, :count].toarray()
    others = np.ma.masked_array(shares, np.eye(count, dtype=bool))
    scale = PowerNorm(0.8, 0, max(others.filled(0).max(), 5))
    image = ax.imshow(others, cmap="Blues", norm=scale, aspect="auto", interpolation="none")
    if count <= _MAX_PRINTED_SHARES:
        for (row, column), share in np.ndenumerate(shares):
            if share >= 0.5:
                ink = GREY if row == column else "white" if scale(share) > 0.6 else INK
                ax.text(column, row, f"{share:.0f}%", ha="center", va="center", c=ink, size=9)
    else:
        figure.colorbar(image, ax=ax, fraction=0.03, pad=0.02, format="%g%%")
    columns = range(0, count, -(-count // 24))
    ax.set_xticks(columns, [str(column + 1) for column in columns])
    ax.set_xlabel("Mean membership in cluster", color=GREY)
    _name_rows(ax, view, range(count))
    return figure


def years(result: Clustering, level: int, ax: Axes | None = None) -> Figure:
    """Draws a stacked bar of the clusters' shares for each period, and names them at its side."""
    found = trends(result, level)
    if found is None:
        raise InputError("no placed article has a year; give the years with `metadata`")
    names, sizes, shares = periods(found)
    clusters = overview(result).levels[level].clusters
    # With the fastest growing at the bottom, the borders between the parts run one way.
    order = np.argsort(-found.growth[:MAX_STACKED], kind="stable")
    shades = list(palette(len(order))[order])
    labels = [
        f"{k + 1}\N{EN SPACE}{clusters[k].label.tag}{_TREND_MARKS[found.verdicts[k]]}"
        for k in order
    ]
    shares = np.c_[shares[:, order], shares[:, MAX_STACKED:]]
    if rest := shares.shape[1] - len(labels):
        shares = np.c_[shares[:, :MAX_STACKED], shares[:, MAX_STACKED:].sum(axis=1)]
        shades, labels = [*shades, to_rgb(_RULE)], [*labels, f"{rest:,} more"]
    right = 0.5 + 0.075 * max(map(len, labels))
    figure, ax = _axes(ax, max(4.4, 0.2 * len(labels) + 1), 0.6, 0.55, 0.35, right)
    tops = 100 * shares.cumsum(axis=1)
    bars = [
        [(x - 0.44, top), (x + 0.44, top), (x + 0.44, top - size), (x - 0.44, top - size)]
        for x in range(len(names))
        for top, size in zip(tops[x], 100 * shares[x], strict=True)
    ]
    ax.add_collection(PolyCollection(bars, facecolors=shades, edgecolors="white", linewidths=0.5))
    ax.set(xlim=(-0.5, len(names) - 0.5), ylim=(0, 100), yticks=range(0, 101, 25))
    ax.yaxis.set_major_formatter("{x:.0f}%")
    ax.set_xticks(
        range(len(names)), [name.replace("\N{EN DASH}", "\N{EN DASH}\n") for name in names]
    )
    small = {"color": GREY, "size": 8, "va": "bottom"}
    for x, size in enumerate(sizes):
        ax.text(x, 101, f"{size:,}", small, ha="center")
    ax.text(len(names) - 0.5, 101, "  articles", small)
    _name_stack(ax, labels, shades, tops[-1] - 50 * shares[-1])
    return figure


def convergence(result: Clustering, ax: Axes | None = None) -> Figure:
    """Draws the loss above its lowest value, by step."""
    figure, ax = _axes(ax, 2.8, left=1.0, bottom=0.6, top=0.15)
    history = np.asarray(result.history, np.float64)
    steps = np.flatnonzero(np.isfinite(history))
    excess = history[steps] - history[steps].min(initial=np.inf)
    if excess.any():
        ax.set_yscale("log", nonpositive="mask")
        ax.yaxis.set_major_formatter("{x:g}")
        ax.yaxis.set_minor_locator(ticker.NullLocator())
    _curve(ax, steps, excess, "Step", "Loss above its lowest")
    _mark(ax, result.options.get("stage_starts", [])[1:])
    return figure


def scores(result: Clustering, ax: Axes | None = None) -> Figure:
    """Draws the score of each number of clusters that was tried."""
    if not result.scores:
        raise InputError('no numbers of clusters were compared; fit with num_clusters="auto"')
    figure, ax = _axes(ax, 2.8, left=1.0, bottom=0.6, top=0.3)
    counts, values = np.array(sorted(result.scores.items())).T
    name = "Evidence (nats per article)" if scores_are_evidence(result) else "Markov stability"
    _curve(ax, counts, values, "Number of clusters", name)
    _mark(ax, [result.num_clusters])
    place = {"transform": ax.get_xaxis_transform(), "ha": "center", "va": "bottom"}
    ax.text(result.num_clusters, 1.01, f"chosen: {result.num_clusters}", place, c=INK, size=9)
    return figure


def scores_are_evidence(result: Clustering) -> bool:
    """Results of format 1, which do not time their phases, were scored by Markov stability."""
    return "phase_seconds" in result.options


class NotebookFigure(matplotlib.figure.Figure):
    """Shows itself in a notebook that has not imported pyplot."""

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png")
        return buffer.getvalue()


def figure_of(ax: Axes) -> Figure:
    """Returns the whole figure, also for axes that lie in a subfigure."""
    figure = ax.figure.figure
    assert isinstance(figure, Figure)
    return figure


def _axes(
    ax: Axes | None, height: float, left: float, bottom: float, top: float, right: float = 0.5
) -> tuple[Figure, Axes]:
    """Returns bare axes. Margins are given, in inches, as finding them would draw all twice."""
    if ax is None:
        across, up = 1 - (left + right) / _WIDTH, 1 - (bottom + top) / height
        ax = NotebookFigure((_WIDTH, height)).add_axes((left / _WIDTH, bottom / height, across, up))
    ax.spines[:].set_visible(False)
    ax.tick_params(length=0, pad=6, labelsize=9, labelcolor=GREY)
    return figure_of(ax), ax


def _name_stack(ax: Axes, labels: list[str], shades: list[Any], middles: np.ndarray) -> None:
    """Names the parts of the last bar, moving names apart where they would touch."""
    gap = min(_NAME_GAP, 100 / len(labels))
    steps = gap * (np.arange(len(labels)) + 0.5)
    slack = middles - steps
    slack = (np.maximum.accumulate(slack) + np.minimum.accumulate(slack[::-1])[::-1]) / 2
    heights = slack.clip(0, 100 - gap * len(labels)) + steps
    at_side = ax.get_yaxis_transform()
    lines = [
        [(1, middle), (1.018, y), (1.03, y)] for middle, y in zip(middles, heights, strict=True)
    ]
    leaders = LineCollection(lines, colors=shades, linewidths=2, transform=at_side, clip_on=False)
    ax.add_collection(leaders, autolim=False)
    for label, y in zip(labels, heights, strict=True):
        ax.text(1.036, y, label, transform=at_side, va="center", c=INK, size=9, parse_math=False)


def _curve(ax: Axes, x: np.ndarray, y: np.ndarray, x_name: str, y_name: str) -> None:
    ax.plot(x, y, color=palette(1)[0], marker="o" if len(x) < 80 else "", markersize=3)
    _whole_numbers(ax)
    ax.set_xlabel(x_name, color=GREY)
    ax.set_ylabel(y_name, color=GREY)
    ax.grid(axis="y", color=_RULE, linewidth=0.6)


def _mark(ax: Axes, places: list[int]) -> None:
    lines = [[(x, 0), (x, 1)] for x in places]
    marks = LineCollection(lines, colors=GREY, linestyles=":", linewidths=0.8)
    marks.set_transform(ax.get_xaxis_transform())
    ax.add_collection(marks, autolim=False)


def _whole_numbers(ax: Axes) -> None:
    locator = ticker.MaxNLocator(9, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1)
    ax.xaxis.set(major_locator=locator, major_formatter="{x:.0f}")


def _names_width(view: LevelView) -> float:
    """The inches that `_name_rows` takes."""
    longest = max(len(cluster.label.text) for cluster in view.clusters[:MAX_ROWS])
    return 0.6 + 0.067 * min(longest, _NAME_LENGTH)


def _name_rows(ax: Axes, view: LevelView, rows: range) -> None:
    names = [shorten(view.clusters[row].label.text, _NAME_LENGTH) for row in rows]
    labels = [f"{row + 1}\N{EN SPACE}{name}" for row, name in zip(rows, names, strict=True)]
    ax.set_yticks(rows, labels, parse_math=False, color=INK, ha="left")
    ax.tick_params("y", pad=72 * _names_width(view) - 2)
