"""RIS, as databases and reference managers write it. Only Scopus's has references."""

import itertools
import re
from collections.abc import Iterator

from fuzzyjax.data.files.decoding import File
from fuzzyjax.data.files.rows import unquote
from fuzzyjax.data.readers import publication, synonyms
from fuzzyjax.data.readers.library import Fate, Item, Oddity
from fuzzyjax.data.readers.publication import Publication
from fuzzyjax.data.readers.records import Source, Workspace
from fuzzyjax.data.readers.references import lists, scopus
from fuzzyjax.data.readers.references.works import WHOLE_DOI, abbreviates, find_dois, squash
from fuzzyjax.errors import InputError

_START = re.compile(r'^[ \t"]*TY\s{1,2}[-\u2013]\s', re.M)
_TAG = re.compile(r"([A-Z][A-Z0-9])\s{1,2}[-\u2013](?:\s|$)")
# Web of Science and Scopus leave out the line end after some fields.
_JOINED_TAG = re.compile(r"(?<=\S)(?=[A-Z][A-Z0-9]  - )")
# What may follow a bare ER at the end of a record. Before anything else it is a keyword.
_AFTER_END = re.compile(r"\s*(?:$|TY\s|<?\d)")
_TIMES_CITED = re.compile(
    r"(?:Cited By(?: \(since \d+\))?|Times Cited in Web of Science[\w ]{0,40}"
    r"|Цитирования) ?: *(\d+)|^(\d+) cites:",
    re.I | re.M,
)
_REFERENCE_COUNT = re.compile(r"Cited Reference Count: *(\d+)")
_REFERENCES = re.compile(r"(?:References|Пристатейные ссылки|参考文献):")
_PMID = re.compile(r"(?:PMID:? ?|NLM|https?://\S*pubmed\S*/)(\d{1,8})/?", re.I)
_MEDLINE = re.compile(r"medline|pubmed(?! central)", re.I)
_ONE_TO_A_LINE = ("au", "a1", "kw")
_LISTS = (*_ONE_TO_A_LINE, "ad", "c3", "l3", "do")

# The lines of each value of each tag.
_Tags = dict[str, list[list[str]]]


def recognises(file: File) -> bool:
    return bool(_START.search(file.head))


def read(source: Source, _: Workspace) -> Iterator[Item]:
    """Yields the records of a file, which is refused if it stops inside one."""
    name = source.file.name
    tags: _Tags = {}
    current: list[str] = []
    place, follows_tag, ends, starts = "", False, 0, 0
    for number, tag, text in _lines(source.file):
        if tag == "ty" and ("ty" in tags or not follows_tag):
            yield from _unclosed(place, tags, is_odd=ends > 0)
            tags = {}
        if tag == "er":
            if tags:
                yield _publication(place, tags)
            tags, current, ends = {}, [], ends + 1
        elif tag:
            place, current = place if tags else f"{name}, line {number}", [text]
            tags.setdefault(tag, []).append(current)
        else:
            current.append(text)
        follows_tag, starts = bool(tag), starts + (tag == "ty")
    has_no_end_marks = not ends and starts > 1 and source.file.ends_in_newline
    if _is_record(tags) and not has_no_end_marks:
        raise InputError(
            f"{place}: the record has no closing line ER, so the file is cut off. "
            "Export the records again."
        )
    yield from _unclosed(place, tags, is_odd=False)


def _lines(file: File) -> Iterator[tuple[int, str, str]]:
    """Yields the number, the tag in lower case or "", and the text of each line."""
    has_dashes = False
    for number, (whole, following) in enumerate(
        itertools.pairwise(itertools.chain(file.lines(), [""])), 1
    ):
        for line in _JOINED_TAG.split(unquote(whole.strip())):
            if found := _TAG.match(line):
                has_dashes |= found[1] == "ER"
                yield number, found[1].lower(), line[found.end() :]
            elif line in ("ER", "ER-") and _AFTER_END.match(following):
                is_cut = has_dashes and not (following or file.ends_in_newline)
                yield number, "" if is_cut else "er", ""
            else:
                yield number, "", line


def _is_record(tags: _Tags) -> bool:
    return bool(tags.keys() & {"ty", "ti", "t1", "au", "a1"})


def _unclosed(place: str, tags: _Tags, is_odd: bool) -> Iterator[Item]:
    """Yields what tags without an ER amount to: a record, or stray lines such as Ovid's search."""
    if _is_record(tags):
        yield _publication(place, tags)
        if is_odd:
            yield Oddity(place, "lack their closing line ER", Fate.IN_DOUBT)
    elif tags:
        yield Oddity(place, "lie outside any record", Fate.NO_RECORD)


def _publication(place: str, tags: _Tags) -> Publication:
    texts = {
        tag: [("; " if tag in _ONE_TO_A_LINE else "\n").join(filter(None, x)) for x in items]
        for tag, items in tags.items()
    }
    values = {tag: "; ".join(items) if tag in _LISTS else items[0] for tag, items in texts.items()}
    # EBSCO puts a subtitle in T2. Where T2 is the journal, JO is its abbreviation.
    if values.get("jo") and not abbreviates(squash(values["jo"]), squash(values.get("t2", ""))):
        values.pop("t2")
    fields = publication.select(values, synonyms.RIS)
    if find_dois(fields.get("type", "")):
        del fields["type"]
    notes = [*texts.get("n1", ()), *texts.get("m1", ())]
    fields = _from_notes(notes, texts) | fields
    database = publication.OTHER
    if values.get("an", "").startswith(("WOS:", "ISI:")):
        database, fields["id"] = publication.WOS, values["an"].strip()
        fields |= publication.select(values, {"institutions": ["c3"]})
    elif "scopus" in f"{values.get('db')} {values.get('ur')}".lower():
        database = publication.SCOPUS
    cited = " ".join(x[found.end() :] for x in notes if (found := _REFERENCES.match(x)))
    references = lists.split(" ".join(cited.replace("\n", ";").split()), scopus.parse)
    return publication.make(database, fields, place, references)


def _from_notes(notes: list[str], texts: dict[str, list[str]]) -> dict[str, str]:
    """The counts and the ids for which RIS has no tag, and which each program puts elsewhere."""
    fields = {}
    for field, pattern in (("cited_by", _TIMES_CITED), ("num_references", _REFERENCE_COUNT)):
        if found := pattern.search("\n".join(notes)):
            fields[field] = found[found.lastindex or 0]
    spare = [x.strip() for tag in ("an", "u2", "c2", "ur", "l2") for x in texts.get(tag, ())]
    for text in (*spare, *map(str.strip, notes)):
        if WHOLE_DOI.fullmatch(text):
            fields.setdefault("doi", text)
        elif found := _PMID.fullmatch(text):
            fields.setdefault("pmid", found[1])
    # Reference managers number their own records in ID, but Ovid gives MEDLINE's number there.
    source = " ".join(texts.get("db", ()))
    numbers = [*texts.get("an", ()), *(texts.get("id", ()) if "Ovid" in source else ())]
    if _MEDLINE.search(source) and numbers and re.fullmatch(r"\d{1,8}", numbers[0].strip()):
        fields.setdefault("pmid", numbers[0].strip())
    return fields
