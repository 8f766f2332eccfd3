"""Tables with one citation a row: CSV, TSV, SNAP, Parquet and data frames."""

import re
from collections.abc import Iterator, Sequence

import pyarrow as pa
import pyarrow.compute as pc

from fuzzyjax.data import weights
from fuzzyjax.data.files import numbers, tables
from fuzzyjax.data.files.layout import NUMBER, plain
from fuzzyjax.data.files.tables import Place, Table, as_integers
from fuzzyjax.data.options import Options
from fuzzyjax.data.readers import gph
from fuzzyjax.data.readers.records import Records, Source, Workspace
from fuzzyjax.errors import InputError

_NOUN = r"(?:paper|article|work|node|doc|document|pub|publication)?n?(?:id|doi|pmid|ut|key)?"
# In order of preference: a table with "citing" may also have a "source" that is the journal.
_ENDS = [
    ("citing|citer", "cited|citee|referenced|references?|refs?"),
    ("source|src", "target|tgt|dst|dest|destination"),
    ("from", "to"),
    ("out", "in"),
    ("", "cited|cites|referenced|references?|refs?"),
]
_WEIGHTS = ("weight", "weights", "edgeweight", "strength", "linkstrength", "similarity")
_VAGUE_WEIGHTS = ("w", "value", "count", "score", "n")
_NAME_THEM = "name them with --citing_column and --cited_column"
_OR_IGNORE = ", or ignore the weights with --weight_column=none"
_PLURAL = re.compile("references|refs|cites")


def knows(names: Sequence[str], options: Options) -> bool:
    """Whether `names` is the header of a table of edges."""
    given = [options.get("citing_column"), options.get("cited_column")]
    named = [plain(name) for name in given if name is not None and not str(name).isdecimal()]
    if named and len(names) > 1 and set(named) <= set(map(plain, names)):
        return True
    return _ends_by_name(names) is not None


def recognises(table: Table, options: Options) -> bool:
    return not table.names or knows(table.names, options) or "cited_column" in options


def read(sources: Sequence[Source], workspace: Workspace) -> Iterator[Records]:
    """The rows of each table. The first line of a text file may be the counts of a .gph."""
    options = workspace.options
    for file, table in sources:
        assert table is not None
        layout, found = table.layout, 0
        parts = read_table(table, options)
        if layout and options.get("header") is not False and (counts := gph.counts(layout, file)):
            below = tables.from_text(file, layout._replace(skip=layout.skip + 1))
            parts = gph.read(read_table(below, options), *counts, file)
        for records in parts:
            found += len(records.references or ())
            yield records
        # SNAP's comments give the number of edges, which is all that can reveal a cut.
        stated = re.search(r"(?im)^#\s*Nodes:\s*\d+\s+Edges:\s*(\d{1,18})", file.head)
        if stated and found < int(stated[1]):
            fault = f"a comment promises {int(stated[1]):,} edges but {found:,} follow"
            yield Records(warnings=[f"{file.name}: {fault}; the file may be cut off"])


def _ends_by_name(names: Sequence[str]) -> tuple[int, int] | None:
    names = [plain(name) for name in names]
    for pair in _ENDS:
        citing, cited = (
            [k for k, x in enumerate(names) if x and re.fullmatch(f"{_NOUN}(?:{end}){_NOUN}", x)]
            for end in pair
        )
        if citing and cited:
            return citing[0], cited[0]
    return None


def _columns(table: Table, options: Options) -> list[int]:
    """The positions of the citing, the cited and perhaps the weight column."""
    names = table.names
    if table.layout and not (names or table.layout.sample):
        raise InputError(f"{table.name} is empty but for comments; export or copy it again")
    if table.width < 2:
        raise InputError(
            f"{table.name}: the format is not recognised, and a table of edges needs two columns; "
            "put a citing and a cited id on each line, with a comma, a tab or spaces between them"
        )
    given = [
        _position(table, x) for x in (options.get("citing_column"), options.get("cited_column"))
    ]
    found = _ends_by_name(names) if names else None
    if found is None and None in given and not _is_plain(table):
        listed = f"the columns {', '.join(names)[:300]}" if names else f"{table.width} columns"
        raise InputError(
            f"{table.name}: the format is not recognised. As a table of edges it has {listed}, "
            f"and it is not clear which hold the citing and the cited id; {_NAME_THEM}"
        )
    ends = [k if k is not None else (found or (0, 1))[end] for end, k in enumerate(given)]
    weight = _weight_column(table, options, ends)
    columns = ends if weight is None else [*ends, weight]
    if len(set(columns)) < len(columns):
        raise InputError(f"{table.name}: one column was chosen twice; {_NAME_THEM}")
    return columns


def _notes(table: Table, columns: list[int]) -> Iterator[str]:
    names = table.names
    for role, column in zip(("citing", "cited", "weight"), columns, strict=False):
        yield f"{role} column: {names[column] if names else column + 1}"
    if table.layout and table.layout.titles:
        yield f"skipped above the table: {' / '.join(table.layout.titles)}"
    if names and (unused := [x for k, x in enumerate(names) if k not in columns and x]):
        yield f"columns not used: {', '.join(unused)}"


def _position(table: Table, wanted: str | int | None) -> int | None:
    if wanted is None:
        return None
    for form in (str, plain):
        if form(wanted) in (names := [form(name) for name in table.names or ()]):
            return names.index(form(wanted))
    if str(wanted).isdecimal() and 1 <= int(wanted) <= table.width:
        return int(wanted) - 1
    choices = ", ".join(table.names) if table.names else f"1 to {table.width}"
    raise InputError(f"{table.name}: there is no column {wanted!r}; choose from {choices}")


def _weight_column(table: Table, options: Options, ends: list[int]) -> int | None:
    if options.get("weight_column") is not None:
        ignored = str(options.get("weight_column")).lower() in ("", "none")
        return None if ignored else _position(table, options.get("weight_column"))
    if _has_networkx_weights(table):
        return 3
    if table.names is None:
        return 2 if table.width == 3 and 2 not in ends and _third(table) != {"{}"} else None
    known = _WEIGHTS + (_VAGUE_WEIGHTS if table.width == 3 else ())
    return next((k for k, x in enumerate(table.names) if plain(x) in known and k not in ends), None)


def _third(table: Table) -> set[str]:
    return {row[2] for row in table.layout.sample if len(row) > 2} if table.layout else set()


def _has_networkx_weights(table: Table) -> bool:
    """Whether the lines are like `1 2 {'weight': 3}`."""
    return table.width == 4 and _third(table) == {"{'weight':"}


def _is_plain(table: Table) -> bool:
    """Whether the table is two ids, and then at most a weight or NetworkX's attributes."""
    names = [plain(name) for name in table.names or ()]
    if table.width != 3:
        return _has_networkx_weights(table) or (table.width == 2 and not set(names) & {*_WEIGHTS})
    if names:
        return names[2] in _WEIGHTS + _VAGUE_WEIGHTS
    return table.layout is None or any(x == "{}" or NUMBER.fullmatch(x) for x in _third(table))


def read_table(table: Table, options: Options) -> Iterator[Records]:
    columns = _columns(table, options)
    yield Records(notes=list(_notes(table, columns)))
    delimiter = table.layout.delimiter if table.layout else ""
    is_plural = bool(table.names and _PLURAL.search(plain(table.names[columns[1]])))
    for (citing, cited, *rest), place in table.read(columns):
        citing, cited = _ids(citing, place, table.name), _ids(cited, place, table.name)
        if is_plural and options.get("cited_column") is None:
            _refuse_lists(cited, place)
        if rest and _has_networkx_weights(table):
            rest[0] = pc.utf8_rtrim(rest[0], "}")
        edges = {"citing": citing, "cited": cited}
        if rest:
            values = numbers.parse(rest[0], place, delimiter, _OR_IGNORE)
            edges["weight"] = weights.checked(values, place, _OR_IGNORE)
        yield Records(references=pa.table(edges))


def _ids(column: pa.ChunkedArray, place: Place, name: str) -> pa.ChunkedArray:
    if (integers := as_integers(column)) is not None:
        return integers
    if pa.types.is_nested(column.type):
        raise InputError(f"{name}: a column of ids holds lists; give one citation a row")
    text = tables.as_ids(column, place, name)
    if text.null_count:
        raise InputError(
            f"{place(pc.index(text.is_null(), True).as_py())}: an id is missing, or the file is "
            "cut off; every row needs a citing and a cited id (list uncited articles in --metadata)"
        )
    return text


def _refuse_lists(cited: pa.ChunkedArray, place: Place) -> None:
    lists = pc.match_substring_regex(cited.cast(pa.string()), r"[,|]|;[^2]|;2[^-]|^\[")
    if (row := pc.index(lists, True).as_py()) >= 0:
        raise InputError(
            f"{place(row)}: {cited[row].as_py()[:60]!r} is a list of references, not one id; give "
            "one citation a row. Of the databases, only Web of Science's and OpenAlex's exports "
            "are read as they are. If the cell is one id, name its column with --cited_column"
        )
