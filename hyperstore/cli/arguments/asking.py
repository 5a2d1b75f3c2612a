"""A command's way through a declared question: open the graph, ask, and print the answer."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Annotated

import typer

from hyperstore.cli.arguments.graphs import Roles, open_graph
from hyperstore.cli.arguments.options import GraphArgument
from hyperstore.cli.arguments.reading import Reading
from hyperstore.cli.output import Output
from hyperstore.cli.render.reports import present
from hyperstore.declarations.question import BaseAnswer, Question


@dataclass(frozen=True)
class Workers:
    """Where a batch runs."""

    workers: Annotated[
        int | None,
        typer.Option(
            "--workers",
            min=1,
            metavar="N",
            help="Processes; by default, all.",
            rich_help_panel="Workers",
        ),
    ] = None
    scheduler: Annotated[
        str | None,
        typer.Option(
            "--scheduler",
            metavar="ADDRESS",
            help="A Dask scheduler to run on.",
            rich_help_panel="Workers",
        ),
    ] = None


@dataclass(frozen=True)
class Asking:
    """The graph that a command asks about, and the form of the answer."""

    graph: GraphArgument
    output: Output
    reading: Reading
    roles: Roles

    @contextmanager
    def answered(self, question: Question, where: Workers | None = None) -> Iterator[BaseAnswer]:
        """Print the answer, and keep the graph open for a picture of it."""
        with open_graph(self.graph, self.reading, self.roles, question.uses_startable) as graph:
            if where:
                graph.workers, graph.scheduler = where.workers, where.scheduler
            answer = question.answer(graph, brief=self.output.for_people)
            present(answer, self.output)
            yield answer

    def ask(self, question: Question, where: Workers | None = None) -> None:
        with self.answered(question, where):
            pass
