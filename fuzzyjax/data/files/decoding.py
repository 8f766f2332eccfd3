"""The one place where bytes become text: compression, encodings and line ends."""

import bz2
import codecs
import contextlib
import functools
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any

from fuzzyjax.errors import InputError

MAX_LINE = 1 << 28
_HEAD = 1 << 17
_BLOCK = 1 << 24
_BINARY_WITHIN = 1024
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19]")
_LEAST_CHINESE = 20
_MAGIC = {"gzip": rb"\x1f\x8b", "bzip2": rb"BZh[1-9]1AY", "xz": rb"\xfd7zXZ"}
_OPENERS: dict[str | None, Any] = {"gzip": gzip.open, "bzip2": bz2.open, "xz": lzma.open}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_XML_ENCODING = re.compile(rb"""<\?xml[^>]*encoding=["']([\w-]+)""")
# Windows-1252 is Latin-1 but for these; its five unassigned bytes keep their number.
_WINDOWS = {b: bytes([b]).decode("cp1252", "ignore") or chr(b) for b in range(0x80, 0xA0)}


class File:
    """An input file, which can be read any number of times.

    Attributes:
      name: What to call it in messages. By default, the path.
      content: The text of a workbook's sheet, which is read in place of the file at `path`.
      inputs: The names of the user's inputs that hold the file, if there are several inputs.
      ends_in_newline: Whether the last line was complete; known when its block is yielded.
    """

    def __init__(
        self,
        path: Path,
        encoding: str | None,
        warn: Callable[[str], None],
        name: str | None = None,
        content: bytes | None = None,
    ) -> None:
        self.path, self.name, self.content = path, name or str(path), content
        self.inputs: tuple[str, ...] = ()
        self.ends_in_newline = True
        self.encoding, self.warn, self._warned = encoding, warn, False

    @functools.cached_property
    def compression(self) -> str | None:
        with self._raw() as raw:
            magic = raw.read(8)
        return next((name for name, mark in _MAGIC.items() if re.match(mark, magic)), None)

    @functools.cached_property
    def start(self) -> bytes:
        """The first bytes, decompressed."""
        with self.open() as stream:
            return stream.read(_HEAD)

    @functools.cached_property
    def head(self) -> str:
        """The start of the text. Its last line is cut unless `is_short`."""
        if self.codec:
            text = self.start.decode(self.codec, "replace")
        else:
            text = "".join(_decode(line) for line in self.start.splitlines(keepends=True))
        return _tidy(text.encode()).decode()

    @property
    def is_binary(self) -> bool:
        """Whether the start is no text at all, as opposed to text with a stray NUL byte."""
        start = self.head[:_BINARY_WITHIN]
        return "\0" in start and len(_CONTROL.findall(start)) > 2

    @property
    def is_short(self) -> bool:
        return len(self.start) < _HEAD

    @functools.cached_property
    def codec(self) -> str | None:
        """The encoding that the file marks or the user names. None: UTF-8, else Windows-1252."""
        for mark, codec in _MARKS.items():
            if self.start.startswith(mark):
                return codec
        if self.start.startswith(codecs.BOM_UTF8):
            return None
        if not self.encoding and (declared := _XML_ENCODING.match(self.start)):
            with contextlib.suppress(LookupError):
                if b"<?xml".decode(name := declared[1].decode(), "replace") == "<?xml":
                    return None if codecs.lookup(name).name == "utf-8" else name
        even, odd = self.start[0:400:2], self.start[1:400:2]
        if not self.encoding and abs(even.count(0) - odd.count(0)) > len(even) / 2:
            return "utf-16-be" if even.count(0) > odd.count(0) else "utf-16-le"
        if not self.encoding and _is_chinese(self.start):
            self.warn(
                f"{self.name}: not UTF-8, so read as Chinese (GB18030); if letters come out wrong, "
                "name the code page with --encoding"
            )
            return "gb18030"
        return self.encoding

    def blocks(self) -> Iterator[tuple[int, bytes]]:
        """Whole lines in UTF-8, each ending in a line feed, with the number of the first."""
        line, rest = 1, b""
        for chunk in self._chunks():
            rest += chunk
            cut = (rest.rfind(b"\n") + 1) or (rest.rfind(b"\r", 0, -1) + 1)
            if cut:
                block, rest = self._text(rest[:cut], line), rest[cut:]
                yield line, block
                line += block.count(b"\n")
            elif len(rest) > MAX_LINE:
                raise InputError(
                    f"{self.name}, line {line}: the line is longer than {MAX_LINE >> 20} MiB; "
                    "save the data with one record a line"
                )
        if rest := rest.rstrip(b"\x1a"):
            self.ends_in_newline = rest.endswith(b"\r")
            yield line, self._text(rest + b"\n", line)

    def text(self, limit: int) -> str:
        """The whole text, which is refused as soon as it passes `limit` bytes."""
        blocks, size = [], 0
        for _, block in self.blocks():
            if (size := size + len(block)) > limit:
                raise InputError(
                    f"{self.name} expands to more than {limit >> 20} MiB, the limit for its "
                    "format; save the data as a table"
                )
            blocks.append(block)
        return b"".join(blocks).decode()

    def lines(self) -> Iterator[str]:
        """The lines, without their ends."""
        for _, block in self.blocks():
            yield from block[:-1].decode().split("\n")

    @contextlib.contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """The bytes, decompressed."""
        with self._raw() as raw:
            opener = _OPENERS.get(self.compression)
            try:
                yield opener(raw) if opener else raw
            except (EOFError, OSError, zlib.error, lzma.LZMAError) as error:
                raise InputError(
                    f"{self.name}: the file is cut off or damaged ({error}); "
                    "download or copy it again"
                ) from None

    def _raw(self) -> IO[bytes]:
        return self.path.open("rb") if self.content is None else io.BytesIO(self.content)

    def _chunks(self) -> Iterator[bytes]:
        decoder = codecs.getincrementaldecoder(self.codec)() if self.codec else None
        with self.open() as stream:
            try:
                while chunk := stream.read(_BLOCK):
                    yield decoder.decode(chunk).encode() if decoder else chunk
                if decoder:
                    yield decoder.decode(b"", final=True).encode()
            except UnicodeError as error:
                raise InputError(
                    f"{self.name}: the file is cut off, or is not {self.codec} text ({error}); "
                    "save it as UTF-8, or name its encoding with --encoding"
                ) from None

    def _text(self, block: bytes, line: int) -> bytes:
        block = _tidy(block)
        if (position := block.find(0)) >= 0:
            line += block.count(b"\n", 0, position)
            raise InputError(
                f"{self.name}, line {line}: a NUL byte, so the file is damaged or is not text; "
                "export it again"
            )
        if block.isascii():
            return block
        try:
            block.decode()
        except UnicodeDecodeError as error:
            if not self._warned:
                self._warned = True
                line += block.count(b"\n", 0, error.start)
                self.warn(
                    f"{self.name}, line {line}: not UTF-8, so read as Windows-1252; "
                    "if letters come out wrong, name the code page with --encoding"
                )
            return "\n".join(map(_decode, block.split(b"\n"))).encode()
        return block


def _is_chinese(start: bytes) -> bool:
    """Whether text that is not UTF-8 reads as runs of common Chinese characters, as CNKI's does."""
    whole = start[: start.rfind(b"\n") + 1]
    with contextlib.suppress(UnicodeDecodeError):
        whole.decode()
        return False
    try:
        foreign = re.findall(r"[^\x00-\x7f]", text := whole.decode("gb18030"))
    except UnicodeDecodeError:
        return False
    common = len("".join(foreign).encode("gb2312", "ignore")) // 2
    in_runs = sum(map(len, re.findall(r"[\u4e00-\u9fff]{2,}", text)))
    return len(foreign) >= _LEAST_CHINESE and common >= 0.95 * len(foreign) <= 1.5 * in_runs


def _decode(line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError:
        return line.decode("latin-1").translate(_WINDOWS)


def _tidy(block: bytes) -> bytes:
    """Unifies line ends and drops byte-order marks, which joined files also have mid-way."""
    if b"\r" in block:
        block = block.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if b"\xef" in block:
        block = block.replace(codecs.BOM_UTF8, b"")
    return block
