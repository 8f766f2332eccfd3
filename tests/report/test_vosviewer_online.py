"""Opens vosviewer.json in VOSviewer Online itself, which npm installs into pytest's cache."""

import functools
import http.server
import json
import os
import shutil
import subprocess
import threading
import urllib.parse
from pathlib import Path

import numpy as np
import pytest
from selenium.webdriver.support.wait import WebDriverWait

from fuzzyjax.report.article_map import article_map
from fuzzyjax.report.vosviewer import vosviewer_json

SOURCES = Path(__file__).with_name("vosviewer")
PAGE = """<!doctype html><meta charset="utf-8"><link rel="icon" href="data:,">
<div id="root" style="height: 800px"></div><script src="bundle.js"></script>"""
COUNT_PIXELS = """
    const [red, green, blue] = arguments[0];
    let count = 0;
    for (const canvas of document.querySelectorAll("canvas")) {
      if (!canvas.width || !canvas.height) continue;
      const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
      for (let n = 0; n < data.length; n += 4) {
        count += Math.hypot(data[n] - red, data[n + 1] - green, data[n + 2] - blue) < 8;
      }
    }
    return count;"""


def unavailable(reason):
    """.ci/run sets the variable, so that there the test cannot pass by being skipped."""
    (pytest.fail if os.environ.get("REQUIRE_VOSVIEWER") else pytest.skip)(reason)


@pytest.fixture(scope="module")
def bundle(request, tmp_path_factory):
    if not (npm := shutil.which("npm")):
        unavailable("needs Node and npm")
    cache = getattr(request.config, "cache", None)
    folder = cache.mkdir("vosviewer") if cache else tmp_path_factory.mktemp("vosviewer")
    shutil.copytree(SOURCES, folder, dirs_exist_ok=True)
    options = [
        "--ignore-scripts",
        "--no-audit",
        "--no-fund",
        "--prefer-offline",
        "--fetch-retries=0",
    ]
    installed = subprocess.run([npm, "install", *options], cwd=folder, capture_output=True)
    if installed.returncode:
        unavailable(f"npm could not install vosviewer-online: {installed.stderr[-300:]}")
    esbuild = shutil.which("esbuild", path=folder / "node_modules" / ".bin")
    options = ["--bundle", "--minify", "--outfile=bundle.js", "--log-level=error"]
    subprocess.run([esbuild, "main.js", *options], cwd=folder, check=True)
    return folder / "bundle.js"


@pytest.fixture
def show(bundle, driver, tmp_path):
    """Opens a result, and gives the page's text once it holds `awaited`."""
    shutil.copy(bundle, tmp_path)
    (tmp_path / "index.html").write_text(PAGE)
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)

    def show(result, awaited, **parameters):
        content = vosviewer_json(result, article_map(result))
        (tmp_path / "vosviewer.json").write_text(json.dumps(content))
        driver.get_log("browser")
        query = urllib.parse.quote(json.dumps(parameters))
        driver.get(f"http://127.0.0.1:{server.server_port}/?{query}")
        body = driver.find_element("tag name", "body")
        WebDriverWait(driver, 40, 0.1).until(lambda _: awaited in body.text)
        assert [entry for entry in driver.get_log("browser") if entry["level"] == "SEVERE"] == []
        return body.text

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.05]).start()
        yield show
        server.shutdown()


def test_the_map_is_drawn_in_the_reports_colours(show, driver, fields):
    text = show(fields, "Items: 38")
    assert "Links: 212" in text
    assert "Clusters: 3" in text
    for colour in ([0, 114, 178], [230, 159, 0], [0, 158, 115]):
        WebDriverWait(driver, 20).until(
            lambda _, x=colour: driver.execute_script(COUNT_PIXELS, x) > 50
        )


def test_an_item_has_its_score_its_link_and_its_text_as_text(show, driver, hostile):
    title = hostile.graph.ids[4]
    text = show(hostile, "URL", show_item=title, item_color=3)
    assert "2 black hole: 0" in text
    assert text.count(title) >= 3
    assert "<img src=x onerror=alert(1)>" in text
    link = driver.find_element("partial link text", "URL").get_attribute("href")
    assert link == "https://doi.org/10.1000/%22%3E%3Cimg/src%3Dx%3E%23%3F"
    assert "Year: 2000" in show(hostile, "Year: ", show_item=title, item_color=5)


def test_more_clusters_than_vosviewer_allows(show, make_graph, make_result):
    graph = make_graph(1 - np.eye(6), doi=[None, "10.1000/a"] * 3, cited_by=np.arange(6))
    result = make_result(graph, np.eye(1010)[[0, 1, 998, 999, 1000, 1009]])
    assert "Clusters: 4" in show(result, "Items: 6")
