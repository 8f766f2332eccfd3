"""Where readers put what they read: a temporary folder, a database and the account."""

import functools
import logging
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from fuzzyjax.data.options import Options

if TYPE_CHECKING:
    import duckdb

LOG = logging.getLogger("fuzzyjax.data")
MAX_ARTICLES = 2**31 - 1
FIELDS = {
    "title": "VARCHAR",
    "year": "INTEGER",
    "authors": "VARCHAR",
    "journal": "VARCHAR",
    "abstract": "VARCHAR",
    "keywords": "VARCHAR",
    "language": "VARCHAR",
    "type": "VARCHAR",
    "categories": "VARCHAR",
    "retracted": "BOOLEAN",
}


class Intake:
    """One input on its way to a graph.

    Articles are the table `articles` of `db`, with the column `id` and any of `FIELDS`.
    References name an article by its `key` where there is such a column, and else by its `id`.

    Attributes:
      parts: Parquet files of references, with the columns `citing`, `cited` and `weight`.
      has_articles: Whether `articles` exists.
      is_closed: Whether `articles` is complete, so that any other cited id is an outside work.
      is_directed: Whether it is known which end of a reference is the citing one.
      is_ordered: Whether `articles` has a column `position` that gives the order of the rows.
      numbered: The ids 1 to `numbered` are articles, linked or not.
      largest: The largest id in the references if they are all whole numbers, and else None.
      counts: What the readers merged, matched or dropped.
    """

    def __init__(self, folder: Path, options: Options) -> None:
        self.folder, self.options = folder, options
        self.name, self.format, self.num_files = "the input", "", 0
        self.parts: list[Path] = []
        self.num_references = self.numbered = 0
        self.has_articles = self.is_closed = self.is_ordered = self.is_weighted = False
        self.is_directed = True
        self.largest: int | None = 0
        self.counts: dict[str, int] = {}
        self.notes: list[str] = []
        self.warnings: list[str] = []

    @functools.cached_property
    def db(self) -> "duckdb.DuckDBPyConnection":
        """A DuckDB database that spills to the folder."""
        import duckdb

        settings: dict[str, Any] = {
            "memory_limit": f"{max(self.options.memory // 2, 1 << 28)}B",
            "temp_directory": str(self.folder / "spill"),
            "preserve_insertion_order": False,
            "autoinstall_known_extensions": False,
        }
        db = duckdb.connect(config=settings)
        # Each thread needs buffers of its own, so a small budget cannot feed a large machine.
        query = "SELECT current_setting('threads'), current_setting('enable_progress_bar')"
        threads, has_bar = db.execute(query).fetchall()[0]
        db.execute(f"SET threads = {max(1, min(threads, self.options.memory >> 29))}")
        # In a notebook without ipywidgets the bar is off, and DuckDB refuses to set it at all.
        if has_bar:
            db.execute("SET enable_progress_bar = false")
        return db

    def close(self) -> None:
        """Frees the database's memory and files."""
        if "db" in vars(self):
            vars(self).pop("db").close()

    def count(self, what: str, number: int) -> None:
        if number:
            self.counts[what] = self.counts.get(what, 0) + int(number)

    def note(self, text: str) -> None:
        """Records a choice that a reader made."""
        if text not in self.notes:
            self.notes.append(text)

    def scalar(self, query: str, *parameters: Any) -> Any:
        return self.db.execute(query, parameters).fetchall()[0][0]

    def columns(self, relation: str = "articles") -> list[str]:
        return self.db.sql(f"FROM {relation}").columns

    def references(self, kind: str) -> str:
        """The query for all references, with ids of the SQL type `kind`."""
        source = "(SELECT 0 AS citing, 0 AS cited WHERE false)"
        if self.parts:
            paths = sql_paths(self.parts)
            source = f"read_parquet({paths}, union_by_name = true, hive_partitioning = false)"
        weight = ", coalesce(weight, 1) AS weight" if self.is_weighted else ""
        return f"SELECT citing::{kind} AS citing, cited::{kind} AS cited{weight} FROM {source}"

    def add_references(
        self, citing: pa.ChunkedArray, cited: pa.ChunkedArray, weight: pa.ChunkedArray | None
    ) -> None:
        """Stores references. Their ids are text or whole numbers, and none is missing."""
        if not len(citing):
            return
        ends = [as_integers(citing), as_integers(cited)]
        if self.largest is None or ends[0] is None or ends[1] is None:
            self.largest, kind = None, pa.string()
            ends = [citing, cited]
        else:
            self.largest = max(self.largest, *(pc.max(end).as_py() for end in ends))
            kind = pa.int32() if self.largest < 2**31 else pa.int64()
        table = pa.table([pc.cast(end, kind) for end in ends], ["citing", "cited"])
        if weight is not None:
            table = table.append_column("weight", weight.cast(pa.float32()))
            self.is_weighted = True
        self.parts.append(self.folder / f"references-{len(self.parts)}.parquet")
        codec = "snappy" if self.largest is None else "none"
        pq.write_table(
            table, self.parts[-1], use_dictionary=False, write_statistics=False, compression=codec
        )
        self.num_references += len(table)


def as_integers(ids: pa.ChunkedArray) -> pa.ChunkedArray | None:
    """The ids as int64, if all are whole numbers that give the same text back; "007" does not."""
    if pa.types.is_string(ids.type) or pa.types.is_large_string(ids.type):
        if not pc.all(pc.ascii_is_decimal(ids)).as_py():
            return None
        zeros = pc.starts_with(ids, "0")
        if pc.any(zeros).as_py() and pc.max(pc.binary_length(ids.filter(zeros))).as_py() > 1:
            return None
    elif not pa.types.is_integer(ids.type) or (pc.min(ids).as_py() or 0) < 0:
        return None
    try:
        return None if ids.null_count else ids.cast(pa.int64())
    except pa.ArrowInvalid:
        return None


def sql_paths(paths: list[Path]) -> str:
    """A list of files as an SQL literal in which nothing is a pattern."""
    escaped = (re.sub(r"([*?\[])", r"[\1]", str(path.absolute())) for path in paths)
    return "[" + ", ".join(map(sql_text, escaped)) + "]"


def sql_text(text: str) -> str:
    """Text as an SQL literal, for views and COPY, which take no parameters."""
    return "'" + text.replace("'", "''") + "'"


def batches(relation: "duckdb.DuckDBPyRelation", rows: int) -> pa.RecordBatchReader:
    """Streams a query's result. DuckDB renamed the method in version 1.5."""
    name = "to_arrow_reader" if hasattr(type(relation), "to_arrow_reader") else "fetch_arrow_reader"
    return getattr(relation, name)(rows)
