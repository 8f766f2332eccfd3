"""English words that are no stop words, and still name no topic. Labels avoid them."""

from fuzzyjax.text.words import stem

_FILLERS = """
    associated comprehensive different et especially following ii iii including iv near new novel
    possible present proposed recent related respectively selected various versus
    annual conference congress proceedings symposium
    基于 研究 分析 探讨 应用 影响 方法 模型
"""
# Of these only the listed forms are verbs: "promotes" and "promoting" are, and "promotion" is not.
_VERBS_OF_TITLES = """
    achieve achieving addressing affect affecting affects alter alters analysing analyzing applied
    applying assess assessing bridging combining compare comparing considering creating depend
    depends designing determining developing does employing enable enables enabling enhance enhances
    enhancing estimating evaluate evaluating examining explore exploring facilitate facilitates
    facilitating helps identify identifying impair impairs implementing improve improves improving
    incorporating increases increasing induce induces influences influencing integrating introducing
    investigating leveraging managing measuring mediates modulate modulates predict predicting
    predicts promote promotes promoting propose reduce reduces reducing regulate regulates requires
    rethinking reveal revealing reveals revisited revisiting shows supporting uncovering
    understanding unveiling utilizing
"""
_WORDS_OF_ANY_ARTICLE = """
    abstract advance advanced advancement agenda analysis application approach area article aspect
    assessment author basis better case challenge change characteristic characterization comparative
    comparison concept conceptual consideration context contribution current decade determinant
    determination development direction discussion effect effective efficient emerging empirical era
    evaluation evidence example experiment experimental exploratory factor finding framework future
    general good high higher impact implementation implication importance improved improvement
    influence insight introduction investigation issue key large lesson level like low main method
    methodology multiple need non note number opportunity outcome overview paper past perspective
    potential practical preliminary problem progress prospect publication recommendation relation
    relationship report research result role scheme significant simple solution specific status
    strategy study survey technique theme theoretical topic trend view way year
"""
_WORDS_OF_INDEXES = """
    adult aged animal female male middle people person young
    editorial international special volume workshop
"""
# Their plurals have other stems.
_PLURALS = "analyses approaches bases criteria researches"
_VAGUE_WORDS = """
    action activity age behavior behaviour content control country data design device disease
    disorder environment feature field function human information literature management measure
    mechanism model network performance practice process product program property quality review
    service set state structure support system systematic task technology theory time tool type
    value work
"""

# No term has one of these.
PHRASE_BREAKS = frozenset((_FILLERS + _VERBS_OF_TITLES).split())
# A term needs another word beside these stems: "life cycle assessment", but not "research trends".
GENERIC_STEMS = frozenset(map(stem, (_WORDS_OF_ANY_ARTICLE + _WORDS_OF_INDEXES + _PLURALS).split()))
# One of these is too little for a term, and two are enough: "field theory".
VAGUE_STEMS = frozenset(map(stem, _VAGUE_WORDS.split()))
