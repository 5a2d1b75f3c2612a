"""The smallest source sets of many goals at once, by one hitting set search after another.

Goals share their trials, their barriers and whole proofs; `certificates` defines
those. On the bacterial universe, 330 searches and 800 barriers settle 2,000 goals. A goal whose
barriers are too many goes to clingo, which leaves no proof.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from time import monotonic

import numpy as np

from hyperstore.errors import BudgetExceeded
from hyperstore.model.arrays import Ints
from hyperstore.runtime import Deadline
from hyperstore.search.hitting.barriers import Barriers, GoalTest
from hyperstore.search.hitting.certificates import (
    NO_SIZE,
    SINGLES,
    UNPROVED,
    Evidence,
    KnownMinima,
    SmallestTrials,
    settles,
)
from hyperstore.search.hitting.implicit import HittingSearch, Members
from hyperstore.search.rules import Rule, Rules
from hyperstore.search.visit.packed import (
    Bits,
    Flags,
    Numbers,
    columns_of,
    first_bits,
    pack,
    rows_of,
    unpack,
    where,
    widened,
    words_for,
)

# Past this many trials, no more sets are listed for a goal than it must have. A trial takes a bit
# for each node, and a microsecond of a visit of the bacterial universe.
MOST_TRIALS = 30_000

# Branches and tests that a search may take before clingo has a turn. That is enough for every node
# of iJO1366, Reactome and the bacterial universe, and not for a large vote of k out of n.
_FIRST_TURN = 40_000
_LEAST_TURN = 100

# A third of Reactome's barriers are single sources. With a goal for every so many sources, all of
# those are tried at once.
_SOURCES_PER_GOAL = 20


class Prover:
    """Finds the smallest sets of the goals of ``barriers``.

    Args:
        barriers: The rules, sources and goals, with the barriers of ``evidence`` and no others.
        evidence: What is known already, if anything.
        proof: The number of each goal's proof in that evidence.
        reached: For each goal, the trials that reach it, if they have been visited.

    Attributes:
        proof: For each goal, the number of its proof.
        smallest: For each goal, the smallest trials that reach it.

    Examples:
        >>> from hyperstore.search.visit.packed import PackedRules
        >>> rules = PackedRules.of(Rules([Rule((0, 1), (3,)), Rule((1, 2), (3,))]), 4)
        >>> prover = Prover(Barriers(rules, np.arange(3), np.array([3])))
        >>> list(prover.settle(np.arange(1), 9, 9, Deadline()))
        [array([0])]
        >>> sorted(prover.trials.named(prover.smallest.trials[0]))
        [(0, 1), (1, 2)]
    """

    def __init__(
        self,
        barriers: Barriers,
        evidence: Evidence | None = None,
        proof: Ints | None = None,
        reached: Bits | None = None,
    ) -> None:
        self.barriers, sources = barriers, len(barriers.sources)
        self._start = evidence = evidence or Evidence.initial(sources)
        self.trials = evidence.trials
        self._reached = barriers.visit(self.trials.columns(sources)) if reached is None else reached
        self._proofs, self._depths = list(evidence.proofs), evidence.depths.tolist()
        self._turn = _FIRST_TURN
        self.smallest = self.trials.smallest(self._reached)
        unproved = np.full(len(barriers.goals), UNPROVED, np.int32)
        evident = (self.smallest.sizes == 0) | (self.smallest.sizes == 1)
        self.proof: Ints = np.where(evident, SINGLES, unproved if proof is None else proof)

    def evidence(self) -> Evidence:
        """All that is known now; the same value as at the start if there was no search."""
        if self.trials is self._start.trials and len(self._proofs) == len(self._start.proofs):
            return self._start
        words = words_for(self.barriers.count)
        blocks = self._start.proofs, *(p[None] for p in self._proofs[len(self._start.proofs) :])
        proofs = np.concatenate([widened(block, words) for block in blocks])
        holds, depths = widened(self.barriers.holds, words), np.array(self._depths, np.int32)
        return Evidence(self.trials, self.barriers.count, holds, proofs, depths)

    def standing(self, least: int, most: int) -> Flags:
        """Which goals the proofs from the start still settle. The bounds are those of `settle`."""
        start = self._start
        broken = (start.proofs[self.proof] & ~self.barriers.bars).any(axis=1)
        return self.smallest.settled(start.depths[self.proof], self._room(least, most)) & ~broken

    def answers(self) -> KnownMinima:
        """What the trials say, once every goal whose proof broke has been given to `settle`."""
        return self.smallest.answers(np.array(self._depths)[self.proof])

    def settle(
        self, goals: Numbers, least: int, most: int, deadline: Deadline
    ) -> Iterator[Numbers]:
        """Search for these goals, and yield them as they are settled.

        Args:
            goals: Those whose proofs do not stand.
            least: A goal with no more smallest sets than this gets them all among the trials.
            most: One with more than this gets only its size proved.
            deadline: For the searches.
        """
        earlier = self.proof.copy()
        self.proof[goals] = UNPROVED
        if not self.barriers.count and len(goals) * _SOURCES_PER_GOAL > len(self.barriers.sources):
            self.barriers.add_essential()
        known, self._open = self.trials, _Unsettled(goals, self.smallest)
        try:
            while len(goals := self._open.goals):
                goal, room = int(goals[0]), self._room(least, most)
                self._search(goal, self._proofs[earlier[goal]], least, room, deadline)
                shared = self._sharing(room)
                self.proof[goals[shared]] = self.proof[goal]
                self._open.close(shared)
                yield goals[shared]
        finally:
            if self.trials is not known:
                words = np.arange(len(known) >> 6, words_for(len(self.trials)))
                new = self.barriers.visit(self.trials.columns(len(self.barriers.sources), words))
                self._reached = np.concatenate([self._reached[:, : words[0]], new], axis=1)
                self.smallest = self.trials.smallest(self._reached)

    def _room(self, least: int, most: int) -> int:
        return max(least, min(most, MOST_TRIALS - len(self.trials)))

    def _search(self, goal: int, earlier: Bits, least: int, most: int, deadline: Deadline) -> None:
        barriers, test = self.barriers, GoalTest(self.barriers, goal)
        test.use(where(unpack(earlier & barriers.bars[goal, : len(earlier)], barriers.count)))
        while True:
            search = HittingSearch(
                len(barriers.sources),
                test,
                barriers=map(barriers.mask, test.used),
                witnesses=map(self.trials.members, self._open.witness()),
                screen=self._screen,
                deadline=_Turn(deadline, self._turn),
            )
            started = monotonic()
            with suppress(_TurnOver):
                size = len(search.best() or ())
                # Other goals' trials often show that this one's sets are too many.
                many = self._open.sizes[0] == size and self._open.counts[0] > most
                listed = not many and search.smallest(most) is not None
                self.proof[goal] = len(self._proofs)
                self._proofs.append(pack(np.bincount(test.used, minlength=barriers.count) > 0))
                self._depths.append(size if listed else size - 1)
                return
            if self._solve(goal, least, monotonic() - started, deadline):
                self._turn = max(_LEAST_TURN, self._turn // 4)
                return
            self._turn *= 4

    def _solve(self, goal: int, most: int, seconds: float, deadline: Deadline) -> bool:
        """Let clingo find the smallest sets, which become trials."""
        from hyperstore.search.asp.source_sets import Smallest, leading_to

        barriers, node = self.barriers, int(self.barriers.goals[goal])
        rules = Rules([*barriers.rules.rules, Rule((), tuple(barriers.present.tolist()))])
        nodes = barriers.sources.tolist()
        rules, used = leading_to(rules, nodes, node)
        turn = Deadline(min(seconds, deadline.remaining))
        try:
            sets = Smallest(rules, [nodes[at] for at in used], [node], turn).first(most + 1)
        except BudgetExceeded:
            deadline.check()
            return False
        if sets:
            self._screen([frozenset(map(used.__getitem__, places)) for places in sets])
        return True

    def _screen(self, sets: Sequence[Members]) -> list[bool]:
        """Which of these sets, all of one size, reach the first open goal. Those become trials."""
        barriers, known = self.barriers, len(self.trials)
        reached = barriers.visit(columns_of(rows_of(sets), len(barriers.sources)), self._open.goals)
        works = unpack(reached[0], len(sets))
        if works.any():
            numbers = np.full(len(sets), -1)
            self.trials, numbers[works] = self.trials.including([sets[at] for at in where(works)])
            if len(self.trials) > known:
                self._open.add(reached & pack(numbers >= known), numbers, len(sets[0]))
        return list(works.tolist())

    def _sharing(self, most: int) -> Flags:
        """Which open goals the proof of the first settles."""
        left = self._open
        shared = np.zeros(len(left.goals), bool)
        if (number := self.proof[left.goals[0]]) != UNPROVED:
            proof = self._proofs[number]
            places = np.flatnonzero(settles(left.sizes, left.counts, self._depths[number], most))
            for word in where(proof)[::-1]:  # the newest barriers bar the fewest goals
                bars = self.barriers.bars[:, word][left.goals[places]]
                places = places[bars & proof[word] == proof[word]]
            shared[places] = True
        shared[0] = True
        return shared


class _Unsettled:
    """The goals still to settle, with the size, the count and the first of their least trials.

    Keeping which trials reach which goal would cost more than the searches do.
    """

    def __init__(self, goals: Numbers, smallest: SmallestTrials) -> None:
        self.goals, self.sizes, self.counts = goals, smallest.sizes[goals], smallest.counts[goals]
        self._first = first_bits(smallest.trials[goals])

    def witness(self) -> list[int]:
        """One of the first goal's least trials, if it has any."""
        return [] if self.sizes[0] == NO_SIZE else [int(self._first[0])]

    def add(self, reached: Bits, numbers: Numbers, size: int) -> None:
        """Count new trials of one size, which have these numbers and reach the goals so."""
        gained = np.bitwise_count(reached).sum(axis=1, dtype=np.int32)
        smaller = np.flatnonzero((gained > 0) & ((self.sizes > size) | (self.sizes == NO_SIZE)))
        self.sizes[smaller], self.counts[smaller] = size, 0
        self._first[smaller] = numbers[first_bits(reached[smaller])]
        self.counts += gained * (self.sizes == size)

    def close(self, settled: Flags) -> None:
        """Drop some goals."""
        left = ~settled
        self.goals, self.sizes = self.goals[left], self.sizes[left]
        self.counts, self._first = self.counts[left], self._first[left]


class _TurnOver(Exception):
    pass


class _Turn(Deadline):
    """A deadline that may only be checked so many times, which counts a search's steps."""

    def __init__(self, deadline: Deadline, checks: int) -> None:
        self._deadline, self._checks = deadline, checks

    def check(self) -> None:
        self._deadline.check()
        self._checks -= 1
        if self._checks < 0:
            raise _TurnOver
