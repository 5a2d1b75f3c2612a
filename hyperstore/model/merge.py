"""The three-way merge of two graphs that come from a common one, field by field.

A field is a role, a weight, a member or a property. The graph's own properties hold tables, such
as a model's genes, so there each key of a dict is a field, and so is each name in a list of names.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, Literal, NamedTuple, TypeAlias

from hyperstore.model.hypergraph import Hypergraph
from hyperstore.model.ids import Id, id_key, sort_ids
from hyperstore.model.properties import Properties, plain_weight, same_value
from hyperstore.model.records import ROLES, Edge, Node, R, edge_from_incidences

Prefer: TypeAlias = Literal["ours", "theirs"]

REMOVED = "removed"
_ABSENT: Any = object()
_KINDS = ("node", "edge", "graph")


class Conflict(NamedTuple):
    """One field that two sides have changed in ways that do not fit together.

    Attributes:
        kind: `"node"`, `"edge"`, or `"graph"` for the graph's own properties.
        id: The record's id; None for the graph.
        field: Such as `"weight"` or `"properties.name"`; None where a side removed the record.
        ours: The value in the graph that is merged into, or None if it has none. Without a field,
            `"removed"`, or what this side did, such as `"changed weight to 2"`.
        theirs: The same for the other side.
    """

    kind: str
    id: Id | None
    field: str | None
    ours: Any
    theirs: Any


class Merged(NamedTuple):
    """The graph in which the preferred side has won every conflict, and those conflicts."""

    graph: Hypergraph
    conflicts: list[Conflict]


def merge(
    base: Hypergraph,
    ours: Hypergraph,
    theirs: Hypergraph,
    prefer: Prefer = "ours",
    group: Callable[[Edge], Hashable] = lambda edge: edge.id,
) -> Merged:
    """Take what only one side has changed since ``base``, in linear time.

    The records are in our order, and those that only they have follow. ``group`` names the edges
    that are removed or kept together, such as the two directions of a reaction.

    >>> base = Hypergraph()
    >>> _ = base.add_edge(["a"], ["b"], "r")
    >>> ours, theirs = base.copy(), base.copy()
    >>> ours.update_edge("r", weight=2), theirs.update_edge("r", weight=3, properties={"x": 1})
    (None, None)
    >>> merge(base, ours, theirs).conflicts
    [Conflict(kind='edge', id='r', field='weight', ours=2, theirs=3)]
    """
    merger = _Merger(prefer)
    nodes = merger.records(base.nodes, ours.nodes, theirs.nodes)
    edges = merger.records(base.edges, ours.edges, theirs.edges)
    merger.keep_groups_whole(edges, base, ours, theirs, group)
    merger.keep_members(nodes, edges, base, ours, theirs)
    own = (graph.properties for graph in (base, ours, theirs))
    properties = merger.value(("graph", None), ("properties",), *own)
    graph = Hypergraph.from_records(
        (nodes[id] for id in {**ours.nodes, **theirs.nodes} if id in nodes),
        (edges[id] for id in {**ours.edges, **theirs.edges} if id in edges),
        Properties(properties),
    )
    return Merged(graph, sorted(merger.conflicts, key=_order))


def _order(conflict: Conflict) -> tuple[Any, ...]:
    return _KINDS.index(conflict.kind), id_key(conflict.id or 0), conflict.field or ""


class _Merger:
    def __init__(self, prefer: Prefer) -> None:
        self.ours_win = prefer == "ours"
        self.conflicts: list[Conflict] = []

    def records(
        self, base: Mapping[Id, R], ours: Mapping[Id, R], theirs: Mapping[Id, R]
    ) -> dict[Id, R]:
        found = {}
        for id in {**ours, **theirs}:
            old, mine, other = base.get(id), ours.get(id), theirs.get(id)
            if _same(old, other) or _same(mine, other):
                record = mine
            elif _same(old, mine):
                record = other
            elif old and mine and other:
                fields = map(_fields, (old, mine, other))
                record = _record(mine, self.value((_kind(mine), id), (), *fields))
            elif mine and other:
                record = self._both_added(mine, other)
            else:
                assert old
                did = (REMOVED if r is None else _changes(old, r) for r in (mine, other))
                self.conflicts.append(Conflict(_kind(old), id, None, *did))
                record = mine if self.ours_win else other
            if record:
                found[id] = record
        return found

    def _both_added(self, mine: R, other: R) -> R:
        where = _kind(mine), mine.id
        if isinstance(mine, Edge):  # two unrelated edges of one id must not become a third
            differing = [
                Conflict(*where, name, sort_ids(a), sort_ids(b))
                for name, a, b in (
                    ("tail", mine.inputs, other.inputs),
                    ("head", mine.outputs, other.outputs),
                    ("undirected", mine.undirected, other.undirected),
                )
                if set(a) != set(b)
            ]
            if differing:
                self.conflicts += differing
                return mine if self.ours_win else other
        return _record(mine, self.value(where, (), _defaults(mine), _fields(mine), _fields(other)))

    def value(
        self, where: tuple[str, Id | None], path: tuple[Any, ...], old: Any, mine: Any, other: Any
    ) -> Any:
        if same_value(old, other) or same_value(mine, other):
            return mine
        if same_value(old, mine):
            return other
        of_graph = where[0] == "graph"
        if of_graph and all(map(_are_names, (old, mine, other))):
            had, kept = set(old), set(other)
            return [n for n in mine if n in kept or n not in had] + [
                n for n in other if n not in had and n not in mine
            ]
        whole = not of_graph and path[-2:-1] == ("properties",)
        if isinstance(mine, dict) and isinstance(other, dict) and not whole:
            old = old if isinstance(old, dict) else {}
            return {
                key: value
                for key in {**mine, **other}
                for three in [(side.get(key, _ABSENT) for side in (old, mine, other))]
                if (value := self.value(where, (*path, key), *three)) is not _ABSENT
            }
        self.conflicts.append(Conflict(*where, _name(path), _shown(mine), _shown(other)))
        return mine if self.ours_win else other

    def keep_groups_whole(
        self,
        edges: dict[Id, Edge],
        base: Hypergraph,
        ours: Hypergraph,
        theirs: Hypergraph,
        group: Callable[[Edge], Hashable],
    ) -> None:
        """Where one side has removed a whole group and the other has added to it, one wins all."""
        had = set(map(group, base.edges.values()))
        for remover, adder in ((ours, theirs), (theirs, ours)):
            gone = had - set(map(group, remover.edges.values()))
            left = [edge for edge in adder.edges.values() if gone and group(edge) in gone]
            added = [edge for edge in left if edge.id not in base.edges]
            added = [edge for edge in added if edge.id not in remover.edges]
            for edge in added:
                did = f"{REMOVED} {group(edge)}", f"added it to {group(edge)}"
                self._conflict("edge", edge.id, did, remover is ours)
            disputed = {group(edge) for edge in left if edge.id in edges}
            for edge in left:
                if group(edge) in disputed and edge.id not in remover.edges:
                    if (remover is ours) == self.ours_win:
                        edges.pop(edge.id, None)
                    else:
                        edges[edge.id] = edge

    def keep_members(
        self,
        nodes: dict[Id, Node],
        edges: dict[Id, Edge],
        base: Hypergraph,
        ours: Hypergraph,
        theirs: Hypergraph,
    ) -> None:
        """Settle each node that one side has removed and the other has begun to use."""
        users: dict[Id, list[Id]] = {}
        for edge in edges.values():
            for id in edge.inputs + edge.outputs + edge.undirected:
                if id not in nodes:
                    users.setdefault(id, []).append(edge.id)
        for id, using in users.items():
            we_removed = id not in ours.nodes
            new = [e for e in using if e not in base.edges or id not in base.edges[e].nodes]
            if new:  # any other edge is here because it has won a conflict of its own
                did = REMOVED, f"used it in {', '.join(map(str, dict.fromkeys(new)))}"
                self._conflict("node", id, did, we_removed)
            if we_removed == self.ours_win:  # without that input, an edge would fire too easily
                for edge_id in using:
                    edges.pop(edge_id, None)
                    if kept := (ours if we_removed else theirs).edges.get(edge_id):
                        edges[edge_id] = kept
            else:
                nodes[id] = (theirs if we_removed else ours).nodes[id]
        winner = ours if self.ours_win else theirs
        for edge in edges.values() if users else ():  # the winner's edges bring their nodes
            nodes.update((id, winner.nodes[id]) for id in edge.nodes if id not in nodes)

    def _conflict(self, kind: str, id: Id, did: tuple[str, str], in_order: bool) -> None:
        self.conflicts.append(Conflict(kind, id, None, *(did if in_order else did[::-1])))


def _same(a: R | None, b: R | None) -> bool:
    return a is b or (a is not None and b is not None and a.same_as(b))


def _are_names(value: Any) -> bool:
    return (
        type(value) is list and all(type(v) is str for v in value) and len({*value}) == len(value)
    )


def _kind(record: Node | Edge) -> str:
    return "node" if isinstance(record, Node) else "edge"


def _fields(record: Node | Edge) -> dict[Any, Any]:
    """A record as nested dicts. A member's key is its side and its node."""
    found: dict[Any, Any] = {"weight": plain_weight(record.weight), "properties": record.properties}
    if isinstance(record, Node):
        return found | {role: getattr(record, role) for role in ROLES}
    for _, node, side, weight, properties in record.incidences:
        found[side, node] = {"weight": plain_weight(weight), "properties": properties}
    return found


def _defaults(record: Node | Edge) -> dict[Any, Any]:
    return _fields(Node(record.id) if isinstance(record, Node) else Edge(record.id, (), ()))


def _record(like: R, fields: dict[Any, Any]) -> R:
    weight, properties = fields["weight"], Properties(fields["properties"])
    weight = like.weight if weight == like.weight else weight
    if isinstance(like, Node):
        startable, targetable, given = (fields[role] for role in ROLES)
        return Node(like.id, properties, startable, targetable, given, weight)
    amounts = {(i.side, i.node): i.weight for i in like.incidences}
    members = [
        (key[1], key[0], _as(amounts.get(key), member["weight"]), member["properties"])
        for key, member in fields.items()
        if isinstance(key, tuple)
    ]
    return edge_from_incidences(like.id, members, weight, properties)


def _as(old: float | None, new: float) -> float:
    return old if old == new else new


def _name(path: Iterable[Any]) -> str:
    """A field's name as ``Difference.fields`` has it."""
    return ".".join(
        f"{key[0] or 'undirected'}[{key[1]!r}]" if isinstance(key, tuple) else key for key in path
    )


def _shown(value: Any) -> Any:
    return None if value is _ABSENT else value


def _changes(old: Node | Edge, new: Node | Edge) -> str:
    before, after = _fields(old), _fields(new)
    for fields in (before, after):
        fields.update((f"properties.{k}", v) for k, v in fields.pop("properties").items())
    parts = [
        f"{_name([key])} to {_shown(value)!r:.60}"
        for key in before | after
        if not same_value(before.get(key, _ABSENT), value := after.get(key, _ABSENT))
    ]
    return f"changed {', '.join(parts)}"
