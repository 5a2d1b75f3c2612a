"""Amounts that a solver's tolerances would get wrong."""

import math
import random

import highspy
import pytest

import hyperstore as hs
from hyperstore import flux
from hyperstore.model.properties import NO_PROPERTIES
from hyperstore.search.linear import program
from tests.flux.oracle import EXTREME, PLAIN
from tests.support import deep


def chain(length, amount, graph=None):
    """Each node takes ``amount`` of the one before it."""
    graph = graph or hs.Hypergraph()
    for at in range(length):
        graph.add_edge({f"n{at}": amount}, [f"n{at + 1}"], f"e{at}")
    return graph


def closed(graph):
    """One outlet, so that every other node must balance."""
    graph.add_node("waste", properties={"boundary": True})
    return graph


@pytest.mark.parametrize("amount", [1e-9, 2e-6, 0.1, 10, 1e9])
def test_a_long_chain_needs_its_source(solver, amount):
    g = chain(25, amount)
    assert len(flux.reach(g, ["n0"]).nodes) == 26
    assert flux.reach(g, ["n20"]).nodes == {f"n{at}" for at in range(20, 26)}
    assert not flux.makes(g, [], ["n25"])
    assert flux.metapath(g, ["n0"], ["n25"]).taken == {
        "n0": pytest.approx(amount**25, rel=1e-12, abs=0)
    }


@pytest.mark.parametrize("length", [1, 2, 3, 4, 5, 8])
def test_a_trace_of_a_recycled_carrier_is_still_used_up(solver, length):
    g = closed(chain(length, 2e-6))
    g.add_edge(["food", "n0", f"n{length}"], ["cell", "spent"], "grow")
    g.add_edge(["spent"], ["n0"], "recycle")
    assert not flux.makes(g, ["food"], ["cell"])
    g.add_edge(["food"], ["n0"], "synthesis")
    assert "synthesis" in flux.bridges(g, ["food"], ["cell"])


@pytest.mark.parametrize("gain", [1e-3, 1e-8, 1e-13])
def test_a_cycle_that_gains_or_loses_very_little(solver, gain):
    for back, made in ((1 + gain, True), (1, False), (1 - gain, False)):
        g = hs.Hypergraph()
        g.add_edge(["a"], ["b"]), g.add_edge(["b"], {"a": float(f"{back:.14g}")})
        assert flux.makes(g, [], ["a"]) == made


@pytest.mark.parametrize(
    "shares", [(0.1, 0.2), (1 / 3, 1 / 7), (1 / math.pi, 1 / math.e, 0.00338811164817026)]
)
def test_amounts_that_balance_but_for_rounding(solver, shares):
    g = closed(hs.Hypergraph())
    for at in range(len(shares)):
        g.add_edge(["food", "coa"], [f"acyl{at}"])
    g.add_edge({f"acyl{at}": v for at, v in enumerate(shares)}, {"lipid": 1, "coa": sum(shares)})
    assert flux.reach(g, ["food"]).nodes == {"food", "lipid"}
    assert flux.metapath(g, ["food"], ["lipid"]).taken == {"food": pytest.approx(sum(shares))}


def test_the_totals_of_a_parts_list_with_shared_parts_and_batches():
    g = hs.Hypergraph()
    g.add_edge({"wheel": 4, "bolt": 2}, ["cart"], "cart")
    g.add_edge({"rubber": 0.6, "bolt": 9}, {"wheel": 3}, "wheel")
    g.set_roles(startable=["rubber", "bolt"])
    flow = hs.metapath(g, None, ["cart"], flux=True)
    assert (flow.rates, flow.taken) == ({"wheel": 4 / 3, "cart": 1}, {"bolt": 14, "rubber": 0.8})
    assert list(hs.minss(g, ["cart"], flux=True)) == [{"rubber", "bolt"}]
    g.set_roles(startable=["rubber", "bolt", "wheel"])
    assert list(hs.minss(g, ["cart"], flux=True)) == [{"bolt", "rubber"}, {"bolt", "wheel"}]


def test_sources_that_differ_only_in_their_caps_do_not_stand_in_for_each_other():
    g = hs.Hypergraph()
    for source, most in {"a": 5, "b": 2, "c": 5, "d": 3}.items():
        g.add_edge([source], ["atp"], properties={"upper_bound": most})
    g.add_edge(["atp"], ["heat"], properties={"lower_bound": 5})
    g.set_roles(startable=list("abcd"))
    assert list(hs.mss(g, "heat", flux=True)) == [{"a"}, {"c"}, {"b", "d"}]


@pytest.mark.slow
def test_totals_beyond_a_float_are_decided_and_not_shown():
    g = chain(2000, 2)
    assert flux.makes(g, ["n0"], ["n2000"])
    assert len(flux.bridges(g, ["n0"], ["n2000"])) == 2000
    with pytest.raises(hs.InvalidInput, match="beyond what a float holds"):
        flux.metapath(g, ["n0"], ["n2000"])


@pytest.mark.parametrize("amount", [math.nan, math.inf])
def test_an_amount_that_is_no_finite_number(amount):
    edge = hs.Edge("r", ("a",), ("b",), details={("a", "tail"): (amount, NO_PROPERTIES)})
    with pytest.raises(hs.InvalidInput, match=r"amount of 'a' in 'r' is"):
        flux.reach(hs.Hypergraph.from_records(edges=[edge]), ["a"])


@pytest.mark.parametrize("solver", ["highs-unmerged"], indirect=True)
def test_a_wrong_solver_changes_no_answer(solver, monkeypatch):
    """HiGHS is shown other amounts than the check, as if it had dropped a small one."""
    pass_model, dropped = highspy.Highs.passModel, []

    def lose_the_threes(self, model):
        values = model.a_matrix_.value_
        dropped.extend(threes := [math.frexp(abs(value))[0] == 3 / 4 for value in values])
        model.a_matrix_.value_ = [v * (not three) for v, three in zip(values, threes, strict=True)]
        return pass_model(self, model)

    monkeypatch.setattr(highspy.Highs, "passModel", lose_the_threes)
    g = closed(hs.Hypergraph())
    g.add_edge({"food": 1, "zinc": 3}, ["cell"]), g.add_edge(["food"], {"oil": 3})
    assert flux.reach(g, ["food"]).nodes == {"food", "oil"}
    assert (flux.makes(g, ["food"], ["cell"]), flux.makes(g, ["food"], ["oil"])) == (False, True)
    assert any(dropped)


@pytest.mark.slow
def test_checked_floats_agree_with_exact_integers_on_larger_networks(monkeypatch):
    for seed in range(deep(8, 200)):
        rng = random.Random(seed)
        amounts = rng.choice([PLAIN * 4 + [2e-6, 53.95], EXTREME])
        g, nodes = hs.Hypergraph(), list(range(14))
        for node in nodes:
            g.add_node(node, properties={"boundary": node % 3 == 0})
        for _ in range(30):
            sides = (rng.sample(nodes, rng.randint(1, 3)) for _ in "th")
            g.add_edge(*({node: rng.choice(amounts) for node in side} for side in sides))
        answers = []
        for small in (-1, math.inf):
            monkeypatch.setattr(program, "SMALL", small)
            made = flux.reach(g, [0, 3])
            answers.append((made.nodes, made.edges, flux.bridges(g, [0, 3], [1])))
        assert answers[0] == answers[1]


@pytest.mark.slow
@pytest.mark.parametrize("uptake", [math.inf, 0.25, 7])
def test_a_long_chain_runs_as_fast_as_its_source_allows(uptake):
    graph = hs.Hypergraph()
    for link in range(2_500):
        graph.add_edge([link], [link + 1])
    assert hs.optimize(graph, 2_500, {0: uptake}).value == uptake
