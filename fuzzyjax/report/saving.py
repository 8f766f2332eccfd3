"""Writes a result's files."""

import concurrent.futures
import json
from pathlib import Path
from typing import Any

from fuzzyjax.analysis import archive
from fuzzyjax.analysis.clustering import Clustering
from fuzzyjax.analysis.impact import normalised_citations
from fuzzyjax.analysis.methods import methods
from fuzzyjax.analysis.overview import overview
from fuzzyjax.analysis.profiles import profile_table, profiles
from fuzzyjax.analysis.summary import summarise
from fuzzyjax.analysis.tables import cluster_table
from fuzzyjax.analysis.trends import trend_table
from fuzzyjax.json_values import plain
from fuzzyjax.report import folder, table_files, user_edits
from fuzzyjax.report.article_map import article_map
from fuzzyjax.report.page import report_html
from fuzzyjax.report.pictures import map_files
from fuzzyjax.report.vosviewer import vosviewer_json


def save(
    result: Clustering, directory: Path, overwrite: bool, source: dict[str, Any] | None
) -> None:
    """See `Result.save`."""
    # The work that grows with the graph runs outside Python's lock, so it goes beside the rest.
    with (
        folder.staged(directory, overwrite) as staging,
        concurrent.futures.ThreadPoolExecutor() as pool,
    ):
        archived = pool.submit(archive.write, result, staging / folder.ARCHIVE)
        # Both threads below need these, so they are made once, here.
        scored = pool.submit(normalised_citations, result)
        overview(result)
        scored.result()
        tabled = pool.submit(table_files.write_memberships, result, staging)
        _write_small_files(result, staging, plain(source))
        archived.result()
        tabled.result()
        _write_summary(result, staging, plain(source))


def _write_small_files(result: Clustering, directory: Path, source: dict[str, Any] | None) -> None:
    drawn, profiled = article_map(result), profiles(result)
    figure = map_files(drawn, overview(result).levels[0].clusters)
    for name, content in figure.items():
        (directory / name).write_bytes(content)
    texts = {
        "report.html": report_html(result, drawn, profiled, figure, source),
        "vosviewer.json": json.dumps(vosviewer_json(result, drawn), separators=(",", ":")),
    }
    for name, text in texts.items():
        (directory / name).write_bytes(f"{text}\n".encode(errors="replace"))
    table_files.write_csv([cluster_table(result)], directory / folder.CLUSTERS)
    table_files.write_fullest_rows(profile_table(profiled), directory / "profiles.csv")
    if len(by_year := trend_table(result)):
        table_files.write_fullest_rows(by_year, directory / "trends.csv")


def _write_summary(result: Clustering, directory: Path, source: dict[str, Any] | None) -> None:
    summary = summarise(result) | {
        "methods": methods(result, source),
        "fingerprint": result.graph.fingerprint,
        "source": source,
        "checksums": user_edits.checksums(directory),
    }
    (directory / folder.SUMMARY).write_bytes(f"{json.dumps(summary, indent=2)}\n".encode())
