"""By which routes do these sources reach these targets.

A lazy result keeps its part of the graph, so it stays that of one version and outlives a store's
connection.
"""

from __future__ import annotations

from collections.abc import Iterable

from hyperstore import flux as flows
from hyperstore.flux.conditions import Sources
from hyperstore.model.records import check_flag
from hyperstore.questions.arguments import slices
from hyperstore.questions.arguments.asking import Graph
from hyperstore.questions.arguments.targets import (
    Flux,
    Target,
    check_targets,
    chosen_flux,
    route_part,
)
from hyperstore.routes import metapaths as paths
from hyperstore.routes import shortest
from hyperstore.routes.paths import EdgeSet, Metapath, Metapaths
from hyperstore.runtime import progress


def metapath(
    graph: Graph, sources: Sources, targets: Iterable[Target], *, flux: Flux = None
) -> Metapath | None:
    """One route that has no spare edge. It takes polynomial time, and need not be the shortest.

    A metapath is a set of edges that, fired in some order from the sources, reaches the targets.

    Args:
        graph: A graph, an index or a store.
        sources: The nodes to start from, as for `reach`.
        targets: The nodes, or reactions as `Runs`, to reach, all of them.
        flux: Find instead a steady flow with no spare edge. The result is a `Flow`, with the
            `rates` for one unit of each target. `"surplus"` lets anything be left over. For
            the default, see `method`.

    Returns:
        The path, which has no edges if the sources cover the targets; or None if there is none.

    Examples:
        >>> import hyperstore as hs
        >>> g = hs.Hypergraph()
        >>> _ = g.add_edge(["a"], ["b"], "r1"), g.add_edge(["a", "b"], ["c"], "r2")
        >>> hs.metapath(g, ["a"], ["c"]).edges
        ('r1', 'r2')
        >>> hs.metapath(g, ["a"], ["a"]).edges, hs.metapath(g, ["b"], ["c"])
        ((), None)

    References:
        Basu and Blanning, "Metagraphs and their applications" (2007).
    """
    goals = check_targets(targets)
    if flux := chosen_flux(graph, flux, goals):
        return flows.metapath(slices.whole(graph), sources, goals, surplus=flux == "surplus")
    return paths.metapath(*route_part(graph, sources, goals))


def metapaths(
    graph: Graph,
    sources: Sources,
    targets: Iterable[Target],
    *,
    dominant: bool = False,
    limit: int | None = None,
    timeout: float | None = None,
) -> Metapaths:
    """Every edge-dominant route: every metapath that has no spare edge.

    There can be exponentially many, so they are found as they are read.

    Args:
        graph: A graph, an index or a store.
        sources: The nodes to start from.
        targets: The nodes, or reactions as `Runs`, to reach, all of them.
        dominant: Keep only the paths for which no proper subset of the sources that they use
            reaches the targets, and list those with the fewest sources first.
        limit: The most paths to give. The result's `complete` says whether more exist.
        timeout: The seconds that the search may take.

    Returns:
        The paths. Those whose edges fire early come first.

    Examples:
        >>> import hyperstore as hs
        >>> g = hs.Hypergraph()
        >>> _ = g.add_edge(["a"], ["c"], "r1"), g.add_edge(["a", "b"], ["c"], "r2")
        >>> [path.edges for path in hs.metapaths(g, ["a", "b"], ["c"])]
        [('r1',), ('r2',)]
        >>> [path.edges for path in hs.metapaths(g, ["a", "b"], ["c"], dominant=True)]
        [('r1',)]

    References:
        Parsonage, Roughan and Nguyen, "Transitivity preserving projection in directed
        hypergraphs".
    """
    asked = route_part(graph, sources, targets, past_sources=check_flag("dominant", dominant))
    return paths.metapaths(*asked, dominant=dominant, limit=limit, timeout=timeout)


def superpath(graph: Graph, sources: Sources, targets: Iterable[Target]) -> EdgeSet:
    """The edges that fire from the sources and can contribute to the targets, in linear time.

    Args:
        graph: A graph, an index or a store.
        sources: The nodes to start from.
        targets: The nodes, or reactions as `Runs`, to reach.

    Returns:
        The edges' ids. Every edge-dominant path lies within them.

    Examples:
        >>> import hyperstore as hs
        >>> g = hs.Hypergraph()
        >>> _ = [g.add_edge([a], [b], a + b) for a, b in ["sa", "at", "st", "sb", "xt"]]
        >>> list(hs.superpath(g, ["s"], ["t"]))
        ['at', 'sa', 'st']

    References:
        Parsonage, Roughan and Nguyen, "Transitivity preserving projection in directed
        hypergraphs".
    """
    return paths.superpath(*route_part(graph, sources, targets, past_sources=True, past_given=True))


def shortest_hyperpath(
    graph: Graph,
    sources: Sources,
    targets: Iterable[Target],
    *,
    weight: str | None = "weight",
    timeout: float | None = None,
) -> Metapath | None:
    """The route of least total weight, in which each edge counts once. NP-hard, and exact.

    Args:
        graph: A graph, an index or a store.
        sources: The nodes to start from.
        targets: The nodes, or reactions as `Runs`, to reach, all of them.
        weight: An edge property to use in place of the edges' weights. None counts each edge
            as 1. Weights are 0 or more, and are added and compared without rounding.
        timeout: The seconds that the search may take.

    Returns:
        The first path of `shortest_hyperpaths`, or None if there is none.

    Examples:
        >>> import hyperstore as hs
        >>> g = hs.Hypergraph()
        >>> _ = g.add_edge(["s"], ["a", "b"], "both", weight=3), g.add_edge(["a", "b"], ["t"], "j")
        >>> _ = g.add_edge(["s"], ["a"], weight=2), g.add_edge(["s"], ["b"], weight=2)
        >>> path = hs.shortest_hyperpath(g, ["s"], ["t"])
        >>> path.edges, path.weight
        (('both', 'j'), 4.0)

    References:
        Gallo, Longo, Pallottino and Nguyen, "Directed hypergraphs and applications" (1993).
    """
    found = shortest_hyperpaths(graph, sources, targets, weight=weight, timeout=timeout)
    with progress("Finding the shortest hyperpath"):
        return next(found, None)


def shortest_hyperpaths(
    graph: Graph,
    sources: Sources,
    targets: Iterable[Target],
    *,
    weight: str | None = "weight",
    limit: int | None = None,
    timeout: float | None = None,
) -> Metapaths:
    """The edge-dominant routes, lightest first. Each is an NP-hard search, made as it is read.

    Args:
        graph: A graph, an index or a store.
        sources: The nodes to start from.
        targets: The nodes, or reactions as `Runs`, to reach, all of them.
        weight: As for `shortest_hyperpath`.
        limit: The most paths to give. The result's `complete` says whether more exist.
        timeout: The seconds that the search may take.

    Returns:
        The paths.

    Examples:
        >>> import hyperstore as hs
        >>> g = hs.Hypergraph()
        >>> _ = g.add_edge(["s"], ["t"], "far", weight=5), g.add_edge(["s"], ["t"], "near")
        >>> [(path.edges, path.weight) for path in hs.shortest_hyperpaths(g, ["s"], ["t"])]
        [(('near',), 1.0), (('far',), 5.0)]
    """
    asked = route_part(graph, sources, targets)
    return shortest.shortest_hyperpaths(*asked, weight=weight, limit=limit, timeout=timeout)
