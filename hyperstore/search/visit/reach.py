"""What a set of nodes reaches in a whole graph, and what can contribute to a set of nodes.

In the B-visit an edge fires when its whole tail is reached, which reaches its head. The F-visit is
that of the reversed graph. The backward slice of some targets follows every edge into them. Each
takes time linear in the graph.

References:
    G. Gallo, G. Longo, S. Pallottino and S. Nguyen, "Directed hypergraphs and applications",
    Discrete Applied Mathematics 42(2-3), 1993.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

from hyperstore.model import Hypergraph, Id, check_graph, check_ids, id_key
from hyperstore.notebook import Tabular

if TYPE_CHECKING:
    import pandas as pd

    from hyperstore.model.arrays import Arrays, Traversal


class Reach(Tabular):
    """The outcome of a visit.

    ``steps`` maps each reached node to the round in which it arrived: 0 for sources and given
    nodes, and otherwise one more than the last tail node of the first edge to produce it.
    ``method`` says whether the B-visit or flux decided, and ``medium`` what flux could take up.
    """

    method: str = "B-visit"
    medium: Mapping[Id, float] | None = None

    def __init__(
        self,
        nodes: Iterable[Id],
        steps: Callable[[], Iterable[tuple[Id, int]]],
        edges: Callable[[], Iterable[Id]],
    ) -> None:
        # Steps and edges wait until they are read: listing them costs more than the visit.
        self.nodes: set[Id] = set(nodes)
        self._steps, self._edges = steps, edges

    @classmethod
    def of(cls, steps: dict[Id, int], edges: Iterable[Id]) -> Reach:
        """A result from parts that are already listed.

        Args:
            steps: The round in which each node arrived.
            edges: The edges that fire.
        """
        fired = list(edges)
        return cls(steps, steps.items, lambda: fired)

    @cached_property
    def steps(self) -> dict[Id, int]:
        return dict(sorted(self._steps(), key=lambda item: (item[1], id_key(item[0]))))

    @cached_property
    def edges(self) -> set[Id]:
        """The edges that fire."""
        return set(self._edges())

    def to_pandas(self) -> pd.DataFrame:
        """One row for each reached node, with its step."""
        import pandas as pd

        return pd.DataFrame(list(self.steps.items()), columns=["node", "step"])

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Reach):
            return NotImplemented
        return self.steps == other.steps and self.edges == other.edges

    def __reduce__(self) -> tuple[Any, ...]:
        return Reach.of, (self.steps, self.edges)

    def __repr__(self) -> str:
        return f"<Reach: {len(self.nodes):,} nodes, {len(self.edges):,} edges>"


def reach(
    graph: Hypergraph, sources: Iterable[Id], *, reverse: bool = False, without: Iterable[Id] = ()
) -> Reach:
    """The B-visit: an edge fires when its whole tail is reached, which reaches its head."""
    arrays = check_graph(graph).arrays()
    start = graph.given.union(graph.check_nodes(sources, "sources"))
    flow = arrays.reverse if reverse else arrays.forward
    if blocked := check_ids(without, "without", "edge"):
        edges = map(graph.edge, blocked)
        flow = flow.without([arrays.edge_number[edge.id] for edge in edges if not edge.closed])
    return _visit(arrays, flow, start)


def upstream(graph: Hypergraph, targets: Iterable[Id]) -> Reach:
    """Every node and edge that can contribute to ``targets``; steps count back from them."""
    arrays = check_graph(graph).arrays()
    return _visit(arrays, arrays.upstream, graph.check_nodes(targets, "targets"))


def backward_slice(graph: Hypergraph, targets: Iterable[Id]) -> Hypergraph:
    """The subgraph of everything that can contribute to ``targets``, with whole edges."""
    found = upstream(graph, targets)
    return graph.subgraph(found.edges, found.nodes)


def _visit(arrays: Arrays, flow: Traversal, start: Iterable[Id]) -> Reach:
    from hyperstore.search.visit.kernels import visit

    steps = visit(flow, arrays.numbers(start))
    reached = steps >= 0
    ids = arrays.node_ids
    # A set copies a dict's keys in half the time that it takes to hash a list's.
    most = reached.sum() > 0.8 * len(ids)
    found = Reach(
        arrays.number if most else ids[reached].tolist(),
        lambda: zip(ids[reached].tolist(), steps[reached].tolist(), strict=True),
        lambda: arrays.edge_ids[flow.fired(reached)].tolist(),
    )
    if most:
        found.nodes.difference_update(ids[~reached].tolist())
    return found
