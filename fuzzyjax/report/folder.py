"""Puts a result's files into a folder, all of them or none."""

import contextlib
import json
import os
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from fuzzyjax.errors import InputError

# Arrives last and leaves first, so a folder that has it holds one whole result.
SUMMARY = "summary.json"
ARCHIVE = "result.npz"
CLUSTERS = "clusters.csv"
# All but the summary.
FILES = (
    ARCHIVE,
    CLUSTERS,
    "profiles.parquet",
    "profiles.csv",
    "trends.parquet",
    "trends.csv",
    "vosviewer.json",
    "map.svg",
    "map.pdf",
    "report.html",
    "memberships.parquet",
    "memberships.csv",
)
_STAGING = ".fuzzyjax-saving-"


def check_destination(directory: str | os.PathLike[str], overwrite: bool = False) -> None:
    """Raises `InputError` if a result could not be saved in `directory`. Creates nothing."""
    directory = Path(directory).expanduser()
    nearest = next(
        path for path in (directory, *directory.absolute().parents) if os.path.lexists(path)
    )
    if not nearest.is_dir():
        raise InputError(f"{nearest} is not a folder; choose another place for the result")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(f"{nearest} cannot be written to; choose another place for the result")
    taken = [name for name in (SUMMARY, *FILES) if os.path.lexists(directory / name)]
    for name in taken:
        if (directory / name).is_dir():
            raise InputError(f"{directory / name} is a folder; move it or choose another place")
    # A save that was killed while it moved its files in has left the summary behind.
    unfinished = SUMMARY not in taken and any(directory.glob(f"{_STAGING}*/{SUMMARY}.moving"))
    if taken and not overwrite and not unfinished:
        raise InputError(
            f"{directory} already holds {', '.join(taken)}; choose another folder, or replace "
            "the earlier result with --overwrite (in Python, overwrite=True)"
        )


def whole_archive(directory: Path) -> Path:
    """The path of result.npz, if `directory` holds a whole result."""
    for name in (SUMMARY, ARCHIVE):
        if not (directory / name).is_file():
            raise InputError(
                f"{directory} holds no whole result, as {name} is missing; give the folder that "
                "`fuzzyjax cluster` or `Result.save` wrote"
            )
    return directory / ARCHIVE


def summary(directory: Path) -> dict[str, Any]:
    """Returns what summary.json holds. It alone has the graph's `source` and the `checksums`."""
    path = directory / SUMMARY
    with contextlib.suppress(ValueError):
        found = json.loads(path.read_text(encoding="utf-8-sig"))
        if isinstance(found, dict) and "source" in found:
            return found
    raise InputError(f"{path} is damaged; copy it again, or cluster again")


@contextlib.contextmanager
def staged(directory: Path, overwrite: bool) -> Iterator[Path]:
    """Gives a hidden folder to write into, whose files then replace those of `directory`."""
    check_destination(directory, overwrite)
    directory.mkdir(parents=True, exist_ok=True)
    staging = Path(tempfile.mkdtemp(prefix=_STAGING, dir=directory))
    try:
        yield staging
        for path in staging.iterdir():
            with path.open("rb+") as file:
                os.fsync(file.fileno())
        check_destination(directory, overwrite)
    except BaseException as error:
        shutil.rmtree(staging, ignore_errors=True)
        if isinstance(error, OSError):
            cause = error.strerror or error
            raise OSError(error.errno, f"nothing was saved in {directory}: {cause}") from error
        raise
    _move_in(staging, directory)
    for leftover in directory.glob(f"{_STAGING}*"):
        shutil.rmtree(leftover, ignore_errors=True)


def _move_in(staging: Path, directory: Path) -> None:
    last = (staging / SUMMARY).replace(staging / f"{SUMMARY}.moving")
    for name in (SUMMARY, *reversed(FILES)):
        (directory / name).unlink(missing_ok=True)
    for name in FILES:
        if (staging / name).exists():
            (staging / name).replace(directory / name)
    last.replace(directory / SUMMARY)
