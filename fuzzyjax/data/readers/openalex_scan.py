"""One pass over OpenAlex's files, which keeps the few fields that are needed, in Parquet."""

import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import duckdb
import pyarrow as pa

from fuzzyjax.data.files import tables
from fuzzyjax.data.files.database import sql_paths, sql_text
from fuzzyjax.data.files.decoding import File
from fuzzyjax.data.files.layout import plain
from fuzzyjax.data.options import setting
from fuzzyjax.data.readers import articles, openalex_json
from fuzzyjax.data.readers.records import Workspace
from fuzzyjax.errors import InputError

_NAME = {"display_name": "VARCHAR"}
_STRUCTURE: dict[str, Any] = {
    "id": "VARCHAR",
    "title": "VARCHAR",
    "display_name": "VARCHAR",
    "publication_year": "VARCHAR",
    "language": "VARCHAR",
    "type": "VARCHAR",
    "is_retracted": "VARCHAR",
    "updated_date": "VARCHAR",
    "authorships": [{"author": _NAME, "raw_author_name": "VARCHAR"}],
    "primary_location": {"source": _NAME},
    "host_venue": _NAME,
    "primary_topic": {**_NAME, "subfield": _NAME, "field": _NAME, "domain": _NAME},
    "keywords": [{**_NAME, "keyword": "VARCHAR"}],
    "abstract_inverted_index": "JSON",
    "referenced_works": ["VARCHAR"],
}
_NESTED = {
    "id": "trim(id)",
    "title": "coalesce(nullif(trim(title), ''), display_name)",
    "year": "publication_year",
    "authors": """array_to_string(list_transform(authorships,
        lambda x: coalesce(x.author.display_name, x.raw_author_name, 'Unnamed')), '; ')""",
    "journal": "coalesce(primary_location.source.display_name, host_venue.display_name)",
    "keywords": """array_to_string(list_transform(keywords,
        lambda x: coalesce(x.display_name, x.keyword)), '; ')""",
    "language": "language",
    "type": "type",
    "categories": """concat_ws('; ', primary_topic.display_name,
        primary_topic.subfield.display_name, primary_topic.field.display_name,
        primary_topic.domain.display_name)""",
    "retracted": "is_retracted",
    "updated": "updated_date",
    "abstract": "NULL::VARCHAR",
    "inverted": "abstract_inverted_index::VARCHAR",
    "cited": "referenced_works",
}
# The website's CSV: for each field, the columns that can fill it.
FLAT = {
    "id": ("id", "workid", "openalexid"),
    "title": ("title", "displayname"),
    "year": ("publicationyear", "year"),
    "authors": ("authorshipsauthordisplayname", "authorshipsrawauthorname", "authors", "author"),
    "journal": ("primarylocationsourcedisplayname", "hostvenuedisplayname", "journal", "source"),
    "keywords": ("keywordsdisplayname", "keywords"),
    "language": ("language",),
    "type": ("type",),
    "retracted": ("isretracted", "retracted"),
    "updated": ("updateddate",),
    "abstract": ("abstract", "text"),
    "inverted": ("abstractinvertedindex",),
    "cited": ("referencedworks",),
    "topic": ("primarytopicdisplayname",),
    "subfield": ("primarytopicsubfielddisplayname",),
    "field": ("primarytopicfielddisplayname",),
    "domain": ("primarytopicdomaindisplayname",),
}
_FLAT_LISTS = {
    "authors": "replace(authors, '|', '; ')",
    "keywords": "replace(keywords, '|', '; ')",
    "categories": "concat_ws('; ', topic, subfield, field, domain)",
    "cited": r"""list_filter(regexp_split_to_array(cited, '[\s|;,\[\]"'']+'), lambda x: x <> '')""",
}
KEY = r"""CASE WHEN starts_with({0}, 'https://openalex.org/W')
    THEN try_cast(replace({0}, 'https://openalex.org/W', '') AS BIGINT)
    ELSE try_cast(regexp_extract({0}, '(?i)^\s*(?:\S*/)?W(\d+)\s*$', 1) AS BIGINT) END"""
_MAX_WORK = 1 << 25


class Scanner:
    """Writes `staged`: a row per record, with the numbers of its `key` and of the works it cites.

    Attributes:
      found: The number of records in each file.
    """

    def __init__(self, workspace: Workspace, keep_abstracts: bool) -> None:
        self.staged: list[Path] = []
        self.found: dict[Path, int] = {}
        self._options, self._folder, self._db = workspace
        self._keep_abstracts = keep_abstracts

    def json_lines(self, files: Sequence[File]) -> None:
        """Lets DuckDB read the files in parallel. If it cannot, the careful reader tells why."""
        try:
            self._json({file.path: file for file in files}, files[0].compression or "uncompressed")
        except (duckdb.InvalidInputException, duckdb.IOException, InputError):
            for file in files:
                self.any_json(file)

    def any_json(self, file: File) -> None:
        copy = self._folder / "works.jsonl"
        openalex_json.rewrite(file, list(_STRUCTURE), copy)
        try:
            self._json({copy: file}, "uncompressed")
        except duckdb.InvalidInputException as error:
            raise _unreadable(file, error) from None
        copy.unlink()

    def parquet(self, files: Sequence[File]) -> None:
        """Reads files of one schema at once. If that fails, each goes by way of JSON."""
        try:
            self._parquet(files, via_json=False)
        except (duckdb.Error, UnicodeError, InputError):
            for file in files:
                try:
                    self._parquet([file], via_json=True)
                except duckdb.OutOfMemoryException:
                    raise
                except (duckdb.Error, UnicodeError) as error:
                    raise _unreadable(file, error) from None

    def flat(self, file: File, table: tables.Table) -> None:
        names = [plain(name) for name in table.names or ()]
        found = {field: [names.index(x) for x in FLAT[field] if x in names] for field in FLAT}
        columns = {field: positions[0] for field, positions in found.items() if positions}
        for piece in table.read(list(columns.values())):
            cells = pa.table([tables.as_text(x, table.name) for x in piece.columns], list(columns))
            for row, work in enumerate(cells["id"].to_pylist()):
                if not re.search(r"(?i)(^|/)W[0-9]{1,18}$", work or ""):
                    raise InputError(
                        f"{piece.place(row)}: {(work or '')[:60]!r} is not the id of an OpenAlex "
                        "work; mend the row, or export the file again"
                    )
            self._db.register("piece", cells)
            lacking = "".join(f", NULL::VARCHAR AS {name}" for name in FLAT if name not in columns)
            fields = {name: _FLAT_LISTS.get(name, name) for name in _NESTED}
            self._stage(f"(SELECT *{lacking}, 0 AS file FROM piece)", fields, [file])
            self._db.unregister("piece")

    def _parquet(self, files: Sequence[File], via_json: bool) -> None:
        source = f"read_parquet({sql_paths([x.path for x in files])}, hive_partitioning = false)"
        relation = self._db.sql(f"FROM {source}")
        types = dict(zip(relation.columns, map(str, relation.types), strict=True))
        columns = ", ".join(f"{_cast(x, types.get(x), via_json)} AS {x}" for x in _STRUCTURE)
        self._stage(f"(SELECT {columns}, file_index AS file FROM {source})", _NESTED, files)

    def _json(self, files: dict[Path, File], compression: str) -> None:
        columns = ", ".join(f"{name}: {sql_text(_type(x))}" for name, x in _STRUCTURE.items())
        source = f"""(SELECT *, file_index AS file FROM read_json({sql_paths(list(files))},
            columns = {{{columns}}}, format = 'newline_delimited', compression = '{compression}',
            hive_partitioning = false, maximum_object_size = {_MAX_WORK}))"""
        self._stage(source, _NESTED, list(files.values()))

    def _stage(self, source: str, fields: dict[str, str], files: Sequence[File]) -> None:
        target = self._folder / f"works-{len(self.staged)}.parquet"
        dates = [re.findall(r"updated_date=([^/\\]*)", str(x.path.absolute())) for x in files]
        partitions = ", ".join(sql_text("".join(date[-1:])) for date in dates)
        texts = ("title", "authors", "journal", "keywords", "language", "type", "categories")
        abstracts = ", abstract, inverted" if self._keep_abstracts else ""
        # Abstracts are most of a snapshot, so they are only looked at if that was asked for.
        is_required = "abstract" in (setting(self._options, "require") or ())
        has_abstract = "abstract <> '' OR contains(inverted, '[')" if is_required else "false"
        self._db.execute(f"""COPY (SELECT {KEY.format("id")} AS key, id, file, updated,
                [{partitions}][file::BIGINT + 1] AS partition,
                {", ".join(f"nullif({name}, '') AS {name}" for name in texts)},
                coalesce(try_cast(year AS SMALLINT), {articles.YEAR.format("year")}) AS year,
                {articles.FLAG.format("retracted")} AS retracted,
                CASE WHEN {has_abstract} THEN true END AS has_abstract,
                list_transform(cited, lambda x: {KEY.format("x")}) AS cited{abstracts}
            FROM (SELECT file, {", ".join(f"{x} AS {name}" for name, x in fields.items())}
                FROM {source})
            ) TO {sql_text(str(target))} (FORMAT parquet, ROW_GROUP_SIZE 30720)""")
        counts = self._db.execute(f"""SELECT file, count(*), count(key),
            min(id) FILTER (key IS NULL)
            FROM read_parquet({sql_paths([target])}, hive_partitioning = false) GROUP BY 1""")
        rows = counts.fetchall()
        for file, records, works, example in rows:
            if works < records:
                raise InputError(
                    f"{files[file].name}: {example!r} is not the id of an OpenAlex work; "
                    "give only files of works"
                )
        for file, records, _, _ in rows:
            self.found[files[file].path] = self.found.get(files[file].path, 0) + records
        self.staged.append(target)


def _type(structure: Any) -> str:
    if isinstance(structure, list):
        return f"{_type(structure[0])}[]"
    if isinstance(structure, dict):
        return f"STRUCT({', '.join(f'{name} {_type(x)}' for name, x in structure.items())})"
    return structure


def _cast(name: str, found: str | None, via_json: bool) -> str:
    """A Parquet column in the shape of `_STRUCTURE`. Nested values may be stored as JSON text."""
    wanted = _STRUCTURE[name]
    if found is None:
        return f"NULL::{_type(wanted)}"
    is_text = found in ("VARCHAR", "JSON")
    if wanted == "JSON":
        return name if is_text else f"to_json({name})"
    if wanted == "VARCHAR" or not (is_text or via_json):
        return f"{name}::{_type(wanted)}"
    text = name if is_text else f"to_json({name})"
    return f"json_transform({text}, {sql_text(json.dumps(wanted))})"


def _unreadable(file: File, error: Exception) -> InputError:
    cause = re.sub(r' in file "[^"]*"', "", str(error).partition("\n")[0])[:300]
    return InputError(
        f"{file.name}: the file is damaged, or its works do not have OpenAlex's fields ({cause}); "
        "download it again"
    )
