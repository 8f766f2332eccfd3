import numpy as np
import pandas as pd
import pytest
import scipy.optimize
import scipy.sparse

from fuzzyjax.analysis import clustering
from fuzzyjax.analysis.trends import trend_table, trends


@pytest.fixture
def dated(make_graph, make_result):
    def dated(x, years):
        links = scipy.sparse.csr_array((len(x), len(x)))
        return make_result(make_graph(links, year=pd.array(years, "Int64")), x)

    return dated


def drawn(rng, years, slopes):
    """Crisp memberships whose odds change by these slopes."""
    logits = np.outer(years - years.mean(), slopes) + rng.gumbel(size=(len(years), len(slopes)))
    return np.eye(len(slopes))[logits.argmax(axis=1)]


@pytest.mark.parametrize("block", [10, 1000])
def test_the_table_agrees_with_pandas(nested, monkeypatch, block):
    monkeypatch.setattr(clustering, "BLOCK_ENTRIES", block)
    table = trend_table(clustering.replace(nested)).to_pandas()
    for number, level in enumerate(nested.levels, 1):
        years = pd.DataFrame(level.memberships[:43]).groupby(
            nested.graph.articles["year"].values[:43]
        )
        rows = table[table["level"] == number].pivot(index="year", columns="cluster")
        assert rows["articles"].to_numpy() == pytest.approx(years.sum().to_numpy())
        assert rows["share"].to_numpy() == pytest.approx(years.mean().to_numpy())


def test_growth_is_that_of_a_poisson_regression(dated):
    rng = np.random.default_rng(0)
    years = rng.integers(2000, 2010, 3000)
    x = 0.7 * drawn(rng, years, [0.2, 0, 0]) + 0.3 * rng.dirichlet([1] * 3, 3000)
    design = np.c_[np.ones(3000), years - 2005]
    slopes = [
        scipy.optimize.root(lambda p, y=y: design.T @ (y - np.exp(design @ p)), [-1, 0]).x[1]
        for y in x.T
    ]
    assert trends(dated(x, years), 0).growth == pytest.approx(np.expm1(slopes), rel=2e-3)


def test_planted_trends_are_found_despite_a_short_last_year_and_a_mistyped_one(dated):
    rng = np.random.default_rng(1)
    years = rng.choice(np.arange(2010, 2021), 3000, p=np.r_[[10] * 10, 1] / 101)
    x = drawn(rng, years, [0.15, -0.15, 0, 0, 0, 0, 0, 0])
    years[x[:, 0].argmax()] = 201
    frame = dated(x, years).cluster_frame()
    assert frame["trend"].tolist() == ["emerging", "declining"] + ["steady"] * 6
    assert frame["growth_low"][0] < 0.15 < frame["growth_high"][0]


def test_by_chance_intervals_miss_one_in_twenty_and_hardly_a_trend_is_called(dated):
    rng = np.random.default_rng(2)
    years = 2024 - rng.geometric(0.2, 3000)
    runs = [trends(dated(rng.dirichlet([0.002] * 150, 3000), years), 0) for _ in range(6)]
    assert 0.03 < np.mean([(x.low > 0) | (x.high < 0) for x in runs]) < 0.07
    assert sum(verdict != "steady" for x in runs for verdict in x.verdicts) <= 1


def test_a_topic_of_the_last_year_alone_has_a_finite_growth_and_an_empty_one_none(dated):
    found = trends(dated(np.eye(3)[[0] * 60 + [1] * 20], [2020, 2021, 2022] * 20 + [2022] * 20), 0)
    assert found.verdicts[1:] == ["emerging", "steady"]
    assert 1 < found.low[1] < found.growth[1] < 100
    assert np.isnan(found.growth[2])


@pytest.mark.parametrize(("years", "rows"), [([None, None], 0), ([2020, 2020], 2)])
def test_a_trend_needs_two_years(dated, years, rows):
    result = dated(np.eye(2), years)
    assert not {"growth", "trend"} & {*result.cluster_frame()}
    assert len(trend_table(result)) == rows
