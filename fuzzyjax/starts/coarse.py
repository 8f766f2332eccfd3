"""The walk model on a few hundred cells of articles, where many starts cost next to nothing."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import threadpoolctl

from fuzzyjax.core.walk import cluster_weights
from fuzzyjax.optimality.projection import project

_STEPS = 80


class Coarse(NamedTuple):
    """A walk between cells.

    Attributes:
      mass: [K], each cell's share of p.
      flow: [K, K], symmetric: the probability that a walk starts in one and ends in the other.
    """

    mass: np.ndarray
    flow: np.ndarray

    def spectrum(self) -> tuple[np.ndarray, np.ndarray]:
        """The eigenvalues, largest first, and eigenvectors of the walk, without the constant."""
        root = np.sqrt(self.mass)
        values, vectors = np.linalg.eigh(self.flow / np.outer(root, root) - np.outer(root, root))
        return values[::-1], vectors[:, ::-1]

    def stability(self, labels: np.ndarray) -> float:
        """The share of walks that end in the cluster where they began, less the share by chance."""
        same = labels[:, None] == labels
        return float(np.sum(same * (self.flow - np.outer(self.mass, self.mass))))

    def retention(self, labels: np.ndarray) -> float:
        """`stability` as a share of what it would be if no walk left its cluster."""
        return self.stability(labels) / (1 - np.sum(np.bincount(labels, self.mass) ** 2))

    def stable_partitions(self) -> dict[int, np.ndarray]:
        """For each number of clusters, a partition of the cells with a high `stability`."""
        return dict(_merges(self, lambda mass, inside: inside - mass**2))


def solve(coarse: Coarse, num_clusters: int, strength: float, seed: int) -> np.ndarray:
    """The cells' memberships, K x C: the best of many short runs of gradient projection."""
    y = np.eye(num_clusters, dtype=np.float32)[np.stack(_starts(coarse, num_clusters, seed))]
    mass = coarse.mass[:, None].astype(np.float32)
    walk = strength * (coarse.flow / mass).astype(np.float32)
    for _ in range(_STEPS):
        # Flatter than the model's own weights, which would spend clusters on small tight groups.
        b = cluster_weights((mass * y).sum(1, keepdims=True), exponent=0.4, softening=0.05)
        gram = y.mT @ (mass * y)
        weighted, walked = b * b.mT * gram, b * (walk @ y)
        losses = (weighted * gram).sum((1, 2)) - 2 * (mass * y * walked).sum((1, 2))
        step_size = 0.5 / weighted.sum(2, keepdims=True).max(1, keepdims=True)
        y = project(y - step_size * (y @ weighted - walked))
    return y[losses.argmin()]


def k_means(
    points: np.ndarray, weights: np.ndarray, count: int, seeds: np.ndarray
) -> Iterator[np.ndarray]:
    """The centres found from each seed. One thread, since more would change the rounding."""
    from sklearn.cluster import k_means

    count = min(count, len(np.unique(points.round(3), axis=0)))
    with threadpoolctl.threadpool_limits(1):
        for seed in seeds.tolist():
            yield k_means(points, count, sample_weight=weights, max_iter=20, random_state=seed)[0]


def nearest(points: np.ndarray, centres: np.ndarray) -> np.ndarray:
    """The number of the centre closest to each point."""
    offsets = (centres**2).sum(1) / 2
    pieces = np.array_split(points, 1 + len(points) * len(centres) // 1_000_000)
    return np.concatenate([(x @ centres.T - offsets).argmax(1).astype(np.int32) for x in pieces])


def _starts(coarse: Coarse, num_clusters: int, seed: int) -> list[np.ndarray]:
    """Greedy merging finds small clear clusters, and k-means varies the split of large ones."""
    size = len(coarse.mass)
    if size <= num_clusters:
        return [np.arange(size)]
    worths = (lambda m, inside: inside - m**2, lambda m, inside: inside * m**-0.75)
    starts = [dict(_merges(coarse, worth))[num_clusters] for worth in worths]
    values, vectors = coarse.spectrum()
    points = (vectors * np.sqrt(values.clip(0)))[:, : 4 * num_clusters]
    points /= np.linalg.norm(points, axis=1, keepdims=True) + 1e-12
    count = int(np.clip(60_000 // (size * num_clusters), 2, 32))
    seeds = np.random.SeedSequence(seed).generate_state(count)
    return starts + [nearest(points, x) for x in k_means(points, coarse.mass, num_clusters, seeds)]


def _merges(
    coarse: Coarse, worth: Callable[[np.ndarray, np.ndarray], np.ndarray]
) -> Iterator[tuple[int, np.ndarray]]:
    """Joins the pair that adds most to the total `worth(mass, flow inside)`, down to two."""
    mass, flow, labels = coarse.mass.copy(), coarse.flow.copy(), np.arange(len(coarse.mass))
    alive = np.ones(len(mass), bool)

    def gains_of(k: int) -> np.ndarray:
        inside = flow.diagonal()
        joined = worth(mass[k] + mass, inside[k] + inside + 2 * flow[k])
        gains = np.where(alive, joined - worth(mass, inside) - worth(mass[k], inside[k]), -np.inf)
        gains[k] = -np.inf
        return gains

    gains = np.stack([gains_of(k) for k in range(len(mass))])
    for count in range(len(mass), 1, -1):
        yield count, (np.cumsum(alive) - 1)[labels]
        keep, drop = divmod(int(gains.argmax()), len(mass))
        mass[keep] += mass[drop]
        flow[keep] += flow[drop]
        flow[:, keep] += flow[:, drop]
        labels[labels == drop], alive[drop] = keep, False
        gains[drop] = gains[:, drop] = -np.inf
        gains[keep] = gains[:, keep] = gains_of(keep)
