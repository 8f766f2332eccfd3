"""The multilevel start: hard clusters for the descent to soften, and reruns that test them.

    articles --coarsen--> cells --search the resolution--> a first cut
                            |--rerun, with resampled links--> the reruns
                            |--weight links by how often runs kept them, search again--> consensus
    articles <--refine------'

Small graphs skip the coarsening, and large ones the consensus. A few clusters of a small graph are
then regrouped by long walks, and so are the reruns, which would otherwise test another method.
"""

import functools
from typing import NamedTuple

import numpy as np

from fuzzyjax.graph.compiled import in_threads
from fuzzyjax.starts import regrouping, resolution
from fuzzyjax.starts.evidence import densities, merged
from fuzzyjax.starts.journal import Journal
from fuzzyjax.starts.louvain import local_moves, louvain, refined
from fuzzyjax.starts.network import (
    Network,
    contracted,
    grouped,
    lifted,
    resampled,
    reweighted,
    sums_by,
)
from fuzzyjax.starts.resolution import Cut, Trial

# Coarsening ends at this many entries, or before most articles are in cells so large that this many
# make a cluster, or when a level has this share of the last one's nodes.
_FEW_ENTRIES, _CELLS_PER_CLUSTER, _STALLED = 500_000, 4, 0.9
# A large network starts at no lower resolution than this. Below it one cluster tends to swallow
# all, which wastes a costly run.
_LEAST_IF_LARGE = 0.5
# Reruns read about this many entries in all. So do the further runs of the consensus.
_RERUN_ENTRIES, _MOST_RERUNS, _MOST_FURTHER_RUNS = 4_000_000, 8, 16
# A rerun with far too many clusters is merged down. One with far too few, which would match any
# large cluster, is tried again at higher resolutions.
_FAR_TOO_MANY, _FAR_TOO_FEW, _RERUN_TRIALS, _RERUN_GROWTH = 1.2, 0.5, 4, 1.2
# The further runs are at resolutions between these multiples of the first cut's.
_CONSENSUS_RESOLUTIONS = (0.25, 1.2)
# What remains of a link that no run kept inside a cluster.
_CONSENSUS_FLOOR = 0.05
# Clusters are regrouped from about this many parts each, and at least so many in all.
_PARTS_PER_CLUSTER, _LEAST_PARTS = 3, 24


class Start(NamedTuple):
    """What the multilevel runs found.

    Attributes:
      labels: For each node, one of exactly the clusters wanted.
      cells: For each node, its cell. It is empty if the nodes are the cells.
      reruns: [runs, cells], the clusters that other seeds find on resampled links.
      pieces: For each node, a small tight group that it is in. It may be empty likewise.
      seed: That of the runs.
    """

    labels: np.ndarray
    cells: np.ndarray
    reruns: np.ndarray
    pieces: np.ndarray
    seed: int


def multilevel_start(articles: Network, count: int, journal: Journal) -> Start:
    """`count` clusters of the articles, none of them empty."""
    start = modularity_start(articles, count, journal)
    if not regrouping.is_affordable(articles, count):
        return start
    sample = functools.partial(regrouping.sampled_walks, articles, start.labels)
    walks = journal.step("walks", sample)

    def regrouped(labels: np.ndarray, rng: np.random.Generator, shake: bool = False) -> np.ndarray:
        at_resolution = resolution.first_guess(max(_LEAST_PARTS, _PARTS_PER_CLUSTER * count))
        parts = louvain(resampled(articles, rng) if shake else articles, at_resolution, rng)
        return regrouping.regrouped(articles, walks, labels, parts)

    def regrouped_reruns(rng: np.random.Generator) -> np.ndarray:
        jobs = zip(start.reruns, rng.spawn(len(start.reruns)), strict=True)
        return np.stack(in_threads(lambda job: regrouped(job[0], job[1], shake=True), jobs))

    labels = journal.step("regrouped", functools.partial(regrouped, start.labels))
    return start._replace(labels=labels, reruns=journal.step("regrouped reruns", regrouped_reruns))


def modularity_start(nodes: Network, count: int, journal: Journal) -> Start:
    """`count` clusters of any network's nodes, none of them empty, without the regrouping."""
    network, cells, first = _coarsened(nodes, count, journal)
    found = resolution.cut(network, count, first, journal, "trial")
    runs = _affordable(network, _MOST_RERUNS)
    rerun = functools.partial(_reruns, network, found.trial.resolution, count, runs)
    reruns = journal.step("reruns", rerun)
    if not network.is_large:
        found = _consensus(network, count, found, reruns, journal)
    if not len(cells):
        pieces = found.trial.labels if nodes.is_large else cells
        return Start(found.labels, cells, reruns, pieces, journal.seed)
    refine = functools.partial(
        refined,
        nodes,
        lifted(found.labels, cells),
        _fitting_resolution(contracted(network, found.labels)),
        keep_clusters=True,
    )
    pieces = lifted(found.trial.labels, cells) if nodes.is_large else cells
    return Start(journal.step("refined", refine), cells, reruns, pieces, journal.seed)


def _coarsened(nodes: Network, count: int, journal: Journal) -> tuple[Network, np.ndarray, Trial]:
    """The network of cells, the cell of each node, and a first trial on the cells.

    Cells are far smaller than clusters, and are the same for every seed: chance in them would only
    blur the borders that all later runs share.
    """
    network, cells, guess = nodes, np.zeros(0, np.int32), resolution.first_guess(count)
    if nodes.is_large:
        guess = max(guess, _LEAST_IF_LARGE)
    while network.num_entries > _FEW_ENTRIES:
        moves = functools.partial(local_moves, network, guess, briefly=True)
        labels = journal.unseeded().step(f"level of {network.num_nodes}", moves)
        sizes = sums_by(labels, network.sizes)
        in_large_cells = sizes[sizes * _CELLS_PER_CLUSTER * count > sizes.sum()].sum()
        too_coarse = 2 * in_large_cells > sizes.sum() or len(sizes) < 2 * count
        if too_coarse or len(sizes) > _STALLED * network.num_nodes:
            break
        network, cells = grouped(network, labels), lifted(labels, cells) if len(cells) else labels
    # On a large network, the moves that gave no cells are too costly to throw away.
    first_level = labels if network.is_large else None
    run = functools.partial(louvain, network, guess, first_level=first_level)
    return network, cells, Trial(guess, journal.step("first trial", run))


def _reruns(
    network: Network, at_resolution: float, count: int, runs: int, rng: np.random.Generator
) -> np.ndarray:
    def rerun(rng: np.random.Generator) -> np.ndarray:
        shaken = resampled(network, rng)
        for attempt in range(_RERUN_TRIALS):
            labels = louvain(shaken, at_resolution * _RERUN_GROWTH**attempt, rng)
            if resolution.without_crumbs(network, labels, count) > _FAR_TOO_FEW * count:
                break
        if labels.max() + 1 > _FAR_TOO_MANY * count:
            return lifted(merged(contracted(network, labels), count, crumbs_first=True), labels)
        return labels

    return np.stack(in_threads(rerun, rng.spawn(runs)))


def _consensus(
    network: Network, count: int, found: Cut, reruns: np.ndarray, journal: Journal
) -> Cut:
    """The cut of a network whose links weigh as often as runs kept them inside a cluster.

    This is ensemble clustering for graphs (Poulin and Théberge 2019), with whole runs.
    """
    centre, pairs = found.trial.resolution, network.pairs()
    num_further = _affordable(network, _MOST_FURTHER_RUNS)
    resolutions = centre * np.geomspace(*_CONSENSUS_RESOLUTIONS, num_further)

    def further_runs(rng: np.random.Generator) -> np.ndarray:
        jobs = zip(resolutions, rng.spawn(len(resolutions)), strict=True)
        return np.stack(in_threads(lambda job: louvain(network, *job), jobs))

    runs = [found.labels, *reruns, *journal.step("further runs", further_runs)]
    kept = np.zeros(pairs.nnz, np.float32)
    for labels in runs:
        kept += labels[pairs.row] == labels[pairs.col]
    agreed = reweighted(network, _CONSENSUS_FLOOR + (1 - _CONSENSUS_FLOOR) * kept / len(runs))
    first = Trial(centre, journal.step("consensus", functools.partial(louvain, agreed, centre)))
    return resolution.cut(agreed, count, first, journal, "consensus", judged_on=network)


def _affordable(network: Network, most: int) -> int:
    """How many runs on this network are worth their time."""
    return int(np.clip(_RERUN_ENTRIES // max(network.num_entries, 1), 1, most))


def _fitting_resolution(clusters: Network) -> float:
    """The resolution at which modularity is the likelihood of these clusters (Newman 2016)."""
    within, between = np.maximum(densities(clusters), 1e-9)
    return float(within if within <= between else (within - between) / np.log(within / between))
