"""A draft together with the reactions that a reference could add to it.

Nodes are matched by id, and the draft's records and roles stand. A node that only the reference has
comes with its properties, but with no role and no exchange, which would feed or drain the draft
without being part of any answer. Everything here takes linear time.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable

from hyperstore.biology.edges import amounts_of, free_id, is_twin, reaction_of
from hyperstore.biology.exchanges import LINKS, edgeless_reactions, linked, outlets
from hyperstore.model import Edge, Hypergraph, Id, Node, Properties, check_ids, sort_ids, unknown_id
from hyperstore.model.changes import Change, diff
from hyperstore.model.records import BOUNDS

_SUFFIX = "_reference"  # for a reaction whose id means something else in the draft


class Additions:
    """What each reaction of a reference would add to a draft. Later edits do not show.

    A reaction that the draft has in one direction adds the other. One whose id the draft uses for
    something else is added as ``ID_reference``.

    Args:
        draft: The graph to add to.
        reference: The graph to take from.
        drains: Whether the reference's exchanges, sinks and demands count too, as outlets.

    Attributes:
        edges: The new edges of each reaction of the reference, in the order of the reactions' ids.
            An outlet is an edge with no head.

    Examples:
        >>> draft, reference = Hypergraph(), Hypergraph()
        >>> _ = draft.add_edge(["a"], ["b"], "r"), reference.add_edge(["b"], ["c"], "r")
        >>> [(c.operation, c.arguments["id"]) for c in Additions(draft, reference).changes(["r"])]
        [('add_node', 'c'), ('add_edge', 'r_reference')]
    """

    def __init__(self, draft: Hypergraph, reference: Hypergraph, drains: bool = False) -> None:
        self._draft, self._nodes = draft.copy(), dict(reference.nodes)
        self._own = _by_reaction(draft)
        self._offered = _by_reaction(reference)
        edgeless = edgeless_reactions(reference)
        self._used = {*draft.edges, *self._own, *edgeless_reactions(draft)}
        self._taken = {*self._used, *reference.edges, *self._offered, *edgeless}
        self._outlets: set[Id] = set()
        self.edges = {id: self._new_edges(id) for id in sort_ids({*self._offered, *edgeless})}
        drained = outlets(draft)
        for id, reaction in edgeless.items() if drains and drained else ():
            members = tuple(reaction.amounts)
            if reaction.drains and len(members) == 1 and members[0] not in drained:
                name = self._renamed(id) if id in self._used or id in self._offered else id
                self.edges[id].append(Edge(name, members, (), 1.0, Properties(reaction.properties)))
                self._outlets.add(name)

    def check_reactions(self, ids: Iterable[Id]) -> None:
        """Refuse an id that is no reaction of the reference."""
        for id in ids:
            if id not in self.edges:
                raise unknown_id("reaction in the reference named", id, self.edges)

    def union(self, reactions: Iterable[Id]) -> Hypergraph:
        """The draft with the edges of these reactions, and with every node of the reference."""
        return self._with([edge for id in reactions for edge in self.edges[id]], self._nodes)

    def changes(self, reactions: Iterable[Id]) -> list[Change]:
        """The changes that add these reactions to the draft, with the nodes that they need."""
        self.check_reactions(ids := check_ids(reactions, "reactions", "reaction"))
        edges = [edge for id in ids for edge in self.edges[id]]
        graph = self._with(edges, [node for edge in edges for node in edge.nodes])
        for edge in edges:
            if edge.id in self._outlets:
                graph.remove_edge(edge.id)
                node = graph.nodes[edge.inputs[0]]
                drained_by = [*linked(node, "drained_by"), edge.id]
                graph.update_node(node.id, properties={"drained_by": drained_by})
            for old in self._own.get(reaction_of(edge), ()):  # it now runs both ways
                graph.put_edge(old._replace(properties=_merged(old, edge, BOUNDS)))
        return list(diff(self._draft, graph).changes())

    def _with(self, edges: Iterable[Edge], nodes: Iterable[Id]) -> Hypergraph:
        graph = self._draft.copy()
        for node in map(self._nodes.__getitem__, nodes):
            if node.id not in graph.nodes:
                kept = {k: v for k, v in node.properties.items() if k not in (*LINKS, "boundary")}
                graph.put_node(Node(node.id, Properties(kept), weight=node.weight))
        for edge in edges:
            graph.put_edge(edge)
        return graph

    def _new_edges(self, reaction: Id) -> list[Edge]:
        offered, known = self._offered.get(reaction, []), self._draft.edges
        new = [edge for edge in offered if not _same(known.get(edge.id), edge)]
        if not new:
            return []
        if self._used.isdisjoint(edge.id for edge in new):
            own = [edge for edge in self._own.get(reaction, ()) if not is_twin(edge)]
            shared = {edge.id for edge in offered}.difference(edge.id for edge in new)
            if own and shared.issuperset(edge.id for edge in own):
                return [e._replace(properties=_merged(e, own[0], ["genes"])) for e in new]
            if reaction not in self._used:
                return new
        name = self._renamed(reaction)
        ids = {
            e.id: name
            if e.id == reaction
            else self._free(name + str(e.id).removeprefix(f"{reaction}"))
            for e in offered
        }
        renamed = []
        for edge in offered:
            properties = dict(edge.properties)
            if "reaction" in properties:
                properties["reaction"] = name
            if is_twin(edge):
                properties["twin_of"] = ids.get(properties["twin_of"], properties["twin_of"])
            renamed.append(edge._replace(id=ids[edge.id], properties=Properties(properties)))
        return renamed

    def _renamed(self, reaction: Id) -> str:
        return self._free(f"{reaction}{_SUFFIX}")

    def _free(self, id: str) -> str:
        self._taken.add(id := free_id(id, self._taken))
        return id


def _by_reaction(graph: Hypergraph) -> dict[Id, list[Edge]]:
    found: dict[Id, list[Edge]] = {}
    for edge in map(graph.edges.__getitem__, sort_ids(graph.edges)):
        found.setdefault(reaction_of(edge), []).append(edge)
    return found


def _same(own: Edge | None, offered: Edge) -> bool:
    return own is not None and own.tail == offered.tail and amounts_of(own) == amounts_of(offered)


def _merged(edge: Edge, other: Edge, names: Collection[str]) -> Properties:
    """The properties of ``edge``, with those in ``names`` as ``other`` has or lacks them."""
    kept = {name: value for name, value in edge.properties.items() if name not in names}
    return Properties(kept | {n: other.properties[n] for n in names if n in other.properties})
