"""The options of `fit`, checked."""

import dataclasses
import math
import numbers
from typing import Any

import numpy as np

from fuzzyjax.errors import InputError
from fuzzyjax.models.model import Model
from fuzzyjax.models.registry import MODELS
from fuzzyjax.solvers import ProjectedOptax, auto, fista, gpa

# With every membership held, as by the paper's model and solvers, and with a few candidates.
MOST_DENSE_CLUSTERS, MOST_CLUSTERS = 1000, 10_000
MOST_LEVELS = 8
SOLVERS: dict[str, Any] = {"auto": auto, "gpa": gpa, "fista": fista}
STARTS = ("auto", "coarse", "random", "uniform")


@dataclasses.dataclass(frozen=True, eq=False)
class Options:
    """See `fit`. After construction, `init` is not "auto" and `tol` is not None.

    Several numbers of clusters are then a tuple, coarsest first.
    """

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
    levels: int | None = None
    place_by_text: bool = True

    def __post_init__(self) -> None:
        self._check_numbers()
        kind = check_model(self.model, self.fuzziness)
        if not (hasattr(self.solver, "init") and hasattr(self.solver, "update")):
            check_choice("solver", self.solver, (*SOLVERS,), " or an optax GradientTransformation")
        elif self.step_size is not None:
            raise InputError("an optax optimiser has its own learning rate; omit step_size")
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
            own = kind.tolerance if self.solver == "auto" else auto.TOLERANCE
            object.__setattr__(self, "tol", 0.0 if published else own)
        self._check_levels()

    @property
    def start(self) -> str:
        """The name of the start, or "given"."""
        return self.init if isinstance(self.init, str) else "given"

    @property
    def finest(self) -> int | None:
        """The number of clusters to fit, or None if it is to be chosen."""
        count = self.num_clusters[-1] if isinstance(self.num_clusters, tuple) else self.num_clusters
        return None if count == "auto" else count

    @property
    def counts_above(self) -> tuple[int | None, ...]:
        """The numbers of clusters of the coarser levels, coarsest first. None is to be chosen."""
        if isinstance(self.num_clusters, tuple):
            return self.num_clusters[:-1]
        return (None,) * ((self.levels or 1) - 1)

    @property
    def may_limit_candidates(self) -> bool:
        """Whether the model, the solver and the kind of start can work with a few candidates."""
        from_labels = self.start in ("coarse", "given")
        return MODELS[self.model].has_candidates and self.solver == "auto" and from_labels

    @property
    def most_clusters(self) -> int:
        return MOST_CLUSTERS if self.may_limit_candidates else MOST_DENSE_CLUSTERS

    @property
    def method(self) -> Any:
        """The solver's init/step pair."""
        return SOLVERS[self.solver] if isinstance(self.solver, str) else ProjectedOptax(self.solver)

    def described(self, digest: str | None) -> dict[str, Any]:
        """The options as JSON values. A given start is named by its digest."""
        values = vars(self) | {"solver": self.solver if isinstance(self.solver, str) else "optax"}
        if digest is not None:
            values["init"] = f"given ({digest})"
        return {name: x.item() if hasattr(x, "item") else x for name, x in values.items()}

    def _check_numbers(self) -> None:
        if not (isinstance(self.num_clusters, str) and self.num_clusters == "auto"):
            object.__setattr__(self, "num_clusters", _counts(self.num_clusters))
        if self.levels is not None:
            _check_integer("levels", self.levels, 1, MOST_LEVELS)
        if not isinstance(self.place_by_text, bool | np.bool_):
            raise InputError(f"place_by_text is {self.place_by_text!r}; give True or False")
        _check_integer("max_iter", self.max_iter, 0)
        _check_integer("seed", self.seed, 0)
        _check_integer("restarts", self.restarts, 1)
        if self.devices is not None:
            _check_integer("devices", self.devices, 1)
        if self.tol is not None:
            check_number("tol", self.tol, 0, math.inf)
        if self.step_size is not None:
            check_number("step_size", self.step_size, 1e-30, 1e38)

    def _check_levels(self) -> None:
        depth = len(self.counts_above) + 1
        if self.levels not in (None, depth):
            raise InputError(f"levels is {self.levels}, for {depth} numbers of clusters; omit it")
        if self.finest is not None and self.finest <= depth:
            raise InputError(f"{depth} levels need more than {self.finest} clusters at the finest")
        if self.finest is not None and self.finest > self.most_clusters:
            raise InputError(
                f"the number of clusters is {self.finest:,}; give one from 2 to "
                f"{MOST_DENSE_CLUSTERS:,}, or use the default model, solver and start"
            )
        if depth > 1 and not MODELS[self.model].has_levels:
            raise InputError(f"model {self.model} has no levels; give one number, or use walk")


def _counts(given: Any) -> int | tuple[int, ...]:
    """The checked number of clusters, or a rising tuple of several."""
    is_list = isinstance(given, list | tuple | range) or getattr(given, "ndim", 0) == 1
    counts = list(given[: MOST_LEVELS + 1]) if is_list else [given]
    if not 0 < len(counts) <= MOST_LEVELS:
        raise InputError(f"give from 1 to {MOST_LEVELS} numbers of clusters, one for each level")
    for count in counts:
        _check_integer("the number of clusters", count, 2, MOST_CLUSTERS, ', or "auto"')
    if sorted(set(counts)) != counts:
        listed = ", ".join(map(str, counts))
        raise InputError(f"the numbers of clusters are {listed}; they must rise, as in 10, 70")
    return tuple(map(int, counts)) if len(counts) > 1 else int(counts[0])


def check_model(name: Any, fuzziness: Any) -> type[Model]:
    """The model of this name, if it can take this fuzziness."""
    check_choice("model", name, (*MODELS,))
    check_number("fuzziness", fuzziness, 0.1, 10)
    if fuzziness != 1 and not MODELS[name].has_fuzziness:
        raise InputError(f"model {name} has no fuzziness to set; omit it, or use model walk")
    return MODELS[name]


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
