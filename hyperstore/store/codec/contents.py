"""A whole stored graph in memory."""

from __future__ import annotations

import math
from typing import NamedTuple

from hyperstore.model import Edge, Hypergraph, Id, Node, Properties, id_key
from hyperstore.model.patch import Layout
from hyperstore.model.records import R
from hyperstore.runtime import paused_gc
from hyperstore.sourcesets.index.entry import UNREACHABLE, Entry
from hyperstore.store.codec.rows import Row, get_entry

UNPLACED = math.inf  # the place of a bare vertex (see ``ownership``): after all rows


class Contents(NamedTuple):
    """The records of one version in the stored order, beside their places and index entries."""

    nodes: list[Node]
    edges: list[Edge]
    properties: Properties
    entries: dict[Id, Entry]  # only if asked for, and the graph has an index
    entry_rows: dict[Id, Row]  # otherwise, whatever the vertices hold
    node_order: list[float]
    edge_order: list[float]

    @classmethod
    def of(
        cls, layout: Layout, entries: dict[Id, Entry] | None, entry_rows: dict[Id, Row]
    ) -> Contents:
        """With None for the entries, they are read from their rows."""
        with paused_gc():
            nodes, node_order = in_order(*_apart(layout.nodes))
            edges, edge_order = in_order(*_apart(layout.edges))
            if entries is None:
                entries = {id: e for id, row in entry_rows.items() if (e := get_entry(row))}
                if not any(node.targetable for node in nodes):  # a bare vertex stores no entry
                    entries.update((n.id, UNREACHABLE) for n in nodes if n.id not in entries)
        return cls(nodes, edges, layout.properties, entries, entry_rows, node_order, edge_order)

    def layout(self) -> Layout:
        nodes = zip(self.nodes, self.node_order, strict=True)
        edges = zip(self.edges, self.edge_order, strict=True)
        return Layout({p[0].id: p for p in nodes}, {p[0].id: p for p in edges}, self.properties)

    def graph(self) -> Hypergraph:
        return Hypergraph.from_records(self.nodes, self.edges, self.properties)

    def bare(self) -> set[Id]:
        places = zip(self.nodes, self.node_order, strict=True)
        return {node.id for node, place in places if place == UNPLACED}


def _apart(placed: dict[Id, tuple[R, float]]) -> tuple[list[R], list[float]]:
    return [record for record, _ in placed.values()], [place for _, place in placed.values()]


def order_of(row: Row) -> float:
    order = row.get("hs_order")
    return order if type(order) is int else UNPLACED


def in_order(records: list[R], orders: list[float]) -> tuple[list[R], list[float]]:
    if len(set(orders)) == len(orders):
        places = sorted(range(len(orders)), key=orders.__getitem__)
    else:
        places = sorted(range(len(orders)), key=lambda i: (orders[i], id_key(records[i].id)))
    return [records[place] for place in places], sorted(orders)
