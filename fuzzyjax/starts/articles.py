"""The network of a graph's articles, on which every start is found.

It uses the graph's own arrays, mapped ones too. Only a similarity in factored form, or one with
extreme weights, is replaced by a stand-in. The descent always uses the similarity itself.
"""

import numpy as np
import scipy.sparse

from fuzzyjax.graph import row_sums
from fuzzyjax.graph.csr import Csr
from fuzzyjax.graph.graph import Graph
from fuzzyjax.starts.network import Network

# A few very heavy links would be worth a cluster each, so weights end at this multiple of their
# 99th percentile.
_HEAVIEST = 30
# Sums of weights in this range are safe in float32.
_SAFE_WEIGHTS = (1e-12, 1e12)
_SAMPLE = 1_000_000
# The pairs of articles that stand in for a factor, unless it has more entries than this.
_FACTOR_PAIRS = 4_000_000


def article_network(graph: Graph, present: np.ndarray) -> Network:
    """The network of the `present` articles. Its `unit` also serves as their self-loop."""
    matrix = graph.links if graph.factor is None else _multiplied_out(graph.links, graph.factor)
    unit = 1.0
    if matrix.values is not None:
        values = _tamed(matrix.values)
        matrix, sample = matrix._replace(values=values), _sample(values)
        unit = float(sample @ sample / sample.sum())
    volumes = row_sums.sums(matrix) * present
    return Network(matrix, volumes, present, np.diff(matrix.offsets), unit)


def mean_weight(matrix: Csr) -> float:
    """The mean of the entries, or of a million of them."""
    return 1.0 if matrix.values is None else float(_sample(matrix.values).mean())


def outlying_weight(values: np.ndarray) -> float:
    """The weight from which a link stands far out from the others."""
    return _HEAVIEST * float(np.quantile(_sample(values), 0.99))


def _sample(values: np.ndarray) -> np.ndarray:
    return np.asarray(values[:: len(values) // _SAMPLE + 1], np.float64)


def _tamed(values: np.ndarray) -> np.ndarray:
    heaviest = outlying_weight(values)
    if _SAFE_WEIGHTS[0] < heaviest < _SAFE_WEIGHTS[1] and values.max() <= heaviest:
        return values
    tamed = np.empty(len(values), np.float32)
    np.divide(values, heaviest, out=tamed, dtype=np.float64)
    return np.minimum(tamed, 1, out=tamed)


def _multiplied_out(links: Csr, factor: Csr) -> Csr:
    """links + F F' off the diagonal: exact if it is small, and otherwise an unbiased sample.

    The articles that share a column of F sit on a ring in random order. Each is linked to those
    within some reach on either side, with weights that make up for the others.
    """
    columns = factor.rows(0, factor.num_rows).tocsc()
    lengths = np.diff(columns.indptr)
    column = np.repeat(np.arange(len(lengths)), lengths)
    order = np.argsort(column + np.random.default_rng(0).random(len(column)) / 2)
    articles, values = columns.indices[order], columns.data[order]
    reach = _reach(lengths)
    ring, first = lengths[column], columns.indptr[column]
    partners = np.minimum(ring // 2, reach)
    left = np.repeat(np.arange(len(column)), partners)
    distance = 1 + np.arange(len(left)) - np.repeat(np.cumsum(partners) - partners, partners)
    ring, first = ring[left], first[left]
    right = first + (left - first + distance) % ring
    # On a ring of even length, opposite articles meet twice.
    scale = np.maximum((ring - 1) / (2 * reach), 1) / (1 + (2 * distance == ring))
    weights = (values[left] * values[right] * scale).astype(np.float32)
    shape = (factor.num_rows,) * 2
    half = scipy.sparse.csr_array((weights, (articles[left], articles[right])), shape=shape)
    return Csr.from_scipy(half + half.T + links.rows(0, links.num_rows))


def _reach(lengths: np.ndarray) -> int:
    """The longest reach, from 1, at which rings of these lengths give few enough pairs."""
    articles_by_full_reach = np.bincount(lengths // 2, lengths)
    with_at_least = np.cumsum(articles_by_full_reach[::-1])[::-1]
    return max(1, int(np.sum(np.cumsum(with_at_least[1:]) <= _FACTOR_PAIRS)))
