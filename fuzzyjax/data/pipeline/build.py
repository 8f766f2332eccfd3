"""The pipeline from what was read to a graph whose arrays are files in a folder."""

import logging
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from fuzzyjax.data.options import memory_bytes, setting
from fuzzyjax.data.pipeline import cleaning, numbering, pruning, similarity
from fuzzyjax.data.pipeline.corpus import Corpus
from fuzzyjax.data.pipeline.numbering import Pairs
from fuzzyjax.data.pipeline.sorting import Sorter
from fuzzyjax.errors import InputError
from fuzzyjax.graph import stored
from fuzzyjax.graph.components import components
from fuzzyjax.graph.csr import Csr
from fuzzyjax.graph.graph import Graph
from fuzzyjax.graph.mapped import gather

LOG = logging.getLogger(__name__)
# If this share of the first lines of a network repeat another, the repeats may mean strength.
_MANY_REPEATS, _REPEATS_SAMPLE = 0.05, 100_000
# Up to this many references, a graph also keeps who cites whom, for explanations.
_MOST_DIRECTED = 3_000_000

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
    keep_references = similarity.needs_references(corpus)
    numbered = numbering.number(corpus, ranks, rule, keep_references)
    del ranks
    if not numbered.size:
        raise InputError(f"{corpus.name} is empty: it has no articles and no edges")
    codes = _write_articles(numbered.articles, folder / stored.ARTICLES)
    dropped = dict.fromkeys((_OUTSIDE, _SELF, _ZERO, _CLEANED, _REPEATED, _PRUNED), 0)
    held = list(numbered.pairs) if keep_references else []
    is_small = corpus.num_references <= _MOST_DIRECTED
    directed: list[Pairs] | None = [] if corpus.is_directed and is_small else None
    links = _citations(held or numbered.pairs, codes >= 0, dropped, corpus, folder, directed)
    unpruned = links.num_entries // 2
    links = _prune(links, codes, reasons, corpus, folder)
    dropped[_PRUNED] = unpruned - links.num_entries // 2
    excluded = pd.Categorical.from_codes(codes, pd.Index(reasons, dtype=object), validate=False)
    articles = stored.read_articles(folder / stored.ARTICLES, excluded)
    _check_kept(excluded, corpus)
    references = similarity.reference_matrix(held, codes >= 0) if keep_references else None
    similar, factor, name, hybrid, facts = similarity.choose(corpus, articles, links, references)
    account = _account(corpus, excluded, dropped, links)
    return Graph(
        articles=articles,
        links=similar,
        factor=factor,
        components=components(similar, factor),
        num_edges=links.num_entries // 2,
        similarity=name,
        account=account | (facts or {}),
        hybrid=hybrid,
        cites=similarity.reference_matrix(directed, codes >= 0) if directed else None,
    )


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
    directed: list[Pairs] | None,
) -> Csr:
    """The symmetric matrix of the references that become links.

    Those are also added to `directed`, if it is given. The others are counted in `dropped`.
    """
    size, usable = len(is_excluded), 0
    add = corpus.options.get("sum_repeats")
    sorter = Sorter(
        corpus.folder / "parts",
        range(size),
        2 * corpus.num_references,
        memory_bytes(corpus.options),
        np.add if add else np.maximum if corpus.is_weighted else None,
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
        if not usable and add is None and not corpus.is_bibliographic:
            _warn_of_repeats(pairs, corpus)
        sorter.add(pairs.citing, pairs.cited, pairs.weights)
        sorter.add(pairs.cited, pairs.citing, pairs.weights)
        usable += len(pairs.citing)
        if directed is not None:
            directed.append(pairs)
    LOG.info("Sorting the links of %s articles", f"{size:,}")
    links = gather(sorter.sorted(), (size, size), folder / "citations")
    dropped[_REPEATED] = usable - links.num_entries // 2
    return links


def _warn_of_repeats(pairs: Pairs, corpus: Corpus) -> None:
    citing, cited = pairs.citing[:_REPEATS_SAMPLE], pairs.cited[:_REPEATS_SAMPLE]
    repeats = len(citing) - len(np.unique(citing.astype(np.int64) << 32 | cited))
    if repeats > _MANY_REPEATS * len(citing):
        corpus.warnings.append(
            f"{corpus.name}: {repeats / len(citing):.0%} of the links are repeated, and each "
            "counts once. If repeats stand for strength, as in biblioshiny, pass --sum_repeats"
        )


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


def _removed(excluded: pd.Categorical) -> dict[str, int]:
    """The number of articles that went for each reason."""
    counts = (int(np.count_nonzero(excluded.codes == k)) for k in range(len(excluded.categories)))
    return {
        reason: count for reason, count in zip(excluded.categories, counts, strict=True) if count
    }


def _check_kept(excluded: pd.Categorical, corpus: Corpus) -> None:
    if excluded.codes.min() >= 0:
        why = "; ".join(f"{count:,}: {reason}" for reason, count in _removed(excluded).items())
        raise InputError(f"{corpus.name}: no article is left ({why}); relax these options")


def _account(
    corpus: Corpus, excluded: pd.Categorical, dropped: dict[str, int], links: Csr
) -> dict[str, Any]:
    removed = _removed(excluded)
    kept = len(excluded) - sum(removed.values())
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
