"""Turns Matplotlib figures into the bytes of files, whatever the user's own Matplotlib settings."""

import contextlib
import io
from collections.abc import Callable, Iterator

import matplotlib.style
from matplotlib.figure import Figure

from fuzzyjax.analysis.overview import Cluster
from fuzzyjax.report import fonts
from fuzzyjax.report.article_map import ArticleMap
from fuzzyjax.report.map_figure import map_figure

# Without a date or a maker, the same result gives the same bytes.
_NO_METADATA = {
    "svg": dict.fromkeys(["Creator", "Date", "Format", "Type"]),
    "pdf": dict.fromkeys(["Creator", "Producer", "CreationDate"]),
}
# Publishers refuse Type 3 fonts, which are Matplotlib's default. But it embeds only TrueType fonts
# whole, which East Asian ones often are not.
_TRUE_TYPE, _TYPE_3 = 42, 3


def map_files(drawn: ArticleMap, clusters: list[Cluster]) -> dict[str, bytes]:
    """Returns map.svg and map.pdf by name. In both, text is text and can be edited."""
    is_exotic = fonts.needs_other_fonts("".join(cluster.label.text for cluster in clusters))
    with _settings("map", {"pdf.fonttype": _TYPE_3 if is_exotic else _TRUE_TYPE}):
        figure = map_figure(drawn, clusters)
        return {f"map.{kind}": _saved(figure, kind) for kind in ("svg", "pdf")}


def inline_svg(name: str, plot: Callable[[], Figure]) -> str:
    """Returns a chart as an element for the page. Its ids come from `name`, so none clash."""
    with _settings(name, {}):
        svg = _saved(plot(), "svg").decode()
    return svg[svg.index("<svg") :]


@contextlib.contextmanager
def _settings(name: str, more: dict[str, int]) -> Iterator[None]:
    settings = {"svg.fonttype": "none", "svg.hashsalt": name, **more}
    with matplotlib.style.context(["default", settings]), fonts.missing_glyphs_allowed():
        yield


def _saved(figure: Figure, kind: str) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, metadata=_NO_METADATA[kind])
    return buffer.getvalue()
