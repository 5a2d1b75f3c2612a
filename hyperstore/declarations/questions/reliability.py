"""``probability`` and ``importance``."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Annotated

import hyperstore as hs
from hyperstore.declarations.goals import Aim, Goal
from hyperstore.declarations.parameters import About, Ids, JsonObject, Limit
from hyperstore.declarations.question import BaseAnswer, Illustration, Illustrations, Question
from hyperstore.declarations.questions.families import Narrowing
from hyperstore.declarations.report import (
    Grid,
    Heading,
    Nouns,
    Remarks,
    Report,
    Sentence,
    SetRows,
    more,
)
from hyperstore.declarations.subject import Subject
from hyperstore.declarations.units import Held, Unit
from hyperstore.model import Id


@dataclass(frozen=True, kw_only=True)
class Assumptions(Narrowing, Aim):
    """What ``probability`` and ``importance`` share."""

    force: Annotated[Ids | None, About("Sources that are present.", names="sources")] = None
    forbid: Annotated[Ids | None, About("Sources that are absent.", names="sources")] = None


@dataclass(frozen=True)
class ProbabilityAnswer(BaseAnswer):
    goal: Goal
    probability: float

    def subject(self) -> Subject:
        return self.goal.shown

    @property
    def mission_time(self) -> float | None:
        """The hours at which the probability holds, if it depends on time."""
        hours = self.goal.graph.properties().get("mission_time")
        return hours if isinstance(hours, int | float) else None

    def json(self) -> JsonObject:
        data: JsonObject = {"probability": self.probability, "targets": self.goal.nodes}
        return data if self.mission_time is None else data | {"mission_time": self.mission_time}

    def held(self) -> Held:
        return Held(self.goal.nodes)

    def report(self, nouns: Nouns) -> Report:
        yield self._headline()

    def csv(self) -> Grid | SetRows:
        return Grid(data := self.json(), [list(data.values())])

    def illustrations(self) -> Illustrations:
        yield partial(Illustration, self.goal.shown, {"targets": self.goal.nodes})

    def _headline(self, more: str = "") -> Sentence:
        when = "" if self.mission_time is None else f" at {self.mission_time:,.10g} hours"
        return [self.goal.named, f": probability {self.probability:.6g}{when}{more}."]


@dataclass(frozen=True)
class CurveAnswer(ProbabilityAnswer):
    curve: hs.Curve
    listed: bool  # whether the points are wanted, and not only their mean

    def json(self) -> JsonObject:
        data: JsonObject = super().json() | {"mean": self.curve.mean}
        points = zip(self.curve.times, self.curve.probabilities, strict=True)
        if self.listed:
            data["curve"] = [{"hours": time, "probability": chance} for time, chance in points]
        return data

    def report(self, nouns: Nouns) -> Report:
        yield self._headline(f"; mean {self.curve.mean:.6g}")
        if self.listed:
            yield self._points()

    def csv(self) -> Grid | SetRows:
        return self._points() if self.listed else super().csv()

    def _points(self) -> Grid:
        points = zip(self.curve.times, self.curve.probabilities, strict=True)
        return Grid(["hours", "probability"], [[f"{time:.10g}", p] for time, p in points])


@dataclass(frozen=True, kw_only=True)
class ProbabilityQuestion(Assumptions, Question):
    """Give the exact probability that all the targets are reached.

    Each startable node is present independently, with the chance in its property `probability`.
    For a fault tree, this is the probability of the top event at the end of the mission. With
    periodic tests, the `mean` can be many times that.
    """

    name = "probability"

    mean: Annotated[bool, About("Also give the mean over the mission.")] = False
    curve: Annotated[bool, About("Also give the mean, and the probability over time.")] = False
    step: Annotated[float | None, About("The time between the curve's points.", "HOURS")] = None

    def answer(self, graph: Subject, brief: bool = False) -> ProbabilityAnswer:
        goal, (force, forbid) = Goal(graph, self.required(graph)), self.fixed(graph)
        asked = goal.shown.source, goal.nodes
        timeout, memory = self.timeout, self.memory
        listed = self.curve or self.step is not None
        if not (self.mean or listed):
            found = hs.probability(
                *asked, force=force, forbid=forbid, timeout=timeout, memory=memory
            )
            return ProbabilityAnswer(goal, found)
        curve = hs.probability_curve(
            *asked, step=self.step, force=force, forbid=forbid, timeout=timeout, memory=memory
        )
        return CurveAnswer(goal, curve.probabilities[-1], curve, listed)


@dataclass(frozen=True)
class ImportanceAnswer(ProbabilityAnswer):
    sources: dict[Id, hs.Importance]
    complete: bool
    undecided: list[Id]

    def json(self) -> JsonObject:
        rows = [{"source": id, **measures._asdict()} for id, measures in self.sources.items()]
        data: JsonObject = super().json() | {"sources": rows, "complete": self.complete}
        if self.undecided:
            data["undecided"] = self.undecided
        return data

    def held(self) -> Held:
        return Held(self.sources)

    def report(self, nouns: Nouns) -> Report:
        return self._headline(), self._measures(nouns)

    def csv(self) -> Grid:
        return self._measures(Nouns())

    def remarks(self, nouns: Nouns) -> Remarks:
        return more(self.complete, len(self.sources), nouns.source)

    def illustrations(self) -> Illustrations:
        return ()

    def _measures(self, nouns: Nouns) -> Grid:
        measures = (Heading(name, number="{:.4g}".format) for name in hs.Importance._fields)
        rows = [[id, *values] for id, values in self.sources.items()]
        return Grid([Heading(nouns.source, Unit.sources), *measures], rows)


@dataclass(frozen=True, kw_only=True)
class ImportanceQuestion(Assumptions, Question):
    """Rank the sources by their effect on the probability of the targets.

    With P that probability, P1 and P0 the same with a source present and absent, and p the
    source's own: Birnbaum is P1 - P0, criticality (P - P0) / P, risk achievement P1 / P, risk
    reduction P / P0 and diagnostic p P1 / P. Fussell-Vesely is the chance that a minimal set with
    the source occurs, over P.
    """

    name = "importance"

    limit: Limit = None

    def answer(self, graph: Subject, brief: bool = False) -> ImportanceAnswer:
        goal, (force, forbid) = Goal(graph, self.required(graph)), self.fixed(graph)
        found = hs.importance(
            goal.shown.source,
            goal.nodes,
            force=force,
            forbid=forbid,
            timeout=self.timeout,
            memory=self.memory,
        )
        shown = dict(islice(found.items(), self.limit))
        return ImportanceAnswer(
            goal, found.probability, shown, len(shown) == len(found), found.undecided
        )
