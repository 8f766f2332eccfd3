"""The paper's .gph: a line with the numbers of nodes and edges, then edges with ids from 1."""

import re
from collections.abc import Iterator

import pyarrow as pa
import pyarrow.compute as pc

from fuzzyjax.data.files.decoding import File
from fuzzyjax.data.files.layout import Layout
from fuzzyjax.data.readers.records import Records
from fuzzyjax.errors import InputError

_MAX_UNLINKED = 10_000_000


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


def read(parts: Iterator[Records], nodes: int, stated: int, file: File) -> Iterator[Records]:
    """Checks the edges against the counts. Under another name, wrong counts are an edge."""
    found, stray = 0, None
    for records in parts:
        if edges := records.references:
            found += len(edges)
            stray = stray or _stray_id(edges["citing"], nodes) or _stray_id(edges["cited"], nodes)
        yield records
    if found == stated > 0 and not stray and nodes <= 2 * found + _MAX_UNLINKED:
        guess = (
            f"{file.name}: the first line matches the numbers of nodes and edges, so the file "
            "was read as a .gph; pass --noheader if that line is an edge"
        )
        warnings = [] if _is_named_so(file) else [guess]
        yield Records(numbered=nodes, format="the paper's .gph", warnings=warnings)
    elif not _is_named_so(file):
        yield Records(references=pa.table({"citing": [nodes], "cited": [stated]}))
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
    if not pa.types.is_integer(ids.type):
        whole = pc.match_substring_regex(ids, r"^[1-9][0-9]{0,17}$")
        if (row := pc.index(whole, False).as_py()) >= 0:
            return repr(ids[row].as_py())
    least, most = pc.min_max(ids.cast(pa.int64())).as_py().values()
    return str(least) if least < 1 else str(most) if most > nodes else None
