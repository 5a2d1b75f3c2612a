"""Metapaths: sets of edges that, fired in some order from the sources, reach the targets.

Every path given here is edge-dominant: it has no spare edge. One takes polynomial time. There can
be exponentially many, which clingo lists as the minimal sets of edges that reach the targets.

References:
    E. Parsonage, M. Roughan and H. X. Nguyen, "Transitivity Preserving Projection in Directed
    Hypergraphs", Section 2.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from hyperstore.model import Hypergraph, Id, check_graph
from hyperstore.routes.paths import EdgeSet, Metapath, Metapaths, RouteProblem
from hyperstore.routes.pruning import minimal_path, minimal_sources
from hyperstore.runtime import Deadline, paused_gc
from hyperstore.search.rules import Rules
from hyperstore.search.visit.counters import visit
from hyperstore.search.visit.slicing import Numbering, narrow, slice_into


def metapath(graph: Hypergraph, sources: Iterable[Id], targets: Iterable[Id]) -> Metapath | None:
    """One path with no spare edge, or None."""
    question = RouteProblem(graph, sources, targets)
    with paused_gc():
        found = minimal_path(question.rules or Rules(), (), question.goals, Deadline())
    return None if found is None else question.path(found)


def metapaths(
    graph: Hypergraph,
    sources: Iterable[Id],
    targets: Iterable[Id],
    *,
    dominant: bool = False,
    limit: int | None = None,
    timeout: float | None = None,
) -> Metapaths:
    """Every edge-dominant path, that is, every path with no spare edge, found as it is read."""
    question = RouteProblem(graph, sources, targets)
    if not dominant:
        return Metapaths(
            lambda deadline: map(
                question.path, all_paths(question.rules, question.goals, deadline)
            ),
            limit,
            timeout,
        )
    wanted = question.targets - question.given
    whole, nodes, _ = slice_into(graph, wanted, question.given)
    given, optional = nodes.numbers(question.given), nodes.numbers(question.sources)
    rules = narrow(whole, given, nodes.numbers(wanted), optional) or Rules()
    return Metapaths(lambda deadline: _dominant(question, rules, nodes, deadline), limit, timeout)


def superpath(graph: Hypergraph, sources: Iterable[Id], targets: Iterable[Id]) -> EdgeSet:
    """The edges that fire from the sources and can contribute to the targets."""
    start = check_graph(graph).given.union(graph.check_nodes(sources, "sources"))
    rules, nodes, edges = slice_into(graph, graph.check_nodes(targets, "targets"))
    return EdgeSet(edges[rule.edge].id for rule in visit(rules, nodes.numbers(start)).fired)


def all_paths(rules: Rules | None, goals: Sequence[int], deadline: Deadline) -> Iterator[Rules]:
    """The edge-dominant paths within narrowed rules."""
    from hyperstore.search.asp.minimal_sets import path_program

    if rules is not None:
        for made in path_program(rules, goals, deadline).minimal():
            yield Rules([rules[at] for at in made])


def _dominant(
    question: RouteProblem, beyond: Rules, nodes: Numbering, deadline: Deadline
) -> Iterator[Metapath]:
    """For each minimal set of the sources, the paths that touch no other source.

    The rules ``beyond``, over ``nodes``, go on behind the sources, since one may make another.
    """
    from hyperstore.search.asp.by_cost import cheapest
    from hyperstore.search.asp.minimal_sets import Choices

    if question.rules is None:
        return
    wanted = question.targets - question.given
    offered = set(question.nodes.numbers(question.sources))
    # Here no edge produces a source, so a set of sources must hold all that its path uses.
    touched = [offered.intersection(question.whole[rule.edge].tail) for rule in question.rules]
    pairs = list(zip(question.rules, touched, strict=True))
    goals = question.nodes.numbers(wanted)
    sources = sorted(offered.intersection(goals).union(*touched))
    program = Choices(len(sources), deadline)
    strict = [rule._replace(tail=(*rule.tail, *sorted(used))) for rule, used in pairs]
    program.encode_visit(strict, dict(zip(sources, program.atoms, strict=True)), goals=goals)
    atoms = dict(zip(question.nodes.named(sources), program.atoms, strict=True))
    for made in cheapest(program, [1] * len(sources)):
        chosen = [sources[at] for at in made]
        start = nodes.numbers(question.nodes.named(chosen))
        if len(enough := minimal_sources(beyond, start, nodes.numbers(wanted), deadline)) < len(
            chosen
        ):
            program.forbid([[atoms[id] for id in nodes.named(enough)]])
            continue
        usable = Rules([rule for rule, used in pairs if used.issubset(chosen)])
        paths = all_paths(narrow(usable, (), question.goals), question.goals, deadline)
        yield from map(question.path, paths)
