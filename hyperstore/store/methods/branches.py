"""Undo, branches and merges."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext, suppress
from datetime import datetime
from typing import TYPE_CHECKING, Any

from hyperstore.errors import GraphExists, GraphNotFound, InvalidInput, WrongType
from hyperstore.model import Hypergraph, Id
from hyperstore.questions.arguments.targets import Flux
from hyperstore.store.history.revisions import Label, Revision
from hyperstore.store.methods.graphs import open_edit, store_graph
from hyperstore.store.session import attachments

if TYPE_CHECKING:
    from hyperstore.model.merge import Prefer
    from hyperstore.model.patch import Placed
    from hyperstore.model.records import R
    from hyperstore.sourcesets.update.edit import Edit
    from hyperstore.store.edit.transaction import StoredEdit
    from hyperstore.store.history.reading import Reference
    from hyperstore.store.read.view import View
    from hyperstore.store.session.transactions import Transaction
    from hyperstore.store.store import Store
    from hyperstore.store.upkeep.backup import Whole


def undo(
    self: Store,
    revision: Reference | None = None,
    *,
    prefer: Prefer | None = None,
    dry_run: bool = False,
    flux: Flux = False,
    force: bool = False,
    message: str | None = None,
    author: str | None = None,
) -> Edit:
    """Add a revision that takes an earlier one back, and keeps all that came after it.

    Your own labels and relationships come back with the records that it removed. It costs a
    download of the graph and of that version, and one edit.

    Args:
        revision: A number, a tag or a time; by default the last revision, even if that is an undo.
        prefer: Who wins where a later revision has changed the same thing: `"ours"` for the
            present graph, or `"theirs"` for the graph before that revision.
        dry_run: Keep nothing, and only report.
        flux: As for `edit`.
        force: Go on even if it breaks a required check.
        message: Why; by default, which revision is undone.
        author: Who; by default as for `edit`.

    Returns:
        The finished edit, with its `delta` and `report`.

    Raises:
        InvalidInput: There is no such revision, or it is the first.
        MergeConflict: A later revision has changed the same thing, and no side is preferred.

    Examples:
        ```python
        store.undo()
        store.undo(12, message="It was needed after all")
        ```
    """
    from hyperstore.store.merging.threeway import Sides, check_prefer, merged

    def plan(edit: StoredEdit, now: Hypergraph) -> Hypergraph:
        history, span = edit.history, edit.history.span()
        if revision is None and span and edit.meta.revision not in span:
            return history.layout(span[-1]).graph()  # a dry run has not recorded this Cypher edit
        found = history.find(edit.meta.revision if revision is None else revision)
        number = found.revision
        if number == span[0]:
            raise InvalidInput(
                f"Revision {number} is the first that {self.name!r} remembers, so there is nothing "
                f"to go back to. To delete the graph, run: hyperstore drop {self.name}"
            )
        before, after = history.layout(number - 1), history.layout(number)
        sides = Sides(self.name, f"the undo of {number}", f"hyperstore undo {self.name} {number}")
        new = merged(after.graph(), now, before.graph(), prefer, sides)
        present = edit._stored.layout()
        edit.places.nodes.update(_vacant(before.nodes, present.nodes))
        edit.places.edges.update(_vacant(before.edges, present.edges))
        edit.returning = attachments.fitting(history.patch(number).attached, new)
        # A merge, a sync and an undo count even when they are empty.
        if new != now or edit.returning or found.kind in ("merge", "sync", "undo"):
            said = f"Undo {number}" + (f": {found.message}" if found.message else "")
            edit.label = Label("undo", message or said, author, {"undoes": number})
        return new

    check_prefer(prefer)
    return replan(self, plan, Label("undo", message, author), dry_run, flux, force)


def _vacant(old: Mapping[Id, Placed[R]], now: Mapping[Id, Placed[R]]) -> dict[Id, int]:
    """The old places of removed records, unless a load has since given them to others."""
    taken = {math.inf, *(place for _, place in now.values())}
    return {id: int(place) for id, (_, place) in old.items() if not (id in now or place in taken)}


def branch(
    self: Store,
    name: str,
    revision: Reference | None = None,
    *,
    message: str | None = None,
    author: str | None = None,
) -> Store:
    """Copy the graph, with its history, to a new name, from which `merge` can bring changes back.

    The branch is an ordinary stored graph with an index of its own. It costs as much as a load.

    Args:
        name: A name that no graph on this server has.
        revision: The number, tag or time to start from; by default the present.
        message: Why; by default, where it came from.
        author: Who; by default as for `edit`.

    Returns:
        The new graph's store. Close it separately.

    Raises:
        GraphExists: The name is in use.
        InvalidInput: There is no such revision.

    Examples:
        ```python
        with store.branch("mutant") as mutant, mutant.edit() as edit:
            edit.remove_edge("R_PFK")
        ```
    """
    from hyperstore.store.origin import bases, record
    from hyperstore.store.upkeep.backup import fetch_whole

    other = self.sibling(name)
    try:
        if other.exists():
            raise GraphExists(
                f"A graph is already stored as {name!r}. Choose another name for the branch, or "
                f"first run: hyperstore drop {name}"
            )
        until = None if revision is None else self.at(revision).revision
        whole = self.freshness.read(lambda tx: fetch_whole(tx, until))
        assert whole.past
        last, extra = whole.past.steps[-1][0], whole.extra
        extra[record.KEY] = record.detached(extra.get(record.KEY))  # its changes come by merging
        extra[bases.KEY] = [b for b in extra.get(bases.KEY, ()) if b["revision"] <= last.revision]
        said = message or f"Branch from {self.name}@{last.revision}"
        store_whole(other, whole, Label("branch", said, author, _naming(self.name, last)), False)
    except BaseException:
        other.close()
        raise
    return other


def merge(
    self: Store,
    other: str | Store,
    *,
    prefer: Prefer | None = None,
    dry_run: bool = False,
    flux: Flux = False,
    force: bool = False,
    message: str | None = None,
    author: str | None = None,
) -> Edit:
    """Bring in what another graph has changed since the last revision that the two have in common.

    The other graph stays as it is. It costs a download of both and of that version, and one edit.

    Args:
        other: A branch of this graph, its origin, or another of their branches: its store, its
            name, or `NAME@REVISION`.
        prefer: Who wins a conflict: `"ours"` for this graph, or `"theirs"` for the other.
        dry_run: Keep nothing, and only report.
        flux: As for `edit`.
        force: Go on even if it breaks a required check.
        message: Why; by default, what was merged.
        author: Who; by default as for `edit`.

    Returns:
        The finished edit, with its `delta` and `report`.

    Raises:
        MergeConflict: Both have changed the same thing, and no side is preferred.
        InvalidInput: They have no revision in common.

    Examples:
        ```python
        store.merge("mutant", dry_run=True).report.changed
        ```
    """
    from hyperstore.store.history.reading import History
    from hyperstore.store.merging.ancestry import FORGOTTEN, Ancestry
    from hyperstore.store.merging.threeway import Sides, check_prefer, merged
    from hyperstore.store.read.fetch import fetch_extra

    check_prefer(prefer)
    if not isinstance(other, str | type(self)):
        raise WrongType(
            f"merge() takes a stored graph or its name, not {type(other).__name__}. For a file or "
            "a Hypergraph, use sync()."
        )
    typed = other if isinstance(other, str) else other.name
    name, _, reference = typed.partition("@")
    if name == self.name:
        raise InvalidInput(f"{name!r} cannot be merged into itself. To go back, use undo.")

    def opened(graph: str) -> AbstractContextManager[Store]:
        if graph == name and not isinstance(other, str):  # it may be on another server
            return nullcontext(other)
        return nullcontext(self) if graph == self.name else self.sibling(graph)

    def version(view: View) -> tuple[Revision, Hypergraph]:
        found = view.history.find(reference or datetime.max)
        return found, (view.history.layout(found.revision) if reference else view.layout()).graph()

    with opened(name) as source:
        taken, theirs = source.read(version)

    def history(graph: str) -> tuple[Sequence[Revision], Sequence[str]]:
        with suppress(GraphNotFound), opened(graph) as store:
            return store.freshness.read_history(
                lambda tx: (History(tx).log(), fetch_extra(tx, FORGOTTEN).get(FORGOTTEN) or ())
            )
        return (), ()

    def graph_at(graph: str, revision: Revision) -> Hypergraph:
        with opened(graph) as store:
            return store.at(revision.revision).snapshot()

    def plan(edit: StoredEdit, now: Hypergraph) -> Hypergraph:
        later = edit.history.log(limit=max(0, edit.meta.revision - head.revision))
        if any(r.kind in ("merge", "undo") for r in later if r.revision > head.revision):
            raise _Overtaken
        if base != theirs:  # a merge that changes nothing here still settles its conflicts
            said = message or f"Merge {name}@{taken.revision}"
            edit.label = Label("merge", said, author, _naming(name, taken))
        sides = Sides(self.name, typed, f"hyperstore merge {self.name} {typed}")
        return merged(base, now, theirs, prefer, sides)

    while True:  # other graphs are read before the lock, or two merges could wait for each other
        [head] = self.log(limit=1)
        base = Ancestry(history, graph_at).base(self.name, head.uid, name, taken.uid)
        with suppress(_Overtaken):
            return replan(self, plan, Label("merge", message, author), dry_run, flux, force)


class _Overtaken(Exception):
    """Another merge or undo has moved the common revision."""


def _naming(name: str, revision: Revision) -> dict[str, Any]:
    return {"graph": name, "revision": revision.revision, "uid": revision.uid}


def replan(
    store: Store,
    plan: Callable[[StoredEdit, Hypergraph], Hypergraph],
    label: Label,
    dry_run: bool,
    flux: Flux,
    force: bool,
    source: bool = True,
) -> Edit:
    """One edit to the graph that ``plan`` makes of the present one, with no writer in between."""
    from hyperstore.questions.index import MSSIndex
    from hyperstore.store.merging.threeway import become

    with open_edit(store, label, dry_run=dry_run, flux=flux, source=source, force=force) as edit:
        old = edit.snapshot()
        become(edit, old, new := plan(edit, old))
    if dry_run and not flux and edit.meta.threshold is None and old.directed and new.directed:
        with MSSIndex(old).edit(dry_run=True) as trial:  # for a report
            become(trial, old, new)
        edit.replace_report(trial.report)
    return edit


def store_whole(store: Store, whole: Whole, label: Label, replace: bool) -> None:
    settings = whole.settings if whole.graph.directed else None
    store_graph(
        store, whole.graph, label, replace, settings, whole.extra, whole.past, whole.put_parts
    )


def outliving(tx: Transaction, first: int) -> dict[str, Any]:
    """The extra data with which merges and syncs go on once ``first`` is the first revision."""
    from hyperstore.store.history.reading import History
    from hyperstore.store.merging.ancestry import FORGOTTEN, brought
    from hyperstore.store.origin import bases, sync
    from hyperstore.store.read.fetch import fetch_extra

    log = (history := History(tx)).log()
    known = fetch_extra(tx, FORGOTTEN).get(FORGOTTEN) or []
    known += [uid for number, _, uid in reversed(brought(log)) if number < first]
    known += [revision.uid for revision in reversed(log) if revision.revision < first]
    return {FORGOTTEN: known, bases.KEY: bases.from_revision(history, sync.bases_of(tx), first)}
