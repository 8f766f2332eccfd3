"""Random block graphs beside Leiden: 2 to 50 blocks, unequal sizes and rising noise."""

from experiments import sweep

RUN = sweep.run
SETTINGS = {
    "cases": (120, "The number of graphs."),
    "seed": (0, "The seed of the first. Each next graph takes the next seed."),
}
