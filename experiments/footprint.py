"""Memory and traffic of each device, read from programs compiled for shapes alone.

They are compiled for CPU devices and never run. Buffer sizes on a GPU can differ.
"""

import functools
import math
import re
from pathlib import Path
from typing import Any

import jax
import numpy as np

from experiments.measuring import isolated
from experiments.record import Record
from fuzzyjax.core.layouts import Dense, Slots
from fuzzyjax.core.paper import Paper
from fuzzyjax.core.reductions import BLOCK_ROWS
from fuzzyjax.core.similarity import Similarity
from fuzzyjax.core.sparse import Chunks, Sparse
from fuzzyjax.core.walk import Walk
from fuzzyjax.data import synthetic
from fuzzyjax.data.load import load
from fuzzyjax.devices import sharding
from fuzzyjax.devices.packing import Shape
from fuzzyjax.fitting.options import SOLVERS
from fuzzyjax.solvers import driver
from fuzzyjax.starts.settings import DEFAULTS

_SMALL_COPY = 20_000
_CASES = (("paper", "gpa"), ("paper", "auto"), ("walk", "auto"), ("candidates", "auto"))
_CANDIDATES = 4
# Past this many clusters, only the default fit is compiled.
_MOST_DENSE = 32


def run(out: Path, *, devices: int, clusters: list[str], device_gb: float) -> None:
    record = Record(out)
    record.note("Compiled for CPU devices from shapes alone. Not run, and not run on a GPU.")
    rows = isolated(_rows, devices, [int(count) for count in clusters]).value
    fits = f"fits {device_gb:g} GB"
    rows = [row | {fits: "yes" if row["total GB"] <= device_gb else "no"} for row in rows]
    record.table(f"Each of {devices} devices at OpenAlex's size", rows)


def abstract_run(model: str, solver: str, shape: Shape, devices: int, count: int) -> Any:
    """The sharded loop, and its arguments as shapes, for shards of the given shape.

    The model "candidates" is the walk model with as many candidates as a default fit allows.
    """

    def array(*sizes: int, dtype: Any = np.float32) -> Any:
        return jax.ShapeDtypeStruct((devices, *sizes), dtype)

    indices = functools.partial(array, dtype=np.int32)
    layout: Dense | Slots = Dense()
    if model == "candidates":
        further = min(DEFAULTS.further_candidates // devices, shape.rows) // BLOCK_ROWS * BLOCK_ROWS
        shape, couples = shape._replace(rows=shape.rows + further), 2 * further
        layout = Slots(
            block_clusters=indices(shape.rows // BLOCK_ROWS),
            choices=indices(further, _CANDIDATES),
            owners=indices(shape.rows),
            couples=indices(2, couples),
            couple_pairs=indices(couples),
            pairs=indices(2, min(count**2 // 2, couples * devices)),
            clusters=indices(count),
        )
    tail, column = (shape.blocks, shape.chunks), array(shape.rows, 1)
    head, rest = (Chunks(indices(*sizes, shape.width), None) for sizes in ([shape.rows], tail))
    links = Sparse(head, rest, indices(*tail))
    similarity = Similarity(links, None, column, column, sharding.AXIS, array())
    integer, method = indices(), SOLVERS[solver]
    walk = Walk(similarity, column, column, integer, array(), array(count), array(), layout)
    objective = Paper(similarity) if model == "paper" else walk
    z = column if model == "candidates" else array(shape.rows, count)
    init = jax.vmap(lambda o, z: method.init(o, o.point(z, z), 1.0), axis_name=sharding.AXIS)
    state = jax.eval_shape(init, objective, z)
    chosen = jax.devices()[:devices]
    loop = sharding.pmapped(driver.run, chosen, static_broadcasted_argnums=0, donate_argnums=2)
    return loop, (method, objective, state, integer, array())


def _rows(devices: int, counts: list[int]) -> list[dict[str, Any]]:
    jax.config.update("jax_num_cpu_devices", devices)
    shape = _openalex_shard(devices)
    rows = []
    for count in counts:
        for model, solver in _CASES if count <= _MOST_DENSE else _CASES[-1:]:
            loop, arguments = abstract_run(model, solver, shape, devices, count)
            compiled = loop.lower(*arguments).compile()
            used = compiled.memory_analysis()
            total = used.argument_size_in_bytes + used.temp_size_in_bytes
            total += used.output_size_in_bytes - used.alias_size_in_bytes
            rows.append(
                {
                    "C": count,
                    "model": model,
                    "solver": solver,
                    "graph GB": _graph_bytes(arguments[1]) / devices / 1e9,
                    "total GB": total / 1e9,
                    "received GB a product": _gathered(compiled.as_text())
                    * (1 - 1 / devices)
                    / 1e9,
                }
            )
    return rows


def _openalex_shard(devices: int) -> Shape:
    """Scaled up from a small generated graph with the same mean degree."""
    nodes, edges = synthetic.OPENALEX_SIZE
    matrix, _ = synthetic.citation_graph(_SMALL_COPY, round(_SMALL_COPY * edges / nodes), 2)
    small = sharding.plan(load(matrix), 1).links
    rows = math.ceil(nodes / devices / 1024) * 1024
    return small._replace(rows=rows, blocks=math.ceil(small.blocks * rows / _SMALL_COPY))


def _graph_bytes(objective: Any) -> int:
    return sum(x.size * x.dtype.itemsize for x in jax.tree.leaves(objective.similarity.links))


def _gathered(program: str) -> int:
    """The bytes of the largest all-gather. The all-reduces hold at most C x C numbers."""
    shapes = re.findall(r"= f32\[([\d,]+)\]\S* all-gather", program)
    return max((4 * math.prod(map(int, shape.split(","))) for shape in shapes), default=0)
