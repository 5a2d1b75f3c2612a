"""Dominance: whether a set of edges is a path, and has no spare edge and no spare source.

A metapath is edge-dominant when no proper subset of its edges is one, input-dominant when no
proper subset of the sources that it uses reaches the targets in the whole graph, and dominant when
it is both. Reachability is monotone, so one visit for each edge or source left out decides that.

References:
    E. Parsonage, M. Roughan and H. X. Nguyen, "Transitivity Preserving Projection in Directed
    Hypergraphs", Section 2.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from hyperstore.model import Hypergraph, Id
from hyperstore.routes.pruning import indispensable
from hyperstore.runtime import Deadline
from hyperstore.search.rules import Rules
from hyperstore.search.visit.counters import WIDTH, masks_of, visit, visit_many
from hyperstore.search.visit.slicing import slice_into, slice_of


class Reaching(NamedTuple):
    """That these sources reach these goals."""

    sources: frozenset[int]
    goals: Sequence[int]


class Candidate:
    """Some edges that may be a path from the sources to the targets."""

    def __init__(
        self, edges: Iterable[Id], graph: Hypergraph, sources: Iterable[Id], targets: Iterable[Id]
    ) -> None:
        self.graph, records = graph, list(map(graph.edge, edges))
        self.sources = frozenset(graph.check_nodes(sources, "sources")) - graph.given
        self.targets = graph.check_nodes(targets, "targets")
        self.rules, nodes, self.edges = slice_of(records, self.targets)
        self.start = nodes.numbers(self.sources | graph.given)
        self.goals = nodes.numbers(self.targets)

    def is_path(self) -> bool:
        if any(edge.closed for edge in self.edges):
            return False
        found = visit(self.rules, self.start)
        return len(found.fired) == len(self.rules) and found.reached.issuperset(self.goals)

    def needs_every_edge(self) -> bool:
        needed = indispensable(self.rules, self.start, self.goals, self.rules, Deadline())
        return len(needed) == len(self.rules)

    def needs_every_source(self) -> bool:
        given = self.graph.given
        used = self.sources & set(self.targets).union(*(edge.inputs for edge in self.edges))
        rules, nodes, _ = slice_into(self.graph, self.targets, given)
        if not all(source in nodes.number for source in used):
            return False  # it leads to no target
        claim = Reaching(frozenset(nodes.numbers(used)), nodes.numbers(self.targets))
        return are_minimal(rules.upstream_first(), [claim], Deadline(), nodes.numbers(given))[0]


def are_minimal(
    rules: Rules, claims: Sequence[Reaching], deadline: Deadline, given: Collection[int] = ()
) -> list[bool]:
    """For each claim, whether its sources miss a goal as soon as any one of them is left out."""
    visits = [(at, node) for at, claim in enumerate(claims) for node in claim.sources]
    minimal = [True] * len(claims)
    for first in range(0, len(visits), WIDTH):
        batch = visits[first : first + WIDTH]
        every = (1 << len(batch)) - 1
        start: defaultdict[int, int] = defaultdict(int)
        for at, mask in masks_of([at] for at, _ in batch).items():
            for node in claims[at].sources:
                start[node] |= mask
        for bit, (_, node) in enumerate(batch):
            start[node] ^= 1 << bit
        reached = visit_many(rules, start | dict.fromkeys(given, every), deadline, every=every)
        for bit, (at, _) in enumerate(batch):
            if all(reached.get(goal, 0) >> bit & 1 for goal in claims[at].goals):
                minimal[at] = False
    return minimal
