"""Gives each cluster a label that tells it from its siblings."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fuzzyjax.analysis import thesaurus
from fuzzyjax.analysis.clustering import Clustering, levels_of, memberships_of, summed
from fuzzyjax.analysis.labels.candidates import Candidates
from fuzzyjax.analysis.labels.terms import Terms, distinctive_terms
from fuzzyjax.analysis.labels.tokens import Tokens
from fuzzyjax.analysis.lookup import names, shorten
from fuzzyjax.analysis.roles import roles
from fuzzyjax.analysis.tally import Tally, sample
from fuzzyjax.graph.graph import Graph
from fuzzyjax.memberships import sparse_rows
from fuzzyjax.text import cleaning

_TEXT_SAMPLE = 15_000
_TEXTS_PER_CLUSTER = 40
# The characters that are read of a title or of keywords, of an abstract, and of all abstracts.
_MAX_CHARACTERS, _MAX_ABSTRACT, _ALL_ABSTRACTS = 400, 1_500, 2_000_000
# An article counts by its typicality, and even an outlier a little.
_LEAST_TYPICALITY = 0.1
# A cluster below this mean typicality is mostly strays, which few terms can name.
_MIXED_TYPICALITY = 0.35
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
      tag: The short form for a map, which no other cluster of the level has.
      terms: Its most distinctive terms, which begin with those of a label made from them.
    """

    text: str
    tag: str
    terms: list[str]


def label_levels(result: Clustering, tallies: list[Tally], gain: float) -> list[list[Label]]:
    """Returns the labels of each level's clusters. `tallies` has the sums of each level."""
    levels = zip(levels_of(result), tallies, _terms(result, tallies, gain), strict=True)
    return [
        _labels(result.graph, known.names or [""] * len(terms), sums, terms)
        for known, sums, terms in levels
    ]


def _labels(graph: Graph, given: Sequence[str], sums: Tally, found: list[Terms]) -> list[Label]:
    """Returns the labels of one level: the `given` names, or else those made from terms."""
    labels, texts, tags = [], set(given), set[str]()
    for k, terms in enumerate(found):
        text = given[k] or _default_text(graph, terms, sums.central[k])
        if text in texts and not given[k]:
            text = f"{text} ({k + 1})"
        is_short_name = given[k] and len(text) <= _TAG_LENGTH
        tag = shorten(text if is_short_name else text.split(", ")[0] or text, _TAG_LENGTH)
        if tag.casefold() in tags:
            number = f" ({k + 1})"
            tag = shorten(tag, _TAG_LENGTH - len(number)) + number
        texts.add(text)
        tags.add(tag.casefold())
        labels.append(Label(text, tag, terms.words))
    return labels


def _default_text(graph: Graph, terms: Terms, central: np.ndarray) -> str:
    if terms.words:
        text = ", ".join(terms.words[: min(terms.num_strong, _TERMS_IN_LABEL)])
        return text if terms.has_common_lead else f"{_MIXED}: {text}"
    if len(central):
        distinct = dict.fromkeys(shorten(name, _TAG_LENGTH) for name in names(graph, central))
        return "around " + ", ".join(list(distinct)[:2])
    return "empty"


def _terms(result: Clustering, tallies: list[Tally], gain: float) -> Iterator[list[Terms]]:
    """Yields for each level its clusters' terms, from the texts of one sample."""
    finest = tallies[-1]
    if not result.graph.has_text or not finest.sizes.any():
        yield from ([Terms([], 0, False)] * len(sums.sizes) for sums in tallies)
        return
    limit = max(_TEXT_SAMPLE, 3 * _TEXTS_PER_CLUSTER * len(finest.sizes) // 2)
    rows = sample(finest.strongest, limit, _TEXTS_PER_CLUSTER)
    members = sparse_rows.indicator(finest.strongest[rows], len(finest.sizes))
    candidates = Candidates(Tokens(_fields(result.graph, rows)), members, thesaurus.of(result))
    x = memberships_of(result, rows)
    typicality = roles(result).typicality[rows].clip(_LEAST_TYPICALITY)
    for level, known in enumerate(levels_of(result)):
        # Squares let an article's strongest cluster decide, so that a neighbour's terms stay out.
        weights = sparse_rows.stretch(summed(result, x, level), gain).power(2)
        weights.data *= sparse_rows.per_entry(weights, typicality / typicality.mean())
        families = np.zeros(weights.shape[1], int) if known.parents is None else known.parents
        strongest = tallies[level].strongest[rows]
        are_unlike = np.bincount(strongest, typicality - _MIXED_TYPICALITY, len(families)) < 0
        yield distinctive_terms(candidates, weights, families, are_unlike, _NUM_TERMS)


def _fields(graph: Graph, rows: np.ndarray) -> list[pa.Array]:
    """Returns the titles, keywords and abstracts. An abstract stands in for a missing title."""
    titles, keywords, abstracts = (
        cleaning.cleaned(graph.articles, rows, x) for x in cleaning.FIELDS
    )
    is_missing = pc.or_(pc.equal(titles, ""), _are_author_codes(titles.to_pylist()))
    titles = pc.if_else(is_missing, abstracts, titles)
    abstract_length = min(_MAX_ABSTRACT, _ALL_ABSTRACTS // len(rows))
    lengths = (_MAX_CHARACTERS, _MAX_CHARACTERS, abstract_length)
    return [_start(x, n) for x, n in zip((titles, keywords, abstracts), lengths, strict=True)]


def _start(texts: pa.Array, length: int) -> pa.Array:
    """Returns the first `length` characters of each text."""
    return pc.utf8_slice_codeunits(texts, 0, length)


def _are_author_codes(titles: list[str]) -> bool:
    """Some networks name their nodes by author. "Vitamin D" looks the same, so most must."""
    is_code = [bool(_AUTHOR_CODE.fullmatch(title[:200])) for title in titles if title]
    return 2 * sum(is_code) > len(is_code)
