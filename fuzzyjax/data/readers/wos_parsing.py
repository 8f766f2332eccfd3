"""The two layouts of a Web of Science export, each read into fields by tag."""

import itertools
import re
from collections.abc import Iterable, Iterator, Sequence

from fuzzyjax.data.readers import network
from fuzzyjax.errors import InputError

# The tags in use, under the names that the export for Excel gives their columns.
_TAGS = {
    "PUBLICATION TYPE": "PT",
    "AUTHORS": "AU",
    "GROUP AUTHORS": "CA",
    "ARTICLE TITLE": "TI",
    "SOURCE TITLE": "SO",
    "LANGUAGE": "LA",
    "DOCUMENT TYPE": "DT",
    "AUTHOR KEYWORDS": "DE",
    "KEYWORDS PLUS": "ID",
    "ABSTRACT": "AB",
    "CITED REFERENCES": "CR",
    "CITED REFERENCE COUNT": "NR",
    "JOURNAL ABBREVIATION": "J9",
    "PUBLICATION YEAR": "PY",
    "VOLUME": "VL",
    "START PAGE": "BP",
    "ARTICLE NUMBER": "AR",
    "DOI": "DI",
    "EARLY ACCESS DATE": "EA",
    "WOS CATEGORIES": "WC",
    "UT (UNIQUE WOS ID)": "UT",
    "UT (UNIQUE ID)": "UT",
}
_USED = frozenset(_TAGS.values())
_TITLE_LINES = 10
_EXPORT_AGAIN = "Export the records again."

_FIELD = re.compile(r"[A-Z][A-Z0-9](?:\s|$)")
_PLAIN_START = re.compile(r'^"?(FN .*\n\s*VR[ \t]|PT [A-Z]\w*\s*\n[A-Z" ].*[A-Za-z]{3})', re.M)
_STRAY_NULL = re.compile(r"^(null)+(?=PT |EF|$)")
_QUOTED = re.compile(r'"(?:[^"]++|"")*+"')
# The space in a DOI that ends like "3.0.CO; 2-V" does not start another reference.
_BETWEEN_REFERENCES = re.compile(r"(?<!\.CO); +|; +(?!2\b)", re.IGNORECASE)
_ACCESSION = re.compile(r"WOS:\w{15}")
_WRAPPED_DOI = re.compile(r"(DOI )?\[?10\.\d{4,9}/")

# A record's first line, and its fields. In CR, each reference has a line to itself.
Entry = tuple[int, dict[str, str]]


def recognises(head: str) -> bool:
    return bool(_PLAIN_START.search(head)) or _find_header(head.split("\n")) is not None


def entries(name: str, lines: Iterable[str]) -> Iterator[Entry]:
    """The records of a file in either layout."""
    numbered = enumerate(lines, 1)
    top = list(itertools.islice((x for x in numbered if x[1].strip("\t,; ")), _TITLE_LINES))
    header = _find_header([line for _, line in top])
    if header is None:
        return _plain_entries(name, itertools.chain(top, numbered))
    index, delimiter = header
    return _table_entries(name, itertools.chain(top[index:], numbered), delimiter)


def _tags(cells: Iterable[str]) -> list[str]:
    names = (cell.strip('\ufeff" ').upper() for cell in cells)
    return [_TAGS.get(name, name) for name in names]


def _find_header(lines: Sequence[str]) -> tuple[int, str] | None:
    """The index of a table's header line, and its delimiter."""
    filled = ((index, line) for index, line in enumerate(lines) if line.strip("\t,; "))
    for index, line in itertools.islice(filled, _TITLE_LINES):
        for delimiter in "\t;,":
            cells = line.split(delimiter)
            tags = _USED.intersection(_tags(cells))
            # Other databases also have columns named "Authors" or "DOI", but not these.
            if len(tags) >= 3 and ("UT" in tags or {"PT", "TI"} <= tags):
                return index, delimiter
    return None


def _table_entries(name: str, lines: Iterator[tuple[int, str]], delimiter: str) -> Iterator[Entry]:
    header = _tags(next(lines)[1].split(delimiter))
    accessions = []
    for number, line in lines:
        if not line.strip(delimiter + '" '):
            continue
        cells = _split_tabs(line) if delimiter == "\t" else None
        if cells is None or _is_split_inside_quotes(cells, len(header)):
            rest = itertools.chain([line], (text for _, text in lines))
            cells = next(network.rows(name, rest, delimiter, first=number), (0, []))[1]
        if _tags(cells[:1]) == header[:1] and _find_header([line]):  # Files joined end to end.
            header = _tags(cells)
            continue
        _check_width(f"{name}, line {number}", header, cells)
        pairs = zip(header, cells, strict=False)
        fields = {tag: " ".join(cell.split()) for tag, cell in pairs if tag in _USED}
        if fields.get("CR"):
            fields["CR"] = _BETWEEN_REFERENCES.sub("\n", fields["CR"])
        accessions.append((number, fields.get("UT", "")))
        yield number, {tag: text for tag, text in fields.items() if text}
    if header[-1] == "UT":
        _check_last_accession(name, accessions)


def _check_last_accession(name: str, accessions: list[tuple[int, str]]) -> None:
    """A cut inside the last cell leaves every column in place, but a number that is too short."""
    if len(accessions) > 1 and all(_ACCESSION.fullmatch(text) for _, text in accessions[:-1]):
        number, last = accessions[-1]
        if "WOS:".startswith(last[:4]) and len(last) < len(accessions[0][1]):
            raise InputError(
                f"{name}, line {number}: the file is cut off inside the accession number "
                f"{network.quote(last)}. {_EXPORT_AGAIN}"
            )


def _split_tabs(line: str) -> list[str]:
    """Web of Science quotes nothing, so a cell may start with a quote. Spreadsheets do quote."""
    cells = line.split("\t")
    quoted = [cell for cell in cells if _QUOTED.fullmatch(cell)]
    if len(quoted) == 1 and not re.search('[,;"]', quoted[0][1:-1]):
        return cells  # A title in quotation marks, which no spreadsheet would have needed.
    return [_unquote(cell) for cell in cells] if quoted else cells


def _is_split_inside_quotes(cells: list[str], width: int) -> bool:
    """Whether a row has the wrong width because a quoted cell holds a line break or a tab."""
    opened = [cell.startswith('"') and cell.count('"') % 2 == 1 for cell in cells]
    if len(cells) < width:
        return opened[-1]
    return any(opened) and any(cells[width:])


def _unquote(text: str) -> str:
    return text[1:-1].replace('""', '"') if _QUOTED.fullmatch(text) else text


def _check_width(place: str, header: list[str], cells: list[str]) -> None:
    missing = _USED.intersection(header[len(cells) :])
    # Some exports end in unnamed columns. An accession number in its place rules out a shift.
    is_aligned = _ACCESSION.fullmatch(dict(zip(header, cells, strict=False)).get("UT", ""))
    if missing or (any(cell.strip() for cell in cells[len(header) :]) and not is_aligned):
        raise InputError(
            f"{place}: the row has {len(cells)} cells and the header {len(header)}. The file is "
            "cut off, or a spreadsheet broke a cell of over 32,767 characters. Use the file as "
            "it was exported."
        )


def _plain_entries(name: str, lines: Iterator[tuple[int, str]]) -> Iterator[Entry]:
    fields: dict[str, list[str]] = {}
    current: list[str] = []
    start = number = 0
    # OpenAlex imitates the format, but ends only its last record with ER, and no file with EF.
    imitation = needs_end = started = False
    for number, line in lines:
        if not (line := _tidied(line)):
            continue
        is_abstract = current is fields.get("AB") and not _FIELD.match(line)
        if fields and (line[0].isspace() or is_abstract):
            current.append(line.strip())
            continue
        tag, text = line[:2], line[3:].strip()
        if not _FIELD.match(line):
            if started:
                raise InputError(
                    f"{name}, line {number}: {network.quote(line)} neither starts with a field "
                    "tag nor is indented. The file is cut off or damaged. " + _EXPORT_AGAIN
                )
        elif tag == "ER" or (tag == "PT" and imitation):
            if fields:
                yield start, _joined(fields)
            fields, start = ({} if tag == "ER" else {tag: [text]}), number
            current = fields.get(tag, [])
        elif fields and (tag in ("FN", "EF") or (tag in fields and tag in ("PT", "UT"))):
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
        return _unquote(line).removeprefix("EF").lstrip("\ufeff")
    return _STRAY_NULL.sub("", line) if line.startswith("null") else line


def _unfinished(name: str, start: int, number: int) -> InputError:
    return InputError(
        f"{name}, line {number}: the record that starts on line {start} has no closing line ER. "
        f"The file is cut off. {_EXPORT_AGAIN}"
    )


def _joined(fields: dict[str, list[str]]) -> dict[str, str]:
    joined = {}
    for tag in _USED.intersection(fields):
        if tag == "CR":
            joined[tag] = "\n".join(_unwrapped(fields[tag]))
        else:
            text = ("; " if tag in ("AU", "CA") else " ").join(filter(None, fields[tag]))
            joined[tag] = " ".join(text.split())
    return {tag: text for tag, text in joined.items() if text}


def _unwrapped(lines: list[str]) -> list[str]:
    """Older exports wrap a long reference just before its DOI."""
    references: list[str] = []
    for line in filter(None, lines):
        if references and references[-1].endswith((" DOI", ",")) and _WRAPPED_DOI.match(line):
            references[-1] += " " + line
        else:
            references.append(line)
    return references
