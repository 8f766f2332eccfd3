"""Finds the work that a Web of Science reference names, inside the export or outside it."""

import collections
import functools
import re
import sys
import unicodedata
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

_DOI = re.compile(r"10\.\d{4,9}/\S+")
_DOI_FIELD = re.compile(r"(?:^|, )DOI\b")
_VOLUME = re.compile(r"[Vv](\d.*|[A-Z]{1,2}\d+|[IVXLC]+)")
_PAGE = re.compile(r"(?:[Pp]|ARTN |UNSP )([A-Za-z]{0,4}-?\d\S*|[IVXLC]+|[ivxlc]+)")
_NUMBERED = re.compile(r"[VP]\d+")
_NOT_ALPHANUMERIC = re.compile(r"[\W_]+")
_NAME_BREAK = re.compile(r"[\s.,]+")
_PARTICLES = frozenset(
    ("al", "da", "de", "del", "della", "den", "der", "di", "do", "dos", "du", "el", "la", "le",
     "mc", "st", "te", "ten", "ter", "van", "von")
)  # fmt: skip
# Old references cut long surnames short, and the export cuts sources at 20 characters.
_SURNAME_LETTERS = 8
_SOURCE_LETTERS = 20
_KEY_PARTS = 4

_OUTCOMES = (
    "references matched by DOI",
    "references matched by key",
    "references to outside works",
    "references too vague to identify",
)
_BY_DOI, _BY_KEY, _OUTSIDE, _VAGUE = range(len(_OUTCOMES))


class Work(NamedTuple):
    """What a record or a reference says about a work. Unknown parts are empty.

    Attributes:
      dois: In lower case. A reference can list several.
      key: Surname, year, volume and page or article number, if all four are known.
      wording: Surname, initial, year, source, volume and page, as far as they are known, and
        empty when that is too little to tell one work from another.
      journal: The source, if it has volumes.
    """

    dois: tuple[str, ...]
    key: str
    wording: str
    journal: str


def squash(text: str) -> str:
    """The letters and digits of a text, in lower case and without accents."""
    if text.isascii() and text.isalnum():
        return text.lower()
    return _NOT_ALPHANUMERIC.sub("", unicodedata.normalize("NFKD", text)).lower()


def find_dois(text: str) -> tuple[str, ...]:
    found = _DOI.findall(text.lower().replace(".co; 2", ".co;2"))
    return tuple(dict.fromkeys(doi.rstrip(".,;]") for doi in found))


def describe(fields: Mapping[str, str], year: int | None) -> Work:
    """The work that a record is."""
    return _work(
        find_dois(fields.get("DI", "")),
        author=fields.get("AU", "").partition(";")[0],
        year=str(year or ""),
        source=fields.get("J9") or fields.get("SO", ""),
        volume=fields.get("VL", ""),
        page=fields.get("BP") or fields.get("AR", ""),
    )


def parse(reference: str) -> Work:
    """The work named by `Author, Year, SOURCE, Vvolume, Ppage, DOI x`; any part may be absent."""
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
    return _work(find_dois(tail[0] if tail else text), author, year, source, volume, page)


def _work(
    dois: tuple[str, ...], author: str, year: str, source: str, volume: str, page: str
) -> Work:
    surname, initial = _name(author)
    volume, page, source = squash(volume).lstrip("0"), squash(page).lstrip("0"), squash(source)
    key = f"{surname}|{year}|{volume}|{page}" if surname and year and volume and page else ""
    if volume and page:
        source = source[:_SOURCE_LETTERS]
    # "[Anonymous], 2010, NATURE" stands for many works, and would become a false hub.
    distinct = source and source != "notitlecaptured" and (surname or (page and (volume or year)))
    wording = f"{surname}|{initial}|{year}|{source}|{volume}|{page}" if distinct else ""
    return Work(dois, key, wording, source[:_SOURCE_LETTERS] if volume else "")


@functools.lru_cache(maxsize=1 << 16)
def _name(author: str) -> tuple[str, str]:
    """A surname and an initial that "van Eck, NJ", "VANECK NJ" and "Van Eck Nees Jan" share."""
    if author.startswith("["):
        return "", ""
    words = [word for word in map(squash, _NAME_BREAK.split(author)) if word]
    end = 1
    while end < len(words) - 1 and words[end - 1] in _PARTICLES and len(words[end]) > 1:
        end += 1
    return "".join(words[:end])[:_SURNAME_LETTERS], "".join(words[end:])[:1]


class _Index:
    """The records of the export, by DOI, by key and by wording."""

    def __init__(self, works: Sequence[Work]) -> None:
        self.works = works
        self.rows: dict[str, list[int]] = collections.defaultdict(list)
        for row, work in enumerate(works):
            for name in {*work.dois, work.key, work.wording} - {""}:
                self.rows[name].append(row)

    def find(self, work: Work) -> tuple[int, int] | None:
        """The one record that a reference names, and how it was found."""
        if self.rows.keys().isdisjoint((*work.dois, work.key, work.wording)):
            return None
        by_doi = {row for doi in work.dois for row in self.rows.get(doi, ())}
        by_key = set(self.rows.get(work.key, ()))
        by_wording = set(self.rows.get(work.wording, ()))
        if by_doi:
            choices = (by_doi, by_doi & by_key, by_doi & by_wording)
            return next(((rows.pop(), _BY_DOI) for rows in choices if len(rows) == 1), None)
        # Another DOI means another work, or a typing error if all else agrees.
        choices = (
            by_key & by_wording,
            self._agreeing(by_key, work),
            self._agreeing(by_wording, work),
        )
        return next(((rows.pop(), _BY_KEY) for rows in choices if len(rows) == 1), None)

    def _agreeing(self, rows: set[int], work: Work) -> set[int]:
        return {row for row in rows if not (work.dois and self.works[row].dois)}


def match(
    ids: Sequence[str],
    works: Sequence[Work],
    texts: Sequence[str],
    citing: np.ndarray,
    cited: np.ndarray,
) -> tuple[pa.Table, pa.Array, dict[str, int]]:
    """The table of references, the journals that each record cites, and the count of each fate.

    Args:
      ids: Of the records.
      works: What each record is.
      texts: The distinct reference strings.
      citing: For each reference, the index of its record in `ids`; ascending.
      cited: For each reference, the index of its string in `texts`.
    """
    uses = np.bincount(cited, minlength=len(texts))
    targets, outcomes, journals = _resolve(ids, works, texts, uses)
    lists = np.split(journals[cited], np.searchsorted(citing, np.arange(1, len(ids))))
    cited_journals = ["; ".join(sorted(set(names) - {""})) or None for names in lists]
    outcome = outcomes[cited]
    # A vague reference keeps its row, under a key of its own that couples nothing.
    vague = np.flatnonzero(outcome == _VAGUE)
    rows = cited.astype(np.int64)
    rows[vague] = len(targets) + np.arange(len(vague))
    targets += [f"ref:{texts[cited[i]]} in {ids[citing[i]]}" for i in vague]
    table = pa.table({"citing": _take(ids, citing), "cited": _take(targets, rows)})
    counts = np.bincount(outcome, minlength=len(_OUTCOMES)).tolist()
    return table, pa.array(cited_journals, pa.string()), dict(zip(_OUTCOMES, counts, strict=True))


def _take(texts: Sequence[str], rows: np.ndarray) -> pa.ChunkedArray:
    """In chunks, since one array holds at most 2 GiB of text."""
    values = pa.array(texts, pa.large_string())
    chunks = np.array_split(rows, len(rows) // 1_000_000 + 1)
    return pa.chunked_array([values.take(chunk).cast(pa.string()) for chunk in chunks])


def _resolve(
    ids: Sequence[str], works: Sequence[Work], texts: Sequence[str], uses: np.ndarray
) -> tuple[list[str], np.ndarray, np.ndarray]:
    """For each reference string: its work's id or outside key, how that was found, its journal.

    Strings without a DOI are parsed first. Those with one then vote on what their keys mean, so
    that the millions of parsed strings need not be kept.
    """
    index, popularity = _Index(works), _popularity(texts, uses)
    targets = [""] * len(texts)
    outcomes = np.full(len(texts), _OUTSIDE, np.int8)
    journals = np.full(len(texts), "", object)
    has_doi = np.fromiter((bool(_DOI.search(text)) for text in texts), bool)
    order = np.argsort(has_doi, kind="stable")
    undecided: dict[int, str] = {}
    votes: dict[str, dict[str, int]] = {}
    for i in map(int, order[uses[order] > 0]):
        work = parse(texts[i])
        journals[i] = sys.intern(work.journal)
        if found := index.find(work):
            targets[i], outcomes[i] = ids[found[0]], found[1]
        elif work.dois:
            targets[i] = "doi:" + max(work.dois, key=lambda doi: (popularity.get(doi, 0), doi))
        elif name := work.key or work.wording:
            undecided[i] = name
            votes.setdefault(name, {})
        else:
            outcomes[i] = _VAGUE
        for name in (work.key, work.wording) if work.dois else ():
            if name in votes:
                votes[name][targets[i]] = votes[name].get(targets[i], 0) + int(uses[i])
    inside = set(ids)
    for i, name in undecided.items():
        targets[i] = _elect(name, votes[name])
        outcomes[i] = _BY_KEY if targets[i] in inside else _OUTSIDE
    return targets, outcomes, journals


def _popularity(texts: Sequence[str], uses: np.ndarray) -> dict[str, int]:
    """How often each DOI in a list of several is cited. Such lists often hold a wrong one."""
    counts = {doi: 0 for text in texts if text.endswith("]") for doi in find_dois(text)}
    for text, count in zip(texts, uses.tolist(), strict=True) if counts else ():
        for doi in counts.keys() & find_dois(text):
            counts[doi] += count
    return counts


def _elect(name: str, votes: dict[str, int]) -> str:
    """The work behind a key or wording, by the DOIs that other references give for it.

    A key names one work, so the commonest wins. A wording can stand for several, such as two
    articles in one volume, so there the DOIs must agree.
    """
    if len(votes) == 1 or (votes and name.count("|") == _KEY_PARTS - 1):
        return max(sorted(votes), key=votes.__getitem__)
    return f"ref:{name}"
