"""Removes what tells of the publisher or the form of an article, and not of its topic.

The patterns are for RE2, which Arrow runs in time linear in the text.
"""

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

FIELDS = ("title", "keywords", "abstract")

_MARKUP = r"</?[a-zA-Z][^<>]{0,80}>|&#?\w{2,8};|\\[a-zA-Z]+|(?:https?://|www\.)\S+"
# A notice that begins in the last few hundred characters runs to the end.
_NOTICE = (
    r"(?i)(?:©|\(c\) ?(?:(?:19|20)\d\d|the author)|(?:crown )?copyright ?(?:©|\(c\)|(?:19|20)\d\d)"
    r"|all rights reserved|this article is protected by copyright|\(psycinfo database"
    r"|this (?:is an open.access|(?:article|work|paper) is (?:licen[sc]ed|distributed) under)"
    r"|\. (?:published (?:by|under licen[sc]e)|licensee )|\[?\bdoi: ?10\.)"
)
_LONGEST_NOTICE = 400
_HEADING_WORDS = (
    "abstract|summary|background|context|introduction|importance|rationale|motivation|purposes?"
    "|objectives?|aims?|goals?|study|design|methodology|methods?|materials?|approach|settings?"
    "|participants|patients|subjects|interventions?|exposures?|main|key|principal|primary|outcomes?"
    "|measures?|measurements|data|sources|results?|findings?|discussion|conclusions?|relevance"
    "|interpretation|significance|research|limitations?|practical|social|clinical|managerial"
    "|implications?|originality|value|funding|trial|registration|level|of|evidence|keywords"
)
_HEADING = (
    rf"(?i)(^|[.?!:)] ?)\s*(?:{_HEADING_WORDS})(?:(?:[ /,&]+|,? and )(?:{_HEADING_WORDS}))*"
    r"(?: ?:| [-\x{2013}\x{2014}] )"
)
# Scopus adds the title in its own language, in brackets, after the English one.
_SECOND_TITLE = r"([^\s\[].{10,}?)[;.]? \[[^\[\]]{10,}\]\.?$"
_TRANSLATED = "(author's transl)"  # PubMed's mark on older translated titles.
_NO_ABSTRACT = r"(?i)^\W*(?:no abstract(?: available| provided)?|abstract (?:not |un)available)\W*$"
# A sentence of this length that so many abstracts share is a formula.
_SHORTEST_FORMULA, _FORMULA_USES = 25, 3


def cleaned(articles: pd.DataFrame, rows: np.ndarray, field: str) -> pa.Array:
    """One of `FIELDS` for some articles, with "" where it is not known."""
    texts = pc.replace_substring_regex(_column(articles, rows, field), _MARKUP, " ")
    if field == "title":
        return _replaced(pc.replace_substring(texts, _TRANSLATED, ""), _SECOND_TITLE, r"\1")
    if field == "abstract":
        texts = _replaced(_without_notices(texts), _HEADING, r"\1 ")
        return _without_formulas(pc.replace_substring_regex(texts, _NO_ABSTRACT, ""))
    return texts


def _column(articles: pd.DataFrame, rows: np.ndarray, field: str) -> pa.Array:
    """Some rows of a column as Arrow text, without a copy of the whole column."""
    if field not in articles or not len(rows):
        return pa.array([""] * len(rows), pa.large_string())
    column = articles[field]
    if column.dtype == object:
        column = column.astype("string")
    whole = pa.array(column.array, from_pandas=True)
    chunks = whole.chunks if isinstance(whole, pa.ChunkedArray) else [whole]
    starts = np.r_[0, np.cumsum([len(chunk) for chunk in chunks])]
    owners = starts.searchsorted(rows, "right") - 1
    parts = [chunks[k].take(rows[owners == k] - starts[k]) for k in np.unique(owners)]
    texts = pa.concat_arrays(parts).take(np.argsort(np.argsort(owners, kind="stable")))
    return texts.cast(pa.large_string()).fill_null("")


def _replaced(texts: pa.Array, pattern: str, replacement: str) -> pa.Array:
    """The texts with a pattern replaced. Finding groups is slow, so it waits for a match."""
    matches = pc.match_substring_regex(texts, pattern)
    changed = pc.replace_substring_regex(texts.filter(matches), pattern, replacement)
    return pc.replace_with_mask(texts, matches, changed)


def _without_notices(abstracts: pa.Array) -> pa.Array:
    """The abstracts without a closing notice, or the sentence of an opening one."""
    abstracts = _replaced(abstracts, r"^\s*(?:©|\([cC]\) ?\d{4})[^.]{0,120}\.", "")
    bodies = pc.utf8_slice_codeunits(abstracts, 0, -_LONGEST_NOTICE)
    ends = pc.utf8_slice_codeunits(abstracts, -_LONGEST_NOTICE)
    ends = pc.replace_substring_regex(ends, f"{_NOTICE}(?s:.*)", "")
    return pc.binary_join_element_wise(bodies, ends, pa.scalar("", pa.large_string()))


def _without_formulas(abstracts: pa.Array) -> pa.Array:
    """The abstracts without the sentences that several share word for word.

    An abstract that is mostly such sentences is a copy of another, and stays whole.
    """
    sentences = pc.split_pattern(pc.utf8_rtrim(abstracts, ". "), ". ")
    flat, owners = sentences.flatten(), pc.list_parent_indices(sentences).to_numpy()
    codes, lengths = flat.dictionary_encode().indices.to_numpy(), pc.binary_length(flat).to_numpy()
    is_shared = (np.bincount(codes)[codes] >= _FORMULA_USES) & (lengths >= _SHORTEST_FORMULA)
    is_copy = np.bincount(owners, lengths * (2 * is_shared - 1), len(abstracts)) > 0
    kept = pc.if_else(pa.array(is_shared & ~is_copy[owners]), pa.scalar("", flat.type), flat)
    lists = pa.ListArray.from_arrays(sentences.offsets, kept)
    return pc.binary_join(lists, pa.scalar(". ", flat.type))
