"""Words that name no topic, and so end a phrase."""

_FUNCTION_WORDS = """
    a about above across after against all along also among an and any are as at based be because
    been before being between beyond both but by can could did do does due during each either et
    following for from has have here how however if in including into is it its may more most near
    new no non nor not of on one only onto or other our over per should so some such than that the
    their them then there these they this those three through to toward towards two under up upon
    use used using versus via vs was we were what when where whether which while who why will with
    within without would you your
    das de del der des die du ein eine el en für la las le les los mit para por sur und une von zur
"""
_WORDS_OF_ANY_ARTICLE = """
    abstract analysis application applications approach article associated case comparison
    different effect effects evidence findings ii iii impact influence investigation novel paper
    present propose proposed related results review role show studies study systematic
"""
_VERBS_OF_TITLES = """
    affect affects alter alters depend depends drives enhance enhances facilitate facilitates
    impair impairs improve improves increases induce induces influences mediates modulate modulates
    predict predicts promote promotes reduce reduces regulate regulates requires reveal reveals
"""

STOP_WORDS = frozenset((_FUNCTION_WORDS + _WORDS_OF_ANY_ARTICLE + _VERBS_OF_TITLES).split())
