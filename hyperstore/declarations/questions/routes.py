"""The questions that ask how targets are reached."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Annotated

import hyperstore as hs
from hyperstore.declarations import illustrations
from hyperstore.declarations.goals import Aim, Amounts, Feed, Goal, GoalAnswer, Start
from hyperstore.declarations.ids import resolve
from hyperstore.declarations.parameters import About, Ids, JsonObject, Limit, Timeout
from hyperstore.declarations.question import BRIEF, Illustrations, Question, at_most_one
from hyperstore.declarations.questions.obstacles import (
    Reason,
    explained,
    reasons,
    reasons_json,
    why_none,
)
from hyperstore.declarations.report import (
    Grid,
    Heading,
    Mention,
    Nouns,
    Remarks,
    Report,
    Sentence,
    more,
)
from hyperstore.declarations.subject import Subject
from hyperstore.declarations.units import Held, Unit
from hyperstore.formats.io.notes import plural
from hyperstore.model import Edge, Id, sort_ids


@dataclass(frozen=True, kw_only=True)
class Ends(Start, Aim):
    """Where a route starts and ends."""

    def visit(self, graph: Subject) -> Goal:
        """The goal of a question that knows no flux."""
        return Goal(graph, self.required(graph), self.named(graph))


def edge_columns(nouns: Nouns, unit: Unit = Unit.edges) -> list[Heading]:
    sides = (Heading(title, Unit.nodes, " + ") for title in (nouns.tail, nouns.head))
    weight = Heading("weight", number="{:.12g}".format, usual=1)
    return [Heading(nouns.edge if unit is Unit.edges else unit.noun, unit), *sides, weight]


def edge_rows(
    goal: Goal, ids: Sequence[Id], weight: str | None = "weight", unit: Unit = Unit.edges
) -> list[list[object]]:
    """The rows under `edge_columns`, with the weights by which a search went."""
    edges = unit.records(goal.shown, ids)

    def weigh(edge: Edge) -> float:
        return (
            edge.weight if weight == "weight" else float(edge.properties[weight] if weight else 1)
        )

    return [
        [id, sort_ids(e.inputs), sort_ids(e.outputs), weigh(e)] for id in ids for e in [edges[id]]
    ]


def _path_words(path: hs.Metapath, nouns: Nouns) -> Sentence:
    size = plural(len(path.edges), nouns.edge)
    weight = "" if path.weight == len(path.edges) else f", weight {path.weight:.12g},"
    start = Mention(sort_ids(path.sources), 8) if path.sources else f"no {nouns.source}"
    return [f"{size}{weight} from ", start, " to ", Mention(sort_ids(path.targets), 8)]


def _flow_report(goal: Goal, flow: hs.Flow, nouns: Nouns) -> Report:
    size, each = plural(len(flow.edges), nouns.edge), "each of " * bool(goal.nodes[1:])
    yield [f"A flow of {size} for one unit of {each}", goal.named, ":"]
    yield Grid([Heading(nouns.edge, Unit.edges), "rate"], flow.rates.items(), equations=True)
    for heading, totals in (("It takes", flow.taken), ("It leaves", flow.left)):
        sentence: Sentence = []
        for id in sort_ids(totals):
            sentence += f"{',' if sentence else heading} {totals[id]:.6g} ", Mention([id])
        if sentence:
            yield [*sentence, "."]


def _path_json(goal: Goal, path: hs.Metapath) -> JsonObject:
    ends = {"sources": sort_ids(path.sources), "targets": sort_ids(goal.nodes)}
    return {"edges": list(path.edges), "weight": path.weight, **ends}


def _paths_held(goal: Goal, paths: Iterable[hs.Metapath]) -> Held:
    """The paths' edges, with their members and their ends."""
    found = list(paths)
    edges = goal.shown.edge_records(id for path in found for id in path.edges)
    ends = [id for path in found for id in (*sort_ids(path.sources), *goal.nodes)]
    return Held([*(id for edge in edges.values() for id in edge.nodes), *ends], edges)


@dataclass(frozen=True)
class PathAnswer(GoalAnswer):
    path: hs.Metapath | None
    reasons: list[Reason] | None
    weight: str | None = "weight"  # the property by which the edges were weighed

    @classmethod
    def of(cls, goal: Goal, path: hs.Metapath | None, weight: str | None = "weight") -> PathAnswer:
        return cls(goal, path, reasons(goal) if path is None else None, weight)

    def json(self) -> JsonObject:
        if (path := self.path) is None:
            return {"path": None} | reasons_json(self.reasons)
        data = _path_json(self.goal, path)
        if self.goal.flux:
            assert isinstance(path, hs.Flow)
            data |= {"rates": dict(path.rates), "taken": dict(path.taken), "left": dict(path.left)}
        return {"path": data}

    def held(self) -> Held:
        return _paths_held(self.goal, [] if self.path is None else [self.path])

    def report(self, nouns: Nouns) -> Report:
        if self.goal.flux and isinstance(self.path, hs.Flow):
            yield from _flow_report(self.goal, self.path, nouns)
        elif self.path is not None:
            yield _path_words(self.path, nouns)
            yield Grid(edge_columns(nouns), edge_rows(self.goal, self.path.edges, self.weight))

    def csv(self) -> Grid:
        path, columns = self.path, edge_columns(Nouns())
        rows = [] if path is None else edge_rows(self.goal, path.edges, self.weight)
        if not (self.goal.flux and isinstance(path, hs.Flow)):
            return Grid(columns, rows)
        rates = (path.rates[id] for id in path.edges)
        return Grid([*columns, "rate"], ([*r, rate] for r, rate in zip(rows, rates, strict=True)))

    def remarks(self, nouns: Nouns) -> Remarks:
        return why_none(self.goal, self.reasons, nouns)

    def illustrations(self) -> Illustrations:
        if self.path is not None:
            yield partial(illustrations.of_path, self.goal, self.path)


@dataclass(frozen=True)
class PathsAnswer(GoalAnswer):
    paths: hs.Metapaths
    reasons: list[Reason] | None = None
    weight: str | None = "weight"

    @classmethod
    def of(cls, goal: Goal, paths: hs.Metapaths, weight: str | None = "weight") -> PathsAnswer:
        return cls(goal, paths, None if paths.count() else reasons(goal) or None, weight)

    def json(self) -> JsonObject:
        data: JsonObject = {"paths": [_path_json(self.goal, path) for path in self.paths]}
        return data | {"complete": self.paths.complete} | reasons_json(self.reasons)

    def held(self) -> Held:
        return _paths_held(self.goal, self.paths)

    def report(self, nouns: Nouns) -> Report:
        columns = "path", "weight", Heading(f"{nouns.edge}s", Unit.edges, ", ")
        rows = ([n, path.weight, path.edges] for n, path in enumerate(self.paths, 1))
        count, each = self.paths.count(), self._each(nouns)
        yield Grid(columns, rows, count, title="Paths", drawn=True, instead=each)

    def csv(self) -> Grid:
        columns = edge_columns(Nouns())
        rows = (
            [number, *row]
            for number, path in enumerate(self.paths, 1)
            for row in edge_rows(self.goal, path.edges, self.weight) or [[None] * len(columns)]
        )
        return Grid(["path", *columns], rows)

    def remarks(self, nouns: Nouns) -> Remarks:
        yield from explained(self.goal, self.reasons, nouns)
        yield from more(self.paths.complete, self.paths.count(), "path")

    def illustrations(self) -> Illustrations:
        return (partial(illustrations.of_path, self.goal, path) for path in self.paths)

    def _each(self, nouns: Nouns) -> Report:
        for number, path in enumerate(self.paths, 1):
            yield [f"Path {number}: ", *_path_words(path, nouns)]
            yield Grid(edge_columns(nouns), edge_rows(self.goal, path.edges, self.weight))
            yield []
        if self.paths.complete and not self.reasons:
            yield [f"{plural(self.paths.count(), 'path')} in all."]


@dataclass(frozen=True)
class EdgesAnswer(GoalAnswer):
    found: list[Id]
    limit: int | None
    reasons: list[Reason] | None

    @property
    def shown(self) -> list[Id]:
        return self.found[: self.limit]

    @property
    def complete(self) -> bool:
        return len(self.shown) == len(self.found)

    def json(self) -> JsonObject:
        return {"edges": self.shown, "complete": self.complete, **reasons_json(self.reasons)}

    def held(self) -> Held:
        return Held(edges=self.shown)

    def report(self, nouns: Nouns) -> Report:
        yield ["The superpath to ", self.goal.named, f" has {plural(len(self.found), nouns.edge)}."]
        yield Grid(edge_columns(nouns), edge_rows(self.goal, self.shown))

    def remarks(self, nouns: Nouns) -> Remarks:
        yield from more(self.complete, len(self.shown), nouns.edge)
        yield from why_none(self.goal, self.reasons, nouns)

    def illustrations(self) -> Illustrations:
        goal = self.goal
        edges = goal.shown.edge_records(self.found).values()
        used = set(goal.nodes).union(*(edge.inputs for edge in edges))
        sources = [id for id in goal.start if id in used]
        yield partial(illustrations.of_route, goal, self.found, sources)


@dataclass(frozen=True, kw_only=True)
class MetapathQuestion(Amounts, Feed, Aim, Question):
    """Show one route to the targets that has no spare edge. It is quick, not always shortest.

    With flux it is a steady flow, with its rates for one unit of the target. For a parts list,
    those are the totals.
    """

    name = "metapath"
    draws = True

    def answer(self, graph: Subject, brief: bool = False) -> PathAnswer:
        goal = self.goal(graph, self.required(graph), self.named(graph))
        return PathAnswer.of(goal, hs.metapath(*goal.route, flux=goal.flux))


@dataclass(frozen=True, kw_only=True)
class MetapathsQuestion(Ends, Question):
    """List the routes to the targets that have no spare edge.

    Without `limit`, a table shows ten, and JSON and CSV hold all. A picture shows the first.
    """

    name = "metapaths"
    draws = True

    dominant: Annotated[bool, About("Only routes that have no spare source either.")] = False
    limit: Limit = None
    timeout: Timeout = None

    def answer(self, graph: Subject, brief: bool = False) -> PathsAnswer:
        goal, most = self.visit(graph), BRIEF if brief and self.limit is None else self.limit
        paths = hs.metapaths(*goal.route, dominant=self.dominant, limit=most, timeout=self.timeout)
        return PathsAnswer.of(goal, paths)


@dataclass(frozen=True, kw_only=True)
class ShortestQuestion(Ends, Question):
    """Show the route of least total weight, in which each edge counts once. It is exact."""

    name = "shortest"
    draws = True

    weight: Annotated[str | None, About("Weigh edges by this property.", "PROPERTY")] = None
    unweighted: Annotated[bool, About("Count each edge as 1.")] = False
    limit: Annotated[int | None, About("List the K lightest routes.", "K")] = None
    timeout: Timeout = None

    def check(self) -> None:
        super().check()
        at_most_one(weight=self.weight, unweighted=self.unweighted)

    def answer(self, graph: Subject, brief: bool = False) -> PathAnswer | PathsAnswer:
        goal, key = self.visit(graph), None if self.unweighted else self.weight or "weight"
        if self.limit is None:
            path = hs.shortest_hyperpath(*goal.route, weight=key, timeout=self.timeout)
            return PathAnswer.of(goal, path, key)
        paths = hs.shortest_hyperpaths(
            *goal.route, weight=key, limit=self.limit, timeout=self.timeout
        )
        return PathsAnswer.of(goal, paths, key)


@dataclass(frozen=True, kw_only=True)
class SuperpathQuestion(Ends, Question):
    """List the edges that fire from the sources and can contribute to the targets."""

    name = "superpath"
    draws = True

    limit: Limit = None

    def answer(self, graph: Subject, brief: bool = False) -> EdgesAnswer:
        goal = self.visit(graph)
        return EdgesAnswer(goal, list(hs.superpath(*goal.route)), self.limit, reasons(goal) or None)


@dataclass(frozen=True)
class DominanceAnswer(GoalAnswer):
    edges: list[Id]
    tests: dict[str, bool]

    def json(self) -> JsonObject:
        return dict(self.tests)

    def held(self) -> Held:
        return Held(edges=self.edges)

    def report(self, nouns: Nouns) -> Report:
        yield Grid(["test", "result"], self.tests.items())

    def illustrations(self) -> Illustrations:
        yield partial(illustrations.of_route, self.goal, self.edges, self.goal.sources or [])


@dataclass(frozen=True, kw_only=True)
class DominanceQuestion(Ends, Question):
    """Test whether some edges are a route, and whether it has a spare edge or a spare source."""

    name = "dominance"
    draws = True

    edges: Annotated[Ids, About("The edges of the route to test.", names="edges")]

    def answer(self, graph: Subject, brief: bool = False) -> DominanceAnswer:
        goal = self.visit(graph)
        edges = resolve(goal.shown, "edge", self.edges)
        asked = goal.shown.source, edges, goal.start, goal.nodes
        tests = {
            "metapath": hs.is_metapath(*asked),
            "edge_dominant": hs.is_edge_dominant(*asked),
            "input_dominant": hs.is_input_dominant(*asked),
        }
        return DominanceAnswer(goal, edges, tests | {"dominant": all(tests.values())})
