"""The paper transcribed in dense float64 NumPy, and small seeded graphs. No project code."""

import numpy as np

TOY_EDGES = [(1, 2), (2, 3), (2, 4), (3, 4), (4, 5), (4, 6), (5, 6), (6, 7)]


def toy():
    a = np.zeros((7, 7))
    a[tuple(np.transpose(TOY_EDGES) - 1)] = 1
    return a + a.T


def random_graph(size, seed, density=0.2, weighted=False):
    """Node 0 is a hub, so rows are of very different lengths."""
    rng = np.random.default_rng(seed)
    a = (rng.random((size, size)) < density).astype(float)
    a[0] = 1
    a = np.triu(a * (rng.uniform(0.25, 3, a.shape) if weighted else 1), 1)
    return (a + a.T).astype(np.float32).astype(float)


def random_memberships(size, count, seed):
    return np.random.default_rng(seed).dirichlet(np.ones(count), size)


def loss(s, x):
    return ((s - x @ x.T) ** 2).sum()


def project(y):
    """By bisection on the threshold, which shares no step with the projections under test."""
    low, high = y.min(1, keepdims=True) - 1, y.max(1, keepdims=True)
    for _ in range(100):
        middle = (low + high) / 2
        too_low = np.maximum(y - middle, 0).sum(1, keepdims=True) > 1
        low, high = np.where(too_low, middle, low), np.where(too_low, high, middle)
    return np.maximum(y - high, 0)


def iterates(s, x, step_size, steps, momentum):
    """Algorithm 3 or, with momentum, Algorithm 4."""
    found, y, t = [x], x, 1.0
    for _ in range(steps):
        found.append(project(y + 4 * step_size * (s - y @ y.T) @ y))
        following = (1 + np.sqrt(1 + 4 * t**2)) / 2
        y = found[-1] + momentum * (t - 1) / following * (found[-1] - found[-2])
        t = following
    return found


def walk_loss(s, x, steps, strength, weights, chance=0.0):
    """The weighted least-squares fit as the docs state it, less its value at X = 0."""
    p = s.sum(1) / s.sum()
    target = strength * np.linalg.matrix_power(s / s.sum(1)[:, None], steps) / p - chance
    return (np.outer(p, p) * (((x * weights) @ x.T - target) ** 2 - target**2)).sum()


def same_columns(x, y, atol):
    """Whether y is x with its columns in some order."""
    distances = np.abs(x[:, :, None] - y[:, None, :]).max(0)
    return max(distances.min(0).max(), distances.min(1).max()) <= atol
