"""What keeps a verdict true, and whether a change to the graph leaves that standing.

A proof is tested against the changed records alone, so most edits need neither the rest of the
graph nor a solver. Where the records leave any doubt, the proof counts as broken.
"""

from __future__ import annotations

import json
import math
import re
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

from hyperstore.biology.bounds import check_number, stated_bound
from hyperstore.biology.edges import amounts_of, is_twin, reaction_of
from hyperstore.biology.exchanges import LINKS
from hyperstore.biology.metabolites.spelling import (
    annotated_ids,
    plain_id,
    split_compartment,
    split_name,
)
from hyperstore.errors import InvalidInput
from hyperstore.model import Edge, Id, Node, sort_ids
from hyperstore.model.patch import Patch
from hyperstore.model.records import BOUNDS
from hyperstore.model.values import ValueChange

ROUNDING = 2e-15  # a slope is 0 within this share of its terms' sizes ...
SHOWS = 5e3  # ... if each term is this many times larger than that

ANY = "*"  # among a proof's properties: every one
EDGELESS = "edgeless_reactions"

Nodes: TypeAlias = list[tuple[Node | None, Node | None]]
Edges: TypeAlias = list[tuple[Edge | None, Edge | None]]


def squashed(text: Id) -> str:
    """What all the accepted spellings of an id or a name have in common."""
    return re.sub(r"[\W_]+", "", plain_id(str(text)))


def labels_of(node: Node) -> list[str]:
    """What a task may call a node, the surest first."""
    compound, ending = split_compartment(str(node.id))
    name, named_place = split_name(node)
    place = node.properties.get("compartment") or ending.strip("_[]()") or named_place
    return [f"{node.name}[{place}]", str(node.id), f"{name}[{place}]", f"{compound}[{place}]"]


class Way(NamedTuple):
    """All that a steady flow knows of an edge."""

    reaction: Id
    reverse: bool
    directed: bool  # whether it says which way it runs its reaction
    used: dict[Id, float]
    made: dict[Id, float]
    lower: float
    upper: float

    @classmethod
    def of(cls, edge: Edge | None) -> Way | None:
        if edge is None or is_twin(edge):
            return None
        lower, upper = (stated_bound(edge.id, edge.properties, name) for name in BOUNDS[:2])
        used, made = amounts_of(edge)
        for amount in (*used.values(), *made.values()):
            check_number(amount, "An amount")
        bounds = -math.inf if lower is None else lower, math.inf if upper is None else upper
        directed = "direction" in edge.properties or edge.id == reaction_of(edge)
        return cls(reaction_of(edge), edge.is_reverse, directed, used, made, *bounds)

    @property
    def unusual(self) -> bool:
        """Whether it is forced or one-sided, and so bears on more than the flows through it."""
        return self.lower > 0 or self.upper < 0 or not (self.used and self.made)


class Impact:
    """One change to a graph, in the forms in which proofs look at it."""

    def __init__(self, nodes: Nodes, edges: Edges, properties: ValueChange | None) -> None:
        self.nodes = [(old, new) for old, new in nodes if _core(old) != _core(new)]
        self.edges = [(old, new) for old, new in edges if old != new]
        every = [edge for pair in self.edges for edge in pair if edge]
        self.node_ids = {node.id for pair in self.nodes for node in pair if node}
        self.members = {node for edge in every for node in edge.nodes}
        self.reactions = {id for edge in every for id in (edge.id, reaction_of(edge))}
        self.undirected = any(edge.undirected for edge in every)
        self.bounded = any(not edge.properties.keys().isdisjoint(BOUNDS) for edge in every)
        self.properties: set[str] = set()
        for name, change in _changed_keys(properties).items():
            if name == EDGELESS:
                records = _changed_keys(change)
                self.reactions.update(records)
                self.bounded = True
                if ANY in records:
                    self.properties.add(ANY)
                if all(map(_is_blocked, records.values())):
                    continue
            self.properties.add(name)

    @classmethod
    def of(cls, patch: Patch) -> Impact:
        nodes: Nodes = [(old and old[0], new and new[0]) for old, new in patch.nodes.values()]
        edges: Edges = [(old and old[0], new and new[0]) for old, new in patch.edges.values()]
        return cls(nodes, edges, patch.properties)

    @cached_property
    def ways(self) -> list[tuple[Way | None, Way | None]] | None:
        """The changes that a flow can notice, or None if one may bear on any flow."""
        try:
            pairs = [(Way.of(old), Way.of(new)) for old, new in self.edges]
        except InvalidInput:
            return None
        pairs = [(old, new) for old, new in pairs if old != new]
        return None if any(way and way.unusual for pair in pairs for way in pair) else pairs

    @cached_property
    def outlets(self) -> bool:
        """Whether a node's exchange with the surroundings has changed."""
        return any(_outlet(old) != _outlet(new) for old, new in self.nodes)

    @cached_property
    def roles(self) -> bool:
        return any(_roles(old) != _roles(new) for old, new in self.nodes)

    @cached_property
    def labels(self) -> set[str]:
        """The labels, in lower case, that a node has gained or lost."""
        nodes = (node for pair in self.relabelled for node in pair if node)
        return {label.casefold() for node in nodes for label in labels_of(node)}

    @cached_property
    def relabelled(self) -> Nodes:
        return [(a, b) for a, b in self.nodes if not (a and b and labels_of(a) == labels_of(b))]

    @cached_property
    def text(self) -> str:
        """Every spelling by which a changed record may have been found, or may be now."""
        texts: list[Id] = []
        for node in (node for pair in self.nodes for node in pair if node):
            texts += [node.id, node.name, *annotated_ids(node)]
        for old, new in self.edges:
            if _naming(old) != _naming(new):
                texts += [*_naming(old), *_naming(new)]
        return " ".join(map(squashed, texts))


class Witness(NamedTuple):
    """Edges that reach the targets. They outlive every addition."""

    edges: frozenset[Id]

    def survives(self, change: Impact) -> bool:
        return all(
            new and (old.tail, old.head, old.closed) == (new.tail, new.head, new.closed)
            for old, new in change.edges
            if old and old.id in self.edges
        )


class Barrier(NamedTuple):
    """Nodes that hold all that is reached, and that no edge leads out of."""

    reached: frozenset[Id]
    from_startable: bool

    def survives(self, change: Impact) -> bool:
        inside = self.reached
        return not any(
            new and new.id not in inside and (new.given or (new.startable and self.from_startable))
            for _, new in change.nodes
        ) and not any(
            new and not new.closed and new.tail <= inside and not new.head <= inside
            for _, new in change.edges
        )


class Upstream(NamedTuple):
    """The nodes that lead to the targets. A probability depends on nothing else."""

    nodes: frozenset[Id]

    def survives(self, change: Impact) -> bool:
        heads = (edge.head for pair in change.edges for edge in pair if edge)
        return self.nodes.isdisjoint(change.node_ids) and all(map(self.nodes.isdisjoint, heads))


class Running(NamedTuple):
    """A steady flow, as the signed rate of each reaction in it."""

    rates: Mapping[Id, float]

    def survives(self, change: Impact) -> bool:
        return change.ways is not None and all(self._keeps(*pair) for pair in change.ways)

    def _keeps(self, old: Way | None, new: Way | None) -> bool:
        if old and new and old[:5] == new[:5]:
            return new.lower <= self.rates.get(new.reaction, 0) <= new.upper
        if new and new.reaction in self.rates:
            return False
        rate = self.rates.get(old.reaction) if old else None
        return old is None or rate is None or old.reverse != (rate < 0)


class Potential(NamedTuple):
    """Prices whose total every flow within the bounds would raise, so that none is steady."""

    prices: Mapping[Id, float]

    def survives(self, change: Impact) -> bool:
        return change.ways is not None and not any(
            new and self._lowers(new) for _, new in change.ways
        )

    def _lowers(self, way: Way) -> bool:
        prices = self.prices
        terms = [-v * prices[n] for n, v in way.used.items() if n in prices]
        terms += [v * prices[n] for n, v in way.made.items() if n in prices]
        doubt = ROUNDING * sum(map(abs, terms))
        if abs(slope := math.fsum(terms)) > doubt:
            return slope < 0
        return any(0 < abs(term) < SHOWS * doubt for term in terms)


Certificate: TypeAlias = Witness | Barrier | Upstream | Running | Potential
_TAGS = {  # in the stored form
    Witness: "Route",
    Barrier: "Barrier",
    Upstream: "Upstream",
    Running: "Running",
    Potential: "Potential",
}


@dataclass
class Proof:
    """Certificates, and all else that a verdict rests on. Any change to that breaks the proof.

    Attributes:
        certificates: Each must survive.
        nodes: Nodes that must stay as they are.
        reactions: Reactions and edges, likewise.
        near: Nodes whose edges must stay as they are.
        properties: Properties of the graph, likewise.
        words: Names that were looked up, `squashed`. Another record may come to answer to one.
        labels: The same for a task's metabolites, in lower case.
        assumes: Among ``outlets`` and ``roles``, that those of no node change; ``unbounded``,
            that the graph has no flux bound; ``places``, that no node changes its compartment.
    """

    certificates: list[Certificate] = field(default_factory=list)
    nodes: set[Id] = field(default_factory=set)
    reactions: set[Id] = field(default_factory=set)
    near: set[Id] = field(default_factory=set)
    properties: set[str] = field(default_factory=set)
    words: set[str] = field(default_factory=set)
    labels: set[str] = field(default_factory=set)
    assumes: set[str] = field(default_factory=set)

    def survives(self, change: Impact) -> bool:
        """Whether the verdict is still right after a change."""
        assumes, changed = self.assumes, change.properties
        return not (
            change.undirected
            or self.nodes & change.node_ids
            or self.reactions & change.reactions
            or self.near & change.members
            or (changed and (ANY in self.properties | changed or self.properties & changed))
            or ("outlets" in assumes and change.outlets)
            or ("roles" in assumes and change.roles)
            or ("unbounded" in assumes and change.bounded)
            or ("places" in assumes and any(self._moves(*pair) for pair in change.relabelled))
            or (self.labels and self.labels & change.labels)
            or any(change.text and word in change.text for word in self.words)
        ) and all(certificate.survives(change) for certificate in self.certificates)

    def _moves(self, old: Node | None, new: Node | None) -> bool:
        """A node that is gone may come back in another compartment, and still have its price."""
        potentials = (c.prices for c in self.certificates if isinstance(c, Potential))
        return new is not None and (old is not None or any(new.id in p for p in potentials))

    def pack(self) -> bytes:
        """The stored form."""
        sets = {name: sort_ids(ids) for name, ids in vars(self).items() if isinstance(ids, set)}
        listed = [[_TAGS[type(c)], *map(_listed, c)] for c in self.certificates]
        return zlib.compress(json.dumps([listed, sets], separators=(",", ":")).encode(), 3)

    @classmethod
    def unpack(cls, packed: bytes) -> Proof | None:
        """The proof that ``pack`` wrote, or None if it is damaged."""
        try:
            listed, sets = json.loads(zlib.decompress(packed))
            certificates = list(map(_certificate, listed))
            return cls(certificates, **{name: set(ids) for name, ids in sets.items()})
        except (zlib.error, AttributeError, TypeError, ValueError):
            return None


def _listed(value: object) -> object:
    if isinstance(value, Mapping):
        return [list(value), list(value.values())]
    return sort_ids(value) if isinstance(value, frozenset) else value


def _certificate(listed: list[Any]) -> Certificate:
    match listed:
        case ["Route", edges]:
            return Witness(frozenset(edges))
        case ["Barrier", reached, from_startable]:
            return Barrier(frozenset(reached), from_startable)
        case ["Upstream", nodes]:
            return Upstream(frozenset(nodes))
        case ["Running", [reactions, rates]]:
            return Running(dict(zip(reactions, rates, strict=True)))
        case ["Potential", [nodes, prices]]:
            return Potential(dict(zip(nodes, prices, strict=True)))
    raise ValueError("no such certificate")


def _changed_keys(change: ValueChange | None) -> dict[str, ValueChange]:
    """The change of each entry of a dict. ``ANY`` is there if they cannot be told apart."""
    match change:
        case None:
            return {}
        case ["dict", gone, come, inner]:
            found = {key: ["set", value, None] for _, key, value in gone}
            return found | {key: ["set", None, value] for _, key, value in come} | dict(inner)
        case ["set", dict() | None as old, dict() | None as new]:
            old, new = old or {}, new or {}
            pairs = {key: (old.get(key), new.get(key)) for key in old | new}
            return {key: ["set", *pair] for key, pair in pairs.items() if pair[0] != pair[1]}
    return {ANY: ["set", 0, 0]}


def _is_blocked(change: ValueChange) -> bool:
    """Whether an edgeless reaction has two sides, before and after, and so is only on record."""
    return change[0] == "set" and all(
        r is None or (isinstance(r, dict) and r.get("reactants") and r.get("products"))
        for r in change[1:]
    )


def _core(node: Node | None) -> object:
    return node and (node.properties, node.startable, node.given)


def _roles(node: Node | None) -> tuple[bool, bool]:
    return (node.startable, node.given) if node else (False, False)


def _outlet(node: Node | None) -> list[object]:
    return [(node and node.properties.get(name)) or None for name in (*LINKS, "boundary")]


def _naming(edge: Edge | None) -> list[Id]:
    if edge is None:
        return []
    return [edge.id, edge.name, reaction_of(edge), str(edge.properties.get("genes") or "")]
