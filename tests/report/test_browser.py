import json
import shutil

import pytest
from selenium import webdriver
from selenium.webdriver import ActionChains

from fuzzyjax.report import article_map, page_data

ARGUMENTS = [
    "--headless=new",
    "--no-sandbox",
    "--disable-gpu",
    "--disable-dev-shm-usage",
    "--disable-background-networking",
    "--host-resolver-rules=MAP * ~NOTFOUND",
    "--window-size=1300,1400",
]


class Page:
    def __init__(self, driver, path):
        self.driver, self.url = driver, path.as_uri()
        driver.get_log("performance")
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
        script = "return atlas.project(data.circles[arguments[0]])"
        x, y = self.driver.execute_script(script, row)
        size = self["#map"].size
        offset = round(x - size["width"] / 2), round(y - size["height"] / 2)
        return ActionChains(self.driver, 0).move_to_element_with_offset(self["#map"], *offset)

    def check_quiet(self):
        """An open alert would make either call raise."""
        assert self.driver.get_log("browser") == []
        events = [json.loads(e["message"])["message"] for e in self.driver.get_log("performance")]
        sent = [e["params"] for e in events if e["method"] == "Network.requestWillBeSent"]
        urls = {p["request"]["url"] for p in sent if p["documentURL"] == self.url}
        assert {url for url in urls if not url.startswith("data:")} == {self.url}


@pytest.fixture(scope="module")
def driver():
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    if not browser or not shutil.which("chromedriver"):
        pytest.skip("needs chromium and chromedriver on PATH: apt install chromium chromium-driver")
    options = webdriver.ChromeOptions()
    options.binary_location = browser
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    for argument in ARGUMENTS:
        options.add_argument(argument)
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        yield driver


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

    for selector in ("#bridges td a", "#clusters article:last-child a"):
        page[selector].click()
        assert page.texts("#found strong") == [page[selector].text]
    page.check_quiet()


def test_hostile_text_stays_text(show, hostile):
    page = show(hostile)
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
    driver.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    assert width <= 360
    page.check_quiet()
