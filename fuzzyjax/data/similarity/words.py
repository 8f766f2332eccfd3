"""What counts as a word of a title or an abstract."""

import re

# Markup, and the copyright notice that ends an abstract, tell of the publisher, not the topic.
NOISE = r"</?[a-zA-Z][^<>]{0,80}>|(?:\([cC]\)|©|Copyright) ?(?:19|20)\d\d\b.{0,150}$"
# Words of two characters or more. Chinese and Japanese have no spaces, so each character counts.
_UNSPACED = "\u3040-\u30ff\u4e00-\u9fff"
WORD = rf"[{_UNSPACED}]|[^\W\d_{_UNSPACED}][^\W_{_UNSPACED}]+"


def singular(word: str) -> str:
    """A rough singular. It turns "networks" into "network", and "studies" into "study"."""
    return re.sub(r"(?<=..[^su])s$", "", re.sub(r"(?<=..)ies$", "y", word))
