"""Programs written against the release keep working. Names, arguments and flags may be added."""

import importlib
import json
import shlex
from pathlib import Path

import pytest

import fuzzyjax
from fuzzyjax.cli.main import main
from tests.release import cases

RELEASED = json.loads(Path(__file__).with_name("interface.json").read_text())
EXAMPLES = json.loads(Path(__file__).with_name("examples.json").read_text())


def test_every_name_is_still_exported():
    assert set(RELEASED["names"]) <= set(fuzzyjax.__all__)
    assert all(getattr(fuzzyjax, name) for name in RELEASED["names"])
    assert issubclass(fuzzyjax.InputError, ValueError)
    assert issubclass(fuzzyjax.ClusteringWarning, UserWarning)


@pytest.mark.parametrize("name", RELEASED["functions"])
def test_every_call_still_binds(name):
    then, now = RELEASED["functions"][name], cases.parameters(cases.resolve(name))
    positional = [x for x, (kind, _) in then.items() if kind == "POSITIONAL_OR_KEYWORD"]
    assert list(now)[: len(positional)] == positional
    for parameter, (kind, default) in then.items():
        if kind != "VAR_KEYWORD":
            assert now[parameter][0] in (kind, "POSITIONAL_OR_KEYWORD")
            # None may stand for the old default, where a function must see whether it was given.
            assert default is None or now[parameter][1] in (default, "None")
    required = {x for x, (kind, default) in now.items() if not default and "VAR" not in kind}
    assert required <= {x for x, (_, default) in then.items() if default is None}


@pytest.mark.parametrize("name", RELEASED["enumerations"])
def test_enumerations_keep_their_values(name):
    assert RELEASED["enumerations"][name].items() <= cases.members(cases.resolve(name)).items()


def test_load_takes_every_option():
    options = dict.fromkeys(RELEASED["load_options"])
    assert fuzzyjax.load([[0, 1], [1, 0]], **options).num_edges == 1


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_flags_keep_their_names_and_defaults(command):
    now = cases.flag_defaults(command)
    assert {name: now[name] for name in RELEASED["flags"][command]} == RELEASED["flags"][command]


@pytest.mark.parametrize("config", RELEASED["experiments"])
def test_experiments_keep_their_flags(config):
    now = importlib.import_module(f"configs.{config}").SETTINGS
    assert set(RELEASED["experiments"][config].split()) <= set(now)


@pytest.mark.parametrize("page", EXAMPLES["python"])
def test_the_released_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec("\n".join(EXAMPLES["python"][page]), names)
    assert names["result"].status == "converged"


def test_the_released_commands_write_the_released_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert [main(shlex.split(command)) for command in EXAMPLES["commands"]] == [0, 0, 0]
    files = "clusters.csv memberships.csv report.html result.npz summary.json vosviewer.json"
    assert set(files.split()) <= {path.name for path in (tmp_path / "fields").iterdir()}
