"""The commands that differ from their declaration's by a few options."""

from __future__ import annotations

from dataclasses import replace
from typing import Annotated

import typer

import hyperstore as hs
from hyperstore.cli.arguments.graphs import Roles, is_file, is_stored, open_graph
from hyperstore.cli.arguments.options import GraphArgument
from hyperstore.cli.arguments.reading import Reading
from hyperstore.cli.asking import Asking, Workers
from hyperstore.cli.output import Output, note
from hyperstore.cli.render.pictures import Draw
from hyperstore.cli.render.reports import present
from hyperstore.declarations.questions.batches import ReachEachQuestion
from hyperstore.declarations.questions.gaps import GapfillQuestion
from hyperstore.declarations.questions.reliability import CurveAnswer, ProbabilityQuestion
from hyperstore.declarations.questions.visits import DeadEndsQuestion
from hyperstore.formats.changes import write_changes
from hyperstore.formats.id_lists import read_id_rows


def dead_ends(
    graph: GraphArgument, question: DeadEndsQuestion, output: Output, reading: Reading
) -> None:
    Asking(graph, output, reading, Roles()).ask(question)


def probability(question: ProbabilityQuestion, asking: Asking, draw: Draw = None) -> None:
    with asking.answered(replace(question, mean=True) if draw else question) as answer:
        if draw and isinstance(answer, CurveAnswer):
            hs.draw_curve(answer.curve, draw, title=str(answer.goal))
            note(f"Drew {draw}.")


def reach_each(
    question: ReachEachQuestion,
    where: Workers,
    asking: Asking,
    file: Annotated[
        str | None,
        typer.Option("--sets", metavar="FILE", help="A file with one source set in each row."),
    ] = None,
) -> None:
    if not (sets := [*question.sets, *(read_id_rows(file) if file else ())]):
        raise typer.BadParameter("Give source sets with --set or --sets.")
    asking.ask(replace(question, sets=sets), where)


def gapfill(
    draft: Annotated[
        str, typer.Argument(metavar="DRAFT", help="A stored graph's name, or a file.")
    ],
    question: GapfillQuestion,
    output: Output,
    reading: Reading,
    roles: Roles,
    changes: Annotated[
        str | None,
        typer.Option(
            "--output", "-o", metavar="FILE", help="Write the first set as changes for `apply`."
        ),
    ] = None,
) -> None:
    reference = question.reference
    # Beside a file, a stored graph does not refuse the options for reading.
    for_draft = reading if is_file(draft) or not is_file(reference) else None
    with (
        open_graph(draft, for_draft, roles, question.uses_startable) as graph,
        open_graph(reference, reading if is_file(reference) else None) as graph.other,
    ):
        answer = question.answer(graph, brief=output.for_people)
        if changes is not None:
            write_changes(answer.found.changes(), changes)
        present(answer, output)
    if changes is not None:
        name = draft if is_stored(draft) else "NAME"
        note(f"Wrote the first set. To add it, run: hyperstore apply {name} {changes}")
