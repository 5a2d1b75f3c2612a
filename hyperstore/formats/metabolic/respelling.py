"""A model in the spelling of another file's, so that the two can be compared.

SBML gives ids prefixes and escapes, and keeps notes as XHTML. Cobrapy's forms, which are JSON, YAML
and MATLAB, do neither, and nor do tables.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Any

from hyperstore.biology.edges import free_id, reaction_of
from hyperstore.biology.exchanges import edgeless_reactions
from hyperstore.biology.genes import declared_genes
from hyperstore.biology.metabolites.spelling import escape, unescape
from hyperstore.biology.rules import parse_rule
from hyperstore.errors import InvalidInput
from hyperstore.formats.io.notes import note
from hyperstore.formats.metabolic.sbml.sbase import notes_dict
from hyperstore.model import Edge, Hypergraph, Id
from hyperstore.model.properties import check_properties

_GENE = re.compile(r"[^\s()]+")  # or an operator, in a rule
# The properties that hold ids, at any depth.
_OF_SPECIES = ("reactants", "products", "regulators", "cofactors", "species")
_OF_REACTIONS = (
    *("reaction", "reactions", "twin_of", "exchanged_by", "drained_by", "supplied_by"),
    *("objective", "blocked_reactions", "empty_reactions", "edgeless_reactions"),
)


def spelt_like(graph: Hypergraph, other: Hypergraph) -> Hypergraph:
    """``graph`` as ``other`` would spell it, if both are models and just one came from SBML.

    Any other pair gives ``graph`` itself.
    """
    from_sbml, to_sbml = (g.properties.get("id_style") == "sbml" for g in (graph, other))
    if from_sbml == to_sbml or not all("objective" in g.properties for g in (graph, other)):
        return graph
    species = _matched(graph.nodes, other.nodes, "M_", to_sbml)
    reactions = _matched(_reactions(graph), _reactions(other), "R_", to_sbml)
    if any(id != new for id, new in (*species.items(), *reactions.items())):
        note(f"Ids are matched {'with' if to_sbml else 'without'} SBML's prefixes M_ and R_.")
    holding = dict.fromkeys(_OF_SPECIES, species) | dict.fromkeys(_OF_REACTIONS, reactions)
    holding["genes"] = genes = _matched(_genes(graph), _genes(other), "", to_sbml)

    def respelt(value: Any, theirs: object, ids: Mapping[Id, Id]) -> Any:
        if isinstance(value, list | tuple):
            return [respelt(item, None, ids) for item in value]
        if isinstance(value, str) and ids is genes:
            return _GENE.sub(lambda word: str(genes.get(word[0], word[0])), value)
        if not isinstance(value, Mapping):
            return ids.get(value, value) if isinstance(value, str) else value
        beside = theirs if isinstance(theirs, Mapping) else {}
        found = {
            (new := ids.get(key, key)): respelt(item, beside.get(new), holding.get(key, {}))
            for key, item in value.items()
        }
        for key in ("notes", "genes", "xrefs"):
            if key in found and key in beside and _same(key, found[key], beside[key]):
                found[key] = beside[key]
        return found

    nodes, edges = [], []
    for node in graph.nodes.values():
        theirs = other.nodes.get(id := species[node.id], node).properties
        own = check_properties(respelt(node.properties, theirs, {}))
        nodes.append(node._replace(id=id, properties=own))
    for edge in graph.edges.values():
        theirs = other.edges.get(id := reactions[edge.id], edge).properties
        own = check_properties(respelt(edge.properties, theirs, {}))
        edges.append(_with_members(edge, species)._replace(id=id, properties=own))
    about = respelt(graph.properties, other.properties, {})
    about["id_style"] = "sbml" if to_sbml else "cobra"
    return Hypergraph.from_records(nodes, edges, about)


def _reactions(graph: Hypergraph) -> dict[Id, None]:
    """The ids of edges and of reactions, which are spelt alike."""
    named = map(reaction_of, graph.edges.values())
    return dict.fromkeys([*graph.edges, *named, *edgeless_reactions(graph)])


def _genes(graph: Hypergraph) -> Collection[Id]:
    return list(declared_genes(graph.properties))


def _matched(
    ids: Collection[Id], known: Collection[Id], prefix: str, to_sbml: bool
) -> dict[Id, Id]:
    """Each id as ``known`` has it, or else as it would be written there. No two become one."""

    def bare(id: Id) -> str:
        return unescape(str(id).replace("__SBML_DOT__", ".")).removeprefix(prefix)

    by_bare = {bare(id): id for id in known} if to_sbml else {}
    found: dict[Id, Id] = {id: id for id in ids if id in known}
    taken = set(found)
    for id in ids:
        if id not in found:
            wanted = by_bare.get(str(id), prefix + escape(str(id))) if to_sbml else bare(id)
            found[id] = free_id(str(wanted), taken)
            taken.add(found[id])
    return found


def _same(key: str, one: object, other: object) -> bool:
    """Whether two notes, gene rules or lists of references differ in their form at most."""

    def meaning(value: object) -> object:
        if key == "notes":
            pairs, whole = notes_dict(value)
            return {k: " ".join(str(v).split()) for k, v in pairs.items()} if whole else value
        if key == "genes" and isinstance(value, str):
            with suppress(InvalidInput):
                return parse_rule(value, None)
        return sorted(map(str, value)) if isinstance(value, list | tuple) else value

    return one == other or meaning(one) == meaning(other)


def _with_members(edge: Edge, species: Mapping[Id, Id]) -> Edge:
    inputs, outputs, undirected = (
        tuple(species[id] for id in side) for side in (edge.inputs, edge.outputs, edge.undirected)
    )
    details = edge.details and {(species[id], side): v for (id, side), v in edge.details.items()}
    return edge._replace(inputs=inputs, outputs=outputs, undirected=undirected, details=details)
