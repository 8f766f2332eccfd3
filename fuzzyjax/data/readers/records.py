"""The contract of a reader: it is given `Source`s and a `Workspace`, and yields `Records`.

The reader of a bibliographic database yields `publication.Publication`s instead, as they can only
be linked once all files have been read.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import duckdb
import pyarrow as pa

from fuzzyjax.data.files.database import Database
from fuzzyjax.data.files.decoding import File
from fuzzyjax.data.files.tables import Table
from fuzzyjax.data.options import Options

# What can be known of an article. Lists are text, joined by "; ".
FIELDS: tuple[str, ...] = ("title", "year", "authors", "journal", "abstract", "keywords")
FIELDS += ("doi", "cited_by", "institutions", "countries")
FIELDS_FOR_CLEANING = ("language", "type", "categories", "retracted", "xpac")


class Source(NamedTuple):
    """An input file, with its table if it is in a format of tables."""

    file: File
    table: Table | None = None


class Workspace(NamedTuple):
    """The user's options, and a folder and a database for a reader's intermediate results.

    Attributes:
      tracks_inputs: Whether to yield the `origins` of the articles.
    """

    options: Options
    folder: Path
    db: Database
    tracks_inputs: bool = False


class Records(NamedTuple):
    """Part of an input. A large input is yielded in many parts, and any field may be left out.

    Attributes:
      articles: The text column `id` and any fields. An input that has them lists all of its
        articles, so any other cited id is a work outside it. With a column `key`, references name
        that number and not the id. With a column `position`, the articles keep that order.
      references: The columns `citing` and `cited`, and the number `weight` if weighted.
      unlinked: Ids that are articles although no reference may name them.
      metadata: The column `id` and any fields, all as text, to be joined to the articles.
      origins: The columns `id` and `input`, where the workspace tracks the inputs.
      counts: What the reader merged, matched or dropped, by a phrase that users can read.
      notes: The choices that it made.
      is_directed: Whether the input says which end of a link is the citing one.
      numbered: The ids 1 to `numbered` are articles, linked or not.
      format: A more exact name for the format, if reading has revealed one.
    """

    articles: pa.Table | duckdb.DuckDBPyRelation | None = None
    references: pa.Table | None = None
    unlinked: pa.ChunkedArray | None = None
    metadata: pa.Table | None = None
    origins: pa.Table | None = None
    counts: Mapping[str, int] = {}
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    is_directed: bool = True
    numbered: int = 0
    format: str | None = None


def origins(ids: pa.ChunkedArray, inputs: Sequence[str]) -> Records:
    """Says that the articles with these ids came from each of `inputs`."""
    distinct = ids.unique().cast(pa.string())
    pairs = [pa.table({"id": distinct, "input": pa.repeat(x, len(distinct))}) for x in inputs]
    return Records(origins=pa.concat_tables(pairs))
