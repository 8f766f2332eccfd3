"""The folders that a released `fetch` wrote are read, and a paused one goes on."""

import shutil

import fuzzyjax
from fuzzyjax.cli.main import main
from tests.fetching.conftest import api as api
from tests.release.e55aa73.record import SEARCH, STORED


def _fetch_into_copy(name, api):
    shutil.copytree(STORED / name, "works")
    assert main(["fetch", f"--search={SEARCH}", "--out=works", f"--api_url={api.url}"]) == 0
    graph = fuzzyjax.load("works", similarity="citation")
    assert (graph.num_nodes, graph.num_edges) == (250, 249)


def test_a_finished_fetch_asks_for_nothing_more(api):
    _fetch_into_copy("fetch_finished", api)
    assert not api.requests


def test_a_paused_fetch_asks_only_for_the_missing_pages(api):
    _fetch_into_copy("fetch_paused", api)
    assert len(api.requests) == 2
