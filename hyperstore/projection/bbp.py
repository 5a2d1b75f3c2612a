"""Basu and Blanning's projection (BBP): every way in which some members reach another.

It has an edge to each member from every minimal set of the other members that reaches it. There
can be exponentially many, and clingo lists them.

References:
    E. Parsonage, M. Roughan and H. X. Nguyen, "Transitivity Preserving Projection in Directed
    Hypergraphs", Definition 2.10.
"""

from __future__ import annotations

from collections.abc import Sequence

from hyperstore.runtime import Deadline
from hyperstore.search.rules import Rules
from hyperstore.search.visit.counters import visit

Tail = frozenset[int]


def tail_key(tail: Tail) -> tuple[int, list[int]]:
    """The sort key for tails: by size, then by their members."""
    return len(tail), sorted(tail)


def minimal_tails(
    rules: Rules, sources: Sequence[int], head: int, most: int, deadline: Deadline
) -> list[Tail]:
    """Up to ``most`` minimal sets of ``sources`` that reach ``head``, in no useful order."""
    from hyperstore.search.asp.source_sets import solve_minimal

    if head in visit(rules).reached:
        return [frozenset()]
    return solve_minimal(rules, sources, head, most, deadline)
