"""The ``--draw`` and ``--hide`` options, and the pictures that they ask for."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Annotated, Any

import typer

import hyperstore as hs
from hyperstore.cli.arguments.options import ids_option, option_in
from hyperstore.cli.output import note
from hyperstore.declarations.ids import resolve, split
from hyperstore.declarations.question import BaseAnswer, Illustration
from hyperstore.declarations.subject import Subject
from hyperstore.errors import BudgetExceeded, FormatError
from hyperstore.model import Hypergraph, Id

PANEL = "Picture"
KINDS = ".svg, .png, .pdf, .dot, or .html for an interactive page"


def checked_path(path: str | None) -> str | None:
    """Refuse a bad file name before the search, not after it."""
    if path is not None:
        from hyperstore.drawing import check_path

        try:
            check_path(path)
        except FormatError as error:
            raise typer.BadParameter(str(error)) from None
    return path


Draw = Annotated[
    str | None,
    option_in(PANEL, "--draw", "FILE", f"Also draw the answer: {KINDS}.", callback=checked_path),
]
Hide = Annotated[
    list[str] | None,
    ids_option("--hide", "Leave out this node, or all nodes of this name.", panel=PANEL),
]


@dataclass(frozen=True)
class Sketch:
    """The ``--draw`` and ``--hide`` options."""

    draw: Draw = None
    hide: Hide = None


def save_answer(answer: BaseAnswer, sketch: Sketch) -> None:
    """Serve ``--draw`` with the answer's first picture."""
    make = next(iter(answer.illustrations()), None) if sketch.draw else None
    save_picture(make() if make else None, sketch)


def save_picture(shown: Illustration | None, sketch: Sketch, origin: Subject | None = None) -> None:
    """Serve ``--draw``. ``origin`` resolves ``--hide``, if what is shown is only a part of it."""
    if sketch.draw is None:
        if sketch.hide:
            note("--hide changes only pictures. Add --draw FILE to get one.")
        return
    if shown is None:
        note("There is no route to draw.")
        return
    graph, marks = shown.graph, shown.marks
    edges = [*marks.get("route", ()), *marks.get("cut", ())]
    nodes = [*marks.get("sources", ()), *marks.get("cut_sources", ())]
    part = graph.to_draw(marks.get("targets", ()), edges, nodes)
    try:
        write_picture(part, sketch.draw, hidden_nodes(origin or graph, sketch.hide), **marks)
    except BudgetExceeded as error:
        raise BudgetExceeded(
            f"{error}\nThis command takes --hide. For the other flags, use: hyperstore draw"
        ) from None


def hidden_nodes(graph: Subject, typed: list[str] | None) -> list[Id]:
    """As ``Graph.nodes``, but ``H2O`` or ``h2o`` stands for water in every compartment."""
    found: list[Id] = []
    for value in typed or ():
        if value.lower().startswith(("@", "cypher:")) or graph.records("node", [value]):
            found += resolve(graph, "node", [value])
            continue
        located = re.compile(rf"(?:M_)?{re.escape(value)}(?:_[a-z][a-z0-9]?|\[\w+\])")
        if alike := [
            id
            for id, name in graph.names("node").items()
            if name.lower() == value.lower() or located.fullmatch(str(id))
        ]:
            found += alike
        elif "," in value and (parts := split(value)) != [value]:
            found += hidden_nodes(graph, parts)
        else:
            found += resolve(graph, "node", [value])
    return found


def write_picture(graph: Hypergraph, path: str, hidden: list[Id], **options: Any) -> None:
    picture = hs.draw(graph, path, hide=[id for id in hidden if id in graph.nodes], **options)
    note(f"Drew {path}.", *picture.notes)
