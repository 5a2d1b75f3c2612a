"""Tables whose cells link to a graph's records, and the same as CSV."""

from __future__ import annotations

import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain
from typing import NamedTuple, TypeAlias

from hyperstore.biology.edges import amounts_of, edges_by_reaction
from hyperstore.biology.exchanges import Edgeless, edgeless_reactions
from hyperstore.biology.genes import Genes
from hyperstore.biology.metabolites.spelling import readable
from hyperstore.biology.targets import reaction_names
from hyperstore.declarations.report import Naming
from hyperstore.declarations.subject import Subject
from hyperstore.declarations.units import Unit
from hyperstore.formats.tables.rows import write_csv
from hyperstore.model import Edge, Id
from hyperstore.service.jobs.answers import bounded
from hyperstore.service.page.words import words_for
from hyperstore.service.settings import MOST_ANSWER


class Link(NamedTuple):
    kind: str  # node, edge or gene; a reaction is an edge here, and what has no page has none
    id: Id
    name: str
    place: str = ""  # the compartment, where others have the same name


Text: TypeAlias = list[str | Link]
Cell: TypeAlias = Text | str | float | None


class LinkTable(NamedTuple):
    columns: Sequence[str]
    rows: Iterable[Sequence[Cell]]
    size: int
    title: str = ""
    drawn: bool = False  # each row has a picture


class Linker:
    """Makes the cells for a graph's ids."""

    def __init__(self, graph: Subject) -> None:
        self.graph, self.whole = graph, graph.whole()
        self.words = words_for(self.whole)

    def node(self, id: Id) -> Link:
        """A node, or the reaction that stands in as a target."""
        if (node := self.whole.nodes.get(id)) is None:
            return self.edge(id)
        place = node.properties.get("compartment") if self.graph.is_model else None
        # Some models end each name with the formula, as in "H2O H2O".
        name = node.name.removesuffix(f" {node.properties.get('formula')}")
        return Link("node", id, name, readable(str(place or "")))

    def edge(self, id: Id) -> Link:
        edge = self.whole.edges.get(id)
        return Link("edge", id, edge.name if edge else self._reactions.get(id, str(id)))

    def named(self, naming: Naming, id: Id) -> Link:
        """What is no record of this graph, such as a reference's reaction, leads nowhere."""
        if not isinstance(naming, Unit):
            return Link("", id, naming.get(id, str(id)))
        if naming is Unit.genes:
            return Link("gene", id, naming.names(self.graph, [id]).get(id, str(id)))
        link = self.edge(id) if naming in (Unit.edges, Unit.reactions) else self.node(id)
        known = link.kind == "node" or id in self.whole.edges or id in self._reactions
        return link if known else link._replace(kind="")

    def nodes(self, ids: Iterable[Id], most: int | None = None) -> Text:
        return listed([self.node(id) for id in ids], most)

    def equation(self, id: Id, both_ways: bool = False) -> Text:
        """An edge with its amounts. With ``both_ways``, a reaction is shown as it may run."""
        edges = self.edges_of(id)
        if (edge := self.whole.edges.get(id) or next(iter(edges), None)) is not None:
            if edge.undirected:
                return self.nodes(edge.nodes)
            tail, head = amounts_of(edge)
            arrow = " ⇌ " if both_ways and f"{id}_reverse" in (e.id for e in edges[1:]) else " → "
        elif (reaction := self._edgeless.get(str(id))) is not None:
            tail, head = dict(reaction.reactants), dict(reaction.products)
            arrows = {(True, True): " ⇌ ", (True, False): " → ", (False, True): " ← "}
            arrow = arrows.get(reaction.directions(), " ↛ ")
        else:
            return []
        return [*self._side(tail), arrow, *self._side(head)]

    def edges_of(self, reaction: Id) -> list[Edge]:
        return [self.whole.edges[id] for id in self._edges.get(reaction, ())]

    def edge_table(self, ids: Sequence[Id], title: str = "", both_ways: bool = False) -> LinkTable:
        rows: Iterable[list[Cell]] = ([[self.edge(id)], self.equation(id, both_ways)] for id in ids)
        return LinkTable([self.words.edge, "equation"], rows, len(ids), title)

    def _side(self, amounts: Mapping[Id, float]) -> Text:
        text: Text = []
        for id, amount in amounts.items():
            text += [" + " * bool(text) + f"{amount:.4g} " * (amount != 1), self.node(id)]
        return text or ["nothing"]

    @cached_property
    def genes(self) -> Genes:
        return Genes(self.whole)

    @cached_property
    def _reactions(self) -> dict[Id, str]:
        return reaction_names(self.whole)

    @cached_property
    def _edgeless(self) -> Mapping[str, Edgeless]:
        return edgeless_reactions(self.whole)

    @cached_property
    def _edges(self) -> dict[Id, list[Id]]:
        return edges_by_reaction(self.whole)


def listed(links: Sequence[Link], most: int | None = None) -> Text:
    text: Text = []
    for link in links[:most]:
        text += [", ", link] if text else [link]
    if most is not None and len(links) > most:
        text.append(f" and {len(links) - most:,} more")
    return text


def to_csv(table: LinkTable) -> bytes:
    """Every row. A column of links becomes two: the ids, and the names."""
    rows = iter(table.rows)
    first = next(rows, None)
    linked = [isinstance(cell, list) for cell in first or [None] * len(table.columns)]

    def header() -> Iterator[str]:
        for column, twice in zip(table.columns, linked, strict=True):
            yield from (column, f"{column} (names)") if twice else (column,)

    def cells(row: Sequence[Cell]) -> Iterator[object]:
        for cell in row:
            if isinstance(cell, list):
                yield "".join(part if isinstance(part, str) else str(part.id) for part in cell)
                yield "".join(part if isinstance(part, str) else part.name for part in cell)
            else:
                yield cell

    file = io.StringIO()

    def lines() -> Iterator[Iterable[object]]:
        yield header()
        for row in chain([first] if first else [], rows):
            if file.tell() > MOST_ANSWER:
                return
            yield cells(row)

    write_csv(file, lines())
    # The mark tells Excel that it is UTF-8.
    return bounded(file.getvalue().encode("utf-8-sig", "backslashreplace"))
