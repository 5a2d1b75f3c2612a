"""BioPAX: directions, controls, generic entities and refusals."""

import pytest

import hyperstore as hs
from tests.formats.samples import biopax, noted, read, save, shape, thing


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (biopax("").replace("level3", "level2"), "older BioPAX level"),
        (biopax(thing("Transport", "r", left="#a", right="#z")), "'z', which the file does not"),
        (biopax(thing("Transport", "r", conversionDirection="UP")), "direction 'UP'"),
    ],
    ids=["level", "undefined", "direction"],
)
def test_unusable_pathways(tmp_path, text, cause):
    with pytest.raises(hs.FormatError, match=cause):
        read(save(tmp_path, "m.owl", text))


def test_biopax_directions_and_controls(tmp_path):
    ends = {"left": "#a", "right": "#b"}
    text = biopax(
        thing("Transport", "both", conversionDirection="REVERSIBLE", **ends)
        + thing("ComplexAssembly", "back", participantStoichiometry="#two", **ends)
        + thing("Stoichiometry", "two", physicalEntity="#a", stoichiometricCoefficient="2.0")
        + thing("Catalysis", "k", controller="#c", controlled="#back")
        + thing("Modulation", "m", controller="#q", controlled="#k", controlType="INHIBITION")
        + thing(
            "BiochemicalPathwayStep", "s", stepConversion="#back", stepDirection="RIGHT_TO_LEFT"
        )
        + thing("BiochemicalReaction", "plain", **ends)
        + thing("TemplateReaction", "made", product="#b")
        + thing("TemplateReactionRegulation", "t", controller="#p", controlled="#made")
        + thing("TemplateReaction", "free", product="#c")
        + thing("MolecularInteraction", "binds", participant="#a #b")
    )
    path = save(tmp_path, "m.owl", text)
    with pytest.raises(hs.FormatError, match=r"1 conversion: plain\..*--both-ways all.*--literal"):
        read(path)
    graph, notes = noted(hs.read, path, literal=True)
    assert shape(graph) == {
        **{"both": "a>b", "both_reverse": "b>a", "back_reverse": "bc>a"},
        **{"plain": "a>b", "made": "p>b"},
    }
    assert graph.startable == {"c"}
    assert hs.Incidence("back_reverse", "a", "head", 2) in graph.edges["back_reverse"].incidences
    assert "no direction: binds" in notes
    assert shape(read(path, regulators="all", literal=True))["back_reverse"] == "bcq>a"


def test_biopax_in_other_spellings_of_rdf(tmp_path):
    kind = "http://www.biopax.org/release/biopax-level3.owl#Transport"
    text = biopax(
        f'<rdf:Description rdf:about="urn:x#r"><rdf:type rdf:resource="{kind}"/>'
        '<bp:left rdf:resource="urn:x#a"/><bp:right><bp:Protein rdf:about="#n">'
        "<bp:displayName>Nested</bp:displayName></bp:Protein></bp:right></rdf:Description>"
    )
    graph = read(save(tmp_path, "m.owl", text), literal=True)
    assert (shape(graph), graph.nodes["n"].name) == ({"r": "a>n"}, "Nested")


@pytest.fixture
def load(tmp_path):
    return lambda text, name="m.xml", **more: noted(hs.read, save(tmp_path, name, text), **more)


def catalysis(id, controller, way):
    return thing("Catalysis", id, controller=controller, controlled="#r", catalysisDirection=way)


@pytest.mark.parametrize("stated", [{"conversionDirection": "REVERSIBLE"}, {}])
def test_each_direction_has_its_own_catalyst(load, stated):
    graph, notes = load(
        biopax(
            thing("BiochemicalReaction", "r", left="#a", right="#b", **stated)
            + catalysis("k", "#p", "LEFT-TO-RIGHT")
            + catalysis("l", "#q", "RIGHT_TO_LEFT")
            + thing("Modulation", "m", controller="#c", controlled="#l")
        )
    )
    assert (shape(graph), notes) == ({"r": "ap>b", "r_reverse": "bcq>a"}, "")


@pytest.mark.parametrize(
    ("more", "tail", "words"),
    [
        (thing("Transport", "r", participantStoichiometry="#lost"), "a", "unknown, in: r"),
        (thing("Transport", "s", participant="#a"), "a", "have no side, in: s"),
    ],
    ids=lambda value: value[-12:],
)
def test_biopax_reports_what_could_change_an_answer(load, more, tail, words):
    one = thing("Transport", "r", left="#a", right="#b", conversionDirection="LEFT-TO-RIGHT")
    graph, notes = load(biopax(one + more))
    assert shape(graph) == {"r": f"{tail}>b"} and words in notes


def test_biopax_properties_as_attributes_and_in_place(load):
    graph = load(
        biopax(
            '<bp:Transport rdf:ID="r" bp:conversionDirection="RIGHT-TO-LEFT">'
            '<bp:left rdf:resource="#a" bp:displayName="Alpha"/><bp:right rdf:resource="#b"/>'
            '<bp:participantStoichiometry rdf:parseType="Resource">'
            '<bp:physicalEntity rdf:resource="#b"/>'
            "<bp:stoichiometricCoefficient>3</bp:stoichiometricCoefficient>"
            "</bp:participantStoichiometry></bp:Transport>"
        )
    )[0]
    assert (shape(graph), graph.nodes["a"].name) == ({"r_reverse": "b>a"}, "Alpha")
    assert hs.Incidence("r_reverse", "b", "tail", 3) in graph.edges["r_reverse"].incidences


ONE = thing("Transport", "r", left="#a", right="#b", conversionDirection="LEFT-TO-RIGHT")


def control(id, controllers, controlled="#r", effect="ACTIVATION", kind="Control"):
    return thing(kind, id, controller=controllers, controlled=controlled, controlType=effect)


@pytest.mark.parametrize(
    ("controls", "tails"),
    [
        (catalysis("k", "#p", "") + catalysis("l", "#q", ""), {"ap", "aq"}),
        (control("k", "#p #q") + control("l", "#c"), {"apq", "ac"}),
        (catalysis("k", "#p", "") + control("l", "#q"), {"ap", "aq"}),
        (thing("Catalysis", "k", controller="#p", cofactor="#q", controlled="#r"), {"apq"}),
        (control("k", "#p") + control("l", "#q", "#k") + control("m", "#c", "#k"), {"apq", "acp"}),
        (control("k", "#p") + control("l", "#q", "#k") + control("m", "#c"), {"apq", "ac"}),
        (control("k", "#p", effect="INHIBITION") + control("l", "#q", "#k", "INHIBITION"), {"a"}),
        (control("k", "#p", effect="INHIBITION") + control("l", "#q", "#k"), {"a"}),
        (
            control("k", "#p")
            + control("l", "#q", "#k", "INHIBITION-ALLOSTERIC", "Modulation")
            + control("m", "#c", "#l", "INHIBITION"),
            {"ap"},
        ),
        (catalysis("k", "#p", "") + catalysis("unknown", "", ""), {"a"}),
    ],
    ids=range(10),
)
def test_controls_are_alternatives_and_their_controllers_are_all_needed(load, controls, tails):
    graph, notes = load(biopax(ONE + controls))
    assert (set(shape(graph).values()), notes) == ({f"{tail}>b" for tail in tails}, "")
    assert hs.reaction_edges(graph, ["r"]) == list(graph.edges)


def test_a_member_reaches_its_generic_entity(load):
    text = ONE + thing("Protein", "a", memberPhysicalEntity="#p #q")
    graph = load(biopax(text + thing("Protein", "q", memberPhysicalEntity="#c")))[0]
    assert [sorted(hs.reach(graph, [id]).nodes) for id in "pca"] == list(
        map(list, ["abp", "abcq", "ab"])
    )


def test_a_generic_reference_covers_the_entities_in_the_same_place_and_state(load):
    def protein(id, reference, place="#cytosol", feature="#own"):
        return thing(
            "Protein", id, entityReference=reference, cellularLocation=place, feature=feature
        )

    graph = load(
        biopax(
            ONE
            + thing("ProteinReference", "family", memberEntityReference="#branch")
            + thing("ProteinReference", "branch", memberEntityReference="#one")
            + thing("ModificationFeature", "site", memberFeature="#own")
            + protein("a", "#family", feature="#site")
            + protein("p", "#one")
            + protein("q", "#one", place="#nucleus")
            + protein("c", "#one", feature="")
        )
    )[0]
    assert shape(graph) == {"r": "a>b", "p in a": "p>a"}


def test_a_conversion_with_no_direction_can_run_both_ways(load):
    text = biopax(ONE + thing("Conversion", "s", left="#p", right="#q"))
    assert list(load(text, both_ways=True)[0].edges) == ["r", "s", "s_reverse"]


def test_degradation_outside_the_cell_supplies_nothing(load):
    place = thing("CellularLocationVocabulary", "out", term="extracellular")
    text = (
        place
        + thing("Protein", "a", cellularLocation="#out")
        + thing("Degradation", "d", left="#a")
    )
    assert not load(biopax(ONE + text))[0].startable


@pytest.mark.parametrize(
    ("controls", "cause"),
    [
        (catalysis("k", "#p", "RIGHT-TO-LEFT"), "against its only direction.*--literal"),
        (control("k", "#p", effect="BLOCKING"), "ACTIVATION or INHIBITION"),
        (control("k", "#p", "#r #l") + control("l", "#q", "#k"), "controls itself"),
    ],
    ids=["direction", "type", "circle"],
)
def test_unusable_controls(load, controls, cause):
    with pytest.raises(hs.FormatError, match=cause):
        load(biopax(ONE + controls))


@pytest.mark.parametrize("stated", [{}, {"stoichiometricCoefficient": "1.4E-45"}])
def test_an_unknown_stoichiometry_stops_only_flux(load, stated):
    text = biopax(
        ONE
        + thing("Transport", "r", participantStoichiometry="#n")
        + thing("Stoichiometry", "n", physicalEntity="#a", **stated)
    )
    graph = load(text)[0]
    assert "b" in hs.reach(graph, ["a"]).nodes
    with pytest.raises(hs.InvalidInput, match=r"A flow needs numbers.*\? a"):
        hs.reach(graph, ["a"], flux=True)
    assert "b" in hs.reach(load(text, literal=True)[0], ["a"], flux=True).nodes
