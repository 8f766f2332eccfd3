"""Merges the records of one article, within a file and across files, in any order."""

import collections
import hashlib
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fuzzyjax.data.pipeline import sameness
from fuzzyjax.data.pipeline.sameness import Article, Fields, Record, title_key
from fuzzyjax.data.readers.publication import DATABASES, OTHER, SCOPUS, WOS, Origin
from fuzzyjax.data.readers.references.works import canonical_id, squash

_ACCESSION_PREFIX = re.compile(r"^(?:WOS|ISI):")
_DIGEST_LETTERS = 12
# A file that has one id on more titles than this uses it as a placeholder, however alike they are.
_MOST_SPELLINGS = 2


class Separation(NamedTuple):
    """The records, of which those that shared an id with another article have a new one.

    Attributes:
      shared: The ids that stood on different articles.
      renamed: For each file, the new form of each such id that names just one of its records.
    """

    copies: list[Record]
    shared: list[str]
    renamed: dict[Origin, dict[str, str]]


def separate(copies: Sequence[Record]) -> Separation:
    """Adds a digest of the title to each id that stands on different articles."""
    rows_by_id = collections.defaultdict(list)
    for row, copy in enumerate(copies):
        if copy.is_numbered:
            rows_by_id[copy.database, _standard_id(copy)].append(row)
    found = Separation(list(copies), [], collections.defaultdict(dict))
    for rows in rows_by_id.values():
        if len(rows) == 1 or _is_one_article(group := [copies[row] for row in rows]):
            continue
        found.shared.append(min(copy.fields["id"] for copy in group))
        uses = collections.Counter(origin for copy in group for origin in copy.origins)
        for row, copy in zip(rows, group, strict=True):
            old = copy.fields["id"]
            new = f"{old}#{_digest(sameness.summary(copy))}"
            found.copies[row] = copy._replace(fields=copy.fields | {"id": new})
            for origin in (origin for origin in copy.origins if uses[origin] == 1):
                found.renamed[origin][old] = new
    found.shared.sort()
    return found


def merge(copies: Sequence[Record]) -> tuple[dict[str, Article], dict[str, int]]:
    """Returns the articles by id, and how many records each rule but the id has merged."""
    articles: list[Article] = []
    for database in DATABASES:
        groups = _copies_by_id([copy for copy in copies if copy.database == database])
        articles += [[_fullest(name, groups[name])] for name in sorted(groups)]
    counts: collections.Counter[str] = collections.Counter()
    scopes = {scope for (record,) in articles for scope in record.scopes}
    if len(scopes) > 1 or not all(record.is_numbered for (record,) in articles):
        across = " across databases" if len({copy.database for copy in copies}) > 1 else ""
        for rule in sameness.RULES:
            before, articles = len(articles), sameness.joined(articles, rule)
            counts[f"records merged{across} by {rule.name}"] += before - len(articles)
    return _by_id(articles), dict(+counts)


def _standard_id(copy: Record) -> str:
    name = copy.fields["id"]
    if copy.database in (WOS, SCOPUS):
        return _ACCESSION_PREFIX.sub("", name.upper())
    return canonical_id(name)


def _is_one_article(copies: Sequence[Record]) -> bool:
    """Whether records with the same id are copies of one article."""
    titles = collections.defaultdict(set)
    for copy in copies:
        if title := title_key(copy.fields):
            titles[copy.origins].add(title)
    most = max(map(len, titles.values()), default=0)
    is_trusted = most <= 1 and copies[0].database != OTHER
    first = max((x.fields for x in copies), key=lambda x: ("title" in x, sorted(x.items())))
    if most > 1 and len({copy.fields.get("doi") for copy in copies}) == 1:
        first = {field: text for field, text in first.items() if field != "doi"}
    return most <= _MOST_SPELLINGS and all(
        sameness.may_share_id(first, copy.fields, is_trusted) for copy in copies
    )


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:_DIGEST_LETTERS]


def _copies_by_id(copies: list[Record]) -> dict[str, list[Record]]:
    """The copies of each record of one database, under its own id, or else under its DOI."""
    numbered = collections.defaultdict(list)
    others = collections.defaultdict(list)
    for copy in copies:
        if copy.is_numbered:
            numbered[_standard_id(copy)].append(copy)
        else:
            others[_description(copy.fields)].append(copy)
    groups = {max(copy.fields["id"] for copy in group): group for group in numbered.values()}
    for key in sorted(groups) if others else ():
        for description in sorted({_description(copy.fields) for copy in groups[key]}):
            groups[key] += others.pop(description, [])
    # One DOI can stand on several works, such as the abstracts of a meeting.
    uses = collections.Counter(doi for doi, _ in others)
    for (doi, text), group in others.items():
        unique = doi and uses[doi] == 1 and doi not in groups
        groups[doi if unique else f"{doi or 'record'}#{_digest(f'{doi} {text}')}"] = group
    return groups


def _description(fields: Fields) -> tuple[str, str]:
    """The DOI and the other words that identify a record without an id."""
    doi = fields.get("doi", "")
    names = ("title",) if doi else ("title", "authors", "year", "volume", "page", "doi")
    extra = () if doi or "title" in fields else ("key", "pmid", "journal", "abstract")
    return doi, "|".join(squash(fields.get(name, "")) for name in (*names, *extra))


def _fullest(name: str, copies: list[Record]) -> Record:
    """The fullest copy under the id `name`, with what it lacks taken from the others."""
    if len(copies) == 1:
        return copies[0]._replace(fields=copies[0].fields | {"id": name})
    copies = sorted(
        copies,
        key=lambda x: (len(x.references), len(x.fields), sorted(x.fields.items()), x.checksum),
    )
    best = copies[-1]
    if best.cites_ids:
        lists = [copy.references for copy in copies if copy.cites_ids]
        best = best._replace(references=np.unique(np.concatenate(lists)))
    return best._replace(
        fields={field: x for copy in copies for field, x in copy.fields.items()} | {"id": name},
        origins=frozenset(origin for copy in copies for origin in copy.origins),
        is_numbered=any(copy.is_numbered for copy in copies),
    )


def _by_id(articles: Sequence[Article]) -> dict[str, Article]:
    """Each article under its first record's id. Without one, a DOI that it alone has will do."""
    uses = collections.Counter(article[0].fields.get("doi") for article in articles)
    by_id: dict[str, Article] = {}
    for article in articles:
        first = article[0]
        name, doi = first.fields["id"], first.fields.get("doi")
        if doi and uses[doi] == 1 and not first.is_numbered and doi not in by_id:
            name = doi
        by_id[f"{name} ({first.database})" if name in by_id else name] = article
    return dict(sorted(by_id.items()))
