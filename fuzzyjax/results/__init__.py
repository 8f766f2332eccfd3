"""From memberships to measures, tables, plots and files."""

from fuzzyjax.results.archive import load_result
from fuzzyjax.results.folder import check_destination
from fuzzyjax.results.result import Result

__all__ = ["Result", "check_destination", "load_result"]
