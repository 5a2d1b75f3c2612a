"""Aralia fault trees beside SCRAM: python -m benchmarks.fault_trees [SECONDS] [TREE.xml ...]

For each tree, a new process reads it, counts its minimal cut sets and gives its probability. SCRAM
runs until its report's first ``sum-of-products`` line, or for SECONDS of processor time (10), in
which case the ratio is a lower bound. All times are processor times.
"""

from __future__ import annotations

import csv
import json
import os
import random
import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import NamedTuple

import psutil

import hyperstore as hs
from benchmarks.harness import data, duration, faster, memory, report, within

SLOW = 0.5  # seconds of SCRAM's, from which a tree counts for the comparison
IMPORTS = "import numpy, lxml.etree, oxidd, typer, rich"
SOLVE = """
import json, sys, hyperstore as hs
g = hs.read(sys.argv[1])
print(json.dumps([hs.mss(g, *hs.top_gates(g)).count(), f"{hs.probability(g):.6g}"]))
"""


class Run(NamedTuple):
    out: bytes
    seconds: float
    megabytes: float


def python(*arguments: object) -> Run:
    """A whole process, with its start."""
    with subprocess.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.PIPE) as child:
        out = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        raise SystemExit(f"{arguments} failed")
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Run(out, usage.ru_utime + usage.ru_stime, megabytes)


def median(*commands: tuple[object, ...], repeat: int = 5) -> list[float]:
    """Each command's median time. They take turns, so that a busy moment slows them alike."""
    rounds = [[python(*command).seconds for command in commands] for _ in range(repeat)]
    return [statistics.median(times) for times in zip(*rounds, strict=True)]


def scram(tree: Path, patience: float) -> tuple[float, list[object] | None]:
    """Its time, and its count and probability unless it ran out of patience."""
    words = ["scram", "--bdd", "--probability", "1", str(tree)]
    lines: list[bytes] = []
    with subprocess.Popen(words, stdout=subprocess.PIPE) as child:

        def watch() -> None:
            lines.append(next((line for line in child.stdout if b"<sum-of-products" in line), b""))

        watcher, process = threading.Thread(target=watch), psutil.Process(child.pid)
        watcher.start()
        try:
            while watcher.is_alive() and process.cpu_times().user < patience:
                watcher.join(0.05)
            times = process.cpu_times()
        finally:
            child.kill()
            watcher.join()
    found = re.search(rb'products="(\d+)" probability="([^"]+)"', lines[0])
    return times.user + times.system, found and [int(found[1]), f"{float(found[2]):.6g}"]


def expected() -> dict[Path, list[object]]:
    """Each coherent tree, with its published count and probability."""

    def rows(name: str) -> list[dict[str, str]]:
        with data(name).open() as table:
            return list(csv.DictReader(table, delimiter="\t"))

    chances = {row["tree"]: row for row in rows("../models/aralia/probabilities.tsv")}
    return {
        data(f"{folder}/{row['tree']}.xml"): [
            int(row["minimal_sets"]),
            f"{float(chances.get(row['tree'], row)['probability']):.6g}",
        ]
        for folder in ("aralia", "../models/aralia")
        for row in rows(f"{folder}/expected.tsv")
        if row.get("kind") != "not/xor"
    }


def trees(answers: dict[Path, list[object] | None], patience: float) -> None:
    ratios, peak = [], 0.0
    for tree, known in answers.items():
        ours = python("-c", SOLVE, tree)
        answer, peak = json.loads(ours.out), max(peak, ours.megabytes)
        work = f"{tree.stem}, {answer[0]:,} sets, probability {answer[1]}"
        theirs, their_answer = scram(tree, patience) if shutil.which("scram") else (0, None)
        if any(other not in (None, answer) for other in (known, their_answer)):
            raise SystemExit(f"{work}, but {known} is published and SCRAM gives {their_answer}")
        if not theirs:
            report(work, duration(ours.seconds))
            continue
        peer = "SCRAM" if their_answer else "SCRAM unfinished after"
        faster(work, ours.seconds, peer, theirs, 1 if theirs > SLOW else None)
        ratios += [theirs / ours.seconds] * (theirs > SLOW)
    if ratios:
        mean = statistics.geometric_mean(ratios)
        work = f"The {len(ratios)} trees on which SCRAM takes over {SLOW} s"
        report(work, f"{mean:,.1f}x faster in the geometric mean", "2x", mean >= 2)
    memory("The largest process", peak, 1024)


def commands() -> None:
    small = data("aralia/chinese.xml")
    asked = [("mss", small, "--count"), ("probability", small)]
    base, *times = median(("-c", IMPORTS), *(("-m", "hyperstore", *words) for words in asked))
    for words, ours in zip(asked, times, strict=True):
        within(f"hyperstore {words[0]} on a small tree", ours, IMPORTS, base, 1.5)
    listing = "-m", "hyperstore", "mss", data("aralia/edf9201.xml")
    as_csv, as_json = median((*listing, "--csv"), (*listing, "--json"), repeat=1)
    within("579,720 sets as CSV", as_csv, "as JSON", as_json, 1.25)


def any_ids() -> None:
    """The same tree with integers for ids, in other orders, and with no word of gates."""
    tree = hs.read(data("../models/aralia/edf9203.xml"))
    (top,) = hs.top_gates(tree)

    def counted(graph: hs.Hypergraph, target: hs.Id) -> tuple[float, int]:
        start = time.process_time()
        count = hs.mss(graph, target).count()
        return time.process_time() - start, count

    count, pairs = counted(tree, top)[1], []
    for seed in range(8):
        rng, graph = random.Random(seed), hs.Hypergraph()
        number = {id: n for n, id in enumerate(rng.sample(list(tree.nodes), len(tree.nodes)))}
        for edge in rng.sample(list(tree.edges.values()), len(tree.edges)):
            graph.add_edge([number[v] for v in edge.inputs], [number[v] for v in edge.outputs])
        graph.set_roles(startable=[number[v] for v in tree.startable])
        # They take turns, so that a busy moment slows them alike.
        turns = [(counted(graph, number[top]), counted(tree, top)) for _ in range(3)]
        (seconds, found), (base, _) = map(min, zip(*turns, strict=True))
        if found != count:
            raise SystemExit(f"{found:,} sets with other ids, and not {count:,}")
        pairs.append((seconds, base))
    ours, base = max(pairs, key=lambda pair: pair[0] / pair[1])
    within("edf9203 with other ids, the slowest of 8 orders", ours, "from its file", base, 1.25)


def first_run() -> None:
    """With an empty cache, numba has to compile the loops."""
    with tempfile.TemporaryDirectory() as folder:
        start = f"import os; os.environ['NUMBA_CACHE_DIR'] = {folder!r}"
        cold, warm = (python("-c", start + SOLVE, data("aralia/edfpa15r.xml")) for _ in range(2))
    within("edfpa15r with the loops still to compile", cold.seconds, "afterwards", warm.seconds)


def main() -> None:
    named = [Path(word) for word in sys.argv[1:] if word.endswith(".xml")]
    patience = next((float(word) for word in sys.argv[1:] if not word.endswith(".xml")), 10.0)
    if not shutil.which("scram"):
        print("scram is not installed, so there is no peer")
    python("-c", SOLVE, data("../models/aralia/edfpa14r.xml"))  # compiles, if that is still to do
    trees(dict.fromkeys(named) or expected(), patience)
    if not named:
        commands()
        any_ids()
        first_run()


if __name__ == "__main__":
    main()
