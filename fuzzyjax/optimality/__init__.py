"""Certificates of optimality, on a float64 model of their own that checks the solvers'."""
