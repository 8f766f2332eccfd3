import itertools

import jax
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import fuzzyjax
from experiments.quality import total_variation
from fuzzyjax import ClusteringWarning, measures
from fuzzyjax.data.synthetic import citation_graph, mixed_graph
from tests import oracles

pytestmark = pytest.mark.usefixtures("without_refits")
MATRIX, TRUTH = mixed_graph(301, 20, 3)


@pytest.fixture(scope="module")
def result():
    return fuzzyjax.fit(MATRIX, 3)


def test_the_loss_is_the_stated_objective_and_falls(result):
    walk = result.options["walk"]
    s = MATRIX.toarray() + walk["loop"] * np.eye(301)
    constants = walk["steps"], walk["strength"], walk["weights"], walk["chance"]
    assert result.loss == pytest.approx(oracles.walk_loss(s, result.memberships, *constants), 1e-4)
    assert result.status == "converged" and np.diff(result.history).max() < 1e-4
    np.testing.assert_allclose(result.memberships.sum(1), 1, atol=1e-12)


def test_clusters_are_numbered_by_size(result):
    assert np.diff(np.bincount(result.memberships.argmax(1))).max() < 0


def test_the_same_seed_gives_the_same_result_without_compiling_again(result, caplog):
    with jax.log_compiles():
        again = fuzzyjax.fit(MATRIX, 3)
    np.testing.assert_array_equal(again.memberships, result.memberships)
    assert "Compiling" not in caplog.text


def test_the_order_of_the_rows_does_not_matter(result):
    order = np.random.default_rng(0).permutation(301)
    found = fuzzyjax.fit(MATRIX[order][:, order], 3).memberships
    np.testing.assert_allclose(found, result.memberships[order], atol=0.01)


def test_the_unit_of_the_weights_does_not_matter(result):
    np.testing.assert_allclose(
        fuzzyjax.fit(1e4 * MATRIX, 3).memberships, result.memberships, atol=0.01
    )


def test_fuzziness_softens():
    tops = [fuzzyjax.fit(MATRIX, 3, fuzziness=f).memberships.max(1).mean() for f in (0.3, 1, 3)]
    assert tops[0] > 0.95 > tops[1] > tops[2] + 0.1 > 0.5


def test_every_start_finds_the_clusters(result):
    names = np.array(["x", "y", "z"], object)[TRUTH.argmax(1)]
    by_id = pd.Series(names)[::-1]
    partly = [name if row % 2 else None for row, name in enumerate(names)]
    for init in ("random", "uniform", TRUTH, by_id, partly):
        assert (
            total_variation(fuzzyjax.fit(MATRIX, 3, init=init).memberships, result.memberships)
            < 0.005
        )
    start = fuzzyjax.fit(MATRIX, "auto", init=by_id, max_iter=0)
    assert measures.ari(start.memberships, names) == 1


def test_a_results_labels_and_sparse_memberships_are_starts():
    matrix = scipy.sparse.block_diag([MATRIX, [[0]]])
    found = fuzzyjax.fit(matrix, 3)
    assert found.labels[-1] == -1
    for init in (found.labels, found.sparse_memberships):
        np.testing.assert_array_equal(
            fuzzyjax.fit(matrix, init=init, max_iter=0).labels, found.labels
        )


def test_restarts_keep_the_best():
    short = {"init": "random", "max_iter": 3}
    losses = [fuzzyjax.fit(MATRIX, 3, seed=seed, **short).loss for seed in range(4)]
    assert fuzzyjax.fit(MATRIX, 3, restarts=4, **short).loss == min(losses) < max(losses)


def test_mixed_memberships_are_recovered():
    matrix, truth = mixed_graph(6000, 30, 7, seed=11)
    assert total_variation(fuzzyjax.fit(matrix, 7).memberships, truth) < 0.045


@pytest.mark.parametrize("count", [3, 8, 20])
def test_auto_finds_the_planted_number(count):
    matrix, labels = citation_graph(2000, 16_000, count, noise=0.15)
    found = fuzzyjax.fit(matrix, "auto", max_iter=0)
    assert found.num_clusters == count == max(found.scores, key=found.scores.get)
    assert measures.nmi(found.memberships, labels) > 0.95


def test_lone_articles_and_small_groups_keep_their_rows(result):
    pairs = [np.ones((2, 2))] * 40
    found = fuzzyjax.fit(scipy.sparse.block_diag([MATRIX, *pairs, [[0]]]), 3)
    assert found.placed.sum() == 301 and not found.warnings
    assert "small group" in found.unplaced[301] and found.unplaced[-1] == "no links"
    np.testing.assert_allclose(found.memberships[:301], result.memberships, atol=0.01)
    np.testing.assert_allclose(found.memberships[301:], 1 / 3)


@pytest.mark.filterwarnings("ignore::fuzzyjax.ClusteringWarning")
@pytest.mark.parametrize("shape", ["cliques", "star"])
def test_too_many_clusters_are_never_empty_or_alike_unannounced(shape):
    star = np.zeros((30, 30))
    star[0] = 1
    found = fuzzyjax.fit(star if shape == "star" else np.kron(np.eye(2), np.ones((15, 15))), 4)
    x, said = found.memberships, " ".join(found.warnings)
    alike = any(np.abs(a - b).max() < 0.05 for a, b in itertools.combinations(x.T, 2))
    assert (len(set(x.argmax(1))) < 4) == ("empty" in said)
    assert "duplicate" in said or not alike


def test_clusters_that_are_alike_are_warned_of():
    with pytest.warns(ClusteringWarning) as caught:
        fuzzyjax.fit(MATRIX, 3, init="uniform", max_iter=0)
    assert [str(x.message).split()[0] for x in caught] == ["empty", "duplicate"]
