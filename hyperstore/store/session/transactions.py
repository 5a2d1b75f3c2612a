"""A read that notices when a write overtakes it, and a write that happens exactly once."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, suppress
from functools import cached_property
from typing import TYPE_CHECKING, Any

from hyperstore.errors import ConnectionFailed, StoreError
from hyperstore.runtime import Advance
from hyperstore.store.codec.contents import Contents
from hyperstore.store.codec.rows import Row
from hyperstore.store.session import batching, commits, names
from hyperstore.store.session.connection import Connection, OutcomeUnknown, cypher, statement
from hyperstore.store.session.meta import Meta, get_meta, new_token

if TYPE_CHECKING:
    import neo4j

State = tuple[str, int, int | None, int | None]  # a graph's uid, version and sums

OPERATIONS = 100  # how many operation ids a meta node remembers

_RESOLVE_SECONDS = 60.0


class Moved(BaseException):
    """A write has overtaken a read. No ``except Exception`` on the way may swallow this."""


class Transaction:
    """Runs query files on one version of a graph, which ``meta`` describes."""

    meta: Meta
    commit_seen = commits.UNVOUCHED  # the database's last commit when ``meta`` was read
    shadow: Contents | None = None  # all of this version, where it is in memory anyway
    summary: str | None = None  # of the index's proofs; only edits have it

    def __init__(self, connection: Connection, runner: neo4j.Session | neo4j.Transaction) -> None:
        self.connection = connection
        self.graph = connection.graph
        self.checked = False
        self._runner = runner

    @property
    def state(self) -> State:
        """Equal for two transactions only if they read the same graph and index."""
        return (*self.meta.stamp, self.meta.hs_content, self.meta.hs_index)

    @property
    def rows(self) -> Transaction:
        """Where to read vertices and h-nodes, so that ``check`` notices other clients' commits."""
        return self

    def unguarded(self) -> Transaction:
        """The same version with no checks, to read what never changes."""
        plain = Transaction(self.connection, self._runner)
        plain.meta = self.meta
        return plain

    def stream(self, query: str, /, **parameters: Any) -> Iterator[neo4j.Record]:
        """Records as they arrive. Call ``check`` before you trust them."""
        self.checked = False
        with self.connection.explained():
            yield from self._runner.run(*statement(query, self.graph, parameters))

    def paged(
        self, query: str, advance: Callable[[int], None] | None = None, /, **parameters: Any
    ) -> Iterator[Any]:
        """The items of a query that returns pages of them. Call ``check`` afterwards."""
        for (page,) in self.stream(query, **parameters):
            yield from page
            if advance:
                advance(len(page))

    def run(self, query: str, /, **parameters: Any) -> list[neo4j.Record]:
        records = list(self.stream(query, **parameters))
        self.check()
        return records

    def check(self) -> None:
        """Make sure that everything read so far belongs to ``meta``'s version."""


class Reader(Transaction):
    """Statements that share a session.

    Its bookmarks make each wait for any commit that the one before may have seen in part.
    """

    _runner: neo4j.Session
    _stamp: list[Any] | None = None  # the uid and version to hold to; None under the lock
    _guarded = False

    def begin(self) -> bool:
        """Read the meta node, and return whether the graph is there and complete."""
        seen = list(self.stream("meta/read"))
        self.commit_seen = commits.last_commit(self._runner)
        if list(self.stream("meta/read")) != seen:  # it may have been read half written
            raise Moved
        if not seen or seen[0][0]["hs_pending"] is not None:
            return False
        self.meta = get_meta(seen[0][0])
        self._stamp, self.checked = [list(self.meta.stamp)], True
        return True

    def watch(self) -> None:
        """As ``begin``, for a meta node that may be missing or damaged."""
        self._stamp = list(map(list, self.stream("meta/version")))

    def take_over(self, locked: Writer) -> None:
        """Go on with the version that a lock has just settled."""
        self.meta, self.shadow, self.summary = locked.meta, locked.shadow, locked.summary
        self.commit_seen, self._stamp = locked.commit_seen, [list(locked.meta.stamp)]
        if self.shadow is None:
            self.run("ping")  # the next statement waits until that commit is applied

    def guard_rows(self) -> None:
        """From now on, any client's commit overtakes this reader, unless all is in memory."""
        self._guarded = self.connection.follow and self.shadow is None

    def check(self) -> None:
        if self.checked:
            return
        if not self._guarded:
            self.check_version()
        elif commits.last_commit(self._runner) != self.commit_seen:
            raise Moved
        self.checked = True

    def check_version(self) -> None:
        """Make sure that no hyperstore has written the graph."""
        if self._stamp is not None and list(map(list, self.stream("meta/version"))) != self._stamp:
            raise Moved
        self.checked = True


class Writer(Transaction):
    """An open transaction. Leaving its ``with`` block without ``commit`` rolls it back."""

    own_commit = commits.UNVOUCHED  # what it stores as ``hs_commit``; see ``receipts``
    since = commits.UNVOUCHED  # and as ``hs_since``

    def __init__(
        self, connection: Connection, metadata: Row | None = None, timeout: float | None = None
    ) -> None:
        self._stack = ExitStack()
        try:
            session = self._stack.enter_context(connection.session())
            self._transaction = session.begin_transaction(metadata, timeout)
        except BaseException:
            self.close()
            raise
        super().__init__(connection, self._transaction)
        self.operation = new_token()
        self._version: int | None = None  # the version that this transaction writes

    def __enter__(self) -> Writer:
        return self

    def __exit__(self, *raised: object) -> None:
        self.close()

    def close(self) -> None:
        with suppress(Exception):  # a server that cannot be told rolls back by itself
            self._stack.close()

    @property
    def voucher(self) -> Row:
        return {"hs_commit": self.own_commit, "hs_since": self.since}

    @cached_property
    def _beside(self) -> neo4j.Session:
        return self._stack.enter_context(self.connection.session())

    def latest(self) -> str:
        """The database's last commit now, which an open transaction is not told."""
        with self.connection.explained():
            self._beside.run(cypher("ping")).consume()
        return commits.last_commit(self._beside)

    @cached_property
    def rows(self) -> Reader:
        """A second session, since only one outside a transaction is told of others' commits."""
        reader = Reader(self.connection, self._beside)
        reader.meta, reader.shadow, reader.commit_seen = self.meta, self.shadow, self.commit_seen
        reader.checked = True
        reader.guard_rows()
        return reader

    def aside(self, query: str, rows: Iterable[list[Any]], advance: Advance | None = None) -> int:
        """Write rows in batches that commit by themselves, while this transaction keeps its lock.

        The last item of a row is its content. Return the number of batches.
        """
        committed = 0
        for batch in batching.batches(rows, batching.change_cost):
            with Writer(self.connection) as part:
                part.run(query, rows=batch, key=self.graph)
                self.run("ping")  # the lock is still ours
                part.commit()
            if advance:
                advance(len(batch))
            committed += 1
        return committed

    def foresee(self, used: Iterable[str]) -> None:
        """Make the property names that are about to be used, and count their commits as ours."""
        if self.own_commit and (theirs := set(used) - names.OURS):
            [(made,)] = self.run("schema/names", names=sorted(theirs))
            self.own_commit = commits.after(self.own_commit, made)

    def stamp(self, version: int) -> Row:
        """The parameters with which a query records this operation on the meta node."""
        self._version = version
        return {"version": version, "operation": self.operation, "kept": OPERATIONS}

    def update(self, changes: Row | None = None) -> None:
        """Raise the version, and set properties of the meta node."""
        self.foresee(changes or ())
        changes = self.voucher | (changes or {})
        self.run("meta/update", changes=changes, **self.stamp(self.meta.version + 1))

    def commit(self) -> None:
        """Commit. If this raises a plain ``ConnectionFailed``, nothing was committed."""
        try:
            self._transaction.commit()
        except Exception as error:
            in_doubt = "CommitFailed" in str(getattr(error, "code", ""))
            if self._version is None or not (
                in_doubt or isinstance(self.connection.explain(error), ConnectionFailed)
            ):
                raise
            self.close()
            if not self._landed(self._version):
                raise

    def _landed(self, version: int) -> bool:
        def look() -> Row:
            with Writer(self.connection) as tx:  # its lock waits for a commit that is under way
                return dict(tx.run("meta/claim")[0]["meta"])

        deadline = time.monotonic() + _RESOLVE_SECONDS
        while True:
            try:
                found = self.connection.retry(look)
                break
            except StoreError as error:
                if time.monotonic() > deadline or type(error) is not ConnectionFailed:
                    raise self._unknown(version, str(error)) from error
                time.sleep(0.5)
        operations = found.get("hs_operations") or []
        if self.operation in operations:
            return True
        if len(operations) >= OPERATIONS and found["version"] - version >= OPERATIONS:
            raise self._unknown(version, "Too many other writes have followed it to tell.")
        return False

    def _unknown(self, version: int, cause: str) -> OutcomeUnknown:
        return OutcomeUnknown(
            f"The connection was lost while version {version} of {self.graph!r} was being "
            f"committed, so the change is stored either whole or not at all. {cause} Look at the "
            "graph before you repeat the change."
        )
