"""`certify`: how good some memberships are."""

import math
from typing import Any

import numpy as np

from fuzzyjax.data.load import load
from fuzzyjax.errors import InputError
from fuzzyjax.fitting import given
from fuzzyjax.fitting.fit import walk_problem
from fuzzyjax.fitting.options import check_choice, check_number
from fuzzyjax.optimality.certificate import Certificate, Verdict
from fuzzyjax.optimality.judging import judge
from fuzzyjax.optimality.problem import MODELS, Problem, WalkSettings, present
from fuzzyjax.result import Result

__all__ = ["Certificate", "Verdict", "certify"]


def certify(
    graph: Any,
    memberships: Any,
    *,
    model: str = "paper",
    fuzziness: float = 1.0,
    exact_seconds: float | None = None,
) -> Certificate:
    """Says whether memberships are a saddle, a local minimum or the global minimum of a model.

    >>> print(certify([[0, 1], [1, 0]], [[0.5, 0.5], [0.5, 0.5]]).verdict)
    saddle

    Args:
      graph: Anything that `load` takes.
      memberships: N x C, with rows on the simplex.
      model: The model that they were fitted to: "paper", or "walk", which is `fit`'s default.
      fuzziness: As it was given to `fit`, for the walk model.
      exact_seconds: The time for SCIP's exact solves, on graphs with N (C - 1) up to 200. At 0,
        SCIP does not run. By default it has 5 seconds, and tests for the global minimum only with
        two clusters and up to 16 articles.

    Returns:
      The verdict, a lower bound on the best loss, and the evidence.

    Raises:
      InputError: If an argument is at fault, or `exact_seconds` asks for SCIP in vain.
    """
    check_choice("model", model, MODELS)
    check_number("fuzziness", fuzziness, 0.1, 10)
    if model == "paper" and fuzziness != 1:
        raise InputError("the paper's model has no fuzziness to set; omit it, or use model walk")
    _check_seconds(exact_seconds)
    graph = load(graph)
    x = given.memberships(graph, memberships, "memberships")
    if model == "walk":
        return judge(walk_problem(graph, x, fuzziness), x, exact_seconds)
    return judge(Problem(graph, present(graph, x.shape[1], model), None), x, exact_seconds)


def certify_result(result: Result, exact_seconds: float | None) -> Certificate:
    """`certify` with the result's own model, and the very constants that its solver ended on."""
    _check_seconds(exact_seconds)
    graph, options = result.graph, result.options
    x = given.memberships(graph, result.memberships, "the result's memberships")
    walk = None
    if options["model"] == "walk":
        walk = WalkSettings(**options["walk"] | {"weights": np.array(options["walk"]["weights"])})
    problem = Problem(graph, present(graph, x.shape[1], options["model"]), walk)
    return judge(problem, x, exact_seconds)


def _check_seconds(seconds: float | None) -> None:
    if seconds is not None:
        check_number("exact_seconds", seconds, 0, math.inf)
