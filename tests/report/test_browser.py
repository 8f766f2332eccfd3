import csv
import json
import time
from xml.etree import ElementTree

import numpy as np
import pytest
from selenium.webdriver import ActionChains
from selenium.webdriver.support.select import Select

from fuzzyjax.analysis.clustering import Level, replace
from fuzzyjax.report import article_map, page_data

SVG = "{http://www.w3.org/2000/svg}"


class Page:
    def __init__(self, driver, path):
        self.driver, self.url = driver, path.as_uri()
        self.downloads = path.parent / "downloads"
        behaviour = {"behavior": "allow", "downloadPath": str(self.downloads)}
        driver.execute_cdp_cmd("Browser.setDownloadBehavior", behaviour)
        driver.get_log("performance")
        driver.get_log("browser")
        driver.get(self.url)
        self.settle()

    def __getitem__(self, selector):
        return self.driver.find_element("css selector", selector)

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map((e) => e.textContent)"
        return self.driver.execute_script(script, selector)

    def settle(self):
        script = "requestAnimationFrame(() => requestAnimationFrame(arguments[0]))"
        self.driver.execute_async_script(script)

    def picture(self):
        self.settle()
        return self.driver.execute_script("return atlas.canvas.toDataURL()")

    def search(self, query):
        self["#search"].clear()
        self["#search"].send_keys(query)
        return self.texts("#found strong")

    def point_at(self, row):
        script = "const { x, y } = atlas.project(atlas.map.circles[arguments[0]]); return [x, y]"
        x, y = self.driver.execute_script(script, row)
        size = self["#map"].size
        offset = round(x - size["width"] / 2), round(y - size["height"] / 2)
        return ActionChains(self.driver, 0).move_to_element_with_offset(self["#map"], *offset)

    def choose(self, cluster):
        self[f'.choice[data-cluster="{cluster - 1}"]'].click()
        return self.texts("#reading-list .title")

    def download(self, selector, name):
        self[selector].click()
        path, deadline = self.downloads / name, time.monotonic() + 30
        while not (path.exists() and path.stat().st_size) and time.monotonic() < deadline:
            time.sleep(0.02)
        return path

    def download_csv(self, name):
        with self.download("#reading-csv", name).open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))

    def download_svg(self, selector, name):
        """The picture's elements, and its texts."""
        root = ElementTree.parse(self.download(selector, name)).getroot()
        assert root.tag == f"{SVG}svg"
        return [x.tag.removeprefix(SVG) for x in root.iter()], [
            x.text for x in root.iter(f"{SVG}text")
        ]

    def check_quiet(self):
        """An open alert would make either call raise."""
        assert self.driver.get_log("browser") == []
        events = [json.loads(e["message"])["message"] for e in self.driver.get_log("performance")]
        sent = [e["params"] for e in events if e["method"] == "Network.requestWillBeSent"]
        urls = {p["request"]["url"] for p in sent if p["documentURL"] == self.url}
        assert {url for url in urls if not url.startswith(("data:", "blob:"))} == {self.url}


@pytest.fixture
def show(driver, tmp_path):
    def show(result):
        result.save(tmp_path, source={"inputs": ["/home/<img src=x>.txt"]})
        return Page(driver, tmp_path / "report.html")

    return show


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
    page.check_quiet()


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
    tags, texts = page.download_svg("#map-svg", "map.svg")
    assert (tags.count("circle"), texts) == (21, ["3 black hole", "4 dark matter"])
    page["#chosen .plain"].click()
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
    assert page.texts("#profile-list td.count") == ["30", "0.66", "20", "0.49"]
    assert "Step" in page.download_svg("#run button", "convergence.svg")[1]
    assert "arXiv:2506.04045" in page["#methods blockquote"].text
    page.check_quiet()


def test_labels_hide_neither_the_chosen_article_nor_a_small_cluster(show, large):
    script = """
        return [0, 300, 700, 898].map((chosen) => {
          atlas.chosen = chosen;
          const { dots, labels } = atlas.scene();
          return [dots.map(({ x, y }) => [x, y]), labels.map((b) => [b.x, b.y, b.width, b.height])];
        });"""
    for chosen, scene in zip(
        [0, 300, 700, 898], show(large).driver.execute_script(script), strict=True
    ):
        dots, boxes = map(np.array, scene)
        hidden = (np.abs(dots[:, None] - boxes[:, :2]) < boxes[:, 2:] / 2).all(axis=2).any(axis=1)
        assert len(boxes) == 3
        assert not hidden[[chosen, 897, 898, 899]].any()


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
    for selector, name in (("#map-svg", "map.svg"), ("#overlap button", "overlap.svg")):
        tags, texts = page.download_svg(selector, name)
        assert not {"script", "img"} & {*tags}
        assert any(text.endswith(given[0]) for text in texts)
    page["#reading-close"].click()
    for row, text in enumerate(hostile.graph.ids[:6]):
        assert page.search(text)[0] == text
        page.point_at(row).perform()
        assert page.texts("#tooltip strong") == [text]
    assert page.texts("#bridges td a")[0] == "".join(hostile.graph.ids[:2])
    assert page.texts(".notice") == list(hostile.graph.ids[:2])
    assert "from <img src=x>.txt" in page["header"].text
    assert page.texts("img") == []
    assert len(page.texts("script")) == 2
    page.check_quiet()


def test_a_sampled_page_says_so_and_fits_a_phone(show, driver, large, monkeypatch):
    monkeypatch.setattr(article_map, "MAX_ARTICLES", 100)
    monkeypatch.setattr(page_data, "MAX_SEARCHED", 200)
    page = show(large)
    assert "of the 900 placed articles" in page["body"].text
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
    page.check_quiet()
