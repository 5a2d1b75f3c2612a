"""A hypergraph as a picture: nodes are rounded, and each edge is a box that joins its members."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any, Literal

from hyperstore.drawing.painter import Painter
from hyperstore.drawing.render.picture import Picture, check_path, pictured
from hyperstore.drawing.scene import Marks, Wording, check_size, choose
from hyperstore.drawing.severed import with_severed
from hyperstore.drawing.tree_painter import paint_tree
from hyperstore.drawing.tree_scene import unfold
from hyperstore.errors import InvalidInput, WrongType
from hyperstore.formats.io.notes import some
from hyperstore.model import Hypergraph, Id, check_ids
from hyperstore.model.gates import is_gate, listed_tops
from hyperstore.runtime import check_count

MAX_SIZE = 250


def draw(
    graph: Hypergraph,
    path: str | os.PathLike[str] | None = None,
    *,
    sources: Iterable[Id] = (),
    targets: Iterable[Id] = (),
    route: Any = None,
    rates: Mapping[Id, float] | None = None,
    cut: Iterable[Id] = (),
    cut_sources: Iterable[Id] = (),
    around: Iterable[Id] = (),
    steps: int = 1,
    hide: Iterable[Id] = (),
    hide_above: int | None = None,
    context: bool | None = None,
    title: str | None = None,
    labels: Literal["names", "ids"] = "names",
    properties: Iterable[str] = (),
    direction: Literal["down", "right"] | None = None,
    tree: bool | None = None,
    max_size: int | None = MAX_SIZE,
) -> Picture:
    """Draw a graph, a part of it, or a fault tree.

    Nodes are rounded, and each edge is a box that joins its members. A fault tree is drawn as one:
    the top event above, gates by their symbols, and basic events as circles.

    Args:
        graph: The graph. Of a store, draw `snapshot()` or `backward_slice(targets)`.
        path: Where to save the picture: svg, png, pdf, dot or html.
        sources: Nodes to mark as sources. In a tree they are a cut set, and the gates that it
            makes occur are marked too.
        targets: Nodes to mark as targets. In a tree they are the top events, by default its own.
        route: A path, or edge ids, to mark.
        rates: A number for each of some edges, shown in its box and by its lines' width. By
            default they are the route's `rates`, if it has any.
        cut: Edge ids to mark as a cut. Without `route`, the routes that it severs are drawn. An
            id that only a node has counts as one of `cut_sources`.
        cut_sources: Sources to mark as a cut, such as one of `blocking_sets`.
        around: Draw only the edges near these nodes.
        steps: How far `around` goes.
        hide: Nodes to leave out. The picture says so.
        hide_above: Also leave out the nodes in more edges than this.
        context: Whether to draw what is not marked. By default, if there is little of it.
        title: A heading.
        labels: Whether shapes show `"names"` or `"ids"`.
        properties: The properties that the interactive page shows on a click. The file holds no
            others.
        direction: Whether edges lead `"down"` or `"right"`. By default, as fits a screen best.
        tree: Whether to draw a fault tree. By default, if the targets are gates and no option
            asks for edges. Any graph can be drawn so, from its targets down.
        max_size: The most shapes, and the most lines; in a tree, the most events.

    Returns:
        The picture, which shows itself in a notebook.

    Raises:
        BudgetExceeded: The picture would be too large to read. The message says what to do.

    Examples:
        >>> g = Hypergraph()
        >>> _ = g.add_edge(["a", "water"], ["b"], id="r1")
        >>> draw(g, sources=["a"], targets=["b"], route=["r1"], hide=["water"]).notes
        ['Hidden: water.']
    """
    if not isinstance(graph, Hypergraph):
        raise WrongType(
            f"Expected a Hypergraph to draw, not {type(graph).__name__}. Get one from "
            "hs.read(path) or store.snapshot()."
        )
    if path is not None:
        check_path(path)
    for name, count in (("steps", steps), ("hide_above", hide_above), ("max_size", max_size)):
        check_count(name, count)
    if labels not in ("names", "ids"):
        raise InvalidInput(f"labels must be 'names' or 'ids', not {labels!r}.")
    if direction not in ("down", "right", None):
        raise InvalidInput(f"direction must be 'down', 'right' or None, not {direction!r}.")
    rates = _rates(graph, getattr(route, "rates", None) if rates is None else rates)
    if route is None and rates:
        route = [id for id, rate in rates.items() if rate]
    cut = check_ids(cut, "cut", "edge")
    nodes = [id for id in cut if id in graph.nodes and id not in graph.edges]
    wording = Wording(labels == "names", _properties(graph, properties))
    marks = Marks(
        graph.check_nodes(sources, "sources"),
        graph.check_nodes(targets, "targets"),
        None if route is None else _edges(graph, getattr(route, "edges", route), "route"),
        _edges(graph, [id for id in cut if id not in nodes], "cut"),
        rates,
        (*nodes, *graph.check_nodes(cut_sources, "cut_sources")),
    )
    centres, hidden = graph.check_nodes(around, "around"), graph.check_nodes(hide, "hide")
    tops = list(marks.targets) or [id for id in listed_tops(graph.properties) if id in graph.nodes]
    of_edges = (
        marks.cut or rates or centres or hidden or hide_above is not None or direction == "right"
    )
    if tree is None:
        gates = tops and all(is_gate(graph.nodes[id]) for id in tops) and graph.directed
        tree = bool(gates and not of_edges and (marks.route is None or marks.sources))
    elif tree and (of_edges or not tops):
        raise InvalidInput(
            "A tree is drawn downwards from its targets or top gates, and takes no cut of edges, "
            "rates, around or hide. Name targets, or leave out tree= (--tree)."
        )
    if tree:
        diagram = paint_tree(
            unfold(graph, tops, marks.sources, marks.blocked, context, max_size), wording
        )
        diagram.title = None if title is None else str(title)
    else:
        marks = with_severed(graph, marks)
        reach = len(graph.edges) if steps is None else steps
        scene = choose(graph, marks, centres, reach, hidden, hide_above, context, wording.names)
        check_size(graph, scene, max_size)
        painter = Painter(graph, scene, marks, centres, wording)
        diagram = painter.paint(None if title is None else str(title), direction)
    return pictured(diagram, path)


def _edges(graph: Hypergraph, ids: Iterable[Id], argument: str) -> list[Id]:
    return [graph.edge(id).id for id in check_ids(ids, argument, "edge")]


def _properties(graph: Hypergraph, names: Iterable[str]) -> list[str]:
    wanted = [str(name) for name in check_ids(names, "properties", "property")]
    if wanted:
        known = {"name"}.union(*(node.properties for node in graph.nodes.values()))
        known.update(*(edge.properties for edge in graph.edges.values()))
        for name in wanted:
            if name not in known:
                raise InvalidInput(
                    f"No node or edge has the property {name!r}. Choose from: "
                    f"{some(sorted(known), 20)}."
                )
    return wanted


def _rates(graph: Hypergraph, rates: Any) -> dict[Id, float]:
    if rates is None:
        return {}
    if not hasattr(rates, "items"):
        raise WrongType(f"rates must map edge ids to numbers, not be a {type(rates).__name__}.")
    for id, rate in rates.items():
        if isinstance(rate, bool) or not isinstance(rate, Real) or not math.isfinite(rate):
            raise InvalidInput(f"The rate of edge {id!r} must be a finite number, not {rate!r}.")
    return {graph.edge(id).id: float(rate) for id, rate in rates.items()}
