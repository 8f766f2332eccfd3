"""An invented search: topics with words and citations of their own."""

import numpy as np
import pandas as pd
import pytest

import fuzzyjax


def _search(size=240, count=4, own_share=0.4, seed=0):
    """The edges and the articles. Article i has the topic i % count. Every fifth has no link."""
    rng, topic = np.random.default_rng(seed), np.arange(size) % count
    is_own = rng.random((size, 30)) < own_share
    own, common = rng.integers(40, size=is_own.shape), rng.integers(300, size=is_own.shape)
    words = np.where(is_own, 1000 * (topic[:, None] + 1) + own, common)
    ids = np.array([f"a{row:03}" for row in range(size)])
    texts = [" ".join(f"w{word}" for word in row) for row in words]
    is_linked = np.arange(size) % 5 > 0
    chance = np.where(topic[:, None] == topic, 0.1, 0.004) * np.outer(is_linked, is_linked)
    chance = chance if own_share else np.full(chance.shape, chance.mean())
    citing, cited = np.nonzero(np.tril(rng.random(chance.shape) < chance, -1))
    edges = pd.DataFrame({"citing": ids[citing], "cited": ids[cited]})
    dois = [f"10.1000/A{row}" for row in range(size)]
    return edges, pd.DataFrame({"id": ids, "abstract": texts, "doi": dois})


@pytest.fixture(scope="session")
def search():
    return _search


@pytest.fixture(scope="session")
def graph():
    edges, articles = _search()
    articles.loc[[1, 2, 3], "abstract"] = None
    return fuzzyjax.load(edges, metadata=articles)


@pytest.fixture(scope="session")
def fitted(graph):
    return fuzzyjax.fit(graph, 4)
