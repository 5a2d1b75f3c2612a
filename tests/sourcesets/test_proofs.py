"""Edits by way of proofs, on graphs small enough for brute force and with the limits lowered."""

import random

import pytest

import hyperstore as hs
from hyperstore.model import ROLES
from hyperstore.search.hitting.many_goals import Prover
from hyperstore.sourcesets.index import derive, minima
from hyperstore.sourcesets.proofs import bundle, certify, verify
from hyperstore.sourcesets.proofs.bundle import Proofs, stored_changes
from hyperstore.sourcesets.proofs.verify import proof_faults
from hyperstore.sourcesets.update import differences, telling
from tests import oracles
from tests.support import data, deep, parse

pytestmark = pytest.mark.slow  # an index with proofs loads the compiled loops


@pytest.fixture(autouse=True)
def always_prove(monkeypatch):
    monkeypatch.setattr(bundle, "LEAST_FAMILIES", 1)


class Kept:
    """An index whose proofs go through their stored form."""

    def __init__(self, graph, threshold):
        self.index = hs.MSSIndex(graph, threshold)
        self.workspace = self.index.ask(lambda workspace: workspace)
        self.summary, self.parts = stored_changes(None, self.workspace.proofs)
        self.workspace.load_proofs = lambda: self.parts

    def keep(self, edit):
        if edit.delta.proofs:
            self.summary, parts = stored_changes(*edit.delta.proofs)
            self.parts = self.parts | parts if self.summary else {}

    def forget(self):
        self.workspace.proofs = Proofs.from_summary(self.summary)

    def faults(self):
        return proof_faults(self.index.graph, self.index.entries, self.summary, self.parts)


def all_minima(graph):
    reached = {s: oracles.closure(graph, s) for s in oracles.subsets(graph.startable)}
    targets = graph.targetable or graph.nodes
    return {v: oracles.smallest({s for s in reached if v in reached[s]}) for v in targets}


def random_change(rng, edit, graph, arities, roles):
    node, chance = rng.randrange(14), rng.random()
    if chance < 0.12 and edit.has_node(node):
        edit.update_node(node, **{rng.choice(roles): rng.random() < 0.3})
    elif chance < 0.16 and edit.has_node(node):
        edit.remove_node(node)
    elif chance < 0.55 and graph.edges and edit.has_edge(id := rng.choice(list(graph.edges))):
        edit.remove_edge(id)
    else:
        edit.add_edge(*(rng.sample(range(14), rng.choice(n)) for n in (arities, [1, 1, 2])))


@pytest.mark.parametrize("seed", range(deep(30, 600)))
def test_edits_equal_a_rebuild_and_brute_force(seed, monkeypatch):
    rng = random.Random(seed)
    monkeypatch.setattr(derive, "LARGE_CYCLE", rng.choice([1, 3, 100]))
    monkeypatch.setattr(bundle, "LONGEST_JOURNAL", rng.choice([5, 128]))
    listed, tried = rng.choice([1, 2, 256]), rng.choice([1, 3, 999])
    for module in (minima, verify):
        monkeypatch.setattr(module, "LISTED", listed)
    for module in (certify, differences):
        monkeypatch.setattr(module, "TRIED", tried)
    arities = rng.choice([[1, 1, 2], [0, 1, 1, 1, 2, 2, 2, 2, 3], [1, 2, 3], [2]])
    graph = hs.Hypergraph()
    for node in range(12):
        graph.add_node(node, startable=node >= 6, targetable=seed % 3 == 0 and node < 3)
    for _ in range(22):
        graph.add_edge(*(rng.sample(range(12), rng.choice(n)) for n in (arities, [1, 1, 2])))
    kept, new = Kept(graph, rng.choice([1, 2, 4])), all_minima(graph)
    for _ in range(15):
        if seed % 2 and kept.workspace.proofs:  # as in a large graph, which walks an edit first
            kept.workspace.proofs.eager = False
        if rng.random() < 0.3:
            kept.forget()
        old, nodes, dry_run = new, set(graph.nodes), rng.random() < 0.1
        with kept.index.edit(dry_run=dry_run) as edit:
            for _ in range(rng.choice([1, 1, 1, 2, 4])):
                random_change(rng, edit, graph, arities, ROLES[::2] if seed % 3 else ROLES)
        if dry_run:
            continue
        kept.keep(edit)
        new = all_minima(graph)
        both = {v for v in old | new if v in old or v not in nodes}
        both = {v for v in both if v in new or v not in graph.nodes}
        assert set(edit.report.changed) == {
            v for v in both if old.get(v, set()) != new.get(v, set())
        }
        for node in edit.report.changed[:3]:
            assert edit.report.before(node) == old.get(node, set())
            assert edit.report.after(node) == new.get(node, set())
        assert kept.index.entries == hs.MSSIndex(graph.copy(), kept.index.threshold).entries
        assert not kept.faults()


def ring():
    return Kept(parse("a>x b>x c>y d>y xy>t te>u u>x uy>v ef>v", startable="abcdef"), 1)


def test_a_goal_that_an_edit_cuts_off_lapses_without_the_parts_being_read():
    kept = Kept(parse("a>x b>x xc>t xd>u", startable="abcd"), 1)
    kept.workspace.proofs.eager = False
    kept.summary = stored_changes(None, kept.workspace.proofs).summary
    kept.forget()
    with kept.index.edit() as edit:
        edit.remove_edge("xc>t")
    kept.keep(edit)
    assert kept.workspace.proofs.parts is None
    assert edit.report.unreachable == ["t"]
    assert edit.report.before("t") == {frozenset("ac"), frozenset("bc")}
    for tail, minimum in (("d", ["d"]), ("x", ["a", "b", "d"])):  # evident, and then a goal again
        kept.forget()
        assert not kept.faults()
        with kept.index.edit() as edit:
            edit.add_edge([tail], ["t"])
        kept.keep(edit)
        assert kept.index.minss(["t"]) == set(map(frozenset, minimum))
    assert not kept.faults()


def test_a_removal_and_its_return_need_no_search(monkeypatch):
    kept = ring()
    monkeypatch.delattr(Prover, "_search")
    for change in (lambda e: e.remove_edge("a>x"), lambda e: e.add_edge(["a"], ["x"])):
        kept.forget()
        with kept.index.edit() as edit:
            change(edit)
        kept.keep(edit)
        assert edit.report.changed == ["t", "u", "x"]
    assert kept.index.minss(["u"]).count() == 4


@pytest.mark.parametrize("part", ["rules", "trials", "minima"])
def test_damaged_proofs_are_reported_and_an_edit_replaces_them(part):
    kept = ring()
    kept.parts[part] = kept.parts[part][:-1]
    assert kept.faults() == ["The index's proofs are damaged."]
    kept.forget()
    with kept.index.edit() as edit:
        edit.remove_edge("a>x")
    kept.keep(edit)
    assert not kept.faults() and edit.report.changed == ["t", "u", "x"]


def test_proofs_of_another_graph_or_minimum_are_reported():
    kept = ring()
    graph, entries = kept.index.graph.copy(), dict(kept.index.entries)
    entries["u"] = entries["u"]._replace(minimum_size=2)
    assert "'u'" in proof_faults(graph, entries, kept.summary, kept.parts)[0]
    graph.add_edge(["a"], ["u"])
    assert "other edges" in proof_faults(graph, entries, kept.summary, kept.parts)[0]
    assert "summary" in proof_faults(graph, entries, "no summary", kept.parts)[0]


def test_minima_that_the_budget_left_open_are_undecided_until_compared():
    index = hs.MSSIndex(ring().index.graph, 1, budget=0)
    with index.edit() as edit:
        edit.remove_edge("a>x")
    quick = edit.report.compare(timeout=0)
    assert quick.changed == ["x"] and {"t", "u"} <= set(quick.undecided)
    assert edit.report.compare() == (["t", "u", "x"], [])


def test_a_report_that_runs_out_of_time_names_what_is_open(monkeypatch):
    monkeypatch.setattr("hyperstore.sourcesets.update.report._PATIENCE", 0)
    with hs.MSSIndex(ring().index.graph, 1, budget=0).edit() as edit:
        edit.remove_edge("a>x")
    with pytest.warns(hs.UndecidedWarning, match="report.undecided"):
        assert edit.report.changed == ["x"]
    assert {"t", "u"} <= set(edit.report.undecided)
    assert "undecided" in set(edit.report.to_pandas()["change"])
    edit.report.compare(timeout=60)
    assert (edit.report.changed, edit.report.undecided) == (["t", "u", "x"], [])


@pytest.mark.parametrize("seed", range(deep(25, 500)))
def test_telling_sets_decide_minima_that_are_not_listed(seed, monkeypatch):
    rng = random.Random(seed)
    monkeypatch.setattr(minima, "LISTED", 1)
    monkeypatch.setattr(certify, "TRIED", 1)
    monkeypatch.setattr(telling, "_LOCAL", rng.choice([0, 500, 500]))
    graph = hs.Hypergraph()
    for node in range(14):
        graph.add_node(node, startable=node >= 6)
    for _ in range(12):
        graph.add_edge([rng.randrange(6, 14)], [rng.randrange(4)])
    for _ in range(12):
        graph.add_edge(rng.sample(range(rng.choice([6, 14])), 2), rng.sample(range(7), 2))
    index, old = hs.MSSIndex(graph, 1), all_minima(graph)
    for _ in range(10):
        with index.edit() as edit:
            for _ in range(rng.choice([1, 1, 3])):
                random_change(rng, edit, graph, [1, 2, 2], ROLES[::2])
        new = all_minima(graph)
        assert set(edit.report.changed) == {
            v for v in old | new if old.get(v, set()) != new.get(v, set())
        }
        old = new


def test_a_genome_scale_edit_derives_few_nodes(monkeypatch):
    with pytest.warns(hs.FormatWarning):
        graph = hs.read(data("cobra/iJO1366.xml.gz"), cofactors="bigg")
    kept, loaded = Kept(graph, 64), []
    before = dict(kept.index.entries)
    reached = hs.reach(graph, graph.startable)
    assert all(before[node].minimum_size for node in reached.nodes)
    monkeypatch.setattr(kept.workspace, "load_nodes", lambda ids: loaded[-1].update(ids))
    for id in random.Random(1).sample(sorted(reached.edges), 10):
        for edge in (None, graph.edges[id]):
            loaded.append(set())
            with kept.index.edit() as edit:
                edit.put_edge(edge) if edge else edit.remove_edge(id)
            kept.keep(edit)
    assert kept.index.entries == before and not kept.faults()
    assert sorted(map(len, loaded))[len(loaded) // 2] < 100


@pytest.mark.parametrize(
    "stranger",
    [
        lambda graph: graph.remove_edge("a>x"),
        lambda graph: graph.update_node("a", startable=False),
        lambda graph: graph.update_node("u", targetable=True),
    ],
)
def test_proofs_of_another_graph_are_reported_and_survived(stranger):
    kept, other = ring(), ring().index.graph.copy()
    stranger(other)
    kept.summary, kept.parts = (wrong := Kept(other, 1)).summary, wrong.parts
    assert "other edges or roles" in kept.faults()[0]
    if "a>x" not in other.edges:  # only an edit that does not fit the proofs can notice
        kept.forget()
        with kept.index.edit() as edit:
            edit.remove_edge("a>x")
        assert kept.index.entries == wrong.index.entries


def test_proofs_for_other_targets_are_reported():
    kept = ring()
    entries = {id: entry for id, entry in kept.index.entries.items() if id != "u"}
    assert "other targets" in proof_faults(kept.index.graph, entries, kept.summary, kept.parts)[0]


def test_an_edit_of_very_many_edges_equals_a_rebuild():
    index = ring().index
    with index.edit() as edit:
        for number in range(150):
            edit.add_edge(["u", "abc"[number % 3]], [number])
    assert index.entries == hs.MSSIndex(index.graph.copy(), 1).entries
    assert edit.report.reachable == list(range(150))
