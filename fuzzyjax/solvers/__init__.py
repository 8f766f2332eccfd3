"""Each solver is a pure pair, run by one `lax.while_loop` in `driver`.

init(objective, point, step_size) -> state, with the current point as `state.point`
step(objective, state, tol) -> (state, outcome), for one product by the model's matrix
"""

from fuzzyjax.core.objective import evaluate
from fuzzyjax.core.paper import Paper
from fuzzyjax.solvers import auto, fista, gpa
from fuzzyjax.solvers.driver import run
from fuzzyjax.solvers.projected_optax import ProjectedOptax
from fuzzyjax.solvers.stopping import Outcome

__all__ = ["Outcome", "Paper", "ProjectedOptax", "auto", "evaluate", "fista", "gpa", "run"]
