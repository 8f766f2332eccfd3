"""Merges the records of one article, within a database and across databases, in any order."""

import collections
import hashlib
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from fuzzyjax.data.readers.publication import DATABASES, SCOPUS, WOS
from fuzzyjax.data.readers.references.works import MARKUP, canonical_id, split_name, squash

_ACCESSION_PREFIX = re.compile(r"^(?:WOS|ISI):")
_TRANSLATION = re.compile(r"(?<=\S);? \[[^\[\]]{10,}\]\.?$")
_DIGEST_LETTERS = 12
# A shorter title, such as "Editorial", also needs the same first author.
_DISTINCT_TITLE_LETTERS = 25


class Record(NamedTuple):
    """A publication whose references are numbers, in a list of the distinct reference strings.

    Attributes:
      checksum: Of the references, to choose between copies whatever their order.
      cites_ids: Whether the references are ids, so that two lists can be joined exactly.
    """

    database: str
    fields: dict[str, str]
    references: np.ndarray
    checksum: int
    cites_ids: bool


# An article's record in each database that has it, in the order of `DATABASES`.
Article = list[Record]


def merge(copies: Sequence[Record]) -> tuple[dict[str, Article], dict[str, int]]:
    """The articles by id, and how many records of different databases were merged by each rule."""
    articles: list[Article] = []
    for database in DATABASES:
        groups = _copies_by_id([copy for copy in copies if copy.database == database])
        articles += [[_fullest(name, groups[name])] for name in sorted(groups)]
    counts: dict[str, int] = {}
    if len({copy.database for copy in copies}) > 1:
        for rule, names in _RULES:
            before, articles = len(articles), _joined(articles, names)
            what = f"records merged across databases by {rule}"
            counts[what] = counts.get(what, 0) + before - len(articles)
    by_id: dict[str, Article] = {}
    for article in articles:
        name = article[0].fields["id"]
        by_id[f"{name} ({article[0].database})" if name in by_id else name] = article
    return dict(sorted(by_id.items())), counts


def title_key(fields: dict[str, str]) -> str:
    """The letters of a title, without markup and without a translation in brackets at its end."""
    return squash(_TRANSLATION.sub("", MARKUP.sub("", fields.get("title", ""))))


def _copies_by_id(copies: list[Record]) -> dict[str, list[Record]]:
    """The copies of each record of one database, under its own id, or else under its DOI."""
    numbered = collections.defaultdict(list)
    others = collections.defaultdict(list)
    for copy in copies:
        if not (name := copy.fields.get("id")):
            others[_description(copy.fields)].append(copy)
        elif copy.database in (WOS, SCOPUS):
            numbered[_ACCESSION_PREFIX.sub("", name.upper())].append(copy)
        else:
            numbered[canonical_id(name)].append(copy)
    groups = {max(copy.fields["id"] for copy in group): group for group in numbered.values()}
    for key in sorted(groups) if others else ():
        for description in sorted({_description(copy.fields) for copy in groups[key]}):
            groups[key] += others.pop(description, [])
    # One DOI can stand on several works, such as the abstracts of a meeting.
    uses = collections.Counter(doi for doi, _ in others)
    for (doi, text), group in others.items():
        digest = hashlib.sha256(f"{doi} {text}".encode()).hexdigest()[:_DIGEST_LETTERS]
        unique = doi and uses[doi] == 1 and doi not in groups
        groups[doi if unique else f"{doi or 'record'}#{digest}"] = group
    return groups


def _description(fields: dict[str, str]) -> tuple[str, str]:
    """What identifies a record that has no id."""
    doi = fields.get("doi", "")
    names = ("title",) if doi else ("title", "authors", "year", "volume", "page", "doi")
    return doi, "|".join(squash(fields.get(name, "")) for name in names)


def _fullest(name: str, copies: list[Record]) -> Record:
    """The fullest copy under the id `name`, with what it lacks taken from the others."""
    if len(copies) > 1:
        copies = sorted(
            copies,
            key=lambda x: (len(x.references), len(x.fields), sorted(x.fields.items()), x.checksum),
        )
    best = copies[-1]
    fields = {field: text for copy in copies for field, text in copy.fields.items()}
    if len(copies) > 1 and best.cites_ids:
        lists = [copy.references for copy in copies if copy.cites_ids]
        best = best._replace(references=np.unique(np.concatenate(lists)))
    return best._replace(fields=fields | {"id": name})


def _by_doi(fields: dict[str, str]) -> str:
    return fields.get("doi", "")


def _by_doi_and_title(fields: dict[str, str]) -> str:
    return f"{fields['doi']} {title_key(fields)}" if "doi" in fields else ""


def _by_pmid(fields: dict[str, str]) -> str:
    return fields.get("pmid", "")


def _by_title(fields: dict[str, str]) -> str:
    title = title_key(fields)
    if not (title and "year" in fields):
        return ""
    if len(title) < _DISTINCT_TITLE_LETTERS:
        title += " " + split_name(fields.get("authors", "").partition(";")[0])[0]
    return f"{fields['year']} {title}"


def _by_title_and_page(fields: dict[str, str]) -> str:
    return _by_title(fields) and f"{_by_title(fields)} {fields.get('volume')} {fields.get('page')}"


# A name that several records of one database share is tried again, with more detail.
_RULES = (
    ("DOI", _by_doi),
    ("DOI", _by_doi_and_title),
    ("PubMed id", _by_pmid),
    ("title and year", _by_title),
    ("title and year", _by_title_and_page),
)


def _joined(articles: list[Article], name_of: Callable[[dict[str, str]], str]) -> list[Article]:
    """Joins the articles that have the same name, unless a database holds two of them.

    Two with the same DOI and title are one, if another database knows only one such record.
    """
    named = collections.defaultdict(list)
    for article in articles:
        for name in {name_of(record.fields) for record in article} - {""}:
            named[name].append(article)
    for name in sorted(named):
        group = [article for article in named[name] if article]
        records = [record for article in group for record in article]
        if len(group) > 1 and _can_be_one(records, may_repeat=name_of is _by_doi_and_title):
            for article in group:
                article.clear()
            group[0] += sorted(records, key=lambda record: DATABASES.index(record.database))
    return [article for article in articles if article]


def _can_be_one(records: Sequence[Record], may_repeat: bool) -> bool:
    uses = collections.Counter(record.database for record in records).values()
    dois = {record.fields["doi"] for record in records if "doi" in record.fields}
    return (min(uses) if may_repeat else max(uses)) == 1 and len(dois) <= 1
