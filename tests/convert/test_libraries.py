import datetime
import sys
from http import HTTPStatus

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hyperstore as hs
from tests.convert.strategies import property_hypergraphs
from tests.support import deep, parse

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.mark.slow
@settings(max_examples=deep(50, 1000))
@given(property_hypergraphs(), st.booleans())
def test_networkx_round_trip(graph, oriented):
    assert hs.from_networkx(hs.to_networkx(graph, oriented=oriented), oriented=oriented) == graph


def test_networkx_can_use_and_change_its_copy():
    graph = parse("ab>c c>d")
    graph.update_node("a", properties={"tags": ["x"]})
    other = hs.to_networkx(graph)
    assert nx.shortest_path(other, "a", "d") == ["a", "ab>c", "c", "c>d", "d"]
    assert nx.is_bipartite(other)
    other.nodes["a"]["tags"].append("y")
    assert graph.nodes["a"].properties == {"tags": ["x"]}


def test_an_ordinary_digraph_keeps_its_reachability():
    other = nx.MultiDiGraph(nx.gnp_random_graph(30, 0.05, seed=1, directed=True))
    other.add_edges_from([(0, 1, {"weight": 2.5}), (0, 1, {"kind": "twin"})])
    graph = hs.from_networkx(other)
    assert len(graph.edges) == other.number_of_edges()
    assert 2.5 in {edge.weight for edge in graph.edges.values()}
    for start in other:
        assert hs.reach(graph, [start]).nodes == nx.descendants(other, start) | {start}


def test_other_readings_of_networkx_graphs():
    assert hs.from_networkx(nx.Graph([(1, 2)])).edges["e0"].undirected == (1, 2)
    assert hs.from_networkx(nx.DiGraph([(1, 2, {"id": "r"})])).edges["r"].outputs == (2,)
    assert hs.from_networkx(nx.path_graph(3), kind="adjacency").edges[1].nodes == (0, 2)
    women = hs.from_networkx(nx.davis_southern_women_graph())
    assert (len(women.nodes), len(women.edges), women.directed) == (18, 14, False)


def test_values_that_change_their_type_are_named():
    other = nx.DiGraph()
    other.add_node("a", born=datetime.date(2020, 1, 2), tags={"y", "x"}, pos=(1, 2))
    with pytest.warns(UserWarning, match=r"'born' \(date to text\), 'tags' \(set to list\)"):
        found = hs.from_networkx(other).nodes["a"].properties
    assert found == {"born": "2020-01-02", "tags": ["x", "y"], "pos": [1, 2]}


@pytest.mark.slow
@settings(max_examples=deep(50, 1000))
@given(property_hypergraphs(sides=("tail", "head")) | property_hypergraphs(sides=(None,)))
def test_xgi_round_trip(graph):
    assert hs.from_xgi(hs.to_xgi(graph)) == graph


@pytest.mark.slow
def test_xgi_sees_the_same_sides_and_can_add_an_edge():
    import xgi

    graph = hs.Hypergraph()
    graph.add_edge(["a", "b"], ["c"], id=0)
    other = hs.to_xgi(graph)
    other.add_edge((["c"], ["d"]))
    assert (other.edges.tail(0), other.edges.head(0)) == ({"a", "b"}, {"c"})
    assert hs.reach(hs.from_xgi(other), ["a", "b"]).nodes == set("abcd")
    assert hs.from_xgi(xgi.Hypergraph([[2, 1], [3]])).edges[0].undirected == (1, 2)


@pytest.mark.slow
def test_xgi_says_what_it_drops():
    graph = parse("a>b")
    graph.set_incidence("a>b", "a", None, weight=2)
    with pytest.warns(UserWarning, match="1 are dropped"):
        assert hs.from_xgi(hs.to_xgi(graph)) == parse("a>b")


@pytest.mark.slow
@settings(max_examples=deep(50, 1000))
@given(property_hypergraphs(own_properties=False))
def test_py2neo_round_trip(graph):
    assert hs.from_py2neo(hs.to_py2neo(graph)) == graph


@pytest.mark.slow
def test_py2neo_says_what_it_drops():
    with pytest.warns(UserWarning, match="dropped.*organism"):
        hs.to_py2neo(hs.Hypergraph({"organism": "E. coli"}))


@pytest.mark.slow
def test_py2neo_objects_of_another_schema():
    import py2neo

    flour, bread = py2neo.Node("Food", name="flour"), py2neo.Node("Food", name="bread")
    bake = py2neo.Node("Step", name="bake", minutes=40)
    both = py2neo.Relationship(flour, "INTO", bake) | py2neo.Relationship(bake, "MAKES", bread)
    edge = hs.from_py2neo(both, edge_label="Step", id="name").edges["bake"]
    assert (edge.inputs, edge.outputs, edge.properties) == (("flour",), ("bread",), {"minutes": 40})
    plain = hs.from_py2neo(both, id="name")
    assert plain.nodes["bake"].properties == {"labels": ["Step"], "minutes": 40}
    assert [edge.properties["type"] for edge in plain.edges.values()] == ["MAKES", "INTO"]
    with pytest.raises(hs.InvalidInput, match="id="):
        hs.from_py2neo(both)


@pytest.mark.parametrize("name", ["networkx", "xgi", "py2neo", "pandas"])
@pytest.mark.slow
def test_the_wrong_object_is_refused_both_ways(name):
    for function in (f"from_{name}", f"to_{name}"):
        with pytest.raises(hs.WrongType):
            getattr(hs, function)("model.xml")


def test_tuple_ids_get_advice():
    with pytest.raises(hs.WrongType, match="relabel_nodes"):
        hs.from_networkx(nx.grid_2d_graph(2, 2))


def test_a_missing_library_names_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "xgi", None)
    with pytest.raises(hs.MissingDependency, match=r"\[xgi\]"):
        hs.to_xgi(parse("a>b"))


def with_attributes(**attributes):
    graph = nx.DiGraph()
    graph.add_node("a", **attributes)
    return graph


@pytest.mark.parametrize(
    ("graph", "options", "cause"),
    [
        (with_attributes(**{"x": 1, "property:x": 2}), {}, "would be the property 'x'"),
        (with_attributes(x={1: "a", "1": "b"}), {}, "Two keys in 'x' are the same as text"),
        (with_attributes(startable="yes"), {}, "startable"),
        (with_attributes(), {"kind": "tree"}, "kind must be"),
    ],
)
def test_attributes_that_cannot_be_kept(graph, options, cause):
    with pytest.raises(hs.InvalidInput, match=cause):
        hs.from_networkx(graph, **options)


def test_values_become_like_json():
    graph = with_attributes(row=np.arange(2), raw=b"\x01", keyed={1: HTTPStatus.OK})
    with pytest.warns(hs.FormatWarning, match="bytes to text.*its name became text"):
        properties = hs.from_networkx(graph, kind="adjacency").nodes["a"].properties
    assert properties == {"row": [0, 1], "raw": "01", "keyed": {"1": 200}}


@pytest.mark.slow
def test_py2neo_objects_that_cannot_be_read():
    import py2neo

    twins = [py2neo.Node("Vertex", id="a") for _ in range(2)]
    for nodes, cause in ((twins, "Two nodes"), ([py2neo.Node(id="a", hs_json="[")], "not a JSON")):
        with pytest.raises(hs.InvalidInput, match=cause):
            hs.from_py2neo(py2neo.Subgraph(nodes))


@pytest.mark.slow
def test_an_xgi_attribute_with_the_name_of_ours():
    (found := hs.to_xgi(parse("a>b"))).set_edge_attributes(3, "incidences")
    with pytest.raises(hs.InvalidInput, match="must list dicts with a node and a side"):
        hs.from_xgi(found)


def test_a_member_twice_and_the_duals_own_property():
    with pytest.raises(hs.InvalidInput, match="names a node twice"):
        hs.from_pandas(pd.DataFrame({"id": [1.0], "tail": [["a", "a"]], "head": ["b"]}))
    (graph := hs.Hypergraph()).add_edge(["a"], ["b"], properties={"dual:node": 1})
    with pytest.raises(hs.InvalidInput, match="the dual's own property"):
        hs.dual(graph)
