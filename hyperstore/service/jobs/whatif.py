"""A removal that is tried on a copy in memory, and what it does."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Annotated, NamedTuple

import hyperstore as hs
from hyperstore.declarations.parameters import About, Ids, InvalidParameters, JsonObject
from hyperstore.declarations.question import BaseAnswer, Illustration, Illustrations, Question
from hyperstore.declarations.report import Grid, Heading, Mention, Nouns, Report, Sentence
from hyperstore.declarations.subject import Subject
from hyperstore.declarations.units import Held, Unit
from hyperstore.formats.io.notes import plural
from hyperstore.model import Hypergraph, Id, sort_ids
from hyperstore.model.changes import apply_changes


class Figure(NamedTuple):
    """A target's best rate or its probability. None is no flow that keeps the bounds."""

    target: Id
    before: float | None
    after: float | None

    def words(self, what: str) -> Sentence:
        old, new = ("no flow" if v is None else f"{v:.6g}" for v in (self.before, self.after))
        change = f" stays at {old}." if old == new else f" goes from {old} to {new}."
        return [f"The {what} of ", Mention([self.target]), change]


@dataclass(frozen=True)
class WhatIfAnswer(BaseAnswer):
    """What a removal does to a graph as a whole."""

    graph: Subject
    nodes: list[Id]
    edges: list[Id]
    lost: list[Id]  # the targets that are no longer reached or, in a model, no longer made
    rate: Figure | None
    chances: list[Figure]

    def subject(self) -> Subject:
        return self.graph

    def json(self) -> JsonObject:
        data: JsonObject = {"removed": {"nodes": self.nodes, "edges": self.edges}}
        data |= {"unreachable": self.lost, "method": "flux" if self.graph.is_model else "B-visit"}
        if self.rate:
            data["objective"] = self.rate._asdict()
        if self.chances:
            data["probability"] = [chance._asdict() for chance in self.chances]
        return data

    def held(self) -> Held:
        return Held([*self.nodes, *self.lost], self.edges)

    def report(self, nouns: Nouns) -> Report:
        if self.rate:
            yield self.rate.words("rate")
        yield from (chance.words("probability") for chance in self.chances)
        if self.lost:
            yield [f"{plural(len(self.lost), nouns.node)} can no longer be {nouns.reached}."]
        else:
            yield [f"All that could be {nouns.reached} still can."]
        if not (self.nodes or self.edges):
            yield [f"No {nouns.edge} between {nouns.node}s goes with it."]
        if not hs.top_gates(self.graph.whole()):  # a fault tree's edges have no names
            gone, title = [[id] for id in self.edges], f"{nouns.edge.capitalize()}s that go"
            yield Grid([Heading(nouns.edge, Unit.edges)], gone, title=title, equations=True)
        lost = [[id] for id in self.lost]
        yield Grid([Heading(nouns.node, Unit.nodes)], lost, title=f"No longer {nouns.reached}")

    def illustrations(self) -> Illustrations:
        if not self.edges:
            return
        if tops := hs.top_gates(self.graph.whole()):
            yield partial(Illustration, self.graph, {"targets": tops, "cut_sources": self.nodes})
        else:
            yield partial(Illustration, self.graph, {"route": [], "cut": self.edges})


@dataclass(frozen=True, kw_only=True)
class WhatIfQuestion(Question):
    """Try a removal, which changes nothing, and show what can no longer be reached or made.

    A model also gets its objective's rate before and after, and a fault tree its probability.
    """

    name = "what-if"

    reactions: Annotated[
        Ids | None, About("Reactions to remove, in both directions.", names="edges")
    ] = None
    genes: Annotated[Ids | None, About("Genes to knock out.", names="units")] = None
    nodes: Annotated[
        Ids | None, About("Nodes to remove, with every edge that has them.", names="nodes")
    ] = None
    edges: Annotated[Ids | None, About("Edges to remove.", names="edges")] = None

    def check(self) -> None:
        if not (self.reactions or self.genes or self.nodes or self.edges):
            raise InvalidParameters("Say what to remove: `reactions`, `genes`, `nodes` or `edges`.")

    def applied(self, graph: Subject) -> Hypergraph:
        """A copy of the graph without what is removed."""
        after = graph.whole().copy()
        if self.reactions or self.genes:
            reactions = Unit.reactions.resolve(graph, self.reactions or ())
            genes = Unit.genes.resolve(graph, self.genes or ())
            apply_changes(after, hs.removal_changes(after, reactions=reactions, genes=genes))
        for id in Unit.edges.resolve(graph, self.edges or ()):
            if id in after.edges:
                after.remove_edge(id)
        for id in Unit.nodes.resolve(graph, self.nodes or ()):
            after.remove_node(id)
        return after

    def answer(self, graph: Subject, brief: bool = False) -> WhatIfAnswer:
        before, after = graph.whole(), self.applied(graph)
        nodes = sort_ids(before.nodes.keys() - after.nodes.keys())
        edges = sort_ids(before.edges.keys() - after.edges.keys())
        if graph.is_model:
            lost = hs.FluxReport(before, after).unreachable
            return WhatIfAnswer(graph, nodes, edges, lost, _rates(before, after), [])
        old, new = (hs.reach(g, g.startable, flux=False).nodes for g in (before, after))
        lost = sort_ids(id for id in old - new if id in (before.targetable or before.nodes))
        return WhatIfAnswer(graph, nodes, edges, lost, None, _chances(before, after))


def _rates(before: Hypergraph, after: Hypergraph) -> Figure | None:
    def rate(graph: Hypergraph) -> float | None:
        best = hs.optimize(graph)
        return None if best is None else best.value

    if (target := objective_of(before)) is None:
        return None
    return Figure(target, rate(before), 0.0 if objective_of(after) is None else rate(after))


def objective_of(graph: Hypergraph) -> Id | None:
    """The reaction of a model's objective, if it has one."""
    try:
        return hs.objective(graph).reaction
    except hs.InvalidInput:
        return None


def has_probabilities(graph: Hypergraph) -> bool:
    return any("probability" in graph.nodes[id].properties for id in graph.startable)


def _chances(before: Hypergraph, after: Hypergraph) -> list[Figure]:
    def chance(graph: Hypergraph, target: Id) -> float:
        return hs.probability(graph, [target]) if target in graph.nodes else 0.0

    targets = hs.top_gates(before) or sort_ids(before.targetable)
    wanted = targets if has_probabilities(before) else []
    return [Figure(id, chance(before, id), chance(after, id)) for id in wanted]
