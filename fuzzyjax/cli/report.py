"""Usage: fuzzyjax report DIR [--labels=TABLE]

Writes the report and the tables of the result in DIR again, without a new fit.
"""

import json
import re
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from absl import flags

from fuzzyjax.analysis.clustering import level_widths, levels_of, replace
from fuzzyjax.analysis.lookup import shorten
from fuzzyjax.analysis.overview import labels_by_level
from fuzzyjax.cli import inputs
from fuzzyjax.data import options
from fuzzyjax.data.files import delimited, tables, workbooks
from fuzzyjax.data.files.decoding import File
from fuzzyjax.data.files.paths import checked
from fuzzyjax.errors import InputError
from fuzzyjax.report import folder, table_files
from fuzzyjax.result import Result, load_result

_MAX_LABEL_LENGTH = 500
# A spreadsheet may have turned 3 into 3.0.
_WHOLE_NUMBER = re.compile(r"(\d{1,9})(?:[.,]0*)?")


def define_flags(values: flags.FlagValues) -> None:
    flags.DEFINE_string(
        "labels",
        None,
        "A table with the columns cluster and label, such as an edited clusters.csv. With levels, "
        "add the column level; the default is the finest. An empty label brings back the default.",
        flag_values=values,
    )
    text = "The encoding of that table, such as cp1251. Default: detected."
    flags.DEFINE_string("encoding", None, text, flag_values=values)


def run(values: flags.FlagValues, paths: Sequence[str]) -> None:
    if len(paths) != 1:
        raise InputError("report takes one folder: the --out of `fuzzyjax cluster`")
    options.checked({"encoding": values.encoding})
    directory = Path(paths[0]).expanduser()
    with inputs.plain_warnings():
        result = load_result(directory)
        if values.labels is not None:
            path = Path(values.labels).expanduser()
            rows = _rows(path, values.encoding)
            result = _renamed(result, _labels(rows, path, level_widths(result)))
        result.save(directory, overwrite=True, source=_source(directory))
    for number, level in enumerate(result.hierarchy, 1):
        if named := sum(map(bool, level.names or ())):
            where = f" of level {number}" if len(result.hierarchy) > 1 else ""
            print(f"Clusters{where} with a label of your own: {named:,}")
    print(f"Open {directory / 'report.html'}")


def _labels(
    rows: list[dict[str, str]], path: Path, widths: list[int]
) -> dict[tuple[int, int], str]:
    """The label for each level and cluster that the table names, both counted from 0."""
    labels: dict[tuple[int, int], str] = {}
    for row in rows:
        level = _index(row.get("level") or str(len(widths)), len(widths), f"{path}: the level")
        cluster = _index(row["cluster"], widths[level], f"{path}: the cluster")
        label = row["label"]
        if label.startswith("'") and re.match(table_files.FORMULA, label[1:]):
            label = label[1:]  # clusters.csv puts an apostrophe before a formula.
        if len(label) > _MAX_LABEL_LENGTH:
            raise InputError(
                f"{path}: the label of cluster {cluster + 1} has {len(label):,} characters; "
                f"shorten it to {_MAX_LABEL_LENGTH}"
            )
        label = shorten(label, _MAX_LABEL_LENGTH)
        if labels.setdefault((level, cluster), label) != label:
            remedy = "keep one" if "level" in row or len(widths) == 1 else "add the column level"
            raise InputError(f"{path}: cluster {cluster + 1} has two labels; {remedy}")
    if not labels:
        raise InputError(f"{path} has no rows; give a cluster and a label a row")
    return labels


def _rows(path: Path, encoding: str | None) -> list[dict[str, str]]:
    """The rows that are not blank, as text by the names of their columns."""
    sheet = workbooks.sheets(File(checked(path), encoding, warnings.warn))[0]
    table = delimited.from_file(sheet, _is_header, None)
    names = [str(name).strip().lower() for name in table.names or ()]
    if not _is_header(names):
        raise InputError(f"{path} needs a first row that names one column cluster and one label")
    rows = []
    for columns, _ in table.read(range(table.width)):
        cells = [tables.as_text(x, table.name).fill_null("").to_pylist() for x in columns]
        rows += [dict(zip(names, row, strict=True)) for row in zip(*cells, strict=True) if any(row)]
    return rows


def _is_header(names: Sequence[str]) -> bool:
    names = [name.strip().lower() for name in names]
    return names.count("cluster") == names.count("label") == 1


def _index(cell: str, count: int, what: str) -> int:
    number = _WHOLE_NUMBER.fullmatch(cell.strip())
    if not number or not 1 <= int(number[1]) <= count:
        raise InputError(f"{what} {cell[:40]!r} does not exist; give a number from 1 to {count:,}")
    return int(number[1]) - 1


def _renamed(result: Result, labels: dict[tuple[int, int], str]) -> Result:
    """A label that the table leaves as it is does not become the user's own."""
    hierarchy = []
    for level, current in enumerate(labels_by_level(result)):
        known = levels_of(result)[level]
        names = list(known.names or [""] * len(current))
        for k, label in enumerate(current):
            if labels.get((level, k), label) != label:
                names[k] = labels[level, k]
        hierarchy.append(known._replace(names=tuple(names)))
    return replace(result, hierarchy=tuple(hierarchy))


def _source(directory: Path) -> dict[str, Any] | None:
    """Where the graph came from, which only summary.json records."""
    path = directory / folder.SUMMARY
    try:
        return json.loads(path.read_text(encoding="utf-8"))["source"]
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path} is damaged; copy it again, or cluster again") from None
