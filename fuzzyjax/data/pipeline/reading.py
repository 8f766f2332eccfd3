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
from fuzzyjax.data.files import database, paths, tables
from fuzzyjax.data.files.decoding import File
from fuzzyjax.data.options import Options, memory_bytes
from fuzzyjax.data.pipeline import build, metadata
from fuzzyjax.data.pipeline.corpus import Corpus
from fuzzyjax.data.readers import articles, edges, formats, npz, objects
from fuzzyjax.data.readers.records import Records, Workspace
from fuzzyjax.data.similarity import combining
from fuzzyjax.errors import ClusteringWarning, InputError
from fuzzyjax.graph.graph import Graph

LOG = logging.getLogger(__name__)


def to_graph(source: Any, options: Options, folder: Path) -> Graph:
    """The graph of a list of paths, a data frame, a graph object or a matrix, built in `folder`."""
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
        corpus.name, corpus.format = "the data frame", formats.EDGES.name
        if len(source) > 3 and source.index.equals(source.columns):
            raise InputError(
                "the data frame looks like an adjacency matrix; pass frame.to_numpy(), or give a "
                "data frame with one edge a row"
            )
        for records in edges.read_table(tables.from_frame(source, corpus.name), options):
            corpus.add(records)
    else:
        corpus.name, corpus.format = "the graph", "graph in memory"
        records = objects.read(source) or npz.to_records(matrix.checked(source))
        rows = pa.table(records.articles)
        corpus.add(
            records._replace(articles=rows.append_column("position", [np.arange(len(rows))]))
        )
    if "metadata" in options:
        encoding, warn = options.get("encoding"), corpus.warnings.append
        table = articles.open_table(options["metadata"], "the metadata", encoding, warn)
        metadata.join(_metadata_of(articles.read_table(table), corpus), table.name, corpus)


def _read_files(given: list[Path], workspace: Workspace, corpus: Corpus) -> None:
    corpus.name = str(given[0]) + (" (with the other inputs)" if len(given) > 1 else "")
    options, warn = workspace.options, corpus.warnings.append
    found = paths.expand(given, corpus.notes.append, warn)
    files = [File(path, options.get("encoding"), warn) for path in found]
    empty = [x for x in files if len(files) > 1 and x.is_short and not x.head.strip()]
    corpus.warnings += [f"{file.name} is empty, and was skipped" for file in empty]
    corpus.num_files = len(files) - len(empty)
    for kind, sources in formats.group([x for x in files if x not in empty], options).items():
        LOG.info("Reading %s: %s file(s)", kind.name, len(sources))
        corpus.format = corpus.format or kind.name
        parts = kind.read(sources, workspace)
        if kind == formats.ARTICLES:
            metadata.join(_metadata_of(parts, corpus), sources[0].file.name, corpus)
        for records in parts:
            corpus.add(records)


def _metadata_of(parts: Iterable[Records], corpus: Corpus) -> Iterator[pa.Table]:
    for records in parts:
        corpus.add(records)
        if records.metadata is not None:
            yield records.metadata
