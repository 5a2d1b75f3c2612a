"""Storing, indexing, editing, verifying and dropping a graph."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, suppress
from typing import TYPE_CHECKING, Any

from hyperstore.errors import WrongType
from hyperstore.model import Hypergraph
from hyperstore.questions.arguments.targets import Flux
from hyperstore.sourcesets.workspace import BUDGET, THRESHOLD
from hyperstore.store.codec.rows import Row
from hyperstore.store.freshness.source import names_a_source
from hyperstore.store.history.revisions import Label, Past
from hyperstore.store.session.meta import Damaged, extra_row
from hyperstore.store.session.transactions import Writer

if TYPE_CHECKING:
    from hyperstore.multiaspect.graph import MultiAspectGraph
    from hyperstore.store.edit.transaction import StoredEdit
    from hyperstore.store.store import Store
    from hyperstore.store.upkeep.verify import Verification


def load(
    self: Store,
    graph: Hypergraph | MultiAspectGraph,
    *,
    replace: bool = False,
    index: bool = False,
    threshold: int = THRESHOLD,
    budget: float | None = BUDGET,
    extra: Mapping[str, Any] | None = None,
    message: str | None = None,
    author: str | None = None,
) -> None:
    """Store a graph under this name: all of it, or nothing.

    The time is linear in the graph, plus that of the index. A large graph is written in
    batches and published at once, so Neo4j's heap does not bound it.

    Args:
        graph: A `Hypergraph` or a `MultiAspectGraph`. For a file, see `load_file`.
        replace: Overwrite a stored graph of this name, whose history goes on. A warning counts the
            labels and relationships of your own that go with it.
        index: Store its source-set index in the same step.
        threshold: The sets that a node may pass on before a proxy stands in for them.
        budget: The seconds that a build or an edit may search for minima; None is no limit.
        extra: JSON-like data to keep beside the graph, by key.
        message: Why, for the log.
        author: Who, for the log; by default `HYPERSTORE_AUTHOR` or the user's login name.

    Raises:
        GraphExists: A stored graph has the name and `replace` is false, or nodes that
            hyperstore did not store have it.
        NotDirected: An index is asked for, and a member has no side.

    Examples:
        ```python
        store.load(hs.read("textbook.xml.gz"), index=True, replace=True)
        ```
    """
    from hyperstore.store.codec import index_rows

    chosen = index_rows.settings(threshold, budget)
    label = Label("load", message, author)
    store_graph(self, graph, label, replace, chosen if index else None, extra)


def store_graph(
    self: Store,
    graph: Hypergraph | MultiAspectGraph,
    label: Label,
    replace: bool = False,
    settings: Row | None = None,
    extra: Mapping[str, Any] | None = None,
    past: Past | None = None,
    then: Callable[[Writer], object] | None = None,
) -> None:
    """As ``load``, for any kind of revision, with an index if it has ``settings``.

    ``whole_graph.Load`` explains the last two.
    """
    from hyperstore.store.codec import index_rows
    from hyperstore.store.load import whole_graph

    label, beside = label.checked(), extra_row(extra)
    if hasattr(graph, "to_hypergraph"):  # a MultiAspectGraph
        graph = graph.to_hypergraph()
    if not isinstance(graph, Hypergraph):
        raise WrongType(
            f"load() takes a Hypergraph, not {type(graph).__name__}. Use load_file(path)."
        )
    if whole_graph.check_free(self.connection, replace):
        with suppress(Damaged):  # Cypher edits enter the history before they are overwritten
            self.freshness.read(lambda tx: None, source=False)
    self.cache.clear()
    settings = settings or index_rows.NO_INDEX
    _, rows = index_rows.build_rows(graph, settings)
    content = whole_graph.Load(
        graph, rows, beside | settings, label, names_a_source(extra or {}), past, then
    )
    whole_graph.load(self.connection, content, replace)


def build_index(self: Store, threshold: int = THRESHOLD, *, budget: float | None = BUDGET) -> None:
    """Store the source-set index, which every edit then keeps current; see `MSSIndex`.

    It costs a download and a build. Only the entries that differ are written.

    Args:
        threshold: The sets that a node may pass on before a proxy stands in for them.
        budget: The seconds that a build or an edit may search for minima; None is no limit.

    Raises:
        NotDirected: A member has no side.

    Examples:
        ```python
        store.build_index(threshold=64)
        ```
    """
    from hyperstore.store.codec import index_rows
    from hyperstore.store.load import reindex

    self.cache.clear()
    reindex.build_index(self.freshness, index_rows.settings(threshold, budget))


def drop_index(self: Store) -> None:
    """Remove the index. Edits get cheaper, and questions fetch their targets' slice.

    Examples:
        ```python
        store.drop_index()
        ```
    """
    from hyperstore.store.codec import index_rows
    from hyperstore.store.load import reindex

    self.cache.clear()
    reindex.build_index(self.freshness, index_rows.NO_INDEX)


def edit(
    self: Store,
    *,
    message: str | None = None,
    author: str | None = None,
    dry_run: bool = False,
    flux: Flux = False,
    force: bool = False,
) -> AbstractContextManager[StoredEdit]:
    """Change the graph and its index as one revision, committed when the block ends.

    Other writers wait meanwhile, and readers see the graph as it was. It reads and writes in
    proportion to what the change affects.

    Args:
        message: Why, for the log.
        author: Who, for the log; by default `HYPERSTORE_AUTHOR` or the user's login name.
        dry_run: Keep nothing; the edit's `report` tells what would happen. This works on a
            read-only database too.
        flux: Make the report a `FluxReport`: what a steady flow can no longer make, and what
            it now can. `"surplus"` lets anything be left over.
        force: Go on even if it breaks a required check.

    Returns:
        A context manager for an edit that has `Hypergraph`'s changing methods.

    Raises:
        CheckFailed: It would break a required check.

    Examples:
        ```python
        with store.edit() as edit:
            edit.remove_edge("R_PFK")
        edit.report.unreachable
        ```
    """
    return open_edit(self, Label("edit", message, author), dry_run=dry_run, flux=flux, force=force)


def open_edit(
    self: Store,
    label: Label,
    *,
    dry_run: bool = False,
    flux: Flux = False,
    source: bool = True,
    force: bool = False,
) -> AbstractContextManager[StoredEdit]:
    """As ``edit``, for any kind of revision. Without ``source``, an adopted one is not followed."""
    from hyperstore.questions.edits import has_objective, reporting
    from hyperstore.store.edit.transaction import editing

    def earlier(edit: StoredEdit) -> Hypergraph | None:
        if not has_objective(self.properties()) and not has_objective(edit.delta.properties):
            return None
        return self.at(edit.meta.revision).snapshot()

    opened = self.freshness.for_edit(dry_run, source)
    return reporting(editing(opened, self.cache, label.checked(), dry_run, force), flux, earlier)


def set_extra(self: Store, key: str, value: Any) -> None:
    """Keep data beside the graph. Backups hold it, and exports do not.

    Args:
        key: Letters, digits, `_` and `-`.
        value: JSON-like data. None removes it.

    Examples:
        ```python
        store.set_extra("curator", {"checked": True})
        ```
    """
    changes = extra_row({key: value})
    self.freshness.write(lambda tx: tx.update(changes), source=False)


def verify(
    self: Store, *, repair: bool = False, message: str | None = None, author: str | None = None
) -> Verification:
    """Check the stored rows, and compare the index and its proofs with a rebuild.

    Without `repair` nothing is written, so it works on a read-only database.

    Args:
        repair: Mend what is found, taking the nodes, relationships and roles as the truth.
        message: Why, for the log, if a repair changes the graph.
        author: Who; by default as for `edit`.

    Returns:
        The problems. It is true when the graph is sound now.

    Examples:
        ```python
        for problem in store.verify().problems:
            print(problem.message)
        ```
    """
    from hyperstore.store.upkeep.verify import verify

    self.cache.clear()
    return verify(self.freshness, repair, Label("repair", message, author).checked())


def drop(self: Store, *, missing_ok: bool = False) -> bool:
    """Delete the graph, its index and its history. Nodes that hyperstore did not store stay.

    A warning counts the labels and relationships of your own that go with it.

    Args:
        missing_ok: Do nothing if there is no such graph.

    Returns:
        Whether there was a graph.

    Raises:
        GraphNotFound: There is none, and `missing_ok` is false.

    Examples:
        ```python
        store.drop(missing_ok=True)
        ```
    """
    from hyperstore.store.load import whole_graph

    self.cache.clear()
    return whole_graph.drop(self.connection, missing_ok)
