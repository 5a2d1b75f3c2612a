import threading

import pytest

import hyperstore as hs
from tests.cli.support import cli
from tests.store.support import assert_only, chain, cypher, paper
from tests.support import data, parse, sets

pytestmark = pytest.mark.filterwarnings(
    "ignore::hyperstore.FormatWarning", "ignore::hyperstore.ChangedWarning"
)


def test_a_graph_is_taken_as_it_is_by_the_difference(store):
    store.load(paper(), index=True)
    new = parse("abc>e bc>f f>g eg>h h>z", startable="abc")
    assert store.diff(new) == hs.diff(paper(), new)
    assert store.sync(new, dry_run=True).report.reachable == ["z"]
    assert store.info().version == 1
    edit = store.sync(new)
    assert (edit.delta.edges.keys(), edit.delta.nodes.keys()) == ({"d>g", "h>z"}, {*"dfz"})
    assert store.snapshot() == new
    assert not store.sync(new).delta and store.info().version == 2
    store.sync(parse("z>y", startable="z"), keep=True)
    assert store.minss(["y"]) == sets("z")
    assert store.minss(["h"]) == sets("abc")
    for source, words in [(None, "remembers no mapping"), (3, "a file's path")]:
        with pytest.raises(hs.InvalidInput, match=words):
            store.sync(source)


def test_a_file_is_read_as_before_and_own_roles_stay(store, tmp_path):
    (path := tmp_path / "steps.csv").write_text("id,Needs,Makes\nr1,a,b\nr2,c,b\n")
    store.load_file(path, columns={"tail": "Needs", "head": "Makes"})
    with store.edit() as edit:
        edit.update_node("c", startable=False)
    path.write_text("id,Needs,Makes\nr1,a,b\nr2,c,b\nr3,d,b\n")
    assert store.sync(path).report.changed == ["b", "d"]
    assert store.minss(["b"]) == sets("a d")
    path.write_text("id,Needs,Makes\nr2,c,b\nr3,d,b\n")
    cli("sync", store.name, path)
    assert store.minss(["b"]) == sets("d")


def test_a_model_from_another_format_is_matched_by_its_ids(store, tmp_path):
    hs.write(hs.read(data("cobra/textbook.xml.gz")), first := tmp_path / "core.json", "cobra-json")
    store.load_file(first, startable={"glc__D_e": 5, "o2_e": 3}, index=False)
    model = hs.read(data("cobra/textbook.xml.gz"))
    model.remove_edge("R_PFK")
    hs.write(model, second := tmp_path / "core.xml")
    found = [(d.id, d.change) for d in store.diff(second) if d.change != "changed"]
    assert found == [("PFK", "removed")]  # SBML has more annotations
    assert [id for id, (_, new) in store.sync(second).delta.edges.items() if not new] == ["PFK"]
    assert store.role("startable") == {"glc__D_e", "o2_e"}


def test_a_large_difference_is_sent_in_pieces(store, in_batches):
    store.load(chain(9), index=True)
    store.sync(new := chain(14, "m"))
    assert store.snapshot() == new
    assert store.verify().problems == []


def test_an_edge_with_more_members_than_a_batch(store, in_batches):
    graph = hs.Hypergraph()
    graph.add_edge(dict.fromkeys(range(30), 2), ["x", 0], undirected=["y"])
    for _ in range(2):
        store.load(graph, replace=True)
        assert_only(store, graph)


def test_an_adopted_graph_follows_its_data_with_ids_by_label(store):
    part, tool, step = (f"{label}_{store.name}" for label in ("Part", "Tool", "Step"))
    cypher(
        store,
        f"CREATE (s:{step} {{id: 1}}), (s)-[:NEEDS]->(:{part} {{id: 1}}), "
        f"(s)-[:NEEDS]->(:{tool} {{id: 1}}), (s)-[:MAKES]->(:{part} {{id: 2}})",
    )
    mapping = "--edge", step, "--tail", "NEEDS", "--head", "MAKES"
    assert "--ids-by-label" in cli("adopt", store.name, *mapping, status=1).err
    cli("adopt", store.name, *mapping, "--ids-by-label")
    assert store.minss([f"{part}:2"]) == {frozenset([f"{part}:1", f"{tool}:1"])}
    cypher(store, f"MATCH (t:{tool}) SET t.id = 9")
    said = cli("sync", store.name, "--json").json["nodes"]
    assert said == {"added": [f"{tool}:9"], "removed": [f"{tool}:1"], "updated": []}
    assert store.minss([f"{part}:2"]) == {frozenset([f"{part}:1", f"{tool}:9"])}
    assert not store.sync().delta
    store.drop()


def test_what_a_model_says_beyond_its_edges_survives_and_sync_brings_it(store, tmp_path):
    path = data("cobra/textbook.xml.gz")
    model = hs.read(path)
    earlier = model.copy()
    earlier.set_properties({name: model.properties[name] for name in ("reactions", "exchanges")})
    store.load(earlier)
    with pytest.raises(hs.InvalidInput, match="sync"):
        hs.objective(store)
    assert "own properties change" in cli("sync", store.name, path).err
    assert hs.objective(store) == hs.objective(model)
    with store.edit() as edit:
        for target in (edit, model):
            target.remove_edge("R_PFK")
    cli("export", store.name, stored := tmp_path / "stored.xml")
    hs.write(model, direct := tmp_path / "direct.xml")
    assert store.snapshot() == model
    assert hs.read(stored) == hs.read(direct)


@pytest.fixture
def released(store, tmp_path):
    """Loads a first release, and gives the function that writes the next."""

    def release(text, **properties):
        graph = parse(text, startable="a")
        graph.update_node("b", properties=properties)
        hs.write(graph, path := tmp_path / "model.hif.json")
        return path

    store.load_file(release("a>b b>c c>d d>e", note="first", key="s3cret"))
    return release


def test_own_work_outlives_release_after_release(store, released):
    with store.edit() as edit:
        edit.add_edge(["a"], ["z"], "mine")
        edit.remove_edge("c>d")
        edit.update_node("b", properties={"checked": True}, unset=["key"])
    cypher(store, "MATCH (e:Hyperedge {graph: $graph, id: 'a>b'}) SET e.by = 'Cypher'")
    for note in ("second", "third"):
        store.sync(released("a>b b>c c>d e>f", note=note, key="s3cret"))
        graph = store.snapshot()
        assert set(graph.edges) == {"a>b", "b>c", "e>f", "mine"}
        assert graph.nodes["b"].properties == {"note": note, "checked": True}
        assert graph.edges["a>b"].properties == {"by": "Cypher"}
    store.forget(store.log()[0].revision)
    stored = cypher(store, "MATCH (n) WHERE $graph IN [n.graph, n.of] RETURN properties(n)")
    assert "s3cret" not in repr(stored)
    assert not store.sync(released("a>b b>c c>d e>f", note="third", key="s3cret")).delta
    path = released("a>b b>c c>d e>f", note="fourth", key="other")
    assert "key: nothing in" in cli("sync", store.name, path, status=1).err
    assert [item.id for item in store.diff(path)] == ["b"]
    cli("sync", store.name, path, "--ours")
    assert store.nodes(["b"])["b"].properties == {"note": "fourth", "checked": True}
    assert not store.sync(path).delta
    store.sync(path, fresh=True)
    assert store.snapshot() == hs.read(path)
    store.undo()
    assert not store.sync(path).delta and "mine" in store.snapshot().edges


def test_an_undone_release_comes_again_and_a_restored_one_is_remembered(store, released, tmp_path):
    with store.edit() as edit:
        edit.add_edge(["a"], ["z"], "mine")
    path = released("a>b b>c c>d e>f")
    store.sync(path)
    store.undo()
    store.backup(tmp_path / "before")
    assert store.sync(path).delta.edges.keys() == {"d>e", "e>f"}
    store.restore(tmp_path / "before", replace=True)
    assert store.sync(path).delta.edges.keys() == {"d>e", "e>f"}


@pytest.mark.parametrize("flags", [[], ["--fresh"]])
def test_a_source_that_would_remove_most_is_refused(store, released, tmp_path, flags):
    (path := tmp_path / "cut.csv").write_text("id,tail,head\n")
    assert "4 of its 4 edges" in cli("sync", store.name, path, *flags, status=1).err
    assert len(store.log()) == 1
    cli("sync", store.name, path, *flags, "--force")
    assert not store.snapshot().edges


@pytest.fixture
def roads(store):
    """Adopts a chain of towns, and gives the function that runs Cypher on their labels."""

    def run(text):
        cypher(store, text.replace("Town", f"Town_{store.name}").replace("TO", f"TO_{store.name}"))

    run("CREATE (:Town {id: 'a'})-[:TO]->(:Town {id: 'b', size: 1})-[:TO]->(:Town {id: 'c'})")
    store.adopt(mapping={"relationship": f"TO_{store.name}"})
    yield run
    store.drop()  # or every later list of the graphs would follow it
    run("MATCH (t:Town) DETACH DELETE t")


def test_an_adopted_graph_follows_unasked_and_keeps_own_work(store, roads):
    with store.edit() as edit:
        edit.add_edge(["c"], ["z"], "mine")
    roads("MATCH (c:Town {id: 'c'}) CREATE (:Town {id: 'd'})-[:TO]->(c)")
    assert not store.verify().ok
    with hs.open(store.name) as other:
        assert other.minss(["z"]) == sets("a d")
    roads("MATCH (b:Town {id: 'b'}) SET b.size = 2")
    assert store.nodes(["b"])["b"].properties == {"size": 2}
    cypher(store, "CREATE (n:Unrelated) DELETE n")
    assert [revision.kind for revision in store.log()] == ["sync", "sync", "edit", "adopt"]
    assert store.verify().ok


def test_data_that_cannot_be_followed_stops_the_answers_until_it_is_settled(store, roads, tmp_path):
    with store.edit() as edit:
        edit.update_node("b", properties={"size": 5})
    roads("MATCH (b:Town {id: 'b'}) SET b.size = 2")
    with pytest.raises(hs.MergeConflict, match=r"size: 5 in .* 2 in the adopted data"):
        store.minss(["c"])
    store.backup(tmp_path / "backup")
    cli("sync", store.name, "--ours")
    assert store.nodes(["b"])["b"].properties == {"size": 5}
    with store.edit() as edit:
        edit.update_node("b", properties={"size": 2})
    roads("MATCH (t:Town) DETACH DELETE t")
    with pytest.raises(hs.StoreError, match=r"remove most.*--detach"):
        store.minss(["c"])
    with store.sibling(f"{store.name}-copy") as copy:
        copy.restore(tmp_path / "backup")
        assert copy.minss(["c"]) == sets("a")
        copy.drop()
    cli("sync", store.name, "--detach")
    assert store.minss(["c"]) == sets("a")


def test_adopted_data_is_followed_whole_beside_a_writer(store, roads):
    roads("MATCH (t:Town) WHERE t.id <> 'b' SET t.size = CASE t.id WHEN 'a' THEN 1 ELSE 9 END")
    swap, done = "MATCH (t:Town) WHERE t.id <> 'b' SET t.size = 10 - t.size", threading.Event()

    def write():
        for _ in range(40):
            if not done.wait(0.1):
                roads(swap)

    (writer := threading.Thread(target=write)).start()
    try:
        seen = [store.nodes(["a", "c"]).values() for _ in range(8)]
    finally:
        done.set()
        writer.join()
    assert {sum(node.properties["size"] for node in nodes) for nodes in seen} == {10}


@pytest.mark.filterwarnings("ignore::hyperstore.FormatWarning")
def test_a_sync_keeps_the_rates_that_came_with_the_startable_nodes(store, tmp_path):
    path = data("cobra/textbook.xml.gz")
    usual = dict(hs.medium(hs.read(path)))
    chosen = usual | {"M_glc__D_e": 3}
    rows = "".join(f"{id},{rate}\n" for id, rate in chosen.items())
    (medium := tmp_path / "medium.csv").write_text(f"id,uptake\n{rows}")
    cli("load", store.name, path, "--startable", f"@{medium}")
    for _ in range(2):
        store.sync(path)
        assert hs.medium(store) == chosen
    store.sync(path, fresh=True)
    assert hs.medium(store) == usual
