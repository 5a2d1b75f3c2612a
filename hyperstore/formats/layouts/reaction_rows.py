"""Tables with an equation in each row, as RAVEN and the COBRA Toolbox save a model."""

from __future__ import annotations

from collections.abc import Collection
from itertools import compress
from typing import Any

from hyperstore.biology.reactions import DEMAND, SINK, Reaction
from hyperstore.errors import InvalidInput
from hyperstore.formats.layouts import edge_rows, node_rows
from hyperstore.formats.metabolic import equations
from hyperstore.formats.options import ReadOptions
from hyperstore.formats.tables import vocabulary as words
from hyperstore.formats.tables.columns import Table
from hyperstore.model import Hypergraph, Id

_ONLY_OF_REACTIONS = (*words.LOWER, *words.UPPER, *words.GENES, "reversible", "rxnname", "rxnid")
_OUTLETS = {"dm": DEMAND, "sk": SINK, "sink": SINK}  # by the start of their ids


def is_header(keys: list[str]) -> bool:
    return (
        words.has(keys, words.EQUATION)
        or words.has(keys, ("reaction",), (*words.REACTION_ID, *_ONLY_OF_REACTIONS))
        or words.has(keys, ("formula",), (*_ONLY_OF_REACTIONS, "reactionid", "rxn"))
    )


def may_be_header(keys: list[str]) -> bool:
    """Whether these are reactions if their cells have arrows: species have formulas too."""
    return words.has(keys, ("reaction", "formula"))


def equation_column(table: Table) -> int | None:
    """The column that is named for equations, or a vaguer one that holds them."""
    for column in map(table.find, ("formula", "reaction")):
        if column is not None and any(map(equations.has_arrow, table.columns[column][:50])):
            named = table.find(*words.EQUATION)
            return column if named is None else named
    return table.find(*words.EQUATION)


def from_table(
    table: Table,
    options: ReadOptions,
    boundary: Collection[Id] = (),
    defaults: tuple[float | None, float | None] = (None, None),
) -> Hypergraph:
    """The graph of a table of reactions.

    The surroundings supply the ``boundary`` species, and ``defaults`` stand in for blank bounds.
    """
    equation = equation_column(table)
    equation = table.require("reaction", "formula") if equation is None else equation
    table.drop_totals(equation)
    table.check_switches()
    id = table.find(*(n for n in (*words.REACTION_ID, "reaction") if n != table.keys[equation]))
    lower, upper = table.find(*words.LOWER), table.find(*words.UPPER)
    objective, weight = table.find("objective", "objectivecoefficient"), table.find("weight")
    reversible, flags = edge_rows.reversible_rows(table)
    regulators = edge_rows.regulator_columns(table)
    helpers = {effect: table.members(column, {}).sets for effect, column in regulators.items()}
    used = {equation, id, lower, upper, weight, reversible, *regulators.values()}
    rows = zip(
        table.ids(equation),
        [None] * len(table) if id is None else table.ids(id),
        table.numbers(lower, finite=False),
        table.numbers(upper, finite=False),
        _objective(table, objective),
        _properties(table, used),
        strict=True,
    )
    reader = equations.EquationParser(table.place, table.decimal, "row")
    overruled = []
    for index, (text, label, least, most, coefficient, properties) in enumerate(rows):
        if not text:
            raise table.error("it has no equation. If it is a heading, begin it with #.", index)
        try:
            reaction = reader.parse(text, table.label(index))
        except InvalidInput as error:
            raise table.error(str(error), index) from None
        flag = flags[index] if flags else None
        if flag is not None:
            both_ways = reaction.reversible and reaction.upper is None
            if (both_ways and not flag) or (least is not None and flag != (least < 0)):
                overruled.append(index)
            if flag or both_ways:
                reaction = reaction._replace(reversible=flag, upper=None)
        outlet = _OUTLETS.get((label or "").removeprefix("R_").partition("_")[0].lower())
        if least is None and defaults[0] is not None:
            least = defaults[0] if reaction.reversible or (most or 0) < 0 else 0.0
        if most is None and reaction.upper is None:
            most = defaults[1]
        reaction = reaction._replace(
            lower=least,
            upper=reaction.upper if most is None else most,
            regulators=[(node, effect) for effect, sets in helpers.items() for node in sets[index]],
            exchange=not outlet and _is_called_exchange(reaction, label or "", properties),
            sbo=outlet,
            properties={**properties, **(reaction.properties or {})},
            objective=coefficient,
        )
        reader.add(label, reaction)
    if overruled:
        table.note(
            f"the arrow, {table.names[reversible or 0]!r} and the bounds disagree in "
            f"{table.where(overruled)}. Bounds decide first, and then that column."
        )
    table.report_unused(used | {table.find(*words.TAIL), table.find(*words.HEAD)})
    graph = reader.graph(options, boundary)
    stated = zip(reader.ids, table.numbers(weight), strict=True)
    weights = {id: value for id, value in stated if value is not None}
    for edge in list(graph.edges.values()) if weights else ():
        graph.update_edge(edge.id, weight=weights.get(edge.properties["reaction"]))
    return graph


def _objective(table: Table, column: int | None) -> list[float]:
    if column is not None and all(text.lower() in words.FLAGS for text in table.columns[column]):
        return list(map(float, table.flags(column)))
    return [value or 0.0 for value in table.numbers(column)]


def _properties(table: Table, used: Collection[int | None]) -> list[dict[str, Any]]:
    """The other columns, and under our names too what questions about genes and subsystems read."""
    rows = [dict(properties) for properties in table.properties(used)]
    ours = {"genes": (*words.GENES, "genes"), "subsystem": ("subsystem", "subsystems")}
    for name, keys in ours.items():
        if (column := table.find(*keys)) is not None:
            for properties, text in zip(rows, table.columns[column], strict=True):
                properties.update({name: str(text)} if text else {})
    return rows


def _is_called_exchange(reaction: Reaction, id: str, properties: dict[str, Any]) -> bool:
    names = (v for k, v in properties.items() if words.column_key(k) in ("name", "description"))
    one_species = len(reaction.reactants) + len(reaction.products) == 1
    return one_species and "exchange" in " ".join((id, *map(str, names))).lower()


def boundary_species(table: Table) -> set[Id]:
    """The species that a sheet of metabolites marks as supplied by the surroundings."""
    flags = table.flags(table.find("unconstrained", "boundary", "boundarycondition"))
    return set(compress(table.columns[table.require(*node_rows.ID)], flags))
