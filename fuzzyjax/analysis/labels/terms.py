"""Chooses the terms that set each cluster's articles apart."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from fuzzyjax.analysis.labels.candidates import Candidates
from fuzzyjax.memberships import sparse_rows
from fuzzyjax.text.generic_words import GENERIC_STEMS

_CANDIDATES = 40
# A term sets a cluster apart if it is this many times as common there as among its siblings. Past
# the second number, only being common counts.
_LEAST_LIFT, _FULL_LIFT = 1.5, 15
# A single word is vague unless it is nearly the cluster's own, so its lift is divided by this.
_WORD_DISCOUNT = 1.45
# A term is common in a cluster if this share of its articles use it.
_COMMON_SHARE = 0.1
# To name articles that have little in common, it needs this much mean evidence too.
_SHARE_AMONG_UNLIKE = 0.25
# A term with less than this part of the first one's score is too weak for the label.
_LEAST_SCORE = 0.05
# Words that begin with this many equal letters count as one, such as cerebellum and cerebellar.
# So do a word of at least the second length and one that begins with it: robot and robotic.
_ROOT_LENGTH, _SHORTEST_ROOT = 7, 4
# A phrase replaces a word in it if it is this common, as a part of how common the word is.
_PHRASE_SHARE = 0.4


class Terms(NamedTuple):
    """A cluster's terms.

    Attributes:
      words: The terms, the best first.
      num_strong: How many of them are good enough for a label.
      has_common_lead: Whether the first is common among the cluster's articles.
    """

    words: list[str]
    num_strong: int
    has_common_lead: bool


class _Ranking(NamedTuple):
    """A cluster's best terms in order, with their scores and their mean evidence in it."""

    terms: list[int]
    scores: list[float]
    shares: list[float]
    is_common: list[bool]


def distinctive_terms(
    candidates: Candidates,
    weights: csr_array,
    families: np.ndarray,
    are_unlike: np.ndarray,
    count: int,
) -> list[Terms]:
    """Returns up to `count` terms for each cluster, with no word twice.

    Args:
      candidates: The articles' terms.
      weights: How much each article counts for each cluster.
      families: For each cluster, its parent. It is compared with the others of that parent.
      are_unlike: For each cluster, whether its articles have little in common.
      count: The most terms for a cluster.
    """
    rankings = [_completed(candidates, x) for x in _rankings(candidates, weights, families)]
    found = []
    for ranking, lead, is_unlike in zip(rankings, _leads(rankings), are_unlike, strict=True):
        order = [*([] if lead is None else [lead]), *range(len(ranking.terms))]
        chosen = list(itertools.islice(_without_repeats(candidates, ranking, order), count))
        strong = sum(ranking.scores[n] >= _LEAST_SCORE * ranking.scores[chosen[0]] for n in chosen)
        words = [candidates.spelled(ranking.terms[n]) for n in chosen]
        is_named = lead is not None and ranking.shares[lead] >= is_unlike * _SHARE_AMONG_UNLIKE
        found.append(Terms(words, strong, bool(is_named)))
    return found


def _rankings(candidates: Candidates, weights: csr_array, families: np.ndarray) -> list[_Ranking]:
    """Returns each cluster's terms by worth times p log(p / q).

    p is the mean evidence for the term in the cluster, and q that among its siblings.
    """
    weights = sparse_rows.select(weights, sparse_rows.per_entry(weights, candidates.has_text))
    p, q = _shares(candidates.evidence, weights, families)
    members = sparse_rows.indicator(sparse_rows.leaders(weights).first, weights.shape[1])
    clusters, terms = sparse_rows.entry_rows(p), p.indices
    users = _entries(csr_array(members.T @ candidates.evidence.sign()), clusters, terms)
    is_distinctive = (users > 1) & (p.data >= _LEAST_LIFT * q)
    lifts = p.data / q / np.where(candidates.is_word[terms], _WORD_DISCOUNT, 1)
    scores = is_distinctive * candidates.worth[terms] * p.data * np.log(lifts.clip(1, _FULL_LIFT))
    is_common = users >= _COMMON_SHARE * members.sum(axis=0)[clusters]
    rankings = []
    for start, stop in itertools.pairwise(p.indptr):
        scored = start + np.flatnonzero(scores[start:stop] > 0)
        best = scored[np.argsort(-scores[scored], kind="stable")[:_CANDIDATES]]
        rankings.append(_Ranking(*(x[best].tolist() for x in (terms, scores, p.data, is_common))))
    return rankings


def _shares(
    uses: csr_array, weights: csr_array, families: np.ndarray
) -> tuple[csr_array, np.ndarray]:
    """Returns clusters x terms, the mean use; and for each entry, that among the siblings.

    An only child is compared with all other clusters.
    """
    inside, totals = csr_array(weights.T @ uses).sorted_indices(), weights.sum(axis=0)
    cluster, term = sparse_rows.entry_rows(inside), inside.indices
    family_uses = _entries(
        sparse_rows.sum_by(families, families.max() + 1, inside), families[cluster], term
    )
    is_only = (np.bincount(families)[families] == 1)[cluster]
    peer_uses = np.where(is_only, inside.sum(axis=0)[term], family_uses)
    peer_totals = np.where(is_only, totals.sum(), np.bincount(families, totals)[families[cluster]])
    elsewhere = (peer_uses - inside.data + 0.5) / (peer_totals - totals[cluster] + 1)
    return sparse_rows.divided(inside, totals), elsewhere


def _entries(matrix: csr_array, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    matrix.sum_duplicates()  # Lets SciPy find each entry by bisection.
    return matrix[rows, columns] if len(rows) else np.zeros(0)


def _leads(rankings: list[_Ranking]) -> list[int | None]:
    """Returns the place in each ranking of the cluster's first term, which must be a common one.

    A map shows first terms only, so each goes to the cluster where it scores best.
    """
    claims = [
        (-score, cluster, place, term)
        for cluster, ranking in enumerate(rankings)
        for place, (term, score, _, is_common) in enumerate(zip(*ranking, strict=True))
        if is_common
    ]
    leads: dict[int, int] = {}
    taken = set()
    for _, cluster, place, term in sorted(claims):
        if cluster not in leads and term not in taken:
            leads[cluster] = place
            taken.add(term)
    # A cluster whose common terms are all taken shares its best one.
    best = {cluster: place for _, cluster, place, _ in reversed(claims)}
    return [leads.get(cluster, best.get(cluster)) for cluster in range(len(rankings))]


def _without_repeats(candidates: Candidates, ranking: _Ranking, order: list[int]) -> Iterator[int]:
    """Yields those places of `order` whose terms have no word of an earlier one."""
    used_roots, used_starts = set[str](), set[str]()
    for place in order:
        stems = candidates.stems(ranking.terms[place])
        roots = {stem[:_ROOT_LENGTH] for stem in stems if stem not in GENERIC_STEMS} or {*stems}
        if len(stems) > 2:
            roots.add("".join(stem[:1] for stem in stems))
        starts = {root[:n] for root in roots for n in range(_SHORTEST_ROOT, _ROOT_LENGTH + 1)}
        if used_roots.isdisjoint(starts) and used_starts.isdisjoint(roots):
            used_roots |= roots
            used_starts |= starts
            yield place


def _completed(candidates: Candidates, ranking: _Ranking) -> _Ranking:
    """Returns the ranking with each word replaced by the best phrase with it that comes close."""
    stems = [candidates.stems(term) for term in ranking.terms]
    phrase_with = {x: n for n in reversed(range(len(stems))) if len(stems[n]) > 1 for x in stems[n]}
    terms = list(ranking.terms)
    for place, (first, *others) in enumerate(stems):
        phrase = phrase_with.get(first, place)
        if not others and ranking.shares[phrase] >= _PHRASE_SHARE * ranking.shares[place]:
            terms[place] = terms[phrase]
    return ranking._replace(terms=terms)
