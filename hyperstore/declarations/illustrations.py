"""What a picture of an answer shows: a route, a flow or a cut."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import hyperstore as hs
from hyperstore.declarations.goals import Goal
from hyperstore.declarations.question import Illustration
from hyperstore.declarations.subject import Subject
from hyperstore.declarations.units import Unit
from hyperstore.formats.io.notes import plural
from hyperstore.model import Hypergraph, Id, sort_ids


def of_route(goal: Goal, route: Sequence[Id], sources: Sequence[Id]) -> Illustration:
    return Illustration(goal.shown, {"route": route, "sources": sources, "targets": goal.nodes})


def of_path(goal: Goal, path: hs.Metapath) -> Illustration:
    """A path, or a flow with its rates."""
    sources, marks = sort_ids(path.sources), dict[str, Any]()
    route, left = list(path.edges), path.left if isinstance(path, hs.Flow) else ()
    if isinstance(path, hs.Flow) and path.rates:
        # A one-sided target is no edge of the flow, but it is what the picture leads to.
        ends = goal.shown.edge_records(goal.nodes).keys() - goal.graph.edge_records(goal.nodes)
        route += sort_ids(ends)
        marks["rates"] = dict(path.rates) | dict.fromkeys(ends, 1.0)
    smaller = partial(in_outline, goal, sources, left, len(path.edges))
    return Illustration(goal.shown, of_route(goal, route, sources).marks | marks, smaller)


def of_sources(goal: Goal, sources: Iterable[Id] | None = None) -> Illustration | None:
    """One route from these sources, or else from the goal's, if there is one."""
    goal = goal if sources is None else replace(goal, sources=sort_ids(sources))
    path = hs.metapath(*goal.route, flux=goal.flux)
    return None if path is None else of_path(goal, path)


def of_cut(goal: Goal, unit: Unit, cut: Iterable[Id]) -> Illustration | None:
    """A cut with the routes that it severs, or with flux one flow."""
    held = unit.held(goal.graph, [members := sort_ids(cut)])
    marks: dict[str, Any] = {"cut": list(held.edges), "cut_sources": list(held.nodes)}
    alone = partial(Illustration, goal.shown, marks | {"route": []})
    if members and not goal.flux:
        marks |= {"sources": list(goal.start), "targets": goal.nodes}
    elif route := of_sources(goal):
        marks |= route.marks | ({} if members else {"title": "Nothing cuts this route"})
    else:
        return None
    return Illustration(goal.shown, marks, alone)


def in_outline(goal: Goal, sources: list[Id], left: Iterable[Id], edges: int) -> Illustration:
    """What goes in and what comes out, with one box for all between."""
    outline, ends = Hypergraph(), [*dict.fromkeys([*goal.nodes, *left])]
    for id, node in goal.shown.node_records([*sources, *ends]).items():
        name = node.name.removesuffix(f" {node.properties.get('formula')}")  # as in "H2O H2O"
        outline.add_node(id, properties={"name": name})
    between = plural(edges, "reaction" if goal.graph.is_model else "edge")
    marks = {"sources": sources, "targets": goal.nodes, "direction": "right"}
    marks["route"] = [outline.add_edge(sources, ends, between)]
    return Illustration(Subject(goal.graph.name, outline), marks)
