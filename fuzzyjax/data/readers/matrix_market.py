"""Matrix Market files, in coordinate or array layout. Ids are the row numbers, from 1."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from fuzzyjax.data.files.decoding import File
from fuzzyjax.data.readers import network
from fuzzyjax.data.readers.network import LineError, Lines, Links
from fuzzyjax.data.readers.records import Records, Source, Workspace

_BANNER = re.compile(r"\s*%%?MatrixMarket\b", re.IGNORECASE)
_CHOICES = (
    ("matrix",),
    ("coordinate", "array"),
    ("real", "double", "integer", "unsigned-integer", "pattern"),
    ("general", "symmetric"),
)


def recognises(file: File) -> bool:
    return bool(_BANNER.match(file.head))


def read(sources: Sequence[Source], _: Workspace) -> Iterator[Records]:
    yield network.parse(sources, _parse)


def _parse(lines: Lines) -> Records:
    banner = _parse_banner(next(iter(lines), "").split() or [""])
    rows = (line.split() for line in lines if not line.startswith("%"))
    size, declared = _parse_sizes(next(rows, []), banner)
    links, found = Links(size, lines), 0
    width = 1 if "array" in banner else 2 if "pattern" in banner else 3
    cells = ((i, j) for j in range(size) for i in range(j * ("symmetric" in banner), size))
    for words in rows:
        found += 1
        if len(words) != width:
            raise LineError(
                f"the banner calls for {width} numbers a line, and this line has {len(words)}. "
                "The file is cut off or damaged: copy it again, or correct the banner."
            )
        if width > 1:
            links.add(links.row(words[0]), links.row(words[1]), *words[2:])
        elif cell := next(cells, None):
            links.add_cell(*cell, words[0])
    network.check_total(found, declared, "entries")
    # Directed matrices are often marked symmetric, which entries in both triangles betray.
    steps = np.subtract(links.sources, links.targets)
    both = bool(np.any(steps < 0) and np.any(steps > 0))
    return links.records(directed=both or "general" in banner)


def _parse_sizes(words: list[str], banner: list[str]) -> tuple[int, int]:
    """The number of rows, and of the entries that follow."""
    dense = "array" in banner
    if len(words) != (2 if dense else 3):
        wanted = "rows and columns" if dense else "rows, columns and entries"
        raise LineError(f"expected the numbers of {wanted}. The file is cut off, or lacks them.")
    size, width, *entries = (network.parse_count(word, "a size") for word in words)
    network.check_square(size, width)
    if dense:
        entries = [size * (size + 1) // 2 if "symmetric" in banner else size * size]
    network.check_size(size, entries[0])
    return size, entries[0]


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
