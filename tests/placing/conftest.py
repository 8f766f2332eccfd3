import types

import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import fuzzyjax


def graph_of(edges, titles):
    """Articles 0, 1, ... with these titles, in this order."""
    rows, columns = np.transpose(edges)
    matrix = scipy.sparse.coo_array((np.ones(len(rows)), (rows, columns)), (len(titles),) * 2)
    return fuzzyjax.load(matrix, metadata=pd.DataFrame({"id": range(len(titles)), "title": titles}))


def titles_of(topics, seed=0):
    """Four words of the topic's own ten, and three of thirty that all topics use."""
    rng = np.random.default_rng(seed)
    own, common = rng.integers(10, size=(len(topics), 4)), rng.integers(30, size=(len(topics), 3))
    return [
        " ".join([*(f"t{topic}w{k}" for k in words), *(f"common{k}" for k in others)])
        for topic, words, others in zip(topics, own, common, strict=True)
    ]


def cliques(labels):
    """The links that join all articles with the same label."""
    return np.argwhere(np.triu(labels[:, None] == labels, 1)).tolist()


def one_hot(labels, size):
    """`size` rows, of which those past the labels are empty."""
    entries = np.ones(len(labels)), (np.arange(len(labels)), labels)
    return scipy.sparse.csr_array(entries, (size, max(labels) + 1))


@pytest.fixture
def make():
    """The functions above."""
    return types.SimpleNamespace(graph=graph_of, titles=titles_of, cliques=cliques, one_hot=one_hot)
