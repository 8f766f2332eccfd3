"""Continues the descent in float64, to show what a solver left undone when it stopped."""

import numpy as np

from fuzzyjax.landscapes.landscape import Landscape, Point

_EFFORT, _LEAST_STEPS, _MOST_STEPS = 5e9, 10, 100
_GROWTH = 1.2


def descend_further(landscape: Landscape, start: Point) -> tuple[Point, int]:
    """The point that projected gradient steps with momentum reach, and the number of steps.

    Each article's step is scaled by the weights of its clusters. A step that fails to lower the
    loss is undone, and the next is half as long and starts without momentum.
    """
    steps = int(np.clip(landscape.affordable(_EFFORT, start.x.shape[1]), _LEAST_STEPS, _MOST_STEPS))
    point = previous = start
    length, streak = 1.0, 0
    for _ in range(steps):
        momentum = streak / (streak + 3) * (point.x - previous.x)
        step = length * point.gradient / landscape.row_scales(point.x)
        trial = landscape.at(landscape.project(point.x + momentum - step))
        if trial.loss < point.loss:
            point, previous, length, streak = trial, point, length * _GROWTH, streak + 1
        else:
            length, streak = length / 2, 0
    return point, steps


def describe(start: Point, end: Point, steps: int) -> str:
    """What changed between two points, in terms that a user would notice."""
    switched = np.mean(start.x.argmax(axis=1) != end.x.argmax(axis=1))
    moved = np.abs(end.x - start.x).sum(axis=1).mean() / 2
    return (
        f"{steps} further steps lower the loss by {start.loss - end.loss:.3g}. They change the "
        f"strongest cluster of {switched:.1%} of the articles, and move {moved:.1%} of the mean "
        "article's membership."
    )
