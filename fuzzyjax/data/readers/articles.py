"""Tables that describe articles by their ids: `--metadata`, or a list beside a network."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from fuzzyjax.data.files import containers, delimited, paths, tables
from fuzzyjax.data.files.decoding import File
from fuzzyjax.data.files.layout import plain
from fuzzyjax.data.files.tables import Table, as_ids, as_text
from fuzzyjax.data.options import Options
from fuzzyjax.data.readers import article_columns, columns
from fuzzyjax.data.readers.records import FIELDS, FIELDS_FOR_CLEANING, Records, Source, Workspace
from fuzzyjax.data.readers.synonyms import Names
from fuzzyjax.errors import InputError


def knows(names: Sequence[str], wanted: Names | None = None) -> bool:
    """Whether `names` is the header of a table of articles with ids."""
    found = _with_id(article_columns.by_name([*map(str, names)], wanted or {}))
    return "id" in found and (len({*found.values()}) > 1 or plain(names[found["id"]]) == "id")


def recognises(table: Table, options: Options) -> bool:
    """Whether there is a known column beside the id."""
    found = _with_id(article_columns.by_name(table.names or (), article_columns.named(options)))
    return "id" in found and len({*found.values()}) > 1


def _with_id(found: article_columns.Columns) -> dict[str, int]:
    """The best column of each field that is kept. A DOI or a PubMed id can stand in for the id."""
    ids = [k for field in ("id", "doi", "pmid") for k in found.get(field, ())]
    kept = {x: found[x][0] for x in (*FIELDS, *FIELDS_FOR_CLEANING) if x in found}
    return {"id": ids[0]} | kept if ids else kept


def open_table(source: Any, name: str, encoding: str | None, warn: paths.Say) -> Table:
    """The table that an option gives, as a path or a data frame.

    Of a workbook it is the first sheet with an id column, or else the first.
    """
    if not isinstance(source, pd.DataFrame):
        file = File(paths.checked(Path(source).expanduser()), encoding, warn)
        found = [delimited.from_file(sheet, knows, None) for sheet in containers.parts(file)]
        return next((table for table in found if knows(table.names or ())), found[0])
    has_id = knows(list(source.columns)) and source.index.name != "id"
    if not has_id and (source.index.name or not isinstance(source.index, pd.RangeIndex)):
        source = source.rename_axis("id").reset_index(allow_duplicates=True)
    return tables.from_frame(source, name)


def read(sources: Sequence[Source], workspace: Workspace) -> Iterator[Records]:
    for _, table in sources:
        assert table is not None
        yield from read_table(table, workspace.options)


def read_table(table: Table, options: Options) -> Iterator[Records]:
    """Yields the rows as metadata, without those that have no id or that hold totals."""
    names, wanted = table.names or [], article_columns.named(options)
    found = article_columns.find(names, tables.first_rows(table), wanted)
    # Years and counts that cannot be read are kept, for the warning that names them.
    named = article_columns.by_name(names, wanted)
    fields = _with_id({x: named[x] for x in ("year",) if x in named} | found)
    if "id" not in fields:
        raise InputError(
            f"{table.name}: a table of metadata needs a header with the column id (or name it with "
            f"--columns=id=NAME) and any of {', '.join(FIELDS)} or text; "
            f"found {', '.join(names or ['no header'])[:200]}"
        )
    yield article_columns.account(table.name, names, {x: [k] for x, k in fields.items()}, wanted)
    positions, count = list(dict.fromkeys(fields.values())), 0
    for piece in table.read(positions):
        cells = dict(zip(positions, piece.columns, strict=True))
        texts = {field: as_text(cells[k], table.name) for field, k in fields.items()}
        rows = pa.table(texts | {"id": as_ids(cells[fields["id"]], piece.place, table.name)})
        count += len(rows)
        yield from _screened(rows, piece.place)
    if not count:
        raise InputError(f"{table.name} has a header and no rows; export or copy it again")


def _screened(rows: pa.Table, place: tables.Place) -> Iterator[Records]:
    if len(rows) and _holds_totals(rows[-1:].to_pylist()[0]):
        note = f"{place(len(rows) - 1)} holds totals, and was skipped"
        yield Records(notes=[note], counts={"rows of totals skipped": 1})
        rows = rows[:-1]
    if lacking := rows["id"].null_count:
        first = place(pc.index(rows["id"].is_null(), True).as_py())
        yield Records(
            warnings=[f"{first}: the id is missing; {lacking:,} such rows were set aside"],
            counts={"metadata rows without an id set aside": lacking},
        )
    yield Records(metadata=rows.filter(rows["id"].is_valid()))


def _holds_totals(row: dict[str, str | None]) -> bool:
    """Whether a word such as Total is all that a row has for an id, a title and a text."""
    words = [text for field in ("id", "title", "abstract", "authors") if (text := row.get(field))]
    return bool(words) and all(map(columns.TOTAL.fullmatch, words))
