"""Estimates a run's memory, and refuses one that cannot fit."""

import contextlib
from pathlib import Path
from typing import NamedTuple

import jax
import psutil

from fuzzyjax.devices.sharding import Shards
from fuzzyjax.errors import InputError
from fuzzyjax.fitting.options import Options
from fuzzyjax.starts import survey

# How many arrays of rows x C each solver holds at its peak, state and temporaries together.
_ARRAYS = {"gpa": 6, "fista": 8, "auto": 9}
_OPTAX_ARRAYS = 12
_RUNTIME_BYTES = 300 << 20


class Need(NamedTuple):
    """Bytes on each device, and on each process's host besides."""

    device: int
    host: int


def estimate(shards: Shards, num_clusters: int, options: Options) -> Need:
    """The peak of a run, on top of what the process holds already."""
    plan, count, word = shards.plan, len(shards.devices), shards.dtype.itemsize
    rows, size = plan.links.rows, plan.graph.num_nodes
    # A product needs all rows of its operand, as does an optax optimiser.
    gathered = count if count > 1 else 0
    arrays = _ARRAYS[options.solver] if isinstance(options.solver, str) else _OPTAX_ARRAYS * count
    columns = (arrays + gathered) * num_clusters
    if 8 <= num_clusters < 16:
        # `sparse.multiply` pads such rows to 16.
        columns += (2 + gathered) * (16 - num_clusters)
    if options.model == "walk" or options.start == "coarse":
        columns = 2 + max(columns, (4 + gathered) * max(survey.sizes(shards, num_clusters)))
    copies = 1 + (options.restarts > 1) + 2 * (options.start == "given")
    host = _RUNTIME_BYTES + size * (16 + 8 * copies * num_clusters)
    return Need(plan.shard_bytes + rows * columns * word, host)


def most_clusters(shards: Shards, options: Options, at_most: int) -> int:
    """The largest number of clusters up to `at_most` that fits, or 1 if none does."""
    free = _free(shards)
    counts = range(at_most, 1, -1)
    return next((c for c in counts if _fits(_combined(shards, c, options), free)), 1)


def check(shards: Shards, num_clusters: int, options: Options) -> None:
    """Raises `InputError` if the run does not fit."""
    need, free = _combined(shards, num_clusters, options), _free(shards)
    if _fits(need, free):
        return
    where, index = ("on each device", 0) if need.device > free.device else ("of memory", 1)
    most = most_clusters(shards, options, num_clusters)
    fitting = f"up to {most:,} clusters would fit" if most > 1 else "not even 2 clusters would fit"
    raise InputError(
        f"{num_clusters:,} clusters of {shards.plan.graph.num_nodes:,} articles need about "
        f"{need[index] / 2**30:,.1f} GiB {where}, and {free[index] / 2**30:,.1f} GiB is free; "
        f"{fitting}. For more, use more devices or hosts, or keep fewer articles"
    )


def _fits(need: Need, free: Need) -> bool:
    return need.device <= free.device and need.host <= free.host


def _combined(shards: Shards, num_clusters: int, options: Options) -> Need:
    """CPU devices draw on the host's memory. For others, the host packs one shard at a time."""
    need = estimate(shards, num_clusters, options)
    if shards.devices[0].platform == "cpu":
        return Need(0, need.host + need.device * len(shards.own))
    return need._replace(host=need.host + shards.plan.shard_bytes)


def _free(shards: Shards) -> Need:
    stats = [device.memory_stats() or {} for device in jax.local_devices()[: len(shards.own)]]
    device = min(x.get("bytes_limit", 2**62) - x.get("bytes_in_use", 0) for x in stats)
    return Need(device, free_host_bytes())


def free_host_bytes() -> int:
    """What the machine has free, within the limits of a container or a batch job."""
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
