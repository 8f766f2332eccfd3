"""Time and memory beside igraph, NetworKit and SciPy. The first two need the benchmark extra."""

from experiments import speed

RUN = speed.run
SETTINGS = {
    "graphs": ("", "A folder whose subfolders hold edges.tsv(.gz), and perhaps labels.tsv(.gz)."),
    "least_nodes": (20_000, "Smaller graphs in that folder are not timed."),
    "scale": (1.0, "The generated graphs' share of 698,135 nodes and 4,590,190 edges."),
    "clusters": ([], "The numbers of clusters. Default: 16,256,2000, or 2,16,64 for GPA steps."),
    "repeats": (1, "The runs of each method beside the peers. The median one is shown."),
    "parts": (["real", "generated", "demo"], f"The tables, of {', '.join(speed.PARTS)}."),
}
