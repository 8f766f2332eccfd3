"""Fuzzy clustering of scientific articles."""
