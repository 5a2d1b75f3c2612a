"""Tables with a row for each edge: a tail and a head, or a source and a target."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from hyperstore.biology.edges import REGULATING, Effect
from hyperstore.biology.reactions import JOINING
from hyperstore.errors import InvalidInput
from hyperstore.formats.edge_ids import assemble
from hyperstore.formats.io.notes import plural, some
from hyperstore.formats.options import ReadOptions
from hyperstore.formats.tables import cells
from hyperstore.formats.tables import vocabulary as words
from hyperstore.formats.tables.columns import Members, Table
from hyperstore.model import Edge, Hypergraph, Id, Node, Properties, Side
from hyperstore.model.properties import NO_PROPERTIES
from hyperstore.model.records import PLAIN, Details

REGULATORS: dict[Effect, tuple[str, ...]] = {
    "catalyst": words.CATALYSTS,
    "activator": words.ACTIVATORS,
    "inhibitor": words.INHIBITORS,
}
Helpers = dict[Effect, list[tuple[Id, ...]]]  # for each effect, each edge's regulators

_AMOUNTS: dict[Side, str] = {"tail": "tail_weights", "head": "head_weights"}
_UNDIRECTED, _DETAILS = "undirected", "incidences:json"
_RESERVED = (
    *("id", "tail", "head", "weight", _UNDIRECTED, "incidences", *_AMOUNTS.values()),
    *(*words.REVERSIBLE, *words.IRREVERSIBLE, *words.CATALYSTS, *words.ACTIVATORS),
    *words.INHIBITORS,
)
# As keys, which have lost their hyphens: "<>" is <->.
_BOTH_WAYS = frozenset(
    {"both", "bothways", "twoway", "bidirectional", "reversible", "undirected", "mutual"}
    | {"<>", "<=>", "\u2194", "\u21cc"}
)
_BACKWARDS = frozenset({"reverse", "backward", "backwards", "righttoleft", "<", "<=", "\u2190"})
_OF_CONTACTS = dict.fromkeys(
    words.TIME,
    "paths may run back in time. For searches that respect it, use hs.read_contacts "
    "(hyperstore mag --contacts)",
)


def is_header(keys: list[str]) -> bool:
    return words.has(keys, words.TAIL, words.HEAD)


def is_pair_header(keys: list[str]) -> bool:
    return words.has(keys, words.SOURCE, words.TARGET)


def is_mixed_header(keys: list[str]) -> bool:
    return words.has(keys, words.TAIL + words.SOURCE, words.HEAD + words.TARGET)


def from_table(table: Table, options: ReadOptions, nodes: Iterable[Node] = ()) -> Hypergraph:
    """The graph of a table of edges. A source or a target is one node, and has a type."""
    pairs = not is_header(table.keys) and is_pair_header(table.keys)
    tail = table.require(*(() if pairs else words.TAIL), *words.SOURCE)
    head = table.require(*(() if pairs else words.HEAD), *words.TARGET)
    table.drop_totals(tail, head)
    table.check_switches()
    id = table.find(*(table.pair_ids if pairs else words.EDGE_ID))
    weight, details = table.find("weight"), table.find(_DETAILS)
    kind = table.find(*words.TYPE) if pairs else None
    reversible, flags = reversible_rows(table)
    undirected = None if pairs or says_yes_or_no(table, _UNDIRECTED) else table.find(_UNDIRECTED)
    amounts = {side: table.find(name) for side, name in _AMOUNTS.items()}
    regulators = regulator_columns(table)
    used = {tail, head, id, weight, kind, undirected, reversible, details}
    used |= {*amounts.values(), *regulators.values()}

    known: dict[Id, Id] = {}
    tails, heads = (table.members(column, known, single=pairs) for column in (tail, head))
    further = [] if pairs else _further_members(table, {tail: tails, head: heads}, known)
    used.update(further)
    others = table.members(undirected, known).sets
    helpers = {effect: table.members(column, known).sets for effect, column in regulators.items()}
    _check_blanks(table, tail, head, undirected, *further)
    _check_bounds(table)
    table.report_doubts(known, [tail, head, *further, *regulators.values()], sets=not pairs)
    kinds = [] if kind is None else table.columns[kind]
    ids = _ids(table, id, tails.sets, heads.sets, kinds)
    weights = [1.0 if value is None else value for value in table.numbers(weight)]
    if weight is not None and table.header_row and "" in table.columns[weight]:
        blank = [index for index, cell in enumerate(table.columns[weight]) if not cell]
        table.remind(f"took 1 for a blank weight, in {table.where(blank)}.")
    properties = table.properties(used if kind is None else used - table.kept_beside_type(kind))
    if kinds:
        properties = _with_types(properties, kinds)
    edges = list(map(Edge, ids, tails.sets, heads.sets, weights, properties, others))
    for (side, column), members in zip(amounts.items(), (tails, heads), strict=True):
        for index, stated in members.amounts.items():
            edges[index] = _with_amounts(edges[index], side, stated)
        if column is not None:
            _add_amounts(table, column, side, edges)
    if details is not None:
        _add_details(table, details, edges)
    table.report_unused(used | {_own_direction(table)}, _OF_CONTACTS if pairs else {})
    if undirected is None and not helpers:
        _point_out_blanks(table, id, (tail, tails), (head, heads))
    flagged = (index for index, flag in enumerate(flags) if flag)
    both = sorted({*flagged, *_mutual(edges, kinds), *_both_ways(edges, kinds, options)})
    edges += [reverse(edges, index, named=bool(flags and flags[index])) for index in both]
    if helpers:
        for sets in helpers.values():
            sets += [sets[index] for index in both]
        edges, supplied = regulated(table, edges, helpers, options)
        nodes = [Node(node, startable=True) for node in known if node in supplied]
    return assemble(table.place, edges, nodes, named=id is not None)


def regulator_columns(table: Table) -> dict[Effect, int]:
    found = {effect: table.find(*names) for effect, names in REGULATORS.items()}
    return {
        effect: column
        for effect, column in found.items()
        if column is not None and not says_yes_or_no(table, table.keys[column])
    }


def says_yes_or_no(table: Table, key: str) -> bool:
    """Whether a column that could name nodes holds only the words for true and false."""
    column = table.find(key)
    texts = set() if column is None else set(table.columns[column]) - {""}
    return bool(texts) and all(text.lower() in cells.YES_OR_NO for text in texts)


def reversible_rows(table: Table) -> tuple[int | None, list[bool | None]]:
    """The column that says whether a row runs both ways, and what it says; None for a blank."""
    undirected = (_UNDIRECTED,) if says_yes_or_no(table, _UNDIRECTED) else ()
    column = table.find(*words.REVERSIBLE, *words.IRREVERSIBLE, *undirected)
    if column is None:
        return _directions(table)
    inverted = table.keys[column] in words.IRREVERSIBLE
    meanings: dict[str, bool | None] = {word: v != inverted for word, v in words.FLAGS.items()}
    meanings |= {"": None, "reversible": True, "irreversible": False}
    texts = [text.lower() for text in table.columns[column]]
    if all(text in meanings for text in texts):
        return column, [meanings[text] for text in texts]
    if table.keys[column] == "reversible":
        table.flags(column)  # names the row
    elif any(text and text in meanings for text in texts) and table.keys[column] != "rev":
        table.refuse_cells(column, lambda cell: cell.lower() not in meanings, "Write yes or no")
    return None, []


def _directions(table: Table) -> tuple[int | None, list[bool | None]]:
    """The same from a column ``direction``. In a row that names its reaction, it is a label."""
    column = table.find("direction")
    if column is None or "reaction" in table.keys or not is_mixed_header(table.keys):
        return None, []
    fix = "Swap the ends of the rows that run backwards"
    table.refuse_cells(column, lambda cell: words.column_key(cell) in _BACKWARDS, fix)
    texts = list(map(words.column_key, table.columns[column]))
    if _BOTH_WAYS.isdisjoint(texts):
        return None, []
    return column, [text in _BOTH_WAYS if text else None for text in texts]


def _ids(
    table: Table,
    column: int | None,
    tails: list[tuple[Id, ...]],
    heads: list[tuple[Id, ...]],
    kinds: Sequence[str],
) -> list[Id]:
    if column is None:
        return table.default_ids(tails, heads, kinds)
    ids = table.id_column(column, "edge", blanks=True)
    table.repeated("edge", ids)
    if None in ids:
        defaults = table.default_ids(tails, heads, kinds)
        ids = [default if id is None else id for id, default in zip(ids, defaults, strict=True)]
    return ids


def _further_members(table: Table, sides: dict[int, Members], known: dict[Id, Id]) -> list[int]:
    """Add the members in columns such as ``input 2`` to their sides, and return those columns."""
    keys = list(map(words.column_key, table.names))
    numbered = {found[1] for key in keys if (found := words.NUMBERED_SIDE.fullmatch(key))}
    further = [
        column
        for column, key in enumerate(keys)
        if column not in sides and re.sub(r"s?\d*$", "", key) in numbered
    ]
    tails, heads = sides.values()
    for column in further:
        side = heads if keys[column].startswith(("head", "output", "product")) else tails
        more = table.members(column, known)
        for index, members in enumerate(more.sets):
            side.sets[index] = tuple(dict.fromkeys((*side.sets[index], *members)))
        for index, amounts in more.amounts.items():
            side.amounts[index] = {**side.amounts.get(index, {}), **amounts}
    return further


def _check_bounds(table: Table) -> None:
    """Refuse bounds that would reverse or block a row, unless it is one direction of a reaction."""
    changing = {words.LOWER: r"[-\u2212].*[1-9iI].*", words.UPPER: r"[-\u2212].*|[0.,]+"}
    for names, pattern in () if "reaction" in table.keys else changing.items():
        if (column := table.find(*names)) is not None:
            fix = "Bounds count only beside a column 'equation'. Use a column 'reversible'"
            table.refuse_cells(column, re.compile(pattern).fullmatch, fix)


def _mutual(edges: list[Edge], kinds: list[str]) -> list[int]:
    """The rows whose type is Gephi's for an edge with no direction, and that lack their reverse."""
    types = {kind for kind in set(kinds) if kind.lower() in ("undirected", "mutual")}
    rows = [index for index, kind in enumerate(kinds if types else ()) if kind in types]
    listed = {(edges[index].inputs, edges[index].outputs) for index in rows}
    return [index for index in rows if (edges[index].outputs, edges[index].inputs) not in listed]


def _with_types(properties: list[Properties], kinds: list[str]) -> list[Properties]:
    typed = {kind: Properties(type=str(kind)) if kind else NO_PROPERTIES for kind in set(kinds)}
    return [
        Properties(typed[kind], **extra) if extra else typed[kind]
        for kind, extra in zip(kinds, properties, strict=True)
    ]


def _own_direction(table: Table) -> int | None:
    """The column ``direction``, if it only says which way each row runs its reaction."""
    column = table.find("direction")
    own = {"", "forward", "reverse"} if "reaction" in table.keys else {"", "forward"}
    return column if column is not None and own.issuperset(table.columns[column]) else None


def _check_blanks(table: Table, *sides: int | None) -> None:
    columns = [table.columns[side] for side in sides if side is not None]
    if not any(map(all, columns)):
        for index, row in enumerate(zip(*columns, strict=True)):
            if not any(row):
                raise table.error(
                    "it has neither a tail nor a head. Remove the row if it is a total or a "
                    "remark, or write None for an empty side.",
                    index,
                )


def _point_out_blanks(table: Table, id: int | None, *sides: tuple[int, Members]) -> None:
    effects = (
        "a blank tail makes its head free of any source",
        "a blank head makes an edge that leads nowhere",
    )
    ids = [] if id is None else table.columns[id]
    for (column, members), effect in zip(sides, effects, strict=True):
        texts = enumerate(() if all(table.columns[column]) else table.columns[column])
        blank = [index for index, cell in texts if not cell and not members.sets[index]]
        if unnamed := [index for index in blank if ids and ids[0] and not ids[index]]:
            why = "it has no id and a blank side, so it may continue the row above."
            table.refuse(f"{why} Put a side's members in one cell, as in a;b.", unnamed[0])
        if blank:
            table.remind(f"{effect}, in {table.where(blank)}. Write None if that is meant.")


def _with_amounts(edge: Edge, side: Side, amounts: Mapping[Id, float]) -> Edge:
    stated = {(node, side): (n, NO_PROPERTIES) for node, n in amounts.items() if n != 1}
    return edge._replace(details={**(edge.details or {}), **stated} or None)


def _add_amounts(table: Table, column: int, side: Side, edges: list[Edge]) -> None:
    mark = table.member_separator or ";"
    mark = ";" if mark in ",./" else mark
    texts = table.complete(column)
    listed = [[part.strip() for part in cell.replace("\n", mark).split(mark)] for cell in texts]
    distinct = dict.fromkeys(part for parts in listed for part in parts)
    values = table.parse_numbers(column, distinct, fractions=True)
    for index, (edge, parts) in enumerate(zip(edges, listed, strict=True)):
        if parts == [""]:
            continue
        members = edge.inputs if side == "tail" else edge.outputs
        if len(parts) != len(members) or "" in parts:
            what = f"{table.names[column]!r} needs {plural(len(members), 'number')}"
            raise table.error(f"{what}, one for each member of the {side}.", index)
        amounts = dict(zip(members, map(values.__getitem__, parts), strict=True))
        edges[index] = _with_amounts(edge, side, amounts)


def _add_details(table: Table, column: int, edges: list[Edge]) -> None:
    for index, cell in enumerate(table.columns[column]):
        try:
            for node, side, weight, extra in table.json(column, index) if cell else ():
                edges[index] = edges[index].with_incidence(node, side, weight, extra)
        except (TypeError, ValueError):
            what = f"{_DETAILS!r} must list [node, side, weight, properties] for each incidence."
            raise table.error(what, index) from None


def _both_ways(edges: list[Edge], kinds: list[str], options: ReadOptions) -> list[int]:
    """The rows that the option ``both_ways`` reverses."""
    if not options.both_ways:
        return []
    types = set(kinds) - {""}
    chosen = None if isinstance(options.both_ways, bool) else set(options.both_ways)
    if chosen and (unknown := sorted(chosen.difference(types))):
        raise InvalidInput(
            f"both_ways names the type {unknown[0]!r}, which no edge has. Choose from "
            f"{some(sorted(types), 30) or 'nothing: the file has no types'}."
        )
    return [
        index
        for index, edge in enumerate(edges)
        if edge.inputs != edge.outputs and (chosen is None or edge.properties.get("type") in chosen)
    ]


def reverse(edges: list[Edge], index: int, *, named: bool = True) -> Edge:
    """The reverse of a row. With ``named``, both directions name the row as their reaction."""
    edge = edges[index]
    properties = edge.properties
    if named:
        forward = Properties(properties, reaction=edge.id, direction="forward")
        edges[index] = edge._replace(properties=forward)
        properties = Properties(forward, direction="reverse")
    other: dict[Side, Side] = {"tail": "head", "head": "tail", None: None}
    details = edge.details and {(n, other[side]): d for (n, side), d in edge.details.items()}
    turned = edge._replace(inputs=edge.outputs, outputs=edge.inputs, details=details or None)
    return turned._replace(id=f"{edge.id}_reverse", properties=properties)


def regulated(
    table: Table, edges: list[Edge], helpers: Helpers, options: ReadOptions
) -> tuple[list[Edge], set[Id]]:
    """The edges with their regulators, and the nodes that rows with no tail supply.

    Rows with regulators are reactions, and a reaction never has an empty tail.
    """
    kept, supplied, dropped = [], set[Id](), []
    joining = [effect for effect in reversed(JOINING[options.regulators]) if effect in helpers]
    has_any = map(any, zip(*helpers.values(), strict=True))
    for index, (edge, is_regulated) in enumerate(zip(edges, has_any, strict=True)):
        if is_regulated:
            joined: Details = {
                (node, "tail"): REGULATING[effect]
                for effect in joining
                for node in helpers[effect][index]
                if node not in edge.inputs
            }
            inputs = (*edge.inputs, *(node for node, _ in joined))
            edge = edge._replace(inputs=inputs, details={**(edge.details or {}), **joined} or None)
        if edge.inputs:
            kept.append(edge)
        elif is_regulated:
            dropped.append(edge.id)
        else:
            supplied.update(edge.outputs)
    if dropped:
        table.note(
            f"left out {plural(len(dropped), 'row')} with nothing in the tail but regulators that "
            f"regulators={options.regulators!r} (--regulators) excludes: {some(dropped, 2)}."
        )
    if supplied:
        table.note(f"rows with no tail make {plural(len(supplied), 'node')} startable.")
    return kept, supplied


def rows(graph: Hypergraph) -> Iterator[list[object]]:
    """The header, then each edge with all that it carries."""
    edges = graph.edges.values()
    plain = cells.plain_members(graph.nodes)
    optional = {
        "weight": lambda edge: edge.weight,
        _UNDIRECTED: lambda edge: cells.members_cell(edge.undirected, plain),
        _AMOUNTS["tail"]: lambda edge: _amounts_cell(edge, "tail", edge.inputs),
        _AMOUNTS["head"]: lambda edge: _amounts_cell(edge, "head", edge.outputs),
        _DETAILS: _details_cell,
    }
    detailed = [edge for edge in edges if edge.details]
    needed = {
        "weight": any(edge.weight != 1 for edge in edges),
        _UNDIRECTED: not graph.directed,
        **{name: any(map(optional[name], detailed)) for name in (*_AMOUNTS.values(), _DETAILS)},
    }
    extras = {name: cell for name, cell in optional.items() if needed[name]}
    header, property_cells = cells.property_columns([edge.properties for edge in edges], _RESERVED)
    yield ["id", "tail", "head", *extras, *header]
    for edge in edges:
        yield [
            cells.id_cell(edge.id),
            cells.members_cell(edge.inputs, plain),
            cells.members_cell(edge.outputs, plain),
            *(cell(edge) for cell in extras.values()),
            *property_cells(edge.properties),
        ]


def _amounts_cell(edge: Edge, side: Side, members: tuple[Id, ...]) -> str | None:
    amounts = [(edge.details or {}).get((node, side), PLAIN)[0] for node in members]
    if all(amount == 1 for amount in amounts):
        return None
    return ";".join(repr(amount).removesuffix(".0") for amount in amounts)


def _details_cell(edge: Edge) -> str | None:
    """The incidences that the columns of amounts cannot describe."""
    listed = [
        [node, side, weight, properties]
        for (node, side), (weight, properties) in (edge.details or {}).items()
        if properties or side is None
    ]
    return cells.to_json(listed) if listed else None
