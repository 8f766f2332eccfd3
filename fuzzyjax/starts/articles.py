"""The network of a graph's articles, on which every start is found.

It uses the graph's own arrays, mapped ones too. Only a similarity in factored form, or one with
very uneven weights, is replaced by a stand-in.
"""

import weakref

import numpy as np
import scipy.sparse

from fuzzyjax.graph import row_sums
from fuzzyjax.graph.csr import Csr
from fuzzyjax.graph.graph import Graph
from fuzzyjax.starts import weights
from fuzzyjax.starts.evidence import evidence, merged
from fuzzyjax.starts.louvain import louvain
from fuzzyjax.starts.network import Network, contracted, lifted
from fuzzyjax.starts.settings import DEFAULTS, Settings

# A fit makes its network several times, and the trial of its weights is worth keeping.
_EVENING_HELPS: weakref.WeakKeyDictionary[Graph, dict[Settings, bool]] = weakref.WeakKeyDictionary()


def article_network(graph: Graph, present: np.ndarray, settings: Settings = DEFAULTS) -> Network:
    """Returns the network in which the `present` articles take part."""
    matrix = graph.links
    if graph.factor is not None:
        matrix = _multiplied_out(matrix, graph.factor, settings.factor_pairs)
    elif is_evened(graph, settings):
        matrix = weights.evened(matrix)
    return _network(matrix, present, settings)


def is_evened(graph: Graph, settings: Settings = DEFAULTS) -> bool:
    """Returns whether the graph's weights are so uneven that `weights.evened` should replace them.

    That is never so for coupling, co-citation or the hybrid, whose weights are normalised already.
    """
    if graph.links.values is None or graph.factor is not None or graph.hybrid is not None:
        return False
    known = _EVENING_HELPS.setdefault(graph, {})
    if settings not in known:
        known[settings] = _evening_helps(graph.links, settings)
    return known[settings]


def _evening_helps(matrix: Csr, settings: Settings) -> bool:
    """Clusters the matrix with its own weights and with evened ones, and compares the evidence.

    Both are judged on the evened weights. Where the links show no clusters without their weights,
    those are the only sign of any, and evening must do far better.
    """
    unevenness = weights.unit_weight(matrix) / weights.mean_weight(matrix)
    worth_trying, beyond_doubt = settings.uneven_weights
    if unevenness < worth_trying or matrix.num_entries >= settings.huge_entries:
        return unevenness >= beyond_doubt
    linked = np.diff(matrix.offsets) > 0
    variants = matrix, weights.evened(matrix), matrix._replace(values=None)
    own, even, unweighted = (_network(x, linked, settings) for x in variants)

    def clustered(network: Network) -> np.ndarray:
        labels = louvain(network, 1.0, np.random.default_rng(0))
        return lifted(merged(contracted(network, labels), 2, while_gaining=True), labels)

    found = clustered(own), clustered(even)
    before, after = (evidence(contracted(even, labels)) for labels in found)
    links_show_nothing = evidence(contracted(unweighted, found[1])) <= 0
    return after > before + settings.evening_gains[links_show_nothing] * abs(before)


def _network(matrix: Csr, present: np.ndarray, settings: Settings) -> Network:
    """Returns the network of a matrix, with its outlying links capped."""
    matrix = weights.capped(matrix, settings.outlying_weight)
    volumes = row_sums.sums(matrix) * present
    return Network(matrix, volumes, present, weights.unit_weight(matrix), settings)


def _multiplied_out(links: Csr, factor: Csr, most_pairs: int) -> Csr:
    """Returns links + F F' off the diagonal, or an unbiased sample if that exceeds `most_pairs`.

    The articles that share a column of F sit on a ring in random order. Each is linked to those
    within some reach on either side, with weights that make up for the others.
    """
    columns = factor.rows(0, factor.num_rows).tocsc()
    lengths = np.diff(columns.indptr)
    column = np.repeat(np.arange(len(lengths)), lengths)
    order = np.argsort(column + np.random.default_rng(0).random(len(column)) / 2)
    articles, values = columns.indices[order], columns.data[order]
    reach = _reach(lengths, most_pairs)
    ring, first = lengths[column], columns.indptr[column]
    partners = np.minimum(ring // 2, reach)
    left = np.repeat(np.arange(len(column)), partners)
    distance = 1 + np.arange(len(left)) - np.repeat(np.cumsum(partners) - partners, partners)
    ring, first = ring[left], first[left]
    right = first + (left - first + distance) % ring
    # On a ring of even length, opposite articles meet twice.
    scale = np.maximum((ring - 1) / (2 * reach), 1) / (1 + (2 * distance == ring))
    products = (values[left] * values[right] * scale).astype(np.float32)
    shape = (factor.num_rows,) * 2
    half = scipy.sparse.csr_array((products, (articles[left], articles[right])), shape=shape)
    return Csr.from_scipy(half + half.T + links.rows(0, links.num_rows))


def _reach(lengths: np.ndarray, most_pairs: int) -> int:
    """Returns the longest reach, from 1, at which rings of these lengths give few enough pairs."""
    articles_by_full_reach = np.bincount(lengths // 2, lengths)
    with_at_least = np.cumsum(articles_by_full_reach[::-1])[::-1]
    return max(1, int(np.sum(np.cumsum(with_at_least[1:]) <= most_pairs)))
