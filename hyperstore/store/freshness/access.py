"""Reading and writing one whole, current version of a graph.

hyperstore's writers hold the lock on the graph's meta node and raise its version. Other clients do
neither, but every commit moves the database's bookmark. So a transaction begins by learning whether
anybody has written since the graph was last found current. If so, the rows are compared with the
sums on the meta node, and followed if they differ.

After that, a reader trusts each statement only if the bookmark has not moved, and else starts
again. Beside a busy writer it ends by holding all of one version in memory, as ``tx.shadow``.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from hyperstore.errors import ConnectionFailed, GraphNotFound, InvalidInput, StoreError
from hyperstore.formats.io.notes import note
from hyperstore.model import Hypergraph, Id
from hyperstore.sourcesets.index.entry import Entry
from hyperstore.store.codec.contents import Contents
from hyperstore.store.freshness import capture, source
from hyperstore.store.freshness.notices import ChangedWarning
from hyperstore.store.freshness.receipts import Receipts
from hyperstore.store.freshness.survey import Survey
from hyperstore.store.history.reading import History
from hyperstore.store.read.recorded import recorded
from hyperstore.store.session import commits, locking
from hyperstore.store.session.connection import Connection, ReadOnly, RolledBack, cypher
from hyperstore.store.session.meta import Damaged
from hyperstore.store.session.transactions import Moved, Reader, Transaction, Writer

if TYPE_CHECKING:
    from hyperstore.store.freshness.follow import Followed
    from hyperstore.store.origin.sync import Synced

T = TypeVar("T")


class _Need(NamedTuple):
    store: bool  # store what is followed; otherwise it is followed in memory
    source: bool  # follow the source of an adopted graph too
    keep: bool = False  # keep the records if the rows must be checked
    whole: bool = False  # hold all in memory in any case


class Freshness:
    """Gives a store whole and current versions of its graph, to read or to write."""

    def __init__(self, connection: Connection) -> None:
        self.connection = connection
        self._receipts = Receipts(connection)
        # What was last followed in memory, and the state of the database that it is true of.
        self._unstored: tuple[object, Followed] | None = None

    def read(
        self, work: Callable[[Transaction], T], *, store: bool = True, source: bool = True
    ) -> T:
        """Call ``work`` on one version of the graph. It may be called more than once.

        Without ``store``, a Cypher edit is followed in memory only. Without ``source``, an adopted
        graph is taken as it is stored.
        """

        def attempt() -> T:
            for turn in range(4):
                need = _Need(store and not self.connection.editing, source, turn > 0, turn > 2)
                with suppress(Moved), self._reading(need, locked=turn > 1) as tx:
                    return _confirmed(tx, work)
            raise RolledBack(f"Others keep changing {self.connection.graph!r}. Try again.")

        return self.connection.retry(attempt)

    def read_history(self, work: Callable[[Transaction], T]) -> T:
        """As ``read``, for work that reads only revisions and so suits a damaged graph too."""
        self.catch_up()

        def attempt() -> T:
            for locked in (False, False, True):
                with suppress(Moved), ExitStack() as stack:
                    if locked and not self.connection.editing:
                        with suppress(ReadOnly):
                            stack.enter_context(locking.lock(self.connection))
                    tx = self._begin(stack)
                    return _confirmed(tx, work)
            raise RolledBack(f"Others keep changing {self.connection.graph!r}. Try again.")

        return self.connection.retry(attempt)

    def catch_up(self) -> None:
        """Follow what has changed, for work that can go on with a note if that is impossible."""
        try:
            self.read(lambda tx: None)
        except (ConnectionFailed, GraphNotFound):
            raise
        except (StoreError, InvalidInput) as error:
            note(str(error), ChangedWarning)

    def look_up(self, query: str, **parameters: Any) -> Any:
        """The value that one statement finds, or None unless the graph is known to be current.

        The statement returns ``[value, uid, version, hs_commit]``.
        """
        connection = self.connection

        def attempt() -> Any:
            with connection.session(fetch_size=-1) as session:  # one record, so no paging
                found = list(session.run(cypher(query), graph=connection.graph, **parameters))
                commit = commits.last_commit(session)
            for [(value, uid, version, own)] in found:
                if self._receipts.cover(uid, version, own, commit):
                    return value
            return None

        return connection.retry(attempt)

    def write(self, work: Callable[[Writer], T], *, source: bool = True) -> T:
        """Call ``work`` under the graph's lock, and commit once. It must call ``update``."""

        def attempt() -> T:
            with self.lock(source=source) as tx:
                result = work(tx)
                tx.commit()
                return result

        return self.connection.retry(attempt)

    def lock(self, *, source: bool = True) -> Writer:
        """Lock the graph once its history and index fit its rows. Call this within ``retry``."""
        return self._lock(_Need(True, source))

    @contextmanager
    def for_edit(self, dry_run: bool, source: bool) -> Iterator[Transaction]:
        """One locked version. A dry run stores nothing, and takes no lock where it may not."""
        connection, need = self.connection, _Need(not dry_run, source)
        connection.check_not_editing()
        with ExitStack() as stack:
            try:
                tx: Transaction = stack.enter_context(connection.retry(lambda: self._lock(need)))
            except ReadOnly:
                if not dry_run:
                    raise
                stack.enter_context(connection.explained())
                stack.enter_context(_not_moving(connection))
                tx = stack.enter_context(self._reading(need, locked=False))
                if tx.shadow is None:
                    [(tx.summary,)] = tx.run("meta/summary")
            yield tx

    def _begin(self, stack: ExitStack) -> Reader:
        tx = Reader(self.connection, stack.enter_context(self.connection.session()))
        if not tx.begin():
            stack.close()  # a lock that is held here would stop the work
            locking.finish_pending(self.connection)
            raise Moved
        return tx

    @contextmanager
    def _reading(self, need: _Need, locked: bool) -> Iterator[Transaction]:
        with ExitStack() as stack:
            writer = None
            if locked and not self.connection.editing:  # so that writers cannot starve a reader
                with suppress(ReadOnly):
                    writer = stack.enter_context(self._lock(need))
            if writer:
                with self.connection.as_editor():  # so a write by the work fails and does not hang
                    yield writer.rows
                return
            tx = self._begin(stack)
            if not self._is_current(tx, need):
                self._catch_up(tx, need)
            tx.guard_rows()
            yield tx

    def _is_current(self, tx: Transaction, need: _Need) -> bool:
        """Whether the graph is known to be current without a look at its rows."""
        meta, receipts = tx.meta, self._receipts
        if meta.hs_content is None or need.whole:
            return False
        if receipts.cover(*meta.stamp, meta.hs_commit, tx.commit_seen):
            return True
        # Edits of other graphs cannot have touched its rows, but its source may be among theirs.
        if not receipts.only_other_graphs(meta, tx.commit_seen) or source.is_adopted(tx):
            return False
        receipts.keep(*meta.stamp, tx.commit_seen)
        return True

    def _catch_up(self, tx: Reader, need: _Need) -> None:
        """Check the rows with no lock, and take the lock only if there is something to store."""
        survey = None
        if not self._recall(tx, need):
            survey = capture.glance(self.connection, tx.meta, need.keep)
            if survey and self._accept(tx, survey) and not self._newer(tx, need):
                return
            tx.check_version()  # the difference may be another hyperstore's edit
        if not self.connection.editing:
            with suppress(ReadOnly), self._lock(need, (tx.commit_seen, survey)) as locked:
                tx.take_over(locked)
                return
        self._follow(tx, need._replace(store=False), survey)
        tx.check_version()

    def _lock(self, need: _Need, glanced: tuple[str, Survey | None] = ("", None)) -> Writer:
        tx = locking.lock(self.connection)
        try:
            if self.connection.follow or tx.meta.hs_commit is None or tx.meta.hs_content is None:
                tx.commit_seen = tx.latest()
            if self._is_current(tx, need):
                self._vouch(tx)
                return tx
            settled = self._follow(tx, need, glanced[1] if glanced[0] == tx.commit_seen else None)
            assert isinstance(settled, Writer)
            return settled
        except BaseException:
            tx.close()
            raise

    def _follow(self, tx: Transaction, need: _Need, survey: Survey | None) -> Transaction:
        """Follow the rows and then the source. Storing commits, and so gives a new transaction."""
        from hyperstore.store.freshness import follow

        if not need.store and (kept := self._recall(tx, need)):
            _hold(tx, kept)
            return tx
        began = tx.meta.stamp, tx.commit_seen, need.source
        survey = survey or capture.glance(self.connection, tx.meta, need.keep)
        with ExitStack() as stack:
            if not (accepted := bool(survey and self._accept(tx, survey))):
                if survey is None or not survey.kept or survey.loose_ends:
                    may_lock = isinstance(tx, Writer) or self.connection.editing
                    survey = capture.capture(self.connection, tx.meta, may_lock=may_lock)
                accepted = self._accept(tx, survey)
            assert survey is not None
            unstored = None
            if not accepted and need.store and isinstance(tx, Writer):
                if not source.is_adopted(tx):
                    self._vouch(tx)
                tx = stack.enter_context(self._relock(tx, follow.follow(tx, survey)))
            elif not accepted:
                unstored = _hold(tx, follow.in_memory(tx, survey))
            if newer := self._newer(tx, need, accepted):
                said = f"The source of {tx.graph!r} has changed, and the graph has followed it."
                if need.store and isinstance(tx, Writer):
                    from hyperstore.store.edit.transaction import take_release

                    changed = take_release(tx, *newer, ChangedWarning)
                    tx = stack.enter_context(self._relock(tx, None))
                else:
                    changed = True
                    unstored = _hold(tx, follow.source_in_memory(tx.meta, newer.graph))
                if changed:
                    note(said, ChangedWarning)
            if unstored:
                self._unstored = (*began, self._receipts.server_start()), unstored
            stack.pop_all()
        return tx

    def _accept(self, tx: Transaction, survey: Survey) -> bool:
        """Whether the rows are as recorded. If so, a survey that has its records serves ``tx``."""
        if (fits := survey.fits(tx.meta)) and survey.kept:
            entries: dict[Id, Entry] | None = None if tx.meta.threshold else {}
            tx.shadow = Contents.of(survey.layout, entries, survey.entry_rows)
        return fits

    def _newer(self, tx: Transaction, need: _Need, vouch: bool = True) -> Synced | None:
        """Look at the source, once the rows are right. If all is current, keep a receipt."""

        def graph() -> Hypergraph:
            return (tx.shadow or History(tx).layout(tx.meta.revision)).graph()

        adopted = source.is_adopted(tx)
        found = source.newer(tx, graph) if adopted and need.source else None
        if vouch and found is None and (need.source or not adopted):
            self._receipts.keep(*tx.meta.stamp, tx.commit_seen)
            self._vouch(tx)
        return found

    def _vouch(self, tx: Transaction) -> None:
        """Let a writer record that the graph is current if its own commit is the next."""
        if isinstance(tx, Writer) and self.connection.follow:
            tx.own_commit, meta = commits.after(tx.commit_seen), tx.meta
            tx.since = (meta.hs_commit == tx.commit_seen and meta.hs_since) or tx.commit_seen

    def _relock(self, committed: Writer, followed: Followed | None) -> Writer:
        """Take the lock again after a commit. Whatever is recorded now is recent enough."""
        committed.close()
        tx = locking.lock(self.connection)
        try:
            tx.commit_seen = tx.latest()
            if tx.meta.hs_commit == tx.commit_seen:
                self._vouch(tx)
            same = followed and followed.meta.stamp == tx.meta.stamp
            tx.shadow = followed.contents if followed and same else recorded(tx)
        except BaseException:
            tx.close()
            raise
        return tx

    def _recall(self, tx: Transaction, need: _Need) -> Followed | None:
        """What was followed in memory, if nobody has written since."""
        if (kept := self._unstored) is None:
            return None
        now = tx.meta.stamp, tx.commit_seen, need.source, self._receipts.server_start()
        return kept[1] if kept[0] == now else None


def _hold(tx: Transaction, followed: Followed) -> Followed:
    tx.meta, tx.shadow, tx.summary = followed.meta, followed.contents, None
    return followed


def _confirmed(tx: Transaction, work: Callable[[Transaction], T]) -> T:
    try:
        result = work(tx)
    except (Damaged, RolledBack, InvalidInput, LookupError):
        tx.check()  # half of a commit can look like any of these
        raise
    tx.check()
    return result


@contextmanager
def _not_moving(connection: Connection) -> Iterator[None]:
    try:
        yield
    except Moved:
        raise capture.Busy(connection.graph) from None
