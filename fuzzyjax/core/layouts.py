"""The two ways in which the walk model holds X: every membership, or those of a few candidates.

A layout knows which article and cluster each number belongs to. So it does the sums by cluster, the
Gram matrix and the projection, and `Walk` states each formula once for both.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp

from fuzzyjax.core import reductions
from fuzzyjax.core.simplex import weighted_threshold


class Moments(NamedTuple):
    """Z'p, the Gram matrix G = X' diag(p) X, and <p * x_k, P^t x_k> for each cluster."""

    sums: jax.Array
    gram: jax.Array
    kept: jax.Array


class Dense(NamedTuple):
    """Every cluster is a candidate. Z is [rows, C], and X = Z + 1/C."""

    def centre(self, num_clusters: int) -> float:
        """X - Z."""
        return 1 / num_clusters

    def by_cluster(self, values: jax.Array, z: jax.Array) -> jax.Array:
        """For each number of Z, the one of `values`, [C], that belongs to its cluster."""
        return values[None]

    def moments(
        self, mass: jax.Array, z: jax.Array, product: jax.Array, axis: str | None
    ) -> Moments:
        """The sums over all articles, from p, Z and P^t Z."""
        centre = self.centre(z.shape[1])
        weighted = mass * (z + centre)
        both = jnp.concatenate([mass * z, weighted * (product + centre)], axis=1)
        sums, kept = jnp.split(reductions.column_sums(both, axis), 2)
        return Moments(sums, reductions.gram(weighted, z + centre, axis), kept)

    def pair_weights(self, b: jax.Array) -> jax.Array:
        """b_k b_l, arranged as G is."""
        return jnp.outer(b, b)

    def pair_products(self, v: jax.Array) -> jax.Array:
        """VV' for a matrix with a row for each cluster, arranged as G is."""
        return jnp.matmul(v, v.T, precision="highest")

    def total(self, pairs: jax.Array) -> jax.Array:
        """The sum of a C x C matrix that is arranged as G is."""
        return pairs.sum()

    def times(self, x: jax.Array, pairs: jax.Array) -> jax.Array:
        """X times a C x C matrix that is arranged as G is."""
        return reductions.times(x, pairs)

    def project(self, y: jax.Array, give: jax.Array) -> jax.Array:
        """The X on the simplex that minimises sum (X - Y)^2 / give."""
        return jnp.maximum(y - give * weighted_threshold(y, give)[:, None], 0)


class Slots(NamedTuple):
    """One slot for each article and candidate. Z = X is [slots, 1]. The methods are `Dense`'s.

    Slots are sorted by cluster, in blocks of equal length that each belong to one cluster. G is a
    vector: its diagonal, and then each pair of clusters that some article has as candidates.

    Attributes:
      block_clusters: [blocks], the cluster of each block.
      choices: [mixed articles, K], the slots of each article that has several, and then -1.
      owners: [slots], each slot's row in `choices`. It is -1 where the membership is always 1.
      couples: [2, couples], every two slots of one article.
      couple_pairs: [couples], the pair of clusters of each. Padding is past the last pair.
      pairs: [2, pairs], the clusters of each pair.
      clusters: [C], the numbers from 0.
    """

    block_clusters: jax.Array
    choices: jax.Array
    owners: jax.Array
    couples: jax.Array
    couple_pairs: jax.Array
    pairs: jax.Array
    clusters: jax.Array

    def centre(self, num_clusters: int) -> float:
        return 0.0

    def by_cluster(self, values: jax.Array, z: jax.Array) -> jax.Array:
        by_block = _take(values, self.block_clusters)
        return jnp.repeat(by_block, len(z) // len(by_block))[:, None]

    def moments(
        self, mass: jax.Array, z: jax.Array, product: jax.Array, axis: str | None
    ) -> Moments:
        weighted = mass * z
        terms = (weighted, weighted * z, weighted * product)
        by_block = reductions.row_sums(*(x.reshape(len(self.block_clusters), -1) for x in terms))
        by_cluster = jax.ops.segment_sum(
            jnp.stack(by_block, 1), self.block_clusters, len(self.clusters)
        )
        first, second = self.couples
        products = _take(mass[:, 0], first) * _take(z[:, 0], first) * _take(z[:, 0], second)
        shared = jax.ops.segment_sum(products, self.couple_pairs, self.pairs.shape[1])
        by_cluster, shared = reductions.across((by_cluster, shared), axis)
        sums, diagonal, kept = by_cluster.T
        return Moments(sums, jnp.concatenate([diagonal, shared]), kept)

    def pair_weights(self, b: jax.Array) -> jax.Array:
        return jnp.concatenate([b * b, _take(b, self.pairs[0]) * _take(b, self.pairs[1])])

    def pair_products(self, v: jax.Array) -> jax.Array:
        others = jnp.sum(_take(v, self.pairs[0]) * _take(v, self.pairs[1]), axis=1)
        return jnp.concatenate([jnp.sum(v * v, axis=1), others])

    def total(self, pairs: jax.Array) -> jax.Array:
        return jnp.where(jnp.arange(len(pairs)) < len(self.clusters), pairs, 2 * pairs).sum()

    def times(self, x: jax.Array, pairs: jax.Array) -> jax.Array:
        diagonal, others = jnp.split(pairs, [len(self.clusters)])
        factors = others.at[self.couple_pairs].get(mode="fill", fill_value=0)
        from_partners = factors[None] * _take(x[:, 0], self.couples[::-1])
        own = (self.by_cluster(diagonal, x) * x)[:, 0]
        return own.at[self.couples.ravel()].add(from_partners.ravel())[:, None]

    def project(self, y: jax.Array, give: jax.Array) -> jax.Array:
        used, slots = self.choices >= 0, jnp.maximum(self.choices, 0)
        rows, row_give = (jnp.where(used, _take(values[:, 0], slots), 0) for values in (y, give))
        thresholds = _take(weighted_threshold(rows, row_give), jnp.maximum(self.owners, 0))
        return jnp.where(
            self.owners[:, None] < 0, 1, jnp.maximum(y - give * thresholds[:, None], 0)
        )


def _take(values: jax.Array, indices: jax.Array) -> jax.Array:
    return values.at[indices].get(mode="promise_in_bounds", wrap_negative_indices=False)
