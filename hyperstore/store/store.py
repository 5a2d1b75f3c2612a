"""One named graph in Neo4j."""

from __future__ import annotations

from copy import copy
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

from hyperstore.store import projections
from hyperstore.store.freshness.access import Freshness
from hyperstore.store.freshness.pinning import Pin
from hyperstore.store.methods import (
    branches,
    graphs,
    history,
    lookups,
    queries,
    releases,
)
from hyperstore.store.methods import checks as checking
from hyperstore.store.read.askable import Askable
from hyperstore.store.read.cache import Cache
from hyperstore.store.session.connection import Connection
from hyperstore.store.session.meta import check_name

if TYPE_CHECKING:
    import neo4j

    from hyperstore.store.multiaspect import StoredMultiAspectGraph


class Store(Askable):
    """A graph name on a Neo4j server. Threads may share it, and processes may share the graph.

    Every answer comes from one version of the graph, and every write is all or nothing. Changes
    that other clients make with Cypher are followed at the next question. `hs.open` makes one.

    Args:
        connection: The graph's name and its server.

    Examples:
        ```python
        with hs.open("core") as store:
            store.load_file("textbook.xml.gz", replace=True)
            store.minss(["M_ac_c"])
        ```
    """

    def __init__(self, connection: Connection) -> None:
        self.name = connection.graph
        self.connection = connection
        self.freshness = Freshness(connection)
        self.pin: Pin | None = None
        self.cache = Cache()
        self.watch = projections.Watch(self)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *raised: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Store {self.name!r} on {self.connection.uri or 'Neo4j'}>"

    def close(self) -> None:
        """Let go of the connection, unless it is the caller's driver. The server keeps running.

        Leaving a `with hs.open(...)` block does this.
        """
        self.cache.clear()
        self.connection.close()

    def sibling(self, name: str) -> Self:
        """The store of another name on the same server. Close it separately.

        Args:
            name: The other graph's name.

        Examples:
            ```python
            with store.sibling("copy") as copy:
                copy.load(store.snapshot())
            ```
        """
        return type(self)(self.connection.named(check_name(name)))

    def pinned(self) -> Self:
        """This store, but all its questions and look-ups see the version that the first one met.

        It shares this store's connection. If the graph changes meanwhile, it answers from the
        history, with no index.

        Examples:
            ```python
            then = store.pinned()
            hs.reach(then, then.role("startable"))
            ```
        """
        other = copy(self)
        other.pin = self.pin or Pin(self.freshness)
        return other

    @cached_property
    def multiaspect(self) -> StoredMultiAspectGraph:
        """This graph as a MultiAspect Graph: `load`, `snapshot`, `edit` and `node_ids`."""
        from hyperstore.store.multiaspect import StoredMultiAspectGraph

        return StoredMultiAspectGraph(self)

    load = graphs.load
    build_index = graphs.build_index
    drop_index = graphs.drop_index
    edit = graphs.edit
    set_extra = graphs.set_extra
    verify = graphs.verify
    drop = graphs.drop

    read = lookups.read
    ask = lookups.ask
    stored_minimum = lookups.stored_minimum
    snapshot = lookups.snapshot
    exists = lookups.exists
    list = lookups.list_graphs
    meta = lookups.meta
    info = lookups.info
    properties = lookups.properties
    extra = lookups.extra
    nodes = lookups.nodes
    edges = lookups.edges
    names = lookups.names
    role = lookups.role
    attachments = lookups.attachments

    load_file = releases.load_file
    adopt = releases.adopt
    extract = releases.extract
    sync = releases.sync
    diff = releases.diff
    backup = releases.backup
    restore = releases.restore
    detach = releases.detach

    undo = branches.undo
    branch = branches.branch
    merge = branches.merge

    log = history.log
    at = history.at
    tag = history.tag
    untag = history.untag
    tags = history.tags
    forget = history.forget

    add_checks = checking.add_checks
    checks = checking.checks
    check_results = checking.check_results
    remove_checks = checking.remove_checks
    blame = checking.blame
    save_question = checking.save_question
    questions = checking.questions
    remove_questions = checking.remove_questions
    catch_up = checking.catch_up

    query = queries.query
    query_rows = queries.query_rows

    project = projections.project
    origin = projections.origin
    refresh = projections.refresh
    metapaths_behind = projections.metapaths_behind


def open(
    name: str,
    *,
    uri: str | None = None,
    auth: Any = None,
    database: str | None = None,
    driver: neo4j.Driver | None = None,
    follow: bool | None = None,
) -> Store:
    """The store of a graph, which need not exist yet. Nothing connects until it is used.

    The server is that of `driver`, `uri` or `NEO4J_URI`, or else the local one, which is started
    when it is first needed.

    Args:
        name: 1 to 200 letters, digits, `_` and `-`.
        uri: The server's address, such as `"bolt://localhost:7687"`.
        auth: A user name and password; by default `NEO4J_USERNAME` and `NEO4J_PASSWORD`.
        database: The database on that server; by default `NEO4J_DATABASE` or the server's own.
        driver: Your own `neo4j.Driver`, in place of `uri` and `auth`. It stays open.
        follow: Whether to look for other clients' Cypher edits, which costs one read of the
            graph after any write to the database. True unless `HYPERSTORE_FOLLOW=0`.

    Returns:
        The store, which is also a context manager.

    Raises:
        InvalidInput: The name is not valid, or both a driver and an address are given.

    Examples:
        >>> open("ecoli").name
        'ecoli'
    """
    return Store(Connection(check_name(name), uri, auth, database, driver, follow))
