"""Reading a stored graph."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import TYPE_CHECKING, Any, Literal, TypeVar

from hyperstore.model import Edge, Hypergraph, Id, Node, Properties, Role, check_ids
from hyperstore.sourcesets.families import SourceSets
from hyperstore.sourcesets.workspace import Workspace
from hyperstore.store.codec import rows
from hyperstore.store.codec.values import to_key
from hyperstore.store.freshness.listing import catalog
from hyperstore.store.read.catalog import Catalog, Info
from hyperstore.store.read.view import View
from hyperstore.store.session.attachments import Attachments, on_graph
from hyperstore.store.session.meta import Meta

if TYPE_CHECKING:
    from hyperstore.store.store import Store

T = TypeVar("T")


def read(self: Store, work: Callable[[View], T]) -> T:
    """Ask several questions of one version of the graph.

    Args:
        work: A function of a `View`. It is called again if a write overtakes it, so it must
            change nothing.

    Returns:
        What `work` returns.

    Raises:
        GraphNotFound: No graph has this name.
        StoreError: A Cypher edit has left rows that are no hypergraph; `verify` mends them.

    Examples:
        ```python
        sets, info = store.read(lambda view: (view.minss(["g"]), view.info()))
        ```
    """
    return (self.pin or self.freshness).read(lambda tx: work(View(tx, self.cache)))


def ask(self: Store, work: Callable[[Workspace], T]) -> T:
    """Lend a question the workspace of the current version, which fetches what is asked for.

    Args:
        work: The question. It is called again if a write overtakes it.

    Returns:
        What `work` returns.

    Examples:
        ```python
        store.ask(lambda workspace: workspace.count_edges())
        ```
    """
    self.watch.warn()
    return self.read(lambda view: view.ask(work))


def stored_minimum(self: Store, target: Id) -> SourceSets | None:
    """The minimum sets that the index lists for a target, by one look-up.

    Args:
        target: A node's id.

    Returns:
        The sets. None if they are not listed, or if anybody has written to the database
        since the graph was last checked; `minss` then takes the long way.

    Examples:
        ```python
        store.stored_minimum("M_ac_c")
        ```
    """
    if self.pin:
        return None
    self.watch.warn()
    minimum = self.freshness.look_up("fetch/minimum", id=to_key(target))
    with suppress(*rows.DAMAGE):  # such as None; the long way answers or explains
        return SourceSets(rows.get_family(minimum))
    return None


def snapshot(self: Store) -> Hypergraph:
    """The whole graph in its stored order, fetched afresh in time linear in its size.

    Returns:
        A copy. Changing it does not change the store.

    Examples:
        ```python
        hs.write(store.snapshot(), "core.hif.json")
        ```
    """
    self.watch.warn()
    return self.read(View.snapshot)


def exists(self: Store) -> bool:
    """Whether a stored graph has this name. One look-up.

    Examples:
        ```python
        if not store.exists():
            store.load_file("textbook.xml.gz")
        ```
    """
    return bool(self.connection.run("meta/version"))


def list_graphs(self: Store) -> Catalog:
    """Every graph on this server, with its present counts.

    Examples:
        ```python
        store.list().to_pandas()
        ```
    """
    return catalog(self.connection)


def meta(self: Store) -> Meta:
    """The graph's identity (`uid`), `version`, `revision`, settings and counts.

    Examples:
        ```python
        store.meta().version
        ```
    """
    return self.read(lambda view: view.meta)


def info(self: Store) -> Info:
    """The graph's counts and settings, as a dict. One look-up while nobody has written.

    Examples:
        ```python
        store.info()["edges"]
        ```
    """
    return self.read(View.info)


def properties(self: Store) -> Properties:
    """The graph's own properties, such as a model's objective.

    Examples:
        ```python
        store.properties().get("name")
        ```
    """
    return self.read(View.properties)


def extra(self: Store, key: str) -> Any:
    """The data that was stored beside the graph under a key, or None.

    Args:
        key: Letters, digits, `_` and `-`.

    Examples:
        ```python
        store.extra("curator")
        ```
    """
    return self.read(lambda view: view.extra(key))


def nodes(self: Store, ids: Iterable[Id]) -> dict[Id, Node]:
    """The records of some nodes, in one round trip.

    Args:
        ids: The nodes to look for. Those that do not exist are left out.

    Examples:
        ```python
        store.nodes(["M_pyr_c"])["M_pyr_c"].name
        ```
    """
    wanted = check_ids(ids, "ids")
    return self.read(lambda view: view.nodes(wanted))


def edges(self: Store, ids: Iterable[Id]) -> dict[Id, Edge]:
    """The records of some edges, in one round trip.

    Args:
        ids: The edges to look for. Those that do not exist are left out.

    Examples:
        ```python
        store.edges(["R_PFK"])["R_PFK"].tail
        ```
    """
    wanted = check_ids(ids, "ids", "edge")
    return self.read(lambda view: view.edges(wanted))


def names(
    self: Store, what: Literal["node", "edge"] = "node", like: Iterable[str] | None = None
) -> dict[Id, str]:
    """Names by id. The server looks at every node, or every edge, of the graph.

    Args:
        what: `"node"` or `"edge"`.
        like: Keep only those whose id or name is one of these, in any letter case.

    Examples:
        ```python
        store.names(like=["pyruvate"])
        ```
    """
    texts = None if like is None else [str(text) for text in check_ids(like, "like")]
    return self.read(lambda view: view.names(what, texts))


def role(self: Store, role: Role) -> frozenset[Id]:
    """The nodes that have a role.

    Args:
        role: `"startable"`, `"targetable"` or `"given"`.

    Examples:
        ```python
        store.reach(store.role("startable"))
        ```
    """
    return self.read(lambda view: view.role(role))


def attachments(self: Store) -> Attachments:
    """Count your own labels and relationships on the graph, which a drop would delete.

    The server looks at every vertex and h-node.

    Examples:
        ```python
        if not store.attachments():
            store.drop()
        ```
    """
    return on_graph(self.connection.run, meta=True)
