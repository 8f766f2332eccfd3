"""Usage: fuzzyjax place DIR INPUT... --out=DIR2

Gives new articles memberships in the clusters of the result in DIR, by their links or else their
text. INPUT holds the earlier articles and the new ones. The earlier memberships, and the clusters'
numbers and labels, stay as they are. The similarity is the result's, unless a flag says otherwise.
"""

import contextlib
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from absl import flags

from fuzzyjax.analysis.overview import labels_by_level
from fuzzyjax.cli import inputs
from fuzzyjax.data.files.paths import locate
from fuzzyjax.data.load import load
from fuzzyjax.errors import InputError
from fuzzyjax.graph import stored
from fuzzyjax.placing.place import place
from fuzzyjax.report import folder
from fuzzyjax.result import Result, load_result

_LISTED_CLUSTERS = 20


def define_flags(values: flags.FlagValues) -> None:
    own: dict[str, Any] = {"flag_values": values}
    flags.DEFINE_string("out", None, "The folder for the new result.", **own)
    flags.DEFINE_bool("overwrite", False, "Replace an earlier result there.", **own)
    flags.DEFINE_bool("place_by_text", True, "Use text where links place no article.", **own)
    flags.DEFINE_bool("quiet", False, "Print only warnings and errors.", **own)
    inputs.define_flags(values)


def run(values: flags.FlagValues, paths: Sequence[str]) -> None:
    if len(paths) < 2 or not values.out:
        raise InputError(
            "place takes a result's folder, then the earlier and the new articles, and --out; "
            "for example: fuzzyjax place result old.txt new.txt --out=updated"
        )
    earlier, out = Path(paths[0]).expanduser(), Path(values.out).expanduser()
    folder.check_destination(out, values.overwrite)
    result = load_result(earlier)
    options = _inherited_options(earlier, result, paths[1:]) | inputs.options(values)
    given = [x if x == "demo" else str(Path(x).expanduser().absolute()) for x in paths[1:]]
    source = {"inputs": given, "options": options}
    with inputs.plain_warnings():
        graph = load(paths[1:], **options)
        placed = place(result, graph, place_by_text=values.place_by_text)
        placed.save(out, overwrite=values.overwrite, source=source)
    if not values.quiet:
        print(f"{_describe(placed)}\n\nOpen {out / 'report.html'}")


def _inherited_options(directory: Path, result: Result, given: Sequence[str]) -> dict[str, Any]:
    """The similarity and the text model of the earlier run. A prepared graph has its own."""
    if stored.find([locate(path) for path in given]):
        return {}
    inherited = {"similarity": result.graph.similarity}
    # A result that was saved from Python has no source.
    with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
        summary = json.loads((directory / folder.SUMMARY).read_text(encoding="utf-8"))
        inherited["text_model"] = summary["source"]["options"]["text_model"]
    return inherited


def _describe(result: Result) -> str:
    """How many articles were placed, and a table of the clusters that gained most."""
    counts, labels = result.options["placement"], labels_by_level(result)[-1]
    before, added = counts["before"], counts["added"]
    lines = [
        f"{counts['new']:,} new articles: {counts['by_links']:,} placed by links, "
        f"{counts['by_text']:,} by text, and {counts['fit_none']:,} fit no cluster."
    ]
    if counts["excluded"]:
        lines.append(f"Cleaning removed {counts['excluded']:,} of the new articles.")
    if counts["fit_none"]:
        lines.append("If those are many, they may be a new topic: cluster all articles again.")
    listed = sorted(sorted(range(len(added)), key=lambda k: -added[k])[:_LISTED_CLUSTERS])
    lines += ["", f"{'Cluster':>7} {'Before':>10} {'Added':>10} {'Growth':>7}  Label"]
    for k in listed:
        growth = f"{added[k] / before[k]:.0%}" if before[k] else ""
        lines.append(f"{k + 1:>7} {before[k]:>10,} {added[k]:>10,} {growth:>7}  {labels[k]}")
    if len(added) > len(listed):
        lines.append(f"These gained most. {folder.SUMMARY} has all {len(added):,} clusters.")
    return "\n".join(lines)
