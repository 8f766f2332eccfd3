"""DIMACS graphs: `p edge N M`, then `e U V [WEIGHT]` or `a U V [WEIGHT]`. Ids are the numbers."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from fuzzyjax.data.files.decoding import File
from fuzzyjax.data.readers import network
from fuzzyjax.data.readers.network import LineError, Lines, Links
from fuzzyjax.data.readers.records import Records, Source, Workspace

_PROBLEM = re.compile(r"\s*p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+\s*", re.IGNORECASE)
_COMMENT = re.compile(r"\s*(c(\W.*)?|[%#].*|)", re.IGNORECASE)
# A head of this many comments and nothing else is a long preamble, not an edge list from "c".
_LONG_PREAMBLE = 2000
# Lines for a vertex's value, the geometry, a vertex's position, and a generator's parameters.
_OPTIONAL = ("n", "d", "v", "x")


def recognises(file: File) -> bool:
    lines = file.head.split("\n")
    first = next((line for line in lines if not _COMMENT.fullmatch(line)), None)
    if first is not None:
        return bool(_PROBLEM.fullmatch(first))
    is_prose = any(line.startswith("c ") and len(line.split()) > 4 for line in lines)
    return is_prose and len(file.head) > _LONG_PREAMBLE


def read(sources: Sequence[Source], _: Workspace) -> Iterator[Records]:
    yield network.parse(sources, _parse)


def _parse(lines: Lines) -> Records:
    rows = (line.lower().split() for line in lines if not _COMMENT.fullmatch(line))
    words = next(rows, [])
    if len(words) != 4 or words[0] != "p":
        raise LineError("expected 'p edge VERTICES EDGES'. The file is cut off, or lacks it.")
    size, declared = (network.parse_count(word, "a count") for word in words[2:])
    network.check_size(size, declared)
    links, unused, directed = Links(size, lines), 0, False
    for words in rows:
        if words[0] in _OPTIONAL:
            unused += 1
            continue
        directed |= words[0] == "a"
        cells = words[1:] if words[0] in ("e", "a") else words
        if len(cells) not in (2, 3):
            raise LineError("expected 'e FROM TO [WEIGHT]'. The file is cut off: copy it again.")
        links.add(links.row(cells[0]), links.row(cells[1]), *cells[2:])
    if not _lists_both_ways(links, declared):
        network.check_total(len(links), declared, "edges")
    return links.records(directed=directed, counts={"vertex attribute lines not used": unused})


def _lists_both_ways(links: Links, declared: int) -> bool:
    """Some files count each edge once and list it in both directions."""
    if len(links) != 2 * declared:
        return False
    sources, targets = np.array([links.sources, links.targets], np.int64)
    forth, back = sources * links.size + targets, targets * links.size + sources
    return np.array_equal(np.sort(forth), np.sort(back))
