"""Routes at steady state: a flow with no spare edge, and its rates.

The route starts as a flow of least total rate, and takes detours that save edges. Each edge is then
left out if the others can do without it, and the rates are solved in exact integers. There is a
route only if a flow within the bounds makes the targets, but it leaves out what forced reactions
need for themselves.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Container, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, cast

from hyperstore.biology.edges import amounts_of
from hyperstore.errors import InvalidInput, Unverified
from hyperstore.flux.conditions import Conditions, Sources
from hyperstore.flux.network import GOAL, FluxNetwork, Target, check_targets
from hyperstore.flux.parts import explode
from hyperstore.model import Edge, Hypergraph, Id, sort_ids
from hyperstore.routes.paths import Metapath, total
from hyperstore.runtime import Deadline, paused_gc
from hyperstore.search.rules import Rule, Rules
from hyperstore.search.visit.counters import visit
from hyperstore.search.visit.slicing import Numbering

if TYPE_CHECKING:
    import pandas as pd

_DETOURS = 100  # programs spent on a shorter route; one to a metabolite has under 50 columns


@dataclass(frozen=True)
class Flow(Metapath):
    """A steady flow with no spare edge, for one unit of the target, or at least one of each.

    Its ``edges`` are in the order in which they would fire if what is recycled were there already.
    Its ``sources`` are those that it uses up.

    Args:
        rates: The rate of each edge. In a parts list, that is how many of its assembly are built.
        taken: The total used up of each source and given node.
        left: The total left over of each node, beyond the unit of a target.
    """

    rates: Mapping[Id, float] = field(default_factory=dict, hash=False)
    taken: Mapping[Id, float] = field(default_factory=dict, hash=False)
    left: Mapping[Id, float] = field(default_factory=dict, hash=False)

    def to_pandas(self) -> pd.DataFrame:
        """One row for each edge, in order, with its rate."""
        return super().to_pandas().assign(rate=list(self.rates.values()))


def metapath(
    graph: Hypergraph, sources: Sources, targets: Iterable[Target], *, surplus: bool = False
) -> Flow | None:
    """One flow with no spare edge, or None. It takes polynomial time and need not be shortest.

    Raises:
        InvalidInput: A rate is too large or too small for a float.

    Examples:
        >>> g = Hypergraph()
        >>> _ = g.add_edge({"frame": 1, "wheel": 2}, ["bike"], "bike")
        >>> _ = g.add_edge({"rim": 1, "spoke": 32}, ["wheel"], "wheel")
        >>> flow = metapath(g, ["frame", "rim", "spoke"], ["bike"])
        >>> flow.rates, flow.taken
        ({'wheel': 2.0, 'bike': 1.0}, {'frame': 1.0, 'rim': 2.0, 'spoke': 64.0})
    """
    wanted, conditions = check_targets(graph, targets), Conditions(graph, sources, surplus=surplus)
    totals: list[Mapping[Id, int | Fraction]]
    if plain := explode(conditions, wanted):
        totals = [plain.rates, plain.taken, {}]
    elif (found := route(network := FluxNetwork(conditions, wanted), Deadline())) is not None:
        totals = [{edge.id: found[network.edges[edge.id]] for edge in edges_of(network, found)}]
        for side in network.inflows, network.drains:
            totals.append({id: v for id in side if (v := _sum(network, found, id, side[id]))})
    else:
        return None
    rates, taken, left = ({id: _float(side[id], id) for id in sort_ids(side)} for side in totals)
    at_hand = graph.given.union(conditions.medium, taken)
    edges = _in_order(graph, [graph.edges[id] for id in rates], at_hand)
    return Flow(
        tuple(edge.id for edge in edges),
        total([edge.weight for edge in edges]),
        frozenset(taken) - graph.given,
        cast("frozenset[Id]", frozenset(wanted)),  # a reaction stays a `Runs`
        edges,
        {edge.id: rates[edge.id] for edge in edges},
        taken,
        left,
        method=conditions.method,
        medium=conditions.medium,
    )


def edges_of(network: FluxNetwork, columns: Container[int]) -> list[Edge]:
    """An edge for each of some columns that has one."""
    named = {number: id for id, number in reversed(network.edges.items()) if number in columns}
    return [network.conditions.graph.edges[id] for id in sort_ids(named.values())]


def route(network: FluxNetwork, deadline: Deadline) -> dict[int, Fraction] | None:
    """The rates of the columns in a flow with no spare edge, when the goal runs at 1."""
    if network.forced and not network.runs(deadline):
        return None
    program, edges = network.cone(deadline), set(network.edges.values())
    runs, flow = program.lightest(0, edges, detours=_DETOURS)
    if not runs:
        return None
    idle = edges - program.parts(flow)
    program, shut = network.cone(deadline, idle), 0  # now nearly everything merges
    for mask in dict.fromkeys(program.holding([number]) for number in sorted(edges - idle)):
        if program.solve(GOAL, shut | mask).runs:
            shut |= mask
    if (rates := program.rates(0, program.lightest(0, edges, shut))) is None:
        raise Unverified(
            "A flow was found, but its rates do not balance in exact arithmetic. Look for amounts "
            "that differ only in their last digits, and round them."
        )
    return {number: Fraction(rate, rates[network.goal]) for number, rate in rates.items()}


def _sum(
    network: FluxNetwork, rates: dict[int, Fraction], node: Id, numbers: list[int]
) -> Fraction:
    """How much of a node some columns bring in or take out."""
    columns, row = network.columns, network.rows[node]
    amounts = (
        rates[n] * abs(columns[n].net.get(row, 0)) / columns[n].parts[n]
        for n in numbers
        if n in rates
    )
    return sum(amounts, Fraction())


def _float(rate: int | Fraction, id: Id) -> float:
    if abs(rate.numerator.bit_length() - rate.denominator.bit_length()) > 1000:
        raise InvalidInput(
            f"The targets can be made, but the rate of {id!r} is beyond what a float holds. Give "
            "the amounts in other units."
        )
    return float(rate)


def primers(graph: Hypergraph, edges: Sequence[Edge], start: Set[Id]) -> list[Id]:
    """A minimal set of nodes that must be there beforehand for all these edges to fire.

    Of the nodes around a cycle, it is the one that first meets the substrate, or else the one in
    most edges of the graph: the carrier, such as CoA.
    """
    sides = [amounts_of(edge) for edge in edges]
    nodes = Numbering(node for used, made in sides for node in (*used, *made))
    rules = Rules(Rule(tuple(nodes.numbers(a)), tuple(nodes.numbers(b))) for a, b in sides)
    needed = {node for used, _ in sides for node in used}

    def unreached(present: Iterable[Id]) -> set[Id]:
        return needed.difference(nodes.named(visit(rules, nodes.numbers(present)).reached))

    stuck = unreached(start)
    # The way in is the stuck edge with the rarest input at hand: glucose, not water.
    ways_in = [
        (_degree(graph, node), at)
        for at, edge in enumerate(edges)
        if not stuck.isdisjoint(edge.inputs)
        for node in edge.tail - stuck
    ]
    first = edges[min(ways_in)[1]].tail if ways_in else frozenset()
    order = sorted(sort_ids(stuck), key=lambda node: (node in first, _degree(graph, node)))
    found: list[Id] = []
    done, stride = 0, 1
    while done < len(order):
        if not unreached([*start, *found, *order[done + stride :]]):
            done, stride = done + stride, stride * 2
        elif stride > 1:
            stride //= 2
        else:
            found.append(order[done])
            done += 1
    return sort_ids(found)


@paused_gc()
def _in_order(graph: Hypergraph, edges: Sequence[Edge], start: Set[Id]) -> tuple[Edge, ...]:
    """Fire the edge with the rarest input that has arrived, which follows the substrate."""
    inputs = [amounts_of(edge)[0].keys() for edge in edges]
    primed = set(primers(graph, edges, start))
    users: dict[Id, list[int]] = {}
    for at, nodes in enumerate(inputs):
        for node in nodes:
            users.setdefault(node, []).append(at)
    lacking = [nodes - primed - start for nodes in inputs]
    for nodes, wanted in zip(inputs, lacking, strict=True):
        if len(wanted) == 2 and not primed.isdisjoint(nodes):  # wait for the sugar, not phosphate
            wanted.remove(max(sort_ids(wanted), key=lambda node: _degree(graph, node)))
    rarest = [math.inf] * len(edges)
    ready = [(math.inf, 0, at) for at, nodes in enumerate(lacking) if not nodes]
    fired: dict[int, Edge] = {}
    arrived: Sequence[Id] = sort_ids(start)
    while len(fired) < len(edges):
        for node in arrived:
            for at in users.pop(node, ()):
                lacking[at].discard(node)
                rarest[at] = min(rarest[at], _degree(graph, node))
                if not lacking[at]:
                    heapq.heappush(ready, (rarest[at], -len(fired), at))
        *_, at = heapq.heappop(ready)
        arrived = fired.setdefault(at, edges[at]).outputs
    return tuple(fired.values())


def _degree(graph: Hypergraph, node: Id) -> int:
    return len(graph.in_edges(node)) + len(graph.out_edges(node))
