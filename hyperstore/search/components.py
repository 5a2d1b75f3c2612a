"""Strongly connected components of an ordinary directed graph."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import TypeVar

T = TypeVar("T", bound=Hashable)

_DONE = 1 << 62


def strong_components(needs: Mapping[T, Iterable[T]]) -> list[list[T]]:
    """Tarjan's components, each after those that it needs. Needs that are no key are ignored.

    >>> strong_components({"c": ["b"], "b": ["a"], "a": ["b", "x"]})
    [['b', 'a'], ['c']]
    """
    found: list[list[T]] = []
    low = dict.fromkeys(needs, 0)
    open_nodes: list[T] = []
    for root in needs:
        if low[root]:
            continue
        open_nodes.append(root)
        low[root] = 1
        path = [(root, iter(needs[root]), 1)]
        while path:
            node, rest, number = path[-1]
            least = low[node]
            for other in rest:
                mark = low.get(other, _DONE)
                if not mark:
                    low[node] = least
                    open_nodes.append(other)
                    low[other] = len(open_nodes)
                    path.append((other, iter(needs[other]), len(open_nodes)))
                    break
                if mark < least:
                    least = mark
            else:
                path.pop()
                if least == number == len(open_nodes):  # alone, as most are
                    found.append([open_nodes.pop()])
                    low[node] = _DONE
                elif least == number:
                    found.append(open_nodes[number - 1 :])
                    del open_nodes[number - 1 :]
                    for member in found[-1]:
                        low[member] = _DONE
                else:
                    low[node] = least
                    if least < low[parent := path[-1][0]]:
                        low[parent] = least
    return found
