"""Writes a result's files."""

import json
from pathlib import Path
from typing import Any

from fuzzyjax.results import folder, tables
from fuzzyjax.results.result import Result
from fuzzyjax.results.summary import summarise


def save(result: Result, directory: Path, overwrite: bool, source: dict[str, Any] | None) -> None:
    """See `Result.save`."""
    with folder.staged(directory, overwrite) as staging:
        tables.write_memberships(result, staging)
        summary = json.dumps(summarise(result, source), indent=2)
        (staging / folder.SUMMARY).write_text(summary + "\n", encoding="utf-8")
