import numpy as np

from fuzzyjax.landscapes import cones
from fuzzyjax.landscapes.face import Face


def test_a_faces_coordinates_are_orthonormal(sample):
    _, landscape, x, v = sample("walk")
    movable = (x > 0.25) | (np.arange(9) == 0)[:, None]
    face = Face(landscape, movable)
    basis = [face.direction(unit) for unit in np.eye(movable.sum() - 9)]
    assert all(cones.Cone(movable, np.zeros_like(movable)).contains(u) for u in basis)
    overlaps = [[landscape.inner(u, w) for u in basis] for w in basis]
    np.testing.assert_allclose(overlaps, np.eye(face.size), atol=1e-12)
    np.testing.assert_allclose(face.coordinates(v), [landscape.inner(u, v) for u in basis])
