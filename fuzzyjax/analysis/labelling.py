"""Gives each cluster a label that tells it from its siblings."""

import re
from typing import NamedTuple

import numpy as np

from fuzzyjax.analysis.clustering import Clustering, levels_of, memberships_of, summed
from fuzzyjax.analysis.lookup import names, shorten
from fuzzyjax.analysis.spelling import usual_spellings
from fuzzyjax.analysis.tally import Tally, sample
from fuzzyjax.analysis.terms import Terms, distinctive_terms
from fuzzyjax.graph.graph import Graph
from fuzzyjax.memberships import sparse_rows
from fuzzyjax.text import cleaning, languages
from fuzzyjax.text.generic_words import GENERIC_WORDS

_TEXT_SAMPLE = 15_000
_TEXTS_PER_CLUSTER = 40
_ABSTRACTS_FOR_SPELLING = 2_000
_NUM_TERMS = 10
_TERMS_IN_LABEL = 3
_TAG_LENGTH = 40
_MIXED = "mixed topics"
# A surname and initials, perhaps with a year and more: "GILBERT GN" or "SMALL_H(1973)24:265".
_AUTHOR_CODE = re.compile(
    r"(?:[^\W\d_]|['-])+(?: [^\W\d_]+)?(?:,? |_)(?:[A-Z]\.?-?){1,3}(?:[\W_]*\d{2,4}\b.*)?"
    r"|[A-Z'-]+[_ ,(]*\d{2,4}\b\S*"
)


class Label(NamedTuple):
    """What a cluster is called.

    Attributes:
      text: The user's name for it, or else one that no other cluster of the level has.
      tag: The short form, for a map.
      terms: Its most distinctive terms, which begin with those of a label made from them.
    """

    text: str
    tag: str
    terms: list[str]


def label_clusters(result: Clustering, level: int, sums: Tally, gain: float) -> list[Label]:
    """The labels of the clusters of `level`."""
    given = levels_of(result)[level].names or [""] * len(sums.sizes)
    labels, taken = [], set(given)
    for k, terms in enumerate(_terms(result, level, sums, gain)):
        text = given[k] or _default_text(result.graph, terms, sums.central[k])
        if text in taken and not given[k]:
            text = f"{text} ({k + 1})"
        taken.add(text)
        is_short_name = given[k] and len(text) <= _TAG_LENGTH
        tag = text if is_short_name else re.split(f", |(?<=^{_MIXED}): ", text)[0]
        labels.append(Label(text, shorten(tag, _TAG_LENGTH), terms.words))
    return labels


def _default_text(graph: Graph, terms: Terms, central: np.ndarray) -> str:
    if terms.has_common_lead:
        return ", ".join(terms.words[:_TERMS_IN_LABEL])
    if terms.words:
        return f"{_MIXED}: {', '.join(terms.words[:_TERMS_IN_LABEL])}"
    if len(central):
        distinct = dict.fromkeys(shorten(name, _TAG_LENGTH) for name in names(graph, central))
        return "around " + ", ".join(list(distinct)[:2])
    return "empty"


def _terms(result: Clustering, level: int, sums: Tally, gain: float) -> list[Terms]:
    """From the titles and keywords of a sample. An abstract stands in for a missing title."""
    graph, width = result.graph, len(sums.sizes)
    if not {"title", "abstract", "keywords"} & {*graph.articles}:
        return [Terms([], False)] * width
    limit = max(_TEXT_SAMPLE, 3 * _TEXTS_PER_CLUSTER * width // 2)
    rows = sample(sums.strongest, limit, _TEXTS_PER_CLUSTER)
    titles = np.array(_without_author_codes(_cleaned(graph, rows, "title")), object)
    titles[titles == ""] = _cleaned(graph, rows[titles == ""], "abstract")
    fields = [titles.tolist(), _cleaned(graph, rows, "keywords")]
    abstracts = _cleaned(graph, rows[:: len(rows) // _ABSTRACTS_FOR_SPELLING + 1], "abstract")
    weights = sparse_rows.stretch(summed(result, memberships_of(result, rows), level), gain)
    parents = levels_of(result)[level].parents
    families = np.zeros(width, int) if parents is None else parents
    stop_words = languages.stop_words(fields[0]) | GENERIC_WORDS
    spellings = usual_spellings([*fields[0], *fields[1], *abstracts], stop_words)
    return distinctive_terms(fields, weights, families, stop_words, spellings, _NUM_TERMS)


def _cleaned(graph: Graph, rows: np.ndarray, field: str) -> list[str]:
    return cleaning.cleaned(graph.articles, rows, field).to_pylist()


def _without_author_codes(titles: list[str]) -> list[str]:
    """Some networks name their nodes by author. "Vitamin D" looks the same, so most must."""
    is_code = [bool(_AUTHOR_CODE.fullmatch(title[:200])) for title in titles if title]
    return [""] * len(titles) if 2 * sum(is_code) > len(is_code) else titles
