"""Reading files: SBML against cobra, ten times that model, and a large table against pandas."""

from __future__ import annotations

import gzip
import json
import logging
import random
import re
import subprocess
import sys
import tempfile
import time
import timeit
import warnings
from collections.abc import Callable
from pathlib import Path

import hyperstore as hs
from benchmarks import harness

ROWS = 1_000_000


def enlarged(text: str, times: int) -> str:
    """The model with this many copies of its species and reactions, each under new ids."""
    for section in ("listOfSpecies", "listOfReactions"):
        before, rest = text.split(f"<{section}>")
        body, after = rest.split(f"</{section}>")
        ids = re.compile(r'((?:\bid|species)="[MR]_\w+)"')
        copies = "".join(ids.sub(rf'\1_{copy}"', body) for copy in range(times))
        text = f"{before}<{section}>{copies}</{section}>{after}"
    return text


def own_peak_megabytes() -> float:
    """Linux carries the parent's ru_maxrss over into a child, so prefer the child's own mark."""
    status = Path("/proc/self/status")
    own = re.search(r"VmHWM:\s*(\d+)", status.read_text()) if status.exists() else None
    return int(own[1]) / 2**10 if own else harness.peak_megabytes()


def least(work: Callable[[], object], repeat: int = 3) -> float:
    """The least processor time of a few runs."""
    return min(timeit.repeat(work, "gc.enable()", time.process_time, repeat, 1))


def measure(path: str) -> None:
    """Print what reading one file costs this process."""
    import psutil

    hs.read(harness.data("cobra/textbook.xml.gz"))  # the imports are not part of it
    before = psutil.Process().memory_info().rss / 2**20
    seconds = least(lambda: hs.read(path), 1 if path.endswith("tsv") else 3)
    print(json.dumps([seconds, own_peak_megabytes() - before]))


def cost(path: Path, benchmark: str = "reading") -> list[float]:
    """What a benchmark's `measure` gives for one file, in a fresh process."""
    command = [sys.executable, "-m", f"benchmarks.{benchmark}", str(path)]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def models(folder: Path) -> None:
    model = harness.data("cobra/iJO1366.xml.gz")
    text = gzip.decompress(model.read_bytes()).decode()
    for times in (1, 10):
        (folder / f"{times}.xml").write_text(enlarged(text, times), encoding="utf-8")
    (seconds, memory), (seconds_10, memory_10) = cost(folder / "1.xml"), cost(folder / "10.xml")
    harness.within("Ten times iJO1366", seconds_10, "iJO1366", seconds, at_most=12)
    figure = f"{memory_10:,.0f} MB; iJO1366 {memory:,.0f} MB; {memory_10 / memory:.1f}x the memory"
    harness.report("Ten times iJO1366", figure, "at most 12x", memory_10 <= 12 * memory)

    import cobra

    logging.getLogger("cobra").setLevel(logging.ERROR)
    ours = least(lambda: hs.read(model))
    theirs = least(lambda: cobra.io.read_sbml_model(str(model)))
    harness.faster("Read iJO1366", ours, "cobra.io.read_sbml_model", theirs, at_least=3)


def table(folder: Path) -> None:
    import pandas as pd

    pick, path = random.Random(0).randrange, folder / "edges.tsv"
    with path.open("w") as file:
        file.write("id\ttail\thead\n")
        for row in range(ROWS):
            tail = ";".join(f"n{pick(ROWS // 5)}" for _ in range(1 if row % 10 else 3))
            file.write(f"r{row}\t{tail}\tn{pick(ROWS // 5)}\n")

    def by_hand() -> None:
        graph = hs.Hypergraph()
        for id, tail, head in pd.read_csv(path, sep="\t").itertuples(index=False):
            graph.add_edge(tail.split(";"), head.split(";"), id)

    seconds, memory = cost(path)
    work = f"Read a table of {ROWS:,} hyperedges"
    harness.faster(work, seconds, "pandas.read_csv and add_edge", least(by_hand, 1))
    harness.report(work, f"{memory:,.0f} MB")


def main() -> None:
    warnings.simplefilter("ignore", hs.FormatWarning)
    if len(sys.argv) > 1:
        measure(sys.argv[1])
        return
    with tempfile.TemporaryDirectory() as folder:
        models(Path(folder))
        table(Path(folder))


if __name__ == "__main__":
    main()
