import io
import json

import igraph
import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse

from fuzzyjax.data.load import load
from fuzzyjax.data.readers import dimacs, matrix_market, npz, objects, pajek, vosviewer
from fuzzyjax.errors import InputError

BANNER = "%%MatrixMarket matrix coordinate real general\n"
MTX = BANNER + "% a comment\n4 4 3\n1 2 0.5\n3 1 2\n2 3 0\n"
DIMACS = "c a comment\np edge 4 2\nn 1 5\nd 2 L2\nx p 0.5\ne 1 2 0,5\n\nE 3 1 2\n"
PAJEK = """% a comment
*Network example
*VERTICES 4
1 "Same label" 0.1 0.2 ic Red
2 "Same label"
3 bare
*Arcs :1 "cites"
1 2 0.5 c Blue
*edges
3 1 2
*Partition kinds
*Vertices 4
1
2
2
1
"""
MAP = 'id\tlabel\tx\ty\tscore<Pub. year>\n1\t"One, ""a"""\t0\t0\t2020\n'
MAP += "".join(f"{i}\tItem\t0\t0\t\n" for i in (2, 3, 4))
NETWORK = "1\t2\t0.5\n3\t1\t2\n"
JSON = json.dumps(
    {
        "network": {
            "items": [
                {"id": i, "label": "Item", "scores": {"Pub. year": 2020}} for i in (1, 2, 3, 4)
            ],
            "links": [
                {"source_id": 1, "target_id": "2", "strength": 0.5},
                {"source_id": 3, "target_id": 1, "strength": 2},
            ],
        }
    },
    indent=1,
)
SAMPLES = [
    (matrix_market, [MTX]),
    (dimacs, [DIMACS]),
    (pajek, [PAJEK]),
    (vosviewer, [JSON]),
    (vosviewer, [MAP, NETWORK]),
]


def dense(records):
    ids = records.articles["id"].to_pylist()
    matrix = np.zeros((len(ids), len(ids)))
    for row in records.references.to_pylist():
        matrix[ids.index(row["citing"]), ids.index(row["cited"])] = row.get("weight", 1)
    return matrix


def random_matrix():
    rng = np.random.default_rng(0)
    return rng.integers(1, 9, (13, 13)) / 4 * (rng.random((13, 13)) < 0.2)


@pytest.mark.parametrize(("reader", "texts"), SAMPLES)
def test_one_network_in_each_format(files, read, links, reader, texts):
    records = read(reader, *texts)
    assert records.articles["id"].to_pylist() == ["1", "2", "3", "4"]
    assert links(records) == [("1", "2", 0.5), ("3", "1", 2)]
    readers = (matrix_market, dimacs, pajek, vosviewer)
    assert [other for other in readers if other.recognises(*files(texts[0]))] == [reader]
    assert not any(map(reader.recognises, files(NETWORK, "id,title,year\nc d\n")))


@pytest.mark.parametrize(("reader", "texts"), SAMPLES)
def test_damage(reader_survives_damage, reader, texts):
    reader_survives_damage(reader, *texts)


@pytest.mark.parametrize("layout", [np.array, scipy.sparse.coo_array])
@pytest.mark.parametrize("symmetric", [False, True])
def test_matrix_market_as_scipy_writes_it(read, layout, symmetric):
    matrix = random_matrix() + symmetric * random_matrix().T
    file = io.BytesIO()
    scipy.io.mmwrite(file, layout(matrix), symmetry="symmetric" if symmetric else "general")
    records = read(matrix_market, file.getvalue().decode())
    np.testing.assert_array_equal(dense(records), np.tril(matrix) if symmetric else matrix)
    assert records.is_directed != symmetric


def test_a_wrong_mark_of_symmetry_keeps_both_triangles(read, links):
    records = read(matrix_market, MTX.replace("general", "symmetric"))
    assert links(records) == [("1", "2", 0.5), ("3", "1", 2)]
    assert records.is_directed
    assert records.counts == {"links of weight 0 dropped": 1}


def test_pajek_as_networkx_writes_it(read):
    graph = nx.from_numpy_array(random_matrix(), create_using=nx.DiGraph)
    records = read(pajek, "\n".join(nx.generate_pajek(graph)))
    np.testing.assert_array_equal(dense(records), random_matrix())


@pytest.mark.parametrize(
    "text",
    [
        "*Vertices 3\n*Arcslist\n1 2 3\n2\n",
        "*Vertices 3\n*Arcs\n*Edges\n1 2 c Red\n2: 1 3 [1-4]\n",
        "*Vertices 3\n*Matrix\n0 1 1\n0 0 0\n0 0 0\n",
        "*Vertices 3 1\n*Matrix\n1 1\n",
    ],
)
def test_pajek_sections(read, links, text):
    assert links(read(pajek, text)) == [("1", "2"), ("1", "3")]


def test_labels_become_titles(read):
    titles = read(pajek, PAJEK).articles["title"].to_pylist()
    assert titles == ["Same label", "Same label", "bare", None]
    first = read(vosviewer, NETWORK, MAP).articles.to_pylist()[0]
    assert first == {"id": "1", "title": 'One, "a"', "year": 2020}


def test_vosviewer_files_from_a_spreadsheet(read):
    texts = [text.replace("\t", ";").replace("0.5", "0,5") for text in (MAP, NETWORK)]
    assert read(vosviewer, "My map;;\n;;\n" + texts[0], "Links\n" + texts[1]) == read(
        vosviewer, MAP, NETWORK
    )


def test_dimacs_may_list_each_edge_both_ways(read, links):
    assert links(read(dimacs, "p edge 2 1\ne 1 2\ne 2 1")) == [("1", "2"), ("2", "1")]


@pytest.mark.parametrize(
    ("reader", "texts", "message"),
    [
        (matrix_market, [MTX.replace("4 4 3", "4 4 5")], "declares 5 entries.*holds 3.*cut off"),
        (matrix_market, [MTX.replace("4 4 3", "4 4 2")], "declares 2 entries.*holds 3"),
        (matrix_market, [MTX.replace("4 4 3", "4 5 3")], "line 3: .*not square"),
        (matrix_market, [MTX.replace("0.5", "nan")], "line 4: .*NaN"),
        (matrix_market, [MTX.replace("0.5", "-1")], "line 4: .*negative"),
        (matrix_market, [MTX.replace("0.5", "1,500")], "line 4: .*thousands"),
        (matrix_market, [MTX.replace("real", "complex")], "line 1: .*complex"),
        (matrix_market, [BANNER + "2000000000 2000000000 1\n1 2 1"], "line 2: .*too large"),
        (matrix_market, [MTX, MTX], "several cannot be merged"),
        (dimacs, ["p edge 3 2\ne 1 2"], "declares 2 edges.*cut off"),
        (dimacs, ["p edge 3 1\ne 1 2\ne 2 3"], "declares 1 edges"),
        (dimacs, ["p edge 3 1\ne 0 2"], "line 2: vertex 0 is outside"),
        (dimacs, ["p edge 99999999999 1\ne 1 2"], "line 1: .*too large"),
        (pajek, ["*Vertices 2000000000\n*Arcs\n1 2"], "too large"),
        (pajek, ["*Vertices 2\n*Arcs\n1 3"], "line 3: vertex 3 is outside"),
        (pajek, ["*Vertices 2\n*Arcs\n1"], "line 3: .*cut off"),
        (pajek, ['*Vertices 2\n1 "One"'], "cut off"),
        (pajek, ["*Vertices 2\n*Matrix\n0 1\n1"], "declares 4 cells"),
        (pajek, [PAJEK + PAJEK], "second network"),
        (vosviewer, [JSON[:-9]], r"line \d+: .*cut off"),
        (vosviewer, ['{"network":' * 100_000], "nested too deeply"),
        (vosviewer, [MAP, "1\t9"], "file1, line 1: .*'9'.*not among the items"),
        (vosviewer, [MAP + "4\tAgain\t0\t0\t"], "line 6: two items"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(read, reader, texts, message):
    with pytest.raises(InputError, match=message):
        read(reader, *texts)


@pytest.mark.parametrize(
    "text", ["a;b;1,234\nb;c;0,5\n", "*Vertices 3\n*Arcs\n1 2 1,234\n2 3 0,5\n"]
)
def test_every_format_has_one_rule_for_decimal_commas(text, write, pairs):
    assert list(pairs(load(write(text))).values()) == pytest.approx([1.234, 0.5])


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "bsr", "dia"])
def test_npz(read, tmp_path, layout):
    matrix = scipy.sparse.coo_array(random_matrix()).asformat(layout)
    scipy.sparse.save_npz(tmp_path / "a.npz", matrix)
    records = read(npz, (tmp_path / "a.npz").read_bytes())
    np.testing.assert_array_equal(dense(records), random_matrix())
    assert records.articles["id"].to_pylist() == [str(row) for row in range(13)]


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        (scipy.sparse.coo_array(np.ones((2, 3))), "not square"),
        (scipy.sparse.coo_array([[0, np.nan], [1, 0]]), "row 0, column 1.*NaN"),
        (scipy.sparse.coo_array([[0, 1j], [1, 0]]), "complex"),
        (scipy.sparse.coo_array((10**9, 10**9)), "too large"),
    ],
)
def test_npz_refusals(read, tmp_path, matrix, message):
    scipy.sparse.save_npz(tmp_path / "a.npz", matrix)
    with pytest.raises(InputError, match=f"file0: .*{message}"):
        read(npz, (tmp_path / "a.npz").read_bytes())


def test_a_cut_npz_is_refused(read, tmp_path):
    path = tmp_path / "a.npz"
    scipy.sparse.save_npz(path, scipy.sparse.csr_array(random_matrix()))
    whole = path.read_bytes()
    for end in range(0, len(whole), 37):
        with pytest.raises(InputError, match="cut off"):
            read(npz, whole[:end])


def test_networkx_and_igraph(links):
    graph = nx.DiGraph([("007", 7, {"weight": 2}), (7, "NA")])
    graph.add_node("alone", label="A label", year=2001)
    records = objects.read(graph)
    assert links(records) == [("007", "7", 2), ("7", "NA", 1)]
    assert records.articles.to_pylist()[3] == {"id": "alone", "title": "A label", "year": 2001}
    assert objects.read(igraph.Graph.from_networkx(graph, vertex_attr_hashable="name")) == records
    ring = objects.read(igraph.Graph.Ring(3))
    assert links(ring) == [("0", "1"), ("0", "2"), ("1", "2")]
    assert records.is_directed and not ring.is_directed
    assert objects.read(np.eye(3)) is None


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        (nx.Graph([(1, "1")]), "2 vertices have the id '1'"),
        (nx.Graph([(1, 2, {"weight": -1})]), "between '1' and '2'.*negative"),
        (nx.Graph(), "empty"),
    ],
)
def test_object_refusals(graph, message):
    with pytest.raises(InputError, match=message):
        objects.read(graph)
