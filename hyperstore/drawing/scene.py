"""Which part of a hypergraph a picture shows, and what it says about the rest."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from hyperstore.errors import BudgetExceeded
from hyperstore.formats.io.notes import plural
from hyperstore.model import Edge, Hypergraph, Id, Node, id_key

_SMALL = 60  # lines up to which the rest of a graph helps a route more than it hides it
_TANGLED = 30  # lines from which a neighbourhood's outer nodes are repeated
_NAMED = 12  # hidden nodes that a note lists by name


@dataclass(frozen=True)
class Marks:
    """What stands out. The ids are checked, and the route is in firing order."""

    sources: Collection[Id] = ()
    targets: Collection[Id] = ()
    route: Sequence[Id] | None = None
    cut: Collection[Id] = ()
    rates: Mapping[Id, float] = field(default_factory=dict)
    blocked: Collection[Id] = ()  # the sources that a cut takes away
    lost: Collection[Id] = ()  # the nodes that the cut puts out of reach
    stopped: Collection[Id] = ()  # the edges that it leaves without an input
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Wording:
    """What a picture says of a node or an edge. Nothing else of it gets into the file.

    Attributes:
        names: Whether shapes show names, and not ids.
        properties: The properties that the interactive page shows too.
    """

    names: bool = True
    properties: Sequence[str] = ()

    def details(self, record: Node | Edge, facts: Mapping[str, Any]) -> dict[str, Any]:
        """What a click on the record's shape shows."""
        details: dict[str, Any] = (
            {"name": record.name} if self.names or "name" in self.properties else {}
        )
        details |= {"id": record.id, **facts}
        for key in self.properties:
            if key in record.properties and details.get(key, self) != record.properties[key]:
                details[f"{key} (property)" if key in details else key] = record.properties[key]
        return details


@dataclass
class Scene:
    nodes: list[Id]
    edges: list[Edge]
    notes: list[str]
    route_only: bool
    labels: dict[Id, str]
    rim: set[Id]  # outer nodes of a neighbourhood, drawn once for each edge


def choose(
    graph: Hypergraph,
    marks: Marks,
    around: Collection[Id],
    steps: int,
    hide: Collection[Id],
    hide_above: int | None,
    context: bool | None,
    use_names: bool,
) -> Scene:
    """Pick the whole graph, a neighbourhood, or only the marked edges."""
    hidden = set(hide)
    if hide_above is not None:
        hubs = {id for id, n in _degrees(graph.edges.values()).items() if n > hide_above}
        hidden |= hubs - {*marks.sources, *marks.blocked, *marks.targets, *around}
    marked = [*(marks.route or ()), *marks.cut]
    if context is None:
        unmarked = marks.route is None and not marks.cut
        context = not around and (unmarked or _is_small(graph, hidden))
    if context and not around:
        ids = [*marked, *graph.edges]
    else:
        ids = [*marked, *neighbourhood(graph, around, steps, hidden)]
    edges = [graph.edges[id] for id in dict.fromkeys(ids)]
    members = [
        *marks.sources,
        *marks.blocked,
        *(id for edge in edges for id in edge.nodes),
        *marks.targets,
    ]
    members += around or (graph.nodes if context else ())
    nodes = list(dict.fromkeys(members))
    notes = list(marks.notes)
    if len(edges) < len(graph.edges) and around:
        notes.append(f"Shows {len(edges):,} of {len(graph.edges):,} edges.")
    elif len(edges) < len(graph.edges) and (marks.cut or marks.blocked):
        notes.append("The graph's other edges are left out.")
    labels = _labels([graph.nodes[id] for id in nodes], use_names)
    if left_out := [labels[id] for id in nodes if id in hidden]:
        more = f" and {len(left_out) - _NAMED:,} more" if len(left_out) > _NAMED else ""
        notes.append(f"Hidden: {', '.join(left_out[:_NAMED])}{more}.")
    shown = [id for id in nodes if id not in hidden]
    bare = {e.id for e in edges if e.nodes and hidden.issuperset(e.nodes)}.difference(marks.cut)
    if bare:
        edges = [edge for edge in edges if edge.id not in bare]
        notes.append(f"Also hidden: {plural(len(bare), 'edge')} with only these nodes.")
    rim: set[Id] = set()
    if around and _lines(edges, set(shown)) > _TANGLED:
        inner = [*marked, *neighbourhood(graph, around, steps - 1, hidden)]
        rim = set(shown).difference(
            around, marks.sources, marks.targets, *(graph.edges[id].nodes for id in inner)
        )
        if any(n > 1 for id, n in _degrees(edges).items() if id in rim):
            notes.append("Outer nodes (small) are repeated beside each edge that has them.")
    route_only = marks.route is not None and not (context or around)
    return Scene(shown, edges, notes, route_only, labels, rim)


def neighbourhood(
    graph: Hypergraph, centres: Iterable[Id], steps: int, hidden: Collection[Id] = ()
) -> list[Id]:
    """The edges within ``steps`` of the centres, either way, never passing a hidden node."""
    found: dict[Id, None] = {}
    frontier = list(centres)
    seen = {*frontier, *hidden}
    for _ in range(steps):
        edges = [edge for id in frontier for edge in graph.incident_edges(id)]
        found.update((edge.id, None) for edge in edges)
        frontier = list(dict.fromkeys(id for edge in edges for id in edge.nodes if id not in seen))
        if not frontier:
            break
        seen.update(frontier)
    return list(found)


def check_size(graph: Hypergraph, scene: Scene, max_size: int | None) -> None:
    """Refuse a picture that nobody could read, and say how to get one that they can."""
    shown = set(scene.nodes)
    lines = _lines(scene.edges, shown)
    size = max(lines, len(shown) + len(scene.edges))
    if max_size is None or size <= max_size:
        return
    degrees = _degrees(scene.edges)
    busiest = sorted(shown, key=lambda id: (-degrees[id], id_key(id)))[:5]
    hubs = ", ".join(f"{id} ({degrees[id]:,} edges)" for id in busiest if degrees[id] > 5)
    advice = [
        "draw one route: route= (--source ID --target ID)",
        "draw a neighbourhood: around= and steps= (--around ID --steps 1)",
        *([f"hide hubs: hide= or hide_above= (--hide ID, --hide-above N), as {hubs}"] * bool(hubs)),
        "project the graph onto a few nodes, and draw that: hs.project (hyperstore project)",
        f"draw it all the same: max_size={size} (--max-size {size}), best as .html",
    ]
    raise BudgetExceeded(
        f"A picture of {len(shown):,} nodes, {len(scene.edges):,} edges and {lines:,} lines is too "
        "large to read. You can:" + "".join(f"\n  - {line}" for line in advice)
    )


def _labels(nodes: Iterable[Node], use_names: bool) -> dict[Id, str]:
    """Names, with the compartment or else the id where two nodes share one."""
    namesakes = defaultdict(list)
    for node in nodes:
        namesakes[node.name if use_names else str(node.id)].append(node)
    labels = {}
    for name, group in namesakes.items():
        places = [node.properties.get("compartment") for node in group]
        if len({place for place in places if isinstance(place, str)}) < len(group):
            places = [repr(node.id) if name == str(node.id) else node.id for node in group]
        for node, place in zip(group, places, strict=True):
            labels[node.id] = f"{name} [{place}]" if len(group) > 1 else name
    return labels


def _degrees(edges: Iterable[Edge]) -> Counter[Id]:
    return Counter(id for edge in edges for id in edge.nodes)


def _lines(edges: Iterable[Edge], shown: Collection[Id]) -> int:
    return sum(id in shown for e in edges for id in e.inputs + e.outputs + e.undirected)


def _is_small(graph: Hypergraph, hidden: set[Id]) -> bool:
    if len(graph.nodes) + len(graph.edges) > _SMALL + len(hidden):
        return False
    return _lines(graph.edges.values(), graph.nodes.keys() - hidden) <= _SMALL
