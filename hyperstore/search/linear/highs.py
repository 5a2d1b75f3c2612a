"""The floating-point side of ``linear``: scaling, HiGHS, and the check of what it returns.

HiGHS only proposes. A flow must balance every row within its bounds. A *potential* gives each row a
price, and so each column a *slope*: the price of what it makes less that of what it uses. In a
steady flow the slopes times the rates sum to 0, so no flow exists if the bounds keep that sum
positive (Farkas' lemma). Each sum is compared with its own terms, never with a fixed tolerance, so
the check does not depend on units.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Literal, NamedTuple, TypeAlias

import highspy
import numpy as np
from numpy.typing import NDArray

from hyperstore.runtime import Deadline
from hyperstore.search.linear.exact import Column, unit

Floats: TypeAlias = NDArray[np.float64]
Numbers: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]
Status: TypeAlias = Literal["optimal", "infeasible", "unbounded", "unknown"]

_ZERO = 2e-15  # a sum is 0 within this share of its terms' sizes ...
_SHOWS = 5e3  # ... if each term is this many times larger than the sum and its own error
_PRECISION = 1e-28  # that error, as a share of the terms' sizes
_SIGNED = 1e-11  # a sum has a sign above this share
_NOISE = 1e-20  # a share of the largest value; refinement leaves about 1e-27 where 0 is right
_PASSES = 4  # of geometric scaling
_EXPONENT = 300  # products of two scaled numbers stay far from under- and overflow
_STEPS = 2_000  # simplex iterations between looks at the clock and at Ctrl-C
_OPTIONS: dict[str, str | int] = {
    "output_flag": False,
    "presolve": "off",  # it would lose the basis, and the columns are scaled already
    "simplex_scale_strategy": 0,
    "simplex_iteration_limit": _STEPS,
}
# For a large program's first basis. Without it, each link of a chain takes a pass over them all.
_PRESOLVING: dict[str, str | int] = {"presolve": "on", "simplex_iteration_limit": 10 * _STEPS}
_STATUS: dict[highspy.HighsModelStatus, Status] = {
    highspy.HighsModelStatus.kOptimal: "optimal",
    highspy.HighsModelStatus.kInfeasible: "infeasible",
    highspy.HighsModelStatus.kUnbounded: "unbounded",
}


class Slopes(NamedTuple):
    """A potential, and what it does to each column.

    Attributes:
        potential: The price of each scaled row.
        values: Each column's slope.
        doubts: How far each slope may be off; 0 where its sign is sure.
    """

    potential: Floats
    values: Floats
    doubts: Floats

    def least(self, lower: Floats, upper: Floats) -> tuple[float, float]:
        """The least sum of slopes times rates within some bounds, and the error of that sum."""
        low, high = self.values - self.doubts, self.values + self.doubts
        terms = np.minimum(
            np.minimum(_times(low, lower), _times(low, upper)),
            np.minimum(_times(high, lower), _times(high, upper)),
        )
        return float(terms.sum()), _SIGNED * float(abs(terms[np.isfinite(terms)]).sum())

    def lowering(self) -> Flags:
        """The columns that may lower the potential when they run forwards."""
        return self.values < self.doubts


class Highs:
    """A warm HiGHS model of some columns, scaled by powers of two. Rates are in its own scale.

    Attributes:
        units: Each column's scaled rate when its largest part runs at 1.
    """

    def __init__(self, columns: Sequence[Column]) -> None:
        self._count = count = len(columns)
        lengths = [len(column.net) for column in columns]
        named = np.array([row for column in columns for row in column.net], dtype=np.int64)
        names, self._row = np.unique(named, return_inverse=True)
        self._rows: dict[int, int] = {name: at for at, name in enumerate(names.tolist())}
        self._column = np.repeat(np.arange(count), lengths)
        self._blurred = np.array([column.blurred for column in columns], dtype=bool)
        self._scale([amount for column in columns for amount in column.net.values()])
        self.units = np.array(list(map(_unit, columns, self._shift.tolist())), dtype=np.float64)
        self._cost, self._lower, self._upper = np.zeros((3, count))
        self._zoom = 1.0
        model = highspy.HighsLp()
        model.num_col_, model.num_row_ = count, len(names)
        model.col_cost_ = model.col_lower_ = model.col_upper_ = np.zeros(count)
        model.row_lower_ = model.row_upper_ = np.zeros(len(names))
        model.a_matrix_.start_ = np.cumsum([0, *lengths])
        model.a_matrix_.index_ = self._row
        model.a_matrix_.value_ = _accepted(self._value)
        self._solver = highspy.Highs()
        self._set(_OPTIONS)
        self._solver.passModel(model)
        self._large_and_cold = count > _STEPS

    def _set(self, options: Mapping[str, str | int]) -> None:
        for name, value in options.items():
            self._solver.setOptionValue(name, value)

    def _scale(self, amounts: list[int]) -> None:
        """Hold integers of any size as floats near 1, each with what rounding took from it."""
        exponents = np.array([amount.bit_length() for amount in amounts], dtype=np.int64)
        fractions = np.array([_mantissa(amount) for amount in amounts]).reshape(-1, 2).T
        self._shift = np.zeros(self._count, dtype=np.int64)
        self._row_shift = np.zeros(len(self._rows), dtype=np.int64)
        for _ in range(_PASSES):
            shift = _middles(exponents, self._column, self._count)
            self._shift += shift
            exponents -= shift[self._column]
            shift = _middles(exponents, self._row, len(self._rows))
            self._row_shift += shift
            exponents -= shift[self._row]
        self._blurred[self._column[abs(exponents) > _EXPONENT]] = True
        self._value, self._rest = np.ldexp(fractions, np.clip(exponents, -_EXPONENT, _EXPONENT))

    def add_row(self, name: int, amounts: Mapping[int, int]) -> None:
        """Add a row, with what each of some columns adds to it. The basis stays."""
        columns = np.array(list(amounts), dtype=np.int64)
        rows = np.full(len(columns), self._rows.setdefault(name, len(self._rows)))
        shift, values = self._append(rows, columns, list(amounts.values()), self._shift[columns])
        self._row_shift = np.append(self._row_shift, shift)
        self._solver.addRow(0, 0, len(columns), columns, values)

    def add_column(self, column: Column) -> None:
        """Add a column, and the rows that are new with it. The basis stays."""
        for name in column.net:
            if name not in self._rows:
                self.add_row(name, {})
        rows = np.array([self._rows[name] for name in column.net], dtype=np.int64)
        self._blurred = np.append(self._blurred, column.blurred)
        columns, amounts = np.full(len(rows), self._count), list(column.net.values())
        shift, values = self._append(rows, columns, amounts, self._row_shift[rows])
        self._shift = np.append(self._shift, shift)
        self.units = np.append(self.units, _unit(column, shift))
        self._cost, self._lower, self._upper = (
            np.append(each, 0) for each in (self._cost, self._lower, self._upper)
        )
        self._count += 1
        self._solver.addCol(0, 0, 0, len(rows), rows, values)

    def _append(
        self, rows: Numbers, columns: Numbers, amounts: list[int], shifts: Numbers
    ) -> tuple[int, Floats]:
        """Keep the entries of a new row or column. Gives its scale, and the entries for HiGHS."""
        exponents = np.array([amount.bit_length() for amount in amounts], dtype=np.int64) - shifts
        shift = int(exponents.min() + exponents.max()) // 2 if amounts else 0
        exponents -= shift
        self._blurred[columns[abs(exponents) > _EXPONENT]] = True
        fractions = np.array([_mantissa(amount) for amount in amounts]).reshape(-1, 2).T
        values, rests = np.ldexp(fractions, np.clip(exponents, -_EXPONENT, _EXPONENT))
        self._row, self._column = np.append(self._row, rows), np.append(self._column, columns)
        self._value, self._rest = np.append(self._value, values), np.append(self._rest, rests)
        return shift, _accepted(values)

    def run(
        self, cost: Floats, lower: Floats, upper: Floats, deadline: Deadline, zoom: float = 1
    ) -> Status:
        """Minimise the cost within the bounds, from the last basis.

        HiGHS sees costs and bounds times ``zoom``, a power of two, which narrows its tolerances.
        """
        solver, self._zoom = self._solver, zoom
        cost, lower, upper = cost * zoom, lower * zoom, upper * zoom
        if len(at := np.flatnonzero(cost != self._cost)):
            solver.changeColsCost(len(at), at, cost[at])
        if len(at := np.flatnonzero((lower != self._lower) | (upper != self._upper))):
            # HiGHS takes 1e20 for infinity. The checks use the true bounds.
            solver.changeColsBounds(
                len(at), at, np.minimum(lower[at], 1e19), np.maximum(upper[at], -1e19)
            )
        self._cost, self._lower, self._upper = cost, lower, upper
        if self._large_and_cold:
            deadline.check()
            self._large_and_cold = False
            self._set(_PRESOLVING)
            solver.run()  # only for its basis
            self._set(_OPTIONS)
        for _ in range(5 + 20 * self._count // _STEPS):  # beyond that it is going in circles
            deadline.check()
            solver.run()
            if (status := solver.getModelStatus()) != highspy.HighsModelStatus.kIterationLimit:
                break
        return _STATUS.get(status, "unknown")

    def flow(self) -> tuple[Floats, bool]:
        """The optimal rates after one step of iterative refinement, and whether they are steady."""
        rates = np.array(self._solver.getSolution().col_value)
        basic, nothing = self._basic(), np.zeros(len(self._rows))
        errors = self._sums(rates[self._column], self._row, nothing)
        change = np.zeros(self._count)
        change[basic[basic >= 0]] = -_solved(self._solver.getBasisSolve, errors)[basic >= 0]
        refined = rates + change
        kept = np.where(abs(refined) > _NOISE * abs(refined).max(), refined, 0)
        kept = np.clip(kept, self._lower, self._upper)
        moved = kept != refined
        rates[moved], change[moved] = kept[moved], 0
        rates[kept == 0] = change[kept == 0] = 0
        errors = self._sums(rates[self._column], self._row, nothing)
        errors += np.bincount(self._row, self._value * change[self._column], len(errors))
        _, zero, _ = _judged(self._value * kept[self._column], self._row, errors)
        return kept / self._zoom, bool(zero.all() and not kept[self._blurred].any())

    def ray(self) -> Slopes | None:
        """The potential that shows an infeasible program to be so, if HiGHS has one."""
        _, found, ray = self._solver.getDualRay()
        if not found:
            return None
        # The ray is a row of the basis' inverse: basic columns sum to 0, and one of them to 1.
        sums = np.bincount(self._column, self._value * ray[self._row], self._count)
        return self._slopes(-ray, np.rint(-sums), np.zeros(self._count))

    def dual(self) -> Slopes:
        """The optimal potential, with each column's cost added to its slope."""
        cost = self._cost / self._zoom
        return self._slopes(
            -np.array(self._solver.getSolution().row_dual) / self._zoom, -cost, cost
        )

    def prices(self, slopes: Slopes) -> dict[int, float]:
        """The rows that have a potential, with its value for one unit of each."""
        at = np.flatnonzero(slopes.potential)
        shifts = self._row_shift[at]
        values = np.ldexp(slopes.potential[at], np.maximum(shifts.min(initial=0) - shifts, -900))
        names = list(self._rows)
        return {names[row]: value for row, value in zip(at.tolist(), values.tolist(), strict=True)}

    def forget(self) -> None:
        """Start the next program from cold."""
        self._solver.clearSolver()

    def basis(self) -> set[int]:
        """The columns in the last basis."""
        return {number for number in self._basic().tolist() if number >= 0}

    def _slopes(self, potential: Floats, expected: Floats, cost: Floats) -> Slopes:
        """Refine a potential to give the basic columns their expected sums, and judge each sum."""
        basic = self._basic()
        errors = self._sums(potential[self._row], self._column, expected)
        errors = np.where(basic >= 0, errors[np.maximum(basic, 0)], 0)
        change = -_solved(self._solver.getBasisTransposeSolve, errors)
        refined = potential + change
        unused = abs(refined) <= _NOISE * abs(refined).max(initial=1)
        potential[unused] = change[unused] = refined[unused] = 0
        values = self._sums(potential[self._row], self._column, -cost)
        values += np.bincount(self._column, self._value * change[self._row], self._count)
        terms = self._value * refined[self._row]
        group = np.append(self._column, np.arange(self._count))
        sizes, zero, signed = _judged(np.append(terms, cost), group, values)
        sure = zero | signed
        sure[self._column[(terms != 0) & self._blurred[self._column]]] = False
        return Slopes(refined, np.where(zero, 0, values), np.where(sure, 0, _ZERO * sizes))

    def _basic(self) -> NDArray[np.int32]:
        """The column at each place of the basis, or a negative number for a row's slack."""
        return np.asarray(self._solver.getBasicVariables()[1])

    def _sums(self, factors: Floats, group: Numbers, expected: Floats) -> Floats:
        """By how much each group's sum of entries times factors is off, in twice the precision."""
        at = np.flatnonzero(factors)
        values, factors, group, count = self._value[at], factors[at], group[at], len(expected)
        terms = values * factors
        (a, b), (c, d) = _halves(values), _halves(factors)
        lost = a * c - terms + a * d + b * c + b * d + self._rest[at] * factors  # Dekker's product
        # On a grid as coarse as the sum's last digit, adding is exact.
        grid = np.ldexp(4.0, np.frexp(np.bincount(group, abs(terms), count))[1])[group]
        coarse = terms + grid - grid
        fine = np.bincount(group, terms - coarse + lost, count)
        errors: Floats = np.bincount(group, coarse, count) - expected + fine
        return errors


def flags_of(mask: int, count: int) -> Flags:
    """A bit mask as an array."""
    packed = np.frombuffer(mask.to_bytes(count // 8 + 1, "little"), dtype=np.uint8)
    return np.unpackbits(packed, count=count, bitorder="little").view(bool)


def mask_from(flags: Flags) -> int:
    """An array as a bit mask."""
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def _unit(column: Column, shift: int) -> float:
    part = unit(column)
    exponent = min(max(shift - part.bit_length(), -_EXPONENT), _EXPONENT) if column.net else 0
    return math.ldexp(1 / _mantissa(part)[0], exponent)


def _accepted(values: Floats) -> Floats:
    """HiGHS refuses entries beyond these. The checks use the true ones."""
    clipped: Floats = np.sign(values) * np.clip(abs(values), 2e-9, 1e12)
    return clipped


def _mantissa(amount: int) -> tuple[float, float]:
    """An integer over its power of two, as a float and the remainder."""
    length = amount.bit_length()
    high = amount / (1 << length)
    if length <= 53:
        return high, 0.0
    return high, (amount - (int(high * 2**53) << length - 53)) / (1 << length)


def _halves(values: Floats) -> tuple[Floats, Floats]:
    """Each float as the sum of two that have half its digits, so that their products are exact."""
    wide = values * (2**27 + 1)
    high = wide - (wide - values)
    return high, values - high


def _solved(solve: Callable[[Floats], tuple[object, Floats]], errors: Floats) -> Floats:
    """Solve with the basis. HiGHS drops tiny numbers, so the errors go in at size 1."""
    size = abs(errors).max(initial=0)
    return solve(errors / size)[1] * size if size else errors


def _middles(exponents: Numbers, group: Numbers, count: int) -> Numbers:
    """For each group, halfway between its least and its greatest exponent."""
    low, high = np.full(count, 2**40), np.full(count, -(2**40))
    np.minimum.at(low, group, exponents)
    np.maximum.at(high, group, exponents)
    return np.asarray((low + high) // 2, np.int64)


def _times(factors: Floats, bounds: Floats) -> Floats:
    """Products in which 0 times infinity is 0."""
    products: Floats = factors * np.where(factors == 0, 0, bounds)
    return products


def _judged(terms: Floats, group: Numbers, totals: Floats) -> tuple[Floats, Flags, Flags]:
    """The size of each group's terms, whether their total is surely 0, and whether surely not.

    A total is 0 if it is only rounding beside its terms, and would show the loss of any of them.
    Refinement can move that loss into another group's total, so the worst total counts for all.
    """
    at = np.flatnonzero(terms)
    terms, group = abs(terms[at]), group[at]
    sizes = np.bincount(group, terms, len(totals)).astype(np.float64)
    zero = abs(totals) <= _ZERO * sizes
    rounded = zero & (totals != 0)
    worst = (abs(totals[rounded]) / sizes[rounded]).max(initial=0)
    zero[group[terms < _SHOWS * (worst + _PRECISION) * sizes[group]]] = False
    return sizes, zero, abs(totals) > _SIGNED * sizes
