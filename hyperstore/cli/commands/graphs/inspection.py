"""``find`` and ``query``: looking at a graph."""

from __future__ import annotations

from typing import Annotated, Any

import typer

from hyperstore.cli.arguments.graphs import Roles, open_graph, open_store
from hyperstore.cli.arguments.options import GraphArgument, NameArgument, parse_pairs
from hyperstore.cli.arguments.reading import Reading, Text
from hyperstore.cli.output import Output, note, say
from hyperstore.declarations.matches import find_ids
from hyperstore.declarations.parameters import About
from hyperstore.declarations.subject import Kind
from hyperstore.declarations.wording import labels
from hyperstore.formats.io.notes import plural
from hyperstore.formats.io.text import read_text
from hyperstore.model import ROLES, Edge


def find(
    graph: GraphArgument,
    text: Annotated[str, typer.Argument(metavar="TEXT", help="Part of an id or a name.")],
    output: Output,
    reading: Reading,
    roles: Roles,
    edges: Annotated[bool, typer.Option("--edges", help="Search edges, not nodes.")] = False,
) -> None:
    """Search the ids and names of nodes or edges, in any letter case. The closest come first.

    With `--edges`, a gene finds its reactions.
    """
    kind: Kind = "edge" if edges else "node"
    with open_graph(graph, reading, roles) as opened:
        ids, remark = find_ids(opened, kind, text)
        found = list(opened.records(kind, ids).values())
    data: list[dict[str, Any]] = [
        {"id": record.id, "name": record.name} | _details(record) for record in found
    ]
    names = {record.id: record.name for record in found}
    columns = ["id", "name", *(("tail", "head") if edges else ("roles",))]
    rows = [list(item.values()) for item in data]
    if output.for_people:
        rows = [[id, output.name(id, names), *(labels(c, {}) for c in r)] for id, _, *r in rows]
    output.show(data, columns, rows, f"{plural(len(found), kind)} with {text!r}.")
    if remark:
        note(remark)


def _details(record: Any) -> dict[str, Any]:
    if isinstance(record, Edge):
        return {"tail": list(record.inputs), "head": list(record.outputs)}
    return {"roles": [role for role in ROLES if getattr(record, role)]}


def query(
    name: NameArgument,
    cypher: Annotated[
        str, typer.Argument(metavar="CYPHER", help="The query, or @FILE, or - for standard input.")
    ],
    output: Output,
    text: Text,
    parameters: Annotated[
        list[str] | None,
        typer.Option(
            "--param", "-p", metavar="NAME=VALUE", help="A parameter: JSON, or else text."
        ),
    ] = None,
    read_only: Annotated[bool, About("Refuse a query that writes.")] = False,
) -> None:
    """Run Cypher, in which `$graph` is the graph's name.

    For example: `'MATCH (v:Vertex {graph: $graph}) WHERE v.startable RETURN v.id, v.name'`
    """
    values = parse_pairs(parameters, "--param")
    if cypher == "-":
        cypher = typer.get_text_stream("stdin").read()
    elif cypher.startswith("@"):
        cypher = read_text(cypher[1:])
    with open_store(name) as store:
        if not store.exists():
            store.info()  # raises the error that suggests near names
        columns, rows, wrote = store.query_rows(cypher, values, read_only=read_only)
    rows = _with_times_as_text(rows)
    output.show([dict(zip(columns, row, strict=True)) for row in rows], columns, rows)
    if output.for_people and not rows:
        say("No rows.")
    if wrote:
        note(f"The query wrote to the database. The next question follows any change to {name}.")


def _with_times_as_text(value: Any) -> Any:
    """Neo4j's dates and durations in ISO 8601; a duration would otherwise pass for a list."""
    if isinstance(value, list):
        return [_with_times_as_text(item) for item in value]
    if isinstance(value, dict):
        return {name: _with_times_as_text(item) for name, item in value.items()}
    return value.iso_format() if hasattr(value, "iso_format") else value
