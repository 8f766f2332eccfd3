"""From the best descent to a `Result`: levels, stability, placing by text, and warnings."""

from typing import Any

import numpy as np

from fuzzyjax.analysis.clustering import Level
from fuzzyjax.fitting import findings
from fuzzyjax.fitting.monitor import Monitor
from fuzzyjax.fitting.options import Options
from fuzzyjax.fitting.progress import Progress
from fuzzyjax.graph.graph import Graph
from fuzzyjax.json_values import plain
from fuzzyjax.models.model import Attempt, Model
from fuzzyjax.models.registry import MODELS
from fuzzyjax.placing.by_text import TextPlacement, place_by_text
from fuzzyjax.result import Result
from fuzzyjax.starts.levels import levels

_NO_CLUSTERS = (
    "the graph shows no clusters: it has no more structure than a random graph with its degrees, "
    "so do not build on these; try another --similarity, or more articles"
)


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
    cautions = findings.cautions(best, labels, limit)
    was_chosen = options.finest is None and options.start != "given"
    if was_chosen and max(run.scores.values(), default=0) <= 0:
        cautions.append(_NO_CLUSTERS)
    hierarchy = _hierarchy(model, np.where(linked, labels, -1), run, options)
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


def _hierarchy(
    model: Model, labels: np.ndarray, run: Progress, options: Options
) -> tuple[Level, ...]:
    """Each level's parents and stability. They stay unknown if no multilevel start ran."""
    if run.start is None:
        return (Level(),)
    articles = model.articles()
    found = levels(articles, labels, model.count, run.start, options.counts_above, options.seed)
    articles.matrix.release()
    return tuple(Level(level.parents, level.stability, level.fragmented) for level in found)
