"""Gap filling: the fewest reactions of a reference that let a draft reach its targets.

A *completion* is a smallest, or cheapest, set of the reference's reactions with which the draft
reaches every target that the whole reference lets it reach. Finding one is NP-hard. Each reaction
becomes a source that its edges need, so that completions are smallest source sets, and the search
by witnesses and barriers finds them. Independent gaps multiply, and millions of completions are
common. So they are held in a decision diagram, over the few reactions that occur in any of them.

References:
    S. Prigent et al., "Meneco, a topology-based gap-filling tool applicable to degraded
    genome-wide metabolic networks", PLoS Computational Biology 13(1), 2017.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from hyperstore.biology.editing.additions import Additions
from hyperstore.biology.targets import Runs
from hyperstore.errors import BudgetExceeded, InvalidInput
from hyperstore.model import Edge, Hypergraph, Id, sort_ids
from hyperstore.model.changes import Change
from hyperstore.runtime import Deadline
from hyperstore.search.hitting.implicit import HittingSearch, TooMany
from hyperstore.search.rules import Rule, Rules
from hyperstore.search.visit.counters import visit
from hyperstore.search.visit.reach import reach
from hyperstore.search.visit.slicing import narrow, slice_into
from hyperstore.search.weights import FORBID, total_weight, weight_of
from hyperstore.sourcesets.families import DiagramSets, SourceSets
from hyperstore.sourcesets.options import Options

if TYPE_CHECKING:
    import pandas as pd

Target: TypeAlias = Id | Runs
Weigh: TypeAlias = Callable[[Id], float]

_BYTES = 200  # for a member of a listed set, which two frozensets hold at up to 100 each


class Completions(SourceSets):
    """Sets of a reference's reactions, each of which fills a draft's gaps.

    They iterate, count and sum themselves up as `SourceSets` do. The empty set is the only one
    when nothing needs to be added, or when nothing would help.

    Attributes:
        missing: The targets that the draft, with any forced reactions, does not reach.
        unreachable: Those of them that the reference does not help it to, which were set aside.
        weight: The total weight of each set, if the cheapest were asked for.
    """

    def __init__(
        self,
        family: SourceSets,
        additions: Additions,
        missing: Iterable[Target],
        unreachable: Iterable[Target],
    ) -> None:
        super().__init__((), family.complete, family.weight)
        self._family, self._additions = family, additions
        self.missing, self.unreachable = list(missing), list(unreachable)

    def __iter__(self) -> Iterator[frozenset[Id]]:
        return iter(self._family)

    def __contains__(self, members: Iterable[Id]) -> bool:
        return members in self._family

    def counts_by_size(self) -> dict[int, int]:
        """How many sets there are of each size."""
        return self._family.counts_by_size()

    def occurrences(self) -> dict[Id, int]:
        """For each reaction, the number of sets that hold it; the most frequent first."""
        return self._family.occurrences()

    def first(self, limit: int | None) -> Completions:
        """The first sets.

        Args:
            limit: How many, or None for all.
        """
        return Completions(
            self._family.first(limit), self._additions, self.missing, self.unreachable
        )

    def changes(self, reactions: Iterable[Id] | None = None) -> list[Change]:
        """The changes that add some reactions to the draft as it was, for `apply_changes`.

        They bring the nodes that the draft lacks, and every property of the edges.

        Args:
            reactions: Reactions of the reference; by default, the first set.

        Raises:
            InvalidInput: There is no first set.
        """
        if reactions is None and (reactions := next(iter(self), None)) is None:
            raise InvalidInput("There is no completion to make changes from.")
        return self._additions.changes(reactions)

    def _table(self, sets: Iterable[frozenset[Id]]) -> pd.DataFrame:
        return super()._table(sets).rename(columns={"sources": "reactions"})

    def __repr__(self) -> str:
        return super().__repr__().replace("SourceSets", "Completions", 1)


class Filling(NamedTuple):
    """The outcome of gap filling by the B-visit."""

    family: SourceSets
    missing: list[Id]
    unreachable: list[Id]


def fill(
    graph: Hypergraph,
    candidates: Mapping[Id, Collection[Id]],
    sources: Collection[Id],
    targets: Sequence[Id],
    weigh: Weigh | None,
    options: Options,
    deadline: Deadline,
) -> Filling:
    """The completions under the B-visit.

    Args:
        graph: The draft, with the edges of the candidates and of the forced reactions.
        candidates: The edges of each reaction that may be added.
        sources: The nodes at hand, beside the given ones.
        targets: The nodes to reach.
        weigh: Gives a reaction's weight, if the cheapest sets are wanted.
        options: The forced reactions and the limit.
        deadline: For the search.

    Examples:
        >>> g = Hypergraph()
        >>> _ = g.add_edge(["s"], ["a"]), g.add_edge(["a"], ["t"], "new"), g.add_node("z")
        >>> fill(g, {"R": ["new"]}, ["s"], ["t", "z"], None, Options(), Deadline())
        Filling(family=<SourceSets, 1: {'R'}>, missing=['t', 'z'], unreachable=['z'])
    """
    from hyperstore.search.diagrams.goals import MEMORY, DiagramTooLarge, minimal_diagram
    from hyperstore.search.hitting.barriers import reach_search

    reaction_of = {edge: id for id, edges in candidates.items() for edge in edges}
    reached = reach(graph, sources, without=reaction_of).nodes
    missing = [target for target in targets if target not in reached]
    whole, nodes, edges = slice_into(graph, missing, reached)
    start = nodes.numbers(reached)
    possible = visit(whole, start).reached
    goals = [goal for goal in nodes.numbers(missing) if goal in possible]
    unreachable = [target for target in missing if nodes.number[target] not in possible]

    useful = narrow(whole, start, goals) or Rules()
    needs = {r.edge: reaction_of[id] for r in useful if (id := edges[r.edge].id) in reaction_of}
    ids = sort_ids(set(needs.values()))
    switch = {id: len(nodes) + at for at, id in enumerate(ids)}
    rules = Rules(
        Rule((*rule.tail, switch[needs[rule.edge]]), rule.head) if rule.edge in needs else rule
        for rule in useful
    )
    weights = None if weigh is None else list(map(weigh, ids))
    search = reach_search(rules, list(switch.values()), goals, deadline, weights)
    if weigh is None and options.limit is None:
        best, some = search.best() or (), sorted(search.union())
        if len(some) > len(best):
            names = {len(nodes) + at: ids[at] for at in some}
            with suppress(DiagramTooLarge):
                diagram = minimal_diagram(
                    narrow(rules, (), goals, names) or Rules(),
                    list(names),
                    goals,
                    deadline,
                    max_size=len(best),
                    memory=options.memory or MEMORY,
                )
                family = DiagramSets(diagram, [*nodes.ids, *ids], frozenset(options.force))
                return Filling(family, missing, unreachable)
    return Filling(listed(search, ids, weigh, options), missing, unreachable)


def listed(
    search: HittingSearch, ids: Sequence[Id], weigh: Weigh | None, options: Options
) -> SourceSets:
    """The optimal sets of a search over the reactions ``ids``, each with the forced ones."""
    from hyperstore.search.diagrams.goals import MEMORY

    memory, best = options.memory or MEMORY, search.best()
    size = len(best or ()) + len(options.force)
    try:
        found = search.optimal(options.limit, most=(memory << 20) // (_BYTES * (size + 2)))
    except TooMany:
        raise BudgetExceeded(
            f"The completions are too many to list in {memory:,} MB. Ask for the first few with "
            "limit= (--limit), or raise memory= (--memory)."
        ) from None
    weight = None
    if weigh is not None and best is not None:
        members = [*(ids[at] for at in best), *options.force]
        weight = total_weight(map(weigh, members))
    sets = ([*(ids[at] for at in members), *options.force] for members in found.sets)
    return SourceSets(sets, found.complete, weight)


def reaction_weight(reaction: Id, edges: Collection[Edge], weight: bool | str) -> float:
    """The greatest weight among a reaction's new edges: their own, or the property ``weight``."""
    what = f"Reaction {reaction!r} of the reference"
    return max((weight_of(what, e.weight, e.properties, weight, FORBID) for e in edges), default=0)
