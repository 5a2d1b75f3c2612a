"""An edit of a stored graph: one transaction, which writes only what differs."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING, Any

from hyperstore.errors import ConnectionFailed, InvalidInput, StoreError
from hyperstore.formats.io.notes import note, plural
from hyperstore.model import Edge, Hypergraph, Id, Properties, check_id, check_ids
from hyperstore.model.patch import Layout
from hyperstore.model.properties import check_properties, same_value
from hyperstore.model.records import Members
from hyperstore.sourcesets.update.delta import Delta
from hyperstore.sourcesets.update.edit import Edit
from hyperstore.store.codec.rows import Row
from hyperstore.store.edit.plan import Plan
from hyperstore.store.history.reading import History
from hyperstore.store.history.revisions import Label
from hyperstore.store.history.writing import GraphChange, revise
from hyperstore.store.merging.threeway import become
from hyperstore.store.read.cache import Cache
from hyperstore.store.read.fetch import fetch_extra
from hyperstore.store.read.recorded import recorded
from hyperstore.store.read.workspace import Places, StoredWorkspace
from hyperstore.store.session import attachments, locking, meta
from hyperstore.store.session.connection import OutcomeUnknown
from hyperstore.store.session.transactions import Transaction, Writer

if TYPE_CHECKING:
    from hyperstore.checks.results import CheckReport
    from hyperstore.store.checks.keeping import Review


class StoredEdit(Edit):
    """``Hypergraph``'s changing methods on a stored graph, which is locked while the block runs.

    `Store.edit` makes one.

    Args:
        workspace: The part of the graph that has been fetched.
        label: What the log is to say about the change.

    Attributes:
        revision: After the block, the number of the new revision, or None if there is none.
        force: Whether it may break a required check.
    """

    def __init__(self, workspace: StoredWorkspace, label: Label) -> None:
        super().__init__(workspace)
        self.meta = workspace.meta
        self.label, self.tx, self.history = label, workspace.tx, History(workspace.tx)
        self.revision: int | None = None
        self.force = False
        self._review: Review | None = None
        self.places = Places({}, {})  # free places for records that it puts back
        self.returning: list[Row] = []  # and the users' own labels and relationships there
        self._stored = workspace
        self._properties: Properties | None = None
        self._extra: dict[str, Any] = {}

    @property
    def properties(self) -> Properties:
        """The graph's own properties, as this edit has them so far."""
        self._check_open()
        return self._stored.properties if self._properties is None else self._properties

    @property
    def checks(self) -> CheckReport:
        """After the block, the names of the stored checks that it has `broken` and `mended`."""
        from hyperstore.checks.results import CheckReport

        if self._open:
            raise InvalidInput(
                "The checks are tested when the edit ends. Read them after the block."
            )
        return self._review.report if self._review else CheckReport.of()

    def set_properties(self, properties: Mapping[str, Any]) -> None:
        """Replace the graph's own properties.

        Args:
            properties: JSON-like values by name.
        """
        self._check_open()
        self._properties = check_properties(properties)

    def extra(self, key: str) -> Any:
        """The data kept beside the graph under a key, as this edit has it so far.

        Args:
            key: Letters, digits, `_` and `-`.
        """
        self._check_open()
        if meta.check_key(key) in self._extra:
            return self._extra[key]
        return fetch_extra(self._stored.tx, key).get(key)

    def set_extra(self, key: str, value: Any) -> None:
        """Keep JSON-like data beside the graph.

        Args:
            key: Letters, digits, `_` and `-`.
            value: The data. None removes it.
        """
        self._check_open()
        self._extra.update(check_properties({meta.check_key(key): value}))

    def incident_edges(self, node: Id) -> list[Edge]:
        """Every edge that has ``node`` as a member, as this edit has them so far.

        Args:
            node: A node's id.
        """
        id = self.node(node).id
        self._stored.load_incident([id])
        edges = self._stored.subgraph(self._stored.graph.incident_edges(id), ()).edges
        self._take_edges(edges)
        return self._copy.incident_edges(id)

    def add_edge(
        self, tail: Members, head: Members, id: Id | None = None, *more: Any, **fields: Any
    ) -> Id:
        """As ``Hypergraph.add_edge``. Without an id, one is made from the tail and the head.

        Args:
            tail: The nodes that the edge needs.
            head: The nodes that it gives.
            id: Its id.
            *more: The weight and the properties.
            **fields: The same by name, and `undirected`.
        """
        self._check_open()
        if type(id) in (str, int) and _is_reusable(tail) and _is_reusable(head):
            sides = check_ids(tail, "tail"), check_ids(head, "head")
            self._stored.load_rewired(id, *sides)  # type: ignore[arg-type]
        return super().add_edge(tail, head, id, *more, **fields)

    def put_edge(self, edge: Edge) -> None:
        """Add or replace an edge from a record that is already checked.

        Args:
            edge: The record.
        """
        self._check_open()
        self._stored.load_rewired(edge.id, edge.inputs + edge.undirected, edge.outputs)
        super().put_edge(edge)

    def remove_edge(self, id: Id) -> None:
        """Remove an edge. Its nodes stay.

        Args:
            id: The edge's id.
        """
        self._check_open()
        self._stored.load_rewired(check_id(id, "edge"))
        super().remove_edge(id)

    def finish(self) -> Delta:
        """End the edit and work out its effect. The `with` block does this."""
        if self._properties is not None and same_value(self._properties, self._stored.properties):
            self._properties = None
        return super().finish()


def _is_reusable(members: Iterable[Id]) -> bool:
    return isinstance(members, list | tuple | set | frozenset | dict)


@contextmanager
def editing(
    opened: AbstractContextManager[Transaction],
    cache: Cache,
    label: Label,
    dry_run: bool,
    force: bool = False,
) -> Iterator[StoredEdit]:
    with (
        opened as tx,
        cache.use(tx) as workspace,
        _edit(workspace, label, dry_run) as edit,
        tx.connection.as_editor(),
    ):
        edit.force = force
        yield edit


def take_release(
    tx: Writer, graph: Hypergraph, extra: Mapping[str, Any], notice: type[Warning]
) -> bool:
    """Bring an adopted graph up to date with its source, and return whether it changed."""
    label = Label("sync", "The adopted data changed")
    with _edit(StoredWorkspace(tx), label, dry_run=False) as edit:
        edit.force = True  # the source has changed already
        become(edit, edit.snapshot(), graph)
        for key, value in extra.items():
            edit.set_extra(key, value)
    if edit._review:
        edit._review.tell(tx.graph, notice)
    return edit.revision is not None


@contextmanager
def _edit(workspace: StoredWorkspace, label: Label, dry_run: bool) -> Iterator[StoredEdit]:
    tx = workspace.tx
    workspace.open_proofs()
    workspace.recover = lambda: recorded(tx.unguarded())
    edit = StoredEdit(workspace, label)
    try:
        yield edit
        delta, label, properties = edit.finish(), edit.label.checked(), edit._properties
        attached, plan, missed = attachments.of_removed(tx, delta.nodes, delta.edges), None, 0
        if tx.meta.hs_checks or not dry_run:
            plan = Plan(workspace, delta, properties, edit._extra, edit.places)
            plan.patch.attached = attached
            if tx.meta.hs_checks and (plan.patch or label.details):
                edit._review = _reviewed(workspace, plan)
                if not (dry_run or edit.force):
                    edit._review.enforce(tx.graph)
        if not dry_run and (delta or edit._extra or properties is not None or label.details):
            assert plan and isinstance(tx, Writer)
            tx.foresee(plan.names())
            plan.set_meta(**tx.voucher)
            if not tx.connection.follow:  # it may have read a Cypher edit unawares
                plan.set_meta(hs_unsure=True)
            change = None
            if plan.patch or label.details:
                edit.revision = tx.meta.revision + 1
                change = GraphChange(
                    label, edit.revision, plan.patch, lambda: _after(workspace, plan)
                )
                plan.set_meta(revision=edit.revision)
            missed = _commit(tx, plan, change, edit)
            workspace.advance(delta, plan.places, plan.after, properties)
        delta.properties = properties  # only now, as the workspace's graph has none
    except BaseException:
        edit.revision = None
        edit.abandon()
        raise
    if lost := attachments.counted(attached):
        said = f"would go {lost}." if dry_run else f"went {lost}. An undo brings them back."
        note(f"With the removed nodes and edges {said}")
    if missed:
        note(
            f"Left out {plural(missed, 'relationship')} of your own, since the node at the other "
            "end has been changed or deleted."
        )


def _after(workspace: StoredWorkspace, plan: Plan) -> Layout:
    layout = workspace.layout()
    layout.apply(plan.patch)
    return layout


def _reviewed(workspace: StoredWorkspace, plan: Plan) -> Review:
    from hyperstore.store.checks.keeping import review

    tx = workspace.tx
    return review(tx, tx.meta.revision, plan.patch, lambda: _after(workspace, plan).graph())


def _commit(tx: Writer, plan: Plan, change: GraphChange | None, edit: StoredEdit) -> int:
    """Commit, and return how many of the users' own relationships could not come back."""
    connection, before = tx.connection, tx.meta

    def send(tx: Writer) -> int:
        if not plan.send(tx):
            raise StoreError(
                f"Another client has deleted or linked a node or an edge of {tx.graph!r} that this "
                "edit changes. Nothing of this edit was stored. Make it again"
                + ("." if connection.follow else f", after: hyperstore verify {tx.graph} --repair")
            )
        missed = attachments.put(tx, edit.returning)
        if change:
            plan.set_meta(hs_credit=revise(tx, change, before.hs_credit))
            if edit._review:
                edit._review.write(tx, change.revision)
        tx.commit()
        return missed

    def again() -> int | None:
        with locking.lock(connection) as fresh:
            if fresh.meta.stamp != before.stamp:
                return None
            fresh.own_commit, fresh.since = tx.own_commit, tx.since
            return send(fresh)

    try:
        with connection.explained():
            return send(tx)
    except ConnectionFailed as error:
        # Nothing was committed, and the plan holds for as long as the version does.
        tx.close()
        if isinstance(error, OutcomeUnknown):
            raise
        if (missed := connection.retry(again)) is None:
            raise ConnectionFailed(
                f"The connection was lost, and another writer has since changed {tx.graph!r}. "
                "Nothing of this edit was stored. Make it again."
            ) from error
        return missed
