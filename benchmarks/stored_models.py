"""Stored edits of genome-scale networks, with nothing cached, against the same edits in memory.

    python -m benchmarks.stored_models [iJO1366] [cofactors] [universe] [Reactome]

A hundred firing edges are removed and put back. Each edit is made in memory, then by a store that
has fetched nothing. Both edits include ``report.changed``.

The baseline's bare write is timed in turn with the edits. Writes that follow each other find
the processor's caches warm, so their ratio is given too.
"""

from __future__ import annotations

import random
import sys
import warnings
from collections.abc import Callable
from functools import partial
from statistics import median

import hyperstore as hs
from benchmarks.graphs import reactome
from benchmarks.harness import data, duration, percentile, report, seconds, within
from benchmarks.neo4j_server import bare_writes, scratch, server
from hyperstore.model import sort_ids

EDGES = 100

NETWORKS: dict[str, Callable[[], hs.Hypergraph]] = {
    "iJO1366": lambda: hs.read(data("cobra/iJO1366.xml.gz")),
    "cofactors": lambda: hs.read(data("cobra/iJO1366.xml.gz"), cofactors="bigg"),
    "universe": lambda: hs.read(data("../models/carveme/universe_bacteria.xml.gz")),
    "Reactome": reactome,
}


def toggle(editor: hs.Store | hs.MSSIndex, edge: hs.Edge, present: bool) -> None:
    with editor.edit() as edit:
        if present:
            edit.put_edge(edge)
        else:
            edit.remove_edge(edge.id)
    _ = edit.report.changed


def measure(name: str, graph: hs.Hypergraph) -> None:
    firing = sort_ids(hs.reach(graph, graph.startable).edges)
    chosen = [graph.edges[id] for id in random.Random(1).sample(firing, EDGES)]
    in_memory, stored, bare, repeated = [], [], [], []
    with scratch() as store:
        store.load(graph, index=True)
        index = hs.MSSIndex(graph)
        for edge in chosen:
            for present in (False, True):
                cold = hs.open(store.name, driver=store.connection.driver)
                in_memory.append(seconds(partial(toggle, index, edge, present)))
                stored.append(seconds(partial(toggle, cold, edge, present)))
            if len(stored) % 4 == 0:
                first, *others = bare_writes(store, 8)
                bare.append(first)
                repeated += others
        assert store.verify().ok
    allowed = 3 * median(in_memory) + 5 * median(bare)
    base = f"3 x {duration(median(in_memory))} in memory + 5 x {duration(median(bare))} ="
    within(f"{name}, median stored edit", median(stored), base, allowed, 1)
    ratio = median(stored) / (3 * median(in_memory) + 5 * median(repeated))
    report(f"{name}, with bare writes back to back", f"{duration(median(repeated))}; {ratio:.2f}x")
    report(f"{name}, 90th percentile", duration(percentile(stored, 0.9)))
    report(f"{name}, slowest", f"{duration(max(stored))}; in memory {duration(max(in_memory))}")


def main() -> None:
    warnings.simplefilter("ignore", hs.FormatWarning)
    with server():
        for name in sys.argv[1:] or NETWORKS:
            measure(name, NETWORKS[name]())


if __name__ == "__main__":
    main()
