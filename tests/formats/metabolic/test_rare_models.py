"""Forms that few models have: each is read as it is meant, or refused with its cause."""

import json
import re

import numpy as np
import pytest

import hyperstore as hs
from tests.formats.metabolic import test_matlab as matlab
from tests.formats.metabolic.test_modifiers import DRAWN, model, ways
from tests.formats.samples import COBRA_JSON, noted, reaction, read, save, sbml

BOUNDED = reaction("r", "a", "b", 'reversible="false" fbc:upperFluxBound="u"')
GROUPS = 'xmlns:g="http://www.sbml.org/sbml/level3/version1/groups/version1"'
TIME = '<csymbol definitionURL="http://www.sbml.org/sbml/symbols/time">t</csymbol>'
UNKNOWN = "BOOLEAN_LOGIC_GATE_UNKNOWN"


def math(formula):
    return f'<math xmlns="http://www.w3.org/1998/Math/MathML">{formula}</math>'


def bound_by(formula):
    return sbml(
        BOUNDED,
        extra='<listOfParameters><parameter id="u"/></listOfParameters><listOfInitialAssignments>'
        f'<initialAssignment symbol="u">{math(formula)}</initialAssignment>'
        "</listOfInitialAssignments>",
    )


def objective(id, attributes=""):
    term = f'<fbc:fluxObjective fbc:reaction="r" fbc:coefficient="2" {attributes}/>'
    return f'<fbc:objective fbc:id="{id}" fbc:type="maximize">{term}</fbc:objective>'


def with_objectives(listed, attributes=""):
    extra = f"<fbc:listOfObjectives {attributes}>{listed}</fbc:listOfObjectives>"
    return sbml(reaction("r", "a", "b") + reaction("s", "b", "c"), extra=extra)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (sbml(extra='<fbc:fluxBound fbc:value="1" fbc:operation="near"/>'), "operation 'near'"),
        (sbml(extra='<fbc:geneProduct fbc:id="x"/><fbc:geneProduct fbc:id="G_x"/>'), "the prefix"),
        (with_objectives(objective("o", 'fbc:variableType="quadratic"')), "quadratic objective"),
        (bound_by("<ci>nothing</ci>"), "a formula that cannot be worked out. Give it a value"),
    ],
)
def test_refusals_in_sbml(tmp_path, text, cause):
    with pytest.raises(hs.FormatError, match=cause):
        read(save(tmp_path, "m.xml", text))


@pytest.mark.parametrize(
    "drawn",
    [
        f"<d:reactionType>{UNKNOWN}</d:reactionType>",
        f'<d:modification type="{UNKNOWN}" modificationType="CATALYSIS" modifiers="x,y"/>',
    ],
)
def test_a_gate_of_unknown_kind_is_refused(tmp_path, drawn):
    with pytest.raises(hs.FormatError, match="the gate of r is unknown"):
        read(model(tmp_path, {"x": 13, "y": 13}, DRAWN.format(drawn)))


def test_a_bound_that_changes_with_time_has_its_first_value(tmp_path):
    later = f"<piece><cn>9</cn><apply><gt/>{TIME}<cn>5</cn></apply></piece>"
    text = bound_by(f"<piecewise>{later}<otherwise><cn>4</cn></otherwise></piecewise>")
    assert read(save(tmp_path, "m.xml", text)).edges["r"].properties["upper_bound"] == 4


def test_what_a_rate_law_says_of_a_modifier(tmp_path):
    ratio = "<apply><divide/><ci>k</ci><ci>x</ci></apply>"
    saturating = f"<apply><divide/><cn>1</cn><apply><plus/><cn>1</cn>{ratio}</apply></apply>"
    local = '<listOfLocalParameters><localParameter id="k" value="?"/></listOfLocalParameters>'
    law = f"<kineticLaw>{math(saturating)}{local}</kineticLaw>"
    assert ways(read(model(tmp_path, {"x": 0}, law))) == ["ax>b"]
    with pytest.raises(hs.FormatError, match="does not say what these modifiers do"):
        read(model(tmp_path, {"x": 0}, "<kineticLaw/>"))


def test_a_lone_objective_is_active_and_one_with_no_reaction_is_dropped(tmp_path):
    graph = read(save(tmp_path, "m.xml", with_objectives(objective("o"))))
    assert graph.properties["objective"] == {"r": 2}
    both = objective("o") + objective("other").replace('"r"', '"s"')
    graph = read(save(tmp_path, "m.xml", with_objectives(both, 'fbc:activeObjective="o"')))
    hs.remove_reactions(graph, ["s"])
    assert "objectives (other)" in noted(hs.write, graph, tmp_path / "out.xml")[1]


def test_a_group_may_name_another_by_its_metaid(tmp_path):
    inner = '<g:group g:id="in" metaid="m"><g:member g:id="one" g:idRef="r"/></g:group>'
    outer = '<g:group g:id="out"><g:member g:metaIdRef="m"/></g:group><group/>'
    extra = f"<g:listOfGroups {GROUPS}>{inner}{outer}</g:listOfGroups>"
    graph = read(save(tmp_path, "m.xml", sbml(reaction("r", "a", "b"), extra=extra)))
    assert [group.get("groups") for group in graph.properties["groups"]] == [None, ["in"]]
    assert "the own ids and names of groups' members" in graph.properties["not_kept"]


def test_edited_notes_and_charges_are_written(tmp_path):
    graph = read(save(tmp_path, "m.json", COBRA_JSON))
    graph.update_node("a", properties={"charge": 2.0, "notes": {"by": "Ann"}})
    graph.update_node("NO", properties={"notes": "<p>bare</p>"})
    noted(hs.write, graph, path := tmp_path / "out.xml")
    a, no = (read(path).nodes[id].properties for id in ("M_a", "M_NO"))
    assert a["charge"] == 2 and "by: Ann" in a["notes"] and "xhtml" in no["notes"]
    graph.update_node("a", properties={"charge": "2n", "notes": "plain", "xrefs": ["urn:x"]})
    notes = noted(hs.write, graph, path := tmp_path / "out.json", "cobra-json")[1]
    assert "charges that are no numbers (a)" in notes and "no database (urn:x)" in notes
    assert json.loads(path.read_text())["metabolites"][0]["notes"] == {"notes": "plain"}


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"C": np.ones((1, 3))}, r"further constraints or variables \(C\)"),
        ({"mets": matlab.cells("a", "")}, r"mets\{2\} is empty"),
        ({"lb": matlab.cells("x", "y", "z")}, "lb holds something other than numbers"),
        ({"comps": matlab.cells("c"), "metComps": np.array([1, 2])}, "metComps holds '2'"),
        ({"csense": "EX"}, "csense holds letters other than"),
    ],
)
def test_refusals_in_matlab(tmp_path, changes, cause):
    with pytest.raises(hs.FormatError, match=cause):
        matlab.read(tmp_path, model=matlab.toolbox(**changes))


def test_written_gene_rules_prevail_over_numbered_ones_that_do_not_fit(tmp_path):
    rules = {"grRules": matlab.cells("", "g3", ""), "rules": matlab.cells("x(1)", "x(2)")}
    graph = matlab.read(tmp_path, model=matlab.toolbox(**rules))
    assert graph.edges["move"].properties["genes"] == "g3"


@pytest.mark.slow
def test_functions_that_would_take_for_ever(tmp_path):
    def function(number):
        inner = f"<apply><ci>f{number + 1}</ci></apply>"
        body = f"<apply><plus/>{inner}{inner}</apply>" if number < 40 else "<cn>1</cn>"
        formula = math(f"<lambda>{body}</lambda>")
        return f'<functionDefinition id="f{number}">{formula}</functionDefinition>'

    functions = "".join(map(function, range(41)))
    text = bound_by("<apply><ci>f0</ci></apply>").replace("</model>", f"{functions}</model>")
    with pytest.raises(hs.FormatError, match="cannot be worked out"):
        read(save(tmp_path, "m.xml", text))


def test_bounds_of_one_size_keep_their_own_parameters(tmp_path):
    listed = '<parameter id="u" value="5"/><parameter id="v" value="5"/>'
    extra = f"<listOfParameters>{listed}</listOfParameters>"
    text = sbml(BOUNDED + BOUNDED.replace('"r"', '"s"').replace('"u"', '"v"'), extra=extra)
    noted(hs.write, read(path := save(tmp_path, "m.xml", text)), path)
    assert re.findall(r'upperFluxBound="(\w+)"', path.read_text()) == ["u", "v"]
