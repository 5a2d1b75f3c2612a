import pytest
from hypothesis import given, settings

import hyperstore as hs
from tests.support import data, graphs, parse

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore:The model has no objective")]


@pytest.fixture(scope="module")
def textbook():
    import cobra

    return cobra.io.read_sbml_model(str(data("cobra/textbook.xml.gz")))


def test_a_model_gives_the_published_answers(textbook):
    graph = hs.from_cobra(textbook)
    assert (len(graph.nodes), len(graph.startable)) == (72, 20)
    assert len(hs.reach(graph, graph.startable).nodes) == 37
    assert set(hs.MSSIndex(graph).mss("h2o_c")) == {
        frozenset({"h2o_e"}),
        frozenset({"h_e", "mal__L_e"}),
    }


def test_a_model_equals_its_saved_file(textbook, tmp_path):
    import cobra

    cobra.io.save_json_model(textbook, tmp_path / "model.json")
    options = {"medium": "open", "cofactors": "bigg"}
    assert hs.from_cobra(textbook, **options) == hs.read(tmp_path / "model.json", **options)


def test_a_knock_out_is_seen_and_reported(textbook):
    with textbook, pytest.warns(hs.FormatWarning, match="blocked.*PGI"):
        textbook.reactions.PGI.knock_out()
        assert "PGI" not in hs.from_cobra(textbook).edges


def test_a_model_survives_the_round_trip_and_grows_as_before(textbook):
    graph = hs.from_cobra(textbook)
    model = hs.to_cobra(graph)
    assert hs.from_cobra(model) == graph
    assert model.slim_optimize() == pytest.approx(textbook.slim_optimize())


def test_a_removed_direction_cannot_run(textbook):
    graph = hs.from_cobra(textbook)
    graph.remove_edge("PGI")
    graph.remove_edge("FUM_reverse")
    reactions = hs.to_cobra(graph).reactions
    assert (reactions.PGI.bounds, reactions.FUM.bounds) == ((-1000, 0), (0, 1000))
    assert reactions.PGI.reaction == "g6p_c <-- f6p_c"


@settings(max_examples=40)
@given(graphs())
def test_any_graph_of_plain_reactions_keeps_its_structure(drawn):
    graph = hs.Hypergraph()
    for id, edge in drawn.edges.items():
        if edge.tail and edge.head and not edge.tail & edge.head:
            graph.add_edge([f"n{v!r}" for v in edge.tail], [f"n{v!r}" for v in edge.head], f"r{id}")
    graph.set_roles(startable=graph.nodes.keys() & {f"n{v!r}" for v in drawn.startable})
    back = hs.from_cobra(hs.to_cobra(graph))
    assert back.startable == graph.startable
    assert {e.id: (e.tail, e.head) for e in back.edges.values()} == {
        e.id: (e.tail, e.head) for e in graph.edges.values()
    }


def test_what_a_model_cannot_hold_is_listed():
    graph = parse("Ea>Eb", given="a")
    graph.add_edge(["b"], ["table salt"], id=7, weight=2, properties={"ec": "1.1.1.1"})
    with pytest.warns(hs.FormatWarning) as caught:
        model = hs.to_cobra(graph)
    said = str(caught[-1].message)
    for words in ("regulators (Ea>Eb)", "weights (7)", "properties (ec)", "table salt", "given"):
        assert words in said
    assert model.reactions.get_by_id("7").reaction == "b --> table_salt"


def test_bad_input_is_refused():
    graph = hs.Hypergraph()
    graph.add_edge([2], ["2"])
    with pytest.raises(hs.DuplicateId, match="Rename"):
        hs.to_cobra(graph)
    with pytest.raises(hs.WrongType, match=r"hs\.read"):
        hs.from_cobra("model.xml")


def test_groups_and_a_minimised_objective_come_back(textbook):
    from cobra.core import Group

    def described(model):
        members = ({member.id for member in group.members} for group in model.groups)
        return [(g.id, g.name, g.kind, g.annotation, next(members)) for g in model.groups]

    model = textbook.copy()
    model.objective_direction = "min"
    inner = Group("upper", "Upper glycolysis", [model.reactions.PGI], "partonomy")
    inner.annotation = {"kegg.pathway": "eco00010", "sbo": "SBO:0000633"}
    mixed = Group("mixed", "", [model.metabolites.atp_c, model.genes.b4025, inner])
    model.add_groups([inner, mixed])
    back = hs.to_cobra(hs.from_cobra(model))
    assert (described(back), back.objective_direction) == (described(model), "min")
