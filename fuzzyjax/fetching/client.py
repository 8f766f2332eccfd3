"""Pages of works from OpenAlex's API: which failures to try again, and which to report."""

import datetime
import email.utils
import json
import re
import time
import urllib.parse
from collections.abc import Callable
from http import HTTPStatus
from typing import Any, NamedTuple

from fuzzyjax.errors import InputError
from fuzzyjax.fetching import transport
from fuzzyjax.fetching.query import Query
from fuzzyjax.fetching.transport import Answer

API_URL = "https://api.openalex.org"
KEY_VARIABLE = "OPENALEX_API_KEY"
MAX_URL_BYTES = 4093

_BACKOFF_SECONDS = (0.5, 1, 2, 4, 8, 16, 32)
_RETRIES_BEFORE_ANY_ANSWER = 2
_LONGEST_WAIT_SECONDS = 600
_SECONDS_BETWEEN_REQUESTS = 0.1
_MESSAGE_LENGTH = 500
_PASSING = (408, 429, 500, 502, 503)


class Page(NamedTuple):
    """One answer of the API.

    Attributes:
      works: Up to 100. The last page may have none.
      total: The works that match the query, on all pages.
      next_cursor: Where the next page starts, or None after the last.
      credits_left: Of today's budget, if the server says.
    """

    works: list[dict[str, Any]]
    total: int
    next_cursor: str | None
    credits_left: float | None


class PausedError(Exception):
    """The fetch cannot go on now, but can later: the budget is spent, or the service is down."""


class _PassingError(Exception):
    """A failure that is worth another try, after at least `wait` seconds."""

    def __init__(self, cause: str, wait: float = 0) -> None:
        super().__init__(cause)
        self.wait = wait


class Client:
    """Asks for one page at a time. `report` is told of each retry, and never of the key."""

    def __init__(self, api_url: str, key: str, report: Callable[[str], None]) -> None:
        self._url, self._key, self._report = _works_url(api_url), key.strip(), report
        self._has_answered, self._next_request = False, 0.0
        if not re.fullmatch(r"[!-~]*", self._key):
            raise InputError(f"{KEY_VARIABLE} has characters that no key has; copy the key again")

    @property
    def has_key(self) -> bool:
        return bool(self._key)

    def page(self, query: Query, cursor: str) -> Page:
        """Raises `InputError` for a refusal that waiting cannot mend, and else `PausedError`."""
        url = f"{self._url}?{urllib.parse.urlencode(query.parameters(cursor), safe=',:*')}"
        if len(url) > MAX_URL_BYTES:
            raise InputError(
                f"the query makes an address of {len(url):,} bytes, and OpenAlex takes "
                f"{MAX_URL_BYTES:,}; fetch it in parts, each into a folder of its own"
            )
        retries = 0
        while True:
            try:
                return self._try(url)
            except _PassingError as error:
                most = len(_BACKOFF_SECONDS) if self._has_answered else _RETRIES_BEFORE_ANY_ANSWER
                if retries == most or error.wait > _LONGEST_WAIT_SECONDS:
                    raise PausedError(f"OpenAlex is not available ({error})") from None
                wait, retries = max(error.wait, _BACKOFF_SECONDS[retries]), retries + 1
                self._report(f"Trying again in {wait:g} s ({error})")
                time.sleep(wait)

    def _try(self, url: str) -> Page:
        time.sleep(max(0, self._next_request - time.monotonic()))
        self._next_request = time.monotonic() + _SECONDS_BETWEEN_REQUESTS
        try:
            answer = transport.get(url, self._key)
        except ConnectionError as error:
            raise _PassingError(self._printable(f"no connection: {error}")) from None
        self._has_answered = True
        if answer.status != HTTPStatus.OK:
            raise self._failure(answer)
        return _page(answer)

    def _failure(self, answer: Answer) -> Exception:
        said = self._printable(_error_message(answer))
        if answer.status == HTTPStatus.UNAUTHORIZED:
            return InputError(f"OpenAlex asks for a valid key ({said}); check {KEY_VARIABLE}")
        if answer.status == HTTPStatus.GATEWAY_TIMEOUT:
            return InputError(f"the query is too broad ({said}); narrow it, such as by year")
        if "plan upgrade required" in said.lower():
            return InputError(f"the query needs a paid plan ({said}); leave that part out")
        if answer.status == HTTPStatus.TOO_MANY_REQUESTS and _is_budget_spent(answer):
            more = "" if self._key else f"; a free key in {KEY_VARIABLE} gives ten times as much"
            return PausedError(f"Today's budget is spent. It is renewed at midnight UTC{more}")
        if answer.status in _PASSING:
            return _PassingError(said, _retry_after(answer))
        flags = "--search and --filter" if answer.status == HTTPStatus.BAD_REQUEST else "--api_url"
        return InputError(f"OpenAlex refused the request ({said}); check {flags}")

    def _printable(self, text: str) -> str:
        """A server's words as one short line, without the key that they may repeat."""
        text = text.replace(self._key, "[key]") if self._key else text
        return "".join(x if x.isprintable() else " " for x in text[:_MESSAGE_LENGTH])


def _works_url(api_url: str) -> str:
    if not re.fullmatch(
        r"https?://(\[[\da-f:]+\]|[\w.-]+)(:\d{1,5})?(/[\w./~%-]*)?", api_url, re.A
    ):
        # The address is not repeated, as it may hold a key.
        raise InputError(
            f"api_url must look like {API_URL}, with no query or password; a key goes in "
            f"{KEY_VARIABLE}"
        )
    return f"{api_url.rstrip('/').removesuffix('/works')}/works"


def _page(answer: Answer) -> Page:
    try:
        body = json.loads(answer.body)
    except (ValueError, RecursionError):
        raise _PassingError("the answer is cut off, or is not JSON") from None
    match body:
        case {
            "results": list(works),
            "meta": {"count": int(count), "next_cursor": str() | None as cursor},
        } if all(isinstance(work, dict) and "id" in work for work in works):
            return Page(works, count, cursor or None, _number(answer, "X-RateLimit-Remaining"))
    raise InputError("the server's answer is not a page of OpenAlex works; check --api_url")


def _error_message(answer: Answer) -> str:
    try:
        body = json.loads(answer.body)
        words = [str(body[name]) for name in ("error", "message") if name in body]
    except (ValueError, TypeError, RecursionError):
        words = []
    return ": ".join([f"HTTP {answer.status}", *words])


def _is_budget_spent(answer: Answer) -> bool:
    """Tells it from asking too fast, which has the same status."""
    left = _number(answer, "X-RateLimit-Remaining")
    needed = _number(answer, "X-RateLimit-Credits-Required") or 1
    return (left is not None and left < needed) or _retry_after(answer) > _LONGEST_WAIT_SECONDS


def _retry_after(answer: Answer) -> float:
    """The header is a number of seconds, or a date."""
    if (seconds := _number(answer, "Retry-After")) is not None:
        return seconds
    try:
        date = email.utils.parsedate_to_datetime(answer.headers.get("Retry-After", ""))
        return (date - datetime.datetime.now(datetime.UTC)).total_seconds()
    except (ValueError, TypeError):
        return 0


def _number(answer: Answer, header: str) -> float | None:
    text = answer.headers.get(header, "").strip()
    return float(text) if re.fullmatch(r"\d+(\.\d+)?", text) else None
