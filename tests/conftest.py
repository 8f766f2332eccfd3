import gc

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from scipy.sparse.csgraph import connected_components

from fuzzyjax.analysis.clustering import Level
from fuzzyjax.graph.csr import Csr
from fuzzyjax.graph.graph import Graph
from fuzzyjax.result import Result
from fuzzyjax.status import Status

# Tracing makes many objects, and each full collection walks every imported library.
gc.set_threshold(100_000, 20, 100)

TOPICS = ["coral reef", "black hole", "protein folding"]
FILLERS = ["analysis", "survey", "theory", "model", "data", "growth", "origin"]
HOSTILE = [
    "<img src=x onerror=alert(1)>",
    "</script><script>alert(2)</script>",
    "=1+1",
    "<!--<script>",
    "{{ 7 * 7 }} {id} $\\frac$",
    "\"' &amp; é 中文",
]


def _graph(links, ids=None, factor=None, **columns):
    links = scipy.sparse.csr_array(links, dtype=np.float32)
    index = pd.RangeIndex(links.shape[0]) if ids is None else pd.Index(ids)
    return Graph(
        articles=pd.DataFrame(columns, index=index.rename("id")),
        links=Csr.from_scipy(links),
        factor=None if factor is None else Csr.from_scipy(scipy.sparse.csr_array(factor)),
        components=connected_components(links)[1],
        num_edges=links.nnz // 2,
        similarity="citation",
        account={"records read": links.shape[0]},
    )


def _result(graph, x, unplaced=(), **fields):
    reasons = ["no links" if row in unplaced else None for row in range(graph.num_nodes)]
    defaults = {
        "loss": 1.5,
        "history": np.array([4.0, 2.0, 1.5]),
        "iterations": 2,
        "status": Status.CONVERGED,
        "seconds": 0.25,
        "options": {"model": "walk", "seed": 0},
        "scores": {},
        "warnings": (),
    }
    x = x if scipy.sparse.issparse(x) else np.array(x, float)
    return Result(graph, x, pd.Categorical(reasons), **defaults | fields)


def _fields(ids=None, titles=None, **fields):
    """Three cliques of 12. Row 36 has 12 links into the first two, row 37 has 2, row 38 none."""
    links = np.zeros((39, 39))
    links[:36, :36] = np.kron(np.eye(3), np.ones((12, 12))) - np.eye(36)
    links[36, 6:18] = links[37, [0, 23]] = 1
    x = [*np.repeat(np.eye(3), 12, axis=0), [0.55, 0.45, 0], [0.5, 0.5, 0], [0, 0, 1]]
    usual = [f"The {FILLERS[i % 7]} of a {TOPICS[i // 12]}" for i in range(36)]
    usual += ["Café between fields", "Barely linked", "Alone"]
    graph = _graph(
        np.maximum(links, links.T),
        ids=[(ids or {}).get(i, f"W{i:02}") for i in range(39)],
        title=[(titles or {}).get(i, title) for i, title in enumerate(usual)],
        year=pd.array([*(2000 + i % 4 for i in range(37)), None, 1950], "Int64"),
    )
    return _result(graph, x, unplaced=[38], **fields)


def _nested():
    """Two fields of two topics of ten articles each, in sparse float32.

    Row 40 is shared by topics 1 and 3; row 41 is strongest in topic 3 but in field 1; row 42 was
    placed by its text; and row 43 is unplaced.
    """
    links = np.zeros((44, 44))
    links[:40, :40] = np.kron(np.eye(4), np.ones((10, 10))) - np.eye(40)
    links[40, [0, 1, 20, 21]] = links[41, [2, 12, 22]] = links[42, 43] = 1
    x = [*np.repeat(np.eye(4), 10, axis=0), [0.6, 0, 0.4, 0], [0.3, 0.3, 0.4, 0], [0, 0.5, 0, 0.5]]
    topics = ["Ocean: coral reef", "Ocean: tides", "Galaxy: black hole", "Galaxy: dark matter"]
    graph = _graph(
        np.maximum(links, links.T),
        ids=[f"W{i:02}" for i in range(44)],
        title=[*np.repeat(topics, 10).tolist(), "Between", "Spread", "By text", "Alone"],
        year=[2000 + i % 4 for i in range(44)],
        doi=[f"10.1000/w{i}" for i in range(43)] + [None],
        journal=["Sea Letters"] * 20 + ["Sky Letters"] * 20 + ["Everything"] * 4,
        authors=[f"Author {i // 10}; Author 9" for i in range(44)],
        countries=["Chile"] * 10 + ["Chile; Japan"] * 20 + [None] * 14,
        cited_by=pd.array([*range(43), None], "Int64"),
    )
    hierarchy = (
        Level(None, np.array([0.9, 0.8]), np.zeros(2, bool)),
        Level(np.array([0, 0, 1, 1]), np.array([0.95, 0.7, 0.3, 0.9]), np.arange(4) == 3),
    )
    return _result(
        graph,
        scipy.sparse.csr_array(np.array([*x, [0] * 4], np.float32)),
        unplaced=[43],
        hierarchy=hierarchy,
        candidates=np.tile(np.arange(4, dtype=np.int16), (44, 1)),
        placed_by_text=np.arange(44) == 42,
    )


@pytest.fixture
def without_refits(monkeypatch):
    """Fits take the cheaper estimate of stability, for tests that make many and read none."""
    monkeypatch.setattr("fuzzyjax.fitting.stability.is_affordable", lambda _: False)


@pytest.fixture
def small_map(monkeypatch):
    """Saving draws only a sample of the articles, for tests that save the demo and read no map."""
    monkeypatch.setattr("fuzzyjax.report.article_map.MAX_ARTICLES", 300)


@pytest.fixture(scope="session")
def nested():
    return _nested()


@pytest.fixture(scope="session")
def make_graph():
    return _graph


@pytest.fixture(scope="session")
def make_result():
    return _result


@pytest.fixture(scope="session")
def make_fields():
    return _fields


@pytest.fixture(scope="session")
def fields():
    return _fields()


@pytest.fixture(scope="session")
def hostile():
    """Rows 0 to 5 and the bridge have hostile ids and titles, and so has all the other text."""
    texts = dict(enumerate(HOSTILE))
    result = _fields(
        ids=texts,
        titles=texts | {36: HOSTILE[0] + HOSTILE[1]},
        options={HOSTILE[0]: HOSTILE[1]},
        warnings=(HOSTILE[0],),
    )
    result.graph.articles["authors"] = HOSTILE[0]
    result.graph.articles["doi"] = '10.1000/"><img/src=x>#?'
    result.graph.account["warnings"] = [HOSTILE[1]]
    return result


@pytest.fixture(scope="session")
def large():
    """900 articles in a ring, in clusters of 600, 297 and 3. Row 500 is also linked to 700-799."""
    rows = np.arange(900)
    links = np.zeros((900, 900))
    links[rows, (rows + 1) % 900] = links[500, 700:800] = 1
    x = np.eye(3)[np.searchsorted([600, 897], rows, "right")]
    x[500] = [0.5, 0.5, 0]
    return _result(_graph(np.maximum(links, links.T)), x)
