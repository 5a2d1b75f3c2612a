import pytest

import hyperstore as hs
from tests.cli.support import cli
from tests.store.support import assert_identical, cypher, delete_edge, paper, vertex
from tests.support import parse, sets

pytestmark = pytest.mark.filterwarnings(
    "ignore::hyperstore.FormatWarning", "ignore::hyperstore.ChangedWarning"
)


def weigh(store, edge, weight):
    with store.edit() as edit:
        edit.update_edge(edge, weight=weight)


def weights(store):
    return {id: e.weight for id, e in store.snapshot().edges.items() if e.weight != 1}


@pytest.fixture
def pair(store):
    store.load(paper(), index=True)
    with store.branch(f"{store.name}-b") as branch:
        yield store, branch


def test_undo_takes_back_one_revision_and_restores_the_order(store):
    store.load(paper(), index=True)
    with pytest.raises(hs.InvalidInput, match="first"):
        store.undo()
    with store.edit(message="too hasty") as edit:
        edit.remove_node("f")
    delete_edge(store, "abc>e")
    assert store.undo(dry_run=True).report.reachable == ["e", "h"]
    store.undo()
    weigh(store, "d>g", 2)
    store.undo(2, author="Ada")
    expected = paper()
    expected.update_edge("d>g", weight=2)
    assert_identical(store.snapshot(), expected)
    assert store.minss(["g"]) == sets("d f") and store.verify().ok
    assert [r.kind for r in store.log()] == ["undo", "edit", "undo", "cypher", "edit", "load"]
    assert (store.log()[0].message, store.log()[0].author) == ("Undo 2: too hasty", "Ada")
    assert not store.undo(2).delta and len(store.log()) == 6


def annotate(store):
    """Add labels, a date and relationships, and return a function that reads all such back."""
    cypher(
        store,
        f"""
        MATCH {vertex("d")}, (e:Hyperedge {{graph: $graph, id: 'd>g'}}),
          (g:Vertex {{graph: $graph, id: 'g'}})
        SET v:Curated, e:`Odd `` one`:Checked, e.on = date('2020-01-02')
        CREATE (v)-[:SAME_AS]->(e), (g)-[:INHIBITS {{since: date('2021-01-01')}}]->(e),
          (e)-[:SELF]->(e), (p:Paper {{about: $graph, id: 'p'}})-[:CITES]->(e), (p)-[:CITES]->(e),
          (e)-[:IN]->(:Pathway {{about: $graph, id: 'q'}})
        """,
    )
    own = """
    MATCH (n:Vertex|Hyperedge {graph: $graph})
    OPTIONAL MATCH (n)-[r:!TAIL&!HEAD]-(other)
    RETURN n.id, labels(n), n.on, type(r), properties(r), startNode(r).id, other.id
    """
    return lambda: sorted(repr([row[0], sorted(row[1]), *row[2:]]) for row in cypher(store, own))


def test_an_undo_brings_back_your_own_labels_and_relationships(store, either_way):
    store.load(paper(), index=True)
    before = (own := annotate(store))()
    with pytest.warns(match="went 3 labels and 6 relationships"), store.edit() as edit:
        edit.remove_node("d")
    weigh(store, "f>g", 2)
    for _ in range(2):  # the second finds them all there
        store.undo(edit.revision)
        assert own() == before
    store.load(paper(), replace=True)
    assert not store.attachments()
    store.undo()
    assert own() == before
    cypher(store, f"MATCH {vertex('d')} DETACH DELETE v")  # and hyperstore then removes its edge
    store.undo()
    assert store.attachments() == (2, 5)
    assert store.verify().problems == []


def test_an_undo_joins_no_other_node_than_the_one_that_was_joined(store):
    store.load(paper())
    annotate(store)
    with store.edit() as edit:
        edit.remove_edge("d>g")
    cypher(store, "MATCH (p:Paper {about: $graph}) SET p.id = 'another'")
    with pytest.warns(match="Left out 2 relationships"):
        store.undo(edit.revision)
    assert store.attachments() == (3, 4)


def test_an_undo_that_a_later_revision_contradicts(store):
    store.load(paper())
    weigh(store, "d>g", 2)
    weigh(store, "d>g", 3)
    with pytest.raises(hs.MergeConflict) as caught:
        store.undo(2)
    assert caught.value.conflicts == [hs.Conflict("edge", "d>g", "weight", 3, 1)]
    assert len(store.log()) == 3
    assert store.undo(2, prefer="theirs", dry_run=True).report.changed == []
    store.undo(2, prefer="theirs")
    assert store.snapshot() == paper()


def test_merges_go_both_ways_and_bring_each_change_once(pair):
    store, branch = pair
    assert branch.info()["indexed"] and branch.at(1).snapshot() == paper()
    weigh(branch, "d>g", 2)
    weigh(store, "f>g", 5)
    store.merge(branch.name)
    assert weights(store) == {"d>g": 2, "f>g": 5} and weights(branch) == {"d>g": 2}
    weigh(store, "d>g", 3)
    revisions = len(store.log())
    assert not store.merge(branch).delta and len(store.log()) == revisions
    branch.merge(store)
    weigh(branch, "d>g", 4)
    store.merge(branch)
    assert weights(store) == weights(branch) == {"d>g": 4, "f>g": 5}


def test_a_conflict_changes_nothing_and_a_settled_one_stays_settled(pair):
    store, branch = pair
    weigh(store, "d>g", 2)
    weigh(branch, "d>g", 3)
    weigh(branch, "f>g", 7)
    refused = cli("merge", store.name, branch.name, "--json", status=1)
    assert f"d>g, weight: 2 in {store.name}, and 3 in {branch.name}" in refused.err
    assert refused.json["conflicts"] == [
        {"kind": "edge", "id": "d>g", "field": "weight", "ours": 2, "theirs": 3}
    ]
    cli("merge", store.name, branch.name, "--theirs", "--dry-run")
    assert weights(store) == {"d>g": 2}
    cli("merge", store.name, f"{branch.name}@3", "--ours", "-m", "ours is measured")
    assert store.log()[0].message == "ours is measured"
    store.merge(branch)
    assert weights(store) == {"d>g": 2, "f>g": 7}


def test_an_undone_merge_can_be_made_again(pair):
    store, branch = pair
    weigh(branch, "d>g", 2)
    store.merge(branch)
    store.undo()
    branch.merge(store)
    assert weights(branch) == {"d>g": 2}
    store.merge(branch)
    assert weights(store) == {"d>g": 2}


def test_two_branches_meet_at_a_revision_of_their_parent(pair):
    store, first = pair
    with store.branch(f"{store.name}-c") as second:
        weigh(store, "d>g", 2)
        first.merge(store)
        second.merge(store)
        weigh(second, "d>g", 3)
        first.merge(second)
    assert weights(first) == {"d>g": 3}


def test_merges_that_cross(pair):
    store, branch = pair
    weigh(store, "d>g", 2)
    weigh(branch, "f>g", 2)
    store.merge(branch)
    branch.merge(f"{store.name}@2")
    for edge in ("d>g", "f>g"):
        weigh(branch, edge, 3)
    store.merge(branch)
    assert weights(store) == {"d>g": 3, "f>g": 3}


def test_a_branch_still_merges_after_one_side_has_forgotten(pair):
    store, branch = pair
    weigh(store, "d>g", 2)
    weigh(branch, "f>g", 3)
    store.forget(2)
    store.merge(branch)
    assert weights(store) == {"d>g": 2, "f>g": 3}


def test_a_branch_of_a_past_version_and_what_cannot_merge(pair):
    store, branch = pair
    cypher(store, f"MATCH {vertex('a')} SET v:Checked")
    with store.edit() as edit:
        edit.remove_edge("d>g")
    cypher(store, f"MATCH {vertex('a')} SET v.on = date('2020-01-02'), v.also = ['x']")
    cli("branch", f"{store.name}@1", name := f"{store.name}-old")
    with store.sibling(name) as old:
        assert old.snapshot() == paper() and old.verify().problems == []
        assert cypher(old, "MATCH (v:Checked {graph: $graph}) RETURN v.id") == [["a"]]
    with pytest.raises(hs.GraphExists):
        store.branch(name)
    branch.drop()
    branch.load(parse("a>b"))
    for other, words in [(branch, "in common"), (store, "itself"), (paper(), "sync")]:
        with pytest.raises(hs.InvalidInput, match=words):
            store.merge(other)


def test_the_commands(store, tmp_path):
    name = store.name
    hs.write(paper(), file := tmp_path / "g.hif.json")
    cli("load", name, file, "-m", "the paper's", "--author", "Ada")
    cli("tag", name, "v1")
    cli("remove", name, "eg>h", "-m", "why not")
    revisions = cli("log", name, "--json").json["revisions"]
    assert [(r["revision"], r["kind"], r["message"], r["tags"]) for r in revisions] == [
        (2, "edit", "why not", []),
        (1, "load", "the paper's", ["v1"]),
    ]
    assert revisions[1]["author"] == "Ada"
    assert "why not" in cli("log", name, "--edge", "eg>h").out
    assert "why not" not in cli("log", name, "--node", "d").out
    found = cli("diff", f"{name}@v1", name, "--json").json
    assert [d["id"] for d in found["differences"]] == ["eg>h"] and found["unreachable"] == ["h"]
    assert cli("undo", name, "--json").json["reachable"] == ["h"]
    cli("project", name, "--onto", "d,g", "--save", f"{name}-p", "-m", "an overview")
    assert "an overview" in cli("log", f"{name}-p").out
    assert "no revision" in cli("undo", name, "9", status=1).err
    assert "--force" in cli("forget", name, "--before", "2", status=1).err
    assert cli("tag", name, "v1", "--delete", "--json").json == {"tags": {}}
    assert cli("forget", name, "--before", "2", "--json").json == {"forgotten": 1, "first": 2}
    cypher(store, f"MATCH {vertex('a')} SET v.startable = 'yes', v.note = 1")
    cli("verify", name, "--repair", "-m", "a typing error")
    assert (store.log()[0].kind, store.log()[0].message) == ("repair", "a typing error")
