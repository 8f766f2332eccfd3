"""Both models beside Leiden, on graphs with known clusters. Needs the benchmark extra."""

from experiments import quality

RUN = quality.run
SETTINGS = {
    "graphs": ("", "A folder whose subfolders hold edges.tsv(.gz) and labels.tsv(.gz)."),
    "coupling": ([], "Inputs with references, on whose coupling the seeds are compared too."),
    "generated": (True, "Include generated graphs."),
    "seeds": (3, "The number of seeds to average over."),
    "scale": (1.0, "The size of the generated graphs, as a share of the usual."),
}
