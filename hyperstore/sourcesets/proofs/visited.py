"""Which trials reach which nodes: a bit matrix that an edit changes without copying it.

Human-GEM's takes 70 MB, and most edits change a few of its words. The matrix before an edit must
stay as it is, since the edit may be dropped.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hyperstore.search.visit.packed import Bits, Numbers

_PATCHED = 4  # the patch may have one word in so many


class Visited(NamedTuple):
    """The trials that reach each of some nodes: ``base``, with some words replaced."""

    nodes: Numbers  # ascending
    base: Bits
    base_rows: Numbers  # each node's, or -1
    words: Numbers  # ascending; they may go beyond the base
    patch: Bits  # those words, with a row for each node

    @classmethod
    def of(cls, nodes: Numbers, reached: Bits) -> Visited:
        """From a matrix with a row for each of the nodes."""
        return cls(nodes, reached, np.arange(len(nodes)), nodes[:0], reached[:, :0])

    @property
    def width(self) -> int:
        """How many words a row has."""
        return max(self.base.shape[1], int(self.words.max(initial=-1)) + 1)

    def rows(self, nodes: Numbers, words: Numbers | None = None) -> Bits:
        """The trials that reach some nodes, or some ascending words of that. Others have none."""
        at = places(self.nodes, nodes)
        rows = np.append(self.base_rows, -1)[at]
        words = np.arange(self.width) if words is None else words
        if not len(self.nodes):
            return np.zeros((len(nodes), len(words)), np.uint64)
        kept = words[words < self.base.shape[1]]
        found = self.base if len(kept) == self.base.shape[1] else self.base.take(kept, axis=1)
        found = found.take(rows, axis=0)
        if len(kept) < len(words):
            found = np.pad(found, ((0, 0), (0, len(words) - len(kept))))
        found[rows < 0] = 0
        columns = places(words, self.words)
        found[:, columns[columns >= 0]] = self.patch[:, columns >= 0][at]
        found[at < 0] = 0
        return found

    def patched(self, nodes: Numbers, words: Numbers, reached: Bits) -> Visited:
        """The matrix over other nodes, in which some words are now ``reached``."""
        every = np.union1d(self.words, words)
        patch = self.rows(nodes, every)
        patch[:, places(every, words)] = reached
        rows = np.append(self.base_rows, -1)[places(self.nodes, nodes)]
        after = Visited(nodes, self.base, rows, every, patch)
        if _PATCHED * len(every) < after.width:
            return after
        return self.of(nodes, after.rows(nodes))


def places(ascending: Numbers, wanted: Numbers) -> Numbers:
    """Where each of ``wanted`` stands in ``ascending``, or -1."""
    found = np.searchsorted(ascending, wanted)
    return np.where(np.append(ascending, -1)[found] == wanted, found, -1)
