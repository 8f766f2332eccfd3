"""Writes a result's files."""

import concurrent.futures
import json
from pathlib import Path
from typing import Any

from fuzzyjax.results import folder, tables
from fuzzyjax.results.archive import write_archive
from fuzzyjax.results.article_map import article_map
from fuzzyjax.results.report import report_html
from fuzzyjax.results.result import Result
from fuzzyjax.results.summary import plain, summarise
from fuzzyjax.results.vosviewer import vosviewer_json


def save(result: Result, directory: Path, overwrite: bool, source: dict[str, Any] | None) -> None:
    """See `Result.save`."""
    # The two large files are written outside Python's lock, so they go beside the rest.
    with (
        folder.staged(directory, overwrite) as staging,
        concurrent.futures.ThreadPoolExecutor() as pool,
    ):
        jobs = [
            pool.submit(job, result, staging) for job in (tables.write_memberships, write_archive)
        ]
        drawn = article_map(result)
        summary = summarise(result) | {
            "fingerprint": result.graph.fingerprint,
            "source": plain(source),
        }
        texts = {
            "report.html": report_html(result, drawn),
            "vosviewer.json": json.dumps(vosviewer_json(result, drawn), separators=(",", ":")),
            folder.SUMMARY: json.dumps(summary, indent=2),
        }
        for name, text in texts.items():
            (staging / name).write_bytes(f"{text}\n".encode(errors="replace"))
        tables.write_csv([tables.cluster_table(result)], staging / "clusters.csv")
        for job in jobs:
            job.result()
