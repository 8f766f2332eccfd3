"""Web of Science exports: plain text and tables, any number of files, overlapping or not."""

import collections
import hashlib
import re
import zlib
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from fuzzyjax.data.files.decoding import File
from fuzzyjax.data.readers import wos_matching, wos_parsing
from fuzzyjax.data.readers.records import Records, Source, Workspace
from fuzzyjax.errors import InputError

# For each column, the tags that can fill it, best first.
_COLUMNS = {
    "title": ("TI",),
    "authors": ("AU", "CA"),
    "journal": ("SO",),
    "abstract": ("AB",),
    "keywords": ("DE", "ID"),
    "language": ("LA",),
    "type": ("DT",),
    "categories": ("WC",),
}
_YEAR = re.compile(r"\b(\d)[,.' ]?(\d{3})\b")  # A spreadsheet may have grouped the thousands.
_ACCESSION = re.compile(r"(?:WOS|ISI):(.*)", re.IGNORECASE)


class _Record(NamedTuple):
    fields: dict[str, str]
    references: np.ndarray  # Numbers of distinct reference strings, each of which is held once.
    checksum: int  # Of the references, to choose between copies whatever their order.


def recognises(file: File) -> bool:
    return wos_parsing.recognises(file.head)


def read(sources: Sequence[Source], _: Workspace) -> Iterator[Records]:
    """The merged records, by id, and their references, matched to records where possible."""
    strings: dict[str, int] = {}
    copies = [copy for file, _ in sources for copy in _read_file(file.name, file.lines(), strings)]
    merged = {key: _merge(group) for key, group in _group(copies).items()}
    ids = sorted(merged)
    records = [merged[key] for key in ids]
    counts = {
        "records read": len(copies),
        "duplicate records merged": len(copies) - len(records),
        "records exported without their references": sum(map(_lacks_references, records)),
        "references read": sum(len(copy.references) for copy in copies),
    }
    cited = np.concatenate([record.references for record in records])
    counts["references of duplicate records"] = counts["references read"] - len(cited)
    citing = np.repeat(np.arange(len(ids)), [len(record.references) for record in records])
    works = [wos_matching.describe(record.fields, _year(record.fields)) for record in records]
    texts = list(strings)
    strings.clear()
    references, journals, matches = wos_matching.match(ids, works, texts, citing, cited)
    articles = _articles(ids, [record.fields for record in records])
    articles = articles.append_column("cited_journals", journals)
    yield Records(articles, references, counts=counts | matches)


def _read_file(name: str, lines: Iterable[str], strings: dict[str, int]) -> list[_Record]:
    records = []
    for line, fields in wos_parsing.entries(name, lines):
        _check_identity(f"{name}, line {line}", fields)
        text = fields.pop("CR", "")
        cited = [strings.setdefault(x, len(strings)) for x in text.split("\n") if x]
        checksum = zlib.crc32(text.encode(errors="replace"))
        records.append(_Record(fields, np.array(cited, np.int32), checksum))
    if not records:
        raise InputError(f"{name}: the export holds no records. Export them again.")
    return records


def _check_identity(place: str, fields: dict[str, str]) -> None:
    if not fields.keys() & {"UT", "DI", "TI"}:
        raise InputError(
            f"{place}: the record has no accession number (UT), DOI (DI) or title (TI) to "
            'identify it. Export again with "Full Record and Cited References".'
        )


def _group(copies: list[_Record]) -> dict[str, list[_Record]]:
    """The copies of each record, under its id: the accession number, or else the DOI."""
    numbered = collections.defaultdict(list)
    others = collections.defaultdict(list)
    for copy in copies:
        if accession := copy.fields.get("UT"):
            prefixed = _ACCESSION.fullmatch(accession)
            numbered[(prefixed[1] if prefixed else accession).upper()].append(copy)
        else:
            others[_description(copy.fields)].append(copy)
    groups = {max(copy.fields["UT"] for copy in group): group for group in numbered.values()}
    for key in sorted(groups) if others else ():
        for description in sorted({_description(copy.fields) for copy in groups[key]}):
            groups[key] += others.pop(description, [])
    # One DOI can stand on several works, such as the abstracts of a meeting.
    uses = collections.Counter(doi for doi, _ in others)
    for (doi, text), group in others.items():
        digest = hashlib.sha256(f"{doi} {text}".encode()).hexdigest()[:12]
        unique = doi and uses[doi] == 1 and doi not in groups
        groups[doi if unique else f"{doi or 'record'}#{digest}"] = group
    return groups


def _description(fields: dict[str, str]) -> tuple[str, str]:
    """What identifies a record that has no accession number."""
    doi = next(iter(wos_matching.find_dois(fields.get("DI", ""))), "")
    tags = ("TI",) if doi else ("TI", "AU", "PY", "VL", "BP", "DI")
    return doi, "|".join(wos_matching.squash(fields.get(tag, "")) for tag in tags)


def _merge(copies: list[_Record]) -> _Record:
    """The fullest copy, with the fields that it lacks taken from the others."""
    if len(copies) == 1:
        return copies[0]
    copies = sorted(
        copies,
        key=lambda x: (len(x.references), len(x.fields), sorted(x.fields.items()), x.checksum),
    )
    return copies[-1]._replace(fields={k: v for copy in copies for k, v in copy.fields.items()})


def _lacks_references(record: _Record) -> bool:
    return not len(record.references) and record.fields.get("NR") != "0"


def _year(fields: dict[str, str]) -> int | None:
    """Early-access records have only the date EA."""
    found = _YEAR.search(f"{fields.get('PY', '')} {fields.get('EA', '')}")
    return int(found[1] + found[2]) if found else None


def _articles(ids: list[str], records: list[dict[str, str]]) -> pa.Table:
    columns = {"id": pa.array(ids, pa.string()), "year": pa.array(map(_year, records), pa.int32())}
    for column, tags in _COLUMNS.items():
        texts = [next((fields[tag] for tag in tags if tag in fields), None) for fields in records]
        columns[column] = pa.array(texts, pa.string())
    retracted = ["retracted publication" in fields.get("DT", "").lower() for fields in records]
    return pa.table(columns | {"retracted": pa.array(retracted)})
