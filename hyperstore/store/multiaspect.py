"""A stored MultiAspect Graph: an ordinary stored hypergraph, read and edited by its vertices."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import count
from typing import TYPE_CHECKING, Any

from hyperstore.errors import WrongType
from hyperstore.model import Edge, Hypergraph, Properties, check_ids
from hyperstore.multiaspect import MultiAspectGraph
from hyperstore.multiaspect.convert import hypergraphs
from hyperstore.multiaspect.model.aspects import Aspects, Element, Place, Vertex, check_elements
from hyperstore.multiaspect.model.edges import check_amount, check_edge
from hyperstore.multiaspect.model.editable import no_edge
from hyperstore.sourcesets.update.report import Report
from hyperstore.store.codec.values import from_token, is_native, is_property_name
from hyperstore.store.edit.transaction import StoredEdit
from hyperstore.store.read.view import View
from hyperstore.store.session.transactions import State, Transaction

if TYPE_CHECKING:
    from hyperstore.store.store import Store

Allowed = Mapping[str, set[Element]]


class StoredMultiAspectGraph:
    """``store.multiaspect``. The store's own methods see the same graph as a hypergraph.

    Args:
        store: The store whose graph it is.
    """

    def __init__(self, store: Store) -> None:
        self._store = store
        self._snapshot: tuple[State, MultiAspectGraph] | None = None
        self._known: tuple[Properties, Aspects] | None = None

    def load(self, graph: MultiAspectGraph, **options: Any) -> None:
        """Store ``graph``, all or nothing, with the options of ``Store.load``.

        Args:
            graph: The MultiAspect Graph.
            **options: `replace`, `index`, `threshold`, `budget`, `extra`, `message` and `author`.
        """
        if not isinstance(graph, MultiAspectGraph):
            raise WrongType(f"Expected a MultiAspectGraph, not {type(graph).__name__}.")
        self._store.load(graph, **options)

    def snapshot(self) -> MultiAspectGraph:
        """The whole graph, to search in memory. It is fetched again only after a write."""

        def fetch(view: View) -> tuple[State, MultiAspectGraph]:
            if (kept := self._snapshot) and kept[0] == view.tx.state:
                return kept
            hypergraphs.read_aspects(view.properties())  # refuses before a long download
            return view.tx.state, MultiAspectGraph.from_hypergraph(view.snapshot())

        found = self._snapshot = self._store.read(fetch)
        return found[1].copy()

    def node_ids(self, place: Place) -> list[str]:
        """The ids of the stored vertices that match, such as ``{"stop": 2}``.

        Args:
            place: An element for some or all of the aspects.
        """

        def fetch(view: View) -> list[str]:
            aspects = self._aspects(view.properties())
            fixed = aspects.fix(place, "The place")
            allowed = {name: {aspects.elements[name][code]} for name, code in fixed.items()}
            return _matching(view.tx, aspects, allowed)

        return self._store.read(fetch)

    @contextmanager
    def edit(
        self, *, dry_run: bool = False, message: str | None = None, author: str | None = None
    ) -> Iterator[MultiAspectEdit]:
        """One transaction, which also keeps the source-set index current.

        Args:
            dry_run: Keep nothing.
            message: Why, for the log.
            author: Who; by default as for `Store.edit`.
        """
        with self._store.edit(dry_run=dry_run, message=message, author=author) as inner:
            edit = MultiAspectEdit(inner, self._aspects(inner.properties))
            before = edit._aspects
            yield edit
            if edit._aspects is not before:
                changed = hypergraphs.aspect_properties(edit._aspects)
                inner.set_properties({**inner.properties, **changed})

    def _aspects(self, properties: Properties) -> Aspects:
        known = self._known
        if known is None or (known[0] is not properties and known[0] != properties):
            known = self._known = properties, hypergraphs.read_aspects(properties)
        return known[1]


class MultiAspectEdit:
    """The changing methods of ``MultiAspectGraph``, on a stored graph that is locked meanwhile.

    ``hypergraph`` is the same edit by node and edge ids, which also sets roles.

    Args:
        edit: That edit.
        aspects: The aspects as they are when it begins.
    """

    def __init__(self, edit: StoredEdit, aspects: Aspects) -> None:
        self.hypergraph = edit
        self._aspects = aspects
        self._added: dict[str, Vertex] = {}

    @property
    def aspects(self) -> Mapping[str, tuple[Element, ...]]:
        """The elements of each aspect, as this edit has them so far."""
        return dict(self._aspects.elements)

    @property
    def report(self) -> Report:
        """What the edit did to the minimum source sets; read it after the block."""
        return self.hypergraph.report

    def add_edge(
        self,
        origin: Place,
        destination: Place,
        weight: float = 1.0,
        properties: Mapping[str, Any] | None = None,
    ) -> str:
        """Add an edge between known elements, and return its id.

        Args:
            origin: Where it starts.
            destination: Where it ends.
            weight: Its cost.
            properties: Further data.
        """
        aspects, edit = self._aspects, self.hypergraph
        first, second, *data = check_edge(aspects, (origin, destination, weight, properties))
        vertices = aspects.decode(first), aspects.decode(second)
        tail, head = map(hypergraphs.node_id, vertices)
        ids = (hypergraphs.edge_id(tail, head, copy) for copy in count(1))
        id = next(id for id in ids if not edit.has_edge(id))
        edit.add_edge([tail], [head], id, *data)
        names = hypergraphs.property_names(aspects)
        for node, vertex in zip((tail, head), vertices, strict=True):
            edit.update_node(node, properties=dict(zip(names, vertex, strict=True)))
            self._added[node] = vertex
        return id

    def update_edge(
        self,
        origin: Place,
        destination: Place,
        *,
        weight: float | None = None,
        properties: Mapping[str, Any] | None = None,
        unset: Iterable[str] = (),
    ) -> None:
        """Change every edge from ``origin`` to ``destination``, as ``Hypergraph.update_edge``.

        Args:
            origin: Where they start.
            destination: Where they end.
            weight: A new cost.
            properties: Properties to set.
            unset: Properties to remove.
        """
        amount = None if weight is None else check_amount(weight)
        edges, changed = self._between(origin, destination), Hypergraph()
        names = check_ids(unset, "unset", "property")
        for edge in edges:  # aside first, so that a refusal changes none of them
            changed.put_edge(edge)
            changed.update_edge(
                edge.id, weight=amount, properties=properties, unset=map(str, names)
            )
        for edge in changed.edges.values():
            self.hypergraph.put_edge(edge)

    def remove_edge(self, origin: Place, destination: Place) -> None:
        """Remove every edge from ``origin`` to ``destination``.

        Args:
            origin: Where they start.
            destination: Where they end.
        """
        edges = self._between(origin, destination)
        for edge in edges:
            self.hypergraph.remove_edge(edge.id)
        self._prune(edges)

    def add_elements(self, aspect: str, elements: Iterable[Element]) -> None:
        """Append elements to an aspect.

        Args:
            aspect: Its name.
            elements: The new elements.
        """
        self.hypergraph._check_open()
        self._aspects = self._aspects.extended(aspect, elements)

    def remove_elements(self, aspect: str, elements: Iterable[Element]) -> None:
        """Remove elements from an aspect, with every edge that has one at either end.

        Args:
            aspect: Its name.
            elements: The elements that go.
        """
        aspects, edit = self._aspects, self.hypergraph
        edit._check_open()
        at = aspects.names.index(aspects.check_name(aspect))
        known = aspects.elements[aspect]
        gone = {known[aspects.code(aspect, e)] for e in check_elements(aspect, elements)}
        stored = _matching(edit._stored.tx, aspects, {aspect: gone})
        added = [id for id, vertex in self._added.items() if vertex[at] in gone]
        edit._stored.load_incident(stored)  # one trip for all of them
        edges: list[Edge] = []
        for id in filter(edit.has_node, stored + added):
            edges += edit.incident_edges(id)
            edit.remove_node(id)
        self._prune(edges)
        self._aspects = aspects.replaced({aspect: [e for e in known if e not in gone]})

    def _between(self, origin: Place, destination: Place) -> list[Edge]:
        aspects, edit = self._aspects, self.hypergraph
        ends = check_edge(aspects, (origin, destination))[:2]
        tail, head = (hypergraphs.node_id(aspects.decode(codes)) for codes in ends)
        near = edit.incident_edges(tail) if edit.has_node(tail) else []
        if found := [edge for edge in near if (edge.inputs, edge.outputs) == ((tail,), (head,))]:
            return found
        raise no_edge(origin, destination)

    def _prune(self, removed: list[Edge]) -> None:
        """Drop the vertices that became trivial, unless they have a role or other data."""
        edit = self.hypergraph
        for id in filter(edit.has_node, dict.fromkeys(n for edge in removed for n in edge.nodes)):
            node = edit.node(id)
            bare = len(node.properties) == len(self._aspects.names) and node.weight is None
            role = node.startable or node.targetable or node.given
            if bare and not role and not edit.incident_edges(id):
                edit.remove_node(id)


def _matching(tx: Transaction, aspects: Aspects, allowed: Allowed) -> list[str]:
    """The ids of the stored vertices whose elements are allowed, in ascending number."""
    keys = dict(zip(aspects.names, hypergraphs.property_names(aspects), strict=True))
    # Neo4j narrows by what it holds as plain properties, and the ids decide the rest.
    plain = {
        keys[name]: list(elements)
        for name, elements in allowed.items()
        if is_property_name(keys[name]) and all(map(is_native, elements))
    }
    rows = tx.run("multiaspect/matching", allowed=plain)
    ids = [str(from_token(row["hs_id"]) if row["hs_id"] else row["id"]) for (row,) in rows]
    found = []
    for id in ids:
        vertex = dict(zip(aspects.names, hypergraphs.parse_id(id), strict=False))
        if all(vertex.get(name) in elements for name, elements in allowed.items()):
            found.append(([aspects.codes[n].get(e, -1) for n, e in vertex.items()][::-1], id))
    return [id for _, id in sorted(found)]
