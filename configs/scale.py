"""Time, memory and quality of a map with levels, at a share of OpenAlex's size."""

from experiments import scale

RUN = scale.run
SETTINGS = {
    "scale": (1 / 30, "The generated graph's share of 59,343,462 articles and 1.18e9 citations."),
    "topics": (
        [],
        "Its planted clusters at each level, coarsest first. Default: 20,300,4500; but 2 with "
        "--clusters=2, with the paper's model, or at a scale too small for so many.",
    ),
    "graphs": ("", "A folder in which generated graphs are kept. Default: the output folder."),
    "input": ("", "Your own prepared graph, in place of a generated one."),
    "clusters": ([], "The numbers of clusters to fit: one, or one a level. Default: as --topics."),
    "models": (["walk"], "The models to fit."),
}
