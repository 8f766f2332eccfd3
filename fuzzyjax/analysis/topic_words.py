"""Each cluster's words: the sum of its articles' TF-IDF vectors, weighted by their memberships."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from fuzzyjax.graph.graph import Graph
from fuzzyjax.memberships import sparse_rows

# The text of a larger graph is read in full only if it was clustered on it.
_MOST_READ = 200_000


class TopicWords(NamedTuple):
    """Some articles' terms and memberships, and the sums of the one by the other.

    Attributes:
      vectors: Articles x terms, with rows of length 1 or empty.
      x: Articles x clusters.
      sums: Clusters x terms, X' vectors.
    """

    vectors: csr_array
    x: csr_array
    sums: csr_array

    @classmethod
    def of(cls, vectors: csr_array, x: csr_array) -> "TopicWords":
        return cls(vectors, x, csr_array(x.T.astype(np.float32) @ vectors).sorted_indices())

    def cosines(self) -> csr_array:
        """For each membership, the cosine of the article with the cluster's other articles."""
        by_cluster = self.x.tocsc()
        found = np.zeros(by_cluster.nnz)
        for k in range(self.x.shape[1]):
            span = slice(*by_cluster.indptr[k : k + 2])
            rows, own = by_cluster.indices[span], by_cluster.data[span]
            words = self.sums[[k]].toarray()[0].astype(np.float64)
            products = self.vectors[rows] @ words
            without_own = words @ words - 2 * own * products + own**2
            found[span] = (products - own).clip(0) / np.sqrt(without_own.clip(1e-4))
        by_cluster.data = found
        return by_cluster.tocsr()

    def likeness(self) -> np.ndarray:
        """Clusters x clusters, the cosines of their words."""
        unit = sparse_rows.unit(self.sums)
        return (unit @ unit.T).toarray()


def is_read_in_full(graph: Graph) -> bool:
    """Whether the graph has text, and few enough articles for all of it to be weighed."""
    return graph.has_text and (graph.hybrid is not None or graph.num_nodes <= _MOST_READ)
