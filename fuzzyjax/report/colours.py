"""One colour per cluster, and their blends."""

import colorsys

import numpy as np
from scipy.sparse import csr_array

from fuzzyjax.analysis.clustering import Clustering, level_widths, levels_of

# Six of Okabe and Ito's, then each the colour farthest from those before it (in CAM02-UCS) under
# normal vision, protanopia, deuteranopia and tritanopia. Past twenty clusters they repeat,
# paler every other time.
_PALETTE = """
    0072b2 e69f00 009e73 cc79a7 56b4e9 d55e00 770033 552288 99dd88 664400
    005555 9977ff aa3388 00dddd 996644 aaaa66 4444bb 993333 ddcc33 eeaacc
"""
NUM_COLOURS = 2 * len(_PALETTE.split())
# How much of a colour stays in the ground under a cluster's dots, and in the second twenty.
GROUND, _PALER = 0.13, 0.6
# The children of a cluster take these turns of its hue and these lightnesses, in rotation,
# and are dulled so that light ones can be seen.
_MOST_SATURATION = 0.65
_TURNS, _LIGHTNESSES = (0, -0.06, 0.06, -0.03, 0.03), (0.42, 0.57, 0.26)


def palette(count: int) -> np.ndarray:
    """Returns `count` x 3 sRGB values from 0 to 1."""
    colours = np.frombuffer(bytes.fromhex(_PALETTE), np.uint8).reshape(-1, 3) / 255
    colours = np.r_[colours, tinted(colours, _PALER)]
    return colours[np.arange(count) % len(colours)]


def by_level(result: Clustering) -> list[list[str]]:
    """Returns the CSS colour of every cluster. Finer ones are shades of their parents'."""
    found = [palette(level_widths(result)[0])]
    for level in levels_of(result)[1:]:
        assert level.parents is not None
        num_seen, shades = np.zeros(len(found[-1]), int), []
        for parent in level.parents:
            hue, _, saturation = colorsys.rgb_to_hls(*found[-1][parent])
            place = num_seen[parent]
            hue, lightness = (
                hue + _TURNS[place % len(_TURNS)],
                _LIGHTNESSES[place % len(_LIGHTNESSES)],
            )
            shades.append(
                colorsys.hls_to_rgb(hue % 1, lightness, min(saturation, _MOST_SATURATION))
            )
            num_seen[parent] += 1
        found.append(np.array(shades))
    return [to_hex(colours) for colours in found]


def tinted(colours: np.ndarray, strength: float = GROUND) -> np.ndarray:
    """Returns the colours mixed with white, keeping the share `strength` of them."""
    return 1 - strength * (1 - colours)


def blend(x: csr_array) -> np.ndarray:
    """Returns the colour of each row. Squaring keeps many faint memberships from greying it."""
    squares = x.power(2)
    return squares @ palette(x.shape[1]) / squares.sum(axis=1)[:, None]


def to_hex(colours: np.ndarray) -> list[str]:
    """Returns each row as CSS writes it, such as "#0072b2"."""
    return ["#" + row.tobytes().hex() for row in (255 * colours).round().astype(np.uint8)]
