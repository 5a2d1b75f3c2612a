"""Forms that few trees have: each is read as it is meant, or refused with its cause."""

import pytest

import hyperstore as hs
from tests.formats.faulttrees.test_fault_trees import (
    AB,
    basic,
    data,
    gate,
    group,
    house,
    model,
    named,
    tag,
    uses,
)
from tests.formats.samples import noted, read, save

EITHER = tag("or", uses("ab"))
OUTSIDE = named("extern-function", "f")
SHARE = group("beta-factor", "ab", 0.2)
TOTAL = tag("distribution", 0.1)


def parameter(id, value):
    return named("define-parameter", id, value)


def valued(expression, *more):
    return model(uses("a"), data(basic("a", expression), *more))


def nested(depth):
    return "<neg>" * depth + '<float value="0"/>' + "</neg>" * depth


CHAIN = [parameter(f"p{n}", named("parameter", f"p{n + 1}")) for n in range(1000)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (model(tag("maybe", uses("a"))), "unknown formula <maybe>"),
        (model(tag("not", uses("ab")), AB), "NOT of 2 inputs. Give 1"),
        (model("<event/>"), "a <event> has no name"),
        (model(uses("h"), tree=house("h", "on")), "a constant is 'on'"),
        (model(EITHER, "<xi:include/>"), "must name an XML file"),
        (model(EITHER, '<xi:include href="ab.xml" xpointer="xpointer(/*[)"/>'), "picks no elem"),
        (
            model(EITHER, '<attributes><attribute name="mission-time" value="x"/></attributes>'),
            "'x'",
        ),
        (valued(0.1, parameter("p", 1), parameter("p", 2)), "parameter 'p' is defined twice"),
        (valued(0.1, *CHAIN), "parameters of 'p0' nest too deeply"),
        (valued(nested(92)), "nests deeper than 90 levels"),
        (valued(tag("neg", tag("float", value="low"))), "'low', which is no number"),
        (valued(tag("switch", 1, 0.1)), "each <case> takes two expressions"),
        (model(EITHER, group("beta-factor", "a", 0.2)), "at least two members"),
        (model(EITHER, group("MGL", "ab")), "no factor for level 2"),
        (model(EITHER, group("alpha-factor", "ab", 0, 0)), "are all 0"),
        (model(EITHER, SHARE.replace(TOTAL, "")), "needs one <distribution>"),
        (model(EITHER, SHARE.replace(TOTAL, tag("distribution", 2))), "has the probability 2"),
    ],
)
def test_refusals_in_open_psa(tmp_path, text, cause):
    save(tmp_path, "ab.xml", AB)
    with pytest.raises(hs.FormatError, match=cause):
        read(save(tmp_path, "m.xml", text))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("toplevel T; toplevel A;", "write the top event once"),
        ("toplevel X; T or A;", "toplevel uses the event 'X'"),
        ("toplevel T; T or A B; T fdep A B;", "'T' is defined twice"),
        ("toplevel T; T or A B; F fdep A B; F fdep B A;", "'F' is defined twice"),
        ("toplevel T; T some A;", "unknown type some"),
        ("toplevel T; T or A; A prob=0.1 prob=0.2;", "each of its values once"),
        ("toplevel T; T or A; A lambda=-1;", "event 'A' cannot be so"),
        ('toplevel T; T or "";', "a name is empty"),
    ],
)
def test_refusals_in_galileo(tmp_path, text, cause):
    with pytest.raises(hs.FormatError, match=cause):
        read(save(tmp_path, "m.dft", text))


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("m.dft", "param x; toplevel top; top or a; a lambda=x;", "the failure models of a"),
        ("m.xml", valued(named("parameter", "p"), parameter("p", OUTSIDE)), "parameters from outs"),
        ("m.xml", model(uses("a"), SHARE.replace(TOTAL, tag("distribution", OUTSIDE))), "tree (g)"),
        ("m.xml", valued(tag("float", value="unknown")), ""),
    ],
)
def test_cut_sets_need_no_probabilities(tmp_path, name, text, said):
    graph, notes = noted(hs.read, save(tmp_path, name, text))
    assert frozenset("a") in list(hs.mss(graph, "top")) and said in notes
    with pytest.raises(hs.InvalidInput, match="probability"):
        hs.probability(graph)


@pytest.mark.parametrize(
    ("text", "chance", "said"),
    [
        (model(named("gate", "a"), AB), 0.1, "a is used as one kind of event"),
        (model(uses("b"), AB, SHARE), 1 - 0.92 * 0.98, "own probabilities of common-cause members"),
        (
            model(uses("b"), group("beta-factor", ["t.a", "b"], 0.2), tree=basic("a")),
            1 - 0.92 * 0.98,
            "",
        ),
        (model(tag("and", EITHER, uses(["top[1]"])), AB, tree=gate("top[1]", uses("a"))), 0.1, ""),
    ],
)
def test_definitions_that_overlap(tmp_path, text, chance, said):
    graph, notes = noted(hs.read, save(tmp_path, "m.xml", text))
    assert hs.probability(graph) == pytest.approx(chance) and said in notes


def test_the_writer_names_what_it_leaves_out(tmp_path):
    graph = read(save(tmp_path, "m.xml", model(tag("or", uses("abc")), SHARE, data(basic("c")))))
    graph.update_node("a", properties={"name": "Pump A"})
    graph.update_node("c", properties={"attributes": {"two words": "x"}})
    notes = noted(hs.write, graph, tmp_path / "out.xml")[1]
    assert "labels of common-cause members (a)" in notes and "cannot state (two words)" in notes
    assert "probability" not in read(tmp_path / "out.xml").nodes["c"].properties


@pytest.mark.parametrize(
    "edit",
    [
        lambda graph: graph.update_node("a[any cause]", given=True),
        lambda graph: graph.update_node("top[1 of 3]", given=True),
        lambda graph: graph.remove_node("top[1 of 1]"),
        lambda graph: graph.update_node("top", properties={"inputs": [[1], [2], [3], [4]]}),
    ],
)
def test_an_edit_inside_a_vote_or_a_group_is_written(tmp_path, edit):
    others = data(*(basic(id, 0.3) for id in "cdefgh"))
    text = model(tag("atleast", uses("abcdefgh"), min=4), SHARE, others)
    edit(graph := read(save(tmp_path, "m.xml", text)))
    noted(hs.write, graph, tmp_path / "out.xml")
    written = hs.probability(read(tmp_path / "out.xml"), ["top"])
    assert written == pytest.approx(hs.probability(graph, ["top"]))
