"""Turns one row of a table of articles into a publication, allowing for its database's ways."""

import re

from fuzzyjax.data.files import layout
from fuzzyjax.data.readers import (
    publication,
)
from fuzzyjax.data.readers.article_headers import Header
from fuzzyjax.data.readers.publication import Publication
from fuzzyjax.data.readers.references import lists, scopus, wos
from fuzzyjax.errors import InputError

_FLOATED = re.compile(r"(\d+)\.0")
_SPOILT_ID = re.compile(rf"\d[.,]\d+E\+\d\d|{layout.SPREADSHEET_ERROR}")
_STYLES = {publication.WOS: wos.parse, publication.SCOPUS: scopus.parse}
# What bibliometrix's column DB says of a row.
_DATABASES = {"isi": publication.WOS} | {layout.plain(x): x for x in publication.DATABASES}
_IN_BRACKETS = re.compile(r"\(((?:[^()]++|\([^()]*+\))*+)\)")

# Columns that fill no field, but say how to read the others.
_TELLING = ("db", "sr", "authorsaffiliations", "authorsrawaffiliation")


class RowReader:
    """Makes publications of the rows below one header.

    Attributes:
      positions: The columns that it uses.
    """

    def __init__(self, header: Header) -> None:
        keys = [layout.plain(name) for name in header.names]
        self._database = header.database
        self._names = {field: [*map(str, ks)] for field, ks in header.columns.items()}
        self._telling = {key: keys.index(key) for key in _TELLING if key in keys}
        self._ids = header.columns.get("id", [])[:1]
        self.positions = sorted({*self._telling.values()}.union(*header.columns.values()))

    def publication(self, place: str, cells: dict[int, str]) -> Publication:
        """The article in a row, whose cells are given by their positions."""
        fields = publication.select({str(k): cells.get(k, "") for k in self.positions}, self._names)
        telling = {key: cells.get(k, "") for key, k in self._telling.items()}
        is_bibliometrix = self._database == publication.WOS and bool(telling.keys() & {"db", "sr"})
        database = self._database
        if is_bibliometrix:
            database = _DATABASES.get(layout.plain(telling.get("db", "")), database)
        if fields.get("journal") == publication.SCOPUS:
            del fields["journal"]
        if database == publication.SCOPUS and is_bibliometrix:
            fields.pop("institutions", "")  # It keeps Scopus's Affiliations: whole addresses.
        if database == publication.DIMENSIONS:
            fields = _dimensions_places(telling) | fields
        if database == publication.OTHER:
            fields = self._own_id(cells, fields) | fields
        _mend_ids(fields, database, place)
        usual = wos.parse if is_bibliometrix else _STYLES.get(database, lists.parse_id)
        references = lists.split(fields.get("references", ""), usual, is_bibliometrix)
        if database == publication.ICITE and references.parse is lists.parse_id:
            texts = [f"pmid:{text}" if text.isdecimal() else text for text in references.texts]
            references = references._replace(texts=texts)
        return publication.make(database, fields, place, references)

    def _own_id(self, cells: dict[int, str], fields: dict[str, str]) -> dict[str, str]:
        """NA is an id like any other. In a table without ids, the DOI or PubMed id is one."""
        if self._ids:
            name = cells.get(self._ids[0], "").strip()
        else:
            name = fields.get("doi") or publication.whole_number(fields.get("pmid", "")) or ""
        return {"id": name} if name.strip("0") or (self._ids and name) else {}


def _mend_ids(fields: dict[str, str], database: str, place: str) -> None:
    """Undoes what pandas and spreadsheets do to a column of numbers, if nothing was lost."""
    for name in fields.keys() & {"id", "references"}:
        text = fields[name]
        if _SPOILT_ID.fullmatch(text):
            raise InputError(
                f"{place}: the id {text} was rounded or lost by a spreadsheet; "
                "format the column as text, mend it and export it again"
            )
        is_pmid = name == "id" and database in (publication.ICITE, publication.PUBMED)
        if is_pmid or _FLOATED.fullmatch(text):
            fields[name] = publication.whole_number(text) or text


def _dimensions_places(values: dict[str, str]) -> dict[str, str]:
    """Dimensions puts each author's institutions, and addresses, in brackets after the name."""
    columns = {"institutions": "authorsaffiliations", "addresses": "authorsrawaffiliation"}
    found = {field: _IN_BRACKETS.findall(values.get(name, "")) for field, name in columns.items()}
    return {field: ";".join(items) for field, items in found.items() if items}
