"""Wrong arguments and files, and the results' tables and texts."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import hyperstore as hs
from hyperstore import MultiAspectGraph
from tests.formats.samples import noted, save

STOPS = {"stop": ["a", "b", "c"]}
A, B, C = ("a",), ("b",), ("c",)
TRIPS = pd.DataFrame({"from": ["a"], "to": ["b"]})
MET = MultiAspectGraph.from_contacts([(1, "a", "b"), (2, "b", "c")], directed=True)


def stops(*edges):
    return MultiAspectGraph(STOPS, edges)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: MultiAspectGraph({"": [1]}), "name must be non-empty text"),
        (lambda: MultiAspectGraph(STOPS, TRIPS), "For a table, use"),
        (lambda: MET.number({"nod": "a"}), "names 'nod', which is not among"),
        (lambda: MET.vertex("1"), "must be an integer"),
        (lambda: MET.select(["a"]), "Expected a dict from aspects"),
        (lambda: MET.isomorphism(TRIPS), "Expected a MultiAspectGraph"),
        (lambda: MET.earliest_arrival(A, after="noon"), "cannot be compared"),
        (lambda: MultiAspectGraph.from_contacts("a b"), "triples"),
        (lambda: MultiAspectGraph.from_contacts([(1, "a")]), "Contact 1 must be"),
        (lambda: MultiAspectGraph.from_contacts([(1, *"ab"), ("t", *"ab")]), "text among numbers"),
        (lambda: stops((A, B, 1e308), (B, C, 1e308)).shortest_paths(A), "more than a float"),
        (lambda: stops((A, B, 1e308), (A, B, 1e308)).sub_determine(None), "more than a float"),
        (lambda: stops((A, B, -1)).laplacian_matrix(weighted=True, normalised=True), "0 or more"),
        (lambda: MultiAspectGraph.from_adjacency([["x"]], STOPS), "array of numbers"),
        (lambda: MultiAspectGraph.from_adjacency(np.full((3, 3), np.inf), STOPS), "finite real"),
        (
            lambda: MultiAspectGraph(dict.fromkeys("xyz", range(200))).to_networkx(trivial=True),
            "many",
        ),
        (lambda: stops((A, B, 1, {"weight": 2})).to_networkx(), "would hide its weight"),
        (lambda: stops((A, B, 1, {"weight": 2})).to_pandas(), "has the name of a column"),
        (lambda: MultiAspectGraph.from_networkx(TRIPS), "Expected a networkx graph"),
        (lambda: MultiAspectGraph.from_networkx(nx.DiGraph()), "Name the aspects"),
        (lambda: MultiAspectGraph.from_pandas("trips.csv"), "For a file, use"),
        (lambda: MultiAspectGraph.from_pandas(TRIPS, "node"), "aspects must be a list"),
        (lambda: MultiAspectGraph.from_pandas(TRIPS, columns=["to"]), "columns must be a dict"),
        (lambda: MultiAspectGraph.from_pandas(TRIPS, columns={"n": []}), "one column or two"),
        (lambda: MultiAspectGraph.from_pandas(TRIPS[["to"]]), "No two of the columns"),
        (lambda: hs.read_multiaspect("m.hif.json", ["stop"]), "names its own aspects"),
        (lambda: hs.write_multiaspect("m.csv", MET), "and then a path"),
        (lambda: hs.write_multiaspect(MET, "m.doc"), "does not say which format"),
    ],
)
def test_a_wrong_call_names_its_cause(call, cause):
    with pytest.raises(hs.HyperstoreError, match=cause):
        call()


@pytest.mark.parametrize("times", [("9:05", "9:75"), ("1.5.2024", "1.2.3"), ("1/5/2024", "11/5/3")])
def test_what_only_looks_like_a_time(times):
    with pytest.raises(hs.InvalidInput, match=f"Contact 2: the time '{times[1]}' cannot be put"):
        MultiAspectGraph.from_contacts([(time, "a", "b") for time in times])


@pytest.mark.parametrize(
    ("reader", "text", "options", "cause"),
    [
        (hs.read_contacts, "1 a b\n", {"columns": {"when": 1}}, "names those for time"),
        (hs.read_contacts, "1 a b\n", {"columns": {"time": "when"}}, "no row has the columns when"),
        (hs.read_contacts, "time,i,j\n1,a,b\n", {"columns": {"weight": "w"}}, "no column 'w'"),
        (hs.read_contacts, "1 a b\n", {"columns": {"time": 4}}, "3 columns, which count from 1"),
        (hs.read_contacts, "1 a 2\n", {"columns": {"weight": 3}}, "two columns must be left"),
        (hs.read_contacts, "time,i,j\n## 1,a,b\n", {}, "none of them gives an edge"),
        (hs.read_multiaspect, "from,to\na,b\n#tag,c\n", {}, r"or begin a comment.*\]\.$"),
        (hs.read_multiplex, "layer,from,to\n", {}, "there is no edge"),
        (hs.read_multiplex, "layer,x,y,z\nbus,a,b,c\n", {}, "are not a layer or two"),
        (
            hs.read_multiplex,
            "".join(f"l{layer} a b\n" for layer in range(3200)),
            {"coupling": 1},
            "the limit is 20,000,000",
        ),
    ],
)
def test_a_wrong_file_names_its_cause(tmp_path, reader, text, options, cause):
    with pytest.raises(hs.HyperstoreError, match=cause):
        noted(reader, save(tmp_path, "m.txt", text), **options)


@pytest.mark.parametrize(
    ("text", "times", "said"),
    [
        ("day,time,i,j\nMon,20,a,b\n", (20,), "'day' is not used"),
        ("5 1 2 7\n6 2 3 7\n", (5, 6), "left out column 4"),
        ("2024-Q10 a b\n2024-Q2 a b\n2023-Q4 a b\n", ("2023-Q4", "2024-Q2", "2024-Q10"), ""),
    ],
)
def test_which_times_a_list_has(tmp_path, text, times, said):
    graph, notes = noted(hs.read_contacts, save(tmp_path, "c.txt", text))
    assert graph.aspects["time"] == times and said in notes


def test_a_header_with_numbered_layers(tmp_path):
    path = save(tmp_path, "m.csv", "node1,layer1,node2,layer2\na,bus,b,tram\n")
    assert [edge[:2] for edge in hs.read_multiplex(path, directed=True).edges()] == [
        (("a", "bus"), ("b", "tram"))
    ]


def test_results_as_text_and_as_tables():
    results = MET.bfs(A, ["node"]), MET.earliest_arrival(B), MET.degree(), MET.dfs(["node"])
    assert list(map(repr, (*results, results[0].route(C)))) == [
        "<Search: 3 vertices reached>",
        "<Arrivals: 2 vertices reached>",
        "<Degrees: 4 vertices>",
        "<Forest: 3 vertices, 1 trees>",
        "<Route: ('a', 1) to ('c', 2), 3 edges, weight 2>",
    ]
    assert results[1].route(A) is None
    assert results[3].to_pandas().finish.tolist() == [5, 4, 3]
    assert "a" not in results[2].indegree
    with pytest.raises(KeyError):
        results[2].indegree["a"]


def test_an_aspect_keeps_a_name_that_is_taken():
    graph = MultiAspectGraph({"loops": [np.str_("x")]}, [(("x",), ("x",))])
    table = graph.degree().to_pandas()
    assert (table["loops"].tolist(), table["loops_"].tolist()) == (["x"], [1])
    graph = MultiAspectGraph({"id": [1], "aspect_id": [2]}, [((1, 2), (1, 2))])
    assert MultiAspectGraph.from_hypergraph(graph.to_hypergraph()) == graph


def test_unequal_graphs():
    assert stops((A, B, 1, {"fare": 2})) != stops((A, B, 1, {"fare": 3})) != STOPS
