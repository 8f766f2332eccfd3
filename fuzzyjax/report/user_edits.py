"""Tells which of a result's files their user has edited, and keeps copies of those."""

import filecmp
import itertools
import shutil
import zlib
from collections.abc import Iterable
from pathlib import Path

from fuzzyjax.report import folder

_NOT_EDITABLE = (".npz", ".parquet")
_CHUNK_BYTES = 1 << 20


def checksums(directory: Path, names: Iterable[str] = folder.FILES) -> dict[str, str]:
    """Returns the CRC-32 of each of these files that is there, and that a user could edit."""
    found = {}
    for path in (directory / name for name in names):
        if path.suffix not in _NOT_EDITABLE and path.is_file():
            crc = 0
            with path.open("rb") as file:
                while chunk := file.read(_CHUNK_BYTES):
                    crc = zlib.crc32(chunk, crc)
            found[path.name] = f"{crc:08x}"
    return found


def edited_files(directory: Path, names: Iterable[str] = folder.FILES) -> list[str] | None:
    """Returns those files that are not as they were saved, or None if no checksums were saved."""
    saved = folder.summary(directory).get("checksums")
    if not isinstance(saved, dict):
        return None
    return [name for name, crc in checksums(directory, names).items() if crc != saved.get(name)]


def keep_copies(directory: Path) -> list[str]:
    """Copies each edited file to a free name beside it, and returns sentences that say so.

    Of a result without checksums, every table is copied.
    """
    edited = edited_files(directory)
    if edited is not None:
        return [f"Your edited {x} is kept as {_copy(directory / x, 'edited')}" for x in edited]
    tables = [directory / name for name in folder.FILES if name.endswith(".csv")]
    copies = [_copy(path, "earlier").name for path in tables if path.is_file()]
    return [
        "An earlier fuzzyjax wrote this result, so edits to its tables cannot be told. They are "
        f"kept as {', '.join(copies)}. To go on with the labels in one, give it as --labels."
    ] * bool(copies)


def _copy(path: Path, word: str) -> Path:
    """Returns a copy of `path`, such as clusters.edited.csv or clusters.edited-2.csv."""
    marks = itertools.chain([word], (f"{word}-{n}" for n in itertools.count(2)))
    copies = (path.with_suffix(f".{mark}{path.suffix}") for mark in marks)
    copy = next(x for x in copies if not x.exists() or filecmp.cmp(x, path, shallow=False))
    return Path(shutil.copy2(path, copy))
