"""Places articles in the plane: each cluster is a disc, and shared articles lie between discs."""

from typing import NamedTuple

import numpy as np
import scipy.linalg
import scipy.sparse
import scipy.spatial

from fuzzyjax.analysis.clustering import Clustering
from fuzzyjax.analysis.lookup import connections
from fuzzyjax.analysis.overview import Overview, overview, sample, stretch
from fuzzyjax.graph.csr import Csr
from fuzzyjax.graph.graph import Graph
from fuzzyjax.report import colours

MAX_ARTICLES = 6_000

_MAX_LINKS = 30_000
_MAX_ROW_ENTRIES = 6_000
# The room that an article takes, and the least gap between two discs, as ratios to its radius.
_ROOM, _GAP = 1.45, 1.2


class ArticleMap(NamedTuple):
    """The articles that are drawn, M of them. Lengths are in radii of a typical article.

    Attributes:
      rows: Their rows in the graph, ascending.
      positions: M x 2.
      radii: Grow with the number of connections.
      colours: M x 3.
      anchors: C x 2, where each cluster's label goes.
      links: M x M, upper triangle: the strongest similarities among them.
    """

    rows: np.ndarray
    positions: np.ndarray
    radii: np.ndarray
    colours: np.ndarray
    anchors: np.ndarray
    links: scipy.sparse.coo_array


def article_map(result: Clustering) -> ArticleMap:
    """Lays out the placed articles or, past `MAX_ARTICLES`, a sample and those the report names."""
    view = overview(result)
    named = np.concatenate([view.bridges, *(cluster.central for cluster in view.clusters)])
    rows = sample(view.strongest, MAX_ARTICLES)
    if len(rows) < result.placed.sum():
        rows = np.union1d(named, sample(view.strongest, MAX_ARTICLES - len(named)))
    x = stretch(result.memberships[rows], view.gain)
    counts = connections(result.graph, rows) + 1
    radii = (counts / (np.median(counts) if len(rows) else 1)).clip(0.25, 40) ** 0.3
    own = view.strongest[rows]
    discs = _ROOM * np.sqrt(np.bincount(own, radii**2, result.num_clusters))
    centres = _centres(view, discs)
    links = _links(result.graph, rows)
    positions = _start(x, own, radii, centres, discs, links)
    positions = _separate(positions, 1.12 * radii, searches=12, pushes=4)
    anchors = _anchors(positions, x, discs)
    return ArticleMap(rows, positions, radii, colours.blend(x), anchors, links)


def _centres(view: Overview, discs: np.ndarray) -> np.ndarray:
    """Discs that do not touch, and are the closer the more their clusters overlap."""
    affinity = (view.overlap + view.overlap.T) * (1 - np.eye(len(discs)))
    affinity = (affinity / (affinity.max() or 1)) ** 1.5 + 0.02 / len(discs)
    # The layout starts from the Laplacian's two smoothest directions.
    degrees = np.diag(affinity.sum(axis=1))
    vectors = scipy.linalg.eigh(degrees - affinity, degrees)[1][:, 1:3]
    centres = np.random.default_rng(0).normal(0, 0.05, (len(discs), 2))
    centres[:, : vectors.shape[1]] += vectors / vectors.std(axis=0)
    centres *= (2 * np.linalg.norm(discs) + 1) / np.linalg.norm(centres, axis=1, keepdims=True)
    room = _GAP * discs + 0.25 * discs.mean() + 1
    walk = affinity / affinity.sum(axis=1, keepdims=True)
    # Small and isolated clusters close in last, so they end at the rim and under nobody's bridges.
    ties = (affinity.sum(axis=1) * (discs + 1))[:, None]
    pace = 0.25 + 0.75 * ties / ties.max()
    for pull in np.geomspace(0.2, 0.02, 120):
        centres += pull * pace * (walk @ centres - centres - (0.2, 0.6) * centres)
        centres = _separate(centres - centres.mean(axis=0), room, searches=1, pushes=2)
    return _landscape(_separate(centres, room, searches=10, pushes=5))


def _landscape(points: np.ndarray) -> np.ndarray:
    """Turns the long axis across the page, and stretches it to 1.6 times the other at least."""
    _, (long, short), axes = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)
    return points @ axes.T * (max(1.6 * short / long, 1), 1)


def _anchors(positions: np.ndarray, x: np.ndarray, discs: np.ndarray) -> np.ndarray:
    """The middle of each cluster's strong members, or above them if a label would hide them."""
    weights = (x / x.max(axis=0, initial=1e-9)) ** 8
    middles = weights.T @ positions / (weights.sum(axis=0)[:, None] + 1e-9)
    height = np.ptp(positions[:, 1]) if len(positions) else 0
    lift = np.where(discs < 0.06 * height, discs + 0.015 * height, 0)
    return middles + np.outer(lift, (0, 1))


def _start(
    x: np.ndarray,
    own: np.ndarray,
    radii: np.ndarray,
    centres: np.ndarray,
    discs: np.ndarray,
    links: scipy.sparse.coo_array,
) -> np.ndarray:
    """The mean of the centres by membership, plus a spot in the disc near linked articles."""
    weights = x**1.5 / (x**1.5).sum(axis=1, keepdims=True)
    positions = weights @ centres
    walk = scipy.sparse.csr_array((links + links.T).sign() + scipy.sparse.eye_array(len(x)))
    lean = (positions - centres[own]) / (discs[own, None] + 1)
    spots = np.random.default_rng(0).normal(0, 0.3, (len(x), 2))
    same = walk.tocoo()
    same.data *= own[same.row] == own[same.col]
    for _ in range(12):
        spots = same @ spots / same.sum(axis=1)[:, None]
    spots += 2 * lean
    for cluster in np.unique(own):
        members = own == cluster
        positions[members] += (
            discs[cluster]
            * weights[members, cluster, None] ** 2
            * _fill_disc(spots[members], radii[members] ** 2)
        )
    return positions


def _fill_disc(points: np.ndarray, areas: np.ndarray) -> np.ndarray:
    """Spreads points evenly over the unit disc, keeping their order in angle and in distance."""
    points = points - np.median(points, axis=0)
    angles = np.arctan2(points[:, 1], points[:, 0])
    around = np.argsort(angles, kind="stable")
    angles[around] = np.linspace(-np.pi, np.pi, len(points), endpoint=False)
    distances = np.linalg.norm(points, axis=1)
    for wedge in np.array_split(around, int(np.sqrt(len(points)) / 2) + 1):
        outward = wedge[np.argsort(distances[wedge], kind="stable")]
        distances[outward] = np.sqrt(
            (areas[outward].cumsum() - areas[outward] / 2) / areas[wedge].sum()
        )
    return distances[:, None] * np.c_[np.cos(angles), np.sin(angles)]


def _separate(positions: np.ndarray, radii: np.ndarray, searches: int, pushes: int) -> np.ndarray:
    """Pushes overlapping circles apart, some times for each search of neighbours."""
    if len(positions) < 2:
        return positions
    for _ in range(searches):
        near = scipy.spatial.KDTree(positions).query(positions, min(len(positions), 10))[1].T
        reach, share = radii + radii[near], radii[near] ** 2 / (radii**2 + radii[near] ** 2)
        points = positions @ (1, 1j)
        for _ in range(pushes):
            away = points - points[near]
            gaps = np.abs(away)
            points += (away * (share * np.maximum(reach - gaps, 0) / (gaps + 1e-9))).sum(axis=0)
        positions = np.c_[points.real, points.imag]
    return positions


def _links(graph: Graph, rows: np.ndarray) -> scipy.sparse.coo_array:
    """The similarity among `rows`, cut to its strongest entries."""
    among = _read_rows(graph.links, rows)[:, rows]
    pieces = [scipy.sparse.triu(among, 1, format="coo")]
    if graph.factor is not None:
        factor = _read_rows(graph.factor, rows)
        transposed = factor.T.tocsr()
        pieces = []
        for start in range(0, max(len(rows), 1), 500):
            block = (among[start : start + 500] + factor[start : start + 500] @ transposed).tocoo()
            block = scipy.sparse.coo_array(
                (block.data, (block.row + start, block.col)), among.shape
            )
            pieces.append(_strongest(scipy.sparse.triu(block, 1, format="coo"), _MAX_LINKS))
    return _strongest(sum(pieces[1:], pieces[0]).tocoo(), min(_MAX_LINKS, 10 * len(rows)))


def _read_rows(matrix: Csr, rows: np.ndarray) -> scipy.sparse.csr_array:
    """Touches only the entries of `rows`, and of a huge row only the first."""
    starts = matrix.offsets[rows]
    lengths = np.minimum(matrix.offsets[rows + 1] - starts, _MAX_ROW_ENTRIES)
    offsets = np.r_[0, lengths.cumsum()]
    entries = np.repeat(starts - offsets[:-1], lengths) + np.arange(offsets[-1])
    values = np.ones(len(entries), np.float32) if matrix.values is None else matrix.values[entries]
    shape = (len(rows), matrix.num_columns)
    return scipy.sparse.csr_array((values, matrix.indices[entries], offsets), shape=shape)


def _strongest(links: scipy.sparse.coo_array, count: int) -> scipy.sparse.coo_array:
    if links.nnz <= count:
        return links
    shuffled = np.random.default_rng(0).permutation(links.nnz)
    kept = np.sort(shuffled[np.argpartition(-links.data[shuffled], count)[:count]])
    return scipy.sparse.coo_array(
        (links.data[kept], (links.row[kept], links.col[kept])), links.shape
    )
