"""Reads XML element by element, without entities and to a bounded depth."""

import re
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from fuzzyjax.data.files.decoding import File
from fuzzyjax.errors import InputError

MAX_DEPTH = 200
_ROOT = re.compile(
    r"\s*(?:<\?.*?\?>\s*|<!--.*?-->\s*|<!DOCTYPE(?:[^>\[]|\[.*?\])*+>\s*)*+<(?:\w+:)?(\w+)", re.S
)
_PROLOGUE = re.compile(r"<\?xml\s[^<>]*+>|<!DOCTYPE[^<>\[]*+(?:\[[^\[\]]*+\]\s*+)?>")
_FEED = 1 << 16


def root(file: File) -> str | None:
    """The name of the outermost element, or None if the file is not XML."""
    found = _ROOT.match(file.head)
    return found[1] if found else None


def elements(file: File, remedy: str) -> Iterator[tuple[Element, list[Element]]]:
    """Yields each element once it is complete, with those that it lies in, outermost first.

    Tags lose their namespace. Documents that were joined end to end are read one after the other.
    """
    parser: ElementTree.XMLPullParser = ElementTree.XMLPullParser(("start", "end"))
    around: list[Element] = []
    try:
        for piece in _pieces(file):
            parser.feed(piece)
            for event, element in parser.read_events():  # type: ignore[misc]
                assert isinstance(element, Element)
                if event == "start":
                    element.tag = element.tag.rpartition("}")[2]
                    around.append(element)
                    if len(around) > MAX_DEPTH:
                        raise InputError(f"{file.name}: the XML is nested over {MAX_DEPTH} deep")
                else:
                    yield around.pop(), around
        parser.close()
    except ElementTree.ParseError as error:
        raise InputError(
            f"{file.name}: the XML is cut off or damaged ({error}); {remedy}"
        ) from None


def text_of(element: Element | None) -> str:
    """All the text inside an element, on one line."""
    return "" if element is None else " ".join("".join(element.itertext()).split())


def _pieces(file: File) -> Iterator[str]:
    yield "<file>"
    for _, block in file.blocks():
        if b"<!ENTITY" in block:
            raise InputError(
                f"{file.name} defines XML entities, which can expand without limit; "
                "save it again without them"
            )
        text = _PROLOGUE.sub(lambda found: "\n" * found[0].count("\n"), block.decode())
        yield from (text[start : start + _FEED] for start in range(0, len(text), _FEED))
    yield "</file>"
