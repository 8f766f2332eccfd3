"""One HTTP request, with a bounded wait and a bounded answer."""

import gzip
import http.client
import io
import urllib.error
import urllib.parse
import urllib.request
import zlib
from email.message import Message
from typing import Any, NamedTuple

from fuzzyjax.errors import InputError
from fuzzyjax.version import __version__

TIMEOUT_SECONDS = 60
MAX_ANSWER_BYTES = 256 << 20
_LOOPBACK_HOSTS = ("localhost", "127.0.0.1", "::1")


class Answer(NamedTuple):
    """An HTTP response of any status. The body is decompressed."""

    status: int
    headers: Message
    body: bytes


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """The key goes only to the address that the user named."""

    def redirect_request(self, *_: Any) -> None:
        return None


def get(url: str, key: str) -> Answer:
    """Sends `key`, unless it is empty, in a header and never in the URL.

    Raises:
      ConnectionError: If no whole answer arrived.
    """
    headers = {"User-Agent": f"fuzzyjax/{__version__}", "Accept-Encoding": "gzip"}
    if key:
        headers["Authorization"] = f"Bearer {key}"
    is_local = urllib.parse.urlsplit(url).hostname in _LOOPBACK_HOSTS
    proxies = urllib.request.ProxyHandler({} if is_local else None)
    opener = urllib.request.build_opener(proxies, _NoRedirects)
    try:
        try:
            response = opener.open(
                urllib.request.Request(url, None, headers), None, TIMEOUT_SECONDS
            )
        except urllib.error.HTTPError as error:
            response = error
        with response:
            body = _bounded(response)
        if response.headers.get("Content-Encoding") == "gzip":
            body = _bounded(gzip.GzipFile(fileobj=io.BytesIO(body)))
    except (OSError, EOFError, zlib.error, http.client.HTTPException) as error:
        raise ConnectionError(str(getattr(error, "reason", error))) from None
    return Answer(response.status, response.headers, body)


def _bounded(stream: Any) -> bytes:
    body = stream.read(MAX_ANSWER_BYTES + 1)
    if len(body) > MAX_ANSWER_BYTES:
        raise InputError(
            f"the server's answer is over {MAX_ANSWER_BYTES >> 20} MiB, which no page of works "
            "is; check --api_url"
        )
    return body
