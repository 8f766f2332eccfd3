"""What the tables, plots and report say about a result, worked out once from its placed rows."""

import dataclasses
import weakref
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy.sparse

from fuzzyjax.analysis.clustering import Clustering
from fuzzyjax.analysis.lookup import connections, names, shorten, texts
from fuzzyjax.analysis.terms import distinctive_terms
from fuzzyjax.graph.graph import Graph

_BLOCK_CELLS = 1 << 21
_TEXT_SAMPLE = 15_000
_TERMS, _LABEL_TERMS, _CENTRAL, _BRIDGES = 10, 3, 5, 20
# Memberships are flat if the median row's strongest is less than this above 1/C.
_FLAT_LEAD = 0.1
# An article bridges two clusters if the second reaches this share of the first.
_BRIDGE_SHARE = 1 / 3


class Cluster(NamedTuple):
    """One cluster.

    Attributes:
      label: Differs from every other cluster's, if possible in its first term.
      size: The number of articles whose strongest membership it is.
      fuzzy_size: The sum of its memberships.
      terms: Its most distinctive terms, which begin with those of the label.
      central: The rows of its most central articles.
    """

    label: str
    size: int
    fuzzy_size: float
    terms: list[str]
    central: np.ndarray

    @property
    def short_label(self) -> str:
        return shorten(self.label.split(", ")[0], 40)


@dataclasses.dataclass(frozen=True, eq=False)
class Overview:
    """A result as people read it. All but sizes is made from memberships stretched by `gain`.

    Attributes:
      clusters: In the order of the columns of the memberships.
      strongest: For each article, the column of its strongest membership, or -1 if unplaced.
      gain: 1, unless the memberships are too flat to be seen as they are.
      overlap: C x C; row k is the mean membership of the articles that are strongest in k.
      bridges: The rows of the articles that best join two clusters, the best first.
      num_bridging: How many articles have a second cluster of a third of their first, or more.
      years: The sum of the memberships in each cluster (columns) by year (index).
    """

    clusters: list[Cluster]
    strongest: np.ndarray
    gain: float
    overlap: np.ndarray
    bridges: np.ndarray
    num_bridging: int
    years: pd.DataFrame


_known: weakref.WeakKeyDictionary[Clustering, Overview] = weakref.WeakKeyDictionary()


def overview(result: Clustering) -> Overview:
    """The overview of `result`, which is kept for as long as the result is."""
    if result not in _known:
        _known[result] = _survey(result)
    return _known[result]


def stretch(x: np.ndarray, gain: float) -> np.ndarray:
    """Moves each row `gain` times as far from uniform, and back onto the simplex."""
    if gain == 1:
        return x
    wide = np.maximum(gain * (x - x.mean(axis=1, keepdims=True)) + 1 / x.shape[1], 0)
    return wide / wide.sum(axis=1, keepdims=True)


def sample(strongest: np.ndarray, limit: int) -> np.ndarray:
    """Up to `limit` placed rows, ascending: an even share of every cluster, more of tiny ones."""
    sizes = np.bincount(strongest + 1)[1:]
    if sizes.sum() <= limit:
        return np.flatnonzero(strongest >= 0)
    least = np.minimum(sizes, limit // (10 * len(sizes)))
    quotas = least + (sizes - least) * (limit - least.sum()) // (sizes - least).sum()
    groups = np.split(np.argsort(strongest, kind="stable")[-sizes.sum() :], sizes.cumsum()[:-1])
    rng = np.random.default_rng(0)
    picks = [rng.choice(rows, n, replace=False) for rows, n in zip(groups, quotas, strict=True)]
    return np.sort(np.concatenate(picks))


def _survey(result: Clustering) -> Overview:
    graph, width = result.graph, result.num_clusters
    placed, gain = result.placed, _gain(result)
    year_codes, years = _years(graph)
    strongest = np.full(graph.num_nodes, -1, np.min_scalar_type(-width - 1))
    centrality, bridging = np.zeros((2, graph.num_nodes), np.float32)
    totals, overlap = np.zeros(width), np.zeros((width, width))
    by_year = np.zeros((len(years), width))
    step = max(_BLOCK_CELLS // width, 1)
    for start in range(0, graph.num_nodes, step):
        rows = start + np.flatnonzero(placed[start : start + step])
        x = result.memberships[rows]
        strongest[rows] = x.argmax(axis=1)
        totals += np.einsum("ik->k", x)
        x = stretch(x, gain)
        overlap += _sum_by(strongest[rows], width, x)
        by_year += _sum_by(year_codes[rows], len(years), x)
        second, first = np.sort(x, axis=1)[:, -2:].T
        support = np.log1p(connections(graph, rows))
        centrality[rows] = first * support
        bridging[rows] = np.where(second >= _BRIDGE_SHARE * first, second * support, 0)
    sizes = np.bincount(strongest[placed], minlength=width)
    central = [_best(np.flatnonzero(strongest == k), centrality, _CENTRAL) for k in range(width)]
    terms = _terms(result, sample(strongest, _TEXT_SAMPLE), gain)
    labels = _labels(graph, terms, central)
    return Overview(
        clusters=list(map(Cluster, labels, sizes.tolist(), totals.tolist(), terms, central)),
        strongest=strongest,
        gain=gain,
        overlap=overlap / np.maximum(sizes, 1)[:, None],
        bridges=_best(np.flatnonzero(bridging), bridging, _BRIDGES),
        num_bridging=int(np.count_nonzero(bridging)),
        years=pd.DataFrame(by_year, years)[by_year.any(axis=1)],
    )


def _gain(result: Clustering) -> float:
    """What it takes to make the median row's strongest membership 1, if the rows are flat."""
    lead = median_lead(result)
    return (1 - 1 / result.num_clusters) / lead if 1e-14 < lead < _FLAT_LEAD else 1.0


def median_lead(result: Clustering) -> float:
    """How far the strongest membership of the median placed article is above 1/C."""
    placed = result.placed
    some = slice(None, None, np.count_nonzero(placed) // 20_000 + 1)
    strongest = result.memberships[some].max(axis=1)[placed[some]]
    return float(np.median(strongest)) - 1 / result.num_clusters if len(strongest) else 0.0


def _years(graph: Graph) -> tuple[np.ndarray, np.ndarray]:
    if "year" not in graph.articles:
        return np.full(graph.num_nodes, -1, np.int8), np.zeros(0, int)
    codes, years = graph.articles["year"].factorize(sort=True)
    return codes, np.asarray(years, int)


def _sum_by(groups: np.ndarray, count: int, x: np.ndarray) -> np.ndarray:
    """Sums the rows of `x` in each group, leaving out those of group -1."""
    entries = (np.ones(len(x)), groups.astype(np.int32) + 1, np.arange(len(x) + 1))
    return (scipy.sparse.csc_array(entries, shape=(count + 1, len(x))) @ x)[1:]


def _best(rows: np.ndarray, scores: np.ndarray, count: int) -> np.ndarray:
    return pd.Series(scores[rows], rows).nlargest(count).index.to_numpy(np.int64)


def _terms(result: Clustering, rows: np.ndarray, gain: float) -> list[list[str]]:
    """From titles and keywords; the start of the abstract stands in for a missing title."""
    graph, weights = result.graph, stretch(result.memberships[rows], gain)
    titles = np.array(texts(graph, rows, "title"), object)
    titles[titles == ""] = texts(graph, rows[titles == ""], "abstract")
    terms = distinctive_terms([titles.tolist(), texts(graph, rows, "keywords")], weights, _TERMS)
    # The map shows first terms only, so each cluster leads with one of its own.
    leads: set[str] = set()
    for words in filter(None, terms):
        lead = next((word for word in words if word not in leads), words[0])
        words.remove(lead)
        words.insert(0, lead)
        leads.add(lead)
    return terms


def _labels(graph: Graph, terms: list[list[str]], central: list[np.ndarray]) -> list[str]:
    labels: list[str] = []
    for number, (words, rows) in enumerate(zip(terms, central, strict=True), 1):
        if words:
            label = ", ".join(words[:_LABEL_TERMS])
        elif len(rows):
            label = "around " + ", ".join(shorten(name, 40) for name in names(graph, rows[:2]))
        else:
            label = "empty"
        labels.append(f"{label} ({number})" if label in labels else label)
    return labels
