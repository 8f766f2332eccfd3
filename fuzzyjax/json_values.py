"""Turns NumPy and other values into what strict JSON can hold."""

import math
from typing import Any

import numpy as np


def plain(value: Any) -> Any:
    """`value` as strict JSON values: no NumPy types, and None for a number that is not finite."""
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, int) else str(value)
