"""Facts about a few of a graph's articles, read without touching the others."""

import re
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from fuzzyjax.graph.graph import Graph

DOI = r"10\.\d{4,9}/\S{1,200}"

_CONTROLS = re.compile(r"[\x00-\x20\x7f-\x9f\u2028-\u202e\ufffe\uffff]+")


def texts(graph: Graph, rows: np.ndarray, field: str) -> list[str]:
    """The articles' "id" or another column, with "" where it is not known."""
    if field != "id" and field not in graph.articles.columns:
        return [""] * len(rows)
    column = (graph.ids if field == "id" else graph.articles[field]).array
    cells: Any
    if isinstance(column, pd.arrays.ArrowExtensionArray):
        # Arrow's own `take` would first copy the whole column, which may be a mapped file.
        whole = pa.array(column)
        cells = [whole[row].as_py() for row in rows.tolist()]
    else:
        cells = column[rows].astype(object)
    return [cell if isinstance(cell, str) else "" if pd.isna(cell) else str(cell) for cell in cells]


def text_column(values: pd.Series | pd.Index) -> pa.Array:
    """Any column as Arrow text, with its missing values kept."""
    if values.dtype == object:
        values = values.map(str, na_action="ignore")
    text = pa.array(values.array, from_pandas=True).cast(pa.large_string())
    return text.combine_chunks() if isinstance(text, pa.ChunkedArray) else text


def names(graph: Graph, rows: np.ndarray) -> list[str]:
    """The title of each article, or else its id."""
    pairs = zip(texts(graph, rows, "title"), texts(graph, rows, "id"), strict=True)
    return [title or key for title, key in pairs]


def dois(graph: Graph, rows: np.ndarray) -> list[str]:
    """The DOI of each article, which may be its id, or "" if it has no well-formed one."""
    pairs = zip(texts(graph, rows, "doi"), texts(graph, rows, "id"), strict=True)
    found = (doi or key for doi, key in pairs)
    return [doi if re.fullmatch(DOI, doi) and doi.isprintable() else "" for doi in found]


def connections(graph: Graph, rows: np.ndarray | slice) -> np.ndarray:
    """The number of links of each article and, under coupling, of the works it is coupled by.

    On a hybrid graph these are its real links, and not its neighbours in words.
    """
    if graph.hybrid is not None:
        return np.diff(graph.hybrid.real_links.offsets)[rows]
    counts = graph.links.offsets[1:][rows] - graph.links.offsets[:-1][rows]
    if graph.factor is not None:
        counts += graph.factor.offsets[1:][rows] - graph.factor.offsets[:-1][rows]
    return np.asarray(counts)


def shorten(text: str, width: int) -> str:
    """One line of at most `width` characters, with no control character."""
    line = text[: width + 1]
    line = (line if line.isprintable() else _CONTROLS.sub(" ", line)).strip()
    return line if len(text) <= width else line[: width - 1].rstrip() + "…"
