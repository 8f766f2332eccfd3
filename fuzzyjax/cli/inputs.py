"""The flags that say how to read the input, shared by every command that has one."""

import contextlib
import sys
import warnings
from collections.abc import Iterator, Sequence
from typing import Any, get_args, get_type_hints

from absl import flags

from fuzzyjax.data.options import Options, checked, described
from fuzzyjax.errors import ClusteringWarning, InputError


def define_flags(values: flags.FlagValues) -> None:
    """Defines a flag for each option of `load`."""
    definers: dict[Any, Any] = {bool | None: flags.DEFINE_bool, float | None: flags.DEFINE_float}
    for name, hint in get_type_hints(Options, include_extras=True).items():
        kind, text = get_args(hint)
        definers.get(kind, flags.DEFINE_string)(name, None, text, flag_values=values)


def options(values: flags.FlagValues) -> dict[str, Any]:
    """The flags that were given, as JSON-able keyword arguments of `load`, with absolute paths."""
    given = checked({name: values[name].value for name in get_type_hints(Options)})
    return dict(given) | described(given)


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
