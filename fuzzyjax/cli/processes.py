"""The flags that join several processes into one run, and how the run begins and ends."""

import concurrent.futures
import os
import re
import signal
import socket
import sys
import threading
from typing import Any, NoReturn

import jax
from absl import flags
from jax._src.clusters import ClusterEnv

from fuzzyjax.errors import InputError

_REMEDY = "start them with srun or mpirun, or check --coordinator, --num_processes and --process_id"
_LAST_PORT = 65_535
# JAX aborts the process when its own time to join runs out, so ours must run out first.
_JAX_WAITS_LONGER_BY = 60


def define_flags(values: flags.FlagValues) -> None:
    own: dict[str, Any] = {"flag_values": values}
    flags.DEFINE_bool("distributed", False, "Join the other tasks of a SLURM or MPI job.", **own)
    flags.DEFINE_string("coordinator", None, "Without such a job: HOST:PORT of process 0.", **own)
    flags.DEFINE_integer("num_processes", None, "With --coordinator: how many join.", 1, **own)
    flags.DEFINE_integer("process_id", None, "With --coordinator: this one, from 0.", 0, **own)
    flags.DEFINE_integer("join_seconds", 300, "How long to wait for the others to join.", 1, **own)


def join(values: flags.FlagValues) -> None:
    """Connects to the other processes, if any. Must come before any other use of JAX's devices."""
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


def leave() -> bool:
    """Ends the joint work, and says whether this is the process that writes the result.

    It comes before the writing because JAX aborts every process if one is 300 s late to leave.
    """
    is_first = jax.process_index() == 0
    jax.distributed.shutdown()
    return is_first


def _with_scheduler(
    address: str | None, count: int | None, rank: int | None, seconds: int
) -> tuple[str, int, int]:
    """The three values, with those that were not given read from the scheduler as JAX would."""
    address = address or os.environ.get("JAX_COORDINATOR_ADDRESS")
    if None in (address, count, rank):
        detect = ClusterEnv.auto_detect_unset_distributed_params
        address, count, rank, _ = detect(address, count, rank, None, None, seconds)
    if address is None or count is None or rank is None:
        raise InputError(f"no job was found for the processes to join; {_REMEDY}")
    return address, count, rank


def _split(address: str) -> tuple[str, int]:
    match = re.fullmatch(r"(\S+):(\d{1,5})", address, re.A)
    if not match or not 0 < int(match[2]) <= _LAST_PORT:
        raise InputError(f"coordinator is {address!r}; give HOST:PORT, such as node1:8476")
    return match[1], int(match[2])


def _check_free(host: str, port: int) -> None:
    """JAX ends in a segmentation fault if it cannot listen."""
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
    """A join cannot be cancelled, and an orderly exit would wait for it. Nothing is written yet."""
    print(f"fuzzyjax: {message}", file=sys.stderr, flush=True)
    os._exit(exit_code)
