"""The algebraic representation, as scipy sparse arrays.

Rows and columns follow the vertices' numbers. Without the trivial vertices they follow their
ranks, which is the matrix of the main components: ``R.T @ J @ R`` for the adjacency ``J``.
"""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
from scipy import sparse

from hyperstore.errors import BudgetExceeded, InvalidInput, WrongType
from hyperstore.multiaspect.model.aspects import Array, Aspects, Keep
from hyperstore.multiaspect.model.structure import Classes, EdgeArrays, Structure

Matrix: TypeAlias = Any  # scipy.sparse.csr_array

# A compressed matrix keeps an index entry for every row, even an empty one.
MAX_SIDE = 50_000_000


def check_side(aspects: Aspects, advice: str = "Pass trivial=False (--no-trivial)") -> int:
    if aspects.count > MAX_SIDE:
        sizes = " x ".join(f"{size:,}" for size in aspects.sizes)
        raise BudgetExceeded(
            f"This matrix is too large to index: it needs a place for each of {sizes} = "
            f"{aspects.count:,} vertices, and the limit is {MAX_SIDE:,}. {advice} to leave out "
            "the vertices that have no edge."
        )
    return aspects.count


def places(classes: Classes, trivial: bool) -> tuple[Array, int]:
    """Each class's row, and the number of rows."""
    if not trivial:
        return np.arange(len(classes)), len(classes)
    side = check_side(classes.aspects)
    return classes.aspects.numbers(classes.codes), side


def assemble(values: Array, rows: Array, columns: Array, shape: tuple[int, int]) -> Matrix:
    """A compressed matrix in which repeated entries add up."""
    where = rows.astype(np.int32), columns.astype(np.int32)
    matrix = sparse.csr_array((values, where), shape=shape)
    matrix.eliminate_zeros()
    return matrix


def _ones(count: int) -> Array:
    return np.ones(count, np.int64)


def _ends(graph: Structure, keep: Keep, trivial: bool) -> tuple[Array, Array, int]:
    classes = graph.classes(keep)
    rows, side = places(classes, trivial)
    return rows[classes.of[graph.origins]], rows[classes.of[graph.destinations]], side


def adjacency(graph: Structure, keep: Keep, weighted: bool, trivial: bool) -> Matrix:
    origins, destinations, side = _ends(graph, keep, trivial)
    values = graph.weights if weighted else _ones(len(origins))
    return assemble(values, origins, destinations, (side, side))


def incidence(graph: Structure, keep: Keep, trivial: bool) -> Matrix:
    origins, destinations, side = _ends(graph, keep, trivial)
    count = len(origins)
    values, rows = np.repeat([1, -1], count), np.tile(np.arange(count), 2)
    return assemble(values, rows, np.hstack([origins, destinations]), (count, side))


def laplacian(
    graph: Structure, keep: Keep, weighted: bool, normalised: bool, trivial: bool
) -> Matrix:
    signs = incidence(graph, keep, trivial)
    scaled = sparse.diags_array(graph.weights) @ signs if weighted and signs.nnz else signs
    matrix = (signs.T @ scaled).tocsr()
    matrix = matrix.astype(np.float64) if weighted or normalised else matrix
    if normalised and matrix.nnz:
        if weighted and graph.weights.min() < 0:
            raise InvalidInput(
                "The normalised Laplacian needs weights of 0 or more. Pass weighted=False."
            )
        entries = matrix.tocoo()
        roots = np.sqrt(matrix.diagonal())
        values = entries.data / roots[entries.row] / roots[entries.col]
        return assemble(values, entries.row, entries.col, matrix.shape)
    return matrix


def sub_determination(graph: Structure, keep: Keep, trivial: bool) -> Matrix:
    classes = graph.classes(keep)
    if trivial:
        kept, side = classes.aspects, check_side(graph.aspects)
        check_side(kept)
        rows, columns = np.zeros(side, np.int32), np.arange(side, dtype=np.int32)
        strides = dict(
            zip(graph.aspects.names, np.cumprod([1, *graph.aspects.sizes]), strict=False)
        )
        for name, size in zip(kept.names[::-1], kept.sizes[::-1], strict=True) if side else ():
            rows = rows * size + columns // int(strides[name]) % size
        return assemble(_ones(side), rows, columns, (kept.count, side))
    return assemble(_ones(graph.size), classes.of, graph.vertices.of, (len(classes), graph.size))


def elimination(graph: Structure, keep: Keep) -> Matrix:
    classes = graph.classes(keep)
    side = check_side(classes.aspects, "Ask for the other matrices with trivial=False")
    rows, count = classes.aspects.numbers(classes.codes), len(classes)
    return assemble(_ones(count), rows, np.arange(count), (side, count))


def from_adjacency(matrix: Any, aspects: Aspects) -> EdgeArrays:
    """An edge for each entry that is not zero, with the entry as its weight."""
    try:
        entries = sparse.coo_array(matrix, copy=True)
    except (TypeError, ValueError) as error:
        raise WrongType(f"Expected a square array of numbers ({error}).") from None
    if entries.shape != (aspects.count, aspects.count):
        raise InvalidInput(
            f"The matrix has the shape {entries.shape}, but aspects of sizes {aspects.sizes} "
            f"need {aspects.count:,} rows and columns."
        )
    if entries.dtype.kind not in "biuf" or not np.isfinite(entries.data).all():
        raise InvalidInput("The matrix must hold finite real numbers. Write 0 for no edge.")
    entries.sum_duplicates()
    entries.eliminate_zeros()
    origins, destinations = (
        np.array(np.unravel_index(numbers, aspects.sizes, order="F"), np.int32)
        for numbers in (entries.row, entries.col)
    )
    return EdgeArrays(origins, destinations, entries.data.astype(np.float64), {})
