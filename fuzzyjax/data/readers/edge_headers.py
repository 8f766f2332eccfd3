"""Tells whether a table lists links: by the names of its columns, and by the cells below them."""

import re
from collections.abc import Sequence

from fuzzyjax.data.files.layout import plain
from fuzzyjax.data.options import Options
from fuzzyjax.data.readers import article_columns, cell_kinds
from fuzzyjax.data.readers.cell_kinds import Sample, cells_of

WEIGHTS = ("weight", "weights", "edgeweight", "strength", "linkstrength", "similarity")
VAGUE_WEIGHTS = ("w", "value", "count", "score", "n")
_NOUN = r"(?:paper|article|work|node|doc|document|pub|publication)?n?(?:id|doi|pmid|ut|key)?"
# In order of preference: a table with "citing" may also have a "source" that is the journal.
_ENDS = [
    ("citing|citer", "cited|citee|referenced|references?|refs?"),
    ("source|src", "target|tgt|dst|dest|destination"),
    ("from", "to"),
    ("out", "in"),
]
# One end is named, and the other is a plain id.
_ONE_END = [("", "cited|cites|referenced|references?|refs?"), ("citedby|citing|citer", "")]
# These may head counts or lists as well as one end of a link.
_COUNTING = ("cites", "citedby", "references", "refs", "out", "in")
# Columns that describe an article, and so speak against a table of edges.
_DESCRIPTIVE = {"title", "year", "authors", "journal", "abstract", "cited_by"}
# Text under such a name describes a link, or one of its ends.
_OF_A_LINK = re.compile("label|text$|^note|comment|sentence|descr|relation|cit(?:ing|ed)|target")
_LEAST_FILLED = 0.7
# Values recur if there are this many times as many rows as values.
_RECURRING = 1.2


def knows(names: Sequence[str], options: Options) -> bool:
    """Whether `names` can be the header of a table of edges."""
    given = [options.get("citing_column"), options.get("cited_column")]
    named = [plain(name) for name in given if name is not None and not str(name).isdecimal()]
    if named and len(names) > 1 and set(named) <= set(map(plain, names)):
        return True
    return ends_by_name(names) is not None


def names_both_ends(names: Sequence[str]) -> bool:
    """Whether a header names both ends of a link, as in "citing" and "cited"."""
    return _find_ends(names, _ENDS) is not None


def ends_by_name(names: Sequence[str]) -> tuple[int, int] | None:
    """The positions of the columns that are named like the citing and the cited end."""
    # Beside a title or a year, cited_by is a count.
    lists_articles = descriptions(names) - {"cited_by"}
    return _find_ends(names, _ENDS + (_ONE_END[:1] if lists_articles else _ONE_END))


def descriptions(names: Sequence[str]) -> set[str]:
    """The fields of an article that a header has. In a table of edges, a source is no journal."""
    others = (x for x in names if plain(x) not in ("source", "cites", "cited", "name", "data"))
    return article_columns.by_name(list(others), {}).keys() & _DESCRIPTIVE


def holds_links(names: Sequence[str], sample: Sample) -> bool:
    """Whether a header names the ends of a link and, in a wide table, the cells bear that out."""
    if (ends := ends_by_name(names)) is None:
        return False
    has_weights = any(plain(name) in WEIGHTS + VAGUE_WEIGHTS for name in names)
    rows = [row for row in sample if len(row) > max(ends)]
    if len(names) == 2 + has_weights or not sample:
        return len(names) == 2 + has_weights or not descriptions(names)
    pairs = [(row[ends[0]].strip(), row[ends[1]].strip()) for row in rows]
    texts = _telling_texts(names, rows, ends)
    is_vague = any(plain(names[k]) in _COUNTING for k in ends)
    if names_both_ends(names) and not (texts or is_vague):
        return True
    if sum(map(all, pairs)) < _LEAST_FILLED * len(sample):
        return not (texts or is_vague)
    # An article with a row of its own has a title of its own. In a list of links, titles recur.
    titled = {(text, pair) for text, pair in zip(texts, pairs, strict=False) if text}
    pairs = [pair for pair in pairs if all(pair)]
    has_recurring_titles = len(titled) > _RECURRING * len({text for text, _ in titled})
    if names_both_ends(names):
        return has_recurring_titles or cell_kinds.are_ids(pairs)
    return not (texts and is_vague) and _has_one_link_a_row(names, ends, pairs, bool(texts))


def holds_counts(names: Sequence[str], sample: Sample, ends: Sequence[int]) -> bool:
    """Whether a column such as cited_by holds small numbers, beside ids that are no numbers."""
    return any(
        plain(names[one]) in (*_COUNTING, "cited")
        and cell_kinds.are_quantities(cells_of(sample, one))
        and not any(map(str.isdecimal, cells_of(sample, other)))
        for one, other in (ends, ends[::-1])
    )


def _has_one_link_a_row(
    names: Sequence[str], ends: tuple[int, int], pairs: cell_kinds.Pairs, is_described: bool
) -> bool:
    """For a plain id beside one named end: whether the id recurs, or stands at that end too."""
    own = 0 if re.fullmatch(_NOUN, plain(names[ends[0]])) else 1
    recurs = _RECURRING * len({pair[own] for pair in pairs}) < len(set(pairs))
    is_explicit = plain(names[ends[1 - own]]) not in (*_COUNTING, "cited", "citing")
    are_alike = cell_kinds.are_ids(pairs) and (cell_kinds.overlap(pairs) or not is_described)
    return recurs or are_alike or (is_explicit and not is_described)


def _telling_texts(names: Sequence[str], rows: Sample, ends: tuple[int, int]) -> list[str]:
    """The cells of the column that most suggests one article to a row, if there is such a one."""
    fields = article_columns.by_name(names, {})
    named = [k for field in ("title", "abstract", "doi", "authors") for k in fields.get(field, ())]
    for k in dict.fromkeys([*named, *range(len(names))]):
        cells = ["".join(row[k : k + 1]).strip() for row in rows]
        is_telling = any(cells) if k in named else cell_kinds.are_prose(cells)
        if is_telling and k not in ends and not _OF_A_LINK.search(plain(names[k])):
            return cells
    return []


def _find_ends(names: Sequence[str], pairs: list[tuple[str, str]]) -> tuple[int, int] | None:
    names = [plain(name) for name in names]
    for pair in pairs:
        citing, cited = (
            [k for k, x in enumerate(names) if x and re.fullmatch(f"{_NOUN}(?:{end}){_NOUN}", x)]
            for end in pair
        )
        if citing and cited:
            return citing[0], cited[0]
    return None
