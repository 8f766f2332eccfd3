"""result.npz: a whole `Result`, exactly, as plain arrays that need no pickle."""

import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from fuzzyjax.analysis.clustering import Clustering
from fuzzyjax.analysis.summary import FORMAT_VERSION
from fuzzyjax.errors import InputError
from fuzzyjax.graph import stored
from fuzzyjax.graph.csr import Csr
from fuzzyjax.graph.graph import Graph
from fuzzyjax.json_values import plain
from fuzzyjax.status import Status

# A prepared graph with more entries than this is referred to, not copied.
MAX_COPIED_ENTRIES = 20_000_000


def write(result: Clustering, path: Path) -> None:
    """Writes what `read` reads. Every stored key is spelled out here."""
    graph, prepared = result.graph, _prepared_folder(result.graph)
    header = {
        "format_version": FORMAT_VERSION,
        "iterations": result.iterations,
        "status": result.status,
        "seconds": result.seconds,
        "options": result.options,
        "warnings": result.warnings,
        "reasons": result.unplaced.categories.tolist(),
        "edges": graph.num_edges,
        "similarity": graph.similarity,
        "account": graph.account,
        "prepared": prepared and {"folder": prepared, "fingerprint": graph.fingerprint},
    }
    arrays: dict[str, Any] = {
        "header": np.frombuffer(json.dumps(plain(header)).encode(), np.uint8),
        "memberships": result.memberships,
        "unplaced": result.unplaced.codes,
        "loss": result.loss,
        "history": result.history,
        "scores": np.array(list(result.scores.items()), np.float64),
    }
    np.savez(path, **arrays, **({} if prepared else _graph_arrays(graph)))


def read(path: Path) -> dict[str, Any]:
    """The arguments of `Result` that the file holds."""
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            return _fields(dict(arrays), path)
    except (InputError, MemoryError, PermissionError):
        raise
    except Exception as error:  # zipfile and NumPy raise a dozen kinds, by which bit is wrong.
        raise InputError(f"{path} is damaged; copy it again, or cluster again") from error


def _fields(arrays: dict[str, np.ndarray], path: Path) -> dict[str, Any]:
    header = json.loads(arrays["header"].tobytes())
    if header["format_version"] > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {header['format_version']}, and this fuzzyjax reads up "
            f"to {FORMAT_VERSION}; upgrade fuzzyjax"
        )
    prepared = header["prepared"]
    return {
        "graph": _prepared_graph(path, **prepared) if prepared else _graph(arrays, header),
        "memberships": arrays["memberships"],
        "unplaced": pd.Categorical.from_codes(arrays["unplaced"], header["reasons"]),
        "loss": float(arrays["loss"]),
        "history": arrays["history"],
        "iterations": header["iterations"],
        "status": Status(header["status"]),
        "seconds": header["seconds"],
        "options": header["options"],
        "scores": {int(count): score for count, score in arrays["scores"].tolist()},
        "warnings": tuple(header["warnings"]),
    }


def _graph_arrays(graph: Graph) -> dict[str, Any]:
    table = pa.Table.from_pandas(graph.articles.reset_index(names="id"), preserve_index=False)
    sink = pa.BufferOutputStream()
    options = pa.ipc.IpcWriteOptions(compression="zstd")
    with pa.ipc.new_stream(sink, table.schema, options=options) as writer:
        writer.write_table(table)
    arrays: dict[str, Any] = {"articles": np.frombuffer(sink.getvalue(), np.uint8)}
    arrays["components"] = graph.components
    for name, matrix in (("links", graph.links), ("factor", graph.factor)):
        if matrix is not None:
            arrays |= {f"{name}.offsets": matrix.offsets, f"{name}.indices": matrix.indices}
            arrays |= {f"{name}.values": matrix.values, f"{name}.num_columns": matrix.num_columns}
    return {key: array for key, array in arrays.items() if array is not None}


def _graph(arrays: dict[str, np.ndarray], header: dict[str, Any]) -> Graph:
    def matrix(name: str) -> Csr:
        return Csr(
            offsets=arrays[f"{name}.offsets"],
            indices=arrays[f"{name}.indices"],
            values=arrays.get(f"{name}.values"),
            num_columns=int(arrays[f"{name}.num_columns"]),
        )

    return Graph(
        articles=pa.ipc.open_stream(pa.py_buffer(arrays["articles"])).read_pandas().set_index("id"),
        links=matrix("links"),
        factor=matrix("factor") if "factor.offsets" in arrays else None,
        components=arrays["components"],
        num_edges=header["edges"],
        similarity=header["similarity"],
        account=header["account"],
    )


def _prepared_folder(graph: Graph) -> Path | None:
    matrices = [matrix for matrix in (graph.links, graph.factor) if matrix is not None]
    file = getattr(graph.links.offsets, "filename", None)
    if file is None or sum(matrix.num_entries for matrix in matrices) <= MAX_COPIED_ENTRIES:
        return None
    return Path(file).parent if stored.is_prepared(Path(file).parent) else None


def _prepared_graph(path: Path, folder: str, fingerprint: str) -> Graph:
    if not stored.is_prepared(Path(folder)):
        raise InputError(
            f"{path} needs the prepared graph in {folder}; put it or a link to it there"
        )
    graph, _ = stored.read(Path(folder))
    if graph.fingerprint != fingerprint:
        raise InputError(
            f"{folder} no longer holds the graph that {path} was made from; prepare that graph "
            "there again"
        )
    return graph
