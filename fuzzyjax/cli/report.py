"""Usage: fuzzyjax report DIR [--labels=TABLE] [--thesaurus=TABLE]

Writes the report and the tables of the result in DIR again, without a new fit. Labels that you
changed in DIR/clusters.csv are used, and a copy is kept of every file that you edited.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from absl import flags

from fuzzyjax.analysis.clustering import replace
from fuzzyjax.cli import inputs, own_labels, own_tables
from fuzzyjax.data import options
from fuzzyjax.errors import InputError
from fuzzyjax.report import folder, user_edits
from fuzzyjax.result import Result, load_result


def define_flags(values: flags.FlagValues) -> None:
    own: dict[str, Any] = {"flag_values": values}
    flags.DEFINE_string(
        "labels",
        None,
        "A table with the columns cluster and label, such as an edited clusters.csv. With levels, "
        "add the column level; the default is the finest. An empty label brings back the default.",
        **own,
    )
    flags.DEFINE_string(
        "thesaurus",
        None,
        'A table with the columns "label" and "replace by", as for VOSviewer. It joins spellings '
        "of names and terms, and drops those with no replacement. It stays with the result until "
        "you give another.",
        **own,
    )
    text = "The encoding of those tables, such as cp1251. Default: detected."
    flags.DEFINE_string("encoding", None, text, **own)


def run(values: flags.FlagValues, paths: Sequence[str]) -> None:
    if len(paths) != 1:
        raise InputError("report takes one folder: the --out of `fuzzyjax cluster`")
    options.checked({"encoding": values.encoding})
    directory = Path(paths[0]).expanduser()
    with inputs.plain_warnings():
        result, source = load_result(directory), folder.summary(directory)["source"]
        table = None if values.labels is None else Path(values.labels).expanduser()
        result = own_labels.relabelled(result, directory, table, values.encoding)
        if values.thesaurus is not None:
            path = Path(values.thesaurus).expanduser()
            thesaurus = own_tables.read_thesaurus(path, values.encoding)
            result = replace(result, options=result.options | {"thesaurus": thesaurus})
        for note in user_edits.keep_copies(directory):
            print(note)
        result.save(directory, overwrite=True, source=source)
    _print_own_words(result)
    print(f"Open {directory / 'report.html'}")


def _print_own_words(result: Result) -> None:
    for number, level in enumerate(result.hierarchy, 1):
        if named := sum(map(bool, level.names or ())):
            where = f" of level {number}" if len(result.hierarchy) > 1 else ""
            print(f"Clusters{where} with a label of your own: {named:,}")
    if thesaurus := result.options.get("thesaurus"):
        print(f"Names and terms in your thesaurus: {len(thesaurus):,}")
