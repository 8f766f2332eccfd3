"""The paper's example of 7 articles: its three scenarios, each with a verdict."""

from experiments import toy

RUN = toy.run
SETTINGS = {
    "step_size": (0.1, "GPA's step size."),
    "seed": (0, "The seed of the random start, and of Louvain and Leiden."),
}
