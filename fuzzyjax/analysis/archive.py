"""result.npz: a whole `Result`, exactly, as plain arrays that need no pickle.

Every stored key is spelled out here, so that renaming a field cannot change the format. Version 2
added sparse memberships, levels, candidates, `placed_by_text` and the list of the arrays. Version 3
added the parts of a hybrid graph, the direction of citations, and the model's matrices.
"""

import json
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import csr_array, issparse

from fuzzyjax.analysis import archived_graph
from fuzzyjax.analysis.clustering import Clustering, Level, blocks, dense_rows, is_wide
from fuzzyjax.errors import InputError
from fuzzyjax.json_values import plain
from fuzzyjax.status import Status

FORMAT_VERSION = 3

_MAX_UNCOMPRESSED_CLUSTERS = 8
_MODEL = "model."


def write(result: Clustering, path: Path) -> None:
    """Writes what `read` reads."""
    graph_header, graph_arrays = archived_graph.pack(result.graph)
    arrays = _arrays(result) | graph_arrays
    header = {
        "format_version": FORMAT_VERSION,
        "arrays": list(arrays),
        "clusters": result.num_clusters,
        "iterations": result.iterations,
        "status": result.status,
        "seconds": result.seconds,
        "options": result.options,
        "warnings": result.warnings,
        "reasons": result.stored_unplaced.categories,
        "levels": [{"names": level.names} for level in result.hierarchy],
    }
    encoded = json.dumps(plain(header | graph_header)).encode()
    np.savez(path, header=np.frombuffer(encoded, np.uint8), **arrays)
    if "memberships" not in arrays and is_wide(result):
        _append_dense(result, path)


def read(path: Path) -> dict[str, Any]:
    """The arguments of `Result` that the file holds."""
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
            header = json.loads(stored["header"].tobytes())
            if header["format_version"] > FORMAT_VERSION:
                raise InputError(
                    f"{path} has format version {header['format_version']}, and this fuzzyjax "
                    f"reads up to {FORMAT_VERSION}; upgrade fuzzyjax"
                )
            arrays = {name: stored[name] for name in header.get("arrays", stored.files)}
        return {"graph": archived_graph.unpack(header, arrays, path)} | _fields(header, arrays)
    except (InputError, MemoryError, PermissionError):
        raise
    except Exception as error:  # zipfile and NumPy raise a dozen kinds, by which bit is wrong.
        raise InputError(f"{path} is damaged; copy it again, or cluster again") from error


def _arrays(result: Clustering) -> dict[str, Any]:
    x = result.stored_memberships
    arrays = {
        "unplaced": result.stored_unplaced.codes,
        "loss": result.loss,
        "history": result.history,
        "scores": np.array(list(result.scores.items()), np.float64),
        "candidates": result.candidates,
        "placed_by_text": result.placed_by_text,
        **{_MODEL + name: matrix for name, matrix in result.model_matrices.items()},
    }
    if issparse(x):
        arrays["memberships.offsets"] = x.indptr
        arrays["memberships.indices"] = x.indices
        arrays["memberships.values"] = x.data
    else:
        arrays["memberships"] = x
    for number, level in enumerate(result.hierarchy, 1):
        arrays[f"level_{number}.parents"] = level.parents
        arrays[f"level_{number}.stability"] = level.stability
        arrays[f"level_{number}.fragmented"] = level.fragmented
    return {name: array for name, array in arrays.items() if array is not None}


def _append_dense(result: Clustering, path: Path) -> None:
    """Adds the array `memberships`, for programs that read the file with NumPy alone."""
    layout = {"descr": "<f8", "fortran_order": False, "shape": result.stored_memberships.shape}
    is_mostly_zero = result.num_clusters > _MAX_UNCOMPRESSED_CLUSTERS
    method = zipfile.ZIP_DEFLATED if is_mostly_zero else zipfile.ZIP_STORED
    with (
        zipfile.ZipFile(path, "a", method, compresslevel=1) as archive,
        archive.open("memberships.npy", "w", force_zip64=True) as file,
    ):
        np.lib.format.write_array_header_1_0(file, layout)
        for rows in blocks(result, result.num_clusters):
            file.write(dense_rows(result, rows).astype("<f8", copy=False).tobytes())


def _fields(header: dict[str, Any], arrays: dict[str, np.ndarray]) -> dict[str, Any]:
    x: Any = arrays.get("memberships")
    if x is None:
        parts = tuple(arrays[f"memberships.{part}"] for part in ("values", "indices", "offsets"))
        x = csr_array(parts, shape=(len(arrays["unplaced"]), header["clusters"]))
    hierarchy = tuple(
        Level(
            parents=arrays.get(f"level_{number}.parents"),
            stability=arrays.get(f"level_{number}.stability"),
            fragmented=arrays.get(f"level_{number}.fragmented"),
            names=level["names"] and tuple(level["names"]),
        )
        for number, level in enumerate(header.get("levels", []), 1)
    )
    return {
        "memberships": x,
        "unplaced": (arrays["unplaced"], header["reasons"]),
        "loss": float(arrays["loss"]),
        "history": arrays["history"],
        "iterations": header["iterations"],
        "status": Status(header["status"]),
        "seconds": header["seconds"],
        "options": header["options"],
        "scores": {int(count): score for count, score in arrays["scores"].tolist()},
        "warnings": tuple(header["warnings"]),
        "hierarchy": hierarchy,
        "candidates": arrays.get("candidates"),
        "placed_by_text": arrays.get("placed_by_text"),
        "model_matrices": {
            name.removeprefix(_MODEL): arrays[name] for name in arrays if name.startswith(_MODEL)
        },
    }
