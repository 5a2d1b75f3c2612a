"""The counts and checksums by which a meta node describes all of its graph.

Each is a sum over the records, so an edit adjusts it from its own records alone. ``hs_content``
covers everything. ``hs_shape`` covers what the index depends on, in arithmetic that plain Cypher
can repeat; the look-up recipes do.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from hyperstore.model import ROLES, Edge, Hypergraph, Id, Node, Properties
from hyperstore.model.patch import Layout
from hyperstore.model.properties import plain_weight
from hyperstore.model.records import PLAIN
from hyperstore.runtime import paused_gc
from hyperstore.store.codec.contents import UNPLACED
from hyperstore.store.codec.rows import SIDES
from hyperstore.store.codec.values import SUMS, checksum, to_json

COUNTS = ("nodes", "edges", "incidences", "undirected", *ROLES)
FIELDS = (*COUNTS, "hs_placed", "hs_content", "hs_shape")

_PRIME = 2**31 - 1
_SPREAD = 15_485_863


class Tally:
    """The running sums. Records must be as they come back from Neo4j; see ``stored_node``."""

    def __init__(self, start: Mapping[str, Any] | None = None) -> None:
        self._sums = {name: start[name] if start else 0 for name in FIELDS}

    @classmethod
    def of(cls, layout: Layout) -> Tally:
        tally, nodes = cls(), layout.nodes
        tally.add_properties(layout.properties)
        with paused_gc():
            for node, place in nodes.values():
                tally.add_node(node, place)
            for edge, place in layout.edges.values():
                tally.add_edge(edge, place, lambda id: nodes[id][1] if id in nodes else UNPLACED)
        return tally

    @property
    def fields(self) -> dict[str, int]:
        """As the meta node holds them."""
        sums = self._sums
        return sums | {
            "hs_content": sums["hs_content"] % SUMS,
            "hs_shape": sums["hs_shape"] % _PRIME,
        }

    def add_properties(self, properties: Properties, sign: int = 1) -> None:
        self._sums["hs_content"] += sign * checksum(to_json(properties))

    def add_node(self, node: Node, place: float, sign: int = 1) -> None:
        sums, roles = self._sums, node.startable + 2 * node.targetable + 4 * node.given
        content = [node.id, _slot(place), roles, plain_weight(node.weight), node.properties]
        sums["hs_content"] += sign * checksum(to_json(content))
        sums["nodes"] += sign
        sums["hs_placed"] += sign * (place != UNPLACED)
        if roles:
            sums["hs_shape"] += sign * (_slot(place) * 8 + roles) ** 3
            for role in ROLES:
                sums[role] += sign * getattr(node, role)

    def add_edge(
        self, edge: Edge, place: float, place_of: Callable[[Id], float], sign: int = 1
    ) -> None:
        sums, sides = self._sums, (edge.inputs, edge.outputs, edge.undirected)
        details = edge.details and [
            (member, plain_weight(amount), more) for member, (amount, more) in edge.details.items()
        ]
        content = [
            edge.id,
            _slot(place),
            sides,
            plain_weight(edge.weight),
            edge.properties,
            details,
        ]
        sums["hs_content"] += sign * checksum(to_json(content))
        sums["edges"] += sign
        sums["incidences"] += sign * sum(map(len, sides))
        sums["undirected"] += sign * bool(edge.undirected)
        base = _slot(place) * _SPREAD
        shape = (base + (_bounds(edge) if edge.properties else 0)) ** 3
        for side, members in enumerate(sides):
            for id in members:
                shape += (base + _slot(place_of(id)) * 8 + side) ** 3
        sums["hs_shape"] += sign * shape


def _slot(place: float) -> int:
    return 1 if place == UNPLACED else int(place) + 2


def _bounds(edge: Edge) -> int:
    """What decides whether this edge, or another of its reaction, is closed."""
    upper, lower = map(edge.properties.get, ("upper_bound", "lower_bound"))
    forward = isinstance(upper, int | float) and type(upper) is not bool and upper <= 0
    backward = isinstance(lower, int | float) and type(lower) is not bool and lower >= 0
    return forward + 2 * backward + 4 * edge.is_reverse


def stored_properties(properties: Properties) -> Properties:
    """The properties in the order in which they come back from Neo4j."""
    names = sorted(properties, key=lambda name: (name != "name", name))
    return (
        properties if names == list(properties) else Properties((n, properties[n]) for n in names)
    )


def stored_node(node: Node) -> Node:
    """The record as it comes back from Neo4j."""
    if len(node.properties) < 2:
        return node
    return node._replace(properties=stored_properties(node.properties))


def stored_edge(edge: Edge) -> Edge:
    """The record as it comes back from Neo4j."""
    if len(edge.properties) < 2 and edge.details is None:
        return edge
    held = edge.details or {}
    details = {
        (id, side): (detail[0], stored_properties(detail[1]))
        for side, ids in zip(SIDES, (edge.inputs, edge.outputs, edge.undirected), strict=True)
        for id in ids
        if (detail := held.get((id, side), PLAIN)) != PLAIN
    }
    return edge._replace(properties=stored_properties(edge.properties), details=details or None)


def stored_layout(graph: Hypergraph) -> Layout:
    """A graph as a load stores it."""
    with paused_gc():
        return Layout(
            {n.id: (stored_node(n), place) for place, n in enumerate(graph.nodes.values())},
            {e.id: (stored_edge(e), place) for place, e in enumerate(graph.edges.values())},
            stored_properties(graph.properties),
        )
