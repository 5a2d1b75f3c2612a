"""Graphs that come from a file, from other data in Neo4j or from a backup."""

from __future__ import annotations

import os
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hyperstore.errors import InvalidInput
from hyperstore.formats.io.files import guarded, replacing
from hyperstore.formats.io.notes import held, note
from hyperstore.model import Hypergraph
from hyperstore.questions.arguments.targets import Flux
from hyperstore.sourcesets.workspace import BUDGET, THRESHOLD
from hyperstore.store.history.revisions import Label
from hyperstore.store.methods.branches import replan, store_whole
from hyperstore.store.methods.graphs import open_edit, store_graph
from hyperstore.store.origin import record
from hyperstore.store.origin.record import Chosen, Release, Roles, Source
from hyperstore.store.read.download import download, graph_properties

if TYPE_CHECKING:
    from hyperstore.model.changes import Diff
    from hyperstore.model.merge import Prefer
    from hyperstore.sourcesets.update.edit import Edit
    from hyperstore.store.edit.transaction import StoredEdit
    from hyperstore.store.origin.sync import Wanted
    from hyperstore.store.session.transactions import Transaction
    from hyperstore.store.store import Store


def load_file(
    self: Store,
    path: Source,
    *,
    startable: Chosen = None,
    targetable: Chosen = None,
    given: Chosen = None,
    replace: bool = False,
    index: bool = True,
    threshold: int = THRESHOLD,
    budget: float | None = BUDGET,
    message: str | None = None,
    author: str | None = None,
    **options: Any,
) -> None:
    """Read a file, store and index it, and remember how it was read, for `sync`.

    If the file marks no startable node, those that no edge produces become startable.

    Args:
        path: The file, or the files of one model.
        startable: The nodes that may be sources, in place of the file's: their ids, or a
            function from the graph that was read to their ids.
        targetable: The nodes to index, likewise.
        given: The nodes that are always available, likewise.
        replace: Overwrite a stored graph of this name.
        index: Whether to index it. A graph with a member that has no side never is.
        threshold: As for `load`.
        budget: As for `load`.
        message: Why, for the log.
        author: Who; by default as for `edit`.
        **options: Those of `hs.read`.

    Raises:
        FormatError: The file cannot be read.
        GraphExists: The name is in use.

    Examples:
        ```python
        store.load_file("textbook.xml.gz", cofactors="bigg", replace=True)
        ```
    """
    found = record.from_file(path, options, _roles(startable, targetable, given))
    label = Label("load", message or f"Load {found.record['file']}", author)
    _load_release(self, found, label, replace, index, threshold, budget)


def adopt(
    self: Store,
    query: str | None = None,
    *,
    mapping: Mapping[str, Any] | None = None,
    preset: str | None = None,
    parameters: Mapping[str, Any] | None = None,
    startable: Chosen = None,
    targetable: Chosen = None,
    given: Chosen = None,
    replace: bool = False,
    index: bool = True,
    message: str | None = None,
    author: str | None = None,
) -> None:
    """Store and index a copy of other data on this server, and remember how it was read.

    The data itself is only read. When it changes, the next question merges the change in.

    Args:
        query: As for `extract`.
        mapping: As for `extract`.
        preset: As for `extract`.
        parameters: As for `extract`.
        startable: The nodes that may be sources: their ids, or a function from the graph that
            was read to their ids, or `"cypher:QUERY"`. If none is marked, those that no edge
            produces.
        targetable: The nodes to index, likewise; by default, all.
        given: The nodes that are always available, likewise.
        replace: Overwrite a stored graph of this name.
        index: Whether to index it. A graph with a member that has no side never is.
        message: Why, for the log.
        author: Who; by default as for `edit`.

    Raises:
        GraphExists: The name is in use, by a stored graph or by your own nodes.
        InvalidInput: The data does not fit the query or the mapping.

    Examples:
        ```python
        store.adopt(mapping={"edge": "Step", "tail": "NEEDS", "head": "MAKES", "id": "code"})
        ```
    """
    from hyperstore.store.load import whole_graph
    from hyperstore.store.origin import adopt as adopting

    whole_graph.check_free(self.connection, replace)
    how = {"query": query, "mapping": mapping, "preset": preset, "parameters": parameters}
    found = adopting.release(self.connection, how, _roles(startable, targetable, given), None)
    _load_release(self, found, Label("adopt", message, author), replace, index)


def _load_release(
    self: Store,
    found: Release,
    label: Label,
    replace: bool,
    index: bool,
    threshold: int = THRESHOLD,
    budget: float | None = BUDGET,
) -> None:
    from hyperstore.store.codec.index_rows import settings

    chosen = settings(threshold, budget)
    if index and not found.graph.directed:
        note("Some members have no side, so the graph is stored with no index.")
    index, extra = index and found.graph.directed, {record.KEY: found.record}
    store_graph(self, found.graph, label, replace, chosen if index else None, extra)


def extract(
    self: Store,
    query: str | None = None,
    *,
    mapping: Mapping[str, Any] | None = None,
    preset: str | None = None,
    parameters: Mapping[str, Any] | None = None,
) -> Hypergraph:
    """Read other data on this server as a hypergraph. Nothing is written.

    Give exactly one of `query`, `mapping` and `preset`.

    Args:
        query: Cypher that yields `edge`, `node` and `side` for each member of each edge.
        mapping: Labels and relationship types, such as
            `{"edge": "Step", "tail": "NEEDS", "head": "MAKES"}`.
        preset: A known schema: `"reactome"`.
        parameters: For the query or the preset.

    Returns:
        The graph, with its nodes and edges in the order of their ids.

    Raises:
        InvalidInput: The data does not fit the query or the mapping.
        QueryError: Neo4j rejects the query, as it does any that writes.

    Examples:
        ```python
        store.extract(mapping={"relationship": "ROAD"})
        ```
    """
    from hyperstore.store.origin import adopt as adopting

    return adopting.of_one_state(
        self.connection,
        lambda: adopting.extract(self.connection, query, mapping, preset, parameters),
    )


def sync(
    self: Store,
    source: Source | None = None,
    *,
    startable: Chosen = None,
    targetable: Chosen = None,
    given: Chosen = None,
    fresh: bool = False,
    keep: bool = False,
    force: bool = False,
    prefer: Prefer | None = None,
    dry_run: bool = False,
    flux: Flux = False,
    message: str | None = None,
    author: str | None = None,
    **options: Any,
) -> Edit:
    """Take in a new release of the graph's source, by one edit that holds the difference.

    A file or adopted data is merged: what has changed since its last release comes in, and your own
    changes stay. With a `Hypergraph`, the stored graph becomes equal to it. It costs a download of
    the graph and of that release, and the edit.

    Args:
        source: A file, which is read with the options that it had before, or a `Hypergraph`.
            Without it, an adopted graph reads its data again.
        startable: Nodes in place of the source's, as for `load_file`.
        targetable: Likewise.
        given: Likewise.
        fresh: Make the graph equal to the source, and forget the earlier reader options.
        keep: Keep the nodes and edges that the source lacks.
        force: Go on even if a file or adopted data would remove most of the graph, or if it
            breaks a required check.
        prefer: Who wins a conflict: `"ours"` for your change, or `"theirs"` for the source's.
        dry_run: Keep nothing, and only report.
        flux: As for `edit`.
        message: Why, for the log.
        author: Who; by default as for `edit`.
        **options: Those of `hs.read`, over the remembered ones.

    Returns:
        The finished edit. Its `delta` has the old and new `nodes` and `edges`, and its
        `report` the targets whose answers changed.

    Raises:
        MergeConflict: You and the source have changed the same thing, and no side is preferred.
        StoreError: Most of the graph would go, and `force` is false.
        InvalidInput: There is no source, and the graph was not adopted.

    Examples:
        ```python
        store.sync("iJO1366.xml.gz").report.changed
        ```
    """
    from hyperstore.store.merging.threeway import check_prefer
    from hyperstore.store.origin import sync as syncing

    check_prefer(prefer)
    roles = _roles(startable, targetable, given)
    wanted = syncing.Wanted(source, roles, options, fresh, keep, force, prefer, dry_run)
    release = _release(self, wanted, store=not dry_run)

    def plan(edit: StoredEdit, now: Hypergraph) -> Hypergraph:
        bare = set(filter(edit._stored.is_bare, now.nodes))
        graph, extra = syncing.synced(edit.tx, now, release, wanted, bare)
        for key, value in extra.items():
            edit.set_extra(key, value)
        return graph

    if not message and isinstance(source, str | os.PathLike):
        message = f"Sync with {Path(source).name}"
    label = Label("sync", message, author)
    return replan(self, plan, label, dry_run, flux, force, source=False)


def diff(
    self: Store,
    source: Source | None = None,
    *,
    startable: Chosen = None,
    targetable: Chosen = None,
    given: Chosen = None,
    fresh: bool = False,
    keep: bool = False,
    prefer: Prefer = "theirs",
    **options: Any,
) -> Diff:
    """What `sync` would change, node by node and edge by edge. Nothing is written.

    Args:
        source: As for `sync`. A backup is compared as it is, like a `Hypergraph`.
        startable: As for `sync`.
        targetable: As for `sync`.
        given: As for `sync`.
        fresh: As for `sync`.
        keep: As for `sync`.
        prefer: As for `sync`. A warning counts the conflicts.
        **options: As for `sync`.

    Returns:
        The differences, as `hs.diff` gives them.

    Examples:
        ```python
        store.diff("iJO1366.xml.gz").to_pandas()
        ```
    """
    from hyperstore.model.changes import Diff
    from hyperstore.store.merging.threeway import check_prefer
    from hyperstore.store.origin import sync as syncing

    check_prefer(prefer)
    fresh = fresh or (isinstance(source, str | os.PathLike) and record.is_backup(source))
    roles = _roles(startable, targetable, given)
    wanted = syncing.Wanted(source, roles, options, fresh, keep, True, prefer)
    release = _release(self, wanted, store=False)

    def compare(tx: Transaction) -> tuple[Diff, list[str]]:
        old = (contents := download(tx)).graph()
        with held() as said:  # this may be repeated
            return Diff(old, syncing.synced(tx, old, release, wanted, contents.bare()).graph), said

    found, said = self.freshness.read(compare, store=False, source=source is not None)
    for text in said:
        note(text)
    return found


def _release(self: Store, wanted: Wanted, store: bool) -> Release:
    from hyperstore.formats.metabolic.respelling import spelt_like
    from hyperstore.store.origin import sync as syncing

    read = partial(self.freshness.read, store=store, source=False)

    def respelt(graph: Hypergraph) -> Hypergraph:
        """A model from a file of another format, with the ids that the stored one has."""
        if graph.properties.get("id_style") == read(graph_properties).get("id_style"):
            return graph
        return spelt_like(graph, read(download).graph())

    last = read(syncing.record_of)
    return syncing.read_release(self.connection, wanted, last, None if wanted.fresh else respelt)


def detach(self: Store) -> None:
    """Stop following the data that the graph adopted, and keep the graph as it is.

    Examples:
        ```python
        store.detach()
        ```
    """
    with open_edit(self, Label(), source=False) as edit:
        if "adopted" not in record.recorded(last := edit.extra(record.KEY)):
            raise InvalidInput(f"{self.name!r} follows no adopted data, so it needs no detaching.")
        edit.set_extra(record.KEY, record.detached(last))


def backup(self: Store, path: str | os.PathLike[str], *, replace: bool = False) -> None:
    """Write the graph to a file, with its history, tags, settings and extra data.

    The labels and relationships that you have added within the graph go with it. `hs.read` reads
    the graph from such a file.

    Args:
        path: The file. An older backup is replaced only when the new one is complete.
        replace: Overwrite a file that is no backup.

    Raises:
        FormatError: The file cannot be written, or is of another kind.

    Examples:
        ```python
        store.backup("core.backup")
        ```
    """
    from hyperstore.store.upkeep import backup as backups

    with guarded(replace), replacing(path, packed=True) as file:
        self.freshness.catch_up()
        backups.write(self.freshness.read(backups.fetch_backup, source=False), self.name, file)


def restore(
    self: Store,
    path: str | os.PathLike[str],
    *,
    replace: bool = False,
    max_megabytes: int | None = None,
    message: str | None = None,
    author: str | None = None,
) -> None:
    """Store a backup under this name, with its history, and index it if it was indexed.

    Args:
        path: A file that `backup` wrote, in this release or an earlier one.
        replace: Overwrite a stored graph of this name. That graph's own history then goes on, in
            place of the backup's, so the restore can be undone.
        max_megabytes: As for `hs.read`.
        message: Why, for the log.
        author: Who; by default as for `edit`.

    Raises:
        FormatError: The file is no backup, or is spoilt or too large. Nothing is changed.
        GraphExists: The name is in use.

    Examples:
        ```python
        store.restore("core.backup", replace=True)
        ```
    """
    from hyperstore.store.origin import bases
    from hyperstore.store.upkeep import backup as backups

    whole, name = backups.read(path, max_megabytes), Path(path).name
    if last := whole.extra.get(record.KEY):  # the adopted data may not be on this server
        whole.extra[record.KEY] = {key: value for key, value in last.items() if key != "digest"}
    if replace and self.exists():
        after = self.freshness.read_history(lambda tx: tx.meta.revision) + 1
        whole.extra[bases.KEY] = [{"revision": after, "kind": "restore", "patch": whole.release}]
    label = Label("restore", message or f"Restore {name}", author, {"file": name})
    store_whole(self, whole, label, replace)


def _roles(startable: Chosen, targetable: Chosen, given: Chosen) -> Roles:
    return {"startable": startable, "targetable": targetable, "given": given}
