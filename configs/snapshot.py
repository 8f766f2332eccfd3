"""Prepares a generated OpenAlex snapshot in both layouts, beside DuckDB's bare scan of it."""

from experiments import snapshot

RUN = snapshot.run
SETTINGS = {
    "works": (2_000_000, "The number of works. Two million need about 3 GB of disk."),
    "references": (10, "The mean number of other works in the snapshot that a work cites."),
}
