"""From the best descent to a `Result`: levels, stability, placing by text, and warnings."""

from typing import Any

import numpy as np

from fuzzyjax.analysis.clustering import Level
from fuzzyjax.fitting import findings, stability, verdicts
from fuzzyjax.fitting.monitor import Monitor
from fuzzyjax.fitting.options import Options
from fuzzyjax.fitting.progress import Progress
from fuzzyjax.graph.graph import Graph
from fuzzyjax.json_values import plain
from fuzzyjax.models.model import Attempt, Model
from fuzzyjax.models.registry import MODELS
from fuzzyjax.placing.by_text import TextPlacement, place_by_text
from fuzzyjax.result import Result
from fuzzyjax.starts import levels
from fuzzyjax.starts.network import lifted
from fuzzyjax.status import Status


def finished(
    graph: Graph,
    model: Model,
    run: Progress,
    options: Options,
    described: dict[str, Any],
    monitor: Monitor,
) -> Result:
    """The result of a run's best descent. `described` is the options as JSON values."""
    assert run.best is not None
    best, unplaced, linked = run.best, model.unplaced, model.unplaced.codes < 0
    limit, text = findings.candidate_limit(best), None
    if options.place_by_text and run.may_place_by_text:
        text = _placed_by_text(model, best, monitor)
    if text is not None:
        best = best._replace(x=text.memberships)
    placed = linked if text is None else linked | text.placed
    monitor.begin("stability", "Measuring how solid the clusters are")
    best, labels = findings.numbered_by_size(model, best, findings.strongest(best.x, placed))
    cautions = model.cautions(best.settings) + findings.cautions(best, labels, limit)
    fitted = np.where(linked, labels, -1)
    hierarchy, of_levels = _hierarchy(model, fitted, run, options)
    refits = 0
    # A user who has asked to stop does not wait for refits.
    if best.status != Status.INTERRUPTED:
        hierarchy, refits = _with_refits(model, fitted, hierarchy)
    cautions += of_levels
    was_chosen = options.finest is None and options.start != "given"
    if verdicts.has_no_clusters(model, run.scores if was_chosen else None, hierarchy[-1].stability):
        cautions.append(verdicts.no_clusters(graph))
    else:
        cautions += verdicts.on_largest(graph, findings.sizes(labels, model.count))
    seconds = monitor.elapsed()
    settings = best.settings._asdict()
    matrices = {name: x for name, x in settings.items() if np.ndim(x) > 1}
    by_text = None if text is None else text.placed
    if graph.hybrid is not None:
        by_text = placed & ~graph.hybrid.is_linked
    derived = {
        # Each model's settings stand under its name, and are None for the others.
        **dict.fromkeys(MODELS),
        options.model: {name: x for name, x in settings.items() if name not in matrices} or None,
        "stage_starts": best.stage_starts,
        "candidates": limit,
        "text_placement": text and text.summary,
        "stability_refits": refits,
        "phase_seconds": monitor.seconds,
    }
    return Result(
        graph=graph,
        memberships=best.x,
        unplaced=unplaced._replace(codes=np.where(placed, -1, unplaced.codes)),
        loss=float(best.history[-1]),
        history=best.history,
        iterations=len(best.history) - 1,
        status=best.status,
        seconds=seconds,
        options=plain(described | derived),
        scores=run.scores,
        warnings=tuple(cautions),
        hierarchy=hierarchy,
        candidates=best.candidates,
        placed_by_text=by_text,
        model_matrices=matrices,
    )


def _placed_by_text(model: Model, best: Attempt, monitor: Monitor) -> TextPlacement | None:
    """Memberships from text for the articles that the loss left out, if there are any."""
    if not (model.leaves_out_unlinked and model.graph.has_text) or model.graph.hybrid:
        return None
    monitor.begin("text", "Placing articles by their text")
    return place_by_text(model.graph, best.x)


def _with_refits(
    model: Model, labels: np.ndarray, hierarchy: tuple[Level, ...]
) -> tuple[tuple[Level, ...], int]:
    """The levels with their stability from refits, and the number of those.

    A graph that is too large for refits keeps the cheaper estimate from the start's reruns.
    """
    if not stability.is_affordable(model.graph):
        return hierarchy, 0
    by_level = [labels]
    widths: list[int] = []
    for level in reversed(hierarchy):
        if level.stability is None:
            return hierarchy, 0
        widths.insert(0, len(level.stability))
        if level.parents is not None:
            by_level.insert(0, lifted(level.parents, by_level[0]))
    measured = stability.by_refits(model.graph, by_level, widths)
    pairs = zip(hierarchy, measured.stability, strict=True)
    return tuple(level._replace(stability=values) for level, values in pairs), measured.refits


def _hierarchy(
    model: Model, labels: np.ndarray, run: Progress, options: Options
) -> tuple[tuple[Level, ...], list[str]]:
    """Each level's parents and stability, and any warnings. Without a start, none are known."""
    if run.start is None:
        return (Level(),), []
    articles = model.articles()
    found = levels.levels(
        articles, labels, model.count, run.start, options.counts_above, options.seed
    )
    articles.matrix.release()
    hierarchy = tuple(Level(level.parents, level.stability, level.fragmented) for level in found)
    return hierarchy, levels.cautions(found)
