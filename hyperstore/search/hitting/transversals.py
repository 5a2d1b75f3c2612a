"""Cheapest transversals of sets that are all known.

A *transversal*, or hitting set, of some sets holds a member of each. Finding a cheapest one is
NP-hard. This branch and bound takes forced members first, solves independent parts apart, skips
dominated members, and bounds by a greedy solution of the dual program. Costs are Python integers
and sets are bit masks, so nothing is rounded.

References:
    R. Bar-Yehuda and S. Even, "A linear-time approximation algorithm for the weighted vertex
    cover problem", Journal of Algorithms 2(2), 1981, for the bound.
"""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import product
from operator import and_

from hyperstore.runtime import Deadline
from hyperstore.search.visit.counters import bits

_FEW = 64  # members that are set one by one; each copies the mask


def mask_of(members: Iterable[int] | int) -> int:
    """The integer that has these bits set. An integer is taken as it is.

    Examples:
        >>> mask_of([0, 2])
        5
    """
    if isinstance(members, int):
        return members
    listed = list(members)
    if len(listed) <= _FEW:
        mask = 0
        for member in listed:
            mask |= 1 << member
        return mask
    data = bytearray(max(listed) // 8 + 1)
    for member in listed:
        data[member >> 3] |= 1 << (member & 7)
    return int.from_bytes(data, "little")


class Transversals:
    """A solver for sets over elements with fixed costs.

    Args:
        costs: Each element's cost, above zero.
        deadline: Checked at every branch.

    Examples:
        >>> bin(Transversals([1, 3, 1], Deadline()).cheapest([0b011, 0b110], most=9))
        '0b101'
    """

    def __init__(self, costs: Sequence[int], deadline: Deadline) -> None:
        self._costs, self._deadline = costs, deadline
        self._by_cost: dict[int, int] = {}
        self._least = costs[0] if costs else 1
        if costs.count(self._least) == len(costs):
            self._by_cost[self._least] = (1 << len(costs)) - 1
        else:
            for element, cost in enumerate(costs):
                self._by_cost[cost] = self._by_cost.get(cost, 0) | 1 << element
            self._least = min(costs)

    def cost(self, mask: int) -> int:
        """The total cost of a set."""
        if len(self._by_cost) == 1:
            return self._least * mask.bit_count()
        return sum(map(self._costs.__getitem__, bits(mask)))

    def cheapest(self, rows: Sequence[int], most: int, enough: int = 0) -> int | None:
        """A cheapest transversal of ``rows``.

        Args:
            rows: The sets to hit.
            most: The highest cost that is of use.
            enough: A cost at which any transversal will do.

        Returns:
            The transversal, or None if each costs more than ``most``.
        """
        # A frame for each member chosen. Python's frames use no C stack.
        depth = 2 * min(len(rows), most // self._least) + 500
        sys.setrecursionlimit(max(sys.getrecursionlimit(), depth))
        return self._solve(rows, most, enough)

    def greedy(self, rows: Sequence[int]) -> int:
        """Some transversal of ``rows``, none of which is empty, found without a search."""
        taken = 0
        rows = sorted(rows, key=int.bit_count)
        while rows:
            common = rows[0]
            for row in rows:
                common = common & row or common
            bit = self._cheapest_of(common)
            taken |= bit
            rows = [row for row in rows if not row & bit]
        return taken

    def each(self, rows: Sequence[int], size: int) -> Iterator[frozenset[int]]:
        """Every transversal of ``size``, when there is no smaller one and all costs are one."""
        # Members that hit the same sets are interchangeable, so a branch takes them together.
        stack: list[tuple[list[list[int]], Sequence[int], int, int]] = [([], rows, 0, -1)]
        while stack:
            self._deadline.check()
            groups, rows, hit, allowed = stack.pop()
            rows = sorted({row & allowed for row in rows if not row & hit}, key=int.bit_count)
            left, apart = size - len(groups), _disjoint(rows)
            if len(apart) > left or 0 in apart:
                continue
            if left == 1 and rows:
                rows = apart = [reduce(and_, rows)]
            if forced := [row for row in apart if row.bit_count() == 1]:
                singles = [[row.bit_length() - 1] for row in forced]
                stack.append((groups + singles, rows, sum(forced), -1))
            elif len(apart) == left and all(any(a & r == a for a in apart) for r in rows):
                yield from map(frozenset, product(*groups, *map(bits, apart)))
            elif rows and (left == 2 or self.cheapest(rows, left, left) is not None):
                allowed = sum(apart) if len(apart) == left else -1
                for members in _alike(rows, rows[0]).values():
                    allowed &= ~members
                    stack.append(([*groups, list(bits(members))], rows, members, allowed))

    def _cheapest_of(self, members: int) -> int:
        if len(self._by_cost) == 1:
            return members & -members
        return 1 << min(bits(members), key=self._costs.__getitem__)

    def _solve(self, rows: Sequence[int], most: int, enough: int) -> int | None:
        self._deadline.check()
        taken = 0
        while True:
            if most < 0 or 0 in rows:
                return None
            if not rows:
                return taken
            if most < 2 * self._least:
                return None if (one := self._single(rows, most)) is None else taken | one
            if most < 3 * self._least and len(self._by_cost) == 1:
                return None if (two := self._pair(rows, most)) is None else taken | two
            rows = sorted(set(rows), key=int.bit_count)
            if rows[0].bit_count() == 1:
                forced = sum(row for row in rows if row.bit_count() == 1)
                taken, cost = taken | forced, self.cost(forced)
                most, enough = most - cost, enough - cost
                rows = [row for row in rows if not row & forced]
                continue
            bound, useless = self._bound(rows, most)
            if bound > most:
                return None
            if not useless or not any(row & useless for row in rows):
                break
            rows = [row & ~useless for row in rows]
        parts = _independent(rows)
        if len(parts) > 1:
            rest = self._join(parts, most, enough)
        else:
            rest = self._branch(rows, most, max(enough, bound))
        return None if rest is None else taken | rest

    def _pair(self, rows: Sequence[int], most: int) -> int | None:
        """One member or two. With thousands of sets, trying each beats finding the dominated."""
        if (one := self._single(rows, most)) is not None:
            return one
        for element in bits(min(rows, key=int.bit_count)):
            bit = 1 << element
            if (other := self._single((row for row in rows if not row & bit), most)) is not None:
                return bit | other
        return None

    def _single(self, rows: Iterable[int], most: int) -> int | None:
        common = -1
        for row in rows:
            if not (common := common & row):
                return None
        bit = self._cheapest_of(common)
        return bit if self.cost(bit) <= most else None

    def _bound(self, rows: Sequence[int], most: int) -> tuple[int, int]:
        """A lower bound, and the elements whose reduced cost would take it past ``most``."""
        if len(self._by_cost) == 1:
            bound = self._least * len(apart := _disjoint(rows))
            return bound, ~sum(apart) if bound + self._least > most else 0
        reduced, paid, bound = self._by_cost, 0, 0
        for row in rows:
            if row & paid:
                continue
            share = min(cost for cost, mask in reduced.items() if mask & row)
            if (bound := bound + share) > most:
                return bound, 0
            lowered: dict[int, int] = {}
            for cost, mask in reduced.items():
                if inside := mask & row:
                    lowered[cost - share] = lowered.get(cost - share, 0) | inside
                if inside != mask:
                    lowered[cost] = lowered.get(cost, 0) | mask ^ inside
            paid |= lowered.pop(0)
            reduced = lowered
        return bound, sum(mask for cost, mask in reduced.items() if bound + cost > most)

    def _join(self, parts: list[list[int]], most: int, enough: int) -> int | None:
        bounds = [self._bound(part, most)[0] for part in parts]
        ahead, taken = sum(bounds), 0
        for part, bound in zip(parts, bounds, strict=True):
            ahead -= bound
            found = self._solve(part, most - ahead, 0 if ahead else enough)
            if found is None:
                return None
            taken, cost = taken | found, self.cost(found)
            most, enough = most - cost, enough - cost
        return taken

    def _branch(self, rows: Sequence[int], most: int, enough: int) -> int | None:
        """Try each member of the first set that no other member dominates."""
        best, costs = None, self._costs
        alike = _alike(rows, rows[0])
        choices = [(self._cheapest_of(ms).bit_length() - 1, hit) for hit, ms in alike.items()]
        choices.sort(key=lambda choice: (costs[choice[0]] // choice[1].bit_count(),
                                         -choice[1].bit_count(), choice[0]))  # fmt: skip
        tried: list[tuple[int, int]] = []
        allowed = -1
        for element, hit in choices:
            cost, bit = costs[element], 1 << element
            if not any(paid <= cost and not hit & ~other for paid, other in tried):
                tried.append((cost, hit))
                left = [row & allowed for row in rows if not row & bit]
                if (rest := self._solve(left, most - cost, enough - cost)) is not None:
                    best = rest | bit
                    if (most := self.cost(best) - 1) < enough:
                        break
            allowed &= ~alike[hit]
        return best


def _disjoint(rows: Sequence[int]) -> list[int]:
    """The first sets that share no member. A transversal needs a member for each."""
    found, taken = [], 0
    for row in rows:
        if not row & taken:
            found.append(row)
            taken |= row
    return found


def _alike(rows: Sequence[int], members: int) -> dict[int, int]:
    """``members`` in groups, each under the mask of the rows that hold it."""
    groups = {0: members} if members else {}
    for number, row in enumerate(rows):
        if row & members:
            split = {}
            for hit, group in groups.items():
                if inside := group & row:
                    split[hit | 1 << number] = inside
                if inside != group:
                    split[hit] = group ^ inside
            groups = split
    return groups


def _independent(rows: Sequence[int]) -> list[list[int]]:
    """The sets in groups that share no member, the smallest group first."""
    unions: list[int] = []
    seen = 0
    for row in rows:
        if not row & seen:
            unions.append(row)
        elif row & ~unions[-1]:
            joined = row | sum(union for union in unions if union & row)
            unions = [*(union for union in unions if not union & row), joined]
        seen |= row
    if len(unions) == 1:
        return [list(rows)]
    return sorted(([row for row in rows if row & union] for union in unions), key=len)
