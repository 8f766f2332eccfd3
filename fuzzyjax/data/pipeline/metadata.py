"""Joins tables of articles to the articles of the input."""

from collections.abc import Iterable

import pyarrow as pa

from fuzzyjax.data.files.database import scalar
from fuzzyjax.data.pipeline import spellings
from fuzzyjax.data.pipeline.corpus import Corpus
from fuzzyjax.data.readers import columns
from fuzzyjax.data.readers.records import FIELDS, FIELDS_FOR_CLEANING
from fuzzyjax.errors import InputError


def join(pieces: Iterable[pa.Table], name: str, corpus: Corpus) -> None:
    """Joins rows of metadata to the articles by id. Their values replace those of the input."""
    db, fields = corpus.db, _collect(pieces, corpus)
    _warn_of_unreadable(fields, name, corpus)
    if not corpus.has_articles and corpus.largest is None:
        spellings.list_ends(corpus)
        _respell("ends", corpus)
    elif corpus.has_articles:
        _respell("articles", corpus)
    values = "".join(f", max({columns.typed(field)}) AS {field}" for field in fields)
    db.execute(f"CREATE TABLE given AS SELECT id{values} FROM cells GROUP BY id")
    rows, distinct = (scalar(db, f"SELECT count(*) FROM {x}") for x in ("cells", "given"))
    db.execute("DROP TABLE cells")
    corpus.counts["metadata rows read"] += rows
    corpus.counts["metadata rows merged with another of the same id"] += rows - distinct
    if corpus.has_articles:
        _update(fields, distinct, name, corpus)
    else:
        db.execute("ALTER TABLE given RENAME TO articles")
        corpus.has_articles = True
        _check_overlap(name, corpus)


def _collect(pieces: Iterable[pa.Table], corpus: Corpus) -> list[str]:
    """Fills the table `cells`, and returns the fields that it was given."""
    known, found = (*FIELDS, *FIELDS_FOR_CLEANING), set()
    corpus.db.execute(
        f"CREATE TABLE cells (id VARCHAR, {', '.join(f'{x} VARCHAR' for x in known)})"
    )
    for piece in pieces:
        found.update(fields := piece.column_names[1:])
        cells = "".join(f", {columns.tidied(field)} AS {field}" for field in fields)
        corpus.db.from_arrow(piece).query(
            "piece", f"INSERT INTO cells BY NAME SELECT id{cells} FROM piece"
        )
    return [field for field in known if field in found]


def _warn_of_unreadable(fields: list[str], name: str, corpus: Corpus) -> None:
    for field in (field for field in fields if field in columns.TYPED_FIELDS):
        odd = f"FROM cells WHERE {field} IS NOT NULL AND {columns.typed(field)} IS NULL"
        count, example = corpus.db.execute(f"SELECT count(*), min({field}) {odd}").fetchall()[0]
        if count:
            corpus.warnings.append(
                f"{name}: {count:,} values of {field}, such as {example[:40]!r}, "
                "cannot be read and count as unknown"
            )


def _respell(table: str, corpus: Corpus) -> None:
    """Writes a DOI or an OpenAlex id in `cells` the way that `table` does."""
    names = f"SELECT {spellings.canonical('id')} AS name, min(id) AS id FROM {table} GROUP BY 1"
    strays = f"SELECT DISTINCT id FROM cells ANTI JOIN {table} USING (id)"
    if scalar(corpus.db, f"SELECT EXISTS ({strays})"):
        corpus.db.execute(f"""UPDATE cells SET id = new FROM (SELECT s.id AS old, n.id AS new
            FROM ({strays}) s JOIN ({names}) n ON name = {spellings.canonical("s.id")})
            WHERE id = old""")


def _update(fields: list[str], rows: int, name: str, corpus: Corpus) -> None:
    db, known = corpus.db, corpus.columns()
    if not corpus.is_closed:
        db.execute(
            "INSERT INTO articles BY NAME SELECT id FROM given ANTI JOIN articles USING (id)"
        )
    matched = scalar(corpus.db, "SELECT count(*) FROM given SEMI JOIN articles USING (id)")
    if not matched:
        raise _no_overlap(name, scalar(corpus.db, "SELECT min(id) FROM articles"))
    corpus.counts["metadata rows for no article of the input"] += rows - matched
    kept = [f"a.{x}" for x in known if x not in fields]
    if "abstract" in fields and "has_abstract" in known:
        either = "CASE WHEN has_abstract OR g.abstract IS NOT NULL THEN true END AS has_abstract"
        kept[kept.index("a.has_abstract")] = either
    kept += [f"coalesce(g.{x}, a.{x}) AS {x}" if x in known else f"g.{x}" for x in fields]
    db.execute(f"""CREATE OR REPLACE TABLE articles AS
        SELECT {", ".join(kept)} FROM articles a LEFT JOIN given g USING (id)""")
    db.execute("DROP TABLE given")


def _check_overlap(name: str, corpus: Corpus) -> None:
    """Beside a table of edges, every row is an article, cited or not. Some must be linked."""
    if not corpus.parts:
        return
    ends = f"SELECT unnest([citing, cited]) AS id FROM ({corpus.references('VARCHAR')})"
    if not scalar(corpus.db, f"SELECT EXISTS (FROM ({ends}) SEMI JOIN articles USING (id))"):
        raise _no_overlap(name, scalar(corpus.db, f"{ends} LIMIT 1"))


def _no_overlap(name: str, example: str) -> InputError:
    return InputError(
        f"{name}: none of its ids is in the input, whose ids look like {example!r}; "
        "write the ids the same way in both"
    )
