"""Wrong arguments, and the states that only a rare user or a rare moment brings about."""

import pytest

import hyperstore as hs
from hyperstore.store.freshness import follow
from hyperstore.store.history import writing
from hyperstore.store.merging.threeway import Sides, merged
from tests.store.support import cypher, delete_edge, paper, vertex
from tests.support import parse, sets

pytestmark = pytest.mark.filterwarnings(
    "ignore::hyperstore.FormatWarning", "ignore::hyperstore.ChangedWarning"
)

ROADS = {"relationship": "ROAD"}
REFUSED = {
    "message must be text": lambda store: store.edit(message=1),
    "10,000 letters": lambda store: store.edit(author="a" * 10_001),
    "tag must be text": lambda store: store.tag(2),
    "prefer is": lambda store: store.undo(prefer="mine"),
    "A role is one of": lambda store: store.role("source"),
    "'node' or 'edge'": lambda store: store.names("gene"),
    "needs no detaching": lambda store: store.detach(),
    "no file is given": lambda store: store.sync(paper(), cofactors="bigg"),
    "remembered for sync": lambda store: store.load_file("a.csv", columns=object()),
    "Expected a MultiAspectGraph": lambda store: store.multiaspect.load(paper()),
    "parameters must be a dict": lambda store: store.query_rows("RETURN 1", [1]),
    "takes no parameters": lambda store: store.extract(mapping=ROADS, parameters={"a": 1}),
    "mapping must be a dict": lambda store: store.extract(mapping=["ROAD"]),
    "must be text, not 1": lambda store: store.extract(mapping={"relationship": 1}),
    "both null": lambda store: store.extract("RETURN null AS edge, null AS node, null AS side"),
    "no saved question": lambda store: store.remove_questions(["absent"]),
    "must be a neo4j.Driver": lambda store: hs.open("g", driver="bolt"),
    "uri and database must be text": lambda store: hs.open("g", database=1),
    "compares two Hypergraphs": lambda store: hs.diff(store, paper()),
}


def test_a_wrong_argument_is_named_and_changes_nothing(store):
    store.load(paper())
    for words, call in REFUSED.items():
        with pytest.raises(hs.InvalidInput, match=words):
            call(store)
    assert store.info().version == 1


def test_a_past_version_has_the_look_ups_of_a_store(store):
    store.load(paper())
    past = store.at(1)
    assert (past.nodes(["a", "x"]), past.properties()) == (store.nodes(["a"]), store.properties())
    assert repr(past) == f"<Version {store.name}@1>"


def test_a_large_cypher_edit_is_followed_in_batches_and_found_in_the_log(store, monkeypatch):
    monkeypatch.setattr(follow, "ONE_TRANSACTION", 0)
    store.load(paper(), index=True)
    for listed, edge, left in ((0, "d>g", sets("f")), (1, "f>g", set())):
        monkeypatch.setattr(writing, "LISTED", listed)
        delete_edge(store, edge)
        assert store.minss(["g"]) == left
        assert [entry.kind for entry in store.log(edge=edge)] == ["cypher", "load"]
    assert store.verify().problems == []


def test_a_damaged_graph_is_listed_with_its_last_counts(store):
    store.load(paper())
    cypher(store, f"MATCH {vertex('a')} SET v.startable = 'perhaps'")
    with pytest.warns(match=f"{store.name}.*last known counts"):
        [found] = [info for info in store.list() if info.name == store.name]
    assert found.startable == 5
    store.drop()


def test_a_question_with_spoilt_parameters_fails_and_can_be_removed(store):
    store.load(paper())
    ask = "CREATE (:HyperstoreQuestion {graph: $graph, name: 'q', ask: 'minss', parameters: '['})"
    cypher(store, ask)
    [found] = store.questions()
    assert (found.status, "JSON object" in found.error) == ("failed", True)
    store.remove_questions(["q"])
    assert store.questions() == []


def test_a_verdict_that_is_out_of_date_is_decided_again(store, tmp_path):
    store.load(paper())
    (path := tmp_path / "checks.csv").write_text("name,sources,targets,expect\nmade,d,g,yes\n")
    with pytest.raises(hs.InvalidInput, match="2 checks are named"):
        store.add_checks([*hs.read_checks(path)] * 2)
    store.add_checks(hs.read_checks(path))
    spoil = "MATCH (c:HyperstoreCheck {graph: $graph}) SET c.hs_for = '', "
    cypher(store, spoil + "c.ok = false")
    assert (store.catch_up(), store.catch_up(), store.blame()) == (True, False, [])
    cypher(store, spoil + "c.definition = 'spoilt'")
    assert [result.ok for result in store.check_results()] == [False]


@pytest.mark.parametrize(
    ("prefer", "edges", "blocked"), [("ours", ["r"], []), ("theirs", [], ["r"])]
)
def test_a_reaction_that_one_side_blocked_is_merged_in_one_form(prefer, edges, blocked):
    base = hs.Hypergraph()
    base.add_edge(["a"], ["b"], "r", properties={"reaction": "r"})
    ours, theirs = base.copy(), base.copy()
    ours.update_edge("r", weight=2)
    theirs.remove_edge("r")
    theirs.set_properties({"edgeless_reactions": {"r": {}}})
    found = merged(base, ours, theirs, prefer, Sides("a", "b", "merge"))
    assert (list(found.edges), list(found.properties["edgeless_reactions"])) == (edges, blocked)


def test_a_node_that_both_sides_added_has_the_fields_of_both():
    ours, theirs = parse("a>b", startable="a"), parse("a>b")
    theirs.update_node("a", weight=2)
    found = merged(hs.Hypergraph(), ours, theirs, None, Sides("a", "b", "merge"))
    assert found.nodes["a"] == hs.Node("a", startable=True, weight=2)
