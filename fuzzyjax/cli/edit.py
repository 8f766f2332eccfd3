"""Usage: fuzzyjax edit DIR [--merge=2,5]... [--split=3]... --out=DIR2

Merges and splits clusters of the result in DIR, and saves that as a new result. No other
membership moves, and DIR is left as it is. All numbers are those of the report in DIR.
"""

import collections
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from absl import flags

from fuzzyjax.analysis.clustering import level_widths
from fuzzyjax.analysis.lookup import shorten
from fuzzyjax.analysis.overview import overview
from fuzzyjax.cli import inputs, own_labels
from fuzzyjax.cli.own_tables import index
from fuzzyjax.editing.merging import merge
from fuzzyjax.editing.splitting import split
from fuzzyjax.errors import InputError
from fuzzyjax.report import folder
from fuzzyjax.result import Result, load_result

_LISTED_CLUSTERS = 30
_LABEL_LENGTH = 60


def define_flags(values: flags.FlagValues) -> None:
    own: dict[str, Any] = {"flag_values": values}
    flags.DEFINE_multi_string("merge", [], "Clusters to join, such as 2,5. May be repeated.", **own)
    flags.DEFINE_multi_string("split", [], "A cluster to divide. May be repeated.", **own)
    text = "How many parts each --split makes. Default: chosen for each."
    flags.DEFINE_integer("parts", None, text, lower_bound=2, **own)
    text = "The level of these clusters, from 1 for the coarsest. Default: the finest."
    flags.DEFINE_string("level", None, text, **own)
    flags.DEFINE_string("out", None, "The folder for the new result.", **own)
    flags.DEFINE_bool("overwrite", False, "Replace an earlier result there.", **own)
    flags.DEFINE_bool("quiet", False, "Print only warnings and errors.", **own)


def run(values: flags.FlagValues, paths: Sequence[str]) -> None:
    if len(paths) != 1 or not values.out or not (values.merge or values.split):
        raise InputError(
            "edit takes a result's folder, --merge or --split, and --out; for example: "
            "fuzzyjax edit result --merge=2,5 --split=3 --out=edited"
        )
    if values.parts and not values.split:
        raise InputError("--parts says how to split; give --split too")
    directory, out = Path(paths[0]).expanduser(), Path(values.out).expanduser()
    if out.exists() and directory.exists() and out.samefile(directory):
        raise InputError(f"edit leaves {directory} as it is; give another folder as --out")
    folder.check_destination(out, values.overwrite)
    with inputs.plain_warnings():
        result = load_result(directory)
        widths = level_widths(result)
        level = index(values.level or str(len(widths)), len(widths), "the level")
        merges, splits = _chosen(values, widths[level])
        result = own_labels.relabelled(result, directory)
        # A merge may remove a coarser level, so the level is counted from the finest.
        result, origins = _edited(result, level - len(widths), merges, splits, values.parts)
        result.save(out, overwrite=values.overwrite, source=folder.summary(directory)["source"])
    if not values.quiet:
        print(f"{_describe(result, level - len(widths), origins)}\n\nOpen {out / 'report.html'}")


def _chosen(values: flags.FlagValues, width: int) -> tuple[list[list[int]], list[int]]:
    """Returns the groups of clusters to merge and the clusters to split, from 0."""
    merges, splits = (
        [[index(x, width, f"--{name}: the cluster") for x in text.split(",")] for text in texts]
        for name, texts in (("merge", values.merge), ("split", values.split))
    )
    counts = collections.Counter(k for group in merges + splits for k in group)
    if repeated := [k for k, count in counts.items() if count > 1]:
        raise InputError(
            f"cluster {repeated[0] + 1} is named twice; put all that belong together into one "
            "--merge, and to split a merged cluster, edit the new result"
        )
    if any(len(group) < 2 for group in merges):
        raise InputError("--merge needs two or more clusters, such as --merge=2,5")
    return merges, [k for group in splits for k in group]


def _edited(
    result: Result, depth: int, merges: list[list[int]], splits: list[int], parts: int | None
) -> tuple[Result, list[list[int]]]:
    """Returns the result after all edits, and for each cluster those that it came from.

    `depth` is the level, counted from -1 for the finest.
    """
    origins = [[k] for k in range(level_widths(result)[depth])]
    for cluster in splits:
        try:
            result = split(result, cluster, parts, level=len(level_widths(result)) + depth)
        except InputError as error:
            raise InputError(f"--split={cluster + 1}: {error}") from None
        origins += [[cluster]] * (level_widths(result)[depth] - len(origins))
    for group in merges:
        first, *others = sorted(origins.index([k]) for k in group)
        result = merge(result, [first, *others], level=len(level_widths(result)) + depth)
        origins = [x for k, x in enumerate(origins) if k not in others]
        origins[first] = sorted(group)
    return result, origins


def _describe(result: Result, depth: int, origins: list[list[int]]) -> str:
    """Returns a table of the clusters with their earlier numbers. Of many, only the edited."""
    clusters = overview(result).levels[depth].clusters
    counts = collections.Counter(x[0] for x in origins)
    lines = [f"  cluster  {'was':>9}    articles  label"]
    for number, (cluster, origin) in enumerate(zip(clusters, origins, strict=True), 1):
        is_edited = len(origin) > 1 or counts[origin[0]] > 1
        if is_edited or len(clusters) <= _LISTED_CLUSTERS:
            was = "in " * (counts[origin[0]] > 1) + "+".join(str(k + 1) for k in origin)
            caution = f" ({cluster.caution})" if is_edited and cluster.caution else ""
            label = shorten(cluster.label.text, _LABEL_LENGTH)
            lines.append(f"  {number:7}  {was:>9}  {cluster.size:10,}  {label}{caution}")
    return "\n".join(lines)
