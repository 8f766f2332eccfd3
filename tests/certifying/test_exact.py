import time

import numpy as np
import pytest

from fuzzyjax.certifying import exact
from fuzzyjax.landscapes import cones, curvature

needs_scip = pytest.mark.skipif(not exact.available(), reason="needs the extra exact")


@needs_scip
@pytest.mark.parametrize("seed", range(6))
def test_exact_p1_brackets_the_least_curvature_of_any_cone(dense, seed):
    truth = dense.random(seed, 6, 2, "walk" if seed % 2 else "paper")
    landscape, rng = truth.problem.landscape, np.random.default_rng(seed)
    x = np.eye(2)[rng.integers(2, size=6)]
    x[: seed % 3] = 0.5
    cone, point = cones.tangent_cone(x), landscape.at(x)
    least, deadline = truth.least_curvature(x, slack=np.inf), time.monotonic() + 60
    assert exact.curvature_below(landscape, point, cone, least - 0.01, deadline).none_exists
    found, none_exists = exact.curvature_below(landscape, point, cone, least + 0.01, deadline)
    assert not none_exists and cone.contains(found.direction) and found.value < least + 0.01
    searched = curvature.search(landscape, point, cone, 50, 5)
    assert cone.contains(searched.direction) and searched.value >= least - 1e-6


@needs_scip
@pytest.mark.parametrize(
    ("model", "size", "count"), [("walk", 8, 2), ("paper", 4, 3), ("walk", 4, 3)]
)
def test_scip_finds_the_optimum_of_many_starts(dense, model, size, count):
    truth = dense.random(1, size, count, model, weighted=True)
    best = truth.loss(truth.descend(truth.starts(0, 32))).min()
    landscape = truth.problem.landscape
    start = landscape.at(truth.starts(0, 2)[1])
    proven, lower = exact.optimum(landscape, start, 1e-3, time.monotonic() + 120)
    assert best - 2e-3 <= landscape.centre_loss() + proven <= best + 1e-6
    assert truth.loss(lower.x) == pytest.approx(best, abs=2e-3)
