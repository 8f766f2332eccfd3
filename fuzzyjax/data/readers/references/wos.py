"""Web of Science's references: `Author, Year, SOURCE, Vvolume, Ppage, DOI x`."""

import re

from fuzzyjax.data.readers.references.works import Work, describe, find_dois

_DOI_FIELD = re.compile(r"(?:^|, )DOI\b")
_VOLUME = re.compile(r"[Vv](\d.*|[A-Z]{1,2}\d+|[IVXLC]+)")
_PAGE = re.compile(r"(?:[Pp]|ARTN |UNSP )([A-Za-z]{0,4}-?\d\S*|[IVXLC]+|[ivxlc]+)")
_NUMBERED = re.compile(r"[VP]\d+")
# The space in a DOI that ends like "3.0.CO; 2-V" does not start another reference.
_BETWEEN = re.compile(r"(?<!\.CO); +|; +(?!2\b)", re.IGNORECASE)
_ENDS_IN_DOI = re.compile(r"10\.\d{4,9}/\S*$")
_REST_OF_DOI = re.compile(r" ?\d{1,3}\b|[^\s,]*[\da-z][^\s,]*$")


def split(cell: str, is_tight: bool) -> list[str]:
    """The references in a cell. A DOI can hold a ";" too.

    Web of Science puts "; " between them. With `is_tight`, as in bibliometrix, a bare ";" will do.
    """
    if not is_tight and "; " in cell:
        return _BETWEEN.split(cell)
    references: list[str] = []
    for piece in cell.split(";"):
        if references and _REST_OF_DOI.match(piece) and _ENDS_IN_DOI.search(references[-1][-200:]):
            references[-1] += ";" + piece
        else:
            references.append(piece.strip())
    return references


def parse(reference: str) -> Work:
    """The work that a reference names. Any part may be absent."""
    text, *tail = _DOI_FIELD.split(reference, maxsplit=1)
    parts = text.split(", ")
    # Some exports put a comma inside the author's name, so the year is looked for.
    at = next((i for i, x in enumerate(parts[:4]) if len(x) == 4 and x.isdecimal()), None)
    if at is None:
        author, year, rest = parts[0], "", parts[1:]
    else:
        author, year, rest = " ".join(parts[:at]), parts[at], parts[at + 1 :]
    volume = page = source = ""
    for i, part in enumerate(rest):
        is_source = i == 0 and not _NUMBERED.fullmatch(part)
        if not is_source and not volume and (found := _VOLUME.fullmatch(part)):
            volume = found[1]
        elif not is_source and not page and (found := _PAGE.fullmatch(part)):
            page = found[1]
        else:
            source += part
    return describe(find_dois(tail[0] if tail else text), author, year, source, volume, page)
