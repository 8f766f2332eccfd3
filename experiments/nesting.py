"""Whole fits of small dense graphs, with the nested start and without it."""

import math
import warnings
from collections.abc import Iterator, Sequence
from unittest import mock

import numpy as np
import scipy.sparse

import fuzzyjax
from experiments.labelled import Labelled
from experiments.record import Row
from fuzzyjax import measures
from fuzzyjax.models.registry import MODELS
from fuzzyjax.models.walk.model import WalkModel
from fuzzyjax.starts.network import Network


class _NeverNested(WalkModel):
    """The walk model, for which no graph is dense enough to nest its clusters."""

    def articles(self) -> Network:
        network = super().articles()
        return network._replace(settings=network.settings._replace(nesting_density=math.inf))


def row(name: str, cases: Sequence[Labelled], seeds: int) -> Row:
    """Returns the share of the fits that nest, and the mean overlapping NMI with and without."""
    nested, scores = [], []
    with mock.patch.dict(MODELS, unnested=_NeverNested), warnings.catch_warnings():
        warnings.simplefilter("ignore", fuzzyjax.ClusteringWarning)
        for case, seed in ((case, seed) for case in cases for seed in range(seeds)):
            default = plain = fuzzyjax.fit(case.matrix, case.num_clusters, seed=seed)
            nested.append(default.options["walk"]["is_nested"])
            if nested[-1]:
                plain = fuzzyjax.fit(case.matrix, case.num_clusters, seed=seed, model="unnested")
            scores.append([measures.overlapping_nmi(x, case.truth) for x in (default, plain)])
    default_score, plain_score = np.mean(scores, axis=0)
    return {"graph": name, "nests": np.mean(nested), "default": default_score, "never": plain_score}


def generated(count: int) -> Iterator[tuple[str, list[Labelled]]]:
    """Yields `count` graphs that should nest, and as many that should not."""
    yield "generated circles", [circles(seed) for seed in range(count)]
    yield "generated subtopics", [subtopics(seed) for seed in range(count)]


def circles(seed: int) -> Labelled:
    """Returns 3 to 5 loose groups that overlap a little, and 3 to 8 tight circles inside them.

    Each group or circle that two nodes share is a chance of a link (Yang and Leskovec 2012).
    """
    rng = np.random.default_rng(seed)
    size, num_groups, num_circles = rng.integers([150, 3, 3], [600, 6, 9])
    home = rng.choice(num_groups, size, p=rng.dirichlet(np.full(num_groups, 3)))
    groups = np.eye(num_groups, dtype=bool)[home] | (rng.random((size, num_groups)) < 0.05)
    pools = groups[:, rng.integers(num_groups, size=num_circles)]
    chosen = rng.random(pools.shape) < rng.uniform(8, 35, num_circles) / pools.sum(axis=0)
    truth = np.column_stack([groups, pools & chosen])
    chances = np.r_[rng.uniform(0.1, 0.35, num_groups), rng.uniform(0.3, 0.8, num_circles)]
    unlinked = 0.997 * np.exp((truth * np.log1p(-chances)) @ truth.T)
    return Labelled("circles", _drawn(1 - unlinked, rng), truth, "cover")


def subtopics(seed: int) -> Labelled:
    """Returns 2 to 4 dense fields, each made of 2 or 3 separate topics."""
    rng = np.random.default_rng(seed)
    fields, children, size = rng.integers([2, 2, 15], [5, 4, 50])
    topic = np.arange(fields * children * size) // size
    shared = [topic[:, None] == topic, topic[:, None] // children == topic // children]
    chances = np.select(shared, [rng.uniform(0.4, 0.7), rng.uniform(0.1, 0.25)], 0.01)
    truth = np.eye(fields * children, dtype=bool)[topic]
    return Labelled("subtopics", _drawn(chances, rng), truth, "partition")


def _drawn(chances: np.ndarray, rng: np.random.Generator) -> scipy.sparse.csr_array:
    """Returns an adjacency matrix in which each pair is linked with its chance."""
    upper = np.triu(rng.random(chances.shape) < chances, 1)
    return scipy.sparse.csr_array(upper | upper.T, dtype=np.float32)
