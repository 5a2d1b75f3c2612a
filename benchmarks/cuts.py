"""Why cuts without flux are listed by clingo, and not by the search that flux uses.

That search sees only a test which gives a surviving route, and here the test is a B-visit. Both are
asked for the smallest cut sets of random targets in NCI-PID and iJO1366. The cheapest cuts are
timed too, also on generated layers that are as redundant as a network that an attacker crosses.
"""

from __future__ import annotations

import random
import statistics
import time
from collections.abc import Callable
from functools import partial
from itertools import islice, product

import hyperstore as hs
from benchmarks.harness import duration, report
from benchmarks.route_graphs import ijo1366, ncipid
from hyperstore.flux.lethal.branching import SurvivorSearch
from hyperstore.flux.lethal.listing import by_size
from hyperstore.routes.paths import RouteProblem
from hyperstore.routes.pruning import trace
from hyperstore.runtime import Deadline
from hyperstore.search.hitting.transversals import mask_of
from hyperstore.search.rules import Rules
from hyperstore.search.visit.counters import bits

TARGETS, TIMEOUT = 30, 10

Asked = tuple[hs.Hypergraph, list[str], list[str]]


class Visits:
    """A route that avoids the shut edges, and the costly ones too if it can."""

    waivable = 0

    def __init__(self, question: RouteProblem) -> None:
        self.rules, self.goals = question.rules, question.goals

    def flow(self, shut: int, costly: int, deadline: Deadline) -> int | None:
        deadline.check()
        for gone in map(set, map(bits, dict.fromkeys([shut | costly, shut]))):
            rules = Rules(rule for rule in self.rules if rule.edge not in gone)
            if (route := trace(rules, (), self.goals)) is not None:
                return mask_of([rule.edge for rule in route])
        return None


def by_routes(question: Asked, limit: int) -> list[int]:
    asked, deadline = RouteProblem(*question), Deadline(TIMEOUT)
    search = SurvivorSearch(Visits(asked), [(rule.edge, [rule.edge]) for rule in asked.rules])
    cuts = by_size(search, len(asked.edges), None, limit, None, deadline)
    return list(map(len, islice(cuts, limit)))


def as_it_is(question: Asked, limit: int, weight: bool = False) -> list[int]:
    return list(map(len, hs.cut_sets(*question, weight=weight, limit=limit, timeout=TIMEOUT)))


def timed(work: Callable[[], list[int]]) -> tuple[list[int] | None, float]:
    start = time.process_time()
    try:
        return work(), time.process_time() - start
    except hs.BudgetExceeded:
        return None, time.process_time() - start


def real(graph: hs.Hypergraph, rng: random.Random) -> list[Asked]:
    for id in list(graph.edges):
        graph.update_edge(id, weight=rng.randint(1, 100))
    sources = sorted(graph.startable or (v for v in graph.nodes if not graph.in_edges(v)))
    made = sorted(hs.reach(graph, sources).nodes.difference(sources))
    return [(graph, sources, [target]) for target in rng.sample(made, TARGETS)]


def layers(rng: random.Random, depth: int = 6, width: int = 12) -> Asked:
    """Each node has three ways in from the layer before, and any of the last leads to the goal."""
    graph = hs.Hypergraph()
    for layer, at, _ in product(range(depth), range(width), range(3)):
        tail = [f"{layer}.{node}" for node in rng.sample(range(width), rng.choice([1, 1, 2]))]
        graph.add_edge(tail, [f"{layer + 1}.{at}"], weight=rng.randint(1, 100))
    for at in range(width):
        graph.add_edge([f"{depth}.{at}"], ["goal"], weight=rng.randint(1, 100))
    return graph, [node for node in graph.nodes if not graph.in_edges(node)], ["goal"]


def measure(
    work: str, find: Callable[[Asked], list[int]], questions: list[Asked]
) -> tuple[list[int] | None, ...]:
    found, times = zip(*(timed(partial(find, question)) for question in questions), strict=True)
    figure = f"median {duration(statistics.median(times))}, slowest {duration(max(times))}"
    report(work, f"{figure}; {found.count(None)} of {len(found)} not finished in {TIMEOUT} s")
    return found


def main() -> None:
    rng = random.Random(1)
    cases = {"NCI-PID": real(ncipid(), rng), "iJO1366": real(ijo1366(), rng)}
    for (name, questions), limit in product(cases.items(), (10, 1_000)):
        work, some = f"{name}, the {limit:,} smallest cuts", questions[: 30 if limit == 10 else 8]
        ours = measure(f"{work} by clingo", partial(as_it_is, limit=limit), some)
        other = measure(f"{work} by the search of flux", partial(by_routes, limit=limit), some)
        assert all(a == b for a, b in zip(ours, other, strict=True) if None not in (a, b))
    cases["Layers"] = [layers(rng) for _ in range(10)]
    for name, questions in cases.items():
        measure(f"{name}, the cheapest cuts", partial(as_it_is, limit=10, weight=True), questions)


if __name__ == "__main__":
    main()
