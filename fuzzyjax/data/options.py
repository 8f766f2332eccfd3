"""The options of `load` and `prepare`. Each is also a flag, with the same name and text."""

import math
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, TypedDict, cast, get_type_hints

from fuzzyjax.errors import InputError

REQUIRABLE = ("title", "authors", "journal", "abstract", "year")
DEFAULT_MEMORY_GB, MIN_MEMORY_GB = 4, 0.25
# The options that are lists, and what stands between their items on the command line.
_SEPARATORS = {"languages": ",", "types": ",", "require": ",", "categories": ";"}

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
        # The last two were part of "article" when the paper was written.
        "types": ("article", "book-chapter", "conference-paper", "data-paper"),
        "drop_retracted": True,
        "require": ("title", "authors", "journal"),
        "largest_component": True,
        "drop_leaves": True,
    },
}


Column = str | int | None
Items = str | Sequence[str] | None
Years = str | int | Sequence[int | None] | None


class Options(TypedDict, total=False):
    """How to read and clean an input. None always stands for the default."""

    citing_column: Annotated[
        Column, "The column of citing ids in a table of edges: its name, or its position from 1."
    ]
    cited_column: Annotated[Column, "The column of cited ids, likewise."]
    weight_column: Annotated[Column, "The column of weights, likewise, or 'none' to ignore them."]
    columns: Annotated[
        Any, "Fields of a table of articles that were missed, such as 'title=Heading;year=When'."
    ]
    sum_repeats: Annotated[
        bool | None, "Add up the weights of a link that is given more than once."
    ]
    header: Annotated[bool | None, "Whether a table of edges has column names. Default: detected."]
    encoding: Annotated[str | None, "The encoding of text, such as cp1251. Default: detected."]
    metadata: Annotated[Any, "A table with the column id and any of title, year, text, and more."]
    similarity: Annotated[
        str | None,
        "citation, coupling, cocitation, text, or a sum such as citation+text. "
        "Default: what suits the input.",
    ]
    text_model: Annotated[str | None, "A sentence-embedding model for text. Default: TF-IDF."]
    vectors: Annotated[Any, "Your own vectors for text: a table of id and numbers, or .npz."]
    cleaning: Annotated[
        str | None, "The paper's cleaning: wos or openalex. The next options override its parts."
    ]
    languages: Annotated[Items, "Keep these languages, such as en,de."]
    years: Annotated[Years, "Keep these years, such as 2000-2024, 2010- or -1999."]
    types: Annotated[Items, "Keep these types, such as article,review."]
    categories: Annotated[Items, "Keep these subject categories, with ';' between them."]
    require: Annotated[Items, f"Keep the articles that have all of these: {', '.join(REQUIRABLE)}."]
    drop_retracted: Annotated[bool | None, "Remove retracted articles."]
    drop_xpac: Annotated[bool | None, "Remove the works that OpenAlex marks with is_xpac."]
    largest_component: Annotated[bool | None, "Keep the largest component of the citations."]
    drop_leaves: Annotated[
        bool | None, "Remove articles with fewer than two citation links, until none is left."
    ]
    memory_gb: Annotated[
        float | None, "The working memory for reading, in GiB; the rest goes to disk. Default: 4."
    ]


def checked(options: Mapping[str, Any]) -> Options:
    """The options that are not None, with lists split into tuples. Refuses a wrong value."""
    for name in options.keys() - get_type_hints(Options).keys():
        raise TypeError(f"there is no option {name!r}; see help(fuzzyjax.load)")
    given = {name: value for name, value in options.items() if value is not None}
    for name in given.keys() & _SEPARATORS.keys():
        given[name] = _items(given[name], _SEPARATORS[name])
    if isinstance(given.get("columns"), Mapping):
        given["columns"] = ";".join(f"{field}={name}" for field, name in given["columns"].items())
    if given.get("cleaning") not in (None, *PAPER_CLEANING):
        raise InputError(f"cleaning is {given['cleaning']!r}; choose wos or openalex")
    for name in sorted(set(given.get("require", ())) - set(REQUIRABLE)):
        raise InputError(f"cannot require {name!r}; choose from {', '.join(REQUIRABLE)}")
    if not MIN_MEMORY_GB <= given.get("memory_gb", DEFAULT_MEMORY_GB) < math.inf:
        raise InputError(f"memory_gb is {given['memory_gb']}; give at least {MIN_MEMORY_GB}")
    _check_encoding(given.get("encoding", "utf-8"))
    year_range(given.get("years"))
    return cast(Options, given)


def described(options: Options) -> dict[str, Any]:
    """The options that can change the graph, as JSON values. Data in memory is only named."""
    return {name: _described(name, x) for name, x in options.items() if name != "memory_gb"}


def setting(options: Options, name: str) -> Any:
    """An option as given, or else as the paper's cleaning sets it."""
    return options.get(name, PAPER_CLEANING.get(options.get("cleaning") or "", {}).get(name))


def memory_bytes(options: Options) -> int:
    return int((options.get("memory_gb") or DEFAULT_MEMORY_GB) * 2**30)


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
        "a".encode(name)
    except LookupError:
        raise InputError(f"there is no encoding {name!r}; try utf-8, utf-16 or cp1252") from None
