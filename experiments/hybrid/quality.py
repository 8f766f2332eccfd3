"""The default beside citations alone, Leiden on either graph, and BERTopic."""

import functools
from collections.abc import Callable

import numpy as np
import scipy.sparse
from sklearn.cluster import KMeans

import fuzzyjax
from experiments import peers
from experiments.hybrid.corpora import Corpus, Truth
from experiments.record import Row

_MINILM = "sentence-transformers/all-MiniLM-L6-v2"


def rows(corpus: Corpus, seeds: int, with_bertopic: bool) -> list[Row]:
    """A row for each method, with its mean scores at the corpus's own number of labels."""
    graph, links = corpus.graph(), corpus.graph(similarity="citation")
    truth = Truth.of(corpus, graph)
    count = truth.num_clusters
    methods: dict[str, Callable[[int], np.ndarray]] = {
        "default": lambda seed: _ours(graph, count, seed),
        "citation": lambda seed: _ours(links, count, seed),
        "Leiden on links": lambda seed: _leiden(links, count, seed),
        "Leiden on hybrid": lambda seed: _leiden(graph, count, seed),
    }
    if with_bertopic:
        methods["BERTopic"] = _bertopic(graph, count)
    found = []
    for name, method in methods.items():
        nmi, topics, seconds = np.mean([truth.scores(method(seed)) for seed in range(seeds)], 0)
        scores = {"NMI": nmi, "topics": topics, "second topics": seconds}
        found.append({"corpus": corpus.name, "C": count, "method": name} | scores)
    return found


def _ours(graph: fuzzyjax.Graph, count: int, seed: int) -> np.ndarray:
    return fuzzyjax.fit(graph, count, seed=seed).sparse_memberships.toarray()


def _leiden(graph: fuzzyjax.Graph, count: int, seed: int) -> np.ndarray:
    """Tuned Leiden on the largest component, averaged twice over neighbours."""
    kept = graph.components == np.bincount(graph.components).argmax()
    matrix = graph.links.rows(0, graph.num_nodes)[kept][:, kept]
    network = peers.to_igraph(matrix)
    network.es["weight"] = scipy.sparse.triu(matrix, 1).data.tolist()
    # `peers.leiden` passes no weights, so they are bound here.
    network.community_leiden = functools.partial(network.community_leiden, weights="weight")
    x = peers.softened(matrix, peers.tuned_leiden(network, count, seed))
    x = matrix @ x + x
    memberships = np.zeros((graph.num_nodes, x.shape[1]), np.float32)
    memberships[kept] = x / x.sum(axis=1, keepdims=True)
    return memberships


def _bertopic(graph: fuzzyjax.Graph, count: int) -> Callable[[int], np.ndarray]:
    """BERTopic with MiniLM and UMAP, by seed. Its k-means places every text in `count` topics."""
    bertopic, umap = peers.required("bertopic"), peers.required("umap")
    fields = graph.articles.reindex(columns=["title", "abstract"]).astype("string").fillna("")
    texts = (fields["title"] + " " + fields["abstract"]).tolist()
    vectors = peers.required("sentence_transformers").SentenceTransformer(_MINILM).encode(texts)

    def run(seed: int) -> np.ndarray:
        reducer = umap.UMAP(15, 5, min_dist=0.0, metric="cosine", random_state=seed)
        clusterer = KMeans(count, random_state=seed)
        model = bertopic.BERTopic(umap_model=reducer, hdbscan_model=clusterer)
        return peers.one_hot(np.array(model.fit_transform(texts, vectors)[0]))

    return run
