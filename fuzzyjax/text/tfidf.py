"""TF-IDF vectors over the terms of articles' titles, keywords and abstracts."""

import weakref
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy.sparse
from scipy.sparse import csr_array

from fuzzyjax.graph.graph import Graph
from fuzzyjax.memberships import sparse_rows
from fuzzyjax.text import cleaning, languages, words
from fuzzyjax.text.counting import Counter

_PIECE_ROWS = 20_000
# A term that every article uses still counts a little, so that no vector is all zeros.
_LEAST_RARITY = 0.01
# Links alone place the articles of a language only if it has under this share of all.
_FEW = 0.25


class Vocabulary(NamedTuple):
    """The terms of some articles. A term is the stem of a word that is no stop word.

    Attributes:
      columns: The column of each term.
      spellings: For each column, the commonest word with that stem.
      rarity: For each column, the inverse document frequency.
      stop_words: The words that were left out.
    """

    columns: dict[str, int]
    spellings: list[str]
    rarity: np.ndarray
    stop_words: frozenset[str]

    def vectors(self, articles: pd.DataFrame, rows: np.ndarray) -> csr_array:
        """A row for each of these articles. Unknown terms take their share of its unit length."""
        counter, columns = Counter(), dict(self.columns)
        counts = sum(_counts_by_field(articles, rows, counter))
        counts = counts @ _stemming(list(counter.columns), self.stop_words, columns)
        unknown = np.full(len(columns) - len(self.columns), self.rarity.max(initial=1))
        return weighted(counts, np.r_[self.rarity, unknown])[:, : len(self.columns)]


class Terms(NamedTuple):
    """What `learn` returns.

    Attributes:
      vocabulary: The terms.
      vectors: Articles x terms. Each row has length 1, or is empty.
      languages: For each article that is partly or wholly in another language than most, its place
        in `languages.NAMES`. For the others, -1.
    """

    vocabulary: Vocabulary
    vectors: csr_array
    languages: np.ndarray


_learnt: weakref.WeakKeyDictionary[Graph, Terms] = weakref.WeakKeyDictionary()


def learn(
    articles: pd.DataFrame,
    rows: np.ndarray,
    is_linked: np.ndarray | None = None,
    split: Callable[[str], list[str]] = words.simple_words,
) -> Terms:
    """The terms of these articles, and their TF-IDF vectors.

    Words of another language than most would only join the articles written in it. So they are
    left out for an article that has something else to go by: a title or an abstract in the main
    language, or links. `is_linked` has an entry for each of `rows`, and `split` is `Counter`'s.
    """
    counter = Counter(split)
    titles, keywords, abstracts = _counts_by_field(articles, rows, counter)
    found, prose = list(counter.columns), scipy.sparse.vstack([titles, abstracts], "csr")
    counts = titles + keywords + abstracts
    del titles, keywords, abstracts
    of_prose, is_stop_word = languages.identify(prose, found)
    is_linked = np.zeros(len(rows), bool) if is_linked is None else is_linked
    counts, foreign = _in_main_language(counts, prose, of_prose, is_linked)
    del prose
    stop_words = languages.listed_stop_words("en").union(np.array(found, object)[is_stop_word])
    columns: dict[str, int] = {}
    stemming = _stemming(found, stop_words, columns)
    commonest = sparse_rows.labels(csr_array(stemming.T * (counts.sum(axis=0) + 1)))
    counts = counts @ stemming
    rarity = rarities(counts)
    vocabulary = Vocabulary(columns, [found[k] for k in commonest], rarity, stop_words)
    return Terms(vocabulary, weighted(counts, rarity), foreign)


def learn_all(articles: pd.DataFrame, included: np.ndarray, is_linked: np.ndarray) -> Terms:
    """As `learn` for the `included` articles, with an empty row for each of the others."""
    rows, foreign = np.flatnonzero(included), np.full(len(included), -1)
    vocabulary, vectors, foreign[rows] = learn(articles, rows, is_linked[rows])
    return Terms(vocabulary, sparse_rows.spread(vectors, rows, len(included)), foreign)


def terms_of(graph: Graph) -> Terms:
    """The terms of a graph's articles, a row for each. They are kept as long as the graph is."""
    hybrid = graph.hybrid
    if hybrid is not None and hybrid.terms is not None:
        return hybrid.terms
    if graph not in _learnt:
        is_linked = np.diff((graph.links if hybrid is None else hybrid.real_links).offsets) > 0
        _learnt[graph] = learn_all(graph.articles, ~graph.is_excluded, is_linked)
    return _learnt[graph]


def inverse_frequencies(counts: csr_array) -> np.ndarray:
    """For each column, log((1 + the rows) / (1 + the rows that use it))."""
    users = np.bincount(counts.indices, minlength=counts.shape[1]).astype(np.float32)
    return np.log(np.float32(counts.shape[0] + 1) / (users + 1))


def rarities(counts: csr_array) -> np.ndarray:
    """For each column, the weight that `learn` gives it."""
    return inverse_frequencies(counts) + _LEAST_RARITY


def weighted(counts: csr_array, rarity: np.ndarray) -> csr_array:
    """(1 + log count) times rarity, in rows of length 1."""
    values = (np.log(counts.data) + 1) * rarity.astype(np.float32)[counts.indices]
    return sparse_rows.unit(sparse_rows.with_values(counts, values))


def _counts_by_field(articles: pd.DataFrame, rows: np.ndarray, counter: Counter) -> list[csr_array]:
    """For each of `cleaning.FIELDS`, articles x words."""
    pieces = np.array_split(rows, len(rows) // _PIECE_ROWS + 1)
    fields = [
        [counter.count(cleaning.cleaned(articles, piece, field)) for piece in pieces]
        for field in cleaning.FIELDS
    ]
    return [scipy.sparse.vstack(list(map(counter.widened, parts)), "csr") for parts in fields]


def _stemming(found: list[str], stop_words: frozenset[str], columns: dict[str, int]) -> csr_array:
    """Words x terms, with a 1 at each word's stem. New stems are added to `columns`."""
    terms = [
        columns.setdefault(words.stem(word), len(columns))
        if words.is_term(word) and word not in stop_words
        else -1
        for word in found
    ]
    return sparse_rows.indicator(np.array(terms, int), len(columns))


def _in_main_language(
    counts: csr_array, prose: csr_array, of_prose: np.ndarray, is_linked: np.ndarray
) -> tuple[csr_array, np.ndarray]:
    """The counts without foreign words where they can be spared, and each article's language.

    `prose` has the counts of all titles and then of all abstracts, and `of_prose` their languages.
    """
    size, by_field = counts.shape[0], of_prose.reshape(2, -1)
    distinct = np.r_[by_field[0], by_field[1][by_field[1] != by_field[0]]]
    shares = np.bincount(distinct + 1, minlength=len(languages.NAMES) + 1)[1:] / max(size, 1)
    is_foreign = (of_prose >= 0) & (of_prose != shares.argmax())
    foreign = np.where(is_foreign, of_prose, -1).reshape(2, -1).max(axis=0)
    if not is_foreign.any():
        return counts, foreign
    has_main = (~is_foreign & sparse_rows.is_filled(prose)).reshape(2, -1).any(axis=0)
    can_spare = (foreign >= 0) & (has_main | (is_linked & (shares[foreign] < _FEW)))
    in_foreign = np.bincount(prose[is_foreign].indices, minlength=prose.shape[1])
    in_main = np.bincount(prose.indices, minlength=prose.shape[1]) - in_foreign
    is_dropped = sparse_rows.per_entry(counts, can_spare) & (in_main <= in_foreign)[counts.indices]
    return sparse_rows.select(counts, ~is_dropped), foreign
