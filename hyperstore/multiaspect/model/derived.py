"""Graphs made from a graph: sub-determinations and selections."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from hyperstore.errors import InvalidInput, WrongType
from hyperstore.multiaspect.model.aspects import Element, Keep, check_elements
from hyperstore.multiaspect.model.structure import EdgeArrays, Structure, neighbours

MERGES: dict[str, Any] = {"sum": np.add, "min": np.minimum, "max": np.maximum, "count": np.add}


def sub_determine(graph: Structure, keep: Keep, merge: str) -> Structure:
    if merge not in list(MERGES):
        raise InvalidInput(f"merge must be one of {list(MERGES)}, not {merge!r}.")
    classes = graph.classes(keep)
    origins, destinations = classes.of[graph.origins], classes.of[graph.destinations]
    rows = neighbours(origins, destinations, len(classes)).edges
    rows = rows[origins[rows] != destinations[rows]]
    origins, destinations = origins[rows], destinations[rows]
    firsts = np.flatnonzero(np.diff(origins, prepend=-1) | np.diff(destinations, prepend=-1))
    weights = np.ones(len(rows)) if merge == "count" else graph.weights[rows]
    with np.errstate(over="ignore"):
        merged = MERGES[merge].reduceat(weights, firsts)
    if not np.isfinite(merged).all():
        raise InvalidInput("The weights add up to more than a float holds. Use a larger unit.")
    ends = classes.codes[:, origins[firsts]], classes.codes[:, destinations[firsts]]
    return Structure(classes.aspects, EdgeArrays(*ends, merged, {}))


def select(graph: Structure, chosen: Mapping[str, Iterable[Element]], drop: bool) -> Structure:
    """Narrow some aspects to the chosen elements, or to all the others, with their edges."""
    if not isinstance(chosen, Mapping):
        raise WrongType(f"Expected a dict from aspects to lists of elements, not {chosen!r}.")
    aspects, edges = graph.aspects, graph.arrays()
    inside = np.ones(len(edges.weights), bool)
    for name, elements in chosen.items():
        at = aspects.names.index(aspects.check_name(name))
        stays = np.full(aspects.sizes[at], drop)
        stays[[aspects.code(name, e) for e in check_elements(name, elements)]] = not drop
        codes = np.cumsum(stays) - 1
        for ends in (edges.origins, edges.destinations):
            inside &= stays[ends[at]]
            ends[at] = codes[ends[at]]
        left = [e for e, kept in zip(aspects.elements[name], stays, strict=True) if kept]
        aspects = aspects.replaced({name: left})
    return Structure(aspects, edges.take(np.flatnonzero(inside)))
