"""From TF-IDF vectors to memberships: a linear classifier that can abstain.

An article's score for cluster k is the product of its vector and the cluster's profile. Its
membership is proportional to prior_k exp(sharpness * score_k). A word speaks for a limited number
of clusters, so the cost of an article hardly depends on how many there are.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from fuzzyjax.memberships import sparse_rows

_CLUSTERS_PER_WORD = 32
_RIDGE, _RIDGE_STEPS = 2.0, 6
_SHARPNESSES = np.geomspace(1, 1000, 31, dtype=np.float32)
# This share of the labels is taken for random, or clean examples would make any word decisive.
_SMOOTHING = 0.05
# The log-likelihood that the text must gain over the prior alone, summed over the tested articles.
_LEAST_GAIN = 6.0
# The text must take some cluster this share of the way from its prior to certainty.
_LEAST_EVIDENCE = 0.15
# Its best score must also reach this share of the median article's.
_LEAST_SCORE = 0.3
_MOST_MEMBERSHIPS = 4
# Memberships below this share of the strongest are dropped.
_LEAST_SHARE = 0.1
_TINY = 1e-30


class Calibration(NamedTuple):
    """What turns scores into memberships."""

    prior: np.ndarray  # Each cluster's share of the examples.
    sharpness: float  # 0 if the text predicts no better than luck could. Nothing is then placed.
    least_score: float  # An article needs this score for some cluster.


def profiles(vectors: csr_array, memberships: csr_array) -> csr_array:
    """Words x clusters. Regression is the more accurate, but needs every word for every cluster."""
    if memberships.shape[1] <= _CLUSTERS_PER_WORD:
        return _regressed(vectors, memberships)
    return _overused(vectors, memberships)


def _regressed(vectors: csr_array, memberships: csr_array) -> csr_array:
    """Ridge regression to the centred memberships, by conjugate gradients on every column."""
    residual = vectors.T @ (memberships.toarray() - prior_of(memberships))
    weights, direction, squared = np.zeros_like(residual), residual, np.sum(residual**2, axis=0)
    for _ in range(_RIDGE_STEPS):
        image = vectors.T @ (vectors @ direction) + _RIDGE * direction
        length = squared / np.sum(direction * image, axis=0).clip(_TINY)
        weights, residual = weights + length * direction, residual - length * image
        previous, squared = squared, np.sum(residual**2, axis=0)
        direction = residual + squared / previous.clip(_TINY) * direction
    return csr_array(weights, dtype=np.float32)


def _overused(vectors: csr_array, memberships: csr_array) -> csr_array:
    """How much more each cluster uses a word than its size would explain.

    One standard error is taken off, so that words which all clusters use mostly count for none.
    """
    used = csr_array(vectors.T @ memberships)
    shares, totals = prior_of(memberships).astype(np.float32)[used.indices], used.sum(axis=1)
    variance = shares * (1 - shares) * sparse_rows.per_entry(used, vectors.power(2).sum(axis=0))
    excess = used.data - shares * sparse_rows.per_entry(used, totals) - np.sqrt(variance)
    above_chance = sparse_rows.select(sparse_rows.with_values(used, excess), excess > 0)
    weights = _unit_columns(sparse_rows.divided(above_chance, np.sqrt(totals)))
    return sparse_rows.strongest(weights, _CLUSTERS_PER_WORD)


def prior_of(memberships: csr_array) -> np.ndarray:
    """Each cluster's share of all memberships."""
    sums = np.bincount(memberships.indices, memberships.data, memberships.shape[1])
    return sums / sums.sum()


def calibrate(scores: csr_array, memberships: csr_array, prior: np.ndarray) -> Calibration:
    """Finds the sharpness of least cross-entropy, on articles that the profiles have not seen."""
    matched = (1 - _SMOOTHING) * scores.multiply(memberships).sum()
    matched += _SMOOTHING * (scores @ prior).sum()
    entropies = [_log_normalisers(scores, prior, x).sum() - x * matched for x in _SHARPNESSES]
    sharpness = float(_SHARPNESSES[np.argmin(entropies)]) if min(entropies) < -_LEAST_GAIN else 0.0
    typical = float(np.median(sparse_rows.maxima(scores)))
    return Calibration(prior, sharpness, _LEAST_SCORE * typical)


def predict(scores: csr_array, calibration: Calibration) -> csr_array:
    """Memberships, with an empty row where the scores say too little."""
    prior, sharpness, least_score = calibration
    normalisers = sparse_rows.per_entry(scores, _log_normalisers(scores, prior, sharpness))
    before = prior[scores.indices]
    after = before * np.exp(sharpness * scores.data - normalisers)
    evidence = sparse_rows.with_values(scores, after - before - _LEAST_EVIDENCE * (1 - before))
    is_telling = (sparse_rows.maxima(evidence) > 0) & (sparse_rows.maxima(scores) >= least_score)
    telling = sparse_rows.per_entry(scores, is_telling)
    likely = sparse_rows.select(sparse_rows.with_values(scores, after), telling)
    likely = sparse_rows.strongest(sparse_rows.above(likely, _LEAST_SHARE), _MOST_MEMBERSHIPS)
    return sparse_rows.normalised(likely)


def _log_normalisers(scores: csr_array, prior: np.ndarray, sharpness: float) -> np.ndarray:
    """log sum_k prior_k exp(sharpness * score_k) for each row, where a missing score is 0."""
    top = sharpness * sparse_rows.maxima(scores).astype(np.float64)
    scaled = np.exp(sharpness * scores.data - sparse_rows.per_entry(scores, top))
    unscored = 1 - sparse_rows.with_values(scores, np.ones(scores.nnz)) @ prior
    total = sparse_rows.with_values(scores, scaled) @ prior + unscored.clip(0) * np.exp(-top)
    return top + np.log(total)


def _unit_columns(matrix: csr_array) -> csr_array:
    lengths = np.sqrt(matrix.power(2).sum(axis=0))
    return sparse_rows.with_values(matrix, matrix.data / lengths[matrix.indices])
