"""Usage: fuzzyjax prepare INPUT... --out=DIR

Turns input of any size into a memory-mapped graph, which every command then takes as INPUT.
Temporary files are kept beside DIR.
"""

import contextlib
import logging
import sys
from collections.abc import Iterator, Sequence

from absl import flags

from fuzzyjax.cli import inputs, inspect
from fuzzyjax.data.load import prepare
from fuzzyjax.errors import InputError

LOG = logging.getLogger("fuzzyjax.data")


def define_flags(values: flags.FlagValues) -> None:
    flags.DEFINE_string("out", None, "The folder to create.", flag_values=values)
    flags.DEFINE_bool("overwrite", False, "Replace a prepared graph there.", flag_values=values)
    inputs.define_flags(values)


def run(values: flags.FlagValues, paths: Sequence[str]) -> None:
    sources = inputs.required("prepare", paths)
    if not values.out:
        raise InputError("prepare needs a folder to write to; add --out=DIR")
    with inputs.plain_warnings(), _progress():
        graph = prepare(sources, values.out, overwrite=values.overwrite, **inputs.options(values))
    print(f"{inspect.describe(graph)}\n\nPrepared in {values.out}")


@contextlib.contextmanager
def _progress() -> Iterator[None]:
    """Names each stage on standard error as it starts."""
    handler, level = logging.StreamHandler(sys.stderr), LOG.level
    handler.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%H:%M:%S"))
    LOG.addHandler(handler)
    LOG.setLevel(logging.INFO)
    try:
        yield
    finally:
        LOG.removeHandler(handler)
        LOG.setLevel(level)
