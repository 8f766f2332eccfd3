import datetime
import email.utils
import gzip
import json
from pathlib import Path

import pytest

import fuzzyjax
from fuzzyjax.cli.main import main
from fuzzyjax.fetching import transport
from fuzzyjax.fetching.download import Download

OUT = Path("works")


def fetch(api, *flags):
    return main(["fetch", "--search=sleep & memory", "--out=works", f"--api_url={api.url}", *flags])


def saved_numbers():
    lines = b"".join(gzip.decompress(x.read_bytes()) for x in sorted(OUT.glob("*.gz"))).splitlines()
    return [json.loads(line)["cited_by_count"] for line in lines]


@pytest.mark.parametrize(("count", "requests"), [(250, 3), (200, 3), (101, 2)])
def test_every_page_is_saved_and_the_folder_loads(api, capsys, count, requests):
    api.count = count
    assert fetch(api, "--filter=type:article|review,publication_year:>1999") == 0
    assert saved_numbers() == list(range(count)) and len(api.requests) == requests
    assert api.requests[0]["search.title_and_abstract"] == "sleep & memory"
    assert api.requests[0]["filter"] == "type:article|review,publication_year:>1999"
    assert sum(api.waits) >= 0.1 * (requests - 1) - 1e-9
    graph = fuzzyjax.load(OUT, similarity="citation")
    assert (graph.num_nodes, graph.num_edges) == (count, count - 1)
    assert graph.articles["title"].iloc[0] == "Étude 0 of results"
    printed = capsys.readouterr()
    assert f"Fetched {count} of {count} works" in printed.err and "\r" not in printed.err


def test_the_size_and_cost_come_before_anything_is_saved(api, capsys):
    api.count = 25_001
    assert fetch(api, "--dry_run") == 0
    printed = capsys.readouterr().out
    assert all(x in printed for x in ("25,001 works", "251", "2,510 credits", "3 days"))
    assert fetch(api, "--dry_run", "--search=", "--filter=type:article") == 0
    assert "about 251 credits" in capsys.readouterr().out
    assert len(api.requests) == 2 and not OUT.exists()


def test_a_spent_budget_pauses_and_the_same_command_resumes(api, capsys):
    api.credits = 25
    assert fetch(api, "--quiet") == 3
    assert "budget is spent" in capsys.readouterr().err
    assert saved_numbers() == list(range(200)) and max(api.waits) < 1
    with pytest.warns(fuzzyjax.ClusteringWarning, match="200 of 250"):
        fuzzyjax.load(OUT)
    api.credits = 1000
    assert fetch(api, "--quiet") == fetch(api, "--quiet") == 0
    assert saved_numbers() == list(range(250)) and api.credits == 990
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize("writes", range(7))
def test_a_stop_before_any_write_loses_and_repeats_nothing(api, monkeypatch, writes):
    write, allowed = Download._write, iter(range(writes))

    def interrupted(self, name, data):
        if next(allowed, None) is None:
            raise KeyboardInterrupt
        write(self, name, data)

    with monkeypatch.context() as patch:
        patch.setattr(Download, "_write", interrupted)
        assert fetch(api) == 130
    assert fetch(api) == 0
    assert saved_numbers() == list(range(250)) and len(api.requests) == 4


@pytest.mark.parametrize(
    ("fault", "least_wait"),
    [
        ("drop", 1),
        ("cut", 1),
        ((200, b"<html>", {}), 1),
        ((500, b"<html>", {}), 1),
        ((504, b"", {}), 1),
        ((522, b"<html>", {}), 1),
        ((429, {"error": "Too fast"}, {"Retry-After": 2, "X-RateLimit-Remaining": 0}), 2),
        ((503, {"error": "Busy"}, {"Retry-After": 7}), 7),
        ((429, {"error": "Too fast"}, {"Retry-After": 3, "X-RateLimit-Remaining": 900}), 3),
    ],
)
def test_passing_failures_are_tried_again(api, fault, least_wait):
    api.faults = {1: fault, 2: fault}
    assert fetch(api) == 0
    assert saved_numbers() == list(range(250)) and max(api.waits) == least_wait


def test_retry_after_may_be_a_date(api):
    soon = datetime.datetime.now(datetime.UTC) + datetime.timedelta(seconds=300)
    api.faults = {0: (503, {}, {"Retry-After": email.utils.format_datetime(soon, True)})}
    assert fetch(api) == 0 and 200 < max(api.waits) <= 300


@pytest.mark.parametrize(("first", "requests"), [(0, 3), (1, 9)])
def test_a_service_that_stays_down_pauses_the_fetch(api, capsys, first, requests):
    api.faults = dict.fromkeys(range(first, 100), "drop")
    assert fetch(api) == 3 and len(api.requests) == requests
    assert f"{100 * first} works are saved" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ((400, {"error": "Invalid", "message": "yeer is not a field"}, {}), "yeer is not a field"),
        ((429, {"error": "Plan upgrade required"}, {"X-RateLimit-Remaining": 0}), "paid plan"),
        ((302, {}, {"Location": "/elsewhere"}), "HTTP 302"),
        ((200, {"results": [1], "meta": {"count": 1, "next_cursor": None}}, {}), "not a page"),
        ((200, {"results": [], "meta": {"count": 0, "next_cursor": None}}, {}), "no work matches"),
        ((200, {"results": [], "meta": {"count": 5, "next_cursor": "*"}}, {}), "same page"),
    ],
)
def test_a_refusal_is_named_and_not_tried_again(api, capsys, fault, cause):
    api.faults = {0: fault}
    assert fetch(api) == 2
    assert cause in capsys.readouterr().err and len(api.requests) == 1 and not OUT.exists()


def test_an_oversized_answer_is_refused(api, monkeypatch, capsys):
    monkeypatch.setattr(transport, "MAX_ANSWER_BYTES", 10_000)
    assert fetch(api) == 2 and "answer is over" in capsys.readouterr().err


TIMED_OUT = (200, {"results": [{"id": "W1"}], "meta": {"count": 101}}, {})


def test_a_page_that_ends_too_early_is_asked_for_again(api):
    api.faults = {0: TIMED_OUT, 2: TIMED_OUT, 3: TIMED_OUT}
    assert fetch(api) == 0 and saved_numbers() == list(range(250))


def test_a_short_download_is_never_finished(api, capsys):
    api.faults = dict.fromkeys(range(1, 100), TIMED_OUT)
    assert fetch(api) == fetch(api) == 3 and "101 of 250 works" in capsys.readouterr().err
    api.faults = {}
    assert fetch(api) == 0 and saved_numbers() == list(range(250))


def test_a_query_that_has_really_shrunk_ends_with_a_warning(api, capsys):
    api.credits = 10
    assert fetch(api) == 3
    api.credits, api.count = 1000, 230
    assert fetch(api) == 0 and "counted 250 works, but gave 230" in capsys.readouterr().err


def test_only_timeouts_that_keep_coming_blame_the_query(api, capsys):
    api.faults = dict.fromkeys(range(100), (504, b"", {}))
    assert fetch(api) == 2 and "too broad" in capsys.readouterr().err and len(api.requests) == 8


def test_prepaid_credit_counts_and_wildcards_use_the_exact_search(api, capsys):
    api.count, api.credits, api.prepaid = 1000, 10, 5000
    assert fetch(api, "--dry_run", "--search=learn*") == 0
    printed = capsys.readouterr().out
    assert "days" not in printed and "5,000" in printed and "exact search" in printed


def test_the_key_goes_in_a_header_and_nowhere_else(api, monkeypatch, capsys):
    monkeypatch.setenv("OPENALEX_API_KEY", f"{api.key}\n")
    api.faults = {1: (500, {"message": f"failed for {api.key}"}, {})}
    assert fetch(api) == 0
    assert {request["authorization"] for request in api.requests} == {f"Bearer {api.key}"}
    for wrong in (f"{api.key}-old", f"{api.key}\nmore"):
        monkeypatch.setenv("OPENALEX_API_KEY", wrong)
        assert fetch(api, "--overwrite") == 2
    assert fetch(api, f"--api_url={api.url}/works?api_key={api.key}") == 2
    printed = "".join(capsys.readouterr())
    assert printed.count("OPENALEX_API_KEY") == 3
    files = [
        gzip.decompress(x.read_bytes()) if x.suffix == ".gz" else x.read_bytes()
        for x in OUT.iterdir()
    ]
    assert len(files) == 4
    assert api.key not in f"{printed}{files}{[request['path'] for request in api.requests]}"


def test_another_query_replaces_a_fetch_only_when_asked(api, capsys):
    assert fetch(api) == 0
    api.count = 50
    assert fetch(api, "--search=other") == 2 and "another query" in capsys.readouterr().err
    assert len(saved_numbers()) == 250
    assert fetch(api, "--search=other", "--overwrite") == 0 and len(saved_numbers()) == 50


def test_a_damaged_folder_is_not_taken_for_whole(api, capsys):
    assert fetch(api) == 0
    (OUT / "works_000002.jsonl.gz").unlink()
    for cause, state in (("lost", None), ("damaged", "{"), ("newer", '{"format_version": 2}')):
        if state:
            (OUT / ".fetch.json").write_text(state)
        assert fetch(api) == 2 and cause in capsys.readouterr().err


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--search="], "needs --search"),
        (["memory"], "quotes"),
        (["--out=notes.txt"], "is a file"),
        (["--out=.", "--overwrite"], "holds notes.txt"),
        ([f"--filter=doi:{'x' * 4000}"], "in parts"),
    ],
)
def test_a_mistake_costs_no_request(api, capsys, flags, cause):
    Path("notes.txt").write_text("mine")
    assert fetch(api, *flags) == 2
    assert cause in capsys.readouterr().err and not api.requests
