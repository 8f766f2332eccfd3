"""The map as a JSON file that VOSviewer opens."""

import html
import re
from typing import Any

from fuzzyjax.analysis.clustering import Clustering
from fuzzyjax.analysis.lookup import connections, names, shorten, texts
from fuzzyjax.analysis.overview import overview
from fuzzyjax.analysis.tables import decimals
from fuzzyjax.report import colours
from fuzzyjax.report.article_map import ArticleMap

# Past this many clusters, labels in the names of the scores would be most of the file.
_MAX_LABELLED = 64
_DESCRIBED = ("title", "authors", "journal", "year", "id")
# VOSviewer tells the kind of a field by these words anywhere in its name.
_RESERVED = re.compile("cluster|weight", re.IGNORECASE)
# It trims an item's id, and turns such text into a number or nothing, but leaves a link's as it is.
_MISREAD = re.compile(
    r"\s.*|.*\s|null|nan|[+-]?(infinity|[\d.]*(e[+-]?\d+)?)|0[box][\da-f]+",
    re.IGNORECASE | re.DOTALL,
)
_EXACT_INTEGER = re.compile(r"0|[1-9][0-9]{0,14}")


def vosviewer_json(result: Clustering, drawn: ArticleMap) -> dict[str, Any]:
    """The articles of the map, with their links and one score per cluster."""
    clusters = overview(result).clusters
    ids = _ids(texts(result.graph, drawn.rows, "id"))
    links = zip(*(a.tolist() for a in (*drawn.links.coords, drawn.links.data)), strict=True)
    shades = (255 * colours.palette(len(clusters))).round().astype(int).tolist()
    return {
        "info": {
            "title": f"{result.num_clusters} fuzzy clusters",
            "description": f"{len(ids):,} of the {result.placed.sum():,} placed articles. "
            "Each score is the membership in one cluster.",
        },
        "config": {
            "color_schemes": {
                "cluster_colors": [
                    {"cluster": number, "color": dict(zip("rgb", shade, strict=True))}
                    for number, shade in enumerate(shades, 1)
                ]
            }
        },
        "network": {
            "items": _items(result, drawn, ids),
            "links": [
                {"source_id": ids[i], "target_id": ids[j], "strength": float(f"{strength:.6g}")}
                for i, j, strength in links
            ],
            "clusters": [{"cluster": k, "label": c.label} for k, c in enumerate(clusters, 1)],
        },
    }


def _items(result: Clustering, drawn: ArticleMap, ids: list[Any]) -> list[dict[str, Any]]:
    view, rows = overview(result), drawn.rows
    fields = [texts(result.graph, rows, field) for field in _DESCRIBED]
    scores = [
        f"{number} {_RESERVED.sub(lambda word: word[0].upper(), cluster.short_label)}"
        if result.num_clusters <= _MAX_LABELLED
        else str(number)
        for number, cluster in enumerate(view.clusters, 1)
    ]
    x = result.memberships[rows].round((decimals(result) or 20) - 4)
    columns = {
        "id": ids,
        "label": [shorten(name, 200) for name in names(result.graph, rows)],
        "description": list(map(_description, *fields)),
        "x": drawn.positions[:, 0].round(2).tolist(),
        "y": drawn.positions[:, 1].round(2).tolist(),
        "cluster": [k + 1 for k in view.strongest[rows].tolist()],
        "weights": [{"Connections": n} for n in connections(result.graph, rows).tolist()],
        "scores": [dict(zip(scores, row, strict=True)) for row in x.tolist()],
    }
    return [dict(zip(columns, item, strict=True)) for item in zip(*columns.values(), strict=True)]


def _description(*fields: str) -> str:
    """HTML, in which braces would be VOSviewer's placeholders."""
    lines = [shorten(field, 400) for field in fields if field]
    return "<br>".join(map(html.escape, lines)).replace("{", "&#123;")


def _ids(ids: list[str]) -> list[Any]:
    """The articles' own, unless VOSviewer would misread one, as it does "007" and "null"."""
    if any(_MISREAD.fullmatch(key) and not _EXACT_INTEGER.fullmatch(key) for key in ids):
        return list(range(1, len(ids) + 1))
    return ids
