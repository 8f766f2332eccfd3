"""Runs that are stopped from outside, alone and with a second process on loopback."""

import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse

import fuzzyjax
from fuzzyjax.cli import processes
from fuzzyjax.cli.main import main
from fuzzyjax.data.synthetic import mixed_graph

# Tiny steps keep it running for as long as a test needs.
SLOW_RUN = ["cluster", "graph.npz", "--clusters=3", "--model=paper", "--solver=gpa"]
SLOW_RUN += ["--step_size=1e-6", "--max_iter=1500"]
CHECKPOINT = Path("result/checkpoint.npz")
# The command, except that saving fails unless JAX's shutdown barrier is behind it.
SAVING_ALONE = """
import sys, jax, fuzzyjax
from fuzzyjax.cli.main import main
save = fuzzyjax.Result.save
def alone(*arguments, **options):
    assert not jax.distributed.is_initialized()
    save(*arguments, **options)
fuzzyjax.Result.save = alone
sys.exit(main())
"""


@pytest.fixture
def launch(tmp_path, monkeypatch):
    """Starts the slow run in a new process, which does not outlive the test."""
    monkeypatch.chdir(tmp_path)
    scipy.sparse.save_npz("graph.npz", mixed_graph(301, 20, 3)[0])
    started = []

    def start(*flags):
        command = [sys.executable, "-c", SAVING_ALONE, *SLOW_RUN, "--checkpoint_seconds=0", *flags]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        started.append(subprocess.Popen(command, **pipes))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()


def _await_checkpoint(process):
    """Returns once it has been replaced a few times, so that the descent is under way."""
    versions = set()
    while len(versions) < 5:
        assert process.poll() is None, process.stdout.read()
        if CHECKPOINT.exists():
            versions.add(CHECKPOINT.stat().st_mtime_ns)
        time.sleep(0.01)


def _joining(port, rank):
    return [f"--coordinator=127.0.0.1:{port}", "--num_processes=2", f"--process_id={rank}"]


def _free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@pytest.mark.parametrize(("number", "exit_code"), [(signal.SIGKILL, -9), (signal.SIGTERM, 130)])
def test_a_stopped_run_asks_for_resume_and_ends_as_if_unbroken(launch, capsys, number, exit_code):
    process = launch()
    _await_checkpoint(process)
    process.send_signal(number)
    assert process.wait(120) == exit_code
    assert Path("result/summary.json").exists() == (number == signal.SIGTERM)
    assert main(SLOW_RUN) == 2 and "add --resume" in capsys.readouterr().err
    assert main([*SLOW_RUN, "--resume"]) == 0 and not CHECKPOINT.exists()
    unbroken = fuzzyjax.fit(
        "graph.npz", 3, model="paper", solver="gpa", step_size=1e-6, max_iter=1500
    )
    np.testing.assert_array_equal(fuzzyjax.load_result("result").memberships, unbroken.memberships)


def test_sigterm_to_one_of_two_processes_stops_both_with_a_result(launch):
    port = _free_port()
    first, second = (launch(*_joining(port, rank)) for rank in range(2))
    _await_checkpoint(first)
    second.send_signal(signal.SIGTERM)
    assert "--resume" in first.communicate(timeout=120)[0]
    assert (first.returncode, second.wait(120)) == (130, 130)
    assert fuzzyjax.load_result("result").status == "interrupted" and CHECKPOINT.exists()


def test_a_process_that_is_left_alone_gives_up_with_a_message(launch):
    process = launch(*_joining(_free_port(), 0), "--join_seconds=1")
    assert "not all 2 processes joined" in process.communicate(timeout=120)[0]
    assert process.returncode == 2


@pytest.mark.parametrize("under_slurm", [False, True])
def test_a_taken_port_gives_a_message(launch, monkeypatch, capsys, under_slurm):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        flags = _joining(port, 0)
        if under_slurm:
            job = {"JOB_ID": 1, "STEP_NODELIST": "127.0.0.1", "NTASKS": 2, "PROCID": 0}
            for name, value in (job | {"LOCALID": 0}).items():
                monkeypatch.setenv(f"SLURM_{name}", str(value))
            flags = [flags[0], "--distributed"]
        assert main([*SLOW_RUN, *flags]) == 2
    assert f"cannot listen on port {port}" in capsys.readouterr().err


def test_a_process_that_cannot_read_its_input_ends_the_other(launch):
    port = _free_port()
    first, second = launch(*_joining(port, 0)), launch(*_joining(port, 1), "missing.npz")
    assert "another process of this run has ended" in first.communicate(timeout=120)[0]
    assert "missing.npz" in second.communicate(timeout=120)[0]
    assert (first.returncode, second.returncode) == (2, 2)


def test_a_process_waits_until_the_last_is_ready(monkeypatch):
    answers = [["ready"]] * 3 + [["ready", "ready"]]
    monkeypatch.setattr("jax.distributed.is_initialized", lambda: True)
    monkeypatch.setattr("jax.process_count", lambda: 2)
    monkeypatch.setattr(processes, "_POLLING_SECONDS", 0)
    monkeypatch.setattr(processes, "_announce", lambda _: answers.pop(0))
    processes.wait_for_all()
    assert not answers
