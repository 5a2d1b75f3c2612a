"""An answer's report as the page shows it: with links, and with the details that fit beside ids."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Any

from hyperstore.declarations.question import BaseAnswer
from hyperstore.declarations.report import Grid, Heading, More, Sentence
from hyperstore.declarations.units import Unit
from hyperstore.model import Id, sort_ids
from hyperstore.service.page.cells import Cell, Linker, LinkTable, Text, listed
from hyperstore.service.page.forms import plain
from hyperstore.service.page.html import ROWS


@dataclass
class Sheet:
    """The first sentence is the headline."""

    sentences: list[Text] = field(default_factory=list)
    tables: list[LinkTable] = field(default_factory=list)
    complete: bool = True


def sheet(answer: BaseAnswer, link: Linker) -> Sheet:
    found = Sheet()
    for part in chain(answer.report(link.words), answer.remarks(link.words)):
        if isinstance(part, More):
            found.complete = False
        elif isinstance(part, Grid):
            found.tables.append(_grid(part, link))
            found.complete &= part.complete
        else:
            found.sentences.append(_text(part, link))
    return found


def _text(sentence: Sentence, link: Linker) -> Text:
    text: Text = []
    for piece in sentence:
        if isinstance(piece, str):
            text.append(plain(piece, link.words))
        else:
            text += listed([link.named(piece.naming, id) for id in piece.ids], piece.most)
    return text


def _grid(table: Grid, link: Linker) -> LinkTable:
    rest = iter(table.rows)
    first = list(islice(rest, ROWS + 1))
    # A longer table may have something in any column further down.
    places = range(len(table.columns)) if first[ROWS:] else table.telling(first)
    titles = [table.columns[at].title.replace("_", " ") for at in places]
    genes = next((at for at in places if table.columns[at].naming is Unit.genes), None)
    titles += ["equation"] * table.equations + ["reactions that go"] * (genes is not None)

    def rows() -> Iterator[list[Cell]]:
        for row in chain(first, rest):
            cells = [_cell(table.columns[at], row[at], link) for at in places]
            if table.equations:
                cells.append(link.equation(row[0], table.columns[0].naming is Unit.reactions))
            if genes is not None:  # a gene's id says little
                lost = link.genes.removed(map(str, _ids(table.columns[genes], row[genes])))
                cells.append(listed([link.edge(id) for id in sort_ids(lost)]))
            yield cells

    return LinkTable(
        titles, rows(), len(first) if table.size is None else table.size, table.title, table.drawn
    )


def _ids(column: Heading, value: Any) -> Sequence[Id]:
    return () if value is None else value if column.joint else [value]


def _cell(column: Heading, value: Any, link: Linker) -> Cell:
    if (naming := column.naming) is not None:
        return listed([link.named(naming, id) for id in _ids(column, value)])
    cell: Cell = ("yes" if value else "no") if isinstance(value, bool) else value
    return cell
