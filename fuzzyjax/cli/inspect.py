"""Usage: fuzzyjax inspect INPUT... [--json]

Shows what was read, merged, matched and dropped. INPUT is files, folders, or the word demo.
"""

import json
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from absl import flags

from fuzzyjax.cli import inputs
from fuzzyjax.data.load import load
from fuzzyjax.graph.graph import Graph

_LONGEST_NOTE = 2000
_SECTIONS = {"reading": "While reading", "articles": "Articles", "references": "References"}


def define_flags(values: flags.FlagValues) -> None:
    flags.DEFINE_bool("json", False, "Print one JSON object.", flag_values=values)
    inputs.define_flags(values)


def run(values: flags.FlagValues, paths: Sequence[str]) -> None:
    with inputs.plain_warnings():
        graph = load(inputs.required("inspect", paths), **inputs.options(values))
    print(json.dumps(facts(graph), indent=2) if values.json else describe(graph))


def facts(graph: Graph) -> dict[str, Any]:
    """The size and shape of a graph, with the account of how it was read."""
    sizes = np.bincount(graph.components)
    return {
        "nodes": graph.num_nodes,
        "edges": graph.num_edges,
        "similarity": graph.similarity,
        "weighted": graph.links.values is not None or graph.factor is not None,
        "linked": int(sizes[sizes > 1].sum()),
        "components": int(np.count_nonzero(sizes > 1)),
        "largest_component": int(sizes.max()),
        "fields": {
            name: int(column.count())
            for name, column in graph.articles.items()
            if name != "excluded"
        },
        "fingerprint": graph.fingerprint,
        **graph.account,
    }


def describe(graph: Graph) -> str:
    """`facts` for people."""
    found = facts(graph)
    lines = [f"{found['nodes']:,} articles and {found['edges']:,} links ({found['format']})"]
    similar = {
        "articles like some other": found["linked"],
        "groups of them that are connected": found["components"],
        "articles in the largest": found["largest_component"],
    }
    sections = {title: found.get(key) for key, title in _SECTIONS.items()}
    sections["Articles with"] = found["fields"]
    sections[f"Similarity: {graph.similarity}"] = similar
    for title, counts in sections.items():
        if counts:
            lines += ["", title, *(f"{count:>15,}  {what}" for what, count in counts.items())]
    if found.get("notes"):
        lines += ["", "Notes", *map(_wrapped, found["notes"])]
    return "\n".join(lines)


def _wrapped(note: str) -> str:
    shown = note if len(note) <= _LONGEST_NOTE else f"{note[:_LONGEST_NOTE]}..."
    return textwrap.fill(
        shown,
        100,
        initial_indent="  ",
        subsequent_indent="    ",
        break_long_words=False,
        break_on_hyphens=False,
    )
