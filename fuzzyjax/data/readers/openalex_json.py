"""OpenAlex's JSON in any layout and encoding, its manifests, and its inverted abstracts."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from fuzzyjax.data.files import foreign, json_text
from fuzzyjax.data.files.decoding import File
from fuzzyjax.errors import InputError

_WORK = re.compile(r"(https?://openalex\.org/(works/)?)?W\d{1,18}", re.I | re.A)
_ENTRY = re.compile(r'("(?:[^"\\]|\\[^u]|\\u[0-9a-fA-F]{4})*")\s*:\s*\[([\d,\s]*)\]')


def is_lines(file: File) -> bool:
    """Whether the file is JSON Lines of works, in a form that DuckDB reads as it is."""
    first, _, rest = file.start.partition(b"\n")
    if not first.startswith(b"{") or file.codec or file.compression not in (None, "gzip"):
        return False
    has_next = rest.startswith(b"{") or (not rest and file.path.parent.name.startswith("updated_"))
    keys = json_text.top_keys(first.decode(errors="replace"))
    return has_next and "id" in keys and "results" not in keys


def rewrite(file: File, fields: list[str], target: Path) -> int:
    """Writes the works in `file` as plain JSON Lines, checking each.

    Returns the number of works that a page of the API says its query has, or else 0.
    """
    stated = 0
    with target.open("w", encoding="utf-8", errors="replace") as out:
        for line, value in json_text.values(file):
            page = value
            if isinstance(value, dict):
                page, meta = value.get("results", [value]), value.get("meta")
                if isinstance(meta, dict) and isinstance(meta.get("count"), int):
                    stated = max(stated, meta["count"])
            for work in _flat(page):
                _check(work, f"{file.name}, line {line}")
                kept = {name: work[name] for name in fields if name in work}
                out.write(json.dumps(kept, ensure_ascii=False) + "\n")
    return stated


def _check(work: Any, place: str) -> None:
    found = work.get("id") if isinstance(work, dict) else work
    if not (isinstance(work, dict) and _WORK.fullmatch(str(found).strip())):
        what = foreign.describe_json(work) or (
            f"not an OpenAlex work (its id is {str(found)[:60]!r}); "
            "save works, with id among the selected fields"
        )
        raise InputError(f"{place}: this is {what}")
    if not isinstance(work.get("referenced_works"), list | None):
        raise InputError(
            f"{place}: referenced_works of {found} is not a list; download the works again"
        )


def _flat(page: Any) -> Iterator[Any]:
    """The entries of a page, of an array of works, or of an array of pages."""
    for entry in page if isinstance(page, list) else [page]:
        inner = entry.get("results") if isinstance(entry, dict) else entry
        yield from inner if isinstance(inner, list) else [entry]


def is_manifest(file: File) -> bool:
    keys = set(json_text.top_keys(file.head)) if file.head.lstrip().startswith("{") else set()
    return bool(keys & {"entries", "files", "entities"}) and not keys & {"id", "results"}


def manifest(file: File) -> dict[str, int | None]:
    """The number of works in each part that a manifest lists, by `part_name`."""
    try:
        document = next(json_text.values(file))[1]
        groups = document.get("entities", [document])
        parts = [x for group in groups for x in group.get("entries", group.get("files", []))]
        counts = [(x["url"], x.get("meta", x).get("record_count")) for x in parts]
        return {
            part_name(Path(url)): None if count is None else int(count)
            for url, count in counts
            if "works" in Path(url).parts or "entities" not in document
        }
    except InputError:
        raise
    except (AttributeError, KeyError, TypeError, ValueError, OverflowError):
        raise InputError(
            f"{file.name}: this JSON is neither OpenAlex works nor a manifest with a url for each "
            "part; download it again"
        ) from None


def part_name(path: Path) -> str:
    return f"{path.parent.name}/{path.name}"


def abstract(index: str | None) -> str | None:
    """The text of an inverted index. It may be wrapped, encoded twice, or cut off."""
    value: Any = index
    try:
        while isinstance(value, str):
            value = json.loads(value)
    except (ValueError, RecursionError):
        value = {
            word[1:-1]: [int(place) for place in re.findall(r"\d{1,9}", places)]
            for word, places in _ENTRY.findall(value)
        }
    if isinstance(value, dict) and isinstance(value.get("InvertedIndex"), dict):
        value = value["InvertedIndex"]
    if not isinstance(value, dict):
        return None
    entries = ((word, places) for word, places in value.items() if isinstance(places, list))
    words = sorted((k, word) for word, places in entries for k in places if isinstance(k, int))
    return " ".join(word for _, word in words).encode(errors="replace").decode() or None
