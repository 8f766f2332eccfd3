"""The flags that say how to read the input, shared by every command that has one."""

import contextlib
import dataclasses
import sys
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

from absl import flags

from fuzzyjax.data.options import Options
from fuzzyjax.errors import ClusteringWarning, InputError


def define_flags(values: flags.FlagValues) -> None:
    """Defines a flag for each option of `load`."""
    definers: dict[str, Any] = {"switch": flags.DEFINE_bool, "number": flags.DEFINE_float}
    for field in dataclasses.fields(Options):
        define = definers.get(field.metadata["kind"], flags.DEFINE_string)
        define(field.name, None, field.metadata["help"], flag_values=values)


def options(values: flags.FlagValues) -> dict[str, Any]:
    """The flags that were given, as JSON-able keyword arguments of `load`, with absolute paths."""
    given = Options(**{x.name: values[x.name].value for x in dataclasses.fields(Options)})
    return given.described() | ({"memory_gb": given.memory_gb} if given.memory_gb else {})


def required(command: str, paths: Sequence[str]) -> list[str]:
    """`paths`, unless there are none."""
    if not paths:
        raise InputError(f"{command} needs an input: files, folders, or the word demo")
    return list(paths)


@contextlib.contextmanager
def plain_warnings() -> Iterator[None]:
    """Prints warnings to standard error as one line each, without Python's source line."""
    with warnings.catch_warnings():
        warnings.simplefilter("always", ClusteringWarning)
        warnings.showwarning = lambda message, *_: print(f"Warning: {message}", file=sys.stderr)
        yield
