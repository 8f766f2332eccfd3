"""Words and links together, beside Leiden and BERTopic. Quality needs the benchmark extra."""

from experiments.hybrid import parts

RUN = parts.run
SETTINGS = {
    "folder": ("", "Its subfolders hold articles.csv, edges.tsv and labels.tsv, perhaps gzipped."),
    "names": ([], "The subfolders to use. Default: all."),
    "exports": ([], "Searches on which stability is measured too."),
    "parts": (["quality"], f"Any of {', '.join(parts.PARTS)}."),
    "bertopic": ([], "The corpora on which BERTopic runs too."),
    "strays": ("", "The subfolder whose texts are added to the others as strays."),
    "seeds": (3, "The number of seeds to average over."),
    "refits": (12, "The whole refits that stability is compared with."),
    "scales": ([], "Generated corpora, as shares of 698,135 abstracts with 4,590,190 links."),
}
