"""Are these edges a route, and has it a spare edge or a spare source."""

from __future__ import annotations

from collections.abc import Iterable

from hyperstore.model import Id, check_ids
from hyperstore.questions.arguments.asking import Graph
from hyperstore.questions.arguments.slices import between, only
from hyperstore.routes.dominance import Candidate
from hyperstore.routes.paths import Metapath

Edges = Metapath | Iterable[Id]


def is_metapath(graph: Graph, edges: Edges, sources: Iterable[Id], targets: Iterable[Id]) -> bool:
    """Whether all of some edges fire, in some order, and reach the targets. It takes one visit.

    Args:
        graph: A graph, an index or a store.
        edges: Edge ids, or a path.
        sources: The nodes to start from.
        targets: The nodes to reach, all of them.

    Examples:
        >>> import hyperstore as hs
        >>> g = hs.Hypergraph()
        >>> _ = g.add_edge(["a"], ["b"], "r1"), g.add_edge(["b"], ["c"], "r2")
        >>> hs.is_metapath(g, ["r1", "r2"], ["a"], ["c"]), hs.is_metapath(g, ["r2"], ["a"], ["c"])
        (True, False)

    References:
        Basu and Blanning, "Metagraphs and their applications" (2007).
    """
    asked = only(graph, ids := _edge_ids(edges), sources, targets)
    return Candidate(ids, *asked).is_path()


def is_edge_dominant(
    graph: Graph, edges: Edges, sources: Iterable[Id], targets: Iterable[Id]
) -> bool:
    """Whether some edges are a metapath and no proper subset of them is: one visit for each.

    Args:
        graph: A graph, an index or a store.
        edges: Edge ids, or a path.
        sources: The nodes to start from.
        targets: The nodes to reach, all of them.

    Examples:
        >>> import hyperstore as hs
        >>> g = hs.Hypergraph()
        >>> _ = g.add_edge(["a"], ["b"], "r1"), g.add_edge(["a"], ["c"], "r2")
        >>> hs.is_edge_dominant(g, ["r1", "r2"], ["a"], ["c"])
        False

    References:
        Basu and Blanning, "Metagraphs and their applications" (2007).
    """
    asked = only(graph, ids := _edge_ids(edges), sources, targets)
    path = Candidate(ids, *asked)
    return path.is_path() and path.needs_every_edge()


def is_input_dominant(
    graph: Graph, edges: Edges, sources: Iterable[Id], targets: Iterable[Id]
) -> bool:
    """Whether some edges are a metapath that has no spare source: one visit for each source.

    No proper subset of the sources that the path uses may reach the targets in the whole graph.

    Args:
        graph: A graph, an index or a store.
        edges: Edge ids, or a path.
        sources: The nodes to start from.
        targets: The nodes to reach, all of them.

    Examples:
        >>> import hyperstore as hs
        >>> g = hs.Hypergraph()
        >>> _ = g.add_edge(["a"], ["c"], "r1"), g.add_edge(["a", "b"], ["c"], "r2")
        >>> hs.is_input_dominant(g, ["r2"], ["a", "b"], ["c"])
        False

    References:
        Basu and Blanning, "Metagraphs and their applications" (2007).
    """
    asked = between(graph, sources, targets, past_sources=True, edges=(ids := _edge_ids(edges)))
    path = Candidate(ids, *asked)
    return path.is_path() and path.needs_every_source()


def is_dominant(graph: Graph, edges: Edges, sources: Iterable[Id], targets: Iterable[Id]) -> bool:
    """Whether some edges are both edge-dominant and input-dominant, in polynomial time.

    Args:
        graph: A graph, an index or a store.
        edges: Edge ids, or a path.
        sources: The nodes to start from.
        targets: The nodes to reach, all of them.

    Examples:
        >>> import hyperstore as hs
        >>> g = hs.Hypergraph()
        >>> _ = g.add_edge(["a"], ["c"], "r1"), g.add_edge(["a", "b"], ["c"], "r2")
        >>> [hs.is_dominant(g, [id], ["a", "b"], ["c"]) for id in ("r1", "r2")]
        [True, False]

    References:
        Basu and Blanning, "Metagraphs and their applications" (2007).
    """
    asked = between(graph, sources, targets, past_sources=True, edges=(ids := _edge_ids(edges)))
    path = Candidate(ids, *asked)
    return path.is_path() and path.needs_every_edge() and path.needs_every_source()


def _edge_ids(edges: Edges) -> tuple[Id, ...]:
    return check_ids(edges.edges if isinstance(edges, Metapath) else edges, "edges", "edge")
