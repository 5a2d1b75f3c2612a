"""What the ``mag`` commands read: the graph, and vertices as people type them."""

from __future__ import annotations

import csv
import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

import typer

from hyperstore.cli.arguments.graphs import is_file, open_store
from hyperstore.cli.arguments.options import GraphArgument, option_in
from hyperstore.errors import InvalidInput
from hyperstore.formats.arguments import cell_separator
from hyperstore.multiaspect.convert.times import as_times, is_time

if TYPE_CHECKING:
    from hyperstore.multiaspect import MultiAspectGraph
    from hyperstore.multiaspect.model.aspects import Element, Place

    Aspects = Mapping[str, tuple[Element, ...]]


_option = partial(option_in, "Reading files")


@dataclass(frozen=True)
class File:
    """How to read a table of edges, a multiplex edge list or a contact list."""

    aspects: Annotated[str | None, _option("--aspects", "A,B", "A table's aspects, in order.")] = (
        None
    )
    column: Annotated[
        list[str] | None,
        _option("--column", "ASPECT=FROM,TO", "An aspect's one or two columns."),
    ] = None
    contacts: Annotated[
        bool,
        _option("--contacts", None, "Read 'time node node' lines, or a table with a time column."),
    ] = False
    day_first: Annotated[
        bool | None, _option("--day-first/--month-first", None, "How contacts' dates are written.")
    ] = None
    multiplex: Annotated[
        bool, _option("--multiplex", None, "Read 'layer node node weight' lines, as for .edges.")
    ] = False
    extended: Annotated[
        bool, _option("--extended", None, "Read four fields as 'node layer node layer'.")
    ] = False
    coupling: Annotated[
        float | None,
        _option("--coupling", "WEIGHT", "Join a node's layers by edges of this weight."),
    ] = None
    directed: Annotated[
        bool | None,
        _option(
            "--directed/--undirected",
            None,
            "By default a table with a source and a target is directed.",
        ),
    ] = None
    literal: Annotated[
        bool, _option("--literal", None, "Take contacts' doubtful names, such as NA, as they are.")
    ] = False
    encoding: Annotated[str | None, _option("--encoding", None, "Such as cp1251.")] = None
    separator: Annotated[str | None, _option("--separator", None, "The mark between cells.")] = None
    decimal: Annotated[str | None, _option("--decimal", None, "The decimal mark.")] = None
    sheet: Annotated[str | None, _option("--sheet", None, "A workbook's sheet.")] = None

    def read(self, path: str) -> MultiAspectGraph:
        from hyperstore.formats.io import files
        from hyperstore.formats.temporal import (
            contacts,
            edge_tables,
            multiplex,  # these load numpy
        )

        options: dict[str, Any] = {} if self.directed is None else {"directed": self.directed}
        separator = cell_separator(self.separator)
        options |= {"encoding": self.encoding, "decimal": self.decimal, "sheet": self.sheet}
        as_table = bool(self.aspects or self.column)
        as_list = self.multiplex or self.extended or self.coupling is not None
        if self.contacts and (as_list or self.aspects):
            raise typer.BadParameter(
                "A contact list has the aspects node and time. Leave out --aspects, --multiplex, "
                "--extended and --coupling."
            )
        if self.contacts:
            options |= {"columns": self._contact_columns(), "day_first": self.day_first}
            return contacts.read_contacts(
                path, separator=separator, literal=self.literal, **options
            )
        if self.day_first is not None:
            raise typer.BadParameter("--day-first and --month-first are for --contacts.")
        if as_table and as_list:
            raise typer.BadParameter(
                "--aspects and --column describe a table, and --multiplex, --extended and "
                "--coupling a multiplex edge list. Choose one kind."
            )
        if as_list or (
            not as_table and files.suffix(files.check_path(path)) in edge_tables.MULTIPLEX
        ):
            return multiplex.read_multiplex(
                path, coupling=self.coupling, extended=self.extended, separator=separator, **options
            )
        columns = dict(named_lists(self.column, "--column"))
        names = split(self.aspects) if self.aspects else None
        return edge_tables.read_multiaspect(
            path, names, columns=columns, separator=separator, **options
        )

    def _contact_columns(self) -> dict[str, str]:
        """As in a table, ``node=FROM,TO`` names both ends."""
        found: dict[str, str] = {}
        for name, columns in named_lists(self.column, "--column"):
            names = ["source", "target"] if name == "node" else [name]
            if len(columns) != len(names):
                raise typer.BadParameter(
                    "With --contacts, --column takes time=NAME, source=NAME, target=NAME, "
                    "weight=NAME or node=FROM,TO."
                )
            found.update(zip(names, columns, strict=True))
        return found


@dataclass(frozen=True)
class MagPart:
    """The part of the graph that a question is about."""

    only: Annotated[
        list[str] | None,
        typer.Option("--only", metavar="ASPECT=A,B", help="Use only these elements of an aspect."),
    ] = None
    without: Annotated[
        list[str] | None,
        typer.Option("--without", metavar="ASPECT=A,B", help="Leave out these elements."),
    ] = None

    def of(self, graph: MultiAspectGraph) -> MultiAspectGraph:
        if self.only:
            graph = graph.select(elements(graph.aspects, self.only, "--only"))
        if self.without:
            graph = graph.without(elements(graph.aspects, self.without, "--without"))
        return graph


def read_graph(argument: str, file: File, part: MagPart) -> MultiAspectGraph:
    if is_file(argument):
        return part.of(file.read(argument))
    if replace(file, column=file.column or None) != File():
        raise typer.BadParameter(
            f"{argument} is a stored graph, so the options for reading files do not apply. Give "
            "them to `hyperstore mag load`."
        )
    name, past, version = argument.partition("@")
    with open_store(name) as store:
        if past:
            from hyperstore.multiaspect import MultiAspectGraph

            return part.of(MultiAspectGraph.from_hypergraph(store.at(version).snapshot()))
        return part.of(store.multiaspect.snapshot())


@dataclass(frozen=True)
class Viewed:
    """The graph that a command asks about, the part of it, and the aspects that are kept."""

    graph: GraphArgument
    file: File
    part: MagPart
    keep: Annotated[
        list[str] | None,
        typer.Option("--keep", "-k", metavar="A,B", help="Sub-determine: keep only these aspects."),
    ] = None

    def read(self) -> tuple[MultiAspectGraph, list[str] | None]:
        names = [name for text in self.keep for name in split(text)] if self.keep else None
        return read_graph(self.graph, self.file, self.part), names


def split(text: str) -> list[str]:
    """The parts between commas. A part that has a comma goes in double quotes."""
    try:
        return [part.strip() for part in next(csv.reader([text], skipinitialspace=True))]
    except csv.Error:
        raise typer.BadParameter(f"{text!r} is not a list such as a,b,c.") from None


def named_lists(typed: Iterable[str] | None, flag: str) -> Iterable[tuple[str, list[str]]]:
    for text in typed or ():
        name, equals, rest = text.partition("=")
        if not name or not equals or not rest:
            raise typer.BadParameter(f"{flag} takes ASPECT=A,B,..., not {text!r}.")
        yield name.strip(), split(rest)


def element(known: tuple[Element, ...], text: str) -> Element:
    """The element that is spelt so, or is that time. Or a number, unless the aspect is all text."""
    if text in known:
        return text
    with suppress(ValueError, RecursionError):
        number = json.loads(text)
        numeric = not known or any(not isinstance(e, str) for e in known)
        if type(number) in (int, float) and numeric:
            return number  # type: ignore[no-any-return]
    spelt = as_times([*known, text]) if is_time(text) else None
    return spelt[text] if spelt else text


def elements(aspects: Aspects, typed: Iterable[str] | None, flag: str) -> dict[str, list[Element]]:
    found: dict[str, list[Element]] = {}
    for name, texts in named_lists(typed, flag):
        found.setdefault(name, []).extend(element(aspects.get(name, ()), t) for t in texts)
    return found


def place(aspects: Aspects, text: str, keep: list[str] | None = None) -> Place:
    """``2,Bus`` over the kept aspects, or ``stop=2,time=t1`` over any."""
    names, parts = keep or list(aspects), split(text)
    known = [aspects.get(name, ()) for name in names]
    plain = len(parts) == len(known) and all(p in k for p, k in zip(parts, known, strict=True))
    if parts and not plain and all("=" in part for part in parts):
        pairs = [[side.strip() for side in part.split("=", 1)] for part in parts]
        if len({name for name, _ in pairs}) < len(pairs):
            raise typer.BadParameter(f"{text!r} names an aspect twice. Give it one element.")
        return {name: element(aspects.get(name, ()), value) for name, value in pairs}
    if len(parts) != len(names) and set(names) <= aspects.keys():
        short = len(parts) < len(names)
        fault = f"has no element for aspect {names[len(parts)]!r}" if short else "is too long"
        raise InvalidInput(
            f"{text!r} {fault}. Give one element for each of {','.join(names)}, or name the "
            f"aspects, as in {names[0]}={(parts or ['...'])[0]}."
        )
    return tuple(map(element, known, parts))
