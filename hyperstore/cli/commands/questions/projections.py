"""The commands that make projections, explain their edges and keep stored ones current."""

from __future__ import annotations

from typing import Annotated

import typer

import hyperstore as hs
from hyperstore.cli.arguments.graphs import Graph, Roles, is_file, is_stored, open_graph, open_store
from hyperstore.cli.arguments.options import NameArgument, Replace, Signature
from hyperstore.cli.asking import Asking
from hyperstore.cli.output import Output, note, say
from hyperstore.cli.render.pictures import Sketch, save_picture
from hyperstore.cli.render.reports import present
from hyperstore.declarations.illustrations import of_route
from hyperstore.declarations.parameters import About, Limit, Timeout
from hyperstore.declarations.question import BRIEF, Illustration
from hyperstore.declarations.questions.projections import (
    ProjectionAnswer,
    ProjectQuestion,
    behind_answer,
)
from hyperstore.declarations.questions.routes import PathsAnswer
from hyperstore.errors import InvalidInput
from hyperstore.model import sort_ids


def project(
    question: ProjectQuestion,
    asking: Asking,
    sketch: Sketch,
    signature: Signature,
    save: Annotated[str | None, About("Store the projection under this name.", "NAME")] = None,
    replace: Replace = False,
    write: Annotated[str | None, About("Write the projection to a file.", "FILE")] = None,
) -> None:
    if save is not None and is_file(asking.graph):
        raise typer.BadParameter(
            "--save records a stored graph as the origin, and this is a file. Store it first "
            "with `hyperstore load`, or use --write FILE."
        )
    if save is not None and not (is_stored(asking.graph) and asking.roles == Roles()):
        raise typer.BadParameter(
            "A stored projection follows the present graph with its own roles, so --save takes no "
            "past version and no --given. Use `hyperstore roles` first, or --write FILE."
        )
    with open_graph(asking.graph, asking.reading, asking.roles) as opened:
        if save is None or opened.store is None:
            found = question.project(opened)
        else:
            nodes, method = question.kept(opened), question.method.value
            found = opened.store.project(
                nodes,
                method,
                timeout=question.timeout,
                save_as=save,
                replace=replace,
                **vars(signature),
            )
            note(f"Stored the projection as {save}.")
        if write is not None:
            hs.write(found, write)
            note(f"Wrote {write}.")
        answer = question.present(opened, found, asking.output.for_people)
        if isinstance(answer, PathsAnswer):
            _present_behind(answer, asking.output, sketch)
        else:
            present(answer, asking.output)
            save_picture(Illustration(answer.subject(), {}), sketch, opened)


def _present_behind(answer: PathsAnswer, output: Output, sketch: Sketch) -> None:
    present(answer, output)
    route = list(dict.fromkeys(id for path in answer.paths for id in path.edges))
    save_picture(of_route(answer.goal, route, answer.goal.start), sketch)


def behind(
    name: NameArgument,
    edge: Annotated[str, typer.Argument(metavar="EDGE", help="One of its edges, such as p0.")],
    output: Output,
    sketch: Sketch,
    limit: Limit = None,
    timeout: Timeout = None,
) -> None:
    """List the routes in a stored projection's origin that one of its edges stands for."""
    with open_store(name) as store:
        ids = Graph(name, store).edges([edge])
        if len(ids) != 1:
            raise typer.BadParameter("behind takes one edge.")
        most = BRIEF if limit is None and output.for_people else limit
        paths = store.metapaths_behind(ids[0], limit=most, timeout=timeout)
        origin = store.origin()
        assert origin is not None
        with store.sibling(origin.graph) as source:
            answer = behind_answer(Graph(origin.graph, source), store.edges(ids)[ids[0]], paths)
            _present_behind(answer, output, sketch)


def refresh(
    name: NameArgument,
    output: Output,
    sketch: Sketch,
    signature: Signature,
    check: Annotated[bool, About("Change nothing; exit 1 if it is out of date.")] = False,
    replace: Annotated[bool, About("Discard edits made to the projection itself.")] = False,
    limit: Limit = None,
    timeout: Timeout = None,
) -> None:
    """Make a stored projection again from the present state of its origin."""
    with open_store(name) as store:
        if not check:
            found = store.refresh(timeout=timeout, replace=replace, **vars(signature))
            note(f"Refreshed {name}.")
            store.watch.warn(note)
            present(ProjectionAnswer(found, limit), output)
            save_picture(Illustration(Graph(name, found), {}), sketch)
            return
        if (origin := store.origin()) is None:
            raise InvalidInput(
                f"{name!r} is not a stored projection, so it has no origin to check."
            )
        data = origin._asdict() | {"onto": sort_ids(origin.onto)}
        if not output.for_people:
            output.record(data)
        elif not origin.stale:
            say(f"{name} is a current {origin.method.upper()} of {origin.graph}.")
        if origin.stale:
            store.watch.warn(note)
            raise typer.Exit(1)
