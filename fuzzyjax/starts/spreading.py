"""A walk on the host that keeps only the strongest clusters of each article.

It measures how well clusters hold a walk, which sets the walk model's t and a, and it finds each
article's candidate clusters.
"""

import functools
from typing import NamedTuple

import numpy as np

from fuzzyjax.graph.compiled import AHEAD, arrays_of, in_threads, kernel, prefetch
from fuzzyjax.memberships.shares import Shares
from fuzzyjax.starts.network import Network, sums_by
from fuzzyjax.starts.weights import mean_weight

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
        kept /= float(mass.sum(where=walked.clusters[:, 0] >= 0))
        return Retention(steps, (kept - by_chance) / max(1 - by_chance, 1e-12))

    settings, half = articles.settings, articles.settings.least_retention
    # A graph on which only one step can be afforded is sampled.
    every = max(1, articles.num_entries // settings.walk_entries)
    walked = _step(articles, start, start, width, every)
    chosen = after(1, walked)
    affordable = settings.walk_entries // (articles.num_entries + articles.num_nodes)
    while chosen.steps + 2 <= min(settings.longest_walk, affordable) and half < chosen.share < 1:
        walked = _spread(articles, walked, 2, width, start)
        longer = after(chosen.steps + 2, walked)
        if longer.share < half:
            break
        rate = np.log(chosen.share / longer.share) / 2
        if rate >= settings.mixed_rate * -np.log(chosen.share) / chosen.steps:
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
    # NumPy is several times slower to take the maximum along short rows.
    relative = walked.values / functools.reduce(np.maximum, walked.values.T).clip(1e-30)[:, None]
    stride = len(relative) // _SAMPLE + 1
    further = np.sort(relative[::stride, 1:], axis=None)[::-1]
    if len(further) * stride > (most := articles.settings.further_candidates):
        floor = max(floor, further[most // stride])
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


def _step(articles: Network, x: Shares, kept: Shares, width: int, every: int = 1) -> Shares:
    """Returns about P X, with rows as in `_spread`. One in `every` runs of rows is filled."""
    size, count = articles.num_nodes, int(kept.clusters.max()) + 1
    walked = Shares(np.full((size, width), -1, np.int16), np.zeros((size, width), np.float32))
    loop, clusters = mean_weight(articles.matrix), np.ascontiguousarray(x.clusters)
    # Where each article is wholly in one cluster, looking up its share would be wasted.
    shares = np.ascontiguousarray(x.values[: 0 if x.width == 1 else size], np.float32)

    def walk(span: tuple[int, int]) -> None:
        rows, links = slice(*span), arrays_of(articles.matrix.piece(*span))
        out = kept.clusters[rows], *walked.rows(rows)
        _walk(*links, span[0], loop, clusters, shares, count, *out)

    in_threads(walk, articles.matrix.spans(entries=_PIECE_ENTRIES)[::every])
    return walked


@kernel
def _walk(
    offsets: np.ndarray,
    indices: np.ndarray,
    weights: np.ndarray,
    first_row: int,
    loop: float,
    clusters: np.ndarray,
    shares: np.ndarray,
    num_clusters: int,
    kept: np.ndarray,
    new_clusters: np.ndarray,
    new_shares: np.ndarray,
) -> None:
    """Averages the shares of a run of articles with their neighbours'. No `shares` means ones."""
    sums, seen = np.zeros(num_clusters), np.empty(num_clusters + 1, np.uint16)
    for row in range(len(offsets) - 1):
        count, degree, last = np.uint64(0), 0.0, np.uint64(offsets[row + 1])
        for entry in range(np.uint64(offsets[row]), last + np.uint64(1)):
            # The place after the row's last entry stands for its self-loop.
            end, weight = np.uint32(first_row + row), loop
            if entry < last:
                end, weight = np.uint32(indices[entry]), weights[entry] if len(weights) else 1.0
                ahead = indices[min(entry + np.uint64(AHEAD), np.uint64(len(indices) - 1))]
                prefetch(clusters, ahead)
                prefetch(shares, ahead if len(shares) else 0)
            degree += weight
            for j in range(np.uint64(clusters.shape[1])):
                if clusters[end, j] < 0:
                    break
                seen[count] = other = np.uint16(clusters[end, j])
                count += np.uint64(sums[other] == 0)
                sums[other] += weight * (shares[end, j] if len(shares) else 1.0) + 1e-300
        for j in range(new_clusters.shape[1]):
            cluster = kept[row, j] if j < kept.shape[1] else -1
            if cluster < 0:
                most = 0.0
                for i in range(count):
                    if sums[seen[i]] > most:
                        cluster, most = seen[i], sums[seen[i]]
                if cluster < 0:
                    break
            new_clusters[row, j], new_shares[row, j] = cluster, sums[cluster] / degree
            sums[cluster] = 0
        for i in range(count):
            sums[seen[i]] = 0
