"""The pipeline from what was read to a graph whose arrays are files in a folder."""

import logging
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import scipy.sparse

from fuzzyjax.data.options import memory_bytes, setting
from fuzzyjax.data.pipeline import cleaning, numbering, pruning
from fuzzyjax.data.pipeline.corpus import Corpus
from fuzzyjax.data.pipeline.numbering import Pairs
from fuzzyjax.data.pipeline.sorting import Sorter
from fuzzyjax.data.similarity import combining, own_vectors
from fuzzyjax.errors import InputError
from fuzzyjax.graph import stored
from fuzzyjax.graph.components import components
from fuzzyjax.graph.csr import Csr
from fuzzyjax.graph.graph import Graph
from fuzzyjax.graph.mapped import gather

LOG = logging.getLogger(__name__)
# Coupling is built in memory, so past this many references it has to be asked for.
MAX_DEFAULT_COUPLING = 20_000_000

_OUTSIDE = "to works outside the input"
_SELF = "self-citations"
_ZERO = "of weight zero"
_CLEANED = "from or to an article that cleaning removed"
_REPEATED = "repeated or mutual"
_PRUNED = "removed by pruning"


def build(corpus: Corpus, folder: Path) -> Graph:
    """Numbers, cleans, sorts and prunes. The articles and the citations are written to `folder`."""
    LOG.info("Numbering the articles of %s references", f"{corpus.num_references:,}")
    ranks = numbering.complete(corpus)
    rule, reasons = cleaning.rule(corpus)
    keep_references = _needs_references(corpus)
    numbered = numbering.number(corpus, ranks, rule, keep_references)
    del ranks
    if not numbered.size:
        raise InputError(f"{corpus.name} is empty: it has no articles and no edges")
    codes = _write_articles(numbered.articles, folder / stored.ARTICLES)
    dropped = dict.fromkeys((_OUTSIDE, _SELF, _ZERO, _CLEANED, _REPEATED, _PRUNED), 0)
    held = list(numbered.pairs) if keep_references else []
    links = _citations(held or numbered.pairs, codes >= 0, dropped, corpus, folder)
    unpruned = links.num_entries // 2
    links = _prune(links, codes, reasons, corpus, folder)
    dropped[_PRUNED] = unpruned - links.num_entries // 2
    excluded = pd.Categorical.from_codes(codes, pd.Index(reasons, dtype=object), validate=False)
    articles = stored.read_articles(folder / stored.ARTICLES, excluded)
    options, num_edges = corpus.options, links.num_entries // 2
    own = None
    if "vectors" in options:
        own, counts = own_vectors.read(options, articles.index, corpus.warnings.append)
        corpus.counts.update(counts)
    account = _account(corpus, excluded, dropped, links)
    references = _directed(held, codes >= 0) if keep_references else None
    factor, name = None, "citation"
    if keep_references or options.keys() & {"similarity", "text_model", "vectors"}:
        links, factor, name = combining.combine(
            options.get("similarity"),
            articles,
            links,
            references,
            text_model=options.get("text_model"),
            vectors=own,
            warn=corpus.warnings.append,
        )
    if not links.num_entries and factor is None:
        corpus.warnings.append(combining.no_links_message(corpus.name, corpus.num_references))
    return Graph(articles, links, factor, components(links, factor), num_edges, name, account)


def _needs_references(corpus: Corpus) -> bool:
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


def _directed(held: list[Pairs], is_excluded: np.ndarray) -> Csr:
    """The matrix with a row for each citing article that is kept, and a column for each work."""
    citing, cited = (np.concatenate([np.zeros(0, np.int32), *(x[k] for x in held)]) for k in (0, 1))
    keep = ~np.r_[is_excluded, True][citing.clip(max=len(is_excluded))]
    if held and held[0].weights is not None:
        keep &= np.concatenate([x.weights for x in held if x.weights is not None]) > 0
    held.clear()
    shape = len(is_excluded), max(len(is_excluded), int(cited.max(initial=0)) + 1)
    entries = np.ones(np.count_nonzero(keep), bool), (citing[keep], cited[keep])
    return Csr.from_scipy(scipy.sparse.csr_array(entries, shape=shape))


def _write_articles(batches: Iterator[pa.RecordBatch], path: Path) -> np.ndarray:
    """Stores the articles and returns their codes of exclusion."""
    codes = []

    def without_codes() -> Iterator[pa.RecordBatch]:
        for batch in batches:
            if "excluded" in batch.schema.names:
                codes.append(batch["excluded"].to_numpy())
                yield batch.drop_columns("excluded")
            else:
                codes.append(np.full(len(batch), -1, np.int8))
                yield batch

    stored.write_articles(without_codes(), path)
    return np.concatenate(codes)


def _citations(
    references: Iterable[Pairs],
    is_excluded: np.ndarray,
    dropped: dict[str, int],
    corpus: Corpus,
    folder: Path,
) -> Csr:
    """The symmetric matrix of the references that become links. The others go into `dropped`."""
    size, usable = len(is_excluded), 0
    sorter = Sorter(
        corpus.folder / "parts",
        range(size),
        2 * corpus.num_references,
        memory_bytes(corpus.options),
        corpus.is_weighted,
    )
    any_excluded = is_excluded.any()
    for pairs in references:
        pairs = _drop(pairs, np.maximum(pairs.citing, pairs.cited) >= size, dropped, _OUTSIDE)
        pairs = _drop(pairs, pairs.citing == pairs.cited, dropped, _SELF)
        if pairs.weights is not None:
            pairs = _drop(pairs, pairs.weights == 0, dropped, _ZERO)
        if any_excluded:
            touched = is_excluded[pairs.citing] | is_excluded[pairs.cited]
            pairs = _drop(pairs, touched, dropped, _CLEANED)
        sorter.add(pairs.citing, pairs.cited, pairs.weights)
        sorter.add(pairs.cited, pairs.citing, pairs.weights)
        usable += len(pairs.citing)
    LOG.info("Sorting the links of %s articles", f"{size:,}")
    links = gather(sorter.sorted(), (size, size), folder / "citations")
    dropped[_REPEATED] = usable - links.num_entries // 2
    return links


def _drop(pairs: Pairs, mask: np.ndarray, dropped: dict[str, int], reason: str) -> Pairs:
    count = int(np.count_nonzero(mask))
    dropped[reason] += count
    if not count:
        return pairs
    keep = ~mask
    weights = None if pairs.weights is None else pairs.weights[keep]
    return Pairs(pairs.citing[keep], pairs.cited[keep], weights)


def _prune(links: Csr, codes: np.ndarray, reasons: list[str], corpus: Corpus, folder: Path) -> Csr:
    """Adds what pruning removes to `codes` and `reasons`, and returns the remaining links."""
    removed = {}
    if setting(corpus.options, "largest_component"):
        outside = pruning.outside_largest_component(links, codes >= 0)
        removed["outside the largest component"] = outside
    if setting(corpus.options, "drop_leaves"):
        removed["fewer than two links after pruning"] = pruning.leaves(links)
    for reason, mask in removed.items():
        codes[mask & (codes < 0)] = len(reasons)
        reasons.append(reason)
    if not any(mask.any() for mask in removed.values()):
        return links
    LOG.info("Pruning")
    return gather(pruning.without(links, codes >= 0), (len(codes),) * 2, folder / "pruned")


def _account(
    corpus: Corpus, excluded: pd.Categorical, dropped: dict[str, int], links: Csr
) -> dict[str, Any]:
    counts = {
        x: int(np.count_nonzero(excluded.codes == k)) for k, x in enumerate(excluded.categories)
    }
    removed = {reason: count for reason, count in counts.items() if count}
    kept = len(excluded) - sum(removed.values())
    if not kept:
        why = "; ".join(f"{count:,}: {reason}" for reason, count in removed.items())
        raise InputError(f"{corpus.name}: no article is left ({why}); relax these options")
    linked = int(np.count_nonzero(links.offsets[1:] != links.offsets[:-1]))
    return {
        "format": corpus.format,
        "files": corpus.num_files,
        "reading": dict(+corpus.counts),
        "articles": {
            "read": len(excluded),
            **{f"removed: {reason}": count for reason, count in removed.items()},
            "kept, without a citation link": kept - linked,
            "kept, with a citation link": linked,
        },
        "references": {
            "read": corpus.num_references,
            **{reason: count for reason, count in dropped.items() if count},
            "kept as links": links.num_entries // 2,
        },
        "notes": list(dict.fromkeys(corpus.notes)),
        "warnings": corpus.warnings,
    }
