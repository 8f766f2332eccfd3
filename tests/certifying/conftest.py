import itertools

import numpy as np
import pytest
import scipy.linalg

from experiments.toy import ADJACENCY
from fuzzyjax.data.load import load
from fuzzyjax.landscapes.problem import Problem
from fuzzyjax.models.paper.landscape import PaperLandscape
from fuzzyjax.models.walk.landscape import WalkLandscape
from fuzzyjax.models.walk.settings import WalkSettings


class Dense:
    """Either model from its definition, with N x N matrices. Leading axes of x are a batch."""

    def __init__(self, adjacency, count, walk=None):
        self.adjacency, self.count = np.asarray(adjacency, float), count
        size = len(self.adjacency)
        self.graph, self.walk = load(self.adjacency), walk
        self.problem = self.problem_of(self.graph, np.ones(size, bool), count, walk)
        s = self.adjacency + np.eye(size) * (walk.loop if walk else 1)
        self.p, self.b, self.target, self.constant = np.ones(size), np.ones(count), s, 0
        if walk:
            self.p, self.b = s.sum(1) / s.sum(), walk.weights
            steps = np.linalg.matrix_power(s / s.sum(1, keepdims=True), walk.steps)
            self.target = walk.strength * steps / self.p - walk.chance
            self.constant = self.p @ self.target**2 @ self.p

    @staticmethod
    def problem_of(graph, present, count, walk=None):
        if walk is None:
            return Problem(PaperLandscape(graph, present, count), present)
        return Problem(WalkLandscape(graph, present, walk), present)

    @classmethod
    def random(cls, seed, size, count, model="paper", weighted=False):
        rng = np.random.default_rng(seed)
        upper = np.triu(rng.random((size, size)) < rng.uniform(0.2, 0.7), 1).astype(float)
        upper[0, 1] = 1
        if weighted:
            upper *= rng.integers(1, 9, upper.shape) / 4
        weights = count * rng.uniform(0.7, 1.4, count) if seed % 2 else np.full(count, 1.0 * count)
        walk = WalkSettings(1.0, int(rng.integers(1, 4)), rng.uniform(0.8, 2), weights)
        if seed % 4 in (1, 2):
            walk = walk._replace(chance=walk.strength - 1)
        return cls(upper + upper.T, count, walk if model == "walk" else None)

    def misfit(self, x):
        return (x * self.b) @ x.mT - self.target

    def loss(self, x):
        return self.misfit(x) ** 2 @ self.p @ self.p - self.constant

    def gradient(self, x):
        """Under the inner product weighted by p."""
        return 4 * (self.misfit(x) * self.p) @ x * self.b

    def curvature(self, x, v):
        """Five values give the second derivative of a quartic exactly."""
        values = [self.loss(x + t * v) for t in (-2, -1, 0, 1, 2)]
        return np.dot([-1, 16, -30, 16, -1], values) / 12

    def descend(self, x, steps=1500):
        size = 1 / (8 * self.b.max() * max((self.target * self.p).sum(1).max(), self.p.sum()))
        for _ in range(steps):
            x = self.project(x - size * self.gradient(x))
        return x

    def starts(self, seed, number):
        """Half are soft. Half are hard, which keeps symmetries and so leads to saddles."""
        rng, shape = np.random.default_rng(seed), (number // 2, len(self.p))
        hard = np.eye(self.count)[rng.integers(self.count, size=shape)]
        hard[0] = np.eye(self.count)[0]
        return np.r_[hard, rng.dirichlet(np.ones(self.count), shape)]

    def least_curvature(self, x, slack=1e-7):
        """P1 over unit directions: the best eigenvector, on any face, that lies in the cone."""
        gradient = self.gradient(x)
        level = gradient - gradient.min(1, keepdims=True) < slack
        moves = [(i, k) for i, k in np.argwhere(level) if k != x[i].argmax()]
        basis = np.zeros((len(moves), *x.shape))
        for v, (i, k) in zip(basis, moves, strict=True):
            v[i, k], v[i, x[i].argmax()] = 1, -1
        step = 1e-5 * basis
        images = (self.gradient(x + step) - self.gradient(x - step)) / 2e-5
        form, metric = (np.einsum("aik,i,bik->ab", basis, self.p, u) for u in (images, basis))
        bounded, least = [j for j, move in enumerate(moves) if x[move] < 1e-9], np.inf
        for pinned in itertools.product((False, True), repeat=len(bounded)):
            kept = np.setdiff1d(range(len(moves)), np.compress(pinned, bounded)).astype(int)
            if len(kept):
                block = np.ix_(kept, kept)
                values, vectors = scipy.linalg.eigh(form[block], metric[block])
                signs = vectors[np.isin(kept, bounded)]
                inside = (signs > -1e-9).all(0) | (signs < 1e-9).all(0)
                least = values[inside].min(initial=least)
        return least

    def degenerate_points(self):
        """The critical points of a grid at which a zero membership has a zero multiplier."""
        corners = np.eye(self.count)
        rows = np.unique((corners[:, None] + corners).reshape(-1, self.count) / 2, axis=0)
        grid = rows[np.indices((len(rows),) * len(self.p)).reshape(len(self.p), -1).T]
        gradient = self.gradient(grid)
        level = gradient - gradient.min(2, keepdims=True) < 1e-12
        return grid[(level | (grid == 0)).all((1, 2)) & (level & (grid == 0)).any((1, 2))]

    @staticmethod
    def project(y):
        sums = np.cumsum(-np.sort(-y), axis=-1) - 1
        return np.maximum(y - (sums / np.arange(1, y.shape[-1] + 1)).max(-1, keepdims=True), 0)


@pytest.fixture
def dense():
    return Dense


@pytest.fixture
def sample():
    """For a model: its oracle and landscape on a weighted graph, a point and a direction."""

    def make(model, seed=1):
        truth, rng = Dense.random(seed, 9, 3, model, weighted=True), np.random.default_rng(0)
        x, v = rng.dirichlet(np.ones(3), 9), rng.normal(size=(9, 3))
        return truth, truth.problem.landscape, x, v - v.mean(1, keepdims=True)

    return make


@pytest.fixture
def toy():
    return Dense(ADJACENCY, 2)


@pytest.fixture
def table_one():
    """The limits of the paper's three scenarios, by their loss."""
    firsts = {
        6.49: (0.8969, 1, 0.8969, 0.5, 0.1031, 0, 0.1031),
        8.84: (0.1311, 0.6490, 0.8689, 1, 0.8689, 0.6490, 0.1311),
        12.25: (0.5,) * 7,
    }
    return {loss: np.c_[first, 1 - np.array(first)] for loss, first in firsts.items()}
