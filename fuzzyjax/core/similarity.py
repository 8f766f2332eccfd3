"""The similarity matrix S on the devices. Solvers reach it only through `S @ x`."""

import dataclasses
import math

import jax

from fuzzyjax.core import reductions, sparse
from fuzzyjax.core.simplex import as_floats
from fuzzyjax.core.sparse import Sparse


@jax.tree_util.register_dataclass
@dataclasses.dataclass(frozen=True)
class Similarity:
    """One shard's rows of S = links + F F' + diag(diagonal). A pytree: pass it to jitted code.

    Attributes:
      links: The sparse part.
      factor: The shard's rows of F and their transpose, or None.
      diagonal: [rows, 1].
      present: [rows, 1]: 1 for an article of the problem, 0 for padding and articles left out.
      axis: The axis of `jax.pmap` over the shards, or None.
      squared_norm: |S|^2, which only the whole loss and the Frobenius step bound need.
    """

    links: Sparse
    factor: tuple[Sparse, Sparse] | None
    diagonal: jax.Array
    present: jax.Array
    axis: str | None = dataclasses.field(metadata={"static": True})
    squared_norm: jax.Array | float = math.nan

    def __matmul__(self, x: jax.Array) -> jax.Array:
        x = as_floats(x)
        if x.ndim != 2 or len(x) != len(self.present):
            raise ValueError(f"S has {len(self.present)} rows, so it cannot multiply {x.shape}")
        rest = self.diagonal * x
        if self.factor is not None:
            factor, transposed = self.factor
            shared = reductions.across(sparse.multiply(transposed, x), self.axis)
            rest += sparse.multiply(factor, shared)
        return sparse.multiply(self.links, reductions.all_rows(x, self.axis)) + rest
