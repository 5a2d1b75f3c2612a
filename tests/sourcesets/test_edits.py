import random

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

import hyperstore as hs
from hyperstore.model import ROLES
from hyperstore.sourcesets.index import firing
from tests import oracles
from tests.support import NODES, deep, graphs, parse, sets, sides

POOL = NODES[:8]


def minima(graph):
    return {node: oracles.minss(graph, [node]) for node in graph.targetable or graph.nodes}


def random_change(data, graph):
    """A valid call, as a method's name, its arguments and its keywords."""
    kinds = ["add_edge"] * 3 + ["remove_edge"] * 2 * bool(graph.edges)
    kinds += ["remove_node", "set_roles", "update_node", "update_node"] * bool(graph.nodes)
    kind = data.draw(st.sampled_from(kinds))
    if kind == "add_edge":
        id = next(f"n{i}" for i in range(999) if f"n{i}" not in graph.edges)
        return kind, (data.draw(sides(POOL)), data.draw(sides(POOL)), id), {}
    if kind == "remove_edge":
        return kind, (data.draw(st.sampled_from(list(graph.edges))),), {}
    node, role = st.sampled_from(list(graph.nodes)), data.draw(st.sampled_from(ROLES))
    if kind == "set_roles":
        return kind, (), {role: data.draw(st.lists(node, max_size=4))}
    flags = {role: data.draw(st.booleans())} if kind == "update_node" else {}
    return kind, (data.draw(node),), flags


class Edits(RuleBasedStateMachine):
    @initialize(graph=graphs())
    def start(self, graph):
        self.model = graph
        self.indexes = [hs.MSSIndex(graph.copy(), threshold) for threshold in (1, 2, 64)]

    @rule(data=st.data(), count=st.integers(1, 3), dry_run=st.sampled_from([False] * 4 + [True]))
    def edit(self, data, count, dry_run):
        after, calls = self.model.copy(), []
        for _ in range(count):
            calls.append(call := random_change(data, after))
            getattr(after, call[0])(*call[1], **call[2])
        old, new = minima(self.model), minima(after)
        both = {n for n in {*old, *new} if n in old or n not in self.model.nodes}
        both = {n for n in both if n in new or n not in after.nodes}
        for index in self.indexes:
            with index.edit(dry_run=dry_run) as edit:
                for name, arguments, keywords in calls:
                    getattr(edit, name)(*arguments, **keywords)
            report = edit.report
            assert set(report.changed) == {
                n for n in both if old.get(n, set()) != new.get(n, set())
            }
            assert set(report.reachable) == {n for n in both if new.get(n) and not old.get(n)}
            assert set(report.unreachable) == {n for n in both if old.get(n) and not new.get(n)}
            for node in report.changed:
                assert report.before(node) == old.get(node, set())
                assert report.after(node) == new.get(node, set())
        if not dry_run:
            self.model = after

    @invariant()
    def answers_equal_brute_force(self):
        expected = {node: oracles.mss(self.model, [node]) for node in self.model.nodes}
        for index in self.indexes:
            assert index.graph == self.model
            assert index.entries == hs.MSSIndex(self.model, index.threshold).entries
            for node, family in expected.items():
                assert index.mss(node) == family
                assert index.minss([node]) == oracles.smallest(family)


TestEdits = Edits.TestCase
TestEdits.settings = settings(max_examples=deep(6, 300), stateful_step_count=deep(8, 40))
pytest.mark.slow(TestEdits)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(deep(12, 600)))
def test_an_edited_index_equals_a_rebuilt_one(seed, monkeypatch):
    """On graphs large enough for long cycles, cycles within cycles and chains of proxies."""
    if seed % 2:
        monkeypatch.setattr(firing, "COLLAPSE_FROM", 0)
    if seed % 5 == 0:
        monkeypatch.setattr("hyperstore.sourcesets.update.delta.LEAST_READS", 30)
    rng = random.Random(seed)
    nodes, arities = range(rng.choice([8, 15, 30])), rng.choice([[1], [1, 1, 1, 2], [1, 2, 3]])
    graph = hs.Hypergraph()
    for node in nodes:
        graph.add_node(node, startable=rng.random() < 0.3, targetable=seed % 3 == 0 and node < 2)
    index = hs.MSSIndex(graph, rng.choice([1, 2, 4, 64]))
    for _ in range(50):
        with index.edit() as edit:
            for _ in range(rng.choice([1, 1, 2, 4])):
                if (chance := rng.random()) < 0.12:
                    role = rng.choice(ROLES[::2] if seed % 3 else ROLES)
                    edit.update_node(rng.choice(nodes), **{role: rng.random() < 0.3})
                elif chance < len(graph.edges) / len(nodes) / 4:
                    if edit.has_edge(id := rng.choice(list(graph.edges))):
                        edit.remove_edge(id)
                else:
                    tail = rng.sample(nodes, rng.choice(arities))
                    edit.add_edge(tail, rng.sample(nodes, rng.choice([1, 1, 1, 2])))
        assert index.entries == hs.MSSIndex(graph.copy(), index.threshold).entries


@pytest.mark.parametrize("threshold", [1, 64])
def test_a_cycle_does_not_keep_its_own_sets_alive(threshold):
    index = hs.MSSIndex(parse("s>a a>b b>a", startable="s"), threshold)
    with index.edit() as edit:
        edit.remove_edge("s>a")
    assert edit.report.unreachable == ["a", "b"]
    assert not index.mss("a") and not index.minss(["b"])


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        (lambda e: e.remove_edge("a>x"), hs.UnknownId, "no edge 'a>x'"),
        (lambda e: e.remove_edge("B>C"), hs.UnknownId, "Did you mean 'b>c'"),
        (lambda e: e.remove_node("z"), hs.UnknownId, "no node 'z'"),
        (lambda e: e.add_edge(["a"], ["z"], id="b>c"), hs.DuplicateId, "exists"),
        (lambda e: e.add_node("a"), hs.DuplicateId, "exists"),
        (lambda e: e.add_edge("a", ["b"]), hs.WrongType, r"write \['a'\]"),
        (lambda e: e.add_edge([1.5], ["b"]), hs.WrongType, "string or an integer"),
        (lambda e: e.add_edge([], [], undirected=["a"]), hs.NotDirected, "no side"),
        (lambda e: e.update_edge("b>c", weight="2"), hs.WrongType, "must be a number"),
        (lambda e: e.set_roles(given=["a"], startable=["z"]), hs.UnknownId, "no node 'z'"),
    ],
)
def test_an_invalid_edit_changes_nothing(change, error, message):
    graph = parse("a>b b>c", startable="a")
    index, before = hs.MSSIndex(graph), graph.copy()
    with pytest.raises(error, match=message), index.edit() as edit:
        edit.remove_edge("a>b")
        change(edit)
    assert graph == before and list(graph.edges) == list(before.edges)
    assert index.minss(["c"]) == sets("a")


def test_an_edit_cannot_be_used_after_its_block():
    index = hs.MSSIndex(parse("a>b", startable="a"))
    with index.edit() as edit, pytest.raises(hs.InvalidInput, match="after the block"):
        _ = edit.report
    with pytest.raises(hs.InvalidInput, match="has ended"):
        edit.remove_edge("a>b")


def test_a_direct_change_to_the_graph_is_noticed():
    graph = parse("a>b", startable="ac")
    index = hs.MSSIndex(graph)
    graph.add_edge(["c"], ["b"])
    assert index.mss("b") == sets("a c")
    with pytest.raises(hs.InvalidInput, match="while this edit was open"), index.edit():
        graph.remove_edge("a>b")
    assert index.mss("b") == sets("c")


@pytest.mark.slow
def test_the_report_compares_minima_that_are_too_many_to_keep():
    graph = hs.Hypergraph()
    for source in range(300):
        graph.add_edge([source], ["hub"], id=source)
    graph.add_edge(["hub"], ["t"])
    graph.add_edge(["x", "y"], ["hub"], id="pair")
    graph.set_roles(startable=[*range(300), "x", "y"])
    index = hs.MSSIndex(graph)
    assert index.entries["t"].minimum is None
    with index.edit() as edit:
        edit.remove_edge("pair")
    assert edit.report.changed == []
    with index.edit() as edit:
        edit.remove_edge(7)
    assert edit.report.to_pandas().values.tolist() == [
        ["hub", "changed", 1, 1],
        ["t", "changed", 1, 1],
    ]
    assert (edit.report.before("t").count(), edit.report.after("t").count()) == (300, 299)


def test_a_local_edit_reads_only_its_surroundings(monkeypatch):
    graph = hs.Hypergraph()
    for node in range(2000):
        graph.add_edge([node], [node + 1], id=node)
    graph.set_roles(startable=[0])
    index, read = hs.MSSIndex(graph), set()
    for hook in ("load_nodes", "load_incoming", "load_outgoing"):
        monkeypatch.setattr(index.ask(lambda workspace: workspace), hook, read.update)
    with index.edit() as edit:
        edit.add_edge([2], [4], id="shortcut")
    with index.edit() as edit:
        edit.remove_edge(3)
        edit.remove_edge(1999)
    assert edit.report.changed == [2000]
    assert len(read) < 20


@pytest.mark.slow
def test_billions_of_minimum_sets_are_compared_without_listing_them():
    graph = hs.Hypergraph()
    for source in range(60):
        graph.add_edge([source], [f"group{source // 3}"], id=source)
    graph.add_edge([f"group{group}" for group in range(20)], ["t"])
    graph.add_edge([60, 61], ["group0"], id="pair")
    graph.set_roles(startable=range(62), targetable=["t"])
    index = hs.MSSIndex(graph)
    for edge, changed in (("pair", []), (7, ["t"])):
        with index.edit() as edit:
            edit.remove_edge(edge)
        assert edit.report.compare(0) == ([], ["t"])
        assert edit.report.changed == changed
