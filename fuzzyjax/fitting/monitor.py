"""What a user sees of a run and can do to it: its progress, its times, and Ctrl-C."""

import contextlib
import signal
import sys
import threading
import time
from collections.abc import Iterator
from typing import Any

import tqdm

# A log gets a line with the step in hand this often.
_LOG_SECONDS = 30.0


class Monitor:
    """Shows a bar on a terminal or in a notebook, and a line for each activity in a log.

    Attributes:
      seconds: The time spent in each phase, by this process and those that it resumes.
      asked_to_stop: Whether Ctrl-C or SIGTERM has come.
    """

    def __init__(self, show: bool) -> None:
        is_watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        self._logs = show and not is_watched and sys.stderr is not None
        self._bar: Any = tqdm.tqdm(unit=" steps", leave=False) if show and is_watched else None
        self._phase, self._since = "other", time.perf_counter()
        self._step = ""
        self.seconds: dict[str, float] = {}
        self.asked_to_stop = False

    def begin(self, phase: str, activity: str) -> None:
        """Counts the time from now on for `phase`, and says what is being done."""
        self.elapsed()
        self._phase, self._step = phase, activity.lower()
        if self._bar is not None:
            self._bar.set_description_str(activity)
            self._bar.set_postfix_str("", refresh=False)
            self._bar.reset()
        elif self._logs:
            print(activity, file=sys.stderr, flush=True)

    def note(self, step: str) -> None:
        """Says which step of the activity begins: beside the bar, or now and then in a log."""
        self._step = step
        if self._bar is not None:
            self._bar.set_postfix_str(step)

    def show(self, steps: int, loss: float) -> None:
        """Moves the bar to this number of steps, and puts the loss beside it."""
        if self._bar is not None:
            self._bar.set_postfix_str(f"loss {loss:.12g}", refresh=False)
            self._bar.update(steps - self._bar.n)
        else:
            self.note(f"step {steps + 1:,}, from the loss {loss:.12g}")

    def elapsed(self) -> float:
        """Brings `seconds` up to date, and returns their sum."""
        since, self._since = self._since, time.perf_counter()
        self.seconds[self._phase] = self.seconds.get(self._phase, 0.0) + self._since - since
        return sum(self.seconds.values())

    @contextlib.contextmanager
    def watching(self, can_save: bool) -> Iterator[None]:
        """Catches Ctrl-C: the first only sets `asked_to_stop`, and a second interrupts at once.

        SIGTERM is treated alike, unless it is set to end the process and nothing can be saved.
        """

        def note(*_: object) -> None:
            if self.asked_to_stop:
                raise KeyboardInterrupt
            self.asked_to_stop = True

        with contextlib.ExitStack() as stack:
            if self._bar is not None:
                stack.callback(self._bar.close)
            if self._logs:
                ended = threading.Event()
                stack.callback(ended.set)
                threading.Thread(target=self._log_until, args=(ended,), daemon=True).start()
            is_main = threading.current_thread() is threading.main_thread()
            for number in (signal.SIGINT, signal.SIGTERM) if is_main else ():
                previous = signal.getsignal(number)
                if callable(previous) or (previous == signal.SIG_DFL and can_save):
                    stack.callback(signal.signal, number, signal.signal(number, note))
            yield

    def _log_until(self, ended: threading.Event) -> None:
        """Writes the step in hand at intervals, so that a long one does not look like a hang."""
        began = time.perf_counter()
        while not ended.wait(_LOG_SECONDS):
            line = f"  {time.perf_counter() - began:,.0f} s: {self._step}"
            print(line, file=sys.stderr, flush=True)
