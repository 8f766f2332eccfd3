"""The map's controls, and the sections that answer the analyst's questions."""

import numpy as np
import pytest
from selenium.webdriver import Keys

from fuzzyjax.analysis.clustering import Level, replace
from fuzzyjax.analysis.impact import normalised_citations

DASH = "\N{EN DASH}"
TOPICS = ["coral reef", "black hole", "protein folding"]


@pytest.fixture(scope="module")
def searches(make_graph, make_result):
    """Three topics of 60 articles: one rises, one fades, and two searches hold them unequally."""
    own, place = np.divmod(np.arange(180), 60)
    years = 2010 + np.choose(own, [np.sqrt(place * 0.6), 5.99 - np.sqrt(place * 0.6), place % 6])
    graph = make_graph(
        (own[:, None] == own) - np.eye(180),
        ids=[f"W{i:03}" for i in range(180)],
        title=[f"On a {TOPICS[k]}" for k in own],
        year=years.astype(int),
        cited_by=np.where(place % 10 == 0, 50, 2),
        authors=np.where(place % 10 == 0, "Much Cited", np.where(place == 1, "Rare", "Busy")),
        inputs=np.choose(own, ["<i>a.ris", "b.ris", "<i>a.ris; b.ris"]),
    )
    return make_result(graph, np.eye(3)[own])


def fills(page):
    """The colour of each dot. The key's dots come after them."""
    return np.array([shape["fill"] for shape in page.shapes("circle")][:180])


def test_colours_years_and_regions(show, searches):
    page, years = show(searches), searches.graph.articles["year"].to_numpy()
    own = searches.labels
    for name, classes, sign in [
        ("year", years, "2013"),
        ("impact", np.digitize(normalised_citations(searches), [0.5, 1, 2, 4]), "4 or more"),
        ("input", own, "in several"),
    ]:
        page.select("#colour-by", name)
        colours = fills(page)
        assert len({*zip(classes, colours, strict=True)}) == len({*classes}) == len({*colours})
        assert sign in page.download_svg("#map-svg", "map_view.svg")[1]
        (page.downloads / "map_view.svg").unlink()
    page.select("#colour-by", "cluster")

    page["#period-from"].send_keys(Keys.RIGHT * 3)
    page["#period-to"].send_keys(Keys.LEFT)
    is_recent = (years >= 2013) & (years <= 2014)
    assert page["#period-text"].text == f"2013{DASH}2014"
    assert len(page.shapes("circle")) == is_recent.sum()
    page.choose(2)
    assert page["#reading-count"].text == f"{is_recent[60:120].sum()} articles of 2013{DASH}2014"
    page["#zoom-reset"].click()
    assert len(page.shapes("circle")) == 180

    dots = page.dots()
    (left, top), (right, bottom) = dots.min(axis=0) - 9, dots.max(axis=0) + 9
    across = np.sort(dots[:, 0])[60:120]
    middle = across[np.diff(across).argmax() :][:2].mean()
    page["#select-region"].click()
    page.drag((left, top), (middle, top), (middle, bottom), (left, bottom))
    rows = page.download_csv("region.csv")
    inside = np.flatnonzero(dots[:, 0] < middle)
    assert {(row["id"], int(row["cluster"])) for row in rows} == {
        (f"W{i:03}", own[i] + 1) for i in inside
    }
    page["#period-from"].send_keys(Keys.END)
    assert page["#reading-count"].text == f"{(years[inside] == 2015).sum()} articles of 2015"
    page["#zoom-reset"].click()
    page["#select-region"].click()
    page.drag((left, top), (right, bottom))
    assert page["#reading-count"].text == "180 articles"
    page.drag((left, top), (left + 40, top + 30))
    assert page.dots() - dots == pytest.approx(np.tile([40, 30], (180, 1)), abs=1.5)

    for name in ("map.svg", "map.pdf"):
        saved = page.download(f"#figure-{name[-3:]}", name)
        assert saved.read_bytes() == (page.downloads.parent / name).read_bytes()


def test_trends_impact_and_inputs(show, searches):
    page = show(searches)
    assert page.texts("#trend-list td:nth-child(3)") == ["▲emerging", "steady", "▼declining"]
    page.select("#trend-order", "declining first")
    page["#trend-list a"].click()
    assert page.texts("#chosen h3") == ["2 black hole"]
    assert "Declining (\N{MINUS SIGN}" in page["#chosen"].text
    assert (
        "1\N{EN SPACE}coral reef ▲" in page.download_svg("#trends figure button", "trends.svg")[1]
    )

    assert page.texts("#compare th") == ["Cluster", "<i>a.ris120 articles", "b.ris120 articles"]
    assert page.texts("#compare td span") == ["50%", "0%", "0%", "50%", "50%", "50%"]
    assert len(page.texts("#compare .lead")) == 2

    assert page.texts("#profile-list td:first-child") == ["Busy", "Much Cited", "Rare"]
    page.select("#profile-order", "highest impact")
    assert page.texts("#profile-list td:first-child") == ["Much Cited", "Busy"]
    impact = normalised_citations(searches)
    assert page.texts("#profile-list td:last-child")[0] == f"{impact[::10].mean():.2f}"
    assert "in your own input" in page["#profiles"].text
    page["[data-list=impact]"].click()
    listed = [float(row["normalised_citations"]) for row in page.download_csv("impact.csv")]
    assert listed == sorted(impact[impact >= 2].round(2), reverse=True)


def test_zooming_brings_out_finer_clusters_and_then_titles(show, nested):
    page = show(nested)
    assert [label[0] for label in page.labels()] == ["1", "2"]
    page["#zoom-in"].click()
    finer = page.labels()
    assert finer and {*finer} <= {"1 coral reef", "2 tides", "3 black hole", "4 dark matter"}
    assert len(page.shapes("text")) == len(finer)
    x, y = page.run("return [atlas.labels[0].x, atlas.labels[0].y]")
    page.move_to(x, y).click().perform()
    assert page.texts("#chosen h3")[0] in finer
    page["#zoom-reset"].click()
    page.move_to(*page.dots()[3]).double_click().perform()
    page.move_to(*page.dots()[3]).double_click().perform()
    assert "Ocean: coral reef" in [shape["text"] for shape in page.shapes("text")]
    page.select("#trend-level", "level 2: 4 clusters")
    assert len(page.texts("#trend-list a")) == 4


def test_labels_lie_on_their_cluster_or_have_a_line_and_hide_no_chosen_dot(show, large):
    page = show(large)
    dots = page.dots()
    for chosen in (0, 300, 700, 898):
        labels = page.run(f"markArticle({chosen}); atlas.paint(); return atlas.labels")
        lines = [shape["line"] for shape in page.shapes("line")]
        assert len(labels) == 3
        for label in labels:
            middle, anchor = [label["x"], label["y"]], [label["anchor"][axis] for axis in "xy"]
            spot = anchor if [anchor, middle] in lines else middle
            (dot,) = np.flatnonzero(np.isclose(dots, spot).all(axis=1))
            assert large.labels[dot] == label["anchor"]["cluster"]
            half = np.array([label["width"], label["height"]]) / 2
            assert not (np.abs(dots[[chosen, 897, 898, 899]] - middle) < half).all(axis=1).any()


def test_cautions_are_one_line_above_a_map_on_the_first_screen(show, driver, fields):
    warnings = tuple(f"Warning {n}: {'many words ' * 40}" for n in range(6))
    shaky = (Level(stability=np.array([0.9, 0.2, 0.9])),)
    options = {"phase_seconds": {"descent": 1.25}}
    page = show(replace(fields, warnings=warnings, hierarchy=shaky, options=options))
    laptop = {"width": 1366, "height": 700, "deviceScaleFactor": 1, "mobile": False}
    driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", laptop)
    box = page["#map"].rect
    driver.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    assert box["height"] > 450 and box["y"] + box["height"] <= 700
    assert page["#cautions"].text == (
        "Take care: do not build on 1 of the 3 clusters; 6 warnings about the input or the fit"
    )
    assert not any(x in page.visible_text() for x in ("Warning 5", "1.25", "Convergence"))
    page["#cautions summary"].click()
    page["#technical summary"].click()
    assert all(
        x in page.visible_text() for x in ("Warning 5", "cluster 2", "descent\t1.25", "Convergence")
    )


def test_the_panel_says_why_and_tells_a_bridge_from_an_outlier(show, make_fields):
    titles = {36: "Coral reef around a black hole", 37: "<b>Rabies</b> vaccines tested abroad"}
    result = make_fields(titles=titles)
    page = show(result)
    assert "1 bridges two clusters. 1 fits no cluster." in page["header"].text
    assert len(page.shapes("circle")) == 37
    strokes = np.array([x["line"] for x in page.shapes("line") if len(x["line"]) == 2])
    assert np.isclose(strokes.mean(axis=1), page.dots()[37]).all(axis=1).sum() == 2

    page.point_at(36).click().perform()
    told, by_id = result.explain("W36"), result.graph.articles["title"]
    assert page["#found .role"].text.startswith("A bridge")
    assert page.texts("#found .terms") == [f"Its words: {', '.join(x)}" for x in told["terms"]]
    assert [set(x) for x in told["terms"]] == [{"coral", "reef"}, {"black", "hole"}]
    named = [key for keys in told["neighbours"] for key in keys]
    assert page.texts("#found .why .plain") == by_id[named].tolist()
    assert page.run("return atlas.related.map((i) => articles.id[i])") == named
    page["#found .why .plain"].click()
    assert page.texts("#found strong") == [by_id[named[0]]]

    page.search("rabies")
    page["#found .article"].click()
    assert page["#found .role"].text.startswith("An outlier")
    page["#found .plain"].click()
    page.choose(1)
    assert page.choose(2) == page.texts("#bridges td a") == [titles[36]]
    for name, row in (("bridges", 36), ("outliers", 37)):
        page[f"header [data-list={name}]"].click()
        (listed,) = page.download_csv(f"{name}.csv")
        assert (listed["title"], listed["role"]) == (titles[row], name[:-1])
