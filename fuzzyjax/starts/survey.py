"""Finds a graph's coarse structure using only products by S, so that it runs at any scale.

Random vectors are smoothed by the walk until articles of one field point the same way. k-means cuts
them into cells, and walks from the cells give the coarse problem. Sums are taken over one sample of
the articles, in one order, so the number of devices does not change the outcome.
"""

from collections.abc import Iterator
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import scipy.sparse
from jax import lax

from fuzzyjax.core.reductions import across
from fuzzyjax.core.walk import Walk
from fuzzyjax.devices.sharding import Shards
from fuzzyjax.starts import coarse
from fuzzyjax.starts.coarse import Coarse

WALK_LENGTHS = (2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64)

_SMOOTHING_STEPS = 20
_STILL = 5e-4
_SAMPLE = 1 << 15
# The multiplications that one product may cost before the survey is narrowed.
_EFFORT = 200_000_000


class Survey:
    """Cells of a graph, and the walk between them.

    Attributes:
      cells: The cell of each article.
    """

    def __init__(
        self, shards: Shards, walk: Walk, mass: np.ndarray, num_clusters: int, seed: int
    ) -> None:
        """`mass` is p on the host. The cells are fine enough for `num_clusters` clusters."""
        self._shards, self._walk = shards, walk
        self._rows, self._weights = _sample(mass)
        width, count = sizes(shards, num_clusters)
        if len(self._rows) <= count:
            cells = np.zeros(len(mass), np.int32)
            cells[self._rows] = np.arange(len(self._rows))
        else:
            cells = self._cut(width, count, np.random.default_rng(seed))
        self.cells = cells
        self._count = count

    def walks(self) -> Iterator[tuple[int, Coarse]]:
        """The coarse problem for each length in `WALK_LENGTHS`, computed when it is asked for."""
        shards, cells = self._shards, self.cells[self._rows]
        sums = scipy.sparse.csr_array((self._weights, (cells, np.arange(len(cells)))))
        mass, done = sums.sum(axis=1), 0
        # The width does not depend on how many cells came out, so that one compilation serves.
        columns = np.arange(min(self._count, len(self.cells)))
        x = shards.by_rows(lambda start, stop: self.cells[start:stop, None] == columns)
        for length in WALK_LENGTHS:
            walk = self._walk._replace(steps=shards.replicate(length - done, np.int32))
            x, done = shards.call(Walk.multiply, walk, x), length
            flow = sums @ shards.gather(x)[self._rows, : len(mass)]
            yield length, Coarse(mass, (flow + flow.T) / 2)

    def _cut(self, width: int, count: int, rng: np.random.Generator) -> np.ndarray:
        shards = self._shards
        noise = shards.scatter(rng.random((shards.plan.bounds[-1], width), np.float32) - 0.5)
        sample = shards.build(self._sample_on)
        points = shards.gather(shards.call(_smooth, self._walk, noise, sample))
        chosen = rng.choice(self._rows, max(4096, 16 * count), p=self._weights)
        chosen, repeats = np.unique(chosen, return_counts=True)
        (centres,) = coarse.k_means(points[chosen], repeats, count, rng.integers(2**31, size=1))
        return coarse.nearest(points, centres[np.unique(coarse.nearest(points[chosen], centres))])

    def _sample_on(self, k: int) -> "_Sample":
        start, stop = self._shards.plan.bounds[k : k + 2]
        owned = (start <= self._rows) & (self._rows < stop)
        rows = np.where(owned, self._rows - start, 0).astype(np.int32)
        return _Sample(rows, owned[:, None], self._weights[:, None].astype(self._shards.dtype))


def sizes(shards: Shards, num_clusters: int) -> tuple[int, int]:
    """How many vectors are smoothed, and how many cells are cut."""
    graph = shards.plan.graph
    entries = graph.links.num_entries + (
        0 if graph.factor is None else 2 * graph.factor.num_entries
    )
    affordable = _EFFORT // (entries + 8 * graph.num_nodes) // 16 * 16
    width = max(min(affordable, 32), min(num_clusters * (1 if entries > _EFFORT else 2), 16))
    return width, max(min(affordable, max(256, 6 * num_clusters)), 2 * num_clusters)


class _Sample(NamedTuple):
    rows: np.ndarray
    owned: np.ndarray
    weights: np.ndarray


class _Smoothing(NamedTuple):
    x: jax.Array
    picked: jax.Array
    movement: jax.Array
    steps: jax.Array


def _sample(mass: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Rows and weights that stand for p: all of a small graph, or a systematic sample."""
    if np.count_nonzero(mass) <= _SAMPLE:
        rows = np.flatnonzero(mass)
        return rows, mass[rows] / mass.sum()
    cumulative = np.cumsum(mass)
    marks = (np.arange(_SAMPLE) + np.random.default_rng(0).random(_SAMPLE)) / _SAMPLE
    rows, repeats = np.unique(
        np.searchsorted(cumulative, marks * cumulative[-1]), return_counts=True
    )
    return rows, repeats / _SAMPLE


def _smooth(walk: Walk, x: jax.Array, sample: _Sample) -> jax.Array:
    """Rows keep unit length, so that a tight cluster cannot drown out a loose one."""

    def unit(x: jax.Array) -> jax.Array:
        return x * lax.rsqrt(jnp.sum(x * x, axis=1, keepdims=True) + 1e-30)

    def step(state: _Smoothing) -> _Smoothing:
        x = walk.step(state.x)
        picked = across(jnp.where(sample.owned, x[sample.rows], 0), walk.similarity.axis)
        picked = lax.optimization_barrier(picked)
        mean = jnp.sum(sample.weights * picked, axis=0, keepdims=True)
        picked = unit(picked - mean)
        movement = jnp.sum(sample.weights * (picked - state.picked) ** 2)
        return _Smoothing(unit(x - mean), picked, movement, state.steps + 1)

    def moving(state: _Smoothing) -> jax.Array:
        return (state.steps < _SMOOTHING_STEPS) & (state.movement > _STILL)

    picked = jnp.zeros((len(sample.rows), x.shape[1]), x.dtype)
    return lax.while_loop(
        moving, step, _Smoothing(x, picked, jnp.ones((), x.dtype), jnp.int32(0))
    ).x
