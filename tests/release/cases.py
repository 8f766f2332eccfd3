"""The runs whose files are kept in stored/, and a description of the interface as JSON values."""

import enum
import importlib
import inspect
from pathlib import Path

from absl import flags

import fuzzyjax

STORED = Path(__file__).with_name("stored")

# Name: the prepared graph, the number of clusters, the options of `fit`.
RUNS = {
    "walk": ("citation", 3, {"init": "random"}),
    "walk_restarts": ("citation", 3, {"init": "random", "restarts": 2}),
    "walk_coupling": ("coupling", "auto", {}),
    "paper": ("citation", 3, {"model": "paper", "init": "random"}),
    "paper_fista": ("citation", 3, {"model": "paper", "solver": "fista", "max_iter": 40}),
}


def resolve(name):
    """The object that a program reaches as `fuzzyjax.<name>`."""
    found = fuzzyjax
    for part in name.split("."):
        found = getattr(found, part)
    return found


def parameters(function):
    """Each parameter's kind and the text of its default, or None if it is required."""
    return {
        name: [x.kind.name, None if x.default is x.empty else repr(x.default)]
        for name, x in inspect.signature(function).parameters.items()
    }


def members(enumeration: type[enum.Enum]):
    return {member.name: member.value for member in enumeration}


def flag_defaults(command):
    values = flags.FlagValues()
    importlib.import_module(f"fuzzyjax.cli.{command}").define_flags(values)
    return {name: values[name].default for name in values}
