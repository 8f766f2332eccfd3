"""The folder of a fetch: a file of JSON Lines for each page, and a hidden note of where to go on.

A page is written before the note that counts it, and each whole or not at all. So after a kill at
any moment, at most one page is fetched again.
"""

import dataclasses
import gzip
import json
import os
from pathlib import Path

from fuzzyjax.errors import InputError
from fuzzyjax.fetching.client import Page
from fuzzyjax.fetching.query import FIRST_CURSOR, Query

FORMAT_VERSION = 1
STATE = ".fetch.json"
_PARTIAL = ".fetch.partial"
_PAGES = "works_*.jsonl.gz"
_REMEDY = "give --out another folder, or start over with --overwrite"


@dataclasses.dataclass
class Download:
    """A fetch so far.

    Attributes:
      folder: Where it is kept. It is created with the first page.
      query: What is fetched.
      cursor: Where the next page starts, or None once the last is saved.
      files: The number of files of works.
      works: The number of works in them.
      count: The number that match the query, as the first page stated it.
    """

    folder: Path
    query: Query
    cursor: str | None = FIRST_CURSOR
    files: int = 0
    works: int = 0
    count: int = 0

    def add(self, page: Page) -> None:
        """Saves the page that starts at `cursor`."""
        if page.next_cursor == self.cursor:
            raise InputError("the server gives the same page again and again; check --api_url")
        if self.cursor == FIRST_CURSOR:
            self._begin()
        if page.works:
            lines = "".join(json.dumps(work, ensure_ascii=False) + "\n" for work in page.works)
            packed = gzip.compress(lines.encode(errors="replace"), compresslevel=6, mtime=0)
            self._write(_page_name(self.files + 1), packed)
            self.files, self.works = self.files + 1, self.works + len(page.works)
        self.cursor, self.count = page.next_cursor, self.count or page.total
        self._write_state()

    def _begin(self) -> None:
        """Marks the folder as this query's, and only then removes an earlier fetch's pages."""
        self.folder.mkdir(parents=True, exist_ok=True)
        self._write_state()
        for path in self.folder.glob(_PAGES):
            path.unlink()

    def _write_state(self) -> None:
        state = {
            "format_version": FORMAT_VERSION,
            "search": self.query.search,
            "filter": self.query.filter,
            "cursor": self.cursor,
            "finished": self.cursor is None,
            "files": self.files,
            "works": self.works,
            "count": self.count,
        }
        self._write(STATE, json.dumps(state, indent=2).encode())

    def _write(self, name: str, data: bytes) -> None:
        with (self.folder / _PARTIAL).open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        (self.folder / _PARTIAL).replace(self.folder / name)


def open_download(folder: Path, query: Query, overwrite: bool) -> Download:
    """The fetch of `query` that `folder` holds, or a new one. Nothing is written yet."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file; give --out a new folder")
    if not (folder / STATE).exists():
        if other := next(folder.glob("[!.]*"), None):
            raise InputError(
                f"{folder} holds {other.name}, which would be read with the works; give --out a "
                "new or empty folder"
            )
        return Download(folder, query)
    if overwrite:
        return Download(folder, query)
    download = _read(folder)
    if download.query != query:
        search, filter_ = download.query
        raise InputError(
            f"{folder} holds another query (search {search!r}, filter {filter_!r}); {_REMEDY}"
        )
    for name in map(_page_name, range(1, download.files + 1)):
        if not (folder / name).is_file():
            raise InputError(f"{folder} has lost {name}; {_REMEDY}")
    return download


def _read(folder: Path) -> Download:
    try:
        state = json.loads((folder / STATE).read_bytes())
        is_newer = state["format_version"] > FORMAT_VERSION
        if not is_newer:
            query = Query(state["search"], state["filter"])
            numbers = (int(state[key]) for key in ("files", "works", "count"))
            return Download(folder, query, state["cursor"], *numbers)
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{folder / STATE} is damaged; {_REMEDY}") from None
    raise InputError(f"{folder} was fetched by a newer fuzzyjax; upgrade to go on with it")


def _page_name(number: int) -> str:
    return _PAGES.replace("*", f"{number:06}")
