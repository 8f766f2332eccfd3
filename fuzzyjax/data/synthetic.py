"""Generated graphs whose clusters are known."""

import itertools
from collections.abc import Callable, Iterator, Sequence

import numpy as np
import scipy.sparse

WOS_SIZE = (698_135, 4_590_190)
OPENALEX_SIZE = (59_343_462, 1_176_978_458)
WEIGHTINGS = ("heavy tail", "prolific ends", "half tenfold", "half hundredfold", "only sign")

_EDGES_PER_BLOCK = 1 << 23
_LEAST_REFERENCES = 2

# Nested topics. A citation that leaves its topic goes this much less often to each wider level.
_WIDER = 0.35
_LEAVING_SHARE = 0.5
_SHARED_ARTICLES = 0.3
_SECOND_TOPIC_SHARES = (0.2, 0.8)
_SMALLEST_TOPIC = 0.25  # As a share of the mean size.

Edges = tuple[np.ndarray, np.ndarray]


def citation_graph(
    num_nodes: int, num_edges: int, num_clusters: int, *, noise: float = 0.2, seed: int = 0
) -> tuple[scipy.sparse.csr_array, np.ndarray]:
    """The adjacency matrix of `citation_edges`, and each node's cluster."""
    blocks, labels = citation_edges(num_nodes, num_edges, num_clusters, noise=noise, seed=seed)
    return adjacency_of(blocks, num_nodes), labels


def adjacency_of(blocks: Iterator[Edges], num_nodes: int) -> scipy.sparse.csr_array:
    """The symmetric adjacency matrix of edges that come block by block."""
    citing, cited = (np.concatenate(ends) for ends in zip(*blocks, strict=True))
    return _adjacency(citing, cited, num_nodes)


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
    references = _references(rng, sizes, num_edges)

    def cite(citing: np.ndarray) -> np.ndarray:
        cluster = np.searchsorted(bounds, citing, side="right") - 1
        stray = rng.random(len(citing)) < noise
        cluster[stray] = rng.integers(num_clusters, size=stray.sum())
        return _popular_members(rng, bounds, cluster)

    return _distinct_edges(rng, references, cite, ids), labels


def nested_edges(
    num_nodes: int, num_edges: int, counts: Sequence[int], *, seed: int = 0
) -> tuple[Iterator[Edges], np.ndarray]:
    """Exactly `num_edges` distinct pairs, block by block, and each node's cluster at each level.

    `counts` has the number of clusters at each level, coarsest first; the last are the topics.
    Their sizes are log-normal, degrees follow a power law with exponent 3, and ids are shuffled.
    Three articles in ten draw part of their references from a second topic. Half of all citations
    leave the article's own topic: with three levels, 68% of those for its subfield, 24% for the
    rest of its field, and 8% for another field.
    """
    if any(fine < 2 * coarse for coarse, fine in zip((1, *counts), counts, strict=False)):
        raise ValueError("each level needs at least twice the clusters of the one above")
    if not _LEAST_REFERENCES * num_nodes <= num_edges <= num_nodes**2 / (16 * counts[-1]):
        raise ValueError(f"cannot plant {counts[-1]:,} topics among {num_nodes:,} nodes")
    rng = np.random.default_rng(seed)
    topics = _Topics(rng, num_nodes, counts)
    ids = rng.permutation(num_nodes).astype(np.int32)
    labels = np.empty((num_nodes, len(counts)), topics.home.dtype)
    labels[ids] = topics.ancestors[topics.home]
    references = _references(rng, np.diff(topics.bounds), num_edges)
    shared = np.flatnonzero(rng.random(num_nodes) < _SHARED_ARTICLES)
    second, second_share = topics.home.copy(), np.zeros(num_nodes, np.float32)
    second[shared] = topics.others(rng, topics.home[shared])
    second_share[shared] = rng.uniform(*_SECOND_TOPIC_SHARES, len(shared))
    staying = (1 - _LEAVING_SHARE) / (1 - _SHARED_ARTICLES * np.mean(_SECOND_TOPIC_SHARES))

    def cite(citing: np.ndarray) -> np.ndarray:
        as_second = rng.random(len(citing), np.float32) < second_share[citing]
        topic = np.where(as_second, second[citing], topics.home[citing])
        leaving = np.flatnonzero(rng.random(len(citing), np.float32) >= staying)
        topic[leaving] = topics.others(rng, topic[leaving])
        return _popular_members(rng, topics.bounds, topic)

    return _distinct_edges(rng, references, cite, ids), labels


class _Topics:
    """A tree of clusters, each of which is a run of consecutive nodes.

    Attributes:
      bounds: Topic k holds the nodes from `bounds[k]` up to `bounds[k + 1]`.
      home: Each node's topic.
      ancestors: For each topic, its cluster at each level, itself last.
    """

    def __init__(self, rng: np.random.Generator, num_nodes: int, counts: Sequence[int]) -> None:
        sizes = _skewed_parts(rng, num_nodes, counts[-1], 1)
        self.bounds = np.r_[0, np.cumsum(sizes)]
        levels = [np.arange(counts[-1], dtype=np.min_scalar_type(-counts[-1]))]
        for count, finer in zip(counts[-2::-1], counts[:0:-1], strict=True):
            parents = np.repeat(np.arange(count), _skewed_parts(rng, finer, count, 2))
            levels.insert(0, parents[levels[0]].astype(levels[0].dtype))
        self.home, self.ancestors = np.repeat(levels[-1], sizes), np.column_stack(levels)
        # Row r: the first and the end node of the cluster r levels above each topic.
        widening = [*levels[::-1], np.zeros(counts[-1])]
        self._first = self.bounds[[np.searchsorted(x, x, "left") for x in widening]]
        self._end = self.bounds[[np.searchsorted(x, x, "right") for x in widening]]

    def others(self, rng: np.random.Generator, topics: np.ndarray) -> np.ndarray:
        """For each of `topics`, another one, drawn by size, and more often a near one."""
        chances = np.cumsum(_WIDER ** np.arange(len(self._first) - 1))
        inner = np.searchsorted(chances / chances[-1], rng.random(len(topics)))
        inner = inner * self._first.shape[1] + topics
        outer = inner + self._first.shape[1]
        # A node of the outer cluster, skipping those of the inner one.
        first, skip_from = self._first.take(outer), self._first.take(inner)
        skipped = self._end.take(inner) - skip_from
        choices = self._end.take(outer) - first - skipped
        nodes = first + (choices * rng.random(len(topics))).astype(np.int64)
        return self.home[nodes + skipped * (nodes >= skip_from)]


def _skewed_parts(rng: np.random.Generator, total: int, count: int, least: int) -> np.ndarray:
    """`count` whole numbers that sum to `total`: a common floor, and a log-normal rest."""
    floor, weights = max(least, int(_SMALLEST_TOPIC * total / count)), rng.lognormal(size=count)
    return floor + rng.multinomial(total - floor * count, weights / weights.sum())


def _references(rng: np.random.Generator, sizes: np.ndarray, num_edges: int) -> np.ndarray:
    """How many references each node has. The first nodes of a cluster have the most."""
    weights = np.concatenate([np.diff(np.sqrt(np.arange(size + 1) * size)) for size in sizes])
    spare = num_edges - _LEAST_REFERENCES * len(weights)
    return _LEAST_REFERENCES + rng.multinomial(spare, weights / weights.sum())


def _popular_members(
    rng: np.random.Generator, bounds: np.ndarray, clusters: np.ndarray
) -> np.ndarray:
    """A node of each of `clusters`, drawn with the weights of `_references`."""
    sizes = np.diff(bounds)[clusters]
    return bounds[clusters] + (sizes * rng.random(len(clusters)) ** 2).astype(np.int64)


def _distinct_edges(
    rng: np.random.Generator,
    references: np.ndarray,
    cite: Callable[[np.ndarray], np.ndarray],
    ids: np.ndarray,
) -> Iterator[Edges]:
    """Draws a cited node for each reference with `cite`, and draws again where pairs repeat."""

    def sorted_pairs(citing: np.ndarray) -> np.ndarray:
        cited = cite(citing)
        # Parity gives each pair to one of its ends, so two blocks never draw the same pair.
        cited ^= (citing < cited) ^ ((citing + cited) & 1)
        return np.sort((citing << 32 | cited)[(cited != citing) & (cited < len(ids))])

    for nodes in np.array_split(np.arange(len(ids)), 1 + references.sum() // _EDGES_PER_BLOCK):
        citing = np.repeat(nodes, references[nodes])
        pairs = _without_repeats(sorted_pairs(citing))
        while missing := len(citing) - len(pairs):
            # A stable sort merges two sorted runs in one pass.
            more = sorted_pairs(rng.choice(citing, missing))
            pairs = _without_repeats(np.sort(np.r_[pairs, more], kind="stable"))
        yield ids[pairs >> 32], ids[pairs & 0xFFFFFFFF]


def block_graph(
    sizes: Sequence[int], inside: float, anywhere: float, *, seed: int = 0
) -> tuple[scipy.sparse.csr_array, np.ndarray]:
    """An adjacency matrix, and each node's block.

    A node has about `inside` links within its block, and `anywhere` links to any nodes.
    """
    rng = np.random.default_rng(seed)
    bounds = np.r_[0, np.cumsum(sizes)]
    pools = [(first, end, inside) for first, end in itertools.pairwise(bounds)]
    ends = [
        rng.integers(first, end, (2, round((end - first) * degree / 2)))
        for first, end, degree in [*pools, (0, bounds[-1], anywhere)]
    ]
    citing, cited = np.concatenate(ends, axis=1)
    matrix = _adjacency(citing[citing != cited], cited[citing != cited], bounds[-1])
    return matrix, np.repeat(np.arange(len(sizes)), sizes)


def chung_lu_blocks(
    num_nodes: int, num_edges: int, num_clusters: int, *, noise: float = 0.25, seed: int = 0
) -> tuple[scipy.sparse.csr_array, np.ndarray]:
    """An adjacency matrix with up to `num_edges` edges, and each node's cluster.

    Both ends of an edge are drawn by weights with a Pareto tail of 1.8, so hubs are far larger than
    in `citation_graph`. A share `noise` of the edges ignores the clusters, and ids are shuffled.
    """
    rng = np.random.default_rng(seed)
    home = np.arange(num_nodes) * num_clusters // num_nodes
    reach = np.r_[0, np.cumsum(rng.pareto(1.8, num_nodes) + 1)]
    bounds = reach[np.searchsorted(home, np.arange(num_clusters + 1))]

    def drawn(low: np.ndarray, high: np.ndarray) -> np.ndarray:
        return np.searchsorted(reach[1:-1], rng.uniform(low, high, num_edges), side="right")

    citing, is_stray = drawn(reach[0], reach[-1]), rng.random(num_edges) < noise
    low, high = bounds[home[citing]], bounds[home[citing] + 1]
    cited = drawn(np.where(is_stray, 0, low), np.where(is_stray, reach[-1], high))
    ids, differ = rng.permutation(num_nodes), citing != cited
    return _adjacency(ids[citing[differ]], ids[cited[differ]], num_nodes), home[np.argsort(ids)]


def weighted_blocks(weighting: str, *, seed: int = 0) -> tuple[scipy.sparse.csr_array, np.ndarray]:
    """Ten blocks of 200 nodes with one of the `WEIGHTINGS` on their links, and each node's block.

    A node has about 16 links in its block and 3 anywhere. With "only sign", it has 60 anywhere.
    """
    rng, degrees = np.random.default_rng(seed), (0, 60) if weighting == "only sign" else (16, 3)
    matrix, blocks = block_graph([200] * 10, *degrees, seed=seed)
    links = scipy.sparse.triu(matrix).tocoo()
    is_inside = blocks[links.row] == blocks[links.col]
    is_favoured, strengths = is_inside & (blocks[links.row] < 5), rng.lognormal(0, 1.5, len(blocks))
    links.data = {
        "heavy tail": np.floor(rng.pareto(1.2, links.nnz) + 1),
        "prolific ends": strengths[links.row] * strengths[links.col],
        "half tenfold": np.where(is_favoured, 10.0, 1),
        "half hundredfold": np.where(is_favoured, 100.0, 1),
        "only sign": np.where(is_inside, 10, 1) * rng.lognormal(0, 0.5, links.nnz),
    }[weighting]
    return (links + links.T).tocsr(), blocks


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


def _without_repeats(ascending: np.ndarray) -> np.ndarray:
    return ascending[np.r_[True, ascending[1:] != ascending[:-1]]]


def _adjacency(citing: np.ndarray, cited: np.ndarray, num_nodes: int) -> scipy.sparse.csr_array:
    ends = (np.r_[citing, cited].astype(np.int32), np.r_[cited, citing].astype(np.int32))
    ones = np.ones(len(ends[0]), np.float32)
    matrix = scipy.sparse.csr_array((ones, ends), shape=(num_nodes, num_nodes))
    matrix.data[:] = 1
    return matrix
