import numpy as np
import pytest

import fuzzyjax
from fuzzyjax.data.synthetic import block_graph
from fuzzyjax.starts import reliability
from fuzzyjax.starts.multilevel import Start

NONE = np.zeros(0, np.int32)


def test_stability_is_the_mean_best_jaccard_index():
    labels, reruns = np.array([0, 0, 0, 1, -1]), np.array([[1, 1, 1, 0, -1], [0, 0, 1, 1, -1]])
    start = Start(labels, NONE, reruns, NONE, 0)
    found = reliability.stability(labels, 3, np.ones(5), start)
    np.testing.assert_allclose(found, [(1 + 2 / 3) / 2, (1 + 1 / 2) / 2, 0])


@pytest.mark.parametrize("count", [2, 6])
def test_planted_blocks_are_stable_and_the_clusters_of_a_random_graph_are_not(count):
    planted = fuzzyjax.fit(block_graph([1200 // count] * count, 12, 3)[0], count, max_iter=0)
    random = fuzzyjax.fit(block_graph([1200], 12, 0)[0], count, max_iter=0)
    assert planted.stability.min() >= 0.95 and random.stability.mean() <= 0.5
    assert not planted.hierarchy[0].fragmented.any()


@pytest.mark.parametrize("anywhere", [0, 2])
def test_a_cluster_of_two_unrelated_blocks_is_flagged(anywhere):
    result = fuzzyjax.fit(block_graph([100] * 4, 12, anywhere)[0], 3)
    assert np.bincount(result.labels)[0] > 190
    assert result.hierarchy[0].fragmented.tolist() == [True, False, False]
