"""Flux balance: the best rate of a target, and the forced reactions that no flow can meet.

One program with a column for each direction of each reaction answers both. It is not compressed,
so any bound can change while it stays warm.

References:
    J. D. Orth, I. Thiele and B. O. Palsson, "What is flux balance analysis?", Nature Biotechnology
    28(3), 2010.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, NamedTuple, TypeAlias, TypeVar

from hyperstore.biology.bounds import minimises
from hyperstore.biology.targets import Runs, objective_terms
from hyperstore.flux.conditions import Conditions, Sources, Uptakes, only_node
from hyperstore.flux.network import Target, terms_of
from hyperstore.model import Hypergraph, Id, sort_ids
from hyperstore.notebook import Tabular
from hyperstore.routes.answers import Labelled, Method
from hyperstore.runtime import Deadline, paused_gc, progress
from hyperstore.search.linear.exact import column

if TYPE_CHECKING:
    import pandas as pd

    from hyperstore.search.linear.exact_bounded import Feasible

Answer = TypeVar("Answer", bound=Labelled)


@dataclass(frozen=True)
class Optimum(Tabular):
    """A target's best rate, with a steady flow that attains it.

    Attributes:
        value: The best rate. It is infinite if nothing limits it, and the flow is then any that
            keeps the bounds.
        rates: The rate of each reaction that runs, which is negative backwards. Other flows may be
            as good.
        taken: How much comes in of each node.
        left: How much goes out of each node.
        method: `"flux"` or `"surplus"`.
        medium: The sources with the most that could be taken up of each.
    """

    value: float
    rates: Mapping[Id, float] = field(repr=False)
    taken: Mapping[Id, float] = field(repr=False)
    left: Mapping[Id, float] = field(repr=False)
    method: Method = field(repr=False)
    medium: Uptakes = field(repr=False)

    def to_pandas(self) -> pd.DataFrame:
        """One row for each reaction that runs."""
        import pandas as pd

        return pd.DataFrame(list(self.rates.items()), columns=["reaction", "rate"])


class Boundary(NamedTuple):
    """The key of the process, no reaction, that brings a node in, or backwards takes it out."""

    node: Id


Key: TypeAlias = Id | Boundary


class Balance:
    """A warm program of *processes*: reactions, supplies and drains.

    Each process has a key, which for a reaction is its id, and a signed rate between two bounds.

    Args:
        graph: The graph whose conditions it is asked about.
        deadline: The time allowed.

    Examples:
        >>> g = Hypergraph()
        >>> _ = g.add_edge({"a": 2}, ["b"], "r")
        >>> Balance(g, Deadline()).best(Conditions(g, {"a": 10}), "b").rates
        {'r': 5.0}
    """

    def __init__(self, graph: Hypergraph, deadline: Deadline) -> None:
        from hyperstore.search.linear.bounded import LinearProgram

        self._rows = {id: row for row, id in enumerate(sort_ids(graph.nodes))}
        self._program = LinearProgram([], [], deadline)
        self._amounts: dict[Key, list[tuple[int, float]]] = {}
        self._bounds: dict[Key, tuple[float, float]] = {}
        self._columns: dict[tuple[Key, bool], int] = {}
        self._sums: dict[tuple[tuple[int, float], ...], int] = {}

    def best(self, conditions: Conditions, target: Target | None) -> Optimum | None:
        """A target's best rate, or the objective's as it is stated; None if there is no flow."""
        from hyperstore.search.linear.exact_bounded import Infeasible

        graph, reactions = conditions.graph, conditions.reactions.items()
        sign = -1 if target is None and minimises(graph) else 1
        terms: dict[Key, float]
        drained: Sequence[Id] = ()
        if target is None:
            terms = {id: sign * weight for id, weight in objective_terms(graph).items()}
        elif isinstance(target, Runs):
            stated = terms_of(graph, target)
            terms = {id: stated[r.reaction] for id, r in reactions if r.reaction in stated}
        else:  # its net is what leaves less what comes in
            drained = graph.check_nodes([target], "targets")
            terms = {id: -r.net[target] for id, r in reactions if only_node(r) == target}
            terms[Boundary(target)] = -1
        self._feed(conditions, drained)
        weights = tuple(
            (number, -weight if backwards else weight)
            for key, weight in terms.items()
            for backwards in (False, True)
            if (number := self._columns.get((key, backwards))) is not None
        )
        if weights not in self._sums:
            self._sums[weights] = self._program.add_sum(dict(weights), -math.inf, math.inf)
        found = self._program.maximise(number := self._sums[weights])
        if isinstance(found, Infeasible):
            return None
        return _optimum(conditions, sign * float(found.rates[number]), self._rates(found))

    def unmet(self, conditions: Conditions) -> list[Id]:
        """A minimal set of forced reactions that no flow meets together; empty if a flow does."""
        self._feed(conditions, ())
        found = []
        for id in () if self._has_flow() else conditions.forced:
            lower, upper = self._bounds[id]
            self._bound(id, min(lower, 0), max(upper, 0))
            if self._has_flow():
                self._bound(id, lower, upper)
                found.append(id)
        return found

    @paused_gc()
    def _feed(self, conditions: Conditions, drained: Iterable[Id]) -> None:
        """Take the bounds of some conditions, and close every other process."""
        rows, wanted = self._rows, dict.fromkeys(self._bounds, (0.0, 0.0))
        for id, r in conditions.reactions.items():
            wanted[id] = r.lower, r.upper
            if id not in self._amounts:
                self._amounts[id] = [(rows[node], amount) for node, amount in r.amounts]
        free = conditions.drained.union(drained)
        for node in sort_ids(free.union(conditions.supplies)):
            self._amounts[key := Boundary(node)] = [(rows[node], 1)]
            wanted[key] = -math.inf if node in free else 0, conditions.supplies.get(node, 0)
        for process, bounds in wanted.items():
            if self._bounds.get(process) != bounds:
                self._bound(process, *bounds)

    def _bound(self, key: Key, lower: float, upper: float) -> None:
        self._bounds[key], program = (lower, upper), self._program
        for backwards, least, most in (False, lower, upper), (True, -upper, -lower):
            bounds = max(least, 0), max(most, 0)
            if (key, backwards) in self._columns:
                program.bound(self._columns[key, backwards], *bounds)
            elif most > 0:
                amounts = [(row, -v if backwards else v) for row, v in self._amounts[key]]
                new = column(len(program.columns), amounts)
                self._columns[key, backwards] = program.add_column(new, *bounds)

    def _has_flow(self) -> bool:
        import numpy as np

        from hyperstore.search.linear.exact_bounded import Feasible

        # A flow with little to spare is the easier to check.
        return isinstance(self._program.solve(np.ones(len(self._program.columns))), Feasible)

    def _rates(self, flow: Feasible) -> dict[Key, float]:
        """The signed rate of each process that runs in a flow."""
        listed, rates = flow.rates.tolist(), dict.fromkeys(self._bounds, 0.0)
        for (key, backwards), number in self._columns.items():
            if number < len(listed):
                rates[key] += -listed[number] if backwards else listed[number]
        return {key: rate for key, rate in rates.items() if rate}


def unmet(conditions: Conditions, deadline: Deadline) -> list[Id]:
    """A minimal set of forced reactions that no flow meets together; empty if a flow does."""
    return Balance(conditions.graph, deadline).unmet(conditions) if conditions.forced else []


def label(answer: Answer, conditions: Conditions, feasible: bool = False) -> Answer:
    """Say on an answer how it was found. Unless ``feasible``, forced reactions may be unmet."""
    answer.method, answer.medium = conditions.method, conditions.medium
    if not feasible and conditions.forced:
        answer.find_unmet = partial(unmet, conditions, Deadline())
    return answer


def optimize_each(
    graph: Hypergraph,
    source_sets: Sequence[Sources],
    target: Target | None = None,
    *,
    surplus: bool = False,
) -> list[Optimum | None]:
    """A target's best rate from each of several sets of sources, on one warm program.

    Returns:
        For each set its optimum, or None if no flow keeps the bounds.
    """
    model = Conditions(graph, (), surplus=surplus)
    answers, balance = [], Balance(model.graph, Deadline())
    with progress("Optimizing", len(source_sets)) as advance:
        for sources in source_sets:
            answers.append(balance.best(model.fed(sources), target))
            advance(1)
    return answers


def _optimum(conditions: Conditions, value: float, rates: dict[Key, float]) -> Optimum:
    running = {id: rates[id] for id in conditions.reactions if id in rates}
    net = {key.node: rate for key, rate in rates.items() if isinstance(key, Boundary)}
    for id, rate in running.items():
        if (node := only_node(r := conditions.reactions[id])) is not None:
            net[node] = net.get(node, 0) + rate * r.net[node]
    taken = {node: net[node] for node in sort_ids(net) if net[node] > 0}
    left = {node: -net[node] for node in sort_ids(net) if net[node] < 0}
    return Optimum(value + 0.0, running, taken, left, conditions.method, conditions.medium)
