"""A declared answer on a terminal: its report, its CSV or its JSON."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import islice, tee
from typing import Any

import hyperstore as hs
from hyperstore.biology.edges import amounts_of
from hyperstore.cli.arguments.declared import with_flags
from hyperstore.cli.output import (
    Output,
    note,
    print_csv,
    print_json,
    print_sets_csv,
    print_table,
    say,
)
from hyperstore.declarations.question import BaseAnswer
from hyperstore.declarations.report import (
    Grid,
    Heading,
    Mention,
    More,
    Naming,
    Nouns,
    Remarks,
    Report,
    SetRows,
)
from hyperstore.declarations.subject import Subject
from hyperstore.declarations.units import Unit
from hyperstore.declarations.wording import label, labels
from hyperstore.formats.io.notes import plural
from hyperstore.model import Edge, Id

_ROWS_AT_ONCE = 10_000  # whose names are looked up together


def present(answer: BaseAnswer, output: Output) -> None:
    """Print an answer in the form that is asked for."""
    if output.json:
        print_json(answer.document())
        return
    graph = answer.subject()
    if output.for_people:
        _print_report(answer.report(Nouns()), graph)
    elif isinstance(table := answer.csv(), SetRows):
        _print_sets(table, graph)
    else:
        print_csv([title for title, _ in _titles(table.columns)], _csv_rows(table, graph))
    tell_remarks(answer.remarks(Nouns()), graph, output)
    if basis := answer.basis():
        output.tell(basis.text)


def tell_remarks(remarks: Remarks, graph: Subject, output: Output) -> None:
    for remark in remarks:
        if isinstance(remark, More):
            stopped = f"Stopped after {plural(*remark)}"
            output.tell(f"{stopped}; there are more. Raise --limit to see them.")
        else:
            output.tell(_text(remark, graph))


def _print_report(report: Report, graph: Subject) -> None:
    for part in report:
        if not isinstance(part, Grid):
            say(_text(part, graph))
        elif part.instead is not None:
            _print_report(part.instead, graph)
        elif rows := list(part.rows):
            _print_table(part, rows, graph)


def _names(naming: Naming, ids: Iterable[Id], graph: Subject) -> Mapping[Id, str]:
    return naming.names(graph, ids) if isinstance(naming, Unit) else naming


def _text(sentence: Iterable[str | Mention], graph: Subject) -> str:
    return "".join(
        with_flags(part)
        if isinstance(part, str)
        else labels(part.ids, _names(part.naming, islice(part.ids, part.most), graph), part.most)
        for part in sentence
    )


def _titles(columns: Iterable[Heading]) -> Iterator[tuple[str, int]]:
    """Each title with its column's place. A column of ids is followed by one of their names."""
    named = False
    for at, column in enumerate(columns):
        yield column.title, at
        if column.naming is not None and column.joint is None:
            yield f"{column.title}_name" if named else "name", at
            named = True


def _print_table(table: Grid, rows: list[Sequence[Any]], graph: Subject) -> None:
    columns: list[tuple[str, list[Any]]] = []
    titles, telling = list(_titles(table.columns)), table.telling(rows)
    for at in telling:
        cells = _for_people(table.columns[at], [row[at] for row in rows], graph)
        columns += zip((title for title, place in titles if place == at), cells, strict=True)
    if table.equations:
        ids, unit = [row[0] for row in rows], table.columns[0].naming
        edges = (Unit.edges if unit is Unit.edges else Unit.reactions).records(graph, ids)
        columns.append(("equation", [_equation(edges[id]) for id in ids]))
        if table.columns[1:]:  # long names would part an edge from its numbers
            columns.append(columns.pop(1))
    print_table([title for title, _ in columns], zip(*(c for _, c in columns), strict=True))


def _for_people(column: Heading, values: list[Any], graph: Subject) -> list[list[Any]]:
    """A column's cells, and beside single ids those of their names."""
    if column.naming is None:
        return [[column.number(value) if isinstance(value, float) else value for value in values]]
    if (joint := column.joint) is None:
        names = _names(column.naming, values, graph)
        return [values, [Output().name(id, names) for id in values]]
    named = (id for ids in values for id in islice(ids or (), column.most))
    names = _names(column.naming, named, graph)

    def joined(ids: Collection[Id]) -> str:
        if joint == ", ":
            return labels(ids, names, column.most)
        return joint.join(label(id, names) for id in ids) or "(nothing)"

    return [[None if ids is None else joined(ids) for ids in values]]


def _equation(edge: Edge) -> str:
    """An edge with its amounts, such as ``2 a + b -> c``."""
    return " -> ".join(
        " + ".join(str(id) if n == 1 else f"{n:.6g} {id}" for id, n in side.items()) or "(nothing)"
        for side in amounts_of(edge)
    )


def _csv_rows(table: Grid, graph: Subject) -> Iterator[list[Any]]:
    rest = iter(table.rows)
    while rows := list(islice(rest, _ROWS_AT_ONCE)):
        cells: list[Iterable[Any]] = []
        for column, values in zip(table.columns, zip(*rows, strict=True), strict=True):
            cells.append(values)
            if column.naming is not None and column.joint is None:
                names = _names(column.naming, (id for id in values if id is not None), graph)
                cells.append([names.get(id, id) for id in values])
        yield from map(list, zip(*cells, strict=True))


def _print_sets(table: SetRows, graph: Subject) -> None:
    found, member = table
    known = _names(member.naming or {}, members := found.union(), graph)
    names = {id: known.get(id, str(id)) for id in members}
    if found and isinstance(found, hs.LikeliestSets):
        left, right = tee(found.items())
        chances = "probability", (chance for _, chance in right)
        print_sets_csv((ids for ids, _ in left), names, member.title, chances)
    else:
        print_sets_csv(found, names, member.title)
    if not found.complete:
        note("There are more sets than --limit.")
