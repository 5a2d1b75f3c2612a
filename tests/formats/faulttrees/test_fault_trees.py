"""Open-PSA and Galileo. Figures of six digits are what SCRAM 0.16.2 gives for the same input."""

import math
import random
from itertools import combinations

import pytest

import hyperstore as hs
from tests import oracles
from tests.formats.samples import noted, save
from tests.support import sets


def model(top, *more, tree=""):
    """A fault tree ``t`` with the gate ``top``; ``tree`` is inside it, and ``more`` after it."""
    return (
        '<opsa-mef xmlns:xi="http://www.w3.org/2001/XInclude">\n<define-fault-tree name="t">\n'
        f"{gate('top', top)}\n{tree}</define-fault-tree>\n{''.join(more)}</opsa-mef>\n"
    )


def tag(name, *parts, **attributes):
    listed = "".join(f' {key}="{value}"' for key, value in attributes.items())
    inside = (p if isinstance(p, str) else f'<float value="{p}"/>' for p in parts)
    return f"<{name}{listed}>{''.join(inside)}</{name}>"


def named(element, id, *parts, **attributes):
    return tag(element, *parts, **attributes).replace(element, f'{element} name="{id}"', 1)


def gate(id, formula, **attributes):
    return named("define-gate", id, formula, **attributes)


def basic(id, *value, **attributes):
    return named("define-basic-event", id, *value, **attributes)


def house(id, value):
    return named("define-house-event", id, tag("constant", value=value))


def uses(ids):
    return "".join(named("event", id) for id in ids)


def data(*definitions):
    return tag("model-data", *definitions)


def group(kind, members, *factors, id="g"):
    listed = tag("members", *(named("basic-event", member) for member in members))
    parts = listed, tag("distribution", 0.1), tag("factors", *(tag("factor", f) for f in factors))
    return named("define-CCF-group", id, *parts, model=kind)


AB = data(basic("a", 0.1), basic("b", 0.2))
TIME = "<system-mission-time/>"


@pytest.fixture
def read(tmp_path):
    """Read texts as the files of one model, and keep the notes in ``read.notes``."""

    def work(*texts, suffix=".xml", **options):
        paths = [save(tmp_path, f"m{at}{suffix}", text) for at, text in enumerate(texts)]
        graph, work.notes = noted(hs.read, paths, **options)
        return graph

    return work


def cut_sets(graph, top="top"):
    return oracles.mss(graph, [top])


@pytest.mark.parametrize("seed", range(25))
def test_the_top_gate_is_reached_when_its_formula_holds(read, seed):
    rng = random.Random(seed)

    def formula(depth):
        inputs = rng.sample("abcdef", rng.randint(1, 5))
        inputs += [formula(depth + 1) for _ in range(rng.randint(0, 2 - depth))]
        return rng.randint(1, len(inputs)), inputs

    def as_xml(part):
        if isinstance(part, str):
            return uses(part)
        least, inputs = part
        kind = "or" if least == 1 else "and" if least == len(inputs) else "atleast"
        return tag(kind, *map(as_xml, inputs), min=least)

    def holds(part, failed):
        return (
            part in failed
            if isinstance(part, str)
            else sum(holds(p, failed) for p in part[1]) >= part[0]
        )

    graph = read(model(as_xml(top := formula(0))))
    for failed in oracles.subsets(graph.startable):
        assert ("top" in oracles.closure(graph, failed)) == holds(top, failed)


@pytest.mark.parametrize("least", range(1, 9))
def test_at_least_gates(read, least):
    graph = read(model(tag("atleast", uses("abcdefgh"), min=least)))
    assert len(graph.edges) <= 2 * least * (9 - least)
    assert cut_sets(graph) == set(map(frozenset, combinations("abcdefgh", least)))
    assert "defines no basic event" in read.notes


def test_a_tree_that_would_be_too_large_is_refused(read):
    vote = tag("atleast", uses(f"e{n}" for n in range(1416)), min=708)
    with pytest.raises(hs.FormatError, match="1,000,000 auxiliary nodes"):
        read(model(vote, tree=gate("other", vote)))
    with pytest.raises(hs.FormatError, match="1,000,000 edges"):
        read(model(uses(["e0"]), group("MGL", [f"e{n}" for n in range(40)], *[0.5] * 39)))


def test_labels_attributes_and_house_events(read):
    about = "<label>Loss of\n cooling</label>" + tag(
        "attributes", named("attribute", "zone", value="B")
    )
    formula = tag(
        "or", uses(["off"]), tag("and", uses(["on", "t.a"]), tag("constant", value="true"))
    )
    events = house("on", "true") + named("define-house-event", "off") + basic("a", 1e-3)
    graph = read(model(about + formula, tree=events))
    assert (cut_sets(graph), graph.given, graph.targetable) == (sets("a"), {"on"}, {"top"})
    assert graph.nodes["top"].name == "Loss of cooling"
    assert graph.nodes["top"].properties["attributes"] == {"zone": "B"}
    assert graph.properties == {"name": "t", "top_gates": ["top"]}
    assert not read.notes


def test_private_names_stay_apart(read):
    def train(id, chance):
        parts = gate("lost", tag("or", uses(["pump", "grid", "tank"]))), basic("pump", chance)
        return named("define-component", id, *parts, role="private")

    inside = train("A", 0.5) + train("B", 0.25) + basic("tank", 0, role="private")
    graph = read(
        model(
            tag("and", uses(["A.lost", "t.B.lost"])),
            data(basic("grid", 0), basic("pump", 1)),
            tree=inside,
        )
    )
    assert cut_sets(graph) == {
        frozenset(s) for s in (["grid"], ["t.tank"], ["t.A.pump", "t.B.pump"])
    }
    assert hs.probability(graph) == 0.125


def test_a_model_in_several_files(read):
    first = model(
        tag("and", uses(["pump", "u.pump", "power"])), tree=basic("pump", 0.5, role="private")
    )
    other = named(
        "define-fault-tree", "u", gate("power", uses("a")), basic("pump", 0.5, role="private")
    )
    with pytest.raises(hs.FormatError, match=r"line 3: .*'u.pump', which is not defined.*--with"):
        read(first)
    graph = read(tag("opsa-mef", AB), first, tag("opsa-mef", other))
    assert cut_sets(graph) == {frozenset(["t.pump", "u.pump", "a"])}
    assert hs.probability(graph) == 0.025
    with pytest.raises(
        hs.FormatError, match=r"m1.xml, line 1: 'a' is defined twice, first in .*m0"
    ):
        read(model(uses("a"), AB), tag("opsa-mef", AB))


@pytest.mark.parametrize(
    "include",
    [
        '<include file="parts/all data.xml"/>',
        '<xi:include href="parts/all%20data.xml"/>',
        '<xi:include href="parts/all data.xml" xpointer="xpointer(/opsa-mef/*)"/>',
        '<xi:include href="parts/all data.xml" xpointer="element(/1/1)"/>',
    ],
)
def test_includes(read, tmp_path, include):
    (parts := tmp_path / "parts").mkdir()
    save(parts, "all data.xml", tag("opsa-mef", data(basic("a", '<include file="value.xml"/>'))))
    save(parts, "value.xml", '<float value="0.25"/>')
    assert hs.probability(read(model(uses("a"), include))) == 0.25


def test_only_the_models_own_folder_is_included(tmp_path):
    outside = save(tmp_path, "outside.xml", tag("opsa-mef", AB))
    (folder := tmp_path / "model").mkdir()
    (folder / "link.xml").symlink_to(outside)
    for name in ("../outside.xml", outside, "link.xml", outside.as_uri()):
        with pytest.raises(hs.FormatError, match="never fetched"):
            hs.read(save(folder, "m.xml", model(uses("a"), tag("xi:include", href=name))))


def test_includes_cannot_multiply_without_end(read, tmp_path, monkeypatch):
    monkeypatch.setattr("hyperstore.formats.faulttrees.openpsa.document.MAX_REPEATED", 500)
    for at in range(30):
        save(tmp_path, f"{at}.xml", tag("opsa-mef", tag("include", file=f"{at + 1}.xml") * 2))
    save(tmp_path, "30.xml", "<opsa-mef/>")
    with pytest.raises(hs.FormatError, match="includes repeat"):
        read(model(uses("a"), '<include file="0.xml"/>'))


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (tag("not", uses(["off"])), "a"),
        (tag("not", uses(["running"])), ""),
        (tag("nor", uses(["off"]), tag("constant", value="false")), "a"),
        (tag("nand", uses(["off", "b"])), "a"),
        (tag("xor", uses(["off", "b"])), "ab"),
        (tag("iff", uses(["running", "b"])), "ab"),
        (tag("imply", uses(["running", "b"])), "ab"),
        (tag("imply", uses(["off", "b"])), "a"),
        (tag("iff", uses(["off", "b"]), tag("constant", value="false")), "ab"),
        (tag("cardinality", uses("ab"), min=2, max=2), "ab"),
    ],
)
def test_negation_of_a_constant(read, formula, expected):
    more = house("off", "false") + gate("running", tag("or", uses("b"), tag("not", uses(["off"]))))
    graph = read(model(tag("and", uses("a"), formula), AB, tree=more))
    assert cut_sets(graph) == sets(expected)


NEGATED = model(
    tag("and", uses(["a", "free"]), tag("not", uses(["same"]))),
    AB,
    tree=house("off", "false") + house("free", "false") + gate("same", uses(["off"])),
)
ABOUT_THE_TOP = [
    hs.probability,
    lambda graph: hs.mss(graph, "top"),
    lambda graph: hs.minss(graph, ["top"]),
    lambda graph: "top" in hs.reach(graph, ["a"]).nodes,
    lambda graph: hs.metapath(graph, ["a"], ["top"]),
    lambda graph: hs.cut_sets(graph, ["a"], ["top"]),
    lambda graph: hs.blocking_sets(graph, ["top"]),
]


@pytest.mark.parametrize("question", ABOUT_THE_TOP)
@pytest.mark.parametrize("held", [hs.Hypergraph.copy, hs.MSSIndex])
def test_a_negated_house_event_cannot_be_switched_in_silence(read, question, held):
    graph = read(NEGATED)
    graph.update_node("free", given=True)
    assert question(held(graph))
    graph.update_node("off", given=True)
    with pytest.raises(hs.InvalidInput, match="house event 'off' was false"):
        question(held(graph))


def test_a_negated_house_event_is_no_source(read):
    assert "top" in hs.reach(read(NEGATED), ["a", "free"]).nodes
    for question in (hs.reach, lambda graph, sources: hs.metapath(graph, sources, ["top"])):
        with pytest.raises(hs.InvalidInput, match="house event 'off' cannot be a source"):
            question(read(NEGATED), ["a", "free", "off"])


FULL_TEST = 1e-3, 5e-3, 0.05, 400, 100, 0.02, 20
EXPRESSIONS = [
    (tag("exponential", 1e-4, TIME), 0.0951626),
    (tag("GLM", 0.2, 1e-3, 2e-3, TIME), 0.326695),
    (tag("Weibull", 2000, 1.5, 100, TIME), 0.260565),
    (tag("Weibull", 2000, 1.5, 1100, TIME), 0.0),
    (tag("periodic-test", 1e-3, 300, 50, TIME), 0.0487706),
    (tag("periodic-test", 1e-3, 300, 100, TIME), 0.259182),
    (tag("periodic-test", 1e-3, 0.01, 300, 50, TIME), 0.192177),
    (tag("periodic-test", 0.01, 0.01, 300, 50, TIME), 0.655681),
    (tag("periodic-test", *FULL_TEST, tag("bool", value="true"), 0.9, 0.03, TIME), 0.126129),
    (tag("periodic-test", *FULL_TEST, tag("bool", value="true"), 0.9, 0.03, 910), 0.390808),
    (tag("periodic-test", *FULL_TEST, tag("bool", value="false"), 0.9, 0.03, 910), 1),
    (tag("uniform-deviate", 0.1, 0.4), 0.25),
    (tag("normal-deviate", 0.3, 0.01), 0.3),
    (tag("lognormal-deviate", 0.01, 3, 0.95), 0.01),
    (tag("lognormal-deviate", -5, 0.5), 0.00763509),
    (tag("gamma-deviate", 2, 0.01), 0.02),
    (tag("beta-deviate", 2, 30), 0.0625),
    (tag("histogram", 10, tag("bin", 20, 0.5), tag("bin", 60, 0.25)), 0.3),  # by the specification
    (tag("exponential", 0.2, 1e-3, 2e-3, TIME), 0.326695),  # which also names GLM so
    (tag("div", tag("sub", tag("add", 1, 2, 3), 2, 1), tag("pi"), tag("int", value="2")), 0.477465),
    (
        tag("mul", tag("pow", 0.5, 2), tag("mod", 7, 4), tag("abs", tag("neg", tag("sin", 1)))),
        0.631103,
    ),
    (
        tag("mean", tag("min", 0.1, 0.2), tag("max", 0.3, tag("log10", 2)), tag("sqrt", 0.25)),
        0.300343,
    ),
    (tag("ite", tag("and", tag("lt", TIME, 2000), tag("not", tag("df", 1, 1))), 0.7, 0.1), 0.7),
    (
        tag("switch", tag("case", tag("geq", 1, 2), 0.1), tag("case", tag("eq", 2, 2), 0.2), 0.3),
        0.2,
    ),
]


@pytest.mark.parametrize(("expression", "expected"), EXPRESSIONS, ids=range(len(EXPRESSIONS)))
def test_expressions_after_1000_hours(read, expression, expected):
    graph = read(model(uses("a"), data(basic("a", expression))), mission_time=1000)
    assert hs.probability(graph) == pytest.approx(expected, rel=1e-5)
    assert graph.properties.get("mission_time") == (1000 if TIME in expression else None)


def test_parameters_have_scopes_and_a_year_is_the_default(read):
    rate = named(
        "define-parameter", "rate", tag("mul", 2, named("parameter", "base")), role="private"
    )
    event = basic("a", tag("exponential", named("parameter", "rate"), TIME))
    public = data(named("define-parameter", "rate", 1), named("define-parameter", "base", 1e-20))
    text = model(uses("a"), public, tree=event + rate)
    assert hs.probability(read(text)) == pytest.approx(2e-20 * 8760, rel=1e-12, abs=0)
    assert hs.probability(read(text, mission_time=0)) == 0
    with pytest.raises(hs.HyperstoreError, match="mission_time"):
        read(text, mission_time=math.nan)


def parameter(id, *value, **attributes):
    return named("define-parameter", id, *value, **attributes)


def ref(id, **attributes):
    return named("parameter", id, **attributes)


QUANTITIES = data(
    parameter("chip", 500, unit="fit"),
    parameter("yearly", 0.0876, unit="years-1"),
    parameter("life", 2, unit="years"),
    parameter("day", 24, unit="hours"),
    parameter("plain", 500),
    parameter("board", tag("mul", 4, ref("chip")), unit="fit"),
    parameter("aging", tag("ite", tag("gt", TIME, 500), 300, 100), unit="fit"),
    parameter("wear", tag("div", 1, ref("life")), unit="years-1"),
)
IN_UNITS = [
    (ref("chip"), ref("day"), 5e-7 * 24),
    (ref("yearly"), TIME, 0.01),
    (ref("yearly"), ref("life"), 0.1752),
    (ref("yearly"), tag("system-mission-time", unit="years"), 0.01),
    (ref("plain", unit="fit"), TIME, 5e-4),
    (ref("board"), TIME, 2e-3),
    (ref("aging"), TIME, 3e-4),
    (ref("wear"), ref("life"), 1),
    (tag("add", ref("chip"), ref("yearly")), TIME, 0.0105),
    (tag("uniform-deviate", 100, ref("chip")), TIME, 3e-4),
    (tag("lognormal-deviate", ref("chip"), 3, 0.95), TIME, 5e-4),
]


@pytest.mark.parametrize(("rate", "time", "failures"), IN_UNITS, ids=range(len(IN_UNITS)))
def test_units_become_hours(read, rate, time, failures):
    event = data(basic("a", tag("exponential", rate, time)))
    graph = read(model(uses("a"), event, QUANTITIES), mission_time=1000)
    assert hs.probability(graph) == pytest.approx(-math.expm1(-failures), rel=1e-12)
    assert not read.notes


def test_definitions_inherit_their_containers_attributes(read):
    def about(**values):
        return tag("attributes", *(named("attribute", k, value=v) for k, v in values.items()))

    inner = named("define-component", "c", about(room=1, crew="x"), basic("a", about(room=2), 0.5))
    found = read(model(uses("a"), tree=inner)).nodes["a"].properties["attributes"]
    assert found == {"room": "2", "crew": "x"}


GROUPS = [
    (group("beta-factor", "abcd", 0.2), 5, 0.0218866),
    (group("MGL", "abcd", 0.2, 0.3), 35, 0.0143209),
    (group("MGL", "abcd", 0.2, 0.3, 0.4), 36, 0.0135298),
    (group("alpha-factor", "abcd", 0.7, 0.15, 0.1, 0.05), 36, 0.043761),
    (group("phi-factor", "abcd", 0.7, 0.2, 0.1), 35, 0.0600501),
]
THREE_OF_FOUR = tag("atleast", uses("abcd"), min=3)


@pytest.mark.parametrize(("text", "count", "expected"), GROUPS, ids=range(len(GROUPS)))
def test_common_cause_models(read, text, count, expected):
    graph = read(model(THREE_OF_FOUR, text))
    assert hs.mss(graph, "top").count() == count
    assert hs.probability(graph) == pytest.approx(expected, rel=1e-5)
    assert not read.notes


def test_a_common_cause_is_a_source_of_its_own(read):
    graph = read(model(tag("and", uses("ab")), group("beta-factor", "ab", 0.5, id="fans")))
    assert dict(hs.likeliest_sets(graph).items()) == {
        frozenset(["fans[a b]"]): 0.05,
        frozenset("ab"): 0.05 * 0.05,
    }


def test_what_is_left_out_stays_with_the_graph(read):
    events = basic("a", named("extern-function", "f")), basic("b", 0.5)
    others = named("define-substitution", "s"), named("define-alignment", "phases"), "<mystery/>"
    graph = read(model(tag("or", uses("ab")), *others, data(*events)), tree_only=True)
    assert graph.properties["left_out"] == [
        "substitutions (s)",
        "alignments (phases)",
        "unknown elements (<mystery>)",
        "probabilities from outside the fault tree (a)",
    ]
    assert all(part in read.notes for part in graph.properties["left_out"])


def valued(expression, *more):
    return model(uses("a"), data(basic("a", expression), *more))


REFUSED = [
    (model(tag("and", tag("not", uses("a"))), AB), "line 3: gate 'top' uses NOT"),
    (model(tag("xor", uses("ab")), AB), "uses XOR"),
    (model(tag("cardinality", uses("ab"), min=1, max=1), AB), "uses CARDINALITY"),
    (model(tag("atleast", uses("ab"), min=3), AB), "from 1 to 2"),
    (model(tag("atleast", uses("ab")), AB), "min=''"),
    (
        model(tag("atleast", uses(["a", "t.a", "b"]), min=2), tree=basic("a") + basic("b")),
        "'a' 2 times",
    ),
    (
        model(uses(["valv"]), data(basic("valve"))),
        "'valv', which is not defined. Did you mean 'valve'",
    ),
    (model(named("gate", "g")), "gate 'g', which is not defined"),
    (model(uses(["top"])), "form a loop"),
    (model("<or/>"), "no inputs"),
    (model(uses("ab")), "2 formulas"),
    (model(uses("a"), tree=basic("top")), "defined twice"),
    (model(uses("a"), tree=basic("a") + basic("a", role="private")), "defined twice"),
    (model(uses("a"), tree=basic("a", role="secret")), "public or private"),
    (tag("opsa-mef", AB), "defines no gate"),
    (model(uses("a"), '<include file="m0.xml"/>'), "includes it in turn"),
    (model(uses("a"), '<include file="more.xml"/>'), "there is no file"),
    (
        valued(named("parameter", "rat"), named("define-parameter", "rate", 1)),
        "Did you mean 'rate'",
    ),
    (
        valued(named("parameter", "p"), named("define-parameter", "p", named("parameter", "p"))),
        "on itself",
    ),
    (valued(tag("exponential", -1, TIME)), "its rate is -1"),
    (valued(tag("exponential", 1)), "takes 2 arguments, not 1"),
    (valued(tag("div", 1, 0)), "event 'a' has no value: in <div>"),
    (valued(tag("histogram", 1, tag("bin", 1, 0.1))), "bounds must rise"),
    (
        model(uses("a"), QUANTITIES, tree=basic("a", tag("mul", ref("chip"), 1e-9, TIME))),
        "may convert it again",
    ),
    (
        model(
            uses("a"),
            QUANTITIES,
            tree=basic("a", tag("exponential", ref("yearly"), tag("div", TIME, 8760))),
        ),
        "unit years-1",
    ),
    (model(uses("a"), QUANTITIES, tree=basic("a", ref("chip", unit="hours-1"))), "defined in fit"),
    (valued(ref("p"), parameter("p", 1, unit="days")), "unit 'days' is unknown"),
    (model(uses("a"), AB, named("define-substitution", "s")), "substitutions.*--tree-only"),
    (model(uses("a"), AB, named("define-alignment", "s")), "alignments.*--tree-only"),
    (model(uses("a"), AB, named("define-ccf-group", "g")), "unknown elements.*--tree-only"),
    (valued(tag("guess", 1)), "no such expression"),
    (model(uses("a"), group("phi-factor", "ab", 0.5, 0.2)), "add up to 0.7"),
    (model(uses("a"), group("MGL", "ab", 0.5, 0.2)), "factor for level 3"),
    (model(uses("a"), group("beta-factor", "ab", 1.5)), "the factor 1.5"),
    (model(uses("a"), group("gamma", "ab", 0.5)), "Use beta-factor"),
    (model(uses("a"), group("MGL", "ab", 0.5), group("MGL", "bc", 0.5, id="h")), "in one group"),
]


@pytest.mark.parametrize(("text", "message"), REFUSED, ids=[message for _, message in REFUSED])
def test_refusals(read, text, message):
    with pytest.raises(hs.FormatError, match=message):
        read(text)


GALILEO = """// a comment; with a semicolon
toplevel "No power";
"No power" OR Vote "Bus;1"; /* across
lines */ Vote 2of3 a b
   c;
"Spare" vot1 a;
a prob=0.5; b prob = 0.5 dorm=0.3; c lambda=1e-3 repair=1e-3 cov=1;
"Bus;1" lambda=1e-4 dorm=0;
"""


@pytest.mark.parametrize("suffix", [".dft", ".txt"])
def test_galileo(read, suffix):
    graph = read(GALILEO, suffix=suffix, mission_time=500)
    assert cut_sets(graph, "No power") == sets("ab ac bc") | {frozenset(["Bus;1"])}
    vote = 0.25 + 0.5 * (1 - math.exp(-1)) / 2
    assert hs.probability(graph) == pytest.approx(1 - (1 - vote) * math.exp(-0.05))
    assert (graph.properties, read.notes) == ({"mission_time": 500, "top_gates": ["No power"]}, "")


def test_functional_dependencies_chain_and_may_form_a_loop(read):
    text = """toplevel t; t and a b dummy; mains or p q; dummy fdep mains a; f fdep a b; g fdep b a;
    a prob=0.5; b prob=0.25; p prob=0.125; q prob=0;"""
    graph = read(text, suffix=".dft")
    assert set(hs.mss(graph, "t")) == cut_sets(graph, "t") == sets("a b p q")
    assert hs.probability(graph) == 1 - 0.5 * 0.75 * 0.875


def test_a_galileo_event_of_another_model_gets_no_probability(read):
    graph = read("toplevel t; t or a b; a lambda=0.1 phases=3; b lambda=x;", suffix=".dft")
    assert graph.properties["left_out"] == ["the failure models of a, b"]
    with pytest.raises(hs.InvalidInput, match="no probability for 'a', 'b'"):
        hs.probability(graph)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        *(
            (f"toplevel t;\nt {kind} a b;", f"line 2: gate 't' is a dynamic {kind.upper()}")
            for kind in ("pand", "wsp", "seq")
        ),
        ("toplevel t; t pdep=0.5 a b;", "dynamic PDEP"),
        ("toplevel t; t or a; f fdep a;", "needs a trigger"),
        ("toplevel t; t or a; f fdep p a; a prob=0.1;", "'p', which is not defined"),
        ("toplevel t; t 2of3 a b;", "lists 2 inputs"),
        ("toplevel t; t 2of2 a a;", "counts 'a' 2 times"),
        ("toplevel t; t or pomp; pump prob=0.1;", "Did you mean 'pump'"),
        ("toplevel t; t or a\na prob=0.1;", "End each statement"),
        ("toplevel t; t or a; a prob=0.1 repl=2;", "repl"),
        ("toplevel t; t or a; a lambda=0.00", "cut short"),
        ('toplevel "t; t or a;', "not closed"),
        ("t or a;", "no top event"),
    ],
)
def test_galileo_refusals(read, text, message):
    with pytest.raises(hs.FormatError, match=message):
        read(text, suffix=".dft")
