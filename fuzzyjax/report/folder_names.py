"""Takes folders out of what the page prints, as it is passed on and they are the user's own."""

import re
from collections.abc import Iterator
from typing import Any

# How an absolute path begins on Unix and on Windows, and one folder of it.
_ROOT, _FOLDER = r"(?:~?/|[A-Za-z]:[\\/]|\\\\)", r"[^\s\\/]+[\\/]"
_WHOLE_PATH = re.compile(rf"({_ROOT}(?:[^\\/]+[\\/])*)[^\\/]+[\\/]?")
_IN_SENTENCE = rf"{_ROOT}(?:{_FOLDER})+(?=[^\s\\/])"


class FolderRemover:
    """Leaves only the last part of each absolute path.

    Args:
      known: JSON values. The paths among them are found in sentences even if they hold spaces.
    """

    def __init__(self, *known: Any) -> None:
        folders = {found[1] for x in _texts(known) if (found := _WHOLE_PATH.fullmatch(x))}
        longest_first = sorted((x for x in folders if len(x) > 1), key=len, reverse=True)
        choices = "|".join(
            [*(f"{re.escape(x)}(?:{_FOLDER})*" for x in longest_first), _IN_SENTENCE]
        )
        self._folders = re.compile(rf"(?<![^\s'\"(=\[])(?:{choices})(?=[^\s\\/])")

    def __call__(self, value: Any) -> Any:
        """Returns a JSON value without folders in any of its texts and keys."""
        if isinstance(value, dict):
            return {self(key): self(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [self(item) for item in value]
        return self._folders.sub("", value) if isinstance(value, str) else value


def _texts(value: Any) -> Iterator[str]:
    """Yields every text and key in a JSON value."""
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list | tuple):
        for item in value.items() if isinstance(value, dict) else value:
            yield from _texts(item)
