"""What happens between blocks of steps: the progress bar, checkpoints and Ctrl-C."""

import contextlib
import dataclasses
import logging
import signal
import threading
import time
import warnings
from collections.abc import Iterator

import numpy as np
import tqdm

from fuzzyjax.devices.sharding import agreed, anywhere
from fuzzyjax.errors import ClusteringWarning
from fuzzyjax.fitting.checkpoint import Checkpoint, Progress
from fuzzyjax.fitting.descent import Descent

LOG = logging.getLogger(__name__)

# Each block allocates its buffers afresh, so very short ones waste time.
_BLOCK_SECONDS = 2.0
_SLOW_MULTIPLICATIONS_A_SECOND = 1e9


class Supervisor:
    """Runs descents in blocks of about two seconds."""

    def __init__(self, checkpoint: Checkpoint | None, interval: float, show: bool) -> None:
        self._checkpoint, self._interval = checkpoint, interval
        self._started = self._saved = time.perf_counter()
        self._bar = tqdm.tqdm(unit=" steps", disable=not show, leave=False)
        self._asked_to_stop = False

    def announce(self, activity: str) -> None:
        self._bar.set_description_str(activity)

    def seconds(self, progress: Progress) -> float:
        return progress.seconds + time.perf_counter() - self._started

    def close(self) -> None:
        self._bar.close()

    def run(self, descent: Descent, progress: Progress) -> None:
        """Returns when the descent is finished, or after Ctrl-C."""
        position, seconds = descent.position, min(_BLOCK_SECONDS, self._interval)
        block = _steps(seconds * _SLOW_MULTIPLICATIONS_A_SECOND / descent.work, 16)
        constant = 0.0 if position.walk else descent.setting.uniform_loss
        self._bar.reset()
        with self._deferring_interrupts():
            while True:
                self._bar.set_postfix_str(f"loss {constant + position.history[-1]:.12g}", False)
                self._bar.update(position.steps - self._bar.n)
                due = time.perf_counter() - self._saved >= self._interval
                due, block = agreed(np.array([due, block])).tolist()
                stop = anywhere(self._asked_to_stop) and not position.finished
                if due or stop:
                    self._save(descent, progress)
                if stop or position.finished:
                    return
                began, before = time.perf_counter(), position.steps
                descent.advance(block)
                steps, took = position.steps - before, time.perf_counter() - began
                LOG.info("%d steps in %.2f s, to step %d", steps, took, position.steps)
                block = _steps(max(seconds * steps / took, block / 2), 4 * block)

    def _save(self, descent: Descent, progress: Progress) -> None:
        if self._checkpoint is None:
            return
        try:
            stamped = dataclasses.replace(progress, seconds=self.seconds(progress))
            self._checkpoint.write(stamped, descent.state)
        except OSError as error:
            message = f"the run goes on, but {self._checkpoint.path} was not updated: {error}"
            warnings.warn(message, ClusteringWarning, stacklevel=2)
        self._saved = time.perf_counter()

    @contextlib.contextmanager
    def _deferring_interrupts(self) -> Iterator[None]:
        """The first Ctrl-C waits for the end of the block. A second one does not."""

        def note(*_: object) -> None:
            if self._asked_to_stop:
                raise KeyboardInterrupt
            self._asked_to_stop = True

        previous = signal.getsignal(signal.SIGINT)
        if threading.current_thread() is not threading.main_thread() or not callable(previous):
            yield
            return
        signal.signal(signal.SIGINT, note)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, previous)


def _steps(wanted: float, most: int) -> int:
    return int(np.clip(wanted, 1, min(most, 1024)))
