"""Many questions of the form "is there a flow within these bounds?" about one network.

A flow uses a few hundred of a genome-scale model's reactions, and a program of those takes
milliseconds where the whole takes seconds. So each question starts with the reactions that earlier
flows used. If they will not do, the proof of that names the reactions that could help, and these
join (column generation). A question that is not settled soon goes to the whole network.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Hashable, Iterable, Mapping
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hyperstore.checks.proofs import ROUNDING, SHOWS
from hyperstore.runtime import Deadline
from hyperstore.search.linear.bounded import LinearProgram
from hyperstore.search.linear.exact import Column, column
from hyperstore.search.linear.exact_bounded import Feasible, Infeasible
from hyperstore.search.linear.highs import Floats

Amounts: TypeAlias = tuple[tuple[Hashable, float], ...]  # what it makes; a node may come twice
Bounds: TypeAlias = tuple[float, float]
Numbers: TypeAlias = NDArray[np.intp]

_ROUNDS = 8  # small programs before the whole one is asked
_BATCH = 100  # columns that join in a round
_RECENT = 8  # flows that are tried before any program
_AMPLE = 1000  # the whole program is quicker without caps this high, and they rarely matter


class Rates(dict[int, float]):
    """A flow: the signed rate of each process that runs."""


class Prices(NamedTuple):
    """The proof that there is no flow.

    Attributes:
        prices: A potential that any rates within the bounds would raise.
        slopes: What each process adds to it at the rate 1.
    """

    prices: dict[Hashable, float]
    slopes: Floats


class Flows:
    """Numbered *processes*: reactions, and whatever else makes and uses nodes.

    Process n has the column 2n for its forward direction, and 2n + 1 for the other.

    Examples:
        >>> flows = Flows()
        >>> feed, use = flows.add((("a", 1),)), flows.add((("a", -2),))
        >>> flows.decide(np.array([[0, 10], [4, 4]]), {}, Deadline())
        {0: 8.0, 1: 4.0}
        >>> flows.decide(np.array([[0, 10], [4, 4]]), {use: (6, 6)}, Deadline()).prices
        {'a': -1.0}
    """

    def __init__(self) -> None:
        self.amounts: list[Amounts] = []
        self.likely: set[int] = set()  # the columns to start with
        self._rows: dict[Hashable, int] = {}
        self._entries: list[tuple[int, int, float]] = []
        self._matrix = np.zeros(0, np.intp), np.zeros(0, np.intp), np.zeros(0)
        self._columns: dict[int, Column] = {}
        self._whole: _PartialProgram | None = None
        self._recent: deque[tuple[Floats, Rates]] = deque(maxlen=_RECENT)

    def add(self, amounts: Amounts) -> int:
        """Add a process, and give its number."""
        number, rows = len(self.amounts), self._rows
        self.amounts.append(amounts)
        self._entries += [(number, rows.setdefault(n, len(rows)), v) for n, v in amounts]
        return number

    def decide(
        self, usual: Floats, changes: Mapping[int, Bounds], deadline: Deadline
    ) -> Rates | Prices:
        """A flow with little to spare, or the proof that there is none.

        Args:
            usual: The least and the greatest rate of the first processes. The others are shut.
            changes: Other bounds for some processes.
            deadline: The time allowed.
        """
        bounds = np.zeros((len(self.amounts), 2))
        bounds[: len(usual)] = usual
        bounds[list(changes)] = np.array(list(changes.values())).reshape(-1, 2)
        for rates, flow in self._recent:
            padded = np.pad(rates, (0, len(bounds) - len(rates)))
            if (bounds[:, 0] <= padded).all() and (padded <= bounds[:, 1]).all():
                return flow
        lower = np.maximum(bounds * (1, -1), 0).ravel()
        upper = np.maximum(bounds[:, ::-1] * (1, -1), 0).ravel()
        wanted = lower > 0
        wanted[list(self.likely)] = True
        part = _PartialProgram(self, deadline)
        part.join(np.flatnonzero(wanted & (upper > 0)), lower, upper)
        turn = 0
        while True:
            found = part.solve()
            if isinstance(found, Rates):
                self.likely.update(2 * n + (rate < 0) for n, rate in found.items())
                rates = np.zeros(len(bounds))
                rates[list(found)] = list(found.values())
                self._recent.appendleft((rates, found))
                return found
            slopes, lowering = self._slopes(found)
            lowering[part.columns] = False
            if not len(helpful := np.flatnonzero(lowering & (upper > 0))):
                return self._named(found, slopes)
            turn += 1
            if (
                turn == _ROUNDS
                and (proposed := self._ask_whole(lower, upper, deadline)) is not None
            ):
                if not isinstance(proposed, Rates):
                    return self._named(proposed, self._slopes(proposed)[0])
                used = [2 * n + (rate < 0) for n, rate in proposed.items()]
                part = _PartialProgram(self, deadline)
                part.join(np.array(used, np.intp), lower, upper)
            else:
                part.join(self._nearest(helpful, part.columns), lower, upper)

    def column(self, number: int) -> Column:
        if number not in self._columns:
            sign = -1 if number & 1 else 1
            amounts = [(self._rows[node], sign * v) for node, v in self.amounts[number >> 1]]
            self._columns[number] = column(number, amounts)
        return self._columns[number]

    def _ask_whole(
        self, lower: Floats, upper: Floats, deadline: Deadline
    ) -> Rates | dict[int, float] | None:
        whole = self._whole = self._whole or _PartialProgram(self, deadline)
        whole.program.deadline = deadline
        upper = np.where(upper >= _AMPLE, math.inf, upper)
        for at, number in enumerate(whole.columns):
            whole.program.bound(at, lower[number], upper[number])
        whole.join(np.setdiff1d(np.flatnonzero(upper), whole.columns), lower, upper)
        return whole.attempt(costs=(0, 1))

    def _arrays(self) -> tuple[Numbers, Numbers, Floats]:
        """The process, the row and the amount of each entry."""
        if self._entries:
            processes, rows, amounts = self._matrix
            new = np.array(self._entries).T
            self._matrix = (
                np.append(processes, new[0].astype(np.intp)),
                np.append(rows, new[1].astype(np.intp)),
                np.append(amounts, new[2]),
            )
            self._entries = []
        return self._matrix

    def _slopes(self, potential: dict[int, float]) -> tuple[Floats, NDArray[np.bool_]]:
        """Each process's slope, and which columns may lower the potential."""
        processes, rows, amounts = self._arrays()
        prices, count = np.zeros(len(self._rows)), len(self.amounts)
        prices[list(potential)] = list(potential.values())
        terms = amounts * prices[rows]
        processes, terms = processes[terms != 0], terms[terms != 0]
        slopes = np.bincount(processes, terms, count).astype(np.float64)
        sizes = np.bincount(processes, abs(terms), count)
        small = abs(slopes) <= ROUNDING * sizes
        unsure = np.zeros(count, bool)
        unsure[processes[abs(terms) < SHOWS * ROUNDING * sizes[processes]]] = True
        slopes[small] = 0
        lowering = np.column_stack([slopes < 0, slopes > 0]) | (small & unsure)[:, None]
        return slopes, lowering.ravel()

    def _nearest(self, helpful: Numbers, present: list[int]) -> Numbers:
        """Those that bring in the fewest new nodes, and then the simplest."""
        processes, rows, _ = self._arrays()
        known, inside = np.zeros(len(self._rows), bool), np.zeros(len(self.amounts), bool)
        inside[np.array(present, np.intp) >> 1] = True
        known[rows[inside[processes]]] = True
        new, size = (np.bincount(processes, w, len(inside)) for w in (~known[rows], None))
        return helpful[np.lexsort((size[helpful >> 1], new[helpful >> 1]))[:_BATCH]]

    def _named(self, potential: dict[int, float], slopes: Floats) -> Prices:
        nodes = list(self._rows)
        return Prices({nodes[row]: price for row, price in potential.items()}, slopes)


class _PartialProgram:
    """A linear program of some columns."""

    def __init__(self, flows: Flows, deadline: Deadline) -> None:
        self._flows, self.program = flows, LinearProgram([], [], deadline)
        self.columns: list[int] = []

    def join(self, columns: Numbers, lower: Floats, upper: Floats) -> None:
        for number in columns.tolist():
            found = self._flows.column(number)
            renumbered = found._replace(parts={len(self.columns): found.parts[number]})
            self.program.add_column(renumbered, float(lower[number]), float(upper[number]))
            self.columns.append(number)

    def solve(self) -> Rates | dict[int, float]:
        found = self.attempt(costs=(1, 0))
        return self._read(self.program.solve()) if found is None else found

    def attempt(self, costs: Iterable[float]) -> Rates | dict[int, float] | None:
        """Try with each cost for a unit of rate. Another cost leads HiGHS to another proof."""
        for cost in costs:
            if found := self.program.attempt(np.full(len(self.columns), cost, np.float64)):
                return self._read(found)
        return None

    def _read(self, found: Feasible | Infeasible) -> Rates | dict[int, float]:
        if not isinstance(found, Feasible):
            return found.potential
        rates: dict[int, float] = {}
        for at in np.flatnonzero(found.rates).tolist():
            number, rate = self.columns[at], float(found.rates[at])
            rates[number >> 1] = rates.get(number >> 1, 0) + (-rate if number & 1 else rate)
        return Rates((number, rate) for number, rate in sorted(rates.items()) if rate)
