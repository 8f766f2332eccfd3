"""The report: one page that holds its own data, pictures, style and script."""

import base64
import functools
from collections.abc import Callable
from typing import Any

import jinja2
import markupsafe
import numpy as np
import scipy.sparse

from fuzzyjax.analysis import advice, impact, trends
from fuzzyjax.analysis.clustering import Clustering, memberships_of, summed
from fuzzyjax.analysis.lookup import names, shorten
from fuzzyjax.analysis.methods import input_names, methods
from fuzzyjax.analysis.overview import overview
from fuzzyjax.analysis.profiles import Profiles
from fuzzyjax.analysis.roles import BRIDGE, OUTLIER, roles
from fuzzyjax.analysis.summary import summarise
from fuzzyjax.analysis.twins import twins
from fuzzyjax.graph.graph import similarity_parts
from fuzzyjax.report import colours, figures, pictures
from fuzzyjax.report.article_map import MAX_CARDS, ArticleMap
from fuzzyjax.report.cautions import cautions
from fuzzyjax.report.folder_names import FolderRemover
from fuzzyjax.report.page_articles import percent_digits, strongest_entries
from fuzzyjax.report.page_data import neighbours, page_data

MAX_BYTES = 9_500_000

_CENTRAL_ON_CARD = 3
_NUM_PAIRS = 3
_MAX_TWINS = 10
_MAX_COMPARED = 8
# A smaller overlap would show as 0%.
_LEAST_OVERLAP = 0.005
_MAX_VALUE_LENGTH = 300
# The methods paragraph or a chart tells of these, and they may be long.
_UNLISTED_OPTIONS = dict.fromkeys(["stage_starts", "thesaurus", "edits"])
_MEDIA_TYPES = {"map.svg": "image/svg+xml", "map.pdf": "application/pdf"}
_BASES = {
    "hybrid": "their words and links",
    "citation": "their links",
    "coupling": "shared references",
    "cocitation": "being cited together",
    "text": "their words",
}


def report_html(
    result: Clustering,
    drawn: ArticleMap,
    profiles: dict[str, Profiles],
    figure: dict[str, bytes],
    source: dict[str, Any] | None = None,
) -> str:
    """Returns the whole page. Its sections describe the top level, and its map all levels.

    `figure` has the files of the figure for a paper, which the page holds for download.
    """
    render = functools.partial(
        _template("report.html").render,
        _facts(result)
        | _about_the_run(result, source)
        | _about_the_map(result, drawn, profiles, figure)
        | _about_clusters(result, drawn)
        | _answers(result, profiles),
    )
    room = MAX_BYTES - len(render(data="", num_searched=0).encode(errors="replace"))
    data, num_searched = page_data(result, drawn, profiles, room)
    return render(data=markupsafe.Markup(data), num_searched=num_searched)


def notebook_html(result: Clustering) -> str:
    """Returns a table of the clusters, without a script."""
    return _template("notebook.html").render(_facts(result), cautions=advice.on_clusters(result))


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
    """Returns what both the page and the notebook's table show."""
    top = overview(result).levels[0]
    return {
        "summary": summarise(result),
        "explanation": result.status.explanation,
        "gain": overview(result).gain,
        "clusters": top.clusters,
        "max_cards": MAX_CARDS,
        "colours": colours.to_hex(colours.palette(len(top.clusters))),
        "digits": percent_digits(result),
        "stability": advice.on_stability(result),
        "text_placement": advice.on_text_placement(result),
        "growth": advice.on_growth(result),
        "remedy": advice.on_unplaced(result),
    }


def _about_the_run(result: Clustering, source: dict[str, Any] | None) -> dict[str, Any]:
    """Returns the input, the cautions, the methods and the technical details, without folders."""
    summary = summarise(result)
    cleaned = FolderRemover(source, summary["account"], summary["options"])
    hybrid = result.graph.hybrid
    is_text_alone = hybrid is not None and not hybrid.is_linked.any()
    parts = ["text"] if is_text_alone else list(similarity_parts(result.graph))
    return {
        "inputs": input_names(source),
        "basis": " and ".join(_BASES.get(part, part) for part in parts),
        "cautions": cautions(result, cleaned),
        "account": cleaned(summary["account"] | {"warnings": None}),
        "options": cleaned(summary["options"] | _UNLISTED_OPTIONS),
        "methods": cleaned(methods(result, source)),
        "scores": _svg(figures.scores, result) if result.scores else None,
        "scores_are_evidence": figures.scores_are_evidence(result),
        "convergence": _svg(figures.convergence, result),
    }


def _about_the_map(
    result: Clustering, drawn: ArticleMap, profiles: dict[str, Profiles], figure: dict[str, bytes]
) -> dict[str, Any]:
    """Returns what the map's controls and its key need."""
    can_colour = {
        "cluster": True,
        "year": trends.trends(result, 0) is not None,
        "impact": impact.normalised_citations(result) is not None,
        "input": "input" in profiles,
    }
    return {
        "colourings": [name for name, can in can_colour.items() if can],
        "sized_by": "citations" if "cited_by" in result.graph.articles else "connections",
        "num_drawn": len(drawn.rows),
        "num_outliers": int((roles(result).role == OUTLIER).sum()),
        "num_bridges": int((roles(result).role == BRIDGE).sum()),
        "figure_addresses": {
            name: f"data:{_MEDIA_TYPES[name]};base64,{base64.b64encode(content).decode()}"
            for name, content in figure.items()
        },
    }


def _about_clusters(result: Clustering, drawn: ArticleMap) -> dict[str, Any]:
    """Returns the clusters' central articles, overlaps and bridges, and the pairs to merge."""
    levels = overview(result).levels
    sums = levels[0].tally
    central = [rows[:_CENTRAL_ON_CARD] for rows in sums.central[:MAX_CARDS]]
    alike = [(n, x.first, x.second) for n in range(len(levels)) for x in twins(result, n)]
    return {
        "levels": levels,
        "level_colours": colours.by_level(result),
        "central": [_described(result, drawn, rows) for rows in central],
        "twins": alike[:_MAX_TWINS],
        "bridges": _described(result, drawn, sums.bridges),
        "pairs": _closest_pairs(sums.overlap),
        "neighbours": neighbours(levels[0]),
        "own_shares": sums.overlap.diagonal(),
        "overlap": _svg(figures.overlap, levels[0]),
        "max_rows": figures.MAX_ROWS,
    }


def _answers(result: Clustering, profiles: dict[str, Profiles]) -> dict[str, Any]:
    """Returns what the sections on trends, inputs and names need."""
    found = trends.trends(result, 0)
    has_years = found is not None and len(found.years) > 1
    return {
        "years": _svg(figures.years, result, 0) if has_years else None,
        "about_trends": trends.EXPLANATION,
        "about_impact": impact.EXPLANATION,
        "compared": _compared(result, profiles.get("input")),
        "kinds": sorted((kind for kind, x in profiles.items() if len(x.names)), key="input".__eq__),
    }


def _compared(result: Clustering, inputs: Profiles | None) -> dict[str, Any] | None:
    """Returns the largest inputs and each top cluster's share of them, if there are several."""
    if inputs is None or len(inputs.names) < 2:
        return None
    shares = summed(result, inputs.shares[:_MAX_COMPARED], 0)[:, :MAX_CARDS].toarray()
    shown = zip(inputs.names[:_MAX_COMPARED].to_pylist(), inputs.articles.tolist(), strict=False)
    return {
        "inputs": list(shown),
        "shares": shares.T.tolist(),
        "largest": shares.max() or 1,
        "num_left_out": len(inputs.names) - len(shares),
    }


def _number(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return shorten(str(value), _MAX_VALUE_LENGTH)
    return f"{value:,}" if isinstance(value, int) else f"{value:,.6g}"


def _svg(plot: Callable[..., Any], *subject: Any) -> markupsafe.Markup:
    return markupsafe.Markup(pictures.inline_svg(plot.__name__, lambda: plot(*subject)))


def _closest_pairs(overlap: scipy.sparse.csr_array) -> list[tuple[int, int, float]]:
    """Returns the pairs of clusters with the highest mean of their two overlaps."""
    mutual = scipy.sparse.triu((overlap + overlap.T) / 2, 1, format="coo")
    shown = np.flatnonzero(mutual.data >= _LEAST_OVERLAP)
    best = shown[np.argsort(-mutual.data[shown], kind="stable")[:_NUM_PAIRS]]
    return [(mutual.row[n], mutual.col[n], mutual.data[n]) for n in best]


def _described(result: Clustering, drawn: ArticleMap, rows: np.ndarray) -> list[dict[str, Any]]:
    """Returns articles that the page names. `number` is their place on the map."""
    x = summed(result, memberships_of(result, rows), 0)
    columns = {
        "name": names(result.graph, rows),
        "number": np.searchsorted(drawn.rows, rows),
        "shares": strongest_entries(x, 2, percent_digits(result) + 4),
    }
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
