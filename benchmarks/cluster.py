"""A batch on Dask workers in separate network namespaces, one of which is killed.

``python -m benchmarks.cluster``, as root on Linux with iproute2. The scheduler and the client share
one namespace, and each worker has its own. Nothing listens outside them.

The workers may have to share this machine's cores. So beside the wall time, it gives the processor
time of the client and the busiest worker, which is what a batch takes when each has its own core.
"""

from __future__ import annotations

import math
import os
import subprocess
import sys
import threading
import time
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import psutil

import hyperstore as hs
from benchmarks.harness import data, faster

WORKERS = 2
SCHEDULER = "tcp://10.77.0.1:8786"
DASK = [sys.executable, "-m", "dask"]


def ip(words: str) -> None:
    subprocess.run(["ip", *words.split()], check=True)


@contextmanager
def network() -> Iterator[list[str]]:
    """Namespaces on one bridge, which lies in the first. The nth has the address 10.77.0.n."""
    hub, *hosts = names = [f"hs{os.getpid()}-{n}" for n in range(WORKERS + 1)]
    with ExitStack() as stack:
        for name in names:
            ip(f"netns add {name}")
            stack.callback(ip, f"netns delete {name}")
            ip(f"-n {name} link set lo up")
        ip(f"-n {hub} link add name hub up type bridge")
        ip(f"-n {hub} address add 10.77.0.1/24 dev hub")
        for n, host in enumerate(hosts, 2):
            ip(f"-n {hub} link add port{n} up master hub type veth peer name eth0 netns {host}")
            ip(f"-n {host} address add 10.77.0.{n}/24 dev eth0")
            ip(f"-n {host} link set eth0 up")
        yield names


def measure(hosts: list[str]) -> None:
    from distributed import Client

    warnings.simplefilter("ignore")
    graph, found = hs.read(data("cobra/iJO1366.xml.gz"), cofactors="bigg"), []
    with ExitStack() as stack:

        def start(*words: str) -> subprocess.Popen[bytes]:
            process = stack.enter_context(subprocess.Popen(words, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
            return process

        start(*DASK, "scheduler", "--host", "10.77.0.1", "--no-dashboard")
        options = ["--no-nanny", "--nthreads", "1", "--no-dashboard", "--interface", "eth0"]
        workers = [
            start("ip", "netns", "exec", host, *DASK, "worker", SCHEDULER, *options)
            for host in hosts
        ]
        client = stack.enter_context(Client(SCHEDULER, timeout=60))
        client.wait_for_workers(len(workers), timeout=60)
        processes = [psutil.Process(worker.pid) for worker in workers]

        def clocks() -> list[float]:
            used = (sum(process.cpu_times()[:2]) for process in processes)
            return [time.perf_counter(), time.process_time(), *used]

        def batch(**where: object) -> tuple[float, float]:
            before = clocks()
            found.append(hs.knockouts(graph, timeout=math.inf, **where))
            wall, own, *others = (b - a for a, b in zip(before, clocks(), strict=True))
            return wall, own + (max(others) if "scheduler" in where else 0)

        def compared(work: str) -> float:
            times = batch(scheduler=client)
            for kind, ours, base in zip(("wall", "processor"), times, alone, strict=True):
                faster(f"{work}, {kind} time", ours, "one process", base)
            return times[0]

        hs.MSSIndex(graph)  # loads the solvers here; the workers' first batch pays for that
        alone = batch(workers=1)
        wall = compared(f"{len(found[0]):,} knock-outs of iJO1366 on {len(workers)} new workers")
        threading.Timer(wall / 3, workers[0].kill).start()
        compared("With one killed after a third")
        assert workers[0].poll() is not None and found[0] == found[1] == found[2]


def main(hosts: list[str]) -> None:
    if hosts:
        measure(hosts)
        return
    with network() as (hub, *hosts):
        inside = ["ip", "netns", "exec", hub, sys.executable, "-m", "benchmarks.cluster", *hosts]
        subprocess.run(inside, check=True)


if __name__ == "__main__":
    main(sys.argv[1:])
