"""``optimize``: how fast a model grows, or makes a target."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import Annotated

import hyperstore as hs
from hyperstore.declarations import illustrations
from hyperstore.declarations.goals import Aim, Feed, Goal, GoalAnswer
from hyperstore.declarations.ids import resolve
from hyperstore.declarations.parameters import About, Ids, InvalidParameters, JsonObject, Timeout
from hyperstore.declarations.question import Illustrations, Question
from hyperstore.declarations.questions.obstacles import (
    Reason,
    explained,
    reasons,
    reasons_json,
    unmet_json,
    unmet_words,
)
from hyperstore.declarations.report import Grid, Heading, Nouns, Remarks, Report
from hyperstore.declarations.subject import Subject
from hyperstore.declarations.units import Held, Unit
from hyperstore.formats.io.notes import note, plural
from hyperstore.model import Id, sort_ids
from hyperstore.questions.arguments.targets import Target

_RATES = Heading("reaction", Unit.reactions), Heading("rate")


def optimum(
    goal: Goal, target: Target | None, without: Iterable[Id] = (), timeout: float | None = None
) -> hs.Optimum | None:
    """The best rate of a target, or of the objective as it is stated, from the goal's sources."""
    surplus = goal.flux == "surplus"
    return hs.optimize(
        goal.graph.source, target, goal.supply, without=without, surplus=surplus, timeout=timeout
    )


@dataclass(frozen=True)
class OptimumAnswer(GoalAnswer):
    best: hs.Optimum | None
    reasons: list[Reason]
    unmet: list[Id]

    def json(self) -> JsonObject:
        data: JsonObject = {"value": None, "target": self.goal.nodes[0]}
        if (best := self.best) is not None:
            data["value"] = best.value
            data |= {"rates": dict(best.rates), "taken": dict(best.taken), "left": dict(best.left)}
        return data | reasons_json(self.reasons or None) | unmet_json(self.unmet)

    def held(self) -> Held:
        if (best := self.best) is None:
            return Unit.reactions.held(self.goal.graph, [self.unmet])
        edges = Unit.reactions.held(self.goal.graph, [best.rates]).edges
        return Held([*best.taken, *best.left], edges)

    def report(self, nouns: Nouns) -> Report:
        if (best := self.best) is None:
            return
        yield [self.goal.named, f": {_rate(best)}."]
        if 0 < abs(best.value) < math.inf:
            totals = [
                [verb, amounts[id], id]
                for verb, amounts in (("takes", best.taken), ("leaves", best.left))
                for id in sorted(sort_ids(amounts), key=amounts.__getitem__, reverse=True)
            ]
            yield Grid(["flow", "rate", Heading(nouns.node, Unit.nodes)], totals)
            size = plural(len(best.rates), "reaction")
            yield Grid(
                _RATES,
                sorted(best.rates.items(), key=lambda row: -abs(row[1])),
                title="Reactions that run",
                equations=True,
                instead=[[f"This flow has {size}, which `csv` and `json` list."]],
            )

    def csv(self) -> Grid:
        if self.best is not None:
            note(f"{self.goal}: {_rate(self.best)}.")
        return Grid(_RATES, () if self.best is None else self.best.rates.items())

    def remarks(self, nouns: Nouns) -> Remarks:
        return (
            explained(self.goal, self.reasons, nouns) if self.reasons else unmet_words(self.unmet)
        )

    def illustrations(self) -> Illustrations:
        if (best := self.best) is not None and best.value:
            ends = sort_ids(best.taken), best.left
            yield partial(illustrations.in_outline, self.goal, *ends, len(best.rates))


def _rate(best: hs.Optimum) -> str:
    return "no bound limits its rate" if math.isinf(best.value) else f"best rate {best.value:.6g}"


@dataclass(frozen=True, kw_only=True)
class OptimizeQuestion(Feed, Aim, Question):
    """Give a model's growth rate, or one target's best rate, with a flow that attains it.

    This is flux balance analysis. The table shows what the flow takes up and gives off. JSON and
    CSV have the rate of every reaction that runs.
    """

    name = "optimize"

    without: Annotated[Ids | None, About("Edges that may not run.", names="edges")] = None
    surplus: Annotated[bool, About("Ask for a flow in which anything may be left over.")] = False
    timeout: Timeout = None

    def answer(self, graph: Subject, brief: bool = False) -> OptimumAnswer:
        targets = self.required(graph) if self.has_targets else [hs.objective(graph.source)]
        if targets[1:]:
            raise InvalidParameters("optimize takes one target.")
        goal = Goal(graph, targets, self.named(graph), "surplus" if self.surplus else True)
        without = resolve(graph, "edge", self.without)
        best = optimum(goal, targets[0] if self.targets else None, without, self.timeout)
        if best is None:
            unmet = hs.unmet_bounds(
                graph.source, goal.supply, without=without, surplus=self.surplus
            )
            return OptimumAnswer(goal, None, reasons(goal, without), unmet)
        return OptimumAnswer(goal, best, [] if best.value else reasons(goal, without), [])
