"""The data that the report's script works on, as JSON of a bounded size."""

import json
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from fuzzyjax.analysis import explaining, roles
from fuzzyjax.analysis.clustering import Clustering, summed
from fuzzyjax.analysis.lookup import shorten
from fuzzyjax.analysis.overview import LevelView, overview
from fuzzyjax.analysis.profiles import Profiles
from fuzzyjax.analysis.tally import SHARED_RATIO
from fuzzyjax.analysis.trends import trends
from fuzzyjax.memberships import sparse_rows
from fuzzyjax.report import colours, page_reasons, table_files
from fuzzyjax.report.article_map import ArticleMap
from fuzzyjax.report.page_articles import (
    MAX_TEXT,
    article_fields,
    listed_rows,
    percent_digits,
    rounded,
    strongest_entries,
)
from fuzzyjax.report.periods import periods

# Of each kind, the page holds the names with the most articles, and those of the highest impact.
MAX_PROFILES, _MAX_BY_IMPACT = 500, 100

_LEAST_TEXT = 15
# As texts are cut, an article keeps the reasons for one membership to this many characters.
_WIDTH_PER_REASON = 50
_SHOWN_NEIGHBOURS = 4
# A level with more clusters has no small chart for each in the ranking of trends.
_MAX_CHARTED = 1_000
_BLOCK_CLUSTERS = 256
# To reach its size in few rounds, the page drops a little more than it must.
_SHRINK = 0.95


def page_data(
    result: Clustering, drawn: ArticleMap, profiles: dict[str, Profiles], max_bytes: int
) -> tuple[str, int]:
    """Returns the JSON, and how many articles it lists. Those of the map come first, in its order.

    To fit `max_bytes` it lists fewer of those that are not on the map, and then cuts texts shorter
    and gives fewer reasons.
    """
    reasons = page_reasons.map_reasons(result, drawn.rows)
    rows, width = listed_rows(result, drawn.rows, page_reasons.named_rows(reasons)), MAX_TEXT
    fixed = _settings(result) | {"map": _map(result, drawn)}
    levels = overview(result).levels
    facts = [_cluster_facts(result, drawn, *x) for x in enumerate(colours.by_level(result))]
    while True:
        articles = article_fields(result, rows, width)
        data = fixed | {
            "articles": articles,
            "why": page_reasons.compact(reasons, rows, width // _WIDTH_PER_REASON),
            "levels": [_level(*level, width) for level in zip(levels, facts, strict=True)],
            "profiles": {kind: _profiles(result, x, width) for kind, x in profiles.items()},
            "partial": len(rows) < result.graph.num_nodes,
        }
        text = _encode(data)
        excess = _size(text) - max_bytes
        if excess <= 0 or (len(rows) == len(drawn.rows) and width <= _LEAST_TEXT):
            return text, len(rows)
        if len(rows) > len(drawn.rows):
            kept = _SHRINK * (1 - excess / _size(_encode(articles)))
            rows = rows[: max(int(kept * len(rows)), len(drawn.rows))]
        else:
            width = 2 * width // 3


def neighbours(view: LevelView) -> list[list[Any]]:
    """Returns, for each cluster, the others in which its articles have the most membership."""
    found = []
    for start in range(0, len(view.clusters), _BLOCK_CLUSTERS):
        rows = view.tally.overlap[start : start + _BLOCK_CLUSTERS]
        others = rows.data * (rows.indices != start + sparse_rows.entry_rows(rows))
        rows = csr_array((others, rows.indices, rows.indptr), rows.shape)
        found += strongest_entries(rows, _SHOWN_NEIGHBOURS, 3)
    return found


def _encode(data: Any) -> str:
    """Returns JSON. Without a "<", nothing in the data can end its script element."""
    return json.dumps(data, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")


def _size(text: str) -> int:
    return len(text.encode(errors="replace"))


def _settings(result: Clustering) -> dict[str, Any]:
    found = trends(result, 0)
    return {
        "palette": colours.to_hex(colours.palette(colours.NUM_COLOURS)),
        "digits": percent_digits(result),
        "gain": overview(result).gain,
        "sharedRatio": SHARED_RATIO,
        "formula": table_files.FORMULA,
        "number": table_files.NUMBER,
        "reasons": [str(reason) for reason in result.stored_unplaced.categories],
        "roles": roles.NAMES,
        "relations": explaining.RELATIONS,
        # On a hybrid graph, text places an article as firmly as links do.
        "textIsWeak": result.graph.hybrid is None,
        "periods": [] if found is None else periods(found).names,
    }


def _map(result: Clustering, drawn: ArticleMap) -> dict[str, Any]:
    return {
        "circles": np.c_[drawn.positions, drawn.radii].round(2).tolist(),
        "colours": colours.to_hex(drawn.colours),
        "outlines": [[x.round(1).ravel().tolist() for x in curves] for curves in drawn.outlines],
        "ground": colours.GROUND,
        "isSample": len(drawn.rows) < int(result.placed.sum()),
    }


def _cluster_facts(
    result: Clustering, drawn: ArticleMap, level: int, shades: list[str]
) -> list[dict[str, Any]]:
    """Returns, for each cluster of a level, all that is no text of the user's. None is unknown."""
    view, found = overview(result).levels[level], trends(result, level)
    columns: dict[str, Any] = {
        "colour": shades,
        "near": neighbours(view),
        "anchor": _whole_rows(drawn.anchors[level], 2),
    }
    if found is not None:
        columns["growth"] = _whole_rows(np.c_[found.growth, found.low, found.high], 3)
        columns["trend"] = found.verdicts
        if len(shades) <= _MAX_CHARTED:
            columns["shares"] = periods(found).shares.T.round(4).tolist()
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _whole_rows(table: np.ndarray, digits: int) -> list[list[float] | None]:
    """Returns the rounded rows, with None for one that lacks a number."""
    return [row.tolist() if np.isfinite(row).all() else None for row in table.round(digits)]


def _level(view: LevelView, facts: list[dict[str, Any]], width: int) -> list[dict[str, Any]]:
    """Returns one entry for each cluster, without the keys that have nothing to say."""
    entries = []
    for cluster, known in zip(view.clusters, facts, strict=True):
        entry = known | {
            "label": shorten(cluster.label.text, width),
            "tag": shorten(cluster.label.tag, width),
            "size": cluster.size,
            "parent": cluster.parent,
            "stability": cluster.stability and round(cluster.stability, 2),
            "caution": cluster.caution or None,
            "warn": cluster.is_doubtful or None,
            "terms": shorten(", ".join(cluster.label.terms), width // 2) or None,
        }
        entries.append({key: value for key, value in entry.items() if value is not None})
    return entries


def _profiles(result: Clustering, found: Profiles, width: int) -> list[dict[str, Any]]:
    """Returns the leading names, with their shares in the clusters of the top level."""
    places = np.arange(min(len(found.names), MAX_PROFILES))
    impact = np.full(len(found.names), np.nan) if found.impact is None else found.impact
    ranked = np.flatnonzero(np.isfinite(impact))
    places = np.union1d(places, ranked[np.argsort(-impact[ranked], kind="stable")[:_MAX_BY_IMPACT]])
    shares = strongest_entries(summed(result, found.shares[places], 0), colours.NUM_COLOURS, 3)
    return [
        {
            "name": shorten(found.names[n].as_py(), width),
            "articles": int(found.articles[n]),
            "diversity": round(found.diversity[n], 2),
            "impact": mean,
            "shares": entries,
        }
        for n, mean, entries in zip(places, rounded(impact[places], 2), shares, strict=True)
    ]
