"""A model's numbers as the expressions that a graph keeps, with every time and rate in hours."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from hyperstore.formats.faulttrees.openpsa.document import Item
from hyperstore.formats.faulttrees.openpsa.names import Namespace, Scope
from hyperstore.formats.faulttrees.tree import undefined
from hyperstore.formats.io.numerals import parse_number
from hyperstore.reliability.expressions import COMPARISONS, TIME, Expression, check_operation

MAX_DEPTH = 90  # within that of a property

_OUTSIDE = ("extern-function", "test-initiating-event", "test-functional-event")
# Each unit's power of time, and its size in hours to that power.
_UNITS = {
    "hours": (1, 1.0),
    "years": (1, 8760.0),
    "hours-1": (-1, 1.0),
    "years-1": (-1, 1 / 8760),
    "fit": (-1, 1e-9),
}
_KEPT_AS = {"years": "hours", "years-1": "hours-1", "fit": "hours-1"}
_PLAIN = ("", "bool", "int", "float", "demands")
# For an operation whose result has the unit of some of its arguments, which those are.
_ALIKE = {
    **dict.fromkeys(["add", "sub", "neg", "abs", "min", "max", "mean", "mod"], slice(None)),
    **dict.fromkeys(["uniform-deviate", "normal-deviate", *COMPARISONS], slice(None)),
    **{"lognormal-deviate": slice(1), "gamma-deviate": slice(1, 2), "ite": slice(1, 3)},
    "histogram": slice(2, None, 2),
}


class NotEvaluated(Exception):
    """An expression needs something outside the fault tree, such as a library's function."""


class _Quantity(NamedTuple):
    expression: Expression
    power: int = 0  # of time
    unit: str = ""  # in which the file states it
    number: float | None = None  # if the file states it as one, with no unit
    converted: frozenset[str] = frozenset()  # the units in it that are not hours
    factors: frozenset[str] = frozenset()  # the units that a number in it would convert


class Expressions:
    """Reads expressions and the parameters that they use.

    Attributes:
        parameters: Those that were read, as the graph keeps them.
    """

    def __init__(self) -> None:
        self.parameters: dict[str, dict[str, Any]] = {}
        self._names = Namespace()
        self._defined: dict[str, tuple[Item, Scope]] = {}
        self._read: dict[str, _Quantity | None] = {}  # None while it is being read

    def define(self, item: Item, scope: Scope) -> None:
        """Record a parameter."""
        id = self._names.add(item, scope.of(item))
        if (first := self._defined.setdefault(id, (item, scope))[0]) is not item:
            raise item.place.error(f"parameter {id!r} is defined twice, first in {first.place}.")

    def read_parameters(self) -> list[str]:
        """Read them all, and return those that need something outside the fault tree."""
        outside = []
        for id, (item, _) in self._defined.items():
            try:
                self._parameter(id, item)
            except NotEvaluated:
                outside.append(id)
            except RecursionError:
                raise item.place.error(f"the parameters of {id!r} nest too deeply.") from None
        return outside

    def read(self, item: Item, scope: Scope, owner: str) -> Expression:
        """An expression in the definition of ``owner``.

        Raises:
            NotEvaluated: It needs something outside the fault tree.
        """
        found = self._quantity(item, scope, owner, 0)
        if twice := found.converted & found.factors:
            unit = min(twice)
            raise item.place.error(
                f"{owner} uses the unit {unit}, which is converted to hours, and also a factor "
                f"such as {max(_UNITS[unit][1], 1 / _UNITS[unit][1]):g}, which may convert it "
                "again. Remove the unit or the factor. If the number is a time, make it a "
                'parameter with unit="hours".'
            )
        return found.expression

    def _quantity(self, item: Item, scope: Scope, owner: str, depth: int) -> _Quantity:
        tag = item.tag
        if tag in ("float", "int"):
            if (number := parse_number(item.get("value"))) is None:
                what = f"{owner} has {item.get('value')!r}, which is no number such as 1.5e-3."
                raise item.place.error(what)
            return _Quantity(number, number=number)
        if tag in ("bool", "constant"):
            return _Quantity(item.truth())
        if tag in ("system-mission-time", "mission-time"):
            return _in_unit(_Quantity(TIME, 1), item)
        if tag == "parameter":
            return self._reference(item, scope, owner)
        if tag in _OUTSIDE:
            raise NotEvaluated
        try:
            if depth == MAX_DEPTH:
                raise ValueError(f"it nests deeper than {MAX_DEPTH} levels. Use parameters")
            arguments = _arguments(item)
            tag = "GLM" if (tag, len(arguments)) == ("exponential", 4) else tag
            check_operation(tag, len(arguments))
        except ValueError as error:
            raise item.place.error(f"{owner} has no value: {error}.") from None
        return _combined(tag, [self._quantity(a, scope, owner, depth + 1) for a in arguments])

    def _reference(self, reference: Item, scope: Scope, owner: str) -> _Quantity:
        id = next(self._names.meanings(reference.name, scope), None)
        if id is None:
            raise undefined(owner, "parameter", reference.name, self._defined, reference.place)
        own, stated = self._defined[id][0].get("unit"), reference.get("unit")
        if own and stated and own != stated:
            raise reference.place.error(
                f"{owner} takes {id!r} in {stated}, but it is defined in {own}. Use one unit."
            )
        found = self._parameter(id, reference)._replace(expression=id)
        return found if own else _in_unit(found, reference)

    def _parameter(self, id: str, user: Item) -> _Quantity:
        if id not in self._read:
            (item, scope), owner = self._defined[id], f"parameter {id!r}"
            self._read[id] = None
            try:
                found = self._quantity(item.only(owner, "expression"), scope, owner, 0)
            except NotEvaluated:
                del self._read[id]
                raise
            self._read[id] = found = _in_unit(found, item)
            record = self.parameters[id] = {"expression": found.expression, **scope.about(item)}
            if unit := item.get("unit"):
                record["unit"] = _KEPT_AS.get(unit, unit)
        if (known := self._read[id]) is None:
            raise user.place.error(f"parameter {id!r} depends on itself. Break the loop.")
        return known


def _arguments(item: Item) -> list[Item]:
    """The parts, with a histogram's bins and a switch's cases opened."""
    if item.tag not in ("histogram", "switch"):
        return item.parts
    first, last = (item.parts[:1], []) if item.tag == "histogram" else ([], item.parts[-1:])
    pairs, tag = item.parts[len(first) : len(item.parts) - len(last)], "bin" if first else "case"
    if any(pair.tag != tag or len(pair.parts) != 2 for pair in pairs):
        raise ValueError(f"each <{tag}> takes two expressions")
    return [*first, *(part for pair in pairs for part in pair.parts), *last]


def _in_unit(found: _Quantity, item: Item) -> _Quantity:
    """A quantity that ``item`` gives a unit. One that is made of such is in hours already."""
    if (unit := item.get("unit").lower()) in _PLAIN:
        return found
    if unit not in _UNITS:
        raise item.place.error(f"the unit {unit!r} is unknown. Use {', '.join(_UNITS)} or none.")
    power, size = _UNITS[unit]
    converted = found.converted | ({unit} if size != 1 else set())
    expression = found.expression if found.power == power else _scaled(found.expression, unit)
    return _Quantity(expression, power, unit, None, converted, found.factors)


def _scaled(expression: Expression, unit: str) -> Expression:
    size = _UNITS[unit][1]
    return expression if size == 1 else ["mul", expression, size]


def _combined(tag: str, parts: list[_Quantity]) -> _Quantity:
    arguments = [part.expression for part in parts]
    converted = frozenset[str]().union(*(part.converted for part in parts))
    factors = frozenset[str]().union(*(part.factors for part in parts))
    power, unit = 0, ""
    if tag in ("mul", "div"):
        power = parts[0].power + sum(p.power for p in parts[1:]) * (1 if tag == "mul" else -1)
        factors = factors.union(*(_converted_by(part.number) for part in parts if part.number))
    elif tag in _ALIKE or tag == "switch":
        places = range(len(parts))
        alike = [*places[1::2], places[-1]] if tag == "switch" else places[_ALIKE[tag]]
        power, unit = next(((p.power, p.unit) for i in alike if (p := parts[i]).power), (0, ""))
        for place in alike:  # a bare number beside a quantity has its unit
            if unit and not parts[place].power:
                arguments[place] = _scaled(arguments[place], unit)
    if tag in COMPARISONS:
        power, unit = 0, ""
    return _Quantity([tag, *arguments], power, unit, None, converted, factors)


def _converted_by(number: float) -> set[str]:
    """The units that a tool which ignores units would need this factor for."""
    return {
        unit
        for unit, (_, size) in _UNITS.items()
        if size != 1 and any(math.isclose(abs(number), f, rel_tol=2e-3) for f in (size, 1 / size))
    }
