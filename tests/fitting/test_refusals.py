import numpy as np
import optax
import pytest

import fuzzyjax
from fuzzyjax.data.synthetic import citation_graph
from fuzzyjax.fitting import memory
from tests import oracles

HALVES = np.full((7, 2), 0.5)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"num_clusters": 1}, "whole number from 2"),
        ({"num_clusters": 2.5}, "whole number"),
        ({"num_clusters": 10**9}, "to 10,000"),
        ({"num_clusters": 8}, r"more clusters \(8\) than articles \(7\)"),
        ({"graph": np.zeros((7, 7))}, "no edges"),
        ({"graph": np.ones((7, 3))}, "not square"),
        ({"graph": -oracles.toy()}, "negative"),
        ({"graph": np.full((7, 7), np.nan)}, "NaN"),
        ({"model": "leiden"}, "walk, paper"),
        ({"solver": "newton"}, "gpa, fista"),
        ({"solver": optax.adam(0.1), "step_size": 0.1}, "learning rate"),
        ({"step_size": 0}, "step_size"),
        ({"tol": float("nan")}, "tol"),
        ({"max_iter": -1}, "max_iter"),
        ({"devices": 4096}, "JAX_NUM_CPU_DEVICES"),
        ({"model": "paper", "fuzziness": 2}, "no fuzziness"),
        ({"init": "best"}, "coarse, random"),
        ({"init": "uniform", "restarts": 2}, "alike"),
        ({"init": 2 * HALVES}, "off the simplex.*sums to 2"),
        ({"init": HALVES + np.array([1, -1])}, "negative"),
        ({"init": np.nan * HALVES}, "nan"),
        ({"init": HALVES.T}, "shape"),
        ({"init": HALVES, "num_clusters": 3}, "2 columns for 3"),
        ({"init": [0, 1]}, "2 labels for 7"),
        ({"init": [0, 1, 2] + [0] * 4}, "3 different labels"),
        ({"num_clusters": [3, 2]}, "must rise"),
        ({"num_clusters": []}, "from 1 to 8 numbers"),
        ({"num_clusters": [2, 3], "levels": 3}, "levels is 3, for 2"),
        ({"num_clusters": [2, 3], "model": "paper"}, "no levels"),
        ({"num_clusters": 3, "levels": 3}, "more than 3 clusters"),
        ({"levels": 0}, "levels"),
        ({"num_clusters": 1001, "model": "paper"}, "2 to 1,000"),
        ({"place_by_text": "no"}, "True or False"),
        ({"resume": True}, "checkpoint"),
    ],
)
def test_a_mistake_is_named(options, cause):
    with pytest.raises(fuzzyjax.InputError, match=cause):
        fuzzyjax.fit(**{"graph": oracles.toy(), "num_clusters": 2} | options)


def test_a_run_that_cannot_fit_is_refused_with_what_would(monkeypatch):
    monkeypatch.setattr(memory, "free_host_bytes", lambda: 2**29)
    graph = fuzzyjax.load(citation_graph(50_000, 100_000, 2)[0])
    with pytest.raises(
        fuzzyjax.InputError, match=r"need about 2\.\d GiB.* 0.5 GiB is free; up to \d\d "
    ):
        fuzzyjax.fit(graph, 1000, init="random")


def test_the_processes_on_one_machine_must_fit_together(monkeypatch):
    monkeypatch.setattr(memory, "free_host_bytes", lambda: 2**30)
    assert fuzzyjax.fit(oracles.toy(), 2).status == "converged"
    monkeypatch.setattr(memory, "processes_here", lambda: 4)
    with pytest.raises(fuzzyjax.InputError, match=r"1\.2 GiB of memory for the 4 processes"):
        fuzzyjax.fit(oracles.toy(), 2)
