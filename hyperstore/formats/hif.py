"""The Hypergraph Interchange Format. It keeps everything; roles are attributes of nodes."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from hyperstore.errors import InvalidInput
from hyperstore.formats.io.notes import note, plural, short, some
from hyperstore.formats.io.text import Source, writing_text
from hyperstore.formats.options import ReadOptions
from hyperstore.model import ROLES, Hypergraph, Id, Node, Properties, edge_from_incidences
from hyperstore.model.properties import check_properties, check_weight, same_value

_SECTIONS = {"network-type", "metadata", "nodes", "edges", "incidences"}
_IDS = {"nodes": ("node",), "edges": ("edge",), "incidences": ("edge", "node")}
# Properties that plain attributes cannot hold (NaN, or a role's name) go here as JSON text.
_EXACT = "hyperstore:properties"

_encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def read(source: Source, options: ReadOptions) -> Hypergraph:
    document = source.json
    if not isinstance(document, dict) or "incidences" not in document:
        raise source.error("it has no 'incidences', which HIF requires. Add that list.")
    if unknown := sorted(document.keys() - _SECTIONS):
        raise source.error(f"HIF allows no top-level field {unknown[0]!r}. Move it to 'metadata'.")
    kind = document.get("network-type", "undirected")
    if kind not in ("directed", "undirected", "asc"):
        raise source.error(
            f"'network-type' is {short(repr(kind))}. Use 'directed', 'undirected' or 'asc'."
        )
    if not isinstance(metadata := document.get("metadata", {}), dict):
        raise source.error("'metadata' must be an object, as in {\"name\": ...}.")
    if kind == "asc":
        note(f"{source.path}: read a simplicial complex as its listed edges, without their faces.")
    nodes = [_node(record) for record in _records(source, document, "nodes")]
    listed = {record["edge"]: record for record in _records(source, document, "edges")}
    members: dict[Id, list[Any]] = {id: [] for id in listed}
    for record in _records(source, document, "incidences"):
        member = record["node"], record.get("direction"), *_data(record)
        members.setdefault(record["edge"], []).append(member)
    edges = [edge_from_incidences(id, of, *_data(listed.get(id, {}))) for id, of in members.items()]
    return Hypergraph.from_records(nodes, edges, _properties(metadata))


def _records(source: Source, document: dict[str, Any], section: str) -> Iterable[dict[str, Any]]:
    """A section's records, checked as the standard's schema does, with repeats merged."""
    records = document.get(section, [])
    if not isinstance(records, list):
        raise source.error(f"{section!r} must be a list.")
    ids = _IDS[section]
    identity = (*ids, "direction") if section == "incidences" else ids
    allowed = {*identity, "weight", "attrs"}
    found: dict[tuple[Any, ...], dict[str, Any]] = {}
    repeated = []
    for number, record in enumerate(records, 1):
        if problem := _problem(record, ids, allowed):
            raise source.error(f"item {number} of {section!r} {problem}.")
        key = tuple(map(record.get, identity))
        first = found.setdefault(key, record)
        if first is not record:
            repeated.append(" in ".join(repr(record[name]) for name in reversed(ids)))
            if clash := _merge(first, record):
                raise source.error(
                    f"{section!r} lists {repeated[-1]} twice, with different values for "
                    f"{clash!r}. Keep one."
                )
    if repeated:
        what = plural(len(repeated), f"repeated {section[:-1]}")
        note(f"{source.path}: merged {what}: {some(repeated)}.")
    return found.values()


def _problem(record: Any, ids: tuple[str, ...], allowed: set[str]) -> str | None:
    if type(record) is not dict:
        return "must be an object"
    for name in ids:
        if name not in record:
            return f"has no {name!r}. Add it"
        id = record[name]
        if type(id) is float and id.is_integer():
            record[name] = int(id)  # JSON Schema counts 2.0 as an integer
        elif type(id) is not str and type(id) is not int:
            return f"has the {name} {short(repr(id))}. An id is a string or an integer"
    if not allowed.issuperset(record):
        return f"has the field {min(record.keys() - allowed)!r}. Move it into 'attrs'"
    if record.get("direction", "tail") not in ("tail", "head"):
        return f"has the direction {short(repr(record['direction']))}. Use 'tail' or 'head'"
    if "weight" in record:
        try:
            check_weight(record["weight"])
        except InvalidInput:
            return f"has the weight {short(repr(record['weight']))}. Give a finite number"
    if "attrs" in record and type(record["attrs"]) is not dict:
        return "has 'attrs' that are not an object"
    return None


def _merge(first: dict[str, Any], second: dict[str, Any]) -> str | None:
    """Add a repeated record to the first one, or name the field in which they disagree."""
    for old, new in ((first.setdefault("attrs", {}), second.pop("attrs", {})), (first, second)):
        for name, value in new.items():
            if not same_value(old.setdefault(name, value), value):
                return str(name)
    return None


def _node(record: dict[str, Any]) -> Node:
    attrs = record.get("attrs", {})
    startable, targetable, given = (
        attrs.pop(role) if type(attrs.get(role)) is bool else False for role in ROLES
    )
    return Node(
        record["node"], _properties(attrs), startable, targetable, given, record.get("weight")
    )


def _data(record: dict[str, Any]) -> tuple[float, Properties]:
    return record.get("weight", 1.0), _properties(record.get("attrs"))


def _properties(attrs: dict[str, Any] | None) -> Properties:
    if attrs and isinstance(attrs.get(_EXACT), str):
        try:
            return check_properties(json.loads(attrs[_EXACT]))
        except (ValueError, RecursionError):
            raise InvalidInput(f"The attribute {_EXACT!r} is damaged. Remove it.") from None
    return check_properties(attrs)


def _attrs(properties: Properties, reserved: tuple[str, ...] = ()) -> dict[str, Any]:
    if not properties:
        return {}
    try:
        _encode(properties)
        if properties.keys().isdisjoint((*reserved, _EXACT)):
            return dict(properties)
    except ValueError:
        pass
    exact = json.dumps(properties)
    visible = json.loads(exact, parse_constant=lambda _: None)
    plain = {name: value for name, value in visible.items() if name not in reserved}
    return plain | {_EXACT: exact}


def _record(ids: dict[str, Any], weight: float | None, attrs: dict[str, Any]) -> dict[str, Any]:
    if weight is not None:
        ids["weight"] = weight
    if attrs:
        ids["attrs"] = attrs
    return ids


def _sections(graph: Hypergraph) -> dict[str, Iterator[dict[str, Any]]]:
    return {
        "nodes": (
            _record(
                {"node": node.id},
                node.weight,
                _attrs(node.properties, ROLES) | {r: True for r in ROLES if getattr(node, r)},
            )
            for node in graph.nodes.values()
        ),
        "edges": (
            _record({"edge": e.id}, None if e.weight == 1 else e.weight, _attrs(e.properties))
            for e in graph.edges.values()
        ),
        "incidences": (
            _record(
                {"edge": edge, "node": node, **({"direction": side} if side else {})},
                None if weight == 1 else weight,
                _attrs(properties),
            )
            for edge, node, side, weight, properties in graph.incidences()
        ),
    }


def write(graph: Hypergraph, path: Path) -> None:
    """Write one record a line, so that two versions of a graph compare well."""
    kind = "directed" if graph.directed else "undirected"
    metadata = _encode(_attrs(graph.properties))
    with writing_text(path) as file:
        file.write(f'{{\n"network-type": "{kind}",\n"metadata": {metadata}')
        for section, records in _sections(graph).items():
            file.write(f',\n"{section}": [')
            file.writelines(f"{',' if n else ''}\n {_encode(r)}" for n, r in enumerate(records))
            file.write("\n]")
        file.write("\n}\n")
