"""The data that the report's script works on, as JSON of a bounded size."""

import json
import math
from typing import Any

import numpy as np
import pandas as pd

from fuzzyjax.analysis.clustering import Clustering
from fuzzyjax.analysis.lookup import connections, shorten, texts
from fuzzyjax.analysis.overview import overview
from fuzzyjax.report import colours
from fuzzyjax.report.article_map import ArticleMap

MAX_SEARCHED = 20_000

_MAX_TEXT = 320
_SHOWN_MEMBERSHIPS = 5


def page_data(result: Clustering, drawn: ArticleMap, max_bytes: int) -> tuple[str, int]:
    """The JSON, and how many articles it lists. Those on the map come first.

    To fit `max_bytes` it lists fewer of the others, and then cuts the texts shorter.
    """
    fixed, rows, width = _fixed(result, drawn), _searched(result, drawn), _MAX_TEXT
    while True:
        data = fixed | _articles(result, rows, width)
        data["partial"] = len(rows) < result.graph.num_nodes
        # Without a "<", nothing in the data can end its script element.
        text = json.dumps(data, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")
        excess = len(text.encode(errors="replace")) / max(max_bytes, 1)
        if excess <= 1 or width < 10:
            return text, len(rows)
        if len(rows) > len(drawn.rows):
            rows = rows[: max(int(0.9 * len(rows) / excess), len(drawn.rows))]
        else:
            width //= 2


def percent_digits(result: Clustering) -> int:
    """The decimals of a percentage that show how memberships differ."""
    return round(math.log10(overview(result).gain))


def _searched(result: Clustering, drawn: ArticleMap) -> np.ndarray:
    """The rows on the map, then the best connected others, as people look for those."""
    counts = connections(result.graph, slice(None))
    least = np.partition(counts, -MAX_SEARCHED)[-MAX_SEARCHED] if len(counts) > MAX_SEARCHED else 0
    above, level = np.flatnonzero(counts > least), np.flatnonzero(counts == least)
    best = np.r_[above[np.argsort(-counts[above], kind="stable")], level[:MAX_SEARCHED]]
    return pd.unique(np.r_[drawn.rows, best])[:MAX_SEARCHED]


def _fixed(result: Clustering, drawn: ArticleMap) -> dict[str, Any]:
    view = overview(result)
    return {
        "labels": [cluster.label for cluster in view.clusters],
        "tags": [cluster.short_label for cluster in view.clusters],
        "sizes": [cluster.size for cluster in view.clusters],
        "palette": colours.to_hex(colours.palette(result.num_clusters)),
        "digits": percent_digits(result),
        "gain": view.gain,
        "reasons": [str(reason) for reason in result.unplaced.categories],
        "anchors": drawn.anchors.round(2).tolist(),
        "circles": np.c_[drawn.positions, drawn.radii].round(2).tolist(),
        "colours": colours.to_hex(drawn.colours),
        "links": np.c_[drawn.links.row, drawn.links.col].tolist(),
        "bridges": np.searchsorted(drawn.rows, view.bridges).tolist(),
    }


def _articles(result: Clustering, rows: np.ndarray, width: int) -> dict[str, Any]:
    """One list per field. An article's shares alternate between cluster and membership."""
    widths = {"id": width, "title": width, "authors": width // 4, "journal": width // 4, "year": 12}
    fields: dict[str, list[Any]] = {
        name: [shorten(text, most) for text in texts(result.graph, rows, name)]
        for name, most in widths.items()
        if name == "id" or name in result.graph.articles
    }
    x, codes = result.memberships[rows], result.unplaced.codes[rows].tolist()
    order = np.argsort(-x, axis=1, kind="stable")[:, :_SHOWN_MEMBERSHIPS]
    shares = np.take_along_axis(x, order, axis=1).round(percent_digits(result) + 3)
    fields["shares"] = [
        [item for pair in zip(ks, values, strict=True) if pair[1] and code < 0 for item in pair]
        for ks, values, code in zip(order.tolist(), shares.tolist(), codes, strict=True)
    ]
    return fields | {"reason": codes, "connections": connections(result.graph, rows).tolist()}
