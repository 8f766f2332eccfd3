"""Why each article on the map has its memberships, in the compact form that the page holds."""

from typing import Any

import numpy as np

from fuzzyjax.analysis import explaining
from fuzzyjax.analysis.clustering import Clustering, memberships_of
from fuzzyjax.analysis.lookup import shorten
from fuzzyjax.report.page_articles import SHOWN_MEMBERSHIPS

# Past any of these, finding the reasons would take longer than the rest of the page: the articles
# of the graph, the memberships on the map, and the pairs that its articles' references make.
MAX_ARTICLES, _MAX_MEMBERSHIPS, _MAX_COUPLED_PAIRS = 200_000, 150_000, 20_000_000

_LEAST_SHARE = 0.005
_TERMS_LENGTH = 120

Reasons = list[list[explaining.Reason]]


def map_reasons(result: Clustering, rows: np.ndarray) -> Reasons:
    """Returns the reasons that the page shows for each of `rows`, or none if they cost too much."""
    if not len(rows) or not _is_affordable(result, rows):
        return []
    return [
        [
            x
            for n, x in enumerate(found[:SHOWN_MEMBERSHIPS])
            if not n or x.membership >= _LEAST_SHARE
        ]
        for found in explaining.reasons(result, rows)
    ]


def named_rows(reasons: Reasons) -> np.ndarray:
    """Returns the rows of the articles that the reasons name, with repeats."""
    return np.array([x.row for found in reasons for one in found for x in one.neighbours], int)


def compact(reasons: Reasons, listed: np.ndarray, most: int) -> list[list[Any]]:
    """Returns, for each article, a list of [cluster, terms, [article, relation, article, ...]].

    Those articles are places in `listed`, and others are left out. Only each article's `most`
    strongest memberships are kept.
    """
    places = dict(zip(listed.tolist(), range(len(listed)), strict=True))
    codes = {relation: code for code, relation in enumerate(explaining.RELATIONS)}

    def entry(reason: explaining.Reason) -> list[Any]:
        known = [x for x in reason.neighbours if x.row in places]
        links = [item for x in known for item in (places[x.row], codes[x.relation])]
        return [reason.cluster, shorten(", ".join(reason.terms), _TERMS_LENGTH), links]

    return [[entry(reason) for reason in found[:most]] for found in reasons]


def _is_affordable(result: Clustering, rows: np.ndarray) -> bool:
    graph = result.graph
    if graph.num_nodes > MAX_ARTICLES or memberships_of(result, rows).nnz > _MAX_MEMBERSHIPS:
        return False
    if graph.factor is None:
        return True
    users = np.bincount(graph.factor.indices)
    return users[graph.factor.taken(rows).indices].sum() <= _MAX_COUPLED_PAIRS
