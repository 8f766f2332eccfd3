"""The multilevel start: hard clusters for the descent to soften, and reruns that test them.

    articles --coarsen--> cells --search the resolution--> a first cut
                            |--run again, on resampled links--> the reruns
                            |--weigh links by how often runs kept them, search again--> consensus
    articles <--refine------'

A small graph's articles are its cells. A huge graph gets its cells from its core instead.
"""

import functools
from typing import NamedTuple

import numpy as np

from fuzzyjax.graph.compiled import in_threads
from fuzzyjax.starts import cores, resolution
from fuzzyjax.starts.evidence import fitting_resolution, merged
from fuzzyjax.starts.journal import Journal
from fuzzyjax.starts.louvain import louvain, moved, singletons
from fuzzyjax.starts.network import (
    Network,
    contracted,
    induced,
    intersection,
    lifted,
    resampled,
    reweighted,
    sums_by,
)
from fuzzyjax.starts.resolution import Cut, Trial

_NO_CELLS = np.zeros(0, np.int32)


class Start(NamedTuple):
    """What the multilevel runs found.

    Attributes:
      labels: For each node, one of exactly the clusters wanted.
      cells: For each node, its cell in the reruns, or -1. It is empty if the nodes are the cells.
      reruns: [runs, cells], the clusters that other seeds find on resampled links.
      pieces: For each node, a tight group that it is in. It is empty if each node is one.
      seed: That of the runs.
    """

    labels: np.ndarray
    cells: np.ndarray
    reruns: np.ndarray
    pieces: np.ndarray
    seed: int


def multilevel_start(nodes: Network, count: int, journal: Journal) -> Start:
    """Returns `count` clusters of a network's nodes, none of them empty, and their reruns."""
    start = _by_core_or_cells(nodes, count, journal)
    # Only a large network needs pieces as coarse as the clusters before their last merges.
    return start if nodes.is_large else start._replace(pieces=start.cells)


def quick_clusters(nodes: Network, count: int, seed: int, reruns: int = 0) -> np.ndarray:
    """Returns the labels of a start with few reruns. Under two, it makes no consensus."""
    return multilevel_start(_with_reruns(nodes, reruns), count, Journal(seed, {})).labels


def _by_core_or_cells(nodes: Network, count: int, journal: Journal) -> Start:
    """Returns the start. If there is a core, the reruns are those of the core."""
    core = cores.core_nodes(nodes, count)
    if core is None:
        return _by_cells(nodes, count, journal)
    inner = induced(nodes, core)
    seeds = _by_core_or_cells(inner, count, journal.within(f"core of {len(core):,} articles"))
    resolutions = cores.growing_resolutions(contracted(inner, seeds.pieces))
    del inner
    grow = functools.partial(cores.grown, nodes, core, seeds.pieces, resolutions)
    groups = journal.step("growing the core's clusters", grow)
    network = _with_reruns(contracted(nodes, groups), 0)
    found = _by_cells(network, count, journal.within(f"{network.num_nodes:,} grown groups"))
    labels = lifted(found.labels, groups)
    cells = np.full(nodes.num_nodes, -1, np.int32)
    cells[core] = seeds.cells if len(seeds.cells) else np.arange(len(core))
    return Start(labels, cells, seeds.reruns, lifted(found.pieces, groups), journal.seed)


def _by_cells(nodes: Network, count: int, journal: Journal) -> Start:
    """Returns the start of the diagram above. Its pieces are the clusters before merging."""
    network, cells, first = _coarsened(nodes, count, journal)
    found = resolution.cut(network, count, first, journal, "trial")
    rerun = functools.partial(_reruns, network, found.trial.resolution, count)
    reruns = journal.step("reruns", rerun)
    if len(reruns) > 1 and nodes.settings.consensus:
        found = _consensus(network, count, found, reruns, journal)
    if not len(cells):
        return Start(found.labels, cells, reruns, found.trial.labels, journal.seed)
    labels = _refined(nodes, network, cells, found.labels, journal)
    return Start(labels, cells, reruns, lifted(found.trial.labels, cells), journal.seed)


def _coarsened(nodes: Network, count: int, journal: Journal) -> tuple[Network, np.ndarray, Trial]:
    """Returns the network of cells, the cell of each node, and a first trial on the cells.

    A cell is a few nodes that local moves put together in every one of some runs. Cells are far
    smaller than clusters, and the same for every seed.
    """
    settings, guess = nodes.settings, resolution.first_guess(nodes, count)
    network, cells, first_level = nodes, _NO_CELLS, None
    while network.num_entries > settings.small_entries:
        moves = functools.partial(_local_moves, network, guess)
        runs = journal.unseeded().step(f"cells of {network.num_nodes:,} nodes", moves)
        labels = functools.reduce(intersection, runs)
        sizes = sums_by(labels, network.sizes)
        in_large_cells = sizes[sizes * settings.cells_per_cluster * count > sizes.sum()].sum()
        too_coarse = 2 * in_large_cells > sizes.sum() or len(sizes) < 2 * count
        if too_coarse or len(sizes) > settings.cell_shrinking * network.num_nodes:
            first_level = runs[0]
            break
        network = contracted(network, labels)
        cells = lifted(labels, cells) if len(cells) else labels
    run = functools.partial(louvain, network, guess, first_level=first_level)
    return network, cells, Trial(guess, journal.step("first trial", run))


def _local_moves(network: Network, at_resolution: float, rng: np.random.Generator) -> np.ndarray:
    """Returns [runs, nodes]: the small clusters that a few runs grow from single nodes."""
    grow = functools.partial(moved, network, singletons(network), at_resolution)
    return np.stack(in_threads(grow, rng.spawn(_affordable(network, network.settings.cell_runs))))


def _reruns(
    network: Network, at_resolution: float, count: int, rng: np.random.Generator
) -> np.ndarray:
    """Returns [runs, nodes]: about `count` clusters from each of some runs on resampled links."""
    settings = network.settings
    fewest, most = (share * count for share in settings.rerun_counts)

    def rerun(rng: np.random.Generator) -> np.ndarray:
        shaken = resampled(network, rng)
        for factor in settings.rerun_resolutions:
            labels = louvain(shaken, at_resolution * factor, rng)
            if resolution.without_crumbs(network, labels, count) > fewest:
                break
        if labels.max() + 1 > most:
            return lifted(merged(contracted(network, labels), count, crumbs_first=True), labels)
        return labels

    runs = in_threads(rerun, rng.spawn(_affordable(network, settings.reruns)))
    return np.array(runs, np.int32).reshape(len(runs), network.num_nodes)


def _consensus(
    network: Network, count: int, found: Cut, reruns: np.ndarray, journal: Journal
) -> Cut:
    """Returns the cut of the network with each link weighted by how often runs kept it inside.

    This is ensemble clustering for graphs (Poulin and Théberge 2019), with whole runs.
    """
    centre, floor, lengths = (
        found.trial.resolution,
        network.settings.consensus_floor,
        network.lengths,
    )
    kept = np.zeros(network.num_entries, np.float32)
    for labels in (found.labels, *reruns):
        kept += np.repeat(labels, lengths) == labels.take(network.matrix.indices)
    agreed = reweighted(network, floor + (1 - floor) * kept / (len(reruns) + 1))
    first = Trial(centre, journal.step("consensus", functools.partial(louvain, agreed, centre)))
    return resolution.cut(agreed, count, first, journal, "consensus", judged_on=network)


def _refined(
    nodes: Network, network: Network, cells: np.ndarray, labels: np.ndarray, journal: Journal
) -> np.ndarray:
    """Returns each node's cluster, after it could leave that of its cell in `network`."""
    if not nodes.settings.refine:
        return lifted(labels, cells)
    at_resolution = fitting_resolution(contracted(network, labels))
    move = functools.partial(moved, nodes, lifted(labels, cells), at_resolution, keep_clusters=True)
    return journal.step("refining", move)


def _affordable(network: Network, most: int) -> int:
    """Returns how many runs, up to `most`, are worth their time. One always is."""
    return min(most, max(1, network.settings.run_entries // max(network.num_entries, 1)))


def _with_reruns(network: Network, reruns: int) -> Network:
    """Returns the network with another limit on its reruns."""
    return network._replace(settings=network.settings._replace(reruns=reruns))
