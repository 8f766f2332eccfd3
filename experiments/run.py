"""Usage: python -m experiments.run --config=NAME [--out=DIR] [FLAGS]

Runs the experiment of configs/NAME.py. Add --config=NAME to --help to see its flags.
"""

import importlib
import pkgutil
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from absl import flags

import configs
from fuzzyjax.cli import inputs
from fuzzyjax.cli.main import parse, report_mistakes
from fuzzyjax.errors import InputError

NAMES = [module.name for module in pkgutil.iter_modules(configs.__path__)]

_DEFINERS: dict[type, Any] = {
    bool: flags.DEFINE_bool,
    int: flags.DEFINE_integer,
    float: flags.DEFINE_float,
    str: flags.DEFINE_string,
    list: flags.DEFINE_list,
}


def main(argv: Sequence[str] | None = None) -> int:
    """Runs an experiment and returns the exit code."""
    arguments = list(sys.argv[1:] if argv is None else argv)
    return report_mistakes("experiments.run", lambda: _run(arguments))


def _run(arguments: list[str]) -> None:
    values = flags.FlagValues()
    flags.DEFINE_enum("config", None, NAMES, "The experiment.", flag_values=values)
    flags.DEFINE_string("out", None, "The output folder. Default: runs/NAME.", flag_values=values)
    values(["", *arguments], known_only=True)
    if not values.config:
        if parse(values, arguments, __doc__) is None:
            return
        raise InputError(f"choose an experiment with --config: {', '.join(NAMES)}")
    config = importlib.import_module(f"configs.{values.config}")
    for name, (default, text) in config.SETTINGS.items():
        _DEFINERS[type(default)](name, default, text, flag_values=values)
    if "input" in config.SETTINGS:
        inputs.define_flags(values)
    positional = parse(values, arguments, config.__doc__ or "")
    if positional is None:
        return
    if positional:
        raise InputError(f"{positional[0]!r} is not a flag; give a graph as --input=PATH")
    settings = {name: values[name].value for name in config.SETTINGS}
    if "input" in settings:
        settings["reading"] = inputs.options(values)
    out = Path(values.out or Path("runs") / values.config)
    out.mkdir(parents=True, exist_ok=True)
    with inputs.plain_warnings():
        config.RUN(out, **settings)


if __name__ == "__main__":
    sys.exit(main())
