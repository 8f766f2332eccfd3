"""The map as a JSON file that VOSviewer opens."""

import html
import math
from typing import Any

import pandas as pd

from fuzzyjax.results import colours
from fuzzyjax.results.article_map import ArticleMap
from fuzzyjax.results.overview import connections, names, overview, shorten
from fuzzyjax.results.result import Result
from fuzzyjax.results.tables import decimals

_MAX_CLUSTER = 1000
_DESCRIBED = ("title", "authors", "journal", "year")


def vosviewer_json(result: Result, drawn: ArticleMap) -> dict[str, Any]:
    """The articles of the map, with their links and one score per cluster."""
    clusters = overview(result).clusters[:_MAX_CLUSTER]
    ids = _ids(result.graph.ids[drawn.rows])
    links = zip(drawn.links.row, drawn.links.col, drawn.links.data.tolist(), strict=True)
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


def _items(result: Result, drawn: ArticleMap, ids: list[Any]) -> list[dict[str, Any]]:
    view, rows = overview(result), drawn.rows
    articles = result.graph.articles.iloc[rows].reindex(columns=_DESCRIBED)
    # VOSviewer takes any field with "cluster" in its name for a clustering.
    scores = [f"{number} {shorten(c.label, 32)}" for number, c in enumerate(view.clusters, 1)]
    x = result.memberships[rows].round((decimals(result) or 20) - 4)
    columns = {
        "id": ids,
        "label": [shorten(name, 200) for name in names(result.graph, rows)],
        "description": [_description(fields) for fields in articles.itertuples(name=None)],
        "x": drawn.positions[:, 0].round(2).tolist(),
        "y": drawn.positions[:, 1].round(2).tolist(),
        "cluster": [min(k + 1, _MAX_CLUSTER) for k in view.strongest[rows].tolist()],
        "weights": [{"Connections": n} for n in connections(result.graph, rows).tolist()],
        "scores": [dict(zip(scores, row, strict=True)) for row in x.tolist()],
    }
    return [dict(zip(columns, item, strict=True)) for item in zip(*columns.values(), strict=True)]


def _description(fields: tuple[Any, ...]) -> str:
    """HTML, in which braces would be VOSviewer's placeholders."""
    key, *others = fields
    lines = [shorten(str(field), 400) for field in (*others, key) if not pd.isna(field)]
    return "<br>".join(map(html.escape, lines)).replace("{", "&#123;")


def _ids(index: pd.Index) -> list[Any]:
    """The articles' own, unless VOSviewer would lose some: it reads "007" as 7, "null" as none."""
    ids = [str(key) for key in index]
    read = {_as_read(key) for key in ids} - {None}
    return ids if len(read) == len(ids) else list(range(1, len(ids) + 1))


def _as_read(key: str) -> str | float | None:
    try:
        number = float(key)
    except ValueError:
        return None if key.strip().lower() in ("", "null") else key
    return None if math.isnan(number) else number
