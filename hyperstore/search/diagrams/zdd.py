"""A family of sets as a zero-suppressed decision diagram: a plain, picklable table.

Counting and the other summaries take time linear in the nodes, however many sets there are.
"""

from __future__ import annotations

from array import array
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple, TypeAlias

from hyperstore.search.diagrams.bdd import keep
from hyperstore.search.diagrams.loops import Floats, Ints, Longs, Loop, zeros

# As in `bdd`; a loop reads only the constants of its own module.
_EMPTY, _UNIT = 0, 1
_WIDTH, _LOW, _HIGH = 4, 1, 2

_Chain: TypeAlias = "tuple[int, _Chain] | None"  # a linked list of members

_SORTED_AT_ONCE = 20_000
_LARGEST = 2**61  # a count beyond this is made again with Python's integers


@Loop
def _span(nodes: Ints, size: int, least: Ints, starts: Longs) -> int:
    """Give each node a row of counts, from the size of its smallest set to that of its largest."""
    starts[_UNIT + 1] = 1
    for node in range(2, size):
        low, high = nodes[_WIDTH * node + _LOW], nodes[_WIDTH * node + _HIGH]
        first = least[high] + 1
        end = first + starts[high + 1] - starts[high]
        if low != _EMPTY:
            low_end = least[low] + starts[low + 1] - starts[low]
            first = least[low] if least[low] < first else first
            end = low_end if low_end > end else end
        least[node], starts[node + 1] = first, starts[node] + end - first
    return starts[size]


@Loop
def _count(nodes: Ints, size: int, least: Ints, starts: Longs, counts: Longs, most: int) -> int:
    """Fill the rows. Stop and return 1 at a count above ``most``, unless that is 0."""
    counts[0] = 1
    for node in range(2, size):
        for taken in range(2):
            child = nodes[_WIDTH * node + _LOW + taken]
            shift = starts[node] - starts[child] + least[child] + taken - least[node]
            for at in range(starts[child], starts[child + 1]):
                counts[at + shift] += counts[at]
                if 0 < most < counts[at + shift]:
                    return 1
    return 0


@Loop
def _occur(nodes: Ints, size: int, below: Longs, above: Longs, times: Longs) -> int:
    below[_UNIT] = above[size - 1] = 1
    for node in range(2, size):
        below[node] = below[nodes[_WIDTH * node + _LOW]] + below[nodes[_WIDTH * node + _HIGH]]
    for node in range(size - 1, _UNIT, -1):
        low, high = nodes[_WIDTH * node + _LOW], nodes[_WIDTH * node + _HIGH]
        if low != _EMPTY:
            above[low] += above[node]
        above[high] += above[node]
        times[nodes[_WIDTH * node]] += above[node] * below[high]
    return 0


@Loop
def _list(
    nodes: Ints, root: int, least: Ints, starts: Longs, counts: Longs, members: Ints, wanted: int,
    path: Ints, found: Ints,
) -> int:  # fmt: skip
    """Write out the sets of ``wanted`` members, each sorted. ``path`` holds the nodes taken."""
    node, taken, end = root, 0, 0
    while True:
        at = starts[node] + wanted - taken - least[node]
        if starts[node] <= at < starts[node + 1] and counts[at] > 0:
            if taken < wanted:
                path[taken] = node
                node, taken = nodes[_WIDTH * node + _HIGH], taken + 1
                continue
            for step in range(wanted):
                member, place = members[nodes[_WIDTH * path[step]]], end + step
                while place > end and found[place - 1] > member:
                    found[place] = found[place - 1]
                    place -= 1
                found[place] = member
            end += wanted
        if taken == 0:
            return end
        taken -= 1
        node = nodes[_WIDTH * path[taken] + _LOW]


@Loop
def _split(nodes: Ints, size: int, level: int, holding: int, cut: Ints) -> int:
    """Turn the nodes, in place, into the sets that lack a level, or that hold it, without it."""
    cut[_UNIT] = _EMPTY if holding else _UNIT
    for node in range(2, size):
        place = _WIDTH * node
        if nodes[place] > level:
            cut[node] = _EMPTY if holding else node
        elif nodes[place] == level:
            cut[node] = nodes[place + _LOW + holding]
        else:
            low, high = cut[nodes[place + _LOW]], cut[nodes[place + _HIGH]]
            nodes[place + _LOW], nodes[place + _HIGH] = low, high
            cut[node] = low if high == _EMPTY else node
    return cut[size - 1]


@Loop
def _least_member(nodes: Ints, size: int, members: Ints) -> int:
    level = nodes[_WIDTH * (size - 1)]
    for node in range(2, size):
        if members[nodes[_WIDTH * node]] < members[level]:
            level = nodes[_WIDTH * node]
    return level


@Loop
def _lightest(nodes: Ints, size: int, weights: Floats, best: Floats) -> int:
    for node in range(2, size):
        place = _WIDTH * node
        with_it = weights[nodes[place]] + best[nodes[place + _HIGH]]
        without = best[nodes[place + _LOW]]
        best[node] = without if without < with_it else with_it
    return 0


class _Counts(NamedTuple):
    """A node's sets of ``n`` members number ``counts[starts[node] + n - least[node]]``."""

    least: Ints
    starts: Longs
    counts: Longs


class Diagram:
    """A family of sets of numbers.

    Args:
        nodes: The nodes, as `bdd.NodeTable.finish` leaves them: all are below the root.
        root: The family's node.
        members: The member that each level stands for.
    """

    def __init__(self, nodes: Ints, root: int, members: Sequence[int]) -> None:
        self._nodes, self._root, self._members = nodes, root, array("i", members)
        self._size = len(nodes) // _WIDTH

    def counts_by_size(self) -> dict[int, int]:
        """For each size, the number of sets."""
        least, starts, counts = self._counts
        row = counts[starts[self._root] : starts[self._root + 1]]
        return {size: sets for size, sets in enumerate(row, least[self._root]) if sets}

    def occurrences(self) -> dict[int, int]:
        """For each member of any set, the number of sets that hold it."""
        huge = sum(self.counts_by_size().values()) > _LARGEST
        lengths = self._size, self._size, len(self._members)
        below, above, times = ([0] * n if huge else zeros("q", n) for n in lengths)
        _occur(self._size // 3, self._nodes, self._size, below, above, times)
        return {member: sets for member, sets in zip(self._members, times, strict=True) if sets}

    def __contains__(self, members: Collection[int]) -> bool:
        nodes, node, taken = self._nodes, self._root, 0
        while node > _UNIT:
            holds = self._members[nodes[_WIDTH * node]] in members
            node, taken = nodes[_WIDTH * node + _LOW + holds], taken + holds
        return node == _UNIT and taken == len(members)

    def __iter__(self) -> Iterator[tuple[int, ...]]:
        """Sorted tuples, by size and then in lexical order, whatever the diagram's own order."""
        for size in self.counts_by_size():
            pending: list[tuple[Diagram, tuple[int, ...]]] = [(self, ())]
            while pending:
                part, start = pending.pop()
                left = size - len(start)
                total = part.counts_by_size().get(left, 0)
                if total <= max(_SORTED_AT_ONCE, part._size):
                    yield from (start + rest for rest in part._listed(left, total))
                    continue
                level = _least_member(part._size // 8, part._nodes, part._size, part._members)
                pending.append((part._part(level, False), start))
                pending.append((part._part(level, True), (*start, self._members[level])))

    def by_weight(self, weights: Mapping[int, float]) -> Iterator[tuple[float, list[int]]]:
        """Each set with its members' total weight, lightest first.

        A set takes time in proportion to the levels, however many others there are.
        """
        nodes, members = self._nodes, self._members
        by_level = array("d", [weights.get(member, 0.0) for member in members])
        best = zeros("d", self._size)
        best[_EMPTY] = float("inf")
        _lightest(self._size // 6, nodes, self._size, by_level, best)
        # Each entry is a way not yet taken: its lightest set's weight, a tie-break, the weight so
        # far, a node, and the members so far.
        latest = count(0, -1)
        heap: list[tuple[float, int, float, int, _Chain]] = []
        if self._root != _EMPTY:
            heap.append((best[self._root], next(latest), 0.0, self._root, None))
        while heap:
            total, _, weight, node, chain = heappop(heap)
            while node > _UNIT:
                level, low, high = nodes[_WIDTH * node : _WIDTH * node + 3]
                heavier, longer = weight + by_level[level], (members[level], chain)
                if best[low] <= by_level[level] + best[high]:
                    heappush(heap, (heavier + best[high], next(latest), heavier, high, longer))
                    node = low
                    continue
                if low != _EMPTY:
                    heappush(heap, (weight + best[low], next(latest), weight, low, chain))
                node, weight, chain = high, heavier, longer
            found = []
            while chain:
                member, chain = chain
                found.append(member)
            yield total, found

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_counts"}

    @cached_property
    def _counts(self) -> _Counts:
        nodes, size = self._nodes, self._size
        least, starts = zeros("i", size), zeros("q", size + 1)
        total = _span(size // 4, nodes, size, least, starts)
        counts: Longs = zeros("q", total)
        if _count(size // 3 + total // 10, nodes, size, least, starts, counts, _LARGEST):
            _count(0, nodes, size, least, starts, counts := [0] * total, 0)
        return _Counts(least, starts, counts)

    def _listed(self, size: int, total: int) -> list[tuple[int, ...]]:
        if not size or not total:
            return [()] * total
        found, path = zeros("i", size * total), zeros("i", size)
        _list(
            len(found) // 3,
            self._nodes,
            self._root,
            *self._counts,
            self._members,
            size,
            path,
            found,
        )
        return sorted(zip(*[iter(found)] * size, strict=True))

    def _part(self, level: int, holding: bool) -> Diagram:
        nodes, size = self._nodes[:], self._size
        roots = [_split(size // 5, nodes, size, level, int(holding), zeros("i", size))]
        del nodes[_WIDTH * keep(nodes, size, roots) :]
        return Diagram(nodes, roots[0], self._members)
