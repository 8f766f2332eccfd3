"""The tables of memberships and of clusters. Clusters and levels are numbered from 1 in them."""

import itertools
import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from scipy.sparse import csr_array

from fuzzyjax.analysis import roles
from fuzzyjax.analysis.clustering import Clustering, blocks, is_wide, median_lead, memberships_of
from fuzzyjax.analysis.impact import normalised_citations
from fuzzyjax.analysis.lookup import DOI, dois, names, text_column, texts
from fuzzyjax.analysis.overview import labels_by_level, overview
from fuzzyjax.analysis.trends import trends
from fuzzyjax.memberships import sparse_rows

_LEAST_DECIMALS = 8
# Closer to uniform than this, memberships are written unrounded.
_LEAST_ROUNDED_LEAD = 1e-7
_IDS_TRIED_AS_DOIS = 100


def membership_blocks(result: Clustering, digits: int | None = None) -> Iterator[pa.Table]:
    """The table of memberships in pieces, rounded to `digits` if given.

    If `is_wide`, it has a row for each article and a column for each cluster. Otherwise it has a
    row for each membership. An unplaced article has one row, with a reason and no numbers.
    """
    labels = pa.array(labels_by_level(result)[-1], pa.large_string())
    # A block may hold a few times more zeros than it may hold memberships.
    for rows in blocks(result, result.num_clusters // 4 + 4 if is_wide(result) else None):
        x = memberships_of(result, rows)
        articles = _article_table(result, rows, x, digits)
        if is_wide(result):
            clusters, columns = _wide_columns(x, digits)
            columns = {"bridgeness": articles["bridgeness"]} | columns
        else:
            owners, clusters, columns = _long_columns(x, digits)
            articles = articles.take(owners)
        table = {"id": None, "cluster": _numbers_from_one(clusters), **columns}
        table |= dict(zip(articles.column_names, articles.columns, strict=True))
        after_reason = list(table).index("reason") + 1
        yield pa.table(table).add_column(after_reason, "label", _coded(clusters, labels))


def num_membership_rows(result: Clustering) -> int:
    """The number of rows of the table of memberships, at most."""
    if is_wide(result):
        return result.graph.num_nodes
    return result.sparse_memberships.nnz + int((~result.placed).sum())


def cluster_table(result: Clustering) -> pa.Table:
    """One row for each cluster of each level, the coarsest level first."""
    levels = [_cluster_columns(result, level) for level in range(len(overview(result).levels))]
    cells = {name: [cell for level in levels for cell in level[name]] for name in levels[0]}
    return pa.table({name: pa.array(x, from_pandas=True) for name, x in cells.items()})


def to_frame(pieces: Iterable[pa.Table]) -> pd.DataFrame:
    """Joins pieces of a table. Text is plain text, and whole numbers stay whole beside gaps."""
    table = pa.concat_tables(pieces)
    frame = table.to_pandas()
    for name, column in zip(table.column_names, table.columns, strict=True):
        if pa.types.is_dictionary(column.type):
            frame[name] = column.cast(pa.large_string()).to_pandas()
        elif pa.types.is_integer(column.type) and name not in ("id", "size"):
            frame[name] = frame[name].astype("Int64")
    return frame


def decimals(result: Clustering) -> int | None:
    """Eight, one more for each power of ten that a typical row is closer to uniform, or all."""
    lead = median_lead(result)
    return _LEAST_DECIMALS + math.floor(-math.log10(lead)) if lead > _LEAST_ROUNDED_LEAD else None


def _cluster_columns(result: Clustering, level: int) -> dict[str, list[Any]]:
    """Returns one level's part of the table of clusters."""
    levels = overview(result).levels
    clusters, sums = levels[level]
    central = np.concatenate(sums.central)
    spans = list(itertools.pairwise(np.cumsum([0, *map(len, sums.central)])))
    titles, ids = names(result.graph, central), texts(result.graph, central, "id")
    columns: dict[str, list[Any]] = {
        "cluster": list(range(1, len(clusters) + 1)),
        "label": [x.label.text for x in clusters],
        "size": [x.size for x in clusters],
        "fuzzy_size": sums.fuzzy_sizes.round(4).tolist(),
        "top_terms": ["; ".join(x.label.terms) for x in clusters],
        "central_articles": [" | ".join(titles[start:stop]) for start, stop in spans],
        "central_ids": [" | ".join(ids[start:stop]) for start, stop in spans],
        "stability": np.array([x.stability for x in clusters], float).round(4).tolist(),
        "caution": [x.caution for x in clusters],
    }
    if len(levels) > 1:
        columns["level"] = [level + 1] * len(clusters)
        columns["parent"] = [None if x.parent is None else x.parent + 1 for x in clusters]
    if result.options.get("placement") and "summed_from" not in result.options:
        for name in ("before", "added"):
            counts = result.options["placement"][name]
            columns[name] = counts if level + 1 == len(levels) else [None] * len(clusters)
    if (found := trends(result, level)) and len(found.years) > 1:
        rates = {"growth": found.growth, "growth_low": found.low, "growth_high": found.high}
        columns |= {name: values.round(6).tolist() for name, values in rates.items()}
        columns["trend"] = found.verdicts
    return columns


def _wide_columns(x: csr_array, digits: int | None) -> tuple[np.ndarray, dict[str, pa.Array]]:
    """Each row's strongest cluster, and a column for each cluster."""
    strongest = sparse_rows.leaders(x).first
    dense = x.toarray(order="F").T
    columns = (_rounded(column, digits, strongest < 0) for column in dense)
    return strongest, {f"cluster_{k}": column for k, column in enumerate(columns, 1)}


def _long_columns(
    x: csr_array, digits: int | None
) -> tuple[np.ndarray, np.ndarray, dict[str, pa.Array]]:
    """For each membership, an article's strongest first: its row of `x`, cluster, size and rank."""
    x, lengths = sparse_rows.ranked(x), np.diff(x.indptr)
    gaps = x.indptr[:-1][lengths == 0]
    clusters, values = np.insert(x.indices, gaps, -1), np.insert(x.data, gaps, 0)
    lengths = np.maximum(lengths, 1)
    owners = np.repeat(np.arange(len(lengths)), lengths)
    ranks = np.arange(len(owners)) - (lengths.cumsum() - lengths)[owners]
    columns = {
        "membership": _rounded(values, digits, clusters < 0),
        "rank": _numbers_from_one(np.where(clusters < 0, -1, ranks)),
    }
    return owners, clusters, columns


def _article_table(result: Clustering, rows: slice, x: csr_array, digits: int | None) -> pa.Table:
    """The columns that describe an article, and not one of its memberships."""
    articles, reasons = result.graph.articles.iloc[rows], result.stored_unplaced
    unplaced = reasons.codes[rows] >= 0
    by_text = 0 if result.placed_by_text is None else result.placed_by_text[rows]
    has_integer_ids = pd.api.types.is_integer_dtype(articles.index)
    columns = {
        "id": pa.array(articles.index) if has_integer_ids else text_column(articles.index),
        "bridgeness": _rounded(sparse_rows.bridgeness(x), digits, unplaced),
        **_known_columns(articles, "title", "year"),
        "reason": _coded(reasons.codes[rows], reasons.categories),
        "placed_by": _coded(np.where(unplaced, -1, by_text), ["links", "text"]),
    }
    if len(levels := overview(result).levels) > 1:
        for number, level in enumerate(levels, 1):
            columns[f"level_{number}"] = _numbers_from_one(level.tally.strongest[rows])
    first_rows = np.arange(min(result.graph.num_nodes, _IDS_TRIED_AS_DOIS))
    if "doi" not in articles and any(dois(result.graph, first_rows)):
        is_doi = pc.match_substring_regex(columns["id"], f"^{DOI}$")
        columns["doi"] = pc.if_else(is_doi, columns["id"], None)
    columns |= _known_columns(articles, "doi", "authors", "journal", "cited_by")
    found = roles.roles(result)
    for name in ("typicality", "bridge_score"):
        columns[name] = _rounded(getattr(found, name)[rows], None, unplaced)
    columns["role"] = _coded(found.role[rows], roles.NAMES)
    if (scores := normalised_citations(result)) is not None:
        columns["normalised_citations"] = _rounded(scores[rows], digits, np.isnan(scores[rows]))
    return pa.table(columns)


def _known_columns(articles: pd.DataFrame, *wanted: str) -> dict[str, pa.Array]:
    return {
        name: pa.array(articles[name].array, from_pandas=True).cast(pa.int64())
        if name in ("year", "cited_by")
        else text_column(articles[name])
        for name in wanted
        if name in articles
    }


def _rounded(values: np.ndarray, digits: int | None, is_missing: np.ndarray) -> pa.Array:
    values = values if digits is None else values.round(digits)
    return pa.array(values, mask=is_missing if is_missing.any() else None)


def _numbers_from_one(numbers: np.ndarray) -> pa.Array:
    """Counts from 1 in place of 0, with a gap for -1."""
    return pa.array(numbers.astype(np.int32) + 1, mask=numbers < 0)


def _coded(codes: np.ndarray, values: Any) -> pa.Array:
    """The text `values[code]` for each code, with a gap for -1, and without copies of the text."""
    indices = pa.array(codes.astype(np.int32), mask=codes < 0)
    return pa.DictionaryArray.from_arrays(indices, pa.array(values, pa.large_string()))
