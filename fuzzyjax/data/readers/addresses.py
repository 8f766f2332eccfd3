"""Finds the institutions and the countries in the authors' addresses."""

import functools
import re

from fuzzyjax.data.readers import countries

_AUTHORS = re.compile(r"\[[^\[\]]*+\]")
_EMAIL = re.compile(r"\.? (?:Electronic address: )?[^\s@]++@.*")
# Addresses go from the department up. These words mark the institution, the surest first.
_INSTITUTION_WORDS = [
    re.compile(words, re.I)
    for words in (
        r"\buniv|\buniwers|institute of technology|pol[iy]te[ck]h?ni|hochschule|academy of",
        r"\binstitut|\bistituto|hospital|college|\bacadem|\b(?:inc|ltd|corp|corporation|gmbh)\b",
        r"\bcent(?:er|re|ro)\b|laborator|council|ministry|school|foundation",
    )
]
_DEPARTMENT = re.compile(r"(?:dep(?:t|art)|faculty|division|section|unit\b)", re.I)


def parse(addresses: str, starts_with_institution: bool) -> tuple[list[str], list[str]]:
    """The institutions and the countries of addresses that have ";" between them."""
    listed = filter(None, map(str.strip, _AUTHORS.sub("", addresses).split(";")))
    found = [_parse_one(address, starts_with_institution) for address in listed]
    return [name for name, _ in found if name], [country for _, country in found if country]


@functools.lru_cache(maxsize=1 << 16)
def _parse_one(address: str, starts_with_institution: bool) -> tuple[str, str | None]:
    parts = [part.strip() for part in _EMAIL.sub("", address).rstrip(". ").split(",")]
    country = countries.by_name(parts[-1])
    if starts_with_institution:
        return parts[0], country
    parts = [part for part in parts[: -1 if country else None] if not _DEPARTMENT.match(part)]
    marked = (part for words in _INSTITUTION_WORDS for part in parts if words.search(part))
    return next(marked, parts[0] if parts else ""), country
