"""The time of three levels beside that of the plain fit, on generated graphs."""

from experiments import levels

RUN = levels.run
SETTINGS = {
    "scale": (1.0, "The graphs' share of 400,000 nodes in 2,000 topics."),
    "repeats": (3, "The number of runs of each fit."),
}
