"""Reads the values in a file of JSON, or looks at its structure from only its start."""

import json
import re
from collections.abc import Iterator
from typing import Any

from fuzzyjax.data.files.decoding import File
from fuzzyjax.errors import InputError

MAX_DOCUMENT = 1 << 30
_SPACE = re.compile(r"\s*")
_START = re.compile(
    r"(?:\s*+(?://|#|/\*)[^\n]*+\n)*+"
    r'\s*+(\[\s*+){0,2}(null\s*,\s*)*+(\{\s*("[^"\n]*"\s*:|\}|"?[^"\n]*$)|\]\s*$)'
)
_TOKEN = re.compile(r'"((?:[^"\\]++|\\.)*+)(?:"|$)(\s*:)?|[\[\]{}]')


def is_json(start: str) -> bool:
    """Whether a text starts like a JSON object, or like an array of them."""
    return bool(_START.match(start))


def top_keys(start: str) -> list[str]:
    """The keys of the first object in a text, without those of the objects inside it."""
    keys, depth = [], 0
    for token in _TOKEN.finditer(start, max(start.find("{"), 0)):
        depth += {"{": 1, "[": 1, "}": -1, "]": -1}.get(token[0], 0)
        if depth <= 0:
            break
        if depth == 1 and token[2]:
            keys.append(token[1])
    return keys


def cause(error: json.JSONDecodeError) -> str:
    """What is wrong with the JSON, and what to do."""
    here, before = error.doc[error.pos : error.pos + 1], error.doc[: error.pos].rstrip()[-1:]
    if here in ("/", "#"):
        return "JSON allows no comments; remove them"
    if (here in ("]", "}") and before == ",") or "trailing comma" in error.msg:
        return "JSON allows no comma before a closing bracket; remove it"
    return f"the JSON is cut off or damaged ({error.msg}); download the file again"


def values(file: File) -> Iterator[tuple[int, Any]]:
    """The JSON values that follow one another in the file, each with its first line."""
    decoder, text, line, tried = json.JSONDecoder(), "", 1, 0
    blocks = (block.decode() for _, block in file.blocks())
    while True:
        block = next(blocks, None)
        text += block or ""
        if len(text) > MAX_DOCUMENT:
            raise InputError(
                f"{file.name}, line {line}: one JSON value is larger than {MAX_DOCUMENT >> 30} "
                "GiB; save the records as JSON Lines"
            )
        if block is not None and len(text) < 2 * tried:
            continue
        done = 0
        try:
            while (start := _SPACE.match(text, done).end()) < len(text):  # type: ignore[union-attr]
                value, end = decoder.raw_decode(text, start)
                yield line + text.count("\n", done, start), value
                line, done = line + text.count("\n", done, end), end
        except json.JSONDecodeError as error:
            if block is None or error.pos < len(text.rstrip()):
                line += text.count("\n", done, min(error.pos, len(text) - 1))
                raise InputError(f"{file.name}, line {line}: {cause(error)}") from None
        except (RecursionError, ValueError):
            raise InputError(
                f"{file.name}, line {line}: the JSON is nested too deeply, or has too long a "
                "number; download the file again"
            ) from None
        if block is None:
            return
        text = text[done:]
        tried = len(text)
