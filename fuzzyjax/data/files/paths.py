"""From the paths that the user gave to the files that are read."""

import json
import os
import re
from collections.abc import Callable, Sequence
from pathlib import Path

from fuzzyjax.errors import InputError

Say = Callable[[str], None]

DEMO = "demo"
# What lies beside data in a folder, and is not data.
_CLUTTER = re.compile(
    r"(readme|licen[cs]e|release_notes|changelog)\b.*|_success|~\$.*|thumbs\.db|desktop\.ini"
    r"|.*\.(md|pdf|docx?|html|png|jpg|crc|py|ipynb|svg)",
    re.I,
)
# What `fuzzyjax cluster` writes.
_RESULT_FILES = {"result.npz", "checkpoint.npz", "summary.json", "vosviewer.json"}
_RESULT_FILES |= {"memberships.csv", "clusters.csv", "profiles.csv"}
_FETCH_STATE = ".fetch.json"
# Works come and go during a fetch, so a finished one may have a few less than were counted.
_LEAST_FETCHED = 0.99


def locate(path: str | os.PathLike[str]) -> Path:
    """The word demo is the packaged demo; a folder of that name is "./demo"."""
    return Path(__file__).parents[1] / DEMO if path == DEMO else Path(path).expanduser()


def expand(paths: Sequence[Path], note: Say, warn: Say) -> list[Path]:
    """Every file once, in sorted order. Folders are searched at any depth."""
    found: dict[Path, Path] = {}
    for path in paths:
        for file in _in_folder(path, note, warn) if path.is_dir() else [checked(path)]:
            found.setdefault(file.resolve(), file)
    return [found[key] for key in sorted(found)]


def checked(path: Path) -> Path:
    """`path`, if it is a file that can be read more than once."""
    if not path.exists():
        raise InputError(f"{path}: there is no such file or folder; check the path")
    if not path.is_file():
        raise InputError(f"{path} is not a regular file; save the data to a file first")
    return path


def _in_folder(folder: Path, note: Say, warn: Say) -> list[Path]:
    files: list[Path] = []
    skipped: list[Path] = []
    for parent, folders, names in os.walk(folder, onerror=_raise):
        folders[:] = sorted(_folders_to_search(Path(parent), folders, note, warn))
        has_result = _has_result(Path(parent))
        for name in sorted(name for name in names if not name.startswith(".")):
            is_data = not (_CLUTTER.fullmatch(name) or (has_result and name in _RESULT_FILES))
            (files if is_data else skipped).append(checked(Path(parent, name)))
        if _FETCH_STATE in names:
            _check_fetched(Path(parent), warn)
    if skipped and folder != locate(DEMO):
        note(f"not data, so skipped: {', '.join(path.name for path in skipped[:20])}")
    if not files and _has_result(folder):
        raise InputError(f"{folder} holds a result, and no data; give the input that was clustered")
    if not files:
        raise InputError(f"{folder}: the folder is empty, or has no data files; check the path")
    return files


def _has_result(folder: Path) -> bool:
    is_finished = (folder / "result.npz").is_file() and (folder / "summary.json").is_file()
    return is_finished or (folder / "checkpoint.npz").is_file()


def _check_fetched(folder: Path, warn: Say) -> None:
    """Warns of a download that `fuzzyjax fetch` has not finished."""
    remedy = "to go on"
    try:
        state = json.loads((folder / _FETCH_STATE).read_bytes())
        is_whole = state["finished"] and state["works"] >= _LEAST_FETCHED * state["count"]
        holds = None if is_whole else f"holds {state['works']:,} of {state['count']:,} works"
        remedy = "with --overwrite" if state["finished"] else remedy
    except (ValueError, KeyError, TypeError):
        holds = "may be incomplete"
    if holds:
        warn(f"{folder} {holds}; give the same `fuzzyjax fetch` command {remedy}")


def _raise(error: OSError) -> None:
    raise error


def _folders_to_search(parent: Path, names: list[str], note: Say, warn: Say) -> list[str]:
    """Skips what fuzzyjax wrote, and of an OpenAlex snapshot all but one form of its works."""
    names = [name for name in names if not name.startswith((".", "__"))]
    own = [x for x in names if _has_result(parent / x) or (parent / x / "articles.arrow").is_file()]
    if own:
        note(f"results or prepared graphs, so skipped: {', '.join(sorted(own))}")
    names = [name for name in names if name not in own]
    wanted = set(names) - ({"legacy-data"} if "data" in names else set())
    if any(parent.glob("works/updated_date=*")) or parent.name == "merged_ids":
        wanted &= {"works", "merged_ids"}
    elif any(parent.glob("parquet/works/updated_date=*")):
        wanted -= {"jsonl"}
    for name in names:
        if (parent / name).is_symlink() and name in wanted:
            warn(f"{parent / name} is a link, so it was skipped; name it as input")
        elif name not in wanted:
            note(f"not needed from the snapshot, so skipped: {name}")
    return [name for name in names if name in wanted]
