"""A graph with its index entries, which a store may fill on demand."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence

from hyperstore.errors import InvalidInput
from hyperstore.model import Edge, Hypergraph, Id, Properties, Role, check_ids, unknown_id
from hyperstore.model.gates import check_settled, is_event
from hyperstore.runtime import Deadline, check_count
from hyperstore.search.visit import reach
from hyperstore.search.visit.reach import Reach
from hyperstore.sourcesets.index.entry import Entry
from hyperstore.sourcesets.index.expansion import proxies
from hyperstore.sourcesets.proofs.bundle import Proofs

THRESHOLD = 64
BUDGET = 60.0  # seconds that a build or an edit may spend on minima that need a search


def check_settings(threshold: int, budget: float | None) -> None:
    check_count("threshold", 0 if threshold is None else threshold, 1)
    try:
        Deadline(budget)
    except InvalidInput:
        raise InvalidInput(f"budget must be seconds (0 or more) or None, not {budget!r}.") from None


class Workspace:
    """What queries and edits read. ``threshold`` is None when the graph has no index.

    In memory everything is present and the ``load_`` hooks do nothing. A store starts with an
    empty graph and overrides them. Whenever a hook brings in a node it brings the node's entry,
    and whenever it brings in an edge it brings all the edge's members. Absent ids are no error.
    """

    in_memory = True  # ``graph`` is all of it, with its properties

    def __init__(
        self,
        graph: Hypergraph,
        entries: dict[Id, Entry] | None = None,
        threshold: int | None = None,
        budget: float | None = BUDGET,
    ) -> None:
        self.graph = graph
        self.entries = {} if entries is None else entries
        self.threshold = threshold
        self.budget = budget
        self.proofs: Proofs | None = None

    @property
    def properties(self) -> Properties:
        """The graph's own."""
        return self.graph.properties

    def load_nodes(self, ids: Collection[Id]) -> None:
        """Bring in these nodes."""

    def load_edges(self, ids: Collection[Id]) -> None:
        """Bring in these edges."""

    def load_incoming(self, nodes: Collection[Id]) -> None:
        """Bring in the edges that produce these nodes."""

    def load_outgoing(self, nodes: Collection[Id]) -> None:
        """Bring in the edges that consume these nodes."""

    def load_incident(self, nodes: Collection[Id]) -> None:
        """Bring in every edge of these nodes, those with no side too."""
        self.load_incoming(nodes)
        self.load_outgoing(nodes)

    def load_near(self, nodes: Collection[Id]) -> None:
        """Take note that the edges of these nodes are likely to be asked for next."""

    def load_proofs(self) -> Mapping[str, bytes]:
        """The stored parts of ``proofs``, by name."""
        return {}

    def load_upstream(self, nodes: Collection[Id]) -> None:
        """Bring in the backward slice of these nodes."""

    def load_role(self, role: Role) -> None:
        """Bring in every node that has this role."""

    def load_all(self) -> None:
        """Bring in the whole graph."""

    def require_directed(self) -> None:
        """Refuse a graph that has an incidence with no side."""
        self.graph.require_directed()

    def visit(self, sources: Iterable[Id], reverse: bool, without: Iterable[Id]) -> Reach:
        """The B-visit or the F-visit, which a store may run where the graph is."""
        return reach.reach(self.graph, sources, reverse=reverse, without=without)

    def subgraph(self, edges: Iterable[Edge], nodes: Iterable[Id]) -> Hypergraph:
        """A copy of these edges, their members and these further nodes, in the graph's order."""
        return self.graph.subgraph([edge.id for edge in edges], nodes)

    def whole_graph(self) -> Hypergraph:
        """Everything, with the graph's own properties. It may be shared: do not change it."""
        return self.graph

    def count_edges(self) -> int:
        return len(self.graph.edges)

    def count_targetable(self) -> int:
        return self.graph.count_role("targetable")

    def known_ids(self, what: str) -> Iterable[Id]:
        """The ids of each ``"node"`` or ``"edge"``, among which to suggest for a mistyped one."""
        return self.graph.nodes if what == "node" else self.graph.edges

    def check_nodes(self, ids: Iterable[Id], argument: str) -> tuple[Id, ...]:
        """Bring in an argument that must be a collection of nodes."""
        if found := check_ids(ids, argument):
            self.load_nodes(found)
        for id in found:
            if id not in self.graph.nodes:
                raise unknown_id("node", id, self.known_ids("node"))
        return found

    def check_house_events(self, targets: Sequence[Id], sources: Sequence[Id] = ()) -> None:
        """Refuse a question for which a fault tree's negated house event is switched."""
        if not self.in_memory and (named := (targets or sources)[:1]):
            self.load_nodes(named)  # which tells whether to fetch the properties, however large
            if not any(is_event(self.graph.nodes[id]) for id in named if id in self.graph.nodes):
                return
        if settled := self.properties.get("settled"):
            self.load_nodes(list(settled))
            check_settled(self.properties, self.graph.nodes, sources)

    def behind(
        self, nodes: Iterable[Id], entry: Callable[[Id], Entry | None] | None = None
    ) -> dict[Id, Entry]:
        """The entries of these nodes and of all that their proxies lead to."""
        entry = entry or self.entries.get
        found: dict[Id, Entry] = {}
        frontier = set(nodes)
        while frontier:
            self.load_nodes(frontier)
            new = {node: record for node in frontier if (record := entry(node))}
            found.update(new)
            frontier = proxies({record.sets for record in new.values()}) - frontier
            frontier = {node for node in frontier if node not in found}
        return found
