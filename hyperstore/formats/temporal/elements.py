"""The elements of aspects in the cells of a table, for every kind of MultiAspect file."""

from __future__ import annotations

import json
import re
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from hyperstore.errors import FormatError, InvalidInput
from hyperstore.formats.io.notes import note, some
from hyperstore.formats.io.numerals import decimal_mark, parse_number
from hyperstore.formats.tables import cells
from hyperstore.formats.tables.cells import shown
from hyperstore.formats.tables.columns import Table
from hyperstore.formats.tables.vocabulary import TIME, column_key
from hyperstore.multiaspect import MultiAspectGraph
from hyperstore.multiaspect.convert.tables import (
    Layout,
    Listed,
    encode_columns,
    in_order,
)
from hyperstore.multiaspect.convert.times import as_times
from hyperstore.multiaspect.model.aspects import Array, Aspects, Element, check_element
from hyperstore.multiaspect.model.structure import EdgeArrays

_INTEGER = re.compile("0|-?[1-9][0-9]{0,600}")
_DECIMAL = re.compile(r"-?(0|[1-9][0-9]{0,14})([.,][0-9]+)?")


def read_elements(
    texts: Collection[str], decimal: str | None = None, *, names: bool = False
) -> dict[str, Element]:
    """What each distinct cell of an aspect stands for: numbers if all are numbers, else text.

    If all are times, each stands for the first spelling of its moment. With ``names``, 1.10 is
    not 1.1, and nothing is a time.

    >>> read_elements(["1", "2.5"]), read_elements(["1", "007"]), read_elements(["1", '["2"]'])
    ({'1': 1, '2.5': 2.5}, {'1': '1', '007': '007'}, {'1': 1, '["2"]': '2'})
    >>> read_elements(["9:05", "09:05"])
    {'9:05': '9:05', '09:05': '9:05'}
    """
    found: dict[str, Any] = {text: str(text) for text in texts}
    plain = []
    for text in texts:
        if (value := _bracketed(text)) is None:
            plain.append(text)
        else:
            found[text] = value
    if all(map(_INTEGER.fullmatch, plain)):
        return found | {text: int(text) for text in plain}
    if names:
        return found
    if all(map(_DECIMAL.fullmatch, plain)) and (mark := decimal or decimal_mark(plain)):
        numbers = {text: parse_number(text, mark) for text in plain}
        if None not in numbers.values():
            return found | {text: check_element(n, "") for text, n in numbers.items()}
    return found | {text: str(first) for text, first in (as_times(plain) or {}).items()}


def _bracketed(text: str) -> Element | None:
    if text[:1] == "[":
        with suppress(ValueError, RecursionError):
            (value,) = json.loads(text)
            return check_element(value, "")
    return None


def element_cells(elements: Collection[Element]) -> dict[Element, str]:
    """A cell for each element: plain where it reads back the same, and otherwise ``[JSON]``."""
    written = {e: cells.id_cell(e) if isinstance(e, str) else str(e) for e in elements}
    read = read_elements(list(written.values()))
    safe = {e for e, text in written.items() if read[text] == e}
    chosen = {e: text if e in safe else cells.to_json([e]) for e, text in written.items()}
    read = read_elements(list(chosen.values()))  # what is left may now look like numbers
    return {e: text if read[text] == e else cells.to_json([e]) for e, text in chosen.items()}


def read_ends(table: Table, layout: Layout, listed: Listed = None) -> tuple[Aspects, EdgeArrays]:
    """The aspects and the edges of a table, each with weight 1 and no properties."""
    known = Aspects(listed).elements if isinstance(listed, Mapping) else {}
    values, meanings = {}, {}
    for name, pair in layout.items():
        values[name] = table.columns[pair[0]], table.columns[pair[1]]
        # A date among names is a name that Excel mangled, but an aspect may be all times.
        if not as_times(dict.fromkeys(chain(*values[name]))):
            for column in pair:
                table.id_column(column, "element")  # refuses blanks and spreadsheet errors
            values[name] = list(map(shown, values[name][0])), list(map(shown, values[name][1]))
        distinct = dict.fromkeys(chain(*values[name]))
        meaning = read_elements(distinct, table.decimal)
        if column_key(name) in TIME and all(text.isdecimal() for text in distinct):
            first: dict[str, Element] = {}  # 905 and 0905
            meaning = {t: first.setdefault(t.lstrip("0"), e) for t, e in meaning.items()}
        spelt = {str(element): element for element in known.get(name, ())}
        declared = set(known.get(name, ()))
        if name in known:  # the list decides between 2 and "2"
            meaning = {t: _declared(t, e, declared, spelt) for t, e in meaning.items()}
        last = {element: text for text, element in meaning.items()}
        if twice := [f"{t} and {last[e]}" for t, e in meaning.items() if last[e] != t]:
            note(f"{table.place}: in aspect {name!r}, took these for one element: {some(twice)}.")
        meanings[name] = meaning
    try:
        aspects, *ends = encode_columns(
            values, known or None, lambda row: f"{table.place}, row {table.rows[row]}: ", meanings
        )
    except InvalidInput as error:
        raise FormatError(str(error)) from None
    return aspects, EdgeArrays(ends[0], ends[1], np.ones(len(table)), {})


def _declared(
    text: str, element: Element, declared: set[Element], spelt: dict[str, Element]
) -> Element:
    """The listed element that a cell stands for, or else its text."""
    if isinstance(element, str) and text in declared and text[:1] != "[":
        return text
    return element if element in declared else spelt.get(text, text)


def read_weights(table: Table, column: int | None) -> Array:
    if column is not None:
        texts = table.complete(column)  # refuses a row that ends early, and a date
        if blank := [row for row, text in zip(table.rows, texts, strict=True) if not text]:
            table.note(f"took 1 for the empty weight in row {some(blank)}.")
    return np.array([1.0 if weight is None else weight for weight in table.numbers(column)])


def used_elements(graph: MultiAspectGraph) -> list[set[Element]]:
    vertices = list(graph.vertices(trivial=False))
    return [{vertex[i] for vertex in vertices} for i in range(graph.order)]


def report_losses(graph: MultiAspectGraph, path: Path, lost: Iterable[str] = ()) -> None:
    pairs = list(zip(graph.aspects.values(), used_elements(graph), strict=True))
    parts = list(lost)
    if any(len(used) < len(elements) for elements, used in pairs):
        parts.append("elements in no edge")
    if any(in_order(used) != [e for e in elements if e in used] for elements, used in pairs):
        parts.append("the order of the elements")
    if parts:
        note(f"{path} does not hold: {', '.join(parts)}. A .hif.json file keeps everything.")
