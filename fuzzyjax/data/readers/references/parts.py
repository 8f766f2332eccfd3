"""References that come in parts, as in PubMed's XML and in the JSON of Crossref and others."""

import re

from fuzzyjax.data.readers.references.works import Work, canonical_id, describe, find_dois, squash

_PARTS = ("id", "doi", "author", "year", "source", "volume", "page", "title", "text")
_YEAR = re.compile(r"\b(?:1[89]|20)\d\d\b")
# As in "J Inv. 2015 Mar;10(2):100-10".
_VANCOUVER = re.compile(r"\b((?:1[89]|20)\d\d)[\w -]{0,12}; ?(\d+)(?: ?\([^()]*\))?: ?(\w+)")
_SENTENCE_END = re.compile(r"[.?!] ")
_NUMBERING = re.compile(r"^\W*\d+\W+")
_SENTENCES, _LEAST_LETTERS = 8, 20


def join(**parts: str) -> str:
    """One reference as a string that `parse` reads. `text` is the reference as it was printed."""
    return "\t".join(" ".join(parts.get(name, "").split()) for name in _PARTS).rstrip("\t")


def parse(reference: str) -> Work:
    """The work that a string from `join` names. Printed text stands in for missing parts."""
    name, doi, author, year, source, volume, page, title, text = (
        reference.split("\t") + [""] * len(_PARTS)
    )[: len(_PARTS)]
    sentences = _SENTENCE_END.split(_NUMBERING.sub("", text), _SENTENCES)
    if not volume and (found := _VANCOUVER.search(text)):
        year, volume, page = found.groups()
        source = source or text[: found.start()].rstrip(". ").rpartition(". ")[2]
    year = next(iter(_YEAR.findall(year or text)), "")
    titles = tuple(filter(None, map(squash, [title] if title else sentences)))
    words = (author or sentences[0].partition(",")[0]).split()
    # Crossref's authors are "Quillon", "AB Quillon" or "Quillon AB".
    if len(words) > 1 and len(words[0].replace(".", "")) <= 3 and words[0].isupper():
        words = words[1:] + words[:1]
    dois = find_dois(doi or text)
    work = describe(dois, " ".join(words), year, source, volume, page, titles, text or title)
    if not work.key and len(letters := squash(title or text)) >= _LEAST_LETTERS:
        work = work._replace(wording=f"||{year}|{letters}||")
    return work._replace(id=canonical_id(name))
