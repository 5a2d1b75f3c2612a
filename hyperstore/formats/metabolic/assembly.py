"""What every reader of reactions ends with: the graph, and word of what is not in it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from hyperstore.biology.reactions import Reaction, Species, from_reactions
from hyperstore.formats.io.notes import note, plural, some
from hyperstore.formats.options import ReadOptions
from hyperstore.model import Hypergraph, Id

Record = TypeVar("Record", Species, Reaction)


def stated(**properties: Any) -> dict[str, Any]:
    """The properties that have a value. NaN, which pandas writes for an empty cell, is none."""
    return {
        name: value
        for name, value in properties.items()
        if (value and value == value) or value == 0
    }


def build(
    place: object,
    species: Iterable[Species],
    reactions: Iterable[Reaction],
    properties: Mapping[str, Any],
    options: ReadOptions,
) -> Hypergraph:
    """``from_reactions``, with a note on each thing that it merges or leaves out.

    Args:
        place: The file, for the notes.
        species: The nodes to be. Identical records merge.
        reactions: The reactions. Identical records merge.
        properties: The model's own.
        options: The reader's.
    """
    species = _merged(place, "species", species)
    reactions = _merged(place, "reactions", reactions)
    graph = from_reactions(
        species, reactions, properties, regulators=options.regulators, medium=options.medium
    )
    for kind, why in (("blocked", "with both bounds 0"), ("empty", "with no species")):
        if ids := graph.properties.get(f"{kind}_reactions"):
            note(f"{place}: left out {plural(len(ids), f'{kind} reaction')} {why}: {some(ids)}.")
    if graph.edges and all(record.boundary for record in species):
        note(
            f"{place}: every species is a boundary species, so each is startable and is its own "
            "source. Name the real sources with --startable."
        )
    return graph


def _merged(place: object, what: str, records: Iterable[Record]) -> list[Record]:
    first: dict[Id, Record] = {}
    kept, repeated = [], []
    for record in records:
        if record.id in first and _alike(first[record.id], record):
            repeated.append(record.id)
        else:
            first[record.id] = record
            kept.append(record)
    if repeated:
        note(
            f"{place}: merged the {what} that are repeated alike: {some(dict.fromkeys(repeated))}."
        )
    return kept


def _alike(one: Record, other: Record) -> bool:
    """A community's model declares the surroundings' species again for each of its members."""
    if isinstance(one, Species) and isinstance(other, Species) and one.boundary and other.boundary:
        formulas = {(species.properties or {}).get("formula") for species in (one, other)}
        return len(formulas - {None}) < 2
    return one == other
