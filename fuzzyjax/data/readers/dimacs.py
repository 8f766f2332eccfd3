"""DIMACS graphs: `p edge N M`, then `e U V [WEIGHT]` or `a U V [WEIGHT]`. Ids are the numbers."""

import re

import numpy as np

from fuzzyjax.data.readers import network
from fuzzyjax.data.readers.network import Files, LineError, Links
from fuzzyjax.data.records import Records

_PROBLEM = re.compile(r"\s*p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+\s*", re.IGNORECASE)
_COMMENT = re.compile(r"\s*(c(\W.*)?|[%#].*|)", re.IGNORECASE)
# A head of this many comments and nothing else is a long preamble, not an edge list from "c".
_LONG_PREAMBLE = 2000


def recognises(head: str) -> bool:
    lines = head.split("\n")
    first = next((line for line in lines if not _COMMENT.fullmatch(line)), None)
    if first is not None:
        return bool(_PROBLEM.fullmatch(first))
    is_prose = any(line.startswith("c ") and len(line.split()) > 4 for line in lines)
    return is_prose and len(head) > _LONG_PREAMBLE


def read(files: Files) -> Records:
    return network.parse(files, "DIMACS", _Parser())


class _Parser:
    def __init__(self) -> None:
        self.links: Links | None = None
        self.declared = self.vertex_lines = 0
        self.directed = False

    def feed(self, line: str) -> None:
        if _COMMENT.fullmatch(line):
            return
        words = line.lower().split()
        if self.links is None:
            if len(words) != 4 or words[0] != "p":
                raise LineError("expected 'p edge VERTICES EDGES' before any link. Add that line.")
            size, self.declared = (network.parse_count(word, "a count") for word in words[2:])
            network.check_size(size, self.declared)
            self.links = Links(size)
        elif words[0] in ("n", "v"):
            self.vertex_lines += 1
        else:
            self.directed |= words[0] == "a"
            self._add(self.links, words[1:] if words[0] in ("e", "a") else words)

    def _add(self, links: Links, words: list[str]) -> None:
        if len(words) not in (2, 3):
            raise LineError(
                "expected 'e FROM TO', perhaps with a weight. "
                "The file is cut off or damaged: copy it again."
            )
        weight = network.parse_weight(words[2]) if len(words) == 3 else 1.0
        links.add(links.row(words[0]), links.row(words[1]), weight)

    def finish(self) -> Records:
        if self.links is None:
            raise LineError("the file is cut off before its 'p' line. Copy it again.")
        if not _lists_both_ways(self.links, self.declared):
            network.check_total(len(self.links), self.declared, "edges")
        counts = {"vertex attribute lines not used": self.vertex_lines}
        return self.links.records(directed=self.directed, counts=counts)


def _lists_both_ways(links: Links, declared: int) -> bool:
    """Some files count each edge once and list it in both directions."""
    if len(links) != 2 * declared:
        return False
    sources, targets = (ends.astype(np.int64) for ends in links.arrays()[:2])
    forth, back = sources * links.size + targets, targets * links.size + sources
    return np.array_equal(np.sort(forth), np.sort(back))
