"""What each step of the multilevel start is worth: the start alone, with that step switched off."""

from experiments import ablation

RUN = ablation.run
SETTINGS = {
    "graphs": ("", "A folder whose subfolders hold edges.tsv(.gz) and labels.tsv(.gz)."),
    "corpora": ("", "A folder whose subfolders hold articles.csv(.gz) too, for hybrid graphs."),
    "blocks": (60, "The number of generated graphs with blocks of unequal size."),
    "dense": (20, "The number of small dense graphs of each kind, on which nesting is tried."),
    "scale": (1.0, "The size of the other generated graphs, as a share of the usual."),
    "seeds": (3, "The number of runs to average over, each on shuffled rows."),
}
