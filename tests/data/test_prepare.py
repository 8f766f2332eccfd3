import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest

from fuzzyjax.data.load import load, prepare
from fuzzyjax.errors import InputError
from fuzzyjax.graph import stored

EDGES = "1,2,0.5\n2,3,1\n3,1,2\n3,4,1\n4,1,1\n4,5,1\n8,9,1\n"
OPTIONS = {"drop_leaves": True, "similarity": "citation+coupling"}


@pytest.fixture
def out(tmp_path):
    return tmp_path / "it's [prepared]" / "graph"


@pytest.mark.parametrize("options", [{}, OPTIONS])
def test_a_prepared_graph_equals_the_loaded_one(options, write, out):
    options = options | {"metadata": write("id,title,year\n1,One,2001\nx,Lone,\n", "a.csv")}
    expected = load(write(EDGES), **options)
    prepare(write(EDGES), out, **options)
    graph = load(out.rename(out.with_name("moved")))
    assert isinstance(graph.links.indices, np.memmap)
    pd.testing.assert_frame_equal(graph.articles, expected.articles)
    for name in ("links", "factor", "components", "num_edges", "account", "fingerprint"):
        np.testing.assert_equal(getattr(graph, name), getattr(expected, name))
    assert (graph.factor is not None) == ("coupling" in graph.similarity) == (len(options) > 1)


def test_options_that_would_change_a_prepared_graph_are_refused(write, out):
    prepare(write(EDGES), out, **OPTIONS)
    assert load(out, **OPTIONS).num_edges == 5
    with pytest.raises(InputError, match="without --largest_component"):
        load(out, largest_component=True)
    with pytest.raises(InputError, match="give it alone"):
        load([out, write(EDGES)])


def test_only_a_prepared_graph_is_replaced_and_only_when_asked(write, out):
    prepare(write(EDGES), out)
    with pytest.raises(InputError, match="--overwrite"):
        prepare(write("1,2\n"), out)
    assert prepare(write("1,2\n"), out, overwrite=True).num_edges == 1
    (out / "thesis.tex").write_text("mine")
    with pytest.raises(InputError, match=r"thesis\.tex"):
        prepare(write(EDGES), out, overwrite=True)


def test_a_failure_leaves_the_earlier_graph_and_nothing_else(write, out, monkeypatch):
    def full_disk(*_):
        raise OSError("No space left on device")

    before = prepare(write(EDGES), out).fingerprint
    with pytest.raises(InputError):
        prepare(write("1,2,-1\n"), out, overwrite=True)
    monkeypatch.setattr(stored, "write", full_disk)
    with pytest.raises(OSError, match=r"nothing was prepared.*No space"):
        prepare(write("1,2\n"), out, overwrite=True)
    assert load(out).fingerprint == before and list(out.parent.iterdir()) == [out]


def test_a_kill_leaves_no_graph_and_the_next_run_clears_up(write, out):
    script = """
import os, sys
from fuzzyjax.data.load import prepare
os.fsync = lambda _: os._exit(9)
prepare(*sys.argv[1:])"""
    assert subprocess.run([sys.executable, "-c", script, write(EDGES), out]).returncode == 9
    assert not out.exists() and list(out.parent.iterdir())
    prepare(write(EDGES), out)
    assert list(out.parent.iterdir()) == [out]


@pytest.mark.skipif(sys.platform != "linux", reason="lists the maps of the process")
@pytest.mark.parametrize("options", [{}, OPTIONS])
def test_no_file_is_mapped_while_files_are_renamed(options, write, out, monkeypatch):
    def rename(path, target):
        own = str(out.with_name(f".{out.name}.preparing-"))
        mapped.extend(x.path for x in psutil.Process().memory_maps() if x.path.startswith(own))
        assert str(path).startswith(own)
        renamed.append(shutil.move(path, target))

    mapped, renamed = [], []
    monkeypatch.setattr(Path, "rename", rename)
    prepare(write(EDGES), out, **options)
    assert renamed and not mapped


def test_a_newer_format_is_refused(write, out):
    prepare(write(EDGES), out)
    manifest = json.loads((out / "graph.json").read_text())
    (out / "graph.json").write_text(json.dumps(manifest | {"format_version": 9}))
    with pytest.raises(InputError, match=r"format version 9.*upgrade"):
        load(out)


def test_any_cut_or_missing_file_is_noticed(write, out):
    prepare(write(EDGES), out, **OPTIONS)
    for path in list(out.iterdir()):
        whole = path.read_bytes()
        for damage in (lambda x=path, y=whole: x.write_bytes(y[:-4]), path.unlink):
            damage()
            with pytest.raises(InputError, match="incomplete or damaged"):
                load(out)
        path.write_bytes(whole)
    assert load(out).num_edges == 5
