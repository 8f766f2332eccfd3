"""Articles and the similarity between them."""

import dataclasses
import functools
from typing import Any

import numpy as np
import pandas as pd

from fuzzyjax.graph.csr import Csr
from fuzzyjax.graph.fingerprint import fingerprint


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Graph:
    """Every article that was read, and how alike they are. Made by `load`.

    Off the diagonal, the similarity is `links + factor @ factor.T`.

    Attributes:
      articles: One row per article, indexed by id, with whichever of the columns `title`, `year`,
        `authors`, `journal`, `abstract`, `keywords` and `cited_journals` are known. Where cleaning
        or pruning removed articles, `excluded` holds the reason, and they have no similarity.
      links: Symmetric, with positive values and an empty diagonal.
      factor: N x R, for a similarity such as coupling, whose N x N form is too large to store.
      components: For each article, the number of its connected component under the similarity.
      num_edges: Distinct undirected citation pairs, without self-citations.
      similarity: What the similarity is made of, such as "citation+coupling".
      account: What was read, merged, matched and dropped, as JSON values.
    """

    articles: pd.DataFrame
    links: Csr
    factor: Csr | None
    components: np.ndarray
    num_edges: int
    similarity: str
    account: dict[str, Any]

    @property
    def ids(self) -> pd.Index:
        """The articles' own ids, in the order of the rows of every matrix."""
        return self.articles.index

    @property
    def num_nodes(self) -> int:
        return len(self.articles)

    @property
    def num_entries(self) -> int:
        """The multiplications in a product of the similarity with one vector."""
        return self.links.num_entries + (0 if self.factor is None else 2 * self.factor.num_entries)

    @functools.cached_property
    def fingerprint(self) -> str:
        """A hex digest of the ids, the exclusions and the similarity."""
        return fingerprint(self.articles, self.links, self.factor)

    def __repr__(self) -> str:
        return f"Graph({self.num_nodes:,} articles, {self.num_edges:,} links, {self.similarity})"
