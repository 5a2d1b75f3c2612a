"""A whole graph as batches of rows, which are made while the server writes the batch before."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from hyperstore.model import Edge, Hypergraph, Id
from hyperstore.runtime import progress
from hyperstore.store.codec import rows
from hyperstore.store.codec.index_rows import IndexRows
from hyperstore.store.codec.rows import Row
from hyperstore.store.session import batching
from hyperstore.store.session.batching import batches

Run = Callable[[str, Row], list[Any]]
Statement = tuple[str, Row]
Link = tuple[int, int, int | None, Row | None]  # a side, a vertex's address, hs_order, the rest
_EdgeRows = tuple[Row, list[Link], int]  # with their cost


def write(run: Run, key: str, graph: Hypergraph, index: IndexRows, at_once: int = 1) -> None:
    """Write all but the meta node and the history."""
    addresses: list[int] = []  # Neo4j's own numbers, which save an index search for each member
    overflow: list[Statement] = []  # members that must wait until their edge is there
    vertices = (
        {**rows.node_row(node), **index.entries.get(node.id, {}), "graph": key, "hs_order": order}
        for order, node in enumerate(graph.nodes.values())
    )
    # The cycle collector stays on, since the driver's results keep their rows in cycles.
    with progress("Storing", len(graph.nodes) + len(graph.edges)) as advance:
        nodes = (("load/nodes", {"rows": batch}) for batch in batches(vertices, batching.row_cost))
        for [(made,)] in _ahead(run, nodes, at_once):
            addresses += made
            advance(len(made))
        address = dict(zip(graph.nodes, addresses, strict=True))
        # In one transaction, smaller batches let the server start while the rest are being made.
        edges = _edge_statements(graph, key, address, overflow, parts=2 if at_once == 1 else 1)
        for [(count,)] in _ahead(run, edges, at_once):
            advance(count)
        for query, values in overflow:
            run(query, values)
        for batch in batches(map(list, index.parts.items()), batching.change_cost):
            run("pages/write", {"key": key, "rows": batch})


def _ahead(run: Run, work: Iterable[Statement], at_once: int) -> Iterator[list[Any]]:
    """Run statements while the next one's rows are being made, and yield results in order."""
    with ThreadPoolExecutor(at_once) as pool:
        running: deque[Future[list[Any]]] = deque()
        for query, values in work:
            done = [running.popleft().result()] if len(running) == at_once else []
            running.append(pool.submit(run, query, values))
            yield from done
        for future in running:
            yield future.result()


def _edge_statements(
    graph: Hypergraph, key: str, address: dict[Id, int], overflow: list[Statement], parts: int
) -> Iterator[Statement]:
    """The edges, in ``parts`` of a batch. The members of a huge one go to ``overflow``."""
    first = 0
    made = (_edge_rows(edge, address) for edge in graph.edges.values())
    for batch in batches(made, lambda edge: edge[2] * parts):
        row, links, cost = batch[0]
        if cost > batching.BATCH and links:
            overflow.extend(
                ("load/members", {"key": key, "id": row["id"], "members": some})
                for some in batches(links, _link_cost)
            )
            batch = [(row, [], 0)]
        edges = [
            {"row": row | {"graph": key, "hs_order": order}, "members": links}
            for order, (row, links, _) in enumerate(batch, first)
        ]
        yield "load/edges", {"key": key, "edges": edges}
        first += len(batch)


def _link_cost(link: Link) -> int:
    return 1 + (batching.text_cost(link[3]) if link[3] else 0)


def _edge_rows(edge: Edge, address: dict[Id, int]) -> _EdgeRows:
    row = rows.edge_row(edge)
    links: list[Link] = []
    if edge.details:
        for side, members in enumerate(rows.member_rows(edge)):
            for node, data in members:
                links.append((side, address[node], data.pop("hs_order", None), data or None))
    else:
        for side, nodes in enumerate((edge.inputs, edge.outputs, edge.undirected)):
            for order, node in enumerate(nodes):
                links.append((side, address[node], order or None, None))
    cost = batching.row_cost(row) if edge.properties else batching.ROW
    return row, links, cost + (sum(map(_link_cost, links)) if edge.details else len(links))
