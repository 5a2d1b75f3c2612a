"""This checkout against the first release, on the work of that release's benchmarks.

    python -m benchmarks.released [CASE ...]

Each has a process and a server of its own. They take turns, so that a machine's changing speed
affects both alike, and the figure is the median of the turns' ratios. The cases are those of
``released_cases``, some smaller than the benchmarks that they come from.
"""

from __future__ import annotations

import io
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median, quantiles

from benchmarks.harness import duration, report
from benchmarks.released_cases import CASES

RELEASE = "c6d0bf9"
ROOT = Path(__file__).resolve().parents[1]
TURNS = 15


@contextmanager
def release() -> Iterator[Path]:
    """A folder in which Python finds the release's package."""
    archive = subprocess.check_output(["git", "archive", RELEASE, "hyperstore", "cypher"], cwd=ROOT)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(folder, filter="data")
        yield Path(folder)


@contextmanager
def timer(folder: Path) -> Iterator[Callable[[str], float]]:
    """A function that gives the seconds of a case, with the package in ``folder``."""
    env = {name: value for name, value in os.environ.items() if not name.startswith("NEO4J_")}
    command, pipe = [sys.executable, "-m", "benchmarks.released_cases"], subprocess.PIPE
    with tempfile.TemporaryDirectory() as home:
        env |= {"HYPERSTORE_HOME": home, "PYTHONPATH": str(ROOT)}
        with subprocess.Popen(command, 1, None, pipe, pipe, cwd=folder, env=env, text=True) as run:

            def time(case: str) -> float:
                print(case, file=run.stdin, flush=True)
                return float(run.stdout.readline() or sys.exit(f"{case} failed in {folder}."))

            yield time


def main() -> None:
    with release() as folder, timer(folder) as old, timer(ROOT) as new:
        for case in sys.argv[1:] or CASES:
            turns = [(old(case), new(case)) for _ in range(2 + TURNS)][2:]  # two warm up
            low, ratio, high = quantiles([ours / theirs for theirs, ours in turns])
            theirs, ours = (duration(median(times)) for times in zip(*turns, strict=True))
            figure = f"{ours}; {RELEASE} {theirs}; {ratio:.2f}x, quartiles {low:.2f} and {high:.2f}"
            report(case, figure, "no slower", ratio <= 1)


if __name__ == "__main__":
    main()
