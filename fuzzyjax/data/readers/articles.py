"""Tables with one article a row: `--metadata`, or a list of articles beside a table of edges."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from fuzzyjax.data.files import paths, tables
from fuzzyjax.data.files.decoding import File
from fuzzyjax.data.files.layout import plain
from fuzzyjax.data.files.tables import Table, as_ids, as_text
from fuzzyjax.data.options import Options
from fuzzyjax.data.readers.records import Records, Source, Workspace
from fuzzyjax.errors import InputError

# The names of each field, in order of preference.
_NAMES = {
    "id": ("id", "paperid", "articleid", "workid", "nodeid", "node", "ut", "doi", "pmid"),
    "title": ("title", "articletitle", "documenttitle", "displayname"),
    "year": ("year", "publicationyear", "pubyear"),
    "authors": ("authors", "author"),
    "journal": ("journal", "sourcetitle", "venue"),
    "abstract": ("abstract", "text"),
    "keywords": ("keywords", "authorkeywords"),
    "language": ("language",),
    "type": ("type", "documenttype"),
    "categories": ("categories", "category", "woscategories"),
    "retracted": ("retracted", "isretracted"),
}
YEAR = r"""try_cast(regexp_extract(regexp_replace({0}, '^([12])[ ,.\xa0](\d\d\d)$', '\1\2'),
    '(?:^|\D)([12]\d\d\d)(?:\D|$)', 1) AS INTEGER)"""
FLAG = """CASE
    WHEN lower({0}) IN ('true', 't', 'yes', 'y', '1', 'wahr', 'vrai', 'verdadero') THEN true
    WHEN lower({0}) IN ('false', 'f', 'no', 'n', '0', 'falsch', 'faux', 'falso') THEN false END"""


def knows(names: Sequence[str]) -> bool:
    """Whether `names` is the header of a table of articles."""
    fields = _fields(names)
    return "id" in fields and (len(fields) > 1 or plain(names[fields["id"]]) == "id")


def recognises(table: Table, _: Options) -> bool:
    """Whether there is a known column beside the id."""
    return knows(table.names or ()) and len(_fields(table.names or ())) > 1


def open_table(source: Any, name: str, encoding: str | None, warn: paths.Say) -> Table:
    """The table with an id column that an option gives, as a path or as a data frame."""
    if not isinstance(source, pd.DataFrame):
        file = File(paths.checked(Path(source).expanduser()), encoding, warn)
        return tables.from_file(file, knows, None)
    has_id = knows(list(source.columns)) and source.index.name != "id"
    if not has_id and (source.index.name or not isinstance(source.index, pd.RangeIndex)):
        source = source.rename_axis("id").reset_index(allow_duplicates=True)
    return tables.from_frame(source, name)


def read(sources: Sequence[Source], _: Workspace) -> Iterator[Records]:
    return (records for _, table in sources if table for records in read_table(table))


def _fields(names: Sequence[str]) -> dict[str, int]:
    names = [plain(name) for name in names]
    found = {field: [x for x in choices if x in names] for field, choices in _NAMES.items()}
    return {field: names.index(choices[0]) for field, choices in found.items() if choices}


def read_table(table: Table) -> Iterator[Records]:
    if not table.names or not knows(table.names):
        raise InputError(
            f"{table.name}: a table of metadata needs a header with the column id and any of "
            f"{', '.join(list(_NAMES)[1:])} or text; "
            f"found {', '.join(table.names or ['no header'])[:200]}"
        )
    fields = _fields(table.names)
    if unused := [x for k, x in enumerate(table.names) if x and k not in fields.values()]:
        yield Records(notes=[f"metadata columns not used: {', '.join(unused)}"])
    for piece in table.read(list(fields.values())):
        texts = [as_text(column, table.name) for column in piece.columns[1:]]
        cells = pa.table([as_ids(piece.columns[0], piece.place, table.name), *texts], list(fields))
        if cells["id"].null_count:
            row = cells["id"].to_pylist().index(None)
            raise InputError(f"{piece.place(row)}: the id is missing; give one or remove the row")
        yield Records(metadata=cells)
