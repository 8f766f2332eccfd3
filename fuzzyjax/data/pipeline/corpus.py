"""Holds what the readers yield, in a database and in temporary files."""

import collections
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from fuzzyjax.data.files.database import sql_paths
from fuzzyjax.data.files.tables import as_integers
from fuzzyjax.data.readers.records import Records, Workspace


class Corpus:
    """All the records of one input. The articles are the table `articles` of `db`.

    Attributes:
      name: What to call the input in messages.
      parts: Parquet files of references, with the columns `citing`, `cited` and `weight`.
      unlinked: Ids that are articles although no reference may name them.
      origins: Pairs of an `id` and the `input` that it came from.
      is_closed: Whether `articles` is complete, so that any other cited id is an outside work.
      is_bibliographic: Whether the references come from the records of a database.
      has_spellings: Whether the table `spellings` replaces some ids in the references.
      largest: The largest id in the references if they are all whole numbers, and else None.
    """

    def __init__(self, workspace: Workspace) -> None:
        self.options, self.folder, self.db, _ = workspace
        self.name, self.format = "the input", ""
        self.parts: list[Path] = []
        self.unlinked: list[pa.ChunkedArray] = []
        self.origins: list[pa.Table] = []
        self.num_files = self.num_references = self.numbered = 0
        self.has_articles = self.is_closed = self.is_weighted = False
        self.is_bibliographic = self.has_spellings = False
        self.is_directed = True
        self.largest: int | None = 0
        self.counts: collections.Counter[str] = collections.Counter()
        self.notes: list[str] = []
        self.warnings: list[str] = []

    def add(self, records: Records) -> None:
        """Takes in all of `records` but their metadata, which is joined later."""
        self.counts += collections.Counter(records.counts)
        self.notes += records.notes
        self.warnings += records.warnings
        self.is_directed &= records.is_directed
        self.numbered = max(self.numbered, records.numbered)
        self.format = records.format or self.format
        if records.origins:
            self.origins.append(records.origins)
        if records.unlinked:
            self.unlinked.append(records.unlinked.cast(pa.string()))
        if records.references:
            self._add_references(records.references)
        if (articles := records.articles) is not None:
            rows = self.db.from_arrow(articles) if isinstance(articles, pa.Table) else articles
            (rows.insert_into if self.has_articles else rows.create)("articles")
            self.has_articles = self.is_closed = True

    def columns(self) -> list[str]:
        return self.db.sql("FROM articles").columns if self.has_articles else []

    def references(self, kind: str) -> str:
        """The query for all references, with ids of the SQL type `kind`."""
        source = "(SELECT 0 AS citing, 0 AS cited WHERE false)"
        if self.parts:
            paths = sql_paths(self.parts)
            source = f"read_parquet({paths}, union_by_name = true, hive_partitioning = false)"
        weight = ", coalesce(weight, 1) AS weight" if self.is_weighted else ""
        query = f"SELECT citing::{kind} AS citing, cited::{kind} AS cited{weight} FROM {source}"
        if not self.has_spellings:
            return query
        return f"""SELECT r.*
                REPLACE (coalesce(a.id, citing) AS citing, coalesce(b.id, cited) AS cited)
            FROM ({query}) r LEFT JOIN spellings a ON citing = a.spelling
            LEFT JOIN spellings b ON cited = b.spelling"""

    def _add_references(self, references: pa.Table) -> None:
        """Stores references. Their ids are text or whole numbers, and none is missing."""
        citing, cited = references["citing"], references["cited"]
        ends = [as_integers(citing), as_integers(cited)]
        if self.largest is None or ends[0] is None or ends[1] is None:
            self.largest, kind = None, pa.string()
            ends = [citing, cited]
        else:
            self.largest = max(self.largest, *(pc.max(end).as_py() for end in ends))
            kind = pa.int32() if self.largest < 2**31 else pa.int64()
        table = pa.table([pc.cast(end, kind) for end in ends], ["citing", "cited"])
        if "weight" in references.column_names:
            table = table.append_column("weight", references["weight"].cast(pa.float32()))
            self.is_weighted = True
        self.parts.append(self.folder / f"references-{len(self.parts)}.parquet")
        codec = "snappy" if self.largest is None else "none"
        pq.write_table(
            table, self.parts[-1], use_dictionary=False, write_statistics=False, compression=codec
        )
        self.num_references += len(table)
