"""This checkout against the first release, on the work of that release's benchmarks.

    python -m benchmarks.released [CASE ...]

Each has a process and a server of its own. They take turns, so that a machine's changing speed
affects both alike. The figure is the median of the turns' ratios, with its 95% confidence interval.
The cases are those of ``released_cases``, some smaller than the benchmarks that they come from.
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
from itertools import accumulate
from math import comb
from pathlib import Path
from statistics import median
from time import monotonic

from benchmarks.harness import duration, report
from benchmarks.released_cases import CASES

RELEASE = "c6d0bf9"
ROOT = Path(__file__).resolve().parents[1]
TURNS = 15, 101  # at least, and at most
SECONDS = 60  # for which a case goes on taking turns

Timer = Callable[[str], float]


@contextmanager
def release() -> Iterator[Path]:
    """A folder in which Python finds the release's package."""
    archive = subprocess.check_output(["git", "archive", RELEASE, "hyperstore", "cypher"], cwd=ROOT)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(folder, filter="data")
        yield Path(folder)


@contextmanager
def timer(folder: Path) -> Iterator[Timer]:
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


def take_turns(old: Timer, new: Timer, case: str) -> list[tuple[float, float]]:
    """Both versions' times in each turn. Each goes first in every other one."""
    for time in (old, new, old, new):  # to warm up
        time(case)
    turns, end = [], monotonic() + SECONDS
    while len(turns) < TURNS[0] or (len(turns) < TURNS[1] and monotonic() < end):
        turns.append((old(case), new(case)) if len(turns) % 2 else (new(case), old(case))[::-1])
    return turns


def interval(values: list[float]) -> tuple[float, float]:
    """The 95% confidence interval of the median, by the sign test."""
    ordered, count = sorted(values), len(values)
    below = accumulate(comb(count, k) / 2**count for k in range(count))
    outside = sum(chance <= 0.025 for chance in below) - 1
    return ordered[outside], ordered[-1 - outside]


def main() -> None:
    with release() as folder, timer(folder) as old, timer(ROOT) as new:
        for case in sys.argv[1:] or CASES:
            turns = take_turns(old, new, case)
            ratios = [ours / theirs for theirs, ours in turns]
            low, high = interval(ratios)
            theirs, ours = (duration(median(times)) for times in zip(*turns, strict=True))
            figure = f"{ours}; {RELEASE} {theirs}; {median(ratios):.2f}x ({low:.2f} to {high:.2f})"
            report(case, figure, "no slower", median(ratios) <= 1)


if __name__ == "__main__":
    main()
