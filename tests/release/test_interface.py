"""Programs written against a release keep working. Names, arguments and flags may be added."""

import importlib
import json
import shlex

import pytest

import fuzzyjax
from fuzzyjax.cli.main import main
from tests.release import describing


def _read(release, name):
    return json.loads((describing.folder(release) / f"{name}.json").read_text())


RELEASED = {release: _read(release, "interface") for release in describing.RELEASES}
EXAMPLES = {release: _read(release, "examples") for release in describing.RELEASES}


def _each(values, key):
    """Runs a test for every entry under `key` of every release, as `name` and `then`."""
    entries = [
        pytest.param(name, then, id=f"{release}-{name}")
        for release in describing.RELEASES
        for name, then in values[release][key].items()
    ]
    return pytest.mark.parametrize(("name", "then"), entries)


@pytest.mark.parametrize("release", RELEASED)
def test_every_name_is_still_exported(release):
    assert set(RELEASED[release]["names"]) <= set(fuzzyjax.__all__)
    assert all(getattr(fuzzyjax, name) for name in RELEASED[release]["names"])
    assert issubclass(fuzzyjax.InputError, ValueError)
    assert issubclass(fuzzyjax.ClusteringWarning, UserWarning)


@_each(RELEASED, "functions")
def test_every_call_still_binds(name, then):
    now = describing.parameters(describing.resolve(name))
    positional = [x for x, (kind, _) in then.items() if kind == "POSITIONAL_OR_KEYWORD"]
    assert list(now)[: len(positional)] == positional
    for parameter, (kind, default) in then.items():
        if kind != "VAR_KEYWORD":
            assert now[parameter][0] in (kind, "POSITIONAL_OR_KEYWORD")
            # None may stand for the old default, where a function must see whether it was given.
            assert default is None or now[parameter][1] in (default, "None")
    required = {x for x, (kind, default) in now.items() if not default and "VAR" not in kind}
    assert required <= {x for x, (_, default) in then.items() if default is None}


@_each(RELEASED, "enumerations")
def test_enumerations_keep_their_values(name, then):
    assert then.items() <= describing.members(describing.resolve(name)).items()


def test_a_result_keeps_its_members(fields):
    assert set(RELEASED["e55aa73"]["result_members"]) <= set(dir(fields))


@pytest.mark.parametrize("release", RELEASED)
def test_load_takes_every_option(release):
    options = dict.fromkeys(RELEASED[release]["load_options"])
    assert fuzzyjax.load([[0, 1], [1, 0]], **options).num_edges == 1


@_each(RELEASED, "flags")
def test_flags_keep_their_names_and_defaults(name, then):
    now = describing.flag_defaults(name)
    assert {flag: now[flag] for flag in then} == then


@_each(RELEASED, "experiments")
def test_experiments_keep_their_flags(name, then):
    now = importlib.import_module(f"configs.{name}").SETTINGS
    assert set(then.split()) <= set(now)


@pytest.mark.usefixtures("without_refits", "small_map")
@_each(EXAMPLES, "python")
def test_the_released_examples_run(name, then, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec("\n".join(then), names)
    assert names["result"].status == "converged"


@pytest.mark.usefixtures("without_refits", "small_map")
@pytest.mark.parametrize("commands", sorted({tuple(x["commands"]) for x in EXAMPLES.values()}))
def test_the_released_commands_write_the_released_files(commands, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert [main(shlex.split(command)) for command in commands] == [0, 0, 0]
    tables = {"clusters.csv", "memberships.csv", "profiles.csv"}
    files = tables | {"report.html", "result.npz", "summary.json", "vosviewer.json"}
    assert files <= {path.name for path in (tmp_path / "fields").iterdir()}
