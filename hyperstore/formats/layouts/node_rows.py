"""Tables with a row for each node: its roles, its weight and its properties."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from hyperstore.formats.io.notes import plural, some
from hyperstore.formats.tables.cells import id_cell, property_columns
from hyperstore.formats.tables.columns import Table
from hyperstore.formats.tables.vocabulary import NODE_ID
from hyperstore.model import ROLES, Hypergraph, Id, Node, Properties

ID = (*NODE_ID, "sharedname", "part", "component", "item", "name")


def is_header(keys: list[str]) -> bool:
    return any(key in ID for key in keys)


def add_nodes(graph: Hypergraph, table: Table) -> Hypergraph:
    """The graph with the table's nodes first, in the table's order.

    A role or a weight for which the table has no column stays as the graph has it.
    """
    id, weight = _id_column(graph, table), table.find("weight")
    roles: dict[str, int | None] = {role: table.find(role) for role in ROLES}
    table.drop_totals(id)
    ids = table.id_column(id)
    table.repeated("node", ids)
    rows = zip(
        ids,
        table.properties({id, weight, *roles.values()}),
        *map(table.flags, roles.values()),
        table.numbers(weight),
        strict=True,
    )
    nodes: dict[Id, Node] = {}
    for index, node in enumerate(map(Node._make, rows)):
        if not nodes.setdefault(node.id, node).same_as(node):
            raise table.error(f"node {node.id!r} is listed again, differently. Keep one.", index)
    if len(nodes) < len(table):
        table.note(f"merged {plural(len(table) - len(nodes), 'repeated row')}.")
    unstated = [name for name, column in {**roles, "weight": weight}.items() if column is None]
    absent = []
    for old in graph.nodes.values():
        new = nodes.get(old.id)
        if new is None:
            absent.append(old.id)
            nodes[old.id] = old
        elif old != Node(old.id):
            kept: dict[str, Any] = {name: getattr(old, name) for name in unstated}
            merged = Properties({**old.properties, **new.properties})
            nodes[old.id] = new._replace(properties=merged, **kept)
    if absent:
        table.remind(f"it lacks {plural(len(absent), 'node')} of the edges: {some(absent)}.")
    return Hypergraph.from_records(nodes.values(), graph.edges.values(), graph.properties)


def _id_column(graph: Hypergraph, table: Table) -> int:
    """The first column that is named like ids; of a name and a part, the one with the nodes."""
    column = table.require(*ID)
    name = table.find("name") if table.keys[column] in ("part", "component", "item") else None
    if name is not None and any(cell in graph.nodes for cell in table.columns[name]):
        return name
    return column


def rows(graph: Hypergraph) -> Iterator[list[object]]:
    """The header, then each node."""
    nodes = graph.nodes.values()
    own = ["node", *ROLES] + (["weight"] if any(n.weight is not None for n in nodes) else [])
    header, cells = property_columns([n.properties for n in nodes], (*own, "weight"))
    yield [*own, *header]
    for node in nodes:
        values = [id_cell(node.id), node.startable, node.targetable, node.given, node.weight]
        yield [*values[: len(own)], *cells(node.properties)]
