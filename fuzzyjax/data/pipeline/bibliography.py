"""From the publications of any number of databases to articles and the references among them."""

import collections
import zlib
from collections.abc import Callable, Iterator, Sequence

import numpy as np
import pyarrow as pa

from fuzzyjax.data.pipeline import cut_lists, matching, merging
from fuzzyjax.data.pipeline.record_index import Outcome, RecordIndex
from fuzzyjax.data.pipeline.sameness import Article, Record
from fuzzyjax.data.readers import publication
from fuzzyjax.data.readers.publication import Origin, Publication
from fuzzyjax.data.readers.records import FIELDS, FIELDS_FOR_CLEANING, Records
from fuzzyjax.data.readers.references import lists
from fuzzyjax.data.readers.references.works import Work

_OUTCOMES = {
    Outcome.BY_ID: "references matched by id",
    Outcome.BY_DOI: "references matched by DOI",
    Outcome.BY_KEY: "references matched by key",
    Outcome.BY_TITLE: "references matched by title",
    Outcome.OUTSIDE: "references to outside works",
    Outcome.VAGUE: "references too vague to identify",
}
_TYPES = {"year": pa.int32(), "cited_by": pa.int32(), "retracted": pa.bool_(), "xpac": pa.bool_()}
# Reading less than this share of the references that the records state gives a warning.
_LEAST_SHARE_READ = 0.8
_ROWS_PER_CHUNK = 1_000_000


class Bibliography:
    """Collects publications. Each distinct reference string is held once."""

    def __init__(self) -> None:
        self._copies: list[Record] = []
        self._strings: dict[str, int] = {}
        self._parsers: list[Callable[[str], Work]] = []
        self._lengths = cut_lists.Lengths()
        self._renumbered: dict[Origin, dict[int, int]] = {}

    def __len__(self) -> int:
        return len(self._copies)

    def add(self, each: Publication) -> None:
        strings, (texts, parse) = self._strings, each.references
        cited = np.array([strings.setdefault(text, len(strings)) for text in texts], np.int32)
        self._parsers += [parse] * (len(strings) - len(self._parsers))
        checksum = zlib.crc32("\n".join(texts).encode(errors="replace"))
        self._lengths.add(each)
        origins, is_numbered = frozenset({each.origin}), "id" in each.fields
        cites_ids = parse is lists.parse_id
        self._copies.append(
            Record(each.database, each.fields, origins, is_numbered, cited, checksum, cites_ids)
        )

    def link(self) -> Records:
        """Merges the publications, and matches their references. Nothing can be added after it."""
        copies, shared, renamed = merging.separate(_with_blank_counts(self._copies))
        by_id, merges = merging.merge([self._with_new_ids(copy, renamed) for copy in copies])
        is_mixed = bool(merges) or len({copy.database for copy in copies}) > 1
        ids, articles = list(by_id), list(by_id.values())
        cited = np.concatenate([record.references for article in articles for record in article])
        lengths = [sum(len(record.references) for record in article) for article in articles]
        citing = np.repeat(np.arange(len(ids)), lengths)
        texts = list(self._strings)
        self._strings.clear()
        strings = matching.Strings(texts, self._parsers, np.bincount(cited, minlength=len(texts)))
        matches = matching.match(ids, RecordIndex(articles if texts else []), strings)
        if is_mixed:
            citing, cited = _without_second_copies(citing, cited, matches)
        read = sum(len(copy.references) for copy in self._copies)
        outcomes = np.bincount(matches.outcomes[cited], minlength=len(Outcome)).tolist()
        counts = {
            "records read": len(self._copies),
            "duplicate records merged": len(self._copies) - len(ids),
            **merges,
            **(_overlap(articles) if len(_by_database(articles)) > 1 else {}),
            "records exported without their references": sum(map(_lacks_references, articles)),
            "references read": read,
            "references of duplicate records": read - len(cited),
            **{text: outcomes[outcome] for outcome, text in _OUTCOMES.items()},
        }
        journals = _cited_journals(matches.journals[cited], citing, len(ids))
        return Records(
            _articles(ids, articles).append_column("cited_journals", journals),
            _references(ids, texts, citing, cited, matches),
            origins=_origins(by_id),
            counts=counts,
            warnings=[
                *_shared_id_warnings(shared),
                *_warnings(articles),
                *self._lengths.warnings(),
            ],
            format=" + ".join(_by_database(articles)),
        )

    def _with_new_ids(self, copy: Record, renamed: dict[Origin, dict[str, str]]) -> Record:
        """Makes a record that cites by id cite the new ids of the records in its own file."""
        (origin,) = copy.origins
        if not (copy.cites_ids and len(copy.references) and origin in renamed):
            return copy
        if origin not in self._renumbered:
            self._renumbered[origin] = {
                self._strings[old]: self._number(new, lists.parse_id)
                for old, new in renamed[origin].items()
                if old in self._strings
            }
        numbers = self._renumbered[origin]
        cited = [numbers.get(number, number) for number in copy.references.tolist()]
        return copy._replace(references=np.array(cited, np.int32))

    def _number(self, text: str, parse: Callable[[str], Work]) -> int:
        if text not in self._strings:
            self._strings[text] = len(self._parsers)
            self._parsers.append(parse)
        return self._strings[text]


def _with_blank_counts(copies: list[Record]) -> list[Record]:
    """Scopus once left "Cited by" blank for 0. That shows in a file with counts, but no 0."""
    counts = collections.defaultdict(set)
    for copy in (copy for copy in copies if copy.database == publication.SCOPUS):
        counts[copy.origins].add(copy.fields.get("cited_by"))
    omitting = {file for file, found in counts.items() if found - {None} and "0" not in found}
    return [
        x._replace(fields={"cited_by": "0"} | x.fields)
        if x.database == publication.SCOPUS and x.origins in omitting
        else x
        for x in copies
    ]


def _origins(articles: dict[str, Article]) -> pa.Table | None:
    pairs = {
        (name, given)
        for name, article in articles.items()
        for record in article
        for origin in record.origins
        for given in origin.inputs
    }
    return pa.table(list(zip(*pairs, strict=True)), ["id", "input"]) if pairs else None


def _shared_id_warnings(shared: list[str]) -> Iterator[str]:
    if shared:
        yield (
            f"{len(shared):,} id(s), such as {shared[0]!r}, stand on different articles. These "
            "were kept apart, each with # and a digest of its title after the id"
        )


def _without_second_copies(
    citing: np.ndarray, cited: np.ndarray, matches: matching.Matches
) -> tuple[np.ndarray, np.ndarray]:
    """Keeps one reference from an article to a work, where two databases each give it."""
    works = pa.array(matches.targets, pa.large_string()).dictionary_encode().indices.to_numpy()
    is_vague = matches.outcomes == Outcome.VAGUE
    works = np.where(is_vague, len(works) + np.arange(len(works)), works)
    _, first = np.unique(citing * 2 * len(works) + works[cited], return_index=True)
    first.sort()
    return citing[first], cited[first]


def _by_database(articles: Sequence[Article]) -> dict[str, list[Record]]:
    found = collections.defaultdict(list)
    for record in (record for article in articles for record in article):
        found[record.database].append(record)
    return {name: found[name] for name in publication.DATABASES if name in found}


def _overlap(articles: Sequence[Article]) -> dict[str, int]:
    sets = collections.Counter(
        tuple(dict.fromkeys(x.database for x in article)) for article in articles
    )
    return {
        f"articles {'only in' if len(names) == 1 else 'in'} {' and '.join(names)}": count
        for names, count in sorted(sets.items())
    }


def _lacks_references(article: Article) -> bool:
    return not any(len(x.references) or x.fields.get("num_references") == "0" for x in article)


def _warnings(articles: Sequence[Article]) -> Iterator[str]:
    databases = _by_database(articles)
    citing = {x: [r for r in records if len(r.references)] for x, records in databases.items()}
    for name, records in databases.items() if any(citing.values()) else ():
        stating = [record for record in records if "num_references" in record.fields]
        stated = sum(int(record.fields["num_references"]) for record in stating)
        read = sum(len(record.references) for record in stating)
        if not citing[name]:
            yield f"the records from {name} have no references. {publication.remedy(name)}"
        elif read < _LEAST_SHARE_READ * stated:
            yield (
                f"the records from {name} state {stated:,} references, but only {read:,} were "
                "read. Some were exported without them, or a spreadsheet cut the lists short; "
                "use the files as they were exported"
            )
    by_ids = [x for x, records in citing.items() if records and all(r.cites_ids for r in records)]
    if by_ids and sum(map(bool, citing.values())) > 1:
        yield (
            f"{by_ids[0]} cites outside works by its own ids, which the other databases do not "
            "know. If coupling splits the clusters by database, use --similarity=citation+text"
        )


def _articles(ids: list[str], articles: Sequence[Article]) -> pa.Table:
    merged = [{k: v for record in x[::-1] for k, v in record.fields.items()} for x in articles]
    columns = {"id": pa.array(ids, pa.string())}
    for name in (*FIELDS, "pmid", *FIELDS_FOR_CLEANING):
        texts = pa.array([fields.get(name) for fields in merged], pa.string())
        columns[name] = texts.cast(_TYPES.get(name, pa.string()))
    return pa.table(columns | {"retracted": columns["retracted"].fill_null(False)})


def _cited_journals(journals: np.ndarray, citing: np.ndarray, size: int) -> pa.Array:
    each = np.split(journals, np.searchsorted(citing, np.arange(1, size)))
    return pa.array(["; ".join(sorted(set(names) - {""})) or None for names in each], pa.string())


def _references(
    ids: list[str],
    texts: list[str],
    citing: np.ndarray,
    cited: np.ndarray,
    matches: matching.Matches,
) -> pa.Table:
    # A vague reference keeps its row, under a key of its own that couples nothing.
    vague = np.flatnonzero(matches.outcomes[cited] == Outcome.VAGUE)
    rows = cited.astype(np.int64)
    rows[vague] = len(texts) + np.arange(len(vague))
    targets = matches.targets + [f"ref:{texts[cited[i]]} in {ids[citing[i]]}" for i in vague]
    return pa.table({"citing": _take(ids, citing), "cited": _take(targets, rows)})


def _take(texts: Sequence[str], rows: np.ndarray) -> pa.ChunkedArray:
    """In chunks, since one array holds at most 2 GiB of text."""
    values = pa.array(texts, pa.large_string())
    chunks = np.array_split(rows, len(rows) // _ROWS_PER_CHUNK + 1)
    return pa.chunked_array([values.take(chunk).cast(pa.string()) for chunk in chunks])
