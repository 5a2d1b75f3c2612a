"""A three-way merge that knows reactions, names its conflicts, and becomes one edit."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Any, NamedTuple

from hyperstore.biology.edges import reaction_of
from hyperstore.errors import InvalidInput, MergeConflict
from hyperstore.formats.io.notes import note, plural, short
from hyperstore.model import Hypergraph
from hyperstore.model.merge import Conflict, Prefer, merge
from hyperstore.model.properties import same_value
from hyperstore.sourcesets.update.edit import Edit

_EDGELESS = "edgeless_reactions"


class Sides(NamedTuple):
    """How to speak of a merge's two sides."""

    ours: str
    theirs: str
    command: str  # that repeats the merge


def check_prefer(prefer: object) -> None:
    if prefer not in (None, "ours", "theirs"):
        raise InvalidInput(f"prefer is 'ours', 'theirs' or None, not {prefer!r}.")


def merged(
    base: Hypergraph, ours: Hypergraph, theirs: Hypergraph, prefer: Prefer | None, sides: Sides
) -> Hypergraph:
    """The merged graph. Without a side to ``prefer``, a conflict raises ``MergeConflict``."""
    graph, conflicts = merge(base, ours, theirs, prefer or "ours", reaction_of)
    if not conflicts:
        return graph
    if prefer is None:
        raise _refusal(conflicts, sides)
    _give_reactions_one_form(graph, ours if prefer == "ours" else theirs)
    note(f"Took the side of {getattr(sides, prefer)} in {plural(len(conflicts), 'conflict')}.")
    return graph


def _give_reactions_one_form(graph: Hypergraph, winner: Hypergraph) -> None:
    """One side may have blocked a reaction, which makes it no edge, while its edges have won."""
    records = graph.properties.get(_EDGELESS)
    if not isinstance(records, dict):
        return
    running = set(map(reaction_of, winner.edges.values()))
    both = [edge for edge in graph.edges.values() if reaction_of(edge) in records]
    for edge in both:
        if reaction_of(edge) not in running:
            graph.remove_edge(edge.id)
    if stale := running.intersection(map(reaction_of, both)):
        kept = {id: record for id, record in records.items() if id not in stale}
        graph.set_properties({**graph.properties, _EDGELESS: kept})


def _refusal(conflicts: Sequence[Conflict], sides: Sides) -> MergeConflict:
    lines = [
        f"{plural(len(conflicts), 'conflict')} between {sides.ours} and {sides.theirs}, so nothing "
        "was changed:",
        *(_in_words(conflict, sides) for conflict in conflicts),
        f"To pick a side, run `{sides.command}` with --ours, for {sides.ours}, or with --theirs "
        "(prefer='ours' or 'theirs').",
    ]
    return MergeConflict("\n".join(lines), conflicts)


def _in_words(conflict: Conflict, sides: Sides) -> str:
    kind, id, field, ours, theirs = conflict
    where = "the graph" if kind == "graph" else f"{kind} {id}"
    if field is None:
        ours, theirs = (f"{did} it" if did == "removed" else did for did in (ours, theirs))
        return f"{where}: {sides.ours} {ours}, and {sides.theirs} {theirs}"
    name = field.replace("properties.", "", 1)
    return f"{where}, {name}: {_text(ours)} in {sides.ours}, and {_text(theirs)} in {sides.theirs}"


def _text(value: Any) -> str:
    return "nothing" if value is None else short(json.dumps(value, ensure_ascii=False), 200)


def become(edit: Edit, old: Hypergraph, new: Hypergraph) -> None:
    """Make the changes that turn ``old``, which the edit began with, into ``new``."""
    for id in old.edges:
        if id not in new.edges:
            edit.remove_edge(id)
    for id, node in new.nodes.items():
        if id not in old.nodes or not node.same_as(old.nodes[id]):
            edit.put_node(node)
    for id, edge in new.edges.items():
        if id not in old.edges or not edge.same_as(old.edges[id]):
            edit.put_edge(edge)
    for id in old.nodes:
        if id not in new.nodes:
            edit.remove_node(id)
    if not same_value(old.properties, new.properties):
        edit.set_properties(new.properties)
