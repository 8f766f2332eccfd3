"""JAX fixes its devices when it starts, so several devices need processes of their own."""

import os
import socket
import subprocess
import sys
from pathlib import Path

import jax
import numpy as np
import pytest

import fuzzyjax
from experiments.footprint import abstract_run
from fuzzyjax.devices import sharding
from fuzzyjax.devices.packing import Shape
from tests.devices import sharded_cases

pytestmark = pytest.mark.usefixtures("without_refits")
ROOT = Path(__file__).parents[2]


def _launch(arguments, devices):
    environment = os.environ | {"JAX_NUM_CPU_DEVICES": str(devices), "JAX_PLATFORMS": "cpu"}
    return subprocess.Popen([sys.executable, "-m", *map(str, arguments)], cwd=ROOT, env=environment)


def _finish(*processes):
    try:
        assert [process.wait(240) for process in processes] == [0] * len(processes)
    finally:
        for process in processes:
            process.kill()


def test_four_devices_agree_with_one(tmp_path):
    process = _launch(["tests.devices.sharded_cases", tmp_path / "four.npz"], 4)
    expected = sharded_cases.solve_all()
    _finish(process)
    with np.load(tmp_path / "four.npz") as found:
        assert found["devices"] == 4
        for name in sharded_cases.CASES:
            np.testing.assert_allclose(found[name], expected[name], atol=2e-4, err_msg=name)


@pytest.mark.filterwarnings("ignore::fuzzyjax.ClusteringWarning")
def test_two_processes_agree_with_one(tmp_path):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{probe.getsockname()[1]}"
    graph = fuzzyjax.prepare(sharded_cases.hub_graph(), tmp_path / "graph")
    command = ["fuzzyjax", "cluster", tmp_path / "graph", "--clusters=80", f"--out={tmp_path}/out"]
    command += [f"--coordinator={address}", "--num_processes=2", "--checkpoint_seconds=0"]
    processes = [_launch([*command, f"--process_id={k}"], 2) for k in range(2)]
    expected = fuzzyjax.fit(graph, 80)
    _finish(*processes)
    found = fuzzyjax.load_result(tmp_path / "out")
    assert found.options["devices"] == 4 and found.candidates is not None
    np.testing.assert_allclose(found.memberships, expected.memberships, atol=2e-4)


def test_shards_get_equal_numbers_of_entries_and_read_only_their_own(monkeypatch):
    graph = fuzzyjax.load(sharded_cases.hub_graph())
    plan = sharding.plan(graph, 4)
    entries = np.diff(graph.links.offsets[plan.bounds] + plan.bounds)
    assert np.ptp(entries) <= np.diff(graph.links.offsets).max()
    assert np.ptp(np.diff(plan.bounds)) > 20
    read, rows = [], type(graph.links).piece
    monkeypatch.setattr(type(graph.links), "piece", lambda *x: read.append(x[1:]) or rows(*x))
    plan.shard(2, np.ones(graph.num_nodes, bool), 1.0, None)
    assert read == [tuple(plan.bounds[2:4])]


@pytest.mark.parametrize(
    ("model", "solver"),
    [("paper", "fista"), ("paper", "auto"), ("walk", "auto"), ("candidates", "auto")],
)
def test_the_sharded_loop_lowers_for_cuda(model, solver):
    loop, arguments = abstract_run(model, solver, Shape(2048, 12, 3, 100), 1, 2)
    traced = jax.jit(loop, static_argnums=0).trace(*arguments)
    program = traced.lower(lowering_platforms=("cuda",)).as_text()
    assert "stablehlo.while" in program and "all_reduce" in program
    assert not any(word in program for word in ("lapack", "cpu_", "callback"))


@pytest.mark.filterwarnings("ignore::fuzzyjax.ClusteringWarning")
def test_rounding_does_not_steer_the_walk_model():
    """Devices add in different orders. A start that is off in its last bits stands in for that."""
    graph, rng = fuzzyjax.load(sharded_cases.hub_graph()), np.random.default_rng(0)
    start = fuzzyjax.fit(graph, 3, max_iter=0).memberships
    starts = start * (1 + 1e-7 * rng.normal(size=(12, *start.shape)))
    found = [fuzzyjax.fit(graph, 3, init=x).memberships for x in starts]
    assert np.ptp(found, axis=0).max() < 1e-4
