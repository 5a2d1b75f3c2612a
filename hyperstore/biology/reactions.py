"""From species and reactions, as a file states them, to a graph that keeps the model whole.

A reaction becomes one edge for each direction in which it can run. What is no edge stays in the
graph's properties:

- ``edgeless_reactions``: each one-sided, blocked or empty reaction, with its species and amounts.
- ``objective``: each reaction's coefficient. It is always there, so its absence marks a graph from
  before models were kept whole.
- ``medium``: the rule that chose the startable nodes, from which a writer tells edited roles.

Readers add ``objective_direction``, ``genes``, ``groups``, ``compartments`` and ``id_style``.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeAlias

from hyperstore.biology.edges import EFFECTS, REGULATING, Effect, free_id
from hyperstore.biology.metabolites.spelling import Outside, names_an_exchange
from hyperstore.errors import DuplicateId, InvalidInput
from hyperstore.model.hypergraph import Hypergraph
from hyperstore.model.ids import Id, check_id, id_key, unknown_id
from hyperstore.model.properties import NO_PROPERTIES, Properties, check_properties
from hyperstore.model.records import Details, Edge, Node, Side
from hyperstore.runtime import paused_gc

Regulators: TypeAlias = Literal["none", "catalysts", "positive", "all"]
Medium: TypeAlias = Literal["all", "open"]

EXCHANGE, DEMAND, SINK = "SBO:0000627", "SBO:0000628", "SBO:0000632"
MAX_ALTERNATIVES = 4096  # edges for one direction of a reaction
JOINING: dict[Regulators, tuple[Effect, ...]] = {
    "none": (),
    "catalysts": ("catalyst",),
    "positive": ("catalyst", "activator"),
    "all": EFFECTS,
}


class Species(NamedTuple):
    """A node to be. ``boundary`` is SBML's ``boundaryCondition``: the surroundings supply it."""

    id: Id
    properties: Mapping[str, Any] | None = None
    boundary: bool = False


class Control(NamedTuple):
    """Regulators that act together, such as the parts of an enzyme.

    The controls of one ``group`` are alternatives: each is enough. A reaction needs one of every
    group, and has an edge for each such choice.
    """

    members: Sequence[tuple[Id, Effect]]
    group: str = "catalysis"
    direction: Literal["forward", "reverse"] | None = None  # where it acts in only one


class Reaction(NamedTuple):
    """A reaction as a file states it. A bound that is None follows ``reversible``."""

    id: str
    reactants: Mapping[Id, float]
    products: Mapping[Id, float]
    lower: float | None = None
    upper: float | None = None
    reversible: bool = False
    regulators: Sequence[tuple[Id, Effect]] = ()  # all are needed
    exchange: bool = False  # an id that starts with EX_ or R_EX_ says so too
    properties: Mapping[str, Any] | None = None
    objective: float = 0.0  # its coefficient in the model's objective
    sbo: str | None = None  # its term in the Systems Biology Ontology
    controls: Sequence[Control] = ()  # regulators that have alternatives

    def directions(self) -> tuple[bool, bool]:
        """Whether it can run forwards, and whether backwards."""
        lower, upper = self.lower, self.upper
        if upper is None:
            upper = math.inf
        if lower is None:
            lower = -math.inf if self.reversible or upper < 0 else 0.0
        if not lower <= upper:
            raise InvalidInput(
                f"Reaction {self.id!r} has the lower bound {lower:g} and the upper bound "
                f"{upper:g}, which no flux satisfies. Correct them."
            )
        return upper > 0, lower < 0


def check_choices(regulators: object, medium: object) -> None:
    """Refuse a value that the option ``regulators`` or ``medium`` does not have."""
    if regulators not in tuple(JOINING):
        raise InvalidInput(
            f"regulators must be 'none', 'catalysts', 'positive' or 'all', not {regulators!r}."
        )
    if medium not in ("all", "open"):
        raise InvalidInput(f"medium must be 'all' or 'open', not {medium!r}.")


def from_reactions(
    species: Iterable[Species],
    reactions: Iterable[Reaction],
    properties: Mapping[str, Any] | None = None,
    *,
    regulators: Regulators = "positive",
    medium: Medium = "all",
) -> Hypergraph:
    """One edge for each direction in which a reaction can run: ``ID`` and ``ID_reverse``.

    Further alternatives among its controls are ``ID_alt2``, ``ID_reverse_alt2`` and so on.
    A reaction with one empty side is no edge. It makes its species startable if it can supply
    them or, unless ``medium="open"``, if it is an exchange. The time is linear.

    Args:
        species: The nodes to be.
        reactions: The reactions among them.
        properties: The model's own. To these come the counts ``reactions`` and ``exchanges``,
            the lists ``blocked_reactions`` and ``empty_reactions``, and what the module names.
        regulators: Which regulators join a tail.
        medium: Which exchanged species are startable.

    Raises:
        InvalidInput: An id is repeated or undeclared, or a number cannot be right.

    Examples:
        >>> g = from_reactions(map(Species, "ab"), [
        ...     Reaction("EX_a", {"a": 1}, {}, -10, 1000),
        ...     Reaction("r", {"a": 2}, {"b": 1}, reversible=True)])
        >>> list(g.edges), set(g.startable)
        (['r', 'r_reverse'], {'a'})
        >>> g.properties["edgeless_reactions"]
        {'EX_a': {'reactants': [['a', 1.0]], 'lower_bound': -10.0, 'upper_bound': 1000.0}}
    """
    check_choices(regulators, medium)
    with paused_gc():
        network = _Network(_by_id("species", species), _by_id("reactions", reactions))
        network.find_exchanges((properties or {}).get("compartments"))
        for reaction in network.reactions.values():
            network.add(reaction, JOINING[regulators])
        return network.graph(properties or {}, medium)


def _by_id(what: str, records: Iterable[Any]) -> dict[Any, Any]:
    found = {}
    for record in records:
        if check_id(record.id) in found:
            raise DuplicateId(f"Two {what} have the id {record.id!r}. Rename or remove one.")
        found[record.id] = record
    return found


@dataclass
class _Network:
    species: dict[Id, Species]
    reactions: dict[Id, Reaction]
    edges: dict[Id, Edge] = field(default_factory=dict)
    links: dict[Id, dict[str, list[str]]] = field(default_factory=dict)  # to one-sided reactions
    edgeless: dict[str, dict[str, Any]] = field(default_factory=dict)
    omitted: dict[str, list[str]] = field(default_factory=dict)
    bounded: set[Id] = field(default_factory=set)  # species whose uptake some bounds decide
    exchanges: int = 0
    unmarked: set[str] = field(default_factory=set)  # exchanges that only their place gives away

    def find_exchanges(self, compartments: object) -> None:
        """A one-sided reaction of one extracellular species is its exchange, unless it has one."""
        outside = Outside(compartments)
        found: dict[Id, list[Reaction]] = {}
        for reaction in self.reactions.values():
            members = [*reaction.reactants, *reaction.products]
            if len(members) != 1 or reaction.sbo in (DEMAND, SINK):
                continue
            if (species := self.species.get(members[0])) and outside(*species[:2]):
                found.setdefault(species.id, []).append(reaction)
        for reactions in found.values():
            if not any(r.exchange or names_an_exchange(r.id) for r in reactions):
                self.unmarked.update(reaction.id for reaction in reactions)

    def add(self, reaction: Reaction, joining: tuple[Effect, ...]) -> None:
        id = reaction.id
        self._check(reaction)
        left, right = _sides(reaction)
        forwards, backwards = reaction.directions()
        stated = {
            **check_properties(reaction.properties),
            **bound_properties(reaction.lower, reaction.upper),
        }
        if reaction.sbo:
            stated["sbo"] = reaction.sbo
        exchange = reaction.exchange or names_an_exchange(id) or id in self.unmarked
        if not left and not right:
            self.omitted.setdefault("empty_reactions", []).append(id)
        elif not forwards and not backwards:
            self.omitted.setdefault("blocked_reactions", []).append(id)
        if bool(left) != bool(right) and exchange:
            self.exchanges += 1
            self._link(left or right, "exchanged_by", id)
        if exchange or (reaction.lower is not None and len(left) == len(right) == 1):
            self.bounded.update(left, right)
        edgeless = not (forwards or backwards)
        for runs, tail, head, back in (
            (forwards, left, right, False),
            (backwards, right, left, True),
        ):
            if not runs:
                continue
            direction = "reverse" if back else "forward"
            choices = regulator_choices(reaction, direction, joining, tail)
            if head and (tail or choices[0]):
                properties = Properties(stated, reaction=id, direction=direction)
                for number, helpers in enumerate(choices, 1):
                    ending = "_reverse" * back + f"_alt{number}" * (number > 1)
                    name = free_id(f"{id}{ending}", self.reactions, self.edges) if ending else id
                    self.edges[name] = _edge(name, tail, head, helpers, properties)
            else:
                edgeless = True
                self._link(tail or head, "drained_by" if tail else "supplied_by", id)
        if edgeless:
            # Pairs, since JSON's keys cannot be integers; sorted, so that order is no difference.
            joined = regulator_choices(reaction, "forward", joining, {})[0].items()
            parts = {"reactants": left.items(), "products": right.items(), "regulators": joined}
            self.edgeless[id] = {
                k: sorted(v, key=lambda pair: id_key(pair[0])) for k, v in parts.items() if v
            } | stated
            if reaction.exchange:
                self.edgeless[id]["sbo"] = EXCHANGE

    def _check(self, reaction: Reaction) -> None:
        regulators = dict(reaction.regulators)
        regulators.update(pair for control in reaction.controls for pair in control.members)
        for member in (*reaction.reactants, *reaction.products, *regulators):
            if member not in self.species:
                raise InvalidInput(
                    f"Reaction {reaction.id!r} names an undeclared species. "
                    f"{unknown_id('species', member, self.species)}"
                )
        if not math.isfinite(reaction.objective):
            raise InvalidInput(
                f"Reaction {reaction.id!r} has the coefficient {reaction.objective} in the "
                "objective. Give a finite number."
            )

    def _link(self, members: Iterable[Id], how: str, reaction: str) -> None:
        for member in members:
            self.links.setdefault(member, {}).setdefault(how, []).append(reaction)

    def _startable(self, medium: Medium) -> set[Id]:
        found = {id for id, links in self.links.items() if "supplied_by" in links}
        exchanged = {id for id, links in self.links.items() if "exchanged_by" in links}
        boundary = {id for id, species in self.species.items() if species.boundary}
        if medium == "all":
            return found | exchanged | boundary
        taken = {node for edge in self.edges.values() for node in edge.inputs}
        return found | (boundary - exchanged - (self.bounded - taken))

    def graph(self, properties: Mapping[str, Any], medium: Medium) -> Hypergraph:
        nodes, startable = [], self._startable(medium)
        for id, species in self.species.items():
            extra = {"boundary": True} if species.boundary else {}
            links = self.links.get(id, {})
            merged = Properties({**check_properties(species.properties), **links, **extra})
            nodes.append(Node(id, merged or NO_PROPERTIES, id in startable))
        summary = {
            **properties,
            "reactions": len(self.reactions),
            "exchanges": self.exchanges,
            **self.omitted,
            "medium": medium,
            "objective": {r.id: float(r.objective) for r in self.reactions.values() if r.objective},
        }
        if self.edgeless:
            summary["edgeless_reactions"] = self.edgeless
        return Hypergraph.from_records(nodes, self.edges.values(), summary)


def regulator_choices(
    reaction: Reaction,
    direction: str,
    joining: tuple[Effect, ...],
    tail: Mapping[Id, float],
) -> list[dict[Id, Effect]]:
    """Each least set of regulators with which one direction runs."""
    choices = [{node: effect for node, effect in reaction.regulators if effect in joining}]
    groups: dict[str, list[dict[Id, Effect]]] = {}
    for control in reaction.controls:
        members = {node: effect for node, effect in control.members if effect in joining}
        if members and control.direction in (None, direction):
            groups.setdefault(control.group, []).append(members)
    for group in groups.values():
        if len(choices) * len(group) > MAX_ALTERNATIVES:
            raise InvalidInput(
                f"Reaction {reaction.id!r} has over {MAX_ALTERNATIVES:,} combinations of "
                "regulators. Leave some out with regulators= (--regulators): catalysts or none."
            )
        combined = (choice | members for choice in choices for members in group)
        needs = {frozenset(choice).difference(tail): choice for choice in combined}
        choices = [needs[one] for one in needs if not any(other < one for other in needs)]
    return sorted(choices, key=lambda choice: sorted(map(id_key, choice)))


def bound_properties(lower: float | None, upper: float | None) -> dict[str, Any]:
    """The bounds as properties. JSON has no infinity, so ``unbounded`` names those that are."""
    found: dict[str, Any] = {}
    for name, bound in (("lower_bound", lower), ("upper_bound", upper)):
        if bound is not None and math.isfinite(bound):
            found[name] = float(bound)
        elif bound is not None:
            found.setdefault("unbounded", []).append(name)
    return found


def _sides(reaction: Reaction) -> tuple[dict[Id, float], dict[Id, float]]:
    """Both sides with positive amounts: a negative one belongs to the other side."""
    left, right = reaction.reactants, reaction.products
    if {*left.values(), *right.values()} == {1}:  # as in most
        return dict.fromkeys(left, 1.0), dict.fromkeys(right, 1.0)
    sides: tuple[dict[Id, float], dict[Id, float]] = ({}, {})
    for index, members in enumerate((left, right)):
        for id, amount in members.items():
            if not math.isfinite(amount):
                raise InvalidInput(
                    f"Reaction {reaction.id!r} takes {amount} of {id!r}. Give a finite number."
                )
            if amount:
                side = sides[index if amount > 0 else 1 - index]
                side[id] = side.get(id, 0.0) + abs(float(amount))
    return sides


def _edge(
    id: Id,
    tail: dict[Id, float],
    head: dict[Id, float],
    helpers: dict[Id, Effect],
    properties: Properties,
) -> Edge:
    details: Details = {}
    sides: tuple[tuple[Side, dict[Id, float]], ...] = ("tail", tail), ("head", head)
    for side, members in sides:
        for node, amount in members.items():
            if amount != 1:
                details[node, side] = amount, NO_PROPERTIES
    inputs = list(tail)
    for node, effect in helpers.items():
        if node not in tail:
            inputs.append(node)
            details[node, "tail"] = REGULATING[effect]
    return Edge(id, tuple(inputs), tuple(head), 1.0, properties, (), details or None)
