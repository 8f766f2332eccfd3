import dataclasses

import numpy as np
import pytest

import fuzzyjax
from fuzzyjax.graph.csr import Csr
from fuzzyjax.placing.by_links import place_by_links

LABELS = np.repeat(np.arange(2), [90, 10])


def test_shares_of_links_chains_and_strangers(make):
    mixed = [(100, k) for k in (0, 1, 2, 3, 4, 5, 6, 90, 91, 92)]
    chain = [(101, 95), (102, 101), (103, 102)]
    new_field = [(0, 105), *(np.array(make.cliques(np.zeros(40))) + 105)]
    graph = make.graph([*make.cliques(LABELS), *mixed, *chain, *new_field], [""] * 145)
    x = place_by_links(graph, make.one_hot(LABELS, 145), np.arange(145) != 102).toarray()
    np.testing.assert_array_equal(x[:100], np.eye(2)[LABELS])
    np.testing.assert_allclose(x[100:104], [[0.7, 0.3], [0, 1], [0, 0], [0, 1]])
    assert not x[104:].any()


def test_links_that_are_noise_are_discounted(make):
    rng, labels = np.random.default_rng(0), np.arange(600) % 3
    matrix = np.triu(rng.random((600, 600)) < np.where(labels[:, None] == labels, 0.3, 0.1), 1)
    x = place_by_links(fuzzyjax.load(matrix), make.one_hot(labels[:500], 600), np.ones(600, bool))
    assert x[np.arange(500, 600), labels[500:]].mean() > 0.85


@pytest.mark.parametrize("seed", range(3))
def test_a_factor_gives_what_its_product_gives(make, seed):
    factor = (np.random.default_rng(seed).random((130, 60)) < 0.04).astype(float)
    links = fuzzyjax.load(np.eye(130, k=40))
    factored = dataclasses.replace(links, factor=Csr.from_scipy(factor))
    explicit = fuzzyjax.load(links.links.rows(0, 130).toarray() + factor @ factor.T)
    x, wanted = make.one_hot(LABELS, 130), np.ones(130, bool)
    found, expected = (place_by_links(g, x, wanted).toarray() for g in (factored, explicit))
    np.testing.assert_allclose(found, expected, atol=1e-9)
    np.testing.assert_allclose(found.sum(axis=1), 1)
