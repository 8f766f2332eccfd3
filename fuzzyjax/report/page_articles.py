"""The articles that the page holds, and what its script knows about each."""

import itertools
import math
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from fuzzyjax.analysis.clustering import Clustering, memberships_of, summed
from fuzzyjax.analysis.impact import normalised_citations
from fuzzyjax.analysis.lookup import connections, dois, shorten, texts
from fuzzyjax.analysis.overview import overview
from fuzzyjax.analysis.roles import roles
from fuzzyjax.memberships import sparse_rows

MAX_SEARCHED = 60_000
MAX_TEXT = 400
SHOWN_MEMBERSHIPS = 5


def listed_rows(result: Clustering, drawn: np.ndarray, named: np.ndarray) -> np.ndarray:
    """Returns the rows on the map, the central ones, the `named`, and the best connected."""
    central = overview(result).levels[-1].tally.central
    in_turn = [row for rank in itertools.zip_longest(*central) for row in rank if row is not None]
    counts = connections(result.graph, slice(None))
    least = np.partition(counts, -MAX_SEARCHED)[-MAX_SEARCHED] if len(counts) > MAX_SEARCHED else 0
    above, level = np.flatnonzero(counts > least), np.flatnonzero(counts == least)
    best = np.r_[above[np.argsort(-counts[above], kind="stable")], level[:MAX_SEARCHED]]
    return pd.unique(np.r_[drawn, np.array(in_turn, int), named, best])[
        : max(MAX_SEARCHED, len(drawn))
    ]


def article_fields(result: Clustering, rows: np.ndarray, width: int) -> dict[str, Any]:
    """Returns a list for each field, with texts cut to `width`. `shares` has one per level."""
    graph, x = result.graph, memberships_of(result, rows)
    # Once texts must be cut, titles are the last to suffer.
    widths = {"authors": width // 3, "journal": width // 3} if width < MAX_TEXT else {}
    fields: dict[str, list[Any]] = {
        name: [shorten(text, widths.get(name, width)) for text in texts(graph, rows, name)]
        for name in ("id", "title", "authors", "journal", "year", "cited_by", "inputs")
        if name == "id" or name in graph.articles
    }
    # A DOI that was cut short would lead nowhere. One that is the id is written once.
    found = dois(graph, rows)
    if any(found):
        pairs = zip(found, fields["id"], strict=True)
        fields["doi"] = [1 if doi == key else doi * (len(doi) <= 4 * width) for doi, key in pairs]
    if result.placed_by_text is not None:
        fields["byText"] = result.placed_by_text[rows].astype(int).tolist()
    if (impact := normalised_citations(result)) is not None:
        fields["impact"] = rounded(impact[rows], 2)
    found_roles = roles(result)
    fields["role"] = found_roles.role[rows].tolist()
    fields["typicality"] = rounded(found_roles.typicality[rows], 2)
    fields["bridgeScore"] = rounded(found_roles.bridge_score[rows], 2)
    fields["shares"] = [
        strongest_entries(summed(result, x, level), SHOWN_MEMBERSHIPS, percent_digits(result) + 3)
        for level in range(len(overview(result).levels))
    ]
    fields["reason"] = result.stored_unplaced.codes[rows].tolist()
    return fields | {"connections": connections(graph, rows).tolist()}


def percent_digits(result: Clustering) -> int:
    """Returns the decimals of a percentage that show how memberships differ."""
    return round(math.log10(overview(result).gain))


def strongest_entries(x: csr_array, count: int, digits: int) -> list[list[Any]]:
    """Returns each row's `count` largest entries as one list of column, value, column, value..."""
    x = sparse_rows.ranked(x)
    values, ranks = x.data.round(digits), np.arange(x.nnz) - sparse_rows.per_entry(x, x.indptr[:-1])
    x = sparse_rows.select(sparse_rows.with_values(x, values), (ranks < count) & (values != 0))
    flat: list[Any] = [None] * (2 * x.nnz)
    flat[::2], flat[1::2] = x.indices.tolist(), x.data.tolist()
    return [flat[start:stop] for start, stop in itertools.pairwise((2 * x.indptr).tolist())]


def rounded(values: np.ndarray, digits: int) -> list[float | None]:
    """Returns numbers for JSON, which has null in place of NaN."""
    return [x if math.isfinite(x) else None for x in values.astype(float).round(digits).tolist()]
