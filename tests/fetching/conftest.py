"""An HTTP server on loopback that behaves as OpenAlex documents its API."""

import base64
import gzip
import json
import threading
import types
import urllib.parse
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from fuzzyjax.fetching import client

KEY = "s3cret-key"


def _work(number):
    """Each work cites the one before it. The first cites a work outside the results."""
    return {
        "id": f"https://openalex.org/W{5_000_000_000 + number}",
        "title": f"Étude {number} of results",
        "publication_year": 2000 + number % 20,
        "type": "article",
        "cited_by_count": number,
        "abstract_inverted_index": {"results": [0], "entities": [1]},
        "referenced_works": [f"https://openalex.org/W{5_000_000_000 + number - 1}"],
        "counts_by_year": [],
    }


class Api:
    """Attributes that a test may set:

    count: The number of matching works.
    credits: What is left of the day's budget.
    prepaid: The credit beyond it.
    faults: By the number of the request, from 0: (status, body, headers), or "drop" or "cut".
    """

    def __init__(self):
        self.count, self.credits, self.faults, self.key = 250, 1000, {}, KEY
        self.prepaid = 0
        self.requests, self.waits, self.url = [], [], None

    def answer(self, path, headers):
        address = urllib.parse.urlsplit(path)
        asked = dict(urllib.parse.parse_qsl(address.query))
        self.requests.append(asked | {"authorization": headers["Authorization"], "path": path})
        if address.path != "/works":
            return 404, {"error": "Not found"}, {}
        if headers["Authorization"] not in (None, f"Bearer {KEY}"):
            return 401, {"error": "Unauthorized", "message": f"{headers['Authorization']}?"}, {}
        if int(asked["per_page"]) > 100 or "host_venue" in asked["select"] or len(path) > 4094:
            return 400, {"error": "Invalid query parameters error."}, {}
        if "*" in asked.get("search.title_and_abstract", ""):
            return 400, {"error": "Wildcards require the exact search."}, {}
        price = 10 if any(name.startswith("search") for name in asked) else 1
        if self.credits < price:
            limits = {"Remaining": self.credits, "Credits-Required": price}
            limits = {f"X-RateLimit-{name}": value for name, value in limits.items()}
            return 429, {"error": "Rate limit exceeded"}, limits | {"Retry-After": 30_000}
        self.credits -= price
        return (
            200,
            self._page(asked),
            {"X-RateLimit-Remaining": self.credits, "X-RateLimit-Onetime-Remaining": self.prepaid},
        )

    def _page(self, asked):
        cursor, size = asked["cursor"], int(asked["per_page"])
        first = 0 if cursor == "*" else int(base64.b64decode(cursor, validate=True)[3:])
        works = map(_work, range(first, min(first + size, self.count)))
        selected = [{k: x for k, x in w.items() if k in asked["select"].split(",")} for w in works]
        # These three bytes become "+/+/", which survives only if the cursor is URL-encoded.
        following = base64.b64encode(b"\xfb\xff\xbf%d" % (first + size)).decode()
        meta = {"count": self.count, "next_cursor": following if len(selected) == size else None}
        return {"meta": meta, "results": selected}


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        api = self.server.api
        fault = api.faults.get(len(api.requests))
        status, body, headers = api.answer(self.path, self.headers)
        if fault == "drop":
            return
        if isinstance(fault, tuple):
            status, body, headers = fault
        data = body if isinstance(body, bytes) else json.dumps(body).encode()
        if "gzip" in self.headers["Accept-Encoding"] and len(api.requests) % 2:
            data, headers = gzip.compress(data), headers | {"Content-Encoding": "gzip"}
        self.send_response(status)
        for name, value in (headers | {"Content-Length": len(data)}).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(data[: len(data) // 2] if fault == "cut" else data)

    def log_message(self, *_):
        pass


@pytest.fixture
def api(tmp_path, monkeypatch):
    """The running server. The client's waits are recorded in `waits`, and not waited."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv(client.KEY_VARIABLE, raising=False)
    with HTTPServer(("127.0.0.1", 0), _Handler) as server:
        api = server.api = Api()
        api.url = f"http://127.0.0.1:{server.server_port}"
        clock = types.SimpleNamespace(sleep=api.waits.append, monotonic=lambda: sum(api.waits))
        monkeypatch.setattr(client, "time", clock)
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield api
        server.shutdown()
