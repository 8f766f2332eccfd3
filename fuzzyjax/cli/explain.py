"""Usage: fuzzyjax explain DIR ID

Says why an article of the result in DIR has each of its memberships: by which of its own terms, and
by which other articles. ID is the article's id in memberships.csv, or its DOI.
"""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from absl import flags

from fuzzyjax.analysis import explaining, roles
from fuzzyjax.analysis.lookup import names, shorten
from fuzzyjax.errors import InputError
from fuzzyjax.result import Result, load_result

_WIDTH = 100
_ROLES = {
    roles.CORE: "It fits its clusters",
    roles.BRIDGE: "It is a bridge: it fits two clusters",
    roles.OUTLIER: "It is an outlier: it fits no cluster well, so its memberships say little",
}


def define_flags(values: flags.FlagValues) -> None:
    """The command has no flags."""


def run(values: flags.FlagValues, paths: Sequence[str]) -> None:
    if len(paths) != 2:
        raise InputError("explain takes a result's folder and an article's id or DOI")
    result = load_result(paths[0])
    row = explaining.find(result.graph, paths[1])
    print(shorten(names(result.graph, np.array([row]))[0], 2 * _WIDTH))
    if not result.placed[row]:
        print(f"It is in no cluster: {result.unplaced[row]}.")
        return
    found = roles.roles(result)
    print(f"{_ROLES[found.role[row]]} (typicality {found.typicality[row]:.2f}; the median is 0.5).")
    for reason in result.explain(paths[1]).itertuples():
        print("", *_lines(result, reason), sep="\n")


def _lines(result: Result, reason: Any) -> list[str]:
    """One row of `Result.explain`, for people."""
    share = f"{reason.membership:.0%}" if reason.membership >= 0.005 else "Under 1%"
    lines = [shorten(f"{share} in cluster {reason.cluster}: {reason.label}", _WIDTH)]
    if reason.terms:
        lines.append(textwrap.fill(f"  its terms: {', '.join(reason.terms)}", _WIDTH))
    titles = names(result.graph, result.graph.ids.get_indexer(reason.neighbours))
    for relation, key, title in zip(reason.relations, reason.neighbours, titles, strict=True):
        named = key if title == str(key) else f"{shorten(title, 70)} ({key})"
        lines.append(f"  {shorten(f'{relation}: {named}', 2 * _WIDTH)}")
    return lines if len(lines) > 1 else [*lines, "  no single term or link speaks for it"]
