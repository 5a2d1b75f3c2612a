"""A reaction as a target, and the model's own: its objective.

A target is one direction of a reaction. With flux it runs when its rate is positive and the
opposite direction is shut. Without flux it is reached when it fires.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from hyperstore.biology.bounds import minimises
from hyperstore.biology.edges import is_twin, reaction_of
from hyperstore.biology.exchanges import SYNC, Edgeless, edgeless_reactions, predates_models
from hyperstore.errors import InvalidInput
from hyperstore.model.directed import check_graph
from hyperstore.model.hypergraph import Hypergraph
from hyperstore.model.ids import Id, check_id, sort_ids, unknown_id
from hyperstore.model.records import Edge

_REVERSE = "_reverse"


@dataclass(frozen=True, slots=True, repr=False)
class Runs:
    """The target "this reaction runs", which may stand wherever a target node does.

    It means the direction in which the reaction is written, unless its bounds only let it run
    backwards. ``Runs("ID_reverse")`` means the other direction. For an exchange, as models write
    them, these are secretion and uptake.

    Args:
        reaction: The id of a reaction, which may be one-sided, or of an edge.

    Examples:
        >>> Runs("R_PGI") == Runs("R_PGI") != "R_PGI"
        True
    """

    reaction: Id

    def __post_init__(self) -> None:
        object.__setattr__(self, "reaction", check_id(self.reaction, "reaction"))

    def __repr__(self) -> str:
        return f"Runs({self.reaction!r})"

    def __str__(self) -> str:
        return str(self.reaction)


@dataclass(frozen=True, slots=True, repr=False)
class Objective(Runs):
    """An objective of several reactions as a target. Its rate is a weighted sum of theirs.

    Without flux it is reached when a reaction that raises it fires.

    Args:
        reaction: Its name.
        terms: Each reaction with its weight, of which the sum is to be made large.
    """

    terms: tuple[tuple[Id, float], ...] = ()

    def __repr__(self) -> str:
        return f"Objective({dict(self.terms)!r})"


class Direction(NamedTuple):
    """What a ``Runs`` stands for in one graph. With no ``tails``, it can never run."""

    reaction: Id
    reverse: bool
    name: str
    edges: tuple[Id, ...]  # those that run it this way, cofactor twins too
    opposite: tuple[Id, ...]  # those that run it the other way
    one_sided: Edgeless | None  # the reaction, if it runs this way as no edge
    tails: tuple[tuple[Id, ...], ...]  # without flux, it fires when one of these is all reached

    @property
    def drains(self) -> bool:
        """Whether it is a one-sided reaction that takes its species away, not one that supplies."""
        return self.one_sided is not None and bool(self.one_sided.reactants) != self.reverse


def direction_of(graph: Hypergraph, target: Runs) -> Direction:
    """Find a target reaction in a graph, in one pass over its nodes and edges.

    A one-sided reaction fires when all its species are reached.

    Raises:
        UnknownId: The graph has no such reaction or edge.

    Examples:
        >>> from hyperstore.biology.reactions import Reaction, Species, from_reactions
        >>> g = from_reactions(map(Species, "ab"), [
        ...     Reaction("r", {"a": 1}, {"b": 1}, reversible=True), Reaction("out", {"b": 1}, {})])
        >>> found = direction_of(g, Runs("r_reverse"))
        >>> found.edges, found.opposite, direction_of(g, Runs("out")).tails
        (('r_reverse',), ('r',), (('b',),))
    """
    if isinstance(target, Objective):
        raising = parts_of(graph, target)
        along_all = tuple(edge for way in raising for edge in way.edges)
        all_tails = tuple(tail for way in raising for tail in way.tails)
        return Direction(target.reaction, False, str(target), along_all, (), None, all_tails)
    id, edgeless = target.reaction, edgeless_reactions(graph)
    edges: dict[Id, list[Edge]] = {name: [] for name in edgeless}
    for edge in graph.edges.values():
        edges.setdefault(reaction_of(edge), []).append(edge)
    if id in edges:
        reverse = _only_backwards(edges[id], edgeless.get(str(id)))
    elif id in graph.edges:
        id, reverse = reaction_of(graph.edges[id]), graph.edges[id].is_reverse
    elif isinstance(id, str) and id.removesuffix(_REVERSE) in edges:
        id, reverse = id.removesuffix(_REVERSE), True
    elif id in graph.properties.get("blocked_reactions", ()) and predates_models(graph.properties):
        return Direction(id, False, str(id), (), (), None, ())
    else:
        raise unknown_id("reaction", id, edges)
    along = [edge for edge in edges[id] if edge.is_reverse == reverse and not edge.closed]
    opposite = tuple(e.id for e in edges[id] if e.is_reverse != reverse and not e.closed)
    tails = [edge.inputs for edge in along]
    record = edgeless.get(id) if isinstance(id, str) else None
    name = _properties(edges[id], record).get("name") or id
    if record and record.directions()[reverse]:
        tails.append(tuple({**record.amounts, **record.regulators}))
    else:
        record = None
    ids = tuple(edge.id for edge in along)
    return Direction(id, reverse, str(name), ids, opposite, record, tuple(tails))


def parts_of(graph: Hypergraph, target: Runs) -> list[Direction]:
    """The directions of the reactions that raise a target's rate."""
    if not isinstance(target, Objective):
        return [direction_of(graph, target)]
    found = []
    for id, weight in target.terms:
        way = direction_of(graph, Runs(id if weight > 0 else f"{id}{_REVERSE}"))
        found += [way] if way.reverse == (weight < 0) else []
    return found


def _properties(edges: list[Edge], record: Edgeless | None) -> Mapping[str, Any]:
    return record.properties if record else min(edges, key=is_twin).properties


def _only_backwards(edges: list[Edge], record: Edgeless | None) -> bool:
    """Whether it was stated so. An edit that removes the forward edge does not turn a target."""
    if record and not record.recorded:
        return record.directions() == (False, True)
    upper = _properties(edges, record).get("upper_bound")
    backwards = all(edge.is_reverse for edge in edges) and bool(
        edges or (record and record.directions()[1])
    )
    return backwards and isinstance(upper, int | float) and upper <= 0


def reaction_names(graph: Hypergraph, directions: bool = False) -> dict[Id, str]:
    """Every reaction with its name; with ``directions``, every other id that ``Runs`` takes too."""
    names = {reaction_of(edge): "" for edge in graph.edges.values()}
    names |= {reaction_of(e): e.name for e in graph.edges.values() if "name" in e.properties}
    edgeless = edgeless_reactions(graph)
    names |= {id: str(reaction.properties.get("name", "")) for id, reaction in edgeless.items()}
    if directions:
        more = (*graph.edges, *(id + _REVERSE for id, r in edgeless.items() if r.directions()[1]))
        names = dict.fromkeys(more, "") | names
    return {id: name or str(id) for id, name in names.items()}


def objective_terms(graph: Hypergraph) -> dict[Id, float]:
    """The coefficient of each reaction in a model's objective, as it is stated.

    Raises:
        InvalidInput: It has no reaction, or one was removed, or the graph was stored without it.
    """
    if predates_models(check_graph(graph).properties):
        raise InvalidInput(f"The model's objective is missing. {SYNC}")
    terms = graph.properties.get("objective")
    advice = "Name a reaction as the target: hs.Runs(ID), or -t ID."
    if not terms or not isinstance(terms, dict):
        raise InvalidInput(f"The model has no objective. {advice}")
    known = {*edgeless_reactions(graph), *map(reaction_of, graph.edges.values())}
    for id, coefficient in terms.items():
        if not isinstance(coefficient, int | float) or not math.isfinite(coefficient):
            raise InvalidInput(
                f"The objective gives {id!r} the coefficient {coefficient!r}. {advice}"
            )
        if id not in known:
            raise InvalidInput(
                f"The model's objective, {id!r}, has been removed from the graph. Name another "
                "reaction as the target, or bring it back with `hyperstore sync NAME FILE`."
            )
    return dict(terms)


def objective(graph: Hypergraph) -> Runs:
    """The reaction that a model maximises, usually growth, as a target.

    An objective that minimises a reaction, such as an exchange, asks for its reverse. One of
    several reactions is an ``Objective``.

    Args:
        graph: A graph that was read from a model.

    Raises:
        InvalidInput: The objective has no reaction; or one of them was removed; or it
            minimises a reaction that cannot run backwards; or the graph was stored without it.

    Examples:
        >>> from hyperstore.biology.reactions import Reaction, Species, from_reactions
        >>> objective(from_reactions([Species("a")], [Reaction("grow", {"a": 1}, {}, objective=1)]))
        Runs('grow')
    """
    terms = objective_terms(graph)
    sign = -1 if minimises(graph) else 1
    if len(terms) > 1:
        return Objective("objective", tuple((id, sign * terms[id]) for id in sort_ids(terms)))
    ((id, coefficient),) = terms.items()
    target = Runs(id if sign * coefficient > 0 else f"{id}{_REVERSE}")
    if target.reaction != id and not direction_of(graph, target).tails:
        raise InvalidInput(
            f"The model's objective minimises {id!r}, so it names nothing that must run. Name a "
            "reaction as the target: hs.Runs(ID), or -t ID."
        )
    return target
