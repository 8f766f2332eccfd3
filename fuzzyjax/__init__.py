"""Fuzzy clustering of scientific articles.

The names here are the public interface, with the modules `measures`, `plots` and `solvers`. Each is
imported on first use, so that reading a file does not wait for JAX.
"""

import importlib
from typing import Any

from fuzzyjax.version import __version__

_MODULES = {
    "measures": "results.measures",
    "plots": "results.plots",
    "solvers": "solvers",
}
_NAMES = {
    "load": "data.load",
    "prepare": "data.load",
    "Graph": "graph.graph",
    "fit": "fitting.fit",
    "Result": "results.result",
    "load_result": "results.archive",
    "Status": "status",
    "certify": "certifying",
    "Certificate": "certifying",
    "Verdict": "certifying",
    "InputError": "errors",
    "ClusteringWarning": "errors",
    "as_similarity": "devices.plan",
    "loss": "core.paper",
    "gradient": "core.paper",
    "hessian_vector_product": "core.paper",
    "step_bound": "core.paper",
    "project_simplex": "core.simplex",
    "project_simplex_duchi": "core.simplex",
}

__all__ = ["__version__"]
__all__ += [*_MODULES, *_NAMES]


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return importlib.import_module(f"{__name__}.{_MODULES[name]}")
    if name in _NAMES:
        return getattr(importlib.import_module(f"{__name__}.{_NAMES[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
