"""A question's parameters: their types, their checks and their JSON Schema.

A parameter is a dataclass field of the type ``Annotated[TYPE, About(...)]``. In help texts and
errors, a parameter's name stands in backticks, so that the command line can show its flag instead.
"""

from __future__ import annotations

import dataclasses
import json
import sys
from collections.abc import Mapping, Sequence
from enum import StrEnum
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NamedTuple, TypeAlias, get_args, get_type_hints

from hyperstore.errors import InvalidInput
from hyperstore.formats.io.notes import short
from hyperstore.model import Id

Json: TypeAlias = "bool | int | float | str | Sequence[Json] | Mapping[Any, Json] | None"
JsonObject: TypeAlias = dict[str, Json]

Ids: TypeAlias = Sequence[Id]
Supplied: TypeAlias = Ids | Mapping[str, float | None]  # sources, perhaps with their most uptake
SuppliedSets: TypeAlias = Sequence[Supplied]

_ID: JsonObject = {"type": ["string", "integer"]}
_IDS: JsonObject = {"type": "array", "items": _ID}
_RATES: JsonObject = {
    "type": "object",
    "additionalProperties": {"type": ["number", "null"], "minimum": 0},
}
_SUPPLIED: JsonObject = {"anyOf": [_IDS, _RATES]}
_FORMS: dict[object, tuple[str, JsonObject]] = {
    bool: ("true or false", {"type": "boolean"}),
    int: ("a whole number", {"type": "integer"}),
    float: ("a number", {"type": "number"}),
    str: ("text", {"type": "string"}),
    Ids: ("a list of ids or names", _IDS),
    Supplied: ("a list of ids or names, or an object from them to rates of 0 or more", _SUPPLIED),
    SuppliedSets: ("a list of lists of sources", {"type": "array", "items": _SUPPLIED}),
}


class InvalidParameters(InvalidInput):
    """A question's parameters are wrong, whatever the graph holds."""


@dataclasses.dataclass(frozen=True)
class About:
    """What a field's type does not say of a parameter."""

    help: str
    unit: str | None = None  # one word for the value, such as SECONDS
    minimum: float = 0
    maximum: float | None = None
    names: Literal["nodes", "sources", "targets", "edges", "units"] | None = None  # what ids name


class Parameter(NamedTuple):
    """One parameter of a question."""

    name: str
    type: Any  # a key of _FORMS or a StrEnum, without None
    default: Any  # dataclasses.MISSING if it is required
    about: About

    @classmethod
    def of(cls, name: str, annotation: object, default: object) -> Parameter:
        kind, about = get_args(annotation)
        if isinstance(kind, UnionType):
            members = [member for member in get_args(kind) if member is not NoneType]
            kind = Supplied if members[1:] else members[0]
        assert kind in _FORMS or issubclass(kind, StrEnum), name
        return cls(name, kind, default, about)

    @property
    def required(self) -> bool:
        return self.default is dataclasses.MISSING

    @property
    def choices(self) -> list[str]:
        return [] if self.type in _FORMS else [choice.value for choice in self.type]

    def schema(self) -> JsonObject:
        """Its JSON Schema, which is also how OpenAPI 3.1 describes it."""
        found: JsonObject = {"description": self.about.help}
        found |= {"type": "string", "enum": self.choices} if self.choices else _FORMS[self.type][1]
        if self.type in (int, float):
            found["minimum"] = self.about.minimum
            if self.about.maximum is not None:
                found["maximum"] = self.about.maximum
        if not self.required and self.default is not None:
            found["default"] = self.default
        return found

    def checked(self, value: object) -> object:
        """A JSON value as the field takes it. One id may stand for a list of it."""
        if self.type in (Ids, Supplied) and _is_id(value):
            return [value]
        if self.type == SuppliedSets and isinstance(value, list | tuple):
            value = [[item] if _is_id(item) else item for item in value]
        if self.choices:
            if isinstance(value, str) and value in self.choices:
                return self.type(value)
            expected = f"one of {', '.join(self.choices)}"
        elif self._fits(value):
            return value
        else:
            expected = _FORMS[self.type][0]
            if self.type in (int, float):
                least, most = self.about.minimum, self.about.maximum
                most = (
                    sys.maxsize
                    if isinstance(value, int) and value > sys.maxsize and not most
                    else most
                )
                expected += f" of {least:g} or more" if most is None else f" from {least} to {most}"
        shown = short(json.dumps(value, default=str, skipkeys=True), 60)
        raise InvalidParameters(f"`{self.name}` takes {expected}, not {shown}.")

    def _fits(self, value: object) -> bool:
        if self.type in (int, float):
            whole = self.type is float or (isinstance(value, int) and value <= sys.maxsize)
            return whole and _is_number(value, self.about.minimum, self.about.maximum)
        if self.type == SuppliedSets:
            return isinstance(value, list | tuple) and all(map(_is_supplied, value))
        if self.type == Supplied:
            return _is_supplied(value)
        return _is_ids(value) if self.type == Ids else isinstance(value, self.type)


@cache
def parameters_of(declaration: type) -> dict[str, Parameter]:
    """The parameters that a dataclass declares."""
    hints = get_type_hints(declaration, include_extras=True)
    fields = dataclasses.fields(declaration)
    return {f.name: Parameter.of(f.name, hints[f.name], f.default) for f in fields}


def _is_id(value: object) -> bool:
    return type(value) in (str, int)


def _is_ids(value: object) -> bool:
    return isinstance(value, list | tuple) and all(map(_is_id, value))


def _is_number(value: object, least: float = 0, most: float | None = None) -> bool:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return False
    return least <= value <= (sys.float_info.max if most is None else most)


def _is_supplied(value: object) -> bool:
    if isinstance(value, Mapping):
        return all(_is_id(id) and (rate is None or _is_number(rate)) for id, rate in value.items())
    return _is_ids(value)


Limit = Annotated[int | None, About("List at most this many.", "N")]
MaxSize = Annotated[int | None, About("Only sets this small.", "N")]
Timeout = Annotated[float | None, About("Fail if the search takes longer.", "SECONDS")]
Memory = Annotated[int | None, About("The megabytes that the search may take.", "MB", minimum=1)]
