"""Least sets that pass a monotone test, by an implicit hitting set search.

A test on sets of numbered elements is *monotone* when every superset of a set that works also
works. It proves each verdict. A *witness* is a set that works. A *barrier* is a set of which every
working set holds a member: the elements outside any failing set are one, and the smaller it is the
more it rules out. The search tests a cheapest set that touches every known barrier. If that works
it is optimal, and if not it yields a new barrier.

The problem is NP-hard, and the barriers can be exponentially many. On real networks a few dozen
settle a question.

References:
    E. Moreno-Centeno and R. M. Karp, "The implicit hitting set approach to solve combinatorial
    optimization problems with an application to multigenome alignment", Operations Research
    61(2), 2013.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import reduce
from itertools import islice
from math import lcm
from operator import and_
from typing import NamedTuple, TypeAlias

from hyperstore.errors import BudgetExceeded, InvalidInput
from hyperstore.runtime import Deadline
from hyperstore.search.hitting.transversals import Transversals, mask_of
from hyperstore.search.visit.counters import bits
from hyperstore.search.weights import exact_weight

Members: TypeAlias = frozenset[int]


class Works(NamedTuple):
    """The set passed the test."""

    witness: Collection[int]  # the set itself, or any subset of it that works


class Fails(NamedTuple):
    """The set failed the test."""

    # One or more, outside the set, as collections or bit masks. An empty one: nothing works.
    barriers: Sequence[Collection[int] | int]


Test: TypeAlias = Callable[[Members], Works | Fails]
Screen: TypeAlias = Callable[[Sequence[Members]], Sequence[bool]]

_BATCHES = 64, 4096  # sets that are screened at first, a machine word of them, and at most


class Found(NamedTuple):
    """Sets by size, and then in the order of their sorted elements."""

    sets: list[Members]
    complete: bool  # false when ``limit`` left sets out


class TooMany(BudgetExceeded):
    """There are more sets than may be listed."""

    def __init__(
        self, message: str = "The sets are too many to list. Use limit= (--limit)."
    ) -> None:
        super().__init__(message)


class _Branch(NamedTuple):
    chosen: int
    allowed: int  # what may still be added
    rows: list[int]  # what ``chosen`` may miss among the first ``seen`` barriers
    seen: int
    guess: int  # a transversal that was found higher up, and may still be one


class HittingSearch:
    """The minimal sets that pass one monotone test. Its questions share their proofs.

    Args:
        count: The elements are ``range(count)``. Number them in the order wanted for results.
        test: Gives ``Works`` or ``Fails`` for a set. No set is tested twice.
        weights: Each element's weight, 0 or more; 1 by default. A float counts as the decimal
            that it prints as and sums are exact, so 0.1 and 0.2 tie with 0.3.
        barriers: Barriers that are known already.
        witnesses: Sets that are known to work.
        screen: Tells for many sets at once which work, without proofs, if that is quicker.
        deadline: Passing it raises ``BudgetExceeded``; the proofs found until then are kept.

    Raises:
        InvalidInput: A weight is negative or not finite.

    Examples:
        >>> def test(chosen):  # needs 0 or 1, and 1 or 2
        ...     missed = [need for need in ({0, 1}, {1, 2}) if not need & chosen]
        ...     return Fails(missed) if missed else Works(chosen)
        >>> HittingSearch(3, test).minimal()
        Found(sets=[frozenset({1}), frozenset({0, 2})], complete=True)
        >>> HittingSearch(3, test, weights=[0.1, 0.5, 0.2]).best()
        frozenset({0, 2})
    """

    def __init__(
        self,
        count: int,
        test: Test,
        *,
        weights: Sequence[float | Fraction] | None = None,
        barriers: Iterable[Collection[int] | int] = (),
        witnesses: Iterable[Collection[int]] = (),
        screen: Screen | None = None,
        deadline: Deadline | None = None,
    ) -> None:
        self._count, self._test, self._deadline = count, test, deadline or Deadline()
        self._screen = screen
        self._optima: dict[Transversals, int] = {}
        self._rows = list(dict.fromkeys(map(mask_of, barriers)))
        self._working = set(map(mask_of, witnesses))
        self._weights = None if weights is None else list(map(exact_weight, weights))
        self._by_size = self._by_weight = Transversals([1] * count, self._deadline)
        if self._weights is not None:
            # Size breaks ties, so that a cheapest set is minimal even where weights are zero.
            scale = lcm(*(weight.denominator for weight in self._weights)) * (count + 1)
            costs = [int(weight * scale) + 1 for weight in self._weights]
            self._by_weight = Transversals(costs, self._deadline)

    @property
    def barriers(self) -> list[Members]:
        """Every barrier that was given or found, in that order."""
        return _as_sets(self._rows)

    def best(self) -> Members | None:
        """One minimal set of least weight, or None when no set works.

        This is the cheapest question. Which of several such sets it gives depends on the proofs;
        ``optimal(limit=1)`` gives the first.
        """
        found = self._best(self._by_weight)
        return None if found is None else frozenset(bits(found))

    def optimal(self, limit: int | None = None, *, most: int | None = None) -> Found:
        """Every minimal set of least weight, or the first ``limit`` of them.

        Raises:
            TooMany: There are more than ``most`` to give.
        """
        solver = self._by_weight
        if (best := self._best(solver)) is None:
            return Found([], True)
        least = solver.cost(best)
        # The same weight may lie in more elements.
        slack = 0 if self._weights is None else self._count - best.bit_count()
        return self._collect(solver, range(least, least + slack + 1), limit, most)

    def union(self) -> Members:
        """The elements of all working sets of least size, without listing those sets."""
        solver, everything = self._by_size, (1 << self._count) - 1
        if (found := self._best(solver)) is None:
            return frozenset()
        size, walk = found.bit_count(), _Walk(self, solver, [])
        while more := next(walk.sets(0, everything, size, [everything & ~found]), 0):
            found |= more
        return frozenset(bits(found))

    def smallest(self, most: int | None = None) -> list[Members] | None:
        """Every working set of least size in no useful order, or None if more than ``most``."""
        if (best := self._best(self._by_size)) is None:
            return []
        while True:
            found: list[Members] = []
            seen, wasted, width = len(self._rows), 0, _BATCHES[0]
            candidates = self._by_size.each(self._rows[:], best.bit_count())
            # Start again once the new barriers would have spared more than has been found.
            while wasted <= len(found):
                if not (batch := list(islice(candidates, width))):
                    return found
                verdicts = self._screen(batch) if self._screen else [False] * len(batch)
                for members, works in zip(batch, verdicts, strict=True):
                    if works or self._holds_up(mask_of(members), seen):
                        found.append(members)
                    else:
                        wasted += 1
                    if most is not None and len(found) > most:
                        return None
                if len(batch) < width:  # the last, so starting again would spare nothing
                    return found
                wanted = _BATCHES[1] if most is None else most + 1 - len(found)
                width = max(_BATCHES[0], min(4 * width, wanted, _BATCHES[1]))

    def minimal(
        self, max_size: int | None = None, limit: int | None = None, *, most: int | None = None
    ) -> Found:
        """Every minimal set of at most ``max_size``, or the first ``limit``. Weights are unused.

        Raises:
            TooMany: There are more than ``most`` to give.
        """
        largest = self._count if max_size is None else min(max_size, self._count)
        if (best := self._best(self._by_size, largest)) is None:
            return Found([], True)
        return self._collect(self._by_size, range(best.bit_count(), largest + 1), limit, most)

    def _try(self, chosen: int) -> int | None:
        """Test a set and keep the proof. Returns a witness, or None."""
        if chosen in self._working:
            return chosen
        self._deadline.check()
        verdict = self._test(members := frozenset(bits(chosen)))
        if isinstance(verdict, Works):
            witness = chosen if verdict.witness is members else mask_of(verdict.witness)
            self._working.update((chosen, witness))
            return witness
        rows = list(dict.fromkeys(map(mask_of, verdict.barriers)))
        if all(row & chosen for row in rows):
            raise InvalidInput("A test that fails must give a barrier outside the set it tried.")
        self._rows += rows
        return None

    def _holds_up(self, chosen: int, seen: int) -> bool:
        """Whether a set works that touches the first ``seen`` barriers."""
        return all(row & chosen for row in self._rows[seen:]) and self._try(chosen) is not None

    def _best(self, solver: Transversals, within: int | None = None) -> int | None:
        """A working set of least cost, if that cost is ``within`` the bound."""
        if within is None:
            within = solver.cost((1 << self._count) - 1)
        if solver not in self._optima and (found := self._optimise(solver, within)) is not None:
            self._optima[solver] = found
        best = self._optima.get(solver)
        return None if best is None or solver.cost(best) > within else best

    def _optimise(self, solver: Transversals, within: int) -> int | None:
        known = (mask for mask in self._working if solver.cost(mask) <= within)
        best = min(known, key=lambda mask: (solver.cost(mask), mask), default=None)
        least = 0
        while True:
            most = within if best is None else solver.cost(best) - 1
            if (chosen := solver.cheapest(self._rows, most, least)) is None:
                return best
            least = solver.cost(chosen)
            # Going on greedily finds several barriers, and often a witness, for one exact solve.
            while (witness := self._try(chosen)) is None:
                missed = [row for row in self._rows if not row & chosen]
                if 0 in missed:
                    return None
                chosen |= solver.greedy(missed)
                if best is not None and solver.cost(chosen) > most:
                    break
            if witness is not None and solver.cost(witness) <= most:
                best = witness

    def _collect(
        self, solver: Transversals, costs: range, limit: int | None, most: int | None
    ) -> Found:
        """The minimal sets of each cost in turn, from the least. One more is one larger."""
        found: list[int] = []
        everything = (1 << self._count) - 1
        for cost in costs:
            walk = _Walk(self, solver, found)
            if found and next(walk.sets(0, everything, costs[-1]), None) is None:
                break
            if limit is not None and len(found) == limit:
                return Found(_as_sets(found), False)
            room = min(n for n in (limit, most, sys.maxsize) if n is not None) - len(found)
            layer = None
            # Order costs a few searches for each set, so it is kept for a layer that is cut.
            if solver is self._by_size and not found and (self._screen or limit is None):
                if (sets := self.smallest(room)) is not None:
                    layer = list(map(mask_of, sets))
            elif self._screen or limit is None:
                layer = list(islice(walk.sets(0, everything, cost), min(room + 1, sys.maxsize)))
            if layer is not None and len(layer) <= room:
                found += sorted(layer, key=lambda mask: list(bits(mask)))
                continue
            if limit is None or (most is not None and most < limit):
                raise TooMany
            found += islice(walk.ordered(everything, cost), room)
            if len(found) == limit:
                more = next(_Walk(self, solver, found).sets(0, everything, costs[-1]), None)
                return Found(_as_sets(found), more is None)
        return Found(_as_sets(found), True)


class _Walk:
    """A search for working sets that hold none of the sets in ``known``."""

    def __init__(self, search: HittingSearch, solver: Transversals, known: list[int]) -> None:
        self.search, self.solver = search, solver
        self.exhausted = 0 in known
        self.alone = sum(mask for mask in known if mask.bit_count() == 1)
        self.holding: dict[int, list[int]] = {}
        for mask in known:
            for element in bits(mask):
                self.holding.setdefault(1 << element, []).append(mask)

    def sets(self, chosen: int, allowed: int, most: int, also: Sequence[int] = ()) -> Iterator[int]:
        """Working sets within the cost ``most``, every minimal one among them, each once.

        They hold ``chosen``, take the rest from ``allowed``, and touch each of ``also``.
        """
        search, barriers, solver = self.search, self.search._rows, self.solver
        for element in bits(chosen):
            allowed = self._narrow(chosen, 1 << element, allowed)
        stack = [] if self.exhausted else [_Branch(chosen, allowed & ~self.alone, [*also], 0, 0)]
        while stack:
            chosen, allowed, rows, seen, guess = stack.pop()
            rows = [row & allowed for row in (*rows, *barriers[seen:]) if not row & chosen]
            seen, left = len(barriers), most - solver.cost(chosen)
            if not rows:
                if search._try(chosen) is not None:
                    yield chosen
                else:
                    stack.append(_Branch(chosen, allowed, rows, seen, 0))
                continue
            if search._screen and solver is search._by_size and left == 1:
                yield from self._completions(chosen, reduce(and_, rows), seen)
                continue
            if not all(row & guess for row in rows) or solver.cost(guess & allowed) > left:
                if (transversal := solver.cheapest(rows, left, left)) is None:
                    continue
                guess = transversal
            row = min(rows, key=int.bit_count)
            bit = row & guess & -(row & guess)
            if bit != row:
                stack.append(_Branch(chosen, allowed ^ bit, rows, seen, 0))
            chosen |= bit
            stack.append(_Branch(chosen, self._narrow(chosen, bit, allowed), rows, seen, guess))

    def ordered(self, allowed: int, cost: int) -> Iterator[int]:
        """The working sets of this cost in order, when ``known`` has all that cost less."""
        stack: list[tuple[int, int, int | None]] = [(0, allowed, None)]
        while stack:
            chosen, allowed, found = stack.pop()
            if found is None and (found := next(self.sets(chosen, allowed, cost), None)) is None:
                continue
            if found == chosen:
                yield found
                continue
            while found is not None:  # look for a set whose next element comes earlier
                first, rest = found, found ^ chosen
                bit = rest & -rest
                found = next(self.sets(chosen, allowed, cost, [allowed & bit - 1]), None)
            allowed &= -(bit << 1)
            stack += (chosen, allowed, None), (chosen | bit, allowed, first)

    def _completions(self, chosen: int, last: int, seen: int) -> Iterator[int]:
        """The working sets that add one of ``last`` to ``chosen``, screened together."""
        search, members = self.search, frozenset(bits(chosen))
        if (elements := list(bits(last))) and search._screen:
            verdicts = search._screen([members | {element} for element in elements])
            for element, works in zip(elements, verdicts, strict=True):
                if works or search._holds_up(chosen | 1 << element, seen):
                    yield chosen | 1 << element

    def _narrow(self, chosen: int, added: int, allowed: int) -> int:
        """What is still allowed once ``added`` is chosen: nothing that completes a known set."""
        for mask in self.holding.get(added, ()):
            if not (rest := mask & ~chosen) & rest - 1:
                allowed &= ~rest
        return allowed & ~added


def _as_sets(masks: Iterable[int]) -> list[Members]:
    return [frozenset(bits(mask)) for mask in masks]
