"""``community``: the fewest organisms that together reach some targets."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

import hyperstore as hs
from hyperstore.biology.communities import pooled
from hyperstore.cli.arguments.graphs import Graph, is_file, open_graph
from hyperstore.cli.arguments.options import ids_option
from hyperstore.cli.arguments.reading import Reading
from hyperstore.cli.output import Output
from hyperstore.cli.render.reports import present
from hyperstore.declarations.questions.communities import CommunityQuestion
from hyperstore.runtime import progress

_ENDINGS = re.compile(r"(\.hif)?\.\w+(\.(gz|bz2|xz|zip))?$")


def community(
    models: Annotated[
        list[str],
        typer.Argument(metavar="MODEL...", help="A file or a stored graph each, or a folder."),
    ],
    question: CommunityQuestion,
    output: Output,
    reading: Reading,
    given: Annotated[
        list[str] | None, ids_option("--given", "The nodes that are always available.")
    ] = None,
    saved: Annotated[
        str | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write the pooled graph, for `load`."),
    ] = None,
) -> None:
    named = _named(models)

    def read() -> Iterator[tuple[str, hs.Hypergraph]]:
        with progress("Reading models", len(named)) as advance:
            for name, argument in named.items():
                with open_graph(argument, reading if is_file(argument) else None) as opened:
                    yield name, opened.whole()
                advance(1)

    whole = pooled(read()) if len(named) > 1 else dict(read()).popitem()[1]
    if saved is not None:
        hs.write(whole, saved)
    question = replace(question, given=given or None)
    present(question.asked(Graph("the community", whole), brief=output.for_people), output)


def _named(arguments: list[str]) -> dict[str, str]:
    """Each member's name, which is its file's without the ending, and where it is."""
    named: dict[str, str] = {}
    for argument in arguments:
        places = [argument]
        if Path(argument).is_dir():
            listed = sorted(Path(argument).iterdir())
            places = [str(path) for path in listed if path.is_file() and path.name[0] != "."]
        for place in places:
            name = _ENDINGS.sub("", Path(place).name) if is_file(place) else place
            if named.setdefault(name, place) != place:
                raise hs.InvalidInput(
                    f"{named[name]} and {place} would both be the member {name!r}. Rename one."
                )
    if not named:
        raise hs.InvalidInput(f"{arguments[0]} holds no file. Name the members' models.")
    return named
