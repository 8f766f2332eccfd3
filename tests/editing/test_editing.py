import dataclasses

import numpy as np
import pytest
import scipy.sparse

from fuzzyjax import ClusteringWarning, InputError, certify, load, merge, split
from fuzzyjax.analysis import edits
from fuzzyjax.analysis.clustering import Level, replace
from fuzzyjax.graph.csr import Csr


@pytest.fixture(scope="module")
def named(nested):
    top, topics = nested.hierarchy
    hierarchy = (top._replace(names=("Sea", "Sky")), topics._replace(names=("A", "B", "", "D")))
    counts = {"before": [1, 2, 3, 4], "added": [0, 1, 0, 1]}
    return replace(nested, hierarchy=hierarchy, options={"placement": counts})


def test_a_merge_adds_memberships_and_moves_no_other(named):
    before, merged = named.memberships.copy(), merge(named, [1, 0])
    expected = np.c_[before[:, :2].sum(axis=1), before[:, 2:]]
    assert merged.memberships[:43] == pytest.approx(expected[:43], abs=1e-15)
    assert np.array_equal(named.memberships, before) and "edits" not in named.options
    frame = merged.cluster_frame().query("level == 2")
    assert frame["label"].tolist() == ["A + B", "black hole", "D"]
    assert frame[["parent", "before", "added"]].to_numpy().T.tolist() == [
        *([1, 2, 2], [3, 3, 4], [1, 0, 1])
    ]
    np.testing.assert_array_equal(merged.stability, [np.nan, 0.3, 0.9])
    np.testing.assert_array_equal(merged.levels[0].stability, [0.9, 0.8])


def test_unlinked_clusters_get_a_caution_when_merged(make_fields):
    fields = make_fields(titles=dict.fromkeys(range(39)))
    assert "unrelated" not in merge(fields, [0, 1]).cluster_frame()["caution"][0]
    assert "unrelated" in merge(fields, [0, 2]).cluster_frame()["caution"][0]


def test_a_merge_across_parents_follows_the_largest_and_an_emptied_level_goes(named):
    once = merge(named, [1, 3])
    assert once.parents.tolist() == [0, 0, 1]
    assert np.isnan(once.levels[0].stability).all()
    assert once.hierarchy[0].names == ("Sea", "Sky")
    twice = merge(once, [1, 2])
    assert (len(twice.levels), twice.parents) == (1, None)
    assert "merged clusters 2 and 4 into cluster 2" in edits.sentence(twice)


def test_a_coarser_level_is_edited_by_regrouping_its_children(named):
    parted = split(named, 1, level=0)
    assert parted.parents.tolist() == [0, 0, 1, 2]
    assert parted.hierarchy[0].names == (
        "Sea",
        "black hole, part of Sky",
        "dark matter, part of Sky",
    )
    joined = merge(parted, [0, 2], level=0)
    assert joined.parents.tolist() == [0, 0, 1, 0]
    assert joined.stored_memberships is named.stored_memberships


def test_a_split_divides_one_membership_and_undoes_a_merge(fields):
    merged = merge(fields, [0, 1])
    parted = split(replace(merged, hierarchy=(Level(names=("Mine", "Yours")),)), 0, 2)
    x, before = parted.memberships[:38], merged.memberships[:38]
    assert np.array_equal(x[:, 1], before[:, 1])
    assert x[:, 0] + x[:, 2] == pytest.approx(before[:, 0], abs=1e-12)
    assert parted.labels[:36].tolist() == [0] * 12 + [2] * 12 + [1] * 12
    assert parted.hierarchy[0].names == (
        "coral reef, part of Mine",
        "Yours",
        "black hole, part of Mine",
    )
    assert edits.sentence(parted).startswith(
        "After the fit we merged clusters 1 and 2 into cluster 1; then split cluster 1 into "
        "clusters 1 and 3."
    )


def test_an_article_outside_the_split_cluster_is_divided_by_its_links(fields):
    x = merge(fields, [0, 1]).memberships.copy()
    x[[24, 36]] = [0.2, 0.8]
    x[37], x[38] = [0.1, 0.9], 0
    links = fields.graph.links.rows(0, 39).toarray()
    links[36, 12:18] = links[12:18, 36] = 0
    graph = dataclasses.replace(fields.graph, links=Csr.from_scipy(scipy.sparse.csr_array(links)))
    parted = split(replace(fields, graph=graph, memberships=scipy.sparse.csr_array(x)), 0, 2)
    assert parted.memberships[36, parted.labels[0]] == pytest.approx(0.2)
    assert parted.memberships[24] == pytest.approx([0.1, 0.8, 0.1])


def test_a_split_by_words_finds_the_number_of_parts(make_result, tmp_path):
    rng, topics = np.random.default_rng(0), np.repeat(np.arange(4), 30)
    titles = [" ".join(f"{'abcd'[k]}word{n}" for n in rng.choice(15, 6, False)) for k in topics]
    rows = "".join(f"{n},{title},2020\n" for n, title in enumerate(titles))
    (tmp_path / "articles.csv").write_text(f"id,title,year\n{rows}")
    graph = load(tmp_path / "articles.csv", similarity="hybrid")
    parted = split(make_result(graph, np.eye(2)[topics // 3]), 0)
    assert parted.num_clusters == len({*zip(topics, parted.labels, strict=True)}) == 4


def test_editing_flat_memberships_warns(fields):
    with pytest.warns(ClusteringWarning, match="close to 1/C"):
        merge(replace(fields, memberships=1 / 3 + 0.01 * (fields.memberships - 1 / 3)), [0, 1])


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda x: merge(x, [0, 4]), "no cluster 4; give a whole number from 0 to 3"),
        (lambda x: merge(x, [-1, 0]), "no cluster -1"),
        (lambda x: merge(x, [0, 1.5]), "no cluster 1.5"),
        (lambda x: merge(x, [1, 1]), "two or more different"),
        (lambda x: merge(x, 1), "a list of clusters"),
        (lambda x: merge(x, [0, 1], level=0), "would leave one"),
        (lambda x: merge(x, [0, 1], level=2), "no level 2"),
        (lambda x: merge(x.graph, [0, 1]), "a result first"),
        (lambda x: certify(merge(x, [0, 1])), "was edited"),
        (lambda x: split(x, True), "no cluster True"),
        (lambda x: split(x, 0, 1), "from 2"),
        (lambda x: split(x, 0, 12), "11 articles, too few"),
        (lambda x: split(x, 0, 3, level=0), "it has 2"),
    ],
)
def test_a_mistake_is_named(nested, edit, cause):
    with pytest.raises(InputError, match=cause):
        edit(nested)
