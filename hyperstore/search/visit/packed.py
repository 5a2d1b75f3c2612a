"""Rules packed into arrays, and many visits of them at once in the bits of a matrix.

A *bit matrix* has a row of 64-bit words for each node, and bit ``i`` of every row belongs to visit
``i``. Small work goes to the interpreted visit of `counters`, so that it never
waits for a compile.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import cached_property
from itertools import chain, pairwise
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hyperstore.model.arrays import Ragged, Traversal
from hyperstore.runtime import Deadline
from hyperstore.search.rules import Rule, Rules
from hyperstore.search.visit.counters import visit_many
from hyperstore.search.visit.kernels import compiled, worth_compiling

Bits: TypeAlias = NDArray[np.uint64]
Flags: TypeAlias = NDArray[np.bool_]
Numbers: TypeAlias = NDArray[np.integer[Any]]

ALL = ~np.uint64(0)

# Words of each row that are visited together. Wider blocks wake more rules and leave the cache.
_BLOCK = 32
_PASSES = 2  # scalar visits that an interpreted word-wide one counts as


class PackedRules:
    """Rules over the nodes ``0 .. nodes - 1``: rule ``i`` is row ``i`` of both sides."""

    def __init__(self, tails: Ragged, heads: Ragged, nodes: int) -> None:
        self.tails, self.heads, self.nodes = tails, heads, nodes
        self.size = len(tails.items) + len(heads.items)

    @classmethod
    def of(cls, rules: Rules, nodes: int) -> PackedRules:
        """The same rules, packed."""
        packed = cls(rows_of([r.tail for r in rules]), rows_of([r.head for r in rules]), nodes)
        packed.rules = rules
        return packed

    @cached_property
    def rules(self) -> Rules:
        """The same rules, unpacked."""
        return Rules(map(Rule, tuples_of(self.tails), tuples_of(self.heads)))

    @cached_property
    def users(self) -> Ragged:
        """For each node, the rules that need it."""
        return transposed(self.tails, self.nodes)

    @cached_property
    def forward(self) -> Traversal:
        """The rules as the scalar visit takes them."""
        return Traversal(self.users, self.heads, self.tails.sizes)

    @cached_property
    def upstream(self) -> Traversal:
        """Backwards, where any one node of a rule's head leads to its whole tail."""
        return Traversal(
            transposed(self.heads, self.nodes), self.tails, np.ones_like(self.heads.sizes)
        )

    def take(self, numbers: Numbers) -> PackedRules:
        """Some of the rules, in the order given."""
        return PackedRules(take(self.tails, numbers), take(self.heads, numbers), self.nodes)

    def visit_many(self, present: Numbers, sources: Numbers, start: Bits, goals: Numbers) -> Bits:
        """Run one visit for each column of bits.

        Args:
            present: Nodes with which every visit starts.
            sources: The node of each row of ``start``.
            start: The visits that start with each source.
            goals: The nodes whose rows are wanted.

        Returns:
            For each goal, the visits that reach it. Unused bits are visits with no source.
        """
        found = np.empty((len(goals), start.shape[1]), np.uint64)
        width = _BLOCK if worth_compiling(0) else 8 * _BLOCK
        for first in range(0, start.shape[1], width):
            block = start[:, first : first + width]
            reached = np.zeros((self.nodes, block.shape[1]), np.uint64)
            reached[sources] = block
            reached[present] = ALL
            if worth_compiling(_PASSES * self.size):
                compiled(_spread_words)(*self.arrays, reached)
            else:
                self._interpret(reached)
            found[:, first : first + width] = reached.take(goals, axis=0)
        return found

    @cached_property
    def arrays(self) -> tuple[NDArray[np.uint32], ...]:
        """The starts and the items of the users, the tails and the heads.

        They are unsigned, which spares a compiled loop its checks for negative indices.
        """
        sides = self.users, self.tails, self.heads
        return tuple(a.astype(np.uint32) for rows in sides for a in (rows.starts, rows.items))

    def _interpret(self, reached: Bits) -> None:
        length = 8 * reached.shape[1]
        started = np.flatnonzero(reached.any(axis=1)).tolist()
        start = {node: as_mask(reached[node]) for node in started}
        masks = visit_many(self.rules, start, Deadline(), every=(1 << 8 * length) - 1)
        data = b"".join([mask.to_bytes(length, "little") for mask in masks.values()])
        reached[list(masks)] = np.frombuffer(data, np.uint64).reshape(-1, reached.shape[1])


def _spread_words(
    user_starts: Any,
    users: Any,
    tail_starts: Any,
    tails: Any,
    head_starts: Any,
    heads: Any,
    reached: Any,
) -> None:
    """Sweep the rules forwards and backwards in turn, which suits reversible reactions.

    A rule is *armed* once each node of its tail has some visit. A node that gains visits wakes only
    its armed users: water has thousands of users, and a few small sets arm few of them.
    """
    # Rows are indexed in place: a view of one costs more than the work on a few words.
    (nodes, words), count = reached.shape, len(tail_starts) - 1
    missing, seen = tail_starts[1:] - tail_starts[:-1], np.zeros(nodes, np.bool_)
    armed, armed_ends = np.empty_like(users), user_starts[:-1].copy()
    waiting = missing == 0

    def wake(node: int) -> None:
        if not seen[node]:
            seen[node] = True
            for j in range(user_starts[node], user_starts[node + 1]):
                missing[users[j]] -= 1
                if not missing[users[j]]:
                    for i in range(tail_starts[users[j]], tail_starts[users[j] + 1]):
                        armed[armed_ends[tails[i]]] = users[j]
                        armed_ends[tails[i]] += 1
        for j in range(user_starts[node], armed_ends[node]):
            waiting[armed[j]] = True

    for node in range(nodes):
        some = np.uint64(0)
        for word in range(words):
            some |= reached[node, word]
        if some:
            wake(node)
    fires = np.empty(words, np.uint64)
    again, backwards = True, True
    while again:
        again, backwards = False, not backwards
        for place in range(count):
            rule = np.uint32(count - 1 - place if backwards else place)
            if not waiting[rule]:
                continue
            waiting[rule], some = False, ALL
            for word in range(words):
                fires[word] = ALL
            for i in range(tail_starts[rule], tail_starts[rule + 1]):
                node, some = tails[i], np.uint64(0)
                for word in range(words):
                    fires[word] &= reached[node, word]
                    some |= fires[word]
                if not some:
                    break
            if not some:
                continue
            for i in range(head_starts[rule], head_starts[rule + 1]):
                node, new = heads[i], np.uint64(0)
                for word in range(words):
                    new |= fires[word] & ~reached[node, word]
                    reached[node, word] |= fires[word]
                if new:
                    again = True
                    wake(node)


def rows_of(lists: Sequence[Collection[int]]) -> Ragged:
    """Collections of integers as rows."""
    sizes = np.fromiter(map(len, lists), np.int32, len(lists))
    return Ragged(sizes, np.fromiter(chain.from_iterable(lists), np.int32))


def tuples_of(rows: Ragged) -> list[tuple[int, ...]]:
    """The inverse of `rows_of`."""
    items = rows.items.tolist()
    return [tuple(items[start:end]) for start, end in pairwise(rows.starts.tolist())]


def take(rows: Ragged, numbers: Numbers) -> Ragged:
    """Some rows, in the order given."""
    sizes = rows.sizes[numbers]
    shifts = (rows.starts[numbers] - (sizes.cumsum() - sizes)).repeat(sizes)
    return Ragged(sizes, rows.items[shifts + np.arange(len(shifts))])


def transposed(rows: Ragged, columns: int) -> Ragged:
    """As `Ragged.transposed`, and quicker once the loops are compiled."""
    if not worth_compiling(0):
        return rows.transposed(columns)
    sizes = np.bincount(rows.items, minlength=columns).astype(np.int32)
    found = Ragged(sizes, np.empty(len(rows.items), np.int32))
    compiled(_distribute)(rows.starts, rows.items, found.starts.copy(), found.items)
    return found


def _distribute(starts: Any, items: Any, places: Any, owners: Any) -> None:
    for row in range(len(starts) - 1):
        for i in range(starts[row], starts[row + 1]):
            owners[places[items[i]]] = row
            places[items[i]] += 1


def joined(first: Ragged, second: Ragged) -> Ragged:
    """The rows of one and then of the other."""
    return Ragged(
        np.concatenate([first.sizes, second.sizes]), np.concatenate([first.items, second.items])
    )


def where(flags: Flags) -> list[int]:
    """The positions of the flags that are set."""
    return list(flags.nonzero()[0].tolist())


def words_for(count: int) -> int:
    """How many words hold ``count`` bits."""
    return (count + 63) >> 6


def columns_of(sets: Ragged, height: int) -> Bits:
    """The bit matrix whose column ``i`` is set ``i``."""
    matrix = np.zeros((height, words_for(len(sets.sizes))), np.uint64)
    columns = sets.owners()
    places = sets.items.astype(np.intp) * matrix.shape[1] + (columns >> 6)
    np.add.at(matrix.reshape(-1), places, np.uint64(1) << (columns & 63).astype(np.uint64))
    return matrix


def pack(flags: Flags, words: int | None = None) -> Bits:
    """Flags as bits, along the last axis."""
    length = 8 * (words_for(flags.shape[-1]) if words is None else words)
    data = np.zeros((*flags.shape[:-1], length), np.uint8)
    data[..., : (flags.shape[-1] + 7) >> 3] = np.packbits(flags, axis=-1, bitorder="little")
    return data.view(np.uint64)


def unpack(words: Bits, count: int) -> Flags:
    """The first ``count`` bits along the last axis, as flags."""
    if not words.size:  # numpy would leave the padding uninitialised
        return np.zeros((*words.shape[:-1], count), bool)
    data = np.ascontiguousarray(words).view(np.uint8)
    return np.unpackbits(data, axis=-1, count=count, bitorder="little").view(np.bool_)


def first_bits(rows: Bits) -> Numbers:
    """The position of the lowest set bit in each row that has one."""
    words = (rows != 0).argmax(axis=1)
    first = rows[np.arange(len(rows)), words]
    found: Numbers = 64 * words + np.bitwise_count(~first & (first - np.uint64(1)))
    return found


def as_mask(words: NDArray[np.unsignedinteger[Any]]) -> int:
    """A row of bits as the bits of an integer."""
    return int.from_bytes(words.tobytes(), "little")


def widened(matrix: Bits, words: int) -> Bits:
    """A copy with exactly so many words in each row; new ones are zero."""
    wider = np.zeros((len(matrix), words), np.uint64)
    wider[:, : matrix.shape[1]] = matrix[:, :words]
    return wider
