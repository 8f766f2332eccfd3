"""Roles, explanations and cautions, on a search with articles added whose nature is known."""

import numpy as np
import pandas as pd
import pytest

import fuzzyjax
from fuzzyjax.analysis import coherence, roles
from fuzzyjax.cli.main import main
from fuzzyjax.fitting import verdicts
from tests.release.c88cd4d.record import STORED


@pytest.fixture(scope="module")
def tables(search):
    """Each of "b0" to "b5" has the words and two links of two topics. "stray" has neither's."""
    edges, articles = search()
    texts = articles["abstract"]
    added = {f"b{k}": f"{texts[4 * k + 4]} {texts[4 * k + 6]}" for k in range(6)}
    added["stray"] = " ".join(f"other{k}" for k in range(28)) + " w1 w2"
    links = [(name, f"a{row:03}") for name in added for row in (16, 18, 24, 26)][:-2]
    added_rows = pd.DataFrame({"id": added.keys(), "abstract": added.values()})
    return pd.concat([edges, pd.DataFrame(links, columns=edges.columns)]), pd.concat(
        [articles, added_rows]
    )


@pytest.fixture(scope="module")
def mixed(tables):
    return fuzzyjax.fit(fuzzyjax.load(tables[0], metadata=tables[1]), 4)


def test_a_bridge_is_told_from_a_stray(mixed):
    table = mixed.to_frame().set_index("id")
    assert table["role"][240:].tolist() == ["bridge"] * 6 + ["outlier"]
    assert (table["role"][:240] == "core").mean() > 0.97
    assert table["bridge_score"][240:246].min() > table["bridge_score"][:240].quantile(0.75)
    assert table["bridge_score"]["stray"] < table["bridge_score"][240:246].min() / 2
    assert table["typicality"].idxmin() == "stray" and table["typicality"].between(0, 1).all()


@pytest.mark.parametrize("most_entries", [0, 10**6])
def test_without_text_the_links_decide(fields, make_result, most_entries, monkeypatch):
    monkeypatch.setattr(roles, "_MOST_ENTRIES", most_entries)
    graph = fuzzyjax.load(fields.graph.links.rows(0, 39))
    found = roles.roles(make_result(graph, fields.memberships, unplaced=[38]))
    assert found.role[[0, 36, 38]].tolist() == [roles.CORE, roles.BRIDGE, -1]
    assert found.typicality[0] > found.typicality[36] > found.typicality[37]
    assert found.bridge_score[36] > found.bridge_score[37] > found.bridge_score[0]


def test_without_what_it_names_a_membership_falls_more_than_without_as_many_others(mixed, tables):
    def without(choose):
        edges, articles = tables[0], tables[1].set_index("id")
        for name, reason in reasons.items():
            words = articles["abstract"][name].split()
            terms = choose(sorted(set(words)), reason["terms"])
            articles.loc[name, "abstract"] = " ".join(x for x in words if x not in terms)
            links = choose([*edges["cited"][edges["citing"] == name]], reason["neighbours"])
            edges = edges[(edges["citing"] != name) | ~edges["cited"].isin(links)]
        graph = fuzzyjax.load(edges, metadata=articles.reset_index())
        x = fuzzyjax.fit(graph, 4).memberships
        same = (mixed.memberships.T @ x).argmax(axis=1)
        return x[240 + np.arange(6), same[[reason["cluster"] - 1 for reason in reasons.values()]]]

    rng, reasons = (
        np.random.default_rng(0),
        {f"b{k}": mixed.explain(f"b{k}").iloc[0] for k in range(6)},
    )
    named = without(lambda _, named: named)
    others = without(
        lambda all_, named: rng.permutation([x for x in all_ if x not in named])[: len(named)]
    )
    before = np.array([reason["membership"] for reason in reasons.values()])
    assert (named < before - 0.1).all() and (named < others).all()


def test_an_explanation_names_the_articles_own_terms_and_true_relations(mixed, tables):
    edges, articles = tables
    table = mixed.explain("https://doi.org/10.1000/a16")
    assert list(table)[:5] == ["cluster", "label", "membership", "terms", "neighbours"]
    assert table["cluster"][0] == mixed.labels[16] + 1
    assert table["membership"].sum() == pytest.approx(1)
    assert set(table["terms"][0]) <= set(articles["abstract"].iloc[16].split())
    assert all(term.startswith("w10") and len(term) == 5 for term in table["terms"][0])
    pairs = set(map(tuple, edges.to_numpy()))
    assert len(table["neighbours"][0]) == 4
    for other, relation in zip(table["neighbours"][0], table["relations"][0], strict=True):
        assert {"cites": ("a016", other), "cited by": (other, "a016")}[relation] in pairs
    assert set(mixed.explain("a005")["relations"][0]) == {"similar words"}
    with pytest.raises(fuzzyjax.InputError, match="no article has the id or DOI 'a9'"):
        mixed.explain("a9")


def test_the_command_explains_a_result_of_the_first_release(capsys):
    command = ["explain", str(STORED / "walk")]
    assert main([*command, "005"]) == 0
    assert "its terms: " in (said := capsys.readouterr().out) and "linked: β-amyloid" in said
    assert main([*command, "090"]) == 0 and "in no cluster: no links" in capsys.readouterr().out
    assert main([*command, "5000"]) == 2 and "look like '000'" in capsys.readouterr().err


def test_a_cluster_of_two_subjects_of_copies_or_of_a_language_gets_a_caution(search):
    edges, articles = search()
    articles["title"] = None
    articles.loc[3::4, "title"] = "The very same title of a paper"
    articles.loc[2::4, "abstract"] = "los resultados de la " + articles["abstract"][2::4]
    articles.loc[:, "abstract"] = "of the " + articles["abstract"]
    graph = fuzzyjax.load(edges, metadata=articles)
    found = coherence.doubts(graph, np.array([0, 0, 1, 2])[np.arange(240) % 4], 3)
    assert found == [(True, False, ""), (False, False, "Spanish"), (False, True, "")]
    assert not any(x.is_unrelated for x in coherence.doubts(graph, np.arange(240) % 4, 4))


def test_one_blob_is_named_with_a_remedy(graph):
    assert "holds 70%" in verdicts.on_largest(graph, np.array([7, 2, 1]))[0]
    assert not verdicts.on_largest(graph, np.array([7, 3]))
