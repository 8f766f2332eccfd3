"""Gives each reference string its target: an article of the input, or an outside work."""

import collections
import sys
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from fuzzyjax.data.pipeline.record_index import Outcome, RecordIndex
from fuzzyjax.data.readers.references import scopus, wos
from fuzzyjax.data.readers.references.works import DOI, Work, find_dois

_KEY_PARTS = 4


class Strings(NamedTuple):
    """The distinct reference strings, with the parser of each and the number of its uses."""

    texts: Sequence[str]
    parsers: Sequence[Callable[[str], Work]]
    uses: np.ndarray


class Matches(NamedTuple):
    """For each reference string: its article's id or outside key, its `Outcome`, its journal."""

    targets: list[str]
    outcomes: np.ndarray
    journals: np.ndarray


def match(ids: Sequence[str], index: RecordIndex, strings: Strings) -> Matches:
    """Resolves every string that is in use, in time linear in their number.

    Strings without a DOI are parsed first. Those with one then vote on what their keys mean, so
    that the millions of parsed strings need not be kept.
    """
    texts, parsers, uses = strings
    size, popularity = len(texts), _popularity(texts, uses)
    targets, outcomes = [""] * size, np.full(size, Outcome.OUTSIDE, np.int8)
    journals = np.full(size, "", object)
    outlines: dict[int, str] = {}
    has_both_styles = {wos.parse, scopus.parse} <= set(parsers)
    order = np.argsort([bool(DOI.search(text)) for text in texts], kind="stable")
    undecided: dict[int, str] = {}
    votes: dict[str, dict[str, int] | None] = {}
    for i in map(int, order[uses[order] > 0]):
        work = parsers[i](texts[i])
        journals[i] = sys.intern(work.journal)
        if found := index.find(work):
            targets[i], outcomes[i] = ids[found[0]], found[1]
        elif work.dois:
            targets[i] = "doi:" + max(work.dois, key=lambda doi: (popularity.get(doi, 0), doi))
        elif name := _id_key(work) or work.key or work.wording:
            undecided[i] = name
            votes.setdefault(name)
        else:
            outcomes[i] = Outcome.VAGUE
        for name in (_id_key(work), work.key, work.wording) if work.dois else ():
            if name in votes:
                tally = votes[name] = votes[name] or {}
                tally[targets[i]] = tally.get(targets[i], 0) + int(uses[i])
        if has_both_styles and work.outline and (parsers[i] is wos.parse or not work.key):
            outlines[i] = work.outline
    inside = set(ids)
    for i, name in undecided.items():
        targets[i] = _elect(name, votes[name] or {})
        outcomes[i] = Outcome.BY_KEY if targets[i] in inside else Outcome.OUTSIDE
    matches = Matches(targets, outcomes, journals)
    _join_styles(matches, outlines, strings)
    return matches


def _id_key(work: Work) -> str:
    return work.id and f"id:{work.id}"


def _join_styles(matches: Matches, outlines: dict[int, str], strings: Strings) -> None:
    """Gives an outside work that Scopus cites without a key the name it has in Web of Science.

    The two write a book or an article without pages too differently for anything but its outline
    to agree. The work that most of the references with that outline name is taken.
    """
    outside = [i for i in outlines if matches.outcomes[i] == Outcome.OUTSIDE]
    votes: dict[str, collections.Counter[str]] = collections.defaultdict(collections.Counter)
    for i in outside:
        if strings.parsers[i] is wos.parse:
            votes[outlines[i]][matches.targets[i]] += int(strings.uses[i])
    winners = {}
    for outline, tally in votes.items():
        ((target, count),) = tally.most_common(1)
        if 2 * count > tally.total():
            winners[outline] = target
    for i in outside:
        if strings.parsers[i] is scopus.parse and matches.targets[i].startswith("ref:"):
            matches.targets[i] = winners.get(outlines[i], matches.targets[i])


def _popularity(texts: Sequence[str], uses: np.ndarray) -> dict[str, int]:
    """How often each DOI in a list of several is cited. Such lists often hold a wrong one."""
    counts = {doi: 0 for text in texts if text.endswith("]") for doi in find_dois(text)}
    for text, count in zip(texts, uses.tolist(), strict=True) if counts else ():
        for doi in counts.keys() & find_dois(text):
            counts[doi] += count
    return counts


def _elect(name: str, votes: dict[str, int]) -> str:
    """The work behind a key or wording, by the DOIs that other references give for it.

    A key names one work, so the commonest wins. A wording can stand for several, such as two
    articles in one volume, so there the DOIs must agree.
    """
    if len(votes) == 1 or (votes and name.count("|") == _KEY_PARTS - 1):
        return max(sorted(votes), key=votes.__getitem__)
    return name if name.startswith("id:") else f"ref:{name}"
