"""Which inputs reach these targets: minimal, smallest and cheapest source sets."""

from __future__ import annotations

from collections.abc import Iterable

from hyperstore import flux as flows
from hyperstore.model import Id
from hyperstore.model.records import check_flag
from hyperstore.questions import reliability
from hyperstore.questions.arguments import slices
from hyperstore.questions.arguments.asking import Graph, ask, stored_minimum
from hyperstore.questions.arguments.targets import (
    Flux,
    Target,
    as_nodes,
    check_target,
    check_targets,
    chosen_flux,
    uses_flux,
)
from hyperstore.runtime import check_count
from hyperstore.search.weights import check_weighting
from hyperstore.sourcesets.families import SourceSets
from hyperstore.sourcesets.options import Options
from hyperstore.sourcesets.query import answer


def mss(
    graph: Graph,
    target: Target,
    max_size: int | None = None,
    *,
    likeliest: bool = False,
    flux: Flux = None,
    force: Iterable[Id] = (),
    forbid: Iterable[Id] = (),
    limit: int | None = None,
    timeout: float | None = None,
    memory: int | None = None,
) -> SourceSets:
    """Every minimal source set of a target: startable nodes that reach it, with none to spare.

    The problem is NP-hard, and a family can hold billions of sets, which are then counted without
    being listed. An index answers from its entries; any other graph from the target's backward
    slice.

    Args:
        graph: A graph, an index or a store.
        target: One node, or a reaction as `Runs`.
        max_size: Keep only the sets this small.
        likeliest: Give the most probable sets first, as `likeliest_sets` does.
        flux: Ask whether a steady flow makes the target, not whether the B-visit reaches it.
            `"surplus"` lets anything be left over. It needs `max_size` or `limit`. For the
            default, see `method`.
        force: Sources that every set holds. It is minimal in the rest.
        forbid: Sources that no set holds.
        limit: The most sets to give. The result's `complete` says whether more exist.
        timeout: The seconds that the search may take.
        memory: The megabytes that its decision diagram may take.

    Returns:
        The sets, smallest first; none if the target is out of reach.

    Raises:
        BudgetExceeded: The search passed `timeout` or `memory`.

    Examples:
        >>> import hyperstore as hs
        >>> g = hs.Hypergraph()
        >>> _ = g.add_edge(["b", "c"], ["f"]), g.add_edge(["d"], ["f"])
        >>> g.set_roles(startable=["b", "c", "d"])
        >>> hs.mss(g, "f")
        <SourceSets, 2: {'d'}, {'b', 'c'}>

    References:
        Kim, Lee and Kim, "Finding a minimum source set in directed hypergraphs" (2017).
    """
    options = Options.checked(force, forbid, limit, timeout, memory)
    check_count("max_size", max_size)
    flux = chosen_flux(graph, flux, [target])
    if uses_flux(flux, memory=memory, likeliest=check_flag("likeliest", likeliest)):
        whole, surplus = slices.whole(graph), flux == "surplus"
        return flows.mss(whole, check_target(target), max_size, options, surplus=surplus)
    aimed, (goal,) = as_nodes(graph, [target])
    if likeliest:
        return reliability.likeliest_sets(aimed, [goal], max_size, **options._asdict())
    return ask(aimed, lambda workspace: answer.mss(workspace, goal, max_size, options))


def minss(
    graph: Graph,
    targets: Iterable[Target],
    *,
    weight: bool | str = False,
    flux: Flux = None,
    force: Iterable[Id] = (),
    forbid: Iterable[Id] = (),
    limit: int | None = None,
    timeout: float | None = None,
    memory: int | None = None,
) -> SourceSets:
    """Every minimum source set: the fewest, or cheapest, startable nodes that reach all targets.

    The problem is NP-hard. For one target of an index or an indexed store it is usually one
    look-up.

    Args:
        graph: A graph, an index or a store.
        targets: Nodes, or reactions as `Runs`.
        weight: Find the minimal sets of least total weight. True takes each node's weight, or 1
            where it has none. A name takes that property, which every source must have.
        flux: Ask whether a steady flow makes the targets, not whether the B-visit reaches them.
            `"surplus"` lets anything be left over. The sets are then the smallest media, and
            the result has their nutrient `classes`. For the default, see `method`.
        force: Sources that every set holds. It is smallest in the rest.
        forbid: Sources that no set holds.
        limit: The most sets to give. The result's `complete` says whether more exist.
        timeout: The seconds that the search may take.
        memory: The megabytes that its decision diagram may take.

    Returns:
        The sets, with their `size` or their `weight`; none if a target is out of reach.

    Raises:
        BudgetExceeded: The search passed `timeout` or `memory`.
        InvalidInput: A weight is negative, or a named one is missing.

    Examples:
        >>> import hyperstore as hs
        >>> g = hs.Hypergraph()
        >>> _ = g.add_edge(["b", "c"], ["f"]), g.add_edge(["d"], ["f"])
        >>> g.set_roles(startable=["b", "c", "d"])
        >>> g.update_node("d", weight=5)
        >>> list(hs.minss(g, ["f"])), hs.minss(g, ["f"], weight=True).weight
        ([frozenset({'d'})], 2.0)

    References:
        Kim, Lee and Kim, "Finding a minimum source set in directed hypergraphs" (2017).
    """
    options = Options.checked(force, forbid, limit, timeout, memory)
    weight, targets = check_weighting(weight), check_targets(targets)
    flux = chosen_flux(graph, flux, targets)
    if uses_flux(flux, memory=memory):
        whole, surplus = slices.whole(graph), flux == "surplus"
        return flows.minss(whole, targets, options, weight=weight, surplus=surplus)
    aimed, goals = as_nodes(graph, targets)
    plain = len(goals) == 1 and weight is False and not (options.force or options.forbid)
    if plain and (known := stored_minimum(aimed, goals[0])) is not None:
        return known.first(limit)
    return ask(aimed, lambda workspace: answer.minss(workspace, goals, options, weight))
