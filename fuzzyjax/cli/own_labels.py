"""Gives a saved result the labels that its user chose, in a table or in its own clusters.csv."""

import warnings
from pathlib import Path

from fuzzyjax.analysis.clustering import level_widths, levels_of, replace
from fuzzyjax.analysis.overview import labels_by_level
from fuzzyjax.cli import own_tables
from fuzzyjax.cli.own_tables import Labels
from fuzzyjax.errors import ClusteringWarning, InputError
from fuzzyjax.report import folder, user_edits
from fuzzyjax.result import Result


def relabelled(
    result: Result, directory: Path, table: Path | None = None, encoding: str | None = None
) -> Result:
    """Returns `result` with the labels changed in its folder's clusters.csv, and then in `table`.

    A label that a table leaves as it is does not become the user's own.
    """
    changed: Labels = {}
    if folder.CLUSTERS in (user_edits.edited_files(directory, [folder.CLUSTERS]) or ()):
        try:
            changed = _changes(result, directory / folder.CLUSTERS, encoding)
        except InputError as error:
            warnings.warn(f"no label was taken from {error}", ClusteringWarning, stacklevel=2)
    if table is not None:
        changed |= _changes(result, table, encoding)
    if not changed:
        return result
    hierarchy = []
    for level, (known, width) in enumerate(
        zip(levels_of(result), level_widths(result), strict=True)
    ):
        names = enumerate(known.names or [""] * width)
        hierarchy.append(known._replace(names=tuple(changed.get((level, k), x) for k, x in names)))
    return replace(result, hierarchy=tuple(hierarchy))


def _changes(result: Result, path: Path, encoding: str | None) -> Labels:
    """Returns the labels of the table that differ from those of the result."""
    given = own_tables.read_labels(path, encoding, level_widths(result))
    current = labels_by_level(result)
    return {(level, k): x for (level, k), x in given.items() if x != current[level][k]}
