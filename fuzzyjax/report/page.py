"""The report: one page that holds its own data, pictures, style and script."""

import functools
import io
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import jinja2
import markupsafe
import matplotlib.style
import numpy as np

from fuzzyjax.analysis.clustering import Clustering
from fuzzyjax.analysis.lookup import connections, names, shorten
from fuzzyjax.analysis.overview import overview
from fuzzyjax.analysis.summary import summarise
from fuzzyjax.report import colours, figures
from fuzzyjax.report.article_map import ArticleMap
from fuzzyjax.report.page_data import page_data, percent_digits

MAX_BYTES = 9_500_000


def report_html(result: Clustering, drawn: ArticleMap, inputs: Sequence[str] = ()) -> str:
    """The whole page. `inputs` are the names of the files that were read."""
    view = overview(result)
    render = functools.partial(
        _template("report.html").render,
        _facts(result),
        inputs=inputs,
        num_drawn=len(drawn.rows),
        max_rows=figures.MAX_ROWS,
        central=_central(result, drawn),
        bridges=_described(result, drawn, view.bridges),
        pairs=_pairs(view.overlap),
        overlap=_svg(figures.plot_overlap, result),
        years=None if view.years.empty else _svg(figures.plot_years, result),
        scores=_svg(figures.plot_scores, result) if result.scores else None,
        convergence=_svg(figures.plot_convergence, result),
    )
    room = MAX_BYTES - len(render(data="", num_searched=0).encode(errors="replace"))
    data, num_searched = page_data(result, drawn, room)
    return render(data=markupsafe.Markup(data), num_searched=num_searched)


def notebook_html(result: Clustering) -> str:
    """A table of the clusters, without a script."""
    return _template("notebook.html").render(_facts(result))


@functools.cache
def _template(name: str) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("fuzzyjax.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(shorten=shorten, number=_number)
    return environment.get_template(name)


def _facts(result: Clustering) -> dict[str, Any]:
    return {
        "summary": summarise(result),
        "explanation": result.status.explanation,
        "view": overview(result),
        "colours": colours.to_hex(colours.palette(result.num_clusters)),
        "digits": percent_digits(result),
    }


def _number(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return shorten(str(value), 300)
    return f"{value:,}" if isinstance(value, int) else f"{value:,.6g}"


def _svg(plot: Callable[[Clustering], Any], result: Clustering) -> markupsafe.Markup:
    buffer = io.StringIO()
    settings = {"svg.fonttype": "none", "svg.hashsalt": plot.__name__}
    with matplotlib.style.context(["default", settings]), warnings.catch_warnings():
        # The browser sets the text, in fonts of its own.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        empty = dict.fromkeys(["Creator", "Date", "Format", "Type"])
        plot(result).savefig(buffer, format="svg", metadata=empty)
    svg = buffer.getvalue()
    return markupsafe.Markup(svg[svg.index("<svg") :])


def _pairs(overlap: np.ndarray) -> list[tuple[int, int, float]]:
    """The three pairs of clusters with the highest mean of their two overlaps."""
    mutual = np.triu(overlap + overlap.T, 1) / 2
    best = np.argsort(-mutual, axis=None, kind="stable")[:3]
    pairs = zip(*np.unravel_index(best, mutual.shape), strict=True)
    return [(k, m, mutual[k, m]) for k, m in pairs if mutual[k, m] >= 0.005]


def _central(result: Clustering, drawn: ArticleMap) -> list[list[dict[str, Any]]]:
    return [_described(result, drawn, cluster.central[:3]) for cluster in overview(result).clusters]


def _described(result: Clustering, drawn: ArticleMap, rows: np.ndarray) -> list[dict[str, Any]]:
    """Articles that the page names. `number` is their place on the map."""
    x, counts = result.memberships[rows], connections(result.graph, rows).tolist()
    return [
        {
            "name": name,
            "number": np.searchsorted(drawn.rows, rows[i]),
            "connections": counts[i],
            "shares": [(k, x[i, k]) for k in np.argsort(-x[i], kind="stable")[:2]],
        }
        for i, name in enumerate(names(result.graph, rows))
    ]
