"""Builds the similarity that the options ask for, or the one that suits what was read."""

import dataclasses
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy.sparse
import threadpoolctl

from fuzzyjax.data.pipeline.corpus import Corpus
from fuzzyjax.data.pipeline.numbering import Pairs
from fuzzyjax.data.readers import publication
from fuzzyjax.data.similarity import combining, hybrid, kinship, own_vectors, text_vectors
from fuzzyjax.data.similarity.real_links import real_links
from fuzzyjax.errors import InputError
from fuzzyjax.graph.csr import Csr
from fuzzyjax.graph.hybrid import Hybrid
from fuzzyjax.memberships import sparse_rows
from fuzzyjax.text import cleaning, tfidf

# Coupling is built in memory, so past this many references it has to be asked for.
MAX_DEFAULT_COUPLING = 20_000_000
# Likewise the hybrid, past this many articles.
MAX_DEFAULT_HYBRID = 1_000_000
# In a network file, a label with fewer terms is a node's name, and no text.
_FEWEST_TERMS = 3
# A term that more than this share of the articles have, as in "Paper 12", tells nothing.
_MOST_USERS = 0.8
# The user's vector for an article without text counts as an abstract of so many terms.
_TERMS_OF_A_VECTOR = 50


class Chosen(NamedTuple):
    """A similarity: off the diagonal, `links + factor @ factor.T`."""

    links: Csr
    factor: Csr | None
    name: str
    hybrid: Hybrid | None = None
    facts: dict[str, str] | None = None  # For the graph's account.


def needs_references(corpus: Corpus) -> bool:
    """Whether to hold the references in memory, with their direction, for the similarity."""
    kind = corpus.options.get("similarity")
    if not (corpus.is_directed and combining.needs_references(kind)):
        return False
    if kind is None and corpus.is_closed and corpus.num_references > MAX_DEFAULT_COUPLING:
        corpus.notes.append(
            "too many references for coupling by default; ask for it with --similarity"
        )
        return False
    return corpus.is_closed or not (kind is None or combining.is_hybrid(kind))


def reference_matrix(held: list[Pairs], is_excluded: np.ndarray) -> Csr:
    """The matrix with a row for each citing article that is kept, and a column for each work."""
    citing, cited = (np.concatenate([np.zeros(0, np.int32), *(x[k] for x in held)]) for k in (0, 1))
    keep = ~np.r_[is_excluded, True][citing.clip(max=len(is_excluded))]
    if held and held[0].weights is not None:
        keep &= np.concatenate([x.weights for x in held if x.weights is not None]) > 0
    held.clear()
    shape = len(is_excluded), max(len(is_excluded), int(cited.max(initial=0)) + 1)
    entries = np.ones(np.count_nonzero(keep), bool), (citing[keep], cited[keep])
    return Csr.from_scipy(scipy.sparse.csr_array(entries, shape=shape))


def choose(corpus: Corpus, articles: pd.DataFrame, links: Csr, references: Csr | None) -> Chosen:
    """The similarity that was asked for, or else the one that suits the input."""
    options, warn, kind = corpus.options, corpus.warnings.append, corpus.options.get("similarity")
    vectors = None
    if "vectors" in options:
        vectors, counts = own_vectors.read(options, articles.index, warn)
        corpus.counts.update(counts)
    source = text_vectors.Source(options.get("text_model"), vectors, warn, corpus.notes.append)
    how_to_export = " ".join(map(publication.remedy, corpus.format.split(" + ")))
    may_default = kind is None and "cleaning" not in options
    has_text = source.is_given or not set(cleaning.FIELDS).isdisjoint(articles)
    if may_default and has_text and _is_too_large(articles) and not source.is_given:
        warn(
            f"Past {MAX_DEFAULT_HYBRID:,} articles the default is citations alone, as words take "
            "about 6 GiB for each million abstracts. To use them too, give --similarity=hybrid."
        )
        return Chosen(links, None, "citation")
    if combining.is_hybrid(kind) or (may_default and has_text):
        is_wanted = kind is not None or source.is_given
        may_be_names = not (corpus.is_bibliographic or "metadata" in options)
        if chosen := _hybrid(articles, links, references, source, is_wanted, may_be_names):
            if not corpus.num_references and kind is None:
                warn(
                    f"{corpus.name} has no references, so its articles are compared by their text "
                    f"alone. {how_to_export}"
                )
            return chosen
    chosen = Chosen(links, None, "citation")
    if kind is not None or source.is_given or references is not None:
        parts = combining.combine(kind, articles, links, references, source, how_to_export)
        chosen = Chosen(*parts)
    if not chosen.links.num_entries and chosen.factor is None:
        warn(_why_no_links(corpus, how_to_export))
    return chosen


def _is_too_large(articles: pd.DataFrame) -> bool:
    """Whether more articles are kept than the hybrid takes by default."""
    removed = articles["excluded"].notna().sum() if "excluded" in articles else 0
    return bool(len(articles) - removed > MAX_DEFAULT_HYBRID)


def _hybrid(
    articles: pd.DataFrame,
    citations: Csr,
    references: Csr | None,
    source: text_vectors.Source,
    is_wanted: bool,
    may_be_names: bool,
) -> Chosen | None:
    """The hybrid similarity. Unless it `is_wanted`, None where links have more to say than text."""
    included = combining.included_rows(articles)
    has_outside = references is not None and references.num_columns > references.num_rows
    links = real_links(citations, combining.coupling(references, included) if has_outside else None)
    terms = tfidf.learn_all(articles, included, sparse_rows.is_filled(links))
    words: text_vectors.Vectors = hybrid.shared_terms(terms.vectors)
    num_terms = np.diff(words.indptr)  # type: ignore[union-attr]
    if not is_wanted and not _has_enough_text(terms, included, links, may_be_names):
        return None
    if source.is_given:
        words = text_vectors.for_all(articles, included, source)
        num_terms = np.where(num_terms > 0, num_terms, _TERMS_OF_A_VECTOR) * words.any(axis=1)
    if not num_terms.any():
        raise InputError(
            "--similarity=hybrid needs titles, abstracts or keywords that have words in common, "
            "and this input has none. Add them with --metadata=TABLE, or use "
            "--similarity=citation."
        )
    sources = Csr.from_scipy(citations.rows(0, len(articles))), references
    with threadpoolctl.threadpool_limits(1):
        evidence = hybrid.embedded(words, num_terms, links)
        del words
        lost = np.flatnonzero(included & (num_terms == 0) & ~evidence.is_linked)
        if len(lost) and not source.is_given:
            evidence.own[lost] = kinship.borrowed(evidence.own, lost, articles, terms)
        evidence = dataclasses.replace(evidence, terms=terms, sources=sources)
        similar = Csr.from_scipy(hybrid.similarity(evidence))
    given = "given by us" if source.model is None else f"from the model {Path(source.model).name}"
    facts = {hybrid.SOURCE_KEY: given if source.is_given else hybrid.TFIDF}
    return Chosen(similar, None, "hybrid", evidence, facts)


def _has_enough_text(
    terms: tfidf.Terms, included: np.ndarray, links: scipy.sparse.csr_array, may_be_names: bool
) -> bool:
    """Whether most articles have a term that tells some articles from others.

    Without any link, one term in common is enough, since there is nothing else to go by.
    """
    vectors, size = terms.vectors, int(included.sum())
    users = np.bincount(vectors.indices, minlength=1)[vectors.indices]
    if not links.nnz:
        return bool((users > 1).any())
    is_telling = (users > 1) & (users <= _MOST_USERS * size)
    has_text = sparse_rows.is_filled(sparse_rows.select(vectors, is_telling))
    if may_be_names:
        has_text &= np.diff(vectors.indptr) >= _FEWEST_TERMS
    return bool(2 * has_text.sum() > size)


def _why_no_links(corpus: Corpus, how_to_export: str) -> str:
    if corpus.num_references:
        return (
            f"{corpus.name} has {corpus.num_references:,} references, but none links two of its "
            "articles. Give more articles, or cluster on titles and abstracts, with "
            "--similarity=hybrid."
        )
    return (
        f"{corpus.name} has no references. {how_to_export} Or give titles and abstracts that have "
        "words in common, and cluster on them with --similarity=hybrid."
    )
