"""``verify``, ``backup`` and ``restore``."""

from __future__ import annotations

from typing import Annotated

import typer

from hyperstore.cli.arguments.graphs import open_store
from hyperstore.cli.arguments.options import NameArgument, Overwrite, Replace, Signature
from hyperstore.cli.commands.graphs.storage import summarise
from hyperstore.cli.output import Output, say
from hyperstore.declarations.parameters import About
from hyperstore.formats.io.notes import plural

Backup = Annotated[str, typer.Argument(metavar="FILE", help="The backup.")]


def verify(
    name: NameArgument,
    output: Output,
    signature: Signature,
    repair: Annotated[bool, About("Mend what is found.")] = False,
) -> None:
    """Check a stored graph's shape, and that its index equals a rebuild. Exit 1 if not.

    Without `--repair` it writes nothing. Questions follow your own Cypher edits by themselves, and
    name this command when they meet rows that are no hypergraph.
    """
    with open_store(name) as store:
        found = store.verify(repair=repair, **vars(signature))
    problems = [{"kind": problem.kind, "message": problem.message} for problem in found.problems]
    sound, count = found.ok or found.repaired, plural(len(problems), "problem")
    output.show(
        {"ok": sound, "repaired": found.repaired, "problems": problems},
        ["kind", "message"],
        (list(problem.values()) for problem in problems),
        f"{name} has {count}:" if problems else f"{name} is sound.",
    )
    if problems and output.for_people:
        say(f"Repaired {count}." if sound else f"To mend it: hyperstore verify {name} --repair")
    if not sound:
        raise typer.Exit(1)


def backup(name: NameArgument, file: Backup, replace: Overwrite = False) -> None:
    """Save a stored graph with its history and settings to a file, for `restore`.

    The file also works as a GRAPH, as in: `hyperstore diff NAME FILE`
    """
    with open_store(name) as store:
        store.backup(file, replace=replace)
    say(f"Saved {name} with its history. To bring it back: hyperstore restore {name} {file}")


def restore(
    name: NameArgument,
    file: Backup,
    output: Output,
    signature: Signature,
    replace: Replace = False,
    max_megabytes: Annotated[
        int | None, About("The most to unpack; 2,048.", "N", minimum=1)
    ] = None,
) -> None:
    """Store the graph in a backup under a name, with its history: all of it, or nothing.

    With `--replace`, the stored graph's own history goes on, so `undo` takes the restore back.
    """
    with open_store(name) as store:
        store.restore(file, replace=replace, max_megabytes=max_megabytes, **vars(signature))
        summarise("Restored", store.info(), output)
