"""Scopus's references, in the styles of these years:

To 2022: Quillon, A.B., Tesmer, G., Title (2015) Source, 10 (2), pp. 100-110
To 2025: Quillon A.B., Tesmer G., Title, Source, 10, 2, pp. 100-110, (2015)
Since:   Quillon A.B.; Tesmer G., Title, Source, 10, pp. 100-110, (2015)
"""

import functools
import itertools
import re

from fuzzyjax.data.readers.references.works import MARKUP, Work, describe, find_dois, squash

_CAPITAL = r"[A-ZÀ-ÞĀ-ſА-Я]"  # noqa: RUF001
_INITIALS = rf"(?:{_CAPITAL}[a-z]?\.[- ]?|{_CAPITAL}[- ]){{0,5}}(?:{_CAPITAL}[a-z]?\.|[A-Z]{{1,3}})"
_SURNAME = r"[^\s,;:.\d]++(?: [^\s,;:.\d]++){0,3}?(?: Jr\.)?"
_AUTHOR = rf"{_SURNAME},? {_INITIALS}(?:,? (?:Jr\.?|JR\.?|II+))?"
_AUTHORS = re.compile(rf"({_AUTHOR})(?:[,;] | (?=\(\d))(?:{_AUTHOR}[,;] )*+(?:(?i:et al)\.?, )?")
_LONE_AUTHOR = re.compile(rf"{_AUTHOR}|(?i:et al)\.?")
_BETWEEN = re.compile(r";(?!2-[\dA-Za-z#]\b|2\b)\s*")
# After the year, or between a page and an author. Most references end so, and it is quick to find.
_SURE_END = re.compile(r";(?:(?<=\d{4}\);)|(?<=\d;)(?= ?[^\s,;]++, [A-Z]\.))\s*")
_YEAR = re.compile(r"\((1[5-9]\d\d|20\d\d)(?<!\S.{5})[a-z]?\)")
_PAGE = re.compile(r"(?:pp?\.|art(?:\.|icle)?(?: no\.?)?) ?([a-z]{0,4}\d+)", re.I)
_VOLUME = re.compile(r"([A-Z]{0,3}[- ]?\d+)(?:-\d+)?(?: ?[A-Z]| [A-Z]{2,5})?(?: \(.*\))?\.?")
# A title is looked for in this many of the parts between commas.
_TITLE_PARTS = 5
_MAX_AUTHOR_LENGTH = 60


def split(cell: str) -> list[str]:
    """The references in a cell. A ";" can also stand between authors, or in a title or a DOI."""
    references: list[str] = []
    for chunk in _SURE_END.split(cell):
        references += _split_further(chunk) if ";" in chunk else [chunk]
    return references


@functools.lru_cache(maxsize=1 << 16)
def _split_further(chunk: str) -> tuple[str, ...]:
    """The references in a text that has no `_SURE_END`."""
    if (authors := _AUTHORS.match(chunk)) and ";" not in chunk[authors.end() :]:
        return (chunk,)
    references: list[list[str]] = []
    is_author = has_year = False
    for piece in filter(None, _BETWEEN.split(chunk)):
        if is_author or (references and not has_year and _continues(references[-1], piece)):
            references[-1].append(piece)
        else:
            references.append([piece])
        is_author = len(piece) < _MAX_AUTHOR_LENGTH and bool(_LONE_AUTHOR.fullmatch(piece))
        has_year = not is_author and bool(piece.endswith(")") or _YEAR.search(piece))
    return tuple("; ".join(pieces) for pieces in references)


def _continues(reference: list[str], piece: str) -> bool:
    """Whether `piece` is the rest of a reference that has authors, but no year yet."""
    author = _AUTHORS.match(piece) or _LONE_AUTHOR.fullmatch(piece)
    # In capitals, as bibliometrix writes, any short word would pass for initials.
    if author and ("." in author[0] or not piece.isupper()):
        return "," not in reference[-1] and len(reference[-1]) < _MAX_AUTHOR_LENGTH
    return bool(_AUTHORS.match(reference[0] + "; "))


def parse(reference: str) -> Work:
    """The work that a reference names. Any part may be absent."""
    text = MARKUP.sub("", reference) if "<" in reference else reference
    authors = _AUTHORS.match(text)
    rest = text[authors.end() :] if authors else text
    year, words, source, numbers = _cut(rest)
    volume = next((found[1] for x in numbers[:1] if (found := _VOLUME.fullmatch(x))), "")
    page = next((found[1] for x in numbers if (found := _PAGE.match(x))), "")
    parts = [squash(part) for part in words[: 2 * _TITLE_PARTS]]
    titles = tuple(itertools.accumulate(parts[:_TITLE_PARTS]))
    author = authors[1] if authors else ""
    if not authors and len(words) > 1 and words[0].count(" ") < 3:
        # Names without initials cannot be told from the title, which may then start at any part.
        author = " ".join(words[:2])
        starts = range(1, _TITLE_PARTS)
        titles += tuple(x for k in starts for x in itertools.accumulate(parts[k:][:_TITLE_PARTS]))
    work = describe(find_dois(text), author, year, source, volume, page, titles, text)
    if work.key or not (parts and year):
        return work
    # One source holds many works without a page, so it is the title that tells them apart.
    named = parts[0] if authors else "".join(parts)
    return work._replace(wording=f"{work.surname}||{year}|{named}|{work.volume}|")


def _cut(text: str) -> tuple[str, list[str], str, list[str]]:
    """The year, the parts that may be the title, the source, and the volume, issue and pages."""
    years = list(_YEAR.finditer(text))
    last = years[-1] if years else None
    if last and last.end() >= len(text) - 1:
        year, title, tail = last[1], "", text[: last.start()].rstrip(", ")
    elif last:
        # A date can follow the source, so the year is the first that a comma does not follow.
        first = next((x for x in years if text[x.end() : x.end() + 1] == " "), last)
        year, title, tail = first[1], text[: first.start()], text[first.end() :].strip()
    else:
        year, title, tail = "", "", text
    parts = tail.split(", ")
    end = next((k for k in range(1, len(parts)) if _is_number(parts[k])), len(parts))
    if title:
        return year, title.split(", "), ", ".join(parts[:end]) or title, parts[end:]
    # Without a volume or a page this is a book, and its title is what stands for the source.
    source = parts[end - 1] if end < len(parts) else parts[0]
    is_untitled = end == 1 and len(parts) > 1 and _VOLUME.fullmatch(parts[1])
    return year, [] if is_untitled else parts[:end], source, parts[end:]


def _is_number(part: str) -> bool:
    return bool(_VOLUME.fullmatch(part) or _PAGE.match(part))
