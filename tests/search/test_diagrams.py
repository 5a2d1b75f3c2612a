"""What small questions never reach: compiled loops, a full table, other orders and long lists."""

import pickle
import random
from math import comb, inf

import pytest

from hyperstore.runtime import Deadline
from hyperstore.search.diagrams import bdd, goals, loops, supports, zdd
from hyperstore.search.diagrams.circuits import Circuit
from hyperstore.search.diagrams.goals import DiagramTooLarge, family_of, function_of
from hyperstore.search.rules import Rule, Rules
from hyperstore.search.visit.counters import visit
from tests import oracles

NEVER = Deadline()
SOURCES = range(8)
GOAL = len(SOURCES)


def random_rules(seed):
    rng = random.Random(seed)
    rules = []
    for node in range(GOAL, GOAL + 9):
        later = list(range(GOAL if seed % 2 else node + 1, GOAL + 9))
        pool = [*SOURCES, *later * (4 if node < GOAL + 3 else 1)]
        for _ in range(rng.randint(1, 3)):
            rules.append(Rule(tuple({*rng.sample(pool, rng.randint(1, 3))}), (node,)))
    return Rules(rules)


def in_order(family):
    return sorted((tuple(sorted(s)) for s in family), key=lambda s: (len(s), s))


def check(seed):
    rules = random_rules(seed)
    choices = {s for s in oracles.subsets(SOURCES) if GOAL in visit(rules, s).reached}
    family, circuit = oracles.minimal(choices), Circuit(rules, SOURCES, [GOAL])
    diagram = pickle.loads(pickle.dumps(family_of(circuit, NEVER)))
    assert list(diagram) == in_order(family)
    assert {s for s in oracles.subsets(SOURCES) if s in diagram} == family
    assert diagram.occurrences() == {m: sum(m in s for s in family) for s in family for m in s}
    weighed = [weight for weight, _ in diagram.by_weight({v: v for v in SOURCES})]
    assert weighed == sorted(map(sum, family))
    assert list(family_of(circuit, NEVER, max_size=3)) == in_order(s for s in family if len(s) < 4)
    failing = set(oracles.subsets(SOURCES)) - choices
    blocking = oracles.minimal(frozenset(SOURCES) - s for s in failing)
    assert list(family_of(circuit, NEVER, blocking=True)) == in_order(blocking)
    function, even = function_of(circuit, NEVER), dict.fromkeys(SOURCES, 0.5)
    assert function.probability(even) == len(choices) / 256
    for source, (absent, slope) in function.effects(even).items():
        assert absent == sum(source not in s for s in choices) / 128
        assert slope == sum(s - {source} not in choices for s in choices) / 128
    chances = even | function.module_chances(even) | {circuit.top: function.probability(even)}
    for source, found in supports.supports(circuit, chances, circuit.sources, NEVER, 1, inf):
        holding = [s for s in family if source in s]
        assert found == pytest.approx(sum(any(s <= c for s in holding) for c in choices) / 256)


@pytest.mark.parametrize("seed", range(25))
def test_every_order_in_turn_and_every_split_of_a_list(seed, monkeypatch):
    monkeypatch.setattr(zdd, "_SORTED_AT_ONCE", 0)
    monkeypatch.setattr(goals, "_HEAD_START", 1)
    monkeypatch.setattr(goals, "PAUSE", 1 + seed % 5)
    check(seed)


@pytest.mark.slow
def test_compiled_loops_give_the_same(monkeypatch):
    monkeypatch.setattr(loops, "COMPILE_AFTER", -1)
    monkeypatch.setattr(zdd, "_SORTED_AT_ONCE", 0)
    for seed in range(80):
        check(seed)


def voting(least, total):
    """A circuit for at least ``least`` of ``total`` sources."""

    def cell(k, seen):
        return (total + 1) * (1 + k) + seen

    rules = [Rule((), (cell(0, 0),))]
    for seen in range(total):
        for k in range(least + 1):
            rules.append(Rule((cell(k, seen),), (cell(k, seen + 1),)))
            rules += [Rule((cell(k - 1, seen), seen), (cell(k, seen + 1),))] * (k > 0)
    return Circuit(Rules(rules), range(total), [cell(least, total)])


@pytest.mark.parametrize("nodes", [700, 800, 900])
def test_a_full_table_drops_what_is_no_longer_needed(nodes, monkeypatch):
    monkeypatch.setattr(bdd, "BYTES_PER_NODE", 2**20 // nodes)
    sweeps, keep = [], bdd.keep
    monkeypatch.setattr(bdd, "keep", lambda *roots: sweeps.append(1) or keep(*roots))
    found = family_of(voting(5, 16), NEVER, max_size=5, memory=1)
    assert found.counts_by_size() == {5: comb(16, 5)}
    assert len(sweeps) > 1


def test_too_little_memory_or_too_few_steps(monkeypatch):
    circuit = voting(10, 40)
    with pytest.raises(DiagramTooLarge):
        family_of(circuit, NEVER, steps=50)
    monkeypatch.setattr(bdd, "BYTES_PER_NODE", 2**20 // 256)
    with pytest.raises(DiagramTooLarge):
        function_of(circuit, NEVER, memory=1)


def test_a_top_gate_on_a_cycle_is_in_no_module_below_it():
    rules = [((5,), 4), ((0, 1), 5), ((0, 6), 5), ((5, 2, 3), 6)]
    circuit = Circuit(Rules(Rule(tail, (head,)) for tail, head in rules), range(4), [4])
    assert list(family_of(circuit, NEVER)) == [(0, 1)]


def test_independent_parts_are_modules():
    rules = [((0, 1), 9), ((2,), 9), ((3, 4), 8), ((4, 5), 8), ((8, 9), 7)]
    circuit = Circuit(Rules(Rule(tail, (head,)) for tail, head in rules), range(6), [7])

    def below(item):
        return {item} if item >= 0 else set().union(*map(below, circuit.inputs[item]))

    assert in_order(map(below, circuit.modules)) == [(0, 1), (0, 1, 2), (3, 4, 5), (*range(6),)]


@pytest.mark.slow
def test_depth_needs_no_recursion():
    depth = 5_000
    rules = []
    for at in range(depth):  # gate = source AND next, or gate = source OR next, by turns
        gate, rest = depth + 1 + at, depth + 2 + at if at < depth - 1 else depth
        tails = [(at, rest)] if at % 2 else [(at,), (rest,)]
        rules += [Rule(tail, (gate,)) for tail in tails]
    circuit = Circuit(Rules(rules), range(depth + 1), [depth + 1])
    assert sum(family_of(circuit, NEVER).counts_by_size().values()) == depth // 2 + 1
    chance = function_of(circuit, NEVER).probability(dict.fromkeys(range(depth + 1), 0.5))
    assert chance == pytest.approx(2 / 3)
