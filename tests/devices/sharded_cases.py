"""Fits that must not depend on the number of devices. As a script, it saves their memberships."""

import dataclasses
import sys
import warnings
from unittest import mock

import jax
import numpy as np
import optax
import pandas as pd
import scipy.sparse

import fuzzyjax
from fuzzyjax.data.synthetic import mixed_graph
from fuzzyjax.graph.csr import Csr
from fuzzyjax.models.registry import MODELS
from tests.models.ridge import RidgeModel

CLIPPED = optax.chain(optax.clip_by_global_norm(1.0), optax.sgd(0.1))
CASES = {
    "walk": {},
    "candidates with a factor": {"num_clusters": 80, "max_iter": 12},
    "words and candidates": {"num_clusters": 80, "max_iter": 12},
    "paper": {"model": "paper", "init": "random", "max_iter": 8},
    "gpa": {"model": "paper", "solver": "gpa", "max_iter": 30},
    "fista with a factor": {"solver": "fista", "max_iter": 30},
    "ridge": {"model": "ridge", "init": "random", "max_iter": 8},
    "optax": {"solver": CLIPPED, "init": "random", "max_iter": 20},
}


def hub_graph():
    """403 nodes, of which one is linked to all the others."""
    matrix = mixed_graph(403, 8, 3)[0].tolil()
    matrix[5, :] = matrix[:, 5] = 1
    return matrix.tocsr()


def _abstracts(graph):
    """A word for each of an article's neighbours."""
    return [" ".join(f"w{k}" for k in row) for row in graph.links.rows(0, 403).tolil().rows]


def solve_all():
    plain = fuzzyjax.load(hub_graph())
    factor = scipy.sparse.random_array((403, 50), density=0.02, rng=0, dtype=np.float32)
    coupled = dataclasses.replace(plain, factor=Csr.from_scipy(factor))
    texts = pd.DataFrame({"id": range(403), "abstract": _abstracts(plain)})
    graphs = {"factor": coupled, "words": fuzzyjax.load(hub_graph(), metadata=texts)}
    with warnings.catch_warnings(), mock.patch.dict(MODELS, ridge=RidgeModel):
        warnings.simplefilter("ignore", fuzzyjax.ClusteringWarning)
        return {
            name: fuzzyjax.fit(
                next((graphs[x] for x in graphs if x in name), plain),
                **{"num_clusters": 3} | options,
            ).memberships
            for name, options in CASES.items()
        }


if __name__ == "__main__":
    np.savez(sys.argv[1], devices=jax.device_count(), **solve_all())
