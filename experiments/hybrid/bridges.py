"""Whether articles that are spliced from two topics are told from ordinary ones and from strays."""

import numpy as np
import pandas as pd
from sklearn.metrics import roc_auc_score

import fuzzyjax
from experiments.hybrid.corpora import Corpus, Truth
from experiments.record import Row

_ADDED, _WORDS, _LINKS = 60, 60, 2


def row(corpus: Corpus, strays: Corpus, seed: int) -> Row:
    """The AUCs and the shares of each role, with splices and with texts of `strays` added."""
    mixed = _with_added(corpus, strays, np.random.default_rng(seed))
    graph = mixed.graph()
    table = fuzzyjax.fit(graph, Truth.of(mixed, graph).num_clusters, seed=seed).to_frame()
    kind = table["id"].str.extract("^(splice|stray) ")[0].fillna("ordinary")

    def auc(column: str, high: str, low: str) -> float:
        both = kind.isin([high, low])
        return float(roc_auc_score(kind[both] == high, table[column][both].fillna(0)))

    def share(role: str, of: str) -> float:
        return float((table["role"][kind == of] == role).fillna(False).mean())

    return {
        "splices over ordinary": auc("bridge_score", "splice", "ordinary"),
        "splices over strays": auc("bridge_score", "splice", "stray"),
        "strays by typicality": auc("typicality", "ordinary", "stray"),
        **{f"outliers: {of}": share("outlier", of) for of in ("stray", "ordinary")},
        **{f"bridges: {of}": share("bridge", of) for of in ("splice", "ordinary")},
    }


def _with_added(corpus: Corpus, strays: Corpus, rng: np.random.Generator) -> Corpus:
    """The corpus with splices and strays.

    A splice has some words and links of each of two articles that share no label. A stray is the
    start of a text on something else, with random links.
    """
    words, labels = _words(corpus), corpus.labels.groupby("id")["label"].agg(set)
    both_ways = pd.concat([corpus.edges, corpus.edges.set_axis(["cited", "citing"], axis=1)])
    neighbours = both_ways.groupby("citing")["cited"].agg(list)
    parents = labels.index.intersection(words.index[words.map(len) >= _WORDS])
    parents = parents.intersection(neighbours.index[neighbours.map(len) >= _LINKS])
    texts: dict[str, list[str]] = {}
    edges = []
    while len(texts) < _ADDED:
        pair, name = rng.choice(parents, 2), f"splice {len(texts)}"
        if labels[pair[0]].isdisjoint(labels[pair[1]]):
            texts[name] = [word for x in pair for word in words[x][:_WORDS]]
            edges += [(name, y) for x in pair for y in rng.choice(neighbours[x], _LINKS, False)]
    for number, text in enumerate(_words(strays).sample(_ADDED, random_state=rng)):
        texts[f"stray {number}"] = text[: 2 * _WORDS]
        edges += [(f"stray {number}", y) for y in rng.choice(words.index, _LINKS)]
    added = pd.DataFrame({"id": texts.keys(), "abstract": map(" ".join, texts.values())})
    return corpus._replace(
        articles=pd.concat([corpus.articles, added]),
        edges=pd.concat([corpus.edges, pd.DataFrame(edges, columns=corpus.edges.columns)]),
    )


def _words(corpus: Corpus) -> pd.Series:
    """By id, the words of each article's title and abstract."""
    fields = corpus.articles.set_index("id").reindex(columns=["title", "abstract"])
    fields = fields.astype("string").fillna("")
    return (fields["title"] + " " + fields["abstract"]).str.split()
