"""Tells the style of a list of references, and splits the list."""

import re
from collections.abc import Callable
from typing import NamedTuple

from fuzzyjax.data.readers.references import scopus, wos
from fuzzyjax.data.readers.references.works import PLACEHOLDER, Work, canonical_id, find_dois

_SCOPUS_MARK = re.compile(r" \(\d{4}\)(?:[ ;,]|$)")
_WOS_MARK = re.compile(r"[^\d\s], \d{4}, [A-Z]")
_WORD_WITHOUT_DIGITS = re.compile(r"(?:^|[\s;|,])[^\s;|,\d]++(?:$|[\s;|,])")
_BETWEEN_IDS = re.compile(r"\||;(?!2-[\dA-Za-z#]\b)(?<!\.[Cc][Oo];)")
_DIMENSIONS_END = re.compile(r"(?:(?<=\|)|(?<=\d));\s*(?=\[)")
_DIMENSIONS_ID = re.compile(r"\bpub\.\d+")
# The style shows in the first few references.
_SAMPLE = 1000
_LAST_WORD = re.compile(r"[\s;|,][^\s;|,]*+$")


class References(NamedTuple):
    """The references of one record, and the function that reads their style."""

    texts: list[str]
    parse: Callable[[str], Work]


def parse_id(reference: str) -> Work:
    """The work that a DOI or a database's id names. OpenAlex's placeholder names none."""
    name = canonical_id(reference)
    if name.endswith(f"/W{PLACEHOLDER}"):
        return Work()
    return Work(name, find_dois(name) if name.startswith("10.") else ())


def parse_dimensions(reference: str) -> Work:
    """The work named by `[Authors]|[ids]|Source|Year|Volume|Issue|Page|DOI|pub.1|count`."""
    found = _DIMENSIONS_ID.search(reference)
    return Work(found[0] if found else "", find_dois(reference.replace("|", " ")))


def split(cell: str, usual: Callable[[str], Work], is_tight: bool = False) -> References:
    """The references in a cell, whose style is the `usual` one unless the text shows another."""
    start = cell if len(cell) < _SAMPLE else _LAST_WORD.sub("", cell[:_SAMPLE])
    style: Callable[[str], Work]
    if usual is scopus.parse:
        style = usual
    elif start.startswith("[") and "]|" in cell:
        return References(_DIMENSIONS_END.split(cell), parse_dimensions)
    elif not _WORD_WITHOUT_DIGITS.search(start.strip("[] ")):
        style = parse_id
    else:
        as_scopus, as_wos = (len(mark.findall(start)) for mark in (_SCOPUS_MARK, _WOS_MARK))
        style = scopus.parse if as_scopus > as_wos else wos.parse if as_wos else usual
    if style is parse_id:
        return References(_split_ids(cell), style)
    return References(
        scopus.split(cell) if style is scopus.parse else wos.split(cell, is_tight), style
    )


def _split_ids(cell: str) -> list[str]:
    """Ids between ";" or "|", or else commas, or else spaces. The list may be in brackets."""
    ids = _BETWEEN_IDS.split(cell.strip("[]"))
    if len(ids) == 1:
        ids = ids[0].split(",")
    if len(ids) == 1 and not _WORD_WITHOUT_DIGITS.search(ids[0]):
        ids = ids[0].split()
    names = (text.strip("'\" ") for text in ids)
    return [name for name in names if name]
