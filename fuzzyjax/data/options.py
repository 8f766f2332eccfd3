"""The options of `load` and `prepare`. Each is also a flag, with the same name and text."""

# ruff: noqa: RUF009

import codecs
import dataclasses
import math
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from fuzzyjax.errors import InputError

REQUIRABLE = ("title", "authors", "journal", "abstract", "year")

# Section 5 of the paper.
PAPER_CLEANING: dict[str, dict[str, Any]] = {
    "wos": {
        "languages": ("en",),
        "years": "2000-2024",
        "categories": ("Mathematics", "Operations Research & Management Science"),
        "require": ("title", "authors", "journal", "year", "abstract"),
        "largest_component": True,
        "drop_leaves": True,
    },
    "openalex": {
        "languages": ("en",),
        "years": "1901-2024",
        "types": ("article", "book-chapter"),
        "drop_retracted": True,
        "require": ("title", "authors", "journal"),
        "largest_component": True,
        "drop_leaves": True,
    },
}


def _option(kind: str, text: str) -> Any:
    return dataclasses.field(default=None, metadata={"kind": kind, "help": text})


@dataclasses.dataclass(frozen=True, kw_only=True, eq=False)
class Options:
    """How to read and clean an input. None always stands for the default."""

    citing_column: str | None = _option(
        "text", "The column of citing ids in a table of edges: its name, or its position from 1."
    )
    cited_column: str | None = _option("text", "The column of cited ids, likewise.")
    weight_column: str | None = _option(
        "text", "The column of weights, likewise, or 'none' to ignore the weights."
    )
    header: bool | None = _option(
        "switch", "Whether a table of edges starts with column names. Default: detected."
    )
    encoding: str | None = _option(
        "text", "The encoding of text files, such as cp1251. Default: detected."
    )
    metadata: Any = _option(
        "path", "A table with the column id and any of title, year, abstract or text, and more."
    )
    similarity: str | None = _option(
        "text",
        "citation, coupling, cocitation, text, or a sum such as citation+text. "
        "Default: what suits the input.",
    )
    text_model: str | None = _option(
        "text", "A sentence-embedding model for the text similarity. Default: TF-IDF."
    )
    vectors: Any = _option(
        "path", "Your own vectors for the text similarity: a table of id and numbers, or .npz."
    )
    cleaning: str | None = _option(
        "text", "The paper's whole cleaning: wos or openalex. The next options override its parts."
    )
    languages: Sequence[str] | None = _option("list", "Keep these languages, such as en,de.")
    years: Any = _option("text", "Keep these years, such as 2000-2024, 2010- or -1999.")
    types: Sequence[str] | None = _option("list", "Keep these types, such as article,review.")
    categories: Sequence[str] | None = _option(
        "phrases", "Keep these subject categories, with ';' between them."
    )
    require: Sequence[str] | None = _option(
        "list", f"Keep the articles that have all of these: {', '.join(REQUIRABLE)}."
    )
    drop_retracted: bool | None = _option("switch", "Remove retracted articles.")
    largest_component: bool | None = _option(
        "switch", "Keep the largest connected component of the citations."
    )
    drop_leaves: bool | None = _option(
        "switch", "Remove articles with fewer than two citation links, until none is left."
    )
    memory_gb: float | None = _option(
        "number", "The working memory for reading, in GiB; the rest goes to disk. Default: 4."
    )

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            value, kind = getattr(self, field.name), field.metadata["kind"]
            if value is not None and kind in ("list", "phrases"):
                object.__setattr__(self, field.name, _items(value, "," if kind == "list" else ";"))
        if self.cleaning not in (None, *PAPER_CLEANING):
            raise InputError(f"cleaning is {self.cleaning!r}; choose wos or openalex")
        for name in self.require or ():
            if name not in REQUIRABLE:
                raise InputError(f"cannot require {name!r}; choose from {', '.join(REQUIRABLE)}")
        if self.memory_gb is not None and not 0.25 <= self.memory_gb < math.inf:
            raise InputError(f"memory_gb is {self.memory_gb}; give at least 0.25")
        if self.encoding is not None:
            _check_encoding(self.encoding)
        year_range(self.years)

    def chosen(self) -> dict[str, Any]:
        """The options that were set and that can change the graph."""
        given = vars(self).items()
        return {name: value for name, value in given if value is not None and name != "memory_gb"}

    def described(self) -> dict[str, Any]:
        """`chosen` as JSON values. Data in memory is only named."""
        return {name: _described(name, value) for name, value in self.chosen().items()}

    def setting(self, name: str) -> Any:
        """An option as given, or else as the paper's cleaning sets it."""
        value = getattr(self, name)
        return PAPER_CLEANING.get(self.cleaning or "", {}).get(name) if value is None else value

    @property
    def memory(self) -> int:
        """The working memory in bytes."""
        return int((self.memory_gb or 4) * 2**30)


def year_range(years: Any) -> tuple[int, int] | None:
    """The first and last year of "2000-2024", "2010-", 2015 or (2000, 2024); None for any."""
    if isinstance(years, (tuple, list)):
        years = "-".join("" if year is None else str(year) for year in years)
    if years in (None, "", "any"):
        return None
    match = re.fullmatch(r"\s*(\d{1,4})?\s*([-:\u2013])?\s*(\d{1,4})?\s*", str(years))
    if match and (match[2] or not match[3]):
        first = int(match[1] or 0)
        last = int(match[3] or 9999) if match[2] else first
        if first <= last:
            return first, last
    raise InputError(f"years is {years!r}; give a range such as 2000-2024, earlier year first")


def _described(name: str, value: Any) -> Any:
    if name in ("metadata", "vectors"):
        is_path = isinstance(value, (str, os.PathLike))
        return str(Path(value).expanduser().absolute()) if is_path else "(in memory)"
    if name == "years":
        return "-".join(map(str, year_range(value) or ("any",)))
    if isinstance(value, tuple):
        return list(value)
    return value if isinstance(value, bool) else str(value)


def _items(value: str | Sequence[str], separator: str) -> tuple[str, ...]:
    items = value.split(separator) if isinstance(value, str) else value
    return tuple(item.strip() for item in items if item.strip() not in ("", "any"))


def _check_encoding(name: str) -> None:
    try:
        codecs.lookup(name)
        "a".encode(name)
    except LookupError:
        raise InputError(f"there is no encoding {name!r}; try utf-8, utf-16 or cp1252") from None
