"""Dead ends: nodes that nothing makes or nothing uses, which point at gaps in a model."""

from __future__ import annotations

from typing import TYPE_CHECKING

from hyperstore.biology.bounds import has_bounds
from hyperstore.biology.edges import reaction_of
from hyperstore.biology.exchanges import one_sided_reactions
from hyperstore.model.directed import check_graph
from hyperstore.model.hypergraph import Hypergraph
from hyperstore.model.ids import Id, sort_ids
from hyperstore.notebook import Tabular

if TYPE_CHECKING:
    import pandas as pd


def unproduced(graph: Hypergraph) -> list[Id]:
    """The nodes that no edge produces, in the graph's order."""
    produced = {node for edge in graph.edges.values() for node in edge.outputs}
    return [id for id in graph.nodes if id not in produced]


def guessed_sources(graph: Hypergraph) -> list[Id] | None:
    """What stands in for startable nodes; None for a model whose medium is simply empty."""
    return None if one_sided_reactions(graph) and has_bounds(graph) else unproduced(graph)


class DeadEnds(dict[Id, str], Tabular):
    """Each dead end with its kind, in the order of the ids."""

    def to_pandas(self) -> pd.DataFrame:
        """A table with the columns ``node`` and ``kind``."""
        import pandas as pd

        return pd.DataFrame(list(self.items()), columns=["node", "kind"])


def dead_ends(graph: Hypergraph) -> DeadEnds:
    """The nodes through which nothing can flow, each with its kind; see `hyperstore.dead_ends`.

    Examples:
        >>> g = Hypergraph()
        >>> _ = g.add_edge(["a"], ["b"]), g.add_edge(["b"], ["c"])
        >>> dead_ends(g)
        {'a': 'not produced', 'c': 'not consumed'}
    """
    found = DeadEnds()
    for id in sort_ids(check_graph(graph).nodes):
        node = graph.nodes[id]
        makers = set(map(reaction_of, graph.in_edges(id)))
        users = set(map(reaction_of, graph.out_edges(id)))
        supplied = node.startable or node.given
        drained = node.properties.get("drained_by") or node.properties.get("boundary")
        if not (makers or users):
            found[id] = "isolated"
        elif not (makers or supplied):
            found[id] = "not produced"
        elif not (users or drained):
            found[id] = "not consumed"
        elif len(makers | users) == 1 and not (supplied or drained):
            found[id] = "one reaction"
    return found
