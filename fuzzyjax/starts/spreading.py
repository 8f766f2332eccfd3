"""A walk on the host that keeps only the strongest clusters of each article.

It measures how well clusters hold a walk, which sets the walk model's t and a, and it finds each
article's candidate clusters.
"""

from typing import NamedTuple

import numpy as np

from fuzzyjax.graph.compiled import arrays_of, in_threads, kernel
from fuzzyjax.memberships.shares import Shares
from fuzzyjax.starts.network import Network, sums_by
from fuzzyjax.starts.weights import mean_weight

_LONGEST_WALK = 63
# A walk of more than one step reads at most this many entries.
_WALK_ENTRIES = 10_000_000
# The walk ends before fewer than this share of the walkers, beyond chance, are where they began.
_HALF = 0.5
# It also ends once they leave at over this share of their earlier rate.
_MIXED = 0.9
# Beyond each article's first, a graph has about this many candidates at most.
MOST_FURTHER_CANDIDATES = 16_000_000
_PIECE_ENTRIES = 1 << 18
_SAMPLE = 1 << 18


class Retention(NamedTuple):
    """A walk's length, and the share of walkers, beyond chance, that end where they began."""

    steps: int
    share: float


def retention(articles: Network, labels: np.ndarray, width: int) -> Retention:
    """Returns the walk that suits these clusters, following `width` clusters for each article.

    Long walks average the noise out of a sparse graph, and blur a dense one. So this is the longest
    walk that the clusters keep half of, unless it has mixed inside them sooner: from then on,
    walkers leave at a steady rate. Its length is odd, as an even walk returns along a heavy link.
    """
    loop, start = mean_weight(articles.matrix), Shares.of_labels(labels)
    mass = articles.volumes + loop * articles.sizes
    mass /= mass.sum()
    by_chance = float(np.sum(sums_by(labels, mass) ** 2))

    def after(steps: int, walked: Shares) -> Retention:
        kept = float(np.einsum("i,i", mass, walked.values[:, 0]))
        return Retention(steps, (kept - by_chance) / max(1 - by_chance, 1e-12))

    walked = _spread(articles, start, 1, width, start)
    chosen = after(1, walked)
    longest = min(_LONGEST_WALK, _WALK_ENTRIES // (articles.num_entries + articles.num_nodes))
    while chosen.steps + 2 <= longest and _HALF < chosen.share < 1:
        walked = _spread(articles, walked, 2, width, start)
        longer = after(chosen.steps + 2, walked)
        if longer.share < _HALF:
            break
        rate = np.log(chosen.share / longer.share) / 2
        if rate >= _MIXED * -np.log(chosen.share) / chosen.steps:
            return longer if chosen.steps == 1 else chosen
        chosen = longer
    return chosen


def with_candidates(articles: Network, x: Shares, steps: int, width: int, floor: float) -> Shares:
    """Returns `x` with further candidates at 0: those that a walk gives `floor` of the strongest.

    `x` is sorted. The most central article of each cluster gets no other candidate, so that no
    cluster can end empty.
    """
    walked = _spread(articles, x, steps, width, x)
    values = np.zeros(walked.values.shape, np.float32)
    values[:, : x.width] = x.values
    relative = walked.values / np.maximum(walked.values.max(axis=1, keepdims=True), 1e-30)
    stride = len(relative) // _SAMPLE + 1
    further = np.sort(relative[::stride, 1:], axis=None)[::-1]
    if len(further) * stride > MOST_FURTHER_CANDIDATES:
        floor = max(floor, further[MOST_FURTHER_CANDIDATES // stride])
    clusters = np.where((values > 0) | (relative > floor), walked.clusters, -1)
    del relative
    anchors = _most_central(x.clusters[:, 0], walked.values[:, 0])
    clusters[anchors, 1:], values[anchors, 1:], values[anchors, 0] = -1, 0, 1
    return Shares(clusters, values)


def _most_central(labels: np.ndarray, kept: np.ndarray) -> np.ndarray:
    """Returns for each cluster the article whose walk stays in it most."""
    most = np.zeros(labels.max() + 2, kept.dtype)
    np.maximum.at(most, labels, kept)
    rows = np.flatnonzero((kept == most[labels]) & (labels >= 0))
    return rows[np.unique(labels[rows], return_index=True)[1]]


def _spread(articles: Network, x: Shares, steps: int, width: int, kept: Shares) -> Shares:
    """Returns about P^steps X. A row has the clusters of `kept`, and then the strongest others."""
    for _ in range(steps):
        x = _step(articles, x, kept, width)
    return x


def _step(articles: Network, x: Shares, kept: Shares, width: int) -> Shares:
    """Returns about P X, with rows as in `_spread`."""
    size, count = articles.num_nodes, int(kept.clusters.max()) + 1
    walked = Shares(np.full((size, width), -1, np.int16), np.zeros((size, width), np.float32))
    loop = mean_weight(articles.matrix)

    def walk(span: tuple[int, int]) -> None:
        rows, (offsets, indices, weights) = slice(*span), arrays_of(articles.matrix.piece(*span))
        neighbours = Shares(*(part.take(indices, axis=0) for part in x))
        sums, seen = np.zeros(count), np.empty(count + 1, np.int16)
        own, out = x.rows(rows), walked.rows(rows)
        _walk(offsets, weights, loop, own, neighbours, kept.clusters[rows], sums, seen, out)

    in_threads(walk, articles.matrix.spans(entries=_PIECE_ENTRIES))
    return walked


@kernel
def _walk(
    offsets: np.ndarray,
    weights: np.ndarray,
    loop: float,
    own: Shares,
    neighbours: Shares,
    kept: np.ndarray,
    sums: np.ndarray,
    seen: np.ndarray,
    out: Shares,
) -> None:
    """Averages each row of `own` with those of `neighbours`, which has a row for each entry."""
    for row in range(len(offsets) - 1):
        count, degree, last = 0, 0.0, offsets[row + 1]
        for entry in range(offsets[row], last + 1):
            # The place after the row's last entry stands for its self-loop.
            weight = loop if entry == last else weights[entry] if len(weights) else 1.0
            degree += weight
            for j in range(own.clusters.shape[1]):
                cluster = own.clusters[row, j] if entry == last else neighbours.clusters[entry, j]
                if cluster < 0:
                    break
                value = own.values[row, j] if entry == last else neighbours.values[entry, j]
                seen[count] = cluster
                count += sums[cluster] == 0
                sums[cluster] += weight * value + 1e-300
        for j in range(out.clusters.shape[1]):
            cluster = kept[row, j] if j < kept.shape[1] else -1
            if cluster < 0:
                most = 0.0
                for i in range(count):
                    if sums[seen[i]] > most:
                        cluster, most = seen[i], sums[seen[i]]
                if cluster < 0:
                    break
            out.clusters[row, j], out.values[row, j] = cluster, sums[cluster] / degree
            sums[cluster] = 0
        for i in range(count):
            sums[seen[i]] = 0
