"""Parts lists (bills of materials). A parent needs all its components, so its rows are one edge.

A component's quantity is the weight of its incidence, and the size of a batch is that of the
parent's. A group of alternatives is a node that each of them reaches. Parts that nothing makes are
startable.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from hyperstore.biology.edges import free_id
from hyperstore.formats.edge_ids import assemble
from hyperstore.formats.io import remarks
from hyperstore.formats.io.numerals import parse_number
from hyperstore.formats.io.text import saved
from hyperstore.formats.layouts.assemblies import Assembly, by_levels, by_parents
from hyperstore.formats.layouts.quantities import Units, read_quantities
from hyperstore.formats.options import ReadOptions
from hyperstore.formats.tables import vocabulary as words
from hyperstore.formats.tables.columns import Table
from hyperstore.model import Edge, Hypergraph, Id, Node, Properties, edge_from_incidences

_RECIPE = ("recipe", "variant", "alternativebom", "altbom", "bomversion", "bomid", "alternateid")
_GROUP = (
    *(
        f"{alternative}{group}"
        for alternative in ("alt", "alternate", "alternative", "substitute", "substitution")
        for group in ("group", "itemgroup", "grp", "itemgrp")
    ),
    "optiongroup",
)
_SUBSTITUTES = (
    *("substitute", "substitutes", "substitutepart", "alternates", "alternatives"),
    *("altpart", "alternatepart", "alternativepart", "alternateitem", "alternativeitem"),
)
_UNCLEAR = ("alternative", "alternate", "alt", "option", "version", "bom")
_UNUSED = dict.fromkeys(("scrap", "scrap%", "scrapfactor"), "quantities are taken without scrap")

_Needs = dict[Id, tuple[float, Properties]]


class _Columns(NamedTuple):
    component: int
    parent: int | None
    level: int | None  # where there is no parent; its cells may be item numbers
    quantity: int | None
    unit: int | None
    batch: int | None
    batch_unit: int | None
    recipe: int | None
    group: int | None
    substitutes: int | None


def is_header(keys: list[str]) -> bool:
    numbers = [key for key in words.ITEM_NUMBER if key in keys][:1]
    others = [key for key in keys if key not in numbers]
    if words.has(keys, words.LEVEL, words.COMPONENT, words.QUANTITY):
        return True
    if numbers and words.has(others, words.COMPONENT, words.QUANTITY):
        return True
    named = words.has(keys, words.QUANTITY) or words.has(keys, ("parent", "assembly"))
    return named and words.has(keys, words.PARENT, words.COMPONENT)


def from_table(table: Table, options: ReadOptions) -> Hypergraph:
    """The graph of a list with a column of parents, or of an indented list with levels."""
    columns = _columns(table)
    _drop_totals(table, columns)
    table.check_switches()
    return _PartsList(table, columns).graph()


def _columns(table: Table) -> _Columns:
    parent = table.find(*(name for name in words.PARENT if name != "product"))
    level = table.find(*words.LEVEL) if parent is None else None
    if parent is None and level is None:
        parent = table.find("product")
        level = table.require(*words.ITEM_NUMBER) if parent is None else None
    taken = "" if level is None else table.keys[level]
    component = table.require(*(name for name in words.COMPONENT if name != taken))
    quantity, unit = table.find(*words.QUANTITY), table.find(*words.UNIT)
    batch, batch_unit = table.find(*words.BATCH), table.find("parentunit", "parentuom", "baseunit")
    # Beside columns that are named for the component, the plain ones are about the parent.
    if quantity is not None and table.keys[quantity] in words.COMPONENT_QUANTITY:
        batch = table.find("quantity", "qty") if batch is None else batch
        plain = table.find("unitofmeasure", "unit", "uom", "productuomid")
        apart = plain != unit or "/" in table.keys[quantity]
        if batch is not None and batch_unit is None and apart:
            batch_unit, unit = plain, None if plain == unit else unit
    further = (table.find(*names) for names in (_RECIPE, _GROUP, _SUBSTITUTES))
    return _Columns(component, parent, level, quantity, unit, batch, batch_unit, *further)


def _drop_totals(table: Table, columns: _Columns) -> None:
    """Under a blank parent, ``Total station`` is a part unless it has the rows' sum or a name."""
    first = columns.level if columns.parent is None else columns.parent
    assert first is not None
    parts, wholes = table.columns[columns.component], table.columns[first]
    if columns.parent is not None and columns.quantity is not None and not all(wholes):
        amounts = [parse_number(cell) or 0 for cell in table.columns[columns.quantity]]
        total, names = sum(amounts), set(wholes)
        table.known = {
            part
            for part, amount in zip(parts, amounts, strict=True)
            if remarks.may_be_total(part)
            and not math.isclose(2 * amount, total)
            and names.isdisjoint((part.partition(" ")[2], part.rpartition(" ")[0]))
        }
    table.drop_totals(first, columns.component)


class _PartsList:
    def __init__(self, table: Table, columns: _Columns) -> None:
        self.table, self.columns = table, columns
        blanks = columns.parent is not None
        self.parts = table.id_column(columns.component, "component", blanks=blanks)
        self.quantities = read_quantities(table, columns.quantity, columns.unit)
        self.batches = read_quantities(table, columns.batch, columns.batch_unit)
        self.used = {*columns} - {columns.unit}
        self.properties = table.properties(self.used)
        self.units = Units(table)
        self.remarks: dict[str, list[int]] = {}
        labelled = columns.recipe, columns.group, columns.substitutes, table.find("operation")
        self.recipes, self.groups, self.substitutes, self.steps = (
            [""] * len(table) if column is None else table.ids(column) for column in labelled
        )
        self.names: dict[Id, None] = {}
        self.choices: list[Node] = []
        # Odoo writes a product's name once for each of its bills.
        self.named_once = "/" in table.keys[columns.component]
        self.batch_on_own_row = False  # and not on the rows of the components

    def graph(self) -> Hypergraph:
        table, columns = self.table, self.columns
        assemblies = self._assemblies()
        self._check_columns(assemblies)
        made = {assembly.parent for assembly in assemblies if assembly.rows}
        shown = [column for column in (columns.parent, columns.component) if column is not None]
        table.report_doubts(self.names, shown, sets=False)
        table.report_lookalikes(self.names, made)
        table.report_unused(self.used, _UNUSED)
        recipes = self._recipes(assemblies)
        # A part that is made is counted in the unit of its batch, so batches come first.
        batches = [self._batch(assembly) for assembly in recipes.values()]
        edges = [
            edge
            for (id, assembly), batch in zip(recipes.items(), batches, strict=True)
            for edge in self._edges(id, assembly, batch)
        ]
        self.remarks["converted a quantity to its part's first unit"] = self.units.converted
        for remark, rows in self.remarks.items():
            if rows:
                table.note(f"{remark}, in {table.where(sorted(set(rows)))}.")
        if columns.quantity is None:
            table.note(
                "it is read as a parts list: a parent needs all its components, one of each."
            )
        made = {edge.outputs[0] for edge in edges}
        nodes = [Node(id, startable=id not in made) for id in self.names]
        return assemble(table.place, edges, nodes + self.choices)

    def _remark(self, what: str, index: int) -> None:
        self.remarks.setdefault(what, []).append(index)

    def _assemblies(self) -> list[Assembly]:
        table, columns, parts = self.table, self.columns, self.parts
        if columns.level is None:
            assert columns.parent is not None
            parents = table.id_column(columns.parent, "parent", blanks=True)
            found = by_parents(table, parents, parts, named_once=self.named_once)
            for index in range(len(table)) if None in parts else ():
                if parts[index] is None and parents[index + 1 : index + 2] != [None]:
                    self._remark("took a parent with no component for a part", index)
            names = [id for pair in zip(parents, parts, strict=True) for id in pair]
        else:
            items = table.keys[columns.level] not in words.LEVEL
            found = by_levels(table, columns.level, parts, items=items)
            if len(found) == 1 and found[0].own is None and columns.component in table.indented:
                table.refuse(
                    "some parts are set in by spaces, but the numbers show no levels. Number the "
                    "rows as in 1, 1.1, 1.2, 2 (in CAD programs, detailed numbering)."
                )
            names = [*(each.parent for each in found[:1]), *parts]
            stating = {row for row, batch in enumerate(self.batches) if batch.amount is not None}
            self.batch_on_own_row = stating <= {each.own for each in found}
            found = self._once(found)
        self.names = dict.fromkeys(id for id in names if id is not None)
        return found

    def _once(self, assemblies: list[Assembly]) -> list[Assembly]:
        """An indented list spells an assembly out wherever it is used."""
        first: dict[Id, tuple[Assembly, object]] = {}
        for assembly in assemblies:
            content = Counter((self.parts[row], self.quantities[row]) for row in assembly.rows)
            if first.setdefault(assembly.parent, (assembly, content))[1] != content:
                raise self.table.error(
                    f"{assembly.parent!r} has other components or quantities than further up. Give "
                    "each quantity for one parent, and different assemblies different names.",
                    assembly.own,
                )
        return [assembly for assembly, _ in first.values()]

    def _check_columns(self, assemblies: list[Assembly]) -> None:
        """Refuse the columns that may tell ways of making a parent apart, or change its amount."""
        table = self.table
        for column, key in enumerate(table.keys):
            cells = table.columns[column]
            if key in (*_UNCLEAR, "revision", "rev"):
                # A revision is usually the component's own, unless the component comes again.
                own = self.parts if key not in _UNCLEAR else [None] * len(table)
                seen: dict[object, str] = {}
                differing = {
                    cells[row] or seen[each.parent, self.recipes[row], own[row]]
                    for each in assemblies
                    for row in each.rows
                    if seen.setdefault((each.parent, self.recipes[row], own[row]), cells[row])
                    != cells[row]
                }
                name = table.names[column]
                fix = (
                    "A parent's rows differ in it. For ways to make the parent, pass --column "
                    f"'recipe={name}', and for components that replace each other --column "
                    f"'alt group={name}'"
                )
                table.refuse_cells(column, differing.__contains__, fix)
            elif key in ("yield", "yield%"):
                fix = f"If a batch makes so many, pass --column 'parent qty={table.names[column]}'"
                table.refuse_cells(
                    column, lambda c: parse_number(c.strip("% ")) not in (1, 100), fix
                )
            elif column == self.columns.substitutes:
                fix = "Name the parts that can replace the row's, or use a column 'alt group'"
                table.refuse_cells(column, lambda cell: cell.lower() in words.FLAGS, fix)

    def _recipes(self, assemblies: list[Assembly]) -> dict[Id, Assembly]:
        """Each way to make a parent, by the id of its edge."""
        table, found = self.table, dict[Id, Assembly]()
        times, separate = Counter[Id](), self.named_once
        for parent, rows, own in assemblies:
            if not rows:
                continue
            recipe, begun = "", set[Id]()
            for row in rows:
                stated = self.columns.parent is None or table.columns[self.columns.parent][row]
                recipe = self.recipes[row] or ("" if stated else recipe)
                id = f"{parent} ({recipe})" if recipe else parent
                if id not in begun:
                    begun.add(id)
                    times[id] += 1
                    if times[id] > 1 and not separate:
                        why = f"{parent!r} is spelt out again. Put its components together, or name"
                        table.refuse(f"{why} each way to make it in a column 'recipe'.", row)
                if separate and times[id] > 1:
                    id = f"{id} ({times[id]})"
                found.setdefault(id, Assembly(parent, [], own)).rows.append(row)
        return found

    def _batch(self, assembly: Assembly) -> float:
        """How many of the parent its rows make."""
        if self.columns.batch is None:
            return 1.0
        rows = assembly.rows
        if self.batch_on_own_row:
            rows = [] if assembly.own is None else [assembly.own]
        stated = {self.batches[row]: row for row in rows if self.batches[row].amount is not None}
        if not stated:
            return 1.0
        (batch, row), *others = stated.items()
        if others or not batch.amount:
            raise self.table.error(
                f"column {self.table.names[self.columns.batch]!r} must give one amount above 0 "
                f"for {assembly.parent!r}. Correct it.",
                others[0][1] if others else row,
            )
        if not batch.unit:
            return batch.amount
        return self.units.convert(assembly.parent, batch, row)[0]

    def _need(self, part: Id, row: int) -> tuple[float, Properties]:
        amount, unit = self.units.convert(part, self.quantities[row], row)
        properties = self.properties[row]
        if unit != self.quantities[row].unit or (unit and self.columns.unit is None):
            name = "unit" if self.columns.unit is None else self.table.names[self.columns.unit]
            properties = Properties({**properties, name: unit})
        return amount, properties

    def _edges(self, id: Id, assembly: Assembly, batch: float) -> Iterator[Edge]:
        """The edge that makes a parent, after those of its groups of alternatives."""
        groups: dict[object, list[int]] = {}
        for row in assembly.rows:
            if self.quantities[row].amount == 0:
                self._remark("left out the components with quantity 0", row)
                continue
            group = (self.steps[row], self.groups[row]) if self.groups[row].strip("0-.") else row
            groups.setdefault(group, []).append(row)
        needs: _Needs = {}
        for rows in groups.values():
            offers = [(part, self._need(part, row)) for row in rows for part in self._offers(row)]
            if len(offers) == 1:
                part, (amount, properties) = offers[0]
                if part in needs:
                    self._remark("added up a component that its parent lists again", rows[0])
                    amount, properties = amount + needs[part][0], needs[part][1]
                needs[part] = amount, properties
                continue
            self.names.update(dict.fromkeys(part for part, _ in offers))
            choice = free_id(
                f"{id} [{' or '.join(str(part) for part, _ in offers)}]", self.names, needs
            )
            self.choices.append(Node(choice, Properties(kind="auxiliary", of=assembly.parent)))
            needs[choice] = 1.0, Properties()
            for part, need in offers:
                yield _edge(f"{choice}: {part}", {part: need}, choice, 1.0, [])
        if needs:
            yield _edge(id, needs, assembly.parent, batch, self._unknown(assembly))

    def _unknown(self, assembly: Assembly) -> list[str]:
        """The terms whose quantity is blank. A literal reading takes 1 for it."""
        if self.columns.quantity is None or saved().literal:
            return []
        rows = [row for row in assembly.rows if self.quantities[row].amount is None]
        for row in rows:
            self._remark("flux questions are refused until you fill in the blank quantity", row)
        return [f"? {self.parts[row]}" for row in rows]

    def _offers(self, row: int) -> list[Id]:
        """A row's component, and those that it names as substitutes."""
        cell = self.substitutes[row]
        if not cell or cell.lower() in words.FLAGS or not cell.strip("-"):
            return [self.parts[row]]
        others = map(str.strip, cell.split(self.table.member_separator or ";"))
        return list(dict.fromkeys((self.parts[row], *filter(None, others))))


def _edge(id: Id, needs: _Needs, product: Id, amount: float, unknown: list[str]) -> Edge:
    members: list[Any] = [(part, "tail", *detail) for part, detail in needs.items()]
    properties = {"unknown_amounts": unknown} if unknown else None
    return edge_from_incidences(id, [*members, (product, "head", amount, None)], 1.0, properties)
