"""Source sets and totals of a parts list, at growing sizes: python -m benchmarks.parts

Times are processor time. A million parts take about 3 GB; ``small`` stops at 100,000.
"""

from __future__ import annotations

import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from math import log
from pathlib import Path
from typing import TypeVar

import hyperstore as hs
from benchmarks.graphs import parts_tree
from benchmarks.harness import duration, peak_megabytes, report

T = TypeVar("T")


def with_alternatives(size: int) -> hs.Hypergraph:
    """A tree in which one part in a hundred has a dearer substitute."""
    graph = parts_tree(size, 5)
    for number, part in enumerate(sorted(graph.startable)[::100]):
        graph.add_node(f"other {number}", startable=True, weight=2)
        graph.add_edge([f"other {number}"], [part])
    return graph


def deep(size: int) -> hs.Hypergraph:
    """Each assembly is the one before it and one more part."""
    graph = hs.Hypergraph()
    for level in range(size // 2):
        graph.add_edge([f"n{level + 1}", f"part {level}"], [f"n{level}"])
    graph.set_roles(startable=[node for node in graph.nodes if not graph.in_edges(node)])
    return graph


def measure(graph: hs.Hypergraph, times: dict[str, list[float]]) -> None:
    def timed(name: str, work: Callable[[], T]) -> T:
        start = time.process_time()
        found = work()
        times.setdefault(name, []).append(time.process_time() - start)
        return found

    with tempfile.TemporaryDirectory() as folder:
        hs.write(graph, path := Path(folder, "parts.hif.json"))
        graph = timed("read", lambda: hs.read(path))
    size = timed("minss", lambda: hs.minss(graph, ["n0"])).size
    assert timed("cheapest sets", lambda: hs.minss(graph, ["n0"], weight=True)).size == size
    index = timed("index", lambda: hs.MSSIndex(graph, budget=None))
    assert index.entries["n0"].minimum_size == size
    del index
    if size == len(graph.startable):  # with alternatives, flux takes a program for each
        classes = timed("minss with flux", lambda: hs.minss(graph, ["n0"], flux=True).classes)
        assert len(classes) == size
        del classes
    flow = timed("totals with flux", lambda: hs.metapath(graph, None, ["n0"], flux=True))
    assert len(flow.taken) == size


def main() -> None:
    usual = [10_000, 100_000]
    for name, make, sizes in (
        ("Tree with alternatives", with_alternatives, [5_000, 50_000]),
        ("Chain of assemblies", deep, [5_000, 50_000]),
        ("Tree", partial(parts_tree, width=5), usual + [1_000_000] * ("small" not in sys.argv)),
    ):
        measure(make(1_000), {})
        times: dict[str, list[float]] = {}
        for size in sizes:
            measure(make(size), times)
        for work, found in times.items():
            power = log(found[-1] / found[0], sizes[-1] / sizes[0])
            figures = (f"{duration(t)} for {n:,}" for t, n in zip(found, sizes, strict=True))
            report(
                f"{name}, {work}", f"{', '.join(figures)}; n^{power:.2f}", "linear", power < 1.25
            )
    report("Memory", f"{peak_megabytes():,.0f} MB peak")


if __name__ == "__main__":
    main()
