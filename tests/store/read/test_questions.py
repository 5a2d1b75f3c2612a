import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hyperstore as hs
from tests import oracles
from tests.store.support import assert_identical, chain, cypher, paper, statements
from tests.support import deep, graphs, parse, sets


@pytest.mark.timeout(deep(120, 3_600))
@settings(max_examples=deep(12, 500))
@given(graphs(), st.data())
def test_visits_and_slices_equal_those_in_memory(store, piecemeal, graph, data):
    store.load(graph, replace=True)
    some = data.draw(st.lists(st.sampled_from(list(graph.nodes)), max_size=3))
    without = [id for id in graph.edges if data.draw(st.integers(0, 4)) == 4]
    for options in ({}, {"reverse": True}, {"without": without}):
        assert store.reach(some, **options) == hs.reach(graph, some, **options)
    assert_identical(store.backward_slice(some), hs.backward_slice(graph, some))
    visit = hs.reach(graph, some)
    assert_identical(store.forward_slice(some), graph.subgraph(visit.edges, visit.nodes))
    assert store.minss(some) == oracles.minss(graph, some)


@pytest.mark.parametrize("threshold", [1, 64, None])
def test_the_papers_example_in_a_new_store(store, threshold):
    store.load(paper(), index=bool(threshold), threshold=threshold or 1)
    with hs.open(store.name) as fresh:
        assert fresh.mss("g") == sets("d f bc")
        assert fresh.mss("g", 1) == fresh.minss(["g"]) == sets("d f")
        assert fresh.minss(iter("egh")) == sets("abc")
        assert fresh.minss(["g"], forbid=["d", "f"]) == sets("bc")
        assert fresh.minss(["g"], force=["b"]) == sets("bc bd bf")
        first = fresh.minss(["g"], limit=1)
        assert (list(first), first.complete) == ([{"d"}], False)


def test_a_target_outside_the_indexed_slice_is_answered(store, piecemeal):
    store.load(parse("a>x b>y y>z c>w", startable="ab", targetable="x"), index=True)
    assert cypher(store, "MATCH (v:Vertex {graph: $graph}) RETURN count(v.mss)") == [[2]]
    assert (store.minss(["z"]), store.minss(["w"])) == (sets("b"), set())


def test_a_stored_minimum_needs_no_other_statement(store):
    store.load(parse("a>x y>z >w", startable="a"), index=True)
    with statements() as log:
        assert [store.minss([id]) for id in "xzw"] == [sets("a"), set(), {frozenset()}]
    assert log == []


def test_a_narrow_question_reads_little_and_writes_nothing(store):
    store.load(chain(2_000))
    stored = "MATCH (n {graph: $graph}) RETURN n{.*} ORDER BY n.id"
    before = cypher(store, stored)
    with statements() as log:
        assert len(store.reach(["n1995"]).nodes) == 6
        assert len(store.backward_slice(["n3"]).edges) == 3
        assert store.minss(["n3"]) == {frozenset(["n0"])}
    assert len(repr([records for *_, records in log])) < 20_000
    assert cypher(store, stored) == before


def test_a_long_visit_ends_in_one_download_that_is_kept(store):
    graph = chain(300)
    store.load(graph)
    with statements() as log:
        assert store.reach(["n0"]) == hs.reach(graph, ["n0"])
        assert store.reach(["n5"]) == hs.reach(graph, ["n5"])
        assert_identical(store.backward_slice(["n300"]), graph)
    assert sum("'r299'" in repr(records) for _, records in log) == 1
    assert len(log) < 40
    with store.sibling(store.name) as other, other.edit() as edit:
        edit.remove_edge("r1")
    assert store.reach(["n0"]).nodes == {"n0", "n1"}


def test_mistakes_are_named(store, piecemeal):
    store.load(chain(3, "node"), index=True)
    for ask in (store.reach, store.minss, store.backward_slice, store.forward_slice):
        with pytest.raises(hs.UnknownId, match="Did you mean 'node1'"):
            ask(["Node1"])
        with pytest.raises(hs.WrongType, match="collection"):
            ask("node1")
    with pytest.raises(hs.UnknownId, match="no edge 'r9'"):
        store.reach([], without=["r9"])
    for options in ({"limit": -1}, {"timeout": "soon"}):
        with pytest.raises(hs.InvalidInput):
            store.minss(["node1"], **options)


def test_an_undirected_graph_is_stored_and_edited_but_not_visited(store, piecemeal):
    graph = paper()
    graph.add_edge([], [], id="u", undirected=["a", "z"])
    with pytest.raises(hs.NotDirected):
        store.load(graph, index=True)
    store.load(graph)
    assert store.snapshot() == graph
    assert not store.info().directed
    for ask in (store.reach, store.minss, store.backward_slice, lambda _: store.build_index()):
        with pytest.raises(hs.NotDirected, match="edge 'u'"):
            ask(["g"])
    with store.edit() as edit:
        edit.remove_node("z")
    assert store.minss(["g"]) == sets("d f")
    assert store.verify().problems == []


def test_look_ups(store):
    graph = paper()
    graph.update_node("a", properties={"name": "Äpfel"})
    graph.update_edge("d>g", properties={"name": "Kinase"})
    graph.set_properties({"organism": "E. coli"})
    store.load(graph, extra={"reader": {"medium": True}})
    assert store.nodes(["b", "nothing", "a"]) == {id: graph.nodes[id] for id in "ba"}
    assert store.edges(["d>g", 3]) == {"d>g": graph.edges["d>g"]}
    assert store.names(like=["äPFEL", "B"]) == {"a": "Äpfel", "b": "b"}
    assert store.names("edge", like=["kinase"]) == {"d>g": "Kinase"}
    assert (store.role("startable"), store.role("given")) == (graph.startable, set())
    assert store.properties() == {"organism": "E. coli"}
    assert (store.extra("reader"), store.extra("other")) == ({"medium": True}, None)
    store.set_extra("reader", None)
    assert store.extra("reader") is None


def test_query_gives_a_table(store):
    store.load(paper(), index=True)
    table = store.query(
        "MATCH (v:Vertex {graph: $graph}) WHERE v.id IN $ids "
        "RETURN v.id AS id, [s IN v.minimum | split(s, '|')] AS minimum, v ORDER BY id",
        {"ids": {"e", "g"}},
    )
    assert table["minimum"].tolist() == [[["a", "b", "c"]], [["d"], ["f"]]]
    assert table["v"][0]["minimum_size"] == 3
    assert store.query("UNWIND [$n, null] AS n RETURN n", {"n": 2**60 + 1})["n"][0] == 2**60 + 1
    assert list(store.query("UNWIND [] AS x RETURN x").columns) == ["x"]
    assert store.info().version == 1


def test_a_query_that_writes_raises_the_version(store):
    store.load(paper())
    assert store.backward_slice(["a"]).nodes["a"].name == "a"
    rename = "MATCH (v:Vertex {graph: $graph, id: 'a'}) SET v.name = 'Acetate'"
    with pytest.raises(hs.QueryError):
        store.query(rename, read_only=True)
    store.query(rename)
    assert store.backward_slice(["a"]).nodes["a"].name == "Acetate"


@pytest.mark.parametrize(
    ("text", "parameters"),
    [("MATCH (", None), ("RETURN $x", None), ("", None), ("RETURN 1 / 0", None),
     ("RETURN $x", {"x": object()}), ("RETURN $x", {"x": 2**70}), ("RETURN '\udc80'", None)],
)  # fmt: skip
def test_a_bad_query_is_explained(store, text, parameters):
    with pytest.raises(hs.QueryError):
        store.query(text, parameters)
    assert store.query_rows("RETURN 1").rows == [[1]]


def test_a_wide_frontier_fits_in_the_servers_memory(store, piecemeal):
    graph = hs.Hypergraph()
    for number in range(12_000):
        graph.add_edge(["hub"], [number], id=number)
    store.load(graph)
    assert store.reach(["hub"]) == hs.reach(graph, ["hub"])
    with store.edit(dry_run=True) as edit:
        assert len(edit.incident_edges("hub")) == 12_000
    store.drop()
