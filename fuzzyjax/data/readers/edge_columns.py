"""Chooses the citing, the cited and the weight column of a table of edges."""

from collections.abc import Iterator

from fuzzyjax.data.files.layout import NUMBER, plain
from fuzzyjax.data.files.tables import Table, first_rows
from fuzzyjax.data.options import Options
from fuzzyjax.data.readers import cell_kinds, edge_headers
from fuzzyjax.data.readers.edge_headers import VAGUE_WEIGHTS, WEIGHTS
from fuzzyjax.errors import InputError

_QUANTITIES = {*WEIGHTS, "value", "count", "score", "frequency", "cluster"}
_NAME_THEM = "name them with --citing_column and --cited_column"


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
    found = edge_headers.ends_by_name(names) if names else None
    is_clear = (
        edge_headers.holds_links(names or (), first_rows(table)) if found else _is_plain(table)
    )
    if None in given and not is_clear:
        raise InputError(f"{table.name}: the format is not recognised. {_why_no_edges(table)}")
    ends = [k if k is not None else (found or (0, 1))[end] for end, k in enumerate(given)]
    if names and None in given and edge_headers.holds_counts(names, first_rows(table), ends):
        raise InputError(
            f"{table.name}: one of {names[ends[0]]} and {names[ends[1]]} holds numbers and the "
            f"other does not, so it counts citations and does not list them; give it with "
            f"--metadata, or {_NAME_THEM}"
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


def _is_prose(table: Table) -> bool:
    """Whether one of the first two columns holds sentences, which never recur as ends do."""
    one, other = (cell_kinds.cells_of(first_rows(table), column) for column in (0, 1))
    both = [cell_kinds.are_prose(one), cell_kinds.are_prose(other)]
    return (
        cell_kinds.are_prose(one + other) if all(both) else any(both) and {*one}.isdisjoint(other)
    )


def _is_ragged(table: Table) -> bool:
    """Whether the lines of a text differ so much in their cells that they are no table."""
    sample = table.layout.sample if table.layout else []
    wider = sum(len(row) > max(table.width, 3) for row in sample)
    return (
        len(sample) > 3
        and 2 * sum(len(row) == table.width for row in sample) <= len(sample) + wider
    )


def _why_no_edges(table: Table) -> str:
    if _is_ragged(table):
        return "It is text, but no table, and no export that is read; export the records as RIS"
    listed = (
        f"the columns {', '.join(table.names)[:300]}" if table.names else f"{table.width} columns"
    )
    title = (
        "name its titles with --columns=title=NAME"
        if table.names
        else "add a header with the name title"
    )
    return (
        f"It has {listed}. If it lists articles, {title}. If it lists links, it is not clear "
        f"which columns hold the citing and the cited id; {_NAME_THEM}"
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
    known = WEIGHTS + (VAGUE_WEIGHTS if table.width == 3 else ())
    return next((k for k, x in enumerate(table.names) if plain(x) in known and k not in ends), None)


def _third(table: Table) -> set[str]:
    return {row[2] for row in table.layout.sample if len(row) > 2} if table.layout else set()


def has_networkx_weights(table: Table) -> bool:
    """Whether the lines are like `1 2 {'weight': 3}`."""
    return table.width == 4 and _third(table) == {"{'weight':"}


def _is_plain(table: Table) -> bool:
    """Whether the table is two ids, and then at most a weight or NetworkX's attributes."""
    names = [plain(name) for name in table.names or ()]
    if (
        edge_headers.descriptions(names)
        or {*names[:2]} & _QUANTITIES
        or _is_prose(table)
        or _is_ragged(table)
    ):
        return False
    if table.width != 3:
        return has_networkx_weights(table) or table.width == 2
    if names:
        return names[2] in WEIGHTS + VAGUE_WEIGHTS
    return table.layout is None or any(x == "{}" or NUMBER.fullmatch(x) for x in _third(table))
