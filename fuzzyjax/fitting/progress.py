"""A run so far: all that a checkpoint holds, apart from the arrays on the devices."""

import dataclasses
from typing import Any

import numpy as np

from fuzzyjax.models.model import Attempt
from fuzzyjax.models.position import Position
from fuzzyjax.starts.multilevel import Start


@dataclasses.dataclass
class Progress:
    """What the `Runner` has found. It is the one record that a run changes.

    Attributes:
      num_clusters: As asked for or chosen, or None before the choice.
      scores: Those of the choice.
      journal: The finished steps of the choice, or of the multilevel start in hand.
      start: The last multilevel start.
      settings: The model's, before any stage. None until they are made.
      may_place_by_text: False for a run that began before text could place articles.
      restart: The number of descents that are finished.
      best: The best of them.
      anchored: Whether the descent in hand is a second try, after one that left a cluster empty.
      position: Where the descent in hand stands.
      candidates, room: Those of its `Rows`.
      seconds: The time spent in each phase.
    """

    num_clusters: int | None
    scores: dict[int, float] = dataclasses.field(default_factory=dict)
    journal: dict[str, np.ndarray] = dataclasses.field(default_factory=dict)
    start: Start | None = None
    settings: Any = None
    may_place_by_text: bool = True
    restart: int = 0
    best: Attempt | None = None
    anchored: bool = False
    position: Position | None = None
    candidates: np.ndarray | None = None
    room: dict[str, int] = dataclasses.field(default_factory=dict)
    seconds: dict[str, float] = dataclasses.field(default_factory=dict)
