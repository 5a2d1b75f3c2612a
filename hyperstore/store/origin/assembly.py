"""From rows that each hold one member of one edge, as Neo4j returned them, to a hypergraph."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Any

from hyperstore.convert.attributes import Attributes, RecordMaker, flatten, parse_side, place
from hyperstore.errors import InvalidInput, WrongType
from hyperstore.formats.io.notes import note, plural
from hyperstore.model import ROLES, Hypergraph, Id, Side, check_id, id_key, sort_ids
from hyperstore.model.properties import check_weight, same_value
from hyperstore.store.codec.typed import with_types

Line = tuple[float | None, Attributes]  # one row's amount of a member, and its properties


def assemble(rows: Iterable[Attributes], names: Mapping[str, Any]) -> Hypergraph:
    """Join rows into a graph, sorted by id because Neo4j returns them in no fixed order.

    ``names`` has the properties that a mapping names.
    """
    id, name = names.get("id", "id"), names.get("name")
    nodes = _Gathered("node", id, name, None)
    edges = _Gathered("edge", names.get("edge_id", id), name, names.get("edge_weight"))
    members: dict[Id, dict[tuple[Id, Side], list[Line]]] = {}
    for number, row in enumerate(rows, 1):
        with place("Row", number):
            if row["node"] is None and row["edge"] is None:
                raise InvalidInput("Its edge and node are both null. Check the property names.")
            if row["node"] is not None:
                node = nodes.add(row["node"], row.get("node_key"), {r: row.get(r) for r in ROLES})
            if row["edge"] is None:
                continue
            edge = edges.add(row["edge"], row.get("edge_key"), {"weight": row.get("edge_weight")})
            found = members.setdefault(edge, {})
            if row["node"] is not None:
                found.setdefault((node, parse_side(row["side"])), []).append(_line(row, names))
            elif row["side"] is not None:
                raise InvalidInput(
                    f"Edge {edge!r} has null for a node in its {row['side']}. Check the "
                    "property names, or return a null side with it."
                )
    reader, added = RecordMaker(), []
    graph = Hypergraph.from_records(reader.node(id, nodes[id]) for id in sort_ids(nodes.own))
    for edge in sort_ids(members):
        parts = []
        with place("Edge", edge):
            for node, side in sorted(members[edge], key=lambda member: id_key(member[0])):
                lines = members[edge][node, side]
                parts.append(reader.member(node, side, _added_up(lines)))
                if sum(amount is not None for amount, _ in lines) > 1:
                    added.append(f"{node!r} in {edge!r}")
        graph.put_edge(reader.edge(edge, parts, edges[edge]))
    reader.finish()
    if added:
        note(
            f"Added up the amounts of {plural(len(added), 'member')} that came more than once, "
            f"such as {added[0]}. To count each once, adopt by a query with RETURN DISTINCT."
        )
    return graph


class _Gathered:
    """The nodes, or the edges, that rows name by an id or give whole."""

    def __init__(self, what: str, id: str | None, name: str | None, weight: str | None) -> None:
        self.what, self.id, self.name, self.weight = what, id, name, weight
        self.own: dict[Id, Attributes] = {}  # from the record itself
        self._columns: dict[Id, Attributes] = {}  # from the rows' other columns, which win
        self._origins: dict[Id, tuple[Any, Any]] = {}

    def __getitem__(self, id: Id) -> Attributes:
        own, columns = self.own[id], self._columns.get(id, {})
        if "weight" in own and own["weight"] != columns.get("weight", own["weight"]):
            own = own | flatten({"weight": own["weight"]}, ["weight"])
        return own | columns

    def add(self, value: Any, key: Any, columns: Attributes) -> Id:
        id = self._whole(value, key) if isinstance(value, dict) else check_id(value, self.what)
        self.own.setdefault(id, {})
        for name, new in columns.items():
            if new is not None:
                known = self._columns.setdefault(id, {}).setdefault(name, new)
                if not same_value(known, new):
                    raise InvalidInput(
                        f"Its {name} is {new!r}, but an earlier row gave {known!r}. Return one "
                        f"value for each {self.what}."
                    )
        return id

    def _whole(self, value: Attributes, key: Any) -> Id:
        if self.id not in value or value[self.id] is None:
            raise InvalidInput(
                f"The {self.what} with the properties {[k for k in value if k]} has no id. Name "
                "the property in the mapping (id, edge_id), or return x {.*, id: x.code}."
            )
        id, origin = check_id(value[self.id], self.what), (key, value)
        if (earlier := self._origins.setdefault(id, origin)) is origin:
            kept = {k: v for k, v in value.items() if k != self.id and v is not None}
            if self.name in kept and self.name != "name":
                kept |= {"original_name": kept["name"]} if "name" in kept else {}
                kept["name"] = kept[self.name]
            weight = kept.get(self.weight) if self.weight else _pop_weight(kept)
            self.own[id] = flatten(with_types(kept), ["weight", *ROLES])
            self.own[id] |= {} if weight is None else {"weight": weight}
        elif earlier != origin and not same_value(list(earlier), list(origin)):  # allow for NaN
            raise InvalidInput(
                f"Two different {self.what}s have the id {id!r}. Use a unique one. If ids are "
                "unique within each label, add --ids-by-label to the mapping (ids_by_label=True)."
            )
        return id


def _pop_weight(properties: Attributes) -> float | None:
    """A property ``weight`` is the record's weight if it is a number."""
    value = properties.get("weight")
    if type(value) is int or (type(value) is float and math.isfinite(value)):
        return check_weight(properties.pop("weight"))
    return None


def _line(row: Attributes, names: Mapping[str, Any]) -> Line:
    data = row.get("incidence") or {}
    if not isinstance(data, dict):
        raise WrongType(f"incidence must be a relationship or a map, not {data!r}.")
    if "weight" in names:
        amount = data.pop(names["weight"], None)
    elif (amount := row.get("weight")) is None or amount == data.get("weight"):
        amount = own if (own := _pop_weight(data)) is not None else amount
    if amount is None and row.get("incidence_key"):  # a relationship of its own counts as one
        amount = 1
    return None if amount is None else check_weight(amount), data


def _added_up(lines: list[Line]) -> Attributes:
    """One member from its rows. A property in which they differ lists their values."""
    amounts = [amount for amount, _ in lines if amount is not None]
    data = lines[0][1]
    if len(lines) > 1:
        ordered, data = sorted((data for _, data in lines), key=repr), {}
        for name in sorted({name for one in ordered for name in one}):
            values = [one[name] for one in ordered if one.get(name) is not None]
            if values:
                data[name] = values[0] if all(same_value(v, values[0]) for v in values) else values
    total = sum(sorted(amounts)) if amounts else None
    return flatten(with_types(data), ["weight"]) | {"weight": total}
