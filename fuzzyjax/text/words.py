"""Splits a text into words, and reduces a word to the form in which it is counted."""

import re
import unicodedata

# Letters and digits, with hyphens and apostrophes inside.
WORD = r"[^\W_]+(?:[-'\u2019][^\W_]+)*"
HAN, HIRAGANA = "\u3005\u3400-\u4dbf\u4e00-\u9fff", "\u3041-\u309f"
KATAKANA, HANGUL = "\u30a1-\u30fa\u30fc-\u30ff", "\uac00-\ud7a3"

_TOKEN = re.compile(rf"{WORD}|\S")
_EAST_ASIAN_RUN = re.compile(f"([{HAN}]+)|([{HANGUL}]+)|[{HIRAGANA}]+|[{KATAKANA}]+")
_UNSPACED = re.compile(f"[{HAN}{HIRAGANA}{KATAKANA}]")
# Korean writes a noun and its particle as one word.
_WITH_PARTICLE = re.compile(
    "(.{2,}?)(에서의|으로의|에서|으로|에게|의|을|를|은|는|과|와|에|가|이|로)"
)
_INSIDE_WORD = re.compile("['\u2019]s$|[-'\u2019]")
_ACCENT = re.compile("[\u0300-\u036f]")
_PLURAL_IES, _PLURAL_S = re.compile("(?<=..)ies$"), re.compile("(?<=..[^su])s$")
_LONGEST_WORD = 40


def tokens(text: str) -> list[str]:
    """The words and punctuation marks of a text, in lower case.

    >>> tokens("Rice-yield (水稻产量)")
    ['rice-yield', '(', '水稻', '产量', ')']
    """
    if not text.isascii():
        text = _EAST_ASIAN_RUN.sub(_spaced, unicodedata.normalize("NFKC", text))
    return _TOKEN.findall(text.lower())


def simple_words(text: str) -> list[str]:
    """The words of a text in lower case, cut at hyphens and apostrophes, and without numbers."""
    parts = (part for token in tokens(text) for part in _INSIDE_WORD.split(token))
    return [part for part in parts if len(part) <= _LONGEST_WORD and any(map(str.isalpha, part))]


def is_unspaced(word: str) -> bool:
    """Whether the word is Chinese or Japanese, which put no space between words."""
    return _UNSPACED.match(word) is not None


def is_term(word: str) -> bool:
    """Whether a word is long enough to name something, and no number or mere Japanese ending."""
    if len(word) == 1 or is_unspaced(word):
        return re.match(f"[{HAN}]|[{KATAKANA}].", word) is not None
    return len(word) <= _LONGEST_WORD and any(map(str.isalpha, word))


def stem(word: str) -> str:
    """The form that a word shares with its plural, its possessive and its unaccented spelling.

    >>> stem("networks"), stem("studies"), stem("protéines"), stem("parkinson's")
    ('network', 'study', 'proteine', 'parkinson')
    """
    if not word.isascii():
        plain = _ACCENT.sub("", unicodedata.normalize("NFKD", word))
        word = unicodedata.normalize("NFC", plain).replace("\u2019", "'")
    return singular(word.removesuffix("'s"))


def singular(word: str) -> str:
    """A rough English singular."""
    return _PLURAL_S.sub("", _PLURAL_IES.sub("y", word)) if word.endswith("s") else word


def _spaced(run: re.Match[str]) -> str:
    """A run of one East Asian script, with spaces around each of its words.

    Japanese words mostly end where the script changes, and jieba cuts its kanji compounds too.
    """
    if run[1]:
        import rjieba

        return f" {' '.join(rjieba.cut(run[1]))} "
    noun = run[2] and _WITH_PARTICLE.fullmatch(run[2])
    return f" {noun[1]} {noun[2]} " if noun else f" {run[0]} "
