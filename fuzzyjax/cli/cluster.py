"""Usage: fuzzyjax cluster INPUT... [--clusters=8] [--out=DIR]

Gives each article its membership in every cluster. INPUT is files, folders, or the word demo.
"""

import contextlib
import inspect
import json
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from absl import flags

from fuzzyjax.analysis.summary import describe
from fuzzyjax.cli import inputs, processes, start_file
from fuzzyjax.data.load import load
from fuzzyjax.errors import InputError
from fuzzyjax.fitting import checkpoint
from fuzzyjax.fitting.fit import fit
from fuzzyjax.fitting.options import STARTS, Options
from fuzzyjax.graph.graph import Graph
from fuzzyjax.report import folder
from fuzzyjax.result import Result
from fuzzyjax.status import Status

CHECKPOINT = "checkpoint.npz"

# Each is an argument of `fit`, and takes its default from there.
_FIT_FLAGS: dict[str, tuple[Any, str]] = {
    "levels": (flags.DEFINE_integer, "The number of nested levels, whose sizes are then chosen."),
    "place_by_text": (
        flags.DEFINE_bool,
        "Place the articles that lack links by their text. --noplace_by_text leaves them out.",
    ),
    "model": (flags.DEFINE_string, "walk, or paper for the model as published."),
    "fuzziness": (flags.DEFINE_float, "For the walk model: from 0.1 (nearly hard) to 10."),
    "solver": (flags.DEFINE_string, "auto, or the paper's gpa or fista."),
    "step_size": (flags.DEFINE_float, "For gpa and fista. Default: a safe one."),
    "init": (
        flags.DEFINE_string,
        "coarse, random, uniform, or a table of ids with labels or memberships. auto is random "
        "for gpa and fista, and otherwise coarse.",
    ),
    "restarts": (flags.DEFINE_integer, "The number of starts. The lowest loss wins."),
    "max_iter": (flags.DEFINE_integer, "The most steps from each start."),
    "tol": (
        flags.DEFINE_float,
        "Stop at this relative residual (default 5e-3, or 5e-4 on the paper's model) or, for gpa "
        "and fista, when the loss falls by no more than this (default 0).",
    ),
    "seed": (flags.DEFINE_integer, "The same input and seed give the same output."),
    "devices": (flags.DEFINE_integer, "How many devices to shard over. Default: all."),
}
_PARAMETERS = inspect.signature(fit).parameters
_FIT_DEFAULTS = {name: _PARAMETERS[name].default for name in _FIT_FLAGS}
_EXIT_CODES = {Status.INTERRUPTED: 130, Status.NON_FINITE: 1}
_RESUME_ADVICE = "To go on, give the same command with --resume."


def define_flags(values: flags.FlagValues) -> None:
    own: dict[str, Any] = {"flag_values": values}
    clusters = "The number of clusters, from 2; or one for each level, such as 20,300,4500."
    flags.DEFINE_string("clusters", "auto", clusters, **own)
    flags.DEFINE_string("out", "result", "The folder for the result.", **own)
    flags.DEFINE_bool("overwrite", False, "Replace an earlier result or checkpoint there.", **own)
    for name, (define, text) in _FIT_FLAGS.items():
        define(name, _FIT_DEFAULTS[name], text, **own)
    seconds = _PARAMETERS["checkpoint_seconds"].default
    flags.DEFINE_float("checkpoint_seconds", seconds, "The time between checkpoints.", **own)
    flags.DEFINE_bool("resume", False, "Go on from the checkpoint in the result's folder.", **own)
    flags.DEFINE_bool("quiet", False, "Print only warnings and errors.", **own)
    processes.define_flags(values)
    inputs.define_flags(values)


def run(values: flags.FlagValues, paths: Sequence[str]) -> int:
    paths, out = inputs.required("cluster", paths), Path(values.out).expanduser()
    options, reading = _fit_options(values), inputs.options(values)
    source = {"inputs": [_absolute(path) for path in paths], "options": reading, "fit": options}
    earlier = _summary(out)
    overwrite = _may_overwrite(values, out, earlier)
    is_repeat = values.resume and not overwrite and _is_same_run(earlier.get("source"), source)
    if not is_repeat:
        folder.check_destination(out, overwrite)
    with processes.joined(values), inputs.plain_warnings():
        graph = load(paths, **reading)
        processes.wait_for_all()
        if is_repeat:
            if earlier.get("fingerprint") != graph.fingerprint:
                raise InputError(f"{out} holds the result of another graph; add --overwrite")
            _say(values, f"This run has finished already. Its result is in {out}")
            return 0
        with _advising_resume(out):
            result = _fit(graph, options, values, out / CHECKPOINT)
            if processes.leave():
                result.save(out, overwrite=overwrite, source=source)
                _conclude(result, values, out)
    return _EXIT_CODES.get(result.status, 0)


def _fit_options(values: flags.FlagValues) -> dict[str, Any]:
    """Checked here, so that a mistake does not wait for the input to be read."""
    options: dict[str, Any] = {name: values[name].value for name in _FIT_FLAGS}
    options["num_clusters"] = _numbers(values.clusters)
    if values.init not in STARTS and not Path(values.init).expanduser().is_file():
        raise InputError(f"init is {values.init!r}; give a file, or one of {', '.join(STARTS)}")
    start: dict[str, Any] = {} if values.init in STARTS else {"init": ()}
    Options(**options | start)
    return options


def _numbers(text: str) -> int | list[int] | str:
    """One number or several. Other text is left for `fit`'s options to judge."""
    try:
        numbers = [int(part) for part in text.split(",")]
    except ValueError:
        return text
    return numbers if len(numbers) > 1 else numbers[0]


def _is_same_run(earlier: Any, source: dict[str, Any]) -> bool:
    """A summary from before an option existed was made with that option's default."""
    if not isinstance(earlier, dict) or not isinstance(earlier.get("fit"), dict):
        return False
    return earlier | {"fit": _FIT_DEFAULTS | earlier["fit"]} == source


def _absolute(path: str) -> str:
    return path if path == "demo" else str(Path(path).expanduser().absolute())


def _may_overwrite(values: flags.FlagValues, out: Path, earlier: dict[str, Any]) -> bool:
    """Resuming replaces the result of the unfinished run. Without a flag, that run is kept."""
    unfinished = (out / CHECKPOINT).exists() or earlier.get("status") == Status.INTERRUPTED
    if unfinished and not (values.resume or values.overwrite):
        raise InputError(
            f"{out} holds an unfinished run; add --resume to go on with it, or --overwrite to "
            "discard it"
        )
    return values.overwrite or unfinished


def _fit(graph: Graph, options: dict[str, Any], values: flags.FlagValues, path: Path) -> Result:
    if values.init not in STARTS:
        options = options | {"init": start_file.read(Path(values.init).expanduser(), graph)}
    if values.overwrite and not values.resume:
        checkpoint.remove(path)
    return fit(
        graph,
        **options,
        checkpoint=path,
        checkpoint_seconds=values.checkpoint_seconds,
        resume=values.resume,
        progress=not values.quiet,
    )


@contextlib.contextmanager
def _advising_resume(out: Path) -> Iterator[None]:
    """For a Ctrl-C that leaves a checkpoint but no result."""
    try:
        yield
    except KeyboardInterrupt:
        if (out / CHECKPOINT).exists():
            print(_RESUME_ADVICE, file=sys.stderr)
        raise


def _conclude(result: Result, values: flags.FlagValues, out: Path) -> None:
    if result.status != Status.INTERRUPTED:
        checkpoint.remove(out / CHECKPOINT)
    _say(values, f"{describe(result)}\n\nOpen {out / 'report.html'}")
    if result.status == Status.INTERRUPTED:
        print(_RESUME_ADVICE)


def _say(values: flags.FlagValues, text: str) -> None:
    if not values.quiet:
        print(text)


def _summary(out: Path) -> dict[str, Any]:
    try:
        summary = json.loads((out / folder.SUMMARY).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return {}
    return summary if isinstance(summary, dict) else {}
