import numpy as np

from fuzzyjax.landscapes import cones


def test_the_cones_of_a_row_by_hand():
    x, gradient = np.array([[0.5, 0.5, 0, 0]]), np.array([[2.0, 2, 2, 3]])
    level, uphill, outward = np.array([[[-1.0, 0, 1, 0]], [[-1, 0, 0, 1]], [[1, 0, -1, 0]]])
    for cone, expected in [
        (cones.tangent_cone(x), [True, True, False, False, False]),
        (cones.critical_cone(x, gradient), [True, False, False, False, False]),
        (cones.second_order_tangent_cone(x, level), [True, True, True, False, False]),
    ]:
        assert [cone.contains(v) for v in (level, uphill, outward, -uphill, x)] == expected
