"""Experiment 2: recover the two clusters of the paper's artificial graph."""

from experiments import artificial

RUN = artificial.run
SETTINGS = {
    "scale": (0.1, "The share of 750,000 nodes and 500 million edges."),
    "step_size": (5e-7, "The step size at full size. It is divided by the scale."),
    "max_iter": (12, "The number of steps."),
    "graphs": ("", "A folder in which generated graphs are kept. Default: the output folder."),
}
