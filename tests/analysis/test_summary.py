import pandas as pd

from fuzzyjax import __version__
from fuzzyjax.analysis.clustering import replace
from fuzzyjax.analysis.methods import methods
from fuzzyjax.analysis.summary import describe, summarise


def prose(result):
    return " ".join(describe(result).split())


def test_the_terminal_says_what_not_to_build_on(nested, fields):
    flat = replace(nested, hierarchy=(nested.hierarchy[1]._replace(parents=None),))
    assert "3 11 0.30 black hole" in prose(flat).replace("galaxy, ", "")
    assert "Do not build on cluster 3:" in prose(flat)
    assert "Do not read cluster 4 as one topic" in prose(flat)
    assert "2 of the 4 clusters at level 2" in prose(nested)
    assert "tability" not in prose(fields)


def test_text_placement_is_reported_with_its_accuracy(nested):
    trial = {"accuracy": 0.875, "coverage": 0.9, "held_out": 40, "chance": 0.8}
    result = replace(nested, options={"text_placement": trial})
    assert "links could not place them: 1." in prose(result)
    assert "for 88% of" in prose(result) and "right for 80%" in prose(result)
    assert (summarise(result)["placed_by_text"], summarise(result)["text_placement"]) == (1, trial)


def test_the_remedy_fits_the_input(make_graph, make_result):
    def remedy(outside=0, **columns):
        graph = make_graph([[0, 1, 0], [1, 0, 0], [0, 0, 0]], **columns)
        graph.account["references"] = {"to works outside the input": outside}
        return prose(make_result(graph, [[1, 0], [0, 1], [1, 0]], [2])).split("To place more, ")[1]

    assert remedy().startswith("give titles or abstracts with --metadata.")
    assert remedy(5).startswith("count shared references with --similarity=citation+coupling")
    assert remedy(abstract=["a"] * 3).startswith("cluster on words too, with --similarity=hybrid.")
    assert remedy(excluded=pd.Categorical([None, None, "too old"])).startswith(
        "loosen the cleaning"
    )


def test_placing_by_text_is_the_remedy_where_it_was_switched_off(fields):
    assert "--place_by_text" in prose(replace(fields, options={"place_by_text": False}))
    assert "--place_by_text" not in prose(fields)


def test_the_methods_give_the_whole_run(nested):
    source = {
        "inputs": ["/home/a/search.csv"],
        "options": {"years": "2000-2024", "metadata": "/home/a/m.csv"},
    }
    text = methods(nested, source)
    facts = ["44 articles from search.csv", "years=2000-2024, metadata=m.csv", "direct citation"]
    facts += [
        "2 and 4 nested",
        f"fuzzyjax {__version__}",
        "random walk",
        "Louvain",
        "Blondel",
        "not normalised",
        "was set by us",
        "seed=0",
        "2506.04045",
    ]
    facts += ["42 articles got", "1 afterwards from their text", "from 0.30 to 0.95"]
    assert [fact for fact in facts if fact not in text] == []
    assert "/home" not in text
