"""Which reactions of a reference a draft needs to reach its targets."""

from __future__ import annotations

from collections.abc import Iterable

from hyperstore.biology.editing.additions import Additions
from hyperstore.biology.targets import Runs, direction_of
from hyperstore.errors import InvalidInput
from hyperstore.flux.conditions import Conditions, Sources
from hyperstore.model import Id
from hyperstore.questions.arguments import slices
from hyperstore.questions.arguments.asking import Graph, one_version
from hyperstore.questions.arguments.targets import (
    Flux,
    Target,
    as_nodes,
    check_targets,
    chosen_flux,
    present,
)
from hyperstore.runtime import Deadline, progress
from hyperstore.search.hitting.implicit import HittingSearch
from hyperstore.search.weights import check_weighting
from hyperstore.sourcesets.options import Options
from hyperstore.sourcesets.query.completions import Completions, fill, listed, reaction_weight


def completions(
    draft: Graph,
    reference: Graph,
    sources: Sources,
    targets: Iterable[Target],
    *,
    flux: Flux = None,
    weight: bool | str = False,
    force: Iterable[Id] = (),
    forbid: Iterable[Id] = (),
    limit: int | None = None,
    timeout: float | None = None,
    memory: int | None = None,
) -> Completions:
    """Every smallest set of a reference's reactions that lets a draft reach its targets.

    Nodes are matched by id, and both directions of a reaction count once. An edge that names no
    reaction is one of its own. Targets that even the whole reference leaves out of reach are set
    aside. The problem is NP-hard and the answer exact; it reads both graphs whole.

    Args:
        draft: A graph, an index or a store. Its given nodes and outlets are the ones that count.
        reference: The graph, index or store to take reactions from.
        sources: The nodes to start from, of either graph, as for `reach`.
        targets: Nodes of either graph, and reactions.
        flux: Ask for a steady flow; `"surplus"` lets anything be left over. With `True`, the
            reference's exchanges, sinks and demands may be added too, as outlets. For the default,
            see `method`.
        weight: Find the cheapest sets: `True` for the weights of the reference's edges, or the
            name of a property of theirs.
        force: Reactions that every set holds.
        forbid: Reactions that no set holds.
        limit: The most sets to give. The result's `complete` says whether more exist.
        timeout: The seconds that the search may take.
        memory: The MB that the sets may take, as a diagram or as a list.

    Returns:
        The sets in the order of their ids, with the targets that were `missing` and those that stay
            `unreachable`. Its `changes()` add a set to the draft.

    Raises:
        UnknownId: Neither graph has a source or target, or the reference lacks a named reaction.
        InvalidInput: A weight is negative or missing.
        BudgetExceeded: The time or the memory does not suffice.

    Examples:
        >>> import hyperstore as hs
        >>> draft, reference = hs.Hypergraph(), hs.Hypergraph()
        >>> _ = draft.add_edge(["s"], ["a"], "r1"), draft.add_edge(["b"], ["t"], "r3")
        >>> _ = reference.add_edge(["a"], ["b"], "r2"), reference.add_edge(["x"], ["y"], "r9")
        >>> found = hs.completions(draft, reference, ["s"], ["t", "y"])
        >>> list(found), found.unreachable
        ([frozenset({'r2'})], ['y'])
        >>> hs.apply_changes(draft, found.changes())
        >>> "t" in hs.reach(draft, ["s"]).nodes
        True

    References:
        Prigent et al., "Meneco, a topology-based gap-filling tool applicable to degraded
        genome-wide metabolic networks" (2017).
    """
    options = Options.checked(force, forbid, limit, timeout, memory)
    weight, wanted = check_weighting(weight), check_targets(targets)
    draft = one_version(draft)
    flux = chosen_flux(draft, flux, wanted)
    additions = Additions(slices.whole(draft), slices.whole(reference), drains=flux is True)
    additions.check_reactions(options.force + options.forbid)
    if both := [id for id in options.force if id in options.forbid]:
        raise InvalidInput(f"Reaction {both[0]!r} is both forced and forbidden. Choose one.")
    new = {id: [edge.id for edge in edges] for id, edges in additions.edges.items() if edges}
    graph = additions.union(new)
    graph.check_nodes([target for target in wanted if not isinstance(target, Runs)], "targets")
    for target in wanted:
        if isinstance(target, Runs) and direction_of(graph, target).reaction in options.forbid:
            raise InvalidInput(f"Reaction {target.reaction!r} is both a target and forbidden.")
    for id in options.force:
        new.pop(id, None)
    for edge in [edge for id in options.forbid for edge in new.pop(id, ())]:
        graph.remove_edge(edge)

    def weight_of(reaction: Id) -> float:
        return reaction_weight(reaction, additions.edges[reaction], weight)

    weigh, deadline = None if weight is False else weight_of, Deadline(timeout)
    with progress("Filling the gaps"):
        if flux:
            from hyperstore.flux.gaps import gaps

            groups, surplus = list(new.values()), flux == "surplus"
            start = Conditions(slices.whole(draft)).medium if sources is None else sources
            found = gaps(graph, groups, start, wanted, surplus=surplus, deadline=deadline)
            weights = None if weigh is None else list(map(weigh, new))
            search = HittingSearch(len(new), found.test, weights=weights, deadline=deadline)
            family = listed(search, list(new), weigh, options)
            answer = Completions(family, additions, found.missing, found.hopeless)
            answer.method, answer.medium = found.conditions.method, found.conditions.medium
            return answer
        at_hand = graph.check_nodes(present(draft, sources), "sources")
        marked, nodes = as_nodes(graph, wanted)
        filling = fill(slices.whole(marked), new, at_hand, nodes, weigh, options, deadline)
    named = dict(zip(nodes, wanted, strict=True)).__getitem__
    return Completions(
        filling.family, additions, map(named, filling.missing), map(named, filling.unreachable)
    )
