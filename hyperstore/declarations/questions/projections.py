"""``project``: a graph as seen from a few of its nodes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import partial
from typing import Annotated

import hyperstore as hs
from hyperstore.declarations.goals import Goal
from hyperstore.declarations.ids import resolve
from hyperstore.declarations.parameters import (
    About,
    Ids,
    InvalidParameters,
    JsonObject,
    Limit,
    Timeout,
)
from hyperstore.declarations.question import (
    BRIEF,
    BaseAnswer,
    Illustration,
    Illustrations,
    Question,
)
from hyperstore.declarations.questions.routes import PathsAnswer
from hyperstore.declarations.report import Grid, Heading, Mention, Nouns, Remarks, Report, more
from hyperstore.declarations.subject import Subject
from hyperstore.declarations.units import Held, Unit
from hyperstore.formats.io.notes import plural
from hyperstore.model import Edge, Hypergraph, Id, sort_ids


class ProjectionMethod(StrEnum):
    tpp = "tpp"
    bbp = "bbp"


@dataclass(frozen=True)
class ProjectionAnswer(BaseAnswer):
    found: Hypergraph
    limit: int | None
    lacks: Sequence[Id] = ()  # the unchosen sources, if there is no edge

    @property
    def edges(self) -> list[Edge]:
        return list(self.found.edges.values())[: self.limit]

    @property
    def complete(self) -> bool:
        return self.limit is None or len(self.found.edges) <= self.limit

    def json(self) -> JsonObject:
        return {
            "method": self.found.properties["projection"],
            "nodes": list(self.found.nodes),
            "edges": [
                {"id": e.id, "tail": e.inputs, "head": e.outputs} | dict(e.properties)
                for e in self.edges
            ],
            "complete": self.complete,
        } | ({"lacks": self.lacks} if self.lacks else {})

    def subject(self) -> Subject:
        return Subject("the projection", self.found)

    def held(self) -> Held:
        return Held([*self.found.nodes, *self.lacks])  # its edges are not the graph's

    def report(self, nouns: Nouns) -> Report:
        found, method = self.found, self.found.properties["projection"].upper()
        size = f"{plural(len(found.nodes), nouns.node)} has {plural(len(found.edges), 'edge')}"
        yield [f"The {method} onto {size}."]
        marked = ["undecided"] if any(edge.properties for edge in self.edges) else []
        sides = (Heading(title, Unit.nodes, " + ") for title in (nouns.tail, nouns.head, *marked))
        rows = []
        for edge in self.edges:
            unsure = (sort_ids(edge.properties.get(key, ())) or None for key in marked)
            rows.append([edge.id, sort_ids(edge.inputs), sort_ids(edge.outputs), *unsure])
        yield Grid(["edge", *sides], rows)

    def remarks(self, nouns: Nouns) -> Remarks:
        if self.lacks:
            yield [
                f"The chosen nodes depend on {plural(len(self.lacks), f'other {nouns.source}')}: ",
                Mention(self.lacks, 20),
                ". Add those that matter to `onto`, and name the rest with `given`.",
            ]
        yield from more(self.complete, len(self.edges), "edge")

    def illustrations(self) -> Illustrations:
        yield partial(Illustration, self.subject(), {})


def behind_answer(origin: Subject, edge: Edge, paths: hs.Metapaths) -> PathsAnswer:
    """The routes in ``origin`` that a projected edge stands for."""
    paths.count()  # searches, and shows its progress
    return PathsAnswer(Goal(origin, edge.outputs, list(edge.inputs)), paths)


@dataclass(frozen=True, kw_only=True)
class ProjectQuestion(Question):
    """Show what a graph looks like from a few of its nodes: which of them reach which.

    `limit` shortens only what is printed. A projection is stored, written and drawn whole.
    """

    name = "project"
    uses_startable = False

    onto: Annotated[Ids, About("The nodes to keep.", names="nodes")]
    method: Annotated[
        ProjectionMethod, About("tpp leaves out what follows in steps; bbp lists it all.")
    ] = ProjectionMethod.tpp
    behind: Annotated[str | None, About("List the routes behind this projected edge.", "EDGE")] = (
        None
    )
    limit: Limit = None
    timeout: Timeout = None

    def answer(self, graph: Subject, brief: bool = False) -> ProjectionAnswer | PathsAnswer:
        return self.present(graph, self.project(graph), brief)

    def kept(self, graph: Subject) -> list[Id]:
        if not (nodes := resolve(graph, "node", self.onto)):
            raise InvalidParameters("The list of nodes to project onto is empty.")
        return nodes

    def project(self, graph: Subject) -> Hypergraph:
        return hs.project(graph.source, self.kept(graph), self.method.value, timeout=self.timeout)

    def present(
        self, graph: Subject, found: Hypergraph, brief: bool
    ) -> ProjectionAnswer | PathsAnswer:
        """The answer, given the projection."""
        if self.behind is None:
            lacks = () if found.edges else hs.lacking_sources(graph.source, found.nodes)
            return ProjectionAnswer(found, self.limit, lacks)
        most = BRIEF if brief and self.limit is None else self.limit
        paths = hs.metapaths_behind(
            graph.source, found, self.behind, limit=most, timeout=self.timeout
        )
        return behind_answer(graph, found.edge(self.behind), paths)
