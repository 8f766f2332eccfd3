"""Describes the interface of whichever fuzzyjax is imported, as JSON values."""

import enum
import importlib
import inspect
import json
import re
from pathlib import Path

from absl import flags

import fuzzyjax

RELEASES = ("c88cd4d", "e55aa73")


def folder(release):
    """Where the files that a release wrote are kept."""
    return Path(__file__).with_name(release)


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


def interface(functions, commands):
    options = importlib.import_module("fuzzyjax.data.options").Options
    return {
        "names": sorted(fuzzyjax.__all__),
        "functions": {name: parameters(resolve(name)) for name in functions.split()},
        "enumerations": {x: members(resolve(x)) for x in ("Status", "Verdict", "solvers.Outcome")},
        "load_options": list(options.__annotations__),
        "flags": {command: flag_defaults(command) for command in commands.split()},
        "experiments": {
            name: " ".join(importlib.import_module(f"configs.{name}").SETTINGS)
            for name in importlib.import_module("experiments.run").NAMES
        },
    }


def examples():
    """The code of the docs in the working directory that runs without files of the user's."""
    pages = ("README.md", "docs/api.md", "docs/output.md")
    texts = {page: Path(page).read_text("utf-8") for page in pages}
    python = {x: "".join(re.findall(r"```python\n(.*?)```", texts[x], re.DOTALL)) for x in pages}
    return {
        "python": {page: code.splitlines() for page, code in python.items()},
        "commands": re.findall(r"^fuzzyjax (.*?) +#", texts["README.md"], re.MULTILINE),
    }


def write_json(path, values):
    text = json.dumps(values, indent=1)
    path.write_text(re.sub(r'\[\s+("[A-Z_]+"),\s+(.*)\s+\]', r"[\1, \2]", text) + "\n")
