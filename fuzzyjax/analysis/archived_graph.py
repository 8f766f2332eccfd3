"""The graph inside result.npz: a copy of it, or a reference to its prepared folder."""

from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from fuzzyjax.errors import InputError
from fuzzyjax.graph import stored
from fuzzyjax.graph.csr import Csr
from fuzzyjax.graph.graph import Graph
from fuzzyjax.graph.hybrid import Hybrid

# A prepared graph with more entries than this is referred to, not copied.
MAX_COPIED_ENTRIES = 20_000_000


def pack(graph: Graph) -> tuple[dict[str, Any], dict[str, Any]]:
    """The graph's part of the header, and its arrays."""
    prepared = _prepared_folder(graph)
    header = {
        "edges": graph.num_edges,
        "similarity": graph.similarity,
        "account": graph.account,
        "prepared": prepared and {"folder": prepared, "fingerprint": graph.fingerprint},
    }
    return header, {} if prepared else _graph_arrays(graph)


def unpack(header: dict[str, Any], arrays: dict[str, np.ndarray], path: Path) -> Graph:
    """The reverse of `pack`. `path` is for messages."""
    prepared = header["prepared"]
    return _prepared_graph(path, **prepared) if prepared else _graph(arrays, header)


def _graph_arrays(graph: Graph) -> dict[str, Any]:
    table = pa.Table.from_pandas(graph.articles.reset_index(names="id"), preserve_index=False)
    sink = pa.BufferOutputStream()
    options = pa.ipc.IpcWriteOptions(compression="zstd")
    with pa.ipc.new_stream(sink, table.schema, options=options) as writer:
        writer.write_table(table)
    arrays: dict[str, Any] = {"articles": np.frombuffer(sink.getvalue(), np.uint8)}
    arrays["components"] = graph.components
    matrices = {"links": graph.links, "factor": graph.factor, "cites": graph.cites}
    if graph.hybrid is not None:
        arrays |= {"own": graph.hybrid.own, "leaning": graph.hybrid.leaning}
        matrices["real_links"] = graph.hybrid.real_links
    for name, matrix in matrices.items():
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

    is_hybrid = "own" in arrays
    return Graph(
        articles=pa.ipc.open_stream(pa.py_buffer(arrays["articles"])).read_pandas().set_index("id"),
        links=matrix("links"),
        factor=matrix("factor") if "factor.offsets" in arrays else None,
        components=arrays["components"],
        num_edges=header["edges"],
        similarity=header["similarity"],
        account=header["account"],
        hybrid=Hybrid(arrays["own"], arrays["leaning"], matrix("real_links"))
        if is_hybrid
        else None,
        cites=matrix("cites") if "cites.offsets" in arrays else None,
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
