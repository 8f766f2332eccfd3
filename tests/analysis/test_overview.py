import dataclasses

import numpy as np
import pytest

from fuzzyjax.analysis import clustering
from fuzzyjax.analysis.overview import overview
from fuzzyjax.analysis.roles import OUTLIER, roles
from fuzzyjax.analysis.running import Ranking
from fuzzyjax.analysis.tally import sample


def tally(result):
    return overview(result).levels[-1].tally


def test_a_barely_linked_article_ranks_below_a_real_bridge(fields):
    assert fields.memberships[37, 1] > fields.memberships[36, 1]
    assert tally(fields).bridges.tolist() == [36, 37]


def test_an_outlier_is_marked_and_is_neither_shared_nor_a_bridge(make_fields):
    result = make_fields()
    roles(result).role[36] = OUTLIER
    assert (tally(result).bridges.tolist(), tally(result).num_shared) == ([37], 1)
    frame = result.to_frame()
    assert frame["role"][[0, 36]].tolist() == ["core", "outlier"]
    assert frame["typicality"][:38].tolist() == roles(result).typicality[:38].tolist()
    assert frame.loc[38, ["role", "typicality", "bridge_score"]].isna().all()


def test_central_articles_are_strong_and_well_linked(fields):
    assert fields.cluster_frame()["central_ids"][0] == "W07 | W08 | W09 | W10 | W11"


@pytest.mark.parametrize("cells", [10, 1000])
def test_sums_agree_with_pandas(make_fields, monkeypatch, cells):
    monkeypatch.setattr(clustering, "BLOCK_ENTRIES", cells)
    x = np.random.default_rng(0).dirichlet([0.3] * 3, 39)
    result = dataclasses.replace(make_fields(), memberships=x)
    frame, view = result.to_frame().dropna(subset="cluster"), tally(result)
    shares, clusters = frame.filter(like="cluster_"), result.cluster_frame()
    assert view.overlap.toarray() == pytest.approx(
        shares.groupby(frame["cluster"]).mean().to_numpy()
    )
    assert view.years.to_numpy() == pytest.approx(shares.groupby(frame["year"]).sum().to_numpy())
    assert clusters["size"].tolist() == frame.groupby("cluster").size().tolist()
    assert clusters["fuzzy_size"].tolist() == pytest.approx(shares.sum().tolist(), abs=1e-4)


@pytest.mark.parametrize("spread", [1e-2, 1e-9])
def test_flat_memberships_read_like_crisp_ones(fields, spread):
    flat = dataclasses.replace(fields, memberships=1 / 3 + spread * (fields.memberships - 1 / 3))
    assert flat.cluster_frame()["label"][1].startswith("black hole")
    assert tally(flat).bridges.tolist() == [36, 37]
    assert tally(flat).overlap.toarray() == pytest.approx(tally(fields).overlap.toarray(), abs=1e-5)


@pytest.mark.parametrize("seed", range(5))
def test_a_sample_is_bounded_even_and_misses_no_cluster(seed):
    sizes = np.array([500, 6000, 3000, 2])
    strongest = np.random.default_rng(seed).permutation(np.repeat([-1, 0, 1, 2], sizes))
    rows = sample(strongest, 300)
    assert np.array_equal(rows, np.unique(rows))
    assert 297 <= len(rows) <= 300
    assert np.bincount(strongest[rows]) == pytest.approx([200, 100, 2], rel=0.05)


def test_an_article_placed_by_its_text_is_no_bridge(nested):
    assert [{*view.tally.bridges} for view in overview(nested).levels] == [{40, 41}] * 2
    by_links = clustering.replace(nested, placed_by_text=None)
    assert 42 in tally(by_links).bridges


@pytest.mark.parametrize("seed", range(5))
def test_a_ranking_in_blocks_is_that_of_a_full_sort(seed):
    rng = np.random.default_rng(seed)
    groups, scores, ranking = rng.integers(6, size=200), rng.integers(9, size=200), Ranking(7, 4)
    for rows in np.array_split(np.arange(200), 11):
        ranking.add(rows, groups[rows], scores[rows])
    expected = [sorted(np.flatnonzero(groups == k), key=lambda i: -scores[i])[:4] for k in range(7)]
    assert [rows.tolist() for rows in ranking.best()] == expected
