"""The routes that a cut severs, and what is lost along them.

All of them are shown where they are few. Otherwise, if one member of a minimal cut is put back, a
route through that member comes back with it, so one visit for each member finds a route to show.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace

from hyperstore.drawing.scene import Marks
from hyperstore.model import Hypergraph, sort_ids
from hyperstore.model.gates import listed_tops
from hyperstore.search.rules import Rule, Rules
from hyperstore.search.visit.counters import Visit, visit
from hyperstore.search.visit.slicing import slice_of

_FEW = 100  # lines, up to which a picture has every severed route


def with_severed(graph: Hypergraph, marks: Marks) -> Marks:
    """Add what the marks' cut loses and, unless they have a route, the routes that it severs."""
    if not (marks.cut or marks.blocked) or marks.rates or not graph.directed:  # a flow is no visit
        return marks
    sources = marks.sources or graph.startable or [v for v in graph.nodes if not graph.in_edges(v)]
    rules, nodes, edges = slice_of(graph.edges.values(), [*marks.targets, *marks.blocked])
    start = set(nodes.numbers([*sources, *marks.blocked, *graph.given]))
    blocked = nodes.numbers(marks.blocked)
    cut = [rule for rule in rules if edges[rule.edge].id in marks.cut]

    def without(gone: Collection[Rule], absent: Iterable[int]) -> tuple[Visit, set[int]]:
        left, out = start.difference(absent), set(gone)
        return visit(Rules([rule for rule in rules if rule not in out]), left), left

    (before, _), (after, _) = without((), ()), without(cut, blocked)
    lost = before.reached - after.reached
    stopped = [rule for rule in before.fired if not after.reached.issuperset(rule.tail)]
    marks = replace(
        marks,
        lost=frozenset(nodes.named(lost)),
        stopped=frozenset(edges[rule.edge].id for rule in stopped),
    )
    if marks.route is not None:
        return marks
    goals = set(nodes.numbers(marks.targets or listed_tops(graph.properties)))
    if not goals:  # the ends of what is lost
        needed = {node for rule in stopped for node in rule.tail}
        goals = lost - needed or lost
    trials = [(set(cut) - {rule}, set(blocked)) for rule in cut]
    trials += [(set(cut), set(blocked) - {source}) for source in blocked]
    chosen: set[Rule] = set()
    regained: set[int] = set()
    for gone, absent in trials:
        found, left = without(gone, absent)
        chosen |= _route(found, left, back := goals & lost & found.reached)
        regained |= back
    # What a cut that is not minimal leaves unexplained, and the targets that it spares.
    ways_in = {node for rule in cut if rule not in chosen for node in rule.tail}
    chosen |= _route(before, start, (goals & lost) - regained | ways_in)
    chosen |= _route(after, start.difference(blocked), goals - lost)
    if (every := _every_route(before, start, goals & lost)) is not None:
        chosen |= every
    else:
        marks = replace(marks, notes=["For each member of the cut, one severed route is drawn."])
    used = {node for rule in (*chosen, *cut) for node in rule.tail} & start
    return replace(
        marks,
        route=[edges[rule.edge].id for rule in before.fired if rule in chosen],
        sources=sort_ids(set(nodes.named(used)).intersection(sources)),
    )


def _route(found: Visit, start: Collection[int], goals: Iterable[int]) -> set[Rule]:
    """The rules by which a visit first came to those of ``goals`` that it reached."""
    first = {
        node: rule for rule in reversed(found.fired) for node in rule.head if node not in start
    }
    route: set[Rule] = set()
    pending = list(goals)
    while pending:
        if (rule := first.get(pending.pop())) and rule not in route:
            route.add(rule)
            pending += rule.tail
    return route


def _every_route(found: Visit, start: Collection[int], goals: set[int]) -> set[Rule] | None:
    """The rules of all the visit's ways to ``goals``, or None if they are too many to draw."""
    into = defaultdict(list)
    for rule in found.fired:
        for node in rule.head:
            into[node].append(rule)

    def leading(makers: Callable[[int], Iterable[Rule]]) -> set[Rule]:
        rules: set[Rule] = set()
        needed = list(seen := set(goals))
        for node in needed:
            for rule in () if node in start else makers(node):
                rules.add(rule)
                needed += (new := set(rule.tail) - seen)
                seen |= new
        return rules

    near = leading(into.__getitem__)
    if sum(len(rule.tail) + len(rule.head) for rule in near) > _FEW:
        return None

    def first_makers(node: int) -> list[Rule]:
        """Not those that need the node itself, and so only lead back to it."""
        without = visit(Rules([rule for rule in near if node not in rule.head]), start).reached
        return [rule for rule in into[node] if without.issuperset(rule.tail)]

    return leading(first_makers)
