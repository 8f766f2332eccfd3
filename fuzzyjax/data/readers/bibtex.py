"""BibTeX, as Web of Science, Scopus and reference managers write it."""

import re
import unicodedata
from collections.abc import Iterator, Sequence

from fuzzyjax.data.files.decoding import File
from fuzzyjax.data.files.layout import plain
from fuzzyjax.data.readers import addresses, columns, publication
from fuzzyjax.data.readers.publication import Publication
from fuzzyjax.data.readers.records import Source, Workspace
from fuzzyjax.data.readers.references import lists, scopus, wos
from fuzzyjax.errors import InputError

_START = re.compile(r"^[ \t]*@[A-Za-z][A-Za-z ]{2,30}\{[^\n=]*,\s*[\w-]+\s*=", re.M)
_ENTRY = re.compile(r"\s*@([A-Za-z][A-Za-z ]{2,30})\{")
_KEY = re.compile(r"[^\n={}]*,|[^\n=,}]*")
_FIELD = re.compile(r"[\s,]*+([^=,{}\n]++)=\s*")
_STRAY_FIELD = re.compile(r"^[ \t]*(?:@|[\w-]+ *= *\{)", re.M)
_END = re.compile(r"[\s,]*+\}")
_BARE = re.compile(r'(?:"(?:[^"\\{}]|\\.|\{[^{}]*+\}|[{}])*+"|[^,"{}\n])*+', re.S)
_BRACE = re.compile(r"\\.|[{}]")
_AFTER_VALUE = re.compile(r"\s*+(?:,\s*+[^=,{}\n]++=|,?\s*+\}[ \t]*(?:$|[@%\n]))")
_LAST_BRACE = re.compile(r"\}(?=,?[ \t]*\n\s*(?:[\w-]+\s*=\s*\{|\}))")
_ACCENT = re.compile(r"""\\([`'^"~=.]|[cvuH](?=[ {]))\s?\{?\\?([A-Za-z])\}?""")
_MARKS = dict(
    zip(
        "`'^\"~=.cvuH",
        "\u0300\u0301\u0302\u0308\u0303\u0304\u0307\u0327\u030c\u0306\u030b",
        strict=True,
    )
)
_ESCAPE = re.compile(r"\\([&_%$#{}])|[{}]")
_CITED_BY = re.compile(r"cited by:? *(\d+)", re.I)
_NOT_ENTRIES = ("comment", "string", "preamble")
_NAMES = columns.EXPORT_NAMES | columns.names(
    journal="journal journaltitle booktitle",
    year="year date",
    type="documenttype type",
    institutions="",
)


def recognises(file: File) -> bool:
    return bool(_START.search(file.head))


def read(sources: Sequence[Source], _: Workspace) -> Iterator[Publication]:
    for file, _table in sources:
        entries = (entry for chunk in _chunks(file) for entry in _entries(*chunk))
        yield from publication.at_least_one(file, (_publication(*x) for x in entries))


def _chunks(file: File) -> Iterator[tuple[str, str]]:
    """The place and the text from each line that starts an entry up to the next such line."""
    start = 0
    lines: list[str] = []
    for number, line in enumerate(file.lines(), 1):
        if _ENTRY.match(line):
            if start:
                yield f"{file.name}, line {start}", "\n".join(lines)
            start, lines = number, []
        lines.append(line)
    yield f"{file.name}, line {start}", "\n".join(lines)


def _entries(place: str, text: str) -> Iterator[tuple[str, dict[str, str]]]:
    position = 0
    while entry := _ENTRY.match(text, position):
        if entry[1].strip().lower() in _NOT_ENTRIES:
            return
        values, position = {}, entry.end() + len(_match(_KEY, text, entry.end()))
        while field := _FIELD.match(text, position):
            values[plain(field[1])], position = _value(text, field.end())
        if not (end := _END.match(text, position)):
            raise _damaged(place)
        yield place, values
        position = end.end()
    if _STRAY_FIELD.search(text, position):
        raise _damaged(place)


def _match(pattern: re.Pattern[str], text: str, start: int) -> str:
    found = pattern.match(text, start)
    return found[0] if found else ""


def _damaged(place: str) -> InputError:
    return InputError(f"{place}: the BibTeX entry is cut off or damaged. Export the records again.")


def _value(text: str, start: int) -> tuple[str, int]:
    """The value that starts at `start`, and where it ends."""
    if text[start : start + 1] != "{":
        bare = _match(_BARE, text, start)
        return bare.strip().strip('"'), start + len(bare)
    depth = 0
    for brace in _BRACE.finditer(text, start):
        depth += {"{": 1, "}": -1}.get(brace[0], 0)
        if not depth:
            if _AFTER_VALUE.match(text, brace.end()):
                return text[start + 1 : brace.start()], brace.end()
            break
    # Databases do not balance the braces in an abstract, but they end each value with its line.
    last = _LAST_BRACE.search(text, start)
    return (text[start + 1 : last.start()], last.end()) if last else ("", len(text))


def _decoded(value: str) -> str:
    """The text without LaTeX's escapes, accent commands and braces."""
    if "\\" in value:
        value = _ACCENT.sub(lambda x: unicodedata.normalize("NFC", x[2] + _MARKS[x[1]]), value)
    return _ESCAPE.sub(r"\1", value)


def _publication(place: str, raw: dict[str, str]) -> Publication:
    values = {name: _decoded(value) for name, value in raw.items()}
    values["author"] = re.sub(r"\sand\s", "; ", values.get("author", ""))
    if values.keys() & {"uniqueid", "citedreferences"}:
        return _from_wos(place, values)
    fields = publication.select(values, _NAMES)
    if cited := _CITED_BY.search(values.get("note", "")):
        fields["cited_by"] = cited[1]
    is_scopus = "scopus" in f"{values.get('source')} {values.get('url')}".lower()
    references = lists.split(
        fields.get("references", ""), scopus.parse if is_scopus else lists.parse_id
    )
    database = publication.SCOPUS if is_scopus else publication.OTHER
    return publication.make(database, fields, place, references)


def _from_wos(place: str, values: dict[str, str]) -> Publication:
    """References and addresses each have a line that ends in a full stop."""
    cited = re.split(r"\.[ \t]*(?:\n|$)", values.pop("citedreferences", ""))
    values["affiliation"] = re.sub(
        r"\.[ \t]*\n", ";", values.get("affiliation", "").replace(";", ",")
    )
    fields = publication.select(values, columns.WOS_NAMES)
    # Authors' names come before each address, unmarked, so its start is not the institution.
    found, _ = addresses.parse(fields.get("addresses", ""), starts_with_institution=False)
    fields.setdefault("institutions", ";".join(found))
    references = lists.References([" ".join(text.split()) for text in cited], wos.parse)
    return publication.make(publication.WOS, fields, place, references)
