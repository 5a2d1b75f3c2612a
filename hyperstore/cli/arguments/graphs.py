"""The GRAPH argument: a stored graph or a file, behind one interface."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Self

import typer

from hyperstore.biology.editing.reactions import choose_startable
from hyperstore.biology.metabolites import deadends
from hyperstore.cli import driver
from hyperstore.cli.arguments.ids import QUERY, from_file, from_query
from hyperstore.cli.arguments.options import ids_option
from hyperstore.cli.arguments.reading import Reading
from hyperstore.cli.output import left_out, note
from hyperstore.declarations.ids import resolve, resolve_sources
from hyperstore.declarations.subject import Subject
from hyperstore.errors import InvalidInput
from hyperstore.formats.io.notes import plural
from hyperstore.model import ROLES, Hypergraph, Id, Role

if TYPE_CHECKING:
    from hyperstore.formats.id_lists import Listed
    from hyperstore.store import Store

_PANEL = "Roles"
_PAST = re.compile(r"([\w-]+)@([^/\\]*)")


@dataclass(frozen=True)
class Roles:
    """Roles that replace those that a graph has."""

    startable: Annotated[
        list[str] | None,
        ids_option("--startable", "The nodes that may be sources.", panel=_PANEL),
    ] = None
    given: Annotated[
        list[str] | None,
        ids_option("--given", "The nodes that are always available.", panel=_PANEL),
    ] = None
    targetable: Annotated[
        list[str] | None,
        ids_option("--targetable", "The nodes to index; by default, all.", panel=_PANEL),
    ] = None

    def chosen(self, graph: Graph) -> dict[Role, list[Id]]:
        find = {"startable": graph.sources, "given": graph.sources, "targetable": graph.nodes}
        return {role: find[role](typed) for role in ROLES if (typed := getattr(self, role))}


class Graph(Subject):
    """What a command works on: a store or a graph in memory, whose ids may come from lists.

    Attributes:
        store: The store, if the graph is its present version with its own roles.
    """

    def __init__(self, name: str, source: Store | Hypergraph) -> None:
        super().__init__(name, source)
        self.store = None if isinstance(source, Hypergraph) else source
        self._queried = self.store

    def holding(self, graph: Hypergraph) -> Self:
        other = super().holding(graph)
        other._queried = self._queried
        return other

    def listed(self, value: str) -> Listed | list[Id] | None:
        if value.startswith("@"):
            return from_file(value)
        if not value.lower().startswith(QUERY):
            return None
        if self._queried is None:
            if not is_file(self.name):
                raise InvalidInput(
                    f"Cypher sees only the present, so list the ids for {self.name}."
                )
            raise InvalidInput(
                f"Cypher needs a stored graph. First run: hyperstore load NAME {self.name}"
            )
        return from_query(self._queried, value[len(QUERY) :])

    def why_not_edited(self) -> str:
        """Why only a dry run can edit a graph that has no `store`."""
        if is_file(self.name):
            return (
                f"{self.name} is a file. Add --dry-run to see the effect, or --output FILE to "
                f"write the result, or first run: hyperstore load NAME {self.name}"
            )
        if past := _PAST.fullmatch(self.name):
            return _not_present(past)
        return (
            "--startable, --given and --targetable hold for one question or dry run, and are not "
            f"stored. To change the roles, run: hyperstore roles {self.name}"
        )

    def nodes(self, typed: Iterable[str] | None) -> list[Id]:
        """The ids that an option's values stand for, in order and without repeats."""
        return resolve(self, "node", typed or ())

    def sources(self, typed: Iterable[str] | None) -> list[Id]:
        """As ``nodes``, for nodes that are supplied: a list may then be a medium."""
        return resolve_sources(self, typed)

    def edges(self, typed: Iterable[str] | None) -> list[Id]:
        return resolve(self, "edge", typed or ())

    def default_startable(self) -> None:
        """In a file that marks no startable node, take the nodes that no edge produces."""
        graph = self.source
        if not isinstance(graph, Hypergraph) or not graph.directed or graph.count_role("startable"):
            return
        if (unproduced := deadends.guessed_sources(graph)) is not None:
            graph.set_roles(startable=unproduced)
            note(
                f"{self.name} marks no startable node, so the {plural(len(unproduced), 'node')} "
                "that no edge produces can be sources. Name others with --startable."
            )


def is_file(argument: str) -> bool:
    """Whether GRAPH names a file. A tag may have a dot, as in ``ecoli@v1.2``."""
    marked = any(mark in argument for mark in "./\\")
    return marked and (not _PAST.fullmatch(argument) or os.path.exists(argument))


def is_stored(argument: str) -> bool:
    """Whether GRAPH names the present version of a stored graph."""
    return not (is_file(argument) or _PAST.fullmatch(argument))


def read_graph(
    path: str, reading: Reading | None = None, roles: Roles | None = None, startable: bool = False
) -> Graph:
    """Read a file. ``startable=True`` says that the command needs startable nodes."""
    graph = Graph(path, (reading or Reading()).read(path))
    left_out(graph.properties())
    for role, ids in (roles or Roles()).chosen(graph).items():
        if role == "startable":
            choose_startable(graph.whole(), ids)
        else:
            graph.whole().set_roles(**{role: ids})
    if startable and not (roles and roles.startable):
        graph.default_startable()
    return graph


def open_store(name: str) -> Store:
    """The stored graph of this name, on the server that the environment selects."""
    if is_file(name):
        raise InvalidInput(
            f"{name!r} has a dot or a slash, so it is a file, but a stored graph's name belongs "
            "here. To store a file, run: hyperstore load NAME FILE"
        )
    if past := _PAST.fullmatch(name):
        raise InvalidInput(_not_present(past))
    from hyperstore import store

    driver.import_without_pandas()
    return store.open(name)


@contextmanager
def open_graph(
    argument: str,
    reading: Reading | None = None,
    roles: Roles | None = None,
    startable: bool = False,
) -> Iterator[Graph]:
    """Open a stored graph or its past version, or read a file with these options."""
    if is_file(argument):
        yield read_graph(argument, reading, roles, startable)
        return
    if reading and reading.needs_graph_file:
        raise typer.BadParameter(
            f"{argument} is a stored graph, so the options for reading files do not apply. Give "
            "them to `hyperstore load` or `sync`."
        )
    name, past, version = argument.partition("@")
    with open_store(name) as store:
        if not past:
            store.watch.warn(note)
        graph = Graph(argument, store.at(version).snapshot() if past else store.pinned())
        left_out(graph.properties(), tell=True)
        chosen = roles.chosen(graph) if roles else {}
        yield graph.with_roles(chosen) if chosen else graph


def _not_present(past: re.Match[str]) -> str:
    return (
        f"{past[0]} is a past version, which can be read but never changed. This command works on "
        f"the present one, {past[1]}."
    )
