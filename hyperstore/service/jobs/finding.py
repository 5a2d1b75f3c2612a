"""Looking up nodes, reactions and genes by a part of their names; revisions; and verdicts."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache
from typing import Literal, NamedTuple

import hyperstore as hs
from hyperstore.biology.genes import Genes
from hyperstore.biology.metabolites.spelling import readable
from hyperstore.biology.targets import reaction_names
from hyperstore.declarations.ids import spellings
from hyperstore.declarations.subject import Subject
from hyperstore.declarations.units import Unit
from hyperstore.errors import InvalidInput, UnknownId
from hyperstore.model import Id
from hyperstore.model.ids import id_key
from hyperstore.service.jobs.shelf import Copy, Place, Shelf
from hyperstore.store import Revision

Kind = Literal["node", "edge", "reaction", "gene"]


class Match(NamedTuple):
    kind: Kind
    id: Id
    name: str


def subject(copy: Copy, other: Copy | None = None) -> Subject:
    found = Subject(copy.name, copy)
    found.workers = 1  # a request has one core
    found.other = None if other is None else subject(other)
    return found


def matches(copy: Copy, text: str) -> list[Match]:
    """All that has each word of ``text`` in its id or its name, the closest first."""
    wanted = text.casefold().strip()
    words = wanted.split()

    def distance(item: tuple[Match, tuple[str, ...]]) -> tuple[object, ...]:
        match, texts = item
        ranks = ((t != wanted, not t.startswith(wanted), wanted not in t, len(t)) for t in texts)
        return match.kind != "node" and wanted not in texts, min(ranks), id_key(match.id)

    found = [
        (match, texts)
        for match, texts in _searched(copy)
        if all(any(word in own for own in texts) for word in words)
    ]
    return [match for match, _ in sorted(found, key=distance)]


@lru_cache(1)
def _searched(copy: Copy) -> list[tuple[Match, tuple[str, ...]]]:
    graph, whole = subject(copy), copy.graph
    found = [Match("node", id, node.name) for id, node in whole.nodes.items()]
    if graph.is_model:
        found += (Match("reaction", id, name) for id, name in reaction_names(whole).items())
    else:
        found += (Match("edge", id, edge.name) for id, edge in whole.edges.items())
    try:
        genes = Unit.genes.names(graph, Genes(whole).genes)
    except InvalidInput:  # a broken rule, which every question about genes reports
        genes = {}
    found += (Match("gene", id, name) for id, name in genes.items())

    def texts(match: Match) -> tuple[str, ...]:
        plain = readable(str(match.id)).removeprefix("M_").removeprefix("R_")
        return tuple(text.casefold() for text in (match.name, str(match.id), plain))

    return [(match, texts(match)) for match in found]


def revisions(
    shelf: Shelf, place: Place, about: Mapping[str, str], limit: int | None
) -> tuple[int, list[Revision]]:
    """The revision at a place, and those up to it that concern a node, an edge or a gene."""
    from hyperstore.store.history.reading import History
    from hyperstore.store.session.transactions import Transaction

    ids = {kind: _id(shelf, place, kind, typed) for kind, typed in about.items()}

    def read(tx: Transaction) -> tuple[int, list[Revision]]:
        history, gene = History(tx), ids.get("gene")
        last = tx.meta.revision if place.at is None else history.find(place.at).revision
        entries = history.log(
            node=ids.get("node"),
            edge=ids.get("edge"),
            gene=None if gene is None else str(gene),
            limit=None if limit is None else limit + tx.meta.revision - last,
        )
        return last, [entry for entry in entries if entry.revision <= last][:limit]

    return shelf.store(place.name).freshness.read_history(read)


def verdicts(shelf: Shelf, place: Place) -> tuple[int, hs.CheckResults]:
    """The revision at a place, and how the stored checks fare there."""
    store, at = shelf.store(place.name), place.at
    if at is None:
        before, results = store.meta(), hs.check(store)
        if store.meta().stamp == before.stamp:
            return before.revision, results
        at = str(store.meta().revision)
    version = store.at(at)
    return version.revision, hs.check(version, store.checks(), workers=1)


def record_id(graph: Subject, kind: str, typed: str) -> Id:
    """The node, the gene, or the edge or reaction that is typed."""
    edges = Unit.reactions if graph.is_model and typed not in graph.whole().edges else Unit.edges
    return {"node": Unit.nodes, "edge": edges, "gene": Unit.genes}[kind].resolve(graph, [typed])[0]


def _id(shelf: Shelf, place: Place, kind: str, typed: str) -> Id:
    try:
        return record_id(subject(shelf.copy(place)), kind, typed)
    except UnknownId:  # it may have been removed, and is then known only by its exact id
        store = shelf.store(place.name)
        for id in spellings(typed):
            asked = {"node": (id, None, None), "edge": (None, id, None)}
            node, edge, gene = asked.get(kind, (None, None, typed))
            if store.log(node=node, edge=edge, gene=gene, limit=1):
                return id
        raise
