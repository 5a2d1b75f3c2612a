"""Nutrient classes: sets of sources of which every medium holds one.

A class is a minimal barrier. There can be exponentially many, so these are the ones that explain
one medium: a class for each of its members, and one for each element that the targets cannot do
without. Each costs about one linear program for each of its sources.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Container, Sequence
from typing import NamedTuple

from hyperstore.biology.metabolites.formulas import elements
from hyperstore.flux.supplements import Supplements
from hyperstore.model import Id, Node

# Hydrogen and oxygen come with almost any nutrient, so they name no class.
_NAMES = {
    "C": "carbon",
    "N": "nitrogen",
    "P": "phosphorus",
    "S": "sulfur",
    "B": "boron",
    "Br": "bromine",
    "Ca": "calcium",
    "Cd": "cadmium",
    "Cl": "chlorine",
    "Co": "cobalt",
    "Cr": "chromium",
    "Cu": "copper",
    "F": "fluorine",
    "Fe": "iron",
    "I": "iodine",
    "K": "potassium",
    "Li": "lithium",
    "Mg": "magnesium",
    "Mn": "manganese",
    "Mo": "molybdenum",
    "Na": "sodium",
    "Ni": "nickel",
    "Se": "selenium",
    "Si": "silicon",
    "V": "vanadium",
    "W": "tungsten",
    "Zn": "zinc",
}


class NutrientClass(NamedTuple):
    """Sources of which one is needed, whatever else is supplied. None of them is there in vain.

    Attributes:
        sources: The sources, in the order of their ids.
        element: What they supply, such as ``"sulfur"``, if their formulas tell: each holds it, and
            this is the largest such class. Otherwise None, as for a vitamin or a source of energy.
    """

    sources: tuple[Id, ...]
    element: str | None = None


def nutrient_classes(
    test: Callable[[], Supplements],
    nodes: Sequence[Node],
    medium: Collection[int] | None,
    essential: Container[int] = (),
) -> list[NutrientClass]:
    """The classes that explain a minimal medium: the named ones first, larger before smaller.

    Args:
        test: Gives the sources as a test, of which a plain parts list has no need.
        nodes: The node of each supplement.
        medium: A minimal set of supplements that works; None if there was no time to find one.
        essential: Supplements that every medium is known to hold.
    """
    formulas, every = [elements(node) for node in nodes], range(len(nodes))
    if medium is None:
        found = [test().barrier(every)]
    else:
        rest = [at for at in every if at not in medium]
        found = [[at] if at in essential else test().barrier([*rest, at]) for at in sorted(medium)]
    # Narrow classes are supplied first, so that a vitamin does not pass for the carbon source.
    narrowest = {at: len(b) for b in sorted(found, key=len, reverse=True) for at in b}
    counts = Counter(symbol for formula in formulas for symbol in formula or () if symbol in _NAMES)
    holders = {s: {at for at, f in enumerate(formulas) if f is None or s in f} for s in counts}
    needed = [
        symbol
        for symbol in sorted(counts, key=lambda symbol: (counts[symbol], symbol))
        if not test().works(set(every) - holders[symbol])
    ]
    named: dict[tuple[int, ...], str | None] = {}
    for symbol in needed:  # the rarest first: cobalamin is a source of cobalt, not of carbon
        order = sorted(holders[symbol], key=lambda at: (narrowest.get(at, len(nodes)), at))
        options = [test().barrier(order), *filter(holders[symbol].issuperset, found)]
        largest = max(options, key=len)
        if 2 * sum(formulas[at] is None for at in largest) < len(largest):
            named.setdefault(tuple(largest), _NAMES[symbol])
    for barrier in sorted(found, key=len):  # one that is rough may hold another
        if len(barrier) == 1 or not any(map(set(barrier).issuperset, named)):
            named.setdefault(tuple(barrier), None)
    ranked = sorted(named, key=lambda barrier: (named[barrier] is None, -len(barrier), barrier))
    return [NutrientClass(tuple(nodes[at].id for at in b), named[b]) for b in ranked]
