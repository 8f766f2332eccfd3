import sys
import types

import networkx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import fuzzyjax
from fuzzyjax.data.pipeline import similarity
from fuzzyjax.data.similarity import hybrid, nearest, text_model
from fuzzyjax.data.similarity.real_links import real_links
from fuzzyjax.graph.csr import Csr
from fuzzyjax.graph.hybrid import Smoothing, unit_rows


def _dense_smoothing(links, leaning):
    walk = (links + np.eye(len(links))) / (links.sum(1, keepdims=True) + 1)
    matrix = np.eye(len(links))
    for _ in range(6):
        matrix = np.diag(1 - leaning) + leaning[:, None] * walk @ matrix
    return matrix


def test_smoothing_its_transpose_and_the_axes_against_dense_matrices(graph):
    links, leaning = graph.hybrid.real_links.rows(0, 240), graph.hybrid.leaning
    dense, smooth = _dense_smoothing(links.toarray(), leaning), Smoothing(links, leaning)
    np.testing.assert_allclose(smooth(np.eye(240)), dense, atol=1e-6)
    np.testing.assert_allclose(smooth.transposed(np.eye(240)), dense.T, atol=1e-6)
    words = hybrid.shared_terms(graph.hybrid.terms.vectors)
    top = np.linalg.svd(dense @ words.toarray())[2][:4]
    found = hybrid._main_axes(words, smooth)[:, :4]
    np.testing.assert_allclose(np.linalg.svd(top @ found)[1], 1, atol=1e-3)


def test_the_graph_is_the_nearest_neighbours_plus_the_real_links(graph):
    cosines = graph.hybrid.vectors.astype(float) @ graph.hybrid.vectors.T - 2 * np.eye(240)
    near = np.where(cosines >= np.sort(cosines)[:, [-15]], cosines, 0)
    links = graph.hybrid.real_links.rows(0, 240).toarray()
    scales = graph.hybrid.leaning / np.sqrt(links.sum(1) + 1)
    expected = np.maximum(near, near.T) + 10 * np.outer(scales, scales) * links
    found = graph.links.rows(0, 240).toarray()
    np.testing.assert_allclose(found, expected, atol=1e-5)
    assert (found == found.T).all()


def test_cells_find_most_of_the_true_neighbours(monkeypatch):
    monkeypatch.setattr(nearest, "_COMPARED", 400)
    points = unit_rows(np.random.default_rng(0).standard_normal((3000, 8), np.float32))
    exact = np.argsort(2 * np.eye(3000) - points @ points.T)[:, :5]
    found, cosines = nearest.nearest(points, 5)
    assert (found[:, :, None] == exact[:, None]).any(axis=2).mean() > 0.97
    np.testing.assert_allclose(cosines, np.einsum("id,ikd->ik", points, points[found]), atol=1e-5)


def test_coupling_adds_each_articles_strongest_pairs():
    factor = scipy.sparse.random_array((40, 30), density=0.2, format="csr", rng=0, dtype="f")
    none = Csr.from_scipy(scipy.sparse.csr_array((40, 40)))
    pairs = (factor @ factor.T).toarray() * (1 - np.eye(40))
    pairs[pairs < np.sort(pairs)[:, [-10]]] = 0
    pairs = np.minimum(3 * pairs / np.median(pairs.sum(1)), 1)
    found = real_links(none, factor).toarray()
    np.testing.assert_allclose(found, np.maximum(pairs, pairs.T), atol=1e-5)


def test_where_it_is_the_default(search, monkeypatch):
    edges, articles = search(60)

    def chosen(table, **options):
        return fuzzyjax.load(edges, metadata=table, **options).similarity

    assert chosen(articles) == "hybrid"
    assert chosen(articles[:20]) == "citation"
    assert chosen(articles[:20], similarity="hybrid") == "hybrid"
    assert chosen(articles, cleaning="wos", require="any", drop_leaves=False) == "citation"
    with pytest.raises(fuzzyjax.InputError, match="needs titles, abstracts or keywords"):
        chosen(None, similarity="hybrid")
    with pytest.raises(fuzzyjax.InputError, match="hybrid alone"):
        chosen(articles, similarity="hybrid+text")
    monkeypatch.setattr(similarity, "MAX_DEFAULT_HYBRID", 50)
    with pytest.warns(fuzzyjax.ClusteringWarning, match="Past 50 articles.*--similarity=hybrid"):
        assert chosen(articles) == "citation"


def test_numbers_and_the_names_of_a_networks_nodes_are_no_text():
    ring = networkx.cycle_graph(30)
    edges = networkx.to_pandas_edgelist(ring)
    numbered = pd.DataFrame({"id": range(30), "title": [f"Paper {k}" for k in range(30)]})
    assert fuzzyjax.load(edges, metadata=numbered).similarity == "citation"
    names = {k: f"Station {'ab'[k % 2] * 3}" for k in ring}
    networkx.set_node_attributes(ring, names, "title")
    graph = fuzzyjax.load(ring)
    assert "title" in graph.articles and graph.similarity == "citation"
    assert (
        fuzzyjax.load(edges, metadata=numbered.assign(title=names.values())).similarity == "hybrid"
    )


def test_a_title_without_a_shared_word_goes_with_its_kin(search):
    edges, articles = search()
    articles["journal"] = [f"Journal {row % 4}" for row in range(240)]
    articles.loc[[0, 5], "abstract"], articles.loc[5, "journal"] = ["Solitary", "Unique"], "Lone"
    vectors = fuzzyjax.load(edges, metadata=articles).hybrid.vectors
    assert np.argmax([vectors[0] @ vectors[k + 8 :: 4].mean(0) for k in range(4)]) == 0
    assert not vectors[5].any()


@pytest.mark.filterwarnings("ignore::fuzzyjax.ClusteringWarning")
@pytest.mark.parametrize("titles", [["deep sea coral"] * 9, ["deep sea coral", "deep sea fish"]])
def test_texts_that_are_all_alike_are_linked(titles):
    graph = fuzzyjax.load(
        pd.DataFrame({"id": [f"a{k}" for k in range(len(titles))], "title": titles})
    )
    assert graph.similarity == "hybrid" and np.diff(graph.links.offsets).all()


def test_own_vectors_take_the_place_of_the_words(search):
    edges, articles = search()
    halves = np.eye(2)[np.arange(240) % 2] + np.random.default_rng(0).random((240, 2)) / 10
    graph = fuzzyjax.load(edges, metadata=articles[["id", "doi"]], vectors=halves)
    assert graph.similarity == "hybrid" and graph.account["text_vectors"] == "given by us"
    assert ((graph.hybrid.own @ graph.hybrid.own[0] > 0) == (np.arange(240) % 2 == 0)).all()


class _Encoder:
    """A model of 5 tokens whose GPU fails, as PyTorch's does on one that it has dropped."""

    prompts, default_prompt_name, max_seq_length = types.MappingProxyType({}), None, 5

    def __init__(self, name, device):
        self.device = device

    def to(self, device):
        self.device = device
        return self

    def tokenizer(self, texts, **_):
        return {"input_ids": [text.split() for text in texts]}

    def encode(self, texts, prompt, **_):
        if self.device != "cpu":
            raise RuntimeError("CUDA error: no kernel image is available\nmore")
        return np.array([[len(prompt + text)] for text in texts])


def test_a_model_gets_its_cards_prompt_and_falls_back_to_the_cpu(tmp_path, monkeypatch):
    (tmp_path / "README.md").write_text('Use "query: " prefix for clustering.')
    module = types.SimpleNamespace(SentenceTransformer=_Encoder)
    monkeypatch.setitem(sys.modules, "sentence_transformers", module)
    monkeypatch.setattr(text_model, "_best_device", lambda: "cuda")
    said = []
    vectors, note = text_model.embed(["a", "a b c d e"], str(tmp_path), said.append)
    assert vectors.tolist() == [[8], [16]] and "on the CPU" in said[0]
    assert "first 5 tokens" in note and "'query: '" in note and "50%" in note
    monkeypatch.setitem(sys.modules, "sentence_transformers", None)
    with pytest.raises(fuzzyjax.InputError, match=r"\[embeddings\]"):
        text_model.embed(["a"], "some/model", said.append)
