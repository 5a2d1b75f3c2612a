"""The values of SBML's formulas at the start: bounds, stoichiometries and rate laws."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Mapping

from hyperstore.formats.io.markup import Element, local

TIME = " time"  # no symbol's id
MAX_STEPS = 100_000  # for one value, since functions that call each other can take for ever

_CONSTANTS = {
    "infinity": math.inf,
    "pi": math.pi,
    "exponentiale": math.e,
    "true": 1.0,
    "false": 0.0,
}
_OPERATORS: dict[str, Callable[..., float]] = {
    "plus": lambda *terms: sum(terms),
    "times": lambda *factors: math.prod(factors),
    "minus": lambda first, second=None: -first if second is None else first - second,
    "divide": operator.truediv,
    "power": math.pow,
    "abs": abs,
    "exp": math.exp,
    "ln": math.log,
    "log": lambda *terms: math.log(terms[-1], terms[0] if terms[1:] else 10),
    "root": lambda *terms: math.pow(terms[-1], 1 / (terms[0] if terms[1:] else 2)),
    **{"sin": math.sin, "cos": math.cos, "tanh": math.tanh, "not": operator.not_},
    **{"lt": operator.lt, "leq": operator.le, "gt": operator.gt, "geq": operator.ge},
    **{"eq": operator.eq, "neq": operator.ne},
    "and": lambda *terms: all(terms),
    "or": lambda *terms: any(terms),
    "floor": math.floor,
    "ceiling": math.ceil,
    "min": lambda *values: min(values),
    "max": lambda *values: max(values),
}


class Values:
    """The values of a model's symbols at its start.

    Args:
        stated: Each symbol's own value, or its text.
        assigned: The ``<math>`` that overrides it.
        functions: The ``<lambda>`` of each function that the model defines.
    """

    def __init__(
        self,
        stated: Mapping[str, str | float | None],
        assigned: Mapping[str, Element],
        functions: Mapping[str, Element],
    ) -> None:
        self._stated, self._assigned, self._functions = stated, assigned, functions
        self._known: dict[str, float] = {}
        self._steps = 0

    def evaluate(self, expression: Element, bound: Mapping[str, float] = {}) -> float | None:
        """The value of an expression, or None if it cannot be worked out.

        Args:
            expression: The ``<math>``.
            bound: The values of its local symbols.
        """
        self._steps = 0
        try:
            value = self._value(expression, bound)
        except (ArithmeticError, LookupError, TypeError, ValueError, RecursionError):
            return None
        return None if math.isnan(value) else value

    def _symbol(self, name: str) -> float:
        if name not in self._known:
            self._known[name] = math.nan  # which is what a definition in a circle gets
            if name in self._assigned:
                self._known[name] = self._value(self._assigned[name], {})
            elif (stated := self._stated[name]) is not None:
                self._known[name] = float(stated)
        return self._known[name]

    def _value(self, element: Element, bound: Mapping[str, float]) -> float:
        kind, text = local(element.tag), (element.text or "").strip()
        self._steps += 1
        if self._steps > MAX_STEPS:
            raise OverflowError
        if kind in ("math", "semantics", "degree", "logbase", "otherwise"):
            return self._value(element[0], bound)
        if kind == "ci":
            return bound[text] if text in bound else self._symbol(text)
        if kind == "csymbol" and element.get("definitionURL", "").endswith("/time"):
            return self._symbol(TIME)
        if kind == "cn" and len(element):  # two numbers around a <sep/>
            second = element[0].tail.strip() if element[0].tail else ""
            rational = element.get("type") == "rational"
            return float(text) / float(second) if rational else float(f"{text}e{second}")
        if kind == "cn":
            return float(text)
        if kind == "piecewise":
            holding = [p for p in element if len(p) == 1 or self._value(p[1], bound)]
            return self._value(holding[0][0], bound)
        if kind == "apply":
            return self._applied(element[0], [self._value(part, bound) for part in element[1:]])
        return _CONSTANTS[kind]

    def _applied(self, head: Element, arguments: list[float]) -> float:
        if local(head.tag) == "ci":
            *variables, body = self._functions[(head.text or "").strip()]
            names = ("".join(variable.itertext()).strip() for variable in variables)
            return self._value(body, dict(zip(names, arguments, strict=True)))
        if local(head.tag) == "divide" and arguments[0] and not arguments[1]:
            return math.copysign(math.inf, arguments[0])  # as in K / S, where S is absent
        return float(_OPERATORS[local(head.tag)](*arguments))


def symbols_in(expression: Element) -> set[str]:
    return {(symbol.text or "").strip() for symbol in expression.iter("{*}ci")}
