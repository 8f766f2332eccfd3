"""The multilevel start alone, with each of its steps switched off in turn."""

import dataclasses
import itertools
import math
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import fuzzyjax
from experiments import agreement, labelled, nesting, sweep
from experiments.hybrid import corpora
from experiments.record import Record, Row
from fuzzyjax import Graph, measures
from fuzzyjax.data import synthetic
from fuzzyjax.models import unplaced
from fuzzyjax.starts.articles import article_network
from fuzzyjax.starts.journal import Journal
from fuzzyjax.starts.multilevel import multilevel_start
from fuzzyjax.starts.settings import DEFAULTS, Settings

_NEVER = 1 << 62
# The changes to the settings that switch off each step: of every graph, and of larger ones only.
STEPS: dict[str, dict[str, Any]] = {
    "default": {},
    "no evening of weights": {"uneven_weights": (math.inf, math.inf)},
    "no moves on the way down": {"moves_down": False},
    "no search": {"trials": 1},
    "no rule for crumbs": {"crumb": 0.0},
    "no second cut": {"most_recut": 0},
    "no consensus": {"consensus": False},
}
LARGER_STEPS: dict[str, dict[str, Any]] = {
    "default": {},
    "no cells": {"small_entries": _NEVER},
    "cells from one run": {"cell_runs": 1},
    "no refining": {"refine": False},
    "a core at any size": {"huge_entries": 2_000_000},
}
_NESTED_NODES, _NESTED_DEGREE, _TOPIC_NODES = 500_000, 40, 2000


class Case(NamedTuple):
    """A graph, its number of clusters, and the true cluster of each article, or -1."""

    name: str
    graph: Graph
    num_clusters: int
    truth: np.ndarray


class Score(NamedTuple):
    """Means over runs: the NMI with the truth and between runs, and the start's CPU seconds."""

    nmi: float
    agreement: float
    seconds: float


def run(
    out: Path, *, graphs: str, corpora: str, blocks: int, dense: int, scale: float, seeds: int
) -> None:
    if seeds < 2:
        raise fuzzyjax.InputError(f"seeds is {seeds}; give 2 or more, so that runs can be compared")
    record = Record(out)
    record.note(f"The start alone, with the true number of clusters. Means of {seeds} runs.")
    known = list(labelled.from_folder(Path(graphs))) if graphs else []
    real = [_case(x) for x in known if x.kind == "partition"]
    larger = [case for case in real if case.graph.num_entries > DEFAULTS.small_entries]
    suites = {
        "real": ([x for x in real if x.graph.num_entries <= DEFAULTS.small_entries], seeds),
        "hybrid": (list(_hybrid(Path(corpora))) if corpora else [], seeds),
        "generated, noisy": (list(_noisy(scale)), seeds),
        "generated, unequal": ([_unequal(seed) for seed in range(blocks)], 1),
        "generated, weighted": ([_weighted(name) for name in synthetic.WEIGHTINGS], 1),
    }
    record.table("Steps of every start", [_row(name, x, suites) for name, x in STEPS.items()])
    suites = {case.name: ([case], seeds) for case in larger}
    suites["generated, nested"] = [_nested(scale)], 1
    record.table("Steps on larger graphs", [_row(*step, suites) for step in LARGER_STEPS.items()])
    rows = [nesting.row(x.name, [x], seeds) for x in known if x.kind == "cover"]
    rows += [nesting.row(name, cases, 1) for name, cases in nesting.generated(dense) if cases]
    record.table("Nesting: the overlapping NMI of whole fits", rows)


def score(case: Case, settings: Settings, seeds: int) -> Score:
    """Runs the start `seeds` times. Several runs each get their own order of the rows."""
    found, seconds, known = [], 0.0, case.truth >= 0
    for seed in range(seeds):
        order = np.random.default_rng(seed).permutation(len(known))
        graph = agreement.reordered(case.graph, order) if seeds > 1 else case.graph
        present, began = unplaced.reasons(graph, case.num_clusters).codes < 0, time.process_time()
        articles = article_network(graph, present, settings)
        labels = multilevel_start(articles, case.num_clusters, Journal(seed, {})).labels + 1
        seconds += time.process_time() - began
        found.append(labels[np.argsort(order)] if seeds > 1 else labels)
    between = [measures.nmi(*pair) for pair in itertools.combinations(found, 2)] or [math.nan]
    nmi = np.mean([measures.nmi(labels[known], case.truth[known]) for labels in found])
    return Score(float(nmi), float(np.mean(between)), seconds / seeds)


def _row(name: str, changes: dict[str, Any], suites: dict[str, tuple[list[Case], int]]) -> Row:
    """Returns the mean scores of each suite of cases under the changed settings."""
    row: Row = {"start": name}
    for suite, (cases, seeds) in suites.items():
        if scores := [score(case, DEFAULTS._replace(**changes), seeds) for case in cases]:
            nmi, between, seconds = np.mean(scores, axis=0)
            row |= {f"{suite}: NMI": nmi, f"{suite}: CPU s": seconds}
            row |= {f"{suite}: agreement": between} if seeds > 1 else {}
    return row


def _case(known: labelled.Labelled) -> Case:
    truth = np.where(known.truth.any(axis=1), known.truth.argmax(axis=1), -1)
    return Case(known.name, fuzzyjax.load(known.matrix), known.num_clusters, truth)


def _noisy(scale: float) -> Iterator[Case]:
    return (_case(known) for known in labelled.planted(scale) if known.kind == "partition")


def _hybrid(folder: Path) -> Iterator[Case]:
    """Yields each labelled corpus's hybrid graph, to be cut into as many clusters as labels."""
    for corpus in corpora.from_folder(folder, []):
        if len(corpus.labels):
            graph = corpus.graph(similarity="hybrid")
            known, truth = corpora.Truth.of(corpus, graph), np.full(graph.num_nodes, -1)
            truth[known.rows] = known.first
            bare = dataclasses.replace(graph, articles=None)
            yield Case(corpus.name, bare, known.held.shape[1], truth)


def _unequal(seed: int) -> Case:
    drawn = sweep.draw(seed)
    matrix, truth = sweep.graph_of(drawn)
    return Case(str(seed), fuzzyjax.load(matrix), len(drawn.sizes), truth)


def _weighted(weighting: str) -> Case:
    matrix, truth = synthetic.weighted_blocks(weighting)
    return Case(weighting, fuzzyjax.load(matrix), 10, truth)


def _nested(scale: float) -> Case:
    """Returns topics like those of the scale benchmark."""
    size = max(round(scale * _NESTED_NODES), 4 * _TOPIC_NODES)
    count = size // _TOPIC_NODES
    edges, truth = synthetic.nested_edges(
        size, size * _NESTED_DEGREE // 2, [max(2, count // 15), count]
    )
    return Case("nested", fuzzyjax.load(synthetic.adjacency_of(edges, size)), count, truth[:, 1])
