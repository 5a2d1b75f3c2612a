import random
import re

import pytest

import hyperstore as hs
from hyperstore.sourcesets.index import derive
from hyperstore.sourcesets.proofs import bundle
from hyperstore.sourcesets.update import by_proofs
from hyperstore.store.read import fetch
from tests import oracles
from tests.store.support import assert_only, chain, cypher, paper, statements
from tests.support import parse, sets


def test_an_edit_commits_the_graph_and_the_index_together(store):
    graph = paper()
    store.load(graph, index=True)
    with store.edit() as edit:
        for target in (edit, graph):
            target.remove_edge("d>g")
            target.add_edge(["h"], {"z": 2}, id="new")
        assert store.minss(["g"]) == sets("d f")
        assert store.snapshot() == paper()
    assert (edit.report.changed, edit.report.reachable) == (["g", "z"], ["z"])
    assert store.minss(["z"]) == sets("abc")
    assert store.info().version == 2
    assert_only(store, graph)


def test_deletion_is_right_on_a_cycle(store, piecemeal):
    store.load(parse("s>a a>b b>a", startable="s"), index=True)
    with store.edit() as edit:
        edit.remove_edge("s>a")
    assert edit.report.unreachable == ["a", "b"]
    assert not store.minss(["a"])


def test_a_dry_run_reports_and_keeps_nothing(store):
    store.load(paper(), index=True)
    with store.edit(dry_run=True) as edit:
        edit.remove_node("a")
        edit.set_extra("note", 1)
    assert edit.report.unreachable == ["a", "e", "h"]
    assert store.minss(["e", "h"]) == sets("abc")
    assert (store.info().version, store.extra("note")) == (1, None)
    assert_only(store, paper())


@pytest.mark.parametrize(
    ("error", "mistake"),
    [
        (hs.UnknownId, lambda edit: edit.remove_edge("nothing")),
        (hs.UnknownId, lambda edit: edit.set_roles(given=["nothing"])),
        (hs.DuplicateId, lambda edit: edit.add_edge(["a"], ["b"], id="f>g")),
        (hs.DuplicateId, lambda edit: edit.add_node("a")),
        (hs.WrongType, lambda edit: edit.add_edge("ab", ["c"], id="r")),
        (hs.WrongType, lambda edit: edit.add_edge([1.5], ["c"], id="r")),
        (hs.WrongType, lambda edit: edit.update_edge("f>g", weight="1")),
        (hs.NotDirected, lambda edit: edit.add_edge([], [], undirected=["a"])),
        (ZeroDivisionError, lambda edit: 1 / 0),
    ],
)
def test_an_invalid_edit_changes_nothing(store, piecemeal, error, mistake):
    store.load(paper(), index=True)
    with pytest.raises(error), store.edit() as edit:
        edit.remove_edge("d>g")
        mistake(edit)
    assert store.mss("g") == sets("d f bc")
    assert_only(store, paper())
    with pytest.raises(hs.InvalidInput, match="has ended"):
        edit.add_node("late")


def test_an_edit_that_changes_nothing_writes_nothing(store):
    store.load(paper(), index=True)
    with store.edit() as edit:
        edit.remove_edge(edit.add_edge(["a"], ["b"]))
        edit.set_properties({})
    assert store.info().version == 1


def test_a_cold_edit_reads_and_writes_only_around_the_change(store):
    store.load(chain(2_000), index=True)
    with hs.open(store.name) as cold, statements() as log, cold.edit() as edit:
        edit.remove_edge("r1997")
    assert edit.report.unreachable == ["n1998", "n1999", "n2000"]
    assert len(log) < 10
    assert len(repr(log)) < 12_000


def test_a_cold_edit_of_a_short_chain_fetches_once(store):
    store.load(chain(2_000), index=True)
    for present in (False, True):
        with hs.open(store.name) as cold, statements() as log, cold.edit() as edit:
            edit.add_edge(["n1996"], ["n1997"], "r1996") if present else edit.remove_edge("r1996")
        assert edit.report.changed == ["n1997", "n1998", "n1999", "n2000"]
        # The lock, one fetch, the rows, the revision, and what is attached to an edge that goes.
        assert len(log) <= 4 + (not present)
    assert store.verify().problems == []


def test_fetching_ahead_leaves_out_the_edges_of_a_hub(store):
    graph = chain(2_000)
    for number in range(100):
        graph.add_edge(["n1999"], [f"leaf{number}"])
    store.load(graph, index=True)
    store.info()
    with hs.open(store.name) as cold, cold.edit(dry_run=True) as edit, statements() as log:
        edit.remove_edge("r1997")
    assert "r1998" in repr(log) and "leaf" not in repr(log)
    assert len(edit.report.unreachable) == 103


def test_a_cold_edit_uses_the_stored_proofs_and_survives_their_loss(store, piecemeal, monkeypatch):
    monkeypatch.setattr(bundle, "LEAST_FAMILIES", 1)
    graph = parse("a>x b>x c>y d>y xy>p p>q qa>x q>r rc>y pr>t", startable="abcd")
    store.load(graph, index=True, threshold=1)

    def remove(id):
        graph.remove_edge(id)
        store.info()
        with hs.open(store.name) as cold, statements() as log, cold.edit() as edit:
            edit.remove_edge(id)
        assert store.minss(["t"]) == oracles.minss(graph, ["t"])
        assert store.verify().problems == []
        return [repr(records) for _, records in log]

    read = remove("a>x")
    # The proofs, which are bytes, came with the edge, and the whole graph never came.
    assert ["'a>x'" in text for text in read if re.search("[ =]b['\"]", text)] == [True]
    assert not any(all(repr(id) in text for id in graph.edges) for text in read)
    spoil = "MATCH (p:HyperstorePage {of: $graph}) WHERE p.page >= '' SET p.content = $junk"
    cypher(store, spoil, junk=b"junk")
    assert "proofs" in store.verify().problems[0].message
    remove("c>y")


@pytest.mark.parametrize(("allowance", "most_fetches"), [(1000, 1), (-1000, 2)])
def test_the_inputs_of_a_cold_edit_are_derived_or_else_fetched(
    store, piecemeal, monkeypatch, allowance, most_fetches
):
    monkeypatch.setattr(bundle, "LEAST_FAMILIES", 1)
    monkeypatch.setattr(derive, "LARGE_CYCLE", 1)
    monkeypatch.setattr(by_proofs, "_PER_FETCH", allowance)
    monkeypatch.setattr(fetch, "AT_ONCE", 100)
    text = "a>i b>i i>j j>x c>k k>x d>y xy>p p>q qa>x q>r rc>y pr>t e>m m>n n>m nt>u ud>t"
    graph, counts = parse(text, startable="abcde"), []
    store.load(graph, index=True, threshold=1)
    for id in random.Random(0).sample(list(graph.edges), 8):
        edge = graph.edges[id]
        for method, argument in (("remove_edge", id), ("put_edge", edge)):
            getattr(graph, method)(argument)
            with hs.open(store.name) as cold, statements() as log, cold.edit() as edit:
                getattr(edit, method)(argument)
            counts.append(sum("edges=[]>" in repr(records) for _, records in log))  # nodes alone
            assert store.minss(["u"]) == oracles.minss(graph, ["u"])
            assert store.verify().problems == []
    assert max(counts) == most_fetches


def test_a_far_reaching_edit_falls_back_to_one_download(store):
    store.load(chain(300), index=True)
    with statements() as log, store.edit() as edit:
        edit.remove_edge("r0")
    assert len(edit.report.unreachable) == 300
    assert len(log) < 25
    assert store.verify().problems == []


def test_what_users_added_by_cypher_survives_an_edit(store):
    store.load(paper(), index=True)
    assert store.mss("g")
    cypher(
        store,
        "MATCH (e:Hyperedge {graph: $graph, id: 'd>g'}) SET e:Curated, e.on = date('2020-01-02') "
        "CREATE (e)-[:MEMBER]->(:Pathway)",
    )
    with store.edit() as edit:
        edit.update_edge("d>g", weight=2, properties={"ec": "1.1"})
        edit.set_incidence("d>g", "a", "tail")
    kept = "MATCH (e:Curated {graph: $graph})-->(:Pathway) RETURN e.on.year, e.weight, e.arity"
    assert cypher(store, kept) == [[2020, 2, 2]]
    assert store.snapshot().edges["d>g"].properties == {"ec": "1.1", "on": "2020-01-02"}
    assert store.verify().problems == []


def test_an_edit_reads_its_own_changes(store, piecemeal):
    store.load(paper(), extra={"a": 1})
    with store.edit() as edit:
        edit.set_properties({**edit.properties, "release": 2})
        edit.set_extra("a", edit.extra("a") + 1)
        edit.remove_edge("d>g")
        edit.add_edge(["g"], ["z"], id="new")
        assert {edge.id for edge in edit.incident_edges("g")} == {"f>g", "eg>h", "new"}
        assert (edit.properties, edit.extra("a")) == ({"release": 2}, 2)
        assert edit.snapshot() == paper()
    assert (store.properties(), store.extra("a")) == ({"release": 2}, 2)


def test_a_write_inside_an_open_edit_is_refused_and_does_not_hang(store):
    store.load(paper())
    with store.sibling(store.name) as same, store.edit():
        for write in (store.edit().__enter__, same.build_index, same.drop, store.verify):
            with pytest.raises(hs.InvalidInput, match="is open here"):
                write()
        with pytest.raises(hs.QueryError):
            store.query("MATCH (m:Hypergraph {graph: $graph}) SET m.x = 1")
    assert_only(store, paper())


@pytest.mark.filterwarnings("ignore::hyperstore.store.ChangedWarning")
def test_an_edit_on_a_node_that_cypher_deletes_meanwhile_is_refused(store):
    store.load(paper())
    with pytest.raises(hs.StoreError, match="Make it again"), store.edit() as edit:
        edit.add_edge(["d"], ["h"], id="new")
        cypher(store, "MATCH (v:Vertex {graph: $graph, id: 'd'}) DETACH DELETE v")
    assert store.edges(["new"]) == {}
