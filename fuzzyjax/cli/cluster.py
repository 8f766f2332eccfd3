"""Usage: fuzzyjax cluster INPUT... [--clusters=8] [--out=DIR]

Gives each article its membership in every cluster. INPUT is files, folders, or the word demo.
"""

import inspect
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import jax
from absl import flags

from fuzzyjax.analysis.summary import describe
from fuzzyjax.cli import inputs, processes, start_file
from fuzzyjax.data.load import load
from fuzzyjax.errors import InputError
from fuzzyjax.fitting import checkpoint
from fuzzyjax.fitting.fit import fit
from fuzzyjax.fitting.options import STARTS, Options
from fuzzyjax.report import folder
from fuzzyjax.status import Status

CHECKPOINT = "checkpoint.npz"

# Each is an argument of `fit`, and takes its default from there.
_FIT_FLAGS: dict[str, tuple[Any, str]] = {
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
        "Stop at this relative residual (default 5e-4) or, for gpa and fista, when the loss "
        "falls by no more than this (default 0).",
    ),
    "seed": (flags.DEFINE_integer, "The same input and seed give the same output."),
    "devices": (flags.DEFINE_integer, "How many devices to shard over. Default: all."),
}
_EXIT_CODES = {Status.INTERRUPTED: 130, Status.NON_FINITE: 1}


def define_flags(values: flags.FlagValues) -> None:
    defaults = {name: x.default for name, x in inspect.signature(fit).parameters.items()}
    own: dict[str, Any] = {"flag_values": values}
    flags.DEFINE_string("clusters", "auto", "The number of clusters, from 2.", **own)
    flags.DEFINE_string("out", "result", "The folder for the result.", **own)
    flags.DEFINE_bool("overwrite", False, "Replace an earlier result or checkpoint there.", **own)
    for name, (define, text) in _FIT_FLAGS.items():
        define(name, defaults[name], text, **own)
    seconds = defaults["checkpoint_seconds"]
    flags.DEFINE_float("checkpoint_seconds", seconds, "The time between checkpoints.", **own)
    flags.DEFINE_bool("resume", False, "Go on from the checkpoint in the result's folder.", **own)
    processes.define_flags(values)
    inputs.define_flags(values)


def run(values: flags.FlagValues, paths: Sequence[str]) -> int:
    paths, out = inputs.required("cluster", paths), Path(values.out).expanduser()
    options = _fit_options(values)
    source = {
        "inputs": [
            path if path == "demo" else str(Path(path).expanduser().absolute()) for path in paths
        ],
        "options": inputs.options(values),
        "fit": dict(options),
    }
    earlier = _summary(out) if values.resume else {}
    unfinished = (out / CHECKPOINT).exists() or earlier.get("status") == Status.INTERRUPTED
    overwrite = values.overwrite or (values.resume and unfinished)
    if overwrite or earlier.get("source") != source:
        folder.check_destination(out, overwrite)
    processes.join(values)
    with inputs.plain_warnings():
        graph = load(paths, **source["options"])  # type: ignore[arg-type]
        if earlier and not overwrite:
            if earlier.get("fingerprint") != graph.fingerprint:
                raise InputError(f"{out} holds the result of another graph; add --overwrite")
            print(f"This run has finished already. Its result is in {out}")
            return 0
        if values.init not in STARTS:
            options["init"] = start_file.read(Path(values.init).expanduser(), graph)
        if values.overwrite and not values.resume:
            checkpoint.remove(out / CHECKPOINT)
        result = fit(
            graph,
            **options,
            checkpoint=out / CHECKPOINT,
            checkpoint_seconds=values.checkpoint_seconds,
            resume=values.resume,
            progress=True,
        )
        if jax.process_index() == 0:
            result.save(out, overwrite=overwrite, source=source)
            print(f"{describe(result)}\n\nOpen {out / 'report.html'}")
            if result.status == Status.INTERRUPTED:
                print("To go on, give the same command with --resume.")
            else:
                checkpoint.remove(out / CHECKPOINT)
    return _EXIT_CODES.get(result.status, 0)


def _fit_options(values: flags.FlagValues) -> dict[str, Any]:
    """Checked here, so that a mistake does not wait for the input to be read."""
    options: dict[str, Any] = {name: values[name].value for name in _FIT_FLAGS}
    count = values.clusters
    options["num_clusters"] = int(count) if count.lstrip("+-").isdecimal() else count
    if values.init not in STARTS and not Path(values.init).expanduser().is_file():
        raise InputError(f"init is {values.init!r}; give a file, or one of {', '.join(STARTS)}")
    start: dict[str, Any] = {} if values.init in STARTS else {"init": ()}
    Options(**options | start)
    return options


def _summary(out: Path) -> dict[str, Any]:
    try:
        summary = json.loads((out / folder.SUMMARY).read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return {}
    return summary if isinstance(summary, dict) else {}
