"""What can be made at steady state, and which edges can run.

A node is *made* when a steady flow gives it a positive net, while every node that has no outlet
stays balanced. That is one linear program for each node, but few are needed. The columns that can
run at all run together in one flow, which may be changed a little in any of them. So they count
with either sign, and Gaussian elimination divides them out. Most nodes' demands vanish with them,
and these nodes are made. What remains is a small program of dead ends and conserved pools.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING, NamedTuple

from hyperstore.biology.targets import Runs
from hyperstore.errors import InvalidInput
from hyperstore.flux.balance import label
from hyperstore.flux.conditions import Conditions, Sources
from hyperstore.flux.network import FluxNetwork, Target, check_targets
from hyperstore.model import Hypergraph, Id, sort_ids
from hyperstore.routes.answers import Labelled
from hyperstore.runtime import Deadline, paused_gc, progress
from hyperstore.search.linear.exact import Bounds, Column, quotient, resting, timed
from hyperstore.search.linear.program import ConeProgram
from hyperstore.search.visit.reach import Reach

if TYPE_CHECKING:
    import pandas as pd


class FluxReach(Reach, Labelled):
    """What some sources make at steady state. It has no ``steps``.

    Args:
        nodes: The nodes that can each be made, with the sources and given nodes.
        edges: Gives the edges that can each run with their opposite direction shut. It is called
            when ``.edges`` is first read, and takes a few times as long as the nodes did.
    """

    def __init__(self, nodes: Iterable[Id], edges: Callable[[], Iterable[Id]]) -> None:
        super().__init__(nodes, tuple, edges)

    @cached_property
    def steps(self) -> dict[Id, int]:
        """Refused: a steady flow has no order."""
        raise InvalidInput("A steady flow has no steps. Read .nodes, or ask without flux.")

    def to_pandas(self) -> pd.DataFrame:
        """One row for each node."""
        import pandas as pd

        return pd.DataFrame({"node": sort_ids(self.nodes)})

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FluxReach) and (self.nodes, self.edges) == (
            other.nodes,
            other.edges,
        )

    def __reduce__(self) -> tuple[object, ...]:
        labels = {"method": self.method, "medium": self.medium, "unmet": self.unmet}
        return FluxReach, (self.nodes, self.edges.copy), labels

    def __repr__(self) -> str:
        return f"<FluxReach: {len(self.nodes):,} nodes>"


class FluxChanges(NamedTuple):
    """What an edit does at steady state.

    Attributes:
        unreachable: The targets that can no longer be made.
        reachable: The targets that now can.
    """

    unreachable: list[Id]
    reachable: list[Id]


def reach(
    graph: Hypergraph,
    sources: Sources,
    *,
    without: Iterable[Id] = (),
    surplus: bool = False,
) -> FluxReach:
    """The nodes that can each be made from the sources, in polynomial time.

    Examples:
        >>> g = Hypergraph()
        >>> _ = g.add_edge(["glc", "nad"], ["pyr", "nadh"]), g.add_edge(["nadh"], ["nad"])
        >>> sorted(reach(g, ["glc"]).nodes)
        ['glc', 'pyr']
    """
    return reach_each(graph, [sources], without=without, surplus=surplus)[0]


def reach_each(
    graph: Hypergraph,
    source_sets: Sequence[Sources],
    *,
    without: Iterable[Id] = (),
    surplus: bool = False,
) -> list[FluxReach]:
    """``reach`` for each of several sets of sources, on one warm program."""
    deadline, model = Deadline(), Conditions(graph, (), surplus=surplus, without=without)
    each = [model.fed(sources) for sources in source_sets]
    shared = None
    if len(each) > 1:  # with nothing forced, rates change no verdict
        union = model.fed([node for conditions in each for node in conditions.medium])
        if not any(conditions.forced for conditions in (union, *each)):
            shared = Products(FluxNetwork(union), deadline)
    found = []
    with progress("Finding what can be made", len(each)) as advance:
        for conditions in each:
            products = shared or Products(FluxNetwork(conditions), deadline)
            shut = products.other_supplies(graph.given.union(conditions.medium))
            nodes = products.nodes(shut)
            answer = FluxReach(nodes, partial(products.edges, shut))
            found.append(label(answer, conditions, bool(nodes)))
            advance(1)
    return found


def changes(before: Hypergraph, after: Hypergraph, *, surplus: bool = False) -> FluxChanges:
    """Which targetable nodes, or else which nodes, an edit stops and starts being made.

    Args:
        before: The whole graph before the edit, which is on its own medium.
        after: The whole graph after it, likewise.
        surplus: Whether every node may be left over.
    """
    wanted = {*(before.targetable or before.nodes), *(after.targetable or after.nodes)}
    old, new = (reach(graph, None, surplus=surplus).nodes & wanted for graph in (before, after))
    return FluxChanges(sort_ids(old - new), sort_ids(new - old))


def makes(
    graph: Hypergraph, sources: Sources, targets: Iterable[Target], *, surplus: bool = False
) -> bool:
    """Whether one steady flow makes all the targets. It takes one linear program."""
    conditions = Conditions(graph, sources, surplus=surplus)
    return FluxNetwork(conditions, check_targets(graph, targets)).runs(Deadline())


def makeable(
    conditions: Conditions, targets: Collection[Target], deadline: Deadline
) -> set[Target]:
    """The targets that can each be made."""
    reactions = [target for target in targets if isinstance(target, Runs)]
    found: set[Target] = set()
    if len(reactions) < len(targets):
        found.update(Products(FluxNetwork(conditions), deadline).nodes().intersection(targets))
    return found.union(r for r in reactions if FluxNetwork(conditions, [r]).runs(deadline))


class Products:
    """What a network with no targets makes when some of its columns are shut."""

    def __init__(self, network: FluxNetwork, deadline: Deadline) -> None:
        self.network = network
        self._limited = network.limited(deadline) if network.forced else None
        self.program: ConeProgram = self._limited or network.cone(deadline)

    def other_supplies(self, sources: Collection[Id]) -> set[int]:
        """The columns to shut so that only ``sources`` are supplied."""
        supplies = self.network.supplies
        return {number for id in supplies if id not in sources for number in supplies[id]}

    def nodes(self, shut: Collection[int] = ()) -> set[Id]:
        """The nodes that can each be made. There are none if no flow keeps the bounds."""
        network, program = self.network, self.program
        columns, opposite = network.columns, network.opposite
        if self._limited:
            upkeep, tight = self._limited.upkeep(program.holding(shut))
            if not upkeep.runs:
                return set()
            if tight:  # any other cap leaves room for a little of every flow
                bounds: list[Bounds] = [
                    (0, network.caps.get(n, math.inf)) for n in range(len(columns))
                ]
                for number in network.forced.keys() - shut:
                    bounds[number] = network.forced[number], math.inf
                columns = timed(columns, bounds, [resting(*pair) for pair in bounds], tight)
                opposite = {a: b for a, b in opposite.items() if a not in tight and b not in tight}
                with paused_gc():
                    program = ConeProgram(columns, opposite, (), program.deadline)
        supplied = (
            id for id, found in network.supplies.items() if any(n not in shut for n in found)
        )
        return self._made(program, columns, opposite, shut).union(supplied)

    def _made(
        self,
        program: ConeProgram,
        columns: Sequence[Column],
        opposite: Mapping[int, int],
        shut: Collection[int],
    ) -> set[Id]:
        network, everything = self.network, (1 << len(program.merged)) - 1
        free = program.parts(program.running(everything, program.holding(shut)))
        free.update(a for a, b in opposite.items() if a not in shut and b not in shut)
        drains = {id: [n for n in found if n not in shut] for id, found in network.drains.items()}
        made = {id for id, numbers in drains.items() if not free.isdisjoint(numbers)}
        if asked := [id for id in network.rows if not drains.get(id)]:
            demands = [Column({network.rows[id]: -1}, {}) for id in asked]
            idle = [c for n, c in enumerate(columns) if n not in free and n not in shut]
            with paused_gc():
                divisors = [columns[n] for n in sorted(free)]
                rest = quotient(divisors, demands + idle, program.deadline)
            met = _met(rest[: len(asked)], rest[len(asked) :], program.deadline)
            made.update(asked[at] for at in met)
        return made

    def edges(self, shut: Collection[int]) -> set[Id]:
        """The edges that can each run with their opposite direction shut."""
        network, program = self.network, self.program
        closed = program.holding(shut)
        able = program.running((1 << len(program.merged)) - 1, closed)
        numbers = set(network.edges.values())
        found: set[int] = set()

        def add(flow: int) -> None:
            parts = program.parts(flow)
            found.update(n for n in parts & numbers if parts.isdisjoint(network.reverse[n]))

        add(able)
        for number in sorted(numbers):
            if number not in found and (goals := program.holding([number]) & able):
                proof = program.solve(goals, closed | program.holding(network.reverse[number]))
                add(proof.columns if proof.runs else 0)
        return {id for id, number in network.edges.items() if number in found}


def _met(demands: list[Column], others: list[Column], deadline: Deadline) -> set[int]:
    """Which demands can each run with the other demands shut. Demand ``i`` has the part ``i``."""
    met = {at for at, demand in enumerate(demands) if not demand.net}
    program = ConeProgram([column for column in demands + others if column.net], {}, (), deadline)
    masks = {at: mask for at in range(len(demands)) if (mask := program.holding([at]))}
    some = several = 0
    for mask in masks.values():
        several |= some & mask
        some |= mask
    able = program.running(some & ~several, several)
    return met.union(
        at
        for at, mask in masks.items()
        if mask & able and program.solve(mask, some & ~mask | several).runs
    )
