"""Figures of a result. Each function draws into `ax` if given, and needs no screen."""

from fuzzyjax.report.figures import (
    plot_convergence,
    plot_map,
    plot_overlap,
    plot_scores,
    plot_years,
)

__all__ = ["plot_convergence", "plot_map", "plot_overlap", "plot_scores", "plot_years"]
