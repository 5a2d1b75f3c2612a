"""Whether a steady flow runs a goal when columns have caps and some must run.

Caps alone change no verdict, because a flow can be slowed down. With forced columns, take any flow
that meets them, the *upkeep*. A little of any other flow can be added to it unless it is at a cap,
so only the caps that it reaches join the question about directions. A least rate for the goal, a
*floor*, needs the bounded program for every verdict.
"""

from __future__ import annotations

import math
from collections.abc import Container, Hashable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hyperstore.runtime import Deadline
from hyperstore.search.linear.bounded import LinearProgram
from hyperstore.search.linear.exact import Bounds, Column, rational, resting, timed, unit
from hyperstore.search.linear.exact_bounded import Feasible, Infeasible
from hyperstore.search.linear.guesses import AVOIDED
from hyperstore.search.linear.highs import Floats, flags_of
from hyperstore.search.linear.program import ConeProgram, FlowProof
from hyperstore.search.visit.counters import bits

_NEAR = 1 - 1e-9  # a rate above this share of its cap is taken to reach it


class Upkeep(NamedTuple):
    """A flow that meets the forced columns.

    Attributes:
        proof: Whether there is one, with its merged columns or a barrier.
        tight: The original columns that it runs at their caps.
    """

    proof: FlowProof
    tight: tuple[int, ...] = ()


class LimitedProgram(ConeProgram):
    """A ``ConeProgram`` within bounds. Merged column 0 is the goal, and the forced ones follow it.

    To shut a forced column is to waive it.

    Args:
        columns: The original columns.
        opposite: As for ``ConeProgram``.
        goal: The goal's column.
        forced: The least rate of each column that must run.
        caps: The greatest rate of each column that has one.
        deadline: The time allowed.
        drained: As for ``ConeProgram``.

    Examples:
        >>> from hyperstore.search.linear.exact import column
        >>> feed, burn, grow = [(0, 1)], [(0, -1)], [(0, -2)]
        >>> columns = [column(*found) for found in enumerate([feed, burn, grow])]
        >>> program = LimitedProgram(columns, {}, 2, {1: 4}, {0: 10}, Deadline())
        >>> program.best()
        3.0
    """

    def __init__(
        self,
        columns: Sequence[Column],
        opposite: Mapping[int, int],
        goal: int,
        forced: Mapping[int, float],
        caps: Mapping[int, float],
        deadline: Deadline,
        drained: Container[int] | None = None,
    ) -> None:
        super().__init__(columns, opposite, [goal, *forced], deadline, drained)
        self.waivable = (2 << len(forced)) - 2
        self._least, self._caps, self._originals = list(forced.values()), caps, columns
        self._floor: float | Fraction = 0
        self._upkeeps: dict[int, list[Upkeep]] = {}  # by what is waived
        self._sums: dict[int, int] = {}  # an original column -> the column that sums its rate
        self._timed: dict[tuple[int, tuple[int, ...]], ConeProgram] = {}

    def best(self) -> float | None:
        """The goal's greatest rate, which may be infinite; None if no flow keeps the bounds."""
        found = self._within(0, 0, None)
        return None if isinstance(found, Infeasible) else float(found.rates[0])

    def require(self, floor: float | Fraction) -> None:
        """From now on, the goal counts as running only at this rate or more."""
        self._floor = floor
        self._proofs.clear()

    def upkeep(self, shut: int = 0) -> Upkeep:
        """A flow that meets the forced columns that are not waived."""
        if not self.waivable & ~shut:
            return Upkeep(FlowProof(True, 0))
        known = self._upkeeps.setdefault(shut & self.waivable, [])
        for upkeep in reversed(known):
            runs, columns = upkeep.proof
            if not columns & (shut if runs else ~shut):
                return upkeep
        found = self._within(0, shut, self._costs)
        if isinstance(found, Infeasible):
            known.append(Upkeep(self._proof(found)))
        else:
            tight = np.flatnonzero(self._shares(found.rates) > _NEAR).tolist()
            known.append(Upkeep(self._proof(found), tuple(tight)))
        return known[-1]

    def effect(self, number: int) -> Hashable:
        merged = self.merged[number]
        shared = math.gcd(*merged.net.values()) or 1
        usage = sorted(
            (part if len(self._holders[part]) > 1 else -1, Fraction(rate, shared), self._caps[part])
            for part, rate in merged.parts.items()
            if part in self._caps
        )
        return super().effect(number), tuple(usage)

    def _decide(self, goals: int, shut: int, costly: int) -> FlowProof:
        if self._floor:
            costs = self._costs * np.where(flags_of(costly, len(self.merged)), AVOIDED, 1)
            return self._proof(self._within(self._floor, shut, costs))
        upkeep, tight = self.upkeep(shut)
        if not upkeep.runs:
            return upkeep
        if tight:
            proof = self._with_time(shut & self.waivable, tight).solve(goals, shut)
        else:
            proof = super()._decide(goals, shut, costly)
        columns = proof.columns & (1 << len(self.merged)) - 1
        return FlowProof(proof.runs, columns | upkeep.columns if proof.runs else columns)

    def _with_time(self, waived: int, tight: tuple[int, ...]) -> ConeProgram:
        """The cone in which time meets the forced columns and supplies the tight ones."""
        if (waived, tight) not in self._timed:
            capped = [self._sum(original) for original in tight]
            bounds: list[Bounds] = [(0, upper) for _, upper in self._bounded.bounds]
            for number in bits(self.waivable & ~waived):
                bounds[number] = self._least[number - 1], math.inf
            bases = [resting(*pair) for pair in bounds]
            cone = timed(self._bounded.columns, bounds, bases, dict.fromkeys(capped))
            self._timed[waived, tight] = ConeProgram(cone, {}, range(len(cone)), self.deadline)
        program = self._timed[waived, tight]
        program.deadline = self.deadline
        return program

    def _proof(self, found: Feasible | Infeasible) -> FlowProof:
        merged = (1 << len(self.merged)) - 1
        if isinstance(found, Feasible):
            return FlowProof(True, found.columns & merged)
        return FlowProof(False, found.barrier & merged & ~self.waivable)

    def _within(
        self, floor: float | Fraction, shut: int, costs: Floats | None
    ) -> Feasible | Infeasible:
        """The cheapest flow within every cap, or without ``costs`` the best for the goal."""
        program = self._bounded
        program.deadline = self.deadline
        program.bound(0, floor, math.inf)
        while True:
            found = program.maximise(0, shut) if costs is None else program.solve(costs, shut)
            if isinstance(found, Infeasible):
                return found
            near = np.flatnonzero((self._shares(found.rates) > _NEAR) & self._shared).tolist()
            if not near:
                return found
            for original in near:
                self._sum(original)

    def _sum(self, original: int) -> int:
        """The column whose bound is an original column's cap. It is added if several hold that."""
        holders = self._holders[original]
        if len(holders) == 1:  # its bound is the least that its parts allow, so it will do
            return holders[0]
        if original not in self._sums:
            terms = {n: self._share(n, original) for n in holders}
            self._sums[original] = self._bounded.add_sum(terms, 0, self._caps[original])
            self._shared[original] = False
        return self._sums[original]

    def _share(self, number: int, original: int) -> Fraction:
        merged = self.merged[number]
        return Fraction(merged.parts[original], unit(merged))

    def _shares(self, rates: Floats) -> Floats:
        """How much of its cap each original column uses."""
        originals, numbers, shares = self._usage
        used = np.bincount(originals, shares * rates[numbers], len(self._originals))
        return used.astype(np.float64)

    @cached_property
    def _usage(self) -> tuple[np.ndarray, np.ndarray, Floats]:
        """Each capped part, its merged column, and the share of its cap that a rate of 1 uses."""
        entries = [
            (original, number, rate / largest / self._caps[original])
            for number, merged in enumerate(self.merged)
            for largest in [unit(merged)]
            for original, rate in merged.parts.items()
            if original in self._caps
        ]
        table = np.array(entries, dtype=np.float64).reshape(-1, 3).T
        return table[0].astype(np.int64), table[1].astype(np.int64), table[2]

    @cached_property
    def _shared(self) -> np.ndarray:
        """The capped columns that several merged ones hold, and that no sum limits yet."""
        return np.bincount(self._usage[0], minlength=len(self._originals)) > 1

    @cached_property
    def _costs(self) -> Floats:
        return np.array([len(merged.parts) for merged in self.merged], dtype=np.float64)

    @cached_property
    def _bounded(self) -> LinearProgram:
        """The merged columns, each within the cap of the part that it fills first."""
        originals, numbers, shares = self._usage
        most = np.zeros(len(self.merged))
        np.maximum.at(most, numbers, shares)
        upper: list[float | Fraction] = [math.inf] * len(self.merged)
        near = shares >= most[numbers] * _NEAR
        for original, number in zip(originals[near].tolist(), numbers[near].tolist(), strict=True):
            merged, cap = self.merged[number], rational(self._caps[original])
            if merged.parts[original] != unit(merged):
                cap = cap / self._share(number, original)
            if cap < min(upper[number], 1e300):
                upper[number] = cap
        lower = [0, *self._least] + [0] * (len(self.merged) - len(self._least) - 1)
        return LinearProgram(self.merged, list(zip(lower, upper, strict=True)), self.deadline)
