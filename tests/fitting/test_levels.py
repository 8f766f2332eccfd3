import numpy as np
import pytest
import scipy.sparse

import fuzzyjax
from fuzzyjax import measures
from fuzzyjax.data.synthetic import block_graph
from fuzzyjax.starts import levels
from fuzzyjax.starts.articles import article_network
from fuzzyjax.starts.journal import Journal
from fuzzyjax.starts.multilevel import multilevel_start

TOPICS = np.repeat(np.arange(12), 40)
FIELDS = TOPICS // 4


@pytest.fixture(scope="module")
def matrix():
    """Three fields of four topics."""
    chances = np.select([TOPICS[:, None] == TOPICS, FIELDS[:, None] == FIELDS], [0.4, 0.03], 0.002)
    return scipy.sparse.csr_array(np.triu(np.random.default_rng(0).random(chances.shape) < chances))


@pytest.mark.parametrize(
    "options", [{"num_clusters": [3, 12]}, {"num_clusters": 12, "levels": 2}, {"levels": 2}]
)
def test_planted_levels_are_found(matrix, options):
    result = fuzzyjax.fit(matrix, **options)
    fields, topics = result.levels
    assert topics is result and fields.parents is None
    assert (measures.ari(fields, FIELDS), measures.ari(topics, TOPICS)) == (1, 1)
    summed = result.memberships @ np.eye(3)[result.parents]
    np.testing.assert_allclose(fields.memberships, summed, atol=1e-12)
    assert min(fields.stability.min(), topics.stability.min()) >= 0.95


def test_every_level_has_the_clusters_asked_for_numbered_by_size(matrix):
    for level, count in zip(fuzzyjax.fit(matrix, [2, 5, 12]).levels, [2, 5, 12], strict=True):
        sizes = np.bincount(level.labels)
        assert len(sizes) == count and sizes.min() > 0 and np.diff(sizes).max() <= 0


def test_unrelated_topics_are_said_to_have_no_parents(matrix):
    def cautions(links, topics):
        articles = article_network(fuzzyjax.load(links), np.ones(len(topics), bool))
        start = multilevel_start(articles, 12, Journal(0, {}))
        return levels.cautions(levels.levels(articles, start.labels, 12, start, [3], 0))

    assert cautions(matrix, TOPICS) == []
    for anywhere in (0, 4):
        (caution,) = cautions(*block_graph([40] * 12, 16, anywhere))
        assert "12 clusters show no parents" in caution
