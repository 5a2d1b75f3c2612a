"""Smallest communities: seventeen gut bacteria, and hundreds of members made from them.

A generated member keeps 70% of one bacterium's edges and gains 2% of another's. The peer is
miscoto's ``mincom`` with shared metabolites. Times are processor times, of whole commands unless
they say otherwise. miscoto is stopped after five minutes.
"""

from __future__ import annotations

import json
import random
import resource
import shutil
import subprocess
import sys
import tarfile
import tempfile
import time
import warnings
from contextlib import suppress
from pathlib import Path

import psutil

import hyperstore as hs
from benchmarks import harness
from benchmarks.harness import data, duration, report

PATIENCE = 300  # seconds of processor time, after which a command is stopped
SEEDS, TARGETS = "../models/community/seeds_toy.sbml", "../models/community/targets_toy.sbml"


def processor_time(*command: object) -> tuple[float, str | None]:
    """What a command and its children take, and what it prints; None if it was stopped."""
    with tempfile.TemporaryFile("w+") as out:
        words, spent = list(map(str, command)), 0.0
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        with psutil.Popen(words, stdout=out, stderr=subprocess.DEVNULL) as child:
            while child.poll() is None:
                with suppress(psutil.NoSuchProcess):
                    family = [child, *child.children(recursive=True)]
                    if (spent := sum(sum(p.cpu_times()[:4]) for p in family)) > PATIENCE:
                        for process in family:
                            process.kill()
                        return spent, None
                time.sleep(0.1)
        if child.returncode:
            raise SystemExit(f"{words[0]} failed with the status {child.returncode}")
        out.seek(0)
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - sum(before[:2]), out.read()


def beside_miscoto(work: str, folder: Path, targets: Path, every: bool) -> None:
    """Ask both for every smallest community, or else for the members that are in every one."""
    lists = "-s", f"@{data(SEEDS)}", "-t", f"@{targets}", *([] if every else ["--needed"])
    ours, printed = processor_time(
        sys.executable, "-m", "hyperstore", "community", folder, *lists, "--json"
    )
    if printed is None or not shutil.which("miscoto"):
        report(work, f"{duration(ours)}; {'miscoto is not installed' if printed else 'unfinished'}")
        return
    found, out = json.loads(printed), folder.parent / "miscoto.json"
    theirs, finished = processor_time(
        *("miscoto", "mincom", "-b", folder, "-s", data(SEEDS), "-t", targets, "-o", "soup"),
        *(["--enumeration"] if every else ["--intersection", "--union"]),
        *("--output", out),
    )
    if finished is not None:
        peer = json.loads(out.read_text())
        if every:
            assert sorted(map(sorted, peer["enum_bacteria"].values())) == found["sets"]
        else:
            assert sorted(peer["inter_bacteria"]) == found["always"]
    name = "miscoto unfinished after" if finished is None else "miscoto"
    harness.faster(f"{work}, of size {found['size']}", ours, name, theirs)


def generated(models: list[hs.Hypergraph], count: int) -> dict[str, hs.Hypergraph]:
    rng, members = random.Random(1), {}
    for number in range(count):
        base, donor = rng.sample(models, 2)
        edges = [edge for edge in donor.edges.values() if rng.random() < 0.02]
        edges += (edge for edge in base.edges.values() if rng.random() < 0.7)
        bare = (edge._replace(properties=hs.model.Properties()) for edge in edges)
        members[f"m{number}"] = hs.Hypergraph.from_records((), bare)
    return members


def written(members: dict[str, hs.Hypergraph], seeds: list[hs.Id], to: Path) -> tuple[Path, Path]:
    """A folder of the members' files, and a list of what they reach only together."""
    (folder := to / "generated").mkdir()
    for name, graph in members.items():
        for id in list(graph.nodes):
            graph.update_node(id, properties={"name": id})  # miscoto insists on one
        hs.write(graph, folder / f"{name}.sbml")
    species = "".join(f'<species id="{id}"/>' for id in hs.joint_products(members, seeds))
    (targets := to / "targets.sbml").write_text(
        '<sbml xmlns="http://www.sbml.org/sbml/level2" level="2" version="1">'
        f"<model><listOfSpecies>{species}</listOfSpecies></model></sbml>"
    )
    return folder, targets


def main() -> None:
    warnings.simplefilter("ignore", hs.FormatWarning)
    with tempfile.TemporaryDirectory() as name:
        with tarfile.open(data("../models/community/toy_bact.tar.gz")) as archive:
            archive.extractall(name, filter="data")
        folder = Path(name, "toy_bact")
        beside_miscoto("17 bacteria, every smallest community", folder, data(TARGETS), True)
        models = [hs.read(path) for path in sorted(folder.iterdir())]
        seeds = hs.read_ids(data(SEEDS))
        work = "300 generated members, those in every smallest community"
        beside_miscoto(work, *written(generated(models, 300), seeds, Path(name)), False)
    for count in 100, 500:
        members = generated(models, count)
        start = time.process_time()
        found = hs.communities(members, seeds)
        summary = f"{len(found.intersection())} in every one, {len(found.union())} in some"
        work, middle = f"{count} generated members in memory", time.process_time()
        report(work, f"size {found.size}, {summary}, in {duration(middle - start)}")
        found.first(10)
        report(f"{work}, the first ten", duration(time.process_time() - middle))
    harness.memory("Communities", harness.peak_megabytes(), 1024)


if __name__ == "__main__":
    main()
