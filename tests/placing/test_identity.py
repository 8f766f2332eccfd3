"""The articles of an earlier result, found again in a new input."""

import numpy as np
import pandas as pd
import pytest

from fuzzyjax.data.load import load
from fuzzyjax.errors import InputError
from fuzzyjax.placing import identity
from tests.data.readers.exports import EXPORTS, PUBMED

RING = [(k, (k + step) % 60) for k in range(60) for step in (1, 2)]
SHUFFLED = np.random.default_rng(0).permutation(60)


@pytest.fixture
def graph_of(tmp_path):
    def call(*texts):
        paths = [tmp_path / f"{k}.txt" for k in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text, encoding="utf-8")
        return load(paths, similarity="citation")

    return call


def pajek(numbers, labelled=True):
    vertices = "".join(f'{n + 1} "art {k}"\n' for k, n in enumerate(numbers)) * labelled
    edges = "".join(f"{numbers[a] + 1} {numbers[b] + 1}\n" for a, b in RING)
    return f"*Vertices 60\n{vertices}*Edges\n{edges}"


def test_renumbered_vertices_are_matched_by_label(graph_of):
    rows, notes = identity.match(graph_of(pajek(range(60))), graph_of(pajek(SHUFFLED)))
    np.testing.assert_array_equal(rows[SHUFFLED], np.arange(60))
    assert "name other articles" in notes[0]


def test_renumbered_vertices_without_labels_are_refused(graph_of):
    earlier = graph_of(pajek(range(60), labelled=False))
    np.testing.assert_array_equal(identity.match(earlier, earlier).rows, np.arange(60))
    with pytest.raises(InputError, match="numbers seem to name other articles"):
        identity.match(earlier, graph_of(pajek(SHUFFLED, labelled=False)))


@pytest.mark.filterwarnings("ignore:.*no references")
@pytest.mark.parametrize(
    "text", [EXPORTS["Scopus 2025"], PUBMED.replace("[doi]", "").replace("10.5555", "")]
)
def test_articles_that_take_another_databases_ids_are_the_same(text, graph_of):
    earlier, graph = graph_of(text), graph_of(text, EXPORTS["Web of Science text"])
    assert not set(earlier.ids) & set(graph.ids)
    rows, notes = identity.match(earlier, graph)
    assert rows.tolist() == [0, 1, 2, 3] and not notes


def test_an_id_that_now_names_another_article_is_not_trusted(graph_of):
    text = "id,title,references\na,Moss on slate,b;x\nb,Tidal mills,c\nc,Old walls,a\n"
    rows, notes = identity.match(graph_of(text), graph_of(text.replace("Old walls", "Neurons")))
    assert rows.tolist() == [0, 1, -1] and "such as c" in notes[0]


def test_an_article_whose_links_now_go_elsewhere_is_named():
    cliques = [(f"{x}{i}", f"{x}{j}") for x in "ab" for i in range(5) for j in range(i)]
    old = [*cliques, ("q", "a0")]
    earlier, graph = (
        load(pd.DataFrame(x)) for x in (old, old + [("q", f"b{k}") for k in range(4)])
    )
    labels, rows = np.array([0] * 5 + [1] * 5 + [0]), np.arange(11)
    assert not identity.drift_notes(earlier, labels, earlier, rows)
    (note,) = identity.drift_notes(earlier, labels, graph, rows)
    assert "links of 1 of" in note and "q (cluster 1; 80% to 2)" in note
