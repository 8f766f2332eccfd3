"""OpenAlex: snapshots in both layouts, saved API output, and the website's CSV."""

import re
from collections.abc import Callable, Iterator, Sequence

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from fuzzyjax.data.files import json_text, tables
from fuzzyjax.data.files.database import Database, batches, scalar, sql_paths
from fuzzyjax.data.files.decoding import File
from fuzzyjax.data.files.layout import plain
from fuzzyjax.data.options import Options
from fuzzyjax.data.readers import edge_headers, openalex_json
from fuzzyjax.data.readers.openalex_fields import FLAT, KEY, TEXTS
from fuzzyjax.data.readers.openalex_scan import Scanner
from fuzzyjax.data.readers.records import Records, Source, Workspace
from fuzzyjax.data.readers.references.works import PLACEHOLDER
from fuzzyjax.errors import InputError

# Up to this size on disk, every record is checked one by one, and abstracts are always kept.
SMALL_INPUT = 16 << 20
# Up to this size they are kept for the default similarity too.
MAX_DEFAULT_ABSTRACTS = 1 << 30
_FILES_PER_SCAN = 64
_MERGE_ROUNDS = 16
_MERGED = ("id", "mergeintoid")
_DELETED = ("workid", "deleteddate")
_COLUMNS = f"key, id, year, retracted, xpac, cited_by, has_abstract, {', '.join(TEXTS)}"


def is_json(file: File) -> bool:
    """Any JSON that is not VOSviewer's is taken for OpenAlex's, and refused later if it is not."""
    return json_text.is_json(file.head)


def is_change_list(names: Sequence[str]) -> bool:
    """Whether `names` is the header of a list of merged or deleted works."""
    return any(set(known) <= set(map(plain, names)) for known in (_MERGED, _DELETED))


def is_table(table: tables.Table, options: Options) -> bool:
    """Whether a table with a header holds OpenAlex's works, or changes to them."""
    names = [plain(name) for name in table.names or ()]
    if edge_headers.knows(names, options) or "cited_column" in options:
        return False
    ids = [names.index(name) for name in FLAT["id"] if name in names]
    if is_change_list(names) or (ids and "referencedworks" in names):
        return True
    if not ids or len(names) < 2:
        return False
    if table.layout is None:
        return "publicationyear" in names
    sample = ["".join(row[ids[0] :][:1]) for row in table.layout.sample]
    if names[ids[0]] != "id" and sample and all(re.fullmatch(r"W\d+", cell) for cell in sample):
        return True
    return any("openalex.org/w" in cell.lower() for cell in sample)


def read(sources: Sequence[Source], workspace: Workspace) -> Iterator[Records]:
    """The newest record of each work, and its references."""
    manifests = [file for file, table in sources if not table and openalex_json.is_manifest(file)]
    changes = [table for _, table in sources if table and is_change_list(table.names or ())]
    parts = [x for x in sources if x.file not in manifests and x.table not in changes]
    listed = {name: n for file in manifests for name, n in openalex_json.manifest(file).items()}
    if not parts:
        what = f"is a manifest of {len(listed):,} parts" if manifests else "lists changes to works"
        raise InputError(
            f"{sources[0][0].name} {what}, and holds no works itself; give the snapshot's folder, "
            "with the parts downloaded into it"
        )
    options, db = workspace.options, workspace.db
    _read_changes(changes, db)
    size = sum(file.path.stat().st_size for file, _ in parts)
    is_small = size <= SMALL_INPUT
    keeps_abstracts = is_small or _uses_text(options, size)
    if not keeps_abstracts:
        why = "the input is large; to use them, give --similarity=hybrid"
        yield Records(notes=[f"abstracts were not kept, as {why}"])
    scanner = Scanner(workspace, keeps_abstracts)
    _scan(parts, scanner, is_small)
    yield from _check_parts([file for file, _ in parts], listed, scanner)
    if not sum(scanner.found.values()):
        raise InputError(f"{parts[0].file.name} is empty: it holds no works")
    counts = _merge(scanner, db)
    yield Records(counts=counts)
    if (distinct := counts["records read"] - counts["duplicate records merged"]) < scanner.stated:
        fault = f"the query has {scanner.stated:,} works, but the saved pages hold {distinct:,}"
        yield Records(warnings=[f"{parts[0].file.name}: {fault}; `fuzzyjax fetch` saves them all"])
    yield from _articles(keeps_abstracts, db)
    yield from _references(db)
    if workspace.tracks_inputs:
        yield from _origins(scanner.files, db)
    for path in scanner.staged:
        path.unlink()


def _uses_text(options: Options, size: int) -> bool:
    """Whether the similarity will read abstracts, in an input of `size` bytes on disk."""
    if "similarity" in options:
        return bool(re.search("text|hybrid", str(options["similarity"]), re.I))
    return "text_model" in options or ("cleaning" not in options and size <= MAX_DEFAULT_ABSTRACTS)


def _scan(parts: list[Source], scanner: Scanner, is_small: bool) -> None:
    """Files that DuckDB can read as they are go to it in groups of their like, for its threads."""
    alike: dict[tuple[Callable[[Sequence[File]], None], str], list[File]] = {}
    for file, table in parts:
        if table is None and not is_small and openalex_json.is_lines(file):
            alike.setdefault((scanner.json_lines, str(file.compression)), []).append(file)
        elif table is None:
            scanner.any_json(file)
        elif table.layout is None and not any("." in name for name in table.names or ()):
            schema = pq.read_schema(file.path)
            alike.setdefault((scanner.parquet, f"{schema.names}{schema.types}"), []).append(file)
        else:
            scanner.flat(file, table)
    for (scan, _), files in alike.items():
        for start in range(0, len(files), _FILES_PER_SCAN):
            scan(files[start : start + _FILES_PER_SCAN])


def _check_parts(
    files: list[File], listed: dict[str, int | None], scanner: Scanner
) -> Iterator[Records]:
    names = {openalex_json.part_name(file.path.absolute()): file for file in files}
    for name, file in names.items():
        stated, found = listed.get(name), scanner.found.get(file.path, 0)
        if stated is not None and found != stated:
            raise InputError(
                f"{file.name} holds {found:,} works, but the manifest says {stated:,}; the part is "
                "cut off or from another release, so download it again"
            )
    if missing := sorted(listed.keys() - names.keys()):
        fault = f"{len(missing):,} of the {len(listed):,} parts in the manifest are missing"
        yield Records(warnings=[f"{fault}, such as {missing[0]}; the snapshot is incomplete"])


def _read_changes(lists: list[tables.Table], db: Database) -> None:
    """Fills `changes`: what each work has become, which is NULL for a deleted one."""
    db.execute(f"CREATE TABLE changes AS SELECT {PLACEHOLDER}::BIGINT AS old, NULL::BIGINT AS new")
    for table in lists:
        names = [plain(name) for name in table.names or ()]
        wanted = _MERGED if _MERGED[1] in names else _DELETED[:1]
        new = KEY.format(_MERGED[1]) if wanted == _MERGED else "NULL"
        for piece in table.read([names.index(name) for name in wanted]):
            db.register(
                "piece", pa.table([tables.as_text(x, table.name) for x in piece.columns], wanted)
            )
            rows = f"SELECT {KEY.format(wanted[0])} AS old, {new} AS new FROM piece"
            bad = "old IS NULL OR new IS NULL" if wanted == _MERGED else "old IS NULL"
            if scalar(db, f"SELECT count(*) FROM ({rows}) WHERE {bad}"):
                raise InputError(f"{table.name}: a row names no OpenAlex work; download it again")
            db.execute(f"INSERT INTO changes {rows}")
            db.unregister("piece")
    db.execute("""CREATE OR REPLACE TABLE changes AS SELECT old,
        CASE WHEN count(new) = count(*) THEN min(new) END AS new FROM changes
        WHERE old IS DISTINCT FROM new GROUP BY old""")
    # A work can be merged into one that was merged later. Each round halves such chains.
    for _ in range(_MERGE_ROUNDS):
        follow = "UPDATE changes a SET new = b.new FROM changes b WHERE a.new = b.old"
        if not scalar(db, f"{follow} AND b.new IS DISTINCT FROM b.old"):
            break


def _merge(scanner: Scanner, db: Database) -> dict[str, int]:
    """Defines `works`, with one record of each work that still exists."""
    staged = f"read_parquet({sql_paths(scanner.staged)}, hive_partitioning = false)"
    db.execute(f"""CREATE VIEW records AS SELECT s.* REPLACE (coalesce(new, key) AS key,
            coalesce('https://openalex.org/W' || new, id) AS id), old IS NULL AS is_current
        FROM {staged} s LEFT JOIN changes ON key = old WHERE old IS NULL OR new IS NOT NULL""")
    db.execute("CREATE TABLE repeated AS SELECT key FROM records GROUP BY key HAVING count(*) > 1")
    db.execute(f"""CREATE TABLE newest AS FROM records SEMI JOIN repeated USING (key)
        QUALIFY 1 = row_number() OVER (PARTITION BY key ORDER BY is_current DESC, partition DESC,
            cited IS NULL, updated DESC NULLS LAST, len(cited) DESC, hash(cited, {_COLUMNS}))""")
    db.execute("""CREATE VIEW works AS
        FROM records ANTI JOIN repeated USING (key) UNION ALL FROM newest""")
    read, existing, distinct = (
        db.execute(f"SELECT count(*), coalesce(sum(len(cited)), 0) FROM {name}").fetchall()[0]
        for name in (staged, "records", "works")
    )
    return {
        "records read": read[0],
        "records of deleted works dropped": read[0] - existing[0],
        "duplicate records merged": existing[0] - distinct[0],
        "references read": read[1],
        "references of deleted or duplicate records": read[1] - distinct[1],
    }


def _articles(with_abstracts: bool, db: Database) -> Iterator[Records]:
    if not with_abstracts:
        yield Records(db.sql(f"SELECT {_COLUMNS} FROM works"))
        return
    # A cursor of its own, as storing a batch would end the stream.
    with db.cursor() as cursor:
        works = cursor.sql(f"SELECT {_COLUMNS}, abstract, inverted FROM works")
        for batch in batches(works, 1 << 13):
            texts = map(openalex_json.abstract, batch["inverted"].to_pylist())
            abstracts = pc.coalesce(batch["abstract"], pa.array(texts, pa.string()))
            table = pa.table(batch).drop_columns(["abstract", "inverted", "has_abstract"])
            yield Records(table.append_column("abstract", abstracts))


def _origins(files: Sequence[File], db: Database) -> Iterator[Records]:
    pairs = [(number, name) for number, file in enumerate(files) for name in file.inputs]
    db.register("inputs", pa.table(list(zip(*pairs, strict=True)), ["file", "input"]))
    query = """SELECT DISTINCT w.id, input FROM records r JOIN inputs USING (file)
        JOIN (SELECT key, id FROM works) w USING (key)"""
    yield from (Records(origins=pa.table(batch)) for batch in batches(db.sql(query), 1 << 20))


def _references(db: Database) -> Iterator[Records]:
    query = """SELECT citing, CASE WHEN old IS NULL THEN cited ELSE new END AS cited,
            cited IS NULL AS is_invalid, new IS NOT NULL AS is_redirected
        FROM (SELECT key AS citing, unnest(cited) AS cited FROM works)
        LEFT JOIN changes ON cited = old"""
    for batch in batches(db.sql(query), 1 << 20):
        invalid = batch["is_invalid"].true_count
        counts = {
            "references that name no work dropped": invalid,
            "references to deleted works dropped": batch["cited"].null_count - invalid,
            "references redirected to a merged work": batch["is_redirected"].true_count,
        }
        yield Records(references=pa.table(batch).drop_null(), counts=counts)
