"""How alike neighbouring dots are on the map, beside scikit-learn's t-SNE of the same texts."""

import time
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.manifold import TSNE

import fuzzyjax
from experiments.record import Record, Row
from fuzzyjax.analysis.lookup import texts
from fuzzyjax.report.article_map import article_map

_NEAREST = 5


def run(out: Path, *, exports: list[str]) -> None:
    """Clusters each input with the default options, and records a row on its map."""
    record = Record(out)
    record.note(f"The mean TF-IDF cosine of each dot with its {_NEAREST} nearest dots.")
    record.table("Nearness", [_measured(export) for export in exports])


def _measured(export: str) -> Row:
    """Returns the row of one input, judged by the TF-IDF of scikit-learn and not by ours."""
    result = fuzzyjax.fit(export, "auto")
    if not result.graph.has_text:
        raise fuzzyjax.InputError(f"{export} has no titles or abstracts to judge nearness by")
    drawn = article_map(result)
    start = time.process_time()
    article_map(result)  # Again, without the imports and the labels.
    seconds = time.process_time() - start
    fields = (texts(result.graph, drawn.rows, name) for name in ("title", "abstract"))
    words = TfidfVectorizer(stop_words="english").fit_transform(
        map(" ".join, zip(*fields, strict=True))
    )
    start = time.process_time()
    peer = TSNE(metric="cosine", init="random", random_state=0).fit_transform(words)
    peer_seconds = time.process_time() - start
    ours, theirs = (_likeness(csr_array(words), x) for x in (drawn.positions, peer))
    return {
        "input": Path(export).name,
        "dots": len(drawn.rows),
        "clusters": result.num_clusters,
        "likeness": ours,
        "of t-SNE's": ours / theirs,
        "same cluster": (drawn.own[_nearest(drawn.positions)] == drawn.own).mean(),
        "in t-SNE": (drawn.own[_nearest(peer)] == drawn.own).mean(),
        "time of t-SNE's": seconds / peer_seconds,
    }


def _nearest(points: np.ndarray) -> np.ndarray:
    """Returns `_NEAREST` x points: each point's nearest others."""
    return KDTree(points).query(points, _NEAREST + 1)[1].T[1:]


def _likeness(words: csr_array, points: np.ndarray) -> float:
    return float(np.mean([(words * words[others]).sum(axis=1) for others in _nearest(points)]))
