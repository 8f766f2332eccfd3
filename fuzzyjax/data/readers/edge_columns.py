"""Chooses the citing, the cited and the weight column of a table of edges."""

import re
from collections.abc import Iterator, Sequence

from fuzzyjax.data.files.layout import NUMBER, plain
from fuzzyjax.data.files.tables import Table
from fuzzyjax.data.options import Options
from fuzzyjax.data.readers.columns import find
from fuzzyjax.errors import InputError

_NOUN = r"(?:paper|article|work|node|doc|document|pub|publication)?n?(?:id|doi|pmid|ut|key)?"
# In order of preference: a table with "citing" may also have a "source" that is the journal.
_ENDS = [
    ("citing|citer", "cited|citee|referenced|references?|refs?"),
    ("source|src", "target|tgt|dst|dest|destination"),
    ("from", "to"),
    ("out", "in"),
]
# One end is named, and the other is a plain id.
_ONE_END = [("", "cited|cites|referenced|references?|refs?"), ("citedby|citing|citer", "")]
# Columns that describe an article, and so speak against a table of edges.
_DESCRIPTIVE = {"title", "year", "authors", "journal", "abstract", "cited_by"}
_WEIGHTS = ("weight", "weights", "edgeweight", "strength", "linkstrength", "similarity")
_VAGUE_WEIGHTS = ("w", "value", "count", "score", "n")
_QUANTITIES = {*_WEIGHTS, "value", "count", "score", "frequency", "cluster"}
_NAME_THEM = "name them with --citing_column and --cited_column"


def knows(names: Sequence[str], options: Options) -> bool:
    """Whether `names` is the header of a table of edges."""
    given = [options.get("citing_column"), options.get("cited_column")]
    named = [plain(name) for name in given if name is not None and not str(name).isdecimal()]
    if named and len(names) > 1 and set(named) <= set(map(plain, names)):
        return True
    return _ends_by_name(names) is not None


def names_both_ends(names: Sequence[str]) -> bool:
    """Whether a header names both ends of a link, as in "citing" and "cited"."""
    return _find_ends(names, _ENDS) is not None


def _ends_by_name(names: Sequence[str]) -> tuple[int, int] | None:
    # Beside a title or a year, cited_by is a count.
    lists_articles = _descriptions(names) - {"cited_by"}
    return _find_ends(names, _ENDS + (_ONE_END[:1] if lists_articles else _ONE_END))


def _descriptions(names: Sequence[str]) -> set[str]:
    """The fields of an article that a header has. In a table of edges, a source is no journal."""
    return find([name for name in names if plain(name) != "source"]).keys() & _DESCRIPTIVE


def _find_ends(names: Sequence[str], pairs: list[tuple[str, str]]) -> tuple[int, int] | None:
    names = [plain(name) for name in names]
    for pair in pairs:
        citing, cited = (
            [k for k, x in enumerate(names) if x and re.fullmatch(f"{_NOUN}(?:{end}){_NOUN}", x)]
            for end in pair
        )
        if citing and cited:
            return citing[0], cited[0]
    return None


def choose(table: Table, options: Options) -> list[int]:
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
    if names and None in given and _holds_counts(table, *ends):
        raise InputError(
            f"{table.name}: the column {names[ends[0]]} holds numbers and the ids do not, so it "
            f"counts citations and does not list them; give it with --metadata, or {_NAME_THEM}"
        )
    weight = _weight_column(table, options, ends)
    columns = ends if weight is None else [*ends, weight]
    if len(set(columns)) < len(columns):
        raise InputError(f"{table.name}: one column was chosen twice; {_NAME_THEM}")
    return columns


def notes(table: Table, columns: list[int]) -> Iterator[str]:
    """What `inspect` says of the choice."""
    names = table.names
    for role, column in zip(("citing", "cited", "weight"), columns, strict=False):
        yield f"{role} column: {names[column] if names else column + 1}"
    if table.layout and table.layout.titles:
        yield f"skipped above the table: {' / '.join(table.layout.titles)}"
    if names and (unused := [x for k, x in enumerate(names) if k not in columns and x]):
        yield f"columns not used: {', '.join(unused)}"


def says_undirected(table: Table) -> bool:
    """Whether the column Type, which Gephi writes, calls every link undirected."""
    names = [plain(name) for name in table.names or ()]
    if "type" not in names or not table.layout:
        return False
    kinds = {"".join(row[names.index("type") :][:1]).lower() for row in table.layout.sample}
    return kinds == {"undirected"}


def _holds_counts(table: Table, citing: int, cited: int) -> bool:
    if not (table.layout and table.names and plain(table.names[citing]) == "citedby"):
        return False
    rows = [row for row in table.layout.sample if len(row) > max(citing, cited)]
    return bool(rows) and all(
        row[citing].isdecimal() and not row[cited].isdecimal() for row in rows
    )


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
    if has_networkx_weights(table):
        return 3
    if table.names is None:
        return 2 if table.width == 3 and 2 not in ends and _third(table) != {"{}"} else None
    known = _WEIGHTS + (_VAGUE_WEIGHTS if table.width == 3 else ())
    return next((k for k, x in enumerate(table.names) if plain(x) in known and k not in ends), None)


def _third(table: Table) -> set[str]:
    return {row[2] for row in table.layout.sample if len(row) > 2} if table.layout else set()


def has_networkx_weights(table: Table) -> bool:
    """Whether the lines are like `1 2 {'weight': 3}`."""
    return table.width == 4 and _third(table) == {"{'weight':"}


def _is_plain(table: Table) -> bool:
    """Whether the table is two ids, and then at most a weight or NetworkX's attributes."""
    names = [plain(name) for name in table.names or ()]
    if _descriptions(names) or {*names[:2]} & _QUANTITIES:
        return False
    if table.width != 3:
        return has_networkx_weights(table) or table.width == 2
    if names:
        return names[2] in _WEIGHTS + _VAGUE_WEIGHTS
    return table.layout is None or any(x == "{}" or NUMBER.fullmatch(x) for x in _third(table))
