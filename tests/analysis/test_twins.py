import dataclasses

import numpy as np
import pytest

from fuzzyjax.analysis.clustering import replace
from fuzzyjax.analysis.twins import twins
from fuzzyjax.graph.hybrid import Hybrid


@pytest.fixture
def leaning(make_graph, make_result):
    """Clusters 0 and 1 lean much on each other, 2 and 3 a little, and 4 is empty."""
    x = [[0.7, 0.3, 0, 0, 0], [0.3, 0.7, 0, 0, 0], [0, 0, 0.95, 0.05, 0], [0, 0, 0.05, 0.95, 0]]
    return make_result(make_graph(np.zeros((4, 4))), x)


def test_without_words_clusters_that_share_much_are_suggested(leaning, fields):
    assert twins(leaning, 0) == [(0, 1, pytest.approx(3 / 7))]
    assert twins(replace(fields, memberships=fields.memberships.round()), 0) == []


def test_with_words_their_likeness_decides(leaning):
    own = np.array([[1, 0], [-1, 0], [0, 1], [0, 1]], np.float32)
    hybrid = Hybrid(own, np.zeros(4, np.float32), leaning.graph.links)
    result = replace(leaning, graph=dataclasses.replace(leaning.graph, hybrid=hybrid))
    assert twins(result, 0) == [(2, 3, pytest.approx(1))]
