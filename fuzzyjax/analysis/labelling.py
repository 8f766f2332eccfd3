"""Gives each cluster a label that tells it from its siblings."""

import re
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fuzzyjax.analysis import thesaurus
from fuzzyjax.analysis.clustering import Clustering, levels_of, memberships_of, summed
from fuzzyjax.analysis.labels.candidates import Candidates
from fuzzyjax.analysis.labels.terms import Terms, distinctive_terms
from fuzzyjax.analysis.labels.tokens import TITLE, Tokens
from fuzzyjax.analysis.lookup import names, shorten
from fuzzyjax.analysis.tally import Tally, sample
from fuzzyjax.graph.graph import Graph
from fuzzyjax.memberships import sparse_rows
from fuzzyjax.text import cleaning, languages

_TEXT_SAMPLE = 15_000
_TEXTS_PER_CLUSTER = 40
# The characters that are read of a title or of keywords, of an abstract, and of all abstracts.
_MAX_CHARACTERS, _MAX_ABSTRACT, _ALL_ABSTRACTS = 400, 1_500, 3_000_000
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


def label_clusters(result: Clustering, level: int, sums: Tally, gain: float) -> list[Label]:
    """Returns the labels of the clusters of `level`."""
    given = levels_of(result)[level].names or [""] * len(sums.sizes)
    labels, texts, tags = [], set(given), set[str]()
    for k, terms in enumerate(_terms(result, level, sums, gain)):
        text = given[k] or _default_text(result.graph, terms, sums.central[k])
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


def _terms(result: Clustering, level: int, sums: Tally, gain: float) -> list[Terms]:
    """Returns each cluster's terms, from the texts of a sample."""
    width = len(sums.sizes)
    limit = max(_TEXT_SAMPLE, 3 * _TEXTS_PER_CLUSTER * width // 2)
    if not result.graph.has_text or not sums.sizes.any():
        return [Terms([], 0, False)] * width
    rows = sample(sums.strongest, limit, _TEXTS_PER_CLUSTER)
    fields = _fields(result.graph, rows)
    tokens = Tokens(fields, languages.stop_words(fields[TITLE].to_pylist()))
    members = sparse_rows.indicator(sums.strongest[rows], width)
    candidates = Candidates(tokens, members, thesaurus.of(result))
    weights = sparse_rows.stretch(summed(result, memberships_of(result, rows), level), gain)
    parents = levels_of(result)[level].parents
    families = np.zeros(width, int) if parents is None else parents
    return distinctive_terms(candidates, weights, families, _NUM_TERMS)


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
