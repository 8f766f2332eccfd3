"""Articles and the similarity between them."""

import dataclasses
import functools
from typing import TYPE_CHECKING, Any

import numpy as np

from fuzzyjax.graph.components import components
from fuzzyjax.graph.csr import Csr
from fuzzyjax.graph.hybrid import Hybrid

if TYPE_CHECKING:
    import pandas as pd


class _Articles:
    """The field `articles`. None stands for numbered rows, whose data frame is made on first use.

    So clustering a matrix never waits for pandas to be imported.
    """

    def __get__(self, graph: "Graph", owner: type) -> "pd.DataFrame":
        if vars(graph)["articles"] is None:
            import pandas as pd

            vars(graph)["articles"] = pd.DataFrame(index=pd.RangeIndex(graph.num_nodes, name="id"))
        return vars(graph)["articles"]

    def __set__(self, graph: "Graph", articles: "pd.DataFrame | None") -> None:
        vars(graph)["articles"] = articles


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Graph:
    """Every article that was read, and how alike they are. Made by `load`.

    Off the diagonal, the similarity is `links + factor @ factor.T`.

    Attributes:
      articles: One row per article, indexed by id, with whichever of the columns `title`, `year`,
        `authors`, `journal`, `abstract`, `keywords`, `doi`, `cited_by`, `institutions`,
        `countries`, `cited_journals`, `pmid` and `inputs` are known. Lists are joined by "; ".
        Where cleaning or pruning removed articles, `excluded` holds the reason, and they have no
        similarity.
      links: Symmetric, with positive values and an empty diagonal.
      factor: N x R, for a similarity such as coupling, whose N x N form is too large to store.
      components: For each article, the number of its connected component under the similarity.
      num_edges: Distinct undirected citation pairs, without self-citations.
      similarity: What the similarity is made of, such as "citation+coupling".
      account: What was read, merged, matched and dropped, as JSON values.
      hybrid: For the similarity "hybrid", the words and the real links that it was built from.
      cites: Citing article by cited article, if the input has a direction and is not huge.
    """

    articles: "pd.DataFrame"
    links: Csr
    factor: Csr | None
    components: np.ndarray
    num_edges: int
    similarity: str
    account: dict[str, Any]
    hybrid: Hybrid | None = None
    cites: Csr | None = None

    @property
    def ids(self) -> "pd.Index":
        """The articles' own ids, in the order of the rows of every matrix."""
        return self.articles.index

    @property
    def num_nodes(self) -> int:
        return self.links.num_rows

    @property
    def is_excluded(self) -> np.ndarray:
        """For each article, whether cleaning or pruning removed it."""
        articles = vars(self)["articles"]
        if articles is None or "excluded" not in articles:
            return np.zeros(self.num_nodes, bool)
        return articles["excluded"].notna().to_numpy()

    @property
    def has_text(self) -> bool:
        """Whether any article has a title, an abstract or keywords."""
        articles = vars(self)["articles"]
        return articles is not None and not {"title", "abstract", "keywords"}.isdisjoint(articles)

    @property
    def num_entries(self) -> int:
        """The multiplications in a product of the similarity with one vector."""
        return self.links.num_entries + (0 if self.factor is None else 2 * self.factor.num_entries)

    @functools.cached_property
    def fingerprint(self) -> str:
        """A hex digest of the ids, the exclusions and the similarity."""
        from fuzzyjax.graph.fingerprint import fingerprint  # It imports pandas and Arrow.

        return fingerprint(self.articles, self.links, self.factor)

    def capped(self, heaviest: float | None) -> "Graph":
        """The graph with no link above the weight `heaviest`. None sets no limit."""
        if heaviest is None or self.links.values is None:
            return self
        links = self.links._replace(values=np.minimum(self.links.values, np.float32(heaviest)))
        return dataclasses.replace(self, articles=vars(self)["articles"], links=links)

    def of_rows(self, rows: np.ndarray) -> "Graph":
        """The graph of these ascending rows alone."""
        links = self.links.among(rows)
        factor = None if self.factor is None else Csr.from_scipy(self.factor.taken(rows))
        articles = vars(self)["articles"]
        return dataclasses.replace(
            self,
            articles=None if articles is None else articles.iloc[rows],
            links=links,
            factor=factor,
            components=components(links, factor),
            hybrid=self.hybrid and self.hybrid.of_rows(rows),
            cites=self.cites and self.cites.among(rows),
        )

    def __repr__(self) -> str:
        return f"Graph({self.num_nodes:,} articles, {self.num_edges:,} links, {self.similarity})"


def similarity_parts(graph: Graph) -> dict[str, str]:
    """Each kind in the graph's sum of similarities, with its weight as written, or "" for 1."""
    parts = (part.rpartition("*") for part in graph.similarity.split("+"))
    return {kind: weight for weight, _, kind in parts}


# Set here, as `dataclass` would take it for a default value.
Graph.articles = _Articles()
