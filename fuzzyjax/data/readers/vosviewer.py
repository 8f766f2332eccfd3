"""VOSviewer's JSON files, and its map files with their network files. Labels become titles."""

import itertools
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from fuzzyjax.data.files import json_text, rows
from fuzzyjax.data.files.decoding import File
from fuzzyjax.data.files.paths import Say
from fuzzyjax.data.readers import columns, network, objects
from fuzzyjax.data.readers.network import LineError
from fuzzyjax.data.readers.records import Records, Source, Workspace
from fuzzyjax.errors import InputError

_MAP_COLUMN = re.compile(
    r"id|(sub)?label|description|url|x|y|cluster|red|green|blue|(normalized )?weight|score"
    r"|(weight|score) ?<.*>"
)
_YEAR = "pub. year"
_TITLE_LINES = 5

# Where a link stands (file and line), its two ids, and its strength or None.
Link = tuple[str, int | None, str, str, Any]
Items = dict[str, dict[str, Any]]


def recognises(file: File) -> bool:
    """True of a JSON file and of a map file. A network file looks like any edge list."""
    if (head := file.head).lstrip().startswith("{"):
        keys = json_text.top_keys(head)
        return "network" in keys or keys[:1] in (["config"], ["info"])
    return _find_map_header(head.split("\n")) is not None


def read(sources: Sequence[Source], _: Workspace) -> Iterator[Records]:
    """Reads JSON files, map files and network files, in any order, into one network."""
    items: Items = {}
    links: list[Link] = []
    notes: list[str] = []
    for name, lines in sorted((file.name, list(file.lines())) for file, _ in sources):
        if next(filter(str.strip, lines), "").lstrip().startswith("{"):
            found, more = _read_json(name, "\n".join(lines))
        elif header := _find_map_header(lines):
            found, more = _read_map(name, lines, *header, notes.append), []
        else:
            found, more = {}, _read_network(name, lines)
        items = items | found
        links += more
    row_of = {item: row for row, item in enumerate(items)}
    for name, line, *ends, _ in links:
        for end in (end for end in ends if end not in row_of):
            raise LineError(
                f"a link names {network.quote(end)}, which is not among the items. "
                "The items are cut off or belong to another network: save both again."
            ).at(name, line)
    edges = [(row_of[source], row_of[target], strength) for *_, source, target, strength in links]
    name = links[0][0] if links else sources[0].file.name
    records = objects.from_vertices(name, list(items), list(items.values()), edges, directed=False)
    yield records._replace(notes=notes)


def _add_item(items: Items, key: str, label: object, year: object) -> None:
    if not key or key in items:
        fault = f"two items have the id {network.quote(key)}" if key else "an item has no id"
        raise LineError(f"{fault}. Give each item its own.")
    items[key] = {"label": label, "year": year}


def _read_json(name: str, text: str) -> tuple[Items, list[Link]]:
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name}, line {error.lineno}: the JSON is cut off or damaged ({error.msg}). "
            "Save it again from VOSviewer."
        ) from None
    except (RecursionError, ValueError):
        raise InputError(
            f"{name}: the JSON is nested too deeply or holds too long a number. "
            "Save it again from VOSviewer."
        ) from None
    items: Items = {}
    try:
        for row, item in enumerate(_objects(document, "items"), 1):
            scores = item["scores"] if isinstance(item.get("scores"), dict) else {}
            year = next((value for key, value in scores.items() if key.lower() == _YEAR), None)
            _add_item(items, _id(item.get("id", row)), item.get("label"), year)
        return items, [
            (name, None, _id(x.get("source_id")), _id(x.get("target_id")), x.get("strength"))
            for x in _objects(document, "links")
        ]
    except LineError as error:
        raise error.at(name) from None


def _objects(document: dict[str, Any], key: str) -> list[dict[str, Any]]:
    content = document.get("network")
    found = content.get(key, []) if isinstance(content, dict) else None
    if not isinstance(found, list) or not all(isinstance(entry, dict) for entry in found):
        raise LineError(f"network.{key} is not a list of objects. Save it again from VOSviewer.")
    return found


def _id(value: object) -> str:
    if not isinstance(value, str | int | float):
        raise LineError("an item or link lacks its id, source_id or target_id. Add it.")
    return re.sub(r"^(\d+)\.0$", r"\1", str(value).strip())  # VOSviewer's ids are whole numbers.


def _delimiter(line: str) -> str:
    return next((mark for mark in "\t;," if mark in line), " ")


def _find_map_header(lines: Iterable[str]) -> tuple[int, str] | None:
    """The index of the header line and its delimiter, if this is a map file."""
    filled = ((index, line) for index, line in enumerate(lines) if line.strip("\t;, "))
    for index, line in itertools.islice(filled, _TITLE_LINES):
        delimiter = _delimiter(line)
        names = {cell.strip('" ') for cell in line.lower().split(delimiter)} - {""}
        known = [name for name in names if _MAP_COLUMN.fullmatch(name)]
        if (
            names & {"id", "label"}
            and len(known) >= max(2, 0.75 * len(names))
            and "title" not in names
        ):
            return index, delimiter
    return None


def _rows(
    name: str, lines: list[str], delimiter: str, start: int = 0
) -> Iterator[tuple[int, list[str]]]:
    for line, cells in rows.rows(name, enumerate(lines[start:], start + 1), delimiter):
        if any(trimmed := [cell.strip() for cell in cells]):
            yield line, trimmed


def _read_map(name: str, lines: list[str], start: int, delimiter: str, note: Say) -> Items:
    table = _rows(name, lines, delimiter, start)
    header = [cell.lower() for cell in next(table)[1]]
    width = max(index for index, column in enumerate(header) if column) + 1
    items: Items = {}
    listed = list(table)
    if listed and _holds_totals(dict(zip(header, listed[-1][1], strict=False))):
        note(f"{name}, line {listed.pop()[0]} holds totals, and was skipped")
    for row, (line, cells) in enumerate(listed, 1):
        try:
            if len(cells) < width or any(cells[len(header) :]):
                raise LineError(
                    f"the row has {len(cells)} cells and the header {width}. "
                    "The file is cut off or damaged: save it again."
                )
            item = dict(zip(header, cells, strict=False))
            _add_item(
                items, _id(item.get("id", row)), item.get("label"), item.get(f"score<{_YEAR}>")
            )
        except LineError as error:
            raise error.at(name, line) from None
    return items


def _holds_totals(item: dict[str, str]) -> bool:
    """An item may be labelled "sum", but then it has an id, or else a position."""
    is_placed = "id" not in item and item.get("x") and item.get("cluster")
    return not is_placed and bool(columns.TOTAL.fullmatch(item.get("id") or item.get("label", "")))


def _read_network(name: str, lines: list[str]) -> list[Link]:
    delimiter = _delimiter(next(filter(str.strip, reversed(lines)), ""))
    links: list[Link] = []
    for line, cells in _rows(name, lines, delimiter):
        while not cells[-1]:
            cells.pop()
        if len(cells) == 1 and line <= _TITLE_LINES and not (links or cells[0].isdigit()):
            continue
        if len(cells) not in (2, 3):
            raise InputError(
                f"{name}, line {line}: expected two ids and perhaps a strength, not {len(cells)} "
                "cells. Save the network file again, in VOSviewer's sparse format."
            )
        links.append(
            (name, line, _id(cells[0]), _id(cells[1]), cells[2] if len(cells) == 3 else None)
        )
    return links
