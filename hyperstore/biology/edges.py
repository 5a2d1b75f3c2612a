"""What an edge says about its reaction: which one it is, what it uses and what only regulates it.

A reaction has one edge for each direction in which it can run, and perhaps cofactor twins. All of
them name it in the property ``reaction``. An edge that names none is a reaction of its own.
"""

from __future__ import annotations

from collections.abc import Container, Iterable
from typing import Literal, TypeAlias

from hyperstore.model.directed import check_graph
from hyperstore.model.hypergraph import Hypergraph
from hyperstore.model.ids import Id, check_ids, unknown_id
from hyperstore.model.properties import Properties
from hyperstore.model.records import PLAIN, Edge

Effect: TypeAlias = Literal["catalyst", "activator", "inhibitor"]

EFFECTS: tuple[Effect, ...] = ("catalyst", "activator", "inhibitor")
# The weight and properties of a regulator's incidence.
REGULATING = {effect: (1.0, Properties(role=effect)) for effect in EFFECTS}


def reaction_of(edge: Edge) -> Id:
    """The id of the reaction that an edge belongs to."""
    name = edge.properties.get("reaction")
    return name if isinstance(name, str | int) else edge.id


def is_twin(edge: Edge) -> bool:
    """Whether the edge is the copy of another without its cofactors."""
    return "twin_of" in edge.properties


def regulators_of(edge: Edge) -> dict[Id, Effect]:
    """The members of the tail that the edge needs and does not use up, with their effects."""
    return {
        node: properties["role"]
        for (node, side), (_, properties) in (edge.details or {}).items()
        if side == "tail" and properties.get("role") in EFFECTS
    }


def amounts_of(edge: Edge) -> tuple[dict[Id, float], dict[Id, float]]:
    """How much the edge uses of each node, and how much it makes. Regulators take no part."""
    details, regulators = edge.details or {}, regulators_of(edge)
    return (
        {n: details.get((n, "tail"), PLAIN)[0] for n in edge.inputs if n not in regulators},
        {n: details.get((n, "head"), PLAIN)[0] for n in edge.outputs},
    )


def net_amounts(edge: Edge) -> dict[Id, float]:
    """What one unit of the edge makes of each node, less what it uses. Zeros are left out.

    Examples:
        >>> g = Hypergraph()
        >>> net_amounts(g.edge(g.add_edge({"enzyme": 1, "a": 2}, ["enzyme", "b"])))
        {'a': -2, 'b': 1.0}
    """
    used, made = amounts_of(edge)
    return {n: net for n in used | made if (net := made.get(n, 0) - used.get(n, 0))}


def edges_by_reaction(graph: Hypergraph) -> dict[Id, list[Id]]:
    """The ids of each reaction's edges, in the graph's order."""
    edges: dict[Id, list[Id]] = {}
    for edge in graph.edges.values():
        edges.setdefault(reaction_of(edge), []).append(edge.id)
    return edges


def reaction_edges(graph: Hypergraph, reactions: Iterable[Id]) -> list[Id]:
    """The edges of some reactions: both directions, and their cofactor twins.

    It takes one pass over the edges.

    Args:
        graph: A directed graph.
        reactions: Ids of reactions that have an edge.

    Returns:
        The edges' ids, reaction by reaction.

    Raises:
        UnknownId: No edge belongs to one of the reactions.

    Examples:
        >>> g = Hypergraph()
        >>> _ = g.add_edge(["a"], ["b"], "r", properties={"reaction": "r"})
        >>> _ = g.add_edge(["b"], ["a"], "r_reverse", properties={"reaction": "r"})
        >>> reaction_edges(g, ["r"])
        ['r', 'r_reverse']
    """
    edges = edges_by_reaction(check_graph(graph))
    wanted = check_ids(reactions, "reactions", "reaction")
    for id in wanted:
        if id not in edges:
            raise unknown_id("reaction", id, edges)
    return [edge for id in wanted for edge in edges[id]]


def free_id(id: str, *taken: Container[Id]) -> str:
    """``id``, with as many underscores after it as make it new."""
    while any(id in ids for ids in taken):
        id += "_"
    return id
