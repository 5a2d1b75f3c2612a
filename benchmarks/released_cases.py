"""The work of the first release's benchmarks, in the names that it and this checkout share.

Each case prepares, and returns the work to time. Work that returns a float has timed itself.
``benchmarks.released`` runs this module.
"""

from __future__ import annotations

import csv
import gc
import random
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import partial
from itertools import count
from pathlib import Path
from statistics import median

import hyperstore as hs
from benchmarks import graphs, route_graphs
from benchmarks.harness import data, seconds
from hyperstore.model import sort_ids
from hyperstore.store.local import LocalServer

Work = Callable[[], object]

_cleanup = ExitStack()


def read_sbml() -> Work:
    return route_graphs.ijo1366


def read_reactome() -> Work:
    return lambda: hs.read(data("reactome/reactome-hyperedges.txt.gz"))


def read_table() -> Work:
    pick, rows = random.Random(0).randrange, 100_000
    path = Path(_cleanup.enter_context(tempfile.TemporaryDirectory()), "edges.tsv")
    with path.open("w") as file:
        file.write("id\ttail\thead\n")
        for row in range(rows):
            tail = ";".join(f"n{pick(rows // 5)}" for _ in range(1 if row % 10 else 3))
            file.write(f"r{row}\t{tail}\tn{pick(rows // 5)}\n")
    return lambda: hs.read(path)


def index_synthetic() -> Work:
    graph = graphs.synthetic()
    return lambda: hs.MSSIndex(graph.copy())


def index_coda() -> Work:
    graph = graphs.coda_shaped(0.3)
    return lambda: hs.MSSIndex(graph.copy())


def reactome_minima() -> Work:
    graph = graphs.reactome()
    targets = hs.reach(graph.copy(), graph.startable).nodes

    def work() -> None:
        index = hs.MSSIndex(graph.copy())
        assert all(list(index.minss([target])) for target in targets)

    return work


def visit_coda() -> Work:
    graph = graphs.coda_shaped(0.3)
    source = next(e.inputs[0] for e in graph.edges.values() if len(e.inputs) == 1)
    return lambda: [hs.reach(graph, [source]).nodes for _ in range(30)]


def _toggling(editor: Callable[[], hs.MSSIndex | hs.Store], edges: list[hs.Edge]) -> Work:
    """Remove each edge and put it back. The figure is the median edit's, with its report."""

    def change(edge: hs.Edge, remove: bool) -> None:
        with editor().edit() as edit:
            edit.remove_edge(edge.id) if remove else edit.put_edge(edge)
        _ = edit.report.changed

    changes = [partial(change, edge, remove) for edge in edges for remove in (True, False)]
    return lambda: median(map(seconds, changes))


def _edits(graph: hs.Hypergraph, number: int) -> Work:
    index, firing = hs.MSSIndex(graph), sort_ids(hs.reach(graph, graph.startable).edges)
    return _toggling(lambda: index, list(map(graph.edge, random.Random(1).sample(firing, number))))


def edit_synthetic() -> Work:
    return _edits(graphs.synthetic(), 200)


def edit_reactome() -> Work:
    return _edits(graphs.reactome(), 40)


def shortest_paths() -> Work:
    graph = route_graphs.ncipid()
    sources = [node for node in graph.nodes if not graph.in_edges(node)]
    targets = random.Random(1).sample(sort_ids(hs.reach(graph, sources).nodes - {*sources}), 40)
    return lambda: [hs.shortest_hyperpath(graph, sources, [target]) for target in targets]


def projections() -> Work:
    large, small = route_graphs.ladder(1000), route_graphs.ladder(25)
    return lambda: (hs.project(*large), hs.project(*small, "bbp"))


def fault_trees() -> Work:
    with data("aralia/expected.tsv").open() as table:
        rows = [row for row in csv.DictReader(table, delimiter="\t") if row["by_size"]]
    trees = [(data(f"aralia/{row['tree']}.xml"), row["top_gate"]) for row in rows]
    return lambda: [hs.MSSIndex(hs.read(path)).mss(top).count() for path, top in trees]


def multiaspect() -> Work:
    pick = random.Random(7).randrange
    pool = [(pick(10_000), pick(10_000), pick(10_000)) for _ in range(40_000)]
    edges = [(pool[pick(len(pool))], pool[pick(len(pool))], 1 + pick(9)) for _ in range(200_000)]
    aspects, start = dict.fromkeys(("stop", "line", "time"), range(10_000)), edges[0][0]
    graph = hs.MultiAspectGraph(aspects, edges)
    return lambda: (
        graph.bfs(start).distance,
        graph.dfs().finish,
        graph.shortest_paths(start).distance,
    )


def knockouts() -> Work:
    graph = hs.read(data("cobra/textbook.xml.gz"))
    return lambda: hs.knockouts(graph, ["M_ac_c"], workers=1)


def _stored(name: str, graph: hs.Hypergraph) -> hs.Store:
    store = _cleanup.enter_context(hs.open(name))
    store.load(graph, index=True, replace=True)
    return store


def stored_load() -> Work:
    graph, numbers = graphs.coda_shaped(0.03), count()

    def work() -> None:
        with hs.open(f"load-{next(numbers)}") as store:
            store.load(graph)

    return work


def stored_minss() -> Work:
    store = _stored("ecoli", graph := route_graphs.ijo1366())
    targets = random.Random(1).sample(sort_ids(hs.reach(graph, graph.startable).nodes), 200)

    def work() -> None:
        with hs.open(store.name, driver=store.connection.driver) as fresh:
            for target in targets:
                fresh.minss([target])

    return work


def stored_edits() -> Work:
    store = _stored("synthetic", graph := graphs.synthetic(5_000))
    edges = random.Random(1).sample(list(graph.edges.values()), 25)
    return _toggling(lambda: hs.open(store.name, driver=store.connection.driver), edges)


def command() -> Work:
    _stored("ecoli", route_graphs.ijo1366())
    words = [sys.executable, "-m", "hyperstore", "minss", "ecoli", "-t", "M_pyr_c"]
    return lambda: subprocess.run(words, check=True, capture_output=True)


CASES = {
    case.__name__: case
    for case in (
        *(read_sbml, read_reactome, read_table, index_synthetic, index_coda, reactome_minima),
        *(visit_coda, edit_synthetic, edit_reactome, shortest_paths, projections, fault_trees),
        *(multiaspect, knockouts, stored_load, stored_minss, stored_edits, command),
    )
}


def main() -> None:
    """Time the case that each line of input names, preparing it the first time."""
    warnings.simplefilter("ignore", hs.FormatWarning)
    current, work = "", None
    with _cleanup, suppress(KeyboardInterrupt):
        _cleanup.callback(LocalServer().stop)
        for name in map(str.strip, sys.stdin):
            if name != current:
                current, work = name, CASES[name]()
            gc.collect()
            start = time.perf_counter()
            own = work()
            print(own if type(own) is float else time.perf_counter() - start, flush=True)


if __name__ == "__main__":
    main()
