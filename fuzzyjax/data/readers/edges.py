"""Tables with one citation a row: CSV, TSV, SNAP, Parquet and data frames."""

import itertools
import re
from collections.abc import Iterator, Sequence

import pyarrow as pa
import pyarrow.compute as pc

from fuzzyjax.data import weights
from fuzzyjax.data.files import delimited, numbers, tables
from fuzzyjax.data.files.layout import plain
from fuzzyjax.data.files.tables import Place, Table, as_integers
from fuzzyjax.data.options import Options
from fuzzyjax.data.readers import edge_columns, edge_headers, gph
from fuzzyjax.data.readers.records import Records, Source, Workspace, origins
from fuzzyjax.data.readers.references.works import PLACEHOLDER
from fuzzyjax.errors import InputError

_OR_IGNORE = ", or ignore the weights with --weight_column=none"
_PLURAL = re.compile("references|refs|cites|citedby|citations")
_NO_WORK = pa.array([None, f"W{PLACEHOLDER}", f"https://openalex.org/W{PLACEHOLDER}"], pa.string())


def recognises(table: Table, options: Options) -> bool:
    if not table.names or "cited_column" in options:
        return True
    if "citing_column" in options:
        return edge_headers.knows(table.names, options)
    return edge_headers.holds_links(table.names, tables.first_rows(table))


def read(sources: Sequence[Source], workspace: Workspace) -> Iterator[Records]:
    """The rows of each table. The first line of a text file may be the counts of a .gph."""
    options = workspace.options
    for file, table in sources:
        assert table is not None
        layout, found = table.layout, 0
        parts = read_table(table, options)
        if layout and options.get("header") is not False and (counts := gph.counts(layout, file)):
            below = delimited.from_text(file, layout._replace(skip=layout.skip + 1))
            parts = gph.read(read_table(below, options), *counts, file)
        for records in parts:
            found += len(records.references or ())
            yield records
            if workspace.tracks_inputs and records.references:
                yield from (origins(x, file.inputs) for x in records.references.columns[:2])
        # SNAP's comments give the number of edges, which is all that can reveal a cut.
        stated = re.search(r"(?im)^#\s*Nodes:\s*\d+\s+Edges:\s*(\d{1,18})", file.head)
        if stated and found < int(stated[1]):
            fault = f"a comment promises {int(stated[1]):,} edges but {found:,} follow"
            yield Records(warnings=[f"{file.name}: {fault}; the file may be cut off"])


def read_table(table: Table, options: Options) -> Iterator[Records]:
    columns = edge_columns.choose(table, options)
    notes = list(edge_columns.notes(table, columns))
    yield Records(notes=notes, is_directed=not edge_columns.says_undirected(table))
    delimiter = table.layout.delimiter if table.layout else ""
    may_be_lists = [
        bool(table.names and _PLURAL.search(plain(table.names[column]))) and option not in options
        for column, option in zip(columns, ("citing_column", "cited_column"), strict=False)
    ]
    for cells, place in table.read(columns):
        citing, cited = (_ids(column, place, table.name) for column in cells[:2])
        for ids in itertools.compress((citing, cited), may_be_lists):
            _refuse_lists(ids, place)
        edges = {"citing": citing, "cited": cited}
        for column in cells[2:]:
            text = (
                pc.utf8_rtrim(column, "}") if edge_columns.has_networkx_weights(table) else column
            )
            values = numbers.parse(text, place, delimiter, _OR_IGNORE)
            edges["weight"] = weights.checked(values, place, _OR_IGNORE)
        yield _without_open_ends(pa.table(edges))


def _without_open_ends(edges: pa.Table) -> Records:
    """Where one end is R's NA or OpenAlex's deleted work, the other is kept without a link."""
    if not any(pa.types.is_string(end.type) for end in edges.columns[:2]):
        return Records(references=edges)
    ends = [end.cast(pa.string()) for end in edges.columns[:2]]
    is_absent = [pc.is_in(end, _NO_WORK) for end in ends]
    is_open = pc.or_(*is_absent)
    if not pc.any(is_open).as_py():
        return Records(references=edges)
    others = [end.filter(pc.and_not(is_open, x)) for end, x in zip(ends, is_absent, strict=True)]
    return Records(
        references=edges.filter(pc.invert(is_open)),
        unlinked=pa.chunked_array(others[0].chunks + others[1].chunks, pa.string()),
        counts={"rows with NA or a deleted work at one end dropped": pc.sum(is_open).as_py()},
    )


def _ids(column: pa.ChunkedArray, place: Place, name: str) -> pa.ChunkedArray:
    if (integers := as_integers(column)) is not None:
        return integers
    if pa.types.is_nested(column.type):
        raise InputError(f"{name}: a column of ids holds lists; give one citation a row")
    text = tables.as_ids(column, place, name)
    is_lost = text.is_null()
    if text.null_count and pa.types.is_string(column.type):
        is_lost = pc.and_not(is_lost, pc.equal(column, tables.NOT_AVAILABLE).fill_null(False))
    if (row := pc.index(is_lost, True).as_py()) >= 0:
        raise InputError(
            f"{place(row)}: an id is missing, or the file is "
            "cut off; every row needs a citing and a cited id (list uncited articles in --metadata)"
        )
    return text


def _refuse_lists(cited: pa.ChunkedArray, place: Place) -> None:
    lists = pc.match_substring_regex(
        cited.cast(pa.string()), r"[,|]|;[^2]|;2[^-]|^\[|^\d+ \d+( |$)"
    )
    if (row := pc.index(lists, True).as_py()) >= 0:
        raise InputError(
            f"{place(row)}: {cited[row].as_py()[:60]!r} is a list of references, not one id; give "
            "one citation a row, or one article a row with the columns id, title and references. "
            "If the cell is one id, name the columns with --citing_column and --cited_column"
        )
