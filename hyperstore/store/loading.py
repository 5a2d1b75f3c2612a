"""Storing and dropping whole graphs, all or nothing.

A small graph takes one transaction. A large one is written in batches that belong to a task, and
one small transaction then publishes it. A large replacement is staged under another name first.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from hyperstore.errors import GraphExists, StoreError
from hyperstore.formats.notes import note
from hyperstore.model import Edge, Hypergraph, Id
from hyperstore.runtime import paused_gc, progress
from hyperstore.store import batching, commits, locking, meta, ownership, rows, shape, tasks
from hyperstore.store.batching import batches
from hyperstore.store.connection import Connection, TooLarge
from hyperstore.store.indexing import IndexRows
from hyperstore.store.locking import Claim
from hyperstore.store.rows import Row
from hyperstore.store.schema import ensure_schema, has_schema
from hyperstore.store.transactions import Writer

ONE_TRANSACTION = 150_000  # nodes, edges and incidences

Run = Callable[[str, Row], list[Any]]
Link = tuple[int, int, Row | None]  # a side, a vertex's address, the relationship's properties


class Load(NamedTuple):
    """All that a load writes."""

    graph: Hypergraph
    index_rows: IndexRows
    settings: Row  # further properties of the meta node


class _EdgeRows(NamedTuple):
    row: Row
    links: list[Link]
    cost: int


def check_free(connection: Connection, replace: bool) -> None:
    """Refuse a name in use before any long work is done for it."""
    if not has_schema(connection):
        stored = connection.run("meta/version") or connection.run("meta/traces")[0]["rows"]
        if not stored and (others := connection.run("ownership/others", stored=False)):
            raise ownership.clash(connection.graph, others)
        ensure_schema(connection)
    tasks.sweep(connection)
    connection.retry(lambda: _claim(connection, replace, scan=False)[0].close())


def _claim(
    connection: Connection, replace: bool, token: str = "", *, scan: bool = True
) -> tuple[Writer, Claim]:
    """Lock a name that a load may take.

    Only a ``scan`` of every graph finds users' nodes that have no id. A load makes one, just
    before it writes.
    """
    tx, held = locking.claim(connection, token)
    try:
        if held.taken and not replace:
            raise GraphExists(
                f"A stored graph is already named {tx.graph!r}. Choose another name, or pass "
                "replace=True (--replace) to overwrite it. To apply only the difference, use: "
                f"hyperstore sync {tx.graph} FILE"
            )
        look = scan or tx.run("ownership/suspects")[0][0]
        if look and (others := tx.run("ownership/others", stored=held.taken)):
            raise ownership.clash(tx.graph, others)
    except BaseException:
        tx.close()
        raise
    return tx, held


def _condemn(tx: Writer, held: Claim, *, dropped: bool) -> str:
    """Make ready to delete the graph under a claimed name, and return what to tell the user."""
    if not held.taken:
        return ""
    tx.run("ownership/mark")
    lost = ownership.attachments(tx.run, meta=dropped)
    return (
        f"With the {'graph' if dropped else 'replaced graph'} {tx.graph!r} went {lost}."
        if lost
        else ""
    )


def load(connection: Connection, content: Load, replace: bool) -> None:
    graph = content.graph
    counts = meta.count(graph)
    size = counts["nodes"] + counts["edges"] + counts["incidences"]
    pages = shape.count_pages(size)
    row = {
        **meta.properties_row(connection.graph, graph.properties),
        **content.settings,
        **content.index_rows.meta,
        **counts,
        "graph": connection.graph,
        "format": meta.FORMAT,
        "uid": meta.new_token(),
        "hs_next": max(counts["nodes"], counts["edges"]),
        "hs_pages": pages,
    }

    def at_once() -> str | None:
        commit = commits.latest(connection, applied=True)
        tx, held = _claim(connection, replace)
        with tx:
            if size + held.size > ONE_TRANSACTION:
                return None
            lost = _condemn(tx, held, dropped=False)
            if held.taken:
                tasks.delete_rows(tx, connection.graph)
            written = _write(
                lambda query, values: tx.run(query, **values), tx.graph, content, pages
            )
            tx.commit_seen, tx.vouched = commit, True  # nobody else has seen these rows
            _publish(tx, held, row | written)
            return lost

    lost = None
    if size <= ONE_TRANSACTION:
        with suppress(TooLarge):
            lost = connection.retry(at_once)
    if lost is None:
        lost = _load_in_batches(connection, content, pages, row, replace)
    if lost:
        note(lost)


def _load_in_batches(
    connection: Connection, content: Load, pages: int, row: Row, replace: bool
) -> str:
    name, token = connection.graph, meta.new_token()
    key = name

    def run(query: str, values: Row) -> list[Any]:
        def attempt() -> list[Any]:
            with Writer(connection) as tx:
                found = tx.run(query, **values)
                _hold(tx, key, token)
                tx.commit()
                return found

        return connection.retry(attempt, reconnect=False)  # a lost commit may have landed

    def publish(row: Row) -> str:
        tx, held = _claim(connection, replace, token, scan=False)
        with tx:
            lost = _condemn(tx, held, dropped=False)
            _hold(tx, key, token)
            if key == name:
                tx.run("task/end", key=key)
            else:
                tx.run("task/advance", key=key, step="clear", target=name)
            _publish(tx, held, row if key == name else {**row, "hs_pending": key})
            return lost

    try:
        with connection.explained(), tasks.beacon(connection, token) as user:
            tx, held = _claim(connection, replace)
            with tx:
                key = f"{name}~{token}" if held.taken else name
                tx.run("task/begin", key=key, token=token, user=user)
                tx.commit()
            # One batch runs while another commits.
            written = _write(run, key, content, pages, at_once=2)
            lost = connection.retry(lambda: publish(row | written))
    except BaseException:
        with suppress(StoreError):  # the next load, list or drop tidies what this cannot
            tasks.abandon(connection, key, token)
        raise
    if key != name:
        tasks.finish(connection, key)
    return lost


def _hold(tx: Writer, key: str, token: str) -> None:
    if not tx.run("task/hold", key=key, token=token):
        raise StoreError(
            f"The load of {tx.graph!r} was taken for dead by another process, and undone. Check "
            "that the server lets a transaction stay open (db.transaction.timeout), and load again."
        )


def _publish(tx: Writer, held: Claim, row: Row) -> None:
    last = (held.old or {}).get("version")
    version = last + 1 if type(last) is int else 1
    tx.run(
        "meta/publish",
        row={**row, "revision": version, "hs_commit": tx.own_commit},
        **tx.stamp(version),
    )
    tx.commit()


def drop(connection: Connection, missing_ok: bool) -> bool:
    """Delete the graph, and return whether there was one."""
    name = connection.graph
    seen: list[object] = []  # the uid that the first attempt met; its commit may have landed

    def attempt(at_once: bool) -> str:
        tx, held = locking.claim(connection)
        with tx:
            if not seen and not held.taken:
                return ""
            seen.append((held.old or {}).get("uid"))
            if seen[-1] != seen[0] or not held.taken:
                return ""
            said = _condemn(tx, held, dropped=True)
            tx.run("meta/delete")
            if others := tx.run("ownership/others", stored=False):
                said += f" The name is still used by {ownership.describe(name, others)}."
            if at_once and held.size <= ONE_TRANSACTION:
                tasks.delete_rows(tx, name)
            else:
                tx.run("task/drop", key=name, token=meta.new_token())
            tx.commit()
            return said.strip()

    tasks.sweep(connection)
    try:
        said = connection.retry(lambda: attempt(True))
    except TooLarge:
        said = connection.retry(lambda: attempt(False))
    if not seen and not missing_ok:
        raise locking.not_found(connection)
    tasks.sweep(connection)
    if said:
        note(said)
    return bool(seen)


def _ahead(run: Run, work: Iterable[tuple[str, Row]], at_once: int) -> Iterator[list[Any]]:
    """Run statements while the next one's rows are being made, and yield results in order."""
    from concurrent.futures import Future, ThreadPoolExecutor

    with ThreadPoolExecutor(at_once) as pool:
        running: deque[Future[list[Any]]] = deque()
        for query, values in work:
            if len(running) == at_once:
                yield running.popleft().result()
            running.append(pool.submit(run, query, values))
        for future in running:
            yield future.result()


def _write(run: Run, key: str, content: Load, pages: int, at_once: int = 1) -> Row:
    """Write all but the meta node, and return what that must say of the shape."""
    recorded: shape.Pages = {}
    written: Row = {}
    graph, entries = content.graph, content.index_rows.entries
    addresses: list[int] = []  # Neo4j's own numbers, which save an index search for each member
    overflow: list[tuple[str, Row]] = []  # members that must wait until their edge is there
    vertices = (
        {**rows.node_row(node), **entries.get(node.id, {}), "graph": key, "hs_order": order}
        for order, node in enumerate(graph.nodes.values())
    )

    def edges(address: dict[Id, int]) -> Iterator[tuple[str, Row]]:
        # In one transaction, smaller batches let the server start while the rest are being made.
        first, share = 0, 4 if at_once == 1 else 1
        made = (_edge_rows(edge, address) for edge in graph.edges.values())
        for batch in batches(made, lambda edge: edge.cost * share):
            if batch[0].cost > batching.BATCH and batch[0].links:
                row, links, _ = batch[0]
                overflow.extend(
                    ("load/members", {"key": key, "id": row["id"], "members": some})
                    for some in batches(((s, a, data or {}) for s, a, data in links), _link_cost)
                )
                batch = [_EdgeRows(row, [], 0)]
            yield "load/edges", {"key": key, "first": first, **_edges(batch)}
            first += len(batch)
        lines = list(shape.lines(graph))  # here, while the server is busy with the last batch
        recorded.update(shape.paginate(lines, pages))
        written["hs_shape"] = shape.total(lines)

    with progress("Storing", len(graph.nodes) + len(graph.edges)) as advance, paused_gc():
        work = (("load/nodes", {"rows": batch}) for batch in batches(vertices, batching.row_cost))
        for [(made,)] in _ahead(run, work, at_once):
            addresses += made
            advance(len(made))
        for [(count,)] in _ahead(
            run, edges(dict(zip(graph.nodes, addresses, strict=True))), at_once
        ):
            advance(count)
        for query, values in overflow:
            run(query, values)
        beside = map(list, (*recorded.items(), *content.index_rows.parts.items()))
        for batch in batches(beside, batching.change_cost):
            run("pages/write", {"key": key, "rows": batch})
    return written


def _link_cost(link: Link) -> int:
    return 1 + (batching.text_cost(link[2]) if link[2] else 0)


def _edge_rows(edge: Edge, address: dict[Id, int]) -> _EdgeRows:
    row = rows.edge_row(edge)
    links = [
        (side, address[node], data or None)
        for side, members in enumerate(rows.member_rows(edge))
        for node, data in members
    ]
    cost = batching.row_cost(row) if edge.properties else batching.ROW
    return _EdgeRows(
        row, links, cost + (sum(map(_link_cost, links)) if edge.details else len(links))
    )


def _edges(batch: list[_EdgeRows]) -> Row:
    """The parameters of ``load/edges``."""
    made = []
    sides: list[list[tuple[int, int, Row | None]]] = [[], [], []]
    for place, (row, links, _) in enumerate(batch):
        usual = row.pop("id"), row.pop("name"), row.pop("arity"), row.pop("weight", None)
        made.append((*usual, row or None))
        for side, address, data in links:
            sides[side].append((place, address, data))
    return {"rows": made, **dict(zip(("tails", "heads", "others"), sides, strict=True))}
