"""Breadth-first search, weighted shortest paths and routes, always on the full graph."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from hyperstore.errors import InvalidInput
from hyperstore.model.properties import NO_PROPERTIES
from hyperstore.multiaspect.algorithms import loops
from hyperstore.multiaspect.model.aspects import Array, Aspects, Element, Keep, Place, Vertex
from hyperstore.multiaspect.model.edges import check_amount
from hyperstore.multiaspect.model.results import vertex_table
from hyperstore.multiaspect.model.structure import Classes, MultiAspectEdge, Neighbours, Structure

if TYPE_CHECKING:
    import pandas as pd


class Tree(NamedTuple):
    """A search of the full graph, by arrival."""

    order: Array
    parents: Array
    lengths: Array


@dataclass(frozen=True)
class Route:
    """A path that exists in the full graph. From a start to itself, it has no edge."""

    vertices: tuple[Vertex, ...]
    edges: tuple[MultiAspectEdge, ...]
    weights: tuple[float, ...] = field(repr=False)
    _aspects: Aspects = field(repr=False, compare=False)

    @property
    def weight(self) -> float:
        """The sum of its edges' weights."""
        return sum(self.weights, 0.0)

    @property
    def hops(self) -> int:
        """The number of its edges."""
        return len(self.edges)

    def to_pandas(self) -> pd.DataFrame:
        """A row for each vertex, with the weight of the edge into it and the total so far."""
        weights = [0.0, *self.weights]
        columns = {"weight": weights, "total": list(accumulate(weights))}
        return vertex_table(self._aspects, list(self.vertices), columns)

    def __repr__(self) -> str:
        ends = f"{self.vertices[0]} to {self.vertices[-1]}"
        return f"<Route: {ends}, {self.hops:,} edges, weight {self.weight:g}>"


class Search:
    """What a start reaches. The dicts are made when first read, and list only reached vertices."""

    def __init__(
        self,
        graph: Structure,
        classes: Classes,
        start: dict[str, int],
        tree: Tree,
        weights: Array,
    ) -> None:
        self._graph, self._classes, self._start = graph, classes, start
        self._tree, self._weights = tree, weights
        self._firsts: Array | slice = slice(None)
        self._ranks, self._distances = tree.order, tree.lengths
        if classes is not graph.vertices:
            met = classes.of[tree.order]
            steps, firsts = np.full(len(classes), -1, np.int32), np.empty(len(met), np.int32)
            count = loops.run(loops.first_met, len(met), met, tree.parents, steps, firsts)
            self._firsts, self._ranks = firsts[:count], met[firsts[:count]]
            weighted = tree.lengths.dtype.kind == "f"
            self._distances = tree.lengths[self._firsts] if weighted else steps[self._ranks]
        # A trivial start has no rank, yet reaches itself.
        kept = classes.aspects
        alone = not len(tree.order) and start.keys() >= set(kept.names)
        self._alone = [kept.decode(start[name] for name in kept.names)] if alone else []
        if alone:
            self._distances = np.zeros(1, tree.lengths.dtype)

    @cached_property
    def vertices(self) -> list[Vertex]:
        """The reached vertices in order of arrival."""
        return self._alone or self._classes.tuples(self._ranks)

    @cached_property
    def distance(self) -> dict[Vertex, float]:
        """Each reached vertex's hops, or its least weight, in ascending number."""
        if self._alone:
            return {self._alone[0]: self._distances.item()}
        return self._classes.mapping(self._ranks, self._distances)

    @cached_property
    def predecessor(self) -> dict[Vertex, Vertex | None]:
        """The vertex from which each was first reached; None for the start."""
        parents = self._tree.parents[self._firsts]
        before = self._classes.tuples(self._classes.of[self._tree.order[parents[parents >= 0]]])
        found: dict[Vertex, Vertex | None] = dict.fromkeys(self.vertices)
        reached = [v for v, p in zip(self.vertices, parents.tolist(), strict=False) if p >= 0]
        found.update(zip(reached, before, strict=True))
        return found

    @cached_property
    def arrival(self) -> dict[Vertex, Element | None]:
        """Each reached vertex's earliest element of the aspect ``time``, earliest first.

        A start with no edge has None.
        """
        graph, order = self._graph, self._tree.order
        time = graph.aspects.time
        known = graph.aspects.elements[time]
        if self._alone:
            return {self._alone[0]: known[self._start[time]] if time in self._start else None}
        earliest = np.full(len(self._classes), len(known), np.int32)
        when = graph.vertices.codes[graph.aspects.names.index(time)]
        np.minimum.at(earliest, self._classes.of[order], when[order])
        ranks = self._ranks[np.argsort(earliest[self._ranks], kind="stable")]
        moments = map(known.__getitem__, earliest[ranks].tolist())
        return dict(zip(self._classes.tuples(ranks), moments, strict=True))

    def route(self, target: Place) -> Route | None:
        """The composite vertices and edges that lead to a target.

        Args:
            target: A tuple over the kept aspects, or a dict that fixes any aspects.

        Returns:
            The route, or None if the target is not reached.
        """
        graph = self._graph
        end = graph.locate(target, self._classes, "The target")
        arrivals = self._arrivals[graph.vertices.matching(end)]
        arrivals = arrivals[arrivals >= 0]
        if not len(arrivals):
            aspects, start = graph.aspects, self._start
            if not (self._alone and aspects.count and end.items() <= start.items()):
                return None
            return Route((aspects.decode(start.get(n, 0) for n in aspects.names),), (), (), aspects)
        return self._route_to(int(arrivals.min()))

    def _route_to(self, arrival: int) -> Route:
        graph, order, parents = self._graph, self._tree.order, self._tree.parents
        path = [arrival]
        while parents[path[-1]] >= 0:
            path.append(int(parents[path[-1]]))
        ranks = order[path[::-1]]
        parallel = map(graph.between, ranks[:-1], ranks[1:])
        rows = np.array([rows[self._weights[rows].argmin()] for rows in parallel], np.int32)
        return Route(
            tuple(graph.vertices.tuples(ranks)),
            tuple(graph.edges(rows)),
            tuple(self._weights[rows].tolist()),
            graph.aspects,
        )

    @cached_property
    def _arrivals(self) -> Array:
        arrivals = np.full(self._graph.size, -1, np.int32)
        arrivals[self._tree.order] = np.arange(len(self._tree.order))
        return arrivals

    def to_pandas(self) -> pd.DataFrame:
        """A row for each reached vertex, in order of arrival."""
        columns = {"distance": self._distances, "predecessor": list(self.predecessor.values())}
        return vertex_table(self._classes.aspects, self.vertices, columns)

    def __len__(self) -> int:
        return len(self._distances)

    def __repr__(self) -> str:
        return f"<Search: {len(self):,} vertices reached>"


def spread(rows: Neighbours, sources: Array) -> Tree:
    """The breadth-first tree from distinct ranks, which takes neighbours in ascending number."""
    size = len(rows.starts) - 1
    order, parents, hops = np.empty((3, size + 1), np.int32)
    order[: len(sources)] = sources
    state = np.zeros(size, np.int8), order, parents, hops, len(sources)
    count = loops.run(loops.breadth_first, len(rows.targets), rows.starts, rows.targets, *state)
    return Tree(order[:count], parents[:count], hops[:count])


def bfs(graph: Structure, start: Place, keep: Keep) -> Search:
    classes = graph.classes(keep)
    fixed = graph.locate(start, classes, "The start")
    tree = spread(graph.outgoing, graph.vertices.matching(fixed))
    return Search(graph, classes, fixed, tree, graph.weights)


def dijkstra(
    graph: Structure, start: Place, keep: Keep, weight: str | None, target: Place | None = None
) -> Search:
    """Settle vertices by weight; with a target, only until one of its members is settled."""
    classes = graph.classes(keep)
    fixed = graph.locate(start, classes, "The start")
    goals = np.zeros(graph.size, np.int8)
    if target is not None:
        goals[graph.vertices.matching(graph.locate(target, classes, "The target"))] = 1
    weights = _weights(graph, weight)
    starts, targets, edges = graph.outgoing
    order, parents = np.empty((2, graph.size), np.int32)
    lengths, best = np.empty(graph.size), np.full(graph.size, np.inf)
    inputs = starts, targets, weights[edges], graph.vertices.matching(fixed), goals
    count = loops.run(loops.lightest_first, len(edges), *inputs, best, order, parents, lengths)
    if count and math.isinf(lengths[count - 1]):
        raise InvalidInput("The weights add up to more than a float holds. Use a larger unit.")
    tree = Tree(order[:count], parents[:count], lengths[:count])
    return Search(graph, classes, fixed, tree, weights)


def _weights(graph: Structure, name: str | None) -> Array:
    def refusal(row: int, fault: str) -> InvalidInput:
        edge = next(graph.edges(np.array([row])))
        return InvalidInput(f"The edge from {edge.origin} to {edge.destination} {fault}")

    weights = graph.weights
    if name is not None:
        weights = np.empty(len(weights))
        for row in range(len(weights)):
            try:
                weights[row] = check_amount(graph.properties.get(row, NO_PROPERTIES).get(name))
            except InvalidInput:
                fault = f"has no finite number as its property {name!r}. Give every edge one."
                raise refusal(row, fault) from None
    for row in np.flatnonzero(weights < 0)[:1].tolist():
        raise refusal(row, f"weighs {weights[row]:g}. Shortest paths need weights of 0 or more.")
    return weights
