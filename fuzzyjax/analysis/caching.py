"""Keeps what was worked out about a result for as long as the result lives."""

import functools
import weakref
from collections.abc import Callable
from typing import Any, Concatenate, ParamSpec, TypeVar

from fuzzyjax.analysis.clustering import Clustering

_Arguments = ParamSpec("_Arguments")
_Value = TypeVar("_Value")


def per_result(
    function: Callable[Concatenate[Clustering, _Arguments], _Value],
) -> Callable[Concatenate[Clustering, _Arguments], _Value]:
    """Returns `function` with a cache that, unlike `functools.cache`, keeps no result alive."""
    known: weakref.WeakKeyDictionary[Clustering, dict[Any, _Value]] = weakref.WeakKeyDictionary()

    @functools.wraps(function)
    def cached(result: Clustering, /, *args: _Arguments.args, **named: _Arguments.kwargs) -> _Value:
        values, key = known.setdefault(result, {}), (*args, *named.items())
        if key not in values:
            values[key] = function(result, *args, **named)
        return values[key]

    return cached
