"""What the results share: tables, and dicts that also answer for trivial vertices."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

from hyperstore.multiaspect.model.aspects import Aspects, Vertex

if TYPE_CHECKING:
    import pandas as pd

T = TypeVar("T")


def zero(codes: list[int]) -> int:
    return 0


def nothing(codes: list[int]) -> None:
    return None


class ByVertex(dict[Vertex, T]):
    """Lists the vertices that have an edge; indexing works out the value of a trivial one."""

    aspects: Aspects
    trivial: Callable[[list[int]], T]

    def __missing__(self, vertex: Vertex) -> T:
        if not isinstance(vertex, tuple):
            raise KeyError(vertex)
        return self.trivial(self.aspects.encode(vertex))


def by_vertex(
    aspects: Aspects,
    vertices: Iterable[Vertex],
    values: Iterable[T],
    trivial: Callable[[list[int]], T],
) -> dict[Vertex, T]:
    found = ByVertex(zip(vertices, values, strict=True))
    found.aspects, found.trivial = aspects, trivial
    return found


def series(values: list[Any]) -> pd.Series:
    """A column that keeps its values: beside floats or gaps, pandas would round integers."""
    import pandas as pd

    column = pd.Series(values, dtype=object)
    return column.infer_objects() if len(set(map(type, values))) == 1 else column


def vertex_table(
    aspects: Aspects, vertices: list[Vertex], columns: Mapping[str, Any]
) -> pd.DataFrame:
    """A column for each aspect, then ``columns``; those take a ``_`` if an aspect has the name."""
    import pandas as pd

    table = pd.DataFrame({n: series([v[i] for v in vertices]) for i, n in enumerate(aspects.names)})
    for name, values in columns.items():
        while name in table:
            name += "_"
        table[name] = values
    return table
