"""Generated graphs whose clusters are known."""

from collections.abc import Iterator

import numpy as np
import scipy.sparse

WOS_SIZE = (698_135, 4_590_190)
OPENALEX_SIZE = (59_343_462, 1_176_978_458)

_EDGES_PER_BLOCK = 1 << 23
_LEAST_REFERENCES = 2

Edges = tuple[np.ndarray, np.ndarray]


def citation_graph(
    num_nodes: int, num_edges: int, num_clusters: int, *, noise: float = 0.2, seed: int = 0
) -> tuple[scipy.sparse.csr_array, np.ndarray]:
    """The adjacency matrix of `citation_edges`, and each node's cluster."""
    blocks, labels = citation_edges(num_nodes, num_edges, num_clusters, noise=noise, seed=seed)
    citing, cited = (np.concatenate(ends) for ends in zip(*blocks, strict=True))
    return _adjacency(citing, cited, num_nodes), labels


def citation_edges(
    num_nodes: int, num_edges: int, num_clusters: int, *, noise: float = 0.2, seed: int = 0
) -> tuple[Iterator[Edges], np.ndarray]:
    """Exactly `num_edges` distinct pairs, block by block, and each node's cluster.

    Clusters have equal sizes, degrees follow a power law with exponent 3, a share `noise` of the
    edges ignores the clusters, and ids are shuffled.
    """
    if not _LEAST_REFERENCES * num_nodes <= num_edges <= num_nodes**2 / (8 * num_clusters):
        raise ValueError(f"cannot plant {num_edges:,} edges among {num_nodes:,} nodes")
    rng = np.random.default_rng(seed)
    ids = rng.permutation(num_nodes).astype(np.int32)
    bounds = np.linspace(0, num_nodes, num_clusters + 1).astype(np.int64)
    sizes = np.diff(bounds)
    labels = np.empty(num_nodes, np.int32)
    labels[ids] = np.repeat(np.arange(num_clusters, dtype=np.int32), sizes)
    weights = np.concatenate([np.diff(np.sqrt(np.arange(size + 1) * size)) for size in sizes])
    spare = num_edges - _LEAST_REFERENCES * num_nodes
    references = _LEAST_REFERENCES + rng.multinomial(spare, weights / weights.sum())

    def cite(citing: np.ndarray) -> np.ndarray:
        cluster = np.searchsorted(bounds, citing, side="right") - 1
        stray = rng.random(len(citing)) < noise
        cluster[stray] = rng.integers(num_clusters, size=stray.sum())
        cited = bounds[cluster] + (sizes[cluster] * rng.random(len(citing)) ** 2).astype(np.int64)
        # Parity gives each pair to one of its ends, so two blocks never draw the same pair.
        cited ^= (citing < cited) ^ ((citing + cited) & 1)
        return (citing << 32 | cited)[(cited != citing) & (cited < num_nodes)]

    def blocks() -> Iterator[Edges]:
        for nodes in np.array_split(np.arange(num_nodes), 1 + num_edges // _EDGES_PER_BLOCK):
            citing = np.repeat(nodes, references[nodes])
            pairs = _distinct(cite(citing))
            while missing := len(citing) - len(pairs):
                pairs = _distinct(np.r_[pairs, cite(rng.choice(citing, missing))])
            yield ids[pairs >> 32], ids[pairs & 0xFFFFFFFF]

    return blocks(), labels


def two_cluster_edges(scale: float = 1.0, *, seed: int = 0) -> tuple[Iterator[Edges], np.ndarray]:
    """The paper's artificial graph, block by block, and each node's cluster.

    It is two random graphs, of 500,000 and 250,000 nodes, joined by 200 edges. `scale` shrinks
    those three numbers. It keeps the mean degrees of 1,200 and 1,600, by which the first steps
    tell the clusters apart, until the edge probabilities reach 0.3 and 0.8.
    """
    rng = np.random.default_rng(seed)
    first, second = round(500_000 * scale), round(250_000 * scale)

    def blocks() -> Iterator[Edges]:
        yield from _random_edges(rng, 0, first, min(1200 / (first - 1), 0.3))
        yield from _random_edges(rng, first, second, min(1600 / (second - 1), 0.8))
        bridges = rng.choice(first * second, max(1, round(200 * scale)), replace=False)
        yield (bridges // second).astype(np.int32), (first + bridges % second).astype(np.int32)

    return blocks(), np.repeat([0, 1], [first, second])


def mixed_graph(
    num_nodes: int,
    mean_degree: float,
    num_clusters: int,
    *,
    mixed_share: float = 0.3,
    noise: float = 0.05,
    seed: int = 0,
) -> tuple[scipy.sparse.csr_array, np.ndarray]:
    """An adjacency matrix drawn from known N x C memberships, and those memberships.

    The largest cluster is three times the smallest, and a share `mixed_share` of the nodes is
    split between two clusters. Each edge picks a cluster and then two ends by their membership
    in it, except for a share `noise` that picks any two nodes.
    """
    rng = np.random.default_rng(seed)
    sizes = np.linspace(1, 3, num_clusters)
    home = rng.choice(num_clusters, num_nodes, p=sizes / sizes.sum())
    other = (home + rng.integers(1, num_clusters, num_nodes)) % num_clusters
    share = np.where(rng.random(num_nodes) < mixed_share, rng.uniform(0.2, 0.8, num_nodes), 1)
    memberships = np.zeros((num_nodes, num_clusters))
    memberships[np.arange(num_nodes), home] = share
    memberships[np.arange(num_nodes), other] = 1 - share
    pools = [*((1 - noise) * memberships.T), np.full(num_nodes, noise)]
    ends = [
        rng.choice(num_nodes, (2, round(pool.sum() * mean_degree / 2)), p=pool / pool.sum())
        for pool in pools
        if pool.any()
    ]
    citing, cited = np.concatenate(ends, axis=1)
    return _adjacency(citing[citing != cited], cited[citing != cited], num_nodes), memberships


def _random_edges(
    rng: np.random.Generator, first: int, size: int, probability: float
) -> Iterator[Edges]:
    """An Erdos-Renyi graph, drawn by the geometric gaps between its pairs."""
    num_pairs, last = size * (size - 1) // 2, -1
    count = min(_EDGES_PER_BLOCK, 1 + int(num_pairs * probability))
    while last < num_pairs:
        picks = last + np.cumsum(rng.geometric(probability, count))
        last, picks = picks[-1], picks[picks < num_pairs]
        row = ((1 + np.sqrt(1 + 8 * picks)) // 2).astype(np.int64)
        column = picks - row * (row - 1) // 2
        yield (first + row).astype(np.int32), (first + column).astype(np.int32)


def _distinct(values: np.ndarray) -> np.ndarray:
    values = np.sort(values)
    return values[np.r_[True, values[1:] != values[:-1]]]


def _adjacency(citing: np.ndarray, cited: np.ndarray, num_nodes: int) -> scipy.sparse.csr_array:
    ends = (np.r_[citing, cited].astype(np.int32), np.r_[cited, citing].astype(np.int32))
    ones = np.ones(len(ends[0]), np.float32)
    matrix = scipy.sparse.csr_array((ones, ends), shape=(num_nodes, num_nodes))
    matrix.data[:] = 1
    return matrix
