"""The tables of memberships and of clusters, and CSV that is safe to open in a spreadsheet."""

import codecs
import itertools
import math
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
import pyarrow.parquet

from fuzzyjax.analysis.clustering import Clustering
from fuzzyjax.analysis.lookup import names, texts
from fuzzyjax.analysis.overview import median_lead, overview

# With the header, this is the most that an Excel sheet holds.
MAX_CSV_ROWS = 1_048_575

_BLOCK_CELLS = 1 << 21
_FORMULA = r"^(['\s]*[=+\-@]|[\t\r])"
_NUMBER = r"^[+-]?\d+(\.\d+)?$"


def membership_table(
    result: Clustering, rows: slice = slice(None), digits: int | None = None
) -> pa.Table:
    """One row per article. An unplaced article has a reason and no numbers."""
    articles, reasons = result.graph.articles.iloc[rows], result.unplaced[rows]
    x, unplaced = result.memberships[rows], reasons.codes >= 0

    def numbers(values: np.ndarray) -> pa.Array:
        return pa.array(values if digits is None else values.round(digits), mask=unplaced)

    integer_ids = pd.api.types.is_integer_dtype(articles.index)
    columns = {
        "id": pa.array(articles.index) if integer_ids else _text(articles.index),
        "cluster": pa.array(x.argmax(axis=1).astype(np.int32) + 1, mask=unplaced),
        "bridgeness": numbers(bridgeness(x)),
        **{f"cluster_{k}": numbers(column) for k, column in enumerate(x.T.copy(), 1)},
    }
    if "title" in articles:
        columns["title"] = _text(articles["title"])
    if "year" in articles:
        columns["year"] = pa.array(articles["year"].array, from_pandas=True).cast(pa.int64())
    columns["reason"] = _text(reasons.categories).take(pa.array(reasons.codes, mask=~unplaced))
    return pa.table(columns)


def bridgeness(x: np.ndarray) -> np.ndarray:
    """See `measures.bridgeness`."""
    width = x.shape[1]
    centred = x - 1 / width
    distance = np.sqrt(width / (width - 1) * np.einsum("ik,ik->i", centred, centred))
    return np.clip(1 - distance, 0, 1)


def cluster_table(result: Clustering) -> pa.Table:
    """One row per cluster."""
    graph = result.graph
    rows = [
        {
            "cluster": number,
            "label": cluster.label,
            "size": cluster.size,
            "fuzzy_size": round(cluster.fuzzy_size, 4),
            "top_terms": "; ".join(cluster.terms),
            "central_articles": " | ".join(names(graph, cluster.central)),
            "central_ids": " | ".join(texts(graph, cluster.central, "id")),
        }
        for number, cluster in enumerate(overview(result).clusters, 1)
    ]
    return pa.Table.from_pylist(rows)


def decimals(result: Clustering) -> int | None:
    """Eight, one more for each power of ten that a typical row is closer to uniform, or all."""
    lead = median_lead(result)
    return 8 + math.floor(-math.log10(lead)) if lead > 1e-7 else None


def _text(values: pd.Series | pd.Index) -> pa.Array:
    """Any column as Arrow text, with its missing values kept."""
    if values.dtype == object:
        values = values.map(str, na_action="ignore")
    return pa.array(values.array, from_pandas=True).cast(pa.large_string())


def write_memberships(result: Clustering, directory: Path) -> None:
    """Writes memberships.csv or, past `MAX_CSV_ROWS` articles, memberships.parquet."""
    if result.graph.num_nodes <= MAX_CSV_ROWS:
        write_csv(_blocks(result, decimals(result)), directory / "memberships.csv")
        return
    blocks = _blocks(result, None)
    first = next(blocks)
    with pyarrow.parquet.ParquetWriter(
        directory / "memberships.parquet", first.schema, use_dictionary=["cluster", "reason"]
    ) as writer:
        for block in itertools.chain([first], blocks):
            writer.write_table(block)


def write_csv(blocks: Iterable[pa.Table], path: Path) -> None:
    """Writes UTF-8 behind the mark that Excel needs, with no cell that would run as a formula."""
    options = pyarrow.csv.WriteOptions(include_header=False, batch_size=1 << 14)
    with path.open("wb") as file:
        for number, block in enumerate(blocks):
            if number == 0:
                file.write(codecs.BOM_UTF8 + ",".join(block.column_names).encode() + b"\n")
            safe = pa.table([_defuse(column) for column in block.columns], block.column_names)
            pyarrow.csv.write_csv(safe, file, options)


def _defuse(column: pa.ChunkedArray) -> pa.ChunkedArray:
    if column.type not in (pa.string(), pa.large_string()):
        return column
    formula = pc.match_substring_regex(column, _FORMULA)
    if not pc.any(formula).as_py():
        return column
    formula = pc.and_not(formula, pc.match_substring_regex(column, _NUMBER))
    return pc.if_else(formula, pc.utf8_replace_slice(column, 0, 0, "'"), column)


def _blocks(result: Clustering, digits: int | None) -> Iterator[pa.Table]:
    height, width = result.memberships.shape
    step = max(_BLOCK_CELLS // width, 1)
    for start in range(0, height, step):
        yield membership_table(result, slice(start, start + step), digits)
