"""Writes a result's files."""

import concurrent.futures
import json
from pathlib import Path

from fuzzyjax.analysis import archive, tables
from fuzzyjax.analysis.clustering import Clustering
from fuzzyjax.analysis.summary import summarise
from fuzzyjax.json_values import plain
from fuzzyjax.report import folder
from fuzzyjax.report.article_map import article_map
from fuzzyjax.report.page import report_html
from fuzzyjax.report.vosviewer import vosviewer_json


def save(result: Clustering, directory: Path, overwrite: bool, source: dict | None) -> None:
    """See `Result.save`."""
    # The work that grows with the graph runs outside Python's lock, so it goes beside the rest.
    with (
        folder.staged(directory, overwrite) as staging,
        concurrent.futures.ThreadPoolExecutor() as pool,
    ):
        jobs = [
            pool.submit(tables.write_memberships, result, staging),
            pool.submit(archive.write, result, staging / folder.ARCHIVE),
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
