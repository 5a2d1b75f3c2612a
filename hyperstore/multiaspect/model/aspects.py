"""Named aspects, their elements, and the numbering of composite vertices."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import product
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hyperstore.errors import DuplicateId, InvalidInput, UnknownId, WrongType
from hyperstore.model.ids import near_ids

Element: TypeAlias = str | int | float
Vertex: TypeAlias = tuple[Element, ...]
Place: TypeAlias = Sequence[Element] | Mapping[str, Element]
Keep: TypeAlias = Iterable[str] | None
Array: TypeAlias = NDArray[Any]

TIME = "time"

_COPIED = 4096
_DIGITS = re.compile("[0-9]+")


def check_element(value: object, aspect: str, where: str = "") -> Element:
    """Return text or a finite number in plain form; a whole float becomes an integer."""
    if type(value) is str or type(value) is int:
        return value
    if isinstance(value, str):
        return str.__str__(value)
    if isinstance(value, Integral) and not isinstance(value, bool):
        return int(value)
    if isinstance(value, float | np.floating) and math.isfinite(value):
        return int(value) if value == int(value) else float(value)
    raise WrongType(
        f"{where}{value!r} cannot be an element of aspect {aspect!r}. Use text or a finite number."
    )


def sort_elements(elements: Iterable[Element]) -> list[Element]:
    """Numbers by value, then text, in which runs of digits count by value too.

    >>> sort_elements(["t10", "t2", 1.5])
    [1.5, 't2', 't10']
    """

    def key(element: Element) -> tuple[Any, ...]:
        if isinstance(element, str):
            return True, _DIGITS.sub(lambda run: run[0].zfill(20), element), element
        return False, element

    return sorted(elements, key=key)


def is_collection(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def check_elements(aspect: str, values: Any) -> tuple[Element, ...]:
    if not is_collection(values):
        raise WrongType(
            f"Aspect {aspect!r} needs a list of elements, not {values!r}. "
            f"For one element, write [{values!r}]."
        )
    elements = [check_element(value, aspect) for value in values]
    return tuple(sort_elements(elements) if isinstance(values, set | frozenset) else elements)


def _packed(objects: Array) -> Array:
    """A large aspect of integers or short texts as an array that makes new objects when read."""
    elements = objects.tolist()
    kinds = set(map(type, elements)) if len(elements) > _COPIED else set()
    if kinds == {int} or (kinds == {str} and max(map(len, elements)) <= 32):
        packed = np.array(elements)
        if packed.dtype.kind in "iU" and packed.tolist() == elements:
            return packed
    return objects


class Aspects:
    """An immutable list of aspects. An element's position in its aspect is its code."""

    def __init__(self, aspects: Mapping[str, Iterable[Element]]) -> None:
        if not isinstance(aspects, Mapping):
            raise WrongType(
                "aspects must be a dict from names to lists of elements, such as "
                f"{{'stop': [1, 2], 'time': ['am', 'pm']}}, not {type(aspects).__name__}."
            )
        if not aspects:
            raise InvalidInput("A MultiAspect Graph needs at least one aspect. Name one.")
        self.elements: dict[str, tuple[Element, ...]] = {}
        self.codes: dict[str, dict[Element, int]] = {}
        for name, values in aspects.items():
            if not isinstance(name, str) or not name:
                raise WrongType(f"An aspect's name must be non-empty text, not {name!r}.")
            elements = self.elements[name] = check_elements(name, values)
            codes = self.codes[name] = {element: i for i, element in enumerate(elements)}
            if len(codes) < len(elements):
                twice = next(e for i, e in enumerate(elements) if codes[e] != i)
                raise DuplicateId(f"Aspect {name!r} has the element {twice!r} twice. List it once.")

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(self.elements)

    @cached_property
    def sizes(self) -> tuple[int, ...]:
        return tuple(map(len, self.elements.values()))

    @cached_property
    def count(self) -> int:
        """The number of composite vertices, which may pass 64 bits."""
        return math.prod(self.sizes)

    @cached_property
    def _objects(self) -> list[Array]:
        return [np.array(elements, object) for elements in self.elements.values()]

    @cached_property
    def time(self) -> str:
        """The name of the aspect along which arrivals are early or late: time, in any case."""
        named = (name for name in self.names if name.casefold() == TIME)
        return self.check_name(TIME if TIME in self.names else next(named, TIME))

    def check_name(self, name: object) -> str:
        if not isinstance(name, str) or name not in self.elements:
            raise UnknownId(f"There is no aspect {name!r}. Choose from {list(self.names)}.")
        return name

    def check_keep(self, keep: Keep) -> tuple[str, ...]:
        """The kept names in the order given; a set takes the aspects' order."""
        if keep is None:
            return self.names
        if not is_collection(keep):
            raise WrongType(
                f"keep must be a list of aspect names, not {keep!r}. "
                f"For one aspect, write [{self.names[0]!r}]."
            )
        names = [self.check_name(name) for name in keep]
        if not names or len(set(names)) < len(names):
            raise InvalidInput(
                f"keep must name at least one aspect, each once, not {names}. "
                f"Choose from {list(self.names)}."
            )
        return tuple(
            sorted(names, key=self.names.index) if isinstance(keep, set | frozenset) else names
        )

    def only(self, keep: Keep) -> Aspects:
        names = self.check_keep(keep)
        if names == self.names:
            return self
        kept = Aspects.__new__(Aspects)  # shares the elements, which need no second check
        kept.elements = {name: self.elements[name] for name in names}
        kept.codes = {name: self.codes[name] for name in names}
        return kept

    def replaced(self, changes: Mapping[str, Iterable[Element]]) -> Aspects:
        """These aspects, with other elements for those in ``changes``."""
        changed = Aspects(changes)
        changed.elements = self.elements | changed.elements
        changed.codes = self.codes | changed.codes
        return changed

    def extended(self, aspect: str, elements: Iterable[Element]) -> Aspects:
        old = self.elements[self.check_name(aspect)]
        return self.replaced({aspect: old + check_elements(aspect, elements)})

    def code(self, aspect: str, value: object, where: str = "") -> int:
        element = check_element(value, aspect, where)
        code = self.codes[aspect].get(element)
        if code is None:
            known: Any = self.elements[aspect]
            near = " or ".join(map(repr, near_ids(str(element), known)))
            listed = ", ".join(map(repr, known[:6])) + (", ..." if len(known) > 6 else "")
            advice = f"Did you mean {near}?" if near else f"Choose from [{listed}], or add it."
            raise UnknownId(f"{where}Aspect {aspect!r} has no element {element!r}. {advice}")
        return code

    def encode(self, vertex: Any, what: str = "The vertex", where: str = "") -> list[int]:
        """The codes of a vertex that names one element of every aspect."""
        names = self.names
        if isinstance(vertex, Mapping):
            for name in vertex:
                if name not in self.elements:
                    raise UnknownId(f"{where}{what} names {name!r}, which is not among {names}.")
            lacking = [name for name in names if name not in vertex]
            values = [vertex.get(name) for name in names]
        elif is_collection(vertex) and not isinstance(vertex, set | frozenset):
            values = list(vertex)
            lacking = list(names[len(values) :])
        else:
            hint = f" For one aspect, write ({vertex!r},)." if len(names) == 1 else ""
            raise WrongType(
                f"{where}{what} must be a tuple with one element for each of {list(names)}, "
                f"not {vertex!r}.{hint}"
            )
        if lacking or len(values) > len(names):
            fault = (
                f"has no element for aspect {lacking[0]!r}"
                if lacking
                else f"goes on after the last aspect, {names[-1]!r}"
            )
            raise InvalidInput(
                f"{where}{what} {vertex!r} {fault}. Give one element for each of {list(names)}."
            )
        return [self.code(name, value, where) for name, value in zip(names, values, strict=True)]

    def fix(self, place: Place, what: str) -> dict[str, int]:
        """The codes of a whole vertex, or of the aspects that a dict names."""
        if not isinstance(place, Mapping):
            return dict(zip(self.names, self.encode(place, what), strict=True))
        if not place:
            raise InvalidInput(f"{what} names no aspect. Give some of {list(self.names)}.")
        return {name: self.code(self.check_name(name), value) for name, value in place.items()}

    def decode(self, codes: Iterable[int]) -> Vertex:
        return tuple(e[code] for e, code in zip(self.elements.values(), codes, strict=True))

    def columns(self, codes: Array) -> list[Array]:
        """The elements for an array of codes that has one row per aspect."""
        return [objects[row] for objects, row in zip(self._objects, codes, strict=True)]

    def tuples(self, codes: Array) -> Iterator[Vertex]:
        return zip(*(column.tolist() for column in self.columns(codes)), strict=True)

    def compact_tuples(self, codes: Array) -> Iterator[Vertex]:
        """``tuples`` with their own copies of the elements, which lie beside them in memory.

        Hashing a tuple reads its elements. With large aspects those reads miss the processor's
        cache, and copies make a dict over many vertices more than twice as fast to build.
        """
        sources = [_packed(objects) for objects in self._objects]
        for at in range(0, codes.shape[1], _COPIED):
            rows = zip(sources, codes[:, at : at + _COPIED], strict=True)
            yield from zip(*(source[row].tolist() for source, row in rows), strict=True)

    def number(self, codes: Sequence[int]) -> int:
        """Mixed radix from 0, with the first aspect running fastest."""
        number = 0
        for size, code in zip(reversed(self.sizes), reversed(codes), strict=True):
            number = number * size + code
        return number

    def numbers(self, codes: Array) -> Array:
        """``number`` for each column of codes, as Python integers where 64 bits are too few."""
        numbers = np.zeros(codes.shape[1], np.int64 if self.count < 2**61 else object)
        for size, row in zip(reversed(self.sizes), codes[::-1], strict=True):
            numbers = numbers * size + row.astype(numbers.dtype)
        return numbers

    def vertex(self, number: object) -> Vertex:
        if isinstance(number, bool) or not isinstance(number, Integral):
            raise WrongType(f"A vertex's number must be an integer, not {number!r}.")
        rest = int(number)
        if not 0 <= rest < self.count:
            raise InvalidInput(
                f"No vertex has the number {rest}. The {self.count:,} vertices count from 0."
            )
        codes = []
        for size in self.sizes:
            rest, code = divmod(rest, size)
            codes.append(code)
        return self.decode(codes)

    def vertices(self) -> Iterator[Vertex]:
        """Every composite vertex, lazily and in ascending number."""
        return (vertex[::-1] for vertex in product(*reversed(self.elements.values())))
