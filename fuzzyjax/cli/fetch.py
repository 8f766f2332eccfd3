"""Usage: fuzzyjax fetch --search=TEXT --filter=FILTER --out=DIR

Saves the works of an OpenAlex search or filter, with their references, in a folder that every
command reads. The same command goes on where it stopped. A key is taken from OPENALEX_API_KEY.
"""

import math
import os
import shlex
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import tqdm
from absl import flags

from fuzzyjax.errors import InputError
from fuzzyjax.fetching import query as pricing
from fuzzyjax.fetching.client import API_URL, KEY_VARIABLE, Client, Page, PausedError
from fuzzyjax.fetching.download import Download, open_download
from fuzzyjax.fetching.query import Query

PAUSED = 3
_INTERRUPTED = 130
_LINES_IN_A_LOG = 5


def define_flags(values: flags.FlagValues) -> None:
    own: dict[str, Any] = {"flag_values": values}
    flags.DEFINE_string("search", None, "Words to find in titles and abstracts.", **own)
    flags.DEFINE_string("filter", None, "Such as publication_year:2015-2024,type:article.", **own)
    flags.DEFINE_string("out", None, "The folder for the works.", **own)
    flags.DEFINE_bool("dry_run", False, "Say the size and the cost, and save nothing.", **own)
    flags.DEFINE_bool("overwrite", False, "Replace an earlier fetch in that folder.", **own)
    flags.DEFINE_bool("quiet", False, "Show no progress.", **own)
    flags.DEFINE_string("api_url", API_URL, "The address of the API.", **own)


def run(values: flags.FlagValues, paths: Sequence[str]) -> int:
    query = Query((values.search or "").strip(), (values.filter or "").strip())
    if paths:
        raise InputError('fetch takes only flags; put quotes around words: --search="two words"')
    if not any(query) or not values.out:
        raise InputError("fetch needs --search=TEXT or --filter=FILTER, and --out=DIR")

    def report(line: str) -> None:
        if not values.quiet:
            tqdm.tqdm.write(line, sys.stderr)

    client = Client(values.api_url, os.environ.get(KEY_VARIABLE, ""), report)
    download = open_download(Path(values.out).expanduser(), query, values.overwrite)
    try:
        if download.cursor is not None:
            page = _next_page(download, client)
            if not (page.total or download.works):
                raise InputError("no work matches; try fewer words, or a wider filter")
            print(_estimate(download, page, client.has_key), flush=True)
            if values.dry_run:
                return 0
            _save_all(download, page, client, values.quiet)
    except (PausedError, KeyboardInterrupt) as stop:
        saved = f"{download.works:,} works are saved. To resume, give the same command again."
        print(f"{str(stop) or 'Interrupted'}.\n{saved}", file=sys.stderr)
        return PAUSED if isinstance(stop, PausedError) else _INTERRUPTED
    if download.works < download.count:
        shortfall = f"OpenAlex counted {download.count:,} works, but gave {download.works:,}"
        print(
            f"Warning: {shortfall}. Its results can change during a fetch; to fetch them anew, "
            "add --overwrite",
            file=sys.stderr,
        )
    print(f"{download.works:,} works are saved. Next: fuzzyjax cluster {shlex.quote(values.out)}")
    return 0


def _next_page(download: Download, client: Client) -> Page:
    assert download.cursor is not None
    return client.page(download.query, download.cursor, download.works, download.count)


def _estimate(download: Download, first: Page, has_key: bool) -> str:
    """The size and the cost of what remains, from the first page that this run got."""
    count = download.count or first.total
    remaining = max(count - download.works, 0)
    cost = download.query.credits(remaining)
    daily = pricing.DAILY_CREDITS_WITH_KEY if has_key else pricing.DAILY_CREDITS_WITHOUT_KEY
    saved = f", of which {download.works:,} are saved" if download.works else ""
    lines = [
        f"{count:,} works match{saved}. Pages to fetch: {pricing.num_pages(remaining):,}, at a "
        f"cost of about {cost:,} credits.",
        f"The free budget {'with' if has_key else 'without'} a key is {daily:,} credits a day.",
    ]
    if first.credits_left is not None:
        lines.append(f"Left today, with any prepaid credit: {first.credits_left:,.0f}.")
    if download.query.has_wildcards:
        lines.append("Wildcards need the exact search, in which no word is stemmed.")
    left = daily if first.credits_left is None else first.credits_left + download.query.credits(1)
    if cost > left:
        days = 1 + math.ceil((cost - left) / daily)
        lines.append(f"This will take about {days:,} days. Give the same command on each.")
    return "\n".join(lines)


def _save_all(download: Download, page: Page, client: Client, quiet: bool) -> None:
    """Saves `page` and all that follow, with a bar on a terminal and a few lines in a log."""
    total, on_terminal = max(download.count or page.total, 1), sys.stderr.isatty()
    hidden = quiet or not on_terminal
    with tqdm.tqdm(total=total, initial=download.works, unit=" works", disable=hidden) as bar:
        while True:
            lines_before = _LINES_IN_A_LOG * download.works // total
            download.add(page)
            bar.update(len(page.works))
            is_due = _LINES_IN_A_LOG * download.works // total > lines_before
            if is_due and not (quiet or on_terminal):
                print(f"Fetched {download.works:,} of {total:,} works", file=sys.stderr)
            if download.cursor is None:
                return
            page = _next_page(download, client)
