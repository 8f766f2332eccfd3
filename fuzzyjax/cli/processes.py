"""The flags that join several processes into one run."""

from typing import Any

import jax
from absl import flags

from fuzzyjax.errors import InputError


def define_flags(values: flags.FlagValues) -> None:
    own: dict[str, Any] = {"flag_values": values}
    flags.DEFINE_bool("distributed", False, "Join the other tasks of a SLURM or MPI job.", **own)
    flags.DEFINE_string("coordinator", None, "Without such a job: HOST:PORT of process 0.", **own)
    flags.DEFINE_integer("num_processes", None, "With --coordinator: how many join.", 1, **own)
    flags.DEFINE_integer("process_id", None, "With --coordinator: this one, from 0.", 0, **own)


def join(values: flags.FlagValues) -> None:
    """Must come before any other use of JAX's devices."""
    manual = (values.coordinator, values.num_processes, values.process_id)
    if manual == (None, None, None) and not values.distributed:
        return
    if not values.distributed and None in manual:
        raise InputError("give --coordinator, --num_processes and --process_id together")
    try:
        jax.distributed.initialize(*manual, coordinator_bind_address=_loopback(values.coordinator))
    except (ValueError, RuntimeError) as error:
        raise InputError(
            f"the processes could not be joined ({error}); start them with srun or mpirun, or "
            "check --coordinator, --num_processes and --process_id"
        ) from None


def _loopback(address: str | None) -> str | None:
    """JAX listens on every interface, which a run on one machine has no need of."""
    return address if address and address.startswith(("127.", "localhost:")) else None
