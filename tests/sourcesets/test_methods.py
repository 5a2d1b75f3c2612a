"""Each method alone against brute force, since small questions never reach most of them."""

import random
from itertools import combinations

import numpy as np
import pytest

import hyperstore as hs
from hyperstore.runtime import Deadline
from hyperstore.search.asp.source_sets import Smallest, solve_minimal
from hyperstore.search.hitting import many_goals
from hyperstore.search.hitting.barriers import Barriers, reach_search
from hyperstore.search.hitting.certificates import NO_SIZE
from hyperstore.search.hitting.many_goals import Prover
from hyperstore.search.rules import Rule, Rules
from hyperstore.search.visit import kernels
from hyperstore.search.visit.counters import visit
from hyperstore.search.visit.packed import PackedRules
from tests import oracles

SOURCES, NODES = range(7), range(13)
NEVER = Deadline()


def random_rules(seed):
    """Rules with cycles, empty tails and several heads, and the minimal sets of each node."""
    rng = random.Random(seed)
    rules = Rules(
        Rule(
            tuple(rng.sample(NODES, rng.choice([seed % 9 > 0, 1, 2, 2, 2, 3]))),
            tuple(rng.sample(NODES[5:], rng.choice([1, 1, 2]))),
        )
        for _ in range(rng.randint(4, 18))
    )
    reached = {chosen: visit(rules, chosen).reached for chosen in oracles.subsets(SOURCES)}
    return rules, [oracles.minimal(s for s in reached if v in reached[s]) for v in NODES]


def in_order(family):
    return sorted(map(frozenset, family), key=lambda s: (len(s), sorted(s)))


@pytest.fixture(params=[False, pytest.param(True, marks=pytest.mark.slow)], ids=["plain", "numba"])
def loops(request, monkeypatch):
    monkeypatch.setattr(kernels, "COMPILE_AFTER", -1 if request.param else 10**18)


def test_the_hitting_set_search_equals_brute_force(loops):
    for seed in range(50):
        rules, families = random_rules(seed)
        family = in_order(oracles.minimal(a | b for a in families[-1] for b in families[-2]))
        search = reach_search(rules, SOURCES, NODES[-2:], NEVER)
        smallest = in_order(oracles.smallest(family))
        assert search.minimal(3, limit=2).sets == [s for s in family if len(s) <= 3][:2]
        assert search.optimal().sets == smallest
        assert search.union() == frozenset().union(*smallest)
        assert search.minimal() == (family, True)
        for barrier in search.barriers:
            assert all(barrier & members for members in family)
            assert all(any(members & barrier == {s} for members in family) for s in barrier)


@pytest.mark.parametrize("turn", [pytest.param(1, marks=pytest.mark.slow), 10**6])
def test_the_prover_equals_brute_force(loops, turn, monkeypatch):
    """With a turn of one step, clingo settles most goals."""
    monkeypatch.setattr(many_goals, "_FIRST_TURN", turn)
    for seed in range(30):
        rules, families = random_rules(seed)
        goals = np.array(NODES)
        prover = Prover(Barriers(PackedRules.of(rules, len(NODES)), np.array(SOURCES), goals))
        list(prover.settle(goals[~prover.standing(99, 99)], 99, 99, NEVER))
        for goal, trials in enumerate(prover.smallest.trials):
            assert in_order(prover.trials.named(trials)) == in_order(
                oracles.smallest(families[goal])
            )
            assert prover.smallest.sizes[goal] == min(map(len, families[goal]), default=NO_SIZE)


def test_clingo_equals_brute_force():
    for seed in range(30):
        rules, families = random_rules(seed)
        family, question = families[-1], (rules, SOURCES, NODES[-1], 999, NEVER)
        assert in_order(solve_minimal(*question)) == in_order(family)
        assert in_order(solve_minimal(*question, 2)) == in_order(s for s in family if len(s) <= 2)
        smallest = Smallest(rules, SOURCES, [NODES[-1]], NEVER).listed(999)
        assert in_order(map(frozenset, smallest)) == in_order(oracles.smallest(family))
        if family:
            search = Smallest(rules, SOURCES, [NODES[-1]], NEVER)
            assert (list(search.in_order()), search.count(999)) == (smallest, len(smallest))


def tangled(pairs):
    """A target that needs one of each pair, with a diagram that is large in any order."""
    graph, rng = hs.Hypergraph(), random.Random(1)
    for pair in range(pairs):
        for source in rng.sample(range(pairs), 3):
            graph.add_edge([source], [f"pair{pair}"])
    graph.add_edge([f"pair{pair}" for pair in range(pairs)], ["t"])
    graph.set_roles(startable=[node for node in graph.nodes if isinstance(node, int)])
    return graph


@pytest.mark.slow
def test_a_search_past_its_memory_names_the_options():
    with pytest.raises(hs.BudgetExceeded, match=r"limit=.*max_size=.*memory="):
        hs.mss(tangled(90), "t", memory=1)


@pytest.mark.slow
def test_a_limit_is_served_in_order_when_no_diagram_fits():
    graph = tangled(40)
    first = hs.mss(graph, "t", limit=5, memory=1)
    assert not first.complete and list(first) == list(hs.mss(graph, "t", limit=9))[:5]
    assert all("t" in oracles.closure(graph, members) for members in first)


@pytest.mark.slow
def test_a_vote_with_too_many_barriers_is_left_to_other_methods(monkeypatch):
    monkeypatch.setattr(many_goals, "_FIRST_TURN", 200)
    graph = hs.Hypergraph()
    for seen in range(1, 19):
        for votes in range(1, min(seen, 7) + 1):
            graph.add_edge([seen, *[f"{votes - 1}/{seen - 1}"] * (votes > 1)], [f"{votes}/{seen}"])
            if votes < seen:
                graph.add_edge([f"{votes}/{seen - 1}"], [f"{votes}/{seen}"])
    graph.set_roles(startable=range(1, 19), targetable=["7/18"])
    index = hs.MSSIndex(graph)
    assert index.entries["7/18"].minimum_size == 7
    assert index.minss(["7/18"]).count() == len(list(combinations(range(18), 7)))


def alternatives(groups, ways, cost=lambda group, way: 1):
    """A target that needs one source of each group."""
    graph = hs.Hypergraph()
    for group in range(groups):
        for way in range(ways):
            graph.add_node(f"s{group}.{way}", startable=True, weight=cost(group, way))
            graph.add_edge([f"s{group}.{way}"], [f"g{group}"], f"e{group}.{way}")
    graph.add_edge([f"g{group}" for group in range(groups)], ["t"])
    return graph


@pytest.mark.slow
def test_cheapest_sets_that_all_tie_are_counted_without_a_list():
    found = hs.minss(alternatives(12, 4, lambda group, way: 1 + (way == 3)), ["t"], weight=True)
    assert (found.count(), found.weight) == (3**12, 12)
    assert repr(found).endswith(", ...>") and "of weight 12" in found._repr_html_()


@pytest.mark.slow
@pytest.mark.parametrize("memory", [1, None])
def test_many_sets_behind_a_cycle_are_found_or_refused(memory):
    graph = alternatives(7, 4, lambda group, way: 1 + group)
    graph.add_edge(["t"], ["g0", "g1", "g2", "g3", "g4", "g5", "g6"])
    for group in range(7):  # every source is shared, so that no part is a module
        for way in range(4):
            graph.add_edge([f"s{group}.{way}", "t"], [f"g{(group + 1) % 7}"])
    assert hs.mss(graph, "t", max_size=7, memory=memory).count() == 4**7
    if memory:
        with pytest.raises(hs.BudgetExceeded, match="limit="):
            hs.minss(graph, ["t"], weight=True, memory=memory)


@pytest.mark.slow
@pytest.mark.parametrize("group", [0, 8])
@pytest.mark.parametrize("swapped", [False, True])
def test_a_report_compares_minima_of_one_size_and_count(group, swapped):
    graph = alternatives(9, 3)
    graph.add_edge(["p", "q"], [f"g{group}"], "pair")
    graph.add_node("r")
    graph.set_roles(startable=[*graph.startable, "p", "q", "r"])
    with hs.MSSIndex(graph).edit() as edit:
        edit.remove_edge(f"e{group}.2" if swapped else "pair")
        edit.add_edge(["r"] if swapped else ["p", "r"], [f"g{group}"])
    assert ("t" in edit.report.changed, edit.report.undecided) == (swapped, [])


def test_a_product_that_is_too_large_on_a_cycle_becomes_a_proxy():
    graph = alternatives(4, 2)
    graph.add_edge(["t", "s0.0"], ["u"])
    graph.add_edge(["u", "s1.0"], ["t"])
    assert hs.MSSIndex(graph, 2).mss("u") == oracles.minimal(
        chosen
        for chosen in oracles.subsets(graph.startable)
        if "u" in oracles.closure(graph, chosen)
    )
