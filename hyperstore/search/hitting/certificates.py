"""Proofs that some source sets are the smallest, in a form that can be checked again.

A *trial* is a set of sources that has been visited; the empty set and each single source are always
among them. A goal's *proof* is some barriers and a depth: every set of at most that size which
touches all those barriers is a trial. So if a trial within the depth reaches the goal, the smallest
such trials are all its smallest sets. A goal with too many to list has a proof whose depth is one
short of their size.

A proof says nothing about the rules, except that its barriers bar the goal. Under other rules, one
word-wide visit of the trials and barriers therefore gives the new answer of every goal whose
barriers still bar it and whose trials still reach it. Only the others need a search.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import cache, cached_property, reduce
from itertools import chain
from operator import and_, or_
from typing import NamedTuple

import numpy as np

from hyperstore.model.arrays import Ints, Ragged
from hyperstore.search.visit.counters import bits
from hyperstore.search.visit.packed import (
    Bits,
    Flags,
    Numbers,
    as_mask,
    columns_of,
    joined,
    pack,
    rows_of,
    take,
    tuples_of,
    unpack,
    where,
    words_for,
)

NO_SIZE = -1  # no trial reaches the goal
SINGLES, UNPROVED = range(2)  # two proofs with no barrier: of depth one, and one that never stands

_NO_DEPTH = -2


class KnownMinima(NamedTuple):
    """What the trials say of each goal."""

    trials: Bits  # the smallest that reach it
    proved: Flags  # no smaller set does
    complete: Flags  # nor does any other of that size


class SmallestTrials(NamedTuple):
    """For each goal, the smallest trials that reach it, their size and their number."""

    trials: Bits
    sizes: Ints
    counts: Ints

    def settled(self, depths: Ints, most: int) -> Flags:
        """Which goals proofs of these depths settle, if more than ``most`` sets are not listed."""
        return settles(self.sizes, self.counts, depths, most)

    def answers(self, depths: Ints) -> KnownMinima:
        """What follows for goals whose proofs have these depths, and stand."""
        proved = depths != _NO_DEPTH
        return KnownMinima(self.trials, proved, proved & (self.sizes <= depths))


def settles(sizes: Ints, counts: Ints, depths: Ints | int, most: int) -> Flags:
    """`SmallestTrials.settled`, from the sizes and the counts alone."""
    beyond = sizes - depths
    found: Flags = ((beyond <= 0) | ((beyond == 1) & (counts > most))) & (sizes != NO_SIZE)
    return found


class Trials:
    """Numbered sets of sources, each sorted. A value is never changed."""

    def __init__(self, rows: Ragged) -> None:
        self.rows = rows
        self._numbers: dict[int, dict[bytes, int]] = {}  # by size, made when it is first asked for

    def __len__(self) -> int:
        return len(self.rows.sizes)

    def columns(self, sources: int, words: Numbers | None = None) -> Bits:
        """The bit matrix whose columns are the trials, or some ascending words of it."""
        if words is None:
            return columns_of(self.rows, sources)
        if len(words) and words[0] + len(words) == words_for(len(self)):  # the newest trials
            sizes, items = self.rows.sizes[64 * words[0] :], self.rows.items
            return columns_of(Ragged(sizes, items[len(items) - sizes.sum() :]), sources)
        numbers = (64 * words[:, None] + np.arange(64)).ravel()
        return columns_of(take(self.rows, numbers[numbers < len(self)]), sources)

    def named(self, trials: Bits) -> list[tuple[int, ...]]:
        """The trials in a row of bits."""
        return tuples_of(take(self.rows, np.flatnonzero(unpack(trials, len(self)))))

    def listed(
        self, trials: Bits, sources: Numbers
    ) -> tuple[list[tuple[int, ...]], list[tuple[int, ...]]]:
        """All the trials in some rows of bits, over ``sources``; and each row's places in those."""
        rows, words = np.nonzero(trials)
        at, places = np.nonzero(unpack(trials[rows, words, None], 64))
        numbers, used = 64 * words[at] + places, unpack(np.bitwise_or.reduce(trials), len(self))
        sets = take(self.rows, np.flatnonzero(used))
        sizes = np.bincount(rows[at], minlength=len(trials)).astype(np.int32)
        members = Ragged(sets.sizes, sources[sets.items].astype(np.int32))
        return tuples_of(members), tuples_of(
            Ragged(sizes, np.cumsum(used, dtype=np.int32)[numbers] - 1)
        )

    def members(self, trial: int) -> list[int]:
        """The sources of one trial."""
        first = int(self.rows.sizes[:trial].sum())
        return list(self.rows.items[first : first + self.rows.sizes[trial]].tolist())

    def smallest(self, reached: Bits) -> SmallestTrials:
        """The smallest of the trials in each row of bits."""
        sizes, layers = self._layers
        least = self.least_sizes(reached, np.arange(reached.shape[1]))
        trials = layers[np.where(least == NO_SIZE, -1, np.searchsorted(sizes[:-1], least))]
        trials &= reached
        return SmallestTrials(trials, least, np.bitwise_count(trials).sum(1, dtype=np.int32))

    def least_sizes(self, reached: Bits, words: Numbers) -> Ints:
        """The size of the smallest trial in each row of bits, which has only these words."""
        least, left = np.full(len(reached), NO_SIZE, np.int32), np.arange(len(reached))
        for size, layer in zip(self._layers[0], self._layers[1][:, words], strict=True):
            if len(left) and len(used := layer.nonzero()[0]):
                span = slice(used[0], used[-1] + 1)
                rows = reached[left, span]
                rows &= layer[span]
                found = np.bitwise_or.reduce(rows, axis=1) != 0
                least[left[found]], left = size, left[~found]
        return least

    @cached_property
    def _layers(self) -> tuple[Ints, Bits]:
        """The sizes that trials have and then ``NO_SIZE``, and the trials of each."""
        sizes = np.append(np.flatnonzero(np.bincount(self.rows.sizes)), NO_SIZE).astype(np.int32)
        return sizes, pack(self.rows.sizes == sizes[:, None])

    def including(self, sets: Sequence[Collection[int]]) -> tuple[Trials, list[int]]:
        """These trials with different ``sets`` of one size among them, and those sets' numbers."""
        size = len(sets[0])
        table = np.fromiter(chain.from_iterable(sets), np.int32).reshape(-1, size)
        table.sort(axis=1)
        if size not in self._numbers:
            old = np.flatnonzero(self.rows.sizes == size)
            keys = _keys(take(self.rows, old).items, size)
            self._numbers[size] = dict(zip(keys, old.tolist(), strict=True))
        number, keys = self._numbers[size], _keys(table, size)
        if not (new := [at for at, key in enumerate(keys) if key not in number]):
            return self, list(map(number.__getitem__, keys))
        more = Trials(
            joined(self.rows, Ragged(np.full(len(new), size, np.int32), table[new].ravel()))
        )
        more._numbers, self._numbers = self._numbers, {}  # handed on, since copies are dear
        number.update(zip(map(keys.__getitem__, new), range(len(self), len(more)), strict=True))
        return more, list(map(number.__getitem__, keys))


class Evidence(NamedTuple):
    """Trials, barriers and proofs over numbered sources."""

    trials: Trials
    barriers: int  # how many
    holds: Bits  # for each source, the barriers that hold it
    proofs: Bits  # for each proof, its barriers
    depths: Ints  # for each proof

    @classmethod
    def initial(cls, sources: int) -> Evidence:
        """What is known before any search."""
        holds, proofs = np.zeros((0, 0), np.uint64), np.zeros((2, 0), np.uint64)
        depths = np.array([1, _NO_DEPTH], np.int32)
        return cls(Trials(rows_of([()])), 0, holds, proofs, depths).over(sources)

    @property
    def size(self) -> int:
        """A measure of what it costs to visit and to store."""
        return len(self.trials) + 10 * (self.barriers + len(self.depths))

    def over(self, sources: int) -> Evidence:
        """The same with further sources, which lie in no barrier."""
        if sources == len(self.holds):
            return self
        new = np.arange(len(self.holds), sources, dtype=np.int32)
        holds = np.append(self.holds, np.zeros((len(new), self.holds.shape[1]), np.uint64), axis=0)
        trials = Trials(joined(self.trials.rows, Ragged(np.ones_like(new), new)))
        return self._replace(trials=trials, holds=holds)

    def pruned(self, used: Numbers) -> tuple[Evidence, Ints]:
        """Only what the proofs in ``used`` rest on, and the new numbers of those proofs."""
        kept, numbers = np.unique(np.append([SINGLES, UNPROVED], used), return_inverse=True)
        proofs = unpack(self.proofs[kept], self.barriers)
        barriers = proofs.any(axis=0)
        proofs, depths = proofs[:, barriers], self.depths[kept]
        holds, rows = unpack(self.holds, self.barriers)[:, barriers], self.trials.rows
        having = list(map(as_mask, self.trials.columns(len(holds))))
        touching = [reduce(or_, [having[s] for s in where(column)], 0) for column in holds.T]
        within = cache(lambda size: as_mask(pack(rows.sizes <= size)))
        needed = within(1)
        for proof, depth in zip(proofs[2:], depths[2:].tolist(), strict=True):
            # Those one larger are the witnesses of a goal with too many sets to list.
            needed |= reduce(and_, [touching[b] for b in where(proof)], within(depth + 1))
        trials = Trials(take(rows, np.fromiter(bits(needed), np.intp)))
        pruned = Evidence(trials, int(barriers.sum()), pack(holds), pack(proofs), depths)
        return pruned, numbers[2:].astype(np.int32)


def _keys(members: Ints, size: int) -> list[bytes]:
    return list(members.ravel().view(f"V{4 * size}").tolist())
