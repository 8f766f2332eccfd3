"""The data that the report's script works on, as JSON of a bounded size."""

import itertools
import json
import math
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from fuzzyjax.analysis.clustering import Clustering, memberships_of, summed
from fuzzyjax.analysis.lookup import connections, dois, shorten, texts
from fuzzyjax.analysis.overview import LevelView, overview
from fuzzyjax.analysis.profiles import Profiles
from fuzzyjax.analysis.tally import SHARED_RATIO
from fuzzyjax.memberships import sparse_rows
from fuzzyjax.report import colours, table_files
from fuzzyjax.report.article_map import ArticleMap, inner_maps

MAX_SEARCHED = 60_000
MAX_PROFILES = 500

_MAX_TEXT, _LEAST_TEXT = 400, 15
_SHOWN_MEMBERSHIPS = 5
_SHOWN_NEIGHBOURS = 4
_BLOCK_CLUSTERS = 256
# To reach its size in few rounds, the page drops a little more than it must.
_SHRINK = 0.95


def page_data(
    result: Clustering, top: ArticleMap, profiles: dict[str, Profiles], max_bytes: int
) -> tuple[str, int]:
    """The JSON, and how many articles it lists. Those of the top map come first, in its order.

    To fit `max_bytes` it lists fewer of those that are on no map, and then cuts texts shorter.
    """
    maps = [[top], *inner_maps(result)]
    drawn = pd.Index(pd.unique(np.concatenate([x.rows for x in itertools.chain(*maps)])))
    rows, width = _listed(result, drawn.to_numpy()), _MAX_TEXT
    fixed = _settings(result) | {"maps": [[_map(x, drawn) for x in level] for level in maps]}
    fixed["bridges"] = drawn.get_indexer(overview(result).levels[0].tally.bridges).tolist()
    levels = overview(result).levels
    near = [neighbours(view) for view in levels]
    while True:
        articles = _articles(result, rows, width)
        data = fixed | {
            "articles": articles,
            "levels": [_level(*level, width) for level in zip(levels, near, strict=True)],
            "profiles": {kind: _profiles(result, x, width) for kind, x in profiles.items()},
            "partial": len(rows) < result.graph.num_nodes,
        }
        text = _encode(data)
        excess = _size(text) - max_bytes
        if excess <= 0 or (len(rows) == len(drawn) and width <= _LEAST_TEXT):
            return text, len(rows)
        if len(rows) > len(drawn):
            kept = _SHRINK * (1 - excess / _size(_encode(articles)))
            rows = rows[: max(int(kept * len(rows)), len(drawn))]
        else:
            width = 2 * width // 3


def percent_digits(result: Clustering) -> int:
    """The decimals of a percentage that show how memberships differ."""
    return round(math.log10(overview(result).gain))


def strongest_entries(x: csr_array, count: int, digits: int) -> list[list[Any]]:
    """For each row, its `count` largest entries as one list of column, value, column, value..."""
    x, found = sparse_rows.ranked(x), []
    for start, stop in itertools.pairwise(x.indptr.tolist()):
        part = slice(start, min(stop, start + count))
        values = [round(value, digits) for value in x.data[part].tolist()]
        entries = zip(x.indices[part].tolist(), values, strict=True)
        found.append([item for entry in entries if entry[1] for item in entry])
    return found


def neighbours(view: LevelView) -> list[list[Any]]:
    """For each cluster, the others in which its articles have the highest mean membership."""
    found = []
    for start in range(0, len(view.clusters), _BLOCK_CLUSTERS):
        rows = view.tally.overlap[start : start + _BLOCK_CLUSTERS]
        others = rows.data * (rows.indices != start + sparse_rows.entry_rows(rows))
        rows = csr_array((others, rows.indices, rows.indptr), rows.shape)
        found += strongest_entries(rows, _SHOWN_NEIGHBOURS, 3)
    return found


def _encode(data: Any) -> str:
    """Without a "<", nothing in the data can end its script element."""
    return json.dumps(data, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")


def _size(text: str) -> int:
    return len(text.encode(errors="replace"))


def _listed(result: Clustering, drawn: np.ndarray) -> np.ndarray:
    """The rows on the maps, each cluster's central articles, and the best connected others."""
    central = overview(result).levels[-1].tally.central
    in_turn = [row for rank in itertools.zip_longest(*central) for row in rank if row is not None]
    counts = connections(result.graph, slice(None))
    least = np.partition(counts, -MAX_SEARCHED)[-MAX_SEARCHED] if len(counts) > MAX_SEARCHED else 0
    above, level = np.flatnonzero(counts > least), np.flatnonzero(counts == least)
    best = np.r_[above[np.argsort(-counts[above], kind="stable")], level[:MAX_SEARCHED]]
    return pd.unique(np.r_[drawn, np.array(in_turn, int), best])[: max(MAX_SEARCHED, len(drawn))]


def _settings(result: Clustering) -> dict[str, Any]:
    return {
        "palette": colours.to_hex(colours.palette(colours.NUM_COLOURS)),
        "digits": percent_digits(result),
        "gain": overview(result).gain,
        "sharedRatio": SHARED_RATIO,
        "formula": table_files.FORMULA,
        "number": table_files.NUMBER,
        "reasons": [str(reason) for reason in result.stored_unplaced.categories],
    }


def _map(drawn: ArticleMap, listed: pd.Index) -> dict[str, Any]:
    return {
        "clusters": drawn.clusters.tolist(),
        "articles": listed.get_indexer(drawn.rows).tolist(),
        "circles": np.c_[drawn.positions, drawn.radii].round(1).tolist(),
        "colours": colours.to_hex(drawn.colours),
        "discs": drawn.discs.round(1).tolist(),
        "links": np.c_[drawn.links.row, drawn.links.col].tolist(),
    }


def _level(view: LevelView, nearest: list[list[Any]], width: int) -> list[dict[str, Any]]:
    """One entry for each cluster, without the keys that have nothing to say."""
    entries = []
    for cluster, near in zip(view.clusters, nearest, strict=True):
        optional = {
            "parent": cluster.parent,
            "stability": cluster.stability and round(cluster.stability, 2),
            "caution": cluster.caution or None,
            "warn": cluster.is_unstable or cluster.is_fragmented or None,
            "terms": shorten(", ".join(cluster.label.terms), width // 2) or None,
        }
        entry = {"label": shorten(cluster.label.text, width), "size": cluster.size, "near": near}
        entry["tag"] = shorten(cluster.label.tag, width)
        entries.append(entry | {key: x for key, x in optional.items() if x is not None})
    return entries


def _articles(result: Clustering, rows: np.ndarray, width: int) -> dict[str, Any]:
    """One list for each field. `shares` has one for each level."""
    graph, x = result.graph, memberships_of(result, rows)
    # Once texts must be cut, titles are the last to suffer.
    widths = {"authors": width // 3, "journal": width // 3} if width < _MAX_TEXT else {}
    fields: dict[str, list[Any]] = {
        name: [shorten(text, widths.get(name, width)) for text in texts(graph, rows, name)]
        for name in ("id", "title", "authors", "journal", "year", "cited_by")
        if name == "id" or name in graph.articles
    }
    # A DOI that was cut short would lead nowhere. One that is the id is written once.
    found = dois(graph, rows)
    if any(found):
        pairs = zip(found, fields["id"], strict=True)
        fields["doi"] = [1 if doi == key else doi * (len(doi) <= 4 * width) for doi, key in pairs]
    if result.placed_by_text is not None:
        fields["byText"] = result.placed_by_text[rows].astype(int).tolist()
    fields["shares"] = [
        strongest_entries(summed(result, x, level), _SHOWN_MEMBERSHIPS, percent_digits(result) + 3)
        for level in range(len(overview(result).levels))
    ]
    fields["reason"] = result.stored_unplaced.codes[rows].tolist()
    return fields | {"connections": connections(graph, rows).tolist()}


def _profiles(result: Clustering, found: Profiles, width: int) -> list[dict[str, Any]]:
    """The names with the most articles, and their shares in the clusters of the top level."""
    top = summed(result, found.shares[:MAX_PROFILES], 0)
    return [
        {
            "name": shorten(found.names[n].as_py(), width),
            "articles": int(found.articles[n]),
            "diversity": round(found.diversity[n], 2),
            "shares": entries,
        }
        for n, entries in enumerate(strongest_entries(top, colours.NUM_COLOURS, 3))
    ]
