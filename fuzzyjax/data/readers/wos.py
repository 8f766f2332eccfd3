"""Web of Science's plain text. Its tables are read by `article_tables`."""

import re
from collections.abc import Iterator

from fuzzyjax.data.files.decoding import File
from fuzzyjax.data.files.rows import unquote
from fuzzyjax.data.readers import publication, synonyms
from fuzzyjax.data.readers.library import Fate, Item, Oddity
from fuzzyjax.data.readers.publication import Publication
from fuzzyjax.data.readers.records import Source, Workspace
from fuzzyjax.data.readers.references import wos
from fuzzyjax.data.readers.references.lists import References
from fuzzyjax.errors import InputError

_EXPORT_AGAIN = "Export the records again."
_FIELD = re.compile(r"[A-Z][A-Z0-9](?:\s|$)")
_START = re.compile(r'^"?(FN .*\n\s*VR[ \t]|PT [A-Z]\w*\s*\n[A-Z" ].*[A-Za-z]{3})', re.M)
# Converters such as CiteSpace's write no first line, and the text may be in any script.
_RECORD_MARKS = [re.compile(rf"^{x}", re.M) for x in (r"PT \w", r"TI \S", r"ER[ \t]*$")]
_STRAY_NULL = re.compile(r"^(null)+(?=PT |EF|$)")
_WRAPPED_DOI = re.compile(r"(DOI )?\[?10\.\d{4,9}/")
# In these fields each line is an item. In the others, lines are wrapped text.
_LISTS = ("AU", "CA", "C1")
# OpenAlex's imitation of the format ends an institution with the code of its country.
_COUNTRY_CODE = re.compile(r", ([A-Z]{2})(?=;|$)")

# The line on which a record starts, the lines of each of its tags, and whether OpenAlex wrote it.
_Entry = tuple[int, dict[str, list[str]], bool]


def recognises(file: File) -> bool:
    head = file.head
    return bool(_START.search(head)) or all(mark.search(head) for mark in _RECORD_MARKS)


def read(source: Source, _: Workspace) -> Iterator[Item]:
    """Yields the records of a file, which is refused if it lacks an end mark."""
    for entry in _entries(source.file):
        yield entry if isinstance(entry, Oddity) else _publication(source.file, *entry)


def _publication(file: File, line: int, tags: dict[str, list[str]], imitation: bool) -> Publication:
    references = References(_unwrapped(tags.pop("CR", [])), wos.parse)
    values = {tag.lower(): ("; " if tag in _LISTS else " ").join(x) for tag, x in tags.items()}
    fields = publication.select(values, synonyms.WOS)
    if imitation:
        listed = fields.pop("institutions", "")
        fields["countries"] = "; ".join(_COUNTRY_CODE.findall(listed))
        fields["institutions"] = _COUNTRY_CODE.sub("", listed)
    database = publication.OPENALEX if imitation else publication.WOS
    return publication.make(database, fields, f"{file.name}, line {line}", references)


def _entries(file: File) -> Iterator[_Entry | Oddity]:
    name = file.name
    fields: dict[str, list[str]] = {}
    current: list[str] = []
    start = number = 0
    # OpenAlex imitates the format, but ends only its last record with ER, and no file with EF.
    imitation = needs_end = started = False
    for number, line in enumerate(file.lines(), 1):
        if not (line := _tidied(line)):
            continue
        is_abstract = current is fields.get("AB") and not _FIELD.match(line)
        if fields and (line[0].isspace() or is_abstract):
            current.append(line.strip())
            continue
        tag, text = line[:2], line[3:].strip()
        if not _FIELD.match(line):
            if fields:
                current.append(line.strip())
            elif started:
                yield Oddity(f"{name}, line {number}", "lie outside any record", Fate.NO_RECORD)
        elif tag == "ER" or (tag == "PT" and (imitation or tag in fields)):
            if tag == "PT" and not imitation:
                yield Oddity(f"{name}, line {start}", "lack their closing line ER", Fate.IN_DOUBT)
            if fields:
                yield start, fields, imitation
            fields, start = ({} if tag == "ER" else {tag: [text]}), number
            current = fields.get(tag, [])
        elif fields and (tag in ("FN", "EF") or (tag == "UT" and tag in fields)):
            raise _unfinished(name, start, number)
        elif tag in ("FN", "EF") or (tag == "VR" and not fields):
            started = True
            if tag != "VR":
                imitation = "openalex" in text.lower()
                needs_end = tag == "FN" and not imitation
        elif started or tag == "PT":
            start, started = (start if fields else number), True
            current = fields.setdefault(tag, [])
            current.append(text)
    if fields:
        raise _unfinished(name, start, number)
    if needs_end:
        raise InputError(
            f"{name}, line {number}: the file is cut off, as it lacks the closing line EF. "
            "Export the records again or, if none are missing, add that line."
        )


def _tidied(line: str) -> str:
    """Undoes a spreadsheet's quotes, the seam of joined files, and the "null" of some exports."""
    line = line.rstrip()
    if line.startswith(('"', "\ufeff", "EF\ufeff", "EFFN ")):
        return unquote(line).removeprefix("EF").lstrip("\ufeff")
    return _STRAY_NULL.sub("", line) if line.startswith("null") else line


def _unfinished(name: str, start: int, number: int) -> InputError:
    return InputError(
        f"{name}, line {number}: the record that starts on line {start} has no closing line ER. "
        f"The file is cut off. {_EXPORT_AGAIN}"
    )


def _unwrapped(lines: list[str]) -> list[str]:
    """Older exports wrap a long reference just before its DOI."""
    references: list[str] = []
    for line in filter(None, lines):
        if references and references[-1].endswith((" DOI", ",")) and _WRAPPED_DOI.match(line):
            references[-1] += " " + line
        else:
            references.append(line)
    return references
