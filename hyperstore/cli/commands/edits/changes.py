"""Commands that edit a graph: ``add``, ``remove``, ``update``, ``medium``, ``roles``, ``apply``."""

from __future__ import annotations

import os
from dataclasses import dataclass
from enum import StrEnum
from functools import partial
from typing import Annotated, Any

import typer

import hyperstore as hs
from hyperstore.biology.bounds import has_bounds
from hyperstore.biology.edges import reaction_of
from hyperstore.biology.editing.reactions import Boundary
from hyperstore.biology.exchanges import edgeless_reactions
from hyperstore.biology.media import Supply, rates_of
from hyperstore.biology.reactions import Reaction
from hyperstore.cli.arguments.graphs import Graph, Roles
from hyperstore.cli.arguments.ids import new_id, resolve_or_new
from hyperstore.cli.arguments.options import ids_option, option_in, parse_pairs
from hyperstore.cli.output import Output, note
from hyperstore.cli.render.edit_report import Editing
from hyperstore.declarations.ids import (
    match,
    resolve_genes,
    resolve_rates,
    resolve_reactions,
    split,
)
from hyperstore.declarations.parameters import About
from hyperstore.formats.changes import add_parsed, make_changes, read_changes
from hyperstore.formats.io.notes import plural
from hyperstore.formats.metabolic.equations import parse_equation
from hyperstore.model import ROLES, Id, Role, sort_ids
from hyperstore.model.changes import apply_changes
from hyperstore.model.records import BOUNDS
from hyperstore.store.edit.transaction import StoredEdit
from hyperstore.store.origin import record

Weight = Annotated[float | None, typer.Option("--weight", metavar="NUMBER", help="The weight.")]
Name = Annotated[str | None, About("The name to show.", "TEXT")]
Edges = Annotated[list[str] | None, ids_option("--edge -e", "An edge.")]
Reactions = Annotated[
    list[str] | None, ids_option("--reaction -r", "A reaction, in both directions.")
]
Pairs = Annotated[
    list[str] | None,
    typer.Option("--property", "-p", metavar="NAME=VALUE", help="A property: JSON, or else text."),
]


_option = partial(option_in, "Reactions")


@dataclass(frozen=True)
class Chemistry:
    """What a reaction has beside an edge's parts."""

    lower: Annotated[
        float | None, _option("--lower --lower-bound", "RATE", "Below 0 is backwards, or uptake.")
    ] = None
    upper: Annotated[
        float | None, _option("--upper --upper-bound", "RATE", "The greatest rate.")
    ] = None
    rule: Annotated[str | None, _option("--genes --rule", "RULE", "Such as '(a and b) or c'.")] = (
        None
    )
    coefficient: Annotated[
        float | None, _option("--objective-coefficient", "NUMBER", "Its part in the objective.")
    ] = None

    def properties(self) -> dict[str, Any]:
        values = {"lower_bound": self.lower, "upper_bound": self.upper, "genes": self.rule}
        return {name: value for name, value in values.items() if value is not None}


class RoleName(StrEnum):
    startable = "startable"
    targetable = "targetable"
    given = "given"


def add(
    editing: Editing,
    roles: Roles,
    chemistry: Chemistry,
    equation: Annotated[
        str | None,
        typer.Argument(metavar="[EQUATION]", help="Such as '2 a + b -> c'; '<=>' adds both ways."),
    ] = None,
    tail: Annotated[list[str] | None, ids_option("--tail", "A node that it needs.")] = None,
    head: Annotated[list[str] | None, ids_option("--head", "A node that it gives.")] = None,
    id: Annotated[str | None, About("The edge's id, or one is made.", "ID")] = None,
    nodes: Annotated[
        list[str] | None, ids_option("--node -n", "Add this node, not an edge.")
    ] = None,
    exchanges: Annotated[
        list[str] | None, ids_option("--exchange", "Add this node's exchange.")
    ] = None,
    sinks: Annotated[list[str] | None, ids_option("--sink", "Add a sink for it.")] = None,
    demands: Annotated[list[str] | None, ids_option("--demand", "Add a demand for it.")] = None,
    weight: Weight = None,
    name: Name = None,
    pairs: Pairs = None,
) -> None:
    """Add a reaction from its equation, an edge from `--tail` and `--head`, or nodes.

    Unknown nodes are added with it, and the report names them. An equation with an empty side is
    an exchange, a sink or a demand. An exchange or a sink lets in 1000 unless you give `--lower`.
    """
    boundaries: dict[Boundary, Any] = {"exchange": exchanges, "sink": sinks, "demand": demands}
    forms = equation is not None, bool(tail or head), bool(nodes), any(boundaries.values())
    if sum(forms) != 1 or (nodes and id is not None):
        raise typer.BadParameter(
            "Give an EQUATION, or --tail and --head, or --node, or --exchange, --sink or --demand."
        )
    if chemistry != Chemistry() and (tail or head or nodes):
        raise typer.BadParameter("Bounds and genes belong to a reaction. Give its EQUATION.")
    properties = _properties(pairs, name) | chemistry.properties()
    fields: dict[str, Any] = {
        "properties": properties,
        **({} if weight is None else {"weight": weight}),
    }
    with editing.opened(roles) as opened:
        edge_id = None if id is None else new_id(id)
        reaction = None if equation is None else _reaction(opened, equation, edge_id)
        sides = resolve_or_new(opened, tail), resolve_or_new(opened, head)
        ends = [(kind, node) for kind, typed in boundaries.items() for node in opened.nodes(typed)]
        is_model = "objective" in opened.properties() or chemistry != Chemistry()
        with editing.edit(opened) as edit:
            for node in (node for value in nodes or () for node in split(value)):
                edit.add_node(new_id(node), **fields)
            for kind, species in ends:
                added = hs.add_boundary(edit, species, kind, id=id, properties=properties)
                if chemistry.coefficient is not None:
                    hs.set_reaction(edit, added, objective=chemistry.coefficient)
            if tail or head:
                edit.add_edge(*sides, edge_id, **fields)
            elif reaction and (is_model or not (reaction.reactants and reaction.products)):
                about = {**(reaction.properties or {}), **properties}
                objective = chemistry.coefficient or 0.0
                add_parsed(edit, reaction._replace(properties=about, objective=objective))
                _weigh(edit, [reaction.id], weight)
            elif reaction:  # two plain edges, for which a large stored graph need not be fetched
                _add_directions(edit, reaction, fields)


def _properties(pairs: list[str] | None, name: str | None) -> dict[str, Any]:
    return parse_pairs(pairs, "--property") | ({} if name is None else {"name": name})


def _reaction(graph: Graph, equation: str, id: Id | None) -> Reaction:
    """An equation with the graph's ids for its species."""
    reaction = parse_equation(equation)
    known = match(graph, "node", [*reaction.reactants, *reaction.products], any_case=False)
    left, right = (
        {known.get(node, node): amount for node, amount in side.items()}
        for side in (reaction.reactants, reaction.products)
    )
    changes: dict[str, Any] = {} if id is None else {"id": id}
    return reaction._replace(reactants=left, products=right, **changes)


def _add_directions(edit: hs.Edit, reaction: Reaction, fields: dict[str, Any]) -> None:
    id, left, right = reaction[:3]
    fields = fields | {"properties": {"reaction": id} | fields["properties"]}
    ways = (left, right, id), (right, left, f"{id}_reverse")
    for way, runs in zip(ways, reaction.directions(), strict=True):
        if runs:
            edit.add_edge(*way, **fields)


def _weigh(edit: hs.Edit, reactions: list[Id], weight: float | None) -> None:
    for edge in () if weight is None else edit.current().edges.values():
        if reaction_of(edge) in reactions:
            edit.update_edge(edge.id, weight=weight)


def remove(
    editing: Editing,
    roles: Roles,
    listed: Annotated[
        list[str] | None, typer.Argument(metavar="[EDGE]...", help="The same as --edge.")
    ] = None,
    edges: Edges = None,
    reactions: Reactions = None,
    genes: Annotated[
        list[str] | None,
        ids_option("--gene -g", "A gene, with the reactions that need it."),
    ] = None,
    nodes: Annotated[
        list[str] | None, ids_option("--node -n", "A node, with every edge that has it.")
    ] = None,
) -> None:
    """Remove edges, reactions, genes or nodes. With `--dry-run`, this is a knock-out experiment."""
    if not (listed or edges or reactions or genes or nodes):
        raise typer.BadParameter(
            "Say what to remove: an EDGE, --edge, --reaction, --gene or --node."
        )
    with editing.opened(roles) as opened:
        doomed, gone = opened.edges([*(listed or ()), *(edges or ())]), opened.nodes(nodes)
        knocked: dict[str, Any] = {
            "reactions": resolve_reactions(opened, reactions),
            "genes": resolve_genes(opened, genes),
        }
        with editing.edit(opened) as edit:
            changes = hs.removal_changes(edit.snapshot(), **knocked) if reactions or genes else []
            taken = {c.arguments["id"] for c in changes if c.operation == "remove_edge"}
            others = {f"{id}_reverse" for id in doomed} - {*doomed, *taken}
            for id in opened.records("edge", others):
                note(f"{id} stays; --reaction removes both directions.")
            apply_changes(edit, changes)
            for id in doomed:
                if id not in taken:
                    edit.remove_edge(id)
            for id in gone:
                edit.remove_node(id)


def update(
    editing: Editing,
    roles: Roles,
    chemistry: Chemistry,
    edges: Edges = None,
    reactions: Reactions = None,
    nodes: Annotated[list[str] | None, ids_option("--node -n", "A node.")] = None,
    weight: Weight = None,
    name: Name = None,
    pairs: Pairs = None,
    unset: Annotated[
        list[str] | None, typer.Option("--unset", metavar="NAME", help="A property to remove.")
    ] = None,
) -> None:
    """Change a reaction's bounds, rule or name, or the properties of edges or nodes.

    A bound of 0 closes that direction for every question, and `--lower 0` shuts an exchange's
    uptake. Bounds and the gene rule always change in both directions.
    """
    properties, names = _properties(pairs, name) | chemistry.properties(), unset or []
    asked = properties or names or weight is not None or chemistry != Chemistry()
    if not (edges or reactions or nodes) or not asked:
        raise typer.BadParameter(
            "Give --reaction, --edge or --node, and then --lower, --upper, --genes, --weight, "
            "--name, --property or --unset."
        )
    if nodes and chemistry != Chemistry():
        raise typer.BadParameter("Bounds and genes belong to a reaction. Name it with --reaction.")
    with editing.opened(roles) as opened:
        chosen_edges, chosen_nodes = opened.edges(edges), opened.nodes(nodes)
        chosen = resolve_reactions(opened, reactions)
        with editing.edit(opened) as edit:
            part = chemistry.coefficient
            for id in chosen:
                hs.set_reaction(edit, id, objective=part, properties=properties, unset=names)
            _weigh(edit, chosen, weight if chosen else None)
            for edge in map(edit.edge, chosen_edges):
                whole = "direction" in edge.properties or chemistry != Chemistry()
                shared = (*BOUNDS, "genes") if whole else ()
                values = {key: value for key, value in properties.items() if key in shared}
                gone = [key for key in names if key in shared]
                if values or gone or part is not None:
                    id = reaction_of(edge)
                    hs.set_reaction(edit, id, objective=part, properties=values, unset=gone)
                own = {key: value for key, value in properties.items() if key not in shared}
                rest = [key for key in names if key not in shared]
                edit.update_edge(edge.id, weight=weight, properties=own, unset=rest)
            for id in chosen_nodes:
                edit.update_node(id, weight=weight, properties=properties, unset=names)


def medium(
    editing: Editing,
    nutrients: Annotated[
        list[str] | None,
        typer.Argument(metavar="[NUTRIENT]...", help="@FILE, @FILE:NAME, ID=RATE or ID."),
    ] = None,
    adding: Annotated[
        bool, typer.Option("--add", help="Change only these rates, and keep the others.")
    ] = False,
) -> None:
    """Show what a model's exchanges let in, or set that.

    Every other uptake is closed, unless you give `--add`. Sinks and secretion stay as they are.
    """
    with editing.opened() as opened:
        if not nutrients:
            rates, output = hs.medium(opened.source), editing.output
            names = opened.node_names(rates)
            rows = ([id, output.name(id, names), output.rate(rate)] for id, rate in rates.items())
            title = f"The medium has {plural(len(rates), 'nutrient')}."
            output.show({"medium": rates}, ["node", "name", "uptake"], rows, title)
            return
        typed = [f"@{value}" if os.path.isfile(value) else value for value in nutrients]
        wanted = resolve_rates(opened, typed)
        with editing.edit(opened) as edit:
            kept = hs.medium(edit.current()) if adding else {}
            hs.set_medium(edit, Supply({**kept, **wanted}))


def roles(
    editing: Editing,
    named: Roles,
    adding: Annotated[
        bool, typer.Option("--add", help="Give the named nodes the role, and leave the others.")
    ] = False,
    removing: Annotated[
        bool, typer.Option("--remove", help="Take the role from the named nodes.")
    ] = False,
    clear: Annotated[
        list[RoleName] | None, typer.Option("--clear", help="Take this role from every node.")
    ] = None,
) -> None:
    """Show the roles, or replace one with `--startable`, `--given` or `--targetable`."""
    if (adding or removing) and (adding == removing or named == Roles()):
        raise typer.BadParameter(
            "Give one of --add and --remove, with --startable, --given or --targetable."
        )
    cleared = [role for role in ROLES if role in (clear or ())]
    if both := [role for role in cleared if getattr(named, role)]:
        raise typer.BadParameter(f"Choose one of --{both[0]} and --clear {both[0]}.")
    with editing.opened() as opened:
        chosen = named.chosen(opened)
        if not (chosen or cleared):
            _show_roles(opened, editing.output)
            return
        replaced: dict[Role, list[Id]] = {role: [] for role in cleared}
        with editing.edit(opened) as edit:
            if "objective" in edit.properties and "startable" in chosen:
                _feed(edit, chosen["startable"], adding, removing)
            for role, ids in chosen.items():
                if not (adding or removing):
                    replaced[role] = ids
                    continue
                for id in ids:
                    edit.update_node(id, **{role: adding})
            edit.set_roles(**replaced)
            if replaced and isinstance(edit, StoredEdit):
                edit.set_extra(record.KEY, record.with_own_roles(edit.extra(record.KEY), replaced))


def _feed(edit: hs.Edit, sources: list[Id], adding: bool, removing: bool) -> None:
    """Keep a model's medium in step with its startable nodes."""
    if not has_bounds(model := edit.current()):
        return
    if removing:
        for id, exchange in edgeless_reactions(model).items():
            if exchange.exchange and not exchange.amounts.keys().isdisjoint(sources):
                bound = "lower_bound" if exchange.reactants else "upper_bound"
                hs.set_reaction(edit, id, properties={bound: 0})
    elif rates := rates_of(sources):
        kept = hs.medium(model) if adding else {}
        hs.set_medium(edit, Supply({**kept, **{id: rates.get(id) for id in sources}}))


def _show_roles(graph: Graph, output: Output) -> None:
    data = {role: sort_ids(graph.role(role)) for role in ROLES}
    names = {} if output.json else graph.node_names(id for ids in data.values() for id in ids)
    rows = ([role, id, output.name(id, names)] for role, ids in data.items() for id in ids)
    targetable = f"{len(data['targetable']):,}" if data["targetable"] else "all"
    title = f"{plural(len(data['startable']), 'startable node')}, {len(data['given']):,} given"
    output.show(data, ["role", "node", "name"], rows, f"{title}, {targetable} targetable.")


def apply(
    editing: Editing,
    roles: Roles,
    file: Annotated[
        str, typer.Argument(metavar="FILE", help="JSON Lines, a JSON list, or a table.")
    ],
) -> None:
    """Apply a file of changes as one transaction: all of them, or none.

    A change looks like `{"op": "add_edge", "id": "r2", "tail": ["a"], "head": ["b"]}`, or is a row
    under the columns `op,id,tail,head`. `hyperstore diff -o FILE` writes such a file.
    """
    changes = read_changes(file)
    with (
        editing.opened(roles) as opened,
        editing.edit(opened) as edit,
    ):
        make_changes(edit, changes)
