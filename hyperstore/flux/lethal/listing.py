"""Cut sets in order of size or of weight, from the flows that survive.

Small sets come from `branching`, whose branches other processes can share. Large ones and the
cheapest come from the hitting set search, to which each surviving flow is a barrier.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import product
from typing import TypeAlias

from hyperstore.flux.lethal.branching import SurvivorSearch
from hyperstore.runtime import Deadline
from hyperstore.search.hitting.implicit import Fails, HittingSearch, Members, Works
from hyperstore.search.hitting.transversals import mask_of
from hyperstore.search.visit.counters import bits

_BRANCHED = 4  # members; larger sets need the lower bounds of the hitting set search
_LISTED = 100_000  # sets of one size that are worth listing to give the first few

Branch: TypeAlias = tuple[int, int]
# Gives `[work(search, branch) for branch in branches]`, perhaps from other processes.
Share: TypeAlias = Callable[..., Iterable[list[int]]]


class _Shared:
    """A search that may be sent to other processes, whose threads then take turns with it."""

    def __init__(self, search: SurvivorSearch, deadline: Deadline) -> None:
        self.search, self.deadline, self.turn = search, deadline, threading.Lock()

    def __reduce__(self) -> tuple[type[_Shared], tuple[SurvivorSearch, Deadline]]:
        return _Shared, (self.search, self.deadline)


def _search_branch(shared: _Shared, branch: Branch, more: int) -> list[int]:
    with shared.turn:
        return shared.search.cuts(*branch, more, shared.deadline)


def by_size(
    search: SurvivorSearch,
    count: int,
    max_size: int | None,
    limit: int | None,
    share: Share | None,
    deadline: Deadline,
) -> Iterator[Sequence[int]]:
    """The minimal cuts among ``count`` members, by size and then in order."""
    if search.barrier(0, deadline) is None:
        yield ()
        return
    largest, listed, size = min(count, count if max_size is None else max_size), 0, 1
    while size <= min(largest, _BRANCHED):
        if size == 1:
            cuts = search.cuts(0, (1 << len(search.classes)) - 1, 1, deadline)
        else:
            work, branches = partial(_search_branch, more=size - 1), search.branches(deadline)
            shared = _Shared(search, deadline)
            found = (
                share(work, shared, branches, timeout=deadline.as_timeout())
                if share
                else (work(shared, branch) for branch in branches)
            )
            cuts = [cut for part in found for cut in part]
        search.keep(cuts)
        choices = [[search.classes[at] for at in bits(cut)] for cut in cuts]
        if limit is not None and sum(math.prod(map(len, cut)) for cut in choices) > limit + _LISTED:
            break
        layer = sorted(sorted(members) for cut in choices for members in product(*cut))
        yield from layer
        listed, size = listed + len(layer), size + 1
    general = hitting_search(search, count, None, deadline)
    for most in range(size, largest + 1):
        if max_size is None and general.minimal(limit=listed).complete:
            return
        sets = general.minimal(most, None if limit is None else limit + 1).sets
        yield from map(sorted, sets[listed:])
        listed = len(sets)


def hitting_search(
    search: SurvivorSearch, count: int, weights: Sequence[float] | None, deadline: Deadline
) -> HittingSearch:
    """The search in which a cut passes the test, and a surviving flow is a barrier."""
    number = {member: at for at, members in enumerate(search.classes) for member in members}

    def test(chosen: Members) -> Works | Fails:
        classes = mask_of(number[member] for member in chosen if member in number)
        if (barrier := search.barrier(classes, deadline)) is None:
            return Works(chosen)
        return Fails([[member for at in bits(barrier) for member in search.classes[at]]])

    return HittingSearch(count, test, weights=weights, deadline=deadline)
