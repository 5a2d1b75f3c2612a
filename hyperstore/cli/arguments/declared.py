"""Parameters as options. Any annotation with an `About` is one, and its name gives the flag."""

from __future__ import annotations

import inspect
import re
from collections.abc import Container
from typing import Annotated

import typer

from hyperstore.declarations.parameters import Parameter

_FLAGS = {
    "targets": ["--target", "-t"],
    "sources": ["--source", "-s"],
    "edges": ["--edge"],
    "sets": ["--set"],
    "reference": ["--from"],
    "message": ["--message", "-m"],
    "flux": ["--flux/--no-flux"],
}
_PANELS = {"flux": "Amounts", "surplus": "Amounts"}
_MANY = " Repeat it, or give a,b,c or @FILE."


def option(parameter: Parameter, siblings: Container[str] | None = None) -> inspect.Parameter:
    """The parameter as typer takes it. With no siblings, no declaration checks its range."""
    about, name = parameter.about, parameter.name
    ranged = siblings is None and parameter.type in (int, float)
    settings = typer.Option(
        *_flags(name),
        *(["-k"] if about.unit == "K" else []),
        metavar="ID" if about.names else about.unit,
        help=with_flags(about.help, siblings or ()) + (_MANY if about.names else ""),
        min=about.minimum if ranged else None,
        max=about.maximum if ranged else None,
        rich_help_panel=_PANELS.get(name),
    )
    kind = list[str] if about.names else parameter.type
    default = None if parameter.default == () else parameter.default
    return inspect.Parameter(
        name,
        inspect.Parameter.KEYWORD_ONLY,
        default=inspect.Parameter.empty if parameter.required else default,
        annotation=Annotated[kind | None if default is None else kind, settings],
    )


def with_flags(text: str, among: Container[str] | None = None) -> str:
    """A declaration's text, with flags for the parameters that it names in backticks.

    >>> with_flags("`max_size` bounds `weight`.", among=["max_size"])
    '--max-size bounds `weight`.'
    """

    def flag(found: re.Match[str]) -> str:
        known = among is None or found[1] in among
        return _flags(found[1])[0].partition("/")[0] if known else found[0]

    return re.sub(r"`([a-z_]+)`", flag, text)


def _flags(name: str) -> list[str]:
    return _FLAGS.get(name) or [f"--{name.replace('_', '-')}"]
