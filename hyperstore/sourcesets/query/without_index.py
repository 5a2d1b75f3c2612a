"""Whole families straight from a graph's edges, without the index.

The index writes small families out in full, which hides the modules that make a fault tree easy.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from hyperstore.model import Hypergraph, Id
from hyperstore.model.gates import is_gate
from hyperstore.runtime import Deadline, progress
from hyperstore.search.components import strong_components
from hyperstore.search.diagrams.circuits import Circuit
from hyperstore.search.diagrams.goals import DiagramTooLarge, family_of
from hyperstore.search.visit.slicing import Numbering, slice_into
from hyperstore.sourcesets.families import DiagramSets, SourceSets
from hyperstore.sourcesets.index.entry import Entry
from hyperstore.sourcesets.index.expansion import proxies
from hyperstore.sourcesets.workspace import Workspace

# For a few sets, or for what is no fault tree, which other methods can answer: about 3 s, and 15
# times what the hardest of 16 Aralia trees takes.
_STEPS_FOR_FEW = 30_000_000


class NamedCircuit(NamedTuple):
    """Some targets as a circuit, and the ids behind its sources' numbers."""

    circuit: Circuit
    nodes: Numbering


def goal_of(
    graph: Hypergraph,
    targets: Collection[Id],
    force: Iterable[Id] = (),
    forbid: Iterable[Id] = (),
    sources: Iterable[Id] | None = None,
) -> NamedCircuit:
    """The circuit for reaching all of ``targets`` from ``sources``, or the startable nodes."""
    start = graph.given.union(force)
    chosen = frozenset(graph.startable if sources is None else sources).difference(start, forbid)
    rules, nodes, _ = slice_into(graph, targets, start)
    return NamedCircuit(Circuit(rules, *map(nodes.numbers, (chosen, targets, start))), nodes)


def has_no_cycle(entries: Mapping[Id, Entry]) -> bool:
    """Whether these entries are those of a tree, though it may not have been read as one."""
    needs = {node: proxies([entry.sets]) for node, entry in entries.items()}
    return len(strong_components(needs)) == len(needs)


def tree_sets(
    workspace: Workspace,
    targets: Collection[Id],
    max_size: int | None,
    force: frozenset[Id],
    forbid: frozenset[Id],
    deadline: Deadline,
    memory: int,
    limit: int | None = None,
) -> SourceSets | None:
    """The minimal source sets of a tree's targets, with at most ``max_size`` beside ``force``.

    Returns:
        None if another method should try because the diagram is large.
    """
    workspace.require_directed()
    workspace.load_upstream(targets)
    circuit, nodes = goal_of(workspace.graph, targets, force, forbid)
    gates = all(is_gate(workspace.graph.nodes[id]) for id in targets)
    steps = None if gates and max_size is None and limit is None else _STEPS_FOR_FEW
    try:
        with progress("Searching for source sets"):
            diagram = family_of(circuit, deadline, max_size=max_size, memory=memory, steps=steps)
    except DiagramTooLarge:
        return None
    return DiagramSets(diagram, nodes.ids, force)
