"""One pass over OpenAlex's files, which keeps the few fields that are needed, in Parquet."""

import re
from collections.abc import Sequence
from pathlib import Path

import duckdb
import pyarrow as pa

from fuzzyjax.data.files import tables
from fuzzyjax.data.files.database import sql_paths, sql_text
from fuzzyjax.data.files.decoding import File
from fuzzyjax.data.options import setting
from fuzzyjax.data.readers import columns, openalex_json
from fuzzyjax.data.readers.openalex_fields import (
    FLAT,
    FLAT_LISTS,
    KEY,
    NESTED,
    STRUCTURE,
    TEXTS,
    parquet_column,
    sql_type,
)
from fuzzyjax.data.readers.records import Workspace
from fuzzyjax.errors import InputError

_MAX_WORK = 1 << 25


class Scanner:
    """Writes `staged`: a row per record, with the numbers of its `key` and of the works it cites.

    Attributes:
      found: The number of records in each file.
      files: The files, in the order in which the column `file` numbers them.
      stated: The largest number of works that a page of the API gave for its query.
    """

    def __init__(self, workspace: Workspace, keep_abstracts: bool) -> None:
        self.staged: list[Path] = []
        self.found: dict[Path, int] = {}
        self.files: list[File] = []
        self.stated = 0
        self._options, self._folder, self._db, _ = workspace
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
        self.stated = max(self.stated, openalex_json.rewrite(file, list(STRUCTURE), copy))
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
        found = columns.find(table.names or (), FLAT)
        for piece in table.read(list(found.values())):
            cells = pa.table([tables.as_text(x, table.name) for x in piece.columns], list(found))
            for row, work in enumerate(cells["id"].to_pylist()):
                if not re.search(r"(?i)(^|/)W[0-9]{1,18}$", work or ""):
                    raise InputError(
                        f"{piece.place(row)}: {(work or '')[:60]!r} is not the id of an OpenAlex "
                        "work; mend the row, or export the file again"
                    )
            self._db.register("piece", cells)
            given = ", ".join(f"{columns.tidied(name)} AS {name}" for name in found)
            lacking = "".join(f", NULL::VARCHAR AS {name}" for name in FLAT if name not in found)
            fields = {name: FLAT_LISTS.get(name, name) for name in NESTED}
            self._stage(f"(SELECT {given}{lacking}, 0 AS file FROM piece)", fields, [file])
            self._db.unregister("piece")

    def _parquet(self, files: Sequence[File], via_json: bool) -> None:
        source = f"read_parquet({sql_paths([x.path for x in files])}, hive_partitioning = false)"
        relation = self._db.sql(f"FROM {source}")
        types = dict(zip(relation.columns, map(str, relation.types), strict=True))
        fields = ", ".join(f"{parquet_column(x, types.get(x), via_json)} AS {x}" for x in STRUCTURE)
        self._stage(f"(SELECT {fields}, file_index AS file FROM {source})", NESTED, files)

    def _json(self, files: dict[Path, File], compression: str) -> None:
        fields = ", ".join(f"{name}: {sql_text(sql_type(x))}" for name, x in STRUCTURE.items())
        source = f"""(SELECT *, file_index AS file FROM read_json({sql_paths(list(files))},
            columns = {{{fields}}}, format = 'newline_delimited', compression = '{compression}',
            hive_partitioning = false, maximum_object_size = {_MAX_WORK}))"""
        self._stage(source, NESTED, list(files.values()))

    def _stage(self, source: str, fields: dict[str, str], files: Sequence[File]) -> None:
        target = self._folder / f"works-{len(self.staged)}.parquet"
        dates = [re.findall(r"updated_date=([^/\\]*)", str(x.path.absolute())) for x in files]
        partitions = ", ".join(sql_text("".join(date[-1:])) for date in dates)
        abstracts = ", abstract, inverted" if self._keep_abstracts else ""
        # Abstracts are most of a snapshot, so they are only looked at if that was asked for.
        is_required = "abstract" in (setting(self._options, "require") or ())
        has_abstract = "abstract <> '' OR contains(inverted, '[')" if is_required else "false"
        self._db.execute(f"""COPY (SELECT {KEY.format("id")} AS key, id, updated,
                file::BIGINT + {len(self.files)} AS file,
                [{partitions}][file::BIGINT + 1] AS partition,
                {", ".join(f"nullif({name}, '') AS {name}" for name in TEXTS)},
                coalesce(try_cast(year AS SMALLINT), {columns.typed("year")}) AS year,
                {columns.typed("retracted")} AS retracted, {columns.typed("xpac")} AS xpac,
                {columns.typed("cited_by")} AS cited_by,
                CASE WHEN {has_abstract} THEN true END AS has_abstract,
                list_transform(cited, lambda x: {KEY.format("x")}) AS cited{abstracts}
            FROM (SELECT file, {", ".join(f"{x} AS {name}" for name, x in fields.items())}
                FROM {source})
            ) TO {sql_text(str(target))} (FORMAT parquet, ROW_GROUP_SIZE 30720)""")
        counts = self._db.execute(f"""SELECT file - {len(self.files)}, count(*), count(key),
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
        self.files += files


def _unreadable(file: File, error: Exception) -> InputError:
    cause = re.sub(r' in file "[^"]*"', "", str(error).partition("\n")[0])[:300]
    return InputError(
        f"{file.name}: the file is damaged, or its works do not have OpenAlex's fields ({cause}); "
        "download it again"
    )
