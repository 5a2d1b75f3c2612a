"""The constraints and indexes that the queries rely on. Users' own stay as they are."""

from __future__ import annotations

from typing import Any, NamedTuple

from hyperstore.errors import StoreError
from hyperstore.store.session.connection import Connection


class _Requirement(NamedTuple):
    query: str
    label: str
    properties: list[str]
    unique: bool = False  # a plain index will not do, since MERGE locks a name through it
    instead: str | None = None  # for where users' own nodes break the constraint


_NEEDS = (
    _Requirement("graphs", "Hypergraph", ["graph"], unique=True),
    _Requirement("tasks", "HyperstoreTask", ["graph"], unique=True),
    _Requirement("vertices", "Vertex", ["graph", "id"], instead="vertices_plain"),
    _Requirement("hyperedges", "Hyperedge", ["graph", "id"], instead="hyperedges_plain"),
    _Requirement("given", "Vertex", ["graph", "given"]),
    _Requirement("empty", "Hyperedge", ["graph", "hs_empty"]),
    _Requirement("pages", "HyperstorePage", ["of", "page"]),
    _Requirement("revisions", "HyperstoreRevision", ["of", "revision"]),
    _Requirement("parts", "HyperstorePart", ["of", "revision"]),
    _Requirement("checks", "HyperstoreCheck", ["graph", "name"]),
)


def has_schema(connection: Connection) -> bool:
    """Whether ``ensure_schema`` has nothing to do."""
    indexes = connection.run("schema/list")
    served = [(need, _serving(need, indexes)) for need in _NEEDS]
    return all(i and _suffices(need, i) and i["state"] == "ONLINE" for need, i in served)


def ensure_schema(connection: Connection) -> None:
    """Make what is missing. What can be refused comes first, so that a refusal leaves nothing."""
    indexes = connection.run("schema/list")
    for need in _NEEDS:
        index = _serving(need, indexes) or _make(connection, need)
        if not _suffices(need, index):
            raise StoreError(
                f"Your index {index['name']!r} on :{need.label}(graph) is in the way of the "
                "uniqueness constraint that hyperstore needs there, which would serve your "
                f"queries as well. Nothing was changed. Run: DROP INDEX `{index['name']}`"
            )
        if index["state"] != "ONLINE":
            connection.run("schema/wait", name=index["name"])


def _suffices(need: _Requirement, index: Any) -> bool:
    return bool(index["unique"]) or not need.unique


def _serving(need: _Requirement, indexes: list[Any]) -> Any:
    wanted = need.label, need.properties
    return next((i for i in indexes if (i["label"], i["properties"]) == wanted), None)


def _make(connection: Connection, need: _Requirement) -> Any:
    failure = None
    # Twice, as another process may be making it in the same moment.
    for query in (need.query, need.instead or need.query):
        try:
            connection.run(f"schema/{query}")
        except StoreError as error:
            failure = error
        if index := _serving(need, connection.run("schema/list")):
            return index
    on = f":{need.label}({', '.join(need.properties)})"
    if failure is None:
        raise StoreError(
            f"An index or constraint of yours is named hyperstore_{need.query}, which is the name "
            f"of hyperstore's on {on}. Give yours another name."
        )
    if need.unique and "Unable to create Constraint" in str(failure):
        raise StoreError(
            f"Two of your own :{need.label} nodes have the same graph property, and hyperstore "
            f"needs {on} to be unique. Nothing was changed. Give yours another label, or use "
            "another database."
        ) from failure
    raise failure
