"""An experiment's tables, printed as they arrive and kept in its output folder."""

import importlib.metadata
import json
import os
import platform
from pathlib import Path
from typing import Any

import psutil

from fuzzyjax.errors import InputError
from fuzzyjax.json_values import plain

Row = dict[str, Any]


class Record:
    """Rewrites results.md and results.json after each addition, so a cut-off run keeps them."""

    def __init__(self, out: Path) -> None:
        self._out = out
        self._text: list[str] = []
        self._values: dict[str, Any] = {"notes": [], "tables": {}}
        self.note(
            f"{os.cpu_count()} {platform.machine()} cores, "
            f"{psutil.virtual_memory().total / 2**30:.0f} GiB, "
            f"JAX {importlib.metadata.version('jax')}."
        )

    def note(self, text: str) -> None:
        self._values["notes"].append(text)
        self._add(text)

    def table(self, title: str, rows: list[Row]) -> None:
        """Adds a table, if it has rows. Their keys are its columns; a missing one is left empty."""
        if not rows:
            return
        self._values["tables"][title] = rows
        columns = list(dict.fromkeys(name for row in rows for name in row))
        cells = [columns, *([_cell(row.get(name)) for name in columns] for row in rows)]
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        cells.insert(1, ["-" * width for width in widths])
        lines = ("| " + " | ".join(map(str.ljust, row, widths)) + " |" for row in cells)
        self._add("\n".join([f"## {title}", "", *lines]))

    def _add(self, text: str) -> None:
        print(text, end="\n\n", flush=True)
        self._text.append(text)
        (self._out / "results.md").write_text("\n\n".join(self._text) + "\n", encoding="utf-8")
        (self._out / "results.json").write_text(json.dumps(plain(self._values), indent=2) + "\n")


def whole_numbers(flag: str, items: list[str]) -> list[int]:
    """The value of a flag that lists numbers of clusters."""
    if not items or not all(item.strip().isdecimal() for item in items):
        raise InputError(f"{flag} is {','.join(items)!r}; give whole numbers, with commas between")
    return [int(item) for item in items]


def _cell(value: Any) -> str:
    value = plain(value)
    if isinstance(value, float):
        return f"{value:,.1f}" if abs(value) >= 100 else f"{value:.3g}"
    return f"{value:,}" if type(value) is int else "" if value is None else str(value)
