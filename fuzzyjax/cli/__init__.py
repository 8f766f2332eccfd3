"""The `fuzzyjax` command."""
