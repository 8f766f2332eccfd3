"""The paper's .gph: a line with the numbers of nodes and edges, then edges with ids from 1."""

import re
from collections.abc import Iterator

import pyarrow as pa
import pyarrow.compute as pc

from fuzzyjax.data.decoding import File
from fuzzyjax.data.intake import Intake
from fuzzyjax.data.layout import Layout
from fuzzyjax.errors import InputError

_MAX_UNLINKED = 10_000_000

Edges = tuple[pa.ChunkedArray, pa.ChunkedArray, pa.ChunkedArray | None]


def counts(layout: Layout, file: File) -> tuple[int, int] | None:
    """The numbers of nodes and edges, if the first line can be that of a .gph."""
    if layout.names or not layout.sample:
        return None
    first = layout.sample[0]
    if len(first) == 2 and all(re.fullmatch(r"0|[1-9][0-9]{0,17}", cell) for cell in first):
        if _is_named_so(file) or (layout.delimiter == " " and layout.width == 2):
            return int(first[0]), int(first[1])
    elif _is_named_so(file):
        raise InputError(
            f"{file.name}, line {layout.skip + 1}: a .gph starts with its numbers of nodes and "
            "edges; add that line, or pass --noheader to read a plain list of edges"
        )
    return None


def read(edges: Iterator[Edges], nodes: int, stated: int, file: File, intake: Intake) -> None:
    """Adds the edges below the counts. Under another name, counts that are wrong are an edge."""
    found, stray = 0, None
    for citing, cited, weights in edges:
        found += len(citing)
        stray = stray or _stray_id(citing, nodes) or _stray_id(cited, nodes)
        intake.add_references(citing, cited, weights)
    if found == stated > 0 and not stray and nodes <= 2 * found + _MAX_UNLINKED:
        intake.numbered, intake.format = max(intake.numbered, nodes), "the paper's .gph"
        if not _is_named_so(file):
            intake.warnings.append(
                f"{file.name}: the first line matches the numbers of nodes and edges, so the file "
                "was read as a .gph; pass --noheader if that line is an edge"
            )
    elif not _is_named_so(file):
        intake.add_references(pa.chunked_array([[nodes]]), pa.chunked_array([[stated]]), None)
    elif found or stated:
        fault = f"its edges touch at most {2 * found:,} nodes"
        if found != stated:
            fault = f"{found:,} edges follow" + (", so it is cut off" if found < stated else "")
        elif stray:
            fault = f"an edge has the id {stray}, which is not between 1 and {nodes:,}"
        raise InputError(
            f"{file.name}, line 1: the counts promise {nodes:,} nodes and {stated:,} edges, but "
            f"{fault}; copy the file again or correct the counts"
        )


def _is_named_so(file: File) -> bool:
    return ".gph" in (suffix.lower() for suffix in file.path.suffixes[-2:])


def _stray_id(ids: pa.ChunkedArray, nodes: int) -> str | None:
    if not len(ids):
        return None
    if not pa.types.is_integer(ids.type):
        whole = pc.match_substring_regex(ids, r"^[1-9][0-9]{0,17}$")
        if (row := pc.index(whole, False).as_py()) >= 0:
            return repr(ids[row].as_py())
    least, most = pc.min_max(ids.cast(pa.int64())).as_py().values()
    return str(least) if least < 1 else str(most) if most > nodes else None
