"""Experiment 1 at the size of the paper's Web of Science graph, which is proprietary."""

import functools

from experiments import curves
from experiments.curves import Curve
from fuzzyjax.data.synthetic import WOS_SIZE

CURVES = (
    Curve("gpa", 1e-8, 20_000),
    Curve("gpa", 1e-6, 1000),
    Curve("fista", 9e-7, 1000),
    Curve("auto", None, 60),
)
RUN = functools.partial(curves.run, "wos", WOS_SIZE[0], CURVES)
SETTINGS = curves.SETTINGS | {
    "scale": (1.0, "The generated graph's share of 698,135 articles and 4,590,190 citations."),
    "max_iter": (2000, "The most steps of any solver."),
}
