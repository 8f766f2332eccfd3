"""Chooses the `Landscape` of a problem."""

from fuzzyjax.landscapes.candidates import CandidateLandscape
from fuzzyjax.landscapes.landscape import Landscape
from fuzzyjax.landscapes.paper import PaperLandscape
from fuzzyjax.landscapes.problem import Problem
from fuzzyjax.landscapes.walk import WalkLandscape


def landscape_of(problem: Problem, num_clusters: int) -> Landscape:
    """`num_clusters` is for the paper's model. The walk has as many as it has weights."""
    graph, present, walk, candidates = problem
    if walk is None:
        return PaperLandscape(graph, present, num_clusters)
    if candidates is None:
        return WalkLandscape(graph, present, walk)
    return CandidateLandscape(graph, present, walk, candidates)
