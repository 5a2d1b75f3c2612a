"""What users add to a graph's rows with their own Cypher: labels, dates and relationships.

No record holds these. They are read as JSON-like rows, which backups keep, as does the revision
that removes a record, so that an undo can put them back.

A relationship's end is a ``kind`` and an ``id``. A node outside the graph has the kind ``Other``.
Its id is Neo4j's address for it with a checksum of the node, since addresses are used again.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeAlias

from hyperstore.formats.io.notes import plural
from hyperstore.model import Hypergraph, Id
from hyperstore.store.codec.rows import Row
from hyperstore.store.codec.typed import as_plain, natives, restored, with_types
from hyperstore.store.codec.values import checksum, to_key
from hyperstore.store.session.batching import batches
from hyperstore.store.session.transactions import Transaction

Changes: TypeAlias = Mapping[Id, tuple[object, object]]  # the old and the new record of each id

_KINDS = ("Vertex", "Hyperedge")
_ENDS = (("kind", "id"), ("to_kind", "to"))


class Attachments(NamedTuple):
    """What users have added to a graph's rows with their own Cypher, and goes when those go.

    It is false when there is nothing, and reads as text.

    Args:
        labels: How many labels of their own the rows carry.
        relationships: How many relationships of their own types touch the rows.

    Examples:
        >>> str(Attachments(labels=2, relationships=1))
        '2 labels and 1 relationship of your own'
    """

    labels: int
    relationships: int

    def __bool__(self) -> bool:
        return bool(self.labels or self.relationships)

    def __str__(self) -> str:
        labels, links = plural(self.labels, "label"), plural(self.relationships, "relationship")
        return f"{labels} and {links} of your own"


def on_graph(run: Callable[..., Any], *, meta: bool) -> Attachments:
    """Count those of all rows, and with ``meta`` of the meta node. ``run`` runs a query file."""
    return Attachments(*run("attachments/count", meta=meta)[0])


def counted(rows: list[Row]) -> Attachments:
    labels = sum(len(row.get("labels", ())) for row in rows)
    return Attachments(labels, sum("type" in row for row in rows))


def of_all(tx: Transaction) -> list[Row]:
    return _rows(tx.run("attachments/of_all"))


def of_removed(tx: Transaction, nodes: Changes, edges: Changes) -> list[Row]:
    """Those of the records that some changes are about to remove."""
    gone = {
        name: [to_key(id) for id, (_, new) in changes.items() if not new]
        for name, changes in (("nodes", nodes), ("edges", edges))
    }
    return _rows(tx.run("attachments/of_some", **gone)) if any(gone.values()) else []


def _rows(records: list[Any]) -> list[Row]:
    labelled, linked = [], {}
    for kind, id, labels, typed, links in records:
        if labels or typed:
            dates = with_types(dict(typed))
            labelled.append({"kind": kind, "id": id, "labels": sorted(labels), "properties": dates})
        for address, type, properties, outward, other in sorted(links, key=lambda link: link[0]):
            ends = [(kind, id), _end(*other)]
            row = {"type": type, "properties": with_types(properties)}
            for names, end in zip(_ENDS, ends if outward else ends[::-1], strict=True):
                row.update(zip(names, end, strict=True))
            linked[address] = row
    return [*labelled, *linked.values()]


def _end(kind: str, id: Any, labels: list[str], properties: Row) -> tuple[str, Any]:
    if kind in _KINDS:
        return kind, id
    values = [(name, as_plain(properties[name])) for name in sorted(properties)]
    return kind, [id, checksum(ascii([sorted(labels), values]))]


def are_labels(row: Row) -> bool:
    own = all(_is_name(label) and label not in _KINDS for label in row["labels"])
    return own and row["kind"] in _KINDS and type(row["properties"]) is dict


def is_link(row: Row) -> bool:
    own = _is_name(row["type"]) and row["type"] not in ("TAIL", "HEAD", "UNDIRECTED")
    return own and type(row["properties"]) is dict and any(row[kind] in _KINDS for kind, _ in _ENDS)


def is_inside(row: Row) -> bool:
    """Whether it is a relationship with both its ends in the graph."""
    return all(row.get(kind) in _KINDS for kind, _ in _ENDS)


def _is_name(name: object) -> bool:
    return type(name) is str and name != ""


def fitting(rows: list[Row], graph: Hypergraph) -> list[Row]:
    """The same, without the dates and points whose records now have other values."""

    def fit(row: Row) -> Row:
        record = (graph.nodes if row["kind"] == "Vertex" else graph.edges).get(row["id"])
        now = record.properties if record else {}
        kept = {k: v for k, v in natives(row["properties"]).items() if as_plain(v) == now.get(k)}
        return row | {"properties": with_types(kept)}

    return [fit(row) if "labels" in row else row for row in rows]


def put(tx: Transaction, rows: list[Row]) -> int:
    """Write those that are not there, and return how many relationships lack an end."""
    labelled = (
        row | {"properties": natives(row["properties"])}
        for row in rows
        if "labels" in row and are_labels(row)
    )
    for batch in batches(labelled, lambda row: 2):
        tx.run("attachments/put_rows", rows=batch)
    missed = 0
    for batch in batches((row for row in rows if "type" in row and is_link(row)), lambda row: 2):
        native = [row | {"properties": restored(row["properties"])} for row in _joinable(tx, batch)]
        missed += len(batch) - tx.run("attachments/put_links", rows=native)[0][0]
    return missed


def _joinable(tx: Transaction, links: list[Row]) -> list[Row]:
    """Those whose end outside the graph, if they have one, is still the node that it was."""
    others = [[row[id] for kind, id in _ENDS if row[kind] not in _KINDS] for row in links]
    addresses = [address for ends in others for address, _ in ends]
    found = tx.run("attachments/others", addresses=addresses) if addresses else []
    present = {tuple(_end(*other)[1]) for (other,) in found}
    return [row for row, ends in zip(links, others, strict=True) if {*map(tuple, ends)} <= present]
