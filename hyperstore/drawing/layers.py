"""A MultiAspect Graph as a stack of layers, in which a place keeps its position."""

from __future__ import annotations

import os
from collections.abc import Collection
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from hyperstore.drawing.layer_geometry import curve, spring
from hyperstore.drawing.render import style
from hyperstore.drawing.render.diagram import DotGraph, wrap
from hyperstore.drawing.render.geometry import Point, box, box_size, position
from hyperstore.drawing.render.picture import Picture, check_path, pictured
from hyperstore.errors import BudgetExceeded, InvalidInput, WrongType
from hyperstore.runtime import check_count

if TYPE_CHECKING:
    from hyperstore.multiaspect import MultiAspectGraph, Route
    from hyperstore.multiaspect.model.aspects import Vertex

MARGIN, HEADING, GAP = 26.0, 24.0, 22.0
CHANGE = style.CENTRE.border


def draw_layers(
    graph: MultiAspectGraph,
    path: str | os.PathLike[str] | None = None,
    *,
    layers: str | None = None,
    across: str | None = None,
    route: Route | None = None,
    title: str | None = None,
    max_size: int = 250,
) -> Picture:
    """Draw a frame for each element of ``layers``, with those of ``across`` from left to right.

    ``across`` defaults to the aspect ``time``, or to the last of three or more. ``layers``
    defaults to the smallest of the others, if two are left. A ``route`` stands out; in a graph of
    more than ``max_size`` vertices, only the route is drawn.

    Args:
        graph: The MultiAspect Graph.
        path: Where to save the picture: svg, png, pdf, dot or html.
        layers: The aspect whose elements get a frame each.
        across: The aspect that runs from left to right.
        route: A route to mark.
        title: A heading.
        max_size: The most vertices to draw.

    Returns:
        The picture, which shows itself in a notebook.

    Raises:
        BudgetExceeded: The graph is too large, and there is no route to draw instead.
    """
    if path is not None:
        check_path(path)
    check_count("max_size", max_size, 1)
    layers, across = _choose(graph, layers, across)
    diagram = DotGraph(title, "nop2", splines="true")
    vertices, pairs = _content(graph, route, max_size, diagram)
    keys, points, sizes = _place(diagram, graph, vertices, pairs, layers, across, route)
    _connect(diagram, graph, pairs, keys, points, sizes, layers, route)
    return pictured(diagram, path)


def _place(
    diagram: DotGraph,
    graph: MultiAspectGraph,
    vertices: list[Vertex],
    pairs: Collection[tuple[Vertex, Vertex]],
    layers: str | None,
    across: str | None,
    route: Route | None,
) -> tuple[dict[Vertex, str], dict[Vertex, Point], dict[Vertex, Point]]:
    """Add the frames and the boxes; return each vertex's key, centre and size."""
    names = list(graph.aspects)
    journey = route is not None and vertices == list(route.vertices)
    rest = [name for name in names if name not in (layers, across)]

    def parts(chosen: Collection[str | None]) -> dict[Vertex, Vertex]:
        return {v: tuple(e for n, e in zip(names, v, strict=True) if n in chosen) for v in vertices}

    def ordered(found: dict[Vertex, Vertex], chosen: list[str]) -> list[Vertex]:
        if journey and chosen != [across]:
            return list(dict.fromkeys(found.values()))
        return sorted(set(found.values()), key=lambda v: graph.number(v, chosen) if chosen else 0)

    place, layer, column = parts(rest), parts([layers]), parts([across])
    labels = {v: wrap(", ".join(map(str, place[v] or v))) for v in vertices}
    sizes = {v: box_size(label) for v, label in labels.items()}
    cell = complex(
        *(max((getattr(s, a) for s in sizes.values()), default=0) for a in ("real", "imag"))
    )
    places, columns = ordered(place, rest), ordered(column, [across] if across else [])
    if across:
        spots = {p: -1j * row * (cell.imag + 22) for row, p in enumerate(places)}
    elif journey:
        spots = {p: i * (cell.real + 24) + 0j for i, p in enumerate(places)}
    else:
        joined = [(place[u], place[v]) for u, v in pairs if place[u] != place[v]]
        spots = spring(places, joined, cell)
    offsets = {c: i * (cell.real + 84) for i, c in enumerate(columns)}
    points = {v: spots[place[v]] + offsets[column[v]] for v in vertices}
    left = min((p.real for p in points.values()), default=0) - cell.real / 2 - MARGIN
    right = max((p.real for p in points.values()), default=0) + cell.real / 2 + MARGIN
    for name, offset in offsets.items() if across else ():
        heading = wrap(f"{across} {name[0]}", 16, 2)
        diagram.shape(heading, shape="plaintext", pos=position(offset + 20j), fontcolor=style.MUTED)
    top, frames = 0.0, {}
    for name in ordered(layer, [layers] if layers else []):
        members = [v for v in vertices if layer[v] == name]
        shift = top - HEADING - cell.imag / 2 - 8 - max(points[v].imag for v in members)
        points.update({v: points[v] + 1j * shift for v in members})
        bottom = min(points[v].imag for v in members) - cell.imag / 2 - 16
        heading = wrap(f"{layers} {name[0]}" if layers else "", 60, 1)
        width = 7.2 * len(heading)
        frames[name] = diagram.group(
            heading,
            bb=f"{left},{bottom},{max(right, left + width + 24)},{top}",
            lp=position(complex(left + 12 + width / 2, top - 14)),
            fontsize=13,
            style="rounded,filled",
            fillcolor=style.EDGE_ASIDE.fill,
            color=style.FAINT,
        )
        top = bottom - GAP
    paints = _paints(route, diagram)
    keys = {}
    for v in vertices:
        paint = paints.get(v, style.NODE)
        keys[v] = diagram.shape(
            labels[v],
            {"id": graph.node_id(v), **dict(zip(names, v, strict=True))},
            frames[layer[v]],
            **box(sizes[v]),
            pos=position(points[v]),
            style="rounded,filled",
            fillcolor=paint.fill,
            color=paint.border,
        )
    return keys, points, sizes


def _connect(
    diagram: DotGraph,
    graph: MultiAspectGraph,
    pairs: Collection[tuple[Vertex, Vertex]],
    keys: dict[Vertex, str],
    points: dict[Vertex, Point],
    sizes: dict[Vertex, Point],
    layers: str | None,
    route: Route | None,
) -> None:
    """Add a line for each pair; two that run both ways share one."""
    at = list(graph.aspects).index(layers) if layers else None
    changes = {(u, v) for u, v in pairs if at is not None and u[at] != v[at]}
    taken = set(pairwise(route.vertices)) if route else set()
    for u, v in sorted(pairs, key=taken.__contains__):
        both = u != v and (v, u) in pairs and (u, v) not in taken
        if both and ((v, u) in taken or graph.number(v) < graph.number(u)):
            continue
        look: dict[str, Any] = {"dir": "both" if both else "forward"}
        if (u, v) in changes:
            look |= {"style": "dashed", "color": CHANGE}
        if (u, v) in taken:
            look |= {"color": style.ROUTE_EDGE.fill, "penwidth": 2.4}
        diagram.line(keys[u], keys[v], pos=curve(u, v, points, sizes, both), **look)
    if changes:
        diagram.notes.append(f"Dashed edges change the {layers}.")


def _choose(
    graph: MultiAspectGraph, layers: str | None, across: str | None
) -> tuple[str | None, str | None]:
    for name in (layers, across):
        if name is not None:
            graph._aspects.check_name(name)
    if layers is not None and layers == across:
        raise InvalidInput(f"layers and across are both {layers!r}. Choose two different aspects.")
    free = [name for name in graph.aspects if name not in (layers, across)]
    if across is None and len(free) > 1:
        last = free[-1] if len(free) > (1 if layers else 2) else None
        across = next((name for name in free if name.lower() == "time"), last)
        free = [name for name in free if name != across]
    if layers is None and len(free) > 1:
        layers = min(reversed(free), key=lambda name: len(graph.aspects[name]))
    return layers, across


def _content(
    graph: MultiAspectGraph, route: Route | None, max_size: int, diagram: DotGraph
) -> tuple[list[Vertex], dict[tuple[Vertex, Vertex], None]]:
    """The vertices to draw, and the pairs that an edge joins."""
    if route is not None and not hasattr(route, "vertices"):
        raise WrongType(f"route must come from route() or shortest_path(), not {route!r}.")
    if route is not None and not graph.is_walk(route.vertices):
        raise InvalidInput("The route is not in this graph. Find it again with route().")
    size, edges = graph.count_vertices(trivial=False), graph.count_edges()
    if size <= max_size and edges <= 8 * max_size:
        vertices = dict.fromkeys(
            [*graph.vertices(trivial=False), *(route.vertices if route else ())]
        )
        if not vertices:
            diagram.notes.append("The graph has no edge.")
        return list(vertices), dict.fromkeys(edge[:2] for edge in graph.edges())
    if route is None or len(route.vertices) > max_size:
        raise BudgetExceeded(
            f"{size:,} vertices and {edges:,} edges are too many to read in one picture. Draw a "
            "part with select() (--only), a sub-determination (--keep) or a short route, or raise "
            "max_size= (--max-size)."
        )
    diagram.notes.append(f"Only the route is drawn: {len(route.vertices)} of {size:,} vertices.")
    return list(route.vertices), dict.fromkeys(pairwise(route.vertices))


def _paints(route: Route | None, diagram: DotGraph) -> dict[Vertex, style.Paint]:
    if route is None:
        return {}
    diagram.legend.update(start=style.SOURCE, route=style.ROUTE_NODE, target=style.TARGET)
    ends = {route.vertices[0]: style.SOURCE, route.vertices[-1]: style.TARGET}
    return dict.fromkeys(route.vertices, style.ROUTE_NODE) | ends
