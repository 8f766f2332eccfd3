"""Opens the paths that the user gave, and what lies inside folders, archives and workbooks."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from fuzzyjax.data.files import archives, paths, workbooks
from fuzzyjax.data.files.decoding import File
from fuzzyjax.errors import InputError


def open_all(
    given: Sequence[Path], encoding: str | None, scratch: Path, note: paths.Say, warn: paths.Say
) -> list[File]:
    """Every file and sheet that holds data. Archives are unpacked into `scratch`."""
    found = [File(path, encoding, warn) for path in paths.expand(given, note, warn)]
    files = [inner for file in found for inner in _inside(file, scratch, note)]
    empty = [file for file in files if file.is_short and not file.head.strip()]
    if len(empty) == len(files):
        return files
    for file in empty:
        warn(f"{file.name} is empty, and was skipped")
    return [file for file in files if file not in empty]


def _inside(file: File, scratch: Path, note: paths.Say, depth: int = 0) -> Iterator[File]:
    if not archives.is_zip(file) or workbooks.is_workbook(file):
        yield from workbooks.sheets(file)
    elif depth == archives.MAX_DEPTH:
        raise InputError(f"{file.name} lies inside {depth} other archives; unpack them first")
    else:
        for member in archives.unpack(file, scratch, note):
            yield from _inside(member, scratch, note, depth + 1)
