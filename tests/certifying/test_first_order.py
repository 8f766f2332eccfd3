import pytest

from fuzzyjax.landscapes.first_order import TOLERANCE, first_order


@pytest.mark.parametrize("model", ["paper", "walk"])
def test_the_residual_vanishes_only_at_critical_points(sample, model):
    truth, landscape, x, _ = sample(model)
    assert first_order(landscape, landscape.at(x)).residual > 10 * TOLERANCE
    assert first_order(landscape, landscape.at(truth.descend(x, 4000))).residual < 1e-6
