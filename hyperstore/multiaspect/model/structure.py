"""A MultiAspect Graph as immutable arrays.

Only vertices that have an edge are held. They are ranked in ascending number, and everything
else refers to them by rank, so no array grows with the product of the aspects' sizes.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from hyperstore.model.properties import NO_PROPERTIES, Properties
from hyperstore.multiaspect.model.aspects import Array, Aspects, Keep, Place, Vertex
from hyperstore.runtime import paused_gc

CHUNK = 20_000
MAX_COPIES = 2_000_000  # elements that may be copied to speed up wide results


class MultiAspectEdge(NamedTuple):
    """An edge between two composite vertices."""

    origin: Vertex
    destination: Vertex
    weight: float = 1.0
    properties: Properties = NO_PROPERTIES


class EdgeArrays(NamedTuple):
    """Edges as codes, with a row per aspect and a column per edge."""

    origins: Array
    destinations: Array
    weights: Array
    properties: dict[int, Properties]  # only the edges that have some

    def take(self, rows: Array) -> EdgeArrays:
        old = self.properties
        kept = {new: old[row] for new, row in enumerate(rows.tolist()) if row in old} if old else {}
        return EdgeArrays(
            self.origins[:, rows], self.destinations[:, rows], self.weights[rows], kept
        )

    def both_ways(self) -> EdgeArrays:
        """These edges, then the reverse of each that is not a loop."""
        return join([self, self.reversed()])

    def reversed(self) -> EdgeArrays:
        """The reverse of each edge that is not a loop."""
        back = self.take(np.flatnonzero((self.origins != self.destinations).any(axis=0)))
        return back._replace(origins=back.destinations, destinations=back.origins)


def join(parts: list[EdgeArrays]) -> EdgeArrays:
    properties: dict[int, Properties] = {}
    offset = 0
    for part in parts:
        shifted = ((offset + row, value) for row, value in part.properties.items())
        properties.update(shifted if offset else part.properties)
        offset += len(part.weights)
    return EdgeArrays(
        np.hstack([part.origins for part in parts]),
        np.hstack([part.destinations for part in parts]),
        np.hstack([part.weights for part in parts]),
        properties,
    )


class Neighbours(NamedTuple):
    """Compressed rows: each vertex's neighbours ascend, and ``edges`` gives their rows."""

    starts: Array
    targets: Array
    edges: Array


def neighbours(origins: Array, destinations: Array, count: int) -> Neighbours:
    edges = np.argsort(origins.astype(np.int64) * count + destinations, kind="stable")
    starts = np.zeros(count + 1, np.int32)
    np.cumsum(np.bincount(origins, minlength=count), out=starts[1:])
    return Neighbours(starts, destinations[edges].astype(np.int32), edges.astype(np.int32))


def rank(codes: Array, sizes: tuple[int, ...]) -> tuple[Array, Array]:
    """The distinct columns in ascending number, and each column's place among them."""
    keys, bound = np.zeros(codes.shape[1], np.int64), 1
    for row, size in zip(codes[::-1], sizes[::-1], strict=True):
        if bound * size >= 2**63:  # ranks keep the order of the keys in fewer bits
            distinct, keys = np.unique(keys, return_inverse=True)
            bound = len(distinct)
        keys *= size
        keys += row
        bound *= size
    # As np.unique, in half the memory.
    order = np.argsort(keys)
    keys = keys[order]
    new = np.ones(len(keys), bool)
    np.not_equal(keys[1:], keys[:-1], out=new[1:])
    del keys
    ranks = np.empty(len(new), np.int32)
    ranks[order] = np.cumsum(new, dtype=np.int32) - 1
    return np.ascontiguousarray(codes[:, order[new]], np.int32), ranks


class Classes:
    """The sub-determined vertices that have an edge; ``of`` maps a vertex's rank to its class."""

    def __init__(self, aspects: Aspects, codes: Array, of: Array) -> None:
        self.aspects, self.codes, self.of = aspects, codes, of

    def __len__(self) -> int:
        return int(self.codes.shape[1])

    @cached_property
    def _tuples(self) -> list[Vertex]:
        """Wide results share these, since making them costs more than a search."""
        small = self.codes.size <= MAX_COPIES
        with paused_gc():
            return list((self.aspects.compact_tuples if small else self.aspects.tuples)(self.codes))

    @cached_property
    def _blank(self) -> dict[Vertex, Any]:
        return dict.fromkeys(self._tuples)

    def _is_wide(self, ranks: Array) -> bool:
        return len(ranks) * 4 >= len(self)

    def tuples(self, ranks: Array | None = None) -> list[Vertex]:
        if ranks is None:
            return self._tuples.copy()
        if "_tuples" in vars(self) or self._is_wide(ranks):
            return list(map(self._tuples.__getitem__, ranks.tolist()))
        with paused_gc():
            return list(self.aspects.tuples(self.codes[:, ranks]))

    def mapping(self, ranks: Array, values: Array) -> dict[Vertex, Any]:
        """A dict from distinct classes to their values, in ascending number."""
        if not self._is_wide(ranks):
            order = np.argsort(ranks)
            return dict(zip(self.tuples(ranks[order]), values[order].tolist(), strict=True))
        # One pass over the shared tuples, in memory order, takes half the time of picking them.
        chosen, spread = np.zeros(len(self), bool), np.empty(len(self), values.dtype)
        chosen[ranks], spread[ranks] = True, values
        if self.codes.size <= MAX_COPIES and len(ranks) * 10 >= len(self) * 9:
            found = self._blank.copy()  # spares the resizes of a growing dict
            found.update(zip(self._tuples, spread.tolist(), strict=True))
            for unreached in np.flatnonzero(~chosen).tolist():
                del found[self._tuples[unreached]]
            return found
        keys = compress(self._tuples, chosen.tobytes())
        return dict(zip(keys, spread[chosen].tolist(), strict=True))

    def matching(self, fixed: Mapping[str, int]) -> Array:
        """The ranks, ascending, of the classes that have these codes."""
        rows = dict(zip(self.aspects.names, self.codes, strict=True))
        rest, low, high = dict(fixed), 0, len(self)
        for name in reversed(rows):
            if name not in rest:
                break
            code = rest.pop(name)
            bounds = np.searchsorted(rows[name][low:high], np.array([code, code + 1], np.int32))
            low, high = low + int(bounds[0]), low + int(bounds[1])
        chosen = np.ones(high - low, bool)
        for name, code in rest.items():
            chosen &= rows[name][low:high] == code
        return (np.flatnonzero(chosen) + low).astype(np.int32)


class Structure:
    """The aspects, the ranked vertices and the edges between them."""

    def __init__(self, aspects: Aspects, edges: EdgeArrays) -> None:
        self.aspects, self.weights, self.properties = aspects, edges.weights, edges.properties
        codes, ranks = rank(np.hstack([edges.origins, edges.destinations]), aspects.sizes)
        self.origins, self.destinations = ranks[: len(self.weights)], ranks[len(self.weights) :]
        self.size = int(codes.shape[1])
        self.vertices = Classes(aspects, codes, np.arange(self.size, dtype=np.int32))
        self.outgoing = neighbours(self.origins, self.destinations, self.size)
        self._classes = {aspects.names: self.vertices}

    @cached_property
    def incoming(self) -> Neighbours:
        return neighbours(self.destinations, self.origins, self.size)

    def arrays(self) -> EdgeArrays:
        codes = self.vertices.codes
        return EdgeArrays(
            codes[:, self.origins], codes[:, self.destinations], self.weights, self.properties
        )

    def classes(self, keep: Keep) -> Classes:
        names = self.aspects.check_keep(keep)
        if names not in self._classes:
            kept = self.aspects.only(names)
            codes = self.vertices.codes[[self.aspects.names.index(name) for name in names]]
            self._classes[names] = Classes(kept, *rank(codes, kept.sizes))
        return self._classes[names]

    def locate(self, place: Place, classes: Classes, what: str) -> dict[str, int]:
        """The codes that a tuple over the kept aspects, or a dict over any aspects, fixes."""
        aspects = self.aspects if isinstance(place, Mapping) else classes.aspects
        return aspects.fix(place, what)

    def between(self, origin: int, destination: int) -> Array:
        """The rows of the edges from one rank to another."""
        starts, targets, edges = self.outgoing
        span = slice(starts[origin], starts[origin + 1])
        found: Array = edges[span][targets[span] == destination]
        return found

    def rows(self, origin: Place, destination: Place) -> Array:
        """The rows of the edges from one composite vertex to another."""
        ranks = []
        for vertex, what in ((origin, "The origin"), (destination, "The destination")):
            fixed = zip(self.aspects.names, self.aspects.encode(vertex, what), strict=True)
            ranks.extend(self.vertices.matching(dict(fixed)).tolist())
        return self.between(*ranks) if len(ranks) == 2 else np.empty(0, np.int32)

    def edges(self, rows: Array | None = None) -> Iterator[MultiAspectEdge]:
        rows = np.arange(len(self.weights)) if rows is None else rows
        for at in range(0, len(rows), CHUNK):
            part = rows[at : at + CHUNK]
            yield from map(
                MultiAspectEdge,
                self.vertices.tuples(self.origins[part]),
                self.vertices.tuples(self.destinations[part]),
                self.weights[part].tolist(),
                [self.properties.get(row, NO_PROPERTIES) for row in part.tolist()],
            )

    def __reduce__(self) -> tuple[Any, ...]:
        return Structure, (self.aspects, self.arrays())
