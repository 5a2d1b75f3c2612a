"""``hyperstore adopt``: index a graph that is already in Neo4j."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any

import typer

import hyperstore
from hyperstore.cli.arguments import origin
from hyperstore.cli.arguments.graphs import Graph, Roles, open_store
from hyperstore.cli.arguments.options import Replace, Signature, option_in, parse_pairs
from hyperstore.cli.arguments.reading import Text
from hyperstore.cli.commands.graphs.storage import summarise
from hyperstore.cli.output import Output, note
from hyperstore.declarations.parameters import About
from hyperstore.formats.io.notes import plural
from hyperstore.formats.io.text import read_text

_option = partial(option_in, "A mapping")


@dataclass(frozen=True)
class Schema:
    """The keys of a mapping."""

    edge: Annotated[list[str] | None, _option("--edge", "LABEL", "Nodes that are edges.")] = None
    tail: Annotated[
        list[str] | None,
        _option("--tail", "TYPE", "Relationships to an edge's inputs; '<TYPE' only those into it."),
    ] = None
    head: Annotated[
        list[str] | None,
        _option("--head", "TYPE", "Relationships to its outputs; 'TYPE>' only those out of it."),
    ] = None
    relationship: Annotated[
        list[str] | None, _option("--relationship", "TYPE", "Or: each of these is an edge.")
    ] = None
    node: Annotated[list[str] | None, _option("--node", "LABEL", "Take only these members.")] = None
    id: Annotated[str | None, _option("--id", "PROPERTY", "The id; by default, id.")] = None
    edge_id: Annotated[str | None, _option("--edge-id", "PROPERTY", "Edges' id, if other.")] = None
    ids_by_label: Annotated[
        bool,
        _option("--ids-by-label", None, "Ids are unique only within a label, and become LABEL:ID."),
    ] = False
    name: Annotated[str | None, _option("--name", "PROPERTY", "The name to show.")] = None
    weight: Annotated[
        str | None, _option("--weight", "PROPERTY", "A relationship's stoichiometry.")
    ] = None
    edge_weight: Annotated[str | None, _option("--edge-weight", "PROPERTY", "An edge's cost.")] = (
        None
    )


def adopt(
    graph: Annotated[str, typer.Argument(metavar="NAME", help="The name for the hypergraph.")],
    schema: Schema,
    roles: Roles,
    output: Output,
    text: Text,
    signature: Signature,
    query: Annotated[str | None, About("Yields edge, node and side; or @FILE.", "CYPHER")] = None,
    preset: Annotated[str | None, About("A known schema: reactome.", "NAME")] = None,
    parameters: Annotated[
        list[str] | None,
        typer.Option("--param", "-p", metavar="NAME=VALUE", help="For the query or the preset."),
    ] = None,
    replace: Replace = False,
    no_index: Annotated[bool, About("Only store the graph.")] = False,
    file: Annotated[
        str | None, typer.Option("-o", "--output", metavar="FILE", help="Write a file instead.")
    ] = None,
) -> None:
    """Store and index a copy of a graph that is in Neo4j in a schema of its own.

    Your data is only read, and the copy follows when it changes.
    Say what to take with a mapping, a query or a preset, as in:
    `hyperstore adopt factory --edge Step --tail NEEDS --head MAKES --id code`
    """
    mapping = {key: value for key, value in vars(schema).items() if value} or None
    if [query, mapping, preset].count(None) != 2:
        raise typer.BadParameter(
            "Say what to adopt with one of: --edge with --tail and --head; --relationship; "
            "--query; --preset."
        )
    if query is not None and query.startswith("@"):
        query = read_text(query[1:])
    values = parse_pairs(parameters, "--param")
    with open_store(graph) as store:
        how: dict[str, Any] = {"mapping": mapping, "preset": preset, "parameters": values}
        if file:
            opened = Graph(graph, store.extract(query, **how))
            opened.store = store  # for roles that Cypher chooses
            _write(opened, roles, file)
            return
        chosen = origin.keywords(graph, roles, adopted=True)
        store.adopt(query, **how, **chosen, **vars(signature), replace=replace, index=not no_index)
        summarise("Adopted", store.info(), output)


def _write(opened: Graph, roles: Roles, file: str) -> None:
    found = opened.whole()
    found.set_roles(**roles.chosen(opened))
    opened.default_startable()
    hyperstore.write(found, file)
    counts = f"{plural(len(found.nodes), 'node')} and {plural(len(found.edges), 'edge')}"
    note(f"Wrote {counts} to {file}.")
