"""Reads the small tables that users write about a result: their labels, and a thesaurus."""

import re
import warnings
from collections.abc import Sequence
from pathlib import Path

from fuzzyjax.analysis import thesaurus
from fuzzyjax.analysis.lookup import shorten
from fuzzyjax.data.files import containers, delimited, tables
from fuzzyjax.data.files.decoding import File
from fuzzyjax.data.files.layout import plain
from fuzzyjax.data.files.paths import checked
from fuzzyjax.errors import InputError
from fuzzyjax.report import table_files

# The label of each level and cluster, both counted from 0.
Labels = dict[tuple[int, int], str]

_MAX_LABEL_LENGTH = 500
_MAX_THESAURUS_BYTES = 16 << 20
# A spreadsheet may have turned 3 into 3.0.
_WHOLE_NUMBER = re.compile(r"(\d{1,9})(?:[.,]0*)?")


def read_labels(path: Path, encoding: str | None, widths: list[int]) -> Labels:
    """Returns the labels that the table gives, for levels of these numbers of clusters."""
    labels: Labels = {}
    for row in _rows(_sheet(path, encoding), "cluster", "label"):
        level = index(row.get("level") or str(len(widths)), len(widths), f"{path}: the level")
        cluster = index(row["cluster"], widths[level], f"{path}: the cluster")
        label = _text(row["label"], f"{path}: the label of cluster {cluster + 1}")
        if labels.setdefault((level, cluster), label) != label:
            remedy = "keep one" if "level" in row or len(widths) == 1 else "add the column level"
            raise InputError(f"{path}: cluster {cluster + 1} has two labels; {remedy}")
    if not labels:
        raise InputError(f"{path} has no rows; give a cluster and a label a row")
    return labels


def read_thesaurus(path: Path, encoding: str | None) -> dict[str, str]:
    """Returns the replacement of each label of a VOSviewer thesaurus, with "" for one to drop."""
    sheet = _sheet(path, encoding)
    lines = sheet.text(_MAX_THESAURUS_BYTES).splitlines()
    if lines and "\t" in lines[0]:
        # Editors trim the tab from the end of a line that drops a term.
        padded = "".join(line + ("\n" if "\t" in line else "\t\n") for line in lines)
        sheet = File(sheet.path, None, sheet.warn, sheet.name, padded.encode())
    pairs = []
    for row in _rows(sheet, "label", "replace by"):
        label = _text(row["label"], f"{path}: a label")
        replacement = _text(row["replaceby"], f"{path}: the replacement of {label!r}")
        if not label:
            raise InputError(f"{path}: a row has no label to replace by {replacement!r}; give one")
        pairs.append((label, replacement))
    try:
        return thesaurus.resolved(pairs) if pairs else {}
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def index(cell: str, count: int, what: str) -> int:
    """Returns from 0 the number that `cell` gives from 1 to `count`. `what` begins the error."""
    number = _WHOLE_NUMBER.fullmatch(cell.strip())
    if not number or not 1 <= int(number[1]) <= count:
        raise InputError(f"{what} {cell[:40]!r} does not exist; give a number from 1 to {count:,}")
    return int(number[1]) - 1


def _sheet(path: Path, encoding: str | None) -> File:
    """Returns the table in the file; of a workbook, the first sheet."""
    return containers.parts(File(checked(path), encoding, warnings.warn))[0]


def _rows(sheet: File, first: str, second: str) -> list[dict[str, str]]:
    """Returns the rows that are not blank, by `plain` names. The two columns must be there."""

    def is_header(names: Sequence[str]) -> bool:
        names = [plain(name) for name in names]
        return names.count(plain(first)) == names.count(plain(second)) == 1

    table = delimited.from_file(sheet, is_header, None)
    names = [plain(name) for name in table.names or ()]
    if not is_header(names):
        raise InputError(
            f"{sheet.name} needs a first row that names one column {first} and one {second}"
        )
    rows = []
    for columns, _ in table.read(range(table.width)):
        cells = [tables.as_text(x, table.name).fill_null("").to_pylist() for x in columns]
        rows += [dict(zip(names, row, strict=True)) for row in zip(*cells, strict=True) if any(row)]
    return rows


def _text(cell: str, what: str) -> str:
    """Returns a cell as one line, without the apostrophe that our tables put before a formula."""
    if cell.startswith("'") and re.match(table_files.FORMULA, cell[1:]):
        cell = cell[1:]
    if len(cell) > _MAX_LABEL_LENGTH:
        raise InputError(f"{what} has {len(cell):,} characters; shorten it to {_MAX_LABEL_LENGTH}")
    return shorten(cell, _MAX_LABEL_LENGTH)
