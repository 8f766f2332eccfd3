"""Both models beside Leiden, on graphs with known clusters. Needs the benchmark extra."""

from experiments import quality

RUN = quality.run
SETTINGS = {
    "graphs": ("", "A folder whose subfolders hold edges.tsv(.gz) and labels.tsv(.gz)."),
    "generated": (True, "Include generated graphs."),
    "seeds": (3, "The number of seeds to average over."),
    "scale": (1.0, "The size of the generated graphs, as a share of the usual."),
}
