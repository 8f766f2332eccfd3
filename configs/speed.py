"""Speed and memory beside SciPy, igraph and NetworKit. The last two need the benchmark extra."""

from experiments import speed

RUN = speed.run
SETTINGS = {
    "scale": (1.0, "The graph's share of 698,135 nodes and 4,590,190 edges."),
    "clusters": (
        ["2", "16", "64"],
        "The numbers of clusters. The part growth takes the first two.",
    ),
    "parts": (["steps", "kernels", "answer", "growth"], "The tables to measure."),
    "graphs": ("", "A folder in which generated graphs are kept. Default: the output folder."),
}
