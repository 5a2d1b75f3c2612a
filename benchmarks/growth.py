"""Every command at a usual size and at ten times that: python -m benchmarks.growth [WORD ...]

The graphs are a chain, a tree and one wide edge, of 1,000 and of 10,000 nodes, and two real models
of E. coli, whose sizes differ by more. Words choose among shapes and commands, and ``files`` or
``stored`` leaves out the other kind. Commands run in this process, so that starting Python hides
nothing. Times are processor time, with the local Neo4j's.
"""

from __future__ import annotations

import gc
import json
import os
import shlex
import signal
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import nullcontext, redirect_stderr, redirect_stdout, suppress
from io import StringIO
from math import log
from pathlib import Path
from typing import NamedTuple

import hyperstore as hs
from benchmarks import harness, neo4j_server
from benchmarks.graphs import parts_tree
from hyperstore.cli import run
from hyperstore.cli.registry import COMMANDS
from hyperstore.formats.io.notes import listening

USUAL = 1_000
LIMIT = 20  # seconds of processor time for one command
NOTICED = 0.5  # seconds; the growth of a quicker command is noise
SLACK = 0.5  # on the exponent: about three times the time at ten times the size

FILES = """
info {file}
find {file} 1
export {file} {folder}/out.hif.json --replace
reach {file} -s {sources} --no-flux
reach {file} -s {sources} --flux
optimize {file} -t {target} -s {sources}
minss {file} -t {target} --no-flux
minss {file} -t {target} --no-flux --cheapest
minss {file} -t {target} --flux
mss {file} -t {target} --no-flux --limit 10
gapfill {draft} --from {file} -t {target} -s {sources} --no-flux
community {draft} {rest} -t {target} -s {sources}
dead-ends {file}
probability {file} -t {target}
importance {file} -t {target}
minss-each {file} -t {target} -t {head} --no-flux --workers 1
reach-each {file} --set {sources} --no-flux --workers 1
knockouts {file} -t {target} -s {sources} --no-flux --workers 1
knockouts {file} -t {target} --no-flux --workers 1
metapath {file} -t {target} -s {sources} --no-flux
metapaths {file} -t {target} -s {sources}
shortest {file} -t {target} -s {sources}
superpath {file} -t {target} -s {sources}
dominance {file} -t {target} -s {sources} --edge {route}
cuts {file} -t {target} -s {sources} --no-flux
cuts {file} -t {target} -s {sources} --no-flux --cheapest
cuts {file} -t {target} -s {sources} --no-flux --of sources
bridges {file} -t {target} -s {sources} --no-flux
project {file} --onto {sources} --onto {target}
draw {file} {folder}/out.svg --edge {edge} --replace
remove {file} --edge {edge} --dry-run --no-flux
diff {file} {draft}
check {file} {folder}/checks.csv
"""
STORED = """
load {name} {file}
load {name} {file} --replace
list
info {name}
index {name}
minss {name} -t {target} --no-flux
reach {name} -s {sources} --no-flux
shortest {name} -t {target} -s {sources}
query {name} 'MATCH (v:Vertex) WHERE v.graph = $graph RETURN count(v)'
project {name} --onto {sources} --onto {target} --save {name}-view --replace
behind {name}-view p0
refresh {name}-view
saved {name} least --ask minss -p targets={target}
tag {name} first
update {name} --edge {edge} --weight 2 --no-flux
add {name} --tail {head} --head further --no-flux
roles {name} --add --startable {head} --no-flux
apply {name} {folder}/changes.jsonl --no-flux
remove {name} --edge {edge} --no-flux
log {name}
minss {name}@first -t {target} --no-flux
undo {name}
branch {name} {name}-branch
update {name}-branch --edge {edge} --weight 4 --no-flux
merge {name} {name}-branch
sync {name} {draft} --fresh --force --no-flux
verify {name}
backup {name} {folder}/out.backup --replace
restore {name} {folder}/out.backup --replace
forget {name} --before 2 --force --yes
drop {name}-view --yes
drop {name}-branch --yes
drop {name} --yes
"""
# These do not apply to every shape. `contacts` times the MultiAspect Graphs.
ELSEWHERE = {"demo", "server", "browse", "serve", "mag", "adopt", "medium"}


class Case(NamedTuple):
    size: int  # incidences
    words: dict[str, str]


def shaped(shape: str, nodes: int) -> hs.Hypergraph:
    """A graph in which every edge is needed to reach ``n0`` from the nodes that none produces."""
    graph = parts_tree(nodes, {"chain": 1, "tree": 5, "wide": nodes - 1}[shape])
    for id in graph.startable:
        graph.update_node(id, properties={"probability": 0.9999})
    return graph


def model(name: str) -> hs.Hypergraph:
    with listening(lambda note: None):
        graph = hs.read(harness.data(f"cobra/{name}.xml.gz"))
    for id in graph.startable:
        graph.update_node(id, properties={"probability": 0.5})
    return graph


def prepared(graph: hs.Hypergraph, target: str, sources: list[str], folder: Path) -> Case:
    """Write the files that the commands read. The draft lacks one edge of a route."""
    route = hs.metapath(graph, sources, [target]).edges
    edge = graph.edges[route[len(route) // 2]]
    draft, rest = graph.copy(), graph.subgraph([edge.id])
    draft.remove_edge(edge.id)
    words = {"folder": str(folder), "name": f"growth-{os.getpid()}", "target": target}
    for name, part in {"file": graph, "draft": draft, "rest": rest}.items():
        words[name] = str(folder / f"{name}.hif.json")
        hs.write(part, words[name])
    for name, ids in {"sources": sources, "route": route}.items():
        (folder / name).write_text("\n".join(map(str, ids)))
        words[name] = f"@{folder / name}"
    changes = ({"op": "update_edge", "id": id, "weight": 3} for id in list(graph.edges)[::10])
    (folder / "changes.jsonl").write_text("\n".join(map(json.dumps, changes)))
    check = f"name,sources,targets,expect\nmade,{';'.join(sources)},{target},yes\n"
    (folder / "checks.csv").write_text(check)
    words |= {"edge": str(edge.id), "head": str(edge.outputs[0])}
    return Case(sum(len(e.inputs) + len(e.outputs) for e in graph.edges.values()), words)


def cases(shape: str, folder: Path) -> list[Case]:
    found = []
    for number, size in enumerate((USUAL, 10 * USUAL)):
        (own := folder / f"{shape}{number}").mkdir()
        if shape == "model":
            graph = model(("textbook", "iJO1366")[number])
            found.append(prepared(graph, "M_pyr_c", ["M_lac__D_e", "M_h_e", "M_nad_c"], own))
        else:
            graph = shaped(shape, size)
            found.append(prepared(graph, "n0", sorted(graph.startable), own))
    return found


def timed(command: str, case: Case, stored: bool) -> float | str:
    """A command's seconds, or why it gave no answer."""
    gc.collect()
    clock = neo4j_server.processor_seconds if stored else time.process_time
    errors, status, start = StringIO(), 130, clock()
    signal.setitimer(signal.ITIMER_PROF, LIMIT, 1)
    with suppress(KeyboardInterrupt), redirect_stdout(StringIO()), redirect_stderr(errors):
        status = run(shlex.split(command.format(**case.words)))
    signal.setitimer(signal.ITIMER_PROF, 0)
    if status == 130:
        return f"over {LIMIT} s"
    if status and "too large to read" not in errors.getvalue():  # for a picture, that is the answer
        return " ".join(errors.getvalue().split())[:150]
    return clock() - start


def compare(shape: str, pair: list[Case], commands: list[str], stored: bool) -> None:
    def following(case: Case, earlier: Sequence[float | str]) -> list[float | str]:
        """A command that gave no answer is not run again."""
        runs = zip(commands, earlier, strict=True)
        return [t if isinstance(t, str) else timed(command, case, stored) for command, t in runs]

    warming = following(pair[0], [0.0] * len(commands))  # imports, compiled loops and query plans
    large = following(pair[1], small := following(pair[0], warming))
    growth = pair[1].size / pair[0].size
    for command, before, after in zip(commands, small, large, strict=True):
        words = [word for word in command.split() if "{" not in word or "@" in word]
        work = f"{shape}, {'stored, ' * stored}{' '.join(words)[:50]}"
        if isinstance(before, str) or isinstance(after, str):
            said = (harness.duration(t) if isinstance(t, float) else t for t in (before, after))
            harness.report(work, ", then ".join(dict.fromkeys(said)), "an answer", False)
        else:
            power = log(after / before, growth)
            figure = f"{harness.duration(before)}, then {harness.duration(after)}; n^{power:.1f}"
            harness.report(work, figure, "linear", after < NOTICED or power < 1 + SLACK)


def main() -> None:
    signal.signal(signal.SIGPROF, signal.default_int_handler)
    words = set(sys.argv[1:])
    timed_here = {line.split()[0] for line in (FILES + STORED).splitlines() if line}
    if missing := COMMANDS.keys() - timed_here - ELSEWHERE:
        harness.report("Commands that are not timed", ", ".join(sorted(missing)), "none", False)
    shapes = ["chain", "tree", "wide", "model"]
    kinds = [kind for kind in ("files", "stored") if kind in words] or ["files", "stored"]
    with (
        tempfile.TemporaryDirectory() as folder,
        neo4j_server.server() if "stored" in kinds else nullcontext(),
    ):
        for shape in [shape for shape in shapes if shape in words] or shapes:
            pair = cases(shape, Path(folder))
            if "files" in kinds:
                lines = FILES.strip().splitlines()
                chosen = [line for line in lines if line.split()[0] in words] or lines
                compare(shape, pair, chosen, False)
            if "stored" in kinds:  # each rests on those before it, so they all run
                compare(shape, pair, STORED.strip().splitlines(), True)


if __name__ == "__main__":
    main()
