"""The rule for stages, which needs no device."""

import math

import numpy as np
import pytest

from fuzzyjax.models.position import Position, stage_begun
from fuzzyjax.models.walk import stages
from fuzzyjax.models.walk.settings import WalkSettings, cluster_weights
from fuzzyjax.models.walk.stages import Sequel
from fuzzyjax.solvers import Outcome

B = np.array([2.0, 2.0])
ENDED = Position(WalkSettings(1.0, 3, 2.0, B, 1.0), (0.0,) * 6, Outcome.CONVERGED, (0,))


@pytest.mark.parametrize(
    ("changes", "weights", "switched", "expected"),
    [
        ({}, B, 0, Sequel.STOP),
        ({}, 1.1 * B, 0, Sequel.FRESH_WEIGHTS),
        ({}, B, 0.1, Sequel.FRESH_CANDIDATES),
        ({"stage_starts": (0, 1)}, B, 0.1, Sequel.STOP),
        ({"stage_starts": (0, 1)}, B, 0.3, Sequel.FRESH_CANDIDATES),
        ({"stage_starts": (0, 1, 2)}, B, 0.1, Sequel.STOP),
        ({"stage_starts": (0, 4)}, 1.1 * B, 0, Sequel.STOP),
        ({"stage_starts": (0,) * stages.MOST_STAGES}, 1.1 * B, 0, Sequel.STOP),
        ({"outcome": Outcome.RUNNING}, B, 0, Sequel.FRESH_WEIGHTS),
        ({"outcome": Outcome.NON_FINITE}, 1.1 * B, 0.1, Sequel.STOP),
        ({"warming": True}, B, 0, Sequel.FRESH_WEIGHTS),
    ],
)
def test_what_follows_a_stage(changes, weights, switched, expected):
    assert stages.sequel(ENDED._replace(**changes), weights, switched, (0.03, 0.2)) == expected


def test_only_the_early_stages_of_the_walk_model_are_cut_short():
    assert stages.steps_left(ENDED) == stages.STAGE_STEPS - 5
    for changes in ({"warming": True}, {"stage_starts": (0,) * stages.MOST_STAGES}):
        assert stages.steps_left(ENDED._replace(**changes)) == math.inf


def test_a_new_stage_joins_the_history_up():
    begun = stage_begun(ENDED._replace(history=(5.0, 3.0, 2.0)), -1.0)
    assert (begun.history, begun.stage_starts) == ((2.0, 0.0, -1.0), (0, 2))
    assert begun.outcome == Outcome.RUNNING


def test_weights_are_inverse_shares_and_stay_bounded():
    np.testing.assert_allclose(cluster_weights(np.array([0.8, 0.2])), [1.25, 5], rtol=0.05)
    assert cluster_weights(np.array([1.0, 0.0])).max() < 1000


def test_the_chance_term_follows_the_strength_except_in_the_uncorrected_model():
    assert ENDED.settings.scaled(2).chance == 3
    assert ENDED.settings._replace(is_corrected=False).scaled(2).chance == 0
