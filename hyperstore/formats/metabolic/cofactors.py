"""The readers' option ``cofactors``: the built-in pairs, a list of pairs, or a file of them."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from hyperstore.biology.metabolites.cofactors import with_cofactors
from hyperstore.formats.io.files import PathLike
from hyperstore.formats.io.notes import short
from hyperstore.formats.io.text import Source
from hyperstore.formats.tables.dialect import Dialect
from hyperstore.formats.tables.rows import plain_rows
from hyperstore.model import Hypergraph, Id

Cofactors: TypeAlias = bool | PathLike | Iterable[Sequence[Id]] | None


def apply_cofactors(graph: Hypergraph, cofactors: Cofactors) -> Hypergraph:
    """Give a graph its cofactor twins.

    Args:
        graph: What a reader made.
        cofactors: Nothing, ``"bigg"``, a file of pairs, or the pairs.
    """
    if cofactors is None or cofactors is False:
        return graph
    if cofactors is True or (isinstance(cofactors, str) and cofactors.lower() == "bigg"):
        return with_cofactors(graph)
    if isinstance(cofactors, str | os.PathLike):
        return with_cofactors(graph, _read_pairs(Source(cofactors)))
    return with_cofactors(graph, cofactors)


def _read_pairs(source: Source) -> list[tuple[Id, Id]]:
    pairs: list[tuple[Id, Id]] = []
    for number, row in plain_rows(source, Dialect()):
        if len(row) == 1 or " ".join(row).count("/") == 1:
            row = [cell.strip() for cell in " ".join(row).split("/")]
        if len(row) != 2:
            what = f"{short(' '.join(row))!r} is not a pair. Write two ids a line, as in: nad nadh"
            raise source.error(what, number)
        pairs.append((row[0], row[1]))
    return pairs
