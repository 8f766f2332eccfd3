"""What a hybrid graph is made of: each article's own words, and the links that authors made."""

import dataclasses
import functools
from typing import Any

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array

from fuzzyjax.graph.csr import Csr

_SMOOTHING_STEPS = 6


class Smoothing:
    """The linear map from E to Z = (1 - a) E + a P Z, by a few steps from Z = E.

    P is the random walk on the links with a self-loop, and a is each article's leaning on them.
    """

    def __init__(self, links: csr_array, leaning: np.ndarray) -> None:
        walk = diags_array(leaning / (links.sum(axis=1) + 1)) @ (links + eye_array(len(leaning)))
        self._walk, self._kept = csr_array(walk, dtype=np.float32), (1 - leaning)[:, None]

    def __call__(self, own: np.ndarray) -> np.ndarray:
        smoothed, kept = own, self._kept * own
        for _ in range(_SMOOTHING_STEPS if self._walk.nnz else 0):
            smoothed = self._walk @ smoothed
            smoothed += kept
        return smoothed

    def transposed(self, y: np.ndarray) -> np.ndarray:
        """The transposed map, applied to `y`."""
        total = np.zeros_like(y)
        for _ in range(_SMOOTHING_STEPS if self._walk.nnz else 0):
            total += y
            y = self._walk.T @ y
        return self._kept * total + y


@dataclasses.dataclass(frozen=True, eq=False)
class Hybrid:
    """The evidence about each article, from which the similarity `hybrid` was built.

    Attributes:
      own: [N, dimensions], float32: its own words, reduced and centred. Zeros if it has none.
      leaning: [N], float32: from 0 to 1, how far it goes by its links and not its own words.
      real_links: Citations and coupling, symmetric. A typical citation weighs 1.
      terms: The `tfidf.Terms` behind `own`, kept to spare a second pass. They are never stored.
      sources: The citations and the references as they were read, from which `place` builds an
        earlier result's similarity. They are never stored either.
    """

    own: np.ndarray
    leaning: np.ndarray
    real_links: Csr
    terms: Any = None
    sources: tuple[Csr, Csr | None] | None = None

    @functools.cached_property
    def vectors(self) -> np.ndarray:
        """Z: the own words smoothed along the links, in rows of length 1 or of zeros."""
        links = self.real_links.rows(0, len(self.own))
        return unit_rows(Smoothing(links, np.asarray(self.leaning))(np.asarray(self.own)))

    @property
    def is_linked(self) -> np.ndarray:
        """For each article, whether it has a real link."""
        return np.diff(self.real_links.offsets) > 0

    def of_rows(self, rows: np.ndarray) -> "Hybrid":
        """The evidence about these ascending rows alone."""
        links = self.real_links.among(rows)
        leaning = np.where(np.diff(links.offsets) > 0, self.leaning[rows], 0)
        return Hybrid(np.asarray(self.own[rows]), leaning, links)


def unit_rows(vectors: np.ndarray) -> np.ndarray:
    """The rows scaled to length 1. Rows of zeros stay so."""
    return vectors / np.sqrt(np.einsum("ij,ij->i", vectors, vectors)).clip(1e-15)[:, None]
