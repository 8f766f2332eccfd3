"""The report: one page that holds its own data, pictures, style and script."""

import io
import json
import math
import warnings
from collections.abc import Callable
from typing import Any

import jinja2
import markupsafe
import numpy as np
import pandas as pd

from fuzzyjax.results import colours
from fuzzyjax.results.article_map import ArticleMap
from fuzzyjax.results.overview import connections, names, overview, sample, shorten
from fuzzyjax.results.result import Result
from fuzzyjax.results.summary import summarise

MAX_SEARCHED = 20_000

_MAX_DATA_BYTES = 7_000_000
_MAX_TEXT = 320
_SHOWN_MEMBERSHIPS = 5


def report_html(result: Result, drawn: ArticleMap) -> str:
    """The whole page."""
    from fuzzyjax.results import plots

    view = overview(result)
    data, num_searched = _data(result, drawn)
    return _render(
        "report.html",
        result,
        data=data,
        num_drawn=len(drawn.rows),
        num_searched=num_searched,
        max_rows=plots.MAX_ROWS,
        central=[names(result.graph, cluster.central[:3]) for cluster in view.clusters],
        bridges=_bridges(result),
        pairs=_pairs(view.overlap),
        overlap=_svg(plots.plot_overlap, result),
        years=None if view.years.empty else _svg(plots.plot_years, result),
        convergence=_svg(plots.plot_convergence, result),
    )


def notebook_html(result: Result) -> str:
    """A table of the clusters, without a script."""
    return _render("notebook.html", result)


def _render(template: str, result: Result, **values: Any) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("fuzzyjax.results"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(shorten=shorten, number=_number)
    return environment.get_template(template).render(
        summary=summarise(result),
        explanation=result.status.explanation,
        view=overview(result),
        colours=colours.to_hex(colours.palette(result.num_clusters)),
        digits=_digits(result),
        **values,
    )


def _number(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return shorten(str(value), 300)
    return f"{value:,}" if isinstance(value, int) else f"{value:,.6g}"


def _digits(result: Result) -> int:
    """The decimals of a percentage that show how memberships differ."""
    return math.ceil(math.log10(overview(result).gain))


def _svg(plot: Callable[[Result], Any], result: Result) -> markupsafe.Markup:
    import matplotlib.style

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
    rows, columns = np.unravel_index(
        np.argsort(-mutual, axis=None, kind="stable")[:3], mutual.shape
    )
    return [
        (k, m, mutual[k, m]) for k, m in zip(rows, columns, strict=True) if mutual[k, m] >= 0.005
    ]


def _bridges(result: Result) -> list[dict[str, Any]]:
    rows = overview(result).bridges
    x, graph = result.memberships[rows], result.graph
    return [
        {
            "name": name,
            "connections": int(count),
            "shares": [(k, row[k]) for k in np.argsort(-row)[:2]],
        }
        for name, count, row in zip(names(graph, rows), connections(graph, rows), x, strict=True)
    ]


def _data(result: Result, drawn: ArticleMap) -> tuple[markupsafe.Markup, int]:
    """The script's JSON, and how many articles it lists. Those on the map come first."""
    view = overview(result)
    others = np.setdiff1d(sample(np.zeros_like(view.strongest), MAX_SEARCHED), drawn.rows)
    rows = np.r_[drawn.rows, np.random.default_rng(0).permutation(others)][:MAX_SEARCHED]
    data: dict[str, Any] = {
        "labels": [cluster.label for cluster in view.clusters],
        "sizes": [cluster.size for cluster in view.clusters],
        "palette": colours.to_hex(colours.palette(result.num_clusters)),
        "digits": _digits(result),
        "gain": view.gain,
        "reasons": [str(reason) for reason in result.unplaced.categories],
        "centres": drawn.centres.round(2).tolist(),
        "circles": np.c_[drawn.positions, drawn.radii].round(2).tolist(),
        "colours": colours.to_hex(drawn.colours),
        "links": np.c_[drawn.links.row, drawn.links.col].tolist(),
        "bridges": np.searchsorted(drawn.rows, view.bridges).tolist(),
    }
    width = _MAX_TEXT
    while True:
        text = json.dumps(
            data | _articles(result, rows, width), ensure_ascii=False, separators=(",", ":")
        )
        # Without a "<", nothing in the data can end its script element.
        text = text.replace("<", "\\u003c")
        excess = len(text.encode(errors="replace")) / _MAX_DATA_BYTES
        if excess <= 1 or width < 10:
            return markupsafe.Markup(text), len(rows)
        if len(rows) > len(drawn.rows):
            rows = rows[: max(int(0.9 * len(rows) / excess), len(drawn.rows))]
        else:
            width //= 2


def _articles(result: Result, rows: np.ndarray, width: int) -> dict[str, list[Any]]:
    """One list per field. An article's shares alternate between cluster and membership."""
    articles = result.graph.articles.iloc[rows]
    widths = {"title": width, "authors": width // 4, "journal": width // 4, "year": 12}
    fields: dict[str, list[Any]] = {
        name: [
            "" if pd.isna(cell) else shorten(str(cell), widths[name])
            for cell in articles[name].tolist()
        ]
        for name in widths
        if name in articles
    }
    x, codes = result.memberships[rows], result.unplaced.codes[rows].tolist()
    order = np.argsort(-x, axis=1, kind="stable")[:, :_SHOWN_MEMBERSHIPS]
    shares = np.take_along_axis(x, order, axis=1).round(_digits(result) + 3)
    fields["shares"] = [
        [item for pair in zip(ks, values, strict=True) if pair[1] and code < 0 for item in pair]
        for ks, values, code in zip(order.tolist(), shares.tolist(), codes, strict=True)
    ]
    fields["id"] = [shorten(str(key), width) for key in articles.index.tolist()]
    return fields | {"reason": codes, "connections": connections(result.graph, rows).tolist()}
