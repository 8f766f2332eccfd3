"""Tables with one citation a row: CSV, TSV, SNAP, Parquet and data frames."""

import re
from collections.abc import Callable, Iterator, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fuzzyjax.data import tables
from fuzzyjax.data.decoding import File
from fuzzyjax.data.intake import Intake, as_integers
from fuzzyjax.data.layout import NUMBER, plain
from fuzzyjax.data.matrix import weight_fault
from fuzzyjax.data.options import Options
from fuzzyjax.data.readers import gph
from fuzzyjax.data.tables import Table, as_text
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
_PLURAL = re.compile("references|refs|cites")


def knows(names: Sequence[str], options: Options) -> bool:
    """Whether `names` is the header of a table of edges."""
    given = [options.citing_column, options.cited_column]
    named = [plain(name) for name in given if name is not None and not str(name).isdecimal()]
    if named and len(names) > 1 and set(named) <= set(map(plain, names)):
        return True
    return _ends_by_name(names) is not None


def read(table: Table, intake: Intake) -> None:
    """Adds the rows of `table` to the references."""
    for edges in _edges(table, intake):
        intake.add_references(*edges)


def read_file(table: Table, file: File, intake: Intake) -> None:
    """As `read`, for a table from `file`, whose first line may be the counts of a .gph."""
    layout, before = table.layout, intake.num_references
    if layout and intake.options.header is not False and (counts := gph.counts(layout, file)):
        below = tables.from_text(file, layout._replace(skip=layout.skip + 1))
        gph.read(_edges(below, intake), *counts, file, intake)
    else:
        read(table, intake)
    if layout:
        _check_stated_count(file, intake.num_references - before, intake)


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


def _columns(table: Table, intake: Intake) -> list[int]:
    """The positions of the citing, the cited and perhaps the weight column."""
    options, names = intake.options, table.names
    if table.layout and not (names or table.layout.sample):
        raise InputError(f"{table.name} is empty but for comments; export or copy it again")
    if table.width < 2:
        raise InputError(
            f"{table.name}: the format is not recognised, and a table of edges needs two columns; "
            "put a citing and a cited id on each line, with a comma, a tab or spaces between them"
        )
    given = [_position(table, x) for x in (options.citing_column, options.cited_column)]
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
    for role, column in zip(("citing", "cited", "weight"), columns, strict=False):
        intake.note(f"{role} column: {names[column] if names else column + 1}")
    if table.layout and table.layout.titles:
        intake.note(f"skipped above the table: {' / '.join(table.layout.titles)}")
    if names and (unused := [x for k, x in enumerate(names) if k not in columns and x]):
        intake.note(f"columns not used: {', '.join(unused)}")
    return columns


def _position(table: Table, wanted: str | None) -> int | None:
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
    if options.weight_column is not None:
        ignored = str(options.weight_column).lower() in ("", "none")
        return None if ignored else _position(table, options.weight_column)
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


def _edges(table: Table, intake: Intake) -> Iterator[gph.Edges]:
    columns = _columns(table, intake)
    delimiter = table.layout.delimiter if table.layout else ""
    is_plural = bool(table.names and _PLURAL.search(plain(table.names[columns[1]])))
    for (citing, cited, *rest), place in table.read(columns):
        citing, cited = _ids(citing, place, table.name), _ids(cited, place, table.name)
        if is_plural and intake.options.cited_column is None:
            _refuse_lists(cited, place)
        if rest and _has_networkx_weights(table):
            rest[0] = pc.utf8_rtrim(rest[0], "}")
        yield citing, cited, _weights(rest[0], place, delimiter) if rest else None


def _ids(column: pa.ChunkedArray, place: Callable[[int], str], name: str) -> pa.ChunkedArray:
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


def _refuse_lists(cited: pa.ChunkedArray, place: Callable[[int], str]) -> None:
    lists = pc.match_substring_regex(cited.cast(pa.string()), r"[,|]|;[^2]|;2[^-]|^\[")
    if (row := pc.index(lists, True).as_py()) >= 0:
        raise InputError(
            f"{place(row)}: {cited[row].as_py()[:60]!r} is a list of references, not one id; give "
            "one citation a row. Of the databases, only Web of Science's and OpenAlex's exports "
            "are read as they are. If the cell is one id, name its column with --cited_column"
        )


def _weights(
    column: pa.ChunkedArray, place: Callable[[int], str], delimiter: str
) -> pa.ChunkedArray:
    """The column as float32, refusing what is no weight."""
    values = numbers(column, place, delimiter)
    with np.errstate(over="ignore"):
        single = values.astype(np.float32)
    valid = (values >= 0) & (single < np.inf)
    if not valid.all():
        row = int(valid.argmin())
        raise InputError(
            f"{place(row)}: {weight_fault(values[row])}; give every link a finite weight that "
            "is not negative, or ignore the weights with --weight_column=none"
        )
    return pa.chunked_array([single])


def numbers(column: pa.ChunkedArray, place: Callable[[int], str], delimiter: str) -> np.ndarray:
    """The column as float64, with NaN where it is empty. Text may have decimal commas."""
    if pa.types.is_floating(column.type) or pa.types.is_integer(column.type):
        return column.cast(pa.float64(), safe=False).to_numpy()
    text = as_text(column, place(0)) if len(column) else column.cast(pa.string())
    commas = pc.match_substring(text, ",")
    if pc.any(commas).as_py():
        grouped = pc.match_substring_regex(text, r"^[1-9]\d{0,2}[.,]\d{3}$")
        if pc.any(pc.match_substring(text, ".")).as_py() or (
            delimiter != ";" and pc.all(grouped.filter(commas)).as_py()
        ):
            row = pc.index(commas, True).as_py()
            raise InputError(
                f"{place(row)}: the comma in {text[row].as_py()!r} could mark decimals or "
                "thousands; write the numbers with a decimal point and no other separator"
            )
    pointed = pc.replace_substring(text, ",", ".")
    valid = pc.match_substring_regex(
        pointed, r"(?i)^[-+]?((\d+\.?\d*|\.\d+)(e[-+]?\d+)?|nan|inf|infinity)$"
    )
    if (row := pc.index(valid, False).as_py()) >= 0:
        raise InputError(
            f"{place(row)}: {text[row].as_py()[:60]!r} is not a number; mend it or, if the column "
            "holds no weights, pass --weight_column=none"
        )
    return pointed.cast(pa.float64()).to_numpy()


def _check_stated_count(file: File, found: int, intake: Intake) -> None:
    """SNAP's comments give the number of edges, which is all that can reveal a cut."""
    stated = re.search(r"(?im)^#\s*Nodes:\s*\d+\s+Edges:\s*(\d{1,18})", file.head)
    if stated and found < int(stated[1]):
        intake.warnings.append(
            f"{file.name}: a comment promises {int(stated[1]):,} edges but {found:,} follow; "
            "the file may be cut off"
        )
