"""Similarity from citations, shared references, co-citation and text, and weighted sums of them."""

import math
import re
from collections.abc import Callable

import numpy as np
import pandas as pd
import scipy.sparse

from fuzzyjax.data.similarity import journal_coupling, text_neighbours, text_vectors
from fuzzyjax.errors import InputError
from fuzzyjax.graph.csr import Csr

KINDS = ("citation", "coupling", "cocitation", "text")
# With fewer citation links than this to an article, the default adds coupling.
FEW_LINKS = 5
# The parts of a sum are scaled to at least this weight to an article. Solvers add a unit
# diagonal, which would drown a lighter similarity.
MEAN_STRENGTH = 10
# Every text gets neighbours, close or not, so they are weaker evidence than an author's citation.
TEXT_SHARE = 0.5

_TFIDF = text_vectors.Source()
_FACTORED = ("coupling", "cocitation")
_TERM = re.compile(r"(?:([^*]+)\*)?([a-z-]+)(?:\*([^*]+))?")
_MIN_WEIGHT, _MAX_WEIGHT = 1e-6, 1e6
_WHY_EMPTY = {
    "citation": "no article cites another in the input",
    "coupling": "no two articles share a reference",
    "cocitation": "no two articles are cited together",
    "text": "no two titles or abstracts are alike",
}


def parse(kind: str | None) -> dict[str, float]:
    """The weight of each part of a sum such as "citation+0.5*text".

    None has no parts yet, and the hybrid is no sum.
    """
    if kind is None or is_hybrid(kind):
        return {}
    weights: dict[str, float] = {}
    for term in "".join(str(kind).lower().split()).split("+"):
        found = _TERM.fullmatch(term)
        name = found[2].replace("-", "") if found else ""
        if not found or name not in KINDS or (found[1] and found[3]):
            raise InputError(
                f"--similarity={kind}: {term!r} is not a similarity that can stand here. Choose "
                f"hybrid alone; or from {', '.join(KINDS)}, or add those up, as in "
                "citation+0.5*text."
            )
        if name in weights:
            raise InputError(f"--similarity={kind} names {name} twice. Name it once.")
        weights[name] = _parse_weight(kind, found[1] or found[3] or "1")
    return weights


def is_hybrid(kind: str | None) -> bool:
    """Whether this names the hybrid, which is no sum and is part of none."""
    return str(kind).strip().lower() == "hybrid"


def coupling(references: Csr | None, kept: np.ndarray) -> scipy.sparse.csr_array:
    """The factor of bibliographic coupling among the `kept` articles."""
    return _fractional_factor(_incidence("coupling", references, kept))


def needs_references(kind: str | None) -> bool:
    """Whether the similarity can use the references to outside works. The default may."""
    return kind is None or is_hybrid(kind) or any(name in _FACTORED for name in parse(kind))


def combine(
    kind: str | None,
    articles: pd.DataFrame,
    citations: Csr,
    references: Csr | None,
    source: text_vectors.Source = _TFIDF,
    how_to_export: str = "",
) -> tuple[Csr, Csr | None, str]:
    """The similarity as (links, factor, name): off the diagonal, `links + factor @ factor.T`.

    Args:
      kind: As for `parse`. None chooses what suits an input that is not to be hybrid.
      articles: One row per article. Those with a reason in `excluded` get no similarity.
      citations: Symmetric, N x N, without a diagonal.
      references: Citing article by cited work, the first N works being the articles. None if
        the input has no direction.
      source: Of the texts' vectors. It takes the warnings too.
      how_to_export: How to get the references, should the input have none.
    """
    included, has_text_option, warn = included_rows(articles), source.is_given, source.warn
    weights = parse(kind) or _default(citations, references, included, has_text_option)
    if has_text_option and "text" not in weights:
        raise InputError(
            f"A text model or vectors were given, but --similarity={kind} does not use text. "
            f"Use --similarity=hybrid, or --similarity={kind}+text."
        )
    if list(weights) == ["citation"]:
        return citations, None, "citation"

    parts = {}
    for name in weights:
        if name == "citation":
            parts[name] = citations.rows(0, citations.num_rows)
        elif name == "text":
            rows, found = text_vectors.make(articles, included, source)
            parts[name] = text_neighbours.graph(found, rows, len(articles))
        else:
            parts[name] = _fractional_factor(_incidence(name, references, included))
    empty = [name for name, part in parts.items() if not part.nnz]
    if kind is not None and empty:
        warn(_missing_parts(kind, empty, len(parts), references, how_to_export))
    weights = {name: weight for name, weight in weights.items() if name not in empty}
    if set(weights) <= {"citation"}:
        return citations, None, "citation"
    total = max(citations.num_entries, MEAN_STRENGTH * int(included.sum()))
    links, factor = _add(parts, weights, total)
    if "coupling" in weights and "cited_journals" in articles:
        links = links + _links_by_journal(articles, included, links, factor, warn)
    return Csr.from_scipy(links), Csr.from_scipy(factor) if factor.nnz else None, _name(weights)


def _parse_weight(kind: str, text: str) -> float:
    try:
        weight = float(text)
    except ValueError:
        weight = math.nan
    if not _MIN_WEIGHT <= weight <= _MAX_WEIGHT:
        raise InputError(
            f"--similarity={kind}: the weight {text!r} is not a positive number from 1e-6 to "
            "1e6. Write it as in citation+0.5*text."
        )
    return weight


def included_rows(articles: pd.DataFrame) -> np.ndarray:
    """For each article, whether cleaning and pruning kept it."""
    if "excluded" not in articles:
        return np.ones(len(articles), bool)
    return (articles["excluded"].astype("string").fillna("") == "").to_numpy(bool)


def _default(
    citations: Csr, references: Csr | None, included: np.ndarray, has_text_option: bool
) -> dict[str, float]:
    weights = {"citation": 1.0}
    cites_outside = references is not None and references.num_columns > references.num_rows
    if cites_outside and citations.num_entries < 2 * FEW_LINKS * included.sum():
        weights["coupling"] = 1.0
    if has_text_option:
        weights["text"] = 1.0
    return weights


def _missing_parts(
    kind: str, empty: list[str], num_parts: int, references: Csr | None, how_to_export: str
) -> str:
    """A warning, or an error if no part is left."""
    reasons = " and ".join(_WHY_EMPTY[name] for name in empty)
    if len(empty) == num_parts:
        if "text" in empty:
            remedy = "Give fuller text, with --metadata=TABLE."
        elif references is None or not references.num_entries:
            remedy = f"The input has no references. {how_to_export} Or use --similarity=text."
        else:
            remedy = "Try --similarity=citation+coupling or --similarity=text."
        raise InputError(f"--similarity={kind} links nothing: {reasons}. {remedy}")
    return f"--similarity={kind} goes without {' and '.join(empty)}: {reasons}."


def _incidence(name: str, references: Csr | None, included: np.ndarray) -> scipy.sparse.csr_array:
    """Ones where an article has a reference (coupling) or a citing article (co-citation)."""
    if references is None:
        raise InputError(
            f"--similarity={name} needs to know which article cites which, and this input has "
            "links without a direction. Use --similarity=citation, or give the references."
        )
    size = references.num_rows
    entries = references.rows(0, size).tocoo()
    rows, columns = entries.row, entries.col
    kept = (rows != columns) & included[rows]
    width = references.num_columns
    if name == "cocitation":
        kept &= columns < size
        kept[kept] = included[columns[kept]]
        rows, columns, width = columns, rows, size
    ones = np.ones(kept.sum(), np.float32)
    return scipy.sparse.csr_array((ones, (rows[kept], columns[kept])), shape=(size, width))


def _fractional_factor(incidence: scipy.sparse.csr_array) -> scipy.sparse.csr_array:
    """The factor F of fractional counting, with F F' = sum_k 1 / ((n_k - 1) sqrt(r_i r_j)).

    The sum is over the columns k that rows i and j share; n_k rows have column k, and row i has
    r_i columns that any other row shares.
    """
    sharers = np.bincount(incidence.indices, minlength=incidence.shape[1])
    factor = incidence[:, np.flatnonzero(sharers >= 2)]
    lengths = np.diff(factor.indptr)
    others = sharers[sharers >= 2][factor.indices] - 1
    factor.data = (1 / np.sqrt(others * np.repeat(lengths, lengths))).astype(np.float32)
    return factor


def _total(name: str, part: scipy.sparse.csr_array) -> float:
    """The sum of a part's similarities off the diagonal."""
    values = part.data.astype(np.float64)
    if name not in _FACTORED:
        return float(values.sum())
    return float(np.sum(np.bincount(part.indices, values) ** 2) - values @ values)


def _add(
    parts: dict[str, scipy.sparse.csr_array], weights: dict[str, float], total: float
) -> tuple[scipy.sparse.csr_array, scipy.sparse.csr_array]:
    """Scales the heaviest part to `total` and the others in proportion, and adds them."""
    size = next(iter(parts.values())).shape[0]
    links = scipy.sparse.csr_array((size, size), dtype=np.float32)
    factors = [scipy.sparse.csr_array((size, 0), dtype=np.float32)]
    shares = {x: weights[x] * (TEXT_SHARE if x == "text" else 1) for x in KINDS if x in weights}
    for name, share in shares.items():
        scale = share / max(shares.values()) * total / _total(name, parts[name])
        if name in _FACTORED:
            factors.append(parts[name] * math.sqrt(scale))
        else:
            links = links + parts[name] * scale
    return links, scipy.sparse.hstack(factors, format="csr")


def _links_by_journal(
    articles: pd.DataFrame,
    included: np.ndarray,
    links: scipy.sparse.csr_array,
    factor: scipy.sparse.csr_array,
    warn: Callable[[str], None],
) -> scipy.sparse.csr_array:
    """Weak links, by the journals that they cite, for the articles that have no other."""
    alone = included & (np.diff(links.indptr) == 0) & (np.diff(factor.indptr) == 0)
    weak = journal_coupling.links(articles["cited_journals"], alone, included & ~alone)
    if helped := np.count_nonzero(np.diff(weak.indptr)[alone]):
        warn(
            f"{helped:,} articles share no reference with any other. They are linked weakly, "
            "by the journals that they cite, so their memberships rest on little."
        )
    return weak


def _name(weights: dict[str, float]) -> str:
    return "+".join(name if x == 1 else f"{x:g}*{name}" for name, x in weights.items())
