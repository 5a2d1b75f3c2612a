"""A CODA-shaped graph of five million edges, indexed, stored, asked and edited.

``python -m benchmarks.scale [EDGES]``. The baseline is the same work on a tenth of the graph. Work
on the whole graph is in processor time, with the local Neo4j's, and should take ten times as long.
Narrow work is the median time that a new store waits. It should grow only with its answer, and the
farthest node's minimum sets are ten times as many. The whole size takes up to half an hour.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from itertools import count
from typing import NamedTuple

import hyperstore as hs
from benchmarks.graphs import coda_shaped
from benchmarks.harness import median_seconds, peak_megabytes, report, within
from benchmarks.neo4j_server import bare_write, processor_seconds, scratch, server

CODA_EDGES = 447_319


class Figure(NamedTuple):
    work: str
    seconds: float
    at_most: float  # times the baseline


def whole(name: str, work: Callable[[], object]) -> Figure:
    start = processor_seconds()
    work()
    return Figure(name, processor_seconds() - start, 12)


def narrow(name: str, store: hs.Store, work: Callable[[hs.Store], object], most: float) -> Figure:
    driver = store.connection.driver
    return Figure(name, median_seconds(lambda: work(hs.open(store.name, driver=driver)), 11), most)


def measure(edges: int) -> Iterator[Figure]:
    graph = coda_shaped(edges / CODA_EDGES)
    source = min(graph.startable)
    far = hs.reach(graph, [source])
    target, reached = max(far.steps, key=far.steps.__getitem__), far.nodes
    quiet = next(id for id in graph.nodes if len(hs.reach(graph, [id]).nodes) < 100)
    near, numbers = hs.reach(graph, [quiet]), count()
    del far

    def extend(store: hs.Store) -> None:
        with store.edit() as edit:
            edit.add_edge([target], [next(numbers)])

    with scratch() as store:
        yield whole("Index and store", lambda: store.load(graph, index=True))
        graph = hs.Hypergraph()
        yield narrow("minss of the farthest node", store, lambda new: new.minss([target]), 12)
        yield narrow("A visit of a few nodes", store, lambda new: new.reach([quiet]), 2)
        assert store.reach([quiet]) == near
        yield narrow("An edit that adds a node after the farthest", store, extend, 12)
        assert frozenset([source]) in store.minss([0]) == store.minss([target])

        def visit() -> None:
            assert store.reach([source]).nodes == reached | set(range(next(numbers)))

        yield whole("A visit of nearly all nodes", visit)
        report(f"The farthest node of {edges:,} edges", f"{store.minss([target]).count():,} sets")
        bare_write(store)
        yield whole("The first question after a write to other data", store.info)


def main(edges: int = 5_000_000) -> None:
    with server():
        list(measure(edges // 50))  # the JVM compiles as it goes
        tenth = list(measure(edges // 10))
        for ours, base in zip(measure(edges), tenth, strict=True):
            within(ours.work, ours.seconds, "a tenth", base.seconds, ours.at_most)
    report(f"This process, with {edges:,} edges", f"{peak_megabytes():,.0f} MB peak")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
