"""``cuts`` and ``bridges``: how targets are blocked."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from enum import StrEnum
from functools import partial
from typing import Annotated

import hyperstore as hs
from hyperstore.declarations import illustrations
from hyperstore.declarations.goals import Aim, Feed, Goal, GoalAnswer, Lethality
from hyperstore.declarations.parameters import (
    About,
    Ids,
    InvalidParameters,
    JsonObject,
    Limit,
    MaxSize,
    Timeout,
)
from hyperstore.declarations.question import BRIEF, Illustrations, Question
from hyperstore.declarations.questions.families import Cost, Listing
from hyperstore.declarations.questions.obstacles import Reason, reasons, reasons_json, why_none
from hyperstore.declarations.questions.routes import EdgesAnswer, edge_columns, edge_rows
from hyperstore.declarations.report import Grid, Heading, Nouns, Remarks, Report, SetRows, more
from hyperstore.declarations.subject import Subject
from hyperstore.declarations.units import Held, Unit
from hyperstore.declarations.wording import first
from hyperstore.formats.io.notes import note, plural
from hyperstore.model import Id, sort_ids
from hyperstore.model.gates import is_gate

_LARGE, _MOST = 500, 100  # a model with more edges has more cuts than any search can list


class Block(StrEnum):
    any = "any"
    all = "all"


class CutUnit(StrEnum):
    edges = "edges"
    reactions = "reactions"
    genes = "genes"
    sources = "sources"


@dataclass(frozen=True)
class CutsAnswer(GoalAnswer):
    unit: Unit
    cuts: list[list[Id]]
    complete: bool
    weight: float | None
    reasons: list[Reason] | None
    question: CutsQuestion

    def json(self) -> JsonObject:
        data: JsonObject = {} if self.weight is None else {"weight": self.weight}
        return {**data, "cuts": self.cuts, "complete": self.complete, **reasons_json(self.reasons)}

    def held(self) -> Held:
        return self.unit.held(self.goal.graph, self.cuts)

    def report(self, nouns: Nouns) -> Report:
        if self.reasons is not None:
            return
        noun, which = self.question.described("cut set", self.unit, self.weight)
        yield [f"{plural(len(self.cuts), noun)}{which} for ", self.goal.named, "."]
        rows = [[number, len(cut), cut] for number, cut in enumerate(self.cuts, 1)]
        columns = "cut", "size", Heading(self.unit.value, self.unit, ", ")
        instead = [self.csv()] if self.unit is Unit.edges else None  # an edge's id may say little
        yield Grid(columns, rows, drawn=True, instead=instead)

    def csv(self) -> Grid:
        unit, ids = self.unit, list(dict.fromkeys(id for cut in self.cuts for id in cut))
        columns, rows = [Heading(unit.noun, unit)], [list[object]([id]) for id in ids]
        if unit in (Unit.edges, Unit.reactions):
            columns, rows = edge_columns(Nouns(), unit)[:-1], edge_rows(self.goal, ids, unit=unit)
        cells = {id: row[: len(columns)] for id, row in zip(ids, rows, strict=True)}
        members = ([n, len(cut), *cells[id]] for n, cut in enumerate(self.cuts, 1) for id in cut)
        return Grid(["cut", "size", *columns], members)

    def remarks(self, nouns: Nouns) -> Remarks:
        yield from why_none(self.goal, self.reasons, nouns)
        yield from more(self.complete, len(self.cuts), "cut set")

    def illustrations(self) -> Illustrations:
        for cut in (self.cuts or [[]]) if self.reasons is None else ():
            yield partial(illustrations.of_cut, self.goal, self.unit, cut)


@dataclass(frozen=True)
class BlockingAnswer(GoalAnswer):
    """Cuts of sources under the B-visit, which may be billions."""

    found: hs.SourceSets
    question: CutsQuestion

    def json(self) -> JsonObject:
        data = Listing().family_json(self.found)
        return data | {"cuts": data["sets"]}

    def held(self) -> Held:
        return Held(sort_ids(self.found.union()))

    def report(self, nouns: Nouns) -> Report:
        found = self.found
        noun, which = self.question.described("blocking set", Unit.sources, found.weight)
        if found.size == 0:
            headline = "out of reach already"
        elif not found.complete:
            headline = f"the {first(found.count(), noun)}{which}; there are more"
        elif found:
            headline = f"{plural(found.count(), noun)}{which}"
        else:
            headline = f"no blocking set{which or f', since no {nouns.source} is needed'}"
        yield [self.goal.named, f": {headline}."]
        member = Heading(nouns.source, Unit.sources)
        yield Listing(limit=self.question.limit).family_table(found, member)

    def csv(self) -> SetRows:
        return SetRows(self.found, Heading("source", Unit.sources))

    def illustrations(self) -> Illustrations:
        for cut in (self.found or [()]) if self.found.size != 0 else ():
            yield partial(illustrations.of_cut, self.goal, Unit.sources, cut)


@dataclass(frozen=True, kw_only=True)
class CutsQuestion(Lethality, Cost, Feed, Aim, Question):
    """List the minimal sets of edges, reactions, genes or sources whose removal blocks a target.

    The smallest come first. For a model's objective, the cuts of genes are its essential genes and
    synthetic lethal sets. Without `limit` or `max_size`, a table shows ten, and with flux on a
    model of over 500 edges JSON and CSV hold 100. A picture shows the first.
    """

    name = "cuts"
    draws = batch = True

    of: Annotated[CutUnit | None, About("What to take out: edges; with flux, reactions.")] = None
    only: Annotated[Ids | None, About("The members that a cut may hold.", names="units")] = None
    block: Annotated[Block, About("Leave any one target out of reach, or all.")] = Block.any
    max_size: MaxSize = None
    limit: Limit = None
    timeout: Timeout = None

    def check(self) -> None:
        super().check()
        if self.weighting is not False and self.max_size is not None:
            raise InvalidParameters("The cheapest cuts may have any size, so leave out `max_size`.")

    def answer(self, graph: Subject, brief: bool = False) -> CutsAnswer | BlockingAnswer:
        goal = self.goal(graph, self.required(graph), self.named(graph), self.of)
        unit = Unit(self.of or ("reactions" if goal.flux else "edges"))
        only = self._only(graph, unit)
        if unit is Unit.sources and not goal.flux:
            blocking = hs.blocking_sets(
                goal.shown.source,
                goal.nodes,
                self.max_size,
                sources=goal.sources,
                only=only,
                weight=self.weighting,
                block=self.block.value,
                limit=self.limit,
                timeout=self.timeout,
            )
            return BlockingAnswer(goal, blocking, self)
        if any(map(is_gate, goal.shown.node_records(goal.nodes).values())):
            note(
                "These are sets of edges. For a fault tree's minimal cut sets, run: hyperstore mss "
                f"{graph.name}. For its minimal path sets, add --of sources."
            )
        found = hs.cut_sets(
            *goal.route,
            of=unit.value,
            only=only,
            weight=self.weighting,
            block=self.block.value,
            flux=goal.flux,
            cutoff=self.cutoff,
            max_size=self.max_size,
            limit=self._most(goal, brief),
            timeout=self.timeout,
            workers=graph.workers,
            scheduler=graph.scheduler,
        )
        found.count()  # searches, and shows its progress
        sets = list(map(sort_ids, found))
        why = reasons(goal) if sets == [[]] else None
        return CutsAnswer(goal, unit, sets, found.complete, found.weight, why, self)

    def described(self, noun: str, unit: Unit, weight: float | None) -> tuple[str, str]:
        """What the cuts are called, and the words after that which say how they were chosen."""
        which = "" if weight is None else f" of weight {weight:.12g}"
        if self.max_size is not None:
            which += f" of at most {plural(self.max_size, unit.noun)}"
        if self.only is not None:
            which += f" among the named {unit.value}"
        return noun if weight is None else f"cheapest {noun}", which

    def _only(self, graph: Subject, unit: Unit) -> list[Id] | None:
        try:
            return None if self.only is None else unit.resolve(graph, self.only)
        except hs.UnknownId:
            with suppress(hs.UnknownId):  # the usual slip with the facts of an attack graph
                if self.of is None and Unit.nodes.resolve(graph, self.only or ()):
                    raise InvalidParameters(
                        "`only` names nodes, and by default edges are cut. Set `of` to sources."
                    ) from None
            raise

    def _most(self, goal: Goal, brief: bool) -> int | None:
        if self.limit is not None or (goal.flux and self.max_size is not None):
            return self.limit
        if brief:
            return BRIEF
        endless = goal.flux and self.only is None and self.weighting is False
        return _MOST if endless and len(goal.graph.whole().edges) > _LARGE else None


class BridgesAnswer(EdgesAnswer):
    @property
    def unit(self) -> Unit:
        return Unit.reactions if self.goal.flux else Unit.edges

    def held(self) -> Held:
        return self.unit.held(self.goal.graph, [self.shown])

    def report(self, nouns: Nouns) -> Report:
        goal, count = self.goal, len(self.found)
        if self.reasons is not None:
            return
        if goal.flux:
            yield [f"{plural(count, 'essential reaction')} for ", goal.named, "."]
            rows = [[id] for id in self.shown]
            yield Grid([Heading("reaction", self.unit)], rows, equations=True)
        else:
            yield [f"{plural(count, 'bridge')} to ", goal.named, "."]
            yield Grid(edge_columns(nouns), edge_rows(goal, self.shown))

    def csv(self) -> Grid:
        columns = Heading("edge", self.unit), *edge_columns(Nouns())[1:]
        return Grid(columns, edge_rows(self.goal, self.shown, unit=self.unit))

    def illustrations(self) -> Illustrations:
        if self.reasons is None:
            yield partial(illustrations.of_cut, self.goal, self.unit, self.found)


@dataclass(frozen=True, kw_only=True)
class BridgesQuestion(Lethality, Feed, Aim, Question):
    """List the edges that every route to the targets uses: each alone blocks them.

    With flux these are the essential reactions.
    """

    name = "bridges"
    draws = True

    limit: Limit = None

    def answer(self, graph: Subject, brief: bool = False) -> BridgesAnswer:
        goal = self.goal(graph, self.required(graph), self.named(graph))
        found = list(hs.bridges(*goal.route, flux=goal.flux, cutoff=self.cutoff))
        return BridgesAnswer(goal, found, self.limit, None if found else _unreachable(goal))


def _unreachable(goal: Goal) -> list[Reason] | None:
    """None if the targets are reached. There is no reason if each is, but no flow makes all."""
    return reasons(goal) if hs.metapath(*goal.route, flux=goal.flux) is None else None
