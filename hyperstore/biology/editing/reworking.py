"""Changes to reactions, worked out on a copy and then made together.

A reaction is spread over its edges, its species' lists and the graph's properties. This is the one
place that keeps them in step.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any, Protocol, TypeAlias

from hyperstore.biology.bounds import BoundedReaction, check_number, reactions_as_stated
from hyperstore.biology.edges import edges_by_reaction, free_id, is_twin, regulators_of
from hyperstore.biology.exchanges import LINKS, PARTS, default_startable, linked
from hyperstore.biology.reactions import Reaction, Species, bound_properties, from_reactions
from hyperstore.errors import DuplicateId, InvalidInput, WrongType
from hyperstore.model.directed import check_graph
from hyperstore.model.hypergraph import Hypergraph
from hyperstore.model.ids import Id, check_id, unknown_id
from hyperstore.model.properties import Properties, check_properties, merge_properties
from hyperstore.model.records import BOUNDS, Details, Edge, Node


class OpenEdit(Protocol):
    """The ``edit()`` block of an index or a store."""

    def current(self) -> Hypergraph: ...
    def put_node(self, node: Node) -> None: ...
    def put_edge(self, edge: Edge) -> None: ...
    def set_properties(self, properties: Mapping[str, Any]) -> None: ...


Editable: TypeAlias = Hypergraph | OpenEdit


def current(target: Editable) -> Hypergraph:
    """The whole graph with the changes so far. Do not change it."""
    if not isinstance(target, Hypergraph) and not hasattr(target, "current"):
        raise WrongType(
            f"Expected a Hypergraph or an open edit, not {type(target).__name__}. For a store or "
            "an index, write: with store.edit() as edit."
        )
    return check_graph(target if isinstance(target, Hypergraph) else target.current())


class Reworking:
    """Reactions that are being changed or added. Nothing shows in the target until ``keep``."""

    def __init__(self, target: Editable) -> None:
        self._target, self.before = target, current(target)
        self.graph = self.before.copy()
        self.reactions = reactions_as_stated(self.before)
        self.properties = dict(self.before.properties)
        self._records = dict(self.properties.get("edgeless_reactions", {}))
        self._edges = edges_by_reaction(self.before)
        self._fed: set[Id] = set()  # species whose uptake was set by name

    def reaction(self, id: Id) -> BoundedReaction:
        """A reaction as it was at first."""
        if check_id(id, "reaction") not in self.reactions:
            raise unknown_id("reaction", id, self.reactions)
        return self.reactions[id]

    def describe(self, id: Id, properties: Mapping[str, Any], unset: Iterable[str] = ()) -> None:
        """Change properties other than bounds."""
        reaction, names = self.reaction(id), list(unset)
        merge_properties(check_properties(reaction.properties), properties, names)  # checks them
        for edge in self._edges_of(reaction):
            self.graph.put_edge(edge._replace(properties=_with(edge.properties, properties, names)))
        if reaction.edgeless:
            self._records[id] = dict(_with(self._record(reaction), properties, names))

    def bound(self, id: Id, lower: float | None, upper: float | None, shuts: bool = True) -> None:
        """Set the bounds that are not None. A direction that they open gets its edges.

        With ``shuts``, an exchange whose uptake is closed no longer offers its species as a source.
        """
        reaction = self.reaction(id)
        least = reaction.lower if lower is None else check_number(lower, "lower_bound", False)
        most = reaction.upper if upper is None else check_number(upper, "upper_bound", False)
        if least > most or least == math.inf or most == -math.inf:
            raise InvalidInput(
                f"Reaction {id!r} would have the lower bound {least:g} and the upper bound "
                f"{most:g}, which no flux keeps. Set both."
            )
        # An infinite bound that nothing stated stays unstated.
        ends = zip((least, most), (lower, upper), BOUNDS, strict=False)
        listed = str(reaction.properties.get("unbounded"))
        stated = [
            b if new is not None or abs(b) < math.inf or n in listed else None for b, new, n in ends
        ]
        bounds = bound_properties(*stated)
        for edge in self._edges_of(reaction):
            self.graph.put_edge(edge._replace(properties=_with(edge.properties, bounds, BOUNDS)))
        if not reaction.edgeless:
            for reverse, opens in ((False, most > 0), (True, least < 0)):
                if opens and not (reaction.reverse if reverse else reaction.forward):
                    self._mirror(reaction, reverse)
            return
        record = dict(_with(self._record(reaction), bounds, BOUNDS))
        uptake = lower if reaction.reactants else upper
        if reaction.exchange and uptake is not None:
            record.pop("shut", None)
            if shuts and not (least < 0 if reaction.reactants else most > 0):
                record["shut"] = True
        if shuts and uptake is not None and reaction.edgeless.one_sided:
            self._fed.update(reaction.edgeless.amounts)
        properties = {k: v for k, v in record.items() if k not in (*PARTS, *BOUNDS)}
        regulators = list(reaction.edgeless.regulators.items())
        remade = Reaction(
            str(id), reaction.reactants, reaction.products, stated[0], stated[1], least < 0
        )
        self._put(remade._replace(regulators=regulators, properties=properties), reaction.exchange)

    def add(self, reaction: Reaction, exchange: bool) -> None:
        """Add a reaction, and the species that are new."""
        id = reaction.id
        if id in self.reactions or id in self._records or id in self.graph.edges:
            raise DuplicateId(f"There is already a reaction or an edge {id!r}. Give another id.")
        self._put(reaction, exchange)
        left, right = reaction.reactants, reaction.products
        if bool(left) != bool(right) and reaction.directions()[bool(left)]:
            self._fed.update(left, right)

    def keep(self, all_roles: bool = False) -> None:
        """Make the changes in the target. Where a species' supply changed, its role follows."""
        graph, properties = self.graph, self.properties
        properties.pop("edgeless_reactions", None)
        graph.set_properties(
            properties | ({"edgeless_reactions": self._records} if self._records else {})
        )
        old, new = default_startable(self.before), default_startable(graph)
        # Where the user chose the startable nodes, only a supply that is set by name counts.
        follows = (old ^ new) | self._fed if old == self.before.startable else self._fed
        for id in new ^ graph.startable if all_roles else follows:
            graph.put_node(graph.nodes[id]._replace(startable=id in new))
        nodes = [n for id, n in graph.nodes.items() if n is not self.before.nodes.get(id)]
        edges = [e for id, e in graph.edges.items() if e is not self.before.edges.get(id)]
        for node in nodes:
            self._target.put_node(node)
        for edge in edges:
            self._target.put_edge(edge)
        self._target.set_properties(graph.properties)

    def _edges_of(self, reaction: BoundedReaction) -> list[Edge]:
        """As they are now, with their cofactor twins."""
        own = {edge.id for edge in (*reaction.forward, *reaction.reverse)}
        edges = (self.graph.edges[id] for id in self._edges.get(reaction.reaction, ()))
        return [e for e in edges if e.id in own or e.properties.get("twin_of") in own]

    def _record(self, reaction: BoundedReaction) -> dict[str, Any]:
        sides = zip(PARTS, (reaction.reactants, reaction.products), strict=False)
        made = {name: list(side.items()) for name, side in sides if side}
        return dict(self._records.get(str(reaction.id), made))

    def _mirror(self, reaction: BoundedReaction, reverse: bool) -> None:
        """Add the direction that is missing, from the edges of the other."""
        id, ids = reaction.reaction, dict[Id, Id]()
        for edge in sorted(self._edges_of(reaction), key=is_twin):
            ending = str(edge.id).removeprefix(str(id)).removeprefix("_reverse")
            name = f"{id}{'_reverse' * reverse}{ending}"
            ids[edge.id] = free_id(name, self.graph.edges)
            own = Properties(
                edge.properties, reaction=id, direction="forward" if reverse else "reverse"
            )
            self.graph.put_edge(edge._replace(properties=own))
            properties = dict(own, direction="reverse" if reverse else "forward")
            if is_twin(edge):
                properties["twin_of"] = ids[properties["twin_of"]]
            self.graph.put_edge(
                _turned(edge)._replace(id=ids[edge.id], properties=Properties(properties))
            )

    def _put(self, reaction: Reaction, exchange: bool) -> None:
        """Lay a reaction out as a reader would, in place of its record if it has one."""
        id = reaction.id
        members = [*reaction.reactants, *reaction.products, *dict(reaction.regulators)]
        alone = from_reactions(map(Species, dict.fromkeys(members)), [reaction], regulators="all")
        for member in alone.nodes.values():
            node = self.graph.nodes.get(member.id, Node(member.id))
            links = {link for link in LINKS[1:] if linked(member, link)}
            links |= (
                {"exchanged_by"}
                if exchange and member.id not in dict(reaction.regulators)
                else set()
            )
            lists = {link: _listed(linked(node, link), id, link in links) for link in LINKS}
            kept = {link: ids for link, ids in lists.items() if ids}
            self.graph.put_node(node._replace(properties=_with(node.properties, kept, LINKS)))
        known = {edge.is_reverse for edge in map(self.graph.edge, self._edges.get(id, ()))}
        for edge in alone.edges.values():
            if edge.is_reverse not in known:
                self.graph.put_edge(edge._replace(id=free_id(str(edge.id), self.graph.edges)))
        if record := alone.properties.get("edgeless_reactions", {}).get(id):
            self._records[id] = record
        else:
            self._records.pop(id, None)
        for name in ("blocked_reactions", "empty_reactions"):
            ids = _listed(self.properties.get(name, []), id, name in alone.properties)
            self.properties = dict(_with(self.properties, {name: ids} if ids else {}, [name]))


def _with(old: Mapping[str, Any], new: Mapping[str, Any], unset: Iterable[str]) -> Properties:
    gone = set(unset).difference(new)
    return Properties({k: v for k, v in {**old, **check_properties(new)}.items() if k not in gone})


def _listed(ids: list[str], id: str, member: bool) -> list[str]:
    return [*dict.fromkeys([*ids, id])] if member else [other for other in ids if other != id]


def _turned(edge: Edge) -> Edge:
    """The edge with its sides swapped. Its regulators stay in the tail."""
    regulators = regulators_of(edge)
    details: Details = {
        (node, "tail" if side == "head" or node in regulators else "head"): detail
        for (node, side), detail in (edge.details or {}).items()
    }
    inputs = tuple(dict.fromkeys((*edge.outputs, *regulators)))
    outputs = tuple(node for node in edge.inputs if node not in regulators)
    return edge._replace(inputs=inputs, outputs=outputs, details=details or None)
