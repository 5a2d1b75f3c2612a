"""What do these inputs reach, what can contribute to these targets, and what do they lack."""

from __future__ import annotations

from collections.abc import Iterable

from hyperstore import flux as flows
from hyperstore.biology.metabolites import deadends
from hyperstore.biology.metabolites.deadends import DeadEnds
from hyperstore.errors import UndecidedWarning
from hyperstore.flux.conditions import Sources
from hyperstore.formats.io.notes import note
from hyperstore.model import Hypergraph, Id, check_ids
from hyperstore.questions.arguments import slices
from hyperstore.questions.arguments.asking import Graph, ask, one_version
from hyperstore.questions.arguments.targets import (
    Flux,
    Target,
    check_targets,
    present,
    route_part,
    uses_flux,
)
from hyperstore.routes import missing
from hyperstore.routes.missing import Obstacles
from hyperstore.search.visit import reach as visits
from hyperstore.search.visit.reach import Reach
from hyperstore.sourcesets.workspace import Workspace


def reach(
    graph: Graph,
    sources: Sources = None,
    *,
    reverse: bool = False,
    without: Iterable[Id] = (),
    flux: Flux = None,
) -> Reach:
    """What some sources reach: the B-visit.

    Sources and given nodes are reached. An edge fires when its whole tail is reached, which
    reaches its head. The cost is linear in the graph. A store reads only what is reached, and
    writes nothing.

    Args:
        graph: A graph, an index or a store.
        sources: The nodes to start from, or a dict of the most that a flow may take up of each.
            By default they are the startable nodes, or with `flux` the model's `medium`.
        reverse: Swap every tail and head, which is the F-visit.
        without: Edges that never fire.
        flux: List instead the nodes that a steady flow can each make, and the edges that can run.
            `"surplus"` lets anything be left over. This takes some linear programs on the whole
            graph, and the result has no steps.

    Returns:
        The nodes reached, the step at which each arrives, and the edges that fire.

    Examples:
        >>> import hyperstore as hs
        >>> g = hs.Hypergraph()
        >>> _ = g.add_edge(["a", "b"], ["c"]), g.add_edge(["c", "d"], ["e"])
        >>> hs.reach(g, ["a", "b"]).steps
        {'a': 0, 'b': 0, 'c': 1}

    References:
        Gallo, Longo, Pallottino and Nguyen, "Directed hypergraphs and applications" (1993).
    """
    blocked = check_ids(without, "without", "edge")
    if uses_flux(flux, reverse=reverse):
        return flows.reach(slices.whole(graph), sources, without=blocked, surplus=flux == "surplus")
    graph = one_version(graph)
    start = present(graph, sources)

    def visit(workspace: Workspace) -> Reach:
        workspace.check_house_events((), () if reverse else start)
        return workspace.visit(start, reverse, blocked)

    return ask(graph, visit)


def upstream(graph: Graph, targets: Iterable[Id]) -> Reach:
    """Every node and edge that can contribute to some targets, in linear time.

    Args:
        graph: A graph, an index or a store.
        targets: The nodes to walk back from.

    Returns:
        The nodes and edges, with steps that count back from the targets.

    Examples:
        >>> import hyperstore as hs
        >>> g = hs.Hypergraph()
        >>> _ = g.add_edge(["a", "b"], ["c", "d"]), g.add_edge(["c"], ["e"])
        >>> hs.upstream(g, ["c"]).steps
        {'c': 0, 'a': 1, 'b': 1}
    """
    goals = check_ids(targets, "targets")
    return visits.upstream(slices.behind(graph, goals), goals)


def backward_slice(graph: Graph, targets: Iterable[Id]) -> Hypergraph:
    """The subgraph of everything that can contribute to some targets, in linear time.

    Args:
        graph: A graph, an index or a store.
        targets: The nodes to walk back from.

    Returns:
        A graph of its own, whose edges are whole.

    Examples:
        >>> import hyperstore as hs
        >>> g = hs.Hypergraph()
        >>> _ = g.add_edge(["a"], ["b", "c"], "r1"), g.add_edge(["b"], ["d"], "r2")
        >>> part = hs.backward_slice(g, ["b"])
        >>> list(part.nodes), list(part.edges)
        (['a', 'b', 'c'], ['r1'])
    """
    goals = check_ids(targets, "targets")
    return visits.backward_slice(slices.behind(graph, goals), goals)


def forward_slice(graph: Graph, sources: Iterable[Id]) -> Hypergraph:
    """The subgraph of the nodes that some sources reach and the edges that fire, in linear time.

    Args:
        graph: A graph, an index or a store.
        sources: The nodes to start from.

    Returns:
        A graph of its own.

    Examples:
        >>> import hyperstore as hs
        >>> g = hs.Hypergraph()
        >>> _ = g.add_edge(["a"], ["b"], "r1"), g.add_edge(["b", "c"], ["d"], "r2")
        >>> list(hs.forward_slice(g, ["a"]).edges)
        ['r1']
    """
    start = check_ids(sources, "sources")
    return ask(graph, lambda workspace: slices.reached_part(workspace, start))


def missing_inputs(
    graph: Graph, sources: Sources, targets: Iterable[Target], *, without: Iterable[Id] = ()
) -> Obstacles:
    """Why some targets are out of reach: the inputs that the edges into each one lack.

    Args:
        graph: A graph, an index or a store.
        sources: The nodes to start from.
        targets: The nodes, or reactions as `Runs`, to explain.
        without: Edges that never fire.

    Returns:
        One obstacle for each target that the sources do not reach.

    Examples:
        >>> import hyperstore as hs
        >>> g = hs.Hypergraph()
        >>> _ = g.add_edge(["a", "b"], ["t"], id="r1"), g.add_edge(["c"], ["b"], id="r2")
        >>> (obstacle,) = hs.missing_inputs(g, ["a"], ["t"])
        >>> obstacle.blocked, obstacle.dead_ends
        ([('r1', ['b'])], ['c'])
    """
    blocked = check_ids(without, "without", "edge")
    asked = route_part(graph, sources, targets, past_sources=True, past_given=True, edges=blocked)
    part = asked.graph
    if blocked:
        gone = {part.edge(id).id for id in blocked}
        part = part.subgraph(part.edges.keys() - gone, part.nodes)
    return missing.missing_inputs(part, asked.sources, asked.targets)


def missing_nutrients(
    graph: Graph,
    sources: Sources,
    targets: Iterable[Target],
    *,
    without: Iterable[Id] = (),
    surplus: bool = False,
    timeout: float | None = None,
) -> list[flows.FluxObstacle]:
    """Why no steady flow makes some targets: the other sources of which one is needed.

    It takes about one linear program for each other source and class of nutrients. What time does
    not suffice for is named in the obstacle's `undecided`, with an `UndecidedWarning`.

    Args:
        graph: A graph, an index or a store.
        sources: The nodes that may be used up, as for `reach`.
        targets: The nodes, or reactions as `Runs`, to explain, each by itself.
        without: Edges that never run.
        surplus: Let anything be left over.
        timeout: The seconds for the explanations: 20 by default, and `math.inf` for no limit.

    Returns:
        One obstacle for each target that cannot be made.

    Examples:
        >>> import hyperstore as hs
        >>> g = hs.Hypergraph()
        >>> _ = g.add_edge(["sugar", "phosphate"], ["t"])
        >>> g.set_roles(startable=["sugar", "phosphate"])
        >>> hs.missing_nutrients(g, ["sugar"], ["t"])[0].needed[0].sources
        ('phosphate',)
    """
    whole, goals = slices.whole(graph), check_targets(targets)
    found = flows.obstacles(
        whole, sources, goals, without=without, surplus=surplus, timeout=timeout
    )
    if any(obstacle.undecided for obstacle in found):
        note(
            "Time ran out before all that is missing was settled. More may be needed, and a class "
            "of nutrients may name some that do not help. "
            "hs.missing_nutrients(timeout=) searches for longer.",
            UndecidedWarning,
        )
    return found


def recycled(
    graph: Graph,
    sources: Sources,
    targets: Iterable[Target],
    *,
    without: Iterable[Id] = (),
    surplus: bool = False,
    timeout: float | None = None,
) -> list[Id] | None:
    """What a steady flow to some targets only recycles, and the B-visit therefore lacks.

    The B-visit starts from an empty cell, so a carrier such as CoA never appears in it.

    Args:
        graph: A graph, an index or a store.
        sources: The nodes that may be used up, as for `reach`.
        targets: Nodes, or reactions as `Runs`.
        without: Edges that never run.
        surplus: Let anything be left over.
        timeout: The seconds that the search may take.

    Returns:
        A minimal set of such nodes, or None if no steady flow makes the targets either.

    Examples:
        >>> import hyperstore as hs
        >>> g = hs.Hypergraph()
        >>> _ = g.add_edge(["s", "coa"], ["s_coa"]), g.add_edge(["s_coa"], ["t", "coa"])
        >>> hs.recycled(g, ["s"], ["t"])
        ['coa']
    """
    whole, goals = slices.whole(graph), check_targets(targets)
    return flows.recycled(whole, sources, goals, without=without, surplus=surplus, timeout=timeout)


def dead_ends(graph: Graph) -> DeadEnds:
    """The nodes through which nothing can flow, in linear time.

    Args:
        graph: A graph, an index or a store.

    Returns:
        Each such node with its kind. `not produced`: no edge makes it, and it is neither
            startable nor given. `not consumed`: no edge needs it, and nothing drains it.
            `isolated`: in no edge. `one reaction`: a single reaction, such as a reversible one,
            is all that makes it and all that uses it.

    Examples:
        >>> import hyperstore as hs
        >>> g = hs.Hypergraph()
        >>> _ = g.add_edge(["a"], ["b"]), g.add_edge(["b"], ["c"])
        >>> hs.dead_ends(g)
        {'a': 'not produced', 'c': 'not consumed'}
    """
    return deadends.dead_ends(slices.whole(graph))
