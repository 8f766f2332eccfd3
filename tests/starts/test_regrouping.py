import itertools

import numpy as np
import pytest

import fuzzyjax
from fuzzyjax.data import synthetic
from fuzzyjax.starts import multilevel, regrouping
from fuzzyjax.starts.articles import article_network
from fuzzyjax.starts.journal import Journal
from fuzzyjax.starts.spreading import retention


def _total_worth(flow, groups, exponent):
    masses = [flow[group].sum() for group in groups]
    kept = [flow[np.ix_(group, group)].sum() for group in groups]
    return sum((k - m**2) / m**exponent for m, k in zip(masses, kept, strict=True))


@pytest.mark.parametrize("exponent", [0, 0.4])
def test_merging_always_joins_the_best_pair(exponent):
    flow = np.random.default_rng(0).random((12, 12)) ** 4
    flow = (flow + flow.T) / (2 * flow.sum())
    groups = [[cell] for cell in range(12)]
    while len(groups) > 3:
        choices = (
            [*(x for x in groups if x not in pair), pair[0] + pair[1]]
            for pair in itertools.combinations(groups, 2)
        )
        groups = max(choices, key=lambda x: _total_worth(flow, x, exponent))
    labels = regrouping._merged(flow, 3, exponent)
    found = [np.flatnonzero(labels == k).tolist() for k in range(3)]
    assert sorted(found) == sorted(map(sorted, groups))


def _network(matrix, present=None):
    present = np.ones(matrix.shape[0], bool) if present is None else present
    return article_network(fuzzyjax.load(matrix), present)


@pytest.mark.parametrize("spread", [0, 1.5])
def test_sampled_walks_give_the_flow_of_the_dense_walk(spread):
    matrix, blocks = synthetic.block_graph([150, 100, 50, 20], 12, 1)
    rng, present = np.random.default_rng(0), blocks < 3
    weights = np.triu(matrix.toarray() * rng.lognormal(0, spread, matrix.shape), 1)
    weights = (weights + weights.T) * (present == present[:, None])
    network, labels = _network(weights, present), np.where(present, blocks, -1).astype(np.int32)
    walks = regrouping.sampled_walks(network, labels, rng)

    looped = (weights + weights[weights > 0].mean() * np.eye(len(weights)))[present][:, present]
    degrees, member = looped.sum(axis=1), np.eye(3)[labels[present]]
    walk = np.linalg.matrix_power(looped / degrees[:, None], retention(network, labels, 3).steps)
    expected = member.T @ (degrees[:, None] * walk) @ member / degrees.sum()
    assert present[walks].all()
    np.testing.assert_allclose(regrouping._flow(walks, labels), expected, atol=0.006)


def test_the_start_and_its_reruns_are_both_regrouped(monkeypatch):
    matrix, parts = synthetic.block_graph([1000] * 4, 20, 1)
    matrix = matrix + synthetic.block_graph([2000] * 2, 4, 0, seed=1)[0]
    crossed, nothing = (parts % 2).astype(np.int32), np.zeros(0, np.int32)
    start = multilevel.Start(crossed, nothing, np.stack([crossed] * 2), nothing, 0)
    monkeypatch.setattr(multilevel, "modularity_start", lambda *_: start)
    found = multilevel.multilevel_start(_network(matrix), 2, Journal(0, {}))
    for labels in (found.labels, *found.reruns):
        assert fuzzyjax.measures.ari(labels, parts // 2) > 0.99
