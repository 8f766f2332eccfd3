import subprocess
import sys

import networkx
import numpy as np
import pytest
import scipy.io
import scipy.sparse

from fuzzyjax.data.load import load
from fuzzyjax.errors import InputError

RNG = np.random.default_rng(0)
MATRIX = RNG.integers(1, 9, (13, 13)) * (RNG.random((13, 13)) < 0.2)
UNDIRECTED = np.maximum(MATRIX, MATRIX.T) * (1 - np.eye(13))


def dense(graph):
    return graph.links.rows(0, graph.num_nodes).toarray()


@pytest.mark.parametrize(
    "form", [np.asarray, np.ndarray.tolist, scipy.sparse.coo_matrix, scipy.sparse.csr_array]
)
@pytest.mark.parametrize("options", [{}, {"similarity": "citation"}])
def test_a_matrix_is_undirected_and_keeps_its_order(form, options):
    graph = load(form(MATRIX), **options)
    np.testing.assert_array_equal(dense(graph), UNDIRECTED)
    assert graph.ids.tolist() == list(range(13))
    assert graph.num_edges == np.count_nonzero(UNDIRECTED) // 2


def test_the_callers_matrix_is_left_alone():
    repeated = scipy.sparse.csr_array(([1.0, 2, 0, 5], [1, 1, 0, 1], [0, 2, 4]), shape=(2, 2))
    np.testing.assert_array_equal(dense(load(repeated)), [[0, 2], [2, 0]])
    assert repeated.data.tolist() == [1, 2, 0, 5]


def test_an_entry_that_is_repeated_256_times_in_uint8_is_one_link(tmp_path):
    matrix = scipy.sparse.coo_array((np.ones(256, np.uint8), ([0] * 256, [1] * 256)), shape=(2, 2))
    scipy.sparse.save_npz(tmp_path / "a.npz", matrix)
    for source in (matrix, tmp_path / "a.npz"):
        np.testing.assert_array_equal(dense(load(source)), [[0, 1], [1, 0]])


@pytest.mark.parametrize("weight", [1e37, 1e-40])
def test_extreme_weights_are_kept(weight):
    pattern = UNDIRECTED > 0
    for options in ({}, {"similarity": "citation"}):
        np.testing.assert_allclose(dense(load(pattern * weight, **options)), pattern * weight, 1e-4)


def test_a_matrix_loads_without_the_heavy_imports():
    script = """
import sys
from fuzzyjax.data.load import load
graph = load([[0, 1], [1, 0]])
assert graph.num_nodes == 2 and not graph.is_excluded.any()
assert not {"pandas", "pyarrow", "duckdb", "jax"} & set(sys.modules)"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_files_and_objects_that_other_libraries_write(tmp_path):
    matrix = scipy.sparse.coo_array(MATRIX)
    network = networkx.from_numpy_array(MATRIX, create_using=networkx.DiGraph)
    scipy.sparse.save_npz(tmp_path / "a.npz", matrix)
    scipy.io.mmwrite(tmp_path / "a.mtx", matrix)
    networkx.write_pajek(network, tmp_path / "a.net")
    networkx.write_edgelist(network, tmp_path / "a.txt")
    for source in (network, *tmp_path.iterdir()):
        np.testing.assert_array_equal(dense(load(source)), UNDIRECTED, err_msg=str(source))


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        (np.ones((2, 3)), "not square"),
        (np.zeros((0, 0)), "empty"),
        ([[0, 1], [1]], "different lengths"),
        ([[0, np.nan], [1, 0]], "row 0, column 1: a NaN weight"),
        ([[0, 1], [-1, 0]], "row 1, column 0: a negative weight"),
        ([[0, 1e300], [1, 0]], "huge"),
        ([[0, 1e-60], [1, 0]], "tiny"),
        (np.eye(2) * 1j, "not real numbers"),
    ],
)
def test_faults_are_named(matrix, message):
    with pytest.raises(InputError, match=message):
        load(matrix)
