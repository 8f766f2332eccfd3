"""Finds the record that a reference names: by id, by DOI, by key or by title."""

import collections
import enum
from collections.abc import Iterator, Sequence

from fuzzyjax.data.pipeline.sameness import Article, Record, has_initials_first, title_key
from fuzzyjax.data.readers import publication
from fuzzyjax.data.readers.references import works
from fuzzyjax.data.readers.references.works import Work

# A title this long, if only one record has it, allows for an error in the author or the year.
_LONG_TITLE_LETTERS = 30
_MAX_YEARS_IN_PRESS = 3
# Keeps the time linear, however many articles a surname has in one year.
_MAX_TITLES_COMPARED = 30


class Outcome(enum.IntEnum):
    """How a reference was resolved."""

    BY_ID, BY_DOI, BY_KEY, BY_TITLE, OUTSIDE, VAGUE = range(6)


class RecordIndex:
    """The articles of the input, under each name that a reference may give them."""

    def __init__(self, articles: Sequence[Article]) -> None:
        self._has_doi = [any("doi" in record.fields for record in x) for x in articles]
        self._cites = [any(len(record.references) for record in x) for x in articles]
        self._ids: dict[str, int] = {}
        self._rows: dict[str, set[int]] = collections.defaultdict(set)
        self._titles: dict[str, dict[int, Work]] = collections.defaultdict(dict)
        self._by_author_and_year: dict[str, dict[int, str]] = collections.defaultdict(dict)
        self._volumes: dict[str, dict[int, list[Work]]] = collections.defaultdict(dict)
        for row, article in enumerate(articles):
            for record in article:
                self._add(row, record)

    def _add(self, row: int, record: Record) -> None:
        self._ids[works.canonical_id(record.fields["id"])] = row
        if "pmid" in record.fields:
            self._ids[f"pmid:{record.fields['pmid']}"] = row
        title = title_key(record.fields)
        for work in _descriptions(record):
            for name in {*work.dois, work.key, work.wording} - {""}:
                self._rows[name].add(row)
            if title:
                self._rows[f"{title}|{work.year}|{work.surname}"].add(row)
                self._titles[title].setdefault(row, work)
            if len(title) >= _LONG_TITLE_LETTERS and work.surname:
                self._by_author_and_year[f"{work.surname}|{work.year}"].setdefault(row, title)
            if work.volume and work.outline and "page" not in record.fields:
                self._volumes[work.outline].setdefault(row, []).append(work)

    def find(self, work: Work) -> tuple[int, Outcome] | None:
        """The row of the one record that a reference names, and how it was found."""
        if work.id in self._ids:
            return self._ids[work.id], Outcome.BY_ID
        if not self._rows.keys().isdisjoint(work.dois):
            return _only(self._by_doi(work), Outcome.BY_DOI)
        found = None
        if work.key in self._rows or work.wording in self._rows:
            found = _only(self._by_key(work), Outcome.BY_KEY)
        if not found and not self._titles.keys().isdisjoint(work.titles):
            found = _only(self._by_title(work), Outcome.BY_TITLE)
        if not found and work.titles:
            found = _only(self._by_title_within(work), Outcome.BY_TITLE)
        if not found and work.outline in self._volumes and not (work.page or work.text):
            found = _only(self._by_volume(work), Outcome.BY_KEY)
        return found

    def _named(self, name: str) -> set[int]:
        return self._rows.get(name, set())

    def _by_doi(self, work: Work) -> Iterator[set[int]]:
        rows = set().union(*map(self._named, work.dois))
        yield from (rows, rows & self._named(work.key), rows & self._named(work.wording))

    def _by_key(self, work: Work) -> Iterator[set[int]]:
        """Another DOI means another work, or a typing error if all else agrees."""
        by_key, by_wording = self._named(work.key), self._named(work.wording)
        yield by_key & by_wording
        yield from (self._without_other_doi(rows, work) for rows in (by_key, by_wording))

    def _by_title(self, work: Work) -> Iterator[set[int]]:
        titles = [title for title in reversed(work.titles) if title in self._titles]
        for title in titles:
            rows = self._without_other_doi(self._named(f"{title}|{work.year}|{work.surname}"), work)
            yield rows
            # A meeting's abstract often has the title of the article, but it has no references.
            if len(rows) <= _MAX_TITLES_COMPARED:
                yield {row for row in rows if self._cites[row]}
        for title in titles:
            if len(title) >= _LONG_TITLE_LETTERS and len(self._titles[title]) == 1:
                rows = {row for row, x in self._titles[title].items() if _is_near(x, work)}
                yield self._without_other_doi(rows, work)

    def _by_title_within(self, work: Work) -> Iterator[set[int]]:
        """A reference in no known style can still hold its author, its year and the whole title."""
        titles = self._by_author_and_year.get(f"{work.surname}|{work.year}", {})
        if 0 < len(titles) <= _MAX_TITLES_COMPARED:
            letters = works.squash(work.text)
            within = {row: len(title) for row, title in titles.items() if title in letters}
            longest = {row for row in within if within[row] == max(within.values())}
            yield self._without_other_doi(longest, work)

    def _by_volume(self, work: Work) -> Iterator[set[int]]:
        """Web of Science often leaves out the article number of a record that has no pages."""
        if len(self._volumes[work.outline]) == 1:
            ((row, described),) = self._volumes[work.outline].items()
            if any(works.abbreviates(work.journal, x.journal) for x in described):
                yield self._without_other_doi({row}, work)

    def _without_other_doi(self, rows: set[int], work: Work) -> set[int]:
        return {row for row in rows if not self._has_doi[row]} if work.dois else rows


def _only(choices: Iterator[set[int]], outcome: Outcome) -> tuple[int, Outcome] | None:
    """The row of the first choice that has just one."""
    return next(((min(rows), outcome) for rows in choices if len(rows) == 1), None)


def _is_near(record: Work, reference: Work) -> bool:
    """Whether only the author differs, or only the year, as for an article that was in press."""
    is_other_volume = record.volume and reference.volume and record.volume != reference.volume
    if is_other_volume and not works.abbreviates(record.journal, reference.journal):
        return False
    if record.year == reference.year:
        return True
    if record.surname != reference.surname or not (record.year and reference.year):
        return record.surname == reference.surname
    latest = 1 if reference.volume or reference.page else _MAX_YEARS_IN_PRESS
    return -1 <= int(record.year) - int(reference.year) <= latest


def _descriptions(record: Record) -> Iterator[Work]:
    """The work that a record is, in each way that a reference may write it."""
    fields = record.fields
    dois = (fields["doi"],) if "doi" in fields else ()
    year, volume = fields.get("year", ""), fields.get("volume", "")
    sources = [fields[x] for x in ("abbreviation", "journal") if x in fields] or [""]
    pages = [fields[x] for x in ("page", "article_number") if x in fields] or [""]
    for author in _spellings(record):
        yield from (works.describe(dois, author, year, sources[0], volume, x) for x in pages)


def _spellings(record: Record) -> list[str]:
    """The first author, surname first. Web of Science can cite "van Eck, N" as "van EN"."""
    author = record.fields.get("authors", "").partition(";")[0]
    words = author.split()
    is_given_first = record.database in publication.GIVEN_NAME_FIRST or has_initials_first(author)
    if is_given_first and "," not in author and len(words) > 1:
        start = len(words) - 1
        while start > 1 and words[start - 1].lower() in works.PARTICLES:
            start -= 1
        words = words[start:] + words[:start]
    if len(words) > 2 and words[0].lower() in works.PARTICLES:
        return [" ".join(words), f"{words[0]} {words[1][0]}"]
    return [" ".join(words)]
