"""Edits that another client makes in Cypher, unknown to the store."""

import random
import threading
import warnings

import pytest

import hyperstore as hs
from hyperstore.sourcesets.proofs import bundle
from hyperstore.store import ChangedWarning
from hyperstore.store.codec import index_rows
from hyperstore.store.session.transactions import Writer
from tests import oracles
from tests.cli.support import cli, program
from tests.server import unique_name
from tests.store.support import (
    ADD_EDGE,
    add_edge,
    chain,
    cypher,
    delete_edge,
    paper,
    statements,
    vertex,
)
from tests.support import deep, parse, sets

pytestmark = pytest.mark.filterwarnings("ignore::hyperstore.store.ChangedWarning")


def write_elsewhere(store):
    cypher(store, "CREATE (:Elsewhere)")


def whole_reads(log):
    """How many statements returned the edge ``abc>e``, which no question here is near."""
    return sum("'abc>e'" in repr(records) for *_, records in log)


def raw_edit(rng, run, look, graph, serial):
    """Make one random change in Cypher, as people write it, and the same change in ``graph``."""
    kind = rng.choice(["add", "add", "remove", "join", "leave", "role", "role", "drop", "node"])
    nodes, edges = list(graph.nodes), list(graph.edges)
    edge = graph.edges[rng.choice(edges)] if edges else None
    node = rng.choice(nodes)
    both = "MATCH (e:Hyperedge {graph: $graph, id: $e}), (v:Vertex {graph: $graph, id: $v}) "
    if kind == "node" and len(nodes) < 8:
        role = rng.choice(["", ", startable: true"])
        run(f"CREATE (:Vertex {{graph: $graph, id: $v{role}}})", v=serial)
        graph.add_node(serial, startable=bool(role))
    elif kind == "role":
        role = rng.choice(["startable", "startable", "given", "targetable"])
        value = not getattr(graph.nodes[node], role)
        run(
            f"MATCH (v:Vertex {{graph: $graph, id: $v}}) SET v.{role} = $x", v=node, x=value or None
        )
        graph.update_node(node, **{role: value})
    elif kind == "drop" and len(nodes) > 4:
        look()  # only an edge that hyperstore has seen can go with its member
        run("MATCH (v:Vertex {graph: $graph, id: $v}) DETACH DELETE v", v=node)
        graph.remove_node(node)
        look()
    elif kind == "remove" and edge:
        run("MATCH (e:Hyperedge {graph: $graph, id: $e}) DETACH DELETE e", e=edge.id)
        graph.remove_edge(edge.id)
    elif kind == "join" and edge and node not in edge.inputs:
        run(both + "CREATE (v)-[:TAIL]->(e)", e=edge.id, v=node)
        graph.set_incidence(edge.id, node, "tail")
    elif kind == "leave" and edge and edge.inputs:
        run(both + "MATCH (v)-[r:TAIL]->(e) DELETE r", e=edge.id, v=edge.inputs[0])
        graph.remove_edge(edge.id)
        graph.add_edge(edge.inputs[1:], edge.outputs, id=edge.id)
    else:
        tail, head = rng.sample(nodes, rng.choice([0, 1, 1, 2, 2])), rng.sample(nodes, 1)
        run(ADD_EDGE, id=f"c{serial}", tail=tail, head=head)
        graph.add_edge(tail, head, id=f"c{serial}")


def library_edit(rng, store, graph, serial):
    nodes, kind = list(graph.nodes), rng.choice(["add", "remove", "role"])
    sides, node = (rng.sample(nodes, 2), rng.sample(nodes, 1)), rng.choice(nodes)
    edge = rng.choice(list(graph.edges)) if graph.edges else None
    startable = not graph.nodes[node].startable
    with store.edit() as edit:
        for target in (edit, graph):
            if kind == "role":
                target.update_node(node, startable=startable)
            elif kind == "remove" and edge:
                target.remove_edge(edge)
            else:
                target.add_edge(*sides, id=f"l{serial}")


@pytest.mark.timeout(deep(120, 3_600))
@pytest.mark.parametrize(("seed", "threshold"), [(1, 64), (2, 1), (3, None)])
def test_library_and_cypher_edits_in_turn_always_match_brute_force(
    store, driver, piecemeal, monkeypatch, seed, threshold
):
    if threshold == 1:
        monkeypatch.setattr(bundle, "LEAST_FAMILIES", 1)  # so that even this graph has proofs
    rng = random.Random(seed)
    graph = parse("ab>c c>d d>c de>f f>a", startable="abe")
    store.load(graph, index=bool(threshold), threshold=threshold or 1)

    def run(text, **values):
        driver.execute_query(text, graph=store.name, **values)

    for step in range(deep(15, 400)):
        with hs.open(store.name, driver=driver) as fresh:
            for part in range(rng.choice([1, 1, 2, 3])):
                if rng.random() < 0.65:
                    raw_edit(rng, run, fresh.info, graph, 10 * step + part)
                else:
                    library_edit(rng, rng.choice([store, fresh]), graph, 10 * step + part)
            reader, nodes = rng.choice([store, fresh]), list(graph.nodes)
            for id in rng.sample(nodes, len(nodes)):
                assert reader.minss([id]) == oracles.minss(graph, [id])
            sources = rng.sample(nodes, 2)
            assert store.reach(sources).nodes == oracles.closure(graph, sources)
            assert store.mss(nodes[-1]) == oracles.mss(graph, nodes[-1:])
        if step % 3 == 2:
            assert store.snapshot() == graph
            assert store.verify().problems == []


def test_every_way_of_asking_follows(store, tmp_path):
    def through_backup():
        store.backup(tmp_path / "backup")
        return hs.read(tmp_path / "backup").edges

    def by_dry_run():
        with store.edit(dry_run=True) as edit:
            return edit.has_edge("d>g")

    minimum = f"MATCH {vertex('g')} RETURN v.minimum"
    has_the_edge = [
        lambda: store.minss(["g"]) == sets("d f"),
        lambda: hs.mss(store, "g") == sets("d f bc"),
        lambda: "g" in store.reach(["d"]).nodes,
        lambda: store.metapath(["d"], ["g"]),
        lambda: store.info().edges == 5,
        lambda: next(info for info in store.list() if info.name == store.name).edges == 5,
        lambda: "d>g" in store.at(store.log()[0]).snapshot().edges,
        lambda: store.edges(["d>g"]),
        lambda: "d>g" in store.names("edge"),
        lambda: "d>g" in store.snapshot().edges,
        lambda: "d>g" in through_backup(),
        lambda: store.project(["d", "g"]).edges,
        lambda: store.query_rows(minimum).rows == [[["d", "f"]]],
        lambda: cli("minss", store.name, "-t", "g", "--json").json["sets"] == [["d"], ["f"]],
        by_dry_run,
    ]
    store.load(paper(), index=True)
    for ask in has_the_edge:
        assert ask()
        delete_edge(store, "d>g")
        assert not ask()
        add_edge(store, "d", "g", "d>g")


def test_a_change_is_said_once_and_applied_by_the_difference(store, monkeypatch):
    store.load(chain(200), index=True)
    monkeypatch.setattr(index_rows, "build_rows", None)
    delete_edge(store, "r198")
    add_edge(store, ["n5"], ["n200"], "short")
    said = r"1 edge added \(short\), 1 edge removed \(r198\)\. Its index is up to date"
    with statements() as log, pytest.warns(ChangedWarning, match=said):
        assert not store.minss(["n199"])
    assert len(repr([sent for sent, _ in log])) < 5_000
    with warnings.catch_warnings(action="error"):
        assert store.minss(["n200"]) == {frozenset(["n0"])}
    add_edge(store, [], ["n199"], "free")
    asked = program("minss", store.name, "-t", "n199", "--json")  # in a new process
    assert (asked.json["sets"], "changed outside hyperstore" in asked.err) == ([[]], True)
    assert store.verify().problems == []


def test_the_graph_is_read_once_after_a_write_to_other_data_and_else_never(store, monkeypatch):
    store.load(paper(), index=True)
    for writes in (0, 1):
        if writes:
            write_elsewhere(store)
        with statements() as log:
            assert store.minss(["g"]) == store.minss(["g"]) == sets("d f")
            with hs.open(store.name) as fresh:
                assert fresh.mss("g") == sets("d f bc")
            assert store.stored_minimum("g") == sets("d f")
        assert whole_reads(log) == writes
        with store.edit() as edit:
            edit.add_edge(["h"], [f"x{writes}"])
        assert store.stored_minimum("g") == sets("d f")


def test_a_new_property_name_costs_no_check_and_hides_no_cypher_edit(store, either_way):
    def new():
        return {unique_name(): 1}

    graph = paper()
    graph.set_incidence("d>g", "d", "tail", properties=new())
    graph.update_node("d", properties=new())
    store.load(graph, index=True, extra=new())
    assert store.stored_minimum("g") == sets("d f")  # which is None while a check is owed
    store.set_extra(unique_name(), 1)
    assert store.stored_minimum("g") == sets("d f")
    with store.edit() as edit:
        edit.add_edge(["h"], ["x"], properties=new())
        edit.update_node("d", properties=new() | new())
        edit.set_properties(new())
    assert store.stored_minimum("g") == sets("d f")
    delete_edge(store, "d>g")
    assert store.minss(["g"]) == sets("f")


def test_edits_of_other_graphs_cost_no_check_and_hide_no_cypher_edit(store, either_way):
    store.load(paper(), index=True)
    with store.sibling(f"x{store.name}") as x, store.sibling(f"y{store.name}") as y:
        x.load(chain(1))
        for hidden in (False, True):
            assert store.minss(["g"]) == sets("d f")
            for turn, other in enumerate((x, x, y)):
                if hidden and turn == 1:
                    delete_edge(store, "d>g")
                if not other.exists():
                    other.load(chain(9))
                with other.edit() as edit:
                    edit.add_edge(["n0"], [f"new{hidden}{turn}"])
            with statements() as log:
                assert store.minss(["g"]) == sets("f" if hidden else "d f")
            assert bool(whole_reads(log)) == hidden


def test_an_open_store_sees_weights_and_properties_change(store):
    store.load(parse("a>b b>c a>c"))
    assert store.shortest_hyperpath(["a"], ["c"]).weight == 1
    cypher(store, "MATCH (e:Hyperedge {graph: $graph, id: 'a>c'}) SET e.weight = 5")
    assert store.shortest_hyperpath(["a"], ["c"]).weight == 2


def test_the_check_can_be_turned_off(store, monkeypatch):
    store.load(paper(), index=True)
    monkeypatch.setenv("HYPERSTORE_FOLLOW", "0")
    with hs.open(store.name) as trusting:
        delete_edge(store, "d>g")
        with statements() as log:
            assert trusting.minss(["g"]) == sets("d f")
        assert whole_reads(log) == 0
        with trusting.edit() as edit:
            edit.add_edge(["g"], ["z"], id="g>z")
        assert store.minss(["z"]) == sets("f")  # although that edit spread the old answer
        trusting.query("MATCH (e:Hyperedge {graph: $graph, id: 'f>g'}) DETACH DELETE e")
        assert not trusting.minss(["z"])
    assert store.verify().problems == []


def test_an_entry_that_a_client_pushes_back_from_an_old_copy_is_noticed(store):
    store.load(paper(), index=True)
    [[copy]] = cypher(store, f"MATCH {vertex('g')} RETURN properties(v)")
    with store.edit() as edit:
        edit.remove_edge("d>g")
    cypher(store, f"MATCH {vertex('g')} SET v = $copy", copy=copy | {"name": "renamed"})
    assert store.minss(["g"]) == sets("f")


def test_a_change_that_comes_and_goes_during_an_edit_leaves_no_trace(store, piecemeal):
    store.load(paper(), index=True)
    with store.edit() as edit:
        cypher(store, f"MATCH {vertex('d')} SET v.startable = false")
        edit.add_edge(["d"], ["e"], id="d>e")
        edit.remove_edge("f>g")
        cypher(store, f"MATCH {vertex('d')} SET v.startable = true")
    assert store.minss(["h"]) == sets("d")
    assert store.verify().problems == []


def test_questions_beside_a_busy_cypher_client_see_whole_commits(store, driver, piecemeal):
    store.load(parse("a>x x>y b>z", startable="ab"), index=True)
    flip = """
    MATCH (old)-[r:TAIL]->(e:Hyperedge {graph: $graph, id: 'a>x'})
    MATCH (new:Vertex {graph: $graph, id: CASE old.id WHEN 'a' THEN 'b' ELSE 'a' END})
    DELETE r CREATE (new)-[:TAIL]->(e)
    """
    done = threading.Event()

    def keep_flipping():
        while not done.wait(0.02):
            for _ in range(2):
                driver.execute_query(flip, graph=store.name)

    flipper = threading.Thread(target=keep_flipping)
    flipper.start()
    try:
        for _ in range(8):
            assert store.mss("y") in (sets("a"), sets("b"))
    finally:
        done.set()
        flipper.join()
    assert store.mss("y") == sets("a")
    assert store.verify().problems == []


def test_a_follower_that_is_cut_off_leaves_the_work_to_the_next(store, monkeypatch):
    store.load(paper(), index=True)
    delete_edge(store, "d>g")
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(Writer, "update", lambda *arguments: 1 / 0)
        store.minss(["g"])
    add_edge(store, "d", "g", "d>g")
    assert store.minss(["g"]) == sets("d f")
    assert store.verify().problems == []


def test_a_statement_that_fails_halfway_says_what_stays(store):
    store.load(paper(), index=True)
    halfway = """
    UNWIND [['d>g', 1], ['f>g', 0]] AS pair
    CALL (pair) {
      MATCH (e:Hyperedge {graph: $graph, id: pair[0]}) WHERE 1 / pair[1] = 1 DETACH DELETE e
    } IN TRANSACTIONS OF 1 ROW
    """
    with hs.open(store.name, follow=False) as trusting:
        with pytest.raises(hs.QueryError, match=r"failed halfway.*first 1 "):
            trusting.query(halfway)
        assert trusting.minss(["g"]) == sets("f")


def test_projections_and_multiaspect_graphs_follow(store):
    store.load(paper())
    store.project(["d", "g"], save_as=f"view-{store.name}")
    with store.sibling(f"view-{store.name}") as view:
        write_elsewhere(store)
        assert view.origin().state == "current"
        cypher(store, f"MATCH {vertex('d')} SET v.name = 'Dextrose'")
        assert view.origin().state == "changed"
        view.refresh()
        delete_edge(store, "d>g")
        assert view.origin().state == "changed"
    layers = hs.MultiAspectGraph({"stop": [1, 2]}, [((1,), (2,)), ((2,), (1,))])
    store.multiaspect.load(layers, replace=True)
    assert store.multiaspect.snapshot() == layers
    delete_edge(store, next(iter(store.names("edge"))))
    assert len(store.multiaspect.snapshot().to_hypergraph().edges) == 1


def test_a_bound_set_on_one_edge_closes_the_other_direction_too(store):
    graph = hs.Hypergraph()
    bounds = {"reaction": "R", "lower_bound": -5.0, "upper_bound": 5.0}
    graph.add_edge(["a"], ["b"], "R", properties=bounds)
    graph.add_edge(["b"], ["a"], "R_reverse", properties=bounds)
    graph.set_roles(startable=["b"])
    store.load(graph, index=True)
    for bound, minimum in ((0, set()), (-1, sets("b"))):
        cypher(store, "MATCH (e {graph: $graph, id: 'R'}) SET e.lower_bound = $x", x=bound)
        assert store.minss(["a"]) == minimum
        with hs.open(store.name) as cold:
            assert ("a" in cold.reach(["b"]).nodes) == bool(minimum)
        assert store.edges(["R_reverse"])["R_reverse"].properties["lower_bound"] == bound
    assert store.verify().problems == []


def test_a_member_that_is_there_twice_counts_once(store, piecemeal):
    store.load(parse("ab>c", startable="ab"))
    cypher(store, f"MATCH {vertex('a')}-[:TAIL]->(e) CREATE (v)-[:TAIL {{weight: 1}}]->(e)")
    assert store.snapshot() == parse("ab>c", startable="ab")
    with hs.open(store.name) as cold:
        assert cold.reach(["a"]).nodes == {"a"}
    assert len(store.log()) == 1
