"""`--text_model` with real models, which are downloaded. Run by `make test-models`."""

import numpy as np
import pandas as pd
import pytest

import fuzzyjax

SUBJECTS = [
    ["cats", "kittens", "dogs", "puppies", "horses", "rabbits"],
    ["quasars", "galaxies", "pulsars", "nebulae", "comets", "supernovae"],
]


@pytest.mark.parametrize(
    ("model", "has_prompt"),
    [("sentence-transformers/all-MiniLM-L6-v2", False), ("intfloat/e5-small-v2", True)],
)
def test_a_model_joins_titles_that_share_no_word(model, has_prompt):
    titles = [*np.ravel(SUBJECTS), "stars " * 600]
    articles = pd.DataFrame({"id": [f"a{k:02}" for k in range(13)], "title": titles})
    graph = fuzzyjax.load(articles, text_model=model)
    assert graph.similarity == "hybrid"
    assert fuzzyjax.fit(graph, 2).labels.tolist() == [1] * 6 + [0] * 7
    note = next(x for x in graph.account["notes"] if "text model" in x)
    assert ("'query: '" in note) == has_prompt and "8% of the texts are longer" in note
