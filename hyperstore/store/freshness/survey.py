"""A download that expects damage, and notes each fault with the change that would mend it."""

from __future__ import annotations

import math
from collections.abc import Container, Iterable, Iterator
from itertools import count
from typing import Any, NamedTuple

from hyperstore.model import ROLES, Id, sort_ids
from hyperstore.model.patch import Layout
from hyperstore.model.properties import same_value
from hyperstore.model.records import R
from hyperstore.runtime import paused_gc
from hyperstore.store.codec import rows
from hyperstore.store.codec.contents import UNPLACED
from hyperstore.store.codec.rows import Row
from hyperstore.store.codec.sums import Tally
from hyperstore.store.codec.values import SUMS, from_json
from hyperstore.store.session.meta import Meta, get_graph_properties

_SIDES = {"TAIL": 0, "HEAD": 1, "UNDIRECTED": 2}
_MENDS = ("nodes", "defaults", "links", "turned", "deleted", "orphans")  # in the order of writing
_PLACES = range(2**38)  # so that the recipes' sums cannot overflow


class Problem(NamedTuple):
    """One thing that `Store.verify` found.

    Args:
        kind: `"meta"`, `"node"`, `"edge"`, `"relationship"`, `"index"`, `"history"` or `"source"`.
        message: What is wrong, and where.
    """

    kind: str
    message: str


class Rows(NamedTuple):
    """The records of the queries that read a whole graph, to be taken in this order."""

    properties: list[Any]
    vertices: Iterable[Any]
    edges: Iterable[Any]
    strays: Iterable[Any] | None  # only a thorough survey has them


class Survey:
    """The graph as it will be once ``mends``, the rows for the queries in ``mend/``, are written.

    ``damage`` holds those of the ``problems`` whose mend is a guess, and so is left to a repair.
    Without ``keep``, the records are summed and dropped, and ``layout`` stays empty.
    """

    def __init__(self, found: Rows, next_order: int, keep: bool) -> None:
        self.kept, self.thorough = keep, found.strays is not None
        self.problems: list[Problem] = []
        self.damage: list[Problem] = []
        self.mends: dict[str, list[Any]] = {kind: [] for kind in _MENDS}
        self.layout, self.tally = Layout(), Tally()
        self.entry_rows: dict[Id, Row] = {}
        self.entries_proof = 0
        self.bare: set[Id] = set()
        self.addresses: dict[Id, int] = {}  # of the h-nodes
        self.next_order = next_order
        self.seen = 0  # vertices, h-nodes and members
        self.loose_ends = 0  # relationships at vertices, less those that h-nodes account for
        self._orders: dict[str, dict[Id, float]] = {"node": {}, "edge": {}}
        self._taken: dict[str, set[int]] = {"node": set(), "edge": set()}
        self._unplaced: dict[str, dict[Id, int]] = {"node": {}, "edge": {}}
        self._ids: dict[int, Id] = {}
        self._deleted: set[int] = set()
        with paused_gc():
            self._properties(found.properties)
            self._nodes(found.vertices)
            self._edges(found.edges)
        for address, type, id in found.strays or ():
            self._stray(address, type, f"Node {id!r}", "an h-node")
        self.entries_proof %= SUMS
        self.mends["deleted"] = [[address] for address in sorted(self._deleted)]
        self.new_nodes = self._unplaced["node"].keys() | self.bare
        self.new_edges = set(self._unplaced["edge"])
        self._place(self._unplaced["node"], self.layout.nodes)
        self._place(self._unplaced["edge"], self.layout.edges)

    def fits(self, meta: Meta) -> bool:
        """Whether the rows are exactly those that hyperstore last recorded."""
        if self.problems or self.damage or self.loose_ends or any(self.mends.values()):
            return False
        return self.tally.fields.items() <= meta._asdict().items() and (
            meta.threshold is None or self.entries_proof == meta.hs_index
        )

    def _place(self, unplaced: dict[Id, int], records: dict[Id, tuple[R, float]]) -> None:
        for id in sort_ids(unplaced):
            self.mends["nodes"].append([unplaced[id], {"hs_order": self.next_order}])
            if self.kept:
                records[id] = records[id][0], self.next_order
            self.next_order += 1

    def _properties(self, found: list[Any]) -> None:
        try:
            self.layout.properties = get_graph_properties(dict(found[0]))
        except (*rows.DAMAGE, RecursionError):
            self.damage.append(Problem("meta", "its Hypergraph node has no valid hs_json"))
        self.tally.add_properties(self.layout.properties)

    def _nodes(self, found: Iterable[Any]) -> None:
        orders = self._orders["node"]
        for address, row, changes, owned, degree in self._identified(found, "node", orders):
            noted = len(self.problems)
            what = f"Node {row['id']!r}"
            usual: Row = {}
            for role in ROLES:
                if type(value := row.get(role, False)) is not bool:
                    changes[role] = str(value).strip().lower() in ("true", "yes", "y", "1", "1.0")
                    self._note("node", f"{what} has {role} = {value!r}, not {changes[role]}.")
                elif role not in row:
                    usual[role] = False
            changes |= self._data("node", what, row)
            if bare := not owned and len(self.problems) == noted and "hs_was" not in changes:
                self.bare.add(rows.get_id(row))
                orders[rows.get_id(row)] = UNPLACED
            else:
                row = self._settle("node", address, row, changes, usual)
            node = rows.get_node(row)
            self._ids[address] = node.id
            self.seen += 1
            self.loose_ends += degree
            self.tally.add_node(node, orders[node.id])
            if held := {} if bare else rows.entry_part(row):
                self.entries_proof += rows.entry_proof(node.id, held)
            if self.kept:
                self.layout.nodes[node.id] = node, orders[node.id]
                if held:
                    self.entry_rows[node.id] = held

    def _edges(self, found: Iterable[Any]) -> None:
        orders = self._orders["edge"]
        for address, row, changes, links in self._identified(found, "edge", orders):
            what = f"Edge {row['id']!r}"
            sides = self._members(what, links)
            arity, empty = len(sides[0]), rows.empty_sides(sides[0], sides[1])
            if type(row.get("arity")) is not int or row["arity"] != arity:
                said = f"{what} has arity {row.get('arity')!r} and a tail of {arity}."
                self.problems.append(Problem("edge", said))
                changes |= {"arity": arity, "hs_empty": empty}
            elif row.get("hs_empty") != empty:
                self.problems.append(Problem("edge", f"{what} has gained or lost an empty side."))
                changes["hs_empty"] = empty
            changes |= self._data("edge", what, row)
            weightless = changes.get("weight", row.get("weight", row.get("hs_weight"))) is None
            row = self._settle("edge", address, row, changes, {"weight": 1.0} if weightless else {})
            edge = rows.get_edge(row, sides)
            self.seen += 1 + len(links)
            self.tally.add_edge(edge, orders[edge.id], self._orders["node"].__getitem__)
            if self.kept:
                self.layout.edges[edge.id] = edge, orders[edge.id]
                self.addresses[edge.id] = address

    def _identified(
        self, found: Iterable[Any], kind: str, taken: Container[Id]
    ) -> Iterator[tuple[Any, ...]]:
        """Each record, with the changes that give it a valid id of its own. Rows come first."""
        late = []
        for address, row, *rest in found:
            if "hs_order" in row and _has_valid_id(row) and rows.get_id(row) not in taken:
                yield address, row, {}, *rest
            else:
                late.append((address, row, rest))
        late.sort(key=lambda item: not _has_valid_id(item[1]))
        for address, row, rest in late:
            if _has_valid_id(row) and rows.get_id(row) not in taken:
                yield address, row, {}, *rest
                continue
            old = row.get("id", row.get("hs_was"))
            wish = _wished_id(row, old, kind)
            id = wish if wish not in taken else next(
                free for n in count(2) if (free := f"{wish}_{n}") not in taken
            )  # fmt: skip
            if "hs_was" not in row or type(id) is not type(old) or id != old:
                has = "no id" if old is None else f"the id {old!r:.80}, which is taken or not valid"
                self._note(kind, f"One {kind} has {has}; its new id is {id!r:.80}.")
            changes = {"hs_id": None, "hs_was": None, **rows.id_row(id)}
            yield address, _changed(row, changes), changes, *rest

    def _members(self, what: str, links: list[Any]) -> list[list[rows.Member]]:
        sides: list[dict[Id, Row]] = [{}, {}, {}]
        addresses: dict[tuple[int, Id], int] = {}
        # Of two parallel relationships, the one that says more is kept.
        for address, type, outward, end, row in sorted(links, key=lambda x: (-len(x[4]), x[0])):
            if end not in self._ids:
                self._stray(address, type, what, "a vertex")
                continue
            self.loose_ends -= 1
            node, side = self._ids[end], _SIDES[type]
            backwards = outward != (type == "HEAD")
            plain = not row or (len(row) == 1 and isinstance(row.get("hs_order"), int))
            if plain and not backwards and node not in sides[side]:
                sides[side][node], addresses[side, node] = row, address
                continue
            link = f"{what}'s {type} with node {node!r:.80}"
            if (first := sides[side].get(node)) is not None:
                self._deleted.add(address)
                if backwards or not _agree(first, row):
                    self._note("relationship", f"{link} is there twice, and the two differ.")
                    continue
                self.problems.append(Problem("relationship", f"{link} is there twice."))
                if more := {name: row[name] for name in row.keys() - first.keys()}:
                    self.mends["links"].append([addresses[side, node], more])
                    sides[side][node] = first | more
                continue
            if backwards:
                self._note("relationship", f"{link} points the wrong way.")
                self.mends["turned"].append([address])
            changes = self._data("relationship", link, row)
            if not isinstance(row.get("hs_order", 0), int):
                self._note("relationship", f"{link} has an hs_order that is no integer.")
                changes["hs_order"] = None
            if changes:
                self.mends["links"].append([address, changes])
            sides[side][node], addresses[side, node] = _changed(row, changes), address
        found = [sorted(members.items(), key=rows.member_order) for members in sides]
        for side, members in enumerate(found):  # edits count on places with no gaps or ties
            for place, (node, row) in enumerate(members):
                if row.get("hs_order", 0) != place:
                    row["hs_order"] = place
                    self.mends["links"].append([addresses[side, node], {"hs_order": place or None}])
        return found

    def _data(self, kind: str, what: str, row: Row) -> Row:
        """The changes that make a row's weight and its JSON readable."""
        changes: Row = {}
        try:
            rows.get_weight(row)
        except rows.DAMAGE:
            value = row.get("weight", row.get("hs_weight"))
            self._note(kind, f"{what} has the weight {value!r:.80}, which is no finite number.")
            changes = {"weight": _number(value), "hs_weight": None}
        if "hs_json" in row and not holds_json(row["hs_json"], dict):
            self._note(kind, f"{what} has an hs_json that is no JSON object.")
            changes |= {"hs_json": None, "damaged_json": row["hs_json"]}
        return changes

    def _settle(self, kind: str, address: int, row: Row, changes: Row, usual: Row) -> Row:
        id, order, taken = rows.get_id(row), row.get("hs_order"), self._taken[kind]
        if type(order) is int and order in _PLACES and order not in taken:
            taken.add(order)
            self.next_order = max(self.next_order, order + 1)
            self._orders[kind][id] = order
        else:
            self._orders[kind][id], self._unplaced[kind][id] = UNPLACED, address
        if "name" not in row:
            usual["name"] = rows.caption(row["id"])
        if changes:
            self.mends["nodes"].append([address, changes])
        if usual:
            self.mends["defaults"].append([address, usual])
        return _changed(_changed(row, changes), usual)

    def _stray(self, address: int, type: str, what: str, expected: str) -> None:
        self._note("relationship", f"{what} has a {type} whose end is not {expected} of its graph.")
        self._deleted.add(address)

    def _note(self, kind: str, message: str) -> None:
        self.problems.append(Problem(kind, message))
        self.damage.append(Problem(kind, message))


def holds_json(text: Any, kind: type = object) -> bool:
    try:
        return isinstance(from_json(text), kind)
    except (*rows.DAMAGE, RecursionError):
        return False


def _agree(first: Row, second: Row) -> bool:
    """Whether two relationships give one amount, and no property two values."""
    weights = [(row.get("weight", 1), row.get("hs_weight")) for row in (first, second)]
    shared = (first.keys() & second.keys()) - {"hs_order", "weight"}
    return (
        weights[0] == weights[1]
        and all(same_value(first[name], second[name]) for name in shared)
        and isinstance(second.get("hs_order", 0), int)
        and holds_json(second.get("hs_json", "{}"), dict)
    )


def _changed(row: Row, changes: Row) -> Row:
    return {k: v for k, v in (row | changes).items() if v is not None} if changes else row


def _has_valid_id(row: Row) -> bool:
    try:
        expected = rows.id_row(rows.get_id(row))
    except rows.DAMAGE:
        return False
    return bool(expected["id"] == row["id"] and ("hs_id" in expected) == ("hs_id" in row))


def _wished_id(row: Row, old: Any, kind: str) -> Id:
    if _has_valid_id(restored := row | {"id": old}):
        return rows.get_id(restored)
    if type(old) is float and old.is_integer():
        return int(old)
    return old if type(old) is int else str(row.get("name", kind) if old is None else old)


def _number(value: Any) -> float | None:
    try:
        return number if math.isfinite(number := float(value)) else None
    except (TypeError, ValueError):
        return None
