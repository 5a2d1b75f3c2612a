"""Edits and models that are refused, and the rarer ways to state an exchange."""

import math

import pytest

import hyperstore as hs
from hyperstore.biology.editing.reactions import put_reaction
from hyperstore.biology.reactions import Control, Reaction, Species, from_reactions
from tests.biology.samples import cell


def with_properties(graph, **more):
    graph.set_properties({**graph.properties, **more})
    return graph


def of_one(**fields):
    return from_reactions(map(Species, range(30)), [Reaction("r", {0: 1}, {1: 1}, **fields)])


TWINS = {"t1": {"name": "same"}, "t2": {"name": "same"}}
CONTROLS = [Control([(2 + at, "catalyst")], str(at // 2)) for at in range(4)]


@pytest.mark.parametrize(
    ("act", "words"),
    [
        (lambda g: hs.set_reaction(g, "R_AA", unset=["direction"]), "follows from the reaction"),
        (lambda g: hs.set_reaction(g, "R_AA", genes="(a b)"), "missing before 'b'"),
        (
            lambda g: hs.set_reaction(with_properties(g, genes=TWINS), "R_AA", genes="same"),
            "fits several genes: t1, t2",
        ),
        (lambda g: hs.set_reaction(hs.MSSIndex(g), "R_AA"), "an open edit, not MSSIndex"),
        (lambda g: put_reaction(g, Reaction("empty", {}, {})), "has no species"),
        (lambda g: hs.add_boundary(g, "M_aa_c", "leak"), "kind must be"),
        (lambda g: hs.add_boundary(g, "M_o2_e"), "already has the exchange 'R_EX_o2_e'"),
        (lambda g: hs.set_medium(g, {"M_o2_e": -1}), "0 or more"),
        (lambda g: hs.Genes(g).removed(["t3"]), "no gene 't3'"),
        (lambda g: hs.with_cofactors(g, "atp"), "pairs of ids"),
        (lambda g: hs.with_cofactors(g, [("aa", "o2")]), "share no compartment"),
        (lambda g: hs.objective(with_properties(g, objective={"R_AA": "x"})), "coefficient 'x'"),
        (lambda g: hs.communities(g, ["M_o2_e"]), "No edge says which organisms"),
        (lambda _: of_one(objective=math.nan), "finite number"),
        (lambda _: of_one(controls=CONTROLS), "over 3 combinations"),
    ],
)
def test_refusals(act, words, monkeypatch):
    monkeypatch.setattr("hyperstore.biology.reactions.MAX_ALTERNATIVES", 3)
    with pytest.raises(hs.HyperstoreError, match=words):
        act(cell())


def test_a_new_reaction_brings_its_rule_and_its_coefficient():
    rule = {"genes": "ptsG or new"}
    put_reaction(g := cell(), Reaction("use", {"M_aa_c": 1}, {}, properties=rule, objective=2))
    assert hs.Genes(g).removed(["t1", "new"]) == {"use", "R_OFF"}
    assert repr(hs.objective(g)) == "Objective({'R_GROW': 1.0, 'use': 2.0})"


def test_a_medium_sets_the_first_of_two_exchanges_that_are_written_as_supplies():
    supplies = [Reaction(f"EX_{at}", {}, {"a": 2}, 0, 5) for at in (1, 2)]
    hs.set_medium(g := from_reactions([Species("a")], supplies), {"a": 3})
    assert hs.medium(g) == {"a": 3}
