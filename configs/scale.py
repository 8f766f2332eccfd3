"""Time, memory and quality of a map with levels, at a share of OpenAlex's size."""

from experiments import scale

RUN = scale.run
SETTINGS = {
    "scale": (1 / 30, "The generated graph's share of 59,343,462 articles and 1.18e9 citations."),
    "topics": (["20", "300", "4500"], "Its planted clusters at each level, coarsest first."),
    "prepared": (
        "",
        "The folder in which it is kept. If one is there, it is used whatever its size.",
    ),
    "input": ("", "Your own prepared graph, in place of a generated one."),
    "clusters": (["20", "300", "4500"], "The numbers of clusters to fit: one, or one a level."),
    "model": ("walk", "The model to fit."),
}
