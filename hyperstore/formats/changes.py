"""Changes as text: a reaction's equation, and files in JSON or with the column ``op``."""

from __future__ import annotations

import inspect
import json
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from hyperstore.biology.bounds import check_number
from hyperstore.biology.editing.reactions import (
    add_boundary,
    put_reaction,
    set_medium,
    set_reaction,
)
from hyperstore.biology.editing.removal import remove_reactions
from hyperstore.biology.editing.reworking import Editable, current
from hyperstore.biology.metabolites.formulas import imbalance
from hyperstore.biology.reactions import Reaction
from hyperstore.errors import FormatError, InvalidInput, WrongType
from hyperstore.formats.io.files import PathLike
from hyperstore.formats.io.notes import note, short
from hyperstore.formats.io.text import Source, write_lines
from hyperstore.formats.metabolic.equations import parse_equation
from hyperstore.formats.tables.columns import Table
from hyperstore.formats.tables.dialect import Dialect
from hyperstore.formats.tables.rows import find_table
from hyperstore.formats.tables.vocabulary import REVERSIBLE, has
from hyperstore.model import ROLES, Id, check_id
from hyperstore.model.changes import OPERATIONS, Change, apply_changes, check_change

_EXAMPLE = '{"op": "remove_edge", "id": "r1"}'
_REMARKS = ("#", "//")
_OPERATION = ("op", "operation", "action")
_ONE_EDGE = dict.fromkeys(REVERSIBLE, "add each direction as an edge of its own")
_TABULAR = [name for name in OPERATIONS if name.endswith(("_node", "_edge"))]


def add_reaction(
    target: Editable,
    id: str,
    equation: str | Mapping[Id, float],
    *,
    lower_bound: float | None = None,
    upper_bound: float | None = None,
    genes: str | None = None,
    name: str | None = None,
    objective: float = 0.0,
    properties: Mapping[str, Any] | None = None,
) -> None:
    """Add a reaction, with an edge for each of its directions, and any species that are new.

    One with an empty side is an exchange, a sink or a demand, as it would be in a file. A
    ``FormatWarning`` names the elements and the charge that do not balance.

    Args:
        target: A graph, or an open `edit()` block.
        id: An id that no reaction has.
        equation: Text such as ``"2 a + b <=> c"``, or each species with its coefficient, which is
            negative for a reactant. The species' ids are exact.
        lower_bound: Its least rate. In a model with bounds, it is 0 by default, or -1000 with
            ``<=>``.
        upper_bound: Its greatest rate. In a model with bounds, it is 1000 by default.
        genes: Its gene rule.
        name: Its name.
        objective: Its coefficient in the model's objective.
        properties: Its other properties.

    Raises:
        InvalidInput: The id is taken, or the equation, the bounds or the rule cannot be right.

    Examples:
        >>> import hyperstore as hs
        >>> g = hs.Hypergraph()
        >>> hs.add_reaction(g, "r", "2 a <=> b")
        >>> list(g.edges)
        ['r', 'r_reverse']
    """
    if isinstance(equation, str):
        reaction = parse_equation(equation)
    elif isinstance(equation, Mapping):
        net = {check_id(n): check_number(a, f"The amount of {n!r}") for n, a in equation.items()}
        sides = ({n: a * sign for n, a in net.items() if a * sign > 0} for sign in (-1, 1))
        reaction = Reaction("", next(sides), next(sides))
    else:
        raise WrongType(f"equation is text such as 'a -> b', or a dict, not {equation!r}.")
    if not isinstance(id, str):
        raise WrongType(f"A new reaction's id is text, not {id!r}.")
    passed = {"lower_bound": lower_bound, "upper_bound": upper_bound, "genes": genes, "name": name}
    values = {
        **(reaction.properties or {}),
        **(properties or {}),
        **{k: v for k, v in passed.items() if v is not None},
    }
    add_parsed(target, reaction._replace(id=id, properties=values, objective=objective))


def add_parsed(target: Editable, reaction: Reaction) -> None:
    """Add a reaction, and note what does not balance."""
    put_reaction(target, reaction)
    nodes = current(target).nodes
    sides = (reaction.reactants, -1), (reaction.products, 1)
    amounts = [(nodes[n], sign * amount) for side, sign in sides for n, amount in side.items()]
    if fault := imbalance(reaction.id, amounts):
        note(fault)


# The operations that a file may hold beside the methods of a graph.
_OF_MODELS: dict[str, Callable[..., object]] = {
    function.__name__: function
    for function in (add_reaction, add_boundary, set_reaction, set_medium, remove_reactions)
}


def make_changes(target: Editable, changes: Iterable[Change]) -> None:
    """``apply_changes`` for what ``read_changes`` gives, with the operations on models."""
    for change in changes:
        if change.operation not in _OF_MODELS:
            apply_changes(target, [change])
            continue
        try:
            _OF_MODELS[change.operation](target, **change.arguments)
        except InvalidInput as error:
            raise type(error)(f"{change.origin}: {error}") from error


def _check(operation: str, arguments: dict[str, Any]) -> None:
    if operation in OPERATIONS:
        check_change(operation, arguments)
    elif operation not in _OF_MODELS:
        known = ", ".join([*OPERATIONS, *_OF_MODELS])
        raise InvalidInput(f"There is no operation {operation!r}. Use {known}.")
    else:
        signature = inspect.signature(_OF_MODELS[operation])
        try:
            signature.bind(None, **arguments)
        except TypeError as error:
            choices = ", ".join(list(signature.parameters)[1:])
            raise InvalidInput(f"{operation}: {error}. It takes {choices}.") from None


def read_changes(path: PathLike, *, encoding: str | None = None) -> list[Change]:
    """Read every change in a file.

    Args:
        path: JSON Lines, a JSON list, or a table with the column ``op``.
        encoding: For text that is not UTF-8.

    Returns:
        The changes in the file's order. Each is an ``op`` and the arguments of that graph method.

    Raises:
        FormatError: A change is malformed. The message names its line or row.
    """
    source = Source(path, encoding)
    found = [parse_change(record, place) for place, record in _records(source)]
    if not found:
        note(f"{source.path}: it lists no changes.")
    return found


def parse_change(record: object, place: str) -> Change:
    """The change in a JSON object. Errors name ``place``."""
    if not isinstance(record, dict) or not isinstance(record.get("op"), str):
        raise FormatError(f"{place}: a change looks like {_EXAMPLE}, not {short(str(record))}.")
    arguments = {name: value for name, value in record.items() if name != "op"}
    try:
        _check(record["op"], arguments)
    except InvalidInput as error:
        raise FormatError(f"{place}: {error}") from None
    return Change(record["op"], arguments, place)


def write_changes(changes: Iterable[Change], path: PathLike) -> None:
    """Write changes as JSON Lines, all or nothing."""
    write_lines(path, (json.dumps({"op": c.operation, **c.arguments}) for c in changes))


def _records(source: Source) -> Iterator[tuple[str, Any]]:
    start = None
    if not source.is_workbook:
        lines = (line for _, line in source.statements() if not line.startswith(_REMARKS))
        start = next(lines, "{")[0]
    if start == "[":
        for number, record in enumerate(source.json, 1):
            yield f"{source.path}, change {number}", record
    elif start == "{":
        # Not source.lines(), which composes accents: an id in JSON is exact.
        for number, line in enumerate(re.split("\r\n?|\n", source.text), 1):
            if line.strip() and not line.lstrip().startswith(_REMARKS):
                yield f"{source.path}, line {number}", _parse(source, line, number)
    elif (table := find_table(source, lambda keys: has(keys, _OPERATION), Dialect())) is not None:
        yield from _rows(table)
    else:
        raise source.error("there is no header row with the columns op. Add one above the data.")


def _parse(source: Source, line: str, number: int) -> Any:
    try:
        return json.loads(line, object_pairs_hook=lambda pairs: source.mapping(pairs, number))
    except (ValueError, RecursionError) as error:
        raise source.error(
            f"this is not valid JSON ({getattr(error, 'msg', 'too deep or too long')}). Write each "
            f"change on one line, as in {_EXAMPLE}, or put them all in one JSON list.",
            number,
        ) from None


def _rows(table: Table) -> Iterator[tuple[str, Any]]:
    operations = table.require(*_OPERATION)
    table.drop_totals(operations, *(c for c in [table.find("id")] if c is not None))
    places = {name: table.find(name) for name in ("id", "tail", "head", "weight", "unset", *ROLES)}
    columns: dict[str, Any] = {role: table.flags(places[role]) for role in ROLES}
    columns["weight"] = table.numbers(places["weight"])
    for name in ("tail", "head", "unset"):
        columns[name] = table.members(places[name], {}).sets
    if places["id"] is not None:
        columns["id"] = table.id_column(places["id"], blanks=True)
    properties = table.properties([operations, *places.values()])
    table.report_unused([operations, *places.values()], _ONE_EDGE)
    for index, text in enumerate(table.ids(operations)):
        operation = re.sub(r"[\s-]+", "_", text.lower())
        if operation not in _TABULAR:
            raise table.error(f"the op {short(text)!r} is none of {', '.join(_TABULAR)}.", index)
        record: dict[str, Any] = {"op": operation}
        for name, place in places.items():
            # A blank cell says nothing, except that a new edge's side is empty.
            empty_side = operation == "add_edge" and name in ("tail", "head")
            if place is not None and (table.columns[place][index] or empty_side):
                record[name] = columns[name][index]
        if properties[index] and not operation.startswith("remove"):  # there they are remarks
            record["properties"] = properties[index]
        yield f"{table.place}, row {table.rows[index]}", record
