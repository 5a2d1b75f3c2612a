"""``log``, ``undo``, ``tag``, ``branch``, ``merge`` and ``forget``."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hyperstore.cli.arguments.graphs import Graph, open_store
from hyperstore.cli.arguments.ids import new_id
from hyperstore.cli.arguments.options import NameArgument, Signature, Yes
from hyperstore.cli.commands.graphs.storage import summarise
from hyperstore.cli.output import Output, note, say
from hyperstore.cli.render.conflicts import Side, reporting_conflicts
from hyperstore.cli.render.edit_report import Trial, show_edit
from hyperstore.declarations.ids import resolve_genes
from hyperstore.declarations.parameters import About, Limit
from hyperstore.errors import InvalidInput
from hyperstore.formats.io.notes import plural
from hyperstore.model import Id

if TYPE_CHECKING:
    from hyperstore.store import Store
    from hyperstore.store.history.revisions import Revision

_SHOWN = 30

Which = Annotated[
    str | None,
    typer.Argument(metavar="[REVISION]", help="A number, a tag or a date; by default the last."),
]


def _only(flag: str, what: str) -> Any:
    return typer.Option(flag, f"-{flag[2]}", metavar="ID", help=f"Only what changed this {what}.")


def log(
    name: NameArgument,
    output: Output,
    node: Annotated[str | None, _only("--node", "node")] = None,
    edge: Annotated[str | None, _only("--edge", "edge")] = None,
    gene: Annotated[str | None, _only("--gene", "gene's reactions")] = None,
    limit: Limit = None,
) -> None:
    """List a stored graph's revisions, newest first. A table has the last 30, unless you `--limit`.

    To see all that revision 12 did, run: `hyperstore diff NAME@11 NAME@12`
    """
    brief = limit is None and output.for_people
    with open_store(name) as store:
        typed = {"node": node, "edge": edge, "gene": gene}
        only = {what: _id(store, what, text) for what, text in typed.items() if text is not None}
        found = store.log(**only, limit=_SHOWN + 1 if brief else limit)
    shown = found[:_SHOWN] if brief else found
    columns = ["revision", "time", "author", "kind", "changes", "tags", "message"]
    data = {"revisions": [_facts(revision) for revision in shown]}
    output.show(data, columns, (_row(revision, output) for revision in shown))
    if len(shown) < len(found):
        say("... and earlier ones, which --limit, --csv and --json list.")
    elif only and not found and limit != 0:
        note("No revision has changed that.")


def _id(store: Store, what: str, typed: str) -> Any:
    """An id as it is typed elsewhere. It may be gone by now, or have come and gone."""

    def among(graph: Graph) -> Id:
        find = graph.nodes if what == "node" else graph.edges
        found: Sequence[Id] = resolve_genes(graph, [typed]) if what == "gene" else find([typed])
        if len(found) != 1:
            raise typer.BadParameter(f"--{what} takes one {what}, and {typed!r} is {len(found)}.")
        return found[0]

    spellings: list[Any] = [typed, new_id(typed)]
    for id in dict.fromkeys(spellings):
        if store.log(**{what: id}, limit=1):
            return id
    with suppress(InvalidInput):
        return among(Graph(store.name, store))
    return among(Graph(store.name, store.at(store.log()[-1].revision).snapshot()))


def _facts(revision: Revision) -> dict[str, Any]:
    names = ("revision", "time", "author", "message", "kind", "tags", "counts")
    return {name: getattr(revision, name) for name in names} | {"time": revision.time.isoformat()}


def _row(revision: Revision, output: Output) -> list[Any]:
    time = revision.time.astimezone().strftime("%Y-%m-%d %H:%M")
    changes = ", ".join(
        "properties changed" if what == "properties" else f"{plural(number, what[:-1])} {how}"
        for key, number in revision.counts.items()
        if number
        for what, _, how in [key.partition("_")]
    )
    when, tags = time if output.for_people else revision.time.isoformat(), " ".join(revision.tags)
    return [
        revision.revision,
        when,
        revision.author,
        revision.kind,
        changes,
        tags,
        revision.message,
    ]


def undo(
    name: NameArgument, output: Output, trial: Trial, side: Side, revision: Which = None
) -> None:
    """Take back the last revision, or a named one, by a new revision. Later changes stay.

    Where a later revision changed the same thing, `--ours` keeps it and `--theirs` goes back.
    """
    with open_store(name) as store, reporting_conflicts(output):
        edit = store.undo(revision, prefer=side.prefer, **trial.keywords())
        show_edit(Graph(name, store), edit, trial, output)


def merge(
    name: Annotated[str, typer.Argument(metavar="NAME", help="The stored graph to change.")],
    other: Annotated[
        str, typer.Argument(metavar="OTHER", help="The graph to take from, or OTHER@REVISION.")
    ],
    output: Output,
    trial: Trial,
    side: Side,
) -> None:
    """Bring in what a branch, or the graph that it came from, has changed since they last met.

    A conflict changes nothing, unless you pick `--ours`, which is NAME, or `--theirs`.
    """
    with open_store(name) as store, reporting_conflicts(output):
        edit = store.merge(other, prefer=side.prefer, **trial.keywords())
        show_edit(Graph(name, store), edit, trial, output)


def branch(
    name: Annotated[
        str, typer.Argument(metavar="NAME", help="A stored graph's name, or NAME@REVISION.")
    ],
    new: Annotated[str, typer.Argument(metavar="NEW", help="A name for the branch.")],
    output: Output,
    signature: Signature,
) -> None:
    """Copy a stored graph, with its history, to a new name from which `merge` brings changes."""
    name, _, revision = name.partition("@")
    with open_store(name) as store, store.branch(new, revision or None, **vars(signature)) as made:
        summarise("Made the branch", made.info(), output)


def tag(
    name: NameArgument,
    output: Output,
    tag: Annotated[
        str | None, typer.Argument(metavar="[TAG]", help="Such as v2. Without it, list the tags.")
    ] = None,
    revision: Which = None,
    replace: Annotated[bool, About("Move a tag that exists.")] = False,
    delete: Annotated[bool, About("Remove the tag.")] = False,
) -> None:
    """Give a revision a name, so that NAME@TAG reads it."""
    name, _, at = name.partition("@")
    if (tag is None and (delete or replace or at)) or (at and revision):
        raise typer.BadParameter("Use: hyperstore tag NAME TAG [REVISION]")
    with open_store(name) as store:
        if tag is not None and delete:
            store.untag(tag)
        elif tag is not None:
            store.tag(tag, revision or at or None, replace=replace)
        tags = store.tags()
    if not output.for_people or (tag is None and tags):
        output.show({"tags": tags}, ["tag", "revision"], tags.items())
    elif tag is None:
        say(f"{name} has no tag. To make one, run: hyperstore tag {name} TAG")
    else:
        say(f"Removed the tag {tag}." if delete else f"{name}@{tag} is revision {tags[tag]}.")


def forget(
    name: NameArgument,
    before: Annotated[
        str, typer.Option("--before", metavar="REVISION", help="The oldest revision to keep.")
    ],
    output: Output,
    force: Annotated[bool, About("Forget tagged revisions too.")] = False,
    yes: Yes = False,
) -> None:
    """Delete the revisions before one, for good, to save space or to be rid of a secret.

    The graph stays as it is. Branches and backups keep their own copies of those revisions.
    """
    with open_store(name) as store:
        first = store.at(before).revision
        if not yes and sys.stdin and sys.stdin.isatty() and sys.stdout.isatty():
            typer.confirm(f"Forget all of {name} before revision {first}, for good?", abort=True)
        gone = store.forget(first, force=force)
    if output.for_people:
        say(f"Forgot {plural(gone, 'revision')}. The history of {name} begins at {first}.")
    else:
        output.record({"forgotten": gone, "first": first})
