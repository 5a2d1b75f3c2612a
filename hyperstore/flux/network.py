"""A question's reactions as the columns of a linear program.

Each direction of a reaction is a column, which runs at a rate of 0 or more. Supplies and drains are
columns too, so that in a steady flow every row sums to 0. The targets share one *goal* column,
which takes a unit of each: they are made when it can run. A target reaction fills a row of its own
for this, and its opposite direction has no column. A forced reaction fills a row too, which a
column with a least rate must empty.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Container, Iterable
from itertools import count
from typing import TYPE_CHECKING, TypeAlias

from hyperstore.biology.bounds import BoundedReaction
from hyperstore.biology.targets import Objective, Runs, direction_of
from hyperstore.flux.conditions import Conditions, only_node
from hyperstore.model import Hypergraph, Id, check_graph, sort_ids
from hyperstore.runtime import Deadline, paused_gc
from hyperstore.search.linear.exact import Column, column
from hyperstore.search.linear.program import ConeProgram

if TYPE_CHECKING:
    from hyperstore.search.linear.limited import LimitedProgram

Target: TypeAlias = Id | Runs
Amounts: TypeAlias = list[tuple[int, float]]
Way: TypeAlias = tuple[Id, bool]  # a reaction, and whether it runs backwards

GOAL = 1  # as a mask of merged columns: the goal is the first that is kept


def check_targets(graph: Hypergraph, targets: Iterable[Target]) -> list[Target]:
    """The targets without repeats: nodes of the graph, then reactions."""
    listed = list(targets)
    nodes = check_graph(graph).check_nodes(
        [t for t in listed if not isinstance(t, Runs)], "targets"
    )
    return [*nodes, *dict.fromkeys(t for t in listed if isinstance(t, Runs))]


def terms_of(graph: Hypergraph, target: Runs) -> dict[Id, float]:
    """A target's rate, as a weighted sum of the signed rates of reactions."""
    if isinstance(target, Objective):
        return dict(target.terms)
    direction = direction_of(graph, target)
    return {direction.reaction: -1 if direction.reverse else 1}


class FluxNetwork:
    """The columns of one question.

    Args:
        conditions: The reactions and the sources.
        targets: What the goal takes.
        waivers: Whether a target reaction gets columns that excuse it from each of its inputs.

    Attributes:
        edges: The column of each edge that takes part.
        reactions: The columns of each reaction, one-sided ones too.
        by_rate: The same by the ids of ``Conditions.reactions``, which differ for an edge that no
            longer mirrors its reaction.
        reverse: For a column, those that run its reaction the other way.
        supplies: The columns that go when a source or a given node does.
        inflows: The columns that bring in each node by itself.
        drains: The columns that drain each node by itself.
        waivers: The column that excuses the target reactions from each input.
        caps: The greatest rate of each column that has one.
        forced: The least rate of each column that stands for a forced reaction.
    """

    def __init__(
        self, conditions: Conditions, targets: Collection[Target] = (), *, waivers: bool = False
    ) -> None:
        self.conditions = conditions
        self.rows = {id: row for row, id in enumerate(sort_ids(conditions.graph.nodes))}
        self.columns: list[Column] = []
        self.opposite: dict[int, int] = {}
        self.edges: dict[Id, int] = {}
        self.reactions: dict[Id, list[int]] = {}
        self.by_rate: dict[Id, list[int]] = {}
        self.reverse: dict[int, list[int]] = {}
        self.supplies: dict[Id, list[int]] = {}
        self.inflows: dict[Id, list[int]] = {}
        self.drains: dict[Id, list[int]] = {}
        self.waivers: dict[Id, int] = {}
        self.caps: dict[int, float] = {}
        self.forced: dict[int, float] = {}
        self._forcing: dict[int, int] = {}  # a forced reaction's column -> the one in `forced`
        self._drained: set[int] | None = set() if targets else None
        self._fresh = count(len(self.rows))
        self._waived: dict[Id, int] | None = {} if waivers else None
        self._tokens: dict[Way, Amounts] = {}
        self._shut: set[Way] = set()
        self._made: dict[Id, int] = {}  # the row from which the goal takes each target node
        with paused_gc():
            wanted = [self._add_target(target) for target in targets]
            self._add_surroundings(self._add_reactions())
        made = next(self._fresh)
        self.add([*((row, -1) for row in wanted), (made, 1)])
        self.goal = self.add([(made, -1)])

    def add(self, amounts: Amounts) -> int:
        """Add a column, and give its number."""
        self.columns.append(column(len(self.columns), amounts))
        return len(self.columns) - 1

    def removing(self, columns: Iterable[int]) -> list[int]:
        """What to shut to take some columns away. A reaction that is gone is no longer forced."""
        listed = list(columns)
        return listed + [self._forcing[number] for number in listed if number in self._forcing]

    def program(self, deadline: Deadline) -> ConeProgram:
        """The program that decides whether the goal, its merged column 0, runs within the bounds.

        With targets it answers only for the goal, and without them for every column.
        """
        return self.limited(deadline) if self.forced else self.cone(deadline)

    def runs(self, deadline: Deadline) -> bool:
        """Whether one flow within the bounds makes the targets."""
        return self.program(deadline).solve(GOAL).runs

    def limited(self, deadline: Deadline) -> LimitedProgram:
        """The program that also knows rates."""
        from hyperstore.search.linear.limited import LimitedProgram

        with paused_gc():
            bounds = self.goal, self.forced, self.caps
            return LimitedProgram(self.columns, self.opposite, *bounds, deadline, self._drained)

    def cone(self, deadline: Deadline, idle: Container[int] = ()) -> ConeProgram:
        """The program of the columns that are not ``idle``, by their directions alone."""
        columns = [found for number, found in enumerate(self.columns) if number not in idle]
        keep = [columns.index(self.columns[self.goal])]
        with paused_gc():
            return ConeProgram(columns, self.opposite, keep, deadline, self._drained)

    def _add_target(self, target: Target) -> int:
        """Give the row that is filled when a target is made."""
        if isinstance(target, Runs):
            row = next(self._fresh)
            for reaction, weight in terms_of(self.conditions.graph, target).items():
                self._tokens.setdefault((reaction, False), []).append((row, weight))
                self._tokens.setdefault((reaction, True), []).append((row, -weight))
                if not isinstance(target, Objective):
                    self._shut.add((reaction, weight > 0))
        elif self.conditions.forced:  # then a forced flux may take all that is made or supplied
            row = next(self._fresh)
            self.add([(self.rows[target], -1), (row, 1)])
            self._made[target] = row
        else:
            self._made[target] = self.rows[target]
            return self.rows[target]
        self.add([(row, -1)])
        return row

    def _add_reactions(self) -> dict[Way, int]:
        """Add a column for each direction that is open, and give them."""
        columns: dict[Way, int] = {}
        by_way: dict[Way, list[int]] = {}
        for r in self.conditions.reactions.values():
            together = self.by_rate[r.id] = []
            for backwards, least, most in (False, r.lower, r.upper), (True, -r.upper, -r.lower):
                if most <= 0:
                    continue
                token: Amounts = [(next(self._fresh), 1)] if least > 0 else []
                if token:
                    self.forced[needed := self.add([(token[0][0], -1)])] = least
                if (r.reaction, backwards) in self._shut:
                    together += [needed] if token else []
                    continue
                columns[r.id, backwards] = number = self._add_direction(r, backwards, token)
                if token:
                    self._forcing[number] = needed
                if most < math.inf:
                    self.caps[number] = most
                together.append(number)
                for edge in r.reverse if backwards else r.forward:
                    self.edges[edge.id] = number
                by_way.setdefault((r.reaction, backwards), []).append(number)
                self.reverse[number] = by_way.setdefault((r.reaction, not backwards), [])
                for other in self.reverse[number]:
                    self._oppose(number, other)
            self.reactions.setdefault(r.reaction, []).extend(together)
        return columns

    def _add_direction(self, r: BoundedReaction, backwards: bool, tokens: Amounts) -> int:
        used, made = (r.products, r.reactants) if backwards else (r.reactants, r.products)
        wanted, rows = self._tokens.get((r.reaction, backwards), []), self.rows
        alone = only_node(r)
        if tokens and used and alone is not None and alone in self._made:
            tokens = [*tokens, (self._made[alone], 1)]
        waives = self._waived is not None and any(weight > 0 for _, weight in wanted)
        taken = self._waive if waives else rows.__getitem__
        number = self.add(
            [
                *[(taken(node), -amount) for node, amount in used.items()],
                *[(rows[node], amount) for node, amount in made.items()],
                *wanted,
                *tokens,
            ]
        )
        if alone is not None:
            (self.drains if used else self.inflows).setdefault(alone, []).append(number)
        return number

    def _waive(self, node: Id) -> int:
        """A row that stands for a node in the target reactions, and that a waiver can fill."""
        assert self._waived is not None
        if node not in self._waived:
            self._waived[node] = row = next(self._fresh)
            self.add([(self.rows[node], -1), (row, 1)])
            self.waivers[node] = self.add([(row, 1)])
        return self._waived[node]

    def _add_surroundings(self, columns: dict[Way, int]) -> None:
        """Add the supplies and the drains that are no reactions."""
        conditions, rows = self.conditions, self.rows
        free = sort_ids(conditions.drained.union(self._made))
        drains = {node: self.add([(rows[node], -1)]) for node in free}
        for node, number in drains.items():
            self.drains.setdefault(node, []).append(number)
        if self._drained is not None:
            self._drained.update(map(rows.__getitem__, free))
        for node, ways in conditions.uptakes.items():
            self.supplies[node] = [columns[way] for way in ways if way in columns]
        for node, most in conditions.supplies.items():
            number = self.add([(rows[node], 1)])
            self.supplies.setdefault(node, []).append(number)
            self.inflows.setdefault(node, []).append(number)
            if most < math.inf:
                self.caps[number] = most
            if node in drains:
                self._oppose(number, drains[node])
        for node, row in self._made.items():
            if row != rows[node] and node in self.supplies:  # a source counts as made
                self.supplies[node].append(self.add([(row, 1)]))

    def _oppose(self, one: int, other: int) -> None:
        undone = {row: -amount for row, amount in self.columns[one].net.items()}
        if self.columns[other].net == undone and other not in self.opposite:
            self.opposite[one], self.opposite[other] = other, one
