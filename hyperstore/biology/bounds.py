"""Every reaction's amounts, bounds and objective coefficient, as they stand after any edit.

Both edges of a reversible reaction state both bounds. Where they disagree, as after a Cypher
statement that set only one of them, each is kept: the tighter bound holds. A direction that has no
edge is closed, whatever the bounds say.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from hyperstore.biology.edges import amounts_of, free_id, is_twin, reaction_of
from hyperstore.biology.exchanges import Edgeless, edgeless_reactions, require_amounts
from hyperstore.errors import InvalidInput
from hyperstore.model.directed import check_graph
from hyperstore.model.hypergraph import Hypergraph
from hyperstore.model.ids import Id
from hyperstore.model.records import BOUNDS, Edge

DEFAULT_BOUND = 1000.0  # cobrapy's


class BoundedReaction(NamedTuple):
    """One reaction with a signed rate: positive from ``reactants`` to ``products``.

    Attributes:
        id: Its id, which is new if its edges no longer mirror the rest of their reaction.
        reaction: The id that its edges name, which gene rules and knock-outs use.
        reactants: How much it uses of each node. Regulators are not among them.
        products: How much it makes of each node.
        lower: The least rate: 0 or more if it cannot run backwards, and -inf with no limit.
        upper: The greatest rate, likewise.
        objective: Its coefficient in the objective, as stated: see `minimises`.
        forward: The edges that run it forwards. Several differ only in their regulators.
        reverse: The edges that run it backwards.
        edgeless: Its record, if it is one-sided, blocked or empty.
        properties: Its name, gene rule and so on.
    """

    id: Id
    reaction: Id
    reactants: dict[Id, float]
    products: dict[Id, float]
    lower: float
    upper: float
    objective: float
    forward: tuple[Edge, ...]
    reverse: tuple[Edge, ...]
    edgeless: Edgeless | None
    properties: Mapping[str, Any]

    @property
    def exchange(self) -> bool:
        """Whether it is an exchange, whose uptake a medium sets."""
        return self.edgeless is not None and self.edgeless.exchange

    @property
    def amounts(self) -> tuple[tuple[Id, float], ...]:
        """The reactants with negative amounts, then the products. A catalyst comes twice."""
        return (*((node, -size) for node, size in self.reactants.items()), *self.products.items())

    @property
    def net(self) -> dict[Id, float]:
        """What one unit makes of each node, less what it uses. Zeros are left out."""
        used, made = self.reactants, self.products
        return {n: net for n in used | made if (net := made.get(n, 0) - used.get(n, 0))}


def bounded_reactions(graph: Hypergraph) -> dict[Id, BoundedReaction]:
    """Every reaction of a graph by id, one-sided and blocked ones too, in linear time.

    An edge that names no reaction is one of its own. A bound that nothing states is infinite, and
    cofactor twins are left out.

    Raises:
        InvalidInput: Bounds cross, or a bound, an amount or a coefficient is no number.

    Examples:
        >>> from hyperstore.biology.reactions import Reaction, Species, from_reactions
        >>> g = from_reactions(map(Species, "ab"), [
        ...     Reaction("EX_a", {"a": 1}, {}, -10, 1000),
        ...     Reaction("r", {"a": 2}, {"b": 1}, -5, 5)])
        >>> g.remove_edge("r_reverse")
        >>> [(r.id, r.net, r.lower, r.upper) for r in bounded_reactions(g).values()]
        [('r', {'a': -2.0, 'b': 1.0}, 0.0, 5.0), ('EX_a', {'a': -1.0}, -10.0, 1000.0)]
    """
    found = reactions_as_stated(graph)
    for reaction in found.values():
        if terms := reaction.properties.get("unknown_amounts"):
            raise InvalidInput(
                f"A flow needs numbers, and reaction {reaction.id!r} has the amounts {terms}. Give "
                "it numbers and unset its property unknown_amounts, or ask without flux."
            )
    if crossed := [r for r in found.values() if r.lower > r.upper]:
        listed = ", ".join(f"{r.id} ({r.lower:g} to {r.upper:g})" for r in crossed[:12])
        raise InvalidInput(
            f"The lower bound is above the upper bound, so no flux keeps both, in: {listed}"
            f"{', ...' if crossed[12:] else ''}. Correct them."
        )
    return found


def reactions_as_stated(graph: Hypergraph) -> dict[Id, BoundedReaction]:
    """``bounded_reactions`` with any bounds that cross, so that an edit can mend them."""
    edgeless = edgeless_reactions(check_graph(graph))
    require_amounts(edgeless.values())
    terms = graph.properties.get("objective")
    terms = terms if isinstance(terms, dict) else {}
    found = {}
    for id, (reaction, edges) in _grouped(graph, edgeless).items():
        record = edgeless.get(id) if isinstance(id, str) else None
        coefficient = check_number(terms.get(id, 0.0), f"The objective's coefficient of {id!r}")
        found[id] = _bounded(id, reaction, edges, record, coefficient)
    return found


def has_bounds(graph: Hypergraph) -> bool:
    """Whether some reaction states a flux bound, as those of a constraint-based model do."""
    records = graph.properties.get("edgeless_reactions")
    stated = records.values() if isinstance(records, dict) else ()
    return any(
        isinstance(record, dict) and not record.keys().isdisjoint(BOUNDS) for record in stated
    ) or any(not edge.properties.keys().isdisjoint(BOUNDS) for edge in graph.edges.values())


def minimises(graph: Hypergraph) -> bool:
    """Whether the model's objective is to be made as small as possible."""
    return bool(graph.properties.get("objective_direction") == "min")


def stated_bound(id: Id, properties: Mapping[str, Any], name: str) -> float | None:
    """The ``lower_bound`` or ``upper_bound`` among a reaction's properties, if there is one."""
    value = properties.get(name)
    if type(value) is float and value == value:
        return value
    if value is not None:
        return check_number(value, f"The {name} of {id!r}", finite=False)
    if name in str(properties.get("unbounded")):
        return -math.inf if name == "lower_bound" else math.inf
    return None


def check_number(value: object, what: str, finite: bool = True) -> float:
    """A value as a float. ``what`` begins the error's sentence."""
    number = value if isinstance(value, int | float) and not isinstance(value, bool) else math.nan
    if abs(number) <= sys.float_info.max or (not finite and abs(number) == math.inf):
        return float(number)
    raise InvalidInput(f"{what} is {value!r}. Give a finite number.")


def _sides(edge: Edge) -> tuple[dict[Id, float], dict[Id, float]]:
    """The reactants and products of an edge's reaction."""
    used, made = amounts_of(edge)
    return (made, used) if edge.is_reverse else (used, made)


def _grouped(graph: Hypergraph, edgeless: dict[str, Edgeless]) -> dict[Id, tuple[Id, list[Edge]]]:
    """The reaction that each rate belongs to, and its edges, which all have the same amounts."""
    groups: dict[Id, tuple[Id, list[Edge]]] = {}
    apart = []
    for edge in graph.edges.values():
        if is_twin(edge):
            continue
        id = reaction_of(edge)
        record = edgeless.get(id) if isinstance(id, str) else None
        if "direction" not in edge.properties and edge.id != id and not edge.is_reverse:
            fits = False
        elif record:
            fits = _sides(edge) == (record.reactants, record.products)
        else:
            fits = id not in groups or _sides(edge) == _sides(groups[id][1][0])
        if fits:
            groups.setdefault(id, (id, []))[1].append(edge)
        else:
            apart.append(edge)
    for edge in apart:
        id = edge.id
        if id in groups or id in edgeless:
            id = free_id(str(id), groups, edgeless, graph.edges)
        groups[id] = reaction_of(edge), [edge]
    return groups | {id: (id, []) for id in edgeless if id not in groups}


def _bounded(
    id: Id, reaction: Id, edges: Sequence[Edge], record: Edgeless | None, objective: float
) -> BoundedReaction:
    forward = tuple(edge for edge in edges if not edge.is_reverse)
    reverse = tuple(edge for edge in edges if edge.is_reverse)
    stated: list[Mapping[str, Any]] = [edge.properties for edge in (*forward, *reverse)]
    forwards, backwards = bool(forward), bool(reverse)
    if record:
        stated.append(record.properties)
        reactants, products = record.reactants, record.products
        ways = record.directions() if record.amounts else (True, True)
        forwards, backwards = forwards or ways[0], backwards or ways[1]
    else:
        reactants, products = _sides(edges[0])
    for node, amount in (*reactants.items(), *products.items()):
        if type(amount) is not float or not math.isfinite(amount):
            check_number(amount, f"The amount of {node!r} in {id!r}")
    lowers = [stated_bound(id, each, "lower_bound") for each in stated]
    uppers = [stated_bound(id, each, "upper_bound") for each in stated]
    lower = max((bound for bound in lowers if bound is not None), default=-math.inf)
    upper = min((bound for bound in uppers if bound is not None), default=math.inf)
    if lower <= upper:  # a direction that is gone must not run, nor be forced to
        least, most = -math.inf if backwards else 0.0, math.inf if forwards else 0.0
        lower, upper = min(max(lower, least), most), min(max(upper, least), most)
    return BoundedReaction(
        id,
        reaction,
        reactants,
        products,
        lower,
        upper,
        objective,
        forward,
        reverse,
        record,
        stated[0],
    )
