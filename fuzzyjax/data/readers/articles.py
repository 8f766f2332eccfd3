"""Tables with one article a row: `--metadata`, or a list of articles beside a table of edges."""

from collections.abc import Sequence

import pyarrow as pa

from fuzzyjax.data.intake import FIELDS, Intake
from fuzzyjax.data.layout import plain
from fuzzyjax.data.tables import Table, as_ids, as_text
from fuzzyjax.errors import InputError

# The names of each field, in order of preference.
_NAMES = {
    "id": ("id", "paperid", "articleid", "workid", "nodeid", "node", "ut", "doi", "pmid"),
    "title": ("title", "articletitle", "documenttitle", "displayname"),
    "year": ("year", "publicationyear", "pubyear"),
    "authors": ("authors", "author"),
    "journal": ("journal", "sourcetitle", "venue"),
    "abstract": ("abstract", "text"),
    "keywords": ("keywords", "authorkeywords"),
    "language": ("language",),
    "type": ("type", "documenttype"),
    "categories": ("categories", "category", "woscategories"),
    "retracted": ("retracted", "isretracted"),
}
YEAR = r"""try_cast(regexp_extract(regexp_replace({0}, '^([12])[ ,.\xa0](\d\d\d)$', '\1\2'),
    '(?:^|\D)([12]\d\d\d)(?:\D|$)', 1) AS INTEGER)"""
FLAG = """CASE
    WHEN lower({0}) IN ('true', 't', 'yes', 'y', '1', 'wahr', 'vrai', 'verdadero') THEN true
    WHEN lower({0}) IN ('false', 'f', 'no', 'n', '0', 'falsch', 'faux', 'falso') THEN false END"""


def knows(names: Sequence[str]) -> bool:
    """Whether `names` is the header of a table of articles."""
    fields = _fields(names)
    return "id" in fields and (len(fields) > 1 or plain(names[fields["id"]]) == "id")


def has_metadata(names: Sequence[str]) -> bool:
    """Whether there is a known column beside the id."""
    return knows(names) and len(_fields(names)) > 1


def read(tables: Sequence[Table], intake: Intake) -> None:
    """Joins `tables` to the articles by id. Their values replace those of the input."""
    db = intake.db
    db.execute(f"CREATE TABLE cells ({', '.join(f'{name} VARCHAR' for name in _NAMES)})")
    found = {field for table in tables for field in _insert(table, intake)}
    fields = [field for field in FIELDS if field in found]
    typed = {"year": YEAR.format("year"), "retracted": FLAG.format("retracted")}
    for field in typed.keys() & found:
        odd = f"FROM cells WHERE {field} IS NOT NULL AND {typed[field]} IS NULL"
        count, example = db.execute(f"SELECT count(*), min({field}) {odd}").fetchall()[0]
        if count:
            intake.warnings.append(
                f"{tables[0].name}: {count:,} values of {field}, such as {example[:40]!r}, "
                "cannot be read and count as unknown"
            )
    values = "".join(f", max({typed.get(field, field)}) AS {field}" for field in fields)
    db.execute(f"CREATE TABLE given AS SELECT id{values} FROM cells GROUP BY id")
    rows, distinct = (intake.scalar(f"SELECT count(*) FROM {name}") for name in ("cells", "given"))
    db.execute("DROP TABLE cells")
    intake.count("metadata rows read", rows)
    intake.count("metadata rows merged with another of the same id", rows - distinct)
    if intake.has_articles:
        _join(fields, distinct, tables[0].name, intake)
    else:
        db.execute("ALTER TABLE given RENAME TO articles")
        intake.has_articles = True
        _check_overlap(tables[0].name, intake)


def _fields(names: Sequence[str]) -> dict[str, int]:
    names = [plain(name) for name in names]
    found = {field: [x for x in choices if x in names] for field, choices in _NAMES.items()}
    return {field: names.index(choices[0]) for field, choices in found.items() if choices}


def _insert(table: Table, intake: Intake) -> list[str]:
    if not table.names or not knows(table.names):
        raise InputError(
            f"{table.name}: a table of metadata needs a header with the column id and any of "
            f"{', '.join(FIELDS)} or text; found {', '.join(table.names or ['no header'])[:200]}"
        )
    fields = _fields(table.names)
    if unused := [x for k, x in enumerate(table.names) if x and k not in fields.values()]:
        intake.note(f"metadata columns not used: {', '.join(unused)}")
    for piece in table.read(list(fields.values())):
        texts = [as_text(column, table.name) for column in piece.columns[1:]]
        cells = pa.table([as_ids(piece.columns[0], piece.place, table.name), *texts], list(fields))
        if cells["id"].null_count:
            row = cells["id"].to_pylist().index(None)
            raise InputError(f"{piece.place(row)}: the id is missing; give one or remove the row")
        intake.db.register("piece", cells)
        intake.db.execute("INSERT INTO cells BY NAME FROM piece")
        intake.db.unregister("piece")
    return list(fields)


def _join(fields: list[str], rows: int, name: str, intake: Intake) -> None:
    db, known = intake.db, intake.columns()
    if "key" in known:
        # OpenAlex's ids may be long or short, and then two rows can name one work.
        values = "".join(f", max({field}) AS {field}" for field in fields)
        db.execute(rf"""CREATE OR REPLACE TABLE given AS SELECT a.id{values.replace("(", "(g.")}
            FROM given g JOIN articles a
            ON key = try_cast(regexp_extract(g.id, '(?i)(?:^|/)W(\d+)$', 1) AS BIGINT)
            GROUP BY 1""")
    if not intake.is_closed:
        db.execute(
            "INSERT INTO articles BY NAME SELECT id FROM given ANTI JOIN articles USING (id)"
        )
    matched = intake.scalar("SELECT count(*) FROM given SEMI JOIN articles USING (id)")
    if not matched:
        raise _no_overlap(name, intake.scalar("SELECT min(id) FROM articles"))
    intake.count("metadata rows for no article of the input", rows - matched)
    columns = [f"a.{x}" for x in known if x not in fields]
    if "abstract" in fields and "has_abstract" in known:
        either = "CASE WHEN has_abstract OR g.abstract IS NOT NULL THEN true END AS has_abstract"
        columns[columns.index("a.has_abstract")] = either
    columns += [f"coalesce(g.{x}, a.{x}) AS {x}" if x in known else f"g.{x}" for x in fields]
    db.execute(f"""CREATE OR REPLACE TABLE articles AS
        SELECT {", ".join(columns)} FROM articles a LEFT JOIN given g USING (id)""")
    db.execute("DROP TABLE given")


def _check_overlap(name: str, intake: Intake) -> None:
    """Beside a table of edges, every row is an article, cited or not. Some must be linked."""
    if not intake.parts:
        return
    ends = f"SELECT unnest([citing, cited]) AS id FROM ({intake.references('VARCHAR')})"
    if not intake.scalar(
        f"SELECT count(*) FROM (FROM ({ends}) SEMI JOIN articles USING (id) LIMIT 1)"
    ):
        raise _no_overlap(name, intake.scalar(f"{ends} LIMIT 1"))


def _no_overlap(name: str, example: str) -> InputError:
    return InputError(
        f"{name}: none of its ids is in the input, whose ids look like {example!r}; "
        "write the ids the same way in both"
    )
