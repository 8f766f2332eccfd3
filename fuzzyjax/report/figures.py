"""The report's pictures, as Matplotlib figures. `fuzzyjax.plots` describes them."""

import io
import textwrap

import matplotlib.figure
import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection, LineCollection
from matplotlib.colors import PowerNorm
from matplotlib.figure import Figure

from fuzzyjax.analysis.clustering import Clustering
from fuzzyjax.analysis.lookup import shorten
from fuzzyjax.analysis.overview import LevelView
from fuzzyjax.errors import InputError
from fuzzyjax.report.article_map import ArticleMap
from fuzzyjax.report.colours import palette

# Pictures with a row for each cluster name at most this many.
MAX_ROWS = 80

_INK, _GREY, _RULE = "#1c2430", "#5b6675", "#d9dde3"
_WIDTH = 12.0
_NAME_LENGTH = 60
_MAX_PRINTED_SHARES = 20
_MAX_NAMED_DISCS = 12
# A disc whose radius is less than this share of the map's height has its label above it.
_SMALL_DISC = 0.11
# The share of the articles that is cut off at either end of the years.
_STRAY_YEARS = 0.002


def article_map(drawn: ArticleMap, view: LevelView, ax: Axes | None = None) -> Figure:
    figure, ax = _axes(ax, 7.0, left=0.1, bottom=0.1, top=0.1)
    ends = np.c_[drawn.links.row, drawn.links.col]
    ax.add_collection(
        LineCollection(list(drawn.positions[ends]), colors="#8893a2", linewidths=0.3, alpha=0.15)
    )
    size = 2 * drawn.radii
    circles = EllipseCollection(
        size, size, 0, units="xy", offsets=drawn.positions, offset_transform=ax.transData
    )
    circles.set(facecolor=drawn.colours, zorder=2)
    ax.add_collection(circles)
    _name_discs(ax, drawn, view)
    ax.update_datalim(np.r_[drawn.positions - size[:, None], drawn.positions + size[:, None]])
    ax.margins(0.02)
    ax.set_aspect("equal", "datalim")
    ax.set_axis_off()
    return figure


def overlap(view: LevelView, ax: Axes | None = None) -> Figure:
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
                ink = _GREY if row == column else "white" if scale(share) > 0.6 else _INK
                ax.text(column, row, f"{share:.0f}%", ha="center", va="center", c=ink, size=9)
    else:
        figure.colorbar(image, ax=ax, fraction=0.03, pad=0.02, format="%g%%")
    columns = range(0, count, -(-count // 24))
    ax.set_xticks(columns, [str(column + 1) for column in columns])
    ax.set_xlabel("Mean membership in cluster", color=_GREY)
    _name_rows(ax, view, range(count))
    return figure


def years(view: LevelView, ax: Axes | None = None) -> Figure:
    table = view.tally.years.iloc[:, :MAX_ROWS]
    if table.empty:
        raise InputError("no placed article has a year; give the years with `metadata`")
    # A few very old or mistyped years would squeeze the rest into a corner.
    reached = table.sum(axis=1).cumsum() / (table.to_numpy().sum() or 1)
    table = table[(reached > _STRAY_YEARS) & (reached.shift(fill_value=0) < 1 - _STRAY_YEARS)]
    count = table.shape[1]
    figure, ax = _axes(
        ax, max(0.2 * count, min(0.5 * count, 7)) + 0.6, _names_width(view), 0.5, 0.1, right=1.7
    )
    edges = np.union1d(table.index - 0.5, table.index + 0.5)
    for row, colour in enumerate(palette(count)):
        sums = table[row].reindex((edges[:-1] + 0.5).astype(int), fill_value=0).to_numpy()
        tops = row + 0.4 - 0.8 * sums / (sums.max() or 1)
        ax.stairs(tops, edges, baseline=row + 0.4, fill=True, color=colour)
        peak = f"peak {sums.max():,.0f} in {table[row].idxmax()}"
        ax.text(1.01, row, peak, transform=ax.get_yaxis_transform(), va="center", c=_GREY, size=9)
    ax.hlines(np.arange(count) + 0.4, edges[0], edges[-1], color=_RULE, linewidth=0.8, zorder=0)
    ax.set(xlim=(edges[0], edges[-1]), ylim=(count - 0.5, -0.5))
    _whole_numbers(ax)
    _name_rows(ax, view, range(count))
    return figure


def convergence(result: Clustering, ax: Axes | None = None) -> Figure:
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
    if not result.scores:
        raise InputError('no numbers of clusters were compared; fit with num_clusters="auto"')
    figure, ax = _axes(ax, 2.8, left=1.0, bottom=0.6, top=0.3)
    counts, values = np.array(sorted(result.scores.items())).T
    name = "Evidence (nats per article)" if scores_are_evidence(result) else "Markov stability"
    _curve(ax, counts, values, "Number of clusters", name)
    _mark(ax, [result.num_clusters])
    place = {"transform": ax.get_xaxis_transform(), "ha": "center", "va": "bottom"}
    ax.text(result.num_clusters, 1.01, f"chosen: {result.num_clusters}", place, c=_INK, size=9)
    return figure


def scores_are_evidence(result: Clustering) -> bool:
    """Results of format 1, which do not time their phases, were scored by Markov stability."""
    return "phase_seconds" in result.options


class _Figure(matplotlib.figure.Figure):
    """Shows itself in a notebook that has not imported pyplot."""

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png")
        return buffer.getvalue()


def _axes(
    ax: Axes | None, height: float, left: float, bottom: float, top: float, right: float = 0.5
) -> tuple[Figure, Axes]:
    """Margins are given, in inches, as working them out would draw each figure twice."""
    if ax is None:
        across, up = 1 - (left + right) / _WIDTH, 1 - (bottom + top) / height
        ax = _Figure((_WIDTH, height)).add_axes((left / _WIDTH, bottom / height, across, up))
    ax.spines[:].set_visible(False)
    ax.tick_params(length=0, pad=6, labelsize=9, labelcolor=_GREY)
    figure = ax.figure.figure
    assert isinstance(figure, Figure)
    return figure, ax


def _name_discs(ax: Axes, drawn: ArticleMap, view: LevelView) -> None:
    box = {"boxstyle": "round,pad=0.35", "facecolor": "white", "alpha": 0.88, "linewidth": 1.2}
    height = np.ptp(drawn.positions[:, 1]) if len(drawn.rows) else 0
    size = 11 if len(view.clusters) <= _MAX_NAMED_DISCS else 8
    for k, colour in enumerate(palette(min(len(view.clusters), MAX_ROWS))):
        (x, y, radius), cluster = drawn.discs[k], view.clusters[k]
        if cluster.size:
            is_small = radius < _SMALL_DISC * height
            name = textwrap.fill(
                f"{k + 1}  {cluster.label.tag}" if k < _MAX_NAMED_DISCS else f"{k + 1}", 24
            )
            text = ax.text(x, y + is_small * (radius + height / 80), name, parse_math=False)
            text.set(ha="center", va="bottom" if is_small else "center", color=_INK, size=size)
            text.set_bbox(box | {"edgecolor": colour})
            ax.update_datalim([(x, y + is_small * (radius + height / 12))])


def _curve(ax: Axes, x: np.ndarray, y: np.ndarray, x_name: str, y_name: str) -> None:
    ax.plot(x, y, color=palette(1)[0], marker="o" if len(x) < 80 else "", markersize=3)
    _whole_numbers(ax)
    ax.set_xlabel(x_name, color=_GREY)
    ax.set_ylabel(y_name, color=_GREY)
    ax.grid(axis="y", color=_RULE, linewidth=0.6)


def _mark(ax: Axes, places: list[int]) -> None:
    lines = [[(x, 0), (x, 1)] for x in places]
    marks = LineCollection(lines, colors=_GREY, linestyles=":", linewidths=0.8)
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
    ax.set_yticks(rows, labels, parse_math=False, color=_INK, ha="left")
    ax.tick_params("y", pad=72 * _names_width(view) - 2)
