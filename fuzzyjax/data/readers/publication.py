"""A record of a bibliographic database, in the one form that every such format is read into."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from fuzzyjax.data.readers import addresses, columns
from fuzzyjax.data.readers.references.lists import References, parse_id
from fuzzyjax.data.readers.references.works import WHOLE_DOI, find_dois

WOS, SCOPUS, OPENALEX, PUBMED = "Web of Science", "Scopus", "OpenAlex", "PubMed"
LENS, DIMENSIONS, ICITE, OTHER = "Lens", "Dimensions", "iCite", "table of articles"
CROSSREF, SEMANTIC_SCHOLAR = "Crossref", "Semantic Scholar"
# An article that is in several databases takes its id and its fields from the first of them.
DATABASES = (
    WOS,
    SCOPUS,
    OPENALEX,
    DIMENSIONS,
    LENS,
    PUBMED,
    ICITE,
    CROSSREF,
    SEMANTIC_SCHOLAR,
    OTHER,
)
# These write "Nees Jan van Eck", and the others "van Eck, NJ" or "van Eck N.J.".
GIVEN_NAME_FIRST = (OPENALEX, LENS, ICITE, SEMANTIC_SCHOLAR)
NO_REFERENCES = References([], parse_id)
_REMEDIES = {
    WOS: 'In Web of Science, export plain text with "Full Record and Cited References".',
    SCOPUS: 'In Scopus, export CSV with "Include references".',
    OPENALEX: "Get the works with `fuzzyjax fetch`, or select referenced_works in OpenAlex's API: "
    "the website's exports leave it out.",
    DIMENSIONS: 'In Dimensions, use the "export for bibliometric mapping".',
    LENS: "In Lens, include the field References in the export.",
    PUBMED: "Get PubMed's XML from its E-utilities, or look the PMIDs up in iCite and give its "
    "table too.",
    CROSSREF: "In Crossref's API, select the field reference.",
    SEMANTIC_SCHOLAR: "In Semantic Scholar's API, ask for the field references.",
    ICITE: "In iCite, include the column references.",
}

_YEAR = re.compile(r"\b\d{4}(?=\b|(?:[01]\d[0-3]\d|[a-z])\b)", re.A)
# A spreadsheet may have grouped the thousands, or written a whole number as a fraction.
_GROUPED = re.compile(r"\d{1,3}(?:[,.' ]\d{3})+", re.A)
_FRACTION = re.compile(r"\d{1,15}(?:[.,]\d+)?(?:E\+?0?\d)?", re.A | re.I)
_MAX_COUNT_DIGITS = 9
_EID = re.compile(r"2-s2\.0-\d+")
_ACCESSION_NUMBER = re.compile(r"WOS:\w{15}")
_INITIALS = re.compile(r"(?:^| )(?:[A-Z]\.?-?){1,3}(?: |$)")
_QUOTED_ITEM = re.compile(r"""'([^']*+)'|"([^"]*+)\"""")
_FIRST_PAGE = re.compile(r"[^-\u2013]*")
# "Li X., Wu Y." is a list, and "Li, X." is not.
_AFTER_INITIALS = re.compile(r"(?<=\.), (?![JS]r\.|II)(?=[^\s,.]{2})")
_PLACEHOLDERS = {"[no author name available]", "[no abstract available]"}


class Origin(NamedTuple):
    """The file that a record came from, and the names of the user's inputs that hold that file."""

    file: str = ""
    inputs: tuple[str, ...] = ()


class Publication(NamedTuple):
    """A record whose references are still text. The pipeline merges such records, and links them.

    Attributes:
      database: One of `DATABASES`.
      fields: Text that is not empty, under the keys of `synonyms.WORDS`.
      place: Where it stands, for messages.
      cell_length: The length of the text that its references were split from, if any.
    """

    database: str
    fields: dict[str, str]
    references: References = NO_REFERENCES
    place: str = ""
    cell_length: int = 0
    origin: Origin = Origin()


def remedy(database: str) -> str:
    """How to get the references that an export from `database` lacks."""
    return _REMEDIES.get(database, f"{_REMEDIES[WOS]} Or get the works with `fuzzyjax fetch`.")


def select(values: Mapping[str, str], names: Mapping[str, list[str]]) -> dict[str, str]:
    """For each field, the first value that one of its names has, on one line."""
    fields = {}
    for field, choices in names.items():
        for name in choices:
            text = values.get(name)
            if text and (text := _one_line(text)) and not _is_placeholder(field, text):
                fields[field] = text
                break
    return fields


def make(
    database: str, fields: dict[str, str], place: str, references: References = NO_REFERENCES
) -> Publication:
    """The publication with `fields` in their standard form."""
    link = fields.get("link", "")
    if "id" not in fields and (eid := _EID.search(link)):
        fields["id"] = eid[0]
    if "doi" not in fields and (
        WHOLE_DOI.fullmatch(link) or WHOLE_DOI.fullmatch(fields.get("id", ""))
    ):
        fields["doi"] = (
            f"{link} {fields.get('id')}" if "doi.org" in link else fields.get("id", link)
        )
    if database == OTHER and (name := fields.get("id")):
        database = (
            SCOPUS if _EID.fullmatch(name) else WOS if _ACCESSION_NUMBER.fullmatch(name) else OTHER
        )
    year = _YEAR.search(whole_number(fields.get("year", "")) or fields.get("year", ""))
    kind = fields.get("type", "").lower()
    is_flagged = fields.get("retracted", "").lower() in columns.YES
    standard = {
        "year": year[0] if year else "",
        "doi": next(iter(find_dois(fields.get("doi", ""))), ""),
        "page": _FIRST_PAGE.findall(fields.get("page", ""))[0],
        "authors": _authors(_unquoted(fields.get("authors", "")), database),
        "keywords": _keywords(_unquoted(fields.get("keywords", "")), database),
        "pmid": (whole_number(fields.get("pmid", "")) or "").lstrip("0"),
        "cited_by": _count(fields.get("cited_by", "")),
        "num_references": _count(fields.get("num_references", "")),
        "retracted": "true" if is_flagged or kind == "retracted" or "retracted pub" in kind else "",
        "xpac": str(fields["xpac"].lower() in columns.YES) if "xpac" in fields else "",
        **_places(fields, database),
        **dict.fromkeys(("addresses", "link", "references"), ""),
    }
    kept = {field: text for field, text in (fields | standard).items() if text}
    cited = references._replace(texts=[*filter(None, references.texts)])
    return Publication(database, kept, cited, place, len(fields.get("references", "")))


def _one_line(text: str) -> str:
    return text.strip() if text.isprintable() and "  " not in text else " ".join(text.split())


def _is_placeholder(field: str, text: str) -> bool:
    if field == "doi":
        return not find_dois(text)
    return text == columns.MISSING or (text[0] == "[" and text.lower() in _PLACEHOLDERS)


def whole_number(text: str) -> str | None:
    """The digits of a whole number, however a spreadsheet has formatted it."""
    text = unicodedata.normalize("NFKC", text)
    if text.isascii() and text.isdecimal():
        return text
    if _GROUPED.fullmatch(text):
        return re.sub(r"\D", "", text)
    if _FRACTION.fullmatch(text) and (value := float(text.replace(",", "."))).is_integer():
        return str(int(value))
    return None


def _count(text: str) -> str:
    digits = whole_number(text) or ""
    return digits if len(digits) <= _MAX_COUNT_DIGITS else ""


def _joined(items: Iterable[str]) -> str:
    return "; ".join(dict.fromkeys(filter(None, map(str.strip, items))))


def _unquoted(text: str) -> str:
    """A list as Python writes it into a cell, ['a', 'b'], with ";" after each item."""
    if text != "[]" and not (text.startswith(("['", '["')) and text.endswith("]")):
        return text
    return "".join(f"{one or other};" for one, other in _QUOTED_ITEM.findall(text))


def _keywords(text: str, database: str) -> str:
    return _joined(re.split("[|;\uff1b]" if database == OTHER else r"\|", text))


def _authors(text: str, database: str) -> str:
    """The list with "; " between the authors."""
    if re.search("[;|\uff1b]", text):
        return "; ".join(filter(None, map(str.strip, re.split("[;|\uff1b]", text))))
    if database == SCOPUS:
        return _AFTER_INITIALS.sub("; ", text)
    if database == OTHER and " and " in text and "," in text.rpartition(" and ")[2]:
        return text.replace(" and ", "; ")
    names = text.split(", ")
    # "A Arvel, B Brisco" is a list, and "van Eck, Nees Jan" is not.
    are_whole = all(" " in x for x in names) and (
        len(names) > 2 or all(map(_INITIALS.search, names))
    )
    is_list = (database in (ICITE, PUBMED) and " " in names[0]) or (database == OTHER and are_whole)
    return "; ".join(names) if is_list else text


def _places(fields: dict[str, str], database: str) -> dict[str, str]:
    """The institutions and countries as the record lists them, or else from its addresses."""
    found = addresses.parse(fields.get("addresses", ""), starts_with_institution=database == WOS)
    return {
        field: _joined(re.split("[;|]", fields[field]) if field in fields else items)
        for field, items in zip(("institutions", "countries"), found, strict=True)
    }
