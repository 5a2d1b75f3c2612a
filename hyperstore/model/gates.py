"""How a fault tree is held in a hypergraph, for those that read, solve and draw one.

An event is a node. A gate's node is reached exactly when its formula holds: AND is one edge, OR
one edge for each input, and "at least k" either one edge for each choice of k inputs or a network
that counts. A node's property ``kind`` is ``gate``, ``basic-event``, ``house-event``,
``common-cause`` or ``auxiliary``.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from itertools import combinations
from math import comb
from typing import Any

from hyperstore.errors import InvalidInput
from hyperstore.model.ids import Id
from hyperstore.model.records import Node

Tails = list[tuple[Id, ...]]

_KINDS = ("gate", "basic-event", "house-event", "common-cause", "auxiliary")


def is_gate(node: Node) -> bool:
    """Whether the node was read as a gate of a fault tree."""
    return node.properties.get("kind") == "gate"


def listed_tops(properties: Mapping[str, Any]) -> list[Id]:
    """The top gates that a graph's own properties list. An edit may have removed some."""
    listed = properties.get("top_gates")
    return [id for id in listed if type(id) in (str, int)] if isinstance(listed, list) else []


def is_event(node: Node) -> bool:
    """Whether the node was read as any part of a fault tree."""
    return node.properties.get("kind") in _KINDS


def check_settled(
    properties: Mapping[str, Any], nodes: Mapping[Id, Node], sources: Container[Id] = ()
) -> None:
    """Refuse a tree in which a negated house event is switched, since its negation stays."""
    for id, value in properties.get("settled", {}).items():
        if id in sources and not value:
            raise InvalidInput(
                f"The house event {id!r} cannot be a source: it was false when its negation was "
                "read as a constant. Switch it in the file."
            )
        if id in nodes and (nodes[id].given != value or nodes[id].startable):
            raise InvalidInput(
                f"The house event {id!r} was {str(value).lower()} when its negation was read as a "
                "constant, and its role has changed since. Undo that, and switch it in the file."
            )


def counters(least: int, total: int) -> int:
    """The size of the network for "at least ``least`` of ``total``", or 0 if choices are fewer."""
    cells = least * (total - least + 1)
    return 0 if least in (1, total) or (total < 20 and comb(total, least) <= 2 * cells) else cells


def at_least(
    node: Id, inputs: Sequence[Id], least: int, name: Callable[[str], Id] = str
) -> Iterator[tuple[Id, Tails]]:
    """The edges that reach ``node`` when ``least`` of ``inputs`` are reached, as heads with tails.

    ``name`` gives the id for each node of a counting network.

    Examples:
        >>> list(at_least("g", "abc", 2))
        [('g', [('a', 'b'), ('a', 'c'), ('b', 'c')])]
    """
    total = len(inputs)
    if not counters(least, total):
        yield node, list(combinations(inputs, least))
        return
    counted: dict[int, Id] = {}  # k -> the node for "at least k of the inputs so far"
    for seen, event in enumerate(inputs, 1):
        before, counted = counted, {}
        for k in range(max(1, least - (total - seen)), min(seen, least) + 1):
            counted[k] = node if seen == total else name(f"{node}[{k} of {seen}]")
            tails: Tails = [(before[k],)] if k in before else []
            tails.append((before[k - 1], event) if k > 1 else (event,))
            yield counted[k], tails
