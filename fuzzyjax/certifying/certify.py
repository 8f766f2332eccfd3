"""`certify`: how good some memberships are."""

import dataclasses
import math
from typing import Any

import numpy as np

from fuzzyjax.certifying.certificate import Certificate
from fuzzyjax.certifying.judging import judge
from fuzzyjax.data.load import load
from fuzzyjax.errors import InputError
from fuzzyjax.fitting import given
from fuzzyjax.fitting.options import check_model, check_number
from fuzzyjax.landscapes.problem import Problem
from fuzzyjax.memberships.shares import Shares
from fuzzyjax.models.hybrid.model import without_unlinked
from fuzzyjax.models.model import Model
from fuzzyjax.models.registry import MODELS, model_for
from fuzzyjax.result import Result

_MOST_ENTRIES = 200_000_000


def certify(
    graph: Any,
    memberships: Any = None,
    *,
    model: str | None = None,
    fuzziness: float = 1.0,
    exact_seconds: float | None = None,
) -> Certificate:
    """Says whether a result, or some memberships, are a saddle, a local or the global minimum.

    >>> print(certify([[0, 1], [1, 0]], [[0.5, 0.5], [0.5, 0.5]]).verdict)
    saddle

    Args:
      graph: A `Result`, which brings its graph, memberships and model. Or anything `load` takes.
      memberships: N x C, with rows on the simplex.
      model: What they were fitted to: "paper" if omitted, or "walk", which is `fit`'s default.
      fuzziness: As it was given to `fit`, for the walk model.
      exact_seconds: The time for SCIP's exact solves, on graphs with N (C - 1) up to 200. At 0,
        SCIP does not run. By default it has 5 seconds, and tests for the global minimum only with
        two clusters and up to 16 articles.

    Returns:
      The verdict, a lower bound on the best loss, and the evidence.

    Raises:
      InputError: If an argument is at fault, or `exact_seconds` asks for SCIP in vain.
    """
    if exact_seconds is not None:
        check_number("exact_seconds", exact_seconds, 0, math.inf)
    if isinstance(graph, Result):
        if memberships is not None or model not in (None, graph.options["model"]) or fuzziness != 1:
            raise InputError("a result has its own memberships, model and fuzziness; omit them")
        return _of_result(graph, exact_seconds)
    if memberships is None:
        raise InputError("certify takes a result, or a graph and memberships")
    check_model(model or "paper", fuzziness)
    graph = load(graph)
    x = given.memberships(graph, memberships, "memberships")
    fitted = model_for(model or "paper", graph)(graph, x.shape[1], fuzziness)
    return judge(_problem(fitted, fitted.settings_at(x), fitted.present), x, exact_seconds)


def _of_result(result: Result, exact_seconds: float | None) -> Certificate:
    """The certificate under the result's own model, with the settings that its solver ended on."""
    _check_fitted(result)
    name, graph, candidates = result.options["model"], result.graph, result.candidates
    if result.options.get("place_by_text") is False:
        graph = without_unlinked(graph)
    model = model_for(name, graph)(graph, result.num_clusters, result.options.get("fuzziness", 1))
    settings = model.restored((result.options.get(name) or {}) | result.model_matrices)
    present = model.fitted_rows(result.placed, result.placed_by_text)
    if candidates is None or (np.sum(candidates[present] >= 0, axis=1) == model.count).all():
        x = given.memberships(graph, result.memberships, "the result's memberships")
        return judge(_problem(model, settings, present), x, exact_seconds)
    if graph.num_entries > _MOST_ENTRIES:
        raise InputError(
            f"certify takes graphs with up to {_MOST_ENTRIES // 2:,} links, as it holds them in "
            "memory in float64; judge this result by its status and its clusters' stability"
        )
    problem = _problem(model, settings, present, np.where(present[:, None], candidates, -1))
    return _with_candidates(problem, result, exact_seconds)


def _problem(
    model: Model, settings: Any, present: np.ndarray, candidates: np.ndarray | None = None
) -> Problem:
    """The problem to judge. Raises `InputError` if the model has no independent check."""
    landscape = model.landscape(settings, present, candidates)
    if landscape is None:
        raise InputError(
            f"{type(model).__name__} has no independent check of its loss, so certify cannot judge "
            "it; give that class a `landscape` method of its own, as docs/architecture.md shows"
        )
    return Problem(landscape, present, candidates)


def _with_candidates(problem: Problem, result: Result, exact_seconds: float | None) -> Certificate:
    """Judges the N x K memberships, and turns the certificate's matrices into sparse N x C ones."""
    candidates, memberships = problem.candidates, result.sparse_memberships
    assert candidates is not None
    found = judge(problem, Shares.at(candidates, memberships).values, exact_seconds)
    direction, improved = (
        None if x is None else Shares(candidates, x).matrix(result.num_clusters)
        for x in (found.direction, found.improved)
    )
    if improved is not None:
        improved += memberships.multiply(~problem.present[:, None])
    return dataclasses.replace(found, direction=direction, improved=improved)


def _check_fitted(result: Result) -> None:
    """Raises `InputError` unless the memberships came from a fit of a model that is known here."""
    if result.options["model"] not in MODELS:
        raise InputError(
            f"this result was fitted with the model {result.options['model']!r}, which is not "
            "known here, so certify has no check for it; import the module that adds it first"
        )
    if "summed_from" in result.options:
        raise InputError(
            "this level is a sum of finer clusters, and minimises no loss of its own; certify the "
            "finest level, which is the result itself"
        )
    if result.options.get("edits"):
        raise InputError(
            "this result was edited, so it minimises no loss; certify the result that it was "
            "edited from"
        )
    if "placement" in result.options:
        raise InputError(
            "this result was made by place, which fits nothing; certify the result that the new "
            "articles were placed in"
        )
