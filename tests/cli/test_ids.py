import pytest

import hyperstore as hs
from hyperstore.cli.arguments.graphs import Graph
from hyperstore.cli.arguments.ids import resolve_or_new
from hyperstore.declarations.ids import resolve_genes, resolve_reactions, resolve_targets
from hyperstore.declarations.matches import find_ids
from tests.biology.samples import cell
from tests.cli.support import cli
from tests.server import unique_name
from tests.support import data

NAMES = {
    "M_glc_e": "D-Glucose",
    "M_h2o_c": "Water",
    "M_h2o_e": "Water",
    "M_13dpg_c": "1,3-Bisphosphoglycerate",
    "M_x": "X",
    "x": "M_glc_e",
    "@at": "At",
    "2": "Text two",
    2: "Number two",
    7: "Seven",
}


def sample():
    graph = hs.Hypergraph()
    for id, name in NAMES.items():
        graph.add_node(id, properties={"name": name})
    graph.add_edge(["M_glc_e"], [7], id="R_PGI", properties={"name": "Isomerase"})
    return graph


@pytest.fixture(scope="module")
def stored_sample(server):
    with hs.open(unique_name()) as store:
        store.load(sample())
        yield Graph(store.name, store)


@pytest.fixture(params=["file", "stored"])
def graph(request):
    if request.param == "file":
        return Graph("sample.json", sample())
    return request.getfixturevalue("stored_sample")


def test_each_way_to_type_an_id(graph):
    meanings = {
        "M_glc_e": ["M_glc_e"],
        "glc_e": ["M_glc_e"],
        "GLC_E": ["M_glc_e"],
        "d-glucose": ["M_glc_e"],
        "x": ["x"],
        "X": ["M_x"],
        "@at": ["@at"],
        "7": [7],
        "2": ["2"],
        "#2": [2],
        "1,3-Bisphosphoglycerate": ["M_13dpg_c"],
        "h2o_c, 7,Seven": ["M_h2o_c", 7],
    }
    assert {typed: graph.nodes([typed]) for typed in meanings} == meanings
    assert graph.edges(["PGI"]) == graph.edges(["isomerase"]) == ["R_PGI"]


def test_nothing_is_guessed(graph):
    with pytest.raises(hs.InvalidInput, match=r"several nodes: M_h2o_c \(Water\), M_h2o_e"):
        graph.nodes(["Water"])
    with pytest.raises(hs.UnknownId, match=r"Did you mean M_glc_e \(D-Glucose\)"):
        graph.nodes(["glucose"])
    with pytest.raises(hs.UnknownId, match=r"no node 'qq'.*Also unknown: zz"):
        graph.nodes(["7,qq,zz"])
    for nothing in ("", ",", "07"):
        with pytest.raises(hs.UnknownId):
            graph.nodes([nothing])


def test_new_nodes_keep_their_letter_case(graph):
    assert resolve_or_new(graph, ["glc_e,GLC_E", "8", "#8"]) == ["M_glc_e", "GLC_E", "8", 8]


def test_ids_from_a_file(graph, tmp_path):
    (path := tmp_path / "seeds.txt").write_text("# seeds\nglc_e\n\n7\n1,3-Bisphosphoglycerate\n")
    assert graph.nodes([f"@{path}"]) == ["M_glc_e", 7, "M_13dpg_c"]
    with pytest.raises(hs.FormatError, match=r"absent\.txt"):
        graph.nodes([f"@{tmp_path / 'absent.txt'}"])


@pytest.mark.slow
def test_ids_from_sbml(tmp_path):
    model = data("cobra/textbook.xml.gz")
    assert len(cli("reach", model, "-s", f"@{model}", "--json").json["nodes"]) == 72


def test_ids_from_cypher(stored_sample):
    water = "cypher:MATCH (v:Vertex {graph: $graph, name: 'Water'}) "
    for ending in ("RETURN v.id", "RETURN v", "RETURN collect(v.id)"):
        assert sorted(stored_sample.nodes([water + ending])) == ["M_h2o_c", "M_h2o_e"]
    for ending, cause in [
        ("RETURN v.id, v.name", "2 columns"),
        ("RETURN v.nothing", "not an id"),
        ("WHERE false RETURN v.id", "no ids"),
        ("SET v.name = 'Wine' RETURN v.id", "rejected"),
    ]:
        with pytest.raises(hs.HyperstoreError, match=cause):
            stored_sample.nodes([water + ending])
    with pytest.raises(hs.InvalidInput, match="needs a stored graph"):
        Graph("sample.json", sample()).nodes([water + "RETURN v"])


def test_escapes_need_not_be_typed():
    graph = hs.Hypergraph()
    ids = ["M_my__32__sugar__91__e__93__", "M_lac_DASH_D_c", "a__46__1", "pyr[c]"]
    graph.add_edge(ids[:2], ids[2:], "R_EX_a_LPAREN_e_RPAREN_")
    opened = Graph("m.xml", graph)
    assert opened.nodes(["My sugar[e]", "lac-D_c", "a.1", "M_pyr__91__c__93__"]) == ids
    assert opened.edges(["EX_a(e)"]) == list(graph.edges)
    assert find_ids(opened, "node", "y sugar[") == (ids[:1], None)


def test_a_target_is_a_node_or_else_a_reaction():
    graph = cell()
    graph.add_node("R_LIP")
    opened = Graph("cell.xml", graph)
    typed = ["aa_c,GROW", "growth", "synthase", "AA_reverse", "R_LIP", "reaction:LIP"]
    runs = [hs.Runs(id) for id in ("R_GROW", "R_AA", "R_AA_reverse")]
    assert resolve_targets(opened, typed) == ["M_aa_c", *runs, "R_LIP", hs.Runs("R_LIP")]
    assert resolve_targets(Graph("g.json", sample()), ["PGI"]) == [hs.Runs("R_PGI")]
    with pytest.raises(hs.UnknownId, match=r"no such reaction\. Did you mean R_GROW"):
        resolve_targets(opened, ["GRO"])


def test_no_target_of_a_list_is_left_out(tmp_path):
    (path := tmp_path / "targets.txt").write_text("aa_c\nGROW\nbiotin_c\n")
    with pytest.raises(hs.UnknownId, match="biotin_c"):
        resolve_targets(Graph("cell.xml", cell()), [f"@{path}"])


def test_reactions_and_genes(tmp_path):
    opened = Graph("cell.xml", cell())
    assert resolve_reactions(opened, ["EX_ac_e,off", "Synthase"]) == ["R_EX_ac_e", "R_OFF", "R_AA"]
    (path := tmp_path / "genes.txt").write_text("gene\nS2\n")
    with pytest.warns(hs.FormatWarning, match="header"):
        assert resolve_genes(opened, ["ptsG,s1", f"@{path}"]) == ["t1", "s1", "s2"]


def test_find_by_gene():
    opened = Graph("cell.xml", cell())
    found, remark = find_ids(opened, "edge", "B0001")
    assert found == ["R_GLC"] and "with no edge: R_OFF" in remark
    assert find_ids(opened, "edge", "s2") == (["R_AA", "R_AA_reverse"], None)
    assert "--edges" in find_ids(opened, "node", "ptsG")[1]


def test_a_comma_in_brackets_belongs_to_its_id():
    graph = hs.Hypergraph()
    graph.add_edge(["hacl(web,db)", "at(f(a,b),c)"], ["root(db,x)"])
    typed = Graph("g", graph)
    assert typed.nodes(["hacl(web,db), at(f(a, b), c)"]) == ["hacl(web,db)", "at(f(a,b),c)"]
    assert resolve_or_new(typed, ["new(a,b),root(db,x)"]) == ["new(a,b)", "root(db,x)"]
    with pytest.raises(hs.UnknownId, match=r"no node 'hacl\(web,www\)'\. Did you mean hacl"):
        typed.nodes(["hacl(web,www)"])
