"""Looks at the structure of JSON of which only the start is at hand."""

import re

_START = re.compile(r'\s*(\[\s*){0,2}(\{\s*("[^"\n]*"\s*:|\}|"?[^"\n]*$)|\]\s*$)')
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
