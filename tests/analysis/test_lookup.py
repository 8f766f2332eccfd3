import numpy as np
import pandas as pd
import pyarrow as pa

from fuzzyjax.analysis.lookup import dois, names


def test_looking_up_articles_copies_no_column(make_graph):
    short, long = (pa.array(x, pa.large_string()) for x in (["a", None, "b"], ["x" * 10**6]))
    titles = pd.arrays.ArrowStringArray(pa.chunked_array([short, *[long] * 500]))
    graph = make_graph(np.zeros((503, 503)), title=titles)
    before = pa.default_memory_pool().max_memory()
    assert names(graph, np.array([2, 1])) == ["b", "1"]
    assert pa.default_memory_pool().max_memory() - before < 10**6


def test_only_a_well_formed_doi_is_one(make_graph):
    ids = ["10.1000/a", "b", "c", "d"]
    graph = make_graph(np.zeros((4, 4)), ids, doi=[None, "10.1000/<b>", "javascript:alert(1)", ""])
    assert dois(graph, np.arange(4)) == ["10.1000/a", "10.1000/<b>", "", ""]
