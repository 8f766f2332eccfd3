"""What `fit` needs of a model. `PaperModel` and `WalkModel` are each model's one home."""

import abc
from typing import Any, ClassVar, NamedTuple

import jax
import numpy as np

from fuzzyjax.core.objective import Objective, Point
from fuzzyjax.devices.dense import DenseRows
from fuzzyjax.devices.sharding import Shards
from fuzzyjax.devices.slots import SlotRows
from fuzzyjax.errors import InputError
from fuzzyjax.graph.graph import Graph
from fuzzyjax.landscapes.problem import Problem, WalkSettings
from fuzzyjax.models import unplaced
from fuzzyjax.models.stages import Position
from fuzzyjax.starts.articles import article_network
from fuzzyjax.starts.network import Network
from fuzzyjax.status import Status

Rows = DenseRows | SlotRows


class Beginning(NamedTuple):
    """Where a descent begins.

    Attributes:
      x: N x C memberships, or N labels with -1 for none.
      position: Has the model's constants.
      warm: Whether the start knows nothing of the graph, and the solver may ease it in.
      limited: Whether articles are held to a few candidates. `x` is then labels.
    """

    x: np.ndarray
    position: Position
    warm: bool = False
    limited: bool = False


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
    walk: WalkSettings | None
    stage_starts: tuple[int, ...]
    candidates: np.ndarray | None = None


class Model(abc.ABC):
    """One model of one graph with C clusters.

    Attributes:
      unplaced: For each article, the reason that the result gives it no cluster.
      present: For each article, whether the loss counts it.
    """

    tolerance: ClassVar[float]
    has_candidates: ClassVar[bool]
    has_fuzziness: ClassVar[bool]
    has_levels: ClassVar[bool]
    # Whether the multilevel start runs for the constants, also when the descent starts elsewhere.
    has_constants: ClassVar[bool]
    # Whether the loss leaves out the articles without links, so that text may place them.
    leaves_out_unlinked: ClassVar[bool]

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

    def problem(self, walk: WalkSettings | None) -> Problem:
        return Problem(self.graph.capped(walk.heaviest if walk else None), self.present, walk)

    @abc.abstractmethod
    def problem_at(self, x: np.ndarray) -> Problem:
        """The problem that a fit which ended at these memberships was solving."""

    @abc.abstractmethod
    def constants(self, labels: np.ndarray) -> WalkSettings | None:
        """The constants that suit the clusters of a multilevel start."""

    @abc.abstractmethod
    def width(self) -> int | None:
        """The most candidates of an article in a default run, or None if every cluster is one."""

    @abc.abstractmethod
    def rows(
        self,
        shards: Shards,
        walk: WalkSettings | None,
        candidates: np.ndarray | None,
        room: dict[str, int],
    ) -> Rows:
        """Puts the graph on the devices."""

    @abc.abstractmethod
    def objective(self, rows: Rows, walk: WalkSettings | None) -> Objective:
        """The sharded objective."""

    @abc.abstractmethod
    def first_stage(self, shards: Shards, beginning: Beginning) -> Stage: ...

    @abc.abstractmethod
    def next_stage(self, ended: Stage, point: Point) -> Stage | None:
        """The stage after one that `ended` at `point`, or None. It may free the old arrays."""

    @abc.abstractmethod
    def constant_loss(self, shards: Shards) -> float:
        """What the objective leaves out of the loss that is reported."""

    @abc.abstractmethod
    def attempt(self, position: Position, rows: Rows, point: Point) -> Attempt:
        """Gathers the memberships and the history of the loss."""
