"""Why a target cannot be made at steady state, and why flux succeeds where the B-visit fails."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import cache
from typing import NamedTuple

from hyperstore.biology.edges import is_twin
from hyperstore.biology.targets import Runs, direction_of
from hyperstore.errors import BudgetExceeded
from hyperstore.flux.balance import unmet
from hyperstore.flux.conditions import Conditions, Sources
from hyperstore.flux.flows import edges_of, primers, route
from hyperstore.flux.network import FluxNetwork, Target, check_targets
from hyperstore.flux.nutrients import NutrientClass, nutrient_classes
from hyperstore.flux.supplements import Supplements
from hyperstore.model import Hypergraph, Id, check_ids, sort_ids
from hyperstore.runtime import Deadline, progress
from hyperstore.search.visit.reach import reach

_PATIENCE = 20.0  # seconds for the explanations, by default; iJO1366 on an empty medium takes 4
_MINIMISING = 0.75  # the share of that time for minimal classes; the rest is for rough ones


class FluxObstacle(NamedTuple):
    """What keeps one target from being made.

    Attributes:
        target: The node or reaction.
        needed: Classes of other nodes that are startable or have an exchange; one of each must be
            added to the sources. Empty if even all of them would not do.
        piles_up: If no source would do, a minimal set of nodes whose outlets would, if any.
        lacking: For a reaction, a minimal set of its inputs without which it would run, if any.
            For growth, these are the precursors that cannot be made.
        unmet: If no flow keeps the bounds, a minimal set of forced reactions that cannot be met.
        undecided: The names of the fields that time did not suffice for. Such a field is empty,
            except that `needed` may hold some classes, with sources that are there in vain.
    """

    target: Target
    needed: list[NutrientClass]
    piles_up: list[Id]
    lacking: list[Id]
    unmet: list[Id]
    undecided: list[str]


def obstacles(
    graph: Hypergraph,
    sources: Sources,
    targets: Iterable[Target],
    *,
    without: Iterable[Id] = (),
    surplus: bool = False,
    timeout: float | None = None,
) -> list[FluxObstacle]:
    """Explain each target that the sources cannot make by itself, in polynomial time.

    Args:
        timeout: Seconds for the explanations. Which targets are made is decided in any case.

    Examples:
        >>> g = Hypergraph()
        >>> _ = g.add_edge(["glc", "nh4"], ["aa"])
        >>> g.set_roles(startable=["glc", "nh4"])
        >>> obstacles(g, ["glc"], ["aa"])[0].needed
        [NutrientClass(sources=('nh4',), element=None)]
    """
    conditions = Conditions(graph, sources, surplus=surplus, without=without)
    absent = graph.startable.union(conditions.exchanged).difference(graph.given, conditions.medium)
    forced = cache(lambda: unmet(conditions, Deadline()))
    deadline = Deadline(_PATIENCE if timeout is None else timeout)
    patience = Deadline(_MINIMISING * deadline.remaining)

    def explain(target: Target) -> FluxObstacle | None:
        others = sort_ids(id for id in absent if id != target)
        network = FluxNetwork(conditions.fed(conditions.medium, optional=set(others)), [target])
        program = network.program(Deadline())
        extra = Supplements(program, [network.supplies[id] for id in others], patience)
        if extra.works(()):
            return None
        found, curable = FluxObstacle(target, [], [], [], forced(), []), extra.works(extra.all)
        program.deadline = deadline
        if isinstance(target, Runs):
            with _deciding("lacking", found):
                found.lacking.extend(_lacking(conditions, _behind(graph, target), deadline))
        if not curable:
            with _deciding("piles_up", found):
                found.piles_up.extend(_piles_up(conditions, target, deadline))
            return found
        with _deciding("needed", found):
            medium = None
            with suppress(BudgetExceeded):
                medium = extra.enough()
            nodes = [graph.nodes[id] for id in others]
            found.needed.extend(nutrient_classes(lambda: extra, nodes, medium))
            if extra.rough:
                found.undecided.append("needed")
        return found

    with progress("Finding what is missing"):
        return [found for target in check_targets(graph, targets) if (found := explain(target))]


@contextmanager
def _deciding(field: str, obstacle: FluxObstacle) -> Iterator[None]:
    try:
        yield
    except BudgetExceeded:
        obstacle.undecided.append(field)


def _lacking(conditions: Conditions, target: Runs, deadline: Deadline) -> list[Id]:
    deadline.check()
    network = FluxNetwork(conditions, [target], waivers=True)
    return _enough(network, network.waivers, deadline)


def _piles_up(conditions: Conditions, target: Target, deadline: Deadline) -> list[Id]:
    deadline.check()
    network = FluxNetwork(conditions, [target])
    closed = [(id, row) for id, row in network.rows.items() if id not in network.drains]
    return _enough(network, {id: network.add([(row, -1)]) for id, row in closed}, deadline)


def _behind(graph: Hypergraph, target: Runs) -> Runs:
    """The reaction behind a target that only drains its product, as gapseq's biomass is written."""
    direction = direction_of(graph, target)
    if direction.one_sided and direction.drains and len(direction.one_sided.amounts) == 1:
        (node,) = direction.one_sided.amounts
        makers = [edge for edge in graph.in_edges(node) if not is_twin(edge)]
        if len(makers) == 1:
            return Runs(makers[0].id)
    return target


def _enough(network: FluxNetwork, columns: Mapping[Id, int], deadline: Deadline) -> list[Id]:
    """A minimal set of these columns with which the goal runs, by their names; empty if none."""
    ids = sort_ids(columns)
    supplements = Supplements(network.program(deadline), [[columns[id]] for id in ids])
    return [ids[at] for at in supplements.enough() or ()]


def recycled(
    graph: Hypergraph,
    sources: Sources,
    targets: Iterable[Target],
    *,
    without: Iterable[Id] = (),
    surplus: bool = False,
    timeout: float | None = None,
) -> list[Id] | None:
    """What a steady flow to the targets only recycles, so that the B-visit never gets it.

    Returns:
        None if no flow makes the targets. Otherwise a minimal set of nodes with which every edge of
        one route would fire, regulators aside.

    Examples:
        >>> g = Hypergraph()
        >>> _ = g.add_edge(["pyr", "coa"], ["accoa"]), g.add_edge(["accoa"], ["etoh", "coa"])
        >>> recycled(g, ["pyr"], ["etoh"])
        ['coa']
    """
    deadline, gone = Deadline(timeout), check_ids(without, "without", "edge")
    conditions = Conditions(graph, sources, surplus=surplus, without=gone)
    network = FluxNetwork(conditions, check_targets(graph, targets))
    if (rates := route(network, deadline)) is None:
        return None
    reached = reach(graph, sort_ids(conditions.medium), without=gone).nodes
    return primers(graph, edges_of(network, rates), reached)
