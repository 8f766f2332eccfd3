"""Fits in which each article has a few candidate clusters."""

import tracemalloc

import jax
import numpy as np
import pytest
import scipy.sparse

import fuzzyjax
from experiments.quality import total_variation
from fuzzyjax import ClusteringWarning, measures
from fuzzyjax.data.synthetic import block_graph, mixed_graph

pytestmark = pytest.mark.usefixtures("without_refits")


def test_planted_memberships_are_recovered_in_tens_of_steps_with_one_compilation(caplog):
    matrix, truth = mixed_graph(6001, 30, 20)
    with jax.log_compiles():
        result = fuzzyjax.fit(matrix, 20)
    assert result.candidates.shape == (6001, 4) and not result.warnings
    assert total_variation(result.memberships, truth) < 0.04
    assert result.status == "converged" and result.iterations < 50
    # JAX 0.7's pmap also compiles a slice for each shape of argument.
    compiled = caplog.text.count("Compiling") - caplog.text.count("Compiling jit(_multi_slice)")
    assert len(result.options["stage_starts"]) > 1 and compiled <= 2
    assert np.diff(result.history).max() < 1e-4
    assert fuzzyjax.certify(result).loss == pytest.approx(result.loss, rel=1e-5)


def test_thousands_of_clusters_never_form_a_dense_matrix():
    matrix, truth = block_graph([12] * 3000, 9, 1)
    fuzzyjax.fit(matrix[:600, :600], 50, max_iter=0)
    tracemalloc.start()
    result = fuzzyjax.fit(matrix, 3000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4 * len(truth) * 3000 / 4
    assert measures.nmi(result, truth) > 0.99 and len(set(result.labels)) == 3000
    again = fuzzyjax.fit(matrix, init=result.sparse_memberships, max_iter=0)
    assert measures.ari(again, result.labels) == 1


def test_a_limit_that_binds_is_reported():
    """Every further article has a fifth of its links in each of five blocks."""
    rng, (matrix, truth) = np.random.default_rng(0), block_graph([50] * 40, 30, 0)
    extra = np.zeros((300, len(truth)))
    for row in extra:
        for block in rng.choice(40, 5, replace=False):
            row[50 * block + rng.choice(50, 2, replace=False)] = 1
    extra = scipy.sparse.csr_array(extra)
    with pytest.warns(ClusteringWarning, match="more than the 4 clusters"):
        result = fuzzyjax.fit(scipy.sparse.block_array([[matrix, extra.T], [extra, None]]), 40)
    assert result.options["candidates"] == {"most": 4, "binds": pytest.approx(0.13, abs=0.03)}


@pytest.mark.filterwarnings("ignore::fuzzyjax.ClusteringWarning")
@pytest.mark.parametrize("shape", ["complete", "star"])
def test_no_default_run_leaves_a_cluster_empty(shape):
    matrix = np.ones((30, 30))
    if shape == "star":
        matrix[1:, 1:] = 0
    assert set(fuzzyjax.fit(matrix, 5).labels) == set(range(5))
