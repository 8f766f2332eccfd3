"""Finds the column of each field in a table of articles, by its name and by its cells."""

import re
from collections.abc import Iterator, Sequence

from fuzzyjax.data.files.layout import plain
from fuzzyjax.data.options import Options
from fuzzyjax.data.readers import cell_kinds, columns, synonyms
from fuzzyjax.data.readers.cell_kinds import Sample, cells_of
from fuzzyjax.data.readers.publication import whole_number
from fuzzyjax.data.readers.records import Records
from fuzzyjax.data.readers.references.works import WHOLE_DOI
from fuzzyjax.data.readers.synonyms import Names
from fuzzyjax.errors import InputError

# For each field, the positions of its columns, best first.
Columns = dict[str, list[int]]

_TITLE_TAGS, _LEAST_TAGS = {"ti", "t1"}, 3
_NEXT_FIELD = re.compile(r"[;,]\s*(?=\w+\s*=)")
# "Title-题名" and "Title (English)" are known by either part, or by the first.
_PARTS = re.compile(r"(?<=[A-Za-z])-(?=[^\x00-\x7f]|DOI)|\s*\([^()]*\)$")
_YEAR = re.compile(r"(?:1[6-9]|20)\d\d")
_ANY_YEAR = re.compile(r"(?<!\d)[12][ ,.\xa0]?\d{3}")
_COUNT = re.compile(r"[\d ,.'\xa0]+(?:E\+?\d+)?", re.I)
_MOST_COUNT_DIGITS = 5
_SHARE = 0.8
_LONGEST_NAME = 100
# Beside one of these, the only column that looks like titles holds them, whatever its name.
_OF_ARTICLES_ONLY = {"doi", "authors", "abstract", "journal", "year"}
_NO_TITLE = "sour|journ|book|conf|seri|short|abbr|cit|target|publisher|job|note|comment|context"
# A name that no source uses may still hold one of the first words, and none of the second.
_HINTS = {
    "title": ("title|titel|titre|titulo", f"{_NO_TITLE}|pub"),
    "abstract": ("abstract", "cit|source|target|url|has|index"),
    "year": ("year|date|jahr", "add|modif|acce|quer|creat|updat|cit|per|birth|retriev|export|sear"),
}
# What such a name holds is not the article's own DOI or year, whatever its cells look like.
_OTHERS = re.compile(
    "cit|ref|relat|source|target|from|^to|parent|page|vol|issue|count|rank|id$|^n|num|add|acce"
)


def named(options: Options) -> Names:
    """The columns that the option `columns` names for each field. "none" ignores a field."""
    found: Names = {}
    for item in filter(None, _NEXT_FIELD.split(str(options.get("columns", "")))):
        field, _, name = (part.strip() for part in item.partition("="))
        if field.lower() not in synonyms.WORDS or not name:
            raise InputError(
                f"--columns has {item!r}; write FIELD=NAME with ';' between such pairs, and "
                f"choose the fields from {', '.join(synonyms.WORDS)}"
            )
        found.setdefault(field.lower(), []).append(name)
    return found


def by_name(header: Sequence[str], wanted: Names, known: Names = synonyms.WORDS) -> Columns:
    """The columns that the user or the table of synonyms names, whatever their cells hold."""
    found = _match(header, known)
    keys = {plain(name) for name in header}
    if known is synonyms.WORDS:
        tagged = _match(header, synonyms.TAGS) if keys & _TITLE_TAGS else {}
        for more in (tagged if len(tagged) >= _LEAST_TAGS else {}, _match(header, synonyms.VAGUE)):
            taken = {k for positions in found.values() for k in positions}
            free = {field: [k for k in ks if k not in taken] for field, ks in more.items()}
            found = {field: ks for field, ks in free.items() if ks} | found
    for field, positions in _chosen(header, wanted).items():
        others = {x: [k for k in ks if k not in positions] for x, ks in found.items()}
        found = {x: ks for x, ks in (others | {field: positions}).items() if ks}
    return found


def find(header: Sequence[str], sample: Sample, wanted: Names) -> Columns:
    """`by_name`, less the columns whose cells belie their name, plus those that cells reveal."""
    cells = [
        [cell for cell in cells_of(sample, k) if cell and cell != columns.MISSING]
        for k in range(len(header))
    ]
    found = by_name(header, wanted)
    unsettled = found.keys() - _chosen(header, wanted).keys()
    if "references" in unsettled and _counts_references(header, sample, found):
        counted = found.pop("references")
        if not {*counted} & {*found.get("cited_by", ())}:
            found.setdefault("num_references", counted)
    for field in unsettled & {"year", "cited_by", "title"}:
        listing = found.get("references", []) if field == "cited_by" else []
        found[field] = [k for k in found[field] if k not in listing and _fits(field, cells[k])]
    # A second column of counts counts something else, so it cannot fill gaps in the first.
    found["cited_by"] = found.get("cited_by", [])[:1]
    found = {field: positions for field, positions in found.items() if positions}
    return _with_revealed([*map(plain, header)], cells, found, wanted)


def _with_revealed(
    keys: Sequence[str], cells: Sequence[Sequence[str]], found: Columns, wanted: Names
) -> Columns:
    """Adds a column for each main field that has none, or only one with a vague name."""

    def free() -> list[int]:
        return sorted({*range(len(keys))}.difference(*found.values()))

    for field in (x for x in ("doi", "year", "abstract", "title") if x not in wanted):
        is_open = all(keys[k] in synonyms.VAGUE.get(field, ()) for k in found.get(field, ()))
        likely = [k for k in free() if _reveals(field, keys[k], cells[k])] if is_open else []
        # Alone, columns such as title_a and title_b are the ends of links.
        if likely and (found or field != "title"):
            found[field] = likely if field == "title" else likely[:1]
    if "title" in found.keys() | wanted.keys() or not found.keys() & _OF_ARTICLES_ONLY:
        return found
    # In Zotero, Publication Title is the journal, but people give that name to their titles too.
    spare = [k for k in free() if not re.search(_NO_TITLE, keys[k])]
    spare += [k for k in found.get("journal", ()) if keys[k] in ("publicationtitle", "publication")]
    if len(likely := [k for k in spare if cell_kinds.are_titles(cells[k])]) != 1:
        return found
    return {field: ks for field, ks in found.items() if ks != likely} | {"title": likely}


def forms(name: str) -> list[str]:
    """A column's name, and then the parts of it by which it may be known too."""
    parts = _PARTS.split(name[:_LONGEST_NAME])
    return [name, *parts] if len(parts) > 1 else [name]


def account(name: str, header: Sequence[str], found: Columns, wanted: Names) -> Records:
    """What `inspect` says of the columns, and a warning for each that was named in vain."""
    fields = (field for field in synonyms.WORDS if field in found)
    used = (f"{x} = {' or '.join(header[k] for k in found[x])}" for x in fields)
    notes = [f"columns used: {'; '.join(used)}"]
    taken = {k for positions in found.values() for k in positions}
    if unused := [x for k, x in enumerate(header) if x and k not in taken]:
        notes.append(f"columns not used (name one with --columns=FIELD=NAME): {', '.join(unused)}")
    return Records(notes=notes, warnings=list(_unheeded(name, header, found, wanted)))


def _unheeded(name: str, header: Sequence[str], found: Columns, wanted: Names) -> Iterator[str]:
    for field in sorted(wanted.keys() - _chosen(header, wanted).keys()):
        fault = f"{name}: there is no column {wanted[field][0]!r} for the field {field}"
        if field not in found:
            raise InputError(f"{fault}; choose from {', '.join(header)[:300]}")
        yield f"{fault}, so {header[found[field][0]]} was used"


def _match(header: Sequence[str], known: Names) -> Columns:
    positions: dict[str, int] = {}
    for position, name in enumerate(header):
        positions.setdefault(plain(name), position)
    for position, name in enumerate(header):
        for form in forms(name)[1:]:
            positions.setdefault(plain(form), position)
    found = {x: [positions[n] for n in names if n in positions] for x, names in known.items()}
    return {field: list(dict.fromkeys(ks)) for field, ks in found.items() if ks}


def _chosen(header: Sequence[str], wanted: Names) -> Columns:
    """The columns that the user named, and no column for a field that is to be ignored."""
    found = _match(header, {field: [*map(plain, names)] for field, names in wanted.items()})
    return {field: [] for field, names in wanted.items() if names == ["none"]} | found


def _mostly(pattern: re.Pattern[str], cells: Sequence[str]) -> bool:
    return bool(cells) and sum(bool(pattern.fullmatch(x)) for x in cells) >= _SHARE * len(cells)


def _fits(field: str, cells: Sequence[str]) -> bool:
    """Whether a column that is named like the field can hold it. An empty one can."""
    if field == "cited_by":
        return not cells or 2 * sum(whole_number(x) is not None for x in cells) >= len(cells)
    sign = _ANY_YEAR if field == "year" else re.compile(r"[^\W\d_]")
    return not cells or any(map(sign.search, cells))


def _reveals(field: str, name: str, cells: Sequence[str]) -> bool:
    """Whether a column whose name is unknown holds the field, by a hint or by its cells."""
    words, against = _HINTS.get(field, ("$^", ""))
    if re.search(words, name) and not re.search(against, name):
        if field == "year":
            return bool(cells) and _fits(field, cells)
        return any(" " in cell or not cell.isascii() for cell in cells)
    if _OTHERS.search(name) or field not in ("doi", "year"):
        return False
    return _mostly(WHOLE_DOI if field == "doi" else _YEAR, cells)


def _counts_references(header: Sequence[str], sample: Sample, found: Columns) -> bool:
    """Whether a column such as Cites or References holds counts, and not the ids of works."""
    cells = cells_of(sample, found["references"][0])
    filled = [cell for cell in cells if cell and cell != columns.MISSING]
    if not filled:
        return plain(header[found["references"][0]]) in synonyms.VAGUE["cited_by"]
    numbers = [whole_number(cell) if _COUNT.fullmatch(cell) else None for cell in filled]
    if 2 * sum(len(x) <= _MOST_COUNT_DIGITS for x in numbers if x) <= len(filled):
        return False
    ids = cells_of(sample, found["id"][0]) if "id" in found else []
    if not ids or not ids[0].isdecimal():
        return True
    has_gaps = len(filled) < len(cells) and {*numbers} <= {*ids}
    return not (None in numbers or has_gaps or len({*ids}) < _SHARE * len(ids))
