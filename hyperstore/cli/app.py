"""From the words typed to a command's function, and from its errors to an exit status."""

from __future__ import annotations

import dataclasses
import inspect
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, nullcontext
from functools import cache
from pkgutil import resolve_name
from typing import Annotated, Any, get_args, get_type_hints

import typer
from typer.core import TyperCommand, TyperGroup

import hyperstore
from hyperstore.cli.arguments.declared import option, with_flags
from hyperstore.cli.arguments.options import Overwrite
from hyperstore.cli.output import collecting, note
from hyperstore.cli.registry import COMMANDS, SECTIONS
from hyperstore.declarations.parameters import About, InvalidParameters, Parameter
from hyperstore.errors import HyperstoreError
from hyperstore.formats.io.files import guarded
from hyperstore.formats.io.notes import listening
from hyperstore.runtime import reporting
from hyperstore.terminal import ProgressDisplay, SearchAdvice

_HELP = """Directed hypergraphs in Neo4j: what inputs reach, the smallest inputs that reach a
target, and by which routes.

A GRAPH is the name of a stored graph or, when it has a dot or a slash, a file, which is answered
with no database. For a command's options, run: hyperstore COMMAND --help
"""

# The options that bound a search, for whichever command has them.
_BOUNDS = {
    "--limit": "--limit N stops at N answers",
    "--max-size": "--max-size N leaves out larger sets",
    "--budget": "--budget SECONDS leaves the hardest minima until they are asked for",
    "--no-index": "--no-index stores the graph without searching it",
    "--timeout": "--timeout SECONDS bounds the time",
}
_UNLISTED = ("--count", "--needed")  # with these, --limit has nothing to stop
_WRITING = {"export", "draw", "--draw", "--write", "--output"}  # these write a file


def dispatch(arguments: list[str]) -> int:
    """Run the command: 0 for an answer, 1 for a failure, 2 for wrong usage, 130 for Ctrl-C."""
    named = arguments[:1] if arguments and arguments[0] in COMMANDS else []
    try:
        with reporting(ProgressDisplay()), listening(note), collecting():
            build(named)(arguments, prog_name="hyperstore")
    except SystemExit as exit:
        if exit.code == 130:
            note("Interrupted.")
        return int(exit.code or 0)
    except HyperstoreError as error:
        note("Error:", *str(error).splitlines(), separator="\n  " if "\n" in str(error) else " ")
        return 1
    return 0


def build(names: list[str]) -> typer.Typer:
    """The application with these commands loaded; the others only have their line of help."""
    app = _typer(help=_HELP)
    app.callback()(_options)
    for section, commands in SECTIONS.items():
        for name, (place, summary) in commands.items():
            if name not in names:
                if not names:
                    app.command(name, help=summary, rich_help_panel=section)(_listed_only(name))
                continue
            found = resolve_name(f"hyperstore.{place}")
            if isinstance(found, dict):
                group = _typer(help=summary)
                for word, function in found.items():
                    group.command(word, cls=_Command)(_with_groups(function))
                app.add_typer(group, name=name)
                continue
            if isinstance(found, type):
                from hyperstore.cli.asking import command_for

                found = command_for(found)
            app.command(name, cls=_Command)(_with_groups(found))
    return app


def leaves(name: str) -> dict[str, Any]:
    """A command, or each of its subcommands, by the words that name it."""
    found = typer.main.get_command(build([name])).commands[name]  # type: ignore[attr-defined]
    inner = getattr(found, "commands", None)
    return {f"{name} {word}": leaf for word, leaf in inner.items()} if inner else {name: found}


def advice(options: Mapping[str, object]) -> str | None:
    """What would bound a command's search, given each of its flags and that flag's value.

    >>> advice({"--limit": 5, "--timeout": None, "--json": False})
    'This search is taking long. To bound it: --timeout SECONDS bounds the time.'
    """
    unused = {flag for flag, value in options.items() if value is None or value is False}
    if any(options.get(flag) for flag in _UNLISTED):
        unused.discard("--limit")
    ways = [text for flag, text in _BOUNDS.items() if flag in unused]
    return f"This search is taking long. To bound it: {'; '.join(ways)}." if ways else None


class _Command(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _bare_switches(super().get_params(ctx))

    def invoke(self, ctx: Any) -> Any:
        text = advice({f: ctx.params.get(p.name) for p in self.params for f in p.opts if p.name})
        replace = bool(ctx.params.get("replace"))
        with SearchAdvice(text) if text else nullcontext(), guarded(replace):
            return super().invoke(ctx)


class _Group(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _bare_switches(super().get_params(ctx))


def _bare_switches(parameters: list[Any]) -> list[Any]:
    """A switch takes no value, so its help shows no type."""
    for parameter in parameters:
        if getattr(parameter, "is_flag", False):
            parameter.metavar = ""
    return parameters


def _typer(help: str) -> typer.Typer:
    return typer.Typer(
        cls=_Group,
        help=help,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode="markdown",
        context_settings={"help_option_names": ["-h", "--help"]},
    )


def _listed_only(name: str) -> Callable[[], None]:
    def misplaced() -> None:
        raise typer.BadParameter(f"The command comes first: hyperstore {name} ...")

    return misplaced


def _show_version(asked: bool) -> None:
    if asked:
        sys.stdout.write(f"hyperstore {hyperstore.__version__}\n")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    pass


def _with_groups(function: Callable[..., None]) -> Callable[..., None]:
    """Let commands share options: a dataclass parameter stands for its fields.

    A field with a `typer.Option` must spell out its flag. A command with no
    docstring has its question's.
    """

    def command(**values: Any) -> None:
        with ExitStack() as scope:
            try:
                _call(function, values, "", scope)
            except InvalidParameters as error:
                raise typer.BadParameter(with_flags(str(error))) from None

    parameters = list(_flattened(function, ""))
    words = {function.__name__, *(flag for p in parameters for flag in _flags(p.annotation))}
    if words & _WRITING and "--replace" not in words:
        keyword = inspect.Parameter.KEYWORD_ONLY
        parameters.append(
            inspect.Parameter("replace", keyword, default=False, annotation=Overwrite)
        )
    if function.__doc__ is None:
        question = get_type_hints(function)["question"]
        command.__doc__ = with_flags(question.__doc__, question.declared())
    else:
        command.__doc__ = function.__doc__
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    command.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    return command


def _flags(annotation: Any) -> Iterator[str]:
    for info in getattr(annotation, "__metadata__", ()):
        if isinstance(info, typer.models.OptionInfo):
            yield from (str(info.default), *(info.param_decls or ()))


def _flattened(callable: Any, prefix: str) -> Iterator[inspect.Parameter]:
    for parameter in _parameters(callable):
        if dataclasses.is_dataclass(parameter.annotation):
            yield from _flattened(parameter.annotation, f"{prefix}{parameter.name}__")
        else:
            yield parameter.replace(name=prefix + parameter.name)


def _call(callable: Any, values: Mapping[str, Any], prefix: str, scope: ExitStack) -> Any:
    arguments = {}
    for parameter in _parameters(callable):
        name = prefix + parameter.name
        if dataclasses.is_dataclass(parameter.annotation):
            group = _call(parameter.annotation, values, f"{name}__", scope)
            arguments[parameter.name] = group
            if hasattr(group, "applied"):  # options that hold for the whole command
                scope.enter_context(group.applied())
        elif values[name] is not None or parameter.default is not None:
            arguments[parameter.name] = values[name]
    return callable(**arguments)


@cache
def _parameters(callable: Any) -> list[inspect.Parameter]:
    if hasattr(callable, "declared"):
        declared = callable.declared()  # --given is among the roles, which a command has besides
        return [option(p, declared) for name, p in declared.items() if name != "given"]
    hints = get_type_hints(callable, include_extras=True)
    typed = (p for p in inspect.signature(callable).parameters.values() if p.name in hints)
    return [
        option(Parameter.of(p.name, hints[p.name], p.default))
        if any(isinstance(part, About) for part in get_args(hints[p.name]))
        else p.replace(kind=p.KEYWORD_ONLY, annotation=hints[p.name])
        for p in typed
    ]
