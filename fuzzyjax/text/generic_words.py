"""English words that are no stop words, and still name no topic. They end a phrase in a label."""

_WORDS_OF_ANY_ARTICLE = """
    abstract analysis application applications approach article associated case comparison
    different effect effects evidence findings following ii iii impact including influence
    investigation near new non novel paper
    present propose proposed related results review role show studies study systematic
"""
_VERBS_OF_TITLES = """
    affect affects alter alters depend depends drives enhance enhances facilitate facilitates
    impair impairs improve improves increases induce induces influences mediates modulate modulates
    predict predicts promote promotes reduce reduces regulate regulates requires reveal reveals
"""

GENERIC_WORDS = frozenset((_WORDS_OF_ANY_ARTICLE + _VERBS_OF_TITLES).split())
