import numpy as np
import pytest

from fuzzyjax.certifying import linear
from fuzzyjax.landscapes import cones
from fuzzyjax.landscapes.projection import project


@pytest.mark.parametrize("seed", range(4))
def test_highs_agrees_with_the_closed_form_of_p2(seed):
    rng = np.random.default_rng(seed)
    x, gradient = project(rng.normal(size=(11, 2 + seed))), rng.normal(size=(11, 2 + seed))
    cone = cones.second_order_tangent_cone(x, cones.tangent_cone(x).clip(rng.normal(size=x.shape)))
    slopes = linear.by_program(gradient, cone)
    np.testing.assert_allclose(slopes, linear.in_closed_form(gradient, cone), atol=1e-9)
    assert slopes.min() < 0
