"""Keeps very uneven weights from hiding the clusters.

Counts of co-occurrence have heavy tails, and grow with how prolific both ends are. A few links then
hold most of the weight, and modularity sees little else. Yet weights can also be the only sign of
the clusters, so they are evened out only where a trial shows that this helps.
"""

import numpy as np

from fuzzyjax.graph import row_sums
from fuzzyjax.graph.csr import Csr
from fuzzyjax.starts.settings import DEFAULTS

# Sums of weights in this range are safe in float32.
_SAFE_WEIGHTS = (1e-12, 1e12)
_SAMPLE = 1_000_000


def mean_weight(matrix: Csr) -> float:
    """Returns the mean of the entries, or of a million of them."""
    return 1.0 if matrix.values is None else float(_sample(matrix.values).mean())


def unit_weight(matrix: Csr) -> float:
    """Returns the weight that counts as one link: sums of weights vary as counts of it would."""
    if matrix.values is None:
        return 1.0
    sample = _sample(matrix.values)
    return float(np.sum(sample**2) / sample.sum())


def outlying_weight(values: np.ndarray, factor: float = DEFAULTS.outlying_weight) -> float:
    """Returns the weight from which a link stands far out: `factor` times the 99th percentile."""
    return factor * float(np.quantile(_sample(values), 0.99))


def capped(matrix: Csr, factor: float) -> Csr:
    """Returns the matrix with no link above `outlying_weight`, in a unit that float32 can sum."""
    if matrix.values is None:
        return matrix
    heaviest = outlying_weight(matrix.values, factor)
    if _SAFE_WEIGHTS[0] < heaviest < _SAFE_WEIGHTS[1] and matrix.values.max() <= heaviest:
        return matrix
    values = np.empty(matrix.num_entries, np.float32)
    np.divide(matrix.values, heaviest, out=values, dtype=np.float64)
    return matrix._replace(values=np.minimum(values, 1, out=values))


def evened(matrix: Csr) -> Csr:
    """Returns the matrix with each weight w replaced by log(1 + w / sqrt(g_i g_j)).

    g is the geometric mean of the weights of an article's links, and i and j are the link's ends.
    """
    assert matrix.values is not None
    logs = np.log(np.maximum(matrix.values, np.finfo(np.float32).smallest_subnormal))
    lengths = np.diff(matrix.offsets)
    halves = row_sums.sums(matrix._replace(values=logs)) / (2 * lengths.clip(1))
    for start, stop in matrix.spans():
        entries = slice(matrix.offsets[start], matrix.offsets[stop])
        typical = (
            np.repeat(halves[start:stop], lengths[start:stop]) + halves[matrix.indices[entries]]
        )
        logs[entries] = np.logaddexp(0, logs[entries] - typical).clip(_SAFE_WEIGHTS[0])
    return matrix._replace(values=logs)


def _sample(values: np.ndarray) -> np.ndarray:
    """Returns up to a million evenly spaced values, in float64."""
    return np.asarray(values[:: len(values) // _SAMPLE + 1], np.float64)
