"""The BibTeX language: entries, macros, concatenation and comments, parsed in linear time.

Web of Science and Scopus repeat keys and fields and do not balance their braces, for which
bibtexparser and pybtex drop entries. Such a value is here taken to end with its line.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from fuzzyjax.data.files.decoding import File
from fuzzyjax.data.files.layout import plain
from fuzzyjax.data.readers.library import Fate, Oddity
from fuzzyjax.errors import InputError

MAX_MACRO_LENGTH, MAX_UNBALANCED_VALUES = 4000, 10

_SPACE = r"(?:\s|%[^\n]*+)*+"
_GAP = r"(?:[\s,]|%[^\n]*+)*+"
_ENTRY = re.compile(r"\s*+@[ \t]*([A-Za-z][A-Za-z ]{2,30})\s*+([{(])")
_KEY = re.compile(r"\s*+([^\n={}]*),|\s*+([^\n=,})]*+)(?!=)")
_FIELD = re.compile(rf"{_GAP}([^=,{{}}\n%]++)\s*+={_SPACE}")
_ENDS = {"{": re.compile(rf"{_GAP}\}}"), "(": re.compile(rf"{_GAP}\)")}
_WORDS = {"{": re.compile(r'[^,#"{}%\n]*+'), "(": re.compile(r'[^,#"{}%\n)]*+')}
_JOIN = re.compile(rf"{_SPACE}#{_SPACE}")
_BRACE = re.compile(r"\\.|[{}]")
_IN_QUOTES = re.compile(r'\\.|["{]')
_AFTER_VALUE = re.compile(
    rf"{_SPACE}(?:#|,{_GAP}[^=,{{}}\n%]++\s*+=|{_GAP}[}})][ \t,]*+(?:$|[@%\n]))"
)
_LAST_BRACE = re.compile(r"\}(?=,?[ \t]*+\n\s*+(?:[\w-]++\s*+=|\}))")
_STRAY_FIELD = re.compile(r"^[ \t]*+[\w-]++ *+= *+[{\"]", re.M)
_STRAY_START = re.compile(r"^[ \t]*+@", re.M)
_DAMAGED = "the BibTeX entry is cut off or damaged. Export the records again."


class Entry(NamedTuple):
    """An entry: where it stands, its key, and its values as LaTeX, by their plain names."""

    place: str
    key: str
    values: dict[str, str]


class _Damage(Exception):
    """An entry that cannot be parsed."""


def entries(file: File) -> Iterator[Entry | Oddity]:
    """Yields the entries of a file, which is refused if it stops inside one."""
    macros: dict[str, str] = {}
    for line, text, is_last in _chunks(file):
        parser = _Parser(file.name, line, text, macros)
        try:
            yield from parser.entries()
        except _Damage:
            is_closed = text.rstrip().rpartition("\n")[2].strip() in ("}", ")")
            if is_last and not is_closed:
                raise InputError(f"{parser.place()}: {_DAMAGED}") from None
            yield Oddity(parser.place(), "are damaged", Fate.LOST, _DAMAGED)


def _chunks(file: File) -> Iterator[tuple[int, str, bool]]:
    """Yields the text from each line that starts an entry up to the next such line.

    With it come the number of that line, and whether the text is the file's last.
    """
    start = depth = 0
    lines: list[str] = []
    for number, line in enumerate(file.lines(), 1):
        found = None if depth > 0 else _ENTRY.match(line)
        if found:
            if start:
                yield start, "\n".join(lines), False
            start, lines = number, []
        # An entry inside @comment{...} is commented out.
        if depth > 0 or (found and found[1].strip().lower() == "comment"):
            depth = max(0, depth + line.count("{") - line.count("}"))
        lines.append(line)
    yield start, "\n".join(lines), True


class _Parser:
    """Parses a text that starts with an entry, and adds the macros that it defines to `macros`."""

    def __init__(self, name: str, line: int, text: str, macros: dict[str, str]) -> None:
        self._name, self._line, self._text, self._macros = name, line, text, macros
        self._position = self._counted = self._unbalanced = 0
        self._closing: dict[int, int] = {}
        opened = []
        for brace in _BRACE.finditer(text):
            if brace[0] == "{":
                opened.append(brace.start())
            elif brace[0] == "}" and opened:
                self._closing[opened.pop()] = brace.start()

    def place(self) -> str:
        """Where the entry that is being parsed starts."""
        return f"{self._name}, line {self._line}"

    def entries(self) -> Iterator[Entry | Oddity]:
        while start := self._take(_ENTRY):
            self._count_lines(start.start(1))
            kind, bracket, self._unbalanced = start[1].strip().lower(), start[2], 0
            if kind in ("comment", "preamble"):
                if bracket == "{" and start.start(2) not in self._closing:
                    raise _Damage
                self._position = self._closing.get(start.start(2), len(self._text)) + 1
            elif kind == "string":
                self._define(self._fields(bracket))
            else:
                key = self._take(_KEY)
                values = {plain(name): x for name, x in self._fields(bracket).items()}
                yield Entry(self.place(), (key[1] or key[2] or "").strip() if key else "", values)
        if stray := _STRAY_START.search(self._text, self._position):
            self._count_lines(stray.start())
            raise _Damage
        if stray := _STRAY_FIELD.search(self._text, self._position):
            self._count_lines(stray.start())
            yield Oddity(
                self.place(), "lack the @ of an entry, and so are comments", Fate.NO_RECORD
            )

    def _count_lines(self, position: int) -> None:
        self._line += self._text.count("\n", self._counted, position)
        self._counted = position

    def _take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        """Matches `pattern` at the position, and moves past it."""
        if found := pattern.match(self._text, self._position):
            self._position = found.end()
        return found

    def _define(self, macros: dict[str, str]) -> None:
        if any(len(text) > MAX_MACRO_LENGTH for text in macros.values()):
            raise InputError(
                f"{self.place()}: a @string expands to over {MAX_MACRO_LENGTH:,} characters; "
                "write its text into the entries"
            )
        self._macros.update(macros)

    def _fields(self, bracket: str) -> dict[str, str]:
        """The fields up to the end of the entry. Of a repeated one, the last counts."""
        values = {}
        while field := self._take(_FIELD):
            parts = [self._part(bracket)]
            while self._take(_JOIN):
                parts.append(self._part(bracket))
            values[field[1].strip().lower()] = "".join(parts)
        if not self._take(_ENDS[bracket]):
            raise _Damage
        return values

    def _part(self, bracket: str) -> str:
        """Text in braces or quotes, a number, or a macro. An undefined one stands for its name."""
        start = self._position
        if self._text.startswith(("{", '"'), start):
            end = self._brace_end(start) if self._text[start] == "{" else self._quote_end(start)
            self._position = end + 1
            return self._text[start + 1 : end]
        word = self._take(_WORDS[bracket])
        name = word[0].strip() if word else ""
        return self._macros.get(name.lower(), name)

    def _brace_end(self, start: int) -> int:
        end = self._closing.get(start)
        if end is not None and _AFTER_VALUE.match(self._text, end + 1):
            return end
        last = _LAST_BRACE.search(self._text, start)
        self._unbalanced += not last or last.start() != end
        if not last or self._unbalanced > MAX_UNBALANCED_VALUES:
            raise _Damage
        return last.start()

    def _quote_end(self, start: int) -> int:
        position = start + 1
        while mark := _IN_QUOTES.search(self._text, position):
            if mark[0] == '"':
                return mark.start()
            position = self._closing.get(mark.start(), mark.end() - 1) + 1
        raise _Damage
