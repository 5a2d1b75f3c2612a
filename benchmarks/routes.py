"""Exact shortest hyperpaths in all of NCI-PID, measured in plain-Python B-visits.

The sources are the nodes that no edge produces. ``--all`` asks for every reachable target.
Generated chains show how the time grows with a path's length; ``--chains`` runs only those.
"""

from __future__ import annotations

import random
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

import hyperstore as hs
from benchmarks import harness
from benchmarks.harness import duration, median_seconds, percentile, report, seconds
from benchmarks.route_graphs import ncipid
from hyperstore.runtime import paused_gc

SAMPLE = 400
TIMEOUT = 2


def plain_visit(graph: hs.Hypergraph, sources: list[str]) -> Callable[[], set[str]]:
    """The textbook counter visit on dicts and lists that are made beforehand."""
    edges = list(graph.edges.values())
    heads, sizes = [edge.outputs for edge in edges], [len(edge.inputs) for edge in edges]
    users = defaultdict(list)
    for number, edge in enumerate(edges):
        for node in edge.inputs:
            users[node].append(number)
    free = [node for edge in edges if not edge.inputs for node in edge.outputs]

    def visit() -> set[str]:
        reached, missing = {*sources, *free}, sizes.copy()
        stack = list(reached)
        while stack:
            for number in users[stack.pop()]:
                missing[number] -= 1
                if not missing[number]:
                    for node in heads[number]:
                        if node not in reached:
                            reached.add(node)
                            stack.append(node)
        return reached

    return visit


def spread(work: str, times: list[float], unit: float, target: float | None = None) -> None:
    median = statistics.median(times)
    marks = {"median": median, "90%": percentile(times, 0.9), "99%": percentile(times, 0.99)}
    shown = [f"{name} {value / unit:,.1f}" for name, value in marks.items()]
    figure = f"{', '.join(shown)}, slowest {max(times) / unit:,.0f} visits ({duration(max(times))})"
    goal = None if target is None else f"median under {target:g}"
    report(f"{work}, {len(times):,} targets", figure, goal, median / unit < (target or 0))


def chain(length: int, reversible: bool) -> Callable[[], tuple[float, float]]:
    """Gives the processor times of a search and a plain visit, each with nothing made before."""
    graph = hs.Hypergraph()
    for at in range(length):
        graph.add_edge([f"n{at}"], [f"n{at + 1}"])
        if reversible:
            graph.add_edge([f"n{at + 1}"], [f"n{at}"])

    def run() -> tuple[float, float]:
        fresh, start = graph.copy(), time.process_time()
        assert len(hs.shortest_hyperpath(fresh, ["n0"], [f"n{length}"]).edges) == length
        searched = time.process_time()
        with paused_gc():
            assert len(plain_visit(graph, ["n0"])()) > length
        return searched - start, time.process_time() - searched

    return run


def command(length: int, folder: Path) -> Callable[[], float]:
    """Gives the time of ``hyperstore shortest`` on a file, from its start to its last row."""
    file = folder / f"chain{length}.tsv"
    rows = (f"r{at}\tn{at}\tn{at + 1}\n" for at in range(length))
    file.write_text("id\ttail\thead\n" + "".join(rows))
    words = [sys.executable, "-m", "hyperstore", "shortest", file, "-s", "n0", "-t", f"n{length}"]

    def run() -> None:
        table = subprocess.run(words, check=True, capture_output=True).stdout
        assert table.count(b"\nr") == length

    return partial(seconds, run)


def chains() -> None:
    with tempfile.TemporaryDirectory() as folder:
        commands = command(200_000, Path(folder)), command(20_000, Path(folder))
        slow, quick = np.median([[run() for run in commands] for _ in range(5)], axis=0)
    harness.within("The command shortest, chain of 200,000", slow, "of 20,000", quick, 11)
    for kind, reversible in ("chain", False), ("reversible chain", True):
        short, long = chain(20_000, reversible), chain(200_000, reversible)
        # In turns, so that a machine's changing speed affects both alike.
        turns = [(*long(), *np.mean([short() for _ in range(5)], axis=0)) for _ in range(5)]
        slow, slow_visit, quick, quick_visit = np.median(turns, axis=0)
        harness.within(f"The search alone, {kind} of 200,000", slow, "of 20,000", quick, 13)
        # The visit is plainly linear, so what it takes beyond 10x is the wait for memory.
        report("A plain B-visit of the same two", f"{slow_visit / quick_visit:.1f}x the time")


def main() -> None:
    chains()
    if "--chains" in sys.argv:
        return
    graph, rng = ncipid(), random.Random(1)
    sources = [node for node in graph.nodes if not graph.in_edges(node)]
    visit = plain_visit(graph, sources)
    assert visit() == hs.reach(graph, sources).nodes
    unit = median_seconds(visit, 21)
    report(f"One plain B-visit of NCI-PID ({len(graph.edges):,} edges)", duration(unit))
    targets = sorted(visit() - set(sources))
    targets = rng.sample(targets, len(targets) if "--all" in sys.argv else SAMPLE)

    def times(ask: Callable[..., object], some: list[str]) -> list[float]:
        return [seconds(partial(ask, graph, sources, [target])) for target in some]

    def ten(work: str, ask: Callable[..., hs.Metapaths | hs.CutSets]) -> None:
        late = []

        def answer(*question: object) -> None:
            try:
                ask(*question, limit=10, timeout=TIMEOUT).count()
            except hs.BudgetExceeded:
                late.append(question)

        found = times(answer, targets[:60])
        spread(f"{work} ({len(late)} not finished in {TIMEOUT} s)", found, unit)

    spread("Shortest hyperpath, unit weights", times(hs.shortest_hyperpath, targets), unit, 100)
    ten("10 metapaths", hs.metapaths)
    ten("10 smallest cut sets", hs.cut_sets)
    for id in list(graph.edges):
        graph.update_edge(id, weight=rng.random())
    spread("Shortest hyperpath, random weights", times(hs.shortest_hyperpath, targets), unit, 100)
    ten("10 shortest, random weights", hs.shortest_hyperpaths)
    harness.memory("Routes", harness.peak_megabytes(), 2048)


if __name__ == "__main__":
    main()
