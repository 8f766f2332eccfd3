"""How well articles are placed by their text, and later articles in an earlier map."""

from experiments import placing

RUN = placing.run
SETTINGS = {
    "graphs": (
        "",
        "A folder whose subfolders hold edges.tsv and labels.tsv, with texts.tsv or years.tsv. "
        "Each may be gzipped. Without it, only the demo is measured.",
    ),
    "until": (2017, "The last year of the earlier map."),
    "seeds": (3, "The number of seeds to average over."),
}
