"""The things that can be knocked out: their names, and the nodes and edges that go with them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from enum import StrEnum
from typing import NamedTuple

from hyperstore.biology.edges import edges_by_reaction
from hyperstore.biology.genes import Genes, declared_genes, gene_record
from hyperstore.biology.targets import reaction_names
from hyperstore.declarations import ids as typed_ids
from hyperstore.declarations.subject import Subject
from hyperstore.model import Edge, Id


class Held(NamedTuple):
    """The nodes and edges that an answer holds."""

    nodes: Iterable[Id] = ()
    edges: Iterable[Id] = ()


class Unit(StrEnum):
    reactions = "reactions"
    edges = "edges"
    nodes = "nodes"
    genes = "genes"
    sources = "sources"

    @property
    def noun(self) -> str:
        return self.value.removesuffix("s")

    def resolve(self, graph: Subject, typed: Iterable[Id]) -> list[Id]:
        if self is Unit.genes:
            return [*typed_ids.resolve_genes(graph, typed)]
        if self is Unit.reactions:
            return typed_ids.resolve_reactions(graph, typed)
        if self is Unit.sources:
            return typed_ids.resolve_sources(graph, typed)
        return typed_ids.resolve(graph, "edge" if self is Unit.edges else "node", typed)

    def names(self, graph: Subject, ids: Iterable[Id]) -> dict[Id, str]:
        if self is Unit.genes:
            declared = declared_genes(graph.properties())
            genes = (gene_record(str(id), declared) for id in ids)
            return {gene.id: gene.name or gene.label or gene.id for gene in genes}
        if self is Unit.reactions:
            names = reaction_names(graph.whole())
            return {id: names[id] for id in ids if id in names}
        return graph.edge_names(ids) if self is Unit.edges else graph.node_names(ids)

    def records(self, graph: Subject, ids: Iterable[Id]) -> Mapping[Id, Edge]:
        """The edge for each of these edges or reactions."""
        if self is Unit.edges:
            return graph.every_edge(ids)
        edges, own = graph.whole().edges, edges_by_reaction(graph.whole())
        return {id: edges[own[id][0] if id in own else id] for id in ids}

    def held(self, graph: Subject, sets: Iterable[Iterable[Id]]) -> Held:
        """What goes when each of these sets is taken out by itself."""
        if self is Unit.genes:
            removed = Genes(graph.whole()).removed
            return Unit.reactions.held(graph, (removed(map(str, genes)) for genes in sets))
        ids = [id for members in sets for id in members]
        if self is Unit.reactions:
            edges = edges_by_reaction(graph.whole())
            return Held(edges=[edge for id in ids for edge in edges.get(id, ())])
        return Held(edges=ids) if self is Unit.edges else Held(nodes=ids)
