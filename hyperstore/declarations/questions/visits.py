"""``reach`` and ``dead-ends``: what some sources reach, and where nothing can flow."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Annotated

import hyperstore as hs
from hyperstore.declarations import illustrations
from hyperstore.declarations.goals import Aim, Amounts, Feed, GoalAnswer
from hyperstore.declarations.ids import resolve, resolve_sources
from hyperstore.declarations.parameters import About, Ids, InvalidParameters, JsonObject
from hyperstore.declarations.question import BaseAnswer, Illustration, Illustrations, Question
from hyperstore.declarations.questions.obstacles import (
    Reason,
    explained,
    reasons,
    reasons_json,
    unmet_json,
    unmet_words,
)
from hyperstore.declarations.questions.rates import optimum
from hyperstore.declarations.report import Grid, Heading, Nouns, Remarks, Report
from hyperstore.declarations.subject import Subject
from hyperstore.declarations.units import Held, Unit
from hyperstore.formats.io.notes import plural
from hyperstore.model import Id, sort_ids


@dataclass(frozen=True)
class ReachAnswer(GoalAnswer):
    """Its parts are found when they are read: a table of a few targets needs no whole search."""

    without: list[Id]
    reverse: bool

    @cached_property
    def found(self) -> hs.Reach:
        goal = self.goal
        return hs.reach(
            goal.graph.source,
            goal.supply,
            reverse=self.reverse,
            without=self.without,
            flux=goal.flux,
        )

    @cached_property
    def reasons(self) -> list[Reason]:
        goal = self.goal
        unsure = [t for t in goal.targets if goal.flux or t not in self.found.nodes]
        return reasons(replace(goal, targets=unsure), self.without) if unsure else []

    @cached_property
    def reached(self) -> list[Id]:
        """The targets that are reached."""
        lost = {reason.target for reason in self.reasons}
        return [id for id in self.goal.nodes if id not in lost]

    @cached_property
    def rates(self) -> dict[Id, float]:
        """With flux, the best rate of each target reaction that runs."""
        goal, found = self.goal, {}
        for target in goal.targets if goal.flux else ():
            if isinstance(target, hs.Runs) and goal.node(target) in self.reached:
                best = optimum(goal, target, self.without)
                found[goal.node(target)] = 0 if best is None else best.value
        return found

    @cached_property
    def unmet(self) -> list[Id]:
        """The forced reactions that keep every flow from the sources."""
        if not self.goal.flux:
            return []
        assert isinstance(self.found, hs.FluxReach)
        return self.found.unmet

    def json(self) -> JsonObject:
        data: JsonObject = {"nodes": sort_ids(self.found.nodes)}
        if not self.goal.flux:
            data["edges"] = sort_ids(self.found.edges)
        if self.rates:
            data["rates"] = self.rates
        return (
            data
            | reasons_json(self.reasons if self.goal.targets else None)
            | unmet_json(self.unmet)
        )

    def held(self) -> Held:
        return Held(
            sort_ids(self.found.nodes), () if self.goal.flux else sort_ids(self.found.edges)
        )

    def report(self, nouns: Nouns) -> Report:
        goal, node = self.goal, Heading(nouns.node, Unit.nodes)
        source = "startable node" if goal.sources is None and not goal.flux else nouns.source
        start = f"From {plural(len(goal.start), source)}:"
        if goal.flux and goal.targets:
            targets = plural(len(goal.nodes), "target")
            yield [f"{start} {len(self.reached):,} of {targets} can be {nouns.reached}."]
            verdicts = [
                [id, "can run" if id in self.rates else "can be made", self.rates.get(id)]
                for id in self.reached
            ]
            yield Grid([node, "verdict", "rate"], verdicts)
            return
        found = self.found
        start += f" {plural(len(found.nodes), nouns.node)}"
        if goal.flux:
            yield [f"{start} can be made."]
            yield Grid([node], [[id] for id in sort_ids(found.nodes)])
        else:
            yield [f"{start} {nouns.reached}, {plural(len(found.edges), nouns.edge)} fired."]
            shown = self.reached if goal.targets else found.steps
            yield Grid([node, "step"], [[id, found.steps.get(id)] for id in shown])

    def remarks(self, nouns: Nouns) -> Remarks:
        if self.goal.targets:
            return explained(self.goal, self.reasons, nouns)
        return unmet_words(self.unmet)

    def illustrations(self) -> Illustrations:
        goal = self.goal
        if goal.targets and not (self.reasons or self.without):
            yield partial(illustrations.of_sources, goal)
        elif not (goal.flux or goal.targets):
            marks = {"sources": goal.start, "route": sort_ids(self.found.edges)}
            yield partial(
                Illustration, goal.graph, marks | {"targets": hs.top_gates(goal.graph.source)}
            )


@dataclass(frozen=True, kw_only=True)
class ReachQuestion(Amounts, Feed, Aim, Question):
    """Show what the sources reach: an edge fires when its whole tail is reached.

    With flux, show what a steady flow can make of them. Given nodes always count. With targets,
    show only those, or what they lack.
    """

    name = "reach"

    without: Annotated[Ids | None, About("Edges that may not fire.", names="edges")] = None
    reverse: Annotated[bool, About("Swap every tail and head (the F-visit).")] = False

    def check(self) -> None:
        super().check()
        if self.reverse and (self.has_targets or self.sources is None):
            raise InvalidParameters("`reverse` needs `sources`, and takes no `targets`.")

    def answer(self, graph: Subject, brief: bool = False) -> ReachAnswer:
        goal = self.goal(graph, self.chosen(graph), self.named(graph))
        goal.refuse(reverse=self.reverse)
        return ReachAnswer(goal, resolve(graph, "edge", self.without), self.reverse)


@dataclass(frozen=True)
class DeadEndsAnswer(BaseAnswer):
    graph: Subject
    found: hs.DeadEnds

    def subject(self) -> Subject:
        return self.graph

    def json(self) -> JsonObject:
        return {"dead_ends": [{"node": id, "kind": kind} for id, kind in self.found.items()]}

    def held(self) -> Held:
        return Held(self.found)

    def report(self, nouns: Nouns) -> Report:
        among = plural(len(self.graph.whole().nodes), nouns.node)
        yield [f"{plural(len(self.found), 'dead end')} among {among}"]
        yield Grid([Heading(nouns.node, Unit.nodes), "kind"], self.found.items())


@dataclass(frozen=True, kw_only=True)
class DeadEndsQuestion(Question):
    """List the nodes through which nothing can flow.

    A node is *not produced*, *not consumed*, *isolated*, or made and used by only *one reaction*.
    """

    name = "dead-ends"
    uses_startable = False

    startable: Annotated[
        Ids | None, About("The nodes that are supplied, in place of the graph's.", names="sources")
    ] = None

    def answer(self, graph: Subject, brief: bool = False) -> DeadEndsAnswer:
        if self.startable is not None:
            graph = graph.with_roles({"startable": resolve_sources(graph, self.startable)})
        return DeadEndsAnswer(graph, hs.dead_ends(graph.whole()))
