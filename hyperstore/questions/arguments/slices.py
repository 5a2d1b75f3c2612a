"""The parts of a graph that questions ask for. A graph in memory stands for all its parts."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

from hyperstore.model import Edge, Hypergraph, Id, check_ids, unknown_id
from hyperstore.questions.arguments.asking import Graph, ask
from hyperstore.sourcesets.update.frontiers import closure
from hyperstore.sourcesets.workspace import Workspace


class Between(NamedTuple):
    """The arguments of a route algorithm."""

    graph: Hypergraph
    sources: tuple[Id, ...]
    targets: tuple[Id, ...]


def between(
    graph: Graph,
    sources: Iterable[Id],
    targets: Iterable[Id],
    *,
    past_sources: bool = False,
    past_given: bool = False,
    edges: tuple[Id, ...] = (),
) -> Between:
    """The sources, these ``edges``, and what leads to the targets.

    The walk back from the targets ends at sources and given nodes unless told to go past them.
    """
    start, goals = check_ids(sources, "sources"), check_ids(targets, "targets")

    def fetch(workspace: Workspace) -> Hypergraph:
        workspace.check_nodes(start, "sources")
        found = _leading_to(workspace, goals, () if past_sources else start, past_given)
        return workspace.subgraph([*found, *_edges(workspace, edges, found)], [*start, *goals])

    def check(workspace: Workspace) -> None:
        if not past_given:  # the bare structure is still right
            workspace.check_house_events(goals, start)

    return Between(_part(graph, fetch, check), start, goals)


def only(
    graph: Graph, edges: tuple[Id, ...], sources: Iterable[Id], targets: Iterable[Id]
) -> Between:
    """These edges, sources and targets, and nothing else."""
    start, goals = check_ids(sources, "sources"), check_ids(targets, "targets")

    def fetch(workspace: Workspace) -> Hypergraph:
        ends = workspace.check_nodes(start, "sources") + workspace.check_nodes(goals, "targets")
        return workspace.subgraph(_edges(workspace, edges), ends)

    return Between(_part(graph, fetch), start, goals)


def behind(graph: Graph, targets: Iterable[Id]) -> Hypergraph:
    """Everything that can contribute to ``targets``."""
    return between(graph, (), targets, past_given=True).graph


def ahead(graph: Graph, sources: tuple[Id, ...]) -> Hypergraph:
    """What ``sources`` reach, and the edges that fire."""
    return _part(graph, lambda workspace: reached_part(workspace, sources))


def reached_part(workspace: Workspace, sources: tuple[Id, ...]) -> Hypergraph:
    found = workspace.visit(sources, False, ())
    workspace.load_edges(found.edges)
    workspace.load_nodes(found.nodes)
    return workspace.subgraph(map(workspace.graph.edge, found.edges), found.nodes)


def whole(graph: Graph) -> Hypergraph:
    """All of a directed graph. It may be the caller's own, so it must not be changed."""
    return _part(graph, lambda workspace: workspace.whole_graph())


def _part(
    graph: Graph,
    fetch: Callable[[Workspace], Hypergraph],
    check: Callable[[Workspace], None] = lambda workspace: None,
) -> Hypergraph:
    def work(workspace: Workspace) -> Hypergraph:
        workspace.require_directed()
        check(workspace)
        return workspace.graph if workspace.in_memory else fetch(workspace)

    return ask(graph, work)


def _leading_to(
    workspace: Workspace, targets: Iterable[Id], stops: Iterable[Id], past_given: bool
) -> list[Edge]:
    graph, ends = workspace.graph, set(stops)
    found: dict[Id, Edge] = {}

    def step(frontier: set[Id]) -> Iterable[Id]:
        wanted = [v for v in frontier - ends if past_given or not graph.nodes[v].given]
        workspace.load_incoming(wanted)
        new = {e.id: e for v in wanted for e in graph.in_edges(v) if e.id not in found}
        found.update(new)
        return (node for edge in new.values() for node in edge.inputs)

    closure(workspace.check_nodes(targets, "targets"), step)
    return list(found.values())


def _edges(workspace: Workspace, ids: tuple[Id, ...], but: Iterable[Edge] = ()) -> list[Edge]:
    workspace.load_edges(ids)
    for id in ids:
        if id not in workspace.graph.edges:
            raise unknown_id("edge", id, workspace.known_ids("edge"))
    known = {edge.id for edge in but} if ids else ()
    return [workspace.graph.edges[id] for id in ids if id not in known]
