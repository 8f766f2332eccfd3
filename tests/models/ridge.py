"""The paper's model with a ridge term: |S - XX'|^2 + penalty |X|^2."""

from typing import NamedTuple

import jax

from fuzzyjax.core.paper import Paper
from fuzzyjax.core.similarity import Similarity
from fuzzyjax.models.paper.landscape import PaperLandscape
from fuzzyjax.models.paper.model import PaperModel


class Ridge(NamedTuple):
    """The loss on the devices. Solvers hold Z = X - 1/C, and |X|^2 = |Z|^2 + N/C."""

    similarity: Similarity
    penalty: jax.Array

    def point(self, z, product):
        point = Paper.point(self, z, product)
        return point._replace(loss=point.loss + self.penalty * self.inner(z, z))

    def soft_gradient(self, point):
        return Paper.soft_gradient(self, point) + 2 * self.penalty * point.z

    def curvature(self, point):
        return Paper.curvature(self, point) + 2 * self.penalty

    def safe_step_size(self):
        return 1 / (1 / Paper.safe_step_size(self) + 2 * self.penalty)

    multiply, gradient, descend = Paper.multiply, Paper.gradient, Paper.descend
    inner, gradient_scale, magnitude = Paper.inner, Paper.gradient_scale, Paper.magnitude


class RidgeLandscape(PaperLandscape):
    """The same loss in float64, where the term takes penalty / 2 off the diagonal of S."""

    name = "ridge"

    def __init__(self, graph, present, count, penalty):
        super().__init__(graph, present, count)
        self.penalty = penalty

    def target(self, v):
        return super().target(v) - self.penalty / 2 * v

    def centre_loss(self):
        return super().centre_loss() + self.penalty * self.shape[0] / self.shape[1]


class RidgeModel(PaperModel):
    class Settings(NamedTuple):
        penalty: float = 3.0

    def objective(self, rows, settings):
        return Ridge(rows.similarity, rows.shards.replicate(settings.penalty))

    def constant_loss(self, shards, settings):
        of_ridge = settings.penalty * self.present.sum() / self.count
        return super().constant_loss(shards, settings) + of_ridge

    def landscape(self, settings, present, candidates=None):
        return RidgeLandscape(self.graph, present, self.count, settings.penalty)
