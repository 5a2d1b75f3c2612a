"""``draw``: a graph, a route, or the edges around some nodes, as a picture."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum
from functools import partial
from typing import Annotated, Any

import typer

import hyperstore as hs
from hyperstore.cli.arguments.graphs import Roles, open_graph
from hyperstore.cli.arguments.options import GraphArgument, ids_option, option_in
from hyperstore.cli.arguments.reading import Reading
from hyperstore.cli.output import Output
from hyperstore.cli.render.pictures import (
    KINDS,
    PANEL,
    Hide,
    checked_path,
    hidden_nodes,
    write_picture,
)
from hyperstore.cli.render.reports import tell_remarks
from hyperstore.declarations.goals import Aim, Amounts, Goal, Start
from hyperstore.declarations.illustrations import of_path
from hyperstore.declarations.parameters import About
from hyperstore.declarations.questions.obstacles import explained, reasons
from hyperstore.declarations.report import Nouns
from hyperstore.model import Hypergraph, Id
from hyperstore.model.gates import is_gate

_BLOCKED = 5  # edges drawn for each unreachable target


class Labels(StrEnum):
    names = "names"
    ids = "ids"


class Orientation(StrEnum):
    down = "down"
    right = "right"


_option = partial(option_in, PANEL)


@dataclass(frozen=True)
class Look:
    """The options that go to ``hs.draw`` as they are."""

    hide_above: Annotated[
        int | None,
        _option("--hide-above", "N", "Leave out nodes in more than N edges.", min=0),
    ] = None
    context: Annotated[
        bool | None,
        _option(
            "--context/--no-context", None, "Draw the other edges too; by default, if they are few."
        ),
    ] = None
    tree: Annotated[
        bool | None,
        _option("--tree/--no-tree", None, "Use a fault tree's symbols; by default, for gates."),
    ] = None
    title: Annotated[str | None, _option("--title", "TEXT", "A heading.")] = None
    labels: Annotated[Labels, _option("--labels", None, "What to write on the shapes.")] = (
        Labels.names
    )
    properties: Annotated[
        list[str] | None,
        _option("--property", "NAME", "A property for an .html page to show. Repeat it."),
    ] = None
    direction: Annotated[
        Orientation | None,
        _option("--direction", None, "Which way edges lead; by default, as fits best."),
    ] = None
    max_size: Annotated[
        int, _option("--max-size", "N", "Refuse more shapes or lines than this.", min=0)
    ] = 250


def draw(
    graph: GraphArgument,
    file: Annotated[
        str, typer.Argument(metavar="FILE", callback=checked_path, help=f"The picture: {KINDS}.")
    ],
    aim: Aim,
    origin: Start,
    amounts: Amounts,
    look: Look,
    reading: Reading,
    roles: Roles,
    edges: Annotated[
        list[str] | None, ids_option("--edge", "Draw these edges as the route.")
    ] = None,
    around: Annotated[
        list[str] | None, ids_option("--around", "Draw the edges near this node.")
    ] = None,
    steps: Annotated[int, About("How far --around goes.", "N")] = 1,
    hide: Hide = None,
) -> None:
    """Draw a graph, a route through it, or the edges around some nodes.

    With targets, it draws one route from the sources, or else from the startable nodes. With
    sources alone, it draws what they reach.
    """
    sources, aimed = origin.sources, aim.has_targets
    search = bool(aimed or sources) and not edges
    if amounts.method and not (search and aimed):
        raise typer.BadParameter("--flux draws a route, so it needs a target and takes no --edge.")
    with open_graph(graph, reading, roles, startable=search and not sources) as opened:
        goal = amounts.goal(opened, aim.chosen(opened), origin.named(opened))
        start = goal.sources or []
        centres, hidden = opened.nodes(around), hidden_nodes(opened, hide)
        options: dict[str, Any] = {**vars(look), "sources": start, "targets": goal.nodes}
        options["properties"] = [name for text in look.properties or () for name in text.split(",")]
        # A slice is enough for a route, but hubs and context are facts about the whole graph.
        facts = centres or look.context or look.hide_above is not None
        whole = facts or goal.flux or not (search and aimed)
        part = goal.shown.whole() if whole else goal.shown.to_draw(goal.nodes, nodes=start)
        if edges:
            options["route"] = opened.edges(edges)
        elif look.tree or (look.tree is None and _is_tree(goal)):
            pass  # the sources are a cut set, which the picture marks
        elif search and not aimed:
            options["route"] = _fired(part, start)
        elif search:
            if (path := hs.metapath(*goal.route, flux=goal.flux)) is not None:
                options |= of_path(goal, path).marks
            else:
                tell_remarks(explained(goal, reasons(goal), Nouns()), goal.shown, Output())
                blocked = hs.missing_inputs(goal.shown.source, goal.start, goal.nodes)
                ways = [edge for obstacle in blocked for edge, _ in obstacle.blocked[:_BLOCKED]]
                part = part.subgraph(ways, [*goal.nodes, *centres])
                options["sources"] = [id for id in start if id in part.nodes]
                options["title"] = look.title or "Unreachable: these edges lack an input"
        write_picture(part, file, hidden, around=centres, steps=steps, **options)


def _is_tree(goal: Goal) -> bool:
    if not goal.nodes:
        return bool(hs.top_gates(goal.graph.source))
    return any(map(is_gate, goal.shown.node_records(goal.nodes).values()))


def _fired(graph: Hypergraph, sources: list[Id]) -> list[Id]:
    """The edges that fire, in the order in which they do."""
    found = hs.reach(graph, sources)
    fired = [edge for edge in graph.edges.values() if edge.id in found.edges]
    fired.sort(key=lambda edge: max((found.steps[id] for id in edge.inputs), default=0))
    return [edge.id for edge in fired]
