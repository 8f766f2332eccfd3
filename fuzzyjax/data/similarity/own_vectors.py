"""The user's own vectors for the text similarity, put in the order of the articles."""

import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fuzzyjax.data.files import numbers, paths, tables
from fuzzyjax.data.files.layout import plain
from fuzzyjax.data.options import Options
from fuzzyjax.data.readers import articles
from fuzzyjax.errors import InputError


def read(
    options: Options, ids: pd.Index, warn: Callable[[str], None]
) -> tuple[np.ndarray, dict[str, int]]:
    """A row per id, all zeros if it has no vector, and the counts of what did not match."""
    source = options["vectors"]
    name = "the vectors" if not isinstance(source, (str, Path)) else str(source)
    if isinstance(source, (str, Path)) and Path(source).suffix.lower() in (".npy", ".npz"):
        given, vectors = _from_numpy(paths.checked(Path(source).expanduser()))
    elif isinstance(source, (str, Path, pd.DataFrame)):
        table = articles.open_table(source, "the vectors", options.get("encoding"), warn)
        given, vectors = _from_table(table)
    else:
        given, vectors = None, np.asarray(source)
    if given is None:
        return vectors, {}
    if vectors.ndim != 2 or len(vectors) != len(given) or not given.is_unique:
        raise InputError(f"{name}: an id is repeated or has no vector; give one vector for each id")
    rows = given.get_indexer(ids)
    if rows.max() < 0:
        raise InputError(
            f"{name}: none of the ids is in the input, whose ids look like {ids[0]!r}; "
            "write the ids the same way in both"
        )
    ordered = vectors[rows]
    ordered[rows < 0] = 0
    return ordered, {
        "vectors for no article of the input": len(given) - int(np.sum(rows >= 0)),
        "articles without a vector": int(np.sum(rows < 0)),
    }


def _from_numpy(path: Path) -> tuple[pd.Index | None, np.ndarray]:
    try:
        loaded = np.load(path, allow_pickle=False)
        if isinstance(loaded, np.ndarray):
            return None, loaded
        with loaded:
            return pd.Index(loaded["ids"].astype(str)), loaded["vectors"]
    except (ValueError, KeyError, EOFError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(
            f"{path}: the vectors cannot be read ({error}); "
            "save them with numpy.savez(path, ids=numpy.array(ids, str), vectors=vectors)"
        ) from None


def _from_table(table: tables.Table) -> tuple[pd.Index, np.ndarray]:
    """The ids are in the column `id`, or else in the first; all other columns hold numbers."""
    names = [plain(name) for name in table.names or ()]
    first = names.index("id") if "id" in names else 0
    others = [column for column in range(table.width) if column != first]
    delimiter = table.layout.delimiter if table.layout else ""
    ids: list[str] = []
    blocks = []
    for piece in table.read([first, *others]) if others else ():
        ids += tables.as_ids(piece.columns[0], piece.place, table.name).to_pylist()
        columns = [
            _stacked(x, table.name)
            if pa.types.is_nested(x.type)
            else numbers.parse(x, piece.place, delimiter)
            for x in piece.columns[1:]
        ]
        blocks.append(np.column_stack(columns))
    if not ids:
        raise InputError(f"{table.name} holds no vectors; give an id and numbers in each row")
    return pd.Index(ids), np.concatenate(blocks)


def _stacked(lists: pa.ChunkedArray, name: str) -> np.ndarray:
    if lists.null_count or len(pc.unique(pc.list_value_length(lists))) != 1:
        raise InputError(f"{name}: the vectors differ in length; give each the same length")
    return pc.list_flatten(lists).to_numpy().reshape(len(lists), -1)
