"""The options of `fit`, checked."""

import dataclasses
import hashlib
import math
import numbers
from typing import Any

import numpy as np

from fuzzyjax.errors import InputError
from fuzzyjax.optimality.problem import MODELS
from fuzzyjax.solvers import ProjectedOptax, auto, fista, gpa

MOST_CLUSTERS = 1000
SOLVERS: dict[str, Any] = {"auto": auto, "gpa": gpa, "fista": fista}
STARTS = ("auto", "coarse", "random", "uniform")


@dataclasses.dataclass(frozen=True, eq=False)
class Options:
    """See `fit`. After construction, `init` is not "auto" and `tol` is not None."""

    num_clusters: Any
    model: str
    solver: Any
    step_size: float | None
    init: Any
    max_iter: int
    tol: Any
    seed: int
    devices: int | None
    fuzziness: float
    restarts: int

    def __post_init__(self) -> None:
        self._check_numbers()
        check_choice("model", self.model, MODELS)
        if not (hasattr(self.solver, "init") and hasattr(self.solver, "update")):
            check_choice("solver", self.solver, (*SOLVERS,), " or an optax GradientTransformation")
        elif self.step_size is not None:
            raise InputError("an optax optimiser has its own learning rate; omit step_size")
        if self.model == "paper" and self.fuzziness != 1:
            raise InputError(
                "the paper's model has no fuzziness to set; omit it, or use model walk"
            )
        published = self.solver in ("gpa", "fista")
        if self.init is None or isinstance(self.init, str):
            check_choice("init", self.init or "auto", STARTS, ", a matrix, or one label an article")
            if self.init in (None, "auto"):
                object.__setattr__(self, "init", "random" if published else "coarse")
        if self.restarts > 1 and self.start not in ("coarse", "random"):
            raise InputError(
                "restarts from one start would all be alike; use init coarse or random"
            )
        if self.tol is None:
            object.__setattr__(self, "tol", 0.0 if published else auto.TOLERANCE)

    @property
    def start(self) -> str:
        """The name of the start, or "given"."""
        return self.init if isinstance(self.init, str) else "given"

    @property
    def method(self) -> Any:
        """The solver's init/step pair."""
        return SOLVERS[self.solver] if isinstance(self.solver, str) else ProjectedOptax(self.solver)

    def described(self, given: np.ndarray | None) -> dict[str, Any]:
        """As JSON values. A start that was given as `given` is named by its digest."""
        values = vars(self) | {"solver": self.solver if isinstance(self.solver, str) else "optax"}
        if given is not None:
            values["init"] = f"given ({hashlib.sha256(given.data).hexdigest()[:12]})"
        return {name: x.item() if hasattr(x, "item") else x for name, x in values.items()}

    def _check_numbers(self) -> None:
        if not (isinstance(self.num_clusters, str) and self.num_clusters == "auto"):
            _check_integer(
                "the number of clusters", self.num_clusters, 2, MOST_CLUSTERS, ', or "auto"'
            )
            object.__setattr__(self, "num_clusters", int(self.num_clusters))
        _check_integer("max_iter", self.max_iter, 0)
        _check_integer("seed", self.seed, 0)
        _check_integer("restarts", self.restarts, 1)
        if self.devices is not None:
            _check_integer("devices", self.devices, 1)
        check_number("fuzziness", self.fuzziness, 0.1, 10)
        if self.tol is not None:
            check_number("tol", self.tol, 0, math.inf)
        if self.step_size is not None:
            check_number("step_size", self.step_size, 1e-30, 1e38)


def check_choice(name: str, value: Any, choices: tuple[str, ...], others: str = "") -> None:
    if not (isinstance(value, str) and value in choices):
        raise InputError(f"{name} is {value!r}; choose from {', '.join(choices)}{others}")


def check_number(name: str, value: Any, least: float, most: float) -> None:
    is_number = np.ndim(value) == 0 and np.asarray(value).dtype.kind in "iuf"
    if not (is_number and least <= value <= most):
        span = f"at least {least:g}" if most == math.inf else f"from {least:g} to {most:g}"
        raise InputError(f"{name} is {value!r}; give a number, {span}")


def _check_integer(
    name: str, value: Any, least: int, most: float = math.inf, others: str = ""
) -> None:
    if isinstance(value, bool) or not (
        isinstance(value, numbers.Integral) and least <= int(value) <= most
    ):
        span = f"from {least}" if most == math.inf else f"from {least} to {most:,}"
        raise InputError(f"{name} is {value!r}; give a whole number {span}{others}")
