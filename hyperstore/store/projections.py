"""Projections stored as graphs of their own, which know their origin and when it has changed."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable, Iterable
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from hyperstore.errors import GraphNotFound, InvalidInput, StoreError
from hyperstore.formats.io.notes import note
from hyperstore.model import Hypergraph, Id, check_ids, sort_ids
from hyperstore.questions import projections
from hyperstore.questions.arguments import slices
from hyperstore.routes.paths import Metapaths
from hyperstore.runtime import Deadline
from hyperstore.store.freshness.notices import StaleWarning
from hyperstore.store.read.view import View
from hyperstore.store.session.meta import Meta

if TYPE_CHECKING:
    import pandas as pd

    from hyperstore.store.store import Store

KEY = "projected_from"

State = Literal["current", "changed", "replaced", "dropped", "stale"]

_FIELDS = {"graph", "uid", "revision", "method", "onto", "digest"}
_CAUSES = {
    "changed": "has changed",
    "replaced": "has been replaced",
    "dropped": "has been dropped",
    "stale": "is itself a projection that is out of date",
}


class Origin(NamedTuple):
    """The stored graph that a projection was made from, and what has become of it.

    Args:
        graph: Its name.
        method: `"tpp"` or `"bbp"`.
        onto: The nodes that were kept.
        state: `"current"`, `"changed"`, `"replaced"`, `"dropped"`, or `"stale"` when the origin
            is itself a projection that is out of date.
    """

    graph: str
    method: str
    onto: list[Id]
    state: State

    @property
    def stale(self) -> bool:
        """Whether the projection is out of date."""
        return self.state != "current"

    def to_pandas(self) -> pd.DataFrame:
        """A table of one row."""
        import pandas as pd

        return pd.DataFrame([self])


class Watch:
    """Says once that a store's graph is a stale projection. Other graphs are looked at once."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._ordinary = False
        self._told: str | None = None

    def warn(self, tell: Callable[[str], None] | None = None) -> None:
        if self._ordinary:
            return
        if not self._store.connection.run("meta/extra", key=KEY):
            self._ordinary = True
            return
        found = origin(self._store)
        message = _advice(self._store.name, found) if found and found.stale else None
        if message and message != self._told:
            if tell:
                tell(message)
            else:
                note(message, StaleWarning)
        self._told = message


def _advice(name: str, found: Origin) -> str:
    first = {"dropped": "Load it again, then run", "stale": "Refresh that first, then run"}
    return (
        f"The projection {name!r} is out of date: its origin {found.graph!r} "
        f"{_CAUSES[found.state]}. {first.get(found.state, 'Run')} `hyperstore refresh {name}` "
        "or store.refresh()."
    )


def origin(self: Store) -> Origin | None:
    """What this graph is a projection of, and whether that has changed. Two look-ups.

    Returns:
        The origin, or None if this graph is no stored projection.

    Examples:
        ```python
        if store.sibling("overview").origin().stale: ...
        ```
    """
    record = _record(self.name, self.extra(KEY))
    if record is None:
        return None
    with self.sibling(record["graph"]) as source:
        try:
            state = _state(record, source.meta())
            if state == "current" and (earlier := origin(source)) and earlier.stale:
                state = "stale"
        except GraphNotFound:
            state = "dropped"
    return Origin(record["graph"], record["method"], record["onto"], state)


def _state(record: dict[str, Any], meta: Meta) -> State:
    if meta.uid != record["uid"]:
        return "replaced"
    return "current" if meta.revision == record["revision"] else "changed"


def _record(name: str, value: Any) -> dict[str, Any] | None:
    if value is None or (isinstance(value, dict) and value.keys() >= _FIELDS):
        return value
    raise StoreError(
        f"The record of where {name!r} was projected from is damaged. Project it again, or "
        f"forget its origin with store.set_extra({KEY!r}, None)."
    )


def _read(store: Store) -> tuple[dict[str, Any], Hypergraph, Meta]:
    """A stored projection with its record."""
    value, graph, meta = store.read(lambda view: (view.extra(KEY), view.snapshot(), view.meta))
    if (record := _record(store.name, value)) is None:
        raise InvalidInput(
            f"{store.name!r} is not a stored projection. Make one with `hyperstore project GRAPH "
            "--onto ... --save NAME` or store.project(onto, save_as=NAME)."
        )
    return record, graph, meta


def _digest(graph: Hypergraph) -> str:
    """Tells whether anyone has edited the projection itself."""
    nodes = [graph.nodes[id] for id in sort_ids(graph.nodes)]
    edges = [graph.edges[id] for id in sort_ids(graph.edges)]
    parts = [
        (e.id, sort_ids(e.inputs), sort_ids(e.outputs), float(e.weight), e.properties)
        for e in edges
    ]
    return hashlib.sha256(json.dumps([nodes, parts], sort_keys=True).encode()).hexdigest()


def _compute(
    source: Store, onto: tuple[Id, ...], method: str, timeout: float | None
) -> tuple[Hypergraph, dict[str, Any]]:
    """The projection, and the extra data that says where it came from."""
    part, meta = source.read(lambda view: (view.forward_slice(onto), view.meta))
    found = projections.project(part, onto, method, timeout=timeout)
    record = {"graph": source.name, "uid": meta.uid, "revision": meta.revision, "method": method}
    return found, {KEY: record | {"onto": sort_ids(onto), "digest": _digest(found)}}


def project(
    self: Store,
    onto: Iterable[Id],
    method: str = "tpp",
    *,
    timeout: float | None = None,
    save_as: str | None = None,
    replace: bool = False,
    message: str | None = None,
    author: str | None = None,
) -> Hypergraph:
    """Project this graph as `hs.project` does, and optionally store the projection.

    Args:
        onto: The nodes to keep.
        method: `"tpp"` or `"bbp"`.
        timeout: The seconds that the search may take.
        save_as: A name under which to store the projection, which remembers its origin.
        replace: Replace a stored graph of that name.
        message: Why, for the log.
        author: Who; by default as for `edit`.

    Returns:
        The projection.

    Examples:
        ```python
        store.project(["M_glc__D_e", "M_pyr_c", "M_etoh_c"], save_as="overview")
        ```
    """
    from hyperstore.projection.projecting import check_method
    from hyperstore.store.load.whole_graph import check_free

    nodes = check_ids(onto, "onto")
    check_method(method)
    Deadline(timeout)
    if save_as == self.name:
        raise InvalidInput(
            f"A projection cannot replace its origin {save_as!r}. Choose another name."
        )
    with nullcontext() if save_as is None else self.sibling(save_as) as target:
        if target:
            check_free(target.connection, replace)
        found, extra = _compute(self, nodes, method, timeout)
        if target:
            target.load(found, replace=replace, extra=extra, message=message, author=author)
    return found


def refresh(
    self: Store,
    *,
    timeout: float | None = None,
    replace: bool = False,
    message: str | None = None,
    author: str | None = None,
) -> Hypergraph:
    """Project this graph again from its origin, and store the result in its place.

    Args:
        timeout: The seconds that the search may take.
        replace: Discard edits of the projection itself, and your own labels and links on it.
        message: Why, for the log.
        author: Who; by default as for `edit`.

    Returns:
        The new projection.

    Examples:
        ```python
        store.sibling("overview").refresh()
        ```
    """
    record, old, meta = _read(self)
    if not replace and _digest(old) != record["digest"]:
        raise InvalidInput(
            f"The projection {self.name!r} has been edited, and refreshing it would discard "
            "that. To go ahead, pass replace=True (--replace)."
        )
    if not replace and (own := self.attachments()):
        raise InvalidInput(
            f"Refreshing the projection {self.name!r} would discard {own}. To go ahead, pass "
            "replace=True (--replace)."
        )
    with self.sibling(record["graph"]) as source:
        if not source.exists():
            raise GraphNotFound(
                f"The origin {source.name!r} of {self.name!r} has been dropped. Load it again, "
                "then refresh."
            )
        if gone := sort_ids(set(record["onto"]) - source.nodes(record["onto"]).keys()):
            raise InvalidInput(
                f"The node {gone[0]!r} of {self.name!r} is no longer in its origin "
                f"{source.name!r}. Project onto the nodes that are left, and replace it."
            )
        found, extra = _compute(source, tuple(record["onto"]), record["method"], timeout)
    index: dict[str, Any] = {"index": True, "threshold": meta.threshold, "budget": meta.budget}
    self.load(
        found,
        replace=True,
        extra=extra,
        message=message,
        author=author,
        **(index if meta.threshold else {}),
    )
    return found


def metapaths_behind(
    self: Store, edge: Id, *, limit: int | None = None, timeout: float | None = None
) -> Metapaths:
    """The routes in this projection's origin that one of its edges stands for.

    Args:
        edge: One of the projection's edges.
        limit: The most paths to give.
        timeout: The seconds that the search may take.

    Returns:
        The paths, as `hs.metapaths_behind` gives them.

    Examples:
        ```python
        store.sibling("overview").metapaths_behind("p0", limit=3)
        ```
    """
    record, projection, _ = _read(self)
    tail, head = projection.edge(edge).inputs, projection.edge(edge).outputs

    def fetch(view: View) -> Hypergraph | State:
        state = _state(record, view.meta)
        return slices.between(view, tail, head).graph if state == "current" else state

    with self.sibling(record["graph"]) as source:
        try:
            part = source.read(fetch)
        except GraphNotFound:
            part = "dropped"
    if isinstance(part, str):
        found = Origin(record["graph"], record["method"], record["onto"], part)
        raise StoreError(_advice(self.name, found))
    return projections.metapaths_behind(part, projection, edge, limit=limit, timeout=timeout)
