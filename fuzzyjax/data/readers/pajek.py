"""Pajek networks and project files. Labels may repeat, so ids are the numbers and labels titles."""

import re
from collections.abc import Iterator, Sequence

from fuzzyjax.data.files.decoding import File
from fuzzyjax.data.readers import network
from fuzzyjax.data.readers.network import LineError, Lines, Links
from fuzzyjax.data.readers.records import Records, Source, Workspace

_START = re.compile(r"^[ \t]*\*(vertices[ \t]+\d|network\b|partition\b|vector\b)", re.I | re.M)
_LABEL = re.compile(r'"(.*?)"(?=\s|$)|([^\s"]\S*)')
_LINK_SECTIONS = {"*arcs", "*edges", "*arcslist", "*edgeslist", "*matrix"}
_OTHER_OBJECTS = {"*partition", "*vector", "*permutation", "*cluster", "*hierarchy"}


def recognises(file: File) -> bool:
    return bool(_START.search(file.head))


def read(sources: Sequence[Source], _: Workspace) -> Iterator[Records]:
    yield network.parse(sources, _parse)


def _parse(lines: Lines) -> Records:
    parser = _Parser(lines)
    for line in lines:
        parser.feed(line)
    return parser.finish()


class _Parser:
    def __init__(self, lines: Lines) -> None:
        self.lines = lines
        self.links: Links | None = None
        self.section = ""
        self.seen: set[str] = set()
        self.titles: dict[int, str] = {}
        self.first_mode = 0  # Of a two-mode network, whose matrix is first mode by second mode.
        self.cells = 0

    def feed(self, line: str) -> None:
        if line.startswith("%"):
            return
        if line.startswith("*"):
            self._close_section()
            self._open_section(line.lower().split())
        elif self.links is None or self.section in _OTHER_OBJECTS:
            if not self.section and line[0].isdigit():
                raise LineError("data comes before '*Vertices N'. Add that line above it.")
        elif self.section == "*vertices":
            self._add_vertex(self.links, line)
        elif self.section == "*matrix":
            self._add_cells(self.links, line.split())
        else:
            self._add_links(self.links, line.split())

    def _open_section(self, words: list[str]) -> None:
        section = words[0]
        if section == "*vertices":
            if self.section in _OTHER_OBJECTS:
                return
            if self.links is not None:
                raise LineError("a second network starts here. Save one network as a .net file.")
            size = network.parse_count("".join(words[1:2]), "the number of vertices")
            self.links = Links(size, self.lines)
            if len(words) > 2 and words[2].isdigit():
                self.first_mode = self.links.row(words[2]) + 1
        elif section in _LINK_SECTIONS:
            if self.links is None:
                raise LineError("links come before '*Vertices N'. Add that line above them.")
        elif section not in _OTHER_OBJECTS | {"*network", "*description"}:
            raise LineError(
                f"{network.quote(section)} is not a known section. "
                "Use *Vertices, *Arcs, *Edges, *Arcslist, *Edgeslist or *Matrix."
            )
        self.seen.add(section)
        if section != "*description":
            self.section, self.cells = section, 0

    def _close_section(self) -> None:
        if self.section == "*matrix" and self.links is not None:
            height = self.first_mode or self.links.size
            network.check_total(self.cells, height * (self.links.size - self.first_mode), "cells")

    def _add_vertex(self, links: Links, line: str) -> None:
        vertex, *rest = line.split(maxsplit=1)
        row = links.row(vertex)
        label = _LABEL.match(rest[0]) if rest else None
        if rest and not label:
            raise LineError("the label's quote is not closed. The file is cut off or damaged.")
        if row in self.titles:
            raise LineError(
                f"vertex {row + 1} is described twice. Remove one line, or put *Arcs or *Edges "
                "above the links."
            )
        self.titles[row] = (label[1] or label[2] or "").strip() if label else ""

    def _add_cells(self, links: Links, words: list[str]) -> None:
        width = max(links.size - self.first_mode, 1)
        for word in words:
            row, column = divmod(self.cells, width)
            self.cells += 1
            if row < links.size:
                links.add_cell(row, self.first_mode + column, word)

    def _add_links(self, links: Links, words: list[str]) -> None:
        if len(words) > 1 and words[0].endswith(":"):  # The number of a relation.
            words = words[1:]
        source = links.row(words[0])
        if self.section.endswith("list"):
            for word in words[1:]:
                links.add(source, links.row(word))
        elif len(words) < 2:
            raise LineError("the link has only one end. The file is cut off: copy it again.")
        else:
            weighted = len(words) > 2 and not _is_attribute(words[2:])
            links.add(source, links.row(words[1]), words[2] if weighted else "1")

    def finish(self) -> Records:
        self._close_section()
        if self.links is None or not self.seen & _LINK_SECTIONS:
            raise LineError(
                "no *Arcs or *Edges follow the vertices. The file is cut off, or holds a "
                "partition or vector: give the whole .net file."
            )
        undescribed = self.links.size - len(self.titles) if self.titles else 0
        return self.links.records(
            directed=bool(self.seen & {"*arcs", "*arcslist", "*matrix"}),
            titles={row: title for row, title in self.titles.items() if title},
            counts={"vertices without a line of their own": undescribed},
        )


def _is_attribute(words: list[str]) -> bool:
    """Whether a link goes on with a time interval or a pair such as `c Blue`, and no weight."""
    first = words[0].lower()
    return first.startswith("[") or (
        len(words) > 1 and first[0].isalpha() and first not in ("nan", "inf", "na")
    )
