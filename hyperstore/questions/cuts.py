"""What must be taken out to keep these sources from these targets."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import Literal

from hyperstore import flux as flows
from hyperstore.biology.edges import free_id
from hyperstore.errors import InvalidInput
from hyperstore.flux.conditions import Sources
from hyperstore.flux.lethal.cuts import CUTOFF, check_cutoff
from hyperstore.model import Id, check_ids, sort_ids, unknown_id
from hyperstore.questions.arguments import slices
from hyperstore.questions.arguments.asking import Graph, one_version
from hyperstore.questions.arguments.members import members_of, weigher
from hyperstore.questions.arguments.targets import (
    Flux,
    Target,
    as_nodes,
    check_targets,
    chosen_flux,
    present,
    route_part,
)
from hyperstore.questions.batches.workers import Scheduler, run
from hyperstore.questions.reliability import tree_part
from hyperstore.reliability import sets
from hyperstore.routes import cuts
from hyperstore.routes.cuts import CutSets
from hyperstore.routes.paths import EdgeSet
from hyperstore.runtime import check_count
from hyperstore.search.weights import check_weighting
from hyperstore.sourcesets.families import SourceSets
from hyperstore.sourcesets.options import Options

Block = Literal["any", "all"]


def cut_sets(
    graph: Graph,
    sources: Sources,
    targets: Iterable[Target],
    *,
    of: str | None = None,
    only: Iterable[Id] | None = None,
    weight: bool | str = False,
    block: Block = "any",
    flux: Flux = None,
    cutoff: float = CUTOFF,
    max_size: int | None = None,
    limit: int | None = None,
    timeout: float | None = None,
    workers: int | None = None,
    scheduler: Scheduler = None,
) -> CutSets:
    """Every minimal set of edges without which some target is out of reach.

    Finding a smallest one is NP-hard, so they are found as they are read.

    Args:
        graph: A graph, an index or a store.
        sources: The nodes to start from, as for `reach`.
        targets: The nodes, or reactions as `Runs`, to cut off.
        of: What to take out: `"edges"`, `"reactions"`, `"genes"` or `"sources"`. The default is
            edges; with `flux` it is reactions, so that a reversible one counts once. Pairs of
            genes are synthetic lethals.
        only: The members that a cut may hold; by default, all.
        weight: Give only the cuts of least total weight. True takes each member's weight, or 1
            where it has none. A name takes that property, which every member must have.
        block: `"any"` to leave some target out of reach, or `"all"` to leave every one.
        flux: Ask whether a steady flow makes the targets, not whether the B-visit reaches them.
            `"surplus"` lets anything be left over. For the default, see `method`.
        cutoff: With flux, a target reaction is lost when its best rate falls below this share of
            what it was. With 0 it is lost only when it cannot run at all.
        max_size: Keep only the sets this small.
        limit: The most sets to give. The result's `complete` says whether more exist.
        timeout: The seconds that the search may take.
        workers: With flux, the processes to use. By default, all cores once the search proves long.
        scheduler: With flux, a Dask scheduler's address, or a `Client`, to run on instead.

    Returns:
        The sets, smallest first, or the cheapest with their `weight`. If nothing needs cutting, the
            empty set is the only one.
            If the sources cover the targets, there is none.

    Examples:
        >>> import hyperstore as hs
        >>> g = hs.Hypergraph()
        >>> _ = [g.add_edge([a], [b], a + b) for a, b in ["sa", "ab", "at", "bt"]]
        >>> [sorted(cut) for cut in hs.cut_sets(g, ["s"], ["t"])]
        [['sa'], ['ab', 'at'], ['at', 'bt']]

    References:
        Basu and Blanning, "Metagraphs and their applications" (2007).
    """
    goals, weight, cutoff = check_targets(targets), check_weighting(weight), check_cutoff(cutoff)
    block_all = _check_choices(block, weight, max_size)
    check_count("limit", limit)
    check_count("workers", workers, 1)
    graph = one_version(graph)
    if flux := chosen_flux(graph, flux, goals, of):
        whole, of = slices.whole(graph).copy(), of or "reactions"
        return flows.cut_sets(
            whole,
            sources,
            goals,
            of=of,
            only=only,
            block_all=block_all,
            weigh=weigher(whole, of, weight),
            cutoff=cutoff,
            max_size=max_size,
            limit=limit,
            surplus=flux == "surplus",
            timeout=timeout,
            share=partial(run, workers=workers, scheduler=scheduler),
        )
    of = cuts.check_of(of or "edges")
    if of == "sources":
        aimed, nodes = as_nodes(graph, goals)
        found = blocking_sets(
            aimed,
            nodes,
            max_size,
            sources=present(graph, sources),
            only=only,
            weight=weight,
            block=block,
            limit=None if limit is None else limit + 1,
            timeout=timeout,
        )
        weigh = None if weight is False else weigher(slices.whole(graph).copy(), of, weight)
        return CutSets(lambda deadline: iter(found), limit, None, weigh)
    if of == "genes" or only is not None or (of == "reactions" and weight is not False):
        graph = slices.whole(graph)
        only = None if only is None else members_of(graph, of, only)
    asked = route_part(graph, sources, goals)
    return cuts.cut_sets(
        *asked,
        of=of,
        only=None if only is None else tuple(only),
        block_all=block_all,
        weigh=None if weight is False else weigher(asked.graph.copy(), of, weight),
        max_size=max_size,
        limit=limit,
        timeout=timeout,
    )


def blocking_sets(
    graph: Graph,
    targets: Iterable[Id] | None = None,
    max_size: int | None = None,
    *,
    sources: Iterable[Id] | None = None,
    only: Iterable[Id] | None = None,
    weight: bool | str = False,
    block: Block = "any",
    limit: int | None = None,
    timeout: float | None = None,
    memory: int | None = None,
) -> SourceSets:
    """Every minimal set of sources without which some target is out of reach.

    These are a fault tree's minimal path sets: to prevent the events of one is to prevent the top
    event. They need no probabilities. Finding a smallest one is NP-hard.

    Args:
        graph: A graph, an index or a store.
        targets: The nodes to cut off; by default, a fault tree's only top gate.
        max_size: Keep only the sets this small.
        sources: The nodes that are supplied; by default, the startable ones.
        only: The sources that a set may hold. The others stay supplied.
        weight: Give only the sets of least total weight, as for `cut_sets`.
        block: `"any"` to leave some target out of reach, or `"all"` to leave every one.
        limit: The most sets to give. The result's `complete` says whether more exist.
        timeout: The seconds that the search may take.
        memory: The MB that it may use; 1,024 by default.

    Returns:
        The sets, smallest first. If a target is out of reach already, the empty set is the only
            one. If the targets need no source, there is none.

    Raises:
        BudgetExceeded: The time or the memory does not suffice.

    Examples:
        >>> import hyperstore as hs
        >>> g = hs.Hypergraph()
        >>> _ = g.add_edge(["tank"], ["dry"]), g.add_edge(["pump1", "pump2"], ["dry"])
        >>> g.set_roles(startable=["tank", "pump1", "pump2"])
        >>> hs.blocking_sets(g, ["dry"])
        <SourceSets, 2: {'pump1', 'tank'}, {'pump2', 'tank'}>

    References:
        Rauzy, "New algorithms for fault trees analysis" (1993).
    """
    options, weight = Options.checked((), (), limit, timeout, memory), check_weighting(weight)
    block_all = _check_choices(block, weight, max_size)
    pool = None if sources is None else check_ids(sources, "sources")
    chosen = None if only is None else check_ids(only, "only")
    part, goals = tree_part(graph, targets, options, (*(pool or ()), *(chosen or ())))
    if chosen is None and weight is False and not block_all:
        return sets.blocking_sets(part, goals, pool, max_size, options)
    part = part.copy()
    supplied = part.startable if pool is None else frozenset(part.check_nodes(pool, "sources"))
    for id in chosen or ():
        if id not in supplied:
            raise unknown_id("source", id, supplied)
    if weigh := weigher(part, "sources", weight):
        found = cuts.cut_sets(
            part,
            supplied,
            goals,
            of="sources",
            only=chosen,
            block_all=block_all,
            weigh=weigh,
            limit=limit,
            timeout=timeout,
        )
        return SourceSets(found, found.complete, found.weight)
    if block_all:  # a node that any of the targets reaches
        anyone = part.add_node(free_id("any target", part.nodes))
        for goal in goals:
            part.add_edge([goal], [anyone])
        goals = (anyone,)
    for node in () if chosen is None else sort_ids(supplied.difference(chosen)):
        part.add_edge([], [node])
    return sets.blocking_sets(
        part, goals, supplied if chosen is None else chosen, max_size, options
    )


def _check_choices(block: object, weight: bool | str, max_size: int | None) -> bool:
    """Refuse options that do not go together, and say whether every target must be blocked."""
    check_count("max_size", max_size)
    if block not in ("any", "all"):
        raise InvalidInput(f"block must be 'any' or 'all', not {block!r}.")
    if weight is not False and max_size is not None:
        raise InvalidInput(
            "The cheapest cuts may have any size, so leave out max_size= (--max-size)."
        )
    return block == "all"


def bridges(
    graph: Graph,
    sources: Sources,
    targets: Iterable[Target],
    *,
    flux: Flux = None,
    cutoff: float = CUTOFF,
) -> EdgeSet:
    """The cut sets of one edge: the edges that every route uses. It takes polynomial time.

    Args:
        graph: A graph, an index or a store.
        sources: The nodes to start from, as for `reach`.
        targets: The nodes, or reactions as `Runs`, to cut off, any one of them.
        flux: Ask whether a steady flow makes the targets, not whether the B-visit reaches them.
            `"surplus"` lets anything be left over. The result is then the essential
            reactions, each once for both its directions. For the default, see `method`.
        cutoff: As for `cut_sets`.

    Returns:
        The edges' ids; none if a target is out of reach already.

    Examples:
        >>> import hyperstore as hs
        >>> g = hs.Hypergraph()
        >>> _ = [g.add_edge([a], [b], a + b) for a, b in ["sa", "ab", "at", "bt"]]
        >>> list(hs.bridges(g, ["s"], ["t"]))
        ['sa']

    References:
        Basu and Blanning, "Metagraphs and their applications" (2007).
    """
    goals, cutoff = check_targets(targets), check_cutoff(cutoff)
    if flux := chosen_flux(graph, flux, goals):
        whole = slices.whole(graph)
        return flows.bridges(whole, sources, goals, cutoff=cutoff, surplus=flux == "surplus")
    return cuts.bridges(*route_part(graph, sources, goals))
