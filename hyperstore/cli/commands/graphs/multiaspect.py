"""``hyperstore mag``: MultiAspect Graphs, in files and in the store."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from enum import StrEnum
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

import typer

import hyperstore as hs
from hyperstore.cli.arguments.graphs import open_store
from hyperstore.cli.arguments.multiaspect import (
    File,
    MagPart,
    Viewed,
    element,
    elements,
    place,
    read_graph,
    split,
)
from hyperstore.cli.arguments.options import (
    DryRun,
    GraphArgument,
    NameArgument,
    Replace,
    Signature,
    parse_pairs,
)
from hyperstore.cli.output import Output, note, say
from hyperstore.cli.render.pictures import Draw
from hyperstore.declarations.parameters import About
from hyperstore.formats.io.notes import plural

if TYPE_CHECKING:
    from scipy.sparse import csr_array

    from hyperstore.multiaspect import MultiAspectGraph
    from hyperstore.multiaspect.algorithms.breadth_first import Search
    from hyperstore.multiaspect.model.aspects import Vertex
    from hyperstore.store.multiaspect import MultiAspectEdit

_PLACE = "Elements of the kept aspects, as 2,Bus, or any aspects by name, as stop=2,time=t1."

Start = Annotated[str, typer.Option("--source", "-s", metavar="VERTEX", help=_PLACE)]
Target = Annotated[str, typer.Option("--target", "-t", metavar="VERTEX", help=_PLACE)]
Origin = Annotated[str | None, typer.Argument(metavar="[ORIGIN]", help="Such as 2,Bus,t1.")]
Destination = Annotated[
    str | None, typer.Argument(metavar="[DESTINATION]", help="Such as 3,Bus,t2.")
]
Elements = Annotated[
    list[str] | None, typer.Option("--elements", metavar="ASPECT=A,B", help="An aspect's elements.")
]
Weight = Annotated[
    str | None, typer.Option("--by", metavar="PROPERTY", help="Weigh edges by this property.")
]
Layers = Annotated[
    str | None, typer.Option("--layers", metavar="ASPECT", help="A frame for each of its elements.")
]
Across = Annotated[
    str | None, typer.Option("--across", metavar="ASPECT", help="Its elements run left to right.")
]


class Merge(StrEnum):
    sum = "sum"
    min = "min"
    max = "max"
    times = "count"


class MatrixKind(StrEnum):
    adjacency = "adjacency"
    incidence = "incidence"
    laplacian = "laplacian"
    normalised = "normalised-laplacian"
    sub_determination = "sub-determination"
    elimination = "elimination"
    walk = "walk"
    reachability = "reachability"


def _show(
    output: Output,
    aspects: Iterable[str],
    columns: Sequence[str],
    rows: Iterable[Sequence[Any]],
    title: str,
    **more: Any,
) -> None:
    """Print rows that each begin with a vertex, which a table spreads over its aspects."""

    def cell(value: Any) -> Any:
        if isinstance(value, float) and output.for_people:
            return f"{value:.12g}"
        return ",".join(map(str, value)) if isinstance(value, tuple) else value

    names = list(aspects)
    records = [dict(zip(("vertex", *columns), r, strict=True)) for r in rows] if output.json else []
    table = ([*vertex, *map(cell, rest)] for vertex, *rest in rows)
    output.show({"aspects": names, **more, "vertices": records}, [*names, *columns], table, title)


def _summary(graph: MultiAspectGraph) -> dict[str, Any]:
    return {
        "aspects": list(graph.aspects),
        "companion": graph.companion,
        "vertices": graph.count_vertices(),
        "trivial": graph.count_vertices() - graph.count_vertices(trivial=False),
        "edges": graph.count_edges(),
    }


def _describe(name: str, graph: MultiAspectGraph, output: Output) -> None:
    data = _summary(graph)
    rows = [
        (aspect, len(found), ", ".join(map(str, found[:6])) + ", ..." * (len(found) > 6))
        for aspect, found in graph.aspects.items()
    ]
    title = (
        f"{name}: {plural(data['edges'], 'edge')}; composite vertices: {data['vertices']:,}, "
        f"of which {data['trivial']:,} trivial."
    )
    output.show(data, ["aspect", "size", "elements"], rows, title)


def _hint(graph: MultiAspectGraph) -> None:
    """Say why a search of a multiplex network may seem to stop short."""
    multiplex = list(graph.aspects) == ["node", "layer"] and graph.companion[1] > 1
    if multiplex and not any(graph.degree(["layer"], loops=False).outdegree.values()):
        note("No edge joins two layers. To allow changes, read the file with --coupling WEIGHT.")


def load(
    name: NameArgument,
    path: Annotated[str, typer.Argument(metavar="FILE", help="A table, edge list or HIF file.")],
    output: Output,
    file: File,
    part: MagPart,
    signature: Signature,
    replace: Replace = False,
) -> None:
    """Store a file as a named graph, on which the hypergraph commands work too."""
    with open_store(name) as store:
        graph = part.of(file.read(path))
        store.multiaspect.load(graph, replace=replace, **vars(signature))
    _describe(name, graph, output)


def info(graph: GraphArgument, output: Output, file: File, part: MagPart) -> None:
    """Show the aspects and the counts."""
    _describe(graph, read_graph(graph, file, part), output)


def degree(
    viewed: Viewed,
    output: Output,
    weighted: Annotated[bool, About("Add up weights.")] = False,
    loops: Annotated[
        bool, typer.Option("--loops/--no-loops", help="Count a loop as an edge in and out.")
    ] = True,
) -> None:
    """Count the edges into, out of and inside each vertex that has any."""
    whole, names = viewed.read()
    found = whole.degree(names, weighted=weighted, loops=loops)
    rows = ((v, n, found.outdegree[v], found.loops[v]) for v, n in found.indegree.items())
    _show(output, names or whole.aspects, ["indegree", "outdegree", "loops"], rows, "")


def bfs(
    viewed: Viewed,
    source: Start,
    output: Output,
) -> None:
    """List what a vertex reaches, breadth first, along paths that exist in the full graph."""
    whole, names = _from(viewed, source)
    _reached(whole, names, whole.bfs(place(whole.aspects, source, names), names), output)


def arrivals(
    viewed: Viewed,
    source: Start,
    output: Output,
    after: Annotated[str | None, About("Leave at this time or later.", "TIME")] = None,
    target: Annotated[
        str | None,
        typer.Option("--target", "-t", metavar="VERTEX", help="Show the earliest route to it."),
    ] = None,
) -> None:
    """List when each vertex is reached at the earliest, in a graph with the aspect time."""
    whole, kept = viewed.read()
    time = min((n for n in whole.aspects if n.casefold() == "time"), key=str.swapcase, default="")
    if not time:
        raise typer.BadParameter(
            f"{viewed.graph} has no aspect time. If it is a list of contacts, add --contacts."
        )
    names = kept or [name for name in whole.aspects if name != time]
    leaving = None if after is None else element(whole.aspects[time], after)
    found = whole.earliest_arrival(place(whole.aspects, source, names), names, after=leaving)
    if target is None:
        title = f"Reached: {len(found):,} of {whole.count_vertices(names):,}."
        _show(output, names, ["arrival"], found.arrival.items(), title)
        return
    way = found.route(place(whole.aspects, target, names))
    if way is None:
        title = f"No route leads from {source} to {target}."
        _show(output, whole.aspects, [], [], title, arrival=None)
        return
    when = way.vertices[-1][list(whole.aspects).index(time)]
    rows = ((vertex,) for vertex in way.vertices)
    _show(output, whole.aspects, [], rows, f"Earliest arrival: {when}.", arrival=when)


def _is_contacts(graph: MultiAspectGraph) -> bool:
    return list(graph.aspects) == ["node", "time"]


def _from(viewed: Viewed, source: str) -> tuple[MultiAspectGraph, list[str] | None]:
    """As `Viewed.read`. Among contacts, a start that is only a node asks about nodes."""
    graph, names = viewed.read()
    if not names and _is_contacts(graph) and len(split(source)) == 1 and "=" not in source:
        return graph, ["node"]
    return graph, names


def distances(viewed: Viewed, source: Start, output: Output, by: Weight = None) -> None:
    """List the least weight from a vertex to all that it reaches."""
    whole, names = _from(viewed, source)
    found = whole.shortest_paths(place(whole.aspects, source, names), names, weight=by)
    _reached(whole, names, found, output)


def _reached(
    graph: MultiAspectGraph, names: list[str] | None, found: Search, output: Output
) -> None:
    _hint(graph)
    columns: dict[str, Mapping[Vertex, object]] = {
        "distance": found.distance,
        "predecessor": found.predecessor,
    }
    if _is_contacts(graph) and names == ["node"]:
        columns["arrival"] = found.arrival
    if _is_contacts(graph) and len(found) == 1:
        note("The start reaches nothing. To let it wait for a contact, use: mag arrivals --after")
    rows = ((v, *(column[v] for column in columns.values())) for v in found.vertices)
    title = f"Reached: {len(found):,} of {graph.count_vertices(names):,}."
    _show(output, names or graph.aspects, list(columns), rows, title)


def dfs(viewed: Viewed, output: Output) -> None:
    """List the depth-first discovery and finish times of the vertices that have an edge."""
    whole, names = viewed.read()
    found = whole.dfs(names)
    rows = ((v, at, found.finish[v], found.predecessor[v]) for v, at in found.discovery.items())
    _show(output, names or whole.aspects, ["discovery", "finish", "predecessor"], rows, "")


def route(
    viewed: Viewed,
    source: Start,
    target: Target,
    output: Output,
    by: Weight = None,
    hops: Annotated[bool, About("Take the fewest edges.")] = False,
    draw: Draw = None,
    layers: Layers = None,
    across: Across = None,
) -> None:
    """Show a route of least weight that exists in the full graph."""
    if hops and by:
        raise typer.BadParameter("Choose one of --hops and --by.")
    whole, names = _from(viewed, source)
    start, end = (place(whole.aspects, text, names) for text in (source, target))
    found = (
        whole.route(start, end, names)
        if hops
        else whole.shortest_path(start, end, names, weight=by)
    )
    _hint(whole)
    if found is None:
        title = f"No route leads from {source} to {target}."
        _show(output, whole.aspects, ["weight"], [], title, weight=None, hops=None)
        return
    rows = zip(found.vertices, (None, *found.weights), strict=True)
    title = f"{plural(found.hops, 'edge')}, weight {found.weight:.12g}."
    _show(output, whole.aspects, ["weight"], rows, title, weight=found.weight, hops=found.hops)
    if draw:
        whole.draw(draw, route=found, layers=layers, across=across)
        note(f"Wrote {draw}.")


def ids(
    graph: GraphArgument,
    vertex: Annotated[str, typer.Argument(help="Such as stop=2, or 2,Bus,t1.")],
    output: Output,
    file: File,
) -> None:
    """List the hypergraph's node ids that match, one a line, to give other commands as @FILE."""
    whole = read_graph(graph, file, MagPart())
    found = whole.node_ids(place(whole.aspects, vertex))
    if output.for_people:
        for id in found:
            say(id)
    else:
        output.show({"nodes": found}, ["id"], ([id] for id in found))


def matrix(
    viewed: Viewed,
    kind: Annotated[MatrixKind, typer.Argument(help="Which matrix.")],
    output: Output,
    weighted: Annotated[bool, About("Use the weights.")] = False,
    trivial: Annotated[
        bool, typer.Option("--trivial/--no-trivial", help="Number the vertices with no edge too.")
    ] = True,
    factor: Annotated[
        float | None, typer.Option("--factor", help="What each edge of a walk multiplies it by.")
    ] = None,
) -> None:
    """List a matrix's entries that are not zero. Rows and columns count from 0."""
    options: dict[str, Any] = {} if trivial else {"trivial": False}
    if weighted:
        if kind not in (MatrixKind.adjacency, MatrixKind.laplacian, MatrixKind.normalised):
            raise typer.BadParameter(f"--weighted does not apply to the {kind} matrix.")
        options["weighted"] = True
    if factor is not None:
        if kind is not MatrixKind.walk:
            raise typer.BadParameter(f"--factor does not apply to the {kind} matrix.")
        options["factor"] = factor
    if kind is MatrixKind.elimination and not trivial:
        raise typer.BadParameter("--no-trivial does not apply to the elimination matrix.")
    whole, names = viewed.read()
    makers: dict[MatrixKind, Callable[..., csr_array]] = {
        MatrixKind.adjacency: whole.adjacency_matrix,
        MatrixKind.incidence: whole.incidence_matrix,
        MatrixKind.laplacian: whole.laplacian_matrix,
        MatrixKind.normalised: partial(whole.laplacian_matrix, normalised=True),
        MatrixKind.sub_determination: whole.sub_determination_matrix,
        MatrixKind.elimination: whole.elimination_matrix,
        MatrixKind.walk: whole.walk_matrix,
        MatrixKind.reachability: whole.reachability_matrix,
    }
    found = makers[kind](names, **options).sorted_indices().tocoo()
    rows = list(zip(found.row.tolist(), found.col.tolist(), found.data.tolist(), strict=True))
    title = f"{found.shape[0]:,} x {found.shape[1]:,}"
    output.show({"shape": found.shape, "entries": rows}, ["row", "column", "value"], rows, title)


def export(
    viewed: Viewed,
    path: Annotated[str, typer.Argument(metavar="FILE", help=".csv, .tsv, .edges or .hif.json")],
    merge: Annotated[
        Merge, typer.Option("--merge", help="The weight of edges that --keep makes one.")
    ] = Merge.sum,
) -> None:
    """Write a graph, or its sub-determination, to a file."""
    whole, names = viewed.read()
    hs.write_multiaspect(whole.sub_determine(names, merge.value) if names else whole, path)
    note(f"Wrote {path}.")


def draw(
    viewed: Viewed,
    path: Annotated[str, typer.Argument(metavar="FILE", help=".svg, .png, .pdf, .dot or .html")],
    layers: Layers = None,
    across: Across = None,
    title: Annotated[str | None, About("A heading.")] = None,
    max_size: Annotated[int, About("The most vertices to draw.", minimum=1)] = 250,
) -> None:
    """Draw a graph, or its sub-determination, as a stack of layers."""
    whole, names = viewed.read()
    shown = whole.sub_determine(names) if names else whole
    shown.draw(path, layers=layers, across=across, title=title, max_size=max_size)
    note(f"Wrote {path}.")


def _check_edit(origin: str | None, destination: str | None, typed: list[str] | None) -> None:
    if (origin is None) != (destination is None) or not (origin is not None or typed):
        raise typer.BadParameter("Give an edge as ORIGIN DESTINATION, or --elements, or both.")


def _edited(edit: MultiAspectEdit, dry_run: bool, output: Output) -> None:
    changes = edit.hypergraph.delta.edges
    added = [id for id, (old, _) in changes.items() if old is None]
    removed = [id for id, (_, new) in changes.items() if new is None]
    sizes = {name: len(found) for name, found in edit.aspects.items()}
    data = {"added": added, "removed": removed, "sizes": sizes, "dry_run": dry_run}
    rows = [*(("added", id) for id in added), *(("removed", id) for id in removed)]
    shape = " x ".join(f"{name} ({size:,})" for name, size in sizes.items())
    title = f"Nothing was stored. It would be {shape}." if dry_run else f"Stored: {shape}."
    output.show(data, ["change", "edge"], rows, title)


def add(
    name: NameArgument,
    output: Output,
    signature: Signature,
    origin: Origin = None,
    destination: Destination = None,
    new: Elements = None,
    weight: Annotated[float, typer.Option("--weight", help="The edge's weight.")] = 1.0,
    properties: Annotated[
        list[str] | None, typer.Option("--property", metavar="NAME=VALUE", help="Of the edge.")
    ] = None,
    dry_run: DryRun = False,
) -> None:
    """Add elements, an edge, or both to a stored graph, as one transaction."""
    _check_edit(origin, destination, new)
    data = parse_pairs(properties, "--property")
    with (
        open_store(name) as store,
        store.multiaspect.edit(dry_run=dry_run, **vars(signature)) as edit,
    ):
        for aspect, found in elements(edit.aspects, new, "--elements").items():
            edit.add_elements(aspect, found)
        if origin is not None and destination is not None:
            edit.add_edge(
                place(edit.aspects, origin), place(edit.aspects, destination), weight, data
            )
    _edited(edit, dry_run, output)


def remove(
    name: NameArgument,
    output: Output,
    signature: Signature,
    origin: Origin = None,
    destination: Destination = None,
    old: Elements = None,
    dry_run: DryRun = False,
) -> None:
    """Remove an edge, or elements with their edges, from a stored graph, as one transaction."""
    _check_edit(origin, destination, old)
    with (
        open_store(name) as store,
        store.multiaspect.edit(dry_run=dry_run, **vars(signature)) as edit,
    ):
        if origin is not None and destination is not None:
            edit.remove_edge(place(edit.aspects, origin), place(edit.aspects, destination))
        for aspect, found in elements(edit.aspects, old, "--elements").items():
            edit.remove_elements(aspect, found)
    _edited(edit, dry_run, output)


_QUESTIONS = degree, bfs, arrivals, dfs, distances, route, matrix, ids
COMMANDS = {each.__name__: each for each in (load, info, *_QUESTIONS, add, remove, export, draw)}
