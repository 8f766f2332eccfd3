"""Turns the LaTeX in a BibTeX value into Unicode.

Databases leave %, $ and braces unescaped, so a value is no LaTeX document. pylatexenc is therefore
given one command at a time, which also keeps the time linear.
"""

import functools
import re
from typing import Any

_TOKEN = re.compile(
    r"""\\(?P<escaped>[&_%$\#{}])
    | \\(?P<accent>[`'^"~=.]|[bcdHkruv](?=[ {]))\s?\{?(?P<letter>\\[ij](?![a-z])\ ?|[A-Za-z])\}?
    | \\(?P<name>[A-Za-z]+)(?P<after>\{\}|\s?)
    | \\(?P<spacing>[ ,;!/\\-])
    | [{}]""",
    re.X,
)
_MATHS = re.compile(r"(?<!\\)\$([^\s$][^$]{0,200}+)(?<![\s\\])\$(?!\d)")
_TYPOGRAPHY = re.compile(r"(?<!\\)(?:---?|``|''|~(?<=\S~))")
_MARKS = {"---": "\u2014", "--": "\u2013", "``": "\u201c", "''": "\u201d", "~": " "}
# Commands that change the font of what follows, and print nothing.
_SILENT = re.compile(r"em|it|bf|rm|sc|sf|sl|tt|relax|protect|\w\w(?:shape|series|family)|[Ss]mall")


def decoded(value: str) -> str:
    """Returns the text without escapes, commands and braces. An unknown command stays."""
    return _TOKEN.sub(_replacement, value)


def typeset(value: str) -> str:
    """`decoded`, for prose that was written for LaTeX: also its dashes, quotes, ties and $."""
    return decoded(_TYPOGRAPHY.sub(lambda x: _MARKS[x[0]], _MATHS.sub(r"{\1}", value)))


def _replacement(token: re.Match[str]) -> str:
    if token["accent"]:
        letter = token["letter"].strip("\\ ")
        return _converted(f"\\{token['accent']}{{{letter}}}")
    if token["spacing"]:
        return "" if token["spacing"] in "!/-" else " "
    if not (name := token["name"]):
        return token["escaped"] or ""
    if _SILENT.fullmatch(name):
        return ""
    if symbol := _symbol(name):
        # A space ends a letter such as \\o inside a word, but stands for itself after a sign.
        return symbol + (token["after"].strip("{}") if len(name) > 2 else "")
    has_argument = not token["after"] and token.string.startswith("{", token.end())
    return "" if has_argument else name if token["after"] == "{}" else token[0]


@functools.lru_cache(maxsize=1 << 12)
def _symbol(name: str) -> str:
    """The character that a command without an argument prints, or ""."""
    spec = _converter().latex_context.get_macro_spec(name)
    text = getattr(spec, "simplify_repl", None)
    return text if isinstance(text, str) and "%" not in text[:-1] else ""


@functools.lru_cache(maxsize=1 << 12)
def _converted(command: str) -> str:
    return _converter().latex_to_text(command)


@functools.cache
def _converter() -> Any:
    from pylatexenc.latex2text import LatexNodes2Text  # Slow to import, and seldom needed.

    return LatexNodes2Text()
