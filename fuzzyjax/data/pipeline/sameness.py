"""The rules by which two records are one article, for merging files and for `place`."""

import collections
import difflib
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from fuzzyjax.data.readers.publication import DATABASES, GIVEN_NAME_FIRST, OTHER, Origin
from fuzzyjax.data.readers.references.works import MARKUP, canonical_id, split_name, squash

Fields = dict[str, str]

_TRANSLATION = re.compile(r"(?<=\S);? \[[^\[\]]{10,}\]\.?$")
_INITIALS_FIRST = re.compile(r"(?:[A-Z]\.?[- ]?){1,3} (?=\w+[a-z])")
# A shorter title, such as "Editorial", also needs the same first author. A Chinese or Japanese
# character takes three bytes, and says as much as three letters.
_DISTINCT_TITLE_BYTES = 25
# Two spellings of one title agree in this share of their first letters.
_LEAST_LIKENESS, _LETTERS_COMPARED = 0.93, 300


class Record(NamedTuple):
    """A publication whose references are numbers, in a list of the distinct reference strings.

    Attributes:
      origins: The files that hold it.
      is_numbered: Whether it came with an id. Otherwise its id is its DOI or a digest.
      checksum: Of the references, to choose between copies whatever their order.
      cites_ids: Whether the references are ids, so that two lists can be joined exactly.
    """

    database: str
    fields: Fields
    origins: frozenset[Origin]
    is_numbered: bool
    references: np.ndarray = np.zeros(0, np.int32)
    checksum: int = 0
    cites_ids: bool = False

    @property
    def scopes(self) -> set[str]:
        """Where another id means another article: in the record's database, or else its files."""
        if self.is_numbered and self.database != OTHER:
            return {self.database}
        return {origin.file for origin in self.origins}


# The records of one article. The first gives it its id.
Article = list[Record]


class Rule(NamedTuple):
    """Records with the same key, unless it is empty, are one article if `allows` agrees."""

    name: str
    key: Callable[[Record], str]
    allows: Callable[[Sequence[Record]], bool]


def joined(articles: list[Article], rule: Rule) -> list[Article]:
    """Returns the articles, with those made one that `rule` finds to be the same."""
    keyed = collections.defaultdict(list)
    for article in articles:
        for key in {rule.key(record) for record in article} - {""}:
            keyed[key].append(article)
    for key in sorted(key for key, group in keyed.items() if len(group) > 1):
        group = [article for article in keyed[key] if article]
        records = [record for article in group for record in article]
        if len(group) > 1 and _agree(records, "doi") and rule.allows(records):
            for article in group:
                article.clear()
            group[0] += sorted(records, key=_precedence)
    return [article for article in articles if article]


def may_share_id(one: Fields, other: Fields, is_trusted: bool) -> bool:
    """Whether two records with the same id can be one article, and the id no placeholder.

    A trusted id, such as a database's in two exports, outlasts a new title by the same author.
    """
    first, second = title_key(one), title_key(other)
    if first and first == second:
        return True
    if "doi" in one and "doi" in other:
        return one["doi"] == other["doi"]
    if not (first and second) or _are_alike(first, second):
        return True
    has_same_year = "year" in one and one["year"] == other.get("year")
    return is_trusted and has_same_year and bool(_name_words(one) & _name_words(other))


def title_key(fields: Fields) -> str:
    """The letters of a title, without markup and without a translation in brackets at its end."""
    return squash(_TRANSLATION.sub("", MARKUP.sub("", fields.get("title", ""))))


def summary(record: Record) -> str:
    """The least that tells a record from others: its title, and more if that is short."""
    title = _title(record)
    more = () if _is_distinct(title) else (record.fields.get("year", ""), _surname(record))
    return " ".join((title or _doi(record), *more))


def has_initials_first(author: str) -> bool:
    """Whether a name is written like "AB Quillon" or "A. Quillon"."""
    return bool(_INITIALS_FIRST.match(author))


def _are_alike(one: str, other: str) -> bool:
    """Whether two title keys differ only by a subtitle or a few letters, and not by a number."""
    short, long = sorted((one, other), key=len)
    if short == long or not _is_distinct(short):
        return short == long
    if long.startswith(short):
        return not long[len(short)].isdigit() and len(long) > len(short) + 2
    if re.findall(r"\d+", short) != re.findall(r"\d+", long):
        return False
    starts = short[:_LETTERS_COMPARED], long[:_LETTERS_COMPARED]
    return difflib.SequenceMatcher(None, *starts, autojunk=False).ratio() >= _LEAST_LIKENESS


def _is_distinct(title: str) -> bool:
    return len(title.encode()) >= _DISTINCT_TITLE_BYTES


def _precedence(record: Record) -> tuple[int, bool, bool, str]:
    rank = DATABASES.index(record.database)
    return rank, not record.is_numbered, "doi" not in record.fields, record.fields["id"]


def _first_author(fields: Fields) -> str:
    return fields.get("authors", "").partition(";")[0].strip()


def _surname(record: Record) -> str:
    """The first author's surname, whether it is written before the initials or after them."""
    author = _first_author(record.fields)
    if "," not in author and (record.database in GIVEN_NAME_FIRST or has_initials_first(author)):
        author = author.rpartition(" ")[2]
    return split_name(author)[0]


def _name_words(fields: Fields) -> set[str]:
    """The words of the first author's name, without initials."""
    words = re.split(r"[\s,.]+", _first_author(fields))
    return {squash(x) for x in words if len(x) > 2 or (len(x) == 2 and not x.isupper())}


def _doi(record: Record) -> str:
    return record.fields.get("doi", "")


def _doi_and_title(record: Record) -> str:
    return _doi(record) and f"{_doi(record)} {title_key(record.fields)}"


def _pmid(record: Record) -> str:
    return record.fields.get("pmid", "")


def _title(record: Record) -> str:
    return title_key(record.fields)


def _title_and_year(record: Record) -> str:
    if not ((title := _title(record)) and "year" in record.fields):
        return ""
    return f"{record.fields['year']} {title} {'' if _is_distinct(title) else _surname(record)}"


def _title_and_page(record: Record) -> str:
    key = _title_and_year(record)
    return key and f"{key} {record.fields.get('volume')} {record.fields.get('page')}"


def _agree(records: Sequence[Record], field: str) -> bool:
    """Whether all the records that have the field have the same value."""
    return len({record.fields[field] for record in records if field in record.fields}) <= 1


def _share_author(records: Sequence[Record]) -> bool:
    """Whether the first authors, where known, have a word of their names in common."""
    names = [words for record in records if (words := _name_words(record.fields))]
    return not names or bool(set.intersection(*names))


def _uses(records: Sequence[Record]) -> list[int]:
    """How many of the records lie in each scope."""
    return list(collections.Counter(x for record in records for x in record.scopes).values())


def _has_own_id(record: Record) -> bool:
    """A table without ids has its DOIs or PubMed ids stand in for them."""
    borrowed = record.fields.get("doi"), record.fields.get("pmid")
    is_borrowed = record.database == OTHER and canonical_id(record.fields["id"]) in borrowed
    return record.is_numbered and not is_borrowed


def _has_rival_ids(records: Sequence[Record]) -> bool:
    """Whether a database or a table tells two of the records apart by their ids."""
    return max(_uses([record for record in records if _has_own_id(record)]), default=0) > 1


def _allows_id(records: Sequence[Record]) -> bool:
    """One DOI can stand on several works of one file, such as the abstracts of a meeting."""
    first, *others = map(_title, records)
    is_one_work = max(_uses(records)) == 1 or all(_are_alike(first, x) for x in others)
    return is_one_work and not _has_rival_ids(records)


def _allows_id_and_title(records: Sequence[Record]) -> bool:
    """Rival ids are one article after all, if another source knows only one such record."""
    return min(_uses(records)) == 1 or not _has_rival_ids(records)


def _allows_title(records: Sequence[Record]) -> bool:
    """A table's own ids outweigh a title that is short and has no author, or that is cited."""
    own = [x for x in records if _has_own_id(x) and x.database == OTHER]
    is_vague = not (_is_distinct(_title(records[0])) or all("authors" in x.fields for x in own))
    is_one_network = all(x.cites_ids and "#" not in x.fields["id"] for x in own) and any(
        len(x.references) for x in own
    )
    if _has_rival_ids(records) or (len(own) > 1 and (is_vague or is_one_network)):
        return False
    is_one_work = max(_uses(records)) == 1 or (_agree(records, "page") and _share_author(records))
    return is_one_work and _agree(records, "pmid")


def _allows_title_alone(records: Sequence[Record]) -> bool:
    """For records of which some lack a year, or write the author's name in another order."""
    is_described = all("year" in x.fields and _name_words(x.fields) for x in records)
    is_telling = is_described or _is_distinct(_title(records[0]))
    return is_telling and _allows_label(records) and _allows_title(records)


def _allows_label(records: Sequence[Record]) -> bool:
    return _agree(records, "year") and _share_author(records) and not _has_rival_ids(records)


# In the order in which they apply. A key that is ambiguous is tried again, with more detail.
RULES = (
    Rule("DOI", _doi, _allows_id),
    Rule("DOI", _doi_and_title, _allows_id_and_title),
    Rule("PubMed id", _pmid, _allows_id),
    Rule("title and year", _title_and_year, _allows_title),
    Rule("title and year", _title_and_page, _allows_title),
    Rule("title", _title, _allows_title_alone),
)
# For two versions of one network, in which even a short label names a vertex.
BY_LABEL = Rule("label", _title, _allows_label)
