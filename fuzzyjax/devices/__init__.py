"""Packs a graph's rows and spreads them over devices and processes."""
