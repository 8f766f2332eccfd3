"""Spreads a graph's rows over devices and processes, for `jax.pmap`.

One device is simply one shard. A sharded array has a leading axis over this process's devices.
"""

import concurrent.futures
import functools
import socket
import zlib
from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import numpy as np
from jax.experimental import multihost_utils
from jax.sharding import Mesh, NamedSharding, PartitionSpec

from fuzzyjax.core.reductions import BLOCK_ROWS
from fuzzyjax.core.similarity import Similarity
from fuzzyjax.devices.packing import aligned
from fuzzyjax.devices.plan import Plan
from fuzzyjax.errors import InputError
from fuzzyjax.graph.compiled import num_threads
from fuzzyjax.graph.graph import Graph

AXIS = "shards"


def plan(graph: Graph, count: int) -> Plan:
    """Cuts the rows into `count` runs with equal numbers of entries of S."""
    work = graph.links.offsets + np.arange(graph.num_nodes + 1)
    if graph.factor is not None:
        work += 2 * graph.factor.offsets
    bounds = np.searchsorted(work, np.arange(count + 1) * int(work[-1]) // count)
    rows = int(np.diff(bounds).max())
    return Plan.of(graph, bounds, rows + (-rows % BLOCK_ROWS if rows > BLOCK_ROWS else 0))


def pmapped(function: Callable[..., Any], devices: Any, **options: Any) -> Any:
    """Returns `jax.pmap` of a function over `AXIS`: the same one each time, so it compiles once."""
    return _pmapped(function, devices and tuple(devices), tuple(options.items()))


@functools.lru_cache(maxsize=64)
def _pmapped(function: Callable[..., Any], devices: Any, options: Any) -> Any:
    return jax.pmap(function, AXIS, devices=devices, **dict(options))


class _Program(NamedTuple):
    """A function that is being compiled in another thread, and the shapes of what it returns."""

    compiled: concurrent.futures.Future[Any]
    returns: Any


@functools.lru_cache(maxsize=64)
def _program(mapped: Any, static: Any, structure: Any, shapes: tuple[Any, ...]) -> _Program:
    """Traces a function for arguments of these shapes, and begins to compile it."""
    lowered = mapped.lower(static, *jax.tree.unflatten(structure, shapes))
    pool = concurrent.futures.ThreadPoolExecutor(1)
    compiled = pool.submit(_quickly_compiled, lowered)
    pool.shutdown(wait=False)
    return _Program(compiled, lowered.out_info)


def _quickly_compiled(lowered: Any) -> Any:
    """Compiles with XLA's older and quicker CPU code generator, if this XLA still has it."""
    # By default XLA cuts the code into 32 parts, which is wasted on fewer cores.
    parts = {"xla_cpu_parallel_codegen_split_count": min(num_threads(), 32)}
    try:
        return lowered.compile({"xla_cpu_use_fusion_emitters": False, **parts})
    except jax.errors.JaxRuntimeError:
        return lowered.compile()


def agreed(value: Any) -> Any:
    """Returns the first process's value, for decisions that all processes must take alike."""
    if jax.process_count() == 1:
        return value
    return jax.tree.map(np.asarray, multihost_utils.broadcast_one_to_all(value))


def anywhere(flag: bool) -> bool:
    """Returns whether the flag is set in any process."""
    if jax.process_count() == 1:
        return flag
    return bool(multihost_utils.process_allgather(np.array(flag)).any())


def processes_here() -> int:
    """Counts the run's processes that share this machine, and so its memory."""
    if jax.process_count() == 1:
        return 1
    host = np.uint32(zlib.crc32(socket.gethostname().encode()))
    return int(np.sum(multihost_utils.process_allgather(host) == host))


class Shards:
    """A graph's plan on `count` devices, or on all.

    `compiles_quickly` is for runs so short that compiling is much of them. On one CPU device it
    saves a third of that.
    """

    def __init__(self, graph: Graph, count: int | None, compiles_quickly: bool = False) -> None:
        self.devices = _devices(count)
        self.compiles_quickly = compiles_quickly and [x.platform for x in self.devices] == ["cpu"]
        self.plan = plan(graph, len(self.devices))
        self.own = [k for k, x in enumerate(self.devices) if x.process_index == jax.process_index()]
        self.dtype = jax.dtypes.canonicalize_dtype(float)

    def call(self, function: Callable[..., Any], *arguments: Any, **options: Any) -> Any:
        """Runs a module-level function on every shard. Its first argument is static."""
        if self.compiles_quickly:
            return self.prepare(function, *arguments, **options).compiled.result()(*arguments[1:])
        return pmapped(function, self.devices, static_broadcasted_argnums=0, **options)(*arguments)

    def prepare(self, function: Callable[..., Any], *arguments: Any, **options: Any) -> _Program:
        """Begins to compile a later `call`, if `compiles_quickly`. Arrays may be mere shapes."""
        mapped = pmapped(function, self.devices, static_broadcasted_argnums=0, **options)
        leaves, structure = jax.tree.flatten(arguments[1:])
        shapes = tuple(jax.ShapeDtypeStruct(x.shape, x.dtype) for x in leaves)
        return _program(mapped, arguments[0], structure, shapes)

    def similarity(self, present: np.ndarray, unit: float) -> Similarity:
        """Puts S on the devices, with links divided by `unit`. A process reads only its rows."""
        return self.build(lambda k: self.plan.shard(k, present, unit, AXIS))

    def build(self, make: Callable[[int], Any]) -> Any:
        """Returns the sharded pytree whose part k is `make(k)`."""

        def put(k: int) -> Any:
            return jax.device_put(
                jax.tree.map(lambda x: np.asarray(x)[None], make(k)), self.devices[k]
            )

        def join(*parts: jax.Array) -> jax.Array:
            shape = (len(parts), *parts[0].shape[1:])
            return jax.make_array_from_single_device_arrays(shape, sharding, list(parts))

        mesh = Mesh([self.devices[k] for k in self.own], (AXIS,))
        sharding = NamedSharding(mesh, PartitionSpec(AXIS))
        return jax.tree.map(join, *map(put, self.own))

    def by_rows(self, make: Callable[[int, int], np.ndarray]) -> jax.Array:
        """Returns the sharded matrix whose rows `start` up to `stop` are `make(start, stop)`."""

        def padded(k: int) -> np.ndarray:
            rows = make(*self.plan.bounds[k : k + 2].tolist())
            whole = aligned((self.plan.links.rows, rows.shape[1]), self.dtype)
            whole[: len(rows)] = rows
            return whole

        return self.build(padded)

    def replicate(self, value: Any, dtype: Any = None) -> jax.Array:
        """Gives every shard the same number or small array, by default as floats."""
        return self.build(lambda _: np.asarray(value, dtype or self.dtype))

    def stacked(self, array: jax.Array) -> np.ndarray:
        """Returns every shard's part of an array, from all processes, stacked on this host."""
        if jax.process_count() == 1:
            return np.asarray(array)
        return multihost_utils.process_allgather(np.asarray(array), tiled=True)

    def gather(self, array: jax.Array) -> np.ndarray:
        """Returns a sharded matrix as one, without padding. It may be a read-only view."""
        sizes = np.diff(self.plan.bounds)
        parts = [part[:size] for part, size in zip(self.stacked(array), sizes, strict=True)]
        return parts[0] if len(parts) == 1 else np.concatenate(parts)


def first(array: jax.Array) -> np.ndarray:
    """Returns the first shard's copy of a small value that all shards hold alike."""
    return np.array(array)[0]


def _devices(count: int | None) -> list[Any]:
    """Returns the first `count` devices, or all, in the order of their processes."""
    devices = sorted(jax.devices(), key=lambda device: device.process_index)
    if count is None or count == len(devices):
        return devices
    if jax.process_count() > 1:
        raise InputError(f"several processes use all their {len(devices)} devices; omit devices")
    if count > len(devices):
        raise InputError(
            f"devices is {count}, but JAX sees {len(devices)}; lower it or, to split a CPU, set "
            f"the environment variable JAX_NUM_CPU_DEVICES={count}"
        )
    return devices[:count]
