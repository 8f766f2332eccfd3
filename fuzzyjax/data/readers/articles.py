"""Tables with one article a row: `--metadata`, or a list of articles beside a table of edges."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from fuzzyjax.data.files import delimited, paths, tables, workbooks
from fuzzyjax.data.files.decoding import File
from fuzzyjax.data.files.layout import plain
from fuzzyjax.data.files.tables import Table, as_ids, as_text
from fuzzyjax.data.options import Options
from fuzzyjax.data.readers import columns
from fuzzyjax.data.readers.records import Records, Source, Workspace
from fuzzyjax.errors import InputError


def knows(names: Sequence[str]) -> bool:
    """Whether `names` is the header of a table of articles."""
    fields = columns.find(names)
    return "id" in fields and (len({*fields.values()}) > 1 or plain(names[fields["id"]]) == "id")


def recognises(table: Table, _: Options) -> bool:
    """Whether there is a known column beside the id."""
    return knows(table.names or ()) and len({*columns.find(table.names or ()).values()}) > 1


def open_table(source: Any, name: str, encoding: str | None, warn: paths.Say) -> Table:
    """The table that an option gives, as a path or a data frame.

    Of a workbook it is the first sheet with an id column, or else the first.
    """
    if not isinstance(source, pd.DataFrame):
        file = File(paths.checked(Path(source).expanduser()), encoding, warn)
        found = [delimited.from_file(sheet, knows, None) for sheet in workbooks.sheets(file)]
        return next((table for table in found if knows(table.names or ())), found[0])
    has_id = knows(list(source.columns)) and source.index.name != "id"
    if not has_id and (source.index.name or not isinstance(source.index, pd.RangeIndex)):
        source = source.rename_axis("id").reset_index(allow_duplicates=True)
    return tables.from_frame(source, name)


def read(sources: Sequence[Source], _: Workspace) -> Iterator[Records]:
    return (records for _, table in sources if table for records in read_table(table))


def read_table(table: Table) -> Iterator[Records]:
    if not table.names or not knows(table.names):
        raise InputError(
            f"{table.name}: a table of metadata needs a header with the column id and any of "
            f"{', '.join(list(columns.NAMES)[1:])} or text; "
            f"found {', '.join(table.names or ['no header'])[:200]}"
        )
    fields = columns.find(table.names)
    if unused := [x for k, x in enumerate(table.names) if x and k not in fields.values()]:
        yield Records(notes=[f"metadata columns not used: {', '.join(unused)}"])
    positions = list(dict.fromkeys(fields.values()))
    for piece in table.read(positions):
        found = dict(zip(positions, piece.columns, strict=True))
        texts = {field: as_text(found[k], table.name) for field, k in fields.items()}
        cells = pa.table(texts | {"id": as_ids(found[fields["id"]], piece.place, table.name)})
        if cells["id"].null_count:
            row = cells["id"].to_pylist().index(None)
            raise InputError(f"{piece.place(row)}: the id is missing; give one or remove the row")
        yield Records(metadata=cells)
