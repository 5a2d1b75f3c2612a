import json
import math
from itertools import cycle

from hypothesis import given
from hypothesis import strategies as st

import hyperstore as hs
from hyperstore.model.patch import Layout, Patch
from hyperstore.model.values import changed_value, reversed_change, value_change
from tests.convert.strategies import property_hypergraphs

VALUES = st.recursive(
    st.sampled_from([None, 1, 1.0, True, "a", float("nan")]),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.sampled_from("pqrs"), inner),
    max_leaves=8,
)
PLACES = st.lists(st.sampled_from([0, 1, 2, 3, 4, 7, math.inf]), min_size=4, max_size=4)


def stored(data):
    return json.loads(json.dumps(data))


def spelt(layout):
    """All that a version holds, in its order."""
    graph = layout.graph()
    edges = [(e.id, float(e.weight), e.properties) for e in graph.edges.values()]
    members = [(*i[:3], float(i.weight), i.properties) for i in graph.incidences()]
    places = [
        {id: place for id, (_, place) in some.items()} for some in (layout.nodes, layout.edges)
    ]
    return graph, repr((list(graph.nodes), edges, members, graph.properties)), places


@st.composite
def versions(draw):
    """Two layouts that share some of their records, at any places."""
    old, other = draw(property_hypergraphs()), draw(property_hypergraphs())
    nodes = {**other.nodes, **{id: n for id, n in old.nodes.items() if draw(st.booleans())}}
    edges = {**other.edges, **{id: e for id, e in old.edges.items() if draw(st.booleans())}}
    new = hs.Hypergraph.from_records(nodes.values(), edges.values(), other.properties)

    def placed(records):
        return {r.id: (r, at) for r, at in zip(records.values(), cycle(draw(PLACES)))}

    return [Layout(placed(g.nodes), placed(g.edges), g.properties) for g in (old, new)]


@given(VALUES, VALUES)
def test_a_change_of_a_value_leads_there_and_back(old, new):
    before, change = repr(old), stored(value_change(old, new))
    assert (change is None) == (before == repr(new))
    assert repr(changed_value(old, change)) == repr(new)
    assert repr(changed_value(new, reversed_change(change))) == before == repr(old)


@given(versions())
def test_a_stored_patch_leads_there_and_back(both):
    old, new = both
    patch = Patch.from_data(stored(Patch.between(old, new).to_data()))
    walking = Layout.from_data(stored(old.to_data()))
    walking.apply(patch)
    assert spelt(walking) == spelt(new)
    assert not Patch.between(walking, new)
    walking.apply(patch.reversed())
    assert spelt(walking) == spelt(old)


def test_a_patch_is_as_small_as_its_change():
    old = hs.Hypergraph({"genes": {f"g{n}": {"name": str(n)} for n in range(500)}})
    for n in range(500):
        old.add_edge([n], [n + 1], id=n)
    new = old.copy()
    new.remove_node(3)
    new.set_properties({"genes": {k: v for k, v in old.properties["genes"].items() if k != "g7"}})
    patch = Patch.between(walking := Layout.of(old), Layout.of(new))
    assert len(json.dumps(patch.to_data())) < 400
    walking.apply(patch)
    assert spelt(walking) == spelt(Layout.of(new))
