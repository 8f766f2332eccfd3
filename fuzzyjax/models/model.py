"""What `fit` and `certify` need of a model.

Only `objective` has to be written. The defaults describe a model without settings, which descends
in one stage on every membership, and has no certificate.
"""

import abc
import math
from collections.abc import Mapping
from typing import Any, ClassVar, NamedTuple

import jax
import numpy as np

from fuzzyjax.core.objective import Objective, Point
from fuzzyjax.devices.dense import DenseRows
from fuzzyjax.devices.sharding import Shards
from fuzzyjax.devices.slots import SlotRows
from fuzzyjax.errors import InputError
from fuzzyjax.graph.graph import Graph
from fuzzyjax.landscapes.landscape import Landscape
from fuzzyjax.models import unplaced
from fuzzyjax.models.position import Position
from fuzzyjax.solvers import auto
from fuzzyjax.starts.articles import article_network
from fuzzyjax.starts.network import Network
from fuzzyjax.status import Status

Rows = DenseRows | SlotRows


class NoSettings(NamedTuple):
    """The settings of a model that has none."""


class Beginning(NamedTuple):
    """Where a descent begins.

    Attributes:
      x: N x C memberships, or N labels with -1 for none.
      settings: The model's.
      warm: Whether the start knows nothing of the graph, and the solver may ease it in.
      limited: Whether articles may be held to a few candidates. `x` is then labels.
      is_coarse: Whether `x` is the labels of the multilevel start, which the model may soften.
    """

    x: np.ndarray
    settings: Any
    warm: bool = False
    limited: bool = False
    is_coarse: bool = False


class Stage(NamedTuple):
    """A stage that is about to begin at the sharded Z."""

    position: Position
    rows: Rows
    objective: Objective
    z: jax.Array


class Attempt(NamedTuple):
    """The outcome of one start. `history` holds whole losses, and ends with that of `x`."""

    x: Any
    history: np.ndarray
    status: Status
    settings: Any
    stage_starts: tuple[int, ...]
    candidates: np.ndarray | None = None


class Model(abc.ABC):
    """One model of one graph with C clusters.

    Attributes:
      unplaced: For each article, the reason that the result gives it no cluster.
      present: For each article, whether the loss counts it.
    """

    # A named tuple of JSON values and arrays. Checkpoints and results store it by its field names.
    Settings: ClassVar[Any] = NoSettings
    # The relative residual at which the `auto` solver stops by default.
    tolerance: ClassVar[float] = auto.TOLERANCE
    has_candidates: ClassVar[bool] = False
    has_fuzziness: ClassVar[bool] = False
    has_levels: ClassVar[bool] = False
    # Whether the settings follow from the multilevel start, which then runs for every fit.
    is_set_by_start: ClassVar[bool] = False
    # Whether the loss leaves out the articles without links, so that text may place them.
    leaves_out_unlinked: ClassVar[bool] = False

    def __init_subclass__(cls) -> None:
        """A model never inherits `landscape`, which would certify its parent's loss."""
        if "landscape" not in vars(cls):
            cls.landscape = Model.landscape  # type: ignore[method-assign]

    def __init__(self, graph: Graph, count: int, fuzziness: float) -> None:
        """Raises `InputError` if the graph is too small for `count` clusters."""
        self.graph, self.count, self.fuzziness = graph, count, fuzziness
        if graph.components.max() + 1 == graph.num_nodes:
            raise InputError(
                "the graph is empty: it has no edges, so no article is like any other; check the "
                "input with fuzzyjax inspect, or try another --similarity"
            )
        self.unplaced = unplaced.reasons(graph, count if self.leaves_out_unlinked else None)
        self.present = self.unplaced.codes < 0 if self.leaves_out_unlinked else ~graph.is_excluded
        if count > (size := int(self.present.sum())):
            kind = "articles" if size == graph.num_nodes else "articles that can be placed"
            raise InputError(
                f"there are more clusters ({count:,}) than {kind} ({size:,}); ask for fewer"
            )
        self._articles: Network | None = None

    def articles(self) -> Network:
        """The network of the articles that links can place.

        If it shares the graph's arrays it is quick to make again, so it is not kept in memory.
        """
        if self._articles is not None:
            return self._articles
        network = article_network(self.graph, self.unplaced.codes < 0)
        self._articles = None if network.matrix is self.graph.links else network
        return network

    # The settings.

    def settings(self, labels: np.ndarray | None) -> Any:
        """The settings to begin with. `labels` are the multilevel start's, if `is_set_by_start`."""
        return self.Settings()

    def settings_at(self, x: np.ndarray) -> Any:
        """The settings that a fit which ended at these N x C memberships would have had."""
        return self.settings(None)

    def renumbered(self, settings: Any, order: np.ndarray) -> Any:
        """The settings after cluster `order[k]` has become cluster k."""
        return settings

    @classmethod
    def restored(cls, stored: Mapping[str, Any] | None) -> Any:
        """The settings whose fields were stored. A list stands for an array."""
        fields = (stored or {}).items()
        return cls.Settings(**{name: np.array(x) if type(x) is list else x for name, x in fields})

    # The descent.

    @abc.abstractmethod
    def objective(self, rows: Rows, settings: Any) -> Objective:
        """The sharded objective."""

    def width(self) -> int | None:
        """The most candidates of an article in a default run, or None if every cluster is one."""
        return None

    def rows(
        self, shards: Shards, settings: Any, candidates: np.ndarray | None, room: dict[str, int]
    ) -> Rows:
        """Puts the graph on the devices."""
        return DenseRows(shards, self.present, 1.0, self.count)

    def products(self, settings: Any) -> int:
        """The number of products by S in one step."""
        return 1

    def first_stage(self, shards: Shards, beginning: Beginning) -> Stage:
        """The stage with which a descent begins."""
        settings = beginning.settings
        rows = self.rows(shards, settings, None, {})
        objective = self.objective(rows, settings)
        return Stage(Position(settings), rows, objective, rows.scatter(beginning.x))

    def steps_left(self, position: Position) -> float:
        """The most steps that the `auto` solver still takes in this stage."""
        return math.inf

    def next_stage(self, ended: Stage, point: Point) -> Stage | None:
        """The stage after one that `ended` at `point`, or None. It may free the old arrays."""
        return None

    # The loss that is reported, and its certificate.

    def constant_loss(self, shards: Shards, settings: Any) -> float:
        """What the objective leaves out of the loss that is reported."""
        return 0.0

    def memberships(self, rows: Rows, point: Point) -> Any:
        """N x C on the host in float64, dense or sparse. Dense rows sum to exactly 1."""
        z = rows.shards.gather(point.z)
        x = z.astype(np.float64)
        x += 1 / self.count
        x[z <= z.dtype.type(-1 / self.count)] = 0
        x /= (x @ np.ones(self.count))[:, None]
        return x

    def final_loss(self, ended: Stage, point: Point, x: Any) -> float:
        """The objective's loss at the last point, whose memberships are `x`."""
        return ended.position.history[-1]

    def cautions(self, settings: Any) -> list[str]:
        """The warnings that a result with these settings deserves."""
        return []

    def fitted_rows(self, placed: np.ndarray, by_text: np.ndarray | None) -> np.ndarray:
        """The articles that the loss counts, in a result that placed these, and these by text."""
        return self.present

    def landscape(
        self, settings: Any, present: np.ndarray, candidates: np.ndarray | None = None
    ) -> Landscape | None:
        """The same loss in float64, written apart from the objective; or None if there is none.

        Without it `certify` refuses the model, and the `auto` solver does not leave saddles.
        """
        return None
