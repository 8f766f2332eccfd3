import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from sklearn.neighbors import kneighbors_graph

from fuzzyjax.data.similarity import combining, text_neighbours, text_vectors
from fuzzyjax.data.similarity.text_vectors import Source
from fuzzyjax.errors import InputError
from fuzzyjax.graph.csr import Csr

N = 45
TOPICS = np.arange(N) % 3


def csr(matrix):
    return Csr.from_scipy(scipy.sparse.csr_array(matrix.astype(np.float32)))


def titles(size, seed=0):
    """Three topics that have no word in common."""
    words = np.random.default_rng(seed).integers(40, size=(size, 12))
    return [" ".join(f"t{i % 3}w{word}" for word in row) for i, row in enumerate(words)]


def corpus(density=0.06, outside=70):
    references = np.random.default_rng(0).random((N, N + outside)) < density
    citations = (references[:, :N] | references[:, :N].T) & ~np.eye(N, dtype=bool)
    articles = pd.DataFrame({"title": titles(N)}, index=[f"id{i}" for i in range(N)])
    return articles, csr(citations), csr(references)


def dense(kind, *arguments, **options):
    links, factor, _ = combining.combine(kind, *arguments, **options)
    matrix = links.rows(0, N).toarray().astype(np.float64)
    assert not matrix.diagonal().any()
    if factor is not None:
        matrix += (factor.rows(0, N) @ factor.rows(0, N).T).toarray()
    np.fill_diagonal(matrix, 0)
    return matrix


def test_parse():
    assert combining.parse(" Citation + 0.5*text+co-citation*2") == {
        "citation": 1,
        "text": 0.5,
        "cocitation": 2,
    }
    assert combining.needs_references("text+coupling")
    assert not combining.needs_references("citation+text")


@pytest.mark.parametrize(
    "kind", ["", "cite", "text+", "text+text", "0*text", "-1*text", "nan*text", "2*text*2"]
)
def test_bad_kinds(kind):
    with pytest.raises(InputError, match="--similarity="):
        combining.parse(kind)


@pytest.mark.parametrize("kind", ["coupling", "cocitation"])
def test_fractional_counting_against_sets(kind):
    articles, citations, references = corpus()
    cites = references.rows(0, N).toarray() * (1 - np.eye(N, references.num_columns))
    cites = cites if kind == "coupling" else cites[:, :N].T
    sharers = cites.sum(axis=0)
    sets = [{k for k in np.flatnonzero(row) if sharers[k] > 1} for row in cites]
    expected = np.zeros((N, N))
    for i, j in np.ndindex(N, N):
        for k in sets[i] & sets[j] if i != j else ():
            expected[i, j] += 1 / (sharers[k] - 1) / np.sqrt(len(sets[i]) * len(sets[j]))
    found = dense(kind, articles, citations, references)
    np.testing.assert_allclose(found / found.sum(), expected / expected.sum(), rtol=1e-5)
    links, factor, _ = combining.combine(kind, articles, citations, references)
    assert (links.num_entries, factor.num_columns) == (0, np.sum(sharers > 1))


def test_a_sum_gives_each_part_its_share_of_the_weight():
    weights = {"citation": 1, "coupling": 2, "cocitation": 0.25, "text": 0.5 / 2}
    kind = "citation+2*coupling+0.25*cocitation+0.5*text"
    parts = {name: dense(name, *corpus()) for name in weights}
    expected = sum(weights[name] * part / part.sum() for name, part in parts.items())
    found = dense(kind, *corpus())
    np.testing.assert_allclose(found / found.sum(), expected / expected.sum(), rtol=1e-5)
    assert combining.combine(kind, *corpus())[2] == kind


def test_the_default_suits_the_input():
    articles, citations, references = corpus()
    assert combining.combine(None, articles, citations, references)[2] == "citation+coupling"
    assert combining.combine(None, articles, citations, None)[0] is citations
    assert combining.combine(None, *corpus(outside=0))[2] == "citation"
    assert combining.combine(None, *corpus(density=0.3))[2] == "citation"


def test_cited_journals_link_only_the_articles_that_share_no_reference():
    articles, citations, references = corpus(density=0.012)
    before = dense("coupling", articles, citations, references)
    alone = ~before.any(axis=1)
    articles["cited_journals"] = [f"journal{topic}; own{i}" for i, topic in enumerate(TOPICS)]
    hopeless = np.flatnonzero(alone)[0]
    articles.iloc[hopeless, 1] = None
    with pytest.warns(UserWarning, match=f"{alone.sum() - 1} articles share no reference"):
        added = dense("coupling", articles, citations, references) - before
    np.testing.assert_array_equal(added, added.T)
    assert not added[np.ix_(~alone, ~alone)].any() and not added[TOPICS[:, None] != TOPICS].any()
    np.testing.assert_allclose(added[alone].sum(axis=1), [0] + [1] * (alone.sum() - 1), rtol=1e-6)


def test_an_input_without_references():
    empty = corpus(density=0)
    assert combining.combine(None, *empty)[2] == "citation"
    with pytest.raises(InputError, match=r"Export them.*--similarity=text"):
        combining.combine("citation+coupling", *empty, how_to_export="Export them.")
    with pytest.warns(UserWarning, match="without citation"):
        assert combining.combine("citation+text", *empty)[2] == "text"


def test_parts_that_the_input_cannot_give():
    articles, citations, _ = corpus()
    with pytest.raises(InputError, match="without a direction"):
        combining.combine("coupling", articles, citations, None)
    with pytest.raises(InputError, match="--metadata"):
        combining.combine("text", articles[[]], citations, None)
    with pytest.raises(InputError, match="does not use text"):
        combining.combine("citation", articles, citations, None, Source("any"))


def test_excluded_articles_and_those_without_text_get_no_links():
    articles, citations, references = corpus()
    articles["excluded"] = ["language", *[None] * (N - 1)]
    articles.loc["id1", "title"] = None
    assert not dense("coupling+cocitation+text", articles, citations, references)[0].any()
    linked = dense("text", articles, citations, references).any(axis=1)
    assert np.flatnonzero(~linked).tolist() == [0, 1]


def test_text_links_stay_within_topics_whatever_the_order():
    articles, citations, _ = corpus()
    articles.iloc[::3, 0] = "all these titles tie"
    matrix = dense("text", articles, citations, None)
    assert not matrix[TOPICS[:, None] != TOPICS].any()
    order = np.random.default_rng(1).permutation(N)
    shuffled = dense("text", articles.iloc[order], citations, None)
    np.testing.assert_allclose(shuffled, matrix[np.ix_(order, order)], rtol=1e-6)


def test_tfidf_neighbours_against_a_dense_svd(monkeypatch):
    monkeypatch.setattr(text_neighbours, "_TOPICS", 3)
    rng = np.random.default_rng(0)
    words = text_vectors.unit(rng.random((N, 12)) * (rng.random((N, 12)) < 0.4))
    topics = text_vectors.unit(words @ np.linalg.svd(words)[2][:3].T)
    cosines = (words @ words.T + (topics @ topics.T).clip(0)) / 2 * (words @ words.T > 0)
    np.fill_diagonal(cosines, 0)
    cosines[cosines < np.sort(cosines)[:, [-10]]] = 0
    found = text_neighbours.graph(scipy.sparse.csr_array(words), np.arange(N), N)
    np.testing.assert_allclose(found.toarray(), np.maximum(cosines, cosines.T), atol=1e-4)


def test_own_vectors_against_scikit_learn(monkeypatch):
    monkeypatch.setattr(text_neighbours, "_BLOCK_ENTRIES", 7 * N)
    vectors = np.random.default_rng(0).random((N, 5))
    distances = kneighbors_graph(vectors, 10, mode="distance", metric="cosine").toarray()
    expected = np.where(distances > 0, 1 - distances, 0)
    expected = np.maximum(expected, expected.T)
    found = dense("text", *corpus(), source=Source(vectors=vectors * 1e30))
    np.testing.assert_allclose(found / found.sum(), expected / expected.sum(), rtol=1e-5)


@pytest.mark.parametrize(
    ("vectors", "message"),
    [(np.ones((3, 2)), "one row for each"), (np.full((N, 2), np.nan), "id0")],
)
def test_bad_vectors(vectors, message):
    with pytest.raises(InputError, match=message):
        combining.combine("text", *corpus(), Source(vectors=vectors))


@pytest.mark.parametrize("layout", [np.asarray, scipy.sparse.csr_array])
def test_the_index_finds_the_exact_neighbours_every_time(layout):
    points = np.random.default_rng(0).standard_normal((700, 16)).astype(np.float32)
    vectors = layout(points / np.linalg.norm(points, axis=1, keepdims=True))
    exact, _ = text_neighbours.exact(vectors, 10)
    found, _ = text_neighbours.approximate(vectors, 10)
    assert np.mean([np.isin(a, b) for a, b in zip(exact, found, strict=True)]) > 0.97
    np.testing.assert_array_equal(found, text_neighbours.approximate(vectors, 10)[0])


@pytest.mark.parametrize(
    ("first", "second", "alike"),
    [
        ("Studies", "a study", True),
        ("Réseaux", "reseaux", True),
        ("神经网络", "网络分析", True),
        ("On the <i>one</i> hand, 2020", "On the <i>other</i> foot, 2020", False),
        ("Cats. (C) 2015 Some Publisher", "Dogs. (C) 2016 Some Publisher", False),
    ],
)
def test_what_counts_as_a_shared_word(first, second, alike):
    articles = pd.DataFrame({"abstract": [first, second]})
    _, vectors = text_vectors.make(articles, np.ones(2, bool), Source())
    assert ((vectors @ vectors.T)[0, 1] > 0) == alike
