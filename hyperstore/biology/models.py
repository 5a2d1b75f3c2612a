"""From a graph, as it stands after edits, back to a constraint-based model.

This inverts ``from_reactions`` in linear time. The edges say which directions a reaction has, and
the startable nodes what can be taken up; the bounds that were read give the sizes.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from hyperstore.biology.bounds import (
    DEFAULT_BOUND,
    BoundedReaction,
    has_bounds,
    minimises,
    reactions_as_stated,
    stated_bound,
)
from hyperstore.biology.edges import Effect, free_id, is_twin, regulators_of
from hyperstore.biology.exchanges import LINKS, default_startable, predates_models
from hyperstore.biology.genes import declared_genes
from hyperstore.biology.groups import groups_of
from hyperstore.biology.metabolites.deadends import unproduced
from hyperstore.biology.metabolites.spelling import boundary_id, split_compartment
from hyperstore.biology.reactions import EXCHANGE, Control, Reaction, Species
from hyperstore.biology.rules import Rule, genes_in, parse_rule
from hyperstore.model.directed import check_graph
from hyperstore.model.hypergraph import Hypergraph
from hyperstore.model.ids import Id
from hyperstore.model.records import BOUNDS, Node

_OPENED = f"Opened for an uptake of {DEFAULT_BOUND:g}, since their species are startable"
_LEFT_CLOSED = "Left closed, as they were read, though their species are startable"
_DESCRIBED = {
    "name": str,
    "sbo": str,
    "xrefs": list,
    "qualifiers": list,
    "notes": str | dict,
    "sbml": dict,
}
_SPECIES = {**_DESCRIBED, "compartment": str, "formula": str, "charge": int | float | str}
_REACTION = {**_DESCRIBED, "subsystem": str | list, "subsystems": list}
_UNDERSTOOD = {"reaction", "direction", "genes", "shut", "boundary", *BOUNDS, *LINKS}


class Model:
    """What a writer needs of a graph. Ids are still the graph's.

    Args:
        graph: Any directed graph. Each edge, or pair of edges that mirror, is a reaction.
        boundary_species: Whether the format has them. If not, each gets an exchange.

    Attributes:
        species: Each has a compartment.
        reactions: Each has both bounds. Its controls are the alternative sets of its regulators.
        plain: Whether it came from SBML with no bounds, and so gets no bounds or exchanges.
        rules: The gene rule of each reaction that has one.
        genes: Each gene's record, by id.
        remarks: What a user should know of the model, each with the ids that it concerns.
        lost: What no model can hold, likewise.

    Raises:
        InvalidInput: An amount, a bound or a gene rule cannot be right.
    """

    def __init__(self, graph: Hypergraph, *, boundary_species: bool) -> None:
        self.graph, about = check_graph(graph), graph.properties
        self.id, self.name = (str(about.get(key) or "") for key in ("id", "name"))
        self.id_style = about.get("id_style") or _guess_style(graph)
        self.minimises = minimises(graph)
        self.predates = predates_models(about)
        self.remarks: dict[str, list[Any]] = {}
        self.lost: dict[str, list[Any]] = {}
        self.rules: dict[Id, Rule] = {}
        self.reactions: dict[Id, Reaction] = {}
        self.compartments = _compartments(graph)
        self.genes = declared_genes(about)

        self.plain = boundary_species and "sbml" in about and not has_bounds(graph)
        for what in about.get("not_kept", ()):
            self.remark("Not kept from the file that was read", what)
        for edge in filter(is_twin, graph.edges.values()):
            self.lose("cofactor twins", edge.id)

        reactions = reactions_as_stated(graph)
        self._offered = default_startable(graph)
        # The command line takes the unproduced nodes for sources where a file names none.
        guessed = self.plain or graph.startable == set(unproduced(graph))
        self._guessed = "sbml" in about and not self._offered and guessed
        self._served = {
            node
            for r in reactions.values()
            if r.edgeless and (r.exchange or r.edgeless.supplies)
            for node in r.edgeless.amounts
        }
        for reaction in reactions.values():
            self._add(reaction)
        self._follow_roles([r for r in reactions.values() if r.exchange])
        self.species = [self._species(node, boundary_species) for node in graph.nodes.values()]
        for id in about.get("objective", ()):
            if id not in self.reactions:
                self.lose("the objective's terms for reactions that are gone", id)
        for rule in self.rules.values():
            for gene in genes_in(rule):
                self.genes.setdefault(gene, {})
        self.groups = groups_of(about.get("groups"), self.reactions.values())

    def remark(self, what: str, id: object) -> None:
        """Add an id to a remark."""
        self.remarks.setdefault(what, []).append(id)

    def lose(self, what: str, id: object) -> None:
        """Add an id to something that is dropped."""
        self.lost.setdefault(what, []).append(id)

    def _add(self, reaction: BoundedReaction) -> None:
        id, stated, edges = reaction.id, reaction.properties, (*reaction.forward, *reaction.reverse)
        if edges and (id != reaction.reaction) and (id != edges[0].id or "direction" in stated):
            self.remark("Written apart from their reactions, which they do not mirror", id)
        for edge in edges:
            if edge.weight != 1:
                self.lose("edge weights", id)
            details, regulators = (edge.details or {}).items(), regulators_of(edge)
            if any(extra and node not in regulators for (node, _), (_, extra) in details):
                self.lose("incidence properties", id)
            for name in ("lower_bound", "upper_bound", "genes"):
                if edge.properties.get(name, stated.get(name)) != stated.get(name):
                    self.remark(f"The two directions differ in {name}", id)
        lower, upper = reaction.lower, reaction.upper
        Reaction(str(id), {}, {}, lower, upper).directions()  # refuses bounds that cross
        if lower == -math.inf and stated_bound(id, stated, "lower_bound") is None:
            lower = min(-DEFAULT_BOUND, upper)
        if upper == math.inf and stated_bound(id, stated, "upper_bound") is None:
            upper = max(DEFAULT_BOUND, lower)
        if (rule := parse_rule(stated.get("genes"), id, self.genes)) is not None:
            self.rules[id] = rule
        unmarked = reaction.exchange and reaction.edgeless and not reaction.edgeless.recorded
        self.reactions[id] = Reaction(
            str(id),
            {node: float(amount) for node, amount in reaction.reactants.items()},
            {node: float(amount) for node, amount in reaction.products.items()},
            lower,
            upper,
            properties=self._fields(stated, _REACTION) | ({"sbo": EXCHANGE} if unmarked else {}),
            objective=reaction.objective,
            controls=[
                Control(list(choice.items())) for choice in self._choices(reaction) if choice
            ],
        )

    def _choices(self, reaction: BoundedReaction) -> list[dict[Id, Effect]]:
        ways = [
            list(map(regulators_of, way)) for way in (reaction.forward, reaction.reverse) if way
        ]
        if not ways:
            return [reaction.edgeless.regulators] if reaction.edgeless else []
        if len({frozenset(map(frozenset, way)) for way in ways}) > 1:
            self.lose("the directions that regulators act in", reaction.id)
        return next((way for way in ways if any(way)), [])

    def _follow_roles(self, exchanges: list[BoundedReaction]) -> None:
        """Open and close uptake where the roles are no longer those that the model gives."""
        graph, closed = self.graph, dict[Id, BoundedReaction]()
        wanted, fed = graph.startable | graph.given, set[Id]()
        for reaction in exchanges:
            if not (reaction.edgeless and reaction.edgeless.supplies):
                closed.update(
                    dict.fromkeys(reaction.net, reaction) if len(reaction.net) == 1 else {}
                )
                continue
            fed.update(reaction.net)
            if not wanted.issuperset(reaction.net):
                self._set_uptake(reaction, 0.0)
                self.remark("Closed, since their species are not startable", reaction.id)
        closed = {node: reaction for node, reaction in closed.items() if node not in fed}
        asked = [node for node in closed if node in wanted]
        # By default a reader makes every exchanged species startable, which is no medium.
        edited = graph.startable != self._offered
        chosen = graph.properties.get("medium") == "open" or 2 * len(asked) <= len(closed)
        for node in asked:
            if (edited and chosen) or graph.nodes[node].given:
                self._set_uptake(closed[node], DEFAULT_BOUND)
                self.remark(_OPENED, closed[node].id)
            elif edited:
                self.remark(_LEFT_CLOSED, closed[node].id)

    def _set_uptake(self, exchange: BoundedReaction, most: float) -> None:
        old = self.reactions[exchange.id]
        self.reactions[exchange.id] = (
            old._replace(lower=0.0 - most, upper=max(old.upper or 0.0, -most))
            if exchange.reactants
            else old._replace(lower=min(old.lower or 0.0, most), upper=most)
        )

    def _species(self, node: Node, boundary_species: bool) -> Species:
        if node.given or node.targetable or node.weight is not None:
            self.lose("the roles given and targetable, and weights", node.id)
        wanted, boundary = node.startable or node.given, node.properties.get("boundary") is True
        stays = boundary and boundary_species
        if stays and not wanted and self.graph.out_edges(node.id):
            stays = False  # or the surroundings would supply it
        if (wanted or boundary) and not (stays or node.id in self._served):
            if self._guessed and not boundary:
                self.lose("the role startable, which needs an exchange or a boundary", node.id)
            else:
                self._add_exchange(node.id, wanted)
        properties = self._fields(node.properties, _SPECIES)
        if not properties.get("compartment"):
            properties["compartment"] = self._compartment(node.id)
        self.compartments.setdefault(properties["compartment"], "")
        return Species(node.id, properties, stays)

    def _add_exchange(self, node: Id, uptake: bool) -> None:
        name = boundary_id("EX_", node) if self.id_style == "sbml" else f"EX_{node}"
        id, lower = free_id(name, self.reactions), -DEFAULT_BOUND if uptake else 0.0
        marked = {"sbo": EXCHANGE}
        self.reactions[id] = Reaction(id, {node: 1.0}, {}, lower, DEFAULT_BOUND, properties=marked)
        self.remark("Added with default bounds, for startable or boundary species", id)

    def _compartment(self, id: Id) -> str:
        """The one that the id's ending names, or else the cytosol."""
        name = str(id)
        ending = split_compartment(name)[1].strip("_[]()")
        known = [place for place in (ending, f"C_{ending}") if place in self.compartments]
        if known or (ending and (name.endswith("]") or ending in ("e", "e0"))):
            return known[0] if known else ending
        return "c"

    def _fields(self, properties: Mapping[str, Any], kinds: dict[str, Any]) -> dict[str, Any]:
        found = {}
        for name, value in properties.items():
            if isinstance(value, kinds.get(name, ())):
                found[name] = value
            elif name not in _UNDERSTOOD:
                self.lose("properties", name)
        return found


def _guess_style(graph: Hypergraph) -> str:
    prefixed = sum(str(id).startswith("M_") for id in graph.nodes)
    return "sbml" if 2 * prefixed > len(graph.nodes) else ""


def _compartments(graph: Hypergraph) -> dict[str, str]:
    stated = graph.properties.get("compartments")
    used = (node.properties.get("compartment") for node in graph.nodes.values())
    found = (
        {str(id): str(name or "") for id, name in stated.items()}
        if isinstance(stated, dict)
        else {}
    )
    return found | {id: "" for id in used if id and isinstance(id, str) and id not in found}
