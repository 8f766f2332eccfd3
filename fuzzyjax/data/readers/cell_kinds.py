"""What the first cells of a table's columns look like: ids, counts, titles or other prose."""

import itertools
import re
import statistics
from collections.abc import Sequence

Sample = Sequence[Sequence[str]]
Pairs = Sequence[tuple[str, str]]

# A count, a page, a year or a date.
_QUANTITY = re.compile(r"\d{1,5}(?:[.,]\d+)?|\d{1,4}([-/.])\d\d?\1\d{1,4}")
_CODE = re.compile(r"\S*\d\S*")
# Three Chinese or Japanese characters count as a word.
_WORD = re.compile(r"[\u3040-\u9fff]{1,3}|[^\W\d_]{2,}")
_LEAST_WORDS, _MOST_WORDS_IN_TITLE = 4, 25
_LEAST_ROWS_FOR_RUNS = 20


def cells_of(sample: Sample, column: int) -> list[str]:
    """The trimmed cells of one column, in the rows that reach it."""
    return [row[column].strip() for row in sample if len(row) > column]


def are_quantities(cells: Sequence[str]) -> bool:
    """Whether most cells are small numbers or dates."""
    return 2 * sum(bool(_QUANTITY.fullmatch(cell)) for cell in cells) > len(cells)


def are_prose(cells: Sequence[str]) -> bool:
    """Whether the cells have several words each, and hardly any is repeated."""
    filled = [cell for cell in cells if cell]
    is_varied = len(filled) > 2 and len(set(filled)) > 0.8 * len(filled)
    return is_varied and _median_words(filled) >= _LEAST_WORDS


def are_titles(cells: Sequence[str]) -> bool:
    """Whether the cells are prose that is shorter than abstracts, and no list of names."""
    if not (are_prose(cells) and _median_words(cells) <= _MOST_WORDS_IN_TITLE):
        return False
    text = " ".join(cells)
    return 5 * len(re.findall(r"[,;|]", text)) < len(_WORD.findall(text))


def are_ids(pairs: Pairs) -> bool:
    """Whether both columns hold ids of one kind, and not counts, dates or words."""
    ones, others = zip(*pairs, strict=True)
    if are_quantities(ones) and are_quantities(others):
        return _come_in_runs(pairs)
    if are_quantities(ones) or are_quantities(others):
        return False
    are_codes = all(map(_CODE.fullmatch, ones + others))
    return are_codes or (len({*ones, *others}) > 0.3 * len(pairs) and overlap(pairs))


def overlap(pairs: Pairs) -> bool:
    """Whether some value stands in both columns."""
    return not {one for one, _ in pairs}.isdisjoint(other for _, other in pairs)


def _come_in_runs(pairs: Pairs) -> bool:
    """Whether one end stays the same over many rows and yet, unlike counts, no pair recurs."""
    steps = list(itertools.pairwise(pairs))
    stays = max(sum(a[end] == b[end] for a, b in steps) for end in (0, 1))
    return len(set(pairs)) == len(pairs) >= _LEAST_ROWS_FOR_RUNS and 3 * stays > 2 * len(steps)


def _median_words(cells: Sequence[str]) -> float:
    """A link or a code is no word, and so a cell without spaces has none unless it is Chinese."""
    spaced = (cell[:1000] if " " in cell or not cell.isascii() else "" for cell in cells if cell)
    return statistics.median(len(_WORD.findall(cell)) for cell in spaced)
