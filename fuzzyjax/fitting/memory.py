"""Estimates a run's memory, and refuses one that cannot fit."""

import contextlib
from pathlib import Path
from typing import NamedTuple

import jax
import psutil

from fuzzyjax.devices.sharding import Shards, anywhere, processes_here
from fuzzyjax.errors import InputError
from fuzzyjax.fitting.options import Options
from fuzzyjax.starts.settings import DEFAULTS

# How many arrays of the shape of Z each solver holds at its peak, state and temporaries together.
_ARRAYS = {"gpa": 7, "fista": 9, "auto": 10}
_OPTAX_ARRAYS = 13
# With candidates, the words for each slot beside the solver's, and for each slot beyond an
# article's first, which takes part in the projection and the Gram matrix.
_SLOT_WORDS, _FURTHER_SLOT_WORDS = 6, 16
# The multilevel start's bytes for each article, and for each entry of a network that it stores.
_START_BYTES, _STORED_ENTRY_BYTES = 100, 16
_RUNTIME_BYTES = 300 << 20


class Need(NamedTuple):
    """Bytes on each device, and on each process's host besides."""

    device: int
    host: int


def descent_need(shards: Shards, count: int, width: int | None, options: Options) -> Need:
    """The further bytes that a descent needs at its peak, with `width` candidates or all."""
    plan, devices, word = shards.plan, len(shards.devices), shards.dtype.itemsize
    rows, size = plan.links.rows, plan.graph.num_nodes
    # A product needs all rows of its operand, as does an optax optimiser.
    gathered = devices if devices > 1 else 0
    own = _ARRAYS[options.solver] if isinstance(options.solver, str) else _OPTAX_ARRAYS * devices
    copies = 1 + (options.restarts > 1) + 2 * (options.start == "given")
    if width is not None:
        further = min(width - 1, DEFAULTS.further_candidates / size)
        words = (1 + further) * (own + gathered + _SLOT_WORDS) + further * _FURTHER_SLOT_WORDS
        # A further candidate is shared with few neighbours, and half of the links leave a cluster.
        device = plan.shard_bytes * (1 + further) / 2 + rows * words * word
        return Need(int(device), _RUNTIME_BYTES + size * (24 + 6 * copies * width))
    columns = 2 + (own + gathered) * count
    if 8 <= count < 16:
        # `sparse.multiply` pads such rows to 16.
        columns += (2 + gathered) * (16 - count)
    host = _RUNTIME_BYTES + size * (16 + 8 * copies * count)
    return Need(plan.shard_bytes + rows * columns * word, host)


def start_need(shards: Shards) -> Need:
    """The bytes that the multilevel start needs, without mapped files, whose pages can go."""
    graph = shards.plan.graph
    stored = _STORED_ENTRY_BYTES * min(graph.num_entries, DEFAULTS.stored_entries)
    return Need(0, _RUNTIME_BYTES + _START_BYTES * graph.num_nodes + stored)


def check(
    shards: Shards, count: int, width: int | None, options: Options, *, with_start: bool
) -> None:
    """Raises `InputError` in every process if the run does not fit in one of them."""
    free, sharing = _free(shards), processes_here()

    def need_of(count: int) -> Need:
        need = descent_need(shards, count, width and min(width, count), options)
        if shards.devices[0].platform == "cpu":
            need = Need(0, need.host + need.device * len(shards.own))
        else:
            # The host packs one shard at a time.
            need = need._replace(host=need.host + shards.plan.shard_bytes)
        return need._replace(host=sharing * max(need.host, with_start * start_need(shards).host))

    def fits(need: Need) -> bool:
        return need.device <= free.device and need.host <= free.host

    need = need_of(count)
    if not anywhere(not fits(need)):
        return
    if fits(need):
        raise InputError("another process of this run has too little memory; see its message")
    where, index = ("on each device", 0) if need.device > free.device else ("of memory", 1)
    where += f" for the {sharing} processes on this machine" if index and sharing > 1 else ""
    most = next((fewer for fewer in range(count, 1, -1) if fits(need_of(fewer))), 1)
    fitting = f"up to {most:,} clusters would fit" if most > 1 else "not even 2 clusters would fit"
    raise InputError(
        f"{count:,} clusters of {shards.plan.graph.num_nodes:,} articles need about "
        f"{need[index] / 2**30:,.1f} GiB {where}, and {free[index] / 2**30:,.1f} GiB is free; "
        f"{fitting}. For more, use more devices or hosts, or keep fewer articles"
    )


def _free(shards: Shards) -> Need:
    """The bytes that are free on the fullest device, and on the host."""
    stats = [device.memory_stats() or {} for device in jax.local_devices()[: len(shards.own)]]
    device = min(x.get("bytes_limit", 2**62) - x.get("bytes_in_use", 0) for x in stats)
    return Need(device, free_host_bytes())


def free_host_bytes() -> int:
    """The bytes that the machine has free, within the limits of a container or a batch job."""
    free, used = psutil.virtual_memory().available, psutil.Process().memory_info().rss
    return min([free, *(limit - used for limit in _group_limits())])


def _group_limits() -> list[int]:
    """The memory limits of this process's Linux control group and of those above it."""
    limits = []
    with contextlib.suppress(OSError):
        for line in Path("/proc/self/cgroup").read_text().splitlines():
            _, controller, group = line.split(":", 2)
            name = {"": "memory.max", "memory": "memory.limit_in_bytes"}.get(controller)
            for folder in (Path(group), *Path(group).parents) if name else ():
                with contextlib.suppress(OSError, ValueError):
                    limits.append(
                        int(Path(f"/sys/fs/cgroup/{controller}{folder}/{name}").read_text())
                    )
    return limits
