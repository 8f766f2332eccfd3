"""The report: one page that holds its own data, pictures, style and script."""

import functools
import io
import warnings
from collections.abc import Callable
from typing import Any

import jinja2
import markupsafe
import matplotlib.style
import numpy as np
import scipy.sparse

from fuzzyjax.analysis import advice
from fuzzyjax.analysis.clustering import Clustering, memberships_of, summed
from fuzzyjax.analysis.lookup import connections, names, shorten
from fuzzyjax.analysis.methods import input_names, methods
from fuzzyjax.analysis.overview import overview
from fuzzyjax.analysis.profiles import Profiles
from fuzzyjax.analysis.summary import summarise
from fuzzyjax.report import colours, figures
from fuzzyjax.report.article_map import MAX_CARDS, ArticleMap
from fuzzyjax.report.page_data import neighbours, page_data, percent_digits, strongest_entries

MAX_BYTES = 9_500_000

_CENTRAL_ON_CARD = 3
_NUM_PAIRS = 3
# A smaller overlap would show as 0%.
_LEAST_OVERLAP = 0.005
_MAX_VALUE_LENGTH = 300


def report_html(
    result: Clustering,
    drawn: ArticleMap,
    profiles: dict[str, Profiles],
    source: dict[str, Any] | None = None,
) -> str:
    """The whole page. Its sections describe the top level, and its map leads to the others."""
    top = overview(result).levels[0]
    central = [rows[:_CENTRAL_ON_CARD] for rows in top.tally.central[:MAX_CARDS]]
    render = functools.partial(
        _template("report.html").render,
        _facts(result),
        inputs=input_names(source),
        methods=methods(result, source),
        kinds=[kind for kind, found in profiles.items() if len(found.names)],
        max_rows=figures.MAX_ROWS,
        central=[_described(result, drawn, rows) for rows in central],
        bridges=_described(result, drawn, top.tally.bridges),
        pairs=_closest_pairs(top.tally.overlap),
        neighbours=neighbours(top),
        own_shares=top.tally.overlap.diagonal(),
        overlap=_svg(figures.overlap, top),
        years=None if top.tally.years.empty else _svg(figures.years, top),
        scores=_svg(figures.scores, result) if result.scores else None,
        scores_are_evidence=figures.scores_are_evidence(result),
        convergence=_svg(figures.convergence, result),
    )
    room = MAX_BYTES - len(render(data="", num_searched=0).encode(errors="replace"))
    data, num_searched = page_data(result, drawn, profiles, room)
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
    top = overview(result).levels[0]
    return {
        "summary": summarise(result),
        "explanation": result.status.explanation,
        "gain": overview(result).gain,
        "clusters": top.clusters,
        "max_cards": MAX_CARDS,
        "num_shared": top.tally.num_shared,
        "colours": colours.to_hex(colours.palette(len(top.clusters))),
        "digits": percent_digits(result),
        "cautions": advice.on_clusters(result),
        "stability": advice.on_stability(result),
        "text_placement": advice.on_text_placement(result),
        "growth": advice.on_growth(result),
        "remedy": advice.on_unplaced(result),
    }


def _number(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return shorten(str(value), _MAX_VALUE_LENGTH)
    return f"{value:,}" if isinstance(value, int) else f"{value:,.6g}"


def _svg(plot: Callable[..., Any], subject: Any) -> markupsafe.Markup:
    buffer = io.StringIO()
    settings = {"svg.fonttype": "none", "svg.hashsalt": plot.__name__}
    with matplotlib.style.context(["default", settings]), warnings.catch_warnings():
        # The browser sets the text, in fonts of its own.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        empty = dict.fromkeys(["Creator", "Date", "Format", "Type"])
        plot(subject).savefig(buffer, format="svg", metadata=empty)
    svg = buffer.getvalue()
    return markupsafe.Markup(svg[svg.index("<svg") :])


def _closest_pairs(overlap: scipy.sparse.csr_array) -> list[tuple[int, int, float]]:
    """The pairs of clusters with the highest mean of their two overlaps."""
    mutual = scipy.sparse.triu((overlap + overlap.T) / 2, 1, format="coo")
    shown = np.flatnonzero(mutual.data >= _LEAST_OVERLAP)
    best = shown[np.argsort(-mutual.data[shown], kind="stable")[:_NUM_PAIRS]]
    return [(mutual.row[n], mutual.col[n], mutual.data[n]) for n in best]


def _described(result: Clustering, drawn: ArticleMap, rows: np.ndarray) -> list[dict[str, Any]]:
    """Articles that the page names. `number` is their place on the map."""
    x = summed(result, memberships_of(result, rows), 0)
    columns = {
        "name": names(result.graph, rows),
        "number": np.searchsorted(drawn.rows, rows),
        "connections": connections(result.graph, rows).tolist(),
        "shares": strongest_entries(x, 2, percent_digits(result) + 4),
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
