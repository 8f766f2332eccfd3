"""Detects the format of each input from its content, and hands it to its reader."""

import collections
import enum
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from fuzzyjax.data import files, layout, tables
from fuzzyjax.data.decoding import File
from fuzzyjax.data.intake import LOG, Intake
from fuzzyjax.data.readers import (
    articles,
    dimacs,
    edges,
    matrix_market,
    network,
    npz,
    openalex,
    pajek,
    vosviewer,
    wos,
)
from fuzzyjax.data.records import Records
from fuzzyjax.errors import InputError


class _Format(enum.StrEnum):
    EDGES = "table of edges"
    ARTICLES = "table of articles"
    OPENALEX = "OpenAlex"
    WOS = "Web of Science"
    MATRIX_MARKET = "Matrix Market"
    PAJEK = "Pajek"
    DIMACS = "DIMACS"
    VOSVIEWER = "VOSviewer"
    NPZ = "SciPy matrix"


_TEXT_READERS = {
    _Format.MATRIX_MARKET: matrix_market,
    _Format.WOS: wos,
    _Format.PAJEK: pajek,
    _Format.DIMACS: dimacs,
    _Format.VOSVIEWER: vosviewer,
}
_AS_EDGES = "export the network as a table of edges, or as Pajek"
# How files start that users try, and that cannot be read.
_FOREIGN = {
    b"PK\x03\x04": "a zip archive or a workbook; unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "an Excel workbook; save the sheet as CSV, or export as plain text",
    b"%PDF": "a PDF, not data",
    b"\x93NUMPY": "a NumPy array; save the matrix with scipy.sparse.save_npz",
    rb"\(\xb5/\xfd": "compressed with Zstandard; unpack it first",
    rb"<(\?xml|!doctype|html|graphml|gexf)": f"XML or HTML; {_AS_EDGES}",
    rb"(creator .*\s+)?graph\s*\[\s": f"GML; {_AS_EDGES}",
    rb"(strict )?(di)?graph\b.{0,80}\{\s": f"Graphviz; {_AS_EDGES}",
    b"```": "wrapped in a Markdown code fence; remove the lines that start with ```",
    b"PMID- ": "PubMed's format, which has no references; find the articles in OpenAlex",
    b"TY  - ": "RIS, which has no usable references; export as plain text or tab-delimited",
    rb"@(article|in[a-z]+|book)\{": "BibTeX; export as plain text or tab-delimited",
}

Input = tuple[File, tables.Table | None]


def read(source: list[Path] | pd.DataFrame | Records, intake: Intake) -> None:
    """Reads the source, and then the metadata."""
    listed: list[tables.Table] = []
    if isinstance(source, pd.DataFrame):
        intake.name, intake.format = "the data frame", _Format.EDGES.value
        edges.read(tables.from_frame(source, intake.name), intake)
    elif isinstance(source, Records):
        intake.name, intake.format, intake.is_ordered = "the graph", "graph in memory", True
        _add(source, intake)
    else:
        intake.name = str(source[0]) + (" (with the other inputs)" if len(source) > 1 else "")
        listed = _read_files(files.expand(source, intake), intake)
    if listed:
        articles.read(listed, intake)
    if intake.options.metadata is not None:
        articles.read([open_table(intake.options.metadata, "metadata", intake)], intake)


def open_table(source: Any, option: str, intake: Intake) -> tables.Table:
    """The table with an id column that an option gives, as a path or as a data frame."""
    if isinstance(source, pd.DataFrame):
        has_id = articles.knows(list(source.columns)) and source.index.name != "id"
        if not has_id and (source.index.name or not isinstance(source.index, pd.RangeIndex)):
            source = source.rename_axis("id").reset_index(allow_duplicates=True)
        return tables.from_frame(source, f"the {option}")
    file = _open(files.checked(Path(source).expanduser()), intake)
    _refuse_foreign(file)
    return _table(file, articles.knows, None)


def _read_files(paths: list[Path], intake: Intake) -> list[tables.Table]:
    """Reads files of one format, and returns the tables of articles that lie beside them."""
    found: dict[_Format, list[Input]] = collections.defaultdict(list)
    for path in paths:
        file = _open(path, intake)
        if file.is_short and not file.head.strip() and len(paths) > 1:
            intake.warnings.append(f"{path} is empty, and was skipped")
            continue
        kind, table = _detect(file, intake)
        found[kind].append((file, table))
        intake.num_files += 1
    _reconcile(found, intake)
    listed = [table for _, table in found.pop(_Format.ARTICLES, []) if table]
    if len(found) > 1:
        examples = " and ".join(f"{inputs[0][0].name} ({kind})" for kind, inputs in found.items())
        raise InputError(f"{examples} cannot be merged; give files of one format")
    intake.format = next(iter(found), _Format.ARTICLES).value
    for kind, inputs in found.items():
        LOG.info("Reading %s: %s file(s)", kind, len(inputs))
        _read_format(kind, inputs, intake)
    return listed


def _read_format(kind: _Format, inputs: list[Input], intake: Intake) -> None:
    if kind is _Format.EDGES:
        for file, table in inputs:
            assert table is not None
            edges.read_file(table, file, intake)
    elif kind is _Format.OPENALEX:
        openalex.read(inputs, intake)
    elif kind is _Format.NPZ:
        name, _ = network.only_file([(file.name, ()) for file, _ in inputs], kind)
        _add(npz.read(name), intake)
    else:
        _add(_TEXT_READERS[kind].read([(file.name, file.lines()) for file, _ in inputs]), intake)


def _open(path: Path, intake: Intake) -> File:
    return File(path, intake.options.encoding, intake.warnings.append)


def _table(file: File, knows: Callable[[Sequence[str]], bool], header: bool | None) -> tables.Table:
    if file.start.startswith(b"PAR1"):
        return tables.from_parquet(file)
    return tables.from_text(file, layout.detect(file, knows, header))


def _refuse_foreign(file: File) -> None:
    start = file.start if file.codec is None else file.head.encode()
    start = start.removeprefix(b"\xef\xbb\xbf").lstrip()
    for mark, what in _FOREIGN.items():
        if re.match(mark, start, re.I):
            raise InputError(f"{file.name} is {what}")
    if b"\0" in start[:1024] and not start.startswith(b"PAR1"):
        raise InputError(f"{file.name} is binary or damaged, in no known format; save it as text")
    if not start and file.is_short:
        raise InputError(f"{file.name} is empty; export or copy it again")


def _detect(file: File, intake: Intake) -> tuple[_Format, tables.Table | None]:
    options = intake.options
    if file.start.startswith(b"PK\x03\x04") and b".npy" in file.start[:100]:
        return _Format.NPZ, None
    _refuse_foreign(file)
    if not file.start.startswith(b"PAR1"):
        head = file.head
        if openalex.is_json(head):
            return _Format.VOSVIEWER if vosviewer.recognises(head) else _Format.OPENALEX, None
        for kind, reader in _TEXT_READERS.items():
            if reader.recognises(head) and options.citing_column is None:
                return kind, None

    def knows(names: Sequence[str]) -> bool:
        is_articles = len(names) > 1 and articles.knows(names)
        return edges.knows(names, options) or is_articles or openalex.is_change_list(names)

    table = _table(file, knows, options.header)
    if not table.names or edges.knows(table.names, options) or options.cited_column:
        return _Format.EDGES, table
    if openalex.knows(table):
        return _Format.OPENALEX, table
    return _Format.ARTICLES if articles.has_metadata(table.names) else _Format.EDGES, table


def _reconcile(found: dict[_Format, list[Input]], intake: Intake) -> None:
    """Settles what a file is by its company, where its content leaves two readings."""
    if _Format.EDGES not in found:
        return
    if _Format.VOSVIEWER in found:
        if not any(table and table.names for _, table in found[_Format.EDGES]):
            found[_Format.VOSVIEWER] += found.pop(_Format.EDGES)
        elif not any(openalex.is_json(file.head) for file, _ in found[_Format.VOSVIEWER]):
            for file, _ in found.pop(_Format.VOSVIEWER):
                found[_Format.ARTICLES].append((file, open_table(file.path, "articles", intake)))
    works = [table for _, table in found.get(_Format.OPENALEX, [])]
    if works and all(table and "referenced_works" not in (table.names or ()) for table in works):
        found[_Format.ARTICLES] += found.pop(_Format.OPENALEX)


def _add(records: Records, intake: Intake) -> None:
    for what, number in records.counts.items():
        intake.count(what, number)
    intake.is_directed = records.is_directed
    references = records.references
    weight = references["weight"] if "weight" in references.column_names else None
    intake.add_references(references["citing"], references["cited"], weight)
    position = pa.array(range(len(records.articles)), pa.int32())
    intake.db.from_arrow(records.articles.append_column("position", position)).create("articles")
    intake.has_articles = intake.is_closed = True
