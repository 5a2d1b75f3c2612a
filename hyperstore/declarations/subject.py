"""What a question is about: a graph in memory or a stored one, behind one set of look-ups."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Literal, Protocol, Self, TypeAlias, TypeVar

from hyperstore.errors import StoreError
from hyperstore.model import Edge, Hypergraph, Id, Node, Properties, Role
from hyperstore.questions.arguments.asking import Supplier
from hyperstore.questions.index import MSSIndex

if TYPE_CHECKING:
    from hyperstore.formats.id_lists import Listed

Kind: TypeAlias = Literal["node", "edge"]
Record = TypeVar("Record", Node, Edge)


class Lookups(Protocol):
    """What can be looked up in a graph without a search."""

    def nodes(self, ids: Iterable[Id]) -> dict[Id, Node]: ...
    def edges(self, ids: Iterable[Id]) -> dict[Id, Edge]: ...
    def names(self, what: Kind, like: Iterable[str] | None = None) -> dict[Id, str]: ...
    def role(self, role: Role) -> frozenset[Id]: ...
    def properties(self) -> Properties: ...
    def snapshot(self) -> Hypergraph: ...


class StoreLike(Lookups, Supplier, Protocol):
    """A store, as this layer sees it."""

    @property
    def name(self) -> str: ...
    def backward_slice(self, targets: Iterable[Id]) -> Hypergraph: ...


class InMemory:
    """A graph with the look-ups of a store."""

    def __init__(self, graph: Hypergraph) -> None:
        self.graph = graph

    def nodes(self, ids: Iterable[Id]) -> dict[Id, Node]:
        return {id: node for id in ids if (node := self.graph.nodes.get(id))}

    def edges(self, ids: Iterable[Id]) -> dict[Id, Edge]:
        return {id: edge for id in ids if (edge := self.graph.edges.get(id))}

    def names(self, what: Kind, like: Iterable[str] | None = None) -> dict[Id, str]:
        records = self.graph.nodes if what == "node" else self.graph.edges
        return {id: record.name for id, record in records.items()}

    def role(self, role: Role) -> frozenset[Id]:
        if role == "startable":
            return self.graph.startable
        return self.graph.given if role == "given" else self.graph.targetable

    def properties(self) -> Properties:
        return self.graph.properties

    def snapshot(self) -> Hypergraph:
        return self.graph


class Subject:
    """A graph for the length of one question. What is fetched from a store is fetched once.

    Attributes:
        name: What messages call it.
        source: What the library's functions take.
        workers: The processes for a batch; by default, all cores.
        scheduler: A Dask scheduler's address. No question's parameter can set it.
        other: The second graph of a question that names one. Whoever asks has opened it.
    """

    def __init__(self, name: str, source: Hypergraph | MSSIndex | StoreLike) -> None:
        self.name, self.source = name, source
        self.workers: int | None = None
        self.scheduler: str | None = None
        self.other: Subject | None = None
        held = source.graph if isinstance(source, MSSIndex) else source
        self.in_memory = isinstance(held, Hypergraph)
        self._lookups: Lookups = InMemory(held) if isinstance(held, Hypergraph) else held
        self._nodes: dict[Id, Node] = {}
        self._edges: dict[Id, Edge] = {}

    def holding(self, graph: Hypergraph) -> Self:
        """The same subject with another graph in its place."""
        new = type(self)(self.name, graph)
        new.workers, new.scheduler, new.other = self.workers, self.scheduler, self.other
        return new

    def with_roles(self, roles: Mapping[Role, Iterable[Id]]) -> Self:
        """A copy in memory, in which just these nodes have these roles."""
        graph = self.whole().copy()
        graph.set_roles(**{str(role): ids for role, ids in roles.items()})
        return self.holding(graph)

    def listed(self, value: str) -> Listed | list[Id] | None:
        """The file's or the query's ids that a value stands for. Only the command line has any."""
        return None

    def node_records(self, ids: Iterable[Id]) -> dict[Id, Node]:
        """The nodes among ``ids`` that exist."""
        wanted, known = list(ids), {} if self.in_memory else self._nodes
        if new := [id for id in dict.fromkeys(wanted) if id not in known]:
            known.update(self._lookups.nodes(new))
        return {id: known[id] for id in wanted if id in known}

    def edge_records(self, ids: Iterable[Id]) -> dict[Id, Edge]:
        """The edges among ``ids`` that exist."""
        wanted, known = list(ids), {} if self.in_memory else self._edges
        if new := [id for id in dict.fromkeys(wanted) if id not in known]:
            known.update(self._lookups.edges(new))
        return {id: known[id] for id in wanted if id in known}

    def records(self, kind: Kind, ids: Iterable[Id]) -> Mapping[Id, Node | Edge]:
        return self.node_records(ids) if kind == "node" else self.edge_records(ids)

    def node_names(self, ids: Iterable[Id]) -> dict[Id, str]:
        return {id: node.name for id, node in self.node_records(ids).items()}

    def edge_names(self, ids: Iterable[Id]) -> dict[Id, str]:
        return {id: edge.name for id, edge in self.edge_records(ids).items()}

    def names(self, kind: Kind, like: Collection[str] | None = None) -> dict[Id, str]:
        """Every id with its name, or at least those where either is in ``like``, in any case."""
        return self._lookups.names(kind, like=None if like is None else list(like))

    def role(self, role: Role) -> frozenset[Id]:
        return self._lookups.role(role)

    def properties(self) -> Properties:
        return self._lookups.properties() if self.in_memory else self._properties

    @cached_property
    def _properties(self) -> Properties:
        return self._lookups.properties()

    @property
    def is_model(self) -> bool:
        """Whether it was read from reactions. Only then is a store fetched whole for an id."""
        return "exchanges" in self.properties()

    def whole(self) -> Hypergraph:
        """All of the graph. Only a file's may be changed."""
        return self._whole

    @cached_property
    def _whole(self) -> Hypergraph:
        return self._lookups.snapshot()

    def every_edge(self, ids: Iterable[Id]) -> dict[Id, Edge]:
        """The edges of an answer."""
        return self._every(wanted := list(ids), self.edge_records(wanted))

    def to_draw(
        self, targets: Iterable[Id], edges: Iterable[Id] = (), nodes: Iterable[Id] = ()
    ) -> Hypergraph:
        """All of a graph in memory. Of a store, what leads to ``targets`` and these parts."""
        if isinstance(self.source, Hypergraph | MSSIndex):
            return self.whole()
        graph = self.source.backward_slice(targets)
        more = self.every_edge(id for id in edges if id not in graph.edges).values()
        members = [*(id for edge in more for id in edge.nodes), *nodes]
        for node in self._every(members, self.node_records(members)).values():
            graph.put_node(node)
        for edge in more:
            graph.put_edge(edge)
        return graph

    def _every(self, ids: list[Id], found: dict[Id, Record]) -> dict[Id, Record]:
        if len(found) < len(set(ids)):
            raise StoreError(
                f"An edit removed part of the answer from {self.name} before it could be shown. "
                "Ask again."
            )
        return found
