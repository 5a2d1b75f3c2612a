"""What a patch concerns: its counts, and the nodes, edges, reactions and genes that it touches."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from hyperstore.biology.edges import reaction_of
from hyperstore.biology.rules import genes_in, parse_rule
from hyperstore.errors import InvalidInput
from hyperstore.formats.io.notes import plural, some
from hyperstore.model import Edge, Id, sort_ids
from hyperstore.model.patch import Patch


class Subjects(NamedTuple):
    """A node is touched when its record changes, or its part in an edge does."""

    nodes: set[Id]
    edges: set[Id]
    reactions: set[Id]  # where an edge names one that is not its own id
    genes: set[Id]

    @classmethod
    def of(cls, patch: Patch) -> Subjects:
        nodes, edges = ({id for _, id in _changes(patch, kind)} for kind in ("node", "edge"))
        found = cls(nodes, edges, set(), set())
        for id in found.edges:
            old, new = (placed[0] if placed else None for placed in patch.edges[id])
            was, now = ({i[1:3]: i[3:] for i in e.incidences} if e else {} for e in (old, new))
            found.nodes.update(key[0] for key in was | now if was.get(key) != now.get(key))
            for edge in filter(None, (old, new)):
                found.reactions.update({reaction_of(edge)} - {id})
                found.genes.update(_genes(edge))
        return found


def _genes(edge: Edge) -> Iterator[str]:
    with suppress(InvalidInput):  # a broken rule is for the questions to report
        if rule := parse_rule(edge.properties.get("genes"), edge.id):
            yield from genes_in(rule)


def _changes(patch: Patch, kind: str) -> Iterator[tuple[str, Id]]:
    for id, (old, new) in (patch.nodes if kind == "node" else patch.edges).items():
        if not (old and new):
            yield "removed" if old else "added", id
        elif old[0] is not new[0]:  # and not only its place
            yield "changed", id


def counts(patch: Patch) -> dict[str, int]:
    """Those of ``Revision.counts`` that are not 0."""
    found = {"properties_changed": 1} if patch.properties else {}
    for kind in ("node", "edge"):
        for verb, _ in _changes(patch, kind):
            found[f"{kind}s_{verb}"] = found.get(f"{kind}s_{verb}", 0) + 1
    return found


def in_words(patch: Patch) -> str:
    """Such as ``1 edge added (bypass), 2 nodes changed (a, b)``."""
    said = []
    for kind in ("edge", "node"):
        changes = list(_changes(patch, kind))
        for verb in ("added", "removed", "changed"):
            if ids := sort_ids(id for how, id in changes if how == verb):
                said.append(f"{plural(len(ids), kind)} {verb} ({some(ids, 3)})")
    return ", ".join(said + ["its own properties changed"] * bool(patch.properties))
