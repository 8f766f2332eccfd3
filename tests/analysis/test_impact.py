import numpy as np
import pandas as pd
import pytest
import scipy.sparse

from fuzzyjax.analysis import clustering, impact


@pytest.fixture
def cited(make_graph, make_result):
    def cited(x, years, counts, unplaced=(), **columns):
        columns |= {"year": pd.array(years, "Int64"), "cited_by": pd.array(counts, "Int64")}
        graph = make_graph(scipy.sparse.csr_array((len(x), len(x))), **columns)
        return make_result(graph, x, unplaced)

    return cited


def corpus(size):
    """Old articles and those of the last cluster are cited far more."""
    rng = np.random.default_rng(0)
    x, years = rng.dirichlet([0.1] * 4, size), rng.integers(2018, 2023, size)
    counts = rng.poisson((2023 - years) * (x @ [1, 2, 3, 8]) * rng.lognormal(0, 0.8, size))
    return x, years, counts


def oracle(x, years, counts, prior=5):
    def per_year(values):
        return values / np.array([values[years == year].mean() for year in years])

    relative, parts = per_year(counts), np.zeros(x.shape)
    overall = (relative @ x + 1) / (x.sum(axis=0) + 1)
    for i, peers in enumerate(years[:, None] == years):
        means = (relative[peers] @ x[peers] + prior * overall) / (x[peers].sum(axis=0) + prior)
        parts[i] = relative[i] * x[i] / means
    factors = np.linalg.solve(x.T @ parts + np.eye(x.shape[1]), x.sum(axis=0) + 1)
    return per_year(parts @ factors)


@pytest.mark.parametrize("block", [100, 10_000])
def test_scores_agree_with_numpy(cited, monkeypatch, block):
    monkeypatch.setattr(clustering, "BLOCK_ENTRIES", block)
    scores = cited(*corpus(150)).to_frame()["normalised_citations"]
    assert scores.to_numpy() == pytest.approx(oracle(*corpus(150)))


def test_full_years_and_clusters_average_one(cited):
    x, years, counts = corpus(3000)
    scores = impact.normalised_citations(cited(x, years, counts))
    assert pd.Series(scores).groupby(years).mean().to_numpy() == pytest.approx(1)
    assert scores @ x / x.sum(axis=0) == pytest.approx(1, abs=0.01)


def test_in_full_crisp_clusters_a_score_is_citations_over_their_mean(cited):
    x, years, counts = corpus(3000)
    means = pd.Series(counts).groupby([years, x.argmax(axis=1)]).transform("mean")
    scores = impact.normalised_citations(cited(np.eye(4)[x.argmax(axis=1)], years, counts))
    assert scores == pytest.approx(counts / means, rel=0.02)


def test_an_article_alone_in_its_year_is_compared_with_near_years(cited):
    years = [1990, 1991, 1992] + [2000] * 10
    scores = impact.normalised_citations(cited(np.eye(2)[[0] * 13], years, [10, 20, 90] + [0] * 10))
    assert scores == pytest.approx([0.25, 0.5, 2.25] + [1] * 10)


def test_what_is_unknown_stays_unknown(cited):
    x = np.eye(2)[[0] * 5]
    result = cited(x, [2000, 2000, None, 2000, 2000], [1, 3, 5, None, 9], unplaced=[4])
    np.testing.assert_allclose(impact.normalised_citations(result), [0.5, 1.5] + [np.nan] * 3)
    for years, counts in ([None] * 5, [1] * 5), ([2000] * 5, [0] * 5):
        result = cited(x, years, counts, journal=["A"] * 5)
        assert "normalised_citations" not in result.to_frame()
        assert "impact" not in result.profile_frame()


def test_a_name_with_enough_articles_has_their_mean(cited):
    authors = ["Abel; Baker"] * 4 + ["Abel"] * 3 + ["Cole"] * 143
    result = cited(*corpus(150), authors=authors)
    scores = impact.normalised_citations(result)
    means = result.profile_frame().groupby("name")["impact"].first()
    np.testing.assert_allclose(means, [scores[:7].mean(), np.nan, scores[7:].mean()])
