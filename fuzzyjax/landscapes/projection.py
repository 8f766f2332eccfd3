"""The projection onto the simplex, on the host."""

import numpy as np


def project(y: np.ndarray) -> np.ndarray:
    """Algorithm 1 along the last axis, in NumPy and in the precision of y."""
    ranks = np.arange(1, y.shape[-1] + 1, dtype=y.dtype)
    thresholds = (np.sort(y)[..., ::-1].cumsum(-1) - 1) / ranks
    return np.maximum(y - thresholds.max(-1, keepdims=True), 0)
