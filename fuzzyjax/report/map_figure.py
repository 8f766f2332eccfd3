"""The map as a figure for a paper: 17 cm wide, with names on the map and a legend under it.

It is laid out in points, which are also the data coordinates of its axes.
"""

import itertools
import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure

from fuzzyjax.analysis.lookup import shorten
from fuzzyjax.analysis.overview import Cluster
from fuzzyjax.report import colours, fonts
from fuzzyjax.report.article_map import ArticleMap
from fuzzyjax.report.figures import GREY, INK, NotebookFigure, figure_of
from fuzzyjax.report.name_placing import Room

WIDTH = 17 / 2.54 * 72
# The legend names this many clusters, which makes the figure half a metre high.
MAX_NAMED = 300

_MAX_MAP_HEIGHT, _MAP_MARGINS = 340, (10, 8)
# Past this many clusters, a name that does not fit on its cluster gives way to the number.
_CROWDED = 30
# Only the largest clusters are tried with their names on the map, or with their numbers.
_MAX_WORDED, _MAX_NUMBERED = 40, 100
_NAME_SIZE, _LEGEND_SIZE, _LINE_SPACING = 8.0, 7.0, 1.15
_NAME_PADDING, _NAME_LINE_LENGTH = 0.25, 20
_ROW_HEIGHT, _MAX_IN_TWO_COLUMNS = 10, 60
_MAX_DOT_RADIUS = 6
# Dots come in sizes this factor apart, as a file then holds each shape once.
_SIZE_STEP = 1.15


def map_figure(drawn: ArticleMap, clusters: list[Cluster], ax: Axes | None = None) -> Figure:
    """Draws the map and names the `clusters` of its level, scaled to fit if `ax` is given."""
    low, high = _bounds(drawn)
    room = np.subtract((WIDTH, _MAX_MAP_HEIGHT), np.multiply(2, _MAP_MARGINS))
    scale = min(*room / (high - low), _MAX_DOT_RADIUS)
    size = np.array([WIDTH, scale * (high - low)[1] + 2 * _MAP_MARGINS[1]])
    offset = size / 2 - scale * (low + high) / 2
    listed = [k for k, cluster in enumerate(clusters) if cluster.size][:MAX_NAMED]
    num_columns = 2 if len(listed) <= _MAX_IN_TWO_COLUMNS else 3
    num_rows, notes = -(-len(listed) // num_columns), _notes(drawn, clusters)
    bottom = -_ROW_HEIGHT * (num_rows + len(notes) + 0.8)

    sheet = _Sheet(ax, bottom, size[1], "".join(clusters[k].label.text for k in listed))
    palette, dots = colours.palette(len(clusters)), scale * drawn.positions + offset
    grounds = [(k, scale * x + offset) for k, curves in enumerate(drawn.outlines) for x in curves]
    tints = colours.tinted(palette[[k for k, _ in grounds]])
    sheet.ax.add_collection(PolyCollection([x for _, x in grounds], facecolors=tints, linewidths=0))
    _draw_dots(sheet, drawn, dots, scale)
    anchors = scale * drawn.anchors[drawn.level] + np.r_[offset, 0]
    _draw_names(sheet, Room(size, dots, drawn.own, anchors), anchors, clusters, listed)
    _draw_legend(sheet, clusters, listed, num_rows, WIDTH / num_columns)
    for row, note in enumerate(notes, num_rows):
        sheet.write((2, -_ROW_HEIGHT * (row + 1)), note, _LEGEND_SIZE, color=GREY)
    return figure_of(sheet.ax)


class _Sheet:
    """Axes whose unit is a point of the full-size figure, however large they are."""

    def __init__(self, ax: Axes | None, bottom: float, top: float, text: str):
        if ax is None:
            ax = NotebookFigure((WIDTH / 72, (top - bottom) / 72), dpi=200).add_axes((0, 0, 1, 1))
        ax.set(xlim=(0, WIDTH), ylim=(bottom, top), aspect="equal")
        ax.set_axis_off()
        self.ax, self.font = ax, fonts.font_for(text)
        self.zoom = ax.get_position().width * ax.figure.bbox.width * 72 / ax.figure.dpi / WIDTH

    def write(self, point: Any, text: str, size: float, **style: Any) -> None:
        """Puts plain text at a point, by default from there to the right."""
        written = self.ax.text(point[0], point[1], text, fontproperties=self.font, c=INK)
        written.set(fontsize=size * self.zoom, linespacing=_LINE_SPACING, va="center_baseline")
        written.set(usetex=False, parse_math=False, **style)

    def mark(self, points: np.ndarray, radius: float, shades: np.ndarray, **style: Any) -> None:
        """Draws a dot, or the `marker` in `style`, at each point."""
        style = {"linewidths": 0, "clip_on": False} | style
        self.ax.scatter(
            points[:, 0], points[:, 1], s=(2 * radius * self.zoom) ** 2, c=shades, **style
        )


def _bounds(drawn: ArticleMap) -> tuple[np.ndarray, np.ndarray]:
    """Returns the lower left and upper right corners of all that is on the map."""
    points = np.concatenate([drawn.positions, *itertools.chain(*drawn.outlines), [(0, 0)]])
    return points.min(axis=0) - 2, points.max(axis=0) + 2


def _notes(drawn: ArticleMap, clusters: list[Cluster]) -> list[str]:
    """Returns the lines under the legend, which say how to read the figure."""
    total, num_filled = sum(x.size for x in clusters), sum(x.size > 0 for x in clusters)
    notes = ["Each dot is an article, and alike ones lie close. Blends are in several clusters."]
    if drawn.is_outlier.any():
        notes[0] += " Crosses fit none."
    notes[0] += " Sizes are in brackets."
    if len(drawn.rows) < total:
        notes.append(f"The map shows a sample of {len(drawn.rows):,} of the {total:,} articles.")
    if num_filled > MAX_NAMED:
        notes.append(f"{num_filled - MAX_NAMED:,} more clusters are named in clusters.csv.")
    return notes


def _draw_dots(sheet: _Sheet, drawn: ArticleMap, dots: np.ndarray, scale: float) -> None:
    """Draws the large dots under the small ones, and the outliers as crosses."""
    steps = np.round(np.log(drawn.radii) / np.log(_SIZE_STEP))
    for step in np.unique(steps[~drawn.is_outlier])[::-1]:
        chosen = (steps == step) & ~drawn.is_outlier
        radius = scale * _SIZE_STEP**step
        sheet.mark(dots[chosen], radius, drawn.colours[chosen])
    if drawn.is_outlier.any():
        cross = {"marker": "x", "linewidths": 0.4 * scale * sheet.zoom}
        sheet.mark(dots[drawn.is_outlier], scale, drawn.colours[drawn.is_outlier], **cross)


def _draw_names(
    sheet: _Sheet, room: Room, anchors: np.ndarray, clusters: list[Cluster], listed: list[int]
) -> None:
    """Names each cluster on itself or at the end of a line, by its number alone if need be."""
    palette, leaders = colours.palette(len(clusters)), []
    seen = sorted(
        (k for k in listed if np.isfinite(anchors[k, 0])), key=lambda k: -clusters[k].size
    )
    is_crowded = len(seen) > _CROWDED
    size = _LEGEND_SIZE if is_crowded else _NAME_SIZE
    for rank, k in enumerate(seen[:_MAX_NUMBERED]):
        worded = f"{k + 1} {textwrap.fill(clusters[k].label.tag, _NAME_LINE_LENGTH)}"
        choices = [(worded, not is_crowded)] * (rank < _MAX_WORDED) + [(f"{k + 1}", True)]
        for text, may_stand_off in choices:
            if spot := room.take(k, _box_size(sheet, text, size), may_stand_off):
                box = {"boxstyle": f"round,pad={_NAME_PADDING}", "linewidth": 0.6 * sheet.zoom}
                box |= {"facecolor": (1, 1, 1, 0.9), "edgecolor": palette[k]}
                sheet.write(spot.middle, text, size, ha="center", va="center", bbox=box)
                leaders += [[anchors[k, :2], spot.middle]] * spot.has_leader
                break
    sheet.ax.add_collection(LineCollection(leaders, colors=INK, linewidths=0.5 * sheet.zoom))


def _box_size(sheet: _Sheet, text: str, size: float) -> tuple[float, float]:
    """Returns the width and height of the box around a name."""
    padding, height = 2 * _NAME_PADDING * size, size * _LINE_SPACING * (1 + text.count("\n"))
    return fonts.width(text, sheet.font, size) + padding, height + padding


def _draw_legend(
    sheet: _Sheet, clusters: list[Cluster], listed: list[int], num_rows: int, width: float
) -> None:
    """Lists the clusters under the map, down each column and then across."""
    columns, rows = np.divmod(np.arange(len(listed)), max(num_rows, 1))
    points = np.c_[columns * width + 5, -_ROW_HEIGHT * (rows + 0.6)]
    sheet.mark(points, 2.8, colours.palette(len(clusters))[listed])
    for k, (x, y) in zip(listed, points, strict=True):
        sheet.write((x + 6, y), _entry(sheet, k, clusters[k], width - 14), _LEGEND_SIZE)


def _entry(sheet: _Sheet, k: int, cluster: Cluster, width: float) -> str:
    """Returns a line of the legend, with as many of the label's terms as fit into `width`."""
    label = shorten(cluster.label.text, 100)
    while True:
        text = f"{k + 1}  {label} ({cluster.size:,})"
        if len(label) < 3 or fonts.width(text, sheet.font, _LEGEND_SIZE) <= width:
            return text
        label = label.rpartition(", ")[0] or shorten(label, len(label) - 2)
