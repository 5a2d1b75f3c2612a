"""Tables of edges: which columns hold which aspect, and conversion to and from pandas."""

from __future__ import annotations

import datetime
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import chain
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from hyperstore.errors import InvalidInput, WrongType
from hyperstore.model.properties import NO_PROPERTIES, check_properties
from hyperstore.multiaspect.convert.times import as_times
from hyperstore.multiaspect.model.aspects import (
    Array,
    Aspects,
    Element,
    check_element,
    is_collection,
    sort_elements,
)
from hyperstore.multiaspect.model.edges import check_amount
from hyperstore.multiaspect.model.results import series
from hyperstore.multiaspect.model.structure import EdgeArrays, Structure

if TYPE_CHECKING:
    import pandas as pd

Listed: TypeAlias = Mapping[str, Iterable[Element]] | Sequence[str] | None
Columns: TypeAlias = Mapping[str, str | Sequence[str]] | None
Layout: TypeAlias = dict[str, tuple[int, int]]  # each aspect's origin and destination column

_ENDS = {"origin": 0, "from": 0, "source": 0, "destination": 1, "to": 1, "target": 1}
_PREFIXED = re.compile(rf"(?P<end>{'|'.join(_ENDS)})[\s_.\-](?P<name>.+)", re.IGNORECASE)
_SUFFIXED = re.compile(rf"(?P<name>.+)[\s_.\-](?P<end>{'|'.join(_ENDS)})", re.IGNORECASE)


def _key(name: str) -> str:
    return re.sub(r"[\s_.\-]+", "_", name.strip()).casefold()


def edge_header(names: Sequence[str]) -> list[str]:
    return [f"{end}_{name}" for end in ("origin", "destination") for name in names] + ["weight"]


def find_column(header: Sequence[str], name: str) -> int | None:
    """The column of this name, or else of a name that differs only in case and spacing."""
    found = [i for i, text in enumerate(header) if text == name]
    found = found or [i for i, text in enumerate(header) if _key(text) == _key(name)]
    if len(found) > 1:
        raise InvalidInput(f"Two columns are named {name!r}. Rename or remove one.")
    return found[0] if found else None


def _pairs(header: Sequence[str]) -> Layout:
    """The aspects that have a column for each end. Bare ``from`` and ``to`` hold ``node``."""
    sides: tuple[list[tuple[str, int]], ...] = ([], [])
    for column, text in enumerate(header):
        if match := _PREFIXED.fullmatch(text) or _SUFFIXED.fullmatch(text):
            sides[_ENDS[match["end"].lower()]].append((match["name"], column))
        elif text.lower() in _ENDS:
            sides[_ENDS[text.lower()]].append(("node", column))
    origins, destinations = ([name for name, _ in side] for side in sides)
    layout = {}
    for name, column in sides[0]:
        if (partner := find_column(destinations, name)) is not None:
            find_column(origins, name)  # refuses a second origin
            layout[name] = column, sides[1][partner][1]
    return layout


def _check_partners(header: Sequence[str], used: set[int]) -> None:
    """Refuse half of a pair: taken for a property, it would silently drop an aspect."""
    matches = [_PREFIXED.fullmatch(text) or _SUFFIXED.fullmatch(text) for text in header]
    words = {match["end"].lower() for i, match in enumerate(matches) if match and i in used}
    for i, match in enumerate(matches):
        if match and i not in used and match["end"].lower() in words:
            raise InvalidInput(
                f"The column {header[i]!r} has no partner for the edge's other end. Add one, or "
                "list the aspects with aspects= (--aspects) to make this column a property."
            )


def find_layout(header: Sequence[str], aspects: Listed, columns: Columns) -> Layout:
    """Match aspects to columns. Unless ``aspects`` lists them, every pair of columns is one."""
    if aspects is not None and not is_collection(aspects):
        raise WrongType(f"aspects must be a list of names or a dict, not {aspects!r}.")
    if not isinstance(columns, Mapping | None):
        raise WrongType(f"columns must be a dict such as {{'stop': ('a', 'b')}}, not {columns!r}.")

    def require(name: Any, aspect: str) -> int:
        column = find_column(header, str(name))
        if column is None:
            raise InvalidInput(
                f"There is no column {name!r} for aspect {aspect!r} among {list(header)}. Give it "
                f"one column, or the two columns origin_{aspect} and destination_{aspect}."
            )
        return column

    layout: Layout = {}
    for aspect, given in (columns or {}).items():
        ends = list(given) if is_collection(given) else [given]
        if len(ends) not in (1, 2):
            raise InvalidInput(f"Aspect {aspect!r} takes one column or two, not {given!r}.")
        layout[aspect] = require(ends[0], aspect), require(ends[-1], aspect)
    used = {column for pair in layout.values() for column in pair}
    layout = _pairs(["" if i in used else text for i, text in enumerate(header)]) | layout
    if aspects is None:
        if not layout:
            raise InvalidInput(
                f"No two of the columns {list(header)} are the ends of an edge. Name them like "
                "origin_stop and destination_stop, or pass columns= (--column)."
            )
        used = {column for pair in layout.values() for column in pair}
        _check_partners(header, used)
        return dict(sorted(layout.items(), key=lambda item: item[1]))
    chosen = {}
    for name in Aspects(dict.fromkeys(aspects, ())).names:
        known = find_column(list(layout), name)
        chosen[name] = (require(name, name),) * 2 if known is None else [*layout.values()][known]
    return {name: (pair[0], pair[1]) for name, pair in chosen.items()}


def in_order(elements: Iterable[Element]) -> list[Element]:
    """An aspect's distinct elements as a table's reader orders them: times by time."""
    found = sort_elements(set(elements))
    return list(as_times(found) or found)


def encode_columns(
    values: Mapping[str, tuple[list[Any], list[Any]]],
    listed: Listed,
    where: Callable[[int], str],
    meanings: Mapping[str, Mapping[Any, Element]] | None = None,
) -> tuple[Aspects, Array, Array]:
    """The aspects, with the codes of the origins and destinations. ``where`` names a row.

    ``meanings`` gives each aspect's element for each distinct value, where they are not the same.
    """

    def each(name: str, check: Callable[[Any, str], Any]) -> dict[Any, Any]:
        """``check`` of each distinct value; a refusal names the first row that has it."""
        origins, destinations = values[name]
        with suppress(InvalidInput, TypeError):
            if meanings:
                return {value: check(value, "") for value in meanings[name]}
            # In a set, True would pass for 1.
            if {*map(type, origins), *map(type, destinations)}.isdisjoint({bool, np.bool_}):
                return {value: check(value, "") for value in {*origins, *destinations}}
        rows = enumerate(zip(origins, destinations, strict=True))
        return {value: check(value, where(row)) for row, ends in rows for value in ends}

    def elements(name: str) -> Mapping[Any, Element]:
        return meanings[name] if meanings else each(name, lambda v, at: check_element(v, name, at))

    def codes(name: str) -> list[Array]:
        known = each(name, lambda v, at: aspects.code(name, found[name][v], at))
        return [np.fromiter(map(known.__getitem__, c), np.int32, len(c)) for c in values[name]]

    found = {name: elements(name) for name in values}
    if not isinstance(listed, Mapping):
        for name in () if meanings else values:
            if spelt := as_times(dict.fromkeys(chain(*values[name]))):
                found[name] = spelt
        listed = {name: in_order(meaning.values()) for name, meaning in found.items()}
    aspects = Aspects(listed)
    coded = np.array([codes(name) for name in aspects.names])
    return aspects, coded[:, 0], coded[:, 1]


def plain(cell: Any) -> Any:
    """ISO text for a date or a time, and any other value as it is."""
    is_moment = isinstance(cell, datetime.date | datetime.time)
    return (cell.isoformat() if cell == cell else None) if is_moment else cell


def _cells(column: pd.Series) -> list[Any]:
    """Plain values: None for a gap, and ISO text for dates and times."""
    return list(map(plain, column.astype(object).where(column.notna(), None).tolist()))


def from_pandas(
    table: pd.DataFrame, listed: Listed, columns: Columns
) -> tuple[Aspects, EdgeArrays]:
    import pandas as pd

    if not isinstance(table, pd.DataFrame):
        raise WrongType(
            f"Expected a DataFrame, not {type(table).__name__}. For a file, use "
            "hs.read_multiaspect(path)."
        )
    header = list(map(str, table.columns))
    layout, weight = find_layout(header, listed, columns), find_column(header, "weight")
    cells = [_cells(table.iloc[:, column]) for column in range(len(header))]

    def where(row: int) -> str:
        return f"Row {row + 1} (index {table.index[row]}): "

    values = {name: (cells[a], cells[b]) for name, (a, b) in layout.items()}
    aspects, origins, destinations = encode_columns(values, listed, where)
    used = {column for pair in layout.values() for column in pair}
    weight = None if weight in used else weight
    rest = {text: cells[i] for i, text in enumerate(header) if i not in used and i != weight}
    for name in rest:
        find_column(header, name)  # refuses a name that is there twice
    weights, properties, row = np.ones(len(table)), {}, 0
    try:
        for row, amount in enumerate(() if weight is None else cells[weight]):
            if amount is None:
                raise InvalidInput("The weight is missing. Fill it, as with fillna({'weight': 1}).")
            weights[row] = check_amount(amount)
        for row, record in enumerate(zip(*rest.values(), strict=True)):
            if found := {k: v for k, v in zip(rest, record, strict=True) if v is not None}:
                properties[row] = check_properties(found)
    except InvalidInput as error:
        raise type(error)(f"{where(row)}{error}") from None
    return aspects, EdgeArrays(origins, destinations, weights, properties)


def to_pandas(graph: Structure) -> pd.DataFrame:
    import pandas as pd

    edges, header = graph.arrays(), edge_header(graph.aspects.names)
    ends = *graph.aspects.columns(edges.origins), *graph.aspects.columns(edges.destinations)
    columns = dict(zip(header, [*(series(e.tolist()) for e in ends), edges.weights], strict=True))
    for name in dict.fromkeys(name for found in edges.properties.values() for name in found):
        if name in columns:
            raise InvalidInput(f"An edge's property {name!r} has the name of a column. Rename it.")
        rows = range(len(edges.weights))
        columns[name] = series([edges.properties.get(row, NO_PROPERTIES).get(name) for row in rows])
    return pd.DataFrame(columns)
