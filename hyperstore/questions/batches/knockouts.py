"""What does the loss of each reaction, edge, node, gene or source do to the targets."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial

from hyperstore import flux as flows
from hyperstore.biology.edges import edges_by_reaction
from hyperstore.biology.editing.removal import removal_changes
from hyperstore.biology.genes import Genes
from hyperstore.errors import UndecidedWarning
from hyperstore.flux.balance import label
from hyperstore.flux.conditions import Conditions, Sources
from hyperstore.flux.lethal.cuts import CUTOFF, Screen, check_cutoff, check_kind
from hyperstore.formats.io.notes import note
from hyperstore.model import Hypergraph, Id, check_ids, sort_ids, unknown_id
from hyperstore.questions.arguments import slices
from hyperstore.questions.arguments.asking import Graph
from hyperstore.questions.arguments.targets import Flux, Target, as_nodes, chosen_flux, present
from hyperstore.questions.batches.each import targets_of
from hyperstore.questions.batches.losses import Loss, Losses
from hyperstore.questions.batches.minima import Consequence, changed_minima
from hyperstore.questions.batches.results import Effect, Knockouts
from hyperstore.questions.batches.workers import Scheduler, check_workers, run_in_parts
from hyperstore.runtime import Deadline
from hyperstore.search.visit.reach import backward_slice

_PATIENCE = 60.0  # seconds for comparing minimum sets, or for flux to every node, by default


def knockouts(
    graph: Graph,
    targets: Iterable[Target] | None = None,
    *,
    sources: Sources = None,
    of: str = "reactions",
    only: Iterable[Id] | None = None,
    flux: Flux = None,
    cutoff: float = CUTOFF,
    timeout: float | None = None,
    workers: int | None = None,
    scheduler: Scheduler = None,
) -> Knockouts:
    """Take out each reaction in turn, or each edge, node, gene or source, and find what changes.

    With `sources` or `flux`, the effects are the targets that are lost, with the sizes 0 and None.
    Otherwise they are the targets whose minimum source sets change, which may take a search for
    each knock-out. Those that time does not suffice for are named in `undecided`, with an
    `UndecidedWarning`, though which targets are lost is exact even then. With flux, knock-outs are
    left undecided only if no target is named.

    Args:
        graph: A graph, an index or a store.
        targets: Nodes, or reactions as `Runs`, each by itself. By default the targetable nodes,
            or else all.
        sources: The nodes that are present. With `flux` they may have rates, as for `reach`,
            and are the model's `medium` by default.
        of: `"reactions"`, `"edges"`, `"nodes"`, `"genes"` or `"sources"`. A reaction is all the
            edges that name it, or an edge that names none. A gene takes with it the reactions
            whose rule turns false.
        only: The knock-outs to try; by default, all.
        flux: Ask whether a steady flow still makes each target, not whether the B-visit reaches
            it. `"surplus"` lets anything be left over. For the default, see `method`.
        cutoff: With flux, a target reaction is lost when its best rate falls below this share of
            what it was. With 0 it is lost only when it cannot run at all.
        timeout: The seconds that the batch may take. By default, what may be left undecided gets a
            minute, and the rest has no limit. `math.inf` waits for everything.
        workers: The processes to use. By default, all cores once the batch proves long.
        scheduler: A Dask scheduler's address, or a `Client`, to run on instead.

    Returns:
        A dict from each knock-out to its effects. One with no effect has an empty list.

    Examples:
        >>> import hyperstore as hs
        >>> g = hs.Hypergraph()
        >>> _ = g.add_edge(["a"], ["t"], id="short"), g.add_edge(["b", "c"], ["t"], id="long")
        >>> g.set_roles(startable=["a", "b", "c"])
        >>> hs.knockouts(g, ["t"])
        {'long': [], 'short': [Effect(target='t', size_before=1, size_after=2)]}
    """
    check_kind(of)
    whole = slices.whole(graph)
    wanted = targets_of(whole, targets)
    tried = None if only is None else check_ids(only, "only", of[:-1])
    cutoff = check_cutoff(cutoff)
    check_workers(workers, scheduler)
    deadline, patience = Deadline(timeout), Deadline(_PATIENCE if timeout is None else timeout)
    if not (flux := chosen_flux(whole, flux, wanted, of)):
        results = _by_visits(
            whole, wanted, sources, of, tried, deadline, patience, workers, scheduler
        )
        doubt = "change the minimum sets of more targets than they list, but what is lost is exact"
    else:
        conditions = Conditions(whole, sources, surplus=flux == "surplus")
        # Named targets are answered in full or not at all.
        clocks = (Deadline(), patience) if targets is None else (deadline, Deadline())
        work = partial(_screen, of=of, only=tried, cutoff=cutoff)
        screens = run_in_parts(work, (conditions, *clocks), wanted, workers, scheduler)
        results, doubt = _joined(screens, conditions), "stop more targets than they list"
    results.unreachable = () if targets is None else results.unreachable
    if results.undecided:
        note(
            f"Time ran out before {len(results.undecided):,} knock-outs were settled. They "
            f"are marked as undecided, and may {doubt}. Name fewer targets, or search for longer "
            "with timeout= (--timeout).",
            UndecidedWarning,
        )
    return results


def _screen(
    shared: tuple[Conditions, Deadline, Deadline],
    targets: Sequence[Target],
    of: str,
    only: Sequence[Id] | None,
    cutoff: float,
) -> list[Screen]:
    conditions, deadline, patience = shared
    return [flows.knockouts(conditions, targets, of, only, cutoff, deadline, patience)]


def _joined(screens: Sequence[Screen], conditions: Conditions) -> Knockouts:
    found = {target: lethal for screen in screens for target, lethal in screen.found.items()}
    results = Knockouts((id, []) for screen in screens for id in screen.tried)
    for target, lethal in found.items():
        for id in lethal.ids:
            results[id].append(Effect(target, 0, None))
    undecided = {id for screen in screens for id in screen.undecided}
    results.undecided = [id for id in results if id in undecided]
    results.unreachable = [target for target, lethal in found.items() if not lethal.made]
    results.rates = {t: lethal.rate for t, lethal in found.items() if lethal.rate is not None}
    return label(results, conditions, any(lethal.made for lethal in found.values()))


def _by_visits(
    graph: Hypergraph,
    targets: Sequence[Target],
    sources: Sources,
    of: str,
    only: Sequence[Id] | None,
    deadline: Deadline,
    patience: Deadline,
    workers: int | None,
    scheduler: Scheduler,
) -> Knockouts:
    start = graph.startable
    if sources is not None:
        start = frozenset(graph.check_nodes(present(graph, sources), "sources"))
    aimed, nodes = as_nodes(graph, targets)
    marked = slices.whole(aimed)
    taken = _losses(graph, marked, start, of)
    if of == "genes" and only is not None:
        only = Genes(graph).find_all(only)
    for id in only or ():
        if id not in taken:
            raise unknown_id(of[:-1], id, taken)
    taken = {id: taken[id] for id in (sort_ids(taken) if only is None else only)}
    part = backward_slice(marked, nodes)
    part.set_roles(targetable=nodes, startable=start.intersection(part.nodes))
    losses = Losses(part, nodes, taken)
    lost = losses.lost(deadline)
    if sources is None and losses.classes:
        by_class = changed_minima(part, losses, taken, lost, patience, workers, scheduler)
    else:
        each = (lost.get(at, ()) for at in range(len(losses.classes)))
        by_class = [Consequence([Effect(target, 0, None) for target in found]) for found in each]
    asked: dict[Target, Target] = dict(zip(nodes, targets, strict=True))
    results, reached = Knockouts((id, []) for id in taken), set(losses.reached)
    undecided: set[Id] = set()
    for ids, (effects, decided) in zip(losses.classes, by_class, strict=True):
        named = [Effect(asked[target], before, after) for target, before, after in effects]
        results.update((id, named.copy()) for id in ids)
        undecided.update(() if decided else ids)
    results.unreachable = [target for node, target in asked.items() if node not in reached]
    results.undecided = [id for id in taken if id in undecided]
    return results


def _losses(graph: Hypergraph, marked: Hypergraph, start: Iterable[Id], of: str) -> dict[Id, Loss]:
    """Each knock-out of ``graph``, in the terms of its copy with a node for each target."""
    if of == "sources":
        return {id: Loss(sources=[id]) for id in start}
    if of == "edges":
        return {id: Loss([id]) for id in graph.edges}
    if of == "nodes":
        return {
            id: Loss([e.id for e in marked.incident_edges(id)], [id], [id]) for id in graph.nodes
        }
    edges = edges_by_reaction(marked)
    if of == "reactions":
        return {id: Loss(edges[id]) for id in edges_by_reaction(graph)}
    genes = Genes(graph)
    genes.require()
    losses: dict[Id, Loss] = {}
    for gene in genes.genes:
        gone = genes.removed([gene])
        lost = [edge for id in gone for edge in edges.get(id, ())]
        losses[gene] = Loss(lost, _unsupplied(graph, [id for id in gone if id not in edges]))
    return losses


def _unsupplied(graph: Hypergraph, one_sided: list[Id]) -> list[Id]:
    """The nodes that are startable only through these one-sided reactions."""
    changes = removal_changes(graph, reactions=one_sided) if one_sided else []
    return [c.arguments["id"] for c in changes if c.arguments.get("startable") is False]
