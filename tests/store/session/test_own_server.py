"""What needs a server of its own: an empty schema, a small heap, a read-only database."""

import os
import tempfile
import warnings

import pytest

import hyperstore as hs
from hyperstore.store import ChangedWarning
from hyperstore.store.local import LocalServer, settings
from tests.cli.support import cli
from tests.store.support import (
    add_edge,
    cypher,
    delete_edge,
    paper,
    plant_format,
    rows_under,
    vertex,
)
from tests.support import sets

pytestmark = [
    pytest.mark.slow,
    pytest.mark.filterwarnings("ignore::hyperstore.store.ChangedWarning"),
]


@pytest.mark.timeout(600)
def test_users_schema_then_a_small_heap_then_no_writing(monkeypatch):
    """One test, since each start of a server costs as much as fifty others."""
    for name in ("NEO4J_URI", "NEO4J_USERNAME", "NEO4J_PASSWORD"):
        monkeypatch.delenv(name, raising=False)
    # In the run's folder, whose servers are stopped even if the run is killed.
    monkeypatch.setenv("HYPERSTORE_HOME", tempfile.mkdtemp(dir=os.environ["HYPERSTORE_TEST_RUN"]))
    monkeypatch.setenv("HYPERSTORE_HEAP", "512m")
    # A batch fits in this and all the wide edges do not, which is quicker than filling the heap.
    monkeypatch.setitem(settings._FIXED, "db.memory.transaction.max", "128m")
    server = LocalServer()
    try:
        pid = server.start().pid
        with hs.open("paper") as store, store.sibling("old") as old, store.sibling("bad") as bad:
            beside_users_own_schema(store)
            with store.sibling("wide") as wide:
                wide_edges(wide)
            assert server.status().pid == pid
            plant_format(old, 1)
            bad.load(paper())
            cypher(bad, f"MATCH {vertex('a')} SET v.given = 'perhaps'")
            delete_edge(store, "d>g")
            add_edge(store, "a", "g", "a>g")
            server.stop()
            monkeypatch.setitem(settings._FIXED, "server.databases.default_to_read_only", "true")
            server.start()
            without_writing(store, old, bad)
    finally:
        server.stop()


def beside_users_own_schema(store):
    names = "SHOW INDEXES YIELD name WHERE name STARTS WITH 'hyperstore' RETURN name"
    cypher(store, "CREATE (:Hypergraph {graph: 'twice'}), (:Hypergraph {graph: 'twice'})")
    with pytest.raises(hs.StoreError, match="Two of your own :Hypergraph"):
        store.load(paper())
    cypher(store, "MATCH (m:Hypergraph) DELETE m")
    cypher(store, "CREATE INDEX by_graph FOR (m:Hypergraph) ON (m.graph)")
    with pytest.raises(hs.StoreError, match="DROP INDEX `by_graph`"):
        store.load(paper())
    assert cypher(store, names) == []
    cypher(store, "DROP INDEX by_graph")
    cypher(store, "CREATE INDEX mine FOR (e:Hyperedge) ON (e.graph, e.id)")
    cypher(store, "UNWIND [1, 1] AS id CREATE (:Vertex {graph: 'roads', id: id})")
    store.load(paper(), index=True)
    assert store.stored_minimum("g") == sets("d f")  # the new database's first names are foreseen
    with store.edit() as edit:
        edit.update_node("a", weight=2)
    store.tag("first")
    assert store.stored_minimum("g") == sets("d f")
    assert store.minss(["g"]) == sets("d f")
    assert cypher(store, "MATCH (v:Vertex {graph: 'roads'}) RETURN count(v)") == [[2]]
    # With no constraint to refuse it, a second vertex with one id must still be noticed.
    cypher(store, "CREATE (:Vertex {graph: $graph, id: 'd', startable: true, second: true})")
    with pytest.raises(hs.StoreError, match="verify paper --repair"):
        store.minss(["g"])
    cypher(store, "MATCH (v:Vertex {second: true}) DELETE v")


def wide_edges(store):
    graph = hs.Hypergraph()
    for number in range(2_000):
        graph.add_edge([(number + 7 * step) % 1_000 for step in range(80)], [number % 999], number)
    store.load(graph)
    assert cypher(store, "MATCH (:Hyperedge {graph: $graph})-[r]-() RETURN count(r)") == [[162_000]]
    store.drop()
    assert rows_under(store) == 0


def without_writing(store, old, bad):
    with pytest.warns(ChangedWarning, match="waits for a question from a client that may write"):
        assert store.minss(["g"]) == sets("a f")
    assert "g" in store.reach(["a"]).nodes
    assert (store.info().edges, list(store.edges(["a>g", "d>g"]))) == (5, ["a>g"])
    assert (store.names("edge", like=["A>G"]), store.role("given")) == ({"a>g": "a>g"}, set())
    assert cli("remove", "paper", "--edge", "a>g", "--dry-run", "--json").json["changed"] == ["g"]
    assert "changed outside hyperstore" in cli("verify", "paper", status=1).out
    with warnings.catch_warnings(action="error"):
        assert old.minss(["d"]) == sets("e")
    cli("verify", "old")
    with old.edit(dry_run=True) as edit:
        edit.remove_edge("r5")
    assert edit.report.unreachable == ["a|b", "f"]
    with pytest.raises(hs.StoreError, match="verify bad --repair"):
        bad.minss(["g"])
    assert store.list().names == ["bad", "old", "old-view", "paper"]
    assert "no writing" in cli("remove", "paper", "--edge", "a>g", status=1).err
