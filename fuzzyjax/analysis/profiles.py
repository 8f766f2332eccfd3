"""How the articles of each input, journal, author and other name spread over the clusters."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from scipy.sparse import csr_array, diags_array

from fuzzyjax.analysis import thesaurus
from fuzzyjax.analysis.clustering import Clustering, blocks, memberships_of
from fuzzyjax.analysis.impact import MIN_ARTICLES, normalised_citations
from fuzzyjax.analysis.lookup import text_column
from fuzzyjax.analysis.running import SparseSum
from fuzzyjax.memberships import sparse_rows

# The column of the articles that each kind of name comes from.
KINDS = {
    "input": "inputs",
    "journal": "journal",
    "author": "authors",
    "institution": "institutions",
    "country": "countries",
}
# Of each kind, the commonest names are kept for as long as they could not fill more rows than this.
MAX_ROWS = 2_000_000

# Clusters whose cosine is below this count as unrelated, which keeps the product sparse.
_LEAST_COSINE = 0.01


class Profiles(NamedTuple):
    """The names of one kind, those with the most placed articles first.

    Attributes:
      names: As first spelled. Names that differ only in case are one.
      articles: For each name, its placed articles.
      shares: Names x C, the mean membership of those articles.
      diversity: For each name, Rao-Stirling's: the sum of p_k p_l (1 - cos_kl) for its shares p,
        where cos_kl is the cosine between the columns k and l of the memberships.
      impact: For each name, the mean of its normalised citations, or NaN if fewer than
        `MIN_ARTICLES` articles have any. None if the input has no citation counts or no years.
    """

    names: pa.Array
    articles: np.ndarray
    shares: csr_array
    diversity: np.ndarray
    impact: np.ndarray | None = None


def profiles(result: Clustering) -> dict[str, Profiles]:
    """The profiles of each kind that the input has."""
    kinds = [kind for kind, column in KINDS.items() if column in result.graph.articles]
    cosines = _cosines(result) if kinds else None
    return {kind: _profiles(result, kind, cosines) for kind in kinds}


def profile_table(by_kind: dict[str, Profiles]) -> pa.Table:
    """A row for each name and each cluster that it has a share in, the largest share first."""
    empty = Profiles(
        pa.array([], pa.large_string()), np.zeros(0, int), csr_array((0, 1)), np.zeros(0)
    )
    pieces = []
    for kind, found in (by_kind or {"": empty}).items():
        ranked = sparse_rows.ranked(found.shares)
        owners = sparse_rows.entry_rows(ranked)
        columns = {
            "kind": pa.repeat(kind, len(owners)),
            "name": found.names.take(owners),
            "articles": found.articles[owners],
            "cluster": ranked.indices.astype(np.int64) + 1,
            "share": ranked.data.round(8),
            "diversity": found.diversity[owners].round(8),
        }
        if found.impact is not None:
            columns["impact"] = pa.array(found.impact[owners].round(8), from_pandas=True)
        pieces.append(pa.table(columns))
    return pa.concat_tables(pieces)


def _profiles(result: Clustering, kind: str, cosines: csr_array) -> Profiles:
    listed = _commonest(result, kind)
    keys, sums = listed["key"].combine_chunks(), SparseSum((len(listed), result.num_clusters))
    articles, scores = np.zeros(len(listed), int), normalised_citations(result)
    score_sums, num_scored = np.zeros((2, len(listed)))
    for rows in blocks(result):
        owners, names = _mentions(result, kind, rows)
        index = pc.index_in(pc.utf8_lower(names), keys).fill_null(-1).to_numpy()
        entries = (np.ones((index >= 0).sum()), (index[index >= 0], owners[index >= 0]))
        # Two authors of one article may have the same name; the article still counts once.
        mentions = csr_array(entries, shape=(len(listed), rows.stop - rows.start)).sign()
        sums.add(mentions @ memberships_of(result, rows))
        articles += np.diff(mentions.indptr)
        if scores is not None:
            score_sums += mentions @ np.nan_to_num(scores[rows])
            num_scored += mentions @ np.isfinite(scores[rows])
    order = np.argsort(-articles, kind="stable")
    means = (diags_array(1 / articles, format="csr") @ sums.total())[order]
    diversity = 1 - (means @ cosines).multiply(means).sum(axis=1)
    names = listed["name"].combine_chunks().take(order)
    impact = (score_sums / np.where(num_scored >= MIN_ARTICLES, num_scored, np.nan))[order]
    return Profiles(
        names, articles[order], means, diversity.clip(0), None if scores is None else impact
    )


def _commonest(result: Clustering, kind: str) -> pa.Table:
    """The `key`, `name` and `count` of the names to profile."""
    counted: list[pa.Table] = []
    for rows in blocks(result):
        names = _mentions(result, kind, rows)[1]
        ones = np.ones(len(names), np.int64)
        counted.append(pa.table({"key": pc.utf8_lower(names), "name": names, "count": ones}))
        if sum(map(len, counted)) > 3 * MAX_ROWS:
            counted = [_merged(counted)]
    listed = _merged(counted)
    per_article = np.diff(memberships_of(result, next(blocks(result))).indptr).mean()
    rows_needed = np.minimum(listed["count"].to_numpy() * per_article, result.num_clusters)
    return listed.slice(0, np.searchsorted(rows_needed.cumsum(), MAX_ROWS, "right"))


def _merged(counted: list[pa.Table]) -> pa.Table:
    """Adds up the counts of equal keys, and keeps the `MAX_ROWS` highest."""
    groups = pa.concat_tables(counted).group_by("key", use_threads=False)
    table = groups.aggregate([("name", "first"), ("count", "sum")])
    table = table.select(["key", "name_first", "count_sum"]).rename_columns(counted[0].column_names)
    return table.sort_by([("count", "descending"), ("key", "ascending")]).slice(0, MAX_ROWS)


def _mentions(result: Clustering, kind: str, rows: slice) -> tuple[np.ndarray, pa.Array]:
    """Each name that a placed article of the block gives: its row in the block, and the name."""
    names = text_column(result.graph.articles[KINDS[kind]].iloc[rows])
    owners = np.arange(len(names))
    if kind != "journal":
        lists = pc.split_pattern(names, "; ")
        owners, names = pc.list_parent_indices(lists).to_numpy(), lists.flatten()
    names = pc.utf8_trim_whitespace(names.fill_null(""))
    if kind != "input":
        names = thesaurus.replaced(names, thesaurus.of(result))
    is_placed = result.stored_unplaced.codes[rows] < 0
    kept = is_placed[owners] & (pc.binary_length(names).to_numpy() > 0)
    return owners[kept], names.filter(kept)


def _cosines(result: Clustering) -> csr_array:
    gram = SparseSum((result.num_clusters,) * 2)
    for rows in blocks(result):
        x = memberships_of(result, rows)
        gram.add(x.T @ x)
    cosines = gram.total()
    norms = np.sqrt(cosines.diagonal())
    cosines.data /= norms[sparse_rows.entry_rows(cosines)] * norms[cosines.indices]
    cosines.data[cosines.data < _LEAST_COSINE] = 0
    cosines.eliminate_zeros()
    return cosines
