"""Whether a steady flow runs a goal, by directions alone, with every verdict checked.

The program ranges over the steady flows of a compressed matrix (see ``exact``). It has no big-M
constant and no integer variable, and a change of goals or of shut columns restarts HiGHS's simplex
from the last basis: a few milliseconds on a genome-scale model.

HiGHS only proposes (see ``highs``). A yes is a flow, and a no is a potential that no open column
lowers and that every goal raises. A proof that fails its check is derived again in exact integers.
Small matrices are solved exactly at once, and those without cycles by their signs (see ``signs``).

References:
    Q. Huangfu and J. A. J. Hall, "Parallelizing the dual revised simplex method", Mathematical
    Programming Computation 10, 2018.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Container, Hashable, Iterable, Mapping, Sequence, Set
from functools import cached_property, partial
from typing import TYPE_CHECKING, NamedTuple

from hyperstore.runtime import Deadline
from hyperstore.search.hitting.transversals import mask_of
from hyperstore.search.linear.exact import Column, compress, simplex, substitute
from hyperstore.search.linear.signs import Signs
from hyperstore.search.visit.counters import bits

if TYPE_CHECKING:
    from hyperstore.search.linear.guesses import Guess, Guesses

SMALL = 100  # columns and entries; the exact simplex is then as quick as HiGHS, and loads nothing
ZOOMS = 1, 2**10, 2**20  # each try narrows HiGHS's tolerances by this factor
_RECALLED = 200  # earlier flows that are tried again, so that a long search stays linear


class FlowProof(NamedTuple):
    """A verdict.

    Attributes:
        runs: Whether a steady flow runs a goal.
        columns: A mask of merged columns: those of the flow, or else a barrier, that is, shut
            ones of which every such flow needs one.
    """

    runs: bool
    columns: int


class ConeProgram:
    """The steady flows of some columns. Sets of merged columns are bit masks.

    Args:
        columns: The original columns.
        opposite: For a column, the one that undoes it exactly. No flow runs both.
        keep: Columns that are not merged; they become the merged columns 0, 1, ...
        deadline: The time allowed. It may be replaced between questions.
        drained: As for ``exact.compress``.

    Examples:
        >>> from hyperstore.search.linear.exact import column
        >>> feed, step, use = [(0, 1)], [(0, -2e-6), (1, 1)], [(1, -1)]
        >>> columns = [column(*found) for found in enumerate([feed, step, use])]
        >>> program = ConeProgram(columns, {}, [], Deadline())
        >>> goal = program.holding([2])
        >>> sorted(program.parts(program.solve(goal).columns))
        [0, 1, 2]
        >>> program.solve(goal, shut=program.holding([0])).runs
        False
    """

    def __init__(
        self,
        columns: Sequence[Column],
        opposite: Mapping[int, int],
        keep: Collection[int],
        deadline: Deadline,
        drained: Container[int] | None = None,
    ) -> None:
        self.deadline = deadline
        self.merged = compress(columns, opposite, keep, deadline, drained)
        self.waivable = 0  # the forced columns, of which a cone has none
        self._holders: dict[int, list[int]] = {}
        for number, merged in enumerate(self.merged):
            for part in merged.parts:
                self._holders.setdefault(part, []).append(number)
        self._small = sum(len(merged.net) + 1 for merged in self.merged) <= SMALL
        self._signs_tell = True
        self._needed: dict[int, int] = {}
        # the goals and what is waived -> flows, barriers
        self._proofs: dict[tuple[int, int], tuple[list[int], list[int]]] = {}

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_highs"}

    def holding(self, originals: Iterable[int]) -> int:
        """The merged columns that have one of these as a part."""
        return mask_of(self.holders(originals))

    def holders(self, originals: Iterable[int]) -> list[int]:
        """The same by their numbers, with repeats."""
        return [number for part in originals for number in self._holders.get(part, ())]

    def parts(self, mask: int) -> set[int]:
        """The original columns in some merged ones."""
        return set().union(*[self.merged[number].parts for number in bits(mask)])

    def solve(self, goals: int, shut: int = 0, costly: int = 0) -> FlowProof:
        """Whether a steady flow runs one of ``goals`` and none of ``shut``.

        An earlier proof for the same goals is used again if it still holds. With ``costly``
        columns the flow is a new one, which does without them where it can.
        """
        self.deadline.check()
        if cut := shut & self._forced(goals):
            return FlowProof(False, cut & -cut)
        flows, barriers = self._proofs.setdefault((goals, shut & self.waivable), ([], []))
        opened = ~shut
        for barrier in reversed(barriers):
            if not barrier & opened:
                return FlowProof(False, barrier)
        for flow in () if costly else flows[:-_RECALLED:-1]:
            if not flow & shut:
                return FlowProof(True, flow)
        proof = (
            self._decide(goals & opened, shut, costly) if goals & opened else FlowProof(False, 0)
        )
        if not proof.runs:
            proof = FlowProof(False, proof.columns | goals & shut)
        (flows if proof.runs else barriers).append(proof.columns)
        return proof

    def effect(self, number: int) -> Hashable:
        """A value that merged columns share if they can stand in for each other."""
        net = self.merged[number].net
        shared = math.gcd(*net.values())
        return frozenset((row, amount // shared) for row, amount in net.items())

    def needed(self, goal: int) -> set[int]:
        """Merged columns without which a goal is known not to run. There may be more."""
        return set(bits(self._forced(goal)))

    def running(self, goals: int, shut: int = 0) -> int:
        """Merged columns that can run, with every one of ``goals`` that can."""
        found = 0
        while (proof := self.solve(goals & ~found, shut)).runs:
            found |= proof.columns
        return found

    def lightest(self, goal: int, costly: Set[int], shut: int = 0, detours: int = 0) -> FlowProof:
        """As ``solve``, with a flow of low total rate.

        Args:
            goal: The number of a kept column.
            costly: The original columns whose rates count.
            shut: The merged columns that may not run.
            detours: How many of the flow's columns to try to go around. A way around is taken if
                it has fewer costly columns.
        """
        wanted = 1 << goal
        proof = self.solve(wanted, shut)
        if not proof.runs or proof.columns == self._forced(wanted):
            return proof
        totals = [sum(r for part, r in c.parts.items() if part in costly) for c in self.merged]
        costs = self._highs.costs(totals)
        guess = self._highs.minimise(wanted, shut, self.deadline, 1, costs)
        if guess and guess.runs and guess.checked:
            proof = FlowProof(True, guess.columns)
        elif guess and guess.runs:
            again = self.solve(wanted, (1 << len(self.merged)) - 1 & ~guess.columns)
            return again if again.runs else proof
        tried, size = self._forced(wanted), len(self.parts(proof.columns) & costly)
        for _ in range(detours):
            if not (untried := proof.columns & ~tried):
                break
            tried |= (bit := untried & -untried)
            guess = self._highs.minimise(wanted, shut | bit, self.deadline, 1, costs)
            if guess and guess.runs and guess.checked:
                length = len(self.parts(guess.columns) & costly)
                if length < size:
                    proof, size, shut = FlowProof(True, guess.columns), length, shut | bit
        return proof

    def rates(self, goal: int, proof: FlowProof) -> dict[int, int] | None:
        """Exact rates of the original columns in a proof's flow, or None if there are none."""
        part = {number: self.merged[number] for number in bits(proof.columns)}
        if (flow := substitute(part, goal)) is None:
            if (found := simplex(part, [goal], (), self.deadline).flow) is None:
                return None
            flow = found.parts
        rates: dict[int, int] = {}
        for number, times in flow.items():
            for original, rate in part[number].parts.items():
                rates[original] = rates.get(original, 0) + times * rate
        return rates

    def _forced(self, goals: int) -> int:
        """Columns that a single goal is known to need."""
        if goals.bit_count() != 1:
            return 0
        if goals not in self._needed:
            self._needed[goals] = mask_of(self._signs.forced(goals.bit_length() - 1))
        return self._needed[goals]

    @cached_property
    def _signs(self) -> Signs:
        return Signs(self.merged)

    @cached_property
    def _highs(self) -> Guesses:
        from hyperstore.search.linear.guesses import Guesses

        return Guesses(self.merged)

    def _decide(self, goals: int, shut: int, costly: int) -> FlowProof:
        if self._small:
            return self._exactly(dict(enumerate(self.merged)), goals, shut, ())
        if self._signs_tell and (proof := self._by_signs(goals, shut)):
            return proof
        highs = self._highs
        basis: set[int] = set()
        cheapest = partial(highs.minimise, costs=highs.avoiding(costly))
        for attempt in cheapest if goals.bit_count() == 1 else highs.maximise, highs.maximise:
            for zoom in ZOOMS:
                guess = attempt(goals, shut, self.deadline, zoom)
                if guess and guess.checked:
                    return FlowProof(guess.runs, guess.columns)
            if proof := self._by_signs(goals, shut) or (guess and self._redo(guess, goals, shut)):
                return proof
            basis = highs.basis() if guess else basis
            highs.forget()
        return self._exactly(dict(enumerate(self.merged)), goals, shut, basis)

    def _by_signs(self, goals: int, shut: int) -> FlowProof | None:
        """A proof from signs alone. They are asked before HiGHS for as long as they tell."""
        wanted, closed = set(bits(goals)), set(bits(shut))
        self._signs_tell = True
        if flow := self._signs.flow(wanted, closed):
            return FlowProof(True, mask_of(flow))
        if (barrier := self._signs.barrier(wanted, closed)) is not None:
            return FlowProof(False, mask_of(barrier))
        self._signs_tell = False
        return None

    def _redo(self, guess: Guess, goals: int, shut: int) -> FlowProof | None:
        """Solve exactly the part of the matrix that an unchecked guess names."""
        if guess.runs:
            part = {number: self.merged[number] for number in bits(guess.columns)}
        else:  # what cannot run with only some rows balanced cannot run at all
            part = {
                number: merged._replace(net=net)
                for number, merged in enumerate(self.merged)
                if (net := {row: v for row, v in merged.net.items() if row in guess.rows})
                or goals >> number & 1
            }
        proof = self._exactly(part, goals, shut, self._highs.basis())
        return proof if proof.runs == guess.runs else None

    def _exactly(
        self, columns: dict[int, Column], goals: int, shut: int, basis: Container[int]
    ) -> FlowProof:
        flow, barrier = simplex(columns, set(bits(goals)), set(bits(shut)), self.deadline, basis)
        return FlowProof(True, mask_of(flow.parts)) if flow else FlowProof(False, mask_of(barrier))
