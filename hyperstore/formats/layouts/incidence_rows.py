"""Tables with a row for each incidence: one node on one side of one edge."""

from __future__ import annotations

from typing import Any

from hyperstore.biology.edges import Effect
from hyperstore.errors import InvalidInput
from hyperstore.formats.edge_ids import assemble
from hyperstore.formats.layouts import edge_rows
from hyperstore.formats.options import ReadOptions
from hyperstore.formats.tables import vocabulary as words
from hyperstore.formats.tables.columns import Table
from hyperstore.model import Edge, Hypergraph, Id, Node, Side, edge_from_incidences

_EFFECTS: dict[str, Effect] = {
    **{word: effect for effect, names in edge_rows.REGULATORS.items() for word in names},
    "enzyme": "catalyst",
}


def is_header(keys: list[str]) -> bool:
    return words.has(keys, words.EDGE, words.NODE)


def is_certain_header(keys: list[str]) -> bool:
    """Whether these are incidences even if other columns are named like another kind's."""
    signed = is_header(keys) and words.has(keys, words.COEFFICIENT)
    return signed or {"edge", "node", "side"} <= set(keys)


def from_table(table: Table, options: ReadOptions, *, alone: bool = True) -> Hypergraph:
    """The graph of a table of incidences. Unless it is ``alone``, another describes its edges."""
    edge, node = table.require(*words.EDGE), table.require(*words.NODE)
    if alone:
        table.drop_totals(edge, node)
        table.check_switches()
    side, weight = _side_column(table), table.find("weight", *words.COEFFICIENT)
    reversible, flags = edge_rows.reversible_rows(table) if alone else (None, [])
    used = {edge, node, side, weight, reversible}
    ids, nodes = table.id_column(edge, "edge"), table.id_column(node)
    sides, amounts = _sides_and_amounts(table, side, weight)
    if alone:
        table.report_doubts(dict.fromkeys(nodes), [node], sets=False)
        table.report_unused(used)
    members: dict[Id, list[Any]] = {id: [] for id in ids}
    helping: dict[Effect, dict[Id, list[Id]]] = {}
    rows = zip(ids, nodes, sides, amounts, table.properties(used), strict=True)
    for id, member, word, amount, properties in rows:
        if word in _EFFECTS:
            helping.setdefault(_EFFECTS[word], {}).setdefault(id, []).append(member)
        else:
            members[id].append((member, word, amount, properties))
    edges: list[Edge] = []
    for id, listed in members.items():
        try:
            edges.append(edge_from_incidences(id, listed))
        except InvalidInput as error:
            raise table.error(str(error), ids.index(id)) from None
    if alone:  # a slip in an edge's id would take a member from it
        table.report_lookalikes(
            members, {e.id for e in edges if bool(e.inputs) != bool(e.outputs)}, "edge"
        )
    both = {id for id, flag in zip(ids, flags, strict=False) if flag}
    edges += [edge_rows.reverse(edges, i) for i, id in enumerate(members) if id in both]
    supplied: set[Id] = set()
    if helping:
        order = [*members, *(id for id in members if id in both)]
        helpers = {e: [tuple(of.get(id, ())) for id in order] for e, of in helping.items()}
        edges, supplied = edge_rows.regulated(table, edges, helpers, options)
    startable = [Node(id, startable=True) for id in dict.fromkeys(nodes) if id in supplied]
    return assemble(table.place, edges, startable)


def _side_column(table: Table) -> int | None:
    """The column of sides. Roles such as chair and member are not sides, but a property."""
    column = table.find(*words.SIDE)
    if column is not None and table.keys[column] == "role":
        said = {text.strip().casefold() for text in table.columns[column]}
        if said.isdisjoint({*words.SIDES, *_EFFECTS, "in", "out"}):
            return None
    return column


def _sides_and_amounts(
    table: Table, side: int | None, weight: int | None
) -> tuple[list[Any], list[float]]:
    """Each row's side or effect, and its weight. A coefficient is negative for what is used up."""
    stated = table.numbers(weight)
    amounts = [1.0 if amount is None else amount for amount in stated]
    signed = weight is not None and words.column_key(table.names[weight]) in words.COEFFICIENT
    if side is not None:
        meanings: dict[str, Side | Effect] = {"": None, **words.SIDES, **_EFFECTS}
        texts = [text.strip().casefold() for text in table.columns[side]]
        for index, text in enumerate(texts):
            if text not in meanings:
                raise table.error(words.not_a_side(table.columns[side][index]), index)
        sides = list(map(meanings.__getitem__, texts))
        pairs = zip(sides, amounts, strict=True)
        return sides, [abs(n) if signed and word == "tail" else n for word, n in pairs]
    if not signed or not amounts:
        return [None] * len(table), amounts
    if min(amounts) > 0:
        table.note("no coefficient is negative and no column gives the sides, so none has a side.")
        return [None] * len(table), amounts
    for index, amount in enumerate(stated):
        if not amount:
            raise table.error("its stoichiometry has no sign. Add a side column.", index)
    return ["head" if amount > 0 else "tail" for amount in amounts], list(map(abs, amounts))
