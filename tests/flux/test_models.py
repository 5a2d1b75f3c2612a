"""Known answers on public models, checked with cobra."""

import pickle
import warnings
from functools import cache, partial

import pytest

import hyperstore as hs
from hyperstore import flux
from hyperstore.biology.reactions import Reaction, Species, from_reactions
from hyperstore.sourcesets.options import Options
from tests.support import data

TEXTBOOK, IJO1366 = "cobra/textbook.xml.gz", "cobra/iJO1366.xml.gz"
GAPSEQ = "../models/gapseq/myb71.xml.gz"


@cache
def model(name, medium="open", **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", hs.FormatWarning)
        graph = hs.read(data(name), medium=medium, **options)
    return graph, [hs.objective(graph)]


def outside(names):
    return frozenset(f"M_{name}_e" for name in names.split())


def test_the_nine_smallest_media_of_the_core_model():
    media = flux.minss(*model(TEXTBOOK, "all"))
    sugars = [f"{c} {n}" for c in ("glc__D", "fru") for n in ("nh4", "glu__L", "gln__L")]
    others = ["mal__L glu__L", "mal__L gln__L", "o2 glu__L"]
    assert media == {outside(f"pi {pair}") for pair in sugars + others}
    named = {
        found.element: set(found.sources) for found in pickle.loads(pickle.dumps(media)).classes
    }
    assert named["nitrogen"] == outside("nh4 glu__L gln__L")
    assert named["phosphorus"] == outside("pi")
    assert named["carbon"] > outside("glc__D ac etoh") and "M_co2_e" not in named["carbon"]


@pytest.mark.parametrize("cofactors", [None, "bigg"])
def test_the_essential_genes_of_the_core_model(cofactors):
    graph, growth = model(TEXTBOOK, cofactors=cofactors)
    found = hs.knockouts(graph, growth, sources=graph.startable, of="genes").essential
    assert " ".join(found) == "b0720 b1136 b1779 b2415 b2416 b2779 b2926"


def test_fermentation_has_its_yield_and_its_carriers():
    graph, _ = model(TEXTBOOK)
    sources = outside("glc__D h h2o")
    flow = flux.metapath(graph, sources, ["M_etoh_e"])
    assert flow.taken["M_glc__D_e"] == 0.5 and flow.left["M_co2_e"] == 1
    steps = ["R_GLCpts", "R_PFK", "R_GAPD", "R_ENO", "R_ALCD2x_reverse"]
    assert [id for id in flow.edges if id in steps] == steps
    assert list(flow.to_pandas().rate) == list(flow.rates.values())
    assert {"M_coa_c", "M_nad_c"} < set(flux.recycled(graph, sources, ["M_etoh_e"]))
    assert flux.recycled(graph, sources, ["M_glu__L_c"]) is None


def test_growth_without_nitrogen_names_the_nutrients_and_the_precursors():
    graph, growth = model(TEXTBOOK, "all")
    (found,) = flux.obstacles(graph, outside("glc__D pi o2 h2o h"), growth)
    assert found.needed == [(tuple(sorted(outside("nh4 glu__L gln__L"))), "nitrogen")]
    assert found.lacking == ["M_gln__L_c", "M_glu__L_c"]


def test_an_exchange_as_a_target_shuts_its_other_direction():
    graph, _ = model(TEXTBOOK)
    secretes, takes_up = hs.Runs("R_EX_o2_e"), hs.Runs("R_EX_o2_e_reverse")
    assert not flux.makes(graph, graph.startable, [secretes])
    assert flux.makes(graph, graph.startable, [takes_up, hs.Runs("R_EX_co2_e")])
    assert not flux.makes(graph, graph.startable - outside("o2"), [takes_up])
    assert not flux.makes(graph, outside("o2"), [takes_up])


def test_an_exchange_is_knocked_out_when_it_is_named():
    graph, growth = model(TEXTBOOK)
    found = hs.knockouts(graph, growth, only=["R_EX_pi_e", "R_EX_ac_e"])
    assert (list(found), found.essential) == (["R_EX_pi_e", "R_EX_ac_e"], ["R_EX_pi_e"])


def test_what_an_edit_stops_and_starts():
    before, _ = model(TEXTBOOK)
    after = before.copy()
    after.remove_edge("R_GLNS")
    assert flux.changes(before, after) == (["M_gln__L_c"], [])
    assert flux.changes(after, before) == ([], ["M_gln__L_c"])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "made", "surplus", "reactions", "genes"),
    [(IJO1366, 1079, 1079, 269, 208), (GAPSEQ, 824, 826, 228, 136)],
)
def test_genome_scale_counts(name, made, surplus, reactions, genes):
    graph, growth = model(name)
    assert len(flux.reach(graph, graph.startable).nodes) == made
    assert len(flux.reach(graph, graph.startable, surplus=True).nodes) == surplus
    assert len(flux.bridges(graph, graph.startable, growth)) == reactions + 1  # and the biomass
    assert len(hs.knockouts(graph, growth, sources=graph.startable, of="genes").essential) == genes


@pytest.mark.slow
def test_a_smallest_medium_of_ijo1366_and_its_classes():
    media = flux.minss(*model(IJO1366, "all"), Options(limit=1))
    assert (media.size, media.complete) == (13, False)
    named = {found.element: found.sources for found in media.classes}
    assert {"carbon", "nitrogen", "phosphorus", "sulfur", "iron", "zinc"} < named.keys()
    assert set(named["sulfur"]) > outside("so4 cys__L taur")


@pytest.mark.slow
def test_the_published_lethal_genes_and_pairs_of_salmonella():
    graph, growth = model("../models/fast-sl/Sty_STM_v1.0.mat", "all")
    lines = data("../models/fast-sl/lethal-genes.tsv").read_text().splitlines()
    published = {frozenset(line.split()) for line in lines if len(line.split()) < 3}
    assert set(hs.cut_sets(graph, None, growth, of="genes", max_size=2)) == published
    assert hs.optimize(graph).value == pytest.approx(0.47787, abs=5e-6)


@pytest.mark.slow
def test_workers_find_the_same_lethal_sets():
    graph, growth = model(TEXTBOOK, "all")
    ask = partial(hs.cut_sets, graph, None, growth, of="genes", max_size=2)
    assert list(ask(workers=2)) == list(ask(workers=1))


def test_glutamate_restores_growth_without_citrate_synthase():
    graph, growth = model(TEXTBOOK)
    (found,) = hs.missing_nutrients(graph, None, growth, without=["R_CS"])
    assert "M_glu__L_e" in found.needed[0].sources
    assert hs.optimize(graph, without=["R_CS"]).value == 0


@pytest.mark.slow
def test_a_timeout_ends_a_search():
    graph, growth = model(IJO1366)
    with pytest.raises(hs.BudgetExceeded, match="timeout"):
        flux.cut_sets(graph, graph.startable, growth, max_size=4, timeout=0.5).count()


def test_a_drained_biomass_names_the_precursors_behind_it():
    reactions = [
        Reaction("bio", {"aa": 1, "lipid": 1, "atp": 9}, {"cell": 1, "adp": 9}),
        Reaction("synthesis", {"food": 1, "adp": 1}, {"aa": 1, "atp": 1}),
        *(Reaction(f"DM_{node}", {node: 1}, {}) for node in ("cell", "aa")),
    ]
    graph = from_reactions(map(Species, ["food", "aa", "lipid", "atp", "adp", "cell"]), reactions)
    target = hs.Runs("DM_cell")
    assert flux.obstacles(graph, ["food"], [target]) == [(target, [], [], ["lipid"], [], [])]


def test_a_vitamin_is_not_the_carbon_source():
    graph = hs.Hypergraph()
    for node, formula in {
        "b1": "C12H17N4OS",
        "glc": "C6H12O6",
        "ac": "C2H3O2",
        "so4": "SO4",
    }.items():
        graph.add_node(node, properties={"formula": formula}, startable=True)
    graph.add_edge(["glc"], ["pyr"]), graph.add_edge(["ac"], ["pyr"])
    graph.add_edge(["pyr", "b1"], ["cell"])
    classes = flux.minss(graph, ["cell"]).classes
    assert [found.sources for found in classes] == [("ac", "glc"), ("b1",)]
    assert classes[0].element == "carbon" != classes[1].element
