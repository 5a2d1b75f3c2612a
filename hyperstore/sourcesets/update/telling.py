"""Whether an edit changed a minimum that is too large to list, by a set that tells the two apart.

A *telling set* has the minimum's size, and reaches the target on one side of the edit only. On that
side it fires a rule that the other side lacks. On the other it reaches that rule's tail, and misses
some node of its head. The rule and that node are a *case*, and rule out most targets at once:

1. The target lies downstream of the node, by steps that the tail does not imply.
2. The set holds no source that, with the tail, gives the node or the target on the other side.
3. It reaches the tail by steps that do not give the node. Those have few and small barriers, which
   it must touch as well as the target's, within its size.

The sets that are left are tried, and one that fails gives a new barrier. A target stays undecided
only while many of them work on both sides.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from hyperstore.model import Id
from hyperstore.model.arrays import Ints, Ragged
from hyperstore.runtime import Deadline
from hyperstore.search.hitting.barriers import Barriers, GoalTest
from hyperstore.search.hitting.certificates import UNPROVED
from hyperstore.search.hitting.implicit import Fails, HittingSearch, Members
from hyperstore.search.hitting.transversals import Transversals, mask_of
from hyperstore.search.visit.counters import bits
from hyperstore.search.visit.kernels import visit
from hyperstore.search.visit.packed import (
    Bits,
    Flags,
    Numbers,
    PackedRules,
    as_mask,
    columns_of,
    joined,
    pack,
    rows_of,
    take,
    unpack,
    where,
    words_for,
)
from hyperstore.sourcesets.proofs.journal import GIVEN, STARTABLE, Journal
from hyperstore.sourcesets.proofs.parts import ProofParts
from hyperstore.sourcesets.proofs.skeleton import Skeleton

_BATCH = 64
_ROUNDS = 64, 1024, 16_384  # sets that may work on both sides before the next target has its turn
_LOCAL = 500  # rules; a change that spreads over more is taken to reach every node


class _Case(NamedTuple):
    side: int  # which has the rule: 0 before the edit, 1 after it
    tail: Ints
    node: int


class _Restriction(NamedTuple):
    """What a telling set of one case must keep to."""

    allowed: Bits  # for each goal, the sources that it may hold
    tail: GoalTest  # whether it reaches the tail without the node


def told_apart(
    skeletons: tuple[Skeleton, Skeleton],
    step: Journal,
    parts: ProofParts,
    sizes: Mapping[Id, int],
    deadline: Deadline,
) -> Iterator[tuple[Id, bool]]:
    """The targets that this search decides, each with whether its smallest sets differ.

    Args:
        skeletons: The graph before the edit and after it.
        step: The edit.
        parts: The proofs after it.
        sizes: For each target, the size that its minimum has on both sides.
        deadline: Passing it raises ``BudgetExceeded``.
    """
    names = skeletons[1].names
    ids = sorted(sizes, key=lambda id: (sizes[id], names.number[id]))
    goals = names.numbers(ids)
    sides, cases = _both_sides(skeletons, step, parts.findings.sources, goals)
    search = _Search(sides, cases, parts, np.array([sizes[id] for id in ids]), deadline)
    untold = np.ones(len(ids), bool)
    for _ in search.run():
        known = untold & (search.changed | ~search.open.any(axis=0))
        untold &= ~known
        yield from ((ids[goal], bool(search.changed[goal])) for goal in where(known))


def _both_sides(
    skeletons: tuple[Skeleton, Skeleton], step: Journal, numbered: Ints, goals: Ints
) -> tuple[list[Barriers], list[_Case]]:
    """Both graphs over the same sources, which begin with ``numbered``; and where they differ.

    A role becomes a rule: a given node has a free one, and a source follows from a node of its own.
    The last node is left for a case's whole tail.
    """
    names, count = skeletons[1].names, skeletons[1].rules.nodes
    roles = np.array([np.pad(s.roles, (0, count - len(s.roles))) for s in skeletons])
    given, startable = roles & GIVEN != 0, roles & (STARTABLE | GIVEN) == STARTABLE
    sources = np.append(numbered, np.setdiff1d(np.flatnonzero(startable.any(axis=0)), numbered))
    own = np.arange(count, count + len(sources), dtype=np.int32)
    cases = [
        _Case(int(more > 0), names.numbers(tail), names.number[node])
        for (tail, head), more in step.rules.items()
        for node in head
        if node not in tail
    ]
    sides = []
    for side, skeleton in enumerate(skeletons):
        cases += [_Case(side, own[:0], node) for node in where(given[side] & ~given[1 - side])]
        only = where((startable[side] & ~startable[1 - side])[sources])
        cases += [_Case(side, own[at : at + 1], int(sources[at])) for at in only]
        chosen = np.flatnonzero(startable[side][sources])
        tails = joined(skeleton.rules.tails, rows_of(own[chosen, None].tolist()))
        heads = joined(skeleton.rules.heads, rows_of(sources[chosen, None].tolist()))
        rules = PackedRules(tails, heads, count + len(own) + 1)
        sides.append(Barriers(rules, own, goals, np.flatnonzero(given[side])))
    return sides, cases


class _Search:
    """The search for telling sets of the goals of both sides.

    Attributes:
        changed: For each goal, whether a telling set has been found.
        open: For each case and goal, whether there may be one by way of that case.
    """

    def __init__(
        self,
        sides: Sequence[Barriers],
        cases: Sequence[_Case],
        parts: ProofParts,
        sizes: Numbers,
        deadline: Deadline,
    ) -> None:
        self.sides, self.cases, self.sizes, self.deadline = sides, cases, sizes, deadline
        self.goals, count = sides[0].goals, len(sides[0].sources)
        self.evidence = parts.findings.evidence.over(count)
        proof = np.full(sides[0].rules.nodes, UNPROVED)
        proof[parts.goals.nodes] = parts.goals.proof
        self.proofs = self.evidence.proofs[proof[self.goals]]
        self.solver = Transversals([1] * count, deadline)
        self.changed = np.zeros(len(sizes), bool)
        self.open: Flags = np.ones((len(cases), len(sizes)), bool)

    def run(self) -> Iterator[None]:
        """Search, pausing whenever more may be known."""
        for side in range(2):
            numbers = [n for n, case in enumerate(self.cases) if case.side == side]
            self.open[numbers] = self._downstream(side, numbers)[:, self.goals]
        yield
        live = {n: self._restriction(self.cases[n]) for n in where(self.open.sum(axis=1) > 0)}
        for number, restriction in live.items():
            self.open[number] &= self._may_reach_tail(restriction)
        yield
        for side in {self.cases[number].side for number in where(self.open.sum(axis=1) > 0)}:
            self.sides[side].adopt(self.evidence.holds.copy(), self.evidence.barriers)
        for most in 0, *_ROUNDS:
            for number, restriction in live.items():
                untried = self.open[number].copy()
                while len(left := np.flatnonzero(untried & self.open[number] & ~self.changed)):
                    untried[self._settle(number, left, restriction, most)] = False
                    yield

    def _beside(self, case: _Case, sets: Ragged, without: Flags | None = None) -> Bits:
        """Which of these sets of nodes reach each node on the other side, with the case's tail."""
        other = self.sides[1 - case.side]
        every = np.arange(other.rules.nodes)
        start = columns_of(sets, len(every))
        if without is not None:
            start[without] = 0
        self.deadline.check()
        return other.rules.visit_many(np.append(other.present, case.tail), every, start, every)

    def _downstream(self, side: int, numbers: list[int]) -> Flags:
        """For each of one side's cases, the nodes that a set may reach by way of it alone."""
        rules = self.sides[side].rules
        gained = np.zeros((len(numbers), rules.nodes), bool)
        for row, number in enumerate(numbers):
            case = self.cases[number]
            gained[row, case.node] = not self._beside(case, rows_of([()]))[case.node, 0] & 1
        before = 0
        while before < (before := gained.sum()):
            for row in where(gained.sum(axis=1) > 0):
                using = np.unique(take(rules.users, np.flatnonzero(gained[row])).items)
                if len(using) > _LOCAL:
                    return np.broadcast_to(gained.any(axis=1, keepdims=True), gained.shape)
                # What no case gains in a rule's tail is reached on the other side too.
                tails, heads = take(rules.tails, using), take(rules.heads, using)
                implied = self._beside(self.cases[numbers[row]], tails, gained.sum(axis=0) > 0)
                fresh = tails.owners()[~_own_bits(implied, tails)]
                new = ~_own_bits(implied, heads) & np.isin(heads.owners(), fresh)
                gained[row, heads.items[new]] = True
        return gained

    def _restriction(self, case: _Case) -> _Restriction:
        other = self.sides[1 - case.side]
        rules, count = other.rules, len(other.sources)
        reached = self._beside(case, rows_of([*other.sources[:, None].tolist(), ()]))
        allowed = ~(reached[self.goals] | reached[case.node]) & pack(np.arange(count + 1) < count)
        implied = reached[:, count >> 6] >> np.uint64(count & 63) & 1 != 0
        # A node gives the case's node if a rule leads from it there and needs nothing else.
        owners, unknown = rules.tails.owners(), ~implied[rules.tails.items]
        lone = np.bincount(owners[unknown], minlength=len(rules.tails.sizes)) == 1
        steps = Ragged(lone.astype(np.int32), rules.tails.items[unknown & lone[owners]])
        back = PackedRules(steps, rules.heads, rules.nodes).upstream
        fatal = visit(back, np.array([case.node], np.int32)) >= 0
        harmless = np.ones(len(rules.tails.sizes), bool)
        harmless[rules.heads.owners()[fatal[rules.heads.items]]] = False
        kept, end = rules.take(np.flatnonzero(harmless)), rules.nodes - 1
        tails, heads = (
            joined(kept.tails, rows_of([case.tail])),
            joined(kept.heads, rows_of([[end]])),
        )
        barriers = Barriers(
            PackedRules(tails, heads, rules.nodes), other.sources, np.array([end]), other.present
        )
        return _Restriction(allowed[:, : words_for(count)], GoalTest(barriers, 0))

    def _may_reach_tail(self, restriction: _Restriction) -> Flags:
        """For each goal, whether its size and sources allow a set that reaches the tail."""
        barriers, count = restriction.tail.barriers, len(restriction.tail.barriers.sources)
        if (best := HittingSearch(count, restriction.tail, deadline=self.deadline).best()) is None:
            return np.zeros(len(self.goals), bool)
        start = pack(unpack(restriction.allowed, count).T)
        return unpack(barriers.visit(start)[0], len(self.goals)) & (self.sizes >= len(best))

    def _settle(self, number: int, left: Numbers, restriction: _Restriction, most: int) -> Numbers:
        """Look for a telling set of the first of some goals. Returns those that had their turn."""
        self.deadline.check()
        goal, side, allowed = int(left[0]), self.sides[self.cases[number].side], restriction.allowed
        size, mask = int(self.sizes[goal]), as_mask(allowed[goal])
        tests = GoalTest(side, goal), restriction.tail
        proof = self.proofs[goal] & side.bars[goal, : self.proofs.shape[1]]
        rows = [row & mask for row in tests[0].use(where(unpack(proof, side.count)))]
        rows += [row & mask for row in tests[1].known(frozenset())]
        settled = self._exhausted(goal, tests, rows, mask, size, most)
        if self.changed[goal]:
            return left[:1]
        # The same barriers leave no more sets to a goal that they bar too.
        used = pack(np.bincount(tests[0].used, minlength=side.count) > 0, side.bars.shape[1])
        left = left[self.sizes[left] == size]
        for word in where(used != 0)[::-1]:
            left = left[side.bars[:, word][left] & used[word] == used[word]]
        alike: Numbers = left[~(allowed[left] & ~allowed[goal]).any(axis=1)]
        if settled:
            self.open[number, alike] = False
        return alike

    def _exhausted(
        self, goal: int, tests: Sequence[GoalTest], rows: list[int], mask: int, size: int, most: int
    ) -> bool:
        """Whether every set that touches the barriers, which grow in number, has been tried."""
        while (least := self.solver.cheapest(rows, size)) is not None:
            chosen = frozenset(bits(least))
            new = [row for test in tests for row in test.known(chosen)]
            if not new and not most:
                return False
            if not new and len(chosen) == size:
                sets, tried = self.solver.each(rows, size), 0
                while not new:
                    if not (batch := list(islice(sets, min(max(_BATCH, tried), 2048)))):
                        return True
                    failing = self._screen(tests, batch)
                    if self.changed[goal] or (tried := tried + len(batch)) > most:
                        return False
                    for members in failing:
                        if all(row & mask_of(members) for row in new):
                            new += _barriers(tests, members)
            elif not new:
                new = _barriers(tests, chosen)
            rows += [row & mask for row in new]
        return True

    def _screen(self, tests: Sequence[GoalTest], sets: list[Members]) -> list[Members]:
        """Note the goals that these sets tell for, and give those that fail one of the tests."""
        own, tail = (test.barriers for test in tests)
        start, count = columns_of(rows_of(sets), len(own.sources)), len(sets)
        works = tail.visit(start)[0] & pack(np.ones(count, bool))
        if works.any():
            reached = own.visit(start := start & works)
            if (works := works & reached[tests[0].goal]).any():
                told = (reached ^ self.sides[own is self.sides[0]].visit(start & works)) & works
                self.changed |= told.any(axis=1) & (self.sizes == len(sets[0]))
        return [sets[at] for at in where(~unpack(works, count))]


def _barriers(tests: Sequence[GoalTest], members: Members) -> list[int]:
    """The barriers by which a set fails the first test that it fails."""
    verdicts = (test(members) for test in tests)
    return next(list(map(mask_of, v.barriers)) for v in verdicts if isinstance(v, Fails))


def _own_bits(matrix: Bits, rows: Ragged) -> Flags:
    """For each item of ``rows``, its row of the matrix at the column of its own row's number."""
    columns = rows.owners()
    found: Flags = matrix[rows.items, columns >> 6] >> (columns & 63).astype(np.uint64) & 1 != 0
    return found
