"""Minimal, smallest and cheapest source sets, answered from a workspace's entries.

A *source set* of some targets is a set of startable nodes that reaches them all. It is *minimal*
when no subset does. Where the index holds the answer, a question is one look-up. Otherwise the
targets' proxies are expanded and searched, which is NP-hard.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from math import lcm
from typing import TYPE_CHECKING, cast

from hyperstore.model import Id, sort_ids
from hyperstore.model.gates import is_gate
from hyperstore.runtime import Deadline, paused_gc, progress
from hyperstore.search.diagrams.goals import MEMORY
from hyperstore.search.hitting.implicit import Found
from hyperstore.search.visit.reach import upstream
from hyperstore.search.weights import exact_weight, node_weights
from hyperstore.sourcesets.build import families
from hyperstore.sourcesets.families import DiagramSets, SourceSets
from hyperstore.sourcesets.index.derive import minimal
from hyperstore.sourcesets.index.entry import Entry, Sets
from hyperstore.sourcesets.index.expansion import Expansion
from hyperstore.sourcesets.index.reduction import Remainder, reduced
from hyperstore.sourcesets.options import Options
from hyperstore.sourcesets.query.without_index import has_no_cycle, tree_sets
from hyperstore.sourcesets.workspace import THRESHOLD, Workspace

if TYPE_CHECKING:
    from hyperstore.sourcesets.query.methods import Answer, SetSearch


def mss(workspace: Workspace, target: Id, max_size: int | None, options: Options) -> SourceSets:
    """Every minimal source set of ``target`` with at most ``max_size`` members."""
    question = _Question(workspace, [target], options)
    if max_size is not None and (max_size := max_size - len(question.force)) < 0:
        return SourceSets()
    return question.minimal(max_size).first(question.limit)


def minss(
    workspace: Workspace, targets: Iterable[Id], options: Options, weight: bool | str = False
) -> SourceSets:
    """Every smallest source set of all of ``targets``, or with ``weight`` every cheapest."""
    question = _Question(workspace, targets, options)
    if weight is False:
        return question.smallest().first(question.limit)
    return question.cheapest(weight).first(question.limit)


class _Question:
    def __init__(self, workspace: Workspace, targets: Iterable[Id], options: Options) -> None:
        self.workspace, self.limit = workspace, options.limit
        self.memory, self.deadline = options.memory or MEMORY, Deadline(options.timeout)
        if workspace.threshold is None:  # an indexed graph is directed
            workspace.require_directed()
        self.targets = workspace.check_nodes(targets, "targets")
        workspace.check_house_events(self.targets)
        self.force, self.forbid = frozenset(options.force), frozenset(options.forbid)
        if self.force or self.forbid:
            workspace.check_nodes(options.force, "force")
            workspace.check_nodes(options.forbid, "forbid")
            options.check_sources(workspace.graph)

    def minimal(self, max_size: int | None) -> SourceSets:
        gates = all(is_gate(self.workspace.graph.nodes[id]) for id in self.targets)
        if gates and (found := self._as_tree(max_size)) is not None:
            return found
        entries = self._entries()
        if (listed := self._listed(entries)) is not None:
            return self._forced(s for s in listed if max_size is None or len(s) <= max_size)
        choices = not gates and any(len(entry.sets) > 1 for entry in entries.values())
        if choices and has_no_cycle(entries) and (found := self._as_tree(max_size)) is not None:
            return found
        problem = self._problem(entries)
        if max_size is not None and (max_size := max_size - len(problem.essential)) < 0:
            return SourceSets()
        return self._solved(problem, "source sets", lambda search: search.minimal(max_size))

    def _as_tree(self, max_size: int | None) -> SourceSets | None:
        return tree_sets(
            self.workspace, self.targets, max_size, self.force, self.forbid,
            self.deadline, self.memory, self.limit,
        )  # fmt: skip

    def smallest(self) -> SourceSets:
        known = [self.workspace.entries.get(target) for target in self.targets]
        if any(entry and not entry.sets for entry in known):
            return SourceSets()
        size = None
        if len(known) == 1 and known[0] and not self.force:
            if allowed := [s for s in known[0].minimum or () if s.isdisjoint(self.forbid)]:
                return SourceSets(allowed)
            size = None if self.forbid else known[0].minimum_size
        entries = self._entries()
        if (listed := self._listed(entries)) is not None:
            size = min(map(len, listed), default=0)
            return self._forced(members for members in listed if len(members) == size)
        problem = self._problem(entries, lambda id: 1)
        size = size and size - len(problem.essential)
        return self._solved(problem, "the smallest source sets", lambda s: s.smallest(size))

    def cheapest(self, weight: bool | str) -> SourceSets:
        weights = self._weights(weight)
        # Whole multiples of one unit add up exactly, and many times as fast as fractions.
        fractions = {value: exact_weight(value) for value in set(weights.values())}
        scale = lcm(*(fraction.denominator for fraction in fractions.values()))
        units = {value: int(fraction * scale) for value, fraction in fractions.items()}
        exact = {id: units[value] for id, value in weights.items()}
        values = {value for id, value in exact.items() if id not in self.force}
        if len(values) == 1 and 0 not in values:
            found = self.smallest()
        elif (listed := self._listed(entries := self._entries())) is not None:
            totals = {members: sum(map(exact.__getitem__, members)) for members in listed}
            least = min(totals.values(), default=0)
            found = self._forced(members for members in listed if totals[members] == least)
        else:
            problem = self._problem(entries, exact.__getitem__)
            left = [weights[id] for id in problem.sources]
            found = self._solved(problem, "the cheapest source sets", lambda s: s.cheapest(left))
        if (first := next(iter(found), None)) is not None:
            found.weight = sum(map(exact.__getitem__, first)) / scale
        return found

    def _weights(self, weight: bool | str) -> dict[Id, float]:
        """The weights of the forced sources and of all others that can lead to a target."""
        self.workspace.load_upstream(self.targets)
        graph = self.workspace.graph
        behind = graph.startable & upstream(graph, self.targets).nodes
        ids = sort_ids((behind - graph.given - self.forbid) | self.force)
        return dict(zip(ids, node_weights(graph, ids, weight), strict=True))

    def _entries(self) -> dict[Id, Entry]:
        workspace = self.workspace
        if all(target in workspace.entries for target in self.targets):
            return workspace.behind(self.targets)
        workspace.load_upstream(self.targets)
        with paused_gc():
            return families(workspace.graph, workspace.threshold or THRESHOLD, self.targets)

    def _listed(self, entries: dict[Id, Entry]) -> Sets | None:
        """The minimal sets beside the forced sources, if a lone target's entry lists them."""
        if len(self.targets) != 1 or not (entry := entries[self.targets[0]]).complete:
            return None
        sets = cast(Sets, entry.sets)
        if self.force or self.forbid:
            return minimal(s - self.force for s in sets if s.isdisjoint(self.forbid))
        return sets

    def _problem(
        self, entries: dict[Id, Entry], cost: Callable[[Id], int] | None = None
    ) -> Remainder:
        with paused_gc():
            expansion = Expansion(entries, self.targets, self.force, self.forbid)
            return reduced(expansion, None if cost is None else [*map(cost, expansion.sources.ids)])

    def _solved(
        self, problem: Remainder, what: str, method: Callable[[SetSearch], Answer]
    ) -> SourceSets:
        if not problem.sources:
            return self._forced([problem.essential] if problem.rules else [])

        from hyperstore.sourcesets.query.methods import SetSearch

        limit = 1 if self.limit == 0 else self.limit  # one set tells the least weight
        with progress(f"Searching for {what}"):
            answer = method(SetSearch(problem, self.deadline, self.memory, limit))
        if isinstance(answer, Found):
            return self._forced(map(problem.named, answer.sets), answer.complete)
        return DiagramSets(answer, problem.sources, self.force | problem.essential)

    def _forced(self, sets: Iterable[frozenset[Id]], complete: bool = True) -> SourceSets:
        return SourceSets((members | self.force for members in sets), complete)
