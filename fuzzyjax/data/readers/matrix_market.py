"""Matrix Market files, in coordinate or array layout. Ids are the row numbers, from 1."""

import re
from collections.abc import Iterator

import numpy as np

from fuzzyjax.data.readers import network
from fuzzyjax.data.readers.network import Files, LineError, Links
from fuzzyjax.data.records import Records

_BANNER = re.compile(r"\s*%%?MatrixMarket\b", re.IGNORECASE)
_CHOICES = (
    ("matrix",),
    ("coordinate", "array"),
    ("real", "double", "integer", "unsigned-integer", "pattern"),
    ("general", "symmetric"),
)


def recognises(head: str) -> bool:
    return bool(_BANNER.match(head))


def read(files: Files) -> Records:
    return network.parse(files, "Matrix Market", _Parser())


class _Parser:
    """Takes the banner, then the sizes, then the entries."""

    def __init__(self) -> None:
        self.banner: list[str] = []
        self.links: Links | None = None
        self.cells: Iterator[tuple[int, int]] | None = None
        self.declared = self.found = 0

    def feed(self, line: str) -> None:
        words = line.split()
        if not self.banner:
            self.banner = _parse_banner(words)
        elif words[0].startswith("%"):
            pass
        elif self.links is None:
            self._start(words)
        else:
            self.found += 1
            self._add(self.links, words)

    def _start(self, words: list[str]) -> None:
        dense = "array" in self.banner
        if len(words) != 3 - dense:
            wanted = "rows and columns" if dense else "rows, columns and entries"
            raise LineError(f"expected the numbers of {wanted}. Correct the size line.")
        size, width, *entries = (network.parse_count(word, "a size") for word in words)
        network.check_square(size, width)
        if dense:
            symmetric = "symmetric" in self.banner
            self.cells = ((i, j) for j in range(size) for i in range(j * symmetric, size))
            entries = [size * (size + 1) // 2 if symmetric else size * size]
        self.declared = entries[0]
        network.check_size(size, self.declared)
        self.links = Links(size)

    def _add(self, links: Links, words: list[str]) -> None:
        width = 1 if self.cells else 2 if "pattern" in self.banner else 3
        if len(words) != width:
            raise LineError(
                f"the banner calls for {width} numbers a line, and this line has {len(words)}. "
                "The file is cut off or damaged: copy it again, or correct the banner."
            )
        weight = 1.0 if width == 2 else network.parse_weight(words[-1])
        if self.cells is None:
            links.add(links.row(words[0]), links.row(words[1]), weight)
        elif (cell := next(self.cells, None)) and weight:
            links.add(*cell, weight)

    def finish(self) -> Records:
        if self.links is None:
            raise LineError("the file is cut off before its size line. Copy it again.")
        network.check_total(self.found, self.declared, "entries")
        sources, targets, _ = self.links.arrays()
        # Directed matrices are often marked symmetric, which entries in both triangles betray.
        both = bool(np.any(sources < targets) and np.any(sources > targets))
        return self.links.records(directed=both or "general" in self.banner)


def _parse_banner(words: list[str]) -> list[str]:
    banner = [word.lower() for word in words[1:]]
    if not _BANNER.match(words[0]) or len(banner) != len(_CHOICES):
        raise LineError(
            "the banner is incomplete. Write it as '%%MatrixMarket matrix coordinate real general'."
        )
    for word, choices in zip(banner, _CHOICES, strict=True):
        if word not in choices:
            raise LineError(
                f"a {network.quote(word)} matrix cannot be read as links. "
                f"Save it as {' or '.join(choices)}."
            )
    return banner
