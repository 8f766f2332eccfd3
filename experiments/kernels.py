"""Candidates for the sparse product and the projection, and the whole step in SciPy and NumPy."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import scipy.sparse
from jax.experimental import sparse as jax_sparse

import fuzzyjax
from experiments.record import Row
from fuzzyjax import solvers
from fuzzyjax.landscapes.projection import project

_STEP_TIMES_NODES = 0.007  # The paper's 1e-8, at 698,135 nodes.
_TIMED_STEPS = 5


def row(matrix_file: Path, count: int) -> Row:
    """Milliseconds for each candidate of the product and of the projection."""
    matrix, x = _inputs(matrix_file, count)
    return {"C": count} | products(matrix, x) | projections(4 * x)


def our_step_ms(matrix_file: Path, count: int) -> float:
    """A GPA step inside the solver's loop."""
    matrix, x = _inputs(matrix_file, count)
    objective = solvers.Paper(fuzzyjax.as_similarity(matrix))
    point = jax.jit(solvers.evaluate)(objective, x - 1 / count)
    state = solvers.gpa.init(objective, point, _STEP_TIMES_NODES / len(x))
    run = jax.jit(solvers.run, static_argnums=0)
    arguments = solvers.gpa, objective, state, _TIMED_STEPS, 0.0
    steps = int(run(*arguments).steps)
    return median_ms(run, *arguments) / max(steps, 1)


def scipy_step_ms(matrix_file: Path, count: int) -> float:
    """The same step in SciPy and NumPy."""
    matrix, x = _inputs(matrix_file, count)
    matrix += scipy.sparse.eye_array(len(x), dtype=np.float32, format="csr")
    return median_ms(scipy_step, matrix, x, _STEP_TIMES_NODES / len(x))


def _inputs(matrix_file: Path, count: int) -> tuple[scipy.sparse.csr_array, np.ndarray]:
    """The adjacency matrix, and random memberships."""
    matrix = scipy.sparse.load_npz(matrix_file)
    x = np.random.default_rng(0).random((matrix.shape[0], count), np.float32)
    return matrix, x / x.sum(1, keepdims=True)


def median_ms(function: Callable[..., Any], *arguments: Any, repeats: int = 3) -> float:
    """The time of a call, after one to warm up."""
    times = []
    for _ in range(repeats + 1):
        start = time.perf_counter()
        jax.block_until_ready(function(*arguments))
        times.append(time.perf_counter() - start)
    return 1e3 * float(np.median(times[1:]))


def products(matrix: scipy.sparse.csr_array, x: np.ndarray) -> dict[str, float]:
    """Milliseconds for S @ X. On the devices, the product is repeated inside one loop."""

    def looped(s: Any) -> float:
        twice = jax.jit(lambda s, x: jax.lax.fori_loop(0, 2, lambda _, y: s @ y, x))
        return median_ms(twice, s, jnp.asarray(x)) / 2

    return {
        "chunks (ours)": looped(fuzzyjax.as_similarity(matrix)),
        "JAX BCSR": looped(jax_sparse.BCSR.from_scipy_sparse(matrix)),
        "SciPy CSR": median_ms(matrix.__matmul__, x),
    }


def projections(y: np.ndarray) -> dict[str, float]:
    """Milliseconds to project every row."""
    return {
        "sort-free (ours)": median_ms(jax.jit(fuzzyjax.project_simplex), jnp.asarray(y)),
        "Duchi, JAX": median_ms(jax.jit(fuzzyjax.project_simplex_duchi), jnp.asarray(y), repeats=1),
        "Duchi, NumPy": median_ms(project, y, repeats=1),
    }


def scipy_step(
    s: scipy.sparse.csr_array, x: np.ndarray, step_size: float
) -> tuple[np.ndarray, float]:
    """Algorithm 3 in float32: the next X and the loss at this one, less |S|^2, for one product."""
    product, gram = s @ x, x.T @ x
    loss = float(np.vdot(gram, gram) - 2 * np.vdot(product, x))
    return project(x + 4 * step_size * (product - x @ gram)), loss
