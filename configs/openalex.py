"""Experiment 1 with the step sizes of the paper's OpenAlex graph."""

import functools

from experiments import curves
from experiments.curves import Curve
from fuzzyjax.data.synthetic import OPENALEX_SIZE

CURVES = (
    Curve("gpa", 1e-10, 3000),
    Curve("gpa", 1e-8, 1079),
    Curve("fista", 1e-8, 62),
    Curve("fista", 3e-8, 3),
    Curve("auto", None, 100),
)
RUN = functools.partial(curves.run, "openalex", OPENALEX_SIZE[0], CURVES)
SETTINGS = curves.SETTINGS | {
    "scale": (0.004, "The generated graph's share of 59,343,462 articles and 1.18e9 citations."),
    "max_iter": (1100, "The most steps of any solver."),
}
