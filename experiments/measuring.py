"""Time and peak memory of a piece of work, measured in a process of its own."""

import concurrent.futures
import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple


class Measured(NamedTuple):
    value: Any
    seconds: float
    peak_gib: float


def isolated(function: Callable[..., Any], *arguments: Any, **options: Any) -> Measured:
    """Calls a module-level function in a new process, so that nothing is cached or left over."""
    context = multiprocessing.get_context("spawn")
    with concurrent.futures.ProcessPoolExecutor(1, mp_context=context) as pool:
        return pool.submit(_measure, function, arguments, options).result()


def _measure(
    function: Callable[..., Any], arguments: tuple[Any, ...], options: dict[str, Any]
) -> Measured:
    start = time.perf_counter()
    value = function(*arguments, **options)
    return Measured(value, time.perf_counter() - start, peak_gib())


def peak_gib() -> float:
    """The most resident memory that this process has had, with the mapped pages of files."""
    if sys.platform == "linux":
        # Linux's ru_maxrss would include the peak of the parent process.
        status = Path("/proc/self/status").read_text()
        return int(status.split("VmHWM:")[1].split()[0]) / 2**20
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**30
