"""Commands that store, list, index, export and delete whole graphs."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from typing import Annotated, Any

import typer

from hyperstore.cli import driver
from hyperstore.cli.arguments import origin
from hyperstore.cli.arguments.graphs import Roles, open_graph, open_store
from hyperstore.cli.arguments.options import GraphArgument, NameArgument, Replace, Signature, Yes
from hyperstore.cli.arguments.reading import Reading
from hyperstore.cli.output import Output, left_out, note, say
from hyperstore.declarations.parameters import About
from hyperstore.formats.io.notes import plural
from hyperstore.model import ROLES
from hyperstore.store import BUDGET, THRESHOLD
from hyperstore.store.origin.record import KEY

_THRESHOLD = typer.Option(
    "--threshold", min=1, metavar="N", help="Sets for one node before a proxy stands in for them."
)
_BUDGET = typer.Option(
    "--budget",
    min=0,
    metavar="SECONDS",
    help="Time for finding minima in advance. Questions finish the rest; no answer changes.",
)


def load(
    name: Annotated[str, typer.Argument(metavar="NAME", help="Letters, digits, '_' and '-'.")],
    file: Annotated[str, typer.Argument(metavar="FILE", help="The file to read.")],
    output: Output,
    reading: Reading,
    roles: Roles,
    signature: Signature,
    replace: Replace = False,
    no_index: Annotated[bool, About("Only store the graph.")] = False,
    threshold: Annotated[int, _THRESHOLD] = THRESHOLD,
    budget: Annotated[float, _BUDGET] = BUDGET,
) -> None:
    """Store a file as a named graph and index it: all of it, or nothing."""
    with open_store(name) as store:
        store.load_file(
            file,
            replace=replace,
            index=not no_index,
            threshold=threshold,
            budget=budget,
            **vars(signature),
            **origin.keywords(file, roles, reading),
        )
        left_out(store.properties())
        summarise("Stored", store.info(), output)


def list_graphs(output: Output) -> None:
    """List the stored graphs."""
    from hyperstore import store

    driver.import_without_pandas()
    graphs = store.list_graphs()
    columns = ["name", "nodes", "edges", "startable", "indexed", "version"]
    output.show(graphs, columns, ([graph[key] for key in columns] for graph in graphs))
    if not graphs and output.for_people:
        say("No graph is stored. Try `hyperstore demo`, or: hyperstore load NAME FILE")


def info(graph: GraphArgument, output: Output, reading: Reading, roles: Roles) -> None:
    """Show a graph's counts and settings."""
    facts: dict[str, Any]
    with open_graph(graph, reading, roles, startable=True) as opened:
        if opened.store:
            facts = dict(opened.store.info())
            remembered = opened.store.extra(KEY) or {}
            facts |= {key: remembered.get(key) for key in ("file", "reading")}
            if adopted := remembered.get("adopted"):
                facts["adopted"] = adopted
        else:
            whole = opened.whole()
            sides = ((e.inputs, e.outputs, e.undirected) for e in whole.edges.values())
            facts = {
                "name": graph,
                "nodes": len(whole.nodes),
                "edges": len(whole.edges),
                "incidences": sum(len(side) for three in sides for side in three),
                **{role: whole.count_role(role) for role in ROLES},
                "directed": whole.directed,
            }
        if tops := opened.properties().get("top_gates"):
            facts["top_gates"] = tops
    if not output.for_people:
        output.record(facts)
        return
    for key, value in facts.items():
        if isinstance(value, dict):
            value = ", ".join(f"{option}={choice}" for option, choice in value.items()) or None
        elif isinstance(value, list | tuple):
            value = ", ".join(map(str, value))
        elif isinstance(value, int):
            value = ("yes" if value else "no") if isinstance(value, bool) else f"{value:,}"
        if value is not None:
            shown = "all" if (key, value) == ("targetable", "0") else value
            say(f"{key.replace('_', ' '):<12}{shown}")


def index(
    name: NameArgument,
    output: Output,
    threshold: Annotated[int | None, _THRESHOLD] = None,
    budget: Annotated[float | None, _BUDGET] = None,
    drop: Annotated[bool, About("Remove the index.")] = False,
) -> None:
    """Build a stored graph's source-set index, or build it anew with other settings.

    Edits keep an index current, so this is needed only after `load --no-index`.
    """
    if drop and (threshold, budget) != (None, None):
        raise typer.BadParameter("--drop takes no --threshold or --budget.")
    with open_store(name) as store:
        if drop:
            store.drop_index()
        else:
            now = store.meta()
            store.build_index(
                threshold=threshold or now.threshold or THRESHOLD,
                budget=now.budget if budget is None else budget,
            )
        summarise("Removed the index of" if drop else "Indexed", store.info(), output)


def export(
    graph: GraphArgument,
    file: Annotated[str, typer.Argument(metavar="FILE", help="Its ending selects the format.")],
    reading: Reading,
    roles: Roles,
    to: Annotated[str | None, About("The format, whatever the ending.", "FORMAT")] = None,
    nodes_to: Annotated[str | None, About("With CSV or TSV: a table of the nodes.", "FILE")] = None,
) -> None:
    """Write a graph to a file. With a file as GRAPH, this converts between formats."""
    from hyperstore.formats import write

    with open_graph(graph, reading, roles) as opened:
        whole = opened.whole()
    write(whole, file, format=to, nodes=nodes_to)
    counts = f"{plural(len(whole.nodes), 'node')} and {plural(len(whole.edges), 'edge')}"
    note(f"Wrote {counts} to {file}")


def drop(
    name: NameArgument,
    yes: Yes = False,
    missing_ok: Annotated[bool, About("Succeed if there is no such graph.")] = False,
) -> None:
    """Delete a stored graph and its index. Nodes that hyperstore did not store stay."""
    with open_store(name) as store:
        if not yes and sys.stdin and sys.stdin.isatty() and sys.stdout.isatty() and store.exists():
            also = f", with {own}" if (own := store.attachments()) else ""
            typer.confirm(f"Delete {name} for good{also}?", abort=True)
        existed = store.drop(missing_ok=missing_ok)
    say(f"Dropped {name}." if existed else f"There is no graph {name}.")


def summarise(done: str, facts: Mapping[str, Any], output: Output) -> None:
    if output.for_people:
        say(f"{done} {describe(facts)}")
    else:
        output.record(facts)


def describe(facts: Mapping[str, Any]) -> str:
    counts = f"{plural(facts['nodes'], 'node')}, {plural(facts['edges'], 'edge')}"
    index = "indexed" if facts["indexed"] else "no index"
    return f"{facts['name']}: {counts}, {facts['startable']:,} startable; {index}."
