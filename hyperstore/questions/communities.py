"""Which organisms together reach some targets."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING

from hyperstore.biology.communities import Consortium, pooled
from hyperstore.errors import BudgetExceeded
from hyperstore.formats.io.notes import note, plural, some
from hyperstore.model import Hypergraph, Id, check_ids, sort_ids, unknown_id
from hyperstore.notebook import ROWS
from hyperstore.questions.arguments import slices
from hyperstore.questions.arguments.asking import Graph
from hyperstore.runtime import Deadline, check_count
from hyperstore.search.visit.reach import reach
from hyperstore.sourcesets.families import SourceSets

if TYPE_CHECKING:
    import pandas as pd

    from hyperstore.search.asp.source_sets import Smallest

LISTED = 10_000  # communities that are held as a list
COUNTED = 1_000_000  # those that are counted, one by one

Members = Mapping[str, Graph] | Mapping[Id, Graph] | Graph


class ManyCommunities(SourceSets):
    """Too many communities for a list. Each is found as it is read, and only a count is costly."""

    def __init__(self, search: Smallest, members: Sequence[Id], timeout: float | None) -> None:
        super().__init__()
        self._solver, self._members, self._timeout = search, members, timeout

    @property
    def _search(self) -> Smallest:
        self._solver.deadline = Deadline(self._timeout)
        return self._solver

    def _named(self, numbers: Iterable[int]) -> frozenset[Id]:
        return frozenset(self._members[number] for number in numbers)

    def _too_many(self) -> BudgetExceeded:
        return BudgetExceeded(
            f"There are over {COUNTED:,} smallest communities of {self.size} members, too many to "
            "count. Ask for the first few with limit= (--limit), or for the members that are in "
            "every one and in some with intersection() and union() (--needed)."
        )

    def __iter__(self) -> Iterator[frozenset[Id]]:
        return map(self._named, self._search.in_order())

    def __contains__(self, members: Iterable[Id]) -> bool:
        wanted = set(members)
        numbers = [number for number, name in enumerate(self._members) if name in wanted]
        return len(numbers) == len(wanted) and self._search.holds(numbers)

    @property
    def size(self) -> int | None:
        return self._solver.size

    def counts_by_size(self) -> dict[int, int]:
        if self._count is None:
            raise self._too_many()
        return {self.size or 0: self._count}

    @cached_property
    def _count(self) -> int | None:
        return self._search.count(COUNTED)

    def occurrences(self) -> dict[Id, int]:
        return SourceSets(map(self._named, self._search.listed(self.count()) or ())).occurrences()

    def union(self) -> frozenset[Id]:
        return self._named(self._search.common(every=False))

    def intersection(self) -> frozenset[Id]:
        return self._named(self._search.common(every=True))

    def first(self, limit: int | None) -> SourceSets:
        if limit is None:
            return self
        sets = list(islice(self, limit + 1))
        return SourceSets(sets[:limit], complete=len(sets) <= limit)

    def __repr__(self) -> str:
        return f"<SourceSets, over {LISTED:,} of size {self.size}>"

    def _preview(self) -> tuple[str, pd.DataFrame]:
        return f"Over {LISTED:,} sets", self._table(islice(self, ROWS))


def communities(
    models: Members,
    sources: Iterable[Id],
    targets: Iterable[Id] | None = None,
    *,
    force: Iterable[Id] = (),
    forbid: Iterable[Id] = (),
    limit: int | None = None,
    timeout: float | None = None,
) -> SourceSets:
    """Every smallest set of organisms that together reach some targets.

    The members share all their metabolites, which are matched by id. A target is reached as in the
    B-visit, from the sources alone: the models' own media take no part. The problem is NP-hard.

    Args:
        models: Each member's model by its name. Or one graph whose edges list their organisms in
            the property `members`, where an edge with no list is always there.
        sources: The nodes at hand. Those that no model has are left out, with a warning.
        targets: The nodes to reach. By default they are the `joint_products`.
        force: Members that every set holds, such as a host.
        forbid: Members that no set holds.
        limit: The most sets to give.
        timeout: The seconds that the search may take.

    Returns:
        The sets of members' names; none if even all of them together miss a target. Where
            they are millions, `size`, `union()` and `intersection()` still answer at once.

    Raises:
        UnknownId: No model has one of the targets, or any of the sources.
        BudgetExceeded: The search passed `timeout`.

    Examples:
        >>> import hyperstore as hs
        >>> one, two = hs.Hypergraph(), hs.Hypergraph()
        >>> _ = one.add_edge(["starch"], ["sugar"]), two.add_edge(["sugar"], ["acid"])
        >>> hs.communities({"one": one, "two": two}, ["starch"])
        <SourceSets, 1: {'one', 'two'}>

    References:
        Frioux, Fremy, Trottier and Siegel, "Scalable and exhaustive screening of metabolic
        functions carried out by microbial consortia" (2018).
    """
    from hyperstore.search.asp.source_sets import Smallest

    check_count("limit", limit)
    graph, pool, reached = _pool(models, sources)
    wanted = reached - pool.reached_alone() if targets is None else targets
    rules, goals = pool.rules(sort_ids(graph.check_nodes(wanted, "targets")))
    number = {name: place for place, name in enumerate(pool.members)}
    fixed = check_ids(force, "force", "member"), check_ids(forbid, "forbid", "member")
    for name in (*fixed[0], *fixed[1]):
        if name not in number:
            raise unknown_id("member", name, number)
    forced, forbidden = ([number[name] for name in names] for names in fixed)
    search = Smallest(rules, range(len(number)), goals, Deadline(timeout), forced, forbidden)
    if search.size is None:
        return SourceSets()
    if (sets := search.listed(LISTED)) is None:
        return ManyCommunities(search, pool.members, timeout).first(limit)
    return SourceSets(map(pool.members.__getitem__, members) for members in sets).first(limit)


def joint_products(models: Members, sources: Iterable[Id]) -> list[Id]:
    """What some organisms reach together, and none of them alone.

    Args:
        models: As for `communities`.
        sources: The nodes at hand.

    Examples:
        >>> import hyperstore as hs
        >>> one, two = hs.Hypergraph(), hs.Hypergraph()
        >>> _ = one.add_edge(["starch"], ["sugar"]), two.add_edge(["sugar"], ["acid"])
        >>> hs.joint_products({"one": one, "two": two}, ["starch"])
        ['acid']
    """
    _, pool, reached = _pool(models, sources)
    return sort_ids(reached - pool.reached_alone())


def _pool(models: Members, sources: Iterable[Id]) -> tuple[Hypergraph, Consortium, set[Id]]:
    if isinstance(models, Mapping):
        graph = pooled((name, slices.whole(model)) for name, model in models.items())
    else:
        graph = slices.whole(models)
    listed = check_ids(sources, "sources")
    # A list of seeds is made for any community, so it may name more than this one knows.
    start = [id for id in listed if id in graph.nodes] or graph.check_nodes(listed, "sources")
    if absent := [id for id in listed if id not in graph.nodes]:
        note(f"Left out {plural(len(absent), 'source')} that no member has: {some(absent)}.")
    reached = reach(graph, start).nodes
    return graph, Consortium(graph, reached, start), reached
