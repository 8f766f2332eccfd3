"""From the best descent to a `Result`: levels, stability, placing by text, and warnings."""

from typing import Any

import scipy.sparse

from fuzzyjax.analysis.clustering import Level
from fuzzyjax.fitting import findings
from fuzzyjax.fitting.model import Model
from fuzzyjax.fitting.monitor import Monitor
from fuzzyjax.fitting.options import Options
from fuzzyjax.fitting.progress import Progress
from fuzzyjax.json_values import plain
from fuzzyjax.placing.by_text import place_by_text
from fuzzyjax.result import Result
from fuzzyjax.starts.levels import levels

_NO_CLUSTERS = (
    "the graph shows no clusters: it has no more structure than a random graph with its degrees, "
    "so do not build on these; try another --similarity, or more articles"
)


def finished(
    model: Model, run: Progress, options: Options, described: dict[str, Any], monitor: Monitor
) -> Result:
    """`described` is the options as JSON values."""
    assert run.best is not None
    best, unplaced, placed = run.best, model.unplaced, model.unplaced.codes < 0
    monitor.begin("stability", "Measuring how solid the clusters are")
    if model.leaves_out_unlinked and not scipy.sparse.issparse(best.x):
        # A checkpoint of format 1 holds dense memberships.
        best = best._replace(x=scipy.sparse.csr_array(best.x * placed[:, None]))
    best, labels = findings.numbered_by_size(best, findings.strongest(best.x, placed))
    cautions = findings.cautions(best, labels)
    if described["num_clusters"] == "auto" and options.start != "given":
        cautions += [] if max(run.scores.values(), default=0) > 0 else [_NO_CLUSTERS]
    hierarchy = (Level(),)
    if run.start is not None:
        articles, above = model.articles(), options.counts_above
        found = levels(articles, labels, model.count, run.start, above, options.seed)
        hierarchy = tuple(Level(*level) for level in found)  # type: ignore[assignment]
        articles.matrix.release()
    x, text = best.x, None
    # A run from a checkpoint of format 1 ends as it would have, without placing by text.
    if (
        options.place_by_text
        and run.corrected
        and model.leaves_out_unlinked
        and model.graph.has_text
    ):
        monitor.begin("text", "Placing articles by their text")
        text = place_by_text(model.graph, x)
    if text is not None:
        x, unplaced.codes[text.placed] = text.memberships, -1
    seconds = monitor.elapsed()
    derived = {
        "walk": best.walk and best.walk._asdict(),
        "stage_starts": best.stage_starts,
        "candidates": findings.candidate_limit(best),
        "text_placement": text and text.summary,
        "phase_seconds": monitor.seconds,
    }
    return Result(
        graph=model.graph,
        memberships=x,
        unplaced=unplaced,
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
        placed_by_text=None if text is None else text.placed,
    )
