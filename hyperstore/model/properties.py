"""JSON-like properties and weights, checked and copied on the way in."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any, NoReturn

from hyperstore.errors import InvalidInput, WrongType
from hyperstore.model.ids import check_ids

MAX_DEPTH = 100

_SCALARS = frozenset({str, int, float, bool, type(None)})


class Properties(dict[str, Any]):
    """A read-only ``dict``, so that every change goes through its graph."""

    __slots__ = ()

    def _refuse(self, *args: object, **kwargs: object) -> NoReturn:
        raise WrongType("Properties are read-only. Use update_node() or update_edge().")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return Properties, (dict(self),)


NO_PROPERTIES = Properties()


def check_properties(properties: object) -> Properties:
    """Return a deep, read-only copy. Tuples become lists, and numpy's values Python's."""
    if properties is None:
        return NO_PROPERTIES
    if type(properties) is Properties:
        return properties
    if not isinstance(properties, Mapping):
        raise WrongType(f"properties must be a dict, not {type(properties).__name__}.")
    return Properties(_plain(properties, "", 0)) if properties else NO_PROPERTIES


def _plain(value: Any, name: str, depth: int) -> Any:
    if depth > MAX_DEPTH:
        raise InvalidInput(f"Property {name!r} nests deeper than {MAX_DEPTH} levels. Flatten it.")
    if isinstance(value, list | tuple):
        return [v if type(v) in _SCALARS else _plain(v, name, depth + 1) for v in value]
    if isinstance(value, Mapping):
        for key in value:
            if not isinstance(key, str):
                raise WrongType(f"Property names must be strings, not {key!r}. Use str().")
        return {
            k: v if type(v) in _SCALARS else _plain(v, name or k, depth + 1)
            for k, v in value.items()
        }
    if type(value).__module__ == "numpy" and value.dtype.kind in "biufU":
        return value.tolist()
    for kind, convert in ((str, str.__str__), (Integral, int), (float, float)):
        if isinstance(value, kind):
            return convert(value)
    raise WrongType(
        f"Property {name!r} holds a {type(value).__name__}. Convert it to text, a number, "
        "a boolean, None, a list or a dict."
    )


def check_weight(weight: object) -> float:
    """Return a finite number; an integer stays an integer."""
    if isinstance(weight, bool) or not isinstance(weight, float | int | Real):
        raise WrongType(f"A weight must be a number, not {type(weight).__name__} {weight!r}.")
    if isinstance(weight, Integral):
        return int(weight)
    if not math.isfinite(weight):
        raise InvalidInput(f"A weight must be a finite number, not {weight!r}.")
    return float(weight)


def plain_weight(weight: float | None) -> float | None:
    """A weight in the one form that 2 and 2.0 share."""
    return int(weight) if isinstance(weight, float) and weight.is_integer() else weight


def same_value(a: Any, b: Any) -> bool:
    """Equality that tells 1 from 1.0 and True, and takes NaN for itself."""
    if a is b:
        return True
    if isinstance(a, dict) and isinstance(b, dict):
        return a.keys() == b.keys() and all(same_value(v, b[k]) for k, v in a.items())
    if isinstance(a, list) and isinstance(b, list):
        return len(a) == len(b) and all(map(same_value, a, b))
    return type(a) is type(b) and bool(a == b or (a != a and b != b))


def merge_properties(
    old: Properties, new: Mapping[str, Any] | None, unset: Iterable[str]
) -> Properties:
    """``old`` with the values of ``new``, and without the names in ``unset``."""
    merged = {**old, **check_properties(new)}
    for name in check_ids(unset, "unset", "property"):
        if name not in merged:
            raise InvalidInput(f"There is no property {name!r} to unset. Choose from {list(old)}.")
        del merged[str(name)]
    return Properties(merged)
