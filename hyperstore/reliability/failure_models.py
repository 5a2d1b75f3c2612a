"""Failure models: the chance that a part is unavailable at some time.

Each raises ``ValueError`` for an argument outside its range.

References:
    The Open-PSA Initiative, Open-PSA Model Exchange Format 2.0, "Stochastic layer".
"""

from __future__ import annotations

import math
from collections.abc import Callable

State = tuple[float, float, float]  # the chances of working, failed unnoticed, and under repair


def exponential(rate: float, time: float) -> float:
    """A part that fails at a constant rate and is not repaired.

    Examples:
        >>> round(exponential(1e-3, 100), 6)
        0.095163
    """
    _not_negative(rate=rate, time=time)
    return -math.expm1(-rate * time)


def repairable(on_demand: float, rate: float, repair: float, time: float) -> float:
    """A part that may fail at the start, and then fails and is repaired at constant rates (GLM)."""
    _not_negative(rate=rate, repair_rate=repair)
    _chances(failure_on_demand=on_demand)
    settled = exponential(rate + repair, time)
    return on_demand * (1 - settled) + (settled and settled * rate / (rate + repair))


def weibull(scale: float, shape: float, shift: float, time: float) -> float:
    """A part that ages from the time ``shift``."""
    _not_negative(time_shift=shift, time=time)
    _positive(scale=scale, shape=shape)
    return -math.expm1(-(((time - shift) / scale) ** shape)) if time > shift else 0.0


def periodic_test(*values: float) -> float:
    """A part whose failure is noticed only by tests, in the forms with 4, 5 and 11 arguments."""
    if len(values) == 11:
        return _tested(*values)
    if len(values) == 5:
        rate, repair, period, first, time = values
        return _tested(rate, 0, repair, period, first, 0, 0, True, 1, 0, time)
    rate, period, first, time = values
    _positive(time_between_tests=period)
    _not_negative(time_of_the_first_test=first)
    return exponential(rate, time if time <= first else (time - first) % period or period)


def _tested(
    rate: float, rate_in_test: float, repair: float, period: float, first: float, by_test: float,
    duration: float, works_in_test: float, noticed: float, bad_restart: float, time: float,
) -> float:  # fmt: skip
    _positive(time_between_tests=period)
    _not_negative(time_of_the_first_test=first, test_duration=duration, repair_rate=repair)
    _chances(failure_by_the_test=by_test, detection=noticed, bad_restart=bad_restart)
    if duration > period:
        raise ValueError("a test lasts longer than the time between tests")
    if time <= first:
        return exponential(rate, time)

    def repairs(hours: float) -> State:
        """What becomes of a part that is under repair."""
        done, slower, gap = exponential(repair, hours), min(rate, repair), abs(rate - repair)
        window = exponential(gap, hours) / gap if gap else hours
        working = (1 - bad_restart) * repair * window * math.exp(-slower * hours)
        return working, max(0.0, done - working), 1 - done

    def test(state: State, hours: float, counts: bool = True) -> State:
        (working, failed, mending), after = state, repairs(hours)
        breaks = by_test + (1 - by_test) * exponential(rate_in_test, hours)
        down, passed = failed + working * breaks, working * (1 - breaks)
        return (
            mending * after[0] + (passed if counts else 0),
            mending * after[1] + (1 - noticed) * down + (0 if counts else passed),
            mending * after[2] + noticed * down,
        )

    def service(state: State, hours: float) -> State:
        (working, failed, mending), after = state, repairs(hours)
        breaks = exponential(rate, hours)
        return (
            working * (1 - breaks) + mending * after[0],
            failed + working * breaks + mending * after[1],
            mending * after[2],
        )

    periods, rest = divmod(time - first, period)
    state = service((1, 0, 0), first)
    state = _repeated(lambda s: service(test(s, duration), period - duration), int(periods), state)
    if rest <= duration:
        state = test(state, rest, bool(works_in_test))
    else:
        state = service(test(state, duration), rest - duration)
    return min(1.0, state[1] + state[2])


def _repeated(step: Callable[[State], State], times: int, state: State) -> State:
    """Apply a linear step many times, by squaring it."""

    def apply(rows: list[State], state: State) -> State:
        a, b, c = (sum(p * row[at] for p, row in zip(state, rows, strict=True)) for at in range(3))
        return a, b, c

    rows = [step((1, 0, 0)), step((0, 1, 0)), step((0, 0, 1))]
    while times:
        if times & 1:
            state = apply(rows, state)
        rows, times = [apply(rows, row) for row in rows], times >> 1
    return state


def _not_negative(**values: float) -> None:
    _require(values, lambda value: value >= 0, "0 or more")


def _positive(**values: float) -> None:
    _require(values, lambda value: value > 0, "above 0")


def _chances(**values: float) -> None:
    _require(values, lambda value: 0 <= value <= 1, "from 0 to 1")


def _require(values: dict[str, float], holds: Callable[[float], bool], what: str) -> None:
    for name, value in values.items():
        if not holds(value):
            raise ValueError(f"its {name.replace('_', ' ')} is {value:g}, and must be {what}")
