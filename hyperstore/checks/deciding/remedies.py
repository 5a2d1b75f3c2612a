"""What would let a flow exist where none does, and a flow in words."""

from __future__ import annotations

from collections.abc import Hashable, Mapping

from hyperstore.biology.bounds import DEFAULT_BOUND
from hyperstore.checks.deciding.flows import Rates
from hyperstore.checks.deciding.model import ProcessBounds, Processes
from hyperstore.checks.deciding.verdict import LISTED, named
from hyperstore.declarations.wording import labels
from hyperstore.formats.io.notes import plural
from hyperstore.model import Id, sort_ids
from hyperstore.runtime import Deadline


def in_words(model: Processes, flow: Rates) -> str:
    """The reactions of a flow, the fastest first."""
    rates = model.running(flow)
    ids = sorted(sort_ids(rates), key=lambda id: -abs(rates[id]))
    return f"{plural(len(ids), 'reaction')}{': ' * bool(ids)}{labels(ids, {}, 4 * LISTED)}"


def remedy(
    model: Processes, problem: ProcessBounds, wanted: Mapping[int, float], deadline: Deadline
) -> str:
    """Name a minimal set of nodes that need an outlet or a supply.

    ``wanted`` has the processes that are to run, each with the sign of its direction.
    """
    graph = model.graph
    everything = sort_ids(graph.nodes)
    if found := _enough(model, problem, everything, -1, deadline):
        return f"It would work if {named(graph, found)} could be left over."
    needed = _used_by(model, wanted)
    inputs = list(needed) if len(needed) > 1 else []
    for node in needed if len(needed) == 1 else ():
        makers = [r for r in model.reactions if r.net.get(node, 0) * r.upper > 0 and r.reactants]
        makers += [r for r in model.reactions if r.net.get(node, 0) * r.lower > 0 and r.products]
        if not makers:
            return f"No reaction makes {named(graph, [node])}."
        if len(makers) == 1:
            inputs = [n for n, v in makers[0].net.items() if v * makers[0].net[node] < 0]
    nutrients = [id for id in sort_ids(graph.startable) if id not in needed]
    for nodes in nutrients, inputs:
        if found := _enough(model, problem, nodes, 1, deadline):
            return f"It would work with a supply of {named(graph, found)}."
    return ""


def _used_by(model: Processes, processes: Mapping[int, float]) -> list[Id]:
    found: dict[Hashable, None] = {}
    for process, sign in processes.items():
        found |= {node: None for node, v in model.flows.amounts[process] if sign * v < 0}
    return [node for node in found if isinstance(node, str | int) and node in model.graph.nodes]


def _enough(
    model: Processes, problem: ProcessBounds, nodes: list[Id], sign: int, deadline: Deadline
) -> list[Id]:
    """A minimal set of these nodes whose supply, or with the sign -1 whose outlet, gives a flow."""

    def used(options: Mapping[int, Id]) -> dict[int, Id] | None:
        opened = problem.plus(dict.fromkeys(options, (0, DEFAULT_BOUND)))
        flow = model.decide(opened, deadline)
        return {n: options[n] for n in options if n in flow} if isinstance(flow, Rates) else None

    every = {model.process("remedy", ((node, sign),)): node for node in nodes}
    chosen = (used(every) if every else None) or {}
    for number in list(chosen):
        if number in chosen and len(chosen) > 1:
            chosen = used({n: node for n, node in chosen.items() if n != number}) or chosen
    return list(chosen.values())
