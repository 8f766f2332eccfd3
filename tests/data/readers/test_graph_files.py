import networkx as nx
import pytest

from fuzzyjax.data.load import load
from fuzzyjax.data.readers import graph_files
from fuzzyjax.errors import InputError

NETWORK = nx.DiGraph([("0", "1", {"weight": 0.5}), ("1", "2", {"weight": 1e-5})])
NETWORK.add_node("3")
TEXTS = {
    "GraphML": "\n".join(nx.generate_graphml(NETWORK)),
    "GEXF": "\n".join(nx.generate_gexf(NETWORK)).replace("www.gexf.net/1.2draft", "gexf.net/1.3"),
    "GML": 'Creator "x"\n' + "\n".join(nx.generate_gml(NETWORK)).replace("1.E-05", "1e-05"),
}


@pytest.mark.parametrize("name", TEXTS)
def test_what_networkx_writes(name, write, pairs):
    graph = load(write(TEXTS[name]))
    assert graph.account["format"] == name and graph.ids.tolist() == ["0", "1", "2", "3"]
    assert pairs(graph) == pytest.approx({("0", "1"): 0.5, ("1", "2"): 1e-5})


def test_gephis_gml_has_values_labels_and_repeats(write, pairs):
    nodes = 'node [ id 1 label "Möss" ] node [ id 2 label "Möss" ]'
    edges = "edge [ source 1 target 2 value 2.0 ] edge [ source 1 target 2 value 3.0 ]"
    graph = load(write(f"graph\n[\n{nodes}\n{edges}\n]"), sum_repeats=True)
    assert pairs(graph) == {("1", "2"): 5} and set(graph.articles["title"]) == {"Möss"}


def test_gephis_two_tables(write):
    write("Id,Label,timeset,modularity_class\n0,Moss,,0\n1,Mills,,0\n2,Alone,,1\n", "a/nodes.csv")
    edges = write("Source,Target,Type,Id,Label,Weight\n1,0,Undirected,9,,1\n", "a/edges.csv")
    graph = load(edges.parent)
    assert graph.articles["title"].tolist() == ["Moss", "Mills", "Alone"] and graph.num_edges == 1
    with pytest.raises(InputError, match="without a direction"):
        load(edges.parent, similarity="coupling")


def test_the_declared_encoding_is_used(write):
    text = TEXTS["GraphML"].replace('"3"', '"Жук"')
    declared = f'<?xml version="1.0" encoding="windows-1251"?>\n{text}'
    assert "Жук" in load(write(declared.encode("cp1251"))).ids


def test_what_could_expand_without_limit_is_refused(write, monkeypatch):
    with pytest.raises(InputError, match="entities"):
        load(write('<!DOCTYPE graphml [<!ENTITY a "aa">]>' + TEXTS["GraphML"]))
    with pytest.raises(InputError, match="damaged"):
        load(write("graph [" + " a [" * 5000))
    monkeypatch.setattr(graph_files, "MAX_GML_BYTES", 100)
    with pytest.raises(InputError, match="expands to more than"):
        load(write(TEXTS["GML"]))
    with pytest.raises(InputError, match="nested over 200 deep"):
        load(write("<graphml>" + "<graph><node id='a'>" * 5000))


PATH = '<edge source="a" target="b"/><edge source="b" target="c" {}/>'
NODES = '<node id="a">{}</node><node id="b"/><node id="c"/>'
GRAPHML = '<graphml>{}<graph edgedefault="directed">{}</graph></graphml>'
GEXF = '<gexf><graph defaultedgetype="directed">{}<nodes>{}</nodes><edges>{}</edges></graph></gexf>'


@pytest.mark.parametrize(
    "text",
    [
        GRAPHML.format("", PATH.format('directed="false"') + NODES.format("")),
        GRAPHML.format(
            '<key id="d"/>', NODES.format('<data key="d"><node/></data>') + PATH.format("")
        ),
        GRAPHML.format("", f'<node id="a"><graph><node id="b"/>{PATH.format("")}</graph></node>'),
        GEXF.format("", NODES.format(""), PATH.format('type="mutual"')),
        GEXF.format(
            '<attributes class="node"><attribute id="0" type="listinteger"/></attributes>',
            NODES.format('<attvalues><attvalue for="0" value="[1, 2]"/></attvalues>'),
            PATH.format(""),
        ),
    ],
)
def test_what_the_specifications_allow(text, write, pairs):
    assert pairs(load(write(text))) == {("a", "b"): 1, ("b", "c"): 1}


def test_a_default_weight_applies_where_none_is_given(write, pairs):
    key = '<key id="d" for="edge" attr.name="Weight"><default>2.5</default></key>'
    edges = '<edge source="a" target="b"/><edge source="b" target="c"><data key="d">4</data></edge>'
    assert pairs(load(write(GRAPHML.format(key, edges)))) == {("a", "b"): 2.5, ("b", "c"): 4}


@pytest.mark.parametrize("name", TEXTS)
def test_damage(name, survives_damage):
    survives_damage(TEXTS[name].encode(), "network", 18)
