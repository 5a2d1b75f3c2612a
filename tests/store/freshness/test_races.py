"""Readers beside another client that keeps committing."""

import random
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import psutil
import pytest

import hyperstore as hs
from hyperstore.store.freshness import capture
from tests.server import unique_name
from tests.store.support import chain, cypher, paper
from tests.support import deep, sets

pytestmark = [
    pytest.mark.slow,
    pytest.mark.filterwarnings("ignore::hyperstore.store.ChangedWarning"),
]

# One transaction swaps two probabilities and moves a member, and writes its number far and wide.
TURN = """
MATCH (m:Hypergraph {graph: $graph}), (a:Vertex {graph: $graph, id: 'a'}),
  (b:Vertex {graph: $graph, id: 'b'}), (old)-[feed:TAIL]->(e:Hyperedge {graph: $graph, id: 'feed'}),
  (:Hyperedge {graph: $graph, id: 'r30'})-[amount:HEAD]->(far)
WITH *, a.probability AS first, b.probability AS second, [a, b][$turn % 2] AS new
SET a.probability = second, b.probability = first, a.turn = $turn, far.turn = $turn,
  amount.weight = $turn
DELETE feed
CREATE (new)-[:TAIL]->(e)
"""


def state(turn):
    graph = chain(40)
    graph.add_edge(["a", "b"], ["both"], "and")
    graph.add_edge(["ab"[turn % 2]], ["x"], "feed")
    graph.set_roles(startable=["a", "b"])
    graph.update_node("a", properties={"probability": (0.9, 0.1)[turn % 2], "turn": turn})
    graph.update_node("b", properties={"probability": (0.1, 0.9)[turn % 2]})
    graph.update_node("n31", properties={"turn": turn})
    graph.set_incidence("r30", "n31", "head", weight=turn)
    return graph


def turn_of(graph):
    """The number of the state that a graph is. It must be one."""
    turn = graph.nodes["a"].properties["turn"]
    assert graph == state(turn)
    return turn


@contextmanager
def writing(store, driver):
    """Yield a list whose one item is the last turn that has been committed."""
    done, last, rng = threading.Event(), [2], random.Random(1)

    def write():
        while not done.wait(rng.uniform(0, 0.1)):
            driver.execute_query(TURN, graph=store.name, turn=last[0] + 1)
            last[0] += 1

    with ThreadPoolExecutor(1) as pool:
        writer = pool.submit(write)
        try:
            yield last
        finally:
            done.set()
        writer.result()


@pytest.mark.timeout(deep(300, 3_600))
@pytest.mark.parametrize("way", ["between commits", "under locks"])
def test_every_answer_is_of_a_state_that_existed(
    store, driver, tmp_path, monkeypatch, piecemeal, way
):
    if way == "under locks":  # as for a graph that is too large to read between two commits
        monkeypatch.setattr(capture, "AT_ONCE", 0)
        monkeypatch.setattr(capture, "PATIENCE", 0)
    store.load(state(2), index=True)

    def backed_up(reader):
        reader.backup(tmp_path / "backup")
        return hs.read(tmp_path / "backup")

    def ask(number):
        with hs.open(store.name, driver=driver) as fresh:
            reader = (store, fresh)[number]
            for _ in range(deep(3, 60)):
                assert hs.probability(reader, ["both"]) == pytest.approx(0.09)
                for fetch in (hs.Store.snapshot, backed_up)[: number + 1]:
                    committed = last[0]
                    assert turn_of(fetch(reader)) >= committed
                graph, minimum = reader.read(lambda view: (view.snapshot(), view.minss(["x"])))
                assert minimum == sets("ab"[turn_of(graph) % 2])

    with writing(store, driver) as last, ThreadPoolExecutor(2) as pool:
        list(pool.map(ask, range(2)))
    turns = [turn_of(store.at(entry).snapshot()) for entry in store.log()]
    assert turns == sorted(set(turns), reverse=True) and turns[0] == last[0] > 2
    assert store.verify().problems == []


def test_edits_beside_a_busy_client_lose_nothing(store, driver, piecemeal):
    store.load(state(2), index=True)
    with writing(store, driver) as last:
        for number in range(5):
            with store.edit() as edit:
                edit.add_edge(["x"], [f"new{number}"], f"new{number}")
    for entry in store.log():
        graph = store.at(entry).snapshot()
        for id in [id for id in graph.nodes if id.startswith("new")]:
            graph.remove_node(id)
        turn_of(graph)
    assert all(store.minss([f"new{n}"]) == sets("ab"[last[0] % 2]) for n in range(5))
    assert store.verify().problems == []


@pytest.mark.parametrize("checked", [False, True])
def test_a_pinned_store_keeps_its_version(store, piecemeal, checked):
    store.load(state(2), index=True)
    if checked:
        cypher(store, "CREATE (:Elsewhere)")
    then = store.pinned()
    assert then.edges(["feed"])["feed"].tail == {"a"}
    cypher(store, TURN, turn=3)
    for _ in range(2):
        assert (then.minss(["x"]), store.minss(["x"])) == (sets("a"), sets("b"))
        assert (turn_of(then.snapshot()), then.meta().revision) == (2, 1)


def test_a_question_that_reads_twice_reads_one_version(store, monkeypatch):
    store.load(state(2))
    read = hs.Store.read

    def then_move_on(self, work):
        found = read(self, work)
        monkeypatch.undo()
        cypher(store, "MATCH (v:Vertex {graph: $graph, id: 'a'}) DETACH DELETE v")
        return found

    monkeypatch.setattr(hs.Store, "read", then_move_on)
    assert hs.metapath(store, None, ["both"]).edges == ("and",)


@pytest.mark.timeout(900)  # two starts of a server
def test_files_restored_from_a_copy_do_not_revive_an_old_receipt(private_server, tmp_path):
    def commit_after(text):
        # Not by execute_query, which would wait for the commit that the restore takes back.
        with store.connection.session() as session:
            session.run(text, graph=store.name).consume()
            return session.last_bookmarks().raw_values

    data, touch = private_server.home / "neo4j" / "data", "CREATE (:Vertex {graph: 'other'})"
    with hs.open(unique_name()) as store:
        store.load(paper(), index=True)
        (server := psutil.Process(private_server.status().pid)).suspend()
        try:  # as a snapshot of the disk would have them
            shutil.copytree(data, tmp_path / "data")
        finally:
            server.resume()
        commit_after(touch)
        assert store.minss(["g"]) == sets("d f")
        checked = commit_after("RETURN 1")
        private_server.stop()
        shutil.rmtree(data)
        shutil.copytree(tmp_path / "data", data)
        store.exists()
        delete = "MATCH (e:Hyperedge {graph: $graph, id: 'd>g'}) DETACH DELETE e"
        assert commit_after(delete) == checked
        with hs.open(store.name) as fresh:
            assert fresh.stored_minimum("g") is None
        assert store.minss(["g"]) == sets("f")
