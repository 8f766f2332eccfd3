import numpy as np
import pytest

import fuzzyjax
from fuzzyjax.landscapes.escape import escape


@pytest.mark.parametrize("thorough", [False, True])
def test_saddles_are_left_and_the_minimum_is_not(toy, table_one, thorough):
    assert escape(toy.problem, table_one[6.49], thorough=thorough) is None
    for loss in (8.84, 12.25):
        lower = escape(toy.problem, table_one[loss], thorough=thorough)
        assert toy.loss(lower) < loss - 0.5
        np.testing.assert_allclose(toy.project(lower), lower, atol=1e-12)


@pytest.mark.parametrize("model", ["paper", "walk"])
def test_the_uniform_matrix_is_split_at_once_and_reproducibly(dense, model):
    truth, x = dense.random(0, 150, 5, model), np.full((150, 5), np.float32(0.2))
    lower = escape(truth.problem, x, thorough=False)
    assert truth.loss(lower) < truth.loss(np.full(x.shape, 0.2))
    assert np.linalg.matrix_rank(lower - 0.2, 1e-3) == 4
    np.testing.assert_array_equal(lower, escape(truth.problem, x, thorough=False))


def test_two_equal_clusters_are_parted(dense):
    groups = np.repeat(np.eye(3), 20, axis=0)
    truth = dense(groups @ groups.T - np.eye(60), 3)
    x = truth.descend(groups @ [[1, 0, 0], [0, 0.5, 0.5], [0, 0.5, 0.5]], 300)
    assert truth.loss(truth.descend(escape(truth.problem, x, thorough=True), 300)) < 0.01


def test_absent_articles_are_ignored_and_keep_their_rows(toy, table_one):
    graph = fuzzyjax.load(np.pad(toy.adjacency, (1, 0)))
    x = np.r_[[[0.9, 0.1]], table_one[8.84]]
    lower = escape(toy.problem_of(graph, np.arange(8) > 0, 2), x, thorough=False)
    np.testing.assert_allclose(lower, np.r_[x[:1], escape(toy.problem, x[1:], thorough=False)])
