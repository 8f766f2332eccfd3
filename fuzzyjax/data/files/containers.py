"""Opens the paths that the user gave, and what lies inside folders, archives and workbooks."""

import collections
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from fuzzyjax.data.files import archives, paths, workbooks
from fuzzyjax.data.files.decoding import File
from fuzzyjax.errors import InputError

# A fence counts near the top, where it cannot lie in a quoted cell or in a record's abstract.
_FENCE_START = re.compile(r'\s*+(?:[^\n"\0]{1,500}\n\s*+){0,3}?```\w*[ \t]*\n')


def open_all(
    given: Sequence[Path], encoding: str | None, scratch: Path, note: paths.Say, warn: paths.Say
) -> list[File]:
    """Every file and sheet that holds data. Archives are unpacked into `scratch`."""
    names = _names(given) if len(given) > 1 else {}
    files = []
    for path in paths.expand(given, note, warn):
        places = {x for form in (path.absolute(), path.resolve()) for x in (form, *form.parents)}
        for file in _inside(File(path, encoding, warn), scratch, note):
            file.inputs = tuple(sorted({names[place] for place in places & names.keys()}))
            files.append(file)
    empty = [file for file in files if file.is_short and not file.head.strip()]
    if len(empty) == len(files):
        return files
    for file in empty:
        warn(f"{file.name} is empty, and was skipped")
    return [file for file in files if file not in empty]


def parts(file: File) -> list[File]:
    """The sheets of a workbook, the inside of a Markdown code fence, or else the file itself."""
    if not _FENCE_START.match(file.head):
        return workbooks.sheets(file)
    lines, is_inside = [], False
    for line in file.text(archives.FREE_BYTES).split("\n"):
        is_fence = line.lstrip().startswith("```")
        lines.append(line if is_inside and not is_fence else "")
        is_inside ^= is_fence
    if is_inside:
        raise InputError(f"{file.name}: its Markdown code fence is not closed, so it is cut off")
    return [File(file.path, None, file.warn, file.name, "\n".join(lines).encode())]


def _names(given: Sequence[Path]) -> dict[Path, str]:
    """A name for each input, with as many of its folders as are needed to tell it from the rest."""
    names: dict[Path, str] = {}
    pending, depth = {path.resolve() for path in given}, 1
    while pending:
        ends = {path: Path(*path.parts[-depth:]).as_posix() for path in pending}
        uses = collections.Counter(ends.values())
        names |= {path: end.replace(";", ",") for path, end in ends.items() if uses[end] == 1}
        pending, depth = pending - names.keys(), depth + 1
    return names | {path.absolute(): names[path.resolve()] for path in given}


def _inside(file: File, scratch: Path, note: paths.Say, depth: int = 0) -> Iterator[File]:
    if not archives.is_zip(file) or workbooks.is_workbook(file):
        yield from parts(file)
    elif depth == archives.MAX_DEPTH:
        raise InputError(f"{file.name} lies inside {depth} other archives; unpack them first")
    else:
        for member in archives.unpack(file, scratch, note):
            yield from _inside(member, scratch, note, depth + 1)
