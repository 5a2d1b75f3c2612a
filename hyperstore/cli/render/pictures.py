"""The ``--draw`` and ``--hide`` options, and the pictures that they ask for."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import typer

import hyperstore as hs
from hyperstore.cli.arguments.graphs import Graph
from hyperstore.cli.arguments.options import ids_option
from hyperstore.cli.output import note
from hyperstore.declarations.goals import Goal
from hyperstore.declarations.ids import resolve, split
from hyperstore.declarations.subject import Subject
from hyperstore.declarations.units import Unit
from hyperstore.errors import BudgetExceeded, FormatError, UnknownId
from hyperstore.model import Hypergraph, Id, sort_ids

PANEL = "Picture"
KINDS = ".svg, .png, .pdf, .dot, or .html for an interactive page"


def checked_path(path: str | None) -> str | None:
    """Refuse a bad file name before the search, not after it."""
    if path is not None:
        from hyperstore.drawing import check_path

        try:
            check_path(path)
        except FormatError as error:
            raise typer.BadParameter(str(error)) from None
    return path


Draw = Annotated[
    str | None,
    typer.Option(
        "--draw",
        metavar="FILE",
        callback=checked_path,
        help=f"Also draw the answer: {KINDS}.",
        rich_help_panel=PANEL,
    ),
]
Hide = Annotated[
    list[str] | None,
    ids_option("--hide", help="Leave out this node, or all nodes of this name.", panel=PANEL),
]


@dataclass(frozen=True)
class Sketch:
    """The ``--draw`` and ``--hide`` options."""

    draw: Draw = None
    hide: Hide = None


def save_picture(
    graph: Hypergraph,
    path: str | None,
    hide: list[str] | None,
    origin: Subject | None = None,
    **options: Any,
) -> None:
    """Serve ``--draw``. ``graph`` may be a part of ``origin``, which then resolves ``--hide``."""
    if path is None:
        if hide:
            note("--hide changes only pictures. Add --draw FILE to get one.")
        return
    hidden = []
    for value in hide or ():
        try:
            hidden += hidden_nodes(origin or Graph("GRAPH", graph), [value])
        except UnknownId:
            if origin is not None:
                raise
            note(f"--hide {value}: the picture has no such node.")
    try:
        write_picture(graph, path, hidden, **options)
    except BudgetExceeded as error:
        raise BudgetExceeded(
            f"{error}\nThis command takes --hide. For the other flags, use: hyperstore draw"
        ) from None


def save_route(
    goal: Goal, sketch: Sketch, route: Sequence[Id], sources: Sequence[Id], **marks: Any
) -> None:
    """Serve ``--draw`` with these edges, from these sources to the goal's targets."""
    edges, nodes = [*route, *marks.get("cut", ())], [*sources, *marks.get("cut_sources", ())]
    part = goal.shown.to_draw(goal.nodes, edges, nodes) if sketch.draw else Hypergraph()
    marks |= {"route": route, "sources": sources, "targets": goal.nodes}
    save_picture(part, sketch.draw, sketch.hide, goal.shown, **marks)


def save_path(goal: Goal, sketch: Sketch, path: hs.Metapath | None, **marks: Any) -> None:
    """Serve ``--draw`` with a path, if there is one."""
    if not sketch.draw:
        save_route(goal, sketch, [], [])
    elif path is None:
        note("There is no route to draw.")
    else:
        save_route(goal, sketch, **route_marks(goal, path), **marks)


def save_cut(goal: Goal, sketch: Sketch, unit: Unit, cut: Sequence[Id]) -> None:
    """Serve ``--draw`` with a cut and the routes that it severs, or with flux one flow."""
    if not sketch.draw:
        save_path(goal, sketch, None)
        return
    held = unit.held(goal.graph, [cut])
    edges, sources = list(held.edges), list(held.nodes) if unit is Unit.sources else []
    if goal.flux or not cut:
        path = hs.metapath(*goal.route, flux=goal.flux)
        save_path(goal, sketch, path, cut=edges, cut_sources=sources)
        return
    part, start = goal.shown.to_draw(goal.nodes, edges, goal.start), list(goal.start)
    marks = {"sources": start, "targets": goal.nodes, "cut": edges, "cut_sources": sources}
    save_picture(part, sketch.draw, sketch.hide, goal.shown, **marks)


def route_marks(goal: Goal, path: hs.Metapath) -> dict[str, Any]:
    """What ``hs.draw`` needs to show a path, or a flow with its rates."""
    marks: dict[str, Any] = {"route": list(path.edges), "sources": sort_ids(path.sources)}
    if isinstance(path, hs.Flow) and (rates := path.rates):
        # A one-sided target is no edge of the flow, but it is what the picture leads to.
        ends = goal.shown.records("edge", goal.nodes).keys() - goal.graph.records(
            "edge", goal.nodes
        )
        marks["route"] += sort_ids(ends)
        marks["rates"] = dict(rates) | dict.fromkeys(ends, 1.0)
    return marks


def hidden_nodes(graph: Subject, typed: list[str] | None) -> list[Id]:
    """As ``Graph.nodes``, but ``H2O`` or ``h2o`` stands for water in every compartment."""
    found: list[Id] = []
    for value in typed or ():
        if value.lower().startswith(("@", "cypher:")) or graph.records("node", [value]):
            found += resolve(graph, "node", [value])
            continue
        located = re.compile(rf"(?:M_)?{re.escape(value)}(?:_[a-z][a-z0-9]?|\[\w+\])")
        if alike := [
            id
            for id, name in graph.names("node").items()
            if name.lower() == value.lower() or located.fullmatch(str(id))
        ]:
            found += alike
        elif "," in value and (parts := split(value)) != [value]:
            found += hidden_nodes(graph, parts)
        else:
            found += resolve(graph, "node", [value])
    return found


def write_picture(graph: Hypergraph, path: str, hidden: list[Id], **options: Any) -> None:
    picture = hs.draw(graph, path, hide=[id for id in hidden if id in graph.nodes], **options)
    note(f"Drew {path}.", *picture.notes)
