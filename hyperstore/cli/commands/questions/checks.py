"""``check`` and ``saved``: what must hold in a graph, and the questions that are kept with it."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

import typer

import hyperstore as hs
from hyperstore.cli.arguments.graphs import Roles, is_file, is_stored, open_graph, open_store
from hyperstore.cli.arguments.options import GraphArgument, NameArgument, parse_pairs
from hyperstore.cli.arguments.reading import Reading
from hyperstore.cli.asking import Workers
from hyperstore.cli.output import Output, note, print_csv, print_json, say, say_rest
from hyperstore.declarations.parameters import About
from hyperstore.formats.io.files import replacing
from hyperstore.formats.io.notes import plural
from hyperstore.model import unknown_id

if TYPE_CHECKING:
    from hyperstore.checks.kinds import AnyCheck
    from hyperstore.declarations.parameters import JsonObject

_SHOWN = 50  # failures that a person gets
_LISTS = "Lists of checks; by default, those that are stored with the graph."


def check(
    graph: GraphArgument,
    output: Output,
    reading: Reading,
    roles: Roles,
    where: Workers,
    files: Annotated[list[str] | None, typer.Argument(metavar="[FILE]...", help=_LISTS)] = None,
    save: Annotated[bool, About("Keep the checks, so that every edit reports on them.")] = False,
    require: Annotated[bool, About("Keep them, and refuse an edit that breaks one.")] = False,
    remove: Annotated[
        list[str] | None, typer.Option("--remove", metavar="NAME", help="Delete a stored check.")
    ] = None,
    clear: Annotated[bool, About("Delete all the stored checks.")] = False,
    blame: Annotated[bool, About("Name the change that broke each stored check.")] = False,
    junit: Annotated[str | None, About("Also write JUnit XML, for CI.", "FILE")] = None,
) -> None:
    """Test what must hold in a graph, and exit with 1 if a check fails.

    A list is a table of checks, RAVEN's metabolic tasks, or observed growth or essential genes.
    """
    save, deleting = save or require, bool(remove or clear)
    if (
        (save and not files)
        or (files and (deleting or (blame and not save)))
        or (blame and deleting)
    ):
        raise typer.BadParameter(
            "--save and --require need a FILE. --blame, --remove and --clear are for stored checks."
        )
    if is_file(graph) and (save or blame or not files):
        raise typer.BadParameter(
            f"{graph} is a file, so it keeps no checks. Name a list to test it, or first run: "
            f"hyperstore load NAME {graph}"
        )
    if deleting:
        with open_store(graph) as store:
            store.remove_checks(
                names := remove or [r.name for r in store.check_results(explain=False)]
            )
        note(f"Removed {plural(len(names), 'check')}.")
        return
    sheet = reading.sheet if not is_file(graph) or not graph.endswith(".xlsx") else None
    listed: list[AnyCheck] = [
        found for file in files or () for found in hs.read_checks(file, sheet=sheet)
    ]
    if sheet:
        reading = replace(reading, sheet=None)
    blamed: dict[str, JsonObject] = {}
    if save or blame or (is_stored(graph) and not files and roles == Roles()):
        if roles != Roles():
            raise typer.BadParameter("Stored checks use the graph's own roles.")
        with open_store(graph) as store:
            if save:
                results = store.add_checks(listed, require, **vars(where))
                note(f"Saved {plural(len(listed), 'required check' if require else 'check')}.")
            else:
                results = hs.check(store)
            blamed = _blamed(store) if blame else {}
    else:
        if not files:
            with open_store(graph.partition("@")[0]) as store:
                listed = store.checks()
        startable = any(isinstance(c, hs.Check) and c.sources is None for c in listed)
        with open_graph(graph, reading, roles, startable) as opened:
            results = hs.check(opened.source, listed, **vars(where))
    if not results:
        raise hs.InvalidInput(
            f"{graph} has no stored checks. Name a list: hyperstore check {graph} FILE --save"
        )
    if junit:
        with replacing(junit) as file:
            file.write(results.junit(graph))
    _show(results, blamed, output)
    if results.failed:
        raise typer.Exit(1)


def _blamed(store: hs.Store) -> dict[str, JsonObject]:
    found = store.blame()
    log = {entry.revision: entry for entry in store.log()} if found else {}
    return {
        name: {
            "revision": revision,
            "time": log[revision].time.isoformat(timespec="seconds"),
            "author": log[revision].author,
            "message": log[revision].message,
            "changes": [change._asdict() for change in changes],
            "text": _in_words(log[revision], changes),
        }
        for name, revision, changes in found
    }


def _in_words(entry: hs.Revision, changes: list[hs.Culprit]) -> str:
    if not changes:
        return f"It has failed since the history began, at revision {entry.revision}."
    said = f', "{entry.message}"' if entry.message else ""
    return (
        f"It fails since revision {entry.revision} ({entry.author}, "
        f"{entry.time.astimezone():%Y-%m-%d %H:%M}{said}), which {' and '.join(map(str, changes))}."
    )


def _show(results: hs.CheckResults, blamed: dict[str, JsonObject], output: Output) -> None:
    if output.json:
        data = results.json()
        rows = [r.json() | ({"blame": blamed[r.name]} if r.name in blamed else {}) for r in results]
        print_json(data | {"checks": rows})
        return
    if output.csv:
        texts = {name: [found["revision"], found["text"]] for name, found in blamed.items()}
        more = ["revision", "blame"] if blamed else []
        table = ([*r, *texts.get(r.name, [None] * len(more))] for r in results)
        print_csv([*hs.CheckResult._fields, *more], table)
        return
    for result in results.failed[:_SHOWN]:
        marks = ", ".join(filter(None, (result.outcome, "required" * result.required)))
        say(f"FAILED {result.name}{f' ({marks})' if marks else ''}")
        say(f"  {result.why}")
        if result.name in blamed:
            say(f"  {blamed[result.name]['text']}")
    say_rest(len(results.failed) - _SHOWN)
    for experiment, counts in results.predictions.items():
        tally = ", ".join(f"{count:,} {outcome}" for outcome, count in counts.items())
        say(f"{experiment.capitalize()}: {tally}.")
    say(f"{len(results.passed):,} passed, {len(results.failed):,} failed.")


def saved(
    graph: NameArgument,
    output: Output,
    name: Annotated[
        str | None, typer.Argument(metavar="[SAVED]", help="The name of a saved question.")
    ] = None,
    ask: Annotated[str | None, About("Save this question, such as minss.", "COMMAND")] = None,
    pairs: Annotated[
        list[str] | None,
        typer.Option("--param", "-p", metavar="NAME=VALUE", help="Its option: JSON, or else text."),
    ] = None,
    remove: Annotated[bool, About("Delete the saved question.")] = False,
) -> None:
    """Save a question with a graph, or bring the saved ones up to date and show them.

    The answers are kept in Neo4j, where Cypher can join them to other data.
    """
    if ((ask or remove) and name is None) or (ask and remove) or (pairs and not ask):
        raise typer.BadParameter("Name the question, and give either --ask with -p, or --remove.")
    with open_store(graph) as store:
        if name and remove:
            store.remove_questions([name])
            note(f"Removed {name}.")
            return
        if name and ask:
            found = [store.save_question(name, ask, parse_pairs(pairs, "--param"))]
        else:
            found = store.questions()
    if name and name not in (names := [question.name for question in found]):
        raise unknown_id("saved question", name, names)
    found = [question for question in found if name in (None, question.name)]
    columns = ["name", "ask", "parameters", "status", "revision", "error"]
    rows = [[question._asdict()[column] for column in columns] for question in found]
    title = None if found else "No question is saved."
    output.show({"questions": [question._asdict() for question in found]}, columns, rows, title)
    if name and output.for_people and found[0].answer:
        print_json(found[0].answer)
    if any(question.error for question in found):
        raise typer.Exit(1)
