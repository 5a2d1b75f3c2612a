"""The arguments and options that several commands share."""

import json
from dataclasses import dataclass
from typing import Annotated, Any

import typer

from hyperstore.declarations.parameters import About


def option_in(panel: str | None, flags: str, metavar: str | None, help: str, **more: Any) -> Any:
    """An option under a heading of the help. Spaces part its ``flags``."""
    return typer.Option(*flags.split(), metavar=metavar, help=help, rich_help_panel=panel, **more)


def ids_option(flags: str, help: str, panel: str | None = None) -> Any:
    """An option whose values go through ``Graph.nodes`` or ``Graph.edges``."""
    return option_in(panel, flags, "ID", help)


GraphArgument = Annotated[
    str, typer.Argument(metavar="GRAPH", help="A stored graph, NAME or NAME@VERSION, or a file.")
]
NameArgument = Annotated[str, typer.Argument(metavar="NAME", help="A stored graph's name.")]
Replace = Annotated[bool, About("Replace a stored graph of this name.")]
Overwrite = Annotated[
    bool, typer.Option("--replace", help="Overwrite a file that is an input, or of another kind.")
]
DryRun = Annotated[bool, About("Report what would happen, and keep nothing.")]
Yes = Annotated[bool, typer.Option("--yes", "-y", help="Do not ask on a terminal.")]


@dataclass(frozen=True, kw_only=True)
class Signature:
    """What the log says of a change."""

    message: Annotated[str | None, About("Why, for the log.", "TEXT")] = None
    author: Annotated[str | None, About("Who; by default, you.", "TEXT")] = None


def parse_pairs(pairs: list[str] | None, flag: str) -> dict[str, Any]:
    """Read ``NAME=VALUE`` options. A value is JSON if it reads back the same, and otherwise text.

    >>> parse_pairs(["n=2", "ec=2.70", "ok=true", 'id="2"', "set=[1, 2]"], "--param")
    {'n': 2, 'ec': '2.70', 'ok': True, 'id': '2', 'set': [1, 2]}
    """
    found = {}
    for pair in pairs or ():
        name, equals, text = pair.partition("=")
        if not name or not equals:
            raise typer.BadParameter(f"{flag} takes NAME=VALUE, not {pair!r}.")
        try:
            value = json.loads(text)
        except (ValueError, RecursionError):
            value = text
        found[name] = text if isinstance(value, float) and repr(value) != text else value
    return found
