"""The methods that list one goal's source sets, and the turns that they take.

The hitting set search is quick wherever few barriers settle a question, which holds on large
cycles. A decision diagram holds billions of sets, but not the function of a large cycle. clingo
lists what has too many barriers and too large a diagram. Each can be hopeless where another is
quick, so they take turns on rising shares. All give the same sets, in the same order.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import count
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from hyperstore.errors import BudgetExceeded
from hyperstore.runtime import Deadline
from hyperstore.search.hitting.barriers import Barriers, goal_search
from hyperstore.search.hitting.implicit import Found, TooMany
from hyperstore.search.hitting.many_goals import Prover
from hyperstore.search.visit.packed import PackedRules
from hyperstore.sourcesets.index.reduction import Remainder

if TYPE_CHECKING:
    from hyperstore.search.diagrams.zdd import Diagram

Answer: TypeAlias = "Found | Diagram"
_Method: TypeAlias = Callable[[int | None, int, Deadline], "Answer | None"]

_LISTED_PER_MB = 500  # a listed set of ten ids and its numbers take 2 kB
_SOLVED_PER_MB = 20  # clingo keeps a constraint for each set, and slows as they pile up

# The first turn. Each later one is four times as long.
_SECONDS = 0.25
_LISTED = 10_000  # holds every minimum of iJO1366 and of the bacterial universe
_SOLVED = 200
_STEPS = 500_000

_STEPS_PER_MB = 100_000  # a diagram that takes more has filled its memory several times


class SetSearch:
    """The search for the sets of sources that reach a problem's goal.

    Args:
        problem: The rules.
        deadline: For all the turns together.
        memory: The MB that a method may use.
        limit: How many sets are wanted. An answer may have more.
    """

    def __init__(
        self, problem: Remainder, deadline: Deadline, memory: int, limit: int | None
    ) -> None:
        self.problem, self.deadline, self.memory, self.limit = problem, deadline, memory, limit
        self.goal, self.sources = problem.goal, range(len(problem.sources))

    @cached_property
    def barriers(self) -> Barriers:
        """What the hitting set search has learnt, which lasts from turn to turn."""
        rules = PackedRules.of(self.problem.rules, self.goal + 1)
        return Barriers(rules, np.array(self.sources), np.array([self.goal]))

    def smallest(self, size: int | None = None) -> Answer:
        """The sets of least size. ``size`` is that size, if it is known to have many."""
        if self._is_all_ties():
            return self._by_turns([self._draw], None)
        if size is None or size < 2:
            prover = Prover(self.barriers)
            left = np.flatnonzero(~prover.standing(_LISTED, _LISTED))
            for _ in prover.settle(left, _LISTED, _LISTED, self.deadline):
                pass
            trials, size = prover.smallest.trials[0], int(prover.smallest.sizes[0])
            if prover.answers().complete[0] or prover.smallest.counts[0] <= _LISTED:
                return Found(list(map(frozenset, prover.trials.named(trials))), True)
        return self.minimal(size)

    def cheapest(self, weights: Sequence[float]) -> Answer:
        """The minimal sets of least weight."""
        if self._is_all_ties():
            return self._by_turns([self._draw], None)
        search = goal_search(self.barriers, 0, self.deadline, weights)
        try:
            return search.optimal(self.limit, most=self.memory * _LISTED_PER_MB)
        except TooMany:
            raise self._too_many() from None

    def minimal(self, max_size: int | None) -> Answer:
        """The minimal sets of at most ``max_size``."""
        methods: list[_Method] = [self._solve, self._draw]
        if max_size is not None or self.limit is not None:
            methods.insert(0, self._hit)
        return self._by_turns(methods, max_size)

    def _is_all_ties(self) -> bool:
        """Whether every minimal set is optimal, and they are too many for a list."""
        return self.problem.ties is not None and self.problem.ties[1] > _SOLVED

    def _by_turns(self, methods: list[_Method], max_size: int | None) -> Answer:
        for turn in count():
            for method in methods[:]:
                timed = self._hit in methods and len(methods) > 1
                share = min(self.deadline.remaining, _SECONDS * 4**turn)
                scale = 4**turn if len(methods) > 1 else 2**40
                try:
                    found = method(max_size, scale, Deadline(share) if timed else self.deadline)
                except TooMany:
                    methods.remove(method)
                except BudgetExceeded:
                    self.deadline.check()
                else:
                    if found is not None:
                        return found
            if not methods:
                break
        raise self._too_many()

    # Each method returns None when its share runs out, and raises TooMany when its memory does.

    def _hit(self, max_size: int | None, scale: int, deadline: Deadline) -> Found | None:
        room = self.memory * _LISTED_PER_MB
        search = goal_search(self.barriers, 0, deadline)
        try:
            return search.minimal(max_size, self.limit, most=min(room, _LISTED * scale))
        except TooMany:
            if _LISTED * scale >= room:
                raise
            return None

    def _solve(self, max_size: int | None, scale: int, deadline: Deadline) -> Found | None:
        from hyperstore.search.asp.source_sets import solve_minimal

        room, rules = self.memory * _SOLVED_PER_MB, self.problem.rules
        most = min(room, _SOLVED * scale)
        sets = solve_minimal(rules, self.sources, self.goal, most + 1, deadline, max_size)
        if len(sets) > room:
            raise TooMany
        return Found(sets, True) if len(sets) <= most else None

    def _draw(self, max_size: int | None, scale: int, deadline: Deadline) -> Diagram | None:
        from hyperstore.search.diagrams.goals import DiagramTooLarge, minimal_diagram

        rules, steps = self.problem.rules, _STEPS * scale
        try:
            return minimal_diagram(
                rules, self.sources, [self.goal], self.deadline,
                max_size=max_size, memory=self.memory, steps=steps,
            )  # fmt: skip
        except DiagramTooLarge:
            if steps > self.memory * _STEPS_PER_MB:
                raise TooMany from None
            return None

    def _too_many(self) -> BudgetExceeded:
        return BudgetExceeded(
            f"The source sets are too many for {self.memory:,} MB, as a list or as a diagram. Ask "
            "for the first few with limit= (--limit) or the small ones with max_size= "
            "(--max-size), or raise memory= (--memory)."
        )
