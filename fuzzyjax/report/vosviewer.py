"""The map of the top level as a JSON file that VOSviewer opens."""

import html
import re
import urllib.parse
from typing import Any

import numpy as np

from fuzzyjax.analysis.clustering import Clustering, memberships_of, summed
from fuzzyjax.analysis.lookup import connections, dois, names, shorten, texts
from fuzzyjax.analysis.overview import overview
from fuzzyjax.analysis.tables import decimals
from fuzzyjax.report import colours
from fuzzyjax.report.article_map import ArticleMap
from fuzzyjax.report.map_links import strongest_links

# VOSviewer refuses a higher number, so the clusters from this one on are drawn as one.
MAX_CLUSTERS = 1_000

# Past this many clusters, labels in the names of the scores would be most of the file. Past
# `MAX_CLUSTERS`, only this many have a score.
_MAX_LABELLED = 64
# The strongest links are kept: this many in all, and this many to an article.
_MAX_LINKS, _LINKS_PER_ARTICLE = 30_000, 10
_GREY = "#999999"
_MAX_LABEL, _MAX_LINE = 200, 400
_DESCRIBED = ("title", "authors", "journal", "year")
# VOSviewer tells the kind of a field by these words anywhere in its name.
_RESERVED = re.compile("cluster|weight", re.IGNORECASE)
# It trims an item's id, and turns such text into a number or nothing, but leaves a link's as it is.
_MISREAD = re.compile(
    r"\s.*|.*\s|null|nan|[+-]?(infinity|[\d.]*(e[+-]?\d+)?)|0[box][\da-f]+",
    re.IGNORECASE | re.DOTALL,
)
_STARTS_MARKUP = re.compile(r"<(?=[a-zA-Z/!?])|&(?=#?\w+;)")
_EXACT_INTEGER = re.compile(r"0|[1-9][0-9]{0,14}")


def vosviewer_json(result: Clustering, drawn: ArticleMap) -> dict[str, Any]:
    """The articles of the map, with their links and their memberships as scores."""
    view = overview(result)
    labels = [cluster.label.text for cluster in view.levels[0].clusters]
    count, shades = len(labels), colours.to_hex(colours.palette(min(len(labels), MAX_CLUSTERS)))
    if count > MAX_CLUSTERS:
        labels[MAX_CLUSTERS - 1 :], shades[-1] = [f"clusters {MAX_CLUSTERS} to {count}"], _GREY
    x = summed(result, memberships_of(result, drawn.rows), 0)
    x = x[:, : count if count <= MAX_CLUSTERS else _MAX_LABELLED].toarray()
    x = x.round((decimals(result) or 20) - 4)
    # Left to itself, VOSviewer colours the middle 80% of a score, which for a membership is all 0.
    least, most = (0, 1) if view.gain == 1 else (float(x.min()), float(x.max()))
    ids = _ids(texts(result.graph, drawn.rows, "id"))
    kept = strongest_links(result.graph, drawn.rows, min(_MAX_LINKS, _LINKS_PER_ARTICLE * len(ids)))
    links = zip(*(a.tolist() for a in (*kept.coords, kept.data)), strict=True)
    return {
        "info": {
            "title": f"{count} fuzzy clusters",
            "description": f"{len(ids):,} of the {result.placed.sum():,} placed articles. "
            "Each numbered score is the membership in one cluster.",
        },
        "config": {
            "parameters": {"min_score": least, "max_score": most},
            "color_schemes": {
                "cluster_colors": [{"cluster": k, "color": x} for k, x in enumerate(shades, 1)]
            },
        },
        "network": {
            "items": _items(result, drawn, ids, x),
            "links": [
                {"source_id": ids[i], "target_id": ids[j], "strength": float(f"{strength:.6g}")}
                for i, j, strength in links
            ],
            "clusters": [{"cluster": k, "label": label} for k, label in enumerate(labels, 1)],
        },
    }


def _items(
    result: Clustering, drawn: ArticleMap, ids: list[Any], x: np.ndarray
) -> list[dict[str, Any]]:
    graph, rows = result.graph, drawn.rows
    weights: dict[str, Any] = {"Connections": connections(graph, rows).tolist()}
    scores = dict(zip(_score_names(result), x.T.tolist(), strict=False))
    if any(cited := texts(graph, rows, "cited_by")):
        weights["Citations"] = [int(float(count or 0)) for count in cited]
    if any(years := texts(graph, rows, "year")):
        scores["Year"] = [int(float(year)) if year else None for year in years]
    columns = {
        "id": ids,
        "label": [_item_label(name) for name in names(graph, rows)],
        "description": _descriptions(result, rows),
        "x": drawn.positions[:, 0].round(2).tolist(),
        "y": drawn.positions[:, 1].round(2).tolist(),
        "cluster": np.minimum(drawn.own + 1, MAX_CLUSTERS).tolist(),
        "weights": _records(weights),
        "scores": _records(scores),
    }
    if any(found := dois(graph, rows)):
        columns["url"] = [doi and f"https://doi.org/{urllib.parse.quote(doi)}" for doi in found]
    return _records(columns)


def _item_label(name: str) -> str:
    """VOSviewer reads a label as HTML, and never finishes loading if one holds a tag."""
    return _STARTS_MARKUP.sub(lambda start: html.escape(start[0]), shorten(name, _MAX_LABEL))


def _records(columns: dict[str, Any]) -> list[dict[str, Any]]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _score_names(result: Clustering) -> list[str]:
    clusters = overview(result).levels[0].clusters
    if _MAX_LABELLED < len(clusters) <= MAX_CLUSTERS:
        return [str(k + 1) for k in range(len(clusters))]
    tags = (_RESERVED.sub(lambda word: word[0].upper(), x.label.tag) for x in clusters)
    return [f"{number} {tag}" for number, tag in enumerate(tags, 1)]


def _descriptions(result: Clustering, rows: np.ndarray) -> list[str]:
    """HTML, a line for each fact and the id last."""
    fields = [texts(result.graph, rows, field) for field in _DESCRIBED]
    clusters, sums = overview(result).levels[-1]
    if len(overview(result).levels) > 1 or len(clusters) > MAX_CLUSTERS:
        found = sums.strongest[rows].tolist()
        fields.append([f"Finest cluster {k + 1}: {clusters[k].label.text}" for k in found])
    if result.placed_by_text is not None:
        fields.append(["Placed by its text" * x for x in result.placed_by_text[rows].tolist()])
    fields.append(texts(result.graph, rows, "id"))
    # VOSviewer fills in a {name} that stands within one piece of text, even if it is escaped.
    return [
        "<br>".join(html.escape(shorten(x, _MAX_LINE)) for x in lines if x).replace("{", "{<wbr>")
        for lines in zip(*fields, strict=True)
    ]


def _ids(ids: list[str]) -> list[Any]:
    """The articles' own, unless VOSviewer would misread one, as it does "007" and "null"."""
    if any(_MISREAD.fullmatch(key) and not _EXACT_INTEGER.fullmatch(key) for key in ids):
        return list(range(1, len(ids) + 1))
    return ids
