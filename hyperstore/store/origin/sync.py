"""What a stored graph becomes with a new release of its source: the merge with the last release."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any, NamedTuple

from hyperstore.errors import InvalidInput, StoreError
from hyperstore.formats.io.notes import note, plural, some
from hyperstore.model import ROLES, Hypergraph, Id, Node, Role
from hyperstore.model.changes import Diff
from hyperstore.model.merge import Prefer
from hyperstore.store.history.reading import History
from hyperstore.store.merging.threeway import Sides, merged
from hyperstore.store.origin import adopt, bases
from hyperstore.store.origin import record as releases
from hyperstore.store.origin.record import KEY, Record, Release, Roles, recorded
from hyperstore.store.read.fetch import fetch_extra
from hyperstore.store.session.connection import Connection
from hyperstore.store.session.transactions import Transaction


class Wanted(NamedTuple):
    """The arguments of ``Store.sync`` and ``Store.diff``."""

    source: Any
    roles: Roles
    options: Mapping[str, Any]
    fresh: bool = False
    keep: bool = False
    force: bool = False
    prefer: Prefer | None = None
    dry_run: bool = False


class Shrinks(StoreError):
    """A release would remove most of the graph."""


class Synced(NamedTuple):
    """The graph to be, and the extra data that changes with it."""

    graph: Hypergraph
    extra: dict[str, Any]


def record_of(tx: Transaction) -> Record:
    return recorded(fetch_extra(tx, KEY).get(KEY))


def bases_of(tx: Transaction) -> list[bases.Base]:
    return fetch_extra(tx, bases.KEY).get(bases.KEY) or []


def read_release(
    connection: Connection,
    wanted: Wanted,
    last: Record,
    respelt: Callable[[Hypergraph], Hypergraph] | None = None,
) -> Release:
    source, roles, earlier = wanted.source, wanted.roles, None if wanted.fresh else last
    if hasattr(source, "to_hypergraph"):  # a MultiAspectGraph
        source = source.to_hypergraph()
    if source is not None and not isinstance(source, Hypergraph):
        return releases.from_file(source, wanted.options, roles, earlier, respelt)
    if wanted.options:
        raise InvalidInput(
            f"{', '.join(wanted.options)}: an option for reading a file, but no file is given."
        )
    if source is not None:
        return Release(releases.choose_roles(source.copy(), roles), {})
    if "adopted" not in last:
        raise InvalidInput(
            f"{connection.graph!r} remembers no mapping or query, so name its new release: "
            f"hyperstore sync {connection.graph} FILE"
        )
    return adopt.release(connection, last["adopted"], roles, earlier, first=False)


def synced(
    tx: Transaction, stored: Hypergraph, new: Release, wanted: Wanted, bare: Collection[Id] = ()
) -> Synced:
    """Merge a release into ``stored``, the graph of ``tx``, whose ``bare`` nodes always stay."""
    last, earlier = record_of(tx), bases_of(tx)
    if not new.record and ("file" in last or "adopted" in last):
        # A graph from memory is then the user's own work on that source.
        return Synced(_keeping(new.graph, stored, wanted.keep, bare), {})
    if (base := bases.last_release(History(tx), earlier)) is not None:
        base = bases.unveiled(base, stored, new.graph)
    if wanted.fresh or not new.record:
        graph, record = _keeping(new.graph, stored, wanted.keep, bare), new.record or last
    else:
        graph, record = _merged(tx.graph, base, stored, last, new, wanted, bare)
    if new.record and not wanted.force and (loss := _loss(tx.graph, stored, graph)):
        if not wanted.dry_run:
            raise Shrinks(loss)
        note(loss)
    extra: dict[str, Any] = {KEY: record} if record != last else {}
    if base != new.graph:
        changed = graph != stored
        latest = bases.base(
            tx.meta.revision + changed, "sync" if changed else None, graph, new.graph
        )
        extra[bases.KEY] = bases.with_base(earlier, latest)
    return Synced(graph, extra)


def _keeping(graph: Hypergraph, more: Hypergraph, keep: bool, nodes: Iterable[Id]) -> Hypergraph:
    """With some ``nodes`` of ``more`` that the graph lacks, or with ``keep`` all its records."""
    graph = graph.copy()
    for id in more.nodes if keep else nodes:
        if id not in graph.nodes and id in more.nodes:
            graph.put_node(more.nodes[id])
    for id in more.edges if keep else ():
        if id not in graph.edges:
            graph.put_edge(more.edges[id])
    return graph


def _merged(
    name: str,
    base: Hypergraph | None,
    stored: Hypergraph,
    last: Record,
    new: Release,
    wanted: Wanted,
    bare: Collection[Id],
) -> Release:
    base = _presumed_base(stored, last, new.graph) if base is None else base.copy()
    ours, theirs = stored.copy(), _keeping(new.graph, base, wanted.keep, bare)
    # A role that was chosen as a whole, now or earlier, takes no part in the merge.
    chosen: dict[Role, frozenset[Id]] = {}
    marked = dict(new.record["roles"])
    for role in ROLES:
        if marked[role] is None:
            chosen[role] = getattr(new.graph, role)
        elif last["roles"].get(role, marked[role] or None) is None:
            chosen[role] = getattr(stored, role)
            marked[role] = None if role in last["roles"] or chosen[role] else marked[role]
    for graph in (base, ours, theirs):
        graph.set_roles(**dict.fromkeys(chosen, ()))
    command = f"hyperstore sync {name}{' FILE' if wanted.source else ''}"
    sides = Sides(name, new.record.get("file", "the adopted data"), command)
    graph = merged(base, ours, theirs, wanted.prefer, sides)
    graph.set_roles(**{role: ids & graph.nodes.keys() for role, ids in chosen.items()})
    if own := sum(item.kind != "graph" for item in Diff(new.graph, graph)):
        note(
            f"Keeping your own changes to {own:,} of the nodes and edges; --fresh (fresh=True) "
            "makes the graph equal to the source."
        )
    return Release(graph, new.record | {"roles": marked})


def _presumed_base(stored: Hypergraph, last: Record, new: Hypergraph) -> Hypergraph:
    """Where the last release is not known, only its roles are, and nothing counts as removed."""
    base = Hypergraph.from_records(Node(id) for id in stored.nodes if id in new.nodes)
    for role in ROLES:
        marked = last["roles"].get(role)
        ids = getattr(stored, role) if marked is None else marked
        base.set_roles(**{role: [id for id in ids if id in base.nodes]})
    if lacking := [id for id in stored.edges if id not in new.edges]:
        note(
            "This graph was edited before it had a history, so it is not known whether you added "
            f"the {plural(len(lacking), 'edge')} that the source lacks ({some(lacking)}). All stay."
        )
    return base


def _loss(name: str, old: Hypergraph, new: Hypergraph) -> str | None:
    nodes = len(old.nodes.keys() - new.nodes.keys())
    edges = len(old.edges.keys() - new.edges.keys())
    if 2 * edges <= len(old.edges) and 2 * (nodes + edges) <= len(old.nodes) + len(old.edges):
        return None
    return (
        f"The source would remove most of {name!r}: {edges:,} of its "
        f"{plural(len(old.edges), 'edge')} and {nodes:,} of its {plural(len(old.nodes), 'node')}. "
        "So it is refused. Check that the source is whole and the right one. To go on anyway, run "
        f"`hyperstore sync {name}` with --force (force=True)."
    )
