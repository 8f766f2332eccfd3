"""Tables with one citation a row: CSV, TSV, SNAP, Parquet, data frames and the paper's .gph."""

import re
from collections.abc import Callable, Iterator, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fuzzyjax.data.decoding import File
from fuzzyjax.data.intake import Intake, as_integers
from fuzzyjax.data.layout import NUMBER, plain
from fuzzyjax.data.matrix import weight_fault
from fuzzyjax.data.options import Options
from fuzzyjax.data.tables import Piece, Table, as_text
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
_MAX_UNLINKED = 10_000_000

Edges = tuple[pa.ChunkedArray, pa.ChunkedArray, pa.ChunkedArray | None]


def knows(names: Sequence[str], options: Options) -> bool:
    """Whether `names` is the header of a table of edges."""
    given = [options.citing_column, options.cited_column]
    named = [plain(name) for name in given if name is not None and not str(name).isdecimal()]
    if named and len(names) > 1 and set(named) <= set(map(plain, names)):
        return True
    return _ends_by_name(names) is not None


def read(table: Table, intake: Intake, file: File | None = None) -> None:
    """Adds the rows of `table`, which was opened from `file`, to the references."""
    columns = _columns(table, intake)
    edges = (_edges(piece, table) for piece in table.read(columns))
    if file is not None and (counts := _gph_counts(table, file, intake.options)):
        _read_gph(edges, counts, file, intake)
        return
    before = intake.num_references
    for piece in edges:
        intake.add_references(*piece)
    if file is not None and table.layout is not None:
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
    if table.width < 2:
        raise InputError(
            f"{table.name}: the format is not recognised, and a table of edges needs two columns; "
            "put a citing and a cited id on each line, with a comma, a tab or spaces between them"
        )
    given = [_position(table, x) for x in (options.citing_column, options.cited_column)]
    found = _ends_by_name(names) if names else None
    if found is None and None in given and table.width > 2 and not _has_plain_third(table):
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
    if table.names is None:
        return 2 if table.width == 3 and 2 not in ends and _third(table) != {"{}"} else None
    known = _WEIGHTS + (_VAGUE_WEIGHTS if table.width == 3 else ())
    return next((k for k, x in enumerate(table.names) if plain(x) in known and k not in ends), None)


def _third(table: Table) -> set[str]:
    return {row[2] for row in table.layout.sample if len(row) > 2} if table.layout else set()


def _has_plain_third(table: Table) -> bool:
    """Whether a third and last column holds weights, or NetworkX's empty attributes."""
    if table.width != 3:
        return False
    if table.names is not None:
        return plain(table.names[2]) in _WEIGHTS + _VAGUE_WEIGHTS
    return table.layout is None or any(x == "{}" or NUMBER.fullmatch(x) for x in _third(table))


def _edges(piece: Piece, table: Table) -> Edges:
    citing, cited = (_ids(column, piece.place, table.name) for column in piece.columns[:2])
    if len(piece.columns) == 2:
        return citing, cited, None
    delimiter = table.layout.delimiter if table.layout else ""
    return citing, cited, weights(piece.columns[2], piece.place, delimiter)


def _ids(column: pa.ChunkedArray, place: Callable[[int], str], name: str) -> pa.ChunkedArray:
    if (integers := as_integers(column)) is not None:
        return integers
    if pa.types.is_nested(column.type):
        raise InputError(f"{name}: a column of ids holds lists; give one citation a row")
    text = as_text(column, name)
    if text.null_count:
        raise InputError(
            f"{place(pc.index(text.is_null(), True).as_py())}: an id is missing, or the file is "
            "cut off; every row needs a citing and a cited id (list uncited articles in --metadata)"
        )
    rounded = pc.match_substring_regex(text, r"^\d[.,]\d+E\+\d\d$")
    if (row := pc.index(rounded, True).as_py()) >= 0:
        raise InputError(
            f"{place(row)}: the id {text[row]} was rounded by a spreadsheet; "
            "format the column as text and export it again"
        )
    return text


def weights(
    column: pa.ChunkedArray, place: Callable[[int], str], delimiter: str = ""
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


def _is_named_gph(file: File) -> bool:
    return ".gph" in (suffix.lower() for suffix in file.path.suffixes[-2:])


def _gph_counts(table: Table, file: File, options: Options) -> tuple[int, int] | None:
    """The numbers of nodes and edges, if the first line can be that of a .gph."""
    layout = table.layout
    if layout is None or layout.names or not layout.sample or options.header is False:
        return None
    first = layout.sample[0]
    if len(first) == 2 and all(re.fullmatch(r"0|[1-9][0-9]{0,17}", cell) for cell in first):
        if _is_named_gph(file) or layout.delimiter == " ":
            return int(first[0]), int(first[1])
    elif _is_named_gph(file):
        raise InputError(
            f"{file.name}, line {layout.skip + 1}: a .gph starts with its numbers of nodes and "
            "edges; add that line, or pass --noheader to read a plain list of edges"
        )
    return None


def _read_gph(edges: Iterator[Edges], counts: tuple[int, int], file: File, intake: Intake) -> None:
    """Under another name, a file is a .gph only if its lines bear out the two counts."""
    nodes, stated = counts
    found, stray = -1, None
    for citing, cited, _ in edges:
        if found < 0 and len(citing):
            citing, cited, found = citing[1:], cited[1:], 0
        found += len(citing)
        stray = stray or _stray_id(citing, nodes) or _stray_id(cited, nodes)
        intake.add_references(citing, cited, None)
    if found == stated > 0 and not stray and nodes <= 2 * found + _MAX_UNLINKED:
        intake.numbered, intake.format = max(intake.numbered, nodes), "the paper's .gph"
        if not _is_named_gph(file):
            intake.warnings.append(
                f"{file.name}: the first line matches the numbers of nodes and edges, so the file "
                "was read as a .gph; pass --noheader if that line is an edge"
            )
    elif not _is_named_gph(file):
        intake.add_references(pa.chunked_array([[nodes]]), pa.chunked_array([[stated]]), None)
    elif found or stated:
        fault = f"its edges touch at most {2 * found:,} nodes"
        if found != stated:
            fault = f"{found:,} edges follow" + (", so it is cut off" if found < stated else "")
        elif stray:
            fault = f"an edge has the id {stray}, which is not between 1 and {nodes:,}"
        raise InputError(
            f"{file.name}, line 1: the counts promise {nodes:,} nodes and {stated:,} edges, but "
            f"{fault}; copy the file again or correct the counts"
        )


def _stray_id(ids: pa.ChunkedArray, nodes: int) -> str | None:
    if not len(ids):
        return None
    if not pa.types.is_integer(ids.type):
        whole = pc.match_substring_regex(ids, r"^[1-9][0-9]{0,17}$")
        if (row := pc.index(whole, False).as_py()) >= 0:
            return repr(ids[row].as_py())
    least, most = pc.min_max(ids.cast(pa.int64())).as_py().values()
    return str(least) if least < 1 else str(most) if most > nodes else None


def _check_stated_count(file: File, found: int, intake: Intake) -> None:
    """SNAP's comments give the number of edges, which is all that can reveal a cut."""
    stated = re.search(r"(?im)^#\s*Nodes:\s*\d+\s+Edges:\s*(\d{1,18})", file.head)
    if stated and found < int(stated[1]):
        intake.warnings.append(
            f"{file.name}: a comment promises {int(stated[1]):,} edges but {found:,} follow; "
            "the file may be cut off"
        )
