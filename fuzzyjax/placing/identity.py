"""Finds the articles of an earlier result in a new input, and tells what has become of them."""

import dataclasses
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from fuzzyjax.data.pipeline import sameness
from fuzzyjax.data.pipeline.sameness import Fields, Record
from fuzzyjax.data.readers.publication import DATABASES, ICITE, OTHER, PUBMED, Origin
from fuzzyjax.data.readers.references.works import canonical_id, find_dois
from fuzzyjax.errors import InputError
from fuzzyjax.graph.graph import Graph
from fuzzyjax.graph.product import Product
from fuzzyjax.memberships import sparse_rows

_FIELDS = ("title", "year", "authors", "doi", "pmid")
_EARLIER, _NEW = frozenset({Origin("earlier")}), frozenset({Origin("new")})
_NAMED = 10
# Numbers are taken to name other articles if less than this share of the links stay in place.
_LEAST_KEPT_LINKS, _LEAST_LINKS, _SAMPLED_ARTICLES = 0.2, 40, 20_000
# An article has drifted if another cluster's share of its links passes a half, and grew this much.
_LEAST_DRIFT = 0.25
# One link elsewhere says little, even if it is the only one.
_LEAST_LINKS_ELSEWHERE, _SAMPLED_LINKS = 2, 1 << 20


class Match(NamedTuple):
    """For each article of the new input, its earlier row or -1; and what to tell the user."""

    rows: np.ndarray
    notes: list[str]


def match(earlier: Graph, graph: Graph) -> Match:
    """Matches by id where it still names the same article, and else as files are merged.

    Raises:
      InputError: If the ids name other articles now, and nothing else tells which is which.
    """
    rows = _by_id(earlier, graph)
    notes: list[str] = []
    if not (_is_described(earlier) and _is_described(graph)):
        _check_links(earlier, graph, rows)
        return Match(rows, notes)
    changed, is_renumbered = _changed(earlier, graph, rows)
    rows[slice(None) if is_renumbered else changed] = -1
    by_id = np.count_nonzero(rows >= 0)
    for row, earlier_row in _by_description(earlier, graph, rows):
        rows[row] = earlier_row
    others = np.count_nonzero(rows >= 0) - by_id
    if len(changed):
        fault = (
            f"{len(changed):,} ids, such as {graph.ids[changed[0]]}, name other articles than in "
            "the earlier result"
        )
        if not (by_id or others):
            raise InputError(f"{fault}, and no title or DOI agrees; give the earlier articles too")
        notes.append(f"{fault}. {others:,} articles were matched by DOI, title or label instead")
    return Match(rows, notes)


def drift_notes(earlier: Graph, labels: np.ndarray, graph: Graph, rows: np.ndarray) -> list[str]:
    """A note that names the earlier articles whose links now mostly go to another cluster.

    Args:
      earlier: The graph of the earlier result.
      labels: The strongest cluster of each article of `graph`, or -1.
      graph: The new input.
      rows: For each of its articles, the row in `earlier`, or -1.
    """
    kept = np.flatnonzero((rows >= 0) & (labels >= 0))
    earlier_labels, count = np.full(earlier.num_nodes, -1), int(labels.max()) + 1
    earlier_labels[rows[kept]] = labels[kept]
    sums = _links_by_cluster(graph, kept, labels, count)
    now = sparse_rows.leaders(sparse_rows.normalised(sums))
    is_telling = sparse_rows.maxima(sums) >= _LEAST_LINKS_ELSEWHERE * _typical_weight(graph)
    moved = np.flatnonzero((now.first != labels[kept]) & (now.first_share > 0.5) & is_telling)
    if not len(moved):
        return []
    moved = moved[np.argsort(rows[kept[moved]])]
    before = _links_by_cluster(earlier, rows[kept[moved]], earlier_labels, count)
    share_before = sparse_rows.normalised(before)[np.arange(len(moved)), now.first[moved]]
    moved = moved[(share_before <= 0.5) & (now.first_share[moved] - share_before >= _LEAST_DRIFT)]
    if not len(moved):
        return []
    named = ", ".join(
        f"{graph.ids[kept[k]]} (cluster {labels[kept[k]] + 1}; {now.first_share[k]:.0%} to "
        f"{now.first[k] + 1})"
        for k in moved[np.argsort(-now.first_share[moved], kind="stable")[:_NAMED]]
    )
    return [
        f"the links of {len(moved):,} of the earlier articles now mostly go to another cluster: "
        f"{named}{', and more' if len(moved) > _NAMED else ''}. They keep their memberships; to "
        "move them, cluster all articles again"
    ]


def _links_by_cluster(graph: Graph, rows: np.ndarray, labels: np.ndarray, count: int) -> csr_array:
    """For each of the ascending `rows`, the weight of its links to each cluster.

    In a hybrid graph only the links that authors made count, and not the likeness of words.
    """
    if graph.hybrid is not None:
        graph = dataclasses.replace(graph, links=graph.hybrid.real_links, factor=None)
    return Product(graph, rows)(sparse_rows.indicator(labels, count).astype(float))


def _typical_weight(graph: Graph) -> float:
    values = None if graph.hybrid else graph.links.values
    return float(np.median(values[:_SAMPLED_LINKS])) if values is not None and len(values) else 1.0


def _by_id(earlier: Graph, graph: Graph) -> np.ndarray:
    """For each article of `graph`, its row in `earlier`, or -1. The id 7 matches the id "7"."""
    if earlier.ids.dtype == graph.ids.dtype:
        return earlier.ids.get_indexer(graph.ids).copy()
    return earlier.ids.astype(str).get_indexer(graph.ids.astype(str))


def _is_described(graph: Graph) -> bool:
    """Whether the articles have titles or DOIs, be it as their ids."""
    has_fields = "title" in graph.articles or "doi" in graph.articles
    return has_fields or any(find_dois(str(name)) for name in graph.ids[:_NAMED])


def _databases(graph: Graph) -> set[str]:
    return set(str(graph.account.get("format")).split(" + ")) & set(DATABASES)


def _changed(earlier: Graph, graph: Graph, rows: np.ndarray) -> tuple[np.ndarray, bool]:
    """The rows whose id named another article before, and whether that holds for most ids."""
    matched = np.flatnonzero(rows >= 0)
    is_known, differs = np.zeros((2, len(matched)), bool)
    for name in (x for x in ("title", "doi") if x in earlier.articles and x in graph.articles):
        old = earlier.articles[name].iloc[rows[matched]].astype("string").array
        new = graph.articles[name].iloc[matched].astype("string").array
        is_known |= ~(old.isna() | new.isna())
        differs |= (old != new).to_numpy(bool, na_value=False)
    suspects = matched[differs]
    is_trusted = bool((_databases(earlier) & _databases(graph)) - {OTHER})
    pairs = zip(_fields(earlier, rows[suspects]), _fields(graph, suspects), strict=True)
    changed = suspects[np.array([not sameness.may_share_id(*x, is_trusted) for x in pairs], bool)]
    return changed, 2 * len(changed) > int(is_known.sum())


def _by_description(earlier: Graph, graph: Graph, rows: np.ndarray) -> Iterator[tuple[int, int]]:
    """Yields the new and the earlier row of each article that the ids have left unmatched."""
    lost = np.setdiff1d(np.arange(earlier.num_nodes), rows)
    if not len(lost):
        return
    sides = ((_EARLIER, earlier, lost), (_NEW, graph, np.flatnonzero(rows < 0)))
    articles = [
        [Record(OTHER, fields | {"id": f"row {row}", "row": str(row)}, side, is_numbered=True)]
        for side, source, wanted in sides
        for row, fields in zip(wanted, _fields(source, wanted), strict=True)
    ]
    for rule in (*sameness.RULES, sameness.BY_LABEL):
        articles = sameness.joined(articles, rule)
    for article in (article for article in articles if len(article) == 2):
        found = {record.origins: int(record.fields["row"]) for record in article}
        if len(found) == 2:
            yield found[_NEW], found[_EARLIER]


def _fields(graph: Graph, rows: np.ndarray) -> Iterator[Fields]:
    """Yields what is known of each of `rows`. An id may be a DOI, or a PubMed id."""
    names = [name for name in _FIELDS if name in graph.articles]
    has_pmids = bool(_databases(graph) & {PUBMED, ICITE})
    for name, *values in graph.articles[names].iloc[rows].itertuples():
        fields = {"id": str(name)}
        if str(name).isdecimal() and has_pmids:
            fields["pmid"] = str(name)
        elif (doi := canonical_id(str(name))).startswith("10.") and "#" not in doi:
            fields["doi"] = doi
        yield fields | {k: str(x) for k, x in zip(names, values, strict=True) if not pd.isna(x)}


def _check_links(earlier: Graph, graph: Graph, rows: np.ndarray) -> None:
    """Refuses bare numbers as ids if the links among them are no longer the same links."""
    before, after = earlier.cites, graph.cites
    if earlier.similarity == graph.similarity == "citation":
        before, after = earlier.links, graph.links
    if before is None or after is None or not str(graph.ids[0]).isdecimal():
        return
    new = after.rows(0, min(graph.num_nodes, _SAMPLED_ARTICLES)).tocoo()
    one, other = rows[new.row], rows[new.col]
    old = before.rows(0, min(earlier.num_nodes, _SAMPLED_ARTICLES))
    compared = (one >= 0) & (other >= 0) & (one < old.shape[0])
    possible = min(np.count_nonzero(compared), old[np.unique(one[compared])].nnz)
    if possible < _LEAST_LINKS:
        return
    kept = np.count_nonzero(old[one[compared], other[compared]]) / possible
    if kept < _LEAST_KEPT_LINKS:
        raise InputError(
            f"only {kept:.0%} of the links among the earlier articles are the same in the input, "
            "so its numbers seem to name other articles. Give the earlier links too, with the "
            "same numbers, or give the vertices labels in both networks"
        )
