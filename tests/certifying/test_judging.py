import sys

import numpy as np
import pytest

import fuzzyjax
from fuzzyjax.certifying import exact, sufficient
from fuzzyjax.certifying.judging import judge
from fuzzyjax.landscapes import cones
from fuzzyjax.landscapes.first_order import first_order

needs_scip = pytest.mark.skipif(not exact.available(), reason="needs the extra exact")


@pytest.fixture
def no_scip(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyscipopt", None)


def distinct(truth, points):
    return points[np.unique(truth.loss(points).round(5), return_index=True)[1]]


def check(truth, x, found, best):
    """Holds a certificate against the dense model, and the best loss that many starts reached."""
    loss = truth.loss(x)
    assert found.loss == pytest.approx(loss, abs=1e-9) and found.lower_bound <= best + 1e-9
    if found.verdict == "global_minimum":
        assert loss <= best + 1e-3
    if found.improved is not None:
        np.testing.assert_allclose(truth.project(found.improved), found.improved, atol=1e-12)
        assert truth.loss(found.improved) < loss
    if found.verdict == "saddle":
        assert cones.tangent_cone(x).contains(found.direction)
        assert truth.curvature(x, found.direction) == pytest.approx(found.curvature, abs=1e-6)
        steps = np.geomspace(1e-4, 1, 20)[:, None, None] * found.direction
        assert truth.loss(truth.project(x + steps)).min() < loss
    if found.residual < 1e-9:
        least = truth.least_curvature(x)
        assert found.curvature >= least - 1e-6 and abs(found.second_order_slope) < 1e-6
        assert (found.verdict == "saddle") == (least < -1e-4)
        assert least > 1e-6 or found.verdict != "local_minimum"


def test_table_ones_saddles(toy, table_one):
    for loss, least in [(12.25, -4 - 4 * 2**0.5), (8.84, -2.946)]:
        found = fuzzyjax.certify(toy.adjacency, table_one[loss])
        assert str(found.verdict) == "saddle" and found.curvature == pytest.approx(least, abs=2e-3)
        check(toy, table_one[loss], found, 6.4878)


@needs_scip
def test_scip_proves_table_ones_optimum(toy, table_one, capfd):
    found = fuzzyjax.certify(toy.adjacency, table_one[6.49], exact_seconds=60)
    assert found.verdict == "global_minimum" and 6.4876 < found.lower_bound <= 6.487797
    assert capfd.readouterr() == ("", "")


@needs_scip
def test_a_solve_that_runs_out_of_time_proves_nothing(toy, table_one):
    found = fuzzyjax.certify(toy.adjacency, table_one[6.49], exact_seconds=1e-9)
    assert found.verdict == "local_minimum" and "raise exact_seconds" in found.reason


def test_without_scip_the_rest_works_and_says_what_to_install(toy, table_one, no_scip):
    assert fuzzyjax.certify(toy.adjacency, table_one[8.84]).verdict == "saddle"
    found = fuzzyjax.certify(toy.adjacency, table_one[6.49])
    assert found.verdict == "local_minimum" and ".[exact]" in str(found)
    with pytest.raises(fuzzyjax.InputError, match=r"pip install '\.\[exact\]'"):
        fuzzyjax.certify(toy.adjacency, table_one[6.49], exact_seconds=1)


def test_the_spectral_bound_alone_can_close_the_gap(no_scip):
    x = np.repeat(np.eye(3), 4, axis=0)
    found = fuzzyjax.certify(x @ x.T, x)
    assert found.verdict == "global_minimum" and found.lower_bound == pytest.approx(0, abs=1e-9)


def test_a_point_short_of_the_minimum_is_not_called_one(toy, table_one):
    verdicts = []
    for shift in (0.01, 0.2):
        x = table_one[6.49].copy()
        x[3] += shift, -shift
        verdicts.append(fuzzyjax.certify(toy.adjacency, x, exact_seconds=0).verdict)
    assert verdicts == ["undecided", "not_critical"]


@needs_scip
@pytest.mark.parametrize("seed", range(12))
def test_no_verdict_contradicts_brute_force(dense, seed):
    model = "walk" if seed % 3 == 0 else "paper"
    truth = dense.random(seed, 5 + seed % 4, 2 + seed // 6, model, weighted=seed % 5 == 0)
    ends = distinct(truth, truth.descend(truth.starts(seed, 16)))
    for x in ends[:4]:
        check(truth, x, judge(truth.problem, x, None), truth.loss(ends[0]))


@needs_scip
def test_critical_points_without_strict_complementarity(dense):
    verdicts = set()
    for seed, size, count in [(0, 5, 2), (6, 5, 2), (17, 7, 2), (53, 7, 2), (27, 7, 2), (14, 6, 3)]:
        truth = dense.random(seed, size, count)
        best = truth.loss(truth.descend(truth.starts(seed, 16), 300)).min()
        for x in distinct(truth, truth.degenerate_points()):
            found = judge(truth.problem, x, None)
            check(truth, x, found, best)
            verdicts.add(found.verdict)
    assert verdicts == {"saddle", "local_minimum", "global_minimum", "undecided"}


@pytest.mark.parametrize("model", ["paper", "walk"])
def test_the_matrix_free_path_agrees_with_the_dense_hessian(dense, model, monkeypatch):
    monkeypatch.setattr(sufficient, "_EIGEN_STEPS", 100)
    rng, groups = np.random.default_rng(0), np.arange(240) % 2
    upper = np.triu(rng.random((240, 240)) < np.where(groups[:, None] == groups, 0.1, 0.02), 1)
    walk = dense.random(0, 2, 2, model).walk
    truth = dense(upper + upper.T, 2, walk and walk._replace(steps=2, strength=1.2))
    landscape = truth.problem.landscape
    rough = landscape.at(truth.descend(0.3 + 0.4 * np.eye(2)[groups], 300))
    critical = sufficient.polish(landscape, rough, 1000)
    np.testing.assert_allclose(truth.descend(critical.x, 1), critical.x, atol=1e-10)
    assert first_order(landscape, critical).cone.free.sum() - 240 > 100
    found = judge(truth.problem, critical.x.astype(np.float32), None)
    assert found.verdict in ("local_minimum", "global_minimum")
    assert found.curvature == pytest.approx(truth.least_curvature(critical.x), rel=1e-2)
