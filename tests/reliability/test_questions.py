"""Probability, importance, likeliest and blocking sets against a sum over all subsets."""

import math
from itertools import islice

import pytest

import hyperstore as hs
from hyperstore.model import set_key
from hyperstore.questions.cuts import blocking_sets
from hyperstore.questions.reliability import importance, likeliest_sets, probability
from tests import oracles
from tests.reliability.support import random_graph, total, with_chances, working
from tests.support import parse, sets


def close(value):
    return pytest.approx(value, rel=1e-9, abs=1e-14)


@pytest.mark.parametrize("seed", range(60))
def test_every_answer_equals_brute_force(seed):
    graph, targets = random_graph(seed), [0] if seed % 4 else [0, 1]
    sources = graph.startable - graph.given
    choices = working(graph, targets)
    chance = total(graph, choices)
    assert probability(graph, targets) == close(chance)

    found = importance(graph, targets)
    assert found.probability == close(chance)
    for id in sources:
        present, absent = (total(graph, choices, {id: p}) for p in (1, 0))
        assert probability(graph, targets, force=[id]) == close(present)
        assert probability(graph, targets, forbid=[id]) == close(absent)
        assert (found[id].birnbaum if id in found else 0) == close(present - absent)
        if id in found and chance:
            own = graph.nodes[id].properties["probability"]
            assert found[id].criticality == close(1 - absent / chance)
            assert found[id].diagnostic == close(own * present / chance)
            holding = [s for s in oracles.minimal(choices) if id in s]
            through = total(graph, [c for c in choices if any(s <= c for s in holding)])
            assert found[id].fussell_vesely == close(through / chance)
            assert found[id].risk_achievement == close(present / chance)
            assert found[id].risk_reduction == close(chance / absent if absent else math.inf)

    family = oracles.minimal(choices)
    failing = set(oracles.subsets(sources)).difference(choices)
    blocking = oracles.minimal(sources - chosen for chosen in failing)
    for most in (None, 0, 1, 2):
        small = [s for s in blocking if most is None or len(s) <= most]
        assert list(blocking_sets(graph, targets, most)) == sorted(small, key=set_key)
        ranked = list(likeliest_sets(graph, targets, most).items())
        assert sorted((s for s, _ in ranked), key=set_key) == sorted(
            (s for s in family if most is None or len(s) <= most), key=set_key
        )
        each = [math.prod(graph.nodes[v].properties["probability"] for v in s) for s, _ in ranked]
        assert [p for _, p in ranked] == close(sorted(each, reverse=True)) == each


@pytest.fixture
def pumps():
    return with_chances(parse("t>x pq>x"), t=1e-6, p=0.1, q=0.2)


def test_a_cycle_does_not_feed_itself():
    graph = with_chances(parse("s>a a>b b>a bu>t"), s=0.5, u=0.5)
    assert probability(graph, ["t"]) == 0.25
    assert blocking_sets(graph, ["t"]) == sets("s u")


def test_the_bridge_network():
    graph = hs.Hypergraph()
    graph.add_node("s", given=True)
    for link in ("sa", "sb", "ab", "at", "bt"):
        graph.add_node(link, startable=True, properties={"probability": 0.9})
        graph.add_edge([link, link[0]], [link[1]]), graph.add_edge([link, link[1]], [link[0]])
    assert probability(graph, ["t"]) == close(2 * 0.9**2 + 2 * 0.9**3 - 5 * 0.9**4 + 2 * 0.9**5)


@pytest.mark.slow
def test_an_index_answers_after_an_edit(pumps):
    index = hs.MSSIndex(pumps)
    assert probability(index, ["x"]) == close(0.02000098)
    with index.edit() as edit:
        edit.update_node("q", properties={"probability": 0.5})
        edit.remove_edge("t>x")
    assert probability(index, ["x"]) == close(0.05)


@pytest.mark.slow
def test_importance_is_ranked_and_tabled(pumps):
    table = importance(pumps, ["x"]).to_pandas()
    assert list(table["source"]) == ["t", "p", "q"]
    assert list(table["birnbaum"]) == pytest.approx([0.98, 0.2, 0.1], rel=1e-5)


def test_risk_reduction_keeps_its_digits():
    graph = with_chances(parse("a>x b>x"), a=0.3, b=1e-20)
    assert importance(graph, ["x"])["a"].risk_reduction == pytest.approx(3e19, rel=1e-12)


def test_bad_probabilities_are_named(pumps):
    pumps.update_node("t", unset=["probability"])
    with_chances(pumps, p=1.5, q="low")
    pumps.add_node("elsewhere", startable=True)
    for question in (probability, importance, likeliest_sets):
        with pytest.raises(hs.InvalidInput, match=r"for 't'\. .*'p' has 1.5, 'q' has 'low'\."):
            question(pumps, ["x"])
    assert blocking_sets(pumps, ["x"]) == sets("tp tq")


@pytest.mark.parametrize("value", [math.nan, -0.1, True, [0.1]])
def test_what_is_no_probability(pumps, value):
    with pytest.raises(hs.InvalidInput, match="'p' has"):
        probability(with_chances(pumps, p=value), ["x"])


def test_a_table_may_give_a_probability_as_text(pumps):
    assert probability(with_chances(pumps, t="0", p="5e-1"), ["x"]) == 0.1


def test_wrong_arguments(pumps):
    with pytest.raises(hs.InvalidInput, match="no top gate"):
        probability(pumps)
    with pytest.raises(hs.WrongType, match=r"write \['x'\]"):
        probability(pumps, "x")
    with pytest.raises(hs.UnknownId):
        blocking_sets(pumps, ["x"], sources=["nowhere"])
    with pytest.raises(hs.BudgetExceeded, match="timeout="):
        importance(pumps, ["x"], timeout=0)


def test_a_diagram_past_its_memory_names_the_option(monkeypatch):
    monkeypatch.setattr("hyperstore.search.diagrams.bdd.BYTES_PER_NODE", 2**20)
    graph = hs.Hypergraph()
    for at in range(300):
        graph.add_node(at, startable=True, properties={"probability": 0.5})
    graph.add_edge(range(300), ["x"])
    for question in (probability, likeliest_sets, blocking_sets):
        with pytest.raises(hs.BudgetExceeded, match=r"1 MB\. Raise memory="):
            question(graph, ["x"], memory=1)


def test_blocking_sets_of_other_sources(pumps):
    assert blocking_sets(pumps, ["x"], sources=["p", "q"]) == sets("p q")
    first = blocking_sets(pumps, ["x"], limit=1)
    assert (list(first), first.complete) == ([frozenset("pt")], False)


@pytest.mark.slow
def test_the_likeliest_of_more_sets_than_64_bits_count():
    graph = hs.Hypergraph()
    for at in range(70):
        for id, chance in ((f"a{at}", 0.5), (f"b{at}", 0.4 if at == 7 else 0.1)):
            graph.add_node(id, startable=True, properties={"probability": chance})
            graph.add_edge([id], [at])
    graph.add_edge(range(70), ["top"])
    found = likeliest_sets(graph, ["top"])
    assert (found.count(), found.occurrences()["b3"]) == (2**70, 2**69)
    best = {f"a{at}" for at in range(70)}
    assert list(islice(found, 2)) == [best, best - {"a7"} | {"b7"}]
    first = found.first(2)
    assert not first.complete
    assert list(first.to_pandas()["probability"]) == pytest.approx(
        [0.5**70, 0.8 * 0.5**70], abs=0, rel=1e-12
    )


def test_equally_likely_sets_come_in_the_usual_order():
    graph = with_chances(parse("c>x ab>x d>x e>x"), a=0.5, b=0.5, c=0.25, d=0.25, e=0.3)
    assert ["".join(sorted(s)) for s in likeliest_sets(graph, ["x"])] == ["e", "c", "d", "ab"]
    forced = likeliest_sets(graph, ["x"], force=["a"], limit=1)
    assert list(forced.items()) == [(frozenset("ab"), 0.5)]


def test_likeliest_sets_are_source_sets(pumps):
    found = likeliest_sets(pumps, ["x"])
    assert found == likeliest_sets(pumps, ["x"]) == sets("t pq") and {"p", "q"} in found
    assert not likeliest_sets(pumps, ["x"], 1, force=["p", "q"])
