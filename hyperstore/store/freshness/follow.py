"""Bringing a graph's history and index up to date with rows that another client has changed.

The rows are the truth. They are compared with the newest revision, and the difference becomes a
revision of its own and is applied to the index as an ordinary edit. That is sound only if the
entries are exactly those that hyperstore last wrote, which their sum tells. If they are not, the
index is built again, and only the entries that differ are written.
"""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

from hyperstore.errors import StoreError
from hyperstore.formats.io.notes import note
from hyperstore.model import Hypergraph, Id
from hyperstore.model.patch import Patch
from hyperstore.runtime import paused_gc, progress
from hyperstore.sourcesets.index.entry import Entry
from hyperstore.sourcesets.proofs.bundle import stored_changes
from hyperstore.sourcesets.update.edit import Edit
from hyperstore.sourcesets.workspace import Workspace
from hyperstore.store.codec import index_rows as indexing
from hyperstore.store.codec.contents import Contents
from hyperstore.store.codec.index_rows import IndexRows
from hyperstore.store.codec.rows import Row
from hyperstore.store.codec.sums import Tally, stored_layout
from hyperstore.store.freshness import consequences, migration
from hyperstore.store.freshness.notices import ChangedWarning
from hyperstore.store.freshness.survey import Survey
from hyperstore.store.history import subjects, writing
from hyperstore.store.history.reading import History, HistoryLost
from hyperstore.store.history.revisions import UNKNOWN, Label
from hyperstore.store.merging.threeway import become
from hyperstore.store.read import fetch
from hyperstore.store.read.workspace import open_summary
from hyperstore.store.session import attachments, batching, commits
from hyperstore.store.session.meta import FORMAT, Damaged, Meta
from hyperstore.store.session.schema import ensure_schema
from hyperstore.store.session.transactions import Transaction, Writer

ONE_TRANSACTION = 100_000  # in the units of ``batching``


class Followed(NamedTuple):
    """A graph with its index, as its rows have it now."""

    meta: Meta
    contents: Contents


class _Update(NamedTuple):
    """What must be written so that the store fits a survey."""

    followed: Followed
    index_rows: IndexRows
    keeps_parts: bool  # those of the proofs that ``index_rows`` does not replace
    patch: Patch | None  # None if there is no revision to compare with
    noticed: bool  # more than defaults and places are filled in


def follow(tx: Writer, survey: Survey) -> Followed:
    """Follow the rows under the graph's lock, commit, and say so."""
    before = tx.meta
    update = _work_out(tx, _checked(tx, survey), rebuild=False)
    if before.format < FORMAT:
        edited = update.followed.meta.revision > 1  # since its load
        message = f"The graph as it was in format {before.format}"
        label = Label("migrate", message, details={"edited": edited})
        said = (
            f"The graph {tx.graph!r} has been brought from format {before.format} to format "
            f"{FORMAT}, which earlier releases of hyperstore do not open. Its history begins here."
        )
    else:
        label = Label("cypher", subjects.in_words(update.patch or Patch()), UNKNOWN)
        said = _changed(tx, update) + " Its index is up to date again." * bool(before.threshold)
    followed = _store(tx, survey, update, label, {})
    if before.format < FORMAT:
        with suppress(StoreError):  # without the right to make it, revisions are found by a scan
            ensure_schema(tx.connection)
    if update.noticed:
        note(said, ChangedWarning)
    return followed


def in_memory(tx: Transaction, survey: Survey) -> Followed:
    """Follow the rows for this client alone."""
    before = tx.meta
    update = _work_out(tx, _checked(tx, survey), rebuild=False)
    if before.format == FORMAT and update.noticed:
        note(
            f"{_changed(tx, update)} This answer takes that into account. The stored index waits "
            "for a question from a client that may write.",
            ChangedWarning,
        )
    return update.followed._replace(meta=update.followed.meta._replace(format=before.format))


def source_in_memory(meta: Meta, graph: Hypergraph) -> Followed:
    """Follow an adopted graph's source for this client alone."""
    layout = stored_layout(graph)
    entries, index = indexing.build_rows(graph, meta._asdict())
    fields = Tally.of(layout).fields | {"revision": meta.revision + 1}
    return Followed(meta.having(fields), Contents.of(layout, entries, index.entries))


def repair(tx: Writer, survey: Survey, changes: Row, label: Label | None, lost: bool) -> None:
    """Write a survey's mends, the index and these changes to the meta node, and commit.

    With a ``label`` it is a repair, which builds the index anew. With ``lost``, the newest revision
    is not to be believed.
    """
    update = _work_out(tx, survey, label is not None, lost)
    words = subjects.in_words(update.patch or Patch())
    label = label or Label("cypher", author=UNKNOWN)
    _store(tx, survey, update, label._replace(message=label.message or words), changes)


def _changed(tx: Transaction, update: _Update) -> str:
    how = subjects.in_words(update.patch or Patch())
    return f"The graph {tx.graph!r} was changed outside hyperstore{f': {how}' if how else ''}."


def _checked(tx: Transaction, survey: Survey) -> Survey:
    if survey.damage:
        raise Damaged(tx.graph, min(survey.damage).message.rstrip("."))
    if tx.meta.threshold is not None and survey.tally.fields["undirected"]:
        raise Damaged(tx.graph, "it has an index and a member with no side")
    return survey


def _work_out(tx: Transaction, survey: Survey, rebuild: bool, lost: bool = False) -> _Update:
    before, new = tx.meta, survey.layout
    old = shape = None
    if before.format < FORMAT:
        shape = migration.recorded_shape(tx)
    elif not lost:
        with suppress(HistoryLost):
            old = History(tx).layout(before.revision)
    if earlier := old or shape:
        consequences.remove_orphans(earlier, survey)
    if old:
        consequences.share_bounds(old, survey)
    with paused_gc():
        patch = Patch.between(old, new) if old else None
    trusted = before.threshold is None or survey.entries_proof == before.hs_index
    rebuild |= not trusted or before.hs_content is None or bool(before.hs_unsure)
    if rebuild or old is None or before.threshold is None:
        entries, index = indexing.build_rows(new.graph(), before._asdict(), survey.bare)
        keeps_parts = False
    else:
        entries = Contents.of(old, None, survey.entry_rows).entries
        index = _maintained(tx, old.graph(), entries, survey)
        keeps_parts = index.summary is not None
    changed = patch is None or bool(patch)
    if before.format < FORMAT:  # an unchanged graph keeps its number, and its projections with it
        changed = migration.was_edited(tx, shape, survey, index)
    revision = before.revision + changed
    if patch is None:  # the history begins, after whatever is left of an earlier one
        revision = max(revision, History(tx).span().stop, 1)
    fields = Tally.of(new).fields | {
        "format": FORMAT,
        "revision": revision,
        "hs_next": survey.next_order,
        "hs_index": index.meta["hs_index"],
        "hs_unsure": None,
    }
    followed = Followed(before.having(fields), Contents.of(new, entries, index.entries))
    noticed = patch is None or bool(patch or survey.problems) or not trusted
    return _Update(followed, index, keeps_parts, patch, noticed)


class _Recorded(Workspace):
    """The newest revision with its entries, and the stored proofs."""

    def __init__(self, tx: Transaction, graph: Hypergraph, entries: dict[Id, Entry]) -> None:
        super().__init__(graph, entries, tx.meta.threshold, tx.meta.budget)
        self.proofs, self._tx = open_summary(tx), tx

    def load_proofs(self) -> Mapping[str, bytes]:
        return fetch.fetch_proofs(self._tx)


def _maintained(
    tx: Transaction, old: Hypergraph, entries: dict[Id, Entry], survey: Survey
) -> IndexRows:
    """Bring ``entries`` from the newest revision to the survey, by an ordinary edit."""
    workspace = _Recorded(tx, old, entries)
    edit = Edit(workspace)
    with progress("Updating the index"):
        become(edit, old, survey.layout.graph())
        delta = edit.finish()
    delta.commit(workspace)
    kept = {id: row for id, row in survey.entry_rows.items() if id not in delta.entries}
    rest = {id: entry for id, entry in entries.items() if id not in kept}
    proofs = stored_changes(*delta.proofs) if delta.proofs else (tx.summary, {})
    return IndexRows(kept | indexing.entry_rows(rest, survey.bare), *proofs)


def _store(tx: Writer, survey: Survey, update: _Update, label: Label, changes: Row) -> Followed:
    index, (after, contents), before = update.index_rows, update.followed, tx.meta
    if (patch := update.patch) and survey.mends["orphans"]:
        patch.attached = attachments.of_removed(tx, {}, patch.edges)
    writes = {f"mend/{kind}": mends for kind, mends in survey.mends.items()}
    writes["edit/entries"] = index.changes(survey.entry_rows)
    cost = sum(batching.change_cost(row) for some in writes.values() for row in some)
    with progress("Storing the index", sum(map(len, writes.values()))) as advance:
        for query, some in writes.items():
            if cost > ONE_TRANSACTION:
                # The sums disagree with the rows until the meta node is written, so if this
                # process is killed, the next does the work again.
                tx.aside(query, some, advance)
                tx.own_commit = commits.UNVOUCHED
            elif some:
                tx.run(query, rows=some)
    if not update.keeps_parts:
        tx.run("pages/drop_proofs")
    if index.parts:
        tx.run("pages/write", key=tx.graph, rows=list(map(list, index.parts.items())))
    if before.format < FORMAT:
        tx.run("migrate/tidy")
    after = after.having({"version": after.version + 1, **tx.voucher})
    tx.update(changes | after._asdict() | index.meta)
    review = None
    if update.patch is None or update.patch:
        change = writing.GraphChange(label, after.revision, update.patch, lambda: survey.layout)
        after = after._replace(hs_credit=writing.revise(tx, change, before.hs_credit))
        if before.hs_checks:
            from hyperstore.store.checks import keeping

            review = keeping.review(tx, before.revision, update.patch, survey.layout.graph)
            review.write(tx, after.revision)
    tx.commit()
    if review:
        review.tell(tx.graph, ChangedWarning)
    return Followed(after, contents)
