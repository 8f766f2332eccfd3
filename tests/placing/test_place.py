"""`place` and its command, on the demo as it was up to 2019."""

import json

import numpy as np
import pandas as pd
import pytest

import fuzzyjax
from fuzzyjax.cli.main import main


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """Tables of the demo's articles and links, whole and for the earlier years."""
    folder, graph = tmp_path_factory.mktemp("demo"), fuzzyjax.load("demo", similarity="citation")
    links = graph.links.rows(0, graph.num_nodes).tocoo()
    edges = pd.DataFrame({"citing": graph.ids[links.row], "cited": graph.ids[links.col]})
    articles = graph.articles[["title", "year"]].rename_axis("id")
    early = articles[articles["year"] <= 2019]
    for name, table in (("early", early), ("all", articles[::-1])):
        table.to_csv(folder / f"{name}_articles.csv")
        edges[edges.isin(set(table.index)).all(axis=1)].to_csv(folder / f"{name}.csv", index=False)
    return folder


def graph_in(files, name, **options):
    options = {"metadata": files / f"{name}_articles.csv", "similarity": "citation"} | options
    return fuzzyjax.load(files / f"{name}.csv", **options)


@pytest.fixture(scope="module")
def earlier(files):
    return fuzzyjax.fit(graph_in(files, "early"), [3, 60])


def test_the_earlier_map_is_untouched_and_the_growth_adds_up(files, earlier):
    graph = graph_in(files, "all")
    result, rows = fuzzyjax.place(earlier, graph), graph.ids.get_indexer(earlier.graph.ids)
    for before, after in zip(earlier.levels, result.levels, strict=True):
        np.testing.assert_array_equal(after.memberships[rows], before.memberships)
        assert after.cluster_frame()["label"].equals(before.cluster_frame()["label"])
    assert result.unplaced[rows].tolist() == earlier.unplaced.tolist()
    np.testing.assert_array_equal(result.placed_by_text[rows], earlier.placed_by_text)
    np.testing.assert_allclose(result.sparse_memberships.sum(axis=1), result.placed, atol=1e-6)
    counts, new = result.options["placement"], graph.num_nodes - len(rows)
    assert counts["by_links"] + counts["by_text"] + counts["fit_none"] == counts["new"] == new
    assert min(counts["by_links"], counts["by_text"]) > counts["fit_none"] / 2 > 0
    sizes = np.bincount(result.labels[result.placed])
    np.testing.assert_array_equal(np.add(counts["before"], counts["added"]), sizes)
    without = fuzzyjax.place(earlier, graph, place_by_text=False).options["placement"]
    assert (without["by_links"], without["by_text"]) == (counts["by_links"], 0)
    with pytest.raises(fuzzyjax.InputError, match="made by place"):
        fuzzyjax.certify(result)


def test_a_graph_that_is_hybrid_by_default_is_placed_by_the_results_similarity(files, earlier):
    by_default = fuzzyjax.place(earlier, graph_in(files, "all", similarity=None))
    expected = fuzzyjax.place(earlier, graph_in(files, "all"))
    assert by_default.graph.fingerprint == expected.graph.fingerprint
    assert (by_default.sparse_memberships != expected.sparse_memberships).nnz == 0


def test_placing_nothing_changes_nothing(earlier):
    same = fuzzyjax.place(earlier, earlier.graph)
    assert (same.sparse_memberships != earlier.sparse_memberships).nnz == 0
    assert same.options["placement"]["new"] == 0


def test_cleaned_articles_stay_out_until_they_are_let_in(files, earlier):
    result = fuzzyjax.place(earlier, graph_in(files, "all", years="-2021"))
    late = (result.graph.articles["year"] > 2021).to_numpy(bool)
    assert result.options["placement"]["excluded"] == late.sum() and not result.placed[late].any()
    assert result.unplaced[late].tolist() == result.graph.articles["excluded"][late].tolist()
    admitted = fuzzyjax.place(result, graph_in(files, "all"))
    assert admitted.options["placement"]["new"] == late.sum()
    assert admitted.placed[late].mean() > 0.5


def test_an_input_that_lacks_the_earlier_articles_is_named(files, earlier):
    with pytest.warns(fuzzyjax.ClusteringWarning, match="are not in the input"):
        fuzzyjax.place(earlier, fuzzyjax.load(files / "all.csv"))
    with pytest.raises(fuzzyjax.InputError, match="none of the result's placed articles"):
        fuzzyjax.place(earlier, np.ones((3, 3)))


@pytest.mark.usefixtures("small_map")
def test_the_command_saves_a_result_and_reports_the_growth(files, earlier, tmp_path, capsys):
    earlier.save(tmp_path / "old")
    command = ["place", str(tmp_path / "old"), str(files / "all.csv")]
    assert main(command) == 2 and "--out" in capsys.readouterr().err
    command += [f"--metadata={files / 'all_articles.csv'}", f"--out={tmp_path / 'new'}"]
    assert main(command) == 0
    counts = fuzzyjax.load_result(tmp_path / "new").options["placement"]
    assert json.dumps(counts["added"]) in json.dumps(
        json.loads((tmp_path / "new" / "summary.json").read_text())
    )
    assert f"{counts['fit_none']:,} fit no cluster" in capsys.readouterr().out
    old, new = (
        pd.read_csv(tmp_path / x / "memberships.csv", index_col="id") for x in ("old", "new")
    )
    columns = ["cluster", "label", "placed_by"]
    pd.testing.assert_frame_equal(new.loc[old.index, columns], old[columns])
    assert main(command) == 2 and "overwrite" in capsys.readouterr().err
    assert main([*command, "--overwrite", "--quiet"]) == 0 and not capsys.readouterr().out


def test_a_default_fit_with_levels_text_and_candidates_has_the_loss_that_certify_finds(earlier):
    found = fuzzyjax.certify(earlier)
    assert earlier.candidates is not None and earlier.placed_by_text.any()
    assert found.loss == pytest.approx(earlier.loss, rel=1e-5) and found.verdict != "not_critical"
