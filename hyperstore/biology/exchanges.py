"""The reactions that are no edge, as they stand after edits, and the nodes with an outlet.

A one-sided reaction (an exchange, a sink, a demand, a biomass with no product) is named by its
species in ``exchanged_by``, ``supplied_by`` and ``drained_by``. Those lists say that it exists and
which way it runs, and the graph's ``edgeless_reactions`` has its amounts and properties. So it goes
with any of its species, as an edge does. Everything here takes one pass over the nodes.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from typing import Any, NamedTuple

from hyperstore.biology.edges import Effect
from hyperstore.errors import InvalidInput
from hyperstore.model.hypergraph import Hypergraph
from hyperstore.model.ids import Id
from hyperstore.model.records import Node

LINKS = ("exchanged_by", "supplied_by", "drained_by")
SYNC = (
    "The graph was read by a release that did not keep this. Read the model's file again; for a "
    "stored graph, `hyperstore sync NAME FILE` brings it."
)

PARTS = ("reactants", "products", "regulators")  # of a record, beside its properties


class Edgeless(NamedTuple):
    """A reaction that is no edge: it is one-sided, or blocked, or has no species."""

    id: str
    reactants: dict[Id, float]
    products: dict[Id, float]
    regulators: dict[Id, Effect]
    drains: bool  # whether it can take its species away
    supplies: bool  # whether it can bring them in
    exchange: bool
    properties: Mapping[str, Any]  # as an edge's: name, genes, lower_bound, ...
    recorded: bool  # if not, only its species name it, and its amounts and bounds are unknown

    @property
    def one_sided(self) -> bool:
        """Whether exactly one side has species."""
        return bool(self.reactants) != bool(self.products)

    @property
    def amounts(self) -> dict[Id, float]:
        """The species of a one-sided reaction, with positive amounts."""
        return self.reactants or self.products

    def directions(self) -> tuple[bool, bool]:
        """Whether it can run forwards, and whether backwards."""
        return (self.drains, self.supplies) if self.reactants else (self.supplies, self.drains)


def predates_models(properties: Mapping[str, Any]) -> bool:
    """Whether a graph with these properties was read from a model, and did not keep it whole."""
    return "reactions" in properties and "exchanges" in properties and "objective" not in properties


def linked(node: Node, link: str) -> list[str]:
    """The one-sided reactions that a node names under one of ``LINKS``."""
    ids = node.properties.get(link)
    return [str(id) for id in ids] if isinstance(ids, list) else []


def edgeless_reactions(graph: Hypergraph) -> dict[str, Edgeless]:
    """Every reaction that is no edge and whose species are all still there, by id.

    Raises:
        InvalidInput: The property ``edgeless_reactions`` was edited into another shape.
    """
    named: dict[str, dict[str, list[Id]]] = {}  # a reaction -> a link -> the nodes that have it
    for node in graph.nodes.values():
        if not node.properties.keys().isdisjoint(LINKS):
            for link in LINKS:
                for id in linked(node, link):
                    named.setdefault(id, {}).setdefault(link, []).append(node.id)
    records = graph.properties.get("edgeless_reactions", {})
    found = {}
    try:
        for id in dict.fromkeys((*records, *named)):
            if reaction := _standing(graph, id, records.get(id), named.get(id, {})):
                found[id] = reaction
    except (AttributeError, TypeError, ValueError):
        raise InvalidInput(
            "The graph's property 'edgeless_reactions' is not as a reader leaves it. Read the "
            "model's file again, or run `hyperstore sync NAME FILE`."
        ) from None
    return found


def _standing(
    graph: Hypergraph, id: str, record: dict[str, Any] | None, links: dict[str, list[Id]]
) -> Edgeless | None:
    stated = record or {"reactants": [(node, 1.0) for ids in links.values() for node in ids]}
    reactants, products, regulators = (dict(stated.get(part, ())) for part in PARTS)
    if not all(node in graph.nodes for node in (*reactants, *products, *regulators)):
        return None
    members = {*reactants, *products}
    exchange, supplies, drains = (link in links and members.issubset(links[link]) for link in LINKS)
    blocked = stated.get("lower_bound", 0) == 0 == stated.get("upper_bound")
    if record and members and not (exchange or supplies or drains or blocked):
        return None  # a species was removed, and a new node has taken its id
    if bool(reactants) != bool(products) and not regulators:  # stated bounds decide
        lower, upper = stated.get("lower_bound"), stated.get("upper_bound")
        forwards, backwards = (drains, supplies) if reactants else (supplies, drains)
        forwards = upper > 0 if isinstance(upper, int | float) else forwards
        backwards = lower < 0 if isinstance(lower, int | float) else backwards
        drains, supplies = (forwards, backwards) if reactants else (backwards, forwards)
    properties = {name: value for name, value in stated.items() if name not in PARTS}
    recorded = record is not None
    return Edgeless(
        id, reactants, products, regulators, drains, supplies, exchange, properties, recorded
    )


def one_sided_reactions(graph: Hypergraph) -> dict[str, Edgeless]:
    """The reactions with one empty side, by id, with their amounts.

    Raises:
        InvalidInput: One has several species, and the graph does not hold their ratios.

    Examples:
        >>> from hyperstore.biology.reactions import Reaction, Species, from_reactions
        >>> g = from_reactions(map(Species, "ab"), [Reaction("growth", {"a": 2, "b": 1}, {})])
        >>> growth = one_sided_reactions(g)["growth"]
        >>> growth.amounts, growth.drains, growth.supplies
        ({'a': 2.0, 'b': 1.0}, True, False)
    """
    found = {id: r for id, r in edgeless_reactions(graph).items() if r.one_sided}
    require_amounts(found.values())
    return found


def require_amounts(reactions: Iterable[Edgeless]) -> None:
    """Refuse a one-sided reaction of several species whose ratios the graph does not hold."""
    for reaction in reactions:
        if not reaction.recorded and len(reaction.amounts) > 1:
            raise InvalidInput(
                f"The amounts of the one-sided reaction {reaction.id!r} are missing. {SYNC}"
            )


def default_startable(graph: Hypergraph) -> set[Id]:
    """The nodes that the model itself makes startable. A user chose any other set of them.

    They are the species that a one-sided reaction can supply, and the boundary species. Unless
    the model was read with ``medium="open"``, so is every species with an exchange that no edit
    has shut.
    """
    reactions = edgeless_reactions(graph).values()
    found = {node for r in reactions if r.supplies for node in r.amounts}
    exchanged = {node for r in reactions if r.exchange for node in r.amounts}
    boundary = {id for id, node in graph.nodes.items() if node.properties.get("boundary") is True}
    boundary -= exchanged
    if graph.properties.get("medium") != "open":
        offered = (r for r in reactions if r.exchange and not r.properties.get("shut"))
        return found | boundary | {node for r in offered for node in r.amounts}
    # The reader saw which of the unused ones had bounds that let nothing in.
    return found | {id for id in boundary if graph.out_edges(id) or graph.nodes[id].startable}


def outlets(graph: Hypergraph, without: Collection[Id] = ()) -> set[Id]:
    """The nodes that may be left over in a steady flow.

    A node has an outlet if a one-sided reaction can drain it alone, or if it is a boundary
    species. Where a boundary species has an exchange, the exchange's bounds decide.

    Args:
        graph: Any graph. One that was not read from reactions has no outlet.
        without: Reactions that are knocked out.

    Examples:
        >>> from hyperstore.biology.reactions import Reaction, Species, from_reactions
        >>> drains = Reaction("growth", {"a": 2, "b": 1}, {}), Reaction("DM_c", {"c": 1}, {})
        >>> outlets(from_reactions(map(Species, "abc"), drains))
        {'c'}
    """
    found = {
        node.id
        for node in graph.nodes.values()
        if node.properties.get("boundary") is True and not linked(node, "exchanged_by")
    }
    for id, reaction in edgeless_reactions(graph).items():
        if reaction.drains and len(reaction.amounts) == 1 and id not in without:
            found.update(reaction.amounts)
    return found
