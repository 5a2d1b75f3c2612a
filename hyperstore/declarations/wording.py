"""Ids and counts as people read them, and JSON as programs do."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Mapping

from hyperstore.declarations.parameters import Json
from hyperstore.formats.io.notes import plural
from hyperstore.model import Id, sort_ids


def first(count: int, noun: str) -> str:
    """The start of a longer list, as in ``first set`` and ``first 10 sets``."""
    return f"first {noun if count == 1 else plural(count, noun)}"


def rate_text(rate: float) -> str:
    return "no limit" if rate == math.inf else f"{rate:.6g}"


def label(id: Id, names: Mapping[Id, str]) -> str:
    """An id with its name, if it has one."""
    name = names.get(id, str(id))
    return str(id) if name == str(id) else f"{id} ({name})"


def labels(ids: Iterable[Id], names: Mapping[Id, str], most: int | None = None) -> str:
    """The first ``most`` ids with their names, and how many more there are."""
    found = list(ids)
    text = ", ".join(label(id, names) for id in found[:most])
    return text if most is None or len(found) <= most else f"{text} and {len(found) - most:,} more"


def by_verb(pairs: Mapping[Id, tuple[object, object]]) -> dict[str, list[Id]]:
    """The ids of an edit's old and new records, by what happened to them."""
    found: dict[str, list[Id]] = {"added": [], "removed": [], "updated": []}
    for id in sort_ids(pairs):
        old, new = pairs[id]
        found["added" if old is None else "removed" if new is None else "updated"].append(id)
    return found


def left_out_of(properties: Mapping[str, object]) -> list[str]:
    """The parts of its file that a graph lacks, as its reader listed them."""
    parts = properties.get("left_out")
    return list(dict.fromkeys(map(str, parts))) if isinstance(parts, list | tuple) else []


def to_text(data: Json) -> str:
    """One line of JSON. It has no NaN or infinity, so they go out as text."""
    try:
        return json.dumps(data, allow_nan=False, default=str)
    except ValueError:
        return json.dumps(_finite(data), default=str)


def _finite(value: Json) -> Json:
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return json.dumps(value) if isinstance(value, float) and not math.isfinite(value) else value
