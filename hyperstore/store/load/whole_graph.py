"""Storing and dropping whole graphs, all or nothing.

A small graph takes one transaction. A large one is written in batches that belong to a task, and
one small transaction then publishes it. A large replacement is staged under another name first.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from hyperstore.errors import GraphExists, StoreError
from hyperstore.formats.io.notes import note
from hyperstore.model import Hypergraph
from hyperstore.model.patch import Layout, Patch
from hyperstore.runtime import paused_gc, progress
from hyperstore.store.codec.index_rows import IndexRows
from hyperstore.store.codec.rows import Row
from hyperstore.store.codec.sums import Tally, stored_layout
from hyperstore.store.freshness.notices import ChangedWarning
from hyperstore.store.history import writing
from hyperstore.store.history.reading import History, HistoryLost
from hyperstore.store.history.revisions import Label, Past
from hyperstore.store.load import bulk
from hyperstore.store.session import attachments, commits, locking, meta, names, ownership, tasks
from hyperstore.store.session.connection import Connection, TooLarge
from hyperstore.store.session.locking import Claim
from hyperstore.store.session.schema import ensure_schema, has_schema
from hyperstore.store.session.transactions import Writer

ONE_TRANSACTION = 150_000  # nodes, edges and incidences


class Load(NamedTuple):
    """All that a load writes."""

    graph: Hypergraph
    index_rows: IndexRows
    settings: Row  # further properties of the meta node
    label: Label
    adopted: bool
    past: Past | None = None  # the history to begin with, if the name is free
    then: Callable[[Writer], object] | None = None  # more to write once the rows are there


def check_free(connection: Connection, replace: bool) -> bool:
    """Refuse a name in use before any long work is done for it. Return whether a graph has it."""
    if not has_schema(connection):
        stored = connection.run("meta/version") or connection.run("meta/traces")[0]["rows"]
        if not stored and (others := connection.run("ownership/others", stored=False)):
            raise ownership.clash(connection.graph, others)
        ensure_schema(connection)
    tasks.sweep(connection)

    def attempt() -> bool:
        tx, held = _claim(connection, replace)
        with tx:
            if not held.taken and tx.run("history/traces")[0][0]:
                with Writer(connection) as beside:  # since a claim is never committed
                    tasks.delete_rows(beside, tx.graph, ("pages", *tasks.HISTORY))
                    beside.commit()
            return held.taken

    return connection.retry(attempt)


def _claim(connection: Connection, replace: bool, token: str = "") -> tuple[Writer, Claim]:
    """Lock a name that a load may take, unless ``_scan`` then finds it in use."""
    tx, held = locking.claim(connection, token)
    try:
        if held.taken and not replace:
            raise GraphExists(
                f"A stored graph is already named {tx.graph!r}. Choose another name, or pass "
                "replace=True (--replace) to overwrite it. To apply only the difference, use: "
                f"hyperstore sync {tx.graph} FILE"
            )
        [(suspects,)] = tx.run("ownership/suspects")
        if suspects and (others := tx.run("ownership/others", stored=held.taken)):
            raise ownership.clash(tx.graph, others)
    except BaseException:
        tx.close()
        raise
    return tx, held


def _scan(tx: Writer, stored: bool) -> None:
    """Refuse a name that users' nodes have. Only a pass over every graph finds those with no id."""
    if others := tx.run("ownership/others", stored=stored):
        raise ownership.clash(tx.graph, others)


def _condemn(tx: Writer, held: Claim, *, dropped: bool) -> str:
    """Make ready to delete the graph under a claimed name, and return what to tell the user."""
    if not held.taken:
        return ""
    tx.run("ownership/mark")
    if not (lost := attachments.on_graph(tx.run, meta=dropped)):
        return ""
    if dropped:
        return f"With the graph {tx.graph!r} went {lost}."
    return f"With the replaced graph {tx.graph!r} went {lost}. An undo brings them back."


def load(connection: Connection, content: Load, replace: bool) -> None:
    graph, index = content.graph, content.index_rows
    layout = stored_layout(graph)
    sums = Tally.of(layout).fields
    size = sums["nodes"] + sums["edges"] + sums["incidences"]
    row = {
        **meta.properties_row(connection.graph, graph.properties),
        **content.settings,
        **index.meta,
        **sums,
        "graph": connection.graph,
        "format": meta.FORMAT,
        "uid": meta.new_token(),
        "hs_next": max(sums["nodes"], sums["edges"]),
    }

    names.make_for_load(connection, graph, row)

    def at_once() -> str | None:
        commit = commits.latest(connection, applied=True)
        tx, held = _claim(connection, replace)
        with tx:
            if size + held.size > ONE_TRANSACTION:
                return None
            _scan(tx, held.taken)
            lost = _condemn(tx, held, dropped=False)
            attached, old = [], []
            if held.taken:
                attached, [(old,)] = attachments.of_all(tx), tx.run("load/set_aside")
                tasks.delete_rows(tx, tx.graph, ("pages",))
            bulk.write(lambda query, values: tx.run(query, **values), tx.graph, graph, index)
            if old:
                tx.run("task/delete", key=tx.graph, addresses=old)
            # Nobody else has seen these rows.
            tx.since, tx.own_commit = commit, commits.after(commit)
            _publish(tx, held, row, content, layout, attached)
            return lost

    lost = None
    if size <= ONE_TRANSACTION:
        with suppress(TooLarge):
            lost = connection.retry(at_once)
    if lost is None:
        lost = _load_in_batches(connection, content, layout, row, replace)
    if lost:
        note(lost)


def _load_in_batches(
    connection: Connection, content: Load, layout: Layout, row: Row, replace: bool
) -> str:
    name, token = connection.graph, meta.new_token()
    key, start = name, commits.UNVOUCHED
    batches: list[None] = []  # one for each commit, from any thread

    def run(query: str, values: Row) -> list[Any]:
        def attempt() -> list[Any]:
            with Writer(connection) as tx:
                found = tx.run(query, **values)
                _hold(tx, key, token)
                tx.commit()
                batches.append(None)
                return found

        return connection.retry(attempt, reconnect=False)  # a lost commit may have landed

    def publish() -> str:
        tx, held = _claim(connection, replace, token)
        with tx:
            lost = _condemn(tx, held, dropped=False)
            _hold(tx, key, token)
            if key == name:
                tx.run("task/end", key=key)
                # With the task's own two, these are all the commits if nobody else has written.
                tx.since, tx.own_commit = start, commits.after(start, len(batches) + 2)
                _publish(tx, held, row, content, layout, [])
            else:
                tx.run("task/advance", key=key, step="clear", target=name)
                staged, attached = row | {"hs_pending": key}, attachments.of_all(tx)
                _publish(tx, held, staged, content._replace(then=None), layout, attached)
            return lost

    try:
        with connection.explained(), tasks.beacon(connection, token) as user:
            tx, held = _claim(connection, replace)
            with tx:
                _scan(tx, held.taken)
                key = f"{name}~{token}" if held.taken else name
                start = commits.latest(connection)
                tx.run("task/begin", key=key, token=token, user=user)
                tx.commit()
            # One batch runs while another commits.
            bulk.write(run, key, content.graph, content.index_rows, at_once=2)
            lost = connection.retry(publish)
    except BaseException:
        with suppress(StoreError):  # the next load, list or drop tidies what this cannot
            tasks.abandon(connection, key, token)
        raise
    if key != name:
        tasks.finish(connection, key)
        if content.then:
            with connection.retry(lambda: locking.lock(connection)) as tx, connection.explained():
                content.then(tx)
                tx.commit()
    return lost


def _hold(tx: Writer, key: str, token: str) -> None:
    if not tx.run("task/hold", key=key, token=token):
        raise StoreError(
            f"The load of {tx.graph!r} was taken for dead by another process, and undone. Check "
            "that the server lets a transaction stay open (db.transaction.timeout), and load again."
        )


def _publish(
    tx: Writer, held: Claim, row: Row, content: Load, layout: Layout, attached: list[Row]
) -> None:
    """Write the meta node and the revision, with what was ``attached`` to old rows, and commit."""
    before = held.old or {}
    version = before["version"] + 1 if type(before.get("version")) is int else 1
    old, last, credit = None, 0, before.get("hs_credit")
    if span := History(tx).span():
        last = span[-1]
        with suppress(HistoryLost):
            old = History(tx).layout(last)
    elif content.past and content.past.steps:
        old, credit = writing.install(tx, content.past)
        last = content.past.steps[-1][0].revision
    if content.adopted:  # its source may have changed since it was read
        tx.own_commit = commits.UNVOUCHED
    tx.run("meta/publish", row=row, **tx.stamp(version))
    if content.then:
        content.then(tx)
    with progress("Recording the revision"), paused_gc():
        patch = dataclasses.replace(Patch.between(old, layout), attached=attached) if old else None
        change = writing.GraphChange(content.label, last + 1, patch, lambda: layout)
        writing.revise(tx, change, credit if type(credit) is int else 0)
    review = None
    if before.get("hs_checks") or content.then:
        from hyperstore.store.checks import keeping

        review = keeping.review(tx, last, change.patch, lambda: content.graph)
        review.write(tx, change.revision)
    tx.commit()
    if review and content.label.kind == "load":
        review.tell(tx.graph, ChangedWarning)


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
                tasks.delete_rows(tx, name, tasks.ROWS + tasks.HISTORY)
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
