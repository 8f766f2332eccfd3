"""The one rule for a weight: a number that is not negative, and that float32 can hold."""

from collections.abc import Callable

import numpy as np

from fuzzyjax.errors import InputError


def checked(values: np.ndarray, place: Callable[[int], str], hint: str = "") -> np.ndarray:
    """`values` as float32. `place` says where the value at a position stands, for a refusal."""
    with np.errstate(over="ignore"):
        single = values.astype(np.float32, copy=False)
    if single.min(initial=1) > 0 and single.max(initial=1) < np.inf:
        return single
    for position in np.flatnonzero(~(((single > 0) & (single < np.inf)) | (values == 0)))[:1]:
        value = values[position]
        size = "a negative" if value < 0 else "a tiny" if value < 1 else "an infinite or huge"
        fault = "a NaN weight" if np.isnan(value) else f"{size} weight ({value})"
        raise InputError(f"{place(int(position))}: {fault}; give 0, or from 1e-45 to 3e38{hint}")
    return single
