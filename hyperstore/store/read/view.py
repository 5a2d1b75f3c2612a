"""Questions to one version of a stored graph."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, Literal, TypeVar

from hyperstore.model import Edge, Hypergraph, Id, Node, Properties, Role, check_ids
from hyperstore.model.patch import Layout
from hyperstore.sourcesets.workspace import Workspace
from hyperstore.store.history.reading import History
from hyperstore.store.read import fetch
from hyperstore.store.read.askable import Askable
from hyperstore.store.read.cache import Cache
from hyperstore.store.read.catalog import Info
from hyperstore.store.read.download import download, graph_properties
from hyperstore.store.read.lookups import check_names, check_role, names_in
from hyperstore.store.session.meta import check_key
from hyperstore.store.session.transactions import Transaction

T = TypeVar("T")


class View(Askable):
    """What `Store.read` passes to its function: the reading methods of `Store`, on one version.

    Every question of `hyperstore` takes it as its first argument.

    Args:
        tx: The transaction that reads the version.
        cache: What the store has already fetched.
    """

    def __init__(self, tx: Transaction, cache: Cache) -> None:
        self.tx = tx
        self._cache = cache
        self.meta = tx.meta
        self.history = History(tx)

    def ask(self, work: Callable[[Workspace], T]) -> T:
        """As `Store.ask`.

        Args:
            work: The question.
        """
        with self._cache.use(self.tx) as workspace:
            return work(workspace)

    def stored_minimum(self, target: Id) -> None:
        """None, since a view reads a minimum through `ask` like any other answer.

        Args:
            target: A node's id.
        """

    def info(self) -> Info:
        """As `Store.info`."""
        return Info.of(self.meta._asdict())

    def snapshot(self) -> Hypergraph:
        """As `Store.snapshot`."""
        return download(self.tx).graph()

    def layout(self) -> Layout:
        """The whole graph, with each record's place in the stored order."""
        return download(self.tx).layout()

    def properties(self) -> Properties:
        """As `Store.properties`."""
        return graph_properties(self.tx)

    def extra(self, key: str) -> Any:
        """As `Store.extra`.

        Args:
            key: The data's key.
        """
        return fetch.fetch_extra(self.tx, check_key(key)).get(key)

    def nodes(self, ids: Iterable[Id]) -> dict[Id, Node]:
        """As `Store.nodes`.

        Args:
            ids: The nodes to look for.
        """
        wanted = check_ids(ids, "ids")
        if self.tx.shadow:
            found = self._whole().nodes
        else:
            found = {node.id: node for node, *_ in fetch.fetch(self.tx, nodes=wanted).nodes}
        return {id: found[id] for id in wanted if id in found}

    def edges(self, ids: Iterable[Id]) -> dict[Id, Edge]:
        """As `Store.edges`.

        Args:
            ids: The edges to look for.
        """
        wanted = check_ids(ids, "ids", "edge")
        if self.tx.shadow:
            found = self._whole().edges
        else:
            found = {edge.id: edge for edge, _ in fetch.fetch(self.tx, edges=wanted).edges}
        return {id: found[id] for id in wanted if id in found}

    def names(
        self, what: Literal["node", "edge"] = "node", like: Iterable[str] | None = None
    ) -> dict[Id, str]:
        """As `Store.names`.

        Args:
            what: `"node"` or `"edge"`.
            like: The ids or names to look for, in any letter case.
        """
        if whole := self.tx.shadow:
            return names_in(whole.nodes, whole.edges, what, like)
        return fetch.fetch_names(self.tx, what, check_names(what, like))

    def role(self, role: Role) -> frozenset[Id]:
        """As `Store.role`.

        Args:
            role: `"startable"`, `"targetable"` or `"given"`.
        """
        check_role(role)
        if self.tx.shadow:
            return frozenset(getattr(self._whole(), role))
        return frozenset(node.id for node, *_ in fetch.fetch_role(self.tx, role).nodes)

    def check_nodes(self, ids: Iterable[Id], argument: str) -> tuple[Id, ...]:
        """Check an argument that must be a collection of the graph's nodes.

        Args:
            ids: The argument's value.
            argument: Its name, for the error.
        """
        return self.ask(lambda workspace: workspace.check_nodes(ids, argument))

    def _whole(self) -> Hypergraph:
        """The graph, where following a Cypher edit has just brought all of it into memory."""
        return self.ask(lambda workspace: workspace.graph)
