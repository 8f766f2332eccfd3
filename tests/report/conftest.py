import csv
import json
import shutil
import time
from xml.etree import ElementTree

import numpy as np
import pytest
from selenium import webdriver
from selenium.webdriver import ActionChains
from selenium.webdriver.support.select import Select

from fuzzyjax.report import layout

ARGUMENTS = [
    "--headless=new",
    "--no-sandbox",
    "--disable-gpu",
    "--disable-dev-shm-usage",
    "--disable-background-networking",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--window-size=1200,1000",
]


@pytest.fixture(scope="session")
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

    def visible_text(self):
        return self.run("return document.body.innerText")

    def settle(self):
        script = "requestAnimationFrame(() => requestAnimationFrame(arguments[0]))"
        self.driver.execute_async_script(script)

    def picture(self):
        self.settle()
        return self.driver.execute_script("return atlas.canvas.toDataURL()")

    def search(self, query):
        self.run("byId('search').focus(); byId('search').select()")
        self.driver.execute_cdp_cmd("Input.insertText", {"text": query})
        return self.texts("#found strong")

    def point_at(self, row):
        """Puts the mouse on an article's dot, which is first cleared of labels."""
        self.run(f"markArticle({row}); atlas.paint()")
        return self.move_to(*self.dots()[row])

    def move_to(self, x, y, actions=None):
        size, actions = self["#map"].size, actions or ActionChains(self.driver, 0)
        offset = round(x - size["width"] / 2), round(y - size["height"] / 2)
        return actions.move_to_element_with_offset(self["#map"], *offset)

    def drag(self, first, *others):
        actions = self.move_to(*first).click_and_hold()
        for point in others:
            self.move_to(*point, actions)
        actions.release().perform()

    def run(self, script):
        return self.driver.execute_script(script)

    def dots(self):
        """Where each article is on the canvas."""
        return np.array(self.run("return toPixels(atlas, atlas.circles)"))

    def shapes(self, kind):
        """The circles, texts or lines that the map shows."""
        return [shape for shape in self.run("return mapShapes(atlas)") if kind in shape]

    def labels(self):
        self.settle()
        return sorted(self.run("return atlas.labels.map((label) => label.lines.join(' '))"))

    def select(self, selector, value):
        Select(self[selector]).select_by_visible_text(value)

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
    """Saves a result and opens its page, which must log no error and make no request."""

    def show(result):
        result.save(tmp_path, source={"inputs": ["/home/<img src=x>.txt"]})
        pages.append(Page(driver, tmp_path / "report.html"))
        return pages[-1]

    pages = []
    yield show
    for page in pages:
        page.check_quiet()


@pytest.fixture
def quick_layout(monkeypatch):
    """For tests of many articles that do not look at where they lie."""
    for name in ("_GATHERING_STEPS", "_SPREADING_STEPS", "_WIDENING_STEPS", "_SEARCHES"):
        monkeypatch.setattr(layout, name, 1)
