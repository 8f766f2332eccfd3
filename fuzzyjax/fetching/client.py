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
from fuzzyjax.fetching.query import FIRST_CURSOR, Query
from fuzzyjax.fetching.transport import Answer

API_URL = "https://api.openalex.org"
KEY_VARIABLE = "OPENALEX_API_KEY"
MAX_URL_BYTES = 4093

_BACKOFF_SECONDS = (0.5, 1, 2, 4, 8, 16, 32)
_RETRIES_BEFORE_ANY_ANSWER = 2
_LONGEST_WAIT_SECONDS = 600
_SECONDS_BETWEEN_REQUESTS = 0.1
_MESSAGE_LENGTH = 500
_PASSING = (HTTPStatus.REQUEST_TIMEOUT, HTTPStatus.TOO_MANY_REQUESTS)
# Asking too fast is forgiven within this time.
_SHORT_WAIT_SECONDS = 10
# Works come and go during a fetch, so a query may end with this share fewer than it was counted.
_MOST_CHURN = 0.01


class Page(NamedTuple):
    """One answer of the API.

    Attributes:
      works: Up to 100. The last page may have none.
      total: The works that match the query, on all pages.
      next_cursor: Where the next page starts, or None after the last.
      credits_left: Of today's budget and of prepaid credit, if the server says.
    """

    works: list[dict[str, Any]]
    total: int
    next_cursor: str | None
    credits_left: float | None


class PausedError(Exception):
    """The fetch cannot go on now, but can later: the budget is spent, or the service is down."""


class _PassingError(Exception):
    """A failure that is worth another try, after at least `wait` seconds."""

    def __init__(self, cause: str, wait: float = 0, status: int = 0) -> None:
        super().__init__(cause)
        self.wait, self.status = wait, status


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

    def page(self, query: Query, cursor: str, saved: int = 0, count: int = 0) -> Page:
        """The page at `cursor`. One that would end the query too early is asked for again.

        Args:
          query: What is fetched.
          cursor: Where the page starts.
          saved: The number of works on the pages before it.
          count: The number that match, as the first page stated it, or 0 for that page.

        Raises:
          InputError: For a refusal that waiting cannot mend.
          PausedError: If the failures do not pass.
        """
        url = self._address(query, cursor)
        statuses: list[int] = []
        totals: list[int] = []
        while True:
            try:
                page = self._try(url)
                totals.append(reached := saved + len(page.works))
                expected = count or page.total
                if page.next_cursor or reached >= expected:
                    return page
                if saved and totals[-2:] == [reached] * 2 and self._is_all(query, reached):
                    return page
                # This is how a search looks that timed out inside the server.
                raise _PassingError(f"its answer ends at {reached:,} of {expected:,} works")
            except _PassingError as error:
                statuses.append(error.status)
                self._wait(error, statuses)

    def _address(self, query: Query, cursor: str) -> str:
        url = f"{self._url}?{urllib.parse.urlencode(query.parameters(cursor), safe=',:*')}"
        if len(url) > MAX_URL_BYTES:
            raise InputError(
                f"the query makes an address of {len(url):,} bytes, and OpenAlex takes "
                f"{MAX_URL_BYTES:,}; fetch it in parts, each into a folder of its own"
            )
        return url

    def _is_all(self, query: Query, works: int) -> bool:
        """Whether the query, counted anew on a first page that is whole, has no more works."""
        first = self._try(self._address(query, FIRST_CURSOR))
        return bool(first.next_cursor) and works >= (1 - _MOST_CHURN) * first.total

    def _wait(self, error: _PassingError, statuses: list[int]) -> None:
        """Waits before the next try, or gives up. `statuses` are those of the failed tries."""
        most = len(_BACKOFF_SECONDS) if self._has_answered else _RETRIES_BEFORE_ANY_ANSWER
        if len(statuses) > most and set(statuses) == {HTTPStatus.GATEWAY_TIMEOUT}:
            raise InputError(
                f"every try timed out ({error}), so the query may be too broad; narrow it, such "
                "as by year, or give the same command again later"
            ) from None
        if len(statuses) > most or error.wait > _LONGEST_WAIT_SECONDS:
            raise PausedError(f"OpenAlex is not available ({error})") from None
        wait = max(error.wait, _BACKOFF_SECONDS[len(statuses) - 1])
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
        if "plan upgrade required" in said.lower():
            return InputError(f"the query needs a paid plan ({said}); leave that part out")
        if answer.status == HTTPStatus.TOO_MANY_REQUESTS and _is_budget_spent(answer):
            more = "" if self._key else f"; a free key in {KEY_VARIABLE} gives ten times as much"
            return PausedError(f"Today's budget is spent. It is renewed at midnight UTC{more}")
        if answer.status in _PASSING or answer.status >= HTTPStatus.INTERNAL_SERVER_ERROR:
            return _PassingError(said, _retry_after(answer), answer.status)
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
        case {"results": list(works), "meta": {"count": int(count)} as meta} if isinstance(
            cursor := meta.get("next_cursor"), str | None
        ) and all(isinstance(work, dict) and "id" in work for work in works):
            return Page(works, count, cursor or None, _credits_left(answer))
    raise InputError("the server's answer is not a page of OpenAlex works; check --api_url")


def _error_message(answer: Answer) -> str:
    try:
        body = json.loads(answer.body)
        words = [str(body[name]) for name in ("error", "message") if name in body]
    except (ValueError, TypeError, RecursionError):
        words = []
    return ": ".join([f"HTTP {answer.status}", *words])


def _credits_left(answer: Answer) -> float | None:
    daily = _number(answer, "X-RateLimit-Remaining")
    prepaid = _number(answer, "X-RateLimit-Onetime-Remaining") or 0
    return None if daily is None else daily + prepaid


def _is_budget_spent(answer: Answer) -> bool:
    """Tells it from asking too fast, which has the same status and also states no credits left."""
    left, needed = _credits_left(answer), _number(answer, "X-RateLimit-Credits-Required")
    lacks_credits = left is not None and left < (needed or 1)
    if "Retry-After" not in answer.headers:
        return lacks_credits
    longest = _SHORT_WAIT_SECONDS if lacks_credits and needed else _LONGEST_WAIT_SECONDS
    return _retry_after(answer) > longest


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
