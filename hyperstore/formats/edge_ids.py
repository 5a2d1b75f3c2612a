"""Ids for the edges of files that give none, or give one twice."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from hyperstore.errors import FormatError
from hyperstore.formats.io.notes import note, plural, some
from hyperstore.model import Edge, Hypergraph, Id, Node


def content_id(tail: Iterable[Id], head: Iterable[Id]) -> str:
    """An id that stays the same when rows are added above it, so that versions compare."""
    return f"{'+'.join(map(str, tail))}>{'+'.join(map(str, head))}"


def no_edges(place: object, advice: str) -> FormatError:
    return FormatError(f"{place}: it has rows, and none of them gives an edge. {advice}")


def renamer(ids: Sequence[Any]) -> Callable[[Id], str]:
    """A function that gives ``ID#2``, ``ID#3``, ..., and never one of ``ids``."""
    taken = set(ids)
    last: dict[Id, int] = {}

    def rename(id: Id) -> str:
        while True:
            last[id] = last.get(id, 1) + 1
            if (name := f"{id}#{last[id]}") not in taken:
                taken.add(name)
                return name

    return rename


def assemble(
    place: object, edges: list[Edge], nodes: Iterable[Node] = (), *, named: bool = True
) -> Hypergraph:
    """The graph of these edges.

    A row that repeats another, id and all, is merged if the file ``named`` it. Any other edge
    whose id is taken stays distinct as ``ID#2``.
    """
    nodes = list(nodes)
    if len((graph := Hypergraph.from_records(nodes, edges)).edges) == len(edges):
        return graph
    del graph
    rename = renamer([edge.id for edge in edges])
    kept: dict[Id, Edge] = {}
    merged, renamed = [], []
    for edge in edges:
        first = kept.setdefault(edge.id, edge)
        if first is edge:
            continue
        if named and first.same_as(edge):
            merged.append(edge.id)
        else:
            renamed.append(rename(edge.id))
            kept[renamed[-1]] = edge._replace(id=renamed[-1])
    if merged:
        note(f"{place}: merged {plural(len(merged), 'repeated row')}: {some(merged)}.")
    if renamed:
        why = "whose id was taken" if named else "parallel to an earlier one"
        note(f"{place}: kept {plural(len(renamed), 'edge')} {why}, as {some(renamed)}.")
    return Hypergraph.from_records(nodes, kept.values())
