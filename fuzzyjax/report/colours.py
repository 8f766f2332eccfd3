"""One colour per cluster, and their blends."""

import numpy as np
from scipy.sparse import csr_array

# Six of Okabe and Ito's, then each the colour farthest from those before it (in CAM02-UCS) under
# normal vision, protanopia, deuteranopia and tritanopia. Past twenty clusters they repeat.
_PALETTE = """
    0072b2 e69f00 009e73 cc79a7 56b4e9 d55e00 770033 552288 99dd88 664400
    005555 9977ff aa3388 00dddd 996644 aaaa66 4444bb 993333 ddcc33 eeaacc
"""
NUM_COLOURS = len(_PALETTE.split())


def palette(count: int) -> np.ndarray:
    """`count` x 3 sRGB values from 0 to 1."""
    colours = np.frombuffer(bytes.fromhex(_PALETTE), np.uint8).reshape(-1, 3) / 255
    return colours[np.arange(count) % len(colours)]


def blend(x: csr_array) -> np.ndarray:
    """The colour of each row. Squaring keeps many faint memberships from greying it."""
    squares = x.power(2)
    return squares @ palette(x.shape[1]) / squares.sum(axis=1)[:, None]


def to_hex(colours: np.ndarray) -> list[str]:
    return ["#" + row.tobytes().hex() for row in (255 * colours).round().astype(np.uint8)]
