"""Fault trees in their own symbols."""

from itertools import combinations

import pygraphviz
import pytest

import hyperstore as hs
from hyperstore.drawing.render import style
from tests.formats.samples import save
from tests.reliability.support import random_graph

TREE = """toplevel top; top or tank vote both; vote 3of6 a b c d e line; both and line a;
line or b c; tank prob=1e-6; a prob=0.25; b prob=0.5; c prob=0.5; d prob=0.5; e prob=0.5;"""


@pytest.fixture
def tree(tmp_path):
    return hs.read(save(tmp_path, "t.dft", TREE))


def shapes(picture, **wanted):
    parsed = pygraphviz.AGraph(string=picture.render("dot").decode())
    return [dict(n.attr) for n in parsed if all(n.attr[k] == v for k, v in wanted.items())]


def texts(picture, **wanted):
    return sorted(shape.get("label", "") for shape in shapes(picture, **wanted))


def test_gates_have_their_symbols_and_events_their_probabilities(tree):
    picture = hs.draw(tree)
    assert texts(picture, shape="plaintext") == ["3/6", "AND", "OR", "OR"]
    assert set(texts(picture, shape="circle")) == {"1e-6", "0.25", "0.5"}
    assert len(shapes(picture, shape="triangle")) == 1
    highest = max(shapes(picture), key=lambda shape: float(shape["pos"].split(",")[1]))
    assert highest["label"] == "top"


def test_a_cut_set_is_marked_with_what_it_causes(tree):
    picture = hs.draw(tree, sources=["a", "tank"])
    assert texts(picture, shape="box", fillcolor=style.CUT.fill) == ["a", "a", "tank"]
    assert texts(picture, shape="box", fillcolor=style.OCCURS.fill) == ["top"]
    assert "The marked events do not cause top." in hs.draw(tree, sources=["a"]).notes


def test_a_blocking_set_is_marked_with_what_it_prevents(tree):
    picture = hs.draw(tree, targets=["both"], cut_sources=["b", "c"])
    assert texts(picture, shape="box", fillcolor=style.CUT.fill) == ["b", "c"]
    assert texts(picture, shape="box", fillcolor=style.OCCURS.fill) == ["both", "line"]
    assert "The marked events do not prevent top." in hs.draw(tree, cut_sources=["a"]).notes


def test_a_large_tree_shows_only_what_occurs(tree):
    picture = hs.draw(tree, sources=["tank"], max_size=5)
    assert texts(picture, shape="box") == ["tank", "top"]
    assert "2 more" in texts(picture)
    with pytest.raises(hs.BudgetExceeded, match="--max-size 14"):
        hs.draw(tree, max_size=5)


def test_an_edited_gate_is_drawn_as_its_edges_are(tree):
    tree.add_edge(["d", "e"], ["vote"])
    tree.add_edge(["d", "e"], ["both"])
    symbols = texts(hs.draw(tree, targets=["both"]), shape="plaintext")
    assert symbols == ["AND", "AND", "OR", "OR"]
    assert "3/6" not in texts(hs.draw(tree))


def test_edges_are_drawn_when_they_are_asked_about(tree):
    for options in ({"tree": False}, {"cut": ["both"]}, {"around": ["a"]}, {"route": ["both"]}):
        assert not shapes(hs.draw(tree, **options), shape="circle")
    with pytest.raises(hs.InvalidInput, match="takes no cut"):
        hs.draw(tree, tree=True, cut=["both"])


@pytest.mark.parametrize("seed", range(12))
def test_any_graph_unfolds_into_shapes_that_do_not_overlap(seed):
    found = shapes(hs.draw(random_graph(seed), targets=[0, 1], sources=["a"], tree=True))
    assert len(found) >= 4
    for one, other in combinations(found, 2):
        apart = [
            abs(float(a) - float(b)) + 0.2 >= 36 * (float(one[side]) + float(other[side]))
            for a, b, side in zip(
                one["pos"].split(","), other["pos"].split(","), ("width", "height"), strict=True
            )
        ]
        assert any(apart)


def test_a_route_shows_its_rates():
    graph = hs.Hypergraph()
    graph.add_edge(["a"], ["b"], "slow"), graph.add_edge(["b"], ["c"], "fast")
    route = type("Flow", (), {"edges": ["slow", "fast"], "rates": {"slow": 0.5, "fast": 8}})
    for picture in (hs.draw(graph, route=route), hs.draw(graph, rates=route.rates)):
        assert texts(picture, fillcolor=style.ROUTE_EDGE.fill) == [
            r"fast\nrate 8",
            r"slow\nrate 0.5",
        ]
    with pytest.raises(hs.InvalidInput, match="finite number"):
        hs.draw(graph, rates={"slow": "high"})


def test_words_that_are_run_together_break_where_they_meet(tmp_path):
    text = "toplevel top; top or MainCoolingPumpFails b; MainCoolingPumpFails prob=0.1; b prob=0.1;"
    assert r"MainCoolingPump\nFails" in texts(hs.draw(hs.read(save(tmp_path, "t.dft", text))))
