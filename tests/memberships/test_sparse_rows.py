import numpy as np
import pytest
from scipy.sparse import csr_array

from fuzzyjax.landscapes.projection import project
from fuzzyjax.memberships import sparse_rows


@pytest.mark.parametrize("seed", range(5))
def test_each_operation_agrees_with_its_dense_form(seed):
    rng = np.random.default_rng(seed)
    dense = rng.random((20, 9)) * (rng.random((20, 9)) < rng.random((20, 1)))
    dense[[0, 7, 19]] = 0
    matrix, filled, top = csr_array(dense), dense.any(axis=1), dense.max(axis=1, keepdims=True)
    for found, expected in [
        (sparse_rows.above(matrix, 0.5), dense * (dense >= top / 2)),
        (sparse_rows.strongest(matrix, 3), dense * (dense >= np.sort(dense)[:, [-3]])),
        (sparse_rows.projected(matrix)[filled], project(np.where(dense, dense, -np.inf)[filled])),
        (sparse_rows.spread(matrix[filled], np.flatnonzero(filled), 20), dense),
    ]:
        np.testing.assert_allclose(found.toarray(), expected, atol=1e-12)
    np.testing.assert_array_equal(sparse_rows.maxima(matrix), top[:, 0])
    np.testing.assert_allclose(sparse_rows.normalised(matrix).sum(axis=1), filled)
