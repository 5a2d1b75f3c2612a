"""The reversible difference between two versions of a graph, order and properties included.

Each record has a *place*, a number by which the records are sorted. Places need not be
consecutive, so adding or removing a record moves no other, and a patch stays as small as its
change. The forms of ``to_data`` are stored in revisions and backups, so keep them.
"""

from __future__ import annotations

import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from hyperstore.model.hypergraph import Hypergraph
from hyperstore.model.ids import Id, id_key
from hyperstore.model.properties import NO_PROPERTIES, Properties
from hyperstore.model.records import Edge, Node, R
from hyperstore.model.values import (
    ValueChange,
    changed_value,
    identical,
    reversed_change,
    value_change,
)

Placed: TypeAlias = tuple[R, float]  # a record and its place; infinity sorts last
Pairs: TypeAlias = dict[Id, tuple[Placed[R] | None, Placed[R] | None]]
Move: TypeAlias = tuple[int, int, int]  # the first old place, the first new one, and how many


@dataclass
class Layout:
    """One version of a graph: its records with their places, and its own properties."""

    nodes: dict[Id, Placed[Node]] = field(default_factory=dict)
    edges: dict[Id, Placed[Edge]] = field(default_factory=dict)
    properties: Properties = field(default_factory=Properties)

    @classmethod
    def of(cls, graph: Hypergraph) -> Layout:
        """A graph whose records have the places 0, 1, 2 and so on."""
        return cls(
            {node.id: (node, place) for place, node in enumerate(graph.nodes.values())},
            {edge.id: (edge, place) for place, edge in enumerate(graph.edges.values())},
            graph.properties,
        )

    def copy(self) -> Layout:
        return Layout(self.nodes.copy(), self.edges.copy(), self.properties)

    def graph(self) -> Hypergraph:
        """The graph, in the order of the places and then of the ids."""
        return Hypergraph.from_records(_sorted(self.nodes), _sorted(self.edges), self.properties)

    def apply(self, patch: Patch) -> None:
        """Go from the patch's old version, which this must be, to its new one."""
        _apply(self.nodes, patch.nodes, patch.node_moves)
        _apply(self.edges, patch.edges, patch.edge_moves)
        if patch.properties:
            self.properties = Properties(changed_value(self.properties, patch.properties))

    def to_data(self) -> list[Any]:
        nodes, edges = map(_node_data, self.nodes.values()), map(_edge_data, self.edges.values())
        return [list(nodes), list(edges), self.properties]

    @classmethod
    def from_data(cls, data: list[Any]) -> Layout:
        nodes, edges, properties = data
        return cls(
            {row[0]: _node(row) for row in nodes},
            {row[0]: _edge(row) for row in edges},
            Properties(properties),
        )


@dataclass
class Patch:
    """The old and the new record of all that differs, where None stands for no record.

    The moves hold the runs of records that differ only in their places, as after a new load.
    ``attached`` is JSON-like data that went with the old records, and is no part of either version.
    """

    nodes: Pairs[Node] = field(default_factory=dict)
    edges: Pairs[Edge] = field(default_factory=dict)
    properties: ValueChange | None = None
    node_moves: list[Move] = field(default_factory=list)
    edge_moves: list[Move] = field(default_factory=list)
    attached: list[Any] = field(default_factory=list)

    @classmethod
    def between(cls, old: Layout, new: Layout) -> Patch:
        """What turns one version into another, in linear time."""
        nodes, node_moves = _between(old.nodes, new.nodes)
        edges, edge_moves = _between(old.edges, new.edges)
        properties = value_change(old.properties, new.properties)
        return cls(nodes, edges, properties, node_moves, edge_moves)

    def __bool__(self) -> bool:
        return any((self.nodes, self.edges, self.properties, self.node_moves, self.edge_moves))

    def reversed(self) -> Patch:
        """What turns the new version into the old one."""
        return Patch(
            {id: (new, old) for id, (old, new) in self.nodes.items()},
            {id: (new, old) for id, (old, new) in self.edges.items()},
            reversed_change(self.properties),
            sorted((new, old, length) for old, new, length in self.node_moves),
            sorted((new, old, length) for old, new, length in self.edge_moves),
        )

    def to_data(self) -> list[Any]:
        """The patch as JSON-like data, which ``from_data`` reads."""
        return [
            [
                [old and _node_data(old), new and _node_data(new)]
                for old, new in self.nodes.values()
            ],
            [
                [old and _edge_data(old), new and _edge_data(new)]
                for old, new in self.edges.values()
            ],
            self.properties,
            list(map(list, self.node_moves)),
            list(map(list, self.edge_moves)),
            *self.attached,
        ]

    @classmethod
    def from_data(cls, data: list[Any]) -> Patch:
        nodes, edges, own = _pairs(data[0], _node), _pairs(data[1], _edge), data[2]
        node_moves, edge_moves = ([(old, new, n) for old, new, n in some] for some in data[3:5])
        return cls(nodes, edges, own, node_moves, edge_moves, data[5:])


def _sorted(placed: Mapping[Id, Placed[R]]) -> list[R]:
    pairs = sorted(placed.values(), key=lambda pair: (pair[1], id_key(pair[0].id)))
    return [record for record, _ in pairs]


def _apply(placed: dict[Id, Placed[R]], pairs: Pairs[R], moves: list[Move]) -> None:
    if moves:
        starts = [start for start, _, _ in moves]
        for id, (record, place) in placed.items():
            start, to, length = moves[bisect_right(starts, place) - 1]
            if start <= place < start + length:
                placed[id] = record, place - start + to
    for id, (_, new) in pairs.items():
        if new:
            placed[id] = new
        else:
            del placed[id]


def _between(old: dict[Id, Placed[R]], new: dict[Id, Placed[R]]) -> tuple[Pairs[R], list[Move]]:
    pairs: Pairs[R] = {}
    moved = []
    for id, before in old.items():
        after = new.get(id)
        if after is None or not _is_unchanged(before[0], after[0]):
            pairs[id] = before, after
        elif before[1] != after[1]:
            moved.append((before[1], after[1], id))
    pairs.update((id, (None, after)) for id, after in new.items() if id not in old)
    moves: list[Move] = []
    if moved:
        # A move names places and not records, so each place must have one record.
        was, now = (Counter(place for _, place in some.values()) for some in (old, new))
        for start, to, id in sorted(moved, key=lambda item: item[0]):
            if was[start] > 1 or now[to] > 1 or not (type(start) is int and type(to) is int):
                pairs[id] = old[id], new[id]
            elif moves and (start - moves[-1][2], to - moves[-1][2]) == moves[-1][:2]:
                moves[-1] = *moves[-1][:2], moves[-1][2] + 1
            else:
                moves.append((start, to, 1))
    return pairs, moves


def _is_unchanged(old: R, new: R) -> bool:
    if old is new:
        return True
    if isinstance(old, Edge) and (old[1:3], old.undirected) != (new[1:3], new.undirected):
        return False
    return old.same_as(new) and identical(old.properties, new.properties)


def _pairs(rows: list[Any], read: Callable[[list[Any]], Placed[R]]) -> Pairs[R]:
    return {(old or new)[0]: (old and read(old), new and read(new)) for old, new in rows}


def _node_data(placed: Placed[Node]) -> list[Any]:
    (id, properties, startable, targetable, given, weight), place = placed
    roles = startable + 2 * targetable + 4 * given
    return [id, None if place == math.inf else place, roles, weight, properties]


def _node(row: list[Any]) -> Placed[Node]:
    id, place, roles, weight, properties = row
    flags = bool(roles & 1), bool(roles & 2), bool(roles & 4)
    return Node(id, _properties(properties), *flags, weight), math.inf if place is None else place


def _edge_data(placed: Placed[Edge]) -> list[Any]:
    edge, place = placed
    sides = map(list, (edge.inputs, edge.outputs, edge.undirected))
    details = [[*member, *detail] for member, detail in (edge.details or {}).items()]
    kept = None if place == math.inf else place
    return [edge.id, kept, *sides, edge.weight, edge.properties, details]


def _edge(row: list[Any]) -> Placed[Edge]:
    id, place, tail, head, undirected, weight, properties, members = row
    details = {(node, side): (amount, _properties(more)) for node, side, amount, more in members}
    own = _properties(properties)
    edge = Edge(id, tuple(tail), tuple(head), weight, own, tuple(undirected), details or None)
    return edge, math.inf if place is None else place


def _properties(values: dict[str, Any]) -> Properties:
    return Properties(values) if values else NO_PROPERTIES
