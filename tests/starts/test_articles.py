import dataclasses

import numpy as np
import pytest
import scipy.sparse

import fuzzyjax
from fuzzyjax.graph.csr import Csr
from fuzzyjax.starts import articles
from fuzzyjax.starts.settings import DEFAULTS, Settings
from tests import oracles

LINKS = oracles.random_graph(200, 0, density=0.02)
FACTOR = scipy.sparse.random_array((200, 300), density=0.1, rng=0, dtype=np.float32)
WHOLE = (LINKS + (FACTOR @ FACTOR.T).toarray()) * (1 - np.eye(200))


def _stand_in(settings=DEFAULTS):
    graph = dataclasses.replace(fuzzyjax.load(LINKS), factor=Csr.from_scipy(FACTOR))
    return articles.article_network(graph, np.ones(200, bool), settings).pairs().toarray()


def test_a_small_factor_is_multiplied_out_exactly():
    np.testing.assert_allclose(_stand_in(), WHOLE, atol=1e-5)


def test_a_large_factor_is_sampled_without_bias():
    found, blocks = _stand_in(Settings(factor_pairs=12_000)), np.eye(4)[np.arange(200) // 50]
    assert np.count_nonzero(found) < 0.6 * np.count_nonzero(WHOLE)
    np.testing.assert_array_equal(found, found.T)
    assert blocks.T @ found @ blocks == pytest.approx(blocks.T @ WHOLE @ blocks, rel=0.1)
