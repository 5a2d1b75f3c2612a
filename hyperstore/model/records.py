"""The immutable records that a hypergraph is made of."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from operator import attrgetter
from typing import Any, Literal, NamedTuple, TypeAlias, TypeVar

from hyperstore.errors import InvalidInput, NotDirected, WrongType
from hyperstore.model.ids import Id, check_id, check_ids
from hyperstore.model.properties import (
    NO_PROPERTIES,
    Properties,
    check_properties,
    check_weight,
    same_value,
)

Side: TypeAlias = Literal["tail", "head"] | None
Role: TypeAlias = Literal["startable", "targetable", "given"]
Details: TypeAlias = dict[tuple[Id, Side], tuple[float, Properties]]
Members: TypeAlias = Iterable[Id] | Mapping[Id, float]

ROLES: tuple[Role, ...] = ("startable", "targetable", "given")
BOUNDS = ("lower_bound", "upper_bound", "unbounded")  # each edge of a reaction states them all
PLAIN: tuple[float, Properties] = (1.0, NO_PROPERTIES)
_fixed = attrgetter("id", *ROLES, "weight")


def _label(id: Id, properties: Properties) -> str:
    name = properties.get("name")
    return name if isinstance(name, str) and name else str(id)


class Node(NamedTuple):
    """A node with its roles. Records never change: `Hypergraph.update_node` replaces one.

    Attributes:
        id: A string or an integer.
        properties: JSON-like values by name.
        startable: Whether it may be in a source set.
        targetable: Whether it is one of the nodes to index.
        given: Whether it is always available.
        weight: Its cost in a cheapest source set. A node without one weighs 1.
    """

    id: Id
    properties: Properties = NO_PROPERTIES
    startable: bool = False
    targetable: bool = False
    given: bool = False
    weight: float | None = None

    @property
    def name(self) -> str:
        """The ``name`` property, or else the id as text."""
        return _label(self.id, self.properties)

    def same_as(self, other: Node) -> bool:
        """Equality that tells `1` from `1.0` and `True` in properties.

        Args:
            other: The node to compare with.
        """
        return _fixed(self) == _fixed(other) and same_value(self.properties, other.properties)


class Incidence(NamedTuple):
    """One node on one side of one edge.

    Attributes:
        edge: The edge's id.
        node: The node's id.
        side: `"tail"`, `"head"`, or None in undirected data.
        weight: The amount, or stoichiometry.
        properties: JSON-like values by name.
    """

    edge: Id
    node: Id
    side: Side
    weight: float = 1.0
    properties: Properties = NO_PROPERTIES


class Edge(NamedTuple):
    """A hyperedge: it fires when its whole tail is reached, which reaches its head.

    Attributes:
        id: A string or an integer.
        inputs: The tail, in the order given.
        outputs: The head, in the order given.
        weight: Its cost in a shortest hyperpath.
        properties: JSON-like values by name.
        undirected: Members that have no side.
        details: The weight and properties of each incidence that has either.
    """

    id: Id
    inputs: tuple[Id, ...]
    outputs: tuple[Id, ...]
    weight: float = 1.0
    properties: Properties = NO_PROPERTIES
    undirected: tuple[Id, ...] = ()
    details: Details | None = None  # only the incidences that have a weight or properties

    @property
    def tail(self) -> frozenset[Id]:
        """The nodes that it needs."""
        return frozenset(self.inputs)

    @property
    def head(self) -> frozenset[Id]:
        """The nodes that it gives."""
        return frozenset(self.outputs)

    @property
    def nodes(self) -> tuple[Id, ...]:
        """Every member, once."""
        return tuple(dict.fromkeys(self.inputs + self.outputs + self.undirected))

    @property
    def name(self) -> str:
        """The ``name`` property, or else the id as text."""
        return _label(self.id, self.properties)

    @property
    def is_reverse(self) -> bool:
        """Whether it runs the reaction that it names from the products to the reactants."""
        if (reaction := self.properties.get("reaction")) is None:
            return False
        if direction := self.properties.get("direction"):
            return bool(direction == "reverse")
        return bool(self.properties.get("twin_of", self.id) == f"{reaction}_reverse")

    @property
    def closed(self) -> bool:
        """Whether a flux bound of 0 shuts its direction, so that no question may use it."""
        sign, name = (-1, "lower_bound") if self.is_reverse else (1, "upper_bound")
        bound = self.properties.get(name)
        return bound is not None and type(bound) in (int, float) and sign * bound <= 0

    @property
    def incidences(self) -> list[Incidence]:
        """Each member on each of its sides, with its amount."""
        details = self.details or {}
        sides: tuple[tuple[Side, tuple[Id, ...]], ...] = (
            ("tail", self.inputs),
            ("head", self.outputs),
            (None, self.undirected),
        )
        return [
            Incidence(self.id, node, side, *details.get((node, side), PLAIN))
            for side, nodes in sides
            for node in nodes
        ]

    def same_as(self, other: Edge) -> bool:
        """Equality that ignores the order of the members.

        Args:
            other: The edge to compare with.
        """
        if self is other:
            return True
        mine, theirs = self.details or {}, other.details or {}
        return (
            (self.id, self.weight) == (other.id, other.weight)
            and (self.inputs == other.inputs or self.tail == other.tail)
            and (self.outputs == other.outputs or self.head == other.head)
            and set(self.undirected) == set(other.undirected)
            and same_value(self.properties, other.properties)
            and mine.keys() == theirs.keys()
            and all(w == theirs[k][0] and same_value(p, theirs[k][1]) for k, (w, p) in mine.items())
        )

    def with_incidence(
        self, node: Id, side: Side, weight: float = 1.0, properties: Mapping[str, Any] | None = None
    ) -> Edge:
        """This edge with one incidence added or replaced.

        Args:
            node: The node's id.
            side: `"tail"`, `"head"`, or None for no side.
            weight: The amount, or stoichiometry.
            properties: The incidence's own properties.
        """
        node = check_id(node)
        details = dict(self.details or {})
        details.pop((node, check_side(side)), None)
        detail = check_weight(weight), check_properties(properties)
        if detail != PLAIN:
            details[node, side] = detail
        field = {"tail": "inputs", "head": "outputs", None: "undirected"}[side]
        members = getattr(self, field)
        changes: dict[str, Any] = {field: members if node in members else (*members, node)}
        return self._replace(details=details or None, **changes)


R = TypeVar("R", Node, Edge)


def check_side(side: Any) -> Side:
    if side not in ("tail", "head", None):
        raise InvalidInput(f"A side is 'tail', 'head' or None, not {side!r}.")
    return side  # type: ignore[no-any-return]


def check_flag(name: str, value: Any) -> bool:
    if type(value).__name__ not in ("bool", "bool_"):
        raise WrongType(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def make_edge(
    id: Id,
    tail: Members,
    head: Members,
    weight: float = 1.0,
    properties: Mapping[str, Any] | None = None,
    undirected: Members = (),
) -> Edge:
    """Check the parts of an edge. A side given as a dict maps its nodes to their weights."""
    details: Details | None = None
    if isinstance(tail, dict) or isinstance(head, dict) or isinstance(undirected, dict):
        sides: dict[Side, Members] = {"tail": tail, "head": head, None: undirected}
        details = {
            (check_id(node), side): (amount, NO_PROPERTIES)
            for side, members in sides.items()
            if isinstance(members, dict)
            for node, value in members.items()
            if (amount := check_weight(value)) != 1
        }
    return Edge(
        check_id(id, "edge"),
        check_ids(tail, "tail"),
        check_ids(head, "head"),
        weight if type(weight) is float and weight == 1.0 else check_weight(weight),
        check_properties(properties),
        () if type(undirected) is tuple and not undirected else check_ids(undirected, "undirected"),
        details or None,
    )


def edge_from_incidences(
    id: Id,
    incidences: Iterable[tuple[Id, Side, float, Mapping[str, Any] | None]],
    weight: float = 1.0,
    properties: Mapping[str, Any] | None = None,
) -> Edge:
    """Make an edge from ``(node, side, weight, properties)`` rows, one for each incidence."""
    sides: dict[Side, dict[Id, None]] = {"tail": {}, "head": {}, None: {}}
    details: Details = {}
    for member, side, amount, extra in incidences:
        node = check_id(member)
        if node in sides[check_side(side)]:
            raise InvalidInput(f"Edge {id!r} has node {node!r} twice on one side. Merge the two.")
        sides[side][node] = None
        detail = check_weight(amount), check_properties(extra)
        if detail != PLAIN:
            details[node, side] = detail
    tail, head, undirected = map(tuple, sides.values())
    edge = make_edge(id, tail, head, weight, properties, undirected)
    return edge._replace(details=details) if details else edge


def with_same_bounds(old: Edge, new: Edge, near: Iterable[Edge]) -> list[Edge]:
    """The other edges of a reaction, among ``near``, with the bounds that changed in one."""
    changed = [name for name in BOUNDS if old.properties.get(name) != new.properties.get(name)]
    if not changed or (reaction := new.properties.get("reaction")) is None:
        return []
    bounds = {name: new.properties[name] for name in changed if name in new.properties}
    found = {}
    for edge in near:
        if edge.id != new.id and edge.properties.get("reaction") == reaction:
            kept = {k: v for k, v in edge.properties.items() if k in bounds or k not in changed}
            found[edge.id] = edge._replace(properties=Properties(kept | bounds))
    return list(found.values())


def undirected_error(edge: Edge) -> NotDirected:
    return NotDirected(
        f"Node {edge.undirected[0]!r} has no side in edge {edge.id!r}, and this question needs a "
        "directed graph. Give every incidence a side (tail or head)."
    )
