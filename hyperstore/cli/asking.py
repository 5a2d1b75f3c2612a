"""A command's way through a declared question: open the graph, ask, and print the answer."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Annotated

from hyperstore.cli.arguments.graphs import Roles, open_graph
from hyperstore.cli.arguments.options import GraphArgument, option_in
from hyperstore.cli.arguments.reading import Reading
from hyperstore.cli.output import Output
from hyperstore.cli.render.pictures import Sketch, save_answer
from hyperstore.cli.render.reports import present
from hyperstore.declarations.question import BaseAnswer, Question


@dataclass(frozen=True)
class Workers:
    """Where a batch runs."""

    workers: Annotated[
        int | None, option_in("Workers", "--workers", "N", "Processes; by default, all.", min=1)
    ] = None
    scheduler: Annotated[
        str | None, option_in("Workers", "--scheduler", "ADDRESS", "A Dask scheduler to run on.")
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


def command_for(declared: type[Question]) -> Callable[..., None]:
    """A function whose annotations name the groups of options that suit the question."""

    def command(
        question: Question,
        *,
        where: Workers | None = None,
        asking: Asking,
        sketch: Sketch | None = None,
    ) -> None:
        with asking.answered(question, where) as answer:
            if sketch:
                save_answer(answer, sketch)

    groups: dict[str, type] = {"question": declared, "asking": Asking}
    groups |= {"where": Workers} if declared.batch else {}
    groups |= {"sketch": Sketch} if declared.draws else {}
    command.__annotations__ = groups
    return command
