import re
import shlex
from pathlib import Path

import pytest

import fuzzyjax
from fuzzyjax.cli.main import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def _blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)


@pytest.mark.usefixtures("without_refits", "small_map")
@pytest.mark.parametrize("page", ["README.md", "docs/api.md", "docs/output.md"])
def test_python_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec("\n".join(_blocks(page, "python")), names)
    assert names["result"].status == "converged"


def test_the_readmes_commands_run_and_find_topics(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    lines = [
        shlex.split(x, comments=True) for x in "".join(_blocks("README.md", "sh")).splitlines()
    ]
    assert [main(line[1:]) for line in lines if line[0] == "fuzzyjax"] == [0, 0, 0]
    labels = fuzzyjax.load_result("fields").cluster_frame()["label"]
    assert labels.nunique() == 8
    assert all(labels.str.contains(topic).any() for topic in ("sleep", "adaptation", "stimulation"))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            titles = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", x).lower().replace(" ", "-") for x in titles]


def test_the_api_page_names_all_that_is_public():
    text = (ROOT / "docs/api.md").read_text("utf-8")
    for name in set(fuzzyjax.__all__) - {"__version__"}:
        assert getattr(fuzzyjax, name) and f"`{name}" in text


def test_the_citation_file_and_the_docs_have_this_version():
    assert f"\nversion: {fuzzyjax.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
    assert f"| {fuzzyjax.__version__} |" in (ROOT / "docs/api.md").read_text("utf-8")
