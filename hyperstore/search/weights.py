"""The weights by which sets and routes are cheapest."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from fractions import Fraction
from math import inf

from hyperstore.errors import InvalidInput, WrongType
from hyperstore.model import Hypergraph, Id

FORBID = "leave it out with forbid= (--forbid)"


def check_weighting(weight: object) -> bool | str:
    """Refuse a ``weight=`` that is neither a switch nor a property's name. None is false."""
    if weight is None or isinstance(weight, bool | str):
        return weight if weight is not None else False
    raise WrongType(
        f"weight must be True, for the records' own weights, or a property's name, not {weight!r}."
    )


def weight_of(
    what: str, own: object, properties: Mapping[str, object], weight: bool | str, remedy: str
) -> float:
    """One record's weight.

    Args:
        what: The record, as an error names it.
        own: Its own weight, if it has one.
        properties: Its properties.
        weight: A property's name, or True for its own weight, which is 1 if it has none.
            ``"weight"`` names its own weight unless it has a property of that name.
        remedy: What a user can do in place of correcting a bad weight.

    Examples:
        >>> weight_of("Edge 'e'", 2, {"cost": "0.5"}, "cost", FORBID)
        0.5
    """
    if isinstance(weight, str):
        name, value = f"property {weight!r}", own if weight == "weight" else None
        value = properties.get(weight, value)
    else:
        name, value = "weight", 1 if own is None else own
    if value is None:
        has = ", ".join(map(repr, properties)) or "none"
        raise InvalidInput(
            f"{what} lacks the {name}, so it has no weight. Its properties are: {has}. Give it "
            f"one, or {remedy}."
        )
    hint = ""
    if isinstance(value, str):  # as a table's untyped columns are
        hint = " In a table, name the column 'NAME:float' to have numbers such as 0,5 read."
        with suppress(ValueError):
            value, hint = float(value), ""
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value < inf:
        raise InvalidInput(
            f"{what} has the {name} {value!r}, but a weight must be a finite number and not "
            f"negative. Correct it, or {remedy}.{hint}"
        )
    return value


def node_weights(graph: Hypergraph, ids: Iterable[Id], weight: bool | str) -> list[float]:
    """The weight of each of some sources."""
    nodes = map(graph.node, ids)
    return [weight_of(f"Source {n.id!r}", n.weight, n.properties, weight, FORBID) for n in nodes]


def exact_weight(weight: float | Fraction) -> Fraction:
    """A weight as the decimal that it prints as, so that sums of weights are exact."""
    if not 0 <= weight < inf:
        raise InvalidInput(f"A weight must be a finite number, 0 or more, not {weight!r}.")
    return Fraction(str(weight))


def total_weight(weights: Iterable[float]) -> float:
    """The sum of some weights as decimals, rounded once."""
    return float(sum(map(exact_weight, weights)))
