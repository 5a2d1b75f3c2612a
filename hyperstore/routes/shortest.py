"""Shortest hyperpaths: the metapaths of least total weight, each edge counted once.

The problem is NP-hard, and the answer is exact. A greedy path gives a ceiling, lower bounds drop
the edges that no path under it can use, and clingo searches the rest from landmarks. Where the
greedy path is the only one, as on a chain, no solver is needed.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence

from hyperstore.errors import WrongType
from hyperstore.model import Edge, Hypergraph, Id
from hyperstore.routes.bounds import Bounds
from hyperstore.routes.paths import Metapath, Metapaths, RouteProblem
from hyperstore.routes.pruning import indispensable, minimal_path, trace_fired
from hyperstore.runtime import Deadline, paused_gc
from hyperstore.search.rules import Rules
from hyperstore.search.visit.counters import visit
from hyperstore.search.visit.slicing import trim
from hyperstore.search.weights import weight_of


def shortest_hyperpaths(
    graph: Hypergraph,
    sources: Iterable[Id],
    targets: Iterable[Id],
    *,
    weight: str | None = "weight",
    limit: int | None = None,
    timeout: float | None = None,
) -> Metapaths:
    """The edge-dominant paths, lightest first, found as they are read."""
    if weight is not None and not isinstance(weight, str):
        raise WrongType(f"weight must be the name of an edge property or None, not {weight!r}.")
    question = RouteProblem(graph, sources, targets)
    usable = {rule.edge: question.edges[rule.edge] for rule in question.rules or ()}
    if weight == "weight":
        for edge in graph.edges.values():
            if edge.weight < 0:
                _weight(edge, True)  # refuses it
        weights = {at: edge.weight for at, edge in usable.items()}
    else:
        weights = {at: 1.0 if weight is None else _weight(e, weight) for at, e in usable.items()}

    def search(deadline: Deadline) -> Iterator[Metapath]:
        if question.rules is not None:
            for path in _search(question.rules, question.goals, weights, deadline):
                yield question.path(path, weights)

    return Metapaths(search, limit, timeout)


def _weight(edge: Edge, weight: bool | str) -> float:
    remedy = "count edges with weight=None (--unweighted)"
    return weight_of(f"Edge {edge.id!r}", edge.weight, edge.properties, weight, remedy)


def _whole_numbers(weights: dict[int, float]) -> dict[int, int]:
    """Integers in exactly the same proportions. A float's denominator is a power of two."""
    ratios = {at: weight.as_integer_ratio() for at, weight in weights.items()}
    scale = max((below for _, below in ratios.values()), default=1)
    return {at: above * (scale // below) for at, (above, below) in ratios.items()}


def _search(
    rules: Rules, goals: Sequence[int], weights: dict[int, float], deadline: Deadline
) -> Iterator[Rules]:
    """Solve on the edges that a path within a ceiling can use, then raise the ceiling."""
    deadline.check()
    with paused_gc():
        first = trace_fired(rules, (), goals)
        forced = indispensable(rules, (), goals, first, deadline)
    if len(forced) == len(first):
        yield first
        return
    cost = _whole_numbers(weights)
    bounds = Bounds(rules, goals, [cost[rule.edge] for rule in rules])
    guess = minimal_path(Rules([rules[at] for at in bounds.guess()]), (), goals, deadline)
    assert guess is not None
    if len(forced) == len(guess):  # the first path had a spare edge
        yield guess
        return
    if forced:  # every path pays for these, so they decide nothing
        cost.update(dict.fromkeys(forced, 0))
        bounds = Bounds(rules, goals, [cost[rule.edge] for rule in rules])
    pairs = zip(rules, bounds.through(), strict=True)
    least = {rule.edge: bound for rule, bound in pairs if bound is not None}
    steps = sorted(least.values())
    ceiling = sum(cost[rule.edge] for rule in guess)
    found: list[Rules] = []
    while True:
        usable = Rules([rule for rule in rules if least.get(rule.edge, math.inf) <= ceiling])
        last = len(usable) == len(steps)
        for path in _within(usable, goals, cost, math.inf if last else ceiling, found, deadline):
            found.append(path)
            yield path
        if last:
            return
        ceiling = steps[min(2 * len(usable), len(steps) - 1)]


def _within(
    rules: Rules,
    goals: Sequence[int],
    cost: dict[int, int],
    ceiling: float,
    known: Sequence[Rules],
    deadline: Deadline,
) -> Iterator[Rules]:
    """The paths up to ``ceiling`` that are not yet ``known``, cheapest first."""
    from hyperstore.search.asp.by_cost import cheapest
    from hyperstore.search.asp.minimal_sets import path_program

    fired = {rule.edge for rule in visit(rules).fired}
    rules = trim(Rules([rule for rule in rules if rule.edge in fired]), (), goals)
    program = path_program(rules, goals, deadline)
    atom = {rule.edge: atom for rule, atom in zip(rules, program.atoms, strict=True)}
    program.forbid([atom[rule.edge] for rule in path] for path in known)
    costs = [cost[rule.edge] for rule in rules]
    landmarks = Bounds(rules, goals, costs).landmarks(deadline)
    for made in cheapest(program, costs, landmarks, ceiling):
        yield Rules([rules[at] for at in made])
