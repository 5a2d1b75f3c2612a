import random

import pytest

import hyperstore as hs
from tests.routes import oracles as oracle
from tests.support import parse

WEIGHTS = {
    "equal": [1.0],
    "zeros": [0.0, 0.0, 1.0, 2],
    "decimals": [0.1, 0.2, 0.3, 0.30000000000000004, 0.7],
    "last bit": [1.0, 1.0 + 2**-52, 1.0 + 2**-51, 2.0],
    "far apart": [5e-324, 1e-300, 1e-9, 1.0, 2**31, 2**70 + 1, 1e300],
    "any": [random.Random(n).random() for n in range(50)],
}


@pytest.mark.parametrize("kind", WEIGHTS)
@pytest.mark.slow
def test_paths_come_in_order_of_exact_weight(kind):
    for graph, sources, targets in oracle.questions(120, seed=kind, weights=WEIGHTS[kind]):
        expected = oracle.paths(graph, sources, targets)
        found = list(hs.shortest_hyperpaths(graph, sources, targets))
        assert len(found) == len(expected)
        assert {frozenset(path.edges) for path in found} == expected
        weights = [oracle.exact_weight(graph, path.edges) for path in found]
        assert weights == sorted(weights)
        assert [path.weight for path in found] == list(map(float, weights))
        assert hs.shortest_hyperpath(graph, sources, targets) == (found[0] if found else None)


@pytest.mark.parametrize("kind", WEIGHTS)
@pytest.mark.slow
def test_larger_graphs_give_all_paths_sorted_by_weight(kind):
    shape = {"nodes": 10, "edges": 26, "weights": WEIGHTS[kind]}
    for graph, sources, targets in oracle.questions(20, seed=kind, **shape):
        paths = hs.metapaths(graph, sources, targets)
        expected = sorted(paths, key=lambda path: oracle.exact_weight(graph, path.edges))
        assert list(hs.shortest_hyperpaths(graph, sources, targets, limit=25)) == expected[:25]


def test_an_edge_that_two_branches_share_counts_once():
    graph = parse("s>m m>a m>b s>a s>b ab>t")
    for id, weight in {"s>m": 5, "s>a": 4, "s>b": 4}.items():
        graph.update_edge(id, weight=weight)
    path = hs.shortest_hyperpath(graph, ["s"], ["t"])
    assert (path.edges, path.weight) == (("s>m", "m>a", "m>b", "ab>t"), 8)


def test_a_sum_beyond_floats_is_still_compared_exactly():
    graph = hs.Hypergraph()
    for id, tail, head, weight in [(1, 0, 1, 1.7e308), (2, 1, 2, 1.7e308), (3, 1, 2, 1.6e308)]:
        graph.add_edge([tail], [head], id, weight)
    path = hs.shortest_hyperpath(graph, [0], [2])
    assert (path.edges, path.weight) == ((1, 3), float("inf"))


def test_weights_may_come_from_a_property_or_be_ignored():
    graph = hs.Hypergraph()
    graph.add_edge(["s"], ["t"], "direct", weight=9, properties={"days": 5})
    graph.add_edge(["s"], ["m"], "out", properties={"days": 1})
    graph.add_edge(["m"], ["t"], "in", properties={"days": 2.5})
    found = [hs.shortest_hyperpath(graph, ["s"], ["t"], weight=w) for w in ("weight", "days", None)]
    assert [(path.edges, path.weight) for path in found] == [
        (("out", "in"), 2),
        (("out", "in"), 3.5),
        (("direct",), 1),
    ]
    with pytest.raises(hs.InvalidInput, match="'direct' lacks the property 'cost'"):
        hs.shortest_hyperpath(graph, ["s"], ["t"], weight="cost")
    graph.update_edge("in", properties={"days": "0.25"})  # as a table's untyped column has it
    assert hs.shortest_hyperpath(graph, ["s"], ["t"], weight="days").weight == 1.25
    for bad in (-1, "3,5", True, None, float("nan"), float("inf")):
        graph.update_edge("in", properties={"days": bad})
        with pytest.raises(hs.InvalidInput, match=r"'in' (has|lacks) the property 'days'"):
            hs.shortest_hyperpath(graph, ["s"], ["t"], weight="days")


@pytest.mark.parametrize("ask", [hs.shortest_hyperpath, hs.shortest_hyperpaths])
def test_a_negative_weight_is_refused_at_once(ask):
    graph = parse("s>a a>t")
    graph.update_edge("a>t", weight=-0.5)
    with pytest.raises(hs.InvalidInput, match=r"'a>t' has the weight -0\.5.*negative"):
        ask(graph, ["s"], ["t"])
    assert hs.metapath(graph, ["s"], ["t"]).weight == 0.5
