"""What all readers of records share: each odd record is kept or set aside, counted and named."""

import collections
import enum
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from fuzzyjax.data.readers import columns
from fuzzyjax.data.readers.publication import Origin, Publication
from fuzzyjax.data.readers.records import Records, Source, Workspace
from fuzzyjax.errors import InputError

_NAMED = 5
_DESCRIPTIVE = ("key", "pmid", "authors", "abstract")


class Fate(enum.Enum):
    """What becomes of an odd record. The last two may lose data, and so give a warning."""

    KEPT, NO_RECORD, IN_DOUBT, LOST = (
        "records kept",
        "rows or entries skipped",
        "records kept in part",
        "records set aside",
    )


class Oddity(NamedTuple):
    """Something odd in a file. `fault` follows "records that", and `detail` is for a refusal."""

    place: str
    fault: str
    fate: Fate
    detail: str = ""


# What a reader finds in a file. `Records` carry its notes.
Item = Publication | Oddity | Records


def reader(
    read_file: Callable[[Source, Workspace], Iterable[Item]],
) -> Callable[[Sequence[Source], Workspace], Iterator[Records | Publication]]:
    """Turns the reader of one file into that of a format."""

    def read(sources: Sequence[Source], workspace: Workspace) -> Iterator[Records | Publication]:
        for source in sources:
            origin = Origin(source.file.name, source.file.inputs)
            yield from screened(read_file(source, workspace), origin)

    return read


def screened(items: Iterable[Item], origin: Origin) -> Iterator[Records | Publication]:
    """Yields the publications of one file, and then the account of its odd records.

    Raises:
      InputError: If it has no record, or more that cannot be read than that can.
    """
    odd: dict[tuple[str, Fate], list[Oddity]] = collections.defaultdict(list)
    count = 0
    for item in items:
        oddity = _oddity(item) if isinstance(item, Publication) else item
        if isinstance(oddity, Oddity):
            odd[oddity.fault, oddity.fate].append(oddity)
        if isinstance(item, Records):
            yield item
        elif isinstance(item, Publication) and not (oddity and oddity.fate is Fate.NO_RECORD):  # type: ignore[union-attr]
            count += 1
            yield item._replace(origin=origin)
    lost = [x for (_, fate), found in odd.items() if fate is Fate.LOST for x in found]
    if len(lost) > count:
        raise InputError(f"{lost[0].place}: {lost[0].detail}")
    if not count:
        raise InputError(f"{origin.file}: the export holds no records. Export them again.")
    for (fault, fate), found in odd.items():
        # What all records have in common is not odd.
        if fate is not Fate.KEPT or len(found) < count:
            yield _account(origin.file, fault, fate, found)


def _oddity(each: Publication) -> Oddity | None:
    fields = each.fields
    names = [fields[name] for name in ("id", "doi", "title") if name in fields]
    own = [name for name in names if re.search(r"\w", name) and not columns.TOTAL.fullmatch(name)]
    others = [fields[name] for name in _DESCRIPTIVE if name in fields]
    if not own and any(map(columns.TOTAL.fullmatch, names + others)):
        return Oddity(each.place, "hold totals", Fate.NO_RECORD)
    if not (own or any(re.search(r"\w", text) for text in others)):
        return Oddity(each.place, "have no id, DOI, title, author or abstract", Fate.NO_RECORD)
    if "title" not in fields:
        return Oddity(each.place, "have no title", Fate.KEPT)
    if not fields.keys() & {"id", "doi"}:
        return Oddity(each.place, "have no id or DOI, and so are known by a digest", Fate.KEPT)
    return None


def _account(name: str, fault: str, fate: Fate, found: list[Oddity]) -> Records:
    places = [oddity.place.removeprefix(f"{name}, ") for oddity in found[:_NAMED]]
    listed = ", ".join(places) + (", and more" if len(found) > _NAMED else "")
    said = [f"{name}: {fate.value} that {fault}: {len(found):,} ({listed})"]
    counts = {} if fate is Fate.KEPT else {f"{fate.value} that {fault}": len(found)}
    if fate in (Fate.KEPT, Fate.NO_RECORD):
        return Records(counts=counts, notes=said)
    return Records(counts=counts, warnings=said)
