"""Chosen checks on a small cell: what they say, what they refuse, and edits to its exchanges."""

import random
import zlib

import pytest

import hyperstore as hs
from hyperstore.biology.editing.reactions import put_reaction
from hyperstore.biology.reactions import Reaction
from hyperstore.checks import blame, kinds
from hyperstore.checks.deciding.judge import Judge
from hyperstore.checks.proofs import Impact, Proof
from hyperstore.model.patch import Layout, Patch
from hyperstore.store.history.reading import replay
from tests.biology.samples import cell
from tests.checks import samples
from tests.support import deep

GLUCOSE, AMINO = ["M_glc_e"], [("M_aa_c", 1)]


@pytest.mark.parametrize(
    ("check", "why"),
    [
        (hs.Check("c", {"M_glc_e": 1e-4, "M_o2_e": 1}), ""),
        (hs.Check("c", at_least=1, without=["R_LIP"]), "It is 0. It would work with a supply of"),
        (hs.Check("c", None, ["M_aa_c"], at_most=1), "is above 1. It is 12."),
        (hs.Check("c", without=["Oxygen"]), "No flow makes R_GROW."),
        (hs.Check("c", without=["AA_reverse"]), ""),
        (hs.Check("c", None, ["M_aa_c", "M_lip_c"], at_least=1), "that of one target"),
        (hs.Task("c", GLUCOSE, AMINO, changed=[("R_EX_o2_e", -2, -1)]), "has one side"),
        (hs.Task("c", GLUCOSE, AMINO, changed=[("R_FRU", 1, 2)]), "runs R_FRU from 1 to 2"),
        (hs.Task("c", GLUCOSE, ["ALLMETSIN[m]"]), "no compartment 'm'. The model has c, e."),
        (hs.Task("c", GLUCOSE, [("M_o2_e", 1)]), "No reaction makes"),
    ],
)
def test_what_a_check_says(check, why):
    [result] = hs.check(cell(), [check])
    assert result.ok != bool(why) and why in result.why


def test_a_name_of_two_metabolites_is_refused():
    (g := cell()).update_node("M_fru_e", properties={"name": "Glucose"})
    assert "fits several" in hs.check(g, [hs.Task("c", ["glucose[e]"], AMINO)])[0].why


def test_a_rate_with_no_bound_is_lost_only_with_its_last_flow():
    g = hs.Hypergraph()
    g.add_edge(["a"], ["t"], "one"), g.add_edge(["a"], ["t"], "two")
    gone = ["one"], ["one", "two"]
    checks = [hs.Check("c", ["a"], ["t"], without=ids, cutoff=0.9) for ids in gone]
    assert [result.ok for result in hs.check(g, checks)] == [True, False]


def test_many_media_and_their_table():
    rates = range(1, 12)
    checks = [hs.Check(str(n), uptake={"glc": n}, at_least=2, experiment="growth") for n in rates]
    results = hs.check(cell(), checks, explain=False)
    assert results.to_pandas().ok.tolist() == [rate >= 6 for rate in rates]
    assert repr(results) == "<CheckResults: 6 passed, 5 failed>"
    assert results.json()["predictions"]["growth"]["false negative"] == 5


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: hs.Check("c", cutoff=2), "a share from 0 to 1"),
        (lambda: hs.Check("c", cutoff=0.1, flux=False), "cannot be turned off"),
        (lambda: hs.Check("c", experiment="taste"), "'growth' or 'essentiality'"),
        (lambda: hs.Check(" "), "must be some text"),
        (lambda: hs.Task("c", "a[c]"), "inputs must be a list"),
        (lambda: hs.Task("c", [(1, 2)]), "lists texts"),
        (lambda: hs.check(cell(), "tasks.txt"), "hs.read_checks"),
        (lambda: hs.check(cell()), "Only a stored graph"),
        (lambda: kinds.from_text('{"kind": "check"}'), "damaged"),
    ],
)
def test_wrong_checks(make, words):
    with pytest.raises(hs.HyperstoreError, match=words):
        make()


def test_stored_proofs_keep_their_tags_and_damage_is_no_proof():
    packed = zlib.compress(b'[[["Route",["r"]]],{"nodes":["a"]}]')
    proof = Proof.unpack(packed)
    assert proof.certificates == [({"r"},)] and Proof.unpack(proof.pack()) == proof
    assert Proof.unpack(packed[:-3]) is Proof.unpack(zlib.compress(b'[[["x"]],{}]')) is None


def edit_what_is_no_edge(rng, g):
    known = list(g.properties.get("edgeless_reactions", ()))
    match rng.choice(["bound", "remove", "sink", "blocked"]):
        case "bound" if known:
            hs.set_reaction(g, rng.choice(known), lower_bound=rng.choice([0, -7]), upper_bound=9)
        case "remove" if known:
            hs.remove_reactions(g, [rng.choice(known)])
        case "sink":
            hs.add_boundary(g, rng.choice(samples.NODES), "sink", id=f"SK{rng.random()}")
        case _:
            put_reaction(g, Reaction(f"off{rng.random()}", *samples.sides(rng), 0, 0))


@pytest.mark.slow
def test_proofs_and_blame_follow_exchanges_sinks_and_blocked_reactions():
    survived = blamed = 0
    for seed in range(deep(10, 80)):
        rng = random.Random(seed)
        new = (old := samples.model(rng)).copy()
        for _ in range(rng.randint(1, 3)):
            edit_what_is_no_edge(rng, new)
        patch = Patch.between(Layout.of(old), Layout.of(new))
        before, after = Judge(old), Judge(new)
        for check in (samples.check(rng, str(n), True) for n in range(6)):
            was, now = before.decide(check), after.decide(check)
            if was.proof and was.proof.survives(Impact.of(patch)):
                survived += 1
                assert was.ok == now.ok, (seed, check)
            if was.ok and not now.ok:
                failure, steps = blame.Failure(check, now.proof), [(1, None), (2, patch)]
                [found] = blame.blame([failure], Layout.of(new), steps, replay, [])
                blamed += 1
                assert found.revision == 2 and found.changes, (seed, check)
    assert survived and blamed


def test_blame_names_the_exchange_that_was_removed():
    new = (old := cell()).copy()
    hs.remove_reactions(new, ["R_EX_fru_e", "R_EX_ac_e", "R_OFF"])
    steps = [(1, None), (2, Patch.between(Layout.of(old), Layout.of(new)))]
    [found] = blame.blame([blame.Failure(hs.Check("c"), None)], Layout.of(new), steps, replay, [])
    assert list(map(str, found.changes)) == ["removed reaction R_EX_ac_e"]
