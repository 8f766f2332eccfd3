"""`place`: new articles in the clusters of an earlier result."""

import time
import warnings
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from fuzzyjax.analysis import clustering
from fuzzyjax.analysis.clustering import Level, Unplaced
from fuzzyjax.analysis.lookup import connections
from fuzzyjax.analysis.overview import labels_by_level
from fuzzyjax.data.rebuilding import loaded_under
from fuzzyjax.errors import ClusteringWarning, InputError
from fuzzyjax.graph.graph import Graph
from fuzzyjax.memberships import sparse_rows
from fuzzyjax.placing import identity
from fuzzyjax.placing.by_links import place_by_links
from fuzzyjax.placing.by_text import place_by_text as by_text
from fuzzyjax.result import Result

_FITS_NONE, _ALONE = "new, and fits no cluster", "new, and has no links"


def place(result: Result, graph: Any, *, place_by_text: bool = True) -> Result:
    """Gives new articles memberships in the clusters of `result`, by links or else by text.

    The earlier articles keep their memberships, and the clusters their numbers and labels.

    Args:
      result: An earlier result.
      graph: The earlier and the new articles, as anything that `load` takes. They are matched by
        id, DOI or title, and the rows of a matrix by position. The similarity is the result's.
      place_by_text: Whether to use the text of new articles that links cannot place.

    Returns:
      A result over `graph`. Its `options["placement"]` says how each cluster grew, and how many
      new articles fit none. Its loss, status and stability are those of the earlier fit.

    Raises:
      InputError: If `graph` has none of the articles that `result` placed.
    """
    started = time.perf_counter()
    if not isinstance(result, Result):
        raise InputError("place takes a result first, from fit or load_result, and then a graph")
    graph = loaded_under(
        list(graph) if hasattr(graph, "__next__") else graph, result.graph.similarity
    )
    earlier, notes = identity.match(result.graph, graph)
    missing = result.graph.num_nodes - int(np.sum(earlier >= 0))
    # An article that cleaning kept out of the earlier fit, and now lets in, is new to the map.
    earlier[result.graph.is_excluded[earlier] & ~graph.is_excluded] = -1
    old, new = np.flatnonzero(earlier >= 0), earlier < 0
    x = sparse_rows.spread(result.sparse_memberships[earlier[old]], old, graph.num_nodes)
    if not x.nnz:
        raise InputError(
            f"the input has none of the result's placed articles, such as "
            f"{result.graph.ids[result.placed.argmax()]}; give the earlier articles too, with the "
            "same ids"
        )
    from_text = np.zeros(graph.num_nodes, bool)
    if result.placed_by_text is not None:
        from_text[old] = result.placed_by_text[earlier[old]]
    options = dict(result.options)
    if graph.hybrid is not None:
        x = place_by_links(graph, x, new & (graph.hybrid.is_linked | place_by_text))
        from_text |= new & sparse_rows.is_filled(x) & ~graph.hybrid.is_linked
    else:
        x = place_by_links(graph, x, new)
        linked = sparse_rows.is_filled(x) & ~from_text
        text = by_text(graph, x, wanted=new & ~linked, examples=linked) if place_by_text else None
        if text is not None:
            x, from_text = text.memberships, from_text | text.placed
            options["text_placement"] = text.summary
    options["placement"] = _growth(result, graph, x, new, from_text) | {"missing": missing}
    notes += _cautions(result, graph, missing)
    notes += identity.drift_notes(result.graph, sparse_rows.labels(x), graph, earlier)
    for note in notes:
        warnings.warn(note, ClusteringWarning, stacklevel=2)
    return clustering.replace(
        result,
        graph=graph,
        memberships=x,
        unplaced=_unplaced(result, graph, earlier, x),
        seconds=time.perf_counter() - started,
        options=options,
        warnings=tuple(dict.fromkeys([*result.warnings, *notes])),
        hierarchy=_named_levels(result),
        candidates=None,
        placed_by_text=from_text,
    )


def _named_levels(result: Result) -> tuple[Level, ...]:
    """The levels with today's labels as fixed names, which the new articles cannot change."""
    levels = zip(clustering.levels_of(result), labels_by_level(result), strict=True)
    return tuple(level._replace(names=tuple(labels)) for level, labels in levels)


def _unplaced(result: Result, graph: Graph, earlier: np.ndarray, x: csr_array) -> Unplaced:
    """An earlier article keeps its reason. A new one was excluded, or found no place."""
    old_codes, old_reasons = result.stored_unplaced
    excluded = np.flatnonzero((earlier < 0) & graph.is_excluded)
    own = graph.articles["excluded"].iloc[excluded].tolist() if len(excluded) else []
    code_of = {x: k for k, x in enumerate(dict.fromkeys([*old_reasons, _FITS_NONE, _ALONE, *own]))}
    codes = np.where(earlier < 0, code_of[_FITS_NONE], old_codes[earlier]).astype(np.int8)
    is_linked = (
        connections(graph, slice(None)) > 0 if graph.hybrid is None else graph.hybrid.is_linked
    )
    codes[(earlier < 0) & ~is_linked] = code_of[_ALONE]
    codes[excluded] = [code_of[reason] for reason in own]
    codes[sparse_rows.is_filled(x)] = -1
    return Unplaced(codes, list(code_of))


def _growth(
    result: Result, graph: Graph, x: csr_array, new: np.ndarray, from_text: np.ndarray
) -> dict[str, Any]:
    """The counts of `options["placement"]`. An article counts for its strongest cluster."""
    placed, count = sparse_rows.is_filled(x), result.num_clusters
    added = sparse_rows.leaders(x[new & placed]).first
    return {
        "new": int(new.sum()),
        "by_links": int((new & placed & ~from_text).sum()),
        "by_text": int((new & from_text).sum()),
        "fit_none": int((new & ~placed & ~graph.is_excluded).sum()),
        "excluded": int((new & graph.is_excluded).sum()),
        "before": np.bincount(result.labels[result.placed], minlength=count).tolist(),
        "added": np.bincount(added, minlength=count).tolist(),
    }


def _cautions(result: Result, graph: Graph, missing: int) -> list[str]:
    notes = []
    if missing:
        notes.append(
            f"{missing:,} of the result's {result.graph.num_nodes:,} articles are not in the "
            "input, so links to them are lost; give the earlier articles too"
        )
    if graph.similarity != result.graph.similarity:
        notes.append(
            f"the clusters were fitted on the similarity {result.graph.similarity}, and the new "
            f"articles are placed by {graph.similarity}; load both in the same way"
        )
    return notes
