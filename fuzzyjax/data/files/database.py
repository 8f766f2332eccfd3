"""DuckDB, which reads and joins what is too large for memory."""

import re
from pathlib import Path
from typing import Any, TypeAlias

import duckdb
import pyarrow as pa

Database: TypeAlias = duckdb.DuckDBPyConnection

_MIN_MEMORY = 1 << 28
# Each thread needs buffers of its own, so a small budget cannot feed a large machine.
_MEMORY_PER_THREAD = 1 << 29


def connect(folder: Path, memory: int) -> Database:
    """A database that takes half of `memory`, and then spills to `folder`."""
    settings: dict[str, Any] = {
        "memory_limit": f"{max(memory // 2, _MIN_MEMORY)}B",
        "temp_directory": str(folder / "spill"),
        "preserve_insertion_order": False,
        "autoinstall_known_extensions": False,
    }
    db = duckdb.connect(config=settings)
    threads = min(scalar(db, "SELECT current_setting('threads')"), memory // _MEMORY_PER_THREAD)
    db.execute(f"SET threads = {max(1, threads)}")
    # In a notebook without ipywidgets the bar is off, and DuckDB refuses to set it at all.
    if scalar(db, "SELECT current_setting('enable_progress_bar')"):
        db.execute("SET enable_progress_bar = false")
    return db


def scalar(db: Database, query: str) -> Any:
    return db.execute(query).fetchall()[0][0]


def sql_paths(paths: list[Path]) -> str:
    """A list of files as an SQL literal in which nothing is a pattern."""
    escaped = (re.sub(r"([*?\[])", r"[\1]", str(path.absolute())) for path in paths)
    return "[" + ", ".join(map(sql_text, escaped)) + "]"


def sql_text(text: str) -> str:
    """Text as an SQL literal, for views and COPY, which take no parameters."""
    return "'" + text.replace("'", "''") + "'"


def batches(relation: duckdb.DuckDBPyRelation, rows: int) -> pa.RecordBatchReader:
    """Streams a query's result. DuckDB renamed the method in version 1.5."""
    name = "to_arrow_reader" if hasattr(type(relation), "to_arrow_reader") else "fetch_arrow_reader"
    return getattr(relation, name)(rows)
