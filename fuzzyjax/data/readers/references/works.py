"""The names by which a record and a reference can be known to be the same work."""

import functools
import re
import unicodedata
from typing import NamedTuple

DOI = re.compile(r"10\.\d{4,9}/\S+")
# OpenAlex puts this work in the place of every deleted one, which makes it a false hub.
PLACEHOLDER = 4285719527
PARTICLES = frozenset(
    ("al", "da", "de", "del", "della", "den", "der", "di", "do", "dos", "du", "el", "la", "le",
     "mc", "st", "te", "ten", "ter", "van", "von")
)  # fmt: skip
MARKUP = re.compile(r"</?[a-zA-Z]{1,6}>")

_NOT_ALPHANUMERIC = re.compile(r"[\W_]+")
_ASCII_PUNCTUATION = bytes(code for code in range(128) if not chr(code).isalnum())
_NAME_BREAK = re.compile(r"[\s.,]+")
_LEADING_WORDS = re.compile(r"^(?:(?:the|an?|on|of)\s+)+", re.I)
WHOLE_DOI = re.compile(r"(?i:(?:https?://)?(?:dx\.|www\.)?doi\.org/|doi: ?)?(10\.\d{4,9}/\S+)")
OPENALEX_ID = re.compile(r"(?:(?i:(?:https?://)?openalex\.org/(?:works/)?w)|W)(\d+)")
# Web of Science's old references cut long surnames short, and it cuts sources at 20 characters.
_SURNAME_LETTERS = 8
_SOURCE_LETTERS = 20
# Abbreviations of one title, such as ANAL and ANALYTIC, agree this far.
_STEM_LETTERS = 3


class Work(NamedTuple):
    """What a record or a reference says about a work. Unknown parts are empty.

    Attributes:
      id: Its id in a database, as `canonical_id` spells it.
      dois: In lower case. A reference can list several.
      key: Surname, year, volume and page or article number, if all four are known.
      wording: Surname, initial, year, source, volume and page, as far as they are known, and
        empty when that is too little to tell one work from another.
      outline: The little that every database writes alike: surname, initial, year, and the volume,
        or else the page, or else the first letters of the source.
      journal: The source, if it has volumes.
      titles: What its title may be. A reference does not mark where the title ends.
      text: The reference as it was written, in a style that can hold a title.
    """

    id: str = ""
    dois: tuple[str, ...] = ()
    key: str = ""
    wording: str = ""
    outline: str = ""
    journal: str = ""
    surname: str = ""
    year: str = ""
    volume: str = ""
    page: str = ""
    titles: tuple[str, ...] = ()
    text: str = ""


def describe(
    dois: tuple[str, ...],
    author: str,
    year: str,
    source: str,
    volume: str,
    page: str,
    titles: tuple[str, ...] = (),
    text: str = "",
) -> Work:
    """The work with these parts, of which `author` is the first author, surname first."""
    surname, initial = split_name(author)
    volume, page, letters = squash(volume).lstrip("0"), squash(page).lstrip("0"), squash(source)
    key = f"{surname}|{year}|{volume}|{page}" if surname and year and volume and page else ""
    if volume and page:
        letters = letters[:_SOURCE_LETTERS]
    # "[Anonymous], 2010, NATURE" stands for many works, and would become a false hub.
    is_named = letters and letters != "notitlecaptured"
    wording = outline = ""
    if is_named and (surname or (page and (volume or year))):
        wording = f"{surname}|{initial}|{year}|{letters}|{volume}|{page}"
    if is_named and surname and year:
        place = f"v{volume}{_stem(source)[:1]}" if volume else f"p{page}" if page else _stem(source)
        outline = f"{surname}|{initial}|{year}|{place}"
    journal = letters[:_SOURCE_LETTERS] if volume else ""
    return Work("", dois, key, wording, outline, journal, surname, year, volume, page, titles, text)


def squash(text: str) -> str:
    """The letters and digits of a text, in lower case and without accents."""
    if text.isascii():
        return text.encode().translate(None, _ASCII_PUNCTUATION).decode().lower()
    return _NOT_ALPHANUMERIC.sub("", unicodedata.normalize("NFKD", text)).lower()


def abbreviates(one: str, other: str) -> bool:
    """Whether the letters of the shorter name occur in the longer, in their order."""
    short, long = sorted((one, other), key=len)
    letters = iter(long)
    return all(letter in letters for letter in short)


def find_dois(text: str) -> tuple[str, ...]:
    if "10." not in text:
        return ()
    found = DOI.findall(text.lower().replace(".co; 2", ".co;2"))
    return tuple(dict.fromkeys(doi.rstrip(".,;]") for doi in found))


def canonical_id(text: str) -> str:
    """One spelling for a DOI or an OpenAlex id. Any other id stays as it is."""
    if found := WHOLE_DOI.fullmatch(text):
        return found[1].lower()
    if found := OPENALEX_ID.fullmatch(text):
        return f"https://openalex.org/W{found[1]}"
    return text


@functools.lru_cache(maxsize=1 << 16)
def split_name(author: str) -> tuple[str, str]:
    """A surname and an initial that "van Eck, NJ", "VANECK NJ" and "Van Eck Nees Jan" share."""
    if author.startswith("["):
        return "", ""
    words = [word for word in map(squash, _NAME_BREAK.split(author)) if word]
    end = 1
    while end < len(words) - 1 and words[end - 1] in PARTICLES and len(words[end]) > 1:
        end += 1
    return "".join(words[:end])[:_SURNAME_LETTERS], "".join(words[end:])[:1]


@functools.lru_cache(maxsize=1 << 16)
def _stem(source: str) -> str:
    return squash(_LEADING_WORDS.sub("", source))[:_STEM_LETTERS]
