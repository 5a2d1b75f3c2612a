"""Optional columns as a monotone test: opening more of them never stops a flow."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Sequence
from functools import cached_property
from itertools import accumulate
from operator import or_

from hyperstore.flux.network import GOAL
from hyperstore.runtime import Deadline
from hyperstore.search.hitting.implicit import Fails, Members, Works
from hyperstore.search.hitting.transversals import mask_of
from hyperstore.search.linear.program import ConeProgram
from hyperstore.search.visit.counters import bits


class Supplements:
    """Numbered groups of columns, such as nutrients or reactions, that are shut unless chosen.

    Args:
        program: A network's program.
        groups: The original columns of each supplement.
        patience: The time for making sets minimal.

    Attributes:
        rough: Whether that time ran out, so that some barrier may not be minimal.
    """

    def __init__(
        self,
        program: ConeProgram,
        groups: Iterable[Iterable[int]],
        patience: Deadline | None = None,
    ) -> None:
        self._program, self._patience, self.rough = program, patience or Deadline(), False
        self._columns = [set(program.holders(group)) for group in groups]
        self._owners: dict[int, list[int]] = {}
        for at, columns in enumerate(self._columns):
            for column in columns:
                self._owners.setdefault(column, []).append(at)
        self._every = mask_of(self._owners)
        self._working: set[tuple[int, ...]] = set()  # by their kinds
        self.all = range(len(self._columns))

    def works(self, chosen: Collection[int]) -> bool:
        """Whether the goal runs with these supplements."""
        return self._program.solve(GOAL, self._shut(chosen)).runs

    def test(self, chosen: Members) -> Works | Fails:
        """The test for a ``HittingSearch``: the supplements that a flow uses, or a barrier."""
        if (kinds := tuple(sorted(self._kinds[at] for at in chosen))) in self._working:
            return Works(chosen)
        runs, columns = self._program.solve(GOAL, self._shut(chosen))
        if runs:
            self._working.add(kinds)
            return Works(
                {at for column in bits(columns & self._every) for at in self._owners[column]}
            )
        # A merged column opens only with all of its parts, so one of them stands for it. Making
        # the barrier minimal as well took 8 times as long on iJO1366.
        barrier, left = [], set(bits(columns))
        for at in sorted({at for column in left for at in self._owners.get(column, ())} - chosen):
            if not left.isdisjoint(self._columns[at]):
                barrier.append(at)
                left -= self._columns[at]
        return Fails([barrier])

    @cached_property
    def _kinds(self) -> list[int]:
        """A number for each supplement, which is the same for those that can stand in for it."""
        numbers: dict[Hashable, int] = {}
        return [
            numbers.setdefault(frozenset(Counter(map(self._program.effect, columns)).items()), at)
            if all(len(self._owners[column]) == 1 for column in columns)
            else at
            for at, columns in enumerate(self._columns)
        ]

    @cached_property
    def _masks(self) -> list[int]:
        return list(map(mask_of, self._columns))

    def barrier(self, order: Sequence[int]) -> list[int]:
        """A minimal barrier within ``order``, without which the goal must not run.

        Each is added in turn, and stays if the goal still does not run. The others are the barrier,
        which so depends on the order alone and not on the solver. Once patience has run out, all
        that one proof names are taken, without a program for each.
        """
        later = [*accumulate((self._masks[at] for at in reversed(order)), or_, initial=0)][::-1]
        found: list[int] = []
        shut, done, stride = 0, 0, 1
        while done < len(order):
            if not self._patience.remaining:
                self.rough, named = True, self._program.solve(GOAL, shut | later[done]).columns
                found += (at for at in order[done:] if self._masks[at] & named)
                break
            end = min(done + stride, len(order))
            if not self._program.solve(GOAL, shut | later[end]).runs:
                done, stride = end, stride * 2
            elif end - done > 1:
                stride = (end - done) // 2
            else:
                found.append(order[done])
                shut |= self._masks[order[done]]
                done, stride = end, 1
        return sorted(found)

    def enough(self) -> list[int] | None:
        """A minimal set that works, by leaving out each in turn; None if all of them fail.

        Raises:
            BudgetExceeded: Patience ran out.
        """
        if not self.works(self.all):
            return None
        found, shut = [], 0
        for at, mask in enumerate(self._masks):
            self._patience.check()
            if self._program.solve(GOAL, shut | mask).runs:
                shut |= mask
            else:
                found.append(at)
        return found

    def _shut(self, chosen: Collection[int]) -> int:
        opened = Counter(column for at in chosen for column in self._columns[at])
        return self._every ^ mask_of([c for c, n in opened.items() if n == len(self._owners[c])])
