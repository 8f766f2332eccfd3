"""`load` and `prepare`: one pipeline, whose result is kept in memory or in a folder."""

import errno
import os
import tempfile
import warnings
from pathlib import Path
from typing import Any, Unpack

import scipy.sparse

from fuzzyjax.data import matrix
from fuzzyjax.data.files import paths
from fuzzyjax.data.options import Options, checked, described
from fuzzyjax.errors import ClusteringWarning, InputError
from fuzzyjax.graph.graph import Graph


def load(source: Any, **options: Unpack[Options]) -> Graph:
    """Reads articles and the links between them.

    Args:
      source: A path, a folder, a zip archive, a list of them, or "demo"; a folder made by
        `prepare`; a data frame of edges or of an export; a NetworkX or igraph graph; an adjacency
        matrix; or a `Graph`.
      **options: The flags of `fuzzyjax inspect`, such as `metadata`, `similarity`, `years` or
        `largest_component`. docs/inputs.md describes them all.

    Returns:
      The graph. From files and data frames its rows are in the order of their ids; a matrix and
      a graph object keep their own order.

    Raises:
      InputError: If the input or an option is at fault.
    """
    settings = checked(options)
    if isinstance(source, Graph):
        return _as_it_is(source, "the graph", settings, {})
    if _is_matrix(source := _with_paths(source)) and not described(settings):
        return matrix.to_graph(source)
    # These bring in pandas, Arrow and DuckDB, which take longer to import than a matrix to load.
    from fuzzyjax.data.pipeline import reading
    from fuzzyjax.graph import stored

    if folder := stored.find(source):
        graph, earlier = stored.read(folder)
        return _as_it_is(graph, str(folder), settings, earlier)
    with tempfile.TemporaryDirectory(prefix="fuzzyjax-", ignore_cleanup_errors=True) as name:
        try:
            graph = stored.in_memory(reading.to_graph(source, settings, Path(name)), Path(name))
        except OSError as error:
            if error.errno not in (errno.ENOSPC, errno.EDQUOT):
                raise
            remedy = "free some, or set TMPDIR to another folder"
            message = f"no space is left for temporary files in {Path(name).parent}; {remedy}"
            raise OSError(error.errno, message) from error
    if _is_matrix(source):
        graph.articles.index = graph.articles.reset_index().index.rename("id")
    return graph


def prepare(
    source: Any, out: str | os.PathLike[str], *, overwrite: bool = False, **options: Unpack[Options]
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
    from fuzzyjax.data.pipeline import reading
    from fuzzyjax.graph import stored

    settings, source, folder = checked(options), _with_paths(source), Path(out).expanduser()
    if isinstance(source, Graph) or stored.find(source):
        raise InputError("this graph is built already; give prepare the files that it came from")
    with stored.staged(folder, overwrite) as staging:
        graph = reading.to_graph(source, settings, staging)
        renames = stored.write(graph, staging, described(settings))
        del graph  # Windows cannot rename or delete a file that is still mapped.
        stored.finish(staging, renames)
    return stored.read(folder)[0]


def is_built(source: Any) -> bool:
    """Whether the source has its similarity already: a `Graph`, a matrix or a prepared folder."""
    if isinstance(source, Graph):
        return True
    from fuzzyjax.graph import stored

    source = _with_paths(source)
    return _is_matrix(source) or stored.find(source) is not None


def _with_paths(source: Any) -> Any:
    """One path or several as a list of `Path`s, and any other source as it is."""
    if isinstance(source, (str, os.PathLike)):
        source = [source]
    if isinstance(source, (list, tuple, set)) or hasattr(source, "__next__"):
        if not (source := list(source)):
            raise InputError("the list of inputs is empty; give at least one file, folder or row")
        if all(isinstance(path, (str, os.PathLike)) for path in source):
            return [paths.locate(path) for path in source]
    return source


def _is_matrix(source: Any) -> bool:
    if isinstance(source, list):
        return not isinstance(source[0], Path)
    is_array = hasattr(source, "__array__") and not hasattr(source, "columns")
    return is_array or scipy.sparse.issparse(source)


def _as_it_is(graph: Graph, name: str, options: Options, earlier: dict[str, Any]) -> Graph:
    """A finished graph cannot be changed, so options that would change it are not ignored."""
    settled: dict[str, Any] = dict.fromkeys(
        ("largest_component", "drop_leaves", "sum_repeats"), False
    )
    settled |= {"similarity": graph.similarity}
    for option, value in described(options).items():
        if value in (earlier.get(option), (settled | earlier).get(option)):
            continue
        message = f"{name} was built without --{option}={value}; "
        if option != "cleaning":
            raise InputError(f"{message}give that option when the original files are read")
        warnings.warn(f"{message}it is used as it is", ClusteringWarning, stacklevel=3)
    return graph
