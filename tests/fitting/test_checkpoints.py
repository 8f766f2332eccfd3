import errno
import signal

import numpy as np
import optax
import pytest

import fuzzyjax
from fuzzyjax import InputError
from fuzzyjax.data.synthetic import block_graph, mixed_graph
from fuzzyjax.fitting import descent
from fuzzyjax.fitting.checkpoint import Checkpoint
from fuzzyjax.models.walk.model import WalkModel
from fuzzyjax.starts.journal import Journal

MATRIX = mixed_graph(301, 20, 3)[0]
pytestmark = pytest.mark.usefixtures("without_refits")


class CrashError(Exception):
    pass


def _crash():
    raise CrashError


@pytest.fixture
def after(monkeypatch):
    """Runs `action` in place of the given block of steps, and counts the blocks."""
    advance = descent.advance

    def arrange(number, action):
        blocks = []

        def counted(*arguments):
            blocks.append(arguments[-1])
            if len(blocks) == number:
                action()
            return advance(*arguments)

        monkeypatch.setattr(descent, "advance", counted)
        return blocks

    return arrange


@pytest.mark.parametrize(
    "options",
    [
        {"init": "random", "restarts": 2},
        {"model": "paper", "solver": "fista", "max_iter": 12},
        {"solver": optax.adam(0.1), "max_iter": 12},
    ],
)
def test_a_run_resumes_exactly_and_repeats_no_step(options, after, tmp_path, monkeypatch):
    whole, saving = fuzzyjax.fit(MATRIX, 3, **options), {"checkpoint_seconds": 0, **options}
    blocks = after(0, None)
    fuzzyjax.fit(MATRIX, 3, checkpoint=tmp_path / "counted", **saving)
    for stop in (1, 5, len(blocks) - 1):
        path = tmp_path / str(stop)
        after(stop, _crash)
        with pytest.raises(CrashError):
            fuzzyjax.fit(MATRIX, 3, checkpoint=path, **saving)
        rest = after(0, None)
        with monkeypatch.context() as patch:
            patch.setattr(WalkModel, "settings", None)
            resumed = fuzzyjax.fit(MATRIX, 3, checkpoint=path, resume=True, **saving)
        assert len(rest) == len(blocks) - stop + 1
        np.testing.assert_array_equal(resumed.memberships, whole.memberships)
        np.testing.assert_array_equal(resumed.history, whole.history)


def test_ctrl_c_keeps_the_best_so_far_and_a_checkpoint(after, tmp_path):
    options = {"init": "random", "checkpoint": tmp_path / "run"}
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    after(1, lambda: signal.raise_signal(signal.SIGINT))
    stopped = fuzzyjax.fit(MATRIX, 3, **options)
    assert signal.signal(signal.SIGINT, previous) is signal.default_int_handler
    assert stopped.status == "interrupted" and stopped.loss < stopped.history[0]
    resumed, whole = (
        fuzzyjax.fit(MATRIX, 3, resume=True, **options),
        fuzzyjax.fit(MATRIX, 3, init="random"),
    )
    np.testing.assert_array_equal(resumed.memberships, whole.memberships)


def test_a_run_with_candidates_resumes_exactly_from_every_checkpoint(tmp_path, monkeypatch):
    matrix, path = block_graph([30] * 45, 8, 6)[0], tmp_path / "run"
    saved, write = [], Checkpoint.write

    def keeping(self, progress, state):
        write(self, progress, state)
        saved.append((progress.position is None, path.read_bytes()))

    with monkeypatch.context() as patch:
        patch.setattr(Checkpoint, "write", keeping)
        whole = fuzzyjax.fit(matrix, [5, 40], checkpoint=path, checkpoint_seconds=0)
    assert whole.candidates is not None and len(whole.options["stage_starts"]) > 1
    in_start = [stored for outside_descent, stored in saved if outside_descent]
    assert len(in_start) > 3
    for stored in [*in_start[::2], in_start[-1], *(stored for _, stored in saved[-2::-5])]:
        path.write_bytes(stored)
        resumed = fuzzyjax.fit(matrix, [5, 40], checkpoint=path, resume=True)
        np.testing.assert_array_equal(resumed.memberships, whole.memberships)
        np.testing.assert_array_equal(resumed.stability, whole.stability)
        np.testing.assert_array_equal(resumed.parents, whole.parents)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_in_a_start_keeps_its_steps_and_the_best_so_far(number, tmp_path, monkeypatch):
    options, step, computed = {"restarts": 3, "checkpoint": tmp_path / "run"}, Journal.step, []

    def stopping_at(seed):
        def signalling(self, name, compute):
            def noted(rng):
                computed.append((self.seed, name))
                if self.seed == seed:
                    signal.raise_signal(number)
                return compute(rng)

            return step(self, name, noted)

        monkeypatch.setattr(Journal, "step", signalling)

    whole, two = (fuzzyjax.fit(MATRIX, 3, restarts=count) for count in (3, 2))
    previous = signal.signal(number, signal.default_int_handler)
    stopping_at(0)
    with pytest.raises(KeyboardInterrupt):
        fuzzyjax.fit(MATRIX, 3, **options)
    stopping_at(2)
    stopped = fuzzyjax.fit(MATRIX, 3, resume=True, **options)
    signal.signal(number, previous)
    assert (stopped.status, stopped.loss) == ("interrupted", two.loss)
    stopping_at(None)
    resumed = fuzzyjax.fit(MATRIX, 3, resume=True, **options)
    assert (resumed.status, resumed.loss) == ("converged", whole.loss)
    assert len(set(computed)) == len(computed)


def test_another_runs_checkpoint_is_refused_by_name(tmp_path):
    path = tmp_path / "run"
    fuzzyjax.fit(MATRIX, 3, checkpoint=path, checkpoint_seconds=0)
    for graph, options, cause in [
        (MATRIX, {}, "holds an earlier run"),
        (2 * MATRIX, {"resume": True}, "another graph"),
        (MATRIX, {"resume": True, "seed": 1}, "seed was 0, not 1"),
    ]:
        with pytest.raises(InputError, match=cause):
            fuzzyjax.fit(graph, 3, checkpoint=path, **options)
    whole = path.read_bytes()
    for length in (0, 10, len(whole) // 2, len(whole) - 1):
        path.write_bytes(whole[:length])
        with pytest.raises(InputError, match="damaged"):
            fuzzyjax.fit(MATRIX, 3, checkpoint=path, resume=True)


def test_a_full_disk_costs_neither_the_run_nor_the_last_checkpoint(after, tmp_path, monkeypatch):
    def full(file, **_):
        file.write(b"half")
        raise OSError(errno.ENOSPC, "No space left on device")

    options = {"checkpoint": tmp_path / "run", "checkpoint_seconds": 0, "init": "random"}
    after(3, lambda: monkeypatch.setattr(np, "savez", full))
    with pytest.warns(fuzzyjax.ClusteringWarning, match="No space"):
        whole = fuzzyjax.fit(MATRIX, 3, **options)
    monkeypatch.undo()
    assert [path.name for path in tmp_path.iterdir()] == ["run"]
    assert fuzzyjax.fit(MATRIX, 3, resume=True, **options).loss == whole.loss
