"""Gives every id its row, in an order that does not depend on the order of the input."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from fuzzyjax.data.files.database import batches, scalar
from fuzzyjax.data.files.tables import as_integers
from fuzzyjax.data.options import memory_bytes
from fuzzyjax.data.pipeline import origins, spellings
from fuzzyjax.data.pipeline.corpus import Corpus
from fuzzyjax.data.readers import countries
from fuzzyjax.data.readers.records import FIELDS
from fuzzyjax.errors import InputError

MAX_ARTICLES = 2**31 - 1
_KEPT = (*FIELDS, "pmid", "cited_journals", "inputs")
_BARE_DOI = r"nullif(regexp_extract(lower(doi), '10\.\d{4,9}/\S+'), '') AS doi"
_BATCH = 1 << 20
_ARTICLES_PER_BATCH = 1 << 16
_IN_CACHE = 1 << 15
# The largest id for which a bitmap is still cheaper than a join.
_FREE_BITS, _BITS_PER_REFERENCE = 1 << 27, 1024
# Ids of digits come first, by their value, however long they are. The others follow by code point.
_CANONICAL = """
    CASE WHEN regexp_full_match(id, '[0-9]+') THEN length(ltrim(id, '0')) END NULLS LAST,
    CASE WHEN regexp_full_match(id, '[0-9]+') THEN ltrim(id, '0') END, id"""


class Pairs(NamedTuple):
    """References by row. A number past the last row is a work outside the input."""

    citing: np.ndarray
    cited: np.ndarray
    weights: np.ndarray | None


class Numbering(NamedTuple):
    """The articles in order, and the references between rows. Read `articles` first.

    Attributes:
      size: The number of articles.
      articles: Their `id`, their metadata and, with a cleaning rule, the code `excluded`.
      pairs: The references.
    """

    size: int
    articles: Iterator[pa.RecordBatch]
    pairs: Iterator[Pairs]


class Ranks:
    """A set of whole numbers as one bit each, which gives a member's rank without hashing."""

    def __init__(self, largest: int) -> None:
        self._words = np.zeros(largest // 64 + 1, np.uint64)
        self._before = np.zeros(0, np.int32)

    def add(self, ids: np.ndarray) -> None:
        for _, words, bits in _split(ids):
            new = np.flatnonzero(self._words.take(words) & bits == 0)
            np.bitwise_or.at(self._words, words[new], bits[new])

    def seal(self) -> int:
        """Ends the adding, and returns the number of members."""
        counts = np.bitwise_count(self._words)
        self._before = counts.astype(np.int32)
        np.cumsum(self._before, out=self._before)
        self._before -= counts
        return int(counts.sum(dtype=np.int64))

    def of(self, ids: np.ndarray) -> np.ndarray:
        ranks = np.empty(len(ids), np.int32)
        for part, words, bits in _split(ids):
            below = np.bitwise_count(self._words.take(words) & (bits - np.uint64(1)))
            np.add(self._before.take(words), below, out=ranks[part])
        return ranks

    def members(self) -> Iterator[pa.RecordBatch]:
        for start in range(0, len(self._words), 1 << 16):
            words = self._words[start : start + (1 << 16)]
            used = np.flatnonzero(words)
            bits = np.unpackbits(words[used].astype("<u8").view(np.uint8), bitorder="little")
            places = np.flatnonzero(bits)
            ids = (used[places >> 6] + start) * 64 + (places & 63)
            yield pa.record_batch({"id": pa.array(ids).cast(pa.large_string())})


def _split(ids: np.ndarray) -> Iterator[tuple[slice, np.ndarray, np.ndarray]]:
    for start in range(0, len(ids), _IN_CACHE):
        part = slice(start, start + _IN_CACHE)
        wide = ids[part].astype(np.int64, copy=False)
        yield part, wide >> 6, np.uint64(1) << (wide & 63).view(np.uint64)


def complete(corpus: Corpus) -> Ranks | None:
    """Makes every end of a reference an article, unless the input lists all of its articles."""
    ranks = None if corpus.is_closed else _ranks(corpus)
    if not corpus.is_closed and (ranks is None or corpus.has_articles or corpus.origins):
        _list_ends(corpus, ranks)
    if corpus.origins:
        origins.join(corpus)
    return ranks


def _list_ends(corpus: Corpus, ranks: Ranks | None) -> None:
    """Adds the ends of the references to the table `articles`."""
    db = corpus.db
    if ranks is None:
        spellings.list_ends(corpus)
    else:
        db.execute("CREATE OR REPLACE TABLE ends (id VARCHAR)")
        for batch in ranks.members():
            db.from_arrow(pa.table(batch)).insert_into("ends")
    if corpus.has_articles:
        db.execute("INSERT INTO articles BY NAME FROM ends ANTI JOIN articles USING (id)")
        db.execute("DROP TABLE ends")
    else:
        db.execute("ALTER TABLE ends RENAME TO articles")
    corpus.has_articles = True


def number(corpus: Corpus, ranks: Ranks | None, rule: str | None, tell_outside: bool) -> Numbering:
    """Numbers the articles, given what `complete` and `cleaning.rule` returned.

    With `tell_outside`, each work outside the input gets a number of its own.
    """
    if ranks is not None and not corpus.has_articles:
        size, articles = ranks.seal(), ranks.members()
    else:
        size, articles = scalar(corpus.db, "SELECT count(*) FROM articles"), _articles(corpus, rule)
    if size > MAX_ARTICLES:
        raise InputError(f"{corpus.name} has {size:,} articles; the limit is {MAX_ARTICLES:,}")
    pairs = _joined(corpus, size, tell_outside) if ranks is None else _ranked(corpus, ranks)
    return Numbering(size, articles, pairs)


def _ranks(corpus: Corpus) -> Ranks | None:
    """The set of all ids, if they are whole numbers that lie close enough together."""
    if corpus.largest is None or corpus.unlinked:
        return None
    listed = np.zeros(0, np.int64)
    if corpus.has_articles:
        ids = as_integers(pa.table(batches(corpus.db.sql("SELECT id FROM articles"), _BATCH))["id"])
        if ids is None:
            return None
        listed = ids.to_numpy()
    largest = max(corpus.largest, corpus.numbered, int(listed.max(initial=0)))
    if largest > min(
        2 * memory_bytes(corpus.options), _FREE_BITS + _BITS_PER_REFERENCE * corpus.num_references
    ):
        return None
    ranks = Ranks(largest)
    ranks.add(listed)
    for start in range(0, corpus.numbered, _BATCH):
        ranks.add(np.arange(start, min(start + _BATCH, corpus.numbered)) + 1)
    for part in corpus.parts:
        with pq.ParquetFile(part) as stored:
            for ends in stored.read(["citing", "cited"]).columns:
                ranks.add(ends.to_numpy())
    return ranks


def _ranked(corpus: Corpus, ranks: Ranks) -> Iterator[Pairs]:
    ranks.seal()
    corpus.db.close()
    for part in corpus.parts:
        with pq.ParquetFile(part) as stored:
            table = stored.read()
        part.unlink()
        weights = np.ones(len(table), np.float32) if corpus.is_weighted else None
        if "weight" in table.column_names:
            weights = table["weight"].to_numpy()
        yield Pairs(ranks.of(table[0].to_numpy()), ranks.of(table[1].to_numpy()), weights)


def _order(corpus: Corpus) -> str:
    if "position" in corpus.columns():
        return "position"
    return "key" if "key" in corpus.columns() else _CANONICAL


def _articles(corpus: Corpus, rule: str | None) -> Iterator[pa.RecordBatch]:
    kept = (name for name in _KEPT if name in corpus.columns())
    columns = ["id", *(_BARE_DOI if name == "doi" else name for name in kept)]
    if rule is not None:
        columns.append(f"({rule})::TINYINT AS excluded")
    query = f"SELECT {', '.join(columns)} FROM articles ORDER BY {_order(corpus)}"
    yield from map(_with_country_names, batches(corpus.db.sql(query), _ARTICLES_PER_BATCH))


def _with_country_names(batch: pa.RecordBatch) -> pa.RecordBatch:
    if "countries" not in batch.schema.names:
        return batch
    coded = batch["countries"].dictionary_encode()
    names = pa.array(map(countries.unified, coded.dictionary.to_pylist()), pa.string())
    position = batch.schema.get_field_index("countries")
    return batch.set_column(position, "countries", names.take(coded.indices))


def _joined(corpus: Corpus, size: int, tell_outside: bool) -> Iterator[Pairs]:
    db = corpus.db
    key, kind = ("key", "BIGINT") if "key" in corpus.columns() else ("id", "VARCHAR")
    db.execute(f"CREATE VIEW refs AS {corpus.references(kind)}")
    db.execute(f"""CREATE TABLE numbers AS SELECT {key} AS key,
        (row_number() OVER (ORDER BY {_order(corpus)}) - 1)::INTEGER AS number FROM articles""")
    if tell_outside and corpus.is_closed:
        db.execute(f"""INSERT INTO numbers SELECT cited, row_number() OVER (ORDER BY cited) - 1
            + {size} FROM (SELECT DISTINCT cited FROM refs ANTI JOIN numbers ON cited = key)""")
    query = f"""SELECT coalesce(a.number, {size}), coalesce(b.number, {size})
        {", weight" if corpus.is_weighted else ""} FROM refs
        LEFT JOIN numbers a ON citing = a.key LEFT JOIN numbers b ON cited = b.key"""
    for batch in batches(db.sql(query), _BATCH):
        citing, cited, *weights = (column.to_numpy() for column in batch.columns)
        yield Pairs(citing, cited, weights[0] if weights else None)
    corpus.db.close()
    for part in corpus.parts:
        part.unlink()
