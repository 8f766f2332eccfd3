"""Time and memory to prepare and solve a generated graph of OpenAlex's size."""

from experiments import scale

RUN = scale.run
SETTINGS = {
    "scale": (0.01, "The share of 59,343,462 articles and 1,176,978,458 citations."),
    "clusters": (2, "The number of clusters."),
    "models": (["walk", "paper"], "The models to fit."),
    "graphs": ("", "A folder in which generated graphs are kept. Default: the output folder."),
}
