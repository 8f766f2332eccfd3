"""Reads `--init=FILE`: a table of ids with hard labels, or with memberships."""

import re
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from fuzzyjax.data.files import tables
from fuzzyjax.data.readers import articles
from fuzzyjax.errors import ClusteringWarning, InputError
from fuzzyjax.graph.graph import Graph

_LABEL_COLUMNS = ("cluster", "community", "class", "label")


def read(path: Path, graph: Graph) -> np.ndarray:
    """N labels or N x C memberships, in the graph's order, as `fit` takes them.

    The columns cluster_1, cluster_2, ... are memberships. Otherwise the label is in the column
    cluster, community, class or label, or else in the only column beside the ids. A table with one
    membership to a row gives each article's strongest cluster as its label.
    """
    table, ids = _cells(path), graph.ids.astype(str)
    if {"cluster", "membership", "rank"} <= set(table):
        table = table[table["rank"].isna() | (table["rank"] == "1")]
    if repeated := table.index[table.index.duplicated()].tolist():
        raise InputError(f"{path}: the id {repeated[0]!r} has two rows; give each article one")
    # memberships.csv puts an apostrophe before an id that a spreadsheet would run as a formula.
    table.index = table.index.where(table.index.isin(ids), table.index.str.removeprefix("'"))
    known = table.index.isin(ids) & ~table.index.duplicated()
    if not known.any():
        raise InputError(f"{path}: none of its ids is in the input, whose ids look like {ids[0]!r}")
    if unknown := int((~known).sum()):
        message = f"{path}: {unknown:,} ids are not in the input, and were left out of the start"
        warnings.warn(message, ClusteringWarning, stacklevel=2)
    table = table[known].reindex(ids)
    if soft := [name for name in table if re.fullmatch(r"cluster_\d+", name)]:
        return _memberships(table[soft], path)
    named = [name for name in _LABEL_COLUMNS if name in table] or list(table)
    if not named or (len(named) > 1 and named[0] not in _LABEL_COLUMNS):
        raise InputError(f"{path}: cannot tell which column holds the labels; name it cluster")
    return table[named[0]].to_numpy(object)


def _cells(path: Path) -> pd.DataFrame:
    """The table as text, indexed by its column `id` or else by its first."""
    table = articles.open_table(path, "the start", None, warnings.warn)
    names = [str(x).strip().lower() for x in table.names or range(table.width)]
    pieces = [
        pd.DataFrame({k: tables.as_text(x, table.name).to_pandas() for k, x in enumerate(columns)})
        for columns, _ in table.read(range(table.width))
    ]
    if not pieces or len(set(names)) < len(names):
        raise InputError(f"{path} has no rows, or a repeated column; give an id and a label a row")
    cells = pd.concat(pieces).apply(lambda x: x.str.strip()).set_axis(names, axis=1)
    return cells.set_index("id" if "id" in names else names[0]).replace("", None)


def _memberships(cells: pd.DataFrame, path: Path) -> np.ndarray:
    """An article without any number starts uniform."""
    try:
        x = cells.replace(",", ".", regex=True).to_numpy(np.float64, na_value=np.nan, copy=True)
    except ValueError as error:
        raise InputError(f"{path}: a membership is not a number ({error})") from None
    x[np.isnan(x).all(axis=1)] = 1 / x.shape[1]
    return x
