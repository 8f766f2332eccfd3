"""Notices lists of references that an export or a spreadsheet has cut at a fixed length."""

import collections
from collections.abc import Iterator

from fuzzyjax.data.readers.publication import OTHER, Publication

# A limit shows as a spike: this many lists, and this share of all, end there, far more than just
# below it, and next to none goes on.
_LEAST_LISTS, _LEAST_SHARE, _LEAST_RISE, _MOST_LONGER = 8, 0.05, 4, 0.1
# Below this, only a longest list of half as many is taken for a limit.
_LEAST_LIMIT = 10
# A spreadsheet's cell holds 32,767 characters, and some programs stop just short of that.
_FULL_CELL = range(32_750, 32_768)


class Lengths:
    """The lengths of the lists of references in each file."""

    def __init__(self) -> None:
        self._lists: dict[tuple[str, str], collections.Counter[int]] = collections.defaultdict(
            collections.Counter
        )
        self._full_cells: collections.Counter[str] = collections.Counter()

    def add(self, each: Publication) -> None:
        length = len(each.references.texts)
        if length and each.fields.get("num_references") != str(length):
            self._lists[each.origin.file, each.database][length] += 1
        self._full_cells[each.origin.file] += each.cell_length in _FULL_CELL

    def warnings(self) -> Iterator[str]:
        """Yields a warning for each file whose lists look cut."""
        for (name, database), lengths in sorted(self._lists.items()):
            # A user's own table may well give each article the same number of references.
            if database == OTHER and len(lengths) == 1:
                continue
            for limit in (x for x in sorted(lengths) if _is_limit(x, lengths)):
                yield (
                    f"{name or database}: {lengths[limit]:,} of {lengths.total():,} lists of "
                    f"references end at exactly {limit}, so they look cut at {limit}, and links "
                    "are missing. Export the records again, with all their references"
                )
        for name, count in sorted((+self._full_cells).items()):
            yield (
                f"{name}: {count:,} lists of references look cut at a spreadsheet's 32,767 "
                "characters; use the file as it was exported"
            )


def _is_limit(length: int, lengths: collections.Counter[int]) -> bool:
    count, below = lengths[length], max(lengths[length - 1], lengths[length - 2])
    if length < _LEAST_LIMIT and (length != _LEAST_LIMIT // 2 or length < max(lengths)):
        return False
    if count < max(_LEAST_LISTS, _LEAST_SHARE * lengths.total(), _LEAST_RISE * below):
        return False
    return sum(n for other, n in lengths.items() if other > length) <= _MOST_LONGER * count
