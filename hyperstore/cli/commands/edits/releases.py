"""``diff`` and ``sync``: one version of a graph against another, and new releases."""

from __future__ import annotations

import json
from typing import Annotated, Any

import typer

import hyperstore
from hyperstore.cli.arguments import origin
from hyperstore.cli.arguments.graphs import (
    Graph,
    Roles,
    is_file,
    is_stored,
    open_graph,
    open_store,
    read_graph,
)
from hyperstore.cli.arguments.options import NameArgument
from hyperstore.cli.arguments.reading import Reading
from hyperstore.cli.output import Output, left_out, note, print_table, say, say_rest
from hyperstore.cli.render.conflicts import Side, reporting_conflicts
from hyperstore.cli.render.edit_report import EffectOptions, Trial, show_edit, show_effect
from hyperstore.declarations.parameters import About
from hyperstore.formats.io.notes import plural
from hyperstore.formats.metabolic.respelling import spelt_like
from hyperstore.model import Hypergraph
from hyperstore.model.changes import Diff, Difference

_SHOWN = 60
_LONGEST_VALUE = 40
_BUDGET = 5  # seconds for finding minima in advance; the comparison finishes those that it needs
_COLUMNS = ["kind", "id", "name", "change", "details"]

Fresh = Annotated[
    bool, typer.Option("--fresh", help="Drop your own changes and the earlier reader options.")
]
Keep = Annotated[bool, typer.Option("--keep", help="Keep the nodes and edges that the file lacks.")]
_GRAPH = "A stored graph's name, NAME@REVISION, a file or a backup."


def sync(
    name: NameArgument,
    output: Output,
    reading: Reading,
    roles: Roles,
    trial: Trial,
    side: Side,
    file: Annotated[
        str | None,
        typer.Argument(metavar="[FILE]", help="The new release. An adopted graph needs none."),
    ] = None,
    fresh: Fresh = False,
    keep: Keep = False,
    detach: Annotated[bool, About("Only stop following the adopted data.")] = False,
) -> None:
    """Take in a new release of a graph's file or adopted data, and keep your own changes.

    It is a merge with the last release, in one revision. A conflict changes nothing, unless you
    pick `--ours` or `--theirs`. The file is read with the options that `load` had.
    """
    chosen = origin.keywords(file or name, roles, reading, adopted=file is None)
    if detach and (file or chosen or fresh or keep or trial.force or side.prefer or trial.dry_run):
        raise typer.BadParameter("--detach changes nothing else, so give it alone.")
    with open_store(name) as store, reporting_conflicts(output):
        if detach:
            store.detach()
            note(f"{name} no longer follows the data that it adopted.")
            return
        chosen |= trial.keywords()
        edit = store.sync(file, fresh=fresh, keep=keep, prefer=side.prefer, **chosen)
        if file is None and trial.dry_run:  # a question would make the graph follow its data
            graph = Graph(name, store.diff().old)
        else:
            graph = Graph(name, store)
        left_out(graph.properties())
        show_edit(graph, edit, trial, output)


def diff(
    old: Annotated[str, typer.Argument(metavar="OLD", help=_GRAPH)],
    new: Annotated[str, typer.Argument(metavar="NEW", help=_GRAPH)],
    output: Output,
    reading: Reading,
    roles: Roles,
    effect: EffectOptions,
    fresh: Fresh = False,
    keep: Keep = False,
    no_effect: Annotated[bool, About("Leave out the effect on the answers.")] = False,
    changes: Annotated[
        str | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write the changes for `apply`."),
    ] = None,
) -> None:
    """Show how two graphs differ, and what that does to the answers.

    For a stored graph and a file that is no backup, it is what `sync` would do. Between SBML and a
    model in another format, ids are matched and shown as OLD spells them.
    """
    if syncing := is_stored(old) and is_file(new):
        with open_store(old) as store:
            found = store.diff(new, fresh=fresh, keep=keep, **origin.keywords(new, roles, reading))
    else:
        some_file = is_file(old) or is_file(new)
        before, after = (_whole(name, reading, roles, some_file) for name in (old, new))
        after = spelt_like(after, before)
        if keep:
            nodes, edges = {**before.nodes, **after.nodes}, {**before.edges, **after.edges}
            after = Hypergraph.from_records(nodes.values(), edges.values(), after.properties)
        found = hyperstore.diff(before, after)
    if changes is not None:
        from hyperstore.formats.changes import write_changes

        write_changes(found.changes(), changes)
        note(f"Wrote the changes to {changes}")
    data = {"differences": [dict(zip(_COLUMNS, _row(d, _fields(d)), strict=True)) for d in found]}
    if output.for_people:
        _tell(found, "A sync would change nothing." if syncing else "The graphs are equal.")
    if found and found.old.directed and found.new.directed and not (no_effect or output.csv):
        index = hyperstore.MSSIndex(found.old, budget=0 if effect else _BUDGET)
        with index.edit(dry_run=True, flux=effect.method) as edit:
            found.apply(edit)
        show_effect(Graph(old, found.old), edit, effect, data, output)
    elif not output.for_people:
        output.show(data, _COLUMNS, (list(item.values()) for item in data["differences"]))


def _whole(name: str, reading: Reading, roles: Roles, some_file: bool) -> Hypergraph:
    if is_file(name):
        return read_graph(name, reading, roles, startable=True).whole()
    with open_graph(name) if some_file else open_graph(name, reading, roles) as opened:
        return opened.whole()


def _tell(found: Diff, equal: str) -> None:
    counts = [f"{plural(n, kind)} {change}" for (kind, change), n in sorted(found.counts().items())]
    say(f"{', '.join(counts)}." if found else equal)
    print_table(_COLUMNS, (_row(item, _in_words(item)) for item in found[:_SHOWN]))
    say_rest(len(found) - _SHOWN)


def _row(item: Difference, details: Any) -> list[Any]:
    record = item.new if item.old is None else item.old
    name = None if item.kind == "graph" else record.properties.get("name")
    return [item.kind, item.id, name, item.change, details]


def _fields(item: Difference) -> dict[str, Any]:
    return {name: {"old": old, "new": new} for name, (old, new) in item.fields.items()}


def _in_words(item: Difference) -> str:
    if item.kind == "edge" and item.change != "changed":
        edge = item.new or item.old
        return " -> ".join(" + ".join(map(str, side)) for side in (edge.inputs, edge.outputs))
    return "; ".join(
        f"{name.replace('properties.', '')}: {_change(name, old, new)}"
        for name, (old, new) in item.fields.items()
    )


def _change(name: str, old: Any, new: Any) -> str:
    if name in ("tail", "head", "undirected"):
        gained, lost = [id for id in new if id not in old], [id for id in old if id not in new]
        return " ".join([*(f"+{id}" for id in gained), *(f"-{id}" for id in lost)])
    if name.endswith("].weight"):  # no entry is a stoichiometry of 1
        old, new = (1 if value is None else value for value in (old, new))
    texts = (json.dumps(value, ensure_ascii=False) for value in (old, new))
    return " -> ".join(t if len(t) <= _LONGEST_VALUE else f"{t[:_LONGEST_VALUE]}..." for t in texts)
