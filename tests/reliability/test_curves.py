"""The probability over time, against closed forms and SCRAM."""

import math

import pytest

import hyperstore as hs
from hyperstore.reliability import chances
from tests.formats.faulttrees.test_fault_trees import FULL_TEST, basic, data, model, tag, uses
from tests.formats.samples import noted, save
from tests.reliability.scram import scram
from tests.support import parse

TIME = ["system-mission-time"]


def one_part(failure_model, hours=8760):
    graph = hs.Hypergraph(properties={"mission_time": hours, "top_gates": ["a"]})
    graph.add_node("a", startable=True, properties={"failure_model": failure_model})
    return graph


def unrepaired(failures):
    """The mean of 1 - exp(-x) from 0 to ``failures``."""
    return 1 + math.expm1(-failures) / failures


MEANS = [
    (0.25, 0.25),
    (["exponential", 1e-4, TIME], unrepaired(0.876)),
    (["periodic-test", 1e-5, 730, 730, TIME], unrepaired(0.0073)),
    (
        ["periodic-test", 1e-4, 8000, 8000, TIME],
        (8000 * unrepaired(0.8) + 760 * unrepaired(0.076)) / 8760,
    ),
    (["GLM", 0.5, 0, 10, TIME], 0.05 / 8760),  # over within an hour
    (["ite", ["and", ["gt", TIME, 100.5], ["lt", TIME, 101]], 1, 0], 0.5 / 8760),
    (["div", ["mod", TIME, 24], 100], 0.115),
    (["sqrt", ["div", TIME, 8760]], 2 / 3),
]


@pytest.mark.parametrize(
    ("failure_model", "mean"),
    [pytest.param(*case, marks=[pytest.mark.slow] * ("mod" in str(case))) for case in MEANS],
    ids=range(len(MEANS)),
)
def test_means_in_closed_form(failure_model, mean):
    assert hs.probability(one_part(failure_model), mean=True) == pytest.approx(mean, rel=1e-6)


@pytest.mark.slow
def test_the_mean_and_the_curve_are_scrams(tmp_path):
    time, off = "<system-mission-time/>", tag("bool", value="false")
    events = data(
        basic("a", tag("periodic-test", 1e-4, 0.1, 300, 50, time)),
        basic("b", tag("periodic-test", *FULL_TEST, off, 0.9, 0.03, time)),
        basic("c", tag("Weibull", 4000, 0.7, 250, time)),
    )
    path = save(tmp_path, "t.xml", model(tag("atleast", uses("abc"), min=2), events))
    curve = hs.probability_curve(hs.read(path, mission_time=1000), step=37)
    fine = scram(path, options=["--sil", 1, "--mission-time", 1000, "--time-step", 0.05])
    assert curve.mean == pytest.approx(
        float(fine.find("safety-integrity-levels").get("PFD-avg")), rel=1e-3
    )
    points = list(scram(path, options=["--mission-time", 1000, "--time-step", 37]).iter("point"))
    assert curve.times == [float(point.get("X")) for point in points]
    assert curve.probabilities == pytest.approx([float(p.get("Y")) for p in points], rel=1e-5)


def test_a_curve_has_both_sides_of_each_test():
    curve = hs.probability_curve(one_part(["periodic-test", 1e-3, 400, 333, TIME], 1000))
    sides = [p for t, p in zip(curve.times, curve.probabilities, strict=True) if t in (333, 733)]
    assert sides == pytest.approx([-math.expm1(-0.333), 0, -math.expm1(-0.4), 0], abs=1e-9)
    assert curve.times == sorted(curve.times) and curve.times[:: len(curve.times) - 1] == [0, 1000]
    assert "mean 0.1" in hs.draw_curve(curve).render("dot").decode()


def test_an_edited_probability_overrules_the_model():
    graph = one_part(["exponential", 1e-4, TIME])
    graph.update_node("a", properties={"probability": 0.125})
    mean, notes = noted(hs.probability, graph, mean=True)
    assert mean == 0.125 and "counts as constant" in notes


def test_what_has_no_curve():
    graph = one_part(["sub", 2, ["div", TIME, 4380]])
    assert hs.probability(graph) == 0
    with pytest.raises(hs.InvalidInput, match="'a' has no probability at"):
        hs.probability_curve(graph)
    with pytest.raises(hs.InvalidInput, match="no parameter 'rate'"):
        hs.probability(one_part(["exponential", "rate", TIME]))
    with pytest.raises(hs.InvalidInput, match="more than 0"):
        hs.probability_curve(graph, step=0)
    graph.update_node("a", properties={"probability": 0.5}, unset=["failure_model"])
    with pytest.raises(hs.InvalidInput, match="hyperstore sync"):
        hs.probability(graph, mean=True)
    assert hs.probability(one_part(["exponential", 1, TIME], 0), mean=True) == 0


def test_importances_that_take_too_long_are_named(monkeypatch):
    monkeypatch.setattr(chances, "_STEPS", -1)
    graph = parse("ab>t bc>t ca>t")
    for id in "abc":
        graph.update_node(id, startable=True, properties={"probability": 0.5})
    found, notes = noted(hs.importance, graph, ["t"])
    assert found.undecided == list("abc") and "--timeout" in notes
    assert math.isnan(found["a"].fussell_vesely) and found["a"].birnbaum == 0.5
    assert hs.importance(graph, ["t"], timeout=60)["a"].fussell_vesely == 0.75


@pytest.mark.parametrize(
    ("failure_model", "words"),
    [
        ({"rate": 1}, "is no expression"),
        ("loop", "'loop' depends on itself"),
        (["periodic-test", 1, 1, 1, 10, 0, 0, 11, 1, 1, 0, TIME], "a test lasts longer"),
        (["ite", ["gt", TIME, 8000], 0.5, ["log", ["neg", TIME]]], "no probability at .* in <log>"),
        (["periodic-test", 1e-9, 1, 0, TIME], "jump more than 50 times"),
    ],
)
def test_failure_models_that_cannot_be_followed(failure_model, words, monkeypatch):
    monkeypatch.setattr("hyperstore.reliability.curves.MAX_PIECES", 50)
    graph = one_part(failure_model)
    graph.set_properties({**graph.properties, "parameters": {"loop": {"expression": "loop"}}})
    with pytest.raises(hs.HyperstoreError, match=words):
        hs.probability_curve(graph)


def test_a_curve_is_a_table_of_a_bounded_length():
    table = hs.probability_curve(one_part(0.25, 10), step=5).to_pandas()
    assert table.values.tolist() == [[0, 0.25], [5, 0.25], [10, 0.25]]
    with pytest.raises(hs.InvalidInput, match="Take a longer one"):
        hs.probability_curve(one_part(0.25), step=1e-3)
