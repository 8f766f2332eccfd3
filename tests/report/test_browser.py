from selenium.webdriver.support.select import Select

from fuzzyjax.analysis.clustering import Level, replace
from fuzzyjax.report import article_map, page_articles


def test_search_hover_and_choose(show, fields):
    page = show(fields)
    assert len(page.search("black hole")) == 12
    assert page.search("CAFE") == ["Café between fields"]
    assert page.texts("#found .share b") == ["55%", "45%"]
    assert page.search("w38") == ["Alone"]
    assert "Not placed: no links" in page["#found"].text
    assert page.search("nothing like it") == []

    page.point_at(36).perform()
    assert "Café between fields" in page["#tooltip"].text
    assert "45%" in page["#tooltip"].text
    page.point_at(30).click().perform()
    assert page.texts("#found strong") == [fields.graph.articles["title"].iloc[30]]

    page["#zoom-reset"].click()
    whole = page.picture()
    page["#legend button"].click()
    assert page.picture() != whole
    page["#legend button"].click()
    assert page.picture() == whole
    page["#zoom-in"].click()
    assert page.picture() != whole

    for selector in ("#bridges td a", "#clusters article:last-child li a"):
        page[selector].click()
        assert page.texts("#found strong") == [page[selector].text]


def test_lists_shared_articles_drill_down_and_downloads(show, nested):
    page = show(nested)
    assert page.texts(".choice small:not(.caution)") == ["23", "20"]
    assert len(page.choose(1)) == 10
    page["#reading-list .more"].click()
    assert len(page.texts("#reading-list .title")) == 20
    Select(page["#reading-order"]).select_by_value("cited_by")
    assert page.texts("#reading-list .title")[:3] == ["By text", "Spread", "Between"]
    assert "placed by its text" in page["#reading-list td"].text
    assert page["#reading-list a"].get_attribute("href") == "https://doi.org/10.1000/w42"
    rows = page.download_csv("level_1_cluster_1.csv")
    assert [row["id"] for row in rows] == [f"W{i:02}" for i in (42, 41, 40, *range(19, -1, -1))]
    assert [rows[0][x] for x in ("cluster_1", "doi", "placed_by")] == ["0.5", "10.1000/w42", "text"]

    assert page.choose(2) == ["Spread", "Between"]
    shared = page.download_csv("level_1_cluster_1_and_2.csv")
    assert [(row["cluster_1"], row["cluster_2"]) for row in shared] == [("0.6", "0.4")] * 2

    page[".entry:last-child .open"].click()
    assert page.texts(".choice span") == ["black hole", "dark matter"]
    assert page.texts(".choice .caution") == [
        "unstable: do not build on it",
        "several unrelated groups",
    ]
    assert page.choose(3)[0] == "Spread"
    assert "Stability 0.30" in page["#chosen"].text
    assert page["#chosen code"].text == "fuzzyjax edit . --split=3 --level=2 --out=../edited"
    page["#chosen .plain"].click()
    assert page["#chosen code"].text == "fuzzyjax edit . --merge=1,3 --level=2 --out=../edited"
    assert page.texts("#chosen h3") == ["3 black hole", "1 coral reef"]
    assert page.texts("#reading-list .title") == ["Spread", "Between"]
    page["#trail .plain"].click()
    assert len(page.texts(".open")) == 2

    assert len(page.search("sky letters")) == 20
    assert page.search("https://doi.org/10.1000/W4")[0] == "Ocean: coral reef"
    page.search("tides")
    page["#found p:nth-child(2) .plain"].click()
    assert page.texts("#chosen h3") == ["2 tides"]

    assert page.texts("#profile-list td:first-child") == [
        "Sea Letters",
        "Sky Letters",
        "Everything",
    ]
    Select(page["#profile-kind"]).select_by_visible_text("country")
    # Three topics and two, in equal parts, would spread 2/3 and 1/2 if they were unrelated.
    assert page.texts("#profile-list td.count")[::3] == ["30", "20"]
    assert page.texts("#profile-list td.count")[1::3] == ["0.66", "0.49"]
    page["#technical summary"].click()
    assert "Step" in page.download_svg("#run button", "convergence.svg")[1]
    assert "arXiv:2506.04045" in page["#methods blockquote"].text


def test_hostile_text_stays_text(show, hostile):
    given = list(hostile.graph.ids[:6])
    page = show(replace(hostile, hierarchy=(Level(names=(given[1], given[2], given[0])),)))
    assert page.texts(".choice span") == [given[1], given[2], given[0]]
    assert page.texts("#profile-list td:first-child") == [given[0]]
    page.choose(1)
    link = page["#reading-list a"]
    assert link.text == '10.1000/"><img/src=x>#?'
    assert link.get_attribute("href") == "https://doi.org/10.1000/%22%3E%3Cimg/src%3Dx%3E%23%3F"
    titles = {row["title"] for row in page.download_csv("cluster_1.csv")}
    assert {*given} - titles == {"=1+1"}
    assert "'=1+1" in titles
    for selector, name in (
        ("#map-svg", "map_view.svg"),
        ("#overlap button", "overlap.svg"),
        ("#trends figure button", "trends.svg"),
        ("#figure-svg", "map.svg"),
    ):
        tags, texts = page.download_svg(selector, name)
        assert not {"script", "img"} & {*tags}
        assert given[0] in " ".join(texts)
    page["#reading-close"].click()
    for row, text in enumerate(hostile.graph.ids[:6]):
        assert page.search(text)[0] == text
        page.point_at(row).perform()
        assert page.texts("#tooltip strong") == [text]
    assert page.texts("#bridges td a")[0] == "".join(hostile.graph.ids[:2])
    assert page.texts("#cautions li")[-2:] == list(hostile.graph.ids[:2])
    assert "from <img src=x>.txt" in page["header"].text
    assert page.texts("img") == []
    assert len(page.texts("script")) == 2


def test_a_sampled_page_says_so_and_fits_a_phone(show, driver, large, monkeypatch):
    monkeypatch.setattr(article_map, "MAX_ARTICLES", 100)
    monkeypatch.setattr(page_articles, "MAX_SEARCHED", 200)
    page = show(large)
    assert "of the 900 placed articles" in page.visible_text()
    assert page.search("500")[0] == "500"
    assert "among the 200 in this page" in page["#found"].text
    phone = {"width": 360, "height": 700, "deviceScaleFactor": 1, "mobile": False}
    driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    page.settle()
    width = driver.execute_script("return document.documentElement.scrollWidth")
    overlap = page["#overlap-rows"].text
    driver.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    assert width <= 360
    assert "100% its own" in overlap
