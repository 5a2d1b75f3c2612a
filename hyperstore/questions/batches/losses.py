"""The targets that each of many losses puts out of reach of the B-visit.

Thousands of losses are visited side by side, a bit for each, and only downstream of themselves.
Steps in series are lost alike, so they count once: a chain or a tree to one target is one loss.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple

from hyperstore.model import Hypergraph, Id
from hyperstore.runtime import Deadline, paused_gc
from hyperstore.search.rules import Rule, Rules
from hyperstore.search.visit.counters import WIDTH, bits, masks_of, visit, visit_many
from hyperstore.search.visit.slicing import slice_into, trim


class Loss(NamedTuple):
    """What one knock-out takes away."""

    edges: Sequence[Id] = ()
    sources: Sequence[Id] = ()  # no longer startable
    given: Sequence[Id] = ()  # no longer given


class Losses:
    """Knock-outs in classes of those that do the same to the targets, whichever sources are chosen.

    Args:
        graph: A graph, whose startable nodes are the sources.
        targets: The nodes that matter.
        losses: What each knock-out takes away.

    Attributes:
        reached: The targets that are reached before any knock-out, in the order of their ids.
        classes: The knock-outs of each class. One that touches no route to a target is in none.
    """

    @paused_gc()
    def __init__(self, graph: Hypergraph, targets: Collection[Id], losses: Mapping[Id, Loss]):
        rules, self._nodes, edges = slice_into(graph, targets, graph.given)
        steps = list(rules)

        def supplied(ids: Iterable[Id]) -> dict[Id, int]:
            """Add a step that brings in each of some nodes, so that a loss is a set of steps."""
            numbered = list(enumerate(self._nodes.numbers(ids), len(steps)))
            steps.extend(Rule((), (node,), step) for step, node in numbered)
            return {self._nodes.ids[node]: step for step, node in numbered}

        self._supplies, given = supplied(graph.startable), supplied(graph.given)
        found = visit(Rules(steps))
        self._goals = found.reached.intersection(self._nodes.numbers(targets))
        self.reached = self._nodes.named(sorted(self._goals))
        fired = trim(found.fired, (), self._goals)
        self._rules, last = fired.upstream_first(), _series(fired, self._goals)
        self._place = {rule.edge: at for at, rule in enumerate(self._rules)}
        numbers = {edge.id: at for at, edge in enumerate(edges)}, self._supplies, given
        alike: dict[frozenset[int], list[Id]] = {}
        for id, loss in losses.items():
            gone = (n.get(part) for n, parts in zip(numbers, loss, strict=True) for part in parts)
            if key := frozenset([last[step] for step in gone if step in last]):
                alike.setdefault(key, []).append(id)
        self._steps, self.classes = list(alike), list(alike.values())

    def lost(self, deadline: Deadline) -> dict[int, list[Id]]:
        """For each class that has any, the targets that all the sources no longer reach."""
        return self._lost(self._rules, self._goals, deadline)

    def lost_from(
        self, sources: Collection[Id], targets: Iterable[Id], deadline: Deadline
    ) -> dict[int, list[Id]]:
        """The same for some targets, and a set of sources that reaches them."""
        absent = {step for id, step in self._supplies.items() if id not in sources}
        fired = visit(Rules([rule for rule in self._rules if rule.edge not in absent])).fired
        goals = set(self._nodes.numbers(targets))
        return self._lost(trim(fired, (), goals), goals, deadline)

    def with_choices(self) -> tuple[list[int], list[Id]]:
        """The classes that lie behind a node that has several ways, and the targets beyond those.

        Any other class either loses a target or leaves its source sets as they are.
        """
        forks = [node for node, ways in self._rules.producers.items() if len(ways) > 1]
        behind = {rule.edge for rule in self._rules.behind(forks)}
        classes = [at for at, steps in enumerate(self._steps) if not behind.isdisjoint(steps)]
        return classes, self._nodes.named(sorted(_downstream(self._rules, forks) & self._goals))

    @paused_gc()
    def _lost(self, rules: Rules, goals: set[int], deadline: Deadline) -> dict[int, list[Id]]:
        heads = {rule.edge: rule.head for rule in rules}
        classes = [at for at, steps in enumerate(self._steps) if not heads.keys().isdisjoint(steps)]
        lost: dict[int, list[Id]] = {}
        for first in range(0, len(classes), WIDTH):
            deadline.check()
            batch = classes[first : first + WIDTH]
            off, every = masks_of(self._steps[at] for at in batch), (1 << len(batch)) - 1
            doubtful = _downstream(rules, [node for step in off for node in heads.get(step, ())])
            ways = {rule.edge: rule for node in doubtful for rule in rules.producers[node]}
            part = Rules(ways[step] for step in sorted(ways, key=self._place.__getitem__))
            start = dict.fromkeys(part.users.keys() - doubtful, every)
            reached = visit_many(part, start, deadline, every=every, off=off)
            for goal in sorted(doubtful & goals):
                for at in bits(every ^ reached.get(goal, 0)):
                    lost.setdefault(batch[at], []).append(self._nodes.ids[goal])
        return lost


def _series(fired: Rules, goals: Collection[int]) -> dict[int, int]:
    """For each step, the last of the series in which each step serves only the next."""
    last: dict[int, int] = {}
    for rule in reversed(fired):
        users = {at for node in rule.head for at in fired.users.get(node, ())}
        only = all(node not in goals and len(fired.producers[node]) == 1 for node in rule.head)
        last[rule.edge] = last[fired[users.pop()].edge] if only and len(users) == 1 else rule.edge
    return last


def _downstream(rules: Rules, nodes: Iterable[int]) -> set[int]:
    """Some nodes, with all that depend on one of them."""
    found, met = set(nodes), set()
    stack = list(found)
    while stack:
        for at in rules.users.get(stack.pop(), ()):
            if at not in met:
                met.add(at)
                stack += (new := [node for node in rules[at].head if node not in found])
                found.update(new)
    return found
