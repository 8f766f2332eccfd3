"""The folder that `prepare` writes. Everything in it is mapped, not read."""

import contextlib
import dataclasses
import itertools
import json
import os
import re
import shutil
import socket
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import psutil
import pyarrow as pa

from fuzzyjax.errors import InputError
from fuzzyjax.graph.csr import Csr
from fuzzyjax.graph.graph import Graph
from fuzzyjax.graph.hybrid import Hybrid
from fuzzyjax.graph.mapped import gather, map_array, mapped, pieces_of
from fuzzyjax.version import __version__

# Version 2 added the parts of a hybrid graph, and the direction of citations.
FORMAT_VERSION = 2
MANIFEST = "graph.json"
ARTICLES = "articles.arrow"
_OWN = re.compile(
    r"graph\.json|articles\.arrow|components\.int32|excluded\.int8|\.DS_Store"
    r"|(links|factor|real_links|cites)\.(offsets|indices|values)|(own|leaning)\.float32"
)


def is_prepared(folder: Path) -> bool:
    """Whether `prepare` wrote this folder, whatever state it is in now."""
    return (folder / ARTICLES).is_file() or (folder / "links.offsets").is_file()


def find(source: object) -> Path | None:
    """The prepared folder, if `source` is a list of paths that names one."""
    given = source if isinstance(source, list) else []
    folders = [path for path in given if isinstance(path, Path) and is_prepared(path)]
    if folders and len(given) > 1:
        raise InputError(f"{folders[0]} is a prepared graph, and cannot be merged; give it alone")
    return folders[0] if folders else None


def write_articles(batches: Iterator[pa.RecordBatch], path: Path) -> None:
    """Stores text with 64-bit offsets, which pandas can use without a copy."""
    first = next(batches)
    wide = {pa.string(): pa.large_string()}
    schema = pa.schema((field.name, wide.get(field.type, field.type)) for field in first.schema)
    with path.open("wb") as file, pa.ipc.new_file(file, schema) as writer:
        for batch in itertools.chain([first], batches):
            if len(batch):
                writer.write_batch(batch.cast(schema))


def read_articles(path: Path, excluded: pd.Categorical | None, copy: bool = False) -> pd.DataFrame:
    """The articles as a data frame over the file itself, or over a copy of it."""
    with (pa.OSFile if copy else pa.memory_map)(str(path)) as file:
        table = pa.ipc.open_file(file).read_all()
    columns: dict[str, Any] = {
        name: pd.arrays.ArrowStringArray(column)
        if column.type == pa.large_string()
        else pd.arrays.ArrowExtensionArray(column)
        for name, column in zip(table.column_names, table.columns, strict=True)
        if column.null_count < len(column)
    }
    ids = pd.Index(columns.pop("id"), name="id", copy=False)
    if excluded is not None and excluded.codes.max() >= 0:
        columns["excluded"] = excluded
    return pd.DataFrame(columns, index=ids, copy=False)


def in_memory(graph: Graph, folder: Path) -> Graph:
    """A copy of `graph`, built in `folder`, that needs no file."""
    excluded = graph.articles["excluded"].array if "excluded" in graph.articles else None
    links = graph.links
    values = None if links.values is None else np.array(links.values)
    return dataclasses.replace(
        graph,
        articles=read_articles(folder / ARTICLES, excluded, copy=True),
        links=Csr(np.array(links.offsets), np.array(links.indices), values, links.num_columns),
    )


@contextlib.contextmanager
def staged(out: Path, overwrite: bool) -> Iterator[Path]:
    """Gives a hidden folder beside `out` to write into, which then takes the name `out`."""
    _check_destination(out, overwrite)
    out = out.resolve()
    out.parent.mkdir(parents=True, exist_ok=True)
    # What a killed run on this machine left behind can be most of the disk.
    prefix = f".{out.name}.preparing-{socket.gethostname()}-"
    for path in out.parent.iterdir():
        pid = path.name.removeprefix(prefix)
        if path.name.startswith(prefix) and pid.isdecimal() and not _is_other_process(int(pid)):
            shutil.rmtree(path, ignore_errors=True)
    holder = out.with_name(f"{prefix}{os.getpid()}")
    try:
        (holder / "new").mkdir(parents=True)
        yield holder / "new"
        for path in (holder / "new").iterdir():
            with path.open("rb+") as file:
                os.fsync(file.fileno())
        _check_destination(out, overwrite)
        if out.exists():
            out.rename(holder / "old")
        (holder / "new").rename(out)
    except OSError as error:
        raise OSError(f"nothing was prepared in {out}: {error}") from error
    finally:
        shutil.rmtree(holder, ignore_errors=True)


def _is_other_process(pid: int) -> bool:
    return pid != os.getpid() and psutil.pid_exists(pid)


def _check_destination(out: Path, overwrite: bool) -> None:
    if out.exists() and not out.is_dir():
        raise InputError(f"{out} is a file; give --out a new folder")
    if out.resolve() == Path.cwd().resolve():
        raise InputError(f"{out} is the current folder, which cannot be replaced; name a new one")
    names = [path.name for path in out.iterdir()] if out.exists() else []
    if foreign := [name for name in names if not _OWN.fullmatch(name)]:
        raise InputError(
            f"{out} holds {foreign[0]}, which is no part of a prepared graph and is never "
            "replaced; give --out a new or empty folder"
        )
    if names and not (overwrite and is_prepared(out)):
        raise InputError(
            f"{out} already holds {names[0]}; choose another folder, or replace a prepared graph "
            "with --overwrite (in Python, overwrite=True)"
        )


def write(graph: Graph, folder: Path, options: dict[str, Any]) -> dict[Path, Path]:
    """Writes the rest of `graph` into the folder in which it was built.

    Returns the new names of the files that are still mapped, for `finish`. The keys of the manifest
    and the names of the files are the stored format: a change to them needs a new version.
    """
    manifest: dict[str, Any] = {
        "format_version": FORMAT_VERSION,
        "version": __version__,
        "nodes": graph.num_nodes,
        "edges": graph.num_edges,
        "similarity": graph.similarity,
        "factor_columns": None if graph.factor is None else graph.factor.num_columns,
        "word_dimensions": graph.hybrid and graph.hybrid.own.shape[1],
        "has_cites": graph.cites is not None,
        "fingerprint": graph.fingerprint,
        "reasons": [],
        "options": options,
        "account": graph.account,
    }
    (folder / "components.int32").write_bytes(graph.components.astype("<i4", copy=False).data)
    if "excluded" in graph.articles:
        excluded = graph.articles["excluded"].array
        manifest["reasons"] = list(excluded.categories)
        (folder / "excluded.int8").write_bytes(excluded.codes.astype(np.int8).data)
    (folder / MANIFEST).write_text(json.dumps(manifest), encoding="utf-8")
    matrices = {"links": graph.links, "factor": graph.factor, "cites": graph.cites}
    if graph.hybrid is not None:
        matrices["real_links"] = graph.hybrid.real_links
        for name, array in (("own", graph.hybrid.own), ("leaning", graph.hybrid.leaning)):
            (folder / f"{name}.float32").write_bytes(np.ascontiguousarray(array, "<f4").data)
    renames: dict[Path, Path] = {}
    for name, matrix in matrices.items():
        renames |= {} if matrix is None else _write_matrix(matrix, folder / name)
    return renames


def finish(folder: Path, renames: dict[Path, Path]) -> None:
    """Renames files, deletes those that only building needed, and records the sizes of the rest."""
    for old, new in renames.items():
        old.rename(new)
    for path in [path for path in folder.iterdir() if not _OWN.fullmatch(path.name)]:
        path.unlink()
    manifest = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))
    files = sorted(path for path in folder.iterdir() if path.name != MANIFEST)
    manifest["sizes"] = {path.name: path.stat().st_size for path in files}
    (folder / MANIFEST).write_text(json.dumps(manifest, indent=2) + "\n", encoding="utf-8")


def _write_matrix(matrix: Csr, stem: Path) -> dict[Path, Path]:
    """Writes a matrix that is in memory. For one that is mapped, returns its files' new names."""
    arrays = {".offsets": matrix.offsets, ".indices": matrix.indices, ".values": matrix.values}
    files = {end: getattr(x, "filename", "") for end, x in arrays.items() if x is not None}
    if all(files.values()):
        return {Path(file): stem.with_suffix(end) for end, file in files.items()}
    gather(pieces_of(matrix), (matrix.num_rows, matrix.num_columns), stem)
    return {}


def read(folder: Path) -> tuple[Graph, dict[str, Any]]:
    """The graph in `folder`, and the options that it was prepared with."""
    try:
        manifest = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))
        if manifest["format_version"] > FORMAT_VERSION:
            raise InputError(
                f"{folder} has format version {manifest['format_version']}, and this fuzzyjax "
                f"reads up to {FORMAT_VERSION}; upgrade fuzzyjax, or prepare the graph again"
            )
        for name, size in manifest["sizes"].items():
            if (found := (folder / name).stat().st_size) != size:
                raise ValueError(f"{name} has {found:,} bytes, not {size:,}")
        return _graph(folder, manifest), manifest["options"]
    except InputError:
        raise
    except (FileNotFoundError, ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(
            f"{folder}: the prepared graph is incomplete or damaged ({error}); "
            "copy it again, or prepare it again"
        ) from None


def _hybrid(folder: Path, size: int) -> Hybrid:
    own, leaning = (map_array(folder / f"{x}.float32", "<f4") for x in ("own", "leaning"))
    return Hybrid(own.reshape(size, -1), leaning, mapped(folder / "real_links", size))


def _graph(folder: Path, manifest: dict[str, Any]) -> Graph:
    excluded = None
    if manifest["reasons"]:
        codes = np.fromfile(folder / "excluded.int8", np.int8)
        excluded = pd.Categorical.from_codes(codes, pd.Index(manifest["reasons"], dtype=object))
    width = manifest["factor_columns"]
    graph = Graph(
        articles=read_articles(folder / ARTICLES, excluded),
        links=mapped(folder / "links", manifest["nodes"]),
        factor=None if width is None else mapped(folder / "factor", width),
        components=map_array(folder / "components.int32", "<i4"),
        num_edges=manifest["edges"],
        similarity=manifest["similarity"],
        account=manifest["account"],
        hybrid=_hybrid(folder, manifest["nodes"]) if manifest.get("word_dimensions") else None,
        cites=mapped(folder / "cites", manifest["nodes"]) if manifest.get("has_cites") else None,
    )
    if not len(graph.articles) == graph.links.num_rows == graph.links.num_columns:
        raise ValueError("its files disagree on the number of articles")
    vars(graph)["fingerprint"] = manifest["fingerprint"]
    return graph
