"""Ten blocks under weights that hide them, or that alone show them."""

import numpy as np
import pytest

import fuzzyjax
from fuzzyjax.data.synthetic import WEIGHTINGS, weighted_blocks
from fuzzyjax.graph.csr import Csr
from fuzzyjax.measures import nmi
from fuzzyjax.starts import weights
from fuzzyjax.starts.articles import article_network, is_evened
from fuzzyjax.starts.counting import cluster_scores
from fuzzyjax.starts.journal import Journal
from fuzzyjax.starts.multilevel import quick_clusters

pytestmark = pytest.mark.usefixtures("without_refits")


@pytest.mark.parametrize("weighting", WEIGHTINGS)
def test_the_start_finds_the_blocks_and_their_number(weighting):
    matrix, truth = weighted_blocks(weighting)
    articles = article_network(fuzzyjax.load(matrix), np.ones(len(truth), bool))
    assert nmi(quick_clusters(articles, 10, 0, reruns=4), truth) > 0.95
    scores = cluster_scores(articles, 100, Journal(0, {}))
    assert max(scores, key=scores.get) == pytest.approx(10, abs=2 * (weighting == "only sign"))
    assert max(scores.values()) > 0


def test_the_descent_and_its_certificate_follow_the_evened_weights():
    matrix, truth = weighted_blocks("prolific ends")
    result = fuzzyjax.fit(matrix)
    assert result.num_clusters == 10 and nmi(result.labels, truth) > 0.99
    assert result.options["walk"]["is_evened"] and not result.warnings
    assert fuzzyjax.certify(result).loss == pytest.approx(result.loss, rel=1e-4)


def test_weights_that_are_the_only_sign_of_the_blocks_are_kept():
    assert not is_evened(fuzzyjax.load(weighted_blocks("only sign")[0]))


def test_evened_weights_follow_their_formula():
    matrix = weighted_blocks("heavy tail")[0]
    dense = matrix.toarray().astype(float)
    typical = np.exp(
        np.log(np.where(dense, dense, 1)).sum(axis=1) / np.count_nonzero(dense, axis=1)
    )
    found = weights.evened(Csr.from_scipy(matrix)).rows(0, len(dense)).toarray()
    np.testing.assert_allclose(
        found, np.log1p(dense / np.outer(typical, typical) ** 0.5), rtol=1e-5
    )
