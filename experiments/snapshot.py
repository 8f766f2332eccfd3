"""The time and memory that `prepare` needs for an OpenAlex snapshot, and whether it is right."""

import json
import tempfile
import time
from pathlib import Path
from typing import Any

import duckdb
import numpy as np
import pyarrow as pa
import scipy.sparse

from experiments.measuring import isolated
from experiments.record import Record
from fuzzyjax.data import synthetic
from fuzzyjax.data.files.database import sql_paths, sql_text
from fuzzyjax.data.load import load, prepare
from fuzzyjax.data.readers.openalex import PLACEHOLDER
from fuzzyjax.errors import InputError

_LAYOUTS = {"jsonl": ("gz", "json, COMPRESSION gzip"), "parquet": ("parquet", "parquet")}
_PARTS = 16
_URL = "https://openalex.org/W"
# Like real ids, these pass 32 bits and have gaps.
_FIRST_ID, _ID_STEP = 5_000_000_000, 997

# Each work also cites two works outside the snapshot, and a tenth cite the placeholder.
_WORKS = f"""
    WITH numbered AS (SELECT {_FIRST_ID} + {_ID_STEP} * row AS n, cited FROM part)
    SELECT '{_URL}' || n AS id, 'https://doi.org/10.5555/' || n AS doi,
        words(n, 10) AS title, title AS display_name,
        1990 + n % 35 AS publication_year, 'en' AS language, 'article' AS type,
        false AS is_retracted, '2026-01-01T00:00:00' AS updated_date,
        {{source: {{id: 'https://openalex.org/S' || n % 5000, display_name: words(n % 5000, 3)}}}}
            AS primary_location,
        {{display_name: words(n % 4000, 3), field: {{display_name: words(n % 26, 2)}}}}
            AS primary_topic,
        [{{
            author: {{id: 'https://openalex.org/A' || n + k, display_name: words(n + k, 2)}},
            raw_affiliation_strings: [words(n % 9000 + k, 8)]
        }} FOR k IN range(1 + n % 6)] AS authorships,
        ('{{' || array_to_string(
            ['"' || word(n, k) || '-' || k || '":[' || k || ']' FOR k IN range(80)], ','
        ) || '}}')::JSON AS abstract_inverted_index,
        ['{_URL}' || x FOR x IN [{_FIRST_ID} + {_ID_STEP} * x::BIGINT FOR x IN cited]
            || [n + 1, n // 8] || if(n % 10 = 0, [{PLACEHOLDER}], [])] AS referenced_works
    FROM numbered"""
# Given to the scan, which would otherwise spend most of its time guessing them.
_COLUMNS = {
    **dict.fromkeys(("id", "doi", "title", "display_name", "language", "type"), "VARCHAR"),
    "publication_year": "BIGINT",
    "is_retracted": "BOOLEAN",
    "updated_date": "VARCHAR",
    "primary_location": "STRUCT(source STRUCT(id VARCHAR, display_name VARCHAR))",
    "primary_topic": "STRUCT(display_name VARCHAR, field STRUCT(display_name VARCHAR))",
    "authorships": "STRUCT(author STRUCT(id VARCHAR, display_name VARCHAR), "
    "raw_affiliation_strings VARCHAR[])[]",
    "abstract_inverted_index": "JSON",
    "referenced_works": "VARCHAR[]",
}


def run(out: Path, *, works: int, references: int) -> None:
    if not 2 <= references <= works / 50:
        raise InputError("give at least 2 references a work, and 50 times as many works")
    record = Record(out)
    blocks, _ = synthetic.citation_edges(works, works * references, 2)
    ends = tuple(np.concatenate(end) for end in zip(*blocks, strict=True))
    cites = scipy.sparse.csr_array((np.ones(len(ends[0]), bool), ends), shape=(works, works))
    record.note(f"A generated snapshot: {works:,} works with {cites.nnz:,} citations among them.")
    rows = []
    for layout in _LAYOUTS:
        with tempfile.TemporaryDirectory(dir=out) as scratch:
            parts = write(cites, layout, Path(scratch) / "snapshot")
            rows.append({"layout": layout, **_measure(parts, cites, Path(scratch))})
    record.table("Preparing a snapshot", rows)


def write(cites: scipy.sparse.csr_array, layout: str, folder: Path) -> list[Path]:
    """Writes the parts and the manifest of a snapshot, in which work i cites the works of row i."""
    suffix, form = _LAYOUTS[layout]
    home = folder / "data" / layout / "works"
    db = duckdb.connect()
    db.execute("SET enable_progress_bar = false")
    db.execute("CREATE MACRO word(n, k) AS 'term' || hash(n * 100 + k) % 3000")
    db.execute("CREATE MACRO words(n, m) AS array_to_string([word(n, j) FOR j IN range(m)], ' ')")
    paths, listed = [], []
    for number in range(_PARTS):
        rows = np.arange(number, cites.shape[0], _PARTS)
        piece = cites[rows]
        cited = pa.ListArray.from_arrays(piece.indptr, piece.indices)
        db.register("part", pa.table({"row": rows, "cited": cited}))
        name = f"updated_date=2026-01-{number + 1:02}/part_0000.{suffix}"
        paths.append(home / name)
        paths[-1].parent.mkdir(parents=True)
        db.execute(f"COPY ({_WORKS}) TO {sql_text(str(home / name))} (FORMAT {form})")
        listed.append({"url": f"works/{name}", "meta": {"record_count": len(rows)}})
    (home / "manifest.json").write_text(json.dumps({"files": listed}))
    return paths


def _measure(parts: list[Path], cites: scipy.sparse.csr_array, folder: Path) -> dict[str, Any]:
    works = cites.shape[0]
    scan = isolated(_scan, parts, _COLUMNS)
    narrow = isolated(_scan, parts, {name: _COLUMNS[name] for name in ("id", "referenced_works")})
    prepared = isolated(_prepare, folder / "snapshot", folder / "graph")
    graph = load(folder / "graph")
    ids = [f"{_URL}{_FIRST_ID + _ID_STEP * row}" for row in range(works)]
    found = graph.links.rows(0, works).astype(bool)
    return {
        "MB": round(sum(part.stat().st_size for part in parts) / 1e6),
        "peak GiB": prepared.peak_gib,
        "prepare, works/s": round(works / prepared.seconds),
        "scan, works/s": round(works / scan.seconds),
        "prepare, CPU s": prepared.value,
        "scan, CPU s": scan.value,
        "scan of ids and references, CPU s": narrow.value,
        "edges equal": graph.ids.tolist() == ids and not (found != cites + cites.T).nnz,
    }


def _scan(parts: list[Path], columns: dict[str, str]) -> float:
    """The processor time to decode the columns. A count would be read off Parquet's footer."""
    start = time.process_time()
    source = f"read_json({sql_paths(parts)}, columns = {columns}, hive_partitioning = false)"
    if parts[0].suffix == ".parquet":
        source = f"(SELECT {', '.join(columns)} FROM read_parquet({sql_paths(parts)}))"
    db = duckdb.connect()
    db.execute("SET enable_progress_bar = false")
    db.execute(f"SELECT max(hash(COLUMNS(*))) FROM {source}").fetchall()
    return time.process_time() - start


def _prepare(snapshot: Path, out: Path) -> float:
    start = time.process_time()
    prepare(snapshot, out, similarity="citation")
    return time.process_time() - start
