import numpy as np
import pandas as pd
import pytest
from sklearn.feature_extraction.text import TfidfVectorizer

from fuzzyjax.text import cleaning, languages, plain_tfidf, tfidf, words


def _learn(is_linked=None, **columns):
    articles = pd.DataFrame(columns)
    return tfidf.learn(articles, np.arange(len(articles)), is_linked)


def _terms(found, row):
    return {found.vocabulary.spellings[k] for k in found.vectors[[row]].indices}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("基于机器学习的锂电池研究", {"机器", "学习", "锂电池", "研究"}),
        ("リチウム電池の劣化について", {"リチウム", "電池", "劣化"}),
        ("배터리의 수명 예측을 위한 연구", {"배터리", "수명", "예측", "연구"}),
        ("The <i>AI</i> of Parkinson's back-pain in 2020", {"ai", "parkinson", "back", "pain"}),
    ],
)
def test_texts_are_split_into_terms(text, expected):
    assert _terms(_learn(title=[text]), 0) - {"위한"} == expected


@pytest.mark.parametrize(
    "abstract",
    [
        "Reefs bleach. © 2023 The Authors. Published by Elsevier Ltd.",
        "Reefs bleach. (C) 2011 American Institute of Physics. [doi: 10.1063/1.3]",
        "Reefs bleach. Published by AIP Publishing.",
        "© 2020 Elsevier. Reefs bleach.",
        "BACKGROUND AND AIMS: Reefs. Design/methodology/approach - bleach.",
        "Reefs. Main outcome measures: bleach. This article is protected by copyright.",
    ],
)
def test_notices_and_headings_are_no_terms(abstract):
    assert _terms(_learn(abstract=[abstract]), 0) == {"reefs", "bleach"}


def test_an_abstract_about_copyright_keeps_its_words():
    found = _learn(abstract=["Copyright law (a) limits (c) licensing of social research."])
    assert {"copyright", "licensing", "social", "research"} <= _terms(found, 0)


def test_a_shared_sentence_goes_and_copies_stay():
    formula = "Statistics were computed with Frobnicator software"
    own = [f"Corals {'bleach in warm water ' * 3}{k}. {formula}." for k in range(3)]
    found = _learn(abstract=own + ["Quasars shine brightly in the early universe."] * 3)
    assert "frobnicator" not in _terms(found, 0) and "quasars" in _terms(found, 3)


def test_a_stop_word_of_one_language_stays_a_topic_in_another():
    english = ["The sea and the war", "Ice of the sea", "Sea ice", "A war of words"]
    assert {"sea", "war"}.isdisjoint(languages.stop_words(english))
    assert {"sobre", "entre"} <= languages.stop_words(
        ["Plagas sobre pinos", "Fatiga entre mineros"]
    )


def test_a_few_foreign_articles_go_by_their_titles_or_links():
    spanish = "Los pacientes de la clínica con malaria en el estudio"
    found = _learn(
        title=["The spread of malaria"] * 12 + [None] * 2,
        abstract=[None] * 11 + [spanish] * 3,
        is_linked=np.arange(14) == 12,
    )
    assert _terms(found, 11) == {"spread", "malaria"} and _terms(found, 12) == {"malaria"}
    assert "pacientes" in _terms(found, 13)
    assert found.languages.tolist() == [-1] * 11 + [[*languages.NAMES].index("es")] * 3


def test_tfidf_against_its_formula():
    rng, names = np.random.default_rng(0), [f"term{k}" for k in range(30)]
    counts = rng.poisson(0.5, (20, 30)) + np.eye(20, 30, dtype=int)
    articles = pd.DataFrame({"title": [" ".join(np.repeat(names, row)) for row in counts]})
    vocabulary, vectors, _ = tfidf.learn(articles, np.arange(20))
    expected = np.where(counts, 1 + np.log(counts.clip(1)), 0)
    expected *= np.log(21 / (1 + (counts > 0).sum(axis=0))) + 0.01
    expected /= np.linalg.norm(expected, axis=1, keepdims=True)
    order = [vocabulary.columns[name] for name in names]
    np.testing.assert_allclose(vectors.toarray()[:, order], expected, atol=1e-6)
    again = vocabulary.vectors(articles, np.array([7, 3]))
    np.testing.assert_allclose(again.toarray()[:, order], expected[[7, 3]], atol=1e-6)


def test_the_similarity_text_keeps_scikit_learns_vectors():
    texts = [
        "Café studies of the reefs",
        "A cafe study: reef 水稻",
        "水 holes, black holes",
        "hole",
    ]
    pattern = plain_tfidf._WORD.pattern
    split = TfidfVectorizer(strip_accents="unicode", token_pattern=pattern, stop_words="english")
    oracle = TfidfVectorizer(
        analyzer=lambda text: map(words.singular, split.build_analyzer()(text)),
        min_df=2,
        sublinear_tf=True,
    )
    expected = oracle.fit_transform(texts).toarray()
    np.testing.assert_allclose(plain_tfidf.vectors(texts).toarray(), expected, atol=1e-6)


def test_missing_fields_and_no_rows_give_empty_vectors():
    articles = pd.DataFrame({"title": [None, "of the"], "year": [1, 2]})
    assert cleaning.cleaned(articles, np.array([1, 0]), "title").to_pylist() == ["of the", ""]
    assert tfidf.learn(articles, np.arange(2)).vectors.nnz == 0
    assert tfidf.learn(articles, np.arange(0)).vectors.shape[0] == 0
