"""Sorting, components and pruning, against SciPy and NetworkX."""

import networkx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from scipy.sparse.csgraph import connected_components

from fuzzyjax.data.load import load
from fuzzyjax.data.pipeline import pruning, sorting
from fuzzyjax.errors import InputError
from fuzzyjax.graph import mapped
from fuzzyjax.graph.components import components
from fuzzyjax.graph.csr import Csr


def sparse_network(seed):
    network = networkx.gnm_random_graph(90, 40 + 12 * seed, seed=seed)
    return network, Csr.from_scipy(networkx.to_scipy_sparse_array(network))


@pytest.fixture
def small_pieces(monkeypatch):
    spans = Csr.spans
    monkeypatch.setattr(Csr, "spans", lambda self: spans(self, entries=17))


@pytest.mark.parametrize("merge", [None, np.maximum, np.add])
@pytest.mark.parametrize("memory", [1 << 13, 1 << 30])
def test_sorting_with_a_row_larger_than_the_memory(merge, memory, tmp_path):
    rng = np.random.default_rng(0)
    rows, columns = rng.integers(101, size=(2, 1500), dtype=np.int32)
    rows[::3] = 7
    values = rng.integers(1, 9, 1500).astype(np.float32) if merge else None
    expected = np.zeros((103, 103))
    (merge or np.maximum).at(expected, (rows, columns), values if merge else 1)
    sorter = sorting.Sorter(tmp_path / "parts", range(103), 1500, memory, merge)
    for part in np.array_split(np.arange(1500), 7):
        sorter.add(rows[part], columns[part], values[part] if merge else None)
    found = mapped.gather(sorter.sorted(), (103, 103), tmp_path / "matrix").rows(0, 103)
    assert found.has_canonical_format and found.nnz == np.count_nonzero(expected)
    np.testing.assert_array_equal(found.toarray(), expected)


def test_offsets_pass_two_to_the_31(tmp_path):
    """The file is a hole of 16 GiB, which takes no space, and then three entries."""
    empty = np.zeros(0, np.int32)
    pieces = [mapped.Rows(k, np.full(2, 2**30, np.int32), empty, None) for k in (0, 2)]
    pieces.append(mapped.Rows(4, np.array([1, 2], np.int32), empty, None))
    mapped.gather(pieces, (6, 2**31 - 1), tmp_path / "links")
    with (tmp_path / "links.indices").open("wb") as file:
        file.seek(4 * 2**32)
        file.write(np.array([5, 0, 2**31 - 2], "<i4").tobytes())
    matrix = mapped.mapped(tmp_path / "links", 2**31 - 1)
    assert matrix.num_entries == 2**32 + 3
    assert matrix.spans(entries=2**31) == [(0, 2), (2, 4), (4, 6)]
    last = matrix.rows(4, 6)
    assert (last.indptr.tolist(), last.indices.tolist()) == ([0, 1, 3], [5, 0, 2**31 - 2])
    (tmp_path / "links.indices").unlink()


@pytest.mark.parametrize("seed", range(8))
def test_components(seed, small_pieces):
    _, links = sparse_network(seed)
    matrix = links.rows(0, 90)
    np.testing.assert_array_equal(components(links), connected_components(matrix)[1])
    factor = scipy.sparse.csr_array(np.random.default_rng(seed).random((90, 20)) < 0.015) * 1.0
    expected = connected_components(matrix + factor @ factor.T)[1]
    np.testing.assert_array_equal(components(links, Csr.from_scipy(factor)), expected)


@pytest.mark.parametrize("seed", range(8))
def test_what_survives_the_removal_of_leaves_is_the_two_core(seed, small_pieces):
    network, links = sparse_network(seed)
    assert set(np.flatnonzero(~pruning.leaves(links))) == set(networkx.k_core(network, 2))


@pytest.mark.parametrize("seed", range(3, 7))
def test_the_papers_preprocessing(seed, pairs, small_pieces):
    network = networkx.disjoint_union(sparse_network(seed)[0], networkx.cycle_graph(5))
    largest = max(networkx.connected_components(network), key=len)
    core = networkx.k_core(network.subgraph(largest), 2)
    matrix = networkx.to_numpy_array(network) * np.add.outer(range(95), range(95))
    graph = load(matrix, largest_component=True, drop_leaves=True)
    assert pairs(graph) == {(min(edge), max(edge)): sum(edge) for edge in core.edges}
    reasons = graph.articles["excluded"]
    assert set(graph.ids[reasons.isna()]) == set(core)
    assert set(graph.ids[reasons == "outside the largest component"]) == set(network) - largest


def test_pruning_a_tree_leaves_nothing():
    with pytest.raises(InputError, match="no article is left"):
        load(pd.DataFrame([(1, 2), (2, 3)]), drop_leaves=True)
