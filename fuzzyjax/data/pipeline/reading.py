"""Runs the readers on an input, and builds the graph from what they yield."""

import logging
import tempfile
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa

from fuzzyjax.data import matrix
from fuzzyjax.data.files import containers, database, tables
from fuzzyjax.data.options import Options, memory_bytes
from fuzzyjax.data.pipeline import build, metadata, origins
from fuzzyjax.data.pipeline.bibliography import Bibliography
from fuzzyjax.data.pipeline.corpus import Corpus
from fuzzyjax.data.readers import (
    article_columns,
    article_tables,
    articles,
    edges,
    formats,
    library,
    npz,
    objects,
    openalex_publications,
)
from fuzzyjax.data.readers.publication import Origin, Publication
from fuzzyjax.data.readers.records import Records, Source, Workspace
from fuzzyjax.data.similarity import combining
from fuzzyjax.errors import ClusteringWarning, InputError
from fuzzyjax.graph.graph import Graph

LOG = logging.getLogger(__name__)


def to_graph(source: Any, options: Options, folder: Path) -> Graph:
    """The graph of a list of paths, a data frame, a graph object or a matrix, built in `folder`."""
    article_columns.named(options)
    combining.parse(options.get("similarity"))
    memory = memory_bytes(options)
    with (
        tempfile.TemporaryDirectory(dir=folder) as name,
        database.connect(Path(name), memory) as db,
    ):
        workspace = Workspace(options, Path(name), db)
        corpus = Corpus(workspace)
        try:
            _read(source, workspace, corpus)
            graph = build.build(corpus, folder)
        except duckdb.OutOfMemoryException:
            raise InputError(
                f"{corpus.name} does not fit in {memory / 2**30:g} GiB of working memory "
                f"and the free space of {folder.parent}; raise --memory_gb, or free some disk"
            ) from None
        except duckdb.IOException as error:
            raise OSError(str(error)) from error
    for message in corpus.warnings:
        warnings.warn(message, ClusteringWarning, stacklevel=3)
    return graph


def _read(source: Any, workspace: Workspace, corpus: Corpus) -> None:
    options = workspace.options
    if isinstance(source, list) and isinstance(source[0], Path):
        _read_files(source, workspace, corpus)
    elif isinstance(source, pd.DataFrame):
        _read_frame(source, corpus)
    else:
        corpus.name, corpus.format = "the graph", "graph in memory"
        add = bool(options.get("sum_repeats"))
        records = objects.read(source) or npz.to_records(matrix.checked(source, sum_repeats=add))
        rows = pa.table(records.articles)
        rows = rows.append_column("position", [np.arange(len(rows))])
        corpus.add(records._replace(articles=rows))
    if "metadata" in options:
        encoding, warn = options.get("encoding"), corpus.warnings.append
        table = articles.open_table(options["metadata"], "the metadata", encoding, warn)
        metadata.join(_metadata_of(articles.read_table(table, options), corpus), table.name, corpus)


def _read_frame(frame: pd.DataFrame, corpus: Corpus) -> None:
    corpus.name, corpus.format = "the data frame", formats.EDGES.name
    if len(frame) > 3 and frame.index.equals(frame.columns):
        raise InputError(
            "the data frame looks like an adjacency matrix; pass frame.to_numpy(), or give a "
            "data frame with one edge a row"
        )
    table = tables.from_frame(frame, corpus.name)
    corpus.is_bibliographic = article_tables.is_table(table, corpus.options)
    if corpus.is_bibliographic:
        found = article_tables.read_table(table, corpus.options)
        _add_all(library.screened(found, Origin(corpus.name)), corpus)
    else:
        _add_all(edges.read_table(table, corpus.options), corpus)


def _read_files(given: list[Path], workspace: Workspace, corpus: Corpus) -> None:
    corpus.name = str(given[0]) + (" (with the other inputs)" if len(given) > 1 else "")
    options, scratch = workspace.options, workspace.folder
    note, warn = corpus.notes.append, corpus.warnings.append
    files = containers.open_all(given, options.get("encoding"), scratch, note, warn)
    found = formats.group(files, options)
    corpus.num_files, corpus.format = len(files), next(iter(found)).name
    corpus.is_bibliographic = any(kind.is_bibliographic for kind in found)
    listed = found.pop(formats.ARTICLES, [])
    read = [source.file for sources in found.values() for source in sources]
    workspace = workspace._replace(tracks_inputs=origins.are_wanted(read, corpus))
    _add_all(_run_readers(found, workspace), corpus)
    if listed:
        rows = _metadata_of(articles.read(listed, workspace), corpus)
        metadata.join(rows, listed[0].file.name, corpus)


def _run_readers(
    found: dict[formats.Format, list[Source]], workspace: Workspace
) -> Iterator[Records | Publication]:
    for kind, sources in found.items():
        LOG.info("Reading %s: %s file(s)", kind.name, len(sources))
        parts = kind.read(sources, workspace)
        # Alone, OpenAlex's works need no matching, and can be of any number.
        is_merged = kind == formats.OPENALEX and len(found) > 1
        yield from openalex_publications.convert(parts) if is_merged else parts


def _add_all(parts: Iterable[Records | Publication], corpus: Corpus) -> None:
    bibliography = Bibliography()
    for part in parts:
        if isinstance(part, Publication):
            bibliography.add(part)
        else:
            corpus.add(part)
    if len(bibliography):
        corpus.add(bibliography.link())


def _metadata_of(parts: Iterable[Records], corpus: Corpus) -> Iterator[pa.Table]:
    for records in parts:
        corpus.add(records)
        if records.metadata is not None:
            yield records.metadata
