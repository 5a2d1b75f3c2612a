"""The options that settle a merge's conflicts, and the conflicts for programs."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Annotated

import typer

from hyperstore.cli.output import Output
from hyperstore.declarations.parameters import About
from hyperstore.errors import MergeConflict
from hyperstore.model.merge import Conflict, Prefer


@dataclass(frozen=True)
class Side:
    """The ``--ours`` and ``--theirs`` flags."""

    ours: Annotated[bool, About("In a conflict, keep what the graph has.")] = False
    theirs: Annotated[bool, About("In a conflict, take what comes in.")] = False

    def __post_init__(self) -> None:
        if self.ours and self.theirs:
            raise typer.BadParameter("Choose one of --ours and --theirs.")

    @property
    def prefer(self) -> Prefer | None:
        return "ours" if self.ours else "theirs" if self.theirs else None


@contextmanager
def reporting_conflicts(output: Output) -> Iterator[None]:
    """Beside the error, which names them for people, print the conflicts as JSON or CSV."""
    try:
        yield
    except MergeConflict as error:
        if not output.for_people:
            data = {"conflicts": [conflict._asdict() for conflict in error.conflicts]}
            output.show(data, Conflict._fields, error.conflicts)
        raise
