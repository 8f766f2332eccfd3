"""`load` and `prepare`: one pipeline, whose result is kept in memory or in a folder."""

import os
import tempfile
import warnings
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa

from fuzzyjax.data import files, matrix
from fuzzyjax.data.intake import Intake
from fuzzyjax.data.options import Options
from fuzzyjax.data.readers import network, objects
from fuzzyjax.data.records import Records
from fuzzyjax.errors import ClusteringWarning, InputError
from fuzzyjax.graph import stored
from fuzzyjax.graph.components import components
from fuzzyjax.graph.graph import Graph


def load(source: Any, **options: Any) -> Graph:
    """Reads articles and the links between them.

    Args:
      source: A path, a folder, a list of them, or "demo"; a folder made by `prepare`; a data
        frame of edges; a NetworkX or igraph graph; an adjacency matrix; or a `Graph`.
      **options: The flags of `fuzzyjax inspect`, such as `metadata`, `similarity`, `years` or
        `largest_component`. docs/inputs.md describes them all.

    Returns:
      The graph. From files and data frames its rows are in the order of their ids; a matrix and
      a graph object keep their own order.

    Raises:
      InputError: If the input or an option is at fault.
    """
    settings = Options(**options)
    if isinstance(source, Graph):
        return _as_it_is(source, "the graph", settings, {})
    given = _recognise(source)
    if folder := _prepared_folder(given):
        graph, earlier = stored.read(folder)
        return _as_it_is(graph, str(folder), settings, earlier)
    if given is None and not settings.chosen():
        return _from_matrix(source)
    with tempfile.TemporaryDirectory(prefix="fuzzyjax-", ignore_cleanup_errors=True) as name:
        graph = _build(_records(source) if given is None else given, settings, Path(name))
        graph = stored.in_memory(graph, Path(name))
    if given is None:
        graph.articles.index = pd.RangeIndex(graph.num_nodes, name="id")
    return graph


def prepare(
    source: Any, out: str | os.PathLike[str], *, overwrite: bool = False, **options: Any
) -> Graph:
    """Like `load`, but in bounded memory and into the folder `out`, which `load` opens at once.

    The folder appears whole or not at all. Temporary files are kept beside it.

    Args:
      source: As for `load`, but not a `Graph` or a prepared folder.
      out: A folder that does not exist or is empty.
      overwrite: Whether to replace a prepared graph in `out`. Nothing else is ever replaced.
      **options: As for `load`. `memory_gb` sets the working memory.

    Returns:
      The graph, mapped from `out`.
    """
    settings = Options(**options)
    given = None if isinstance(source, Graph) else _recognise(source)
    if isinstance(source, Graph) or _prepared_folder(given):
        raise InputError("this graph is built already; give prepare the files that it came from")
    folder = Path(out).expanduser()
    with stored.staged(folder, overwrite) as staging:
        graph = _build(_records(source) if given is None else given, settings, staging)
        stored.write(graph, staging, settings.described())
        del graph
    return stored.read(folder)[0]


def _recognise(source: Any) -> list[Path] | pd.DataFrame | Records | None:
    """The source as the pipeline takes it, or None for what can only be a matrix."""
    if isinstance(source, (str, os.PathLike)):
        source = [source]
    if isinstance(source, (set, map, filter)) or hasattr(source, "__next__"):
        source = list(source)
    if isinstance(source, (list, tuple)):
        if not source:
            raise InputError("the list of inputs is empty; give at least one file, folder or row")
        is_paths = all(isinstance(path, (str, os.PathLike)) for path in source)
        return [files.locate(path) for path in source] if is_paths else None
    if isinstance(source, pd.DataFrame):
        if len(source) > 3 and source.index.equals(source.columns):
            raise InputError(
                "the data frame looks like an adjacency matrix; pass frame.to_numpy(), or give a "
                "data frame with one edge a row"
            )
        return source
    return objects.read(source)


def _prepared_folder(given: object) -> Path | None:
    if not isinstance(given, list):
        return None
    folders = [path for path in given if stored.is_prepared(path)]
    if folders and len(given) > 1:
        raise InputError(f"{folders[0]} is a prepared graph, and cannot be merged; give it alone")
    return folders[0] if folders else None


def _as_it_is(graph: Graph, name: str, options: Options, earlier: dict[str, Any]) -> Graph:
    """A finished graph cannot be changed, so options that would change it are not ignored."""
    settled = {"similarity": graph.similarity, "largest_component": False, "drop_leaves": False}
    for option, value in options.described().items():
        if value in (earlier.get(option), (settled | earlier).get(option)):
            continue
        message = f"{name} was built without --{option}={value}; "
        if option != "cleaning":
            raise InputError(f"{message}give that option when the original files are read")
        warnings.warn(f"{message}it is used as it is", ClusteringWarning, stacklevel=3)
    return graph


def _from_matrix(source: Any) -> Graph:
    links = matrix.undirected(matrix.checked(source))
    size, edges = links.num_rows, links.num_entries // 2
    articles = pd.DataFrame(index=pd.RangeIndex(size, name="id"))
    account = {
        "format": "matrix",
        "articles": {"read": size},
        "references": {"kept as links": edges},
    }
    return Graph(articles, links, None, components(links), edges, "citation", account)


def _records(source: Any) -> Records:
    entries = matrix.checked(source).tocoo()
    articles = pa.table({"id": network.numbers(0, entries.shape[0])})
    return network.to_records(articles, entries.row, entries.col, entries.data, directed=True)


def _build(source: list[Path] | pd.DataFrame | Records, options: Options, folder: Path) -> Graph:
    # These bring in every reader, which a matrix or a prepared graph does not need.
    import duckdb

    from fuzzyjax.data import build, reading, similarity

    similarity.parse(options.similarity)
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        intake = Intake(Path(scratch), options)
        try:
            reading.read(source, intake)
            graph = build.build(intake, folder)
        except duckdb.OutOfMemoryException:
            raise InputError(
                f"{intake.name} does not fit in {options.memory / 2**30:g} GiB of working memory "
                f"and the free space of {folder.parent}; raise --memory_gb, or free some disk"
            ) from None
        except duckdb.IOException as error:
            raise OSError(str(error)) from error
        finally:
            intake.close()
    for message in intake.warnings:
        warnings.warn(message, ClusteringWarning, stacklevel=3)
    return graph
