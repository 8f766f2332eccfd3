"""Builds the similarity that the options ask for, or the one that suits what was read."""

import contextlib
import functools

import numpy as np
import pandas as pd
import scipy.sparse

from fuzzyjax.data.pipeline.corpus import Corpus
from fuzzyjax.data.pipeline.numbering import Pairs
from fuzzyjax.data.readers import publication
from fuzzyjax.data.similarity import combining, own_vectors
from fuzzyjax.errors import InputError
from fuzzyjax.graph.csr import Csr

# Coupling is built in memory, so past this many references it has to be asked for.
MAX_DEFAULT_COUPLING = 20_000_000
# Likewise text, past this many articles.
MAX_DEFAULT_TEXT = 500_000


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
    return kind is not None or corpus.is_closed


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


def choose(
    corpus: Corpus, articles: pd.DataFrame, links: Csr, references: Csr | None
) -> tuple[Csr, Csr | None, str]:
    """The similarity that was asked for, or else the one that suits the input, with its name."""
    options, warn = corpus.options, corpus.warnings.append
    vectors = None
    if "vectors" in options:
        vectors, counts = own_vectors.read(options, articles.index, warn)
        corpus.counts.update(counts)
    how_to_export = " ".join(map(publication.remedy, corpus.format.split(" + ")))
    combine = functools.partial(
        combining.combine,
        articles=articles,
        citations=links,
        references=references,
        text_model=options.get("text_model"),
        vectors=vectors,
        warn=warn,
        how_to_export=how_to_export,
    )
    is_chosen = bool(options.keys() & {"similarity", "text_model", "vectors"})
    if not (is_chosen or corpus.num_references) and len(articles) <= MAX_DEFAULT_TEXT:
        with contextlib.suppress(InputError):  # There is no text, or no two texts are alike.
            by_text = combine("text")
            warn(
                f"{corpus.name} has no references, so its articles are compared by their text: "
                f"titles and abstracts. {how_to_export}"
            )
            return by_text
    similar, factor, name = links, None, "citation"
    if is_chosen or references is not None:
        similar, factor, name = combine(options.get("similarity"))
    if not similar.num_entries and factor is None:
        warn(_why_no_links(corpus, how_to_export))
    return similar, factor, name


def _why_no_links(corpus: Corpus, how_to_export: str) -> str:
    if corpus.num_references:
        return (
            f"{corpus.name} has {corpus.num_references:,} references, but none links two of its "
            "articles. Give more articles, or cluster on titles and abstracts, with "
            "--similarity=text."
        )
    return (
        f"{corpus.name} has no references. {how_to_export} Or give titles and abstracts that have "
        "words in common, and cluster on them with --similarity=text."
    )
