"""What a cut may hold, and what each of those weighs."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping

from hyperstore.biology.edges import edges_by_reaction
from hyperstore.biology.exchanges import edgeless_reactions
from hyperstore.biology.genes import Genes, declared_genes
from hyperstore.model import Hypergraph, Id, check_ids, unknown_id
from hyperstore.routes.cuts import Weigh
from hyperstore.search.weights import weight_of

_REMEDY = "name the members that may be cut with only= (--only)"


def members_of(graph: Hypergraph, of: str, only: Iterable[Id]) -> Collection[Id]:
    """The edges, reactions or genes that ``only`` names."""
    if of == "genes":
        return Genes(graph).find_all(only)
    known = edges_by_reaction(graph) if of == "reactions" else graph.edges
    named = check_ids(only, "only", of[:-1])
    for id in named:
        if id not in known:
            raise unknown_id(of[:-1], id, known)
    return named


def weigher(graph: Hypergraph, of: str, weight: bool | str) -> Weigh | None:
    """The weight of each member: its own or 1, or else the property that ``weight`` names.

    A reaction weighs as much as its heaviest edge. The graph must not change while this is in use.
    """
    if weight is False:
        return None
    reactions = edges_by_reaction(graph) if of == "reactions" else {}
    edgeless = edgeless_reactions(graph) if of == "reactions" else {}
    genes = declared_genes(graph.properties) if of == "genes" else {}

    def weigh(id: Id) -> float:
        records: list[tuple[object, Mapping[str, object]]]
        if of in ("sources", "nodes"):
            records = [(graph.nodes[id].weight, graph.nodes[id].properties)]
        elif of == "edges" or id in reactions:
            edges = map(graph.edge, reactions.get(id, [id]))
            records = [(edge.weight, edge.properties) for edge in edges]
        else:
            properties = genes.get(str(id), {}) if of == "genes" else edgeless[str(id)].properties
            records = [(properties.get("weight"), properties)]
        what = f"{of[:-1].capitalize()} {id!r}"
        return max(weight_of(what, *found, weight, _REMEDY) for found in records)

    return weigh
