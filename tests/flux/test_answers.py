"""What flux answers offer beside their values, the rarer kinds of source, and wrong questions."""

import math
import pickle

import pytest

import hyperstore as hs
from hyperstore.biology.reactions import Reaction, Species, from_reactions
from hyperstore.flux.lethal import listing
from tests.biology.samples import cell
from tests.support import parse

GROW = [hs.Runs("R_GROW")]


def test_answers_are_tables_and_can_be_sent():
    made = hs.reach(cell(), flux=True)
    copied = pickle.loads(pickle.dumps(made))
    assert copied == made != hs.reach(cell(), ["M_glc_e"], flux=True)
    assert (copied.method, copied.medium) == ("flux", {"M_glc_e": 12, "M_o2_e": 20})
    assert made.to_pandas().node.tolist() == sorted(made.nodes)
    assert repr(made) == f"<FluxReach: {len(made.nodes)} nodes>"
    with pytest.raises(hs.InvalidInput, match="no steps"):
        _ = made.steps
    assert hs.optimize(cell()).to_pandas().set_index("reaction").rate["R_GROW"] == 4


def test_a_supply_of_several_nodes_needs_them_all():
    mixture = Reaction("mix", {}, {"a": 1, "b": 1})
    g = from_reactions(map(Species, "abt"), [mixture, Reaction("r", {"a": 1}, {"t": 1})])
    assert hs.reach(g, ["a", "b"], flux=True).nodes == set("abt")
    assert hs.reach(g, ["b"], flux=True).nodes == {"b"}


def test_a_model_with_no_exchange_is_fed_by_its_sinks_and_boundary_species():
    species = [Species("a"), Species("t"), Species("x", boundary=True), Species("y", boundary=True)]
    reactions = [
        Reaction("SK_a", {"a": 1}, {}, -3, 1000),
        Reaction("r", {"a": 1, "x": 1}, {"t": 1, "y": 1}, 0, 1000),
    ]
    assert hs.medium(g := from_reactions(species, reactions)) == {"a": 3, "x": math.inf}
    assert hs.optimize(g, "t").value == 3


def test_a_reference_does_not_force_its_reactions_on_a_draft():
    draft, reference = parse("a>b"), parse("b>t")
    reference.add_edge(["missing"], ["t"], "forced", properties={"lower_bound": 1})
    assert list(hs.completions(draft, reference, ["a"], ["t"], flux=True)) == [{"b>t"}]


def test_the_classes_of_a_parts_list_are_its_parts():
    media = hs.minss(parse("ab>x xc>t d>y", startable="abcd"), ["t"], flux=True)
    assert [found.sources for found in media.classes] == [("a",), ("b",), ("c",)]


def test_bounds_on_the_size_and_the_number_of_sets(monkeypatch):
    assert not hs.mss(parse("ab>t", startable="ab"), "t", 1, flux=True)
    monkeypatch.setattr(listing, "_LISTED", 0)
    g = parse("s>a a>t s>b b>t")
    first = hs.cut_sets(g, ["s"], ["t"], flux=True, limit=1)
    assert list(first) == list(hs.cut_sets(g, ["s"], ["t"], flux=True))[:1] and not first.complete


@pytest.mark.parametrize(
    ("ask", "error", "words"),
    [
        (lambda g: hs.knockouts(g, GROW, of="enzymes"), hs.InvalidInput, "of must be one of"),
        (lambda g: hs.knockouts(g, GROW, only=["R_GLX"]), hs.UnknownId, "Did you mean 'R_GLC'"),
        (lambda g: hs.knockouts(g, workers=2, scheduler="x"), hs.InvalidInput, "not both"),
        (lambda g: hs.minss_each(g, GROW, timeout=0), hs.BudgetExceeded, r"Target Runs\('R_GROW"),
        (lambda g: hs.reach_each(g, "M_glc_e"), hs.WrongType, "a list or a dict"),
    ],
)
def test_wrong_questions(ask, error, words):
    with pytest.raises(error, match=words):
        ask(cell())


def test_a_gene_that_is_knocked_out_by_name_takes_its_exchange():
    found = hs.knockouts(cell(), ["M_lip_c"], of="genes", only=["ptsG", "pore"], flux=False)
    assert found == {"t1": [], "pore": [("M_lip_c", 2, None)]}
