"""The page's pictures. One that is too large to read gives way to a smaller one."""

from __future__ import annotations

from contextlib import suppress
from itertools import islice
from typing import Any

import hyperstore as hs
from hyperstore.biology.metabolites.cofactors import BIGG_COFACTORS
from hyperstore.biology.metabolites.spelling import readable
from hyperstore.declarations.question import BaseAnswer
from hyperstore.drawing import Picture
from hyperstore.model import Hypergraph, Id
from hyperstore.service.page.words import MODEL, words_for
from hyperstore.service.settings import Refused

# These are in so many reactions that their lines would cover the rest.
_CARRIERS = {
    *("h", "h+", "h2o", "water", "pi", "ppi", "phosphate", "diphosphate", "coa", "nad+", "nadp+"),
    *(name for pair in BIGG_COFACTORS for name in pair),
}


def illustrate(answer: BaseAnswer, row: int) -> Picture:
    """The picture of a row of the answer's table, from 0."""
    make = next(islice(answer.illustrations(), row, None), None)
    if make is None or (shown := make()) is None:
        raise Refused(404, "The answer has no such picture.")
    if shown.smaller:
        with suppress(hs.BudgetExceeded):
            return draw(shown.graph.whole(), **shown.marks)
        shown = shown.smaller()
    return draw(shown.graph.whole(), **shown.marks)


def draw(graph: Hypergraph, **marks: Any) -> Picture:
    """As ``hs.draw``. A model's carriers are left out, unless they are what is asked about."""
    if words_for(graph) is MODEL:
        kept = {id for key in ("targets", "around", "cut_sources") for id in marks.get(key, ())}
        marks["hide"] = [id for id in graph.nodes if id not in kept and _is_carrier(graph, id)]
    return hs.draw(graph, **marks)


def _is_carrier(graph: Hypergraph, id: Id) -> bool:
    compound = readable(str(id)).removeprefix("M_").rpartition("_")[0]
    return compound in _CARRIERS or graph.nodes[id].name.lower() in _CARRIERS
