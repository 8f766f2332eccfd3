"""Writes a result's files."""

import concurrent.futures
import json
from pathlib import Path
from typing import Any

from fuzzyjax.json_values import plain
from fuzzyjax.results import folder, tables
from fuzzyjax.results.archive import write_archive
from fuzzyjax.results.article_map import article_map
from fuzzyjax.results.report import report_html
from fuzzyjax.results.result import Result
from fuzzyjax.results.summary import summarise
from fuzzyjax.results.vosviewer import vosviewer_json


def save(result: Result, directory: Path, overwrite: bool, source: dict[str, Any] | None) -> None:
    """See `Result.save`."""
    # The work that grows with the graph runs outside Python's lock, so it goes beside the rest.
    with (
        folder.staged(directory, overwrite) as staging,
        concurrent.futures.ThreadPoolExecutor() as pool,
    ):
        jobs = [
            pool.submit(job, result, staging) for job in (tables.write_memberships, write_archive)
        ]
        fingerprint = pool.submit(lambda: result.graph.fingerprint)
        drawn, source = article_map(result), plain(source)
        inputs = [Path(str(path)).name for path in (source or {}).get("inputs", [])]
        texts = {
            "report.html": report_html(result, drawn, inputs),
            "vosviewer.json": json.dumps(vosviewer_json(result, drawn), separators=(",", ":")),
        }
        summary = summarise(result) | {"fingerprint": fingerprint.result(), "source": source}
        texts[folder.SUMMARY] = json.dumps(summary, indent=2)
        for name, text in texts.items():
            (staging / name).write_bytes(f"{text}\n".encode(errors="replace"))
        tables.write_csv([tables.cluster_table(result)], staging / "clusters.csv")
        for job in jobs:
            job.result()
