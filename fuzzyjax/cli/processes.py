"""The flags that join several processes into one run, and how the run begins and ends."""

import concurrent.futures
import contextlib
import os
import re
import signal
import socket
import sys
import threading
import time
import traceback
from collections.abc import Iterator
from typing import Any, NoReturn

import jax
from absl import flags
from jax._src.clusters import ClusterEnv
from jax._src.distributed import global_state

from fuzzyjax.devices.sharding import anywhere
from fuzzyjax.errors import InputError

_REMEDY = "start them with srun or mpirun, or check --coordinator, --num_processes and --process_id"
_LAST_PORT = 65_535
# JAX aborts the process when its own time to join runs out, so ours must run out first.
_JAX_WAITS_LONGER_BY = 60
# A process that has failed waits this long for the others to leave too. One that has been silent
# for the second time counts as dead, and JAX then aborts the rest.
_LEAVING_SECONDS, _HEARTBEAT_SECONDS = 5, 40
_READY, _FAILED, _POLLING_SECONDS = "ready", "failed", 0.2
_ANOTHER_ENDED = "another process of this run has ended; see its message"


def define_flags(values: flags.FlagValues) -> None:
    own: dict[str, Any] = {"flag_values": values}
    flags.DEFINE_bool("distributed", False, "Join the other tasks of a SLURM or MPI job.", **own)
    flags.DEFINE_string("coordinator", None, "Without such a job: HOST:PORT of process 0.", **own)
    flags.DEFINE_integer("num_processes", None, "With --coordinator: how many join.", 1, **own)
    flags.DEFINE_integer("process_id", None, "With --coordinator: this one, from 0.", 0, **own)
    flags.DEFINE_integer("join_seconds", 300, "How long to wait for the others to join.", 1, **own)


@contextlib.contextmanager
def joined(values: flags.FlagValues) -> Iterator[None]:
    """Runs the block together with the other processes, if any. If one fails, all of them end.

    It must come before any other use of JAX's devices.
    """
    _join(values)
    try:
        yield
    except BaseException as error:
        # An orderly exit waits for the others, which may themselves be waiting for this process.
        if jax.distributed.is_initialized() and (_is_lost_peer(error) or not _leaves_in_time()):
            _abandon(*_last_words(error))
        raise


def wait_for_all() -> None:
    """Returns once every process has got here, however long that takes, or raises if one failed."""
    if not jax.distributed.is_initialized():
        return
    states = _announce(_READY)
    while len(states) < jax.process_count() and _FAILED not in states:
        time.sleep(_POLLING_SECONDS)
        states = _announce(_READY)
    if _FAILED in states:
        raise InputError(_ANOTHER_ENDED)


def _announce(state: str) -> list[str]:
    """Tells the coordinator this process's state, and returns all that it has been told."""
    client: Any = global_state.client
    client.key_value_set(f"fuzzyjax/{global_state.process_id}", state, allow_overwrite=True)
    return [value for _, value in client.key_value_dir_get("fuzzyjax")]


def _join(values: flags.FlagValues) -> None:
    """Connects to the other processes, if the flags ask for that."""
    given = (values.coordinator, values.num_processes, values.process_id)
    if given == (None, None, None) and not values.distributed:
        return
    if not values.distributed and None in given:
        raise InputError("give --coordinator, --num_processes and --process_id together")
    address, count, rank = _with_scheduler(*given, values.join_seconds)
    host, port = _split(address)
    # JAX listens on every interface, which a run on one machine has no need of.
    is_loopback = host.startswith("127.") or host == "localhost"
    if rank == 0:
        _check_free(host if is_loopback else "", port)
    on_sigterm = signal.getsignal(signal.SIGTERM)
    _connect(address, count, rank, address if is_loopback else None, values.join_seconds)
    # JAX's preemption manager has taken SIGTERM for itself, and would do nothing with it.
    if threading.current_thread() is threading.main_thread():
        signal.signal(signal.SIGTERM, on_sigterm)
    # The devices wait only briefly for each other at their first joint use, so make that now.
    anywhere(False)


def leave() -> bool:
    """Ends the joint work, and says whether this is the process that writes the result.

    It comes before the writing because JAX aborts every process if one is 300 s late to leave.
    """
    is_first = jax.process_index() == 0
    jax.distributed.shutdown()
    return is_first


def _leaves_in_time() -> bool:
    """Tries to end the joint work, which succeeds if the other processes are leaving too."""
    left = threading.Event()

    def try_to_leave() -> None:
        with contextlib.suppress(RuntimeError):
            _announce(_FAILED)
            jax.distributed.shutdown()
            left.set()

    threading.Thread(target=try_to_leave, daemon=True).start()
    return left.wait(_LEAVING_SECONDS)


def _is_lost_peer(error: BaseException) -> bool:
    """Returns whether the error is that of a joint operation whose other process has gone."""
    is_from_jax = isinstance(error, RuntimeError | ValueError) and not isinstance(error, InputError)
    return is_from_jax and bool(re.search("Gloo|NCCL|coordination service", str(error)))


def _last_words(error: BaseException) -> tuple[str, int]:
    """Returns the message and the exit code of a process that ends alone with this error."""
    if isinstance(error, KeyboardInterrupt):
        return "interrupted", 130
    if isinstance(error, InputError | OSError):
        return str(error), 2
    if _is_lost_peer(error):
        return f"{_ANOTHER_ENDED} ({error})", 1
    return "".join(traceback.format_exception(error)), 1


def _with_scheduler(
    address: str | None, count: int | None, rank: int | None, seconds: int
) -> tuple[str, int, int]:
    """Returns the three values, with missing ones read from the scheduler as JAX would."""
    address = address or os.environ.get("JAX_COORDINATOR_ADDRESS")
    if None in (address, count, rank):
        detect = ClusterEnv.auto_detect_unset_distributed_params
        address, count, rank, _ = detect(address, count, rank, None, None, seconds)
    if address is None or count is None or rank is None:
        raise InputError(f"no job was found for the processes to join; {_REMEDY}")
    return address, count, rank


def _split(address: str) -> tuple[str, int]:
    """Returns the host and the port of HOST:PORT."""
    match = re.fullmatch(r"(\S+):(\d{1,5})", address, re.A)
    if not match or not 0 < int(match[2]) <= _LAST_PORT:
        raise InputError(f"coordinator is {address!r}; give HOST:PORT, such as node1:8476")
    return match[1], int(match[2])


def _check_free(host: str, port: int) -> None:
    """Refuses a port that is taken, on which JAX would end in a segmentation fault."""
    try:
        socket.create_server((host, port)).close()
    except OSError as error:
        raise InputError(
            f"the coordinator cannot listen on port {port} ({os.strerror(error.errno or 0)}); "
            "give every process another port with --coordinator=HOST:PORT"
        ) from None


def _connect(address: str, count: int, rank: int, bind_address: str | None, seconds: int) -> None:
    """Joins in another thread, so that this one can give up, or notice Ctrl-C."""
    with concurrent.futures.ThreadPoolExecutor(1) as pool:
        joining = pool.submit(
            jax.distributed.initialize,
            address,
            count,
            rank,
            coordinator_bind_address=bind_address,
            initialization_timeout=seconds + _JAX_WAITS_LONGER_BY,
            heartbeat_timeout_seconds=_HEARTBEAT_SECONDS,
        )
        try:
            joining.result(seconds)
        except (ValueError, RuntimeError) as error:
            raise InputError(f"the processes could not be joined ({error}); {_REMEDY}") from None
        except TimeoutError:
            _abandon(f"not all {count} processes joined at {address} in {seconds} s; {_REMEDY}", 2)
        except KeyboardInterrupt:
            _abandon("interrupted", 130)


def _abandon(message: str, exit_code: int) -> NoReturn:
    """Ends this process at once, as an orderly exit would wait for the other processes."""
    print(f"fuzzyjax: {message}", file=sys.stderr, flush=True)
    os._exit(exit_code)
