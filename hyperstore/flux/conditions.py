"""A graph's reactions with their bounds under one medium. Every flux question starts from these.

An *exchange* lets one node in from outside, and a medium sets how fast. Sinks and all other
reactions keep their own bounds. A source that has no exchange gets a *supply* instead.
"""

from __future__ import annotations

import copy
import math
import sys
from collections.abc import Collection, Iterable, Mapping
from numbers import Real
from typing import Literal, NamedTuple, TypeAlias

from hyperstore.biology.bounds import DEFAULT_BOUND, BoundedReaction, bounded_reactions, has_bounds
from hyperstore.biology.exchanges import default_startable, one_sided_reactions, outlets
from hyperstore.biology.media import rates_of
from hyperstore.errors import InvalidInput
from hyperstore.model import Hypergraph, Id, check_graph, check_ids, sort_ids
from hyperstore.routes.answers import Method
from hyperstore.runtime import paused_gc

Sources: TypeAlias = Iterable[Id] | Mapping[Id, float | None] | None
Origin: TypeAlias = Literal["model", "startable", "named"]


class Uptakes(dict[Id, float]):
    """A medium: the most that may be taken up of each source, which is infinite with no limit.

    Attributes:
        origin: `"model"` for what the model's exchanges let in, `"startable"` for the graph's
            startable nodes, and `"named"` for sources that the question was given.
    """

    origin: Origin = "named"


class _Exchange(NamedTuple):
    reaction: Id
    amount: float  # of the node that comes in for a rate of 1; negative if that is backwards


def only_node(r: BoundedReaction) -> Id | None:
    """The node of a reaction that only brings one in or takes one out."""
    nodes = [*r.reactants, *r.products]
    return nodes[0] if r.edgeless and len(nodes) == 1 else None


def check_rates(sources: Iterable[Id] | Mapping[Id, float | None]) -> dict[Id, float | None]:
    """The rate of each source, or None where it has none. One with the rate 0 is no source."""
    rates: dict[Id, float | None] = dict.fromkeys(check_ids(sources, "sources"))
    for node, rate in rates_of(sources).items():
        if rate is None or node not in rates:
            continue
        if isinstance(rate, bool) or not isinstance(rate, Real) or rate < 0 or rate != rate:
            raise InvalidInput(
                f"Source {node!r} has the rate {rate!r}. Give the most that may be taken up, as a "
                "number that is 0 or more: 10 for an exchange's lower bound of -10."
            )
        rates[node] = math.inf if sys.float_info.max < rate else float(rate)
    return rates


class Conditions:
    """What may flow, and how fast. Later edits of the graph do not show.

    Args:
        graph: A whole graph.
        sources: Nodes, or nodes with their rates. None is the model's own medium, unless the graph
            has no bounds or the user chose its startable nodes, which are then the sources.
        surplus: Whether every node may be left over. In a graph with no outlet, it may anyway.
        without: Edges that may not run.

    Attributes:
        graph: A copy of the graph.
        reactions: Every reaction by id, with the bounds that hold here.
        medium: The sources with their rates.
        uptakes: For a source, the reactions that bring it in, each with whether it does so
            backwards.
        supplies: The most that comes in of each other source, and of each given node.
        drained: The nodes that may be left over without a reaction that drains them.

    Raises:
        InvalidInput: Bounds cross, or a rate is no number of 0 or more.
    """

    def __init__(
        self,
        graph: Hypergraph,
        sources: Sources = None,
        *,
        surplus: bool = False,
        without: Iterable[Id] = (),
    ) -> None:
        self.graph = graph = check_graph(graph).copy()
        self.method: Method = "surplus" if surplus else "flux"
        self.bounded = has_bounds(graph)
        with paused_gc():
            found = bounded_reactions(graph)
        self._stated = {id: found[id] for id in sort_ids(found)}
        one_sided = one_sided_reactions(graph)
        self.drained = graph.given | outlets(graph, without=one_sided)
        if surplus or not outlets(graph):
            self.drained = frozenset(graph.nodes)
        self._gone = {graph.edge(id).id for id in check_ids(without, "without", "edge")}
        self._find_exchanges()
        self._feed(sources, ())

    @property
    def forced(self) -> list[Id]:
        """The reactions whose bounds do not let them rest."""
        return [id for id, r in self.reactions.items() if r.lower > 0 or r.upper < 0]

    @property
    def exchanged(self) -> list[Id]:
        """The nodes that have an exchange, open or closed."""
        return list(self._exchanges)

    def own_medium(self) -> Uptakes:
        """What the model's exchanges let in, and its boundary species."""
        rates = {node: self._most(found) for node, found in self._exchanges.items()}
        for node in self._boundary.difference(rates):
            rates[node] = math.inf if self.graph.out_edges(node) else 0
        medium = Uptakes((node, rates[node]) for node in sort_ids(rates) if rates[node])
        medium.origin = "model"
        return medium

    def fed(self, sources: Sources, optional: Collection[Id] = ()) -> Conditions:
        """The same with other sources, and further ones that a search may leave out."""
        other = copy.copy(self)
        other._feed(sources, optional)
        return other

    def without(self, edges: Iterable[Id]) -> Conditions:
        """The same with further edges that may not run."""
        other = copy.copy(self)
        other._gone, other.reactions = self._gone.union(edges), dict(self.reactions)
        other._close_gone()
        return other

    def unforced(self, edges: Collection[Id]) -> Conditions:
        """The same with some edges that need not run, since a search may leave them out."""
        other = copy.copy(self)
        other.reactions = dict(self.reactions)
        for r in map(self.reactions.__getitem__, self.forced):
            if all(edge.id in edges for edge in r.forward or r.reverse) and r.edgeless is None:
                other.reactions[r.id] = r._replace(lower=min(r.lower, 0), upper=max(r.upper, 0))
        return other

    def _find_exchanges(self) -> None:
        graph = self.graph
        self._boundary = {
            id
            for id, node in graph.nodes.items()
            if node.properties.get("boundary") is True and "exchanged_by" not in node.properties
        }
        self._exchanges: dict[Id, list[_Exchange]] = {}
        self._sinks: dict[Id, list[_Exchange]] = {}
        self._mixtures: list[BoundedReaction] = []  # they supply several nodes at once
        for r in self._stated.values():
            if r.edgeless and r.edgeless.one_sided and not (r.forward or r.reverse):
                (node, amount), *others = r.net.items()
                if others:
                    self._mixtures += [r] if r.edgeless.supplies and not self.bounded else []
                elif r.exchange or r.edgeless.supplies:
                    kind = self._exchanges if r.exchange else self._sinks
                    kind.setdefault(node, []).append(_Exchange(r.id, amount))
        if self.bounded and self._boundary:
            # Older models write an exchange as the only reaction of a boundary species.
            users: dict[Id, list[BoundedReaction]] = {}
            for r in self._stated.values():
                for node in self._boundary.intersection(r.net):
                    users.setdefault(node, []).append(r)
            for node, (r, *more) in users.items():
                if not more and len(r.reactants) == len(r.products) == 1:
                    self._exchanges.setdefault(node, [_Exchange(r.id, -r.net[node])])
        if not self.bounded or not self._exchanges:  # nothing tells its sinks from its medium
            for node, found in self._sinks.items():
                self._exchanges.setdefault(node, []).extend(found)
            self._sinks = {}

    def _most(self, exchanges: Iterable[_Exchange]) -> float:
        """How much of their node some reactions let in."""
        stated = ((self._stated[id], amount) for id, amount in exchanges)
        return sum(max(0.0, amount * (r.upper if amount > 0 else r.lower)) for r, amount in stated)

    @paused_gc()
    def _feed(self, sources: Sources, optional: Collection[Id]) -> None:
        graph = self.graph
        self.medium = Uptakes()
        rates: dict[Id, float | None]
        if sources is not None:
            rates = check_rates(sources)
            graph.check_nodes(rates, "sources")
            origin = sources.origin if isinstance(sources, Uptakes) else "named"
            changed = origin == "model" and rates != self.own_medium()
            self.medium.origin = "named" if changed else origin
        elif self.bounded and (own := default_startable(graph)) <= graph.startable:
            added = dict.fromkeys(graph.startable - own)  # they join the medium
            rates = {**added, **self.own_medium()}
            self.medium.origin = "startable" if added else "model"
        else:
            rates, self.medium.origin = dict.fromkeys(graph.startable), "startable"
        rates = dict.fromkeys(optional) | rates
        plenty = DEFAULT_BOUND if self.bounded else math.inf
        self.reactions = dict(self._stated)
        self.uptakes: dict[Id, list[tuple[Id, bool]]] = {}
        self.supplies = dict.fromkeys(sort_ids(graph.given), math.inf)
        for node in sort_ids(node for node, rate in rates.items() if rate != 0):
            rate, exchanges = rates[node], self._exchanges.get(node, [])
            sunk = self._most(self._sinks.get(node, ()))
            if rate is None:
                rate = self._most(exchanges) or (plenty if exchanges else sunk) or plenty
                rate = math.inf if node in self._boundary and not exchanges else rate
            self.medium[node] = rate
            self.uptakes[node] = [(id, amount < 0) for id, amount in exchanges]
            if node in self._boundary or not (exchanges or rate == sunk):
                self.supplies.setdefault(node, math.inf if exchanges else rate)
        for node, exchanges in self._exchanges.items():
            rate, kept = self.medium.get(node, 0), self._most(exchanges)
            for id, amount in exchanges:
                self._set_uptake(id, amount, rate, rate == kept, node in optional)
                rate, kept = (rate, kept) if rate == kept else (0, -1)  # the first takes it all
        for r in self._mixtures:
            amount = next(iter(r.net.values()))
            if not r.net.keys() <= self.medium.keys() | graph.given:
                self._set_uptake(r.id, amount, 0, False, False)
            for node in r.net.keys() & self.uptakes.keys():
                self.uptakes[node].append((r.id, amount < 0))
        self._close_gone()

    def _set_uptake(self, id: Id, amount: float, rate: float, keep: bool, optional: bool) -> None:
        r = self._stated[id]
        least, most = (r.lower, r.upper) if amount > 0 else (-r.upper, -r.lower)
        if not keep and not (most < 0 and (optional or not rate)):  # or it must go on secreting
            most = rate / abs(amount)
        least = min(least, most, 0 if optional else math.inf)
        lower, upper = (least, most) if amount > 0 else (-most, -least)
        self.reactions[id] = r._replace(lower=lower, upper=upper)

    def _close_gone(self) -> None:
        for id, r in self.reactions.items() if self._gone else ():
            if any(edge.id in self._gone for edge in (*r.forward, *r.reverse)):
                forward, reverse = (
                    tuple(edge for edge in edges if edge.id not in self._gone)
                    for edges in (r.forward, r.reverse)
                )
                most = 0 if r.forward and not forward else math.inf
                least = 0 if r.reverse and not reverse else -math.inf
                lower, upper = (min(max(bound, least), most) for bound in (r.lower, r.upper))
                self.reactions[id] = r._replace(
                    lower=lower, upper=upper, forward=forward, reverse=reverse
                )
