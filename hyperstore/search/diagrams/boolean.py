"""A monotone Boolean function of independent sources, and its exact probability.

A node of its diagram is true with the chance ``p * high + (1 - p) * low``, so one pass gives the
probability. One pass back gives its derivative for every source at once, and one more the
probability without each source. That one only adds, so it keeps its digits however small it is.
"""

from __future__ import annotations

from array import array
from collections.abc import Mapping

from hyperstore.search.diagrams.circuits import LevelOrder
from hyperstore.search.diagrams.loops import Floats, Ints, Loop, zeros

# As in `bdd`; a loop reads only the constants of its own module.
_WIDTH, _LOW, _HIGH = 4, 1, 2


@Loop
def forward(
    nodes: Ints, first: int, size: int, modules: Ints, chances: Floats, values: Floats
) -> int:
    """Give the nodes from ``first`` on their chance of being true."""
    values[1] = 1.0
    for node in range(first, size):
        place = _WIDTH * node
        level = nodes[place]
        chance = chances[level] if modules[level] < 0 else values[modules[level]]
        low, high = values[nodes[place + _LOW]], values[nodes[place + _HIGH]]
        values[node] = chance * high + (1.0 - chance) * low
    return 0


@Loop
def _backward(
    nodes: Ints, size: int, modules: Ints, chances: Floats, values: Floats, shares: Floats,
    slopes: Floats,
) -> int:  # fmt: skip
    for node in range(size - 1, 1, -1):
        place = _WIDTH * node
        level, low, high = nodes[place], nodes[place + _LOW], nodes[place + _HIGH]
        slope = shares[node] * (values[high] - values[low])
        if modules[level] < 0:
            chance = chances[level]
            slopes[level] += slope
        else:
            chance = values[modules[level]]
            shares[modules[level]] += slope
        shares[low] += shares[node] * (1.0 - chance)
        shares[high] += shares[node] * chance
    return 0


@Loop
def _absent(
    nodes: Ints, size: int, modules: Ints, chances: Floats, values: Floats, shares: Floats,
    ends: Ints, limits: Ints, tree: Floats,
) -> int:  # fmt: skip
    """Sum up, for each level, the paths to true that take its low side or pass it by.

    A sum for a span of levels goes into a segment tree, whose leaves end up with the totals.
    """
    count = len(ends)
    for node in range(2, size):
        place = _WIDTH * node
        level, module = nodes[place], modules[nodes[place]]
        chance = chances[level] if module < 0 else values[module]
        low, high = nodes[place + _LOW], nodes[place + _HIGH]
        tested = level if module < 0 else nodes[_WIDTH * module]  # the first that counts in it
        for span in range(4):
            if span == 0:
                first, end, amount = level, tested, values[node]
            elif span == 1:
                first, end, amount = tested, ends[level], values[low]
            elif span == 2:
                first, end, amount = ends[level], nodes[_WIDTH * low], (1 - chance) * values[low]
            else:
                first, end, amount = ends[level], nodes[_WIDTH * high], chance * values[high]
            left, right = first + count, min(end, limits[level]) + count
            while left < right:
                if left & 1:
                    tree[left] += shares[node] * amount
                if right & 1:
                    tree[right - 1] += shares[node] * amount
                left, right = (left + 1) >> 1, right >> 1
    for at in range(2, 2 * count):
        tree[at] += tree[at >> 1]
    return 0


class Function:
    """A function as a binary decision diagram for each of its modules.

    Args:
        nodes: The nodes, as `bdd.NodeTable.finish` leaves them. A module's come before those that
            test its level.
        root: The top module's node.
        modules: For each level, its module's node or -1.
        layout: What the levels stand for.
    """

    def __init__(self, nodes: Ints, root: int, modules: Ints, layout: LevelOrder) -> None:
        self._nodes, self._root, self._modules, self._layout = nodes, root, modules, layout
        self._items, self._size = layout.items, len(nodes) // _WIDTH

    def probability(self, chances: Mapping[int, float]) -> float:
        """The chance that the function is true, given that of each source."""
        return min(1.0, self._values(self._by_level(chances))[self._root])

    def effects(self, chances: Mapping[int, float]) -> dict[int, tuple[float, float]]:
        """For each source, the probability with it absent, and what its presence adds to that."""
        by_level, count = self._by_level(chances), len(self._items)
        values = self._values(by_level)
        shares, slopes, tree = zeros("d", self._size), zeros("d", count), zeros("d", 2 * count)
        shares[self._root] = 1.0
        arrays = self._nodes, self._size, self._modules, by_level, values, shares
        _backward(self._size // 4, *arrays, slopes)
        _absent(2 * self._size, *arrays, *self._layout.spans(), tree)
        first = self._nodes[_WIDTH * self._root]  # the levels before it make no difference
        return {
            item: (values[self._root] if at < first else tree[count + at], max(0.0, slopes[at]))
            for at, item in enumerate(self._items)
            if item >= 0
        }

    def module_chances(self, chances: Mapping[int, float]) -> dict[int, float]:
        """For each module but the top one, the chance that it is true."""
        values = self._values(self._by_level(chances))
        return {v: values[n] for v, n in zip(self._items, self._modules, strict=True) if v < 0}

    def _by_level(self, chances: Mapping[int, float]) -> Floats:
        return array("d", [chances[item] if item >= 0 else 0.0 for item in self._items])

    def _values(self, by_level: Floats) -> Floats:
        values = zeros("d", self._size)
        forward(self._size // 6, self._nodes, 2, self._size, self._modules, by_level, values)
        return values
