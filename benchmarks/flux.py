"""Steady flows against cobra with GLPK, in processor time on one core. The answers must agree.

Name a model and parts to run only those: ``python -m benchmarks.flux gapseq growth genes``.
cobra's side takes up to a minute for each part. ``fast-sl`` compares the lethal sets of up to four
genes with the published ones, and ``sizes`` shows how the time grows with alternative sources.
"""

from __future__ import annotations

import sys
import time
import warnings
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Any

import hyperstore as hs
from benchmarks.harness import data, duration, faster, memory, peak_megabytes, report, within
from hyperstore.biology.reactions import Reaction, Species, from_reactions

MODELS = {
    "iJO1366": "cobra/iJO1366.xml.gz",
    "gapseq": "../models/gapseq/myb71.xml.gz",
    "Human-GEM": "../models/human-gem/Human-GEM-1.19.mat",
}
PARTS = ("growth", "genes", "triples", "reactions", "reach", "medium")
FLOWS = 1e-6  # the least flux that cobra's answers count


def timed(work: Callable[[], Any]) -> tuple[Any, float]:
    start = time.process_time()
    return work(), time.process_time() - start


def agree(work: str, ours: set[Any], theirs: set[Any]) -> None:
    differences = f"only ours: {sorted(ours - theirs)}; only theirs: {sorted(theirs - ours)}"
    same = ours == theirs
    report(work, f"{len(ours):,}; " + ("the same" if same else differences), "agrees", same)


def our_side(graph: hs.Hypergraph, parts: list[str]) -> dict[str, Any]:
    growth = [hs.objective(graph)]
    hs.optimize(graph)  # loads HiGHS; nothing else is kept
    work = {
        "growth": lambda: hs.optimize(graph).value,
        "genes": lambda: set(hs.knockouts(graph, growth, of="genes").essential),
        "triples": lambda: list(
            hs.cut_sets(graph, None, growth, of="genes", max_size=3, workers=1)
        ),
        "reactions": lambda: set(hs.knockouts(graph, growth).essential),
        "reach": lambda: hs.reach(graph, flux=True).nodes,
        "medium": lambda: hs.minss(graph, growth, limit=1),
    }
    return {part: timed(work[part]) for part in parts}


def cobra_reach(model: Any) -> tuple[set[str], float]:
    """Only opening and solving each demand is timed; adding each in its turn is slower."""
    import cobra

    model, made = model.copy(), set()
    demands = {m.id: cobra.Reaction(f"probe_{m.id}", upper_bound=0) for m in model.metabolites}
    for id, demand in demands.items():
        demand.add_metabolites({model.metabolites.get_by_id(id): -1})
    model.add_reactions(list(demands.values()))
    model.objective = dict.fromkeys(demands.values(), 1)
    start = time.process_time()
    for id, demand in demands.items():
        demand.upper_bound = 1000
        if model.slim_optimize(0.0) > FLOWS:
            made.add(f"M_{id}")
        demand.upper_bound = 0
    return made, time.process_time() - start


def cobra_traces(model: Any, ids: set[str]) -> set[str]:
    """Those that cobra makes when a unit is worth a million, so that GLPK sees the gain."""
    made = set()
    for id in ids:
        with model:
            metabolite = model.metabolites.get_by_id(id.removeprefix("M_"))
            model.objective = {model.add_boundary(metabolite, "demand", reaction_id="probe"): 1e6}
            if model.slim_optimize(0.0) > 1e6 * FLOWS:
                made.add(id)
    return made


def cobra_lethal(deletion: Callable[..., Any], model: Any, growth: float) -> set[str]:
    table = deletion(model, processes=1)
    return {id for ids in table.ids[~(table.growth >= 0.01 * growth)] for id in ids}


def compare(name: str, ours: dict[str, Any]) -> None:
    import cobra
    from cobra.flux_analysis import single_gene_deletion, single_reaction_deletion

    read = cobra.io.load_matlab_model if name == "Human-GEM" else cobra.io.read_sbml_model
    model = read(str(data(MODELS[name])))
    growth, seconds = timed(model.slim_optimize)
    if "growth" in ours:
        found, mine = ours["growth"]
        same = abs(found - growth) <= 1e-7 * growth
        report(f"{name}: growth", f"{found:.10g}; cobra {growth:.10g}", "agrees", same)
        within(f"{name}: growth, from the graph", mine, "cobra, from its loaded solver", seconds)
    if "genes" in ours or "triples" in ours:
        theirs, seconds = timed(lambda: cobra_lethal(single_gene_deletion, model, growth))
    if "genes" in ours:
        found, mine = ours["genes"]
        faster(f"{name}: essential genes", mine, "cobra", seconds, 10)
        agree(f"{name}: essential genes", found, theirs)
    if "triples" in ours:
        cuts, mine = ours["triples"]
        work = f"{name}: lethal sets of 1 to 3 genes ({by_size(cuts)})"
        within(work, mine, "cobra's single genes", seconds, 2 if name == "iJO1366" else None)
    if "reactions" in ours:
        found, mine = ours["reactions"]
        theirs, seconds = timed(lambda: cobra_lethal(single_reaction_deletion, model, growth))
        faster(f"{name}: essential reactions", mine, "cobra", seconds, 10)
        two_sided = {f"R_{id}" for id in theirs if not model.reactions.get_by_id(id).boundary}
        agree(f"{name}: essential reactions with two sides", found, two_sided)
    if "reach" in ours:
        (found, mine), (theirs, seconds) = ours["reach"], cobra_reach(model)
        faster(f"{name}: what the medium makes", mine, "a demand each in cobra", seconds, 10)
        if traces := cobra_traces(model, found - theirs):
            report(f"{name}: below GLPK's tolerance until scaled", ", ".join(sorted(traces)))
        agree(f"{name}: metabolites made", found, theirs | traces)
    if "medium" in ours:
        found, mine = ours["medium"]
        options = {"minimize_components": True, "open_exchanges": True}
        theirs, seconds = timed(lambda: cobra.medium.minimal_medium(model, **options))
        peer = f"cobra, for {len(theirs)} nutrients,"
        faster(f"{name}: a smallest medium, of {found.size}", mine, peer, seconds, 10)
        classes, seconds = timed(lambda: found.classes)
        report(f"{name}: its {len(classes)} nutrient classes", duration(seconds))


def by_size(cuts: list[frozenset[Any]]) -> str:
    return ", ".join(map(str, Counter(map(len, cuts)).values()))


def published() -> None:
    graph = hs.read(data("../models/fast-sl/Sty_STM_v1.0.mat"))
    lines = data("../models/fast-sl/lethal-genes.tsv").read_text().splitlines()
    for size in 3, 4:
        ask = hs.cut_sets(graph, None, [hs.objective(graph)], of="genes", max_size=size, workers=1)
        cuts, seconds = timed(partial(list, ask))
        work = f"Salmonella: lethal sets of up to {size} genes"
        report(f"{work} ({by_size(cuts)})", duration(seconds))
        theirs = {frozenset(line.split()) for line in lines if len(line.split()) <= size}
        agree(f"{work}, against Fast-SL's", set(cuts), theirs)
    memory("Salmonella", peak_megabytes(), 1000)


def alternatives(count: int) -> hs.Hypergraph:
    """A model with an upkeep that grows on any one of many nutrients."""
    reactions = [
        Reaction("upkeep", {"atp": 1}, {}, 1, 1000),
        Reaction("growth", {"atp": 1}, {}, 0, 1000, objective=1),
    ]
    for at in range(count):
        reactions.append(Reaction(f"EX_{at}", {f"s{at}": 1}, {}, 0, 1000))
        reactions.append(Reaction(f"r{at}", {f"s{at}": 1}, {"atp": 1 + at % 30}, -1000, 1000))
    return from_reactions(map(Species, ["atp", *(f"s{at}" for at in range(count))]), reactions)


def sizes() -> None:
    def media(graph: hs.Hypergraph) -> None:
        assert hs.minss(graph, [hs.objective(graph)]).count() == len(graph.startable)

    media(alternatives(100))
    graphs = alternatives(1_000), alternatives(10_000)
    rounds = [[timed(partial(media, graph))[1] for graph in graphs] for _ in range(3)]
    quick, slow = map(min, zip(*rounds, strict=True))
    within("Smallest media among 10,000 alternative sources", slow, "1,000", quick, 12.5)


def main(arguments: list[str]) -> None:
    warnings.simplefilter("ignore")
    if arguments in (["fast-sl"], ["sizes"]):
        return published() if arguments == ["fast-sl"] else sizes()
    name = next((word for word in arguments if word in MODELS), "iJO1366")
    parts = [part for part in PARTS if part in arguments]
    parts = parts or list(PARTS[:1] if name == "Human-GEM" else PARTS)
    ours = our_side(hs.read(data(MODELS[name])), parts)
    memory(f"{name}: before cobra is loaded", peak_megabytes(), 1000)
    return compare(name, ours)


if __name__ == "__main__":
    main(sys.argv[1:])
