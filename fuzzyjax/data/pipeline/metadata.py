"""Joins tables of articles to the articles of the input."""

from collections.abc import Iterable

import pyarrow as pa

from fuzzyjax.data.files.database import scalar
from fuzzyjax.data.pipeline.corpus import Corpus
from fuzzyjax.data.readers.articles import FLAG, YEAR
from fuzzyjax.data.readers.records import FIELDS, FIELDS_FOR_CLEANING
from fuzzyjax.errors import InputError


def join(pieces: Iterable[pa.Table], name: str, corpus: Corpus) -> None:
    """Joins rows of metadata to the articles by id. Their values replace those of the input."""
    db, known, found = corpus.db, (*FIELDS, *FIELDS_FOR_CLEANING), set()
    db.execute(f"CREATE TABLE cells (id VARCHAR, {', '.join(f'{x} VARCHAR' for x in known)})")
    for piece in pieces:
        found.update(piece.column_names)
        db.from_arrow(piece).query("piece", "INSERT INTO cells BY NAME FROM piece")
    fields = [field for field in known if field in found]
    typed = {"year": YEAR.format("year"), "retracted": FLAG.format("retracted")}
    for field in typed.keys() & found:
        odd = f"FROM cells WHERE {field} IS NOT NULL AND {typed[field]} IS NULL"
        count, example = db.execute(f"SELECT count(*), min({field}) {odd}").fetchall()[0]
        if count:
            corpus.warnings.append(
                f"{name}: {count:,} values of {field}, such as {example[:40]!r}, "
                "cannot be read and count as unknown"
            )
    values = "".join(f", max({typed.get(field, field)}) AS {field}" for field in fields)
    db.execute(f"CREATE TABLE given AS SELECT id{values} FROM cells GROUP BY id")
    rows, distinct = (scalar(corpus.db, f"SELECT count(*) FROM {x}") for x in ("cells", "given"))
    db.execute("DROP TABLE cells")
    corpus.counts["metadata rows read"] += rows
    corpus.counts["metadata rows merged with another of the same id"] += rows - distinct
    if corpus.has_articles:
        _update(fields, distinct, name, corpus)
    else:
        db.execute("ALTER TABLE given RENAME TO articles")
        corpus.has_articles = True
        _check_overlap(name, corpus)


def _update(fields: list[str], rows: int, name: str, corpus: Corpus) -> None:
    db, known = corpus.db, corpus.columns()
    if "key" in known:
        # OpenAlex's ids may be long or short, and then two rows can name one work.
        values = "".join(f", max({field}) AS {field}" for field in fields)
        db.execute(rf"""CREATE OR REPLACE TABLE given AS SELECT a.id{values.replace("(", "(g.")}
            FROM given g JOIN articles a
            ON key = try_cast(regexp_extract(g.id, '(?i)(?:^|/)W(\d+)$', 1) AS BIGINT)
            GROUP BY 1""")
    if not corpus.is_closed:
        db.execute(
            "INSERT INTO articles BY NAME SELECT id FROM given ANTI JOIN articles USING (id)"
        )
    matched = scalar(corpus.db, "SELECT count(*) FROM given SEMI JOIN articles USING (id)")
    if not matched:
        raise _no_overlap(name, scalar(corpus.db, "SELECT min(id) FROM articles"))
    corpus.counts["metadata rows for no article of the input"] += rows - matched
    columns = [f"a.{x}" for x in known if x not in fields]
    if "abstract" in fields and "has_abstract" in known:
        either = "CASE WHEN has_abstract OR g.abstract IS NOT NULL THEN true END AS has_abstract"
        columns[columns.index("a.has_abstract")] = either
    columns += [f"coalesce(g.{x}, a.{x}) AS {x}" if x in known else f"g.{x}" for x in fields]
    db.execute(f"""CREATE OR REPLACE TABLE articles AS
        SELECT {", ".join(columns)} FROM articles a LEFT JOIN given g USING (id)""")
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
