"""An answer as people read it: sentences and tables, in which ids are still ids.

A terminal prints each id with its name, and the page links it to its record. In a sentence, as in
a help text, a parameter's name stands in backticks.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from hyperstore.declarations.units import Unit
from hyperstore.declarations.wording import rate_text
from hyperstore.model import Id

if TYPE_CHECKING:
    from hyperstore import SourceSets

# What some ids stand for: records of the graph that was asked, or other things with these names.
Naming: TypeAlias = Unit | Mapping[Id, str]


@dataclass(frozen=True, kw_only=True)
class Nouns:
    """What a report calls things. The page has other words for models and for fault trees."""

    node: str = "node"
    edge: str = "edge"
    source: str = "source"
    source_set: str = "source set"
    reached: str = "reached"
    tail: str = "tail"
    head: str = "head"


class Mention(NamedTuple):
    """Some ids in a sentence. Those after the first ``most`` are only counted."""

    ids: Collection[Id]
    most: int | None = None
    naming: Naming = Unit.nodes


Sentence: TypeAlias = list[str | Mention]


class More(NamedTuple):
    """A list stopped at its limit."""

    count_shown: int
    noun: str


class Heading(NamedTuple):
    """A column of a table.

    Attributes:
        naming: What its cells stand for, if they are ids.
        joint: What stands between the ids, if each cell is a list of them.
        most: The ids of such a list that a terminal names.
        number: How a terminal prints a fraction.
        usual: A value that people are spared if every cell has it.
    """

    title: str
    naming: Naming | None = None
    joint: str | None = None
    most: int | None = None
    number: Callable[[float], str] = rate_text
    usual: object = None


class Grid:
    """Rows of plain values, which may be made as they are read, and so be read only once.

    Args:
        columns: Each column, or just its title.
        rows: The rows.
        size: How many there are, unless they are a list.
        title: A heading on the page.
        complete: False if a search stopped at its limit, which the headline then says.
        drawn: Each row is the subject of one of the answer's pictures.
        equations: The first column has edges or reactions, whose equations are shown too.
        instead: What a terminal prints in its place, since that has no links and no pictures.
    """

    def __init__(
        self,
        columns: Iterable[Heading | str],
        rows: Iterable[Sequence[Any]],
        size: int | None = None,
        *,
        title: str = "",
        complete: bool = True,
        drawn: bool = False,
        equations: bool = False,
        instead: Report | None = None,
    ) -> None:
        self.columns = [Heading(c) if isinstance(c, str) else c for c in columns]
        self.rows, self.size = rows, len(rows) if isinstance(rows, Collection) else size
        self.title, self.complete, self.drawn = title, complete, drawn
        self.equations, self.instead = equations, instead

    def telling(self, rows: Collection[Sequence[Any]]) -> list[int]:
        """The places of the columns that tell people something in these rows."""
        places = enumerate(self.columns)
        return [at for at, c in places if any(row[at] not in (None, c.usual) for row in rows)]


class SetRows(NamedTuple):
    """A CSV table with a row for each member of each set. There may be billions."""

    sets: SourceSets
    member: Heading


Report: TypeAlias = Iterable[Sentence | Grid]
Remarks: TypeAlias = Iterable[Sentence | More]


def more(complete: bool, count: int, noun: str) -> Remarks:
    return [] if complete else [More(count, noun)]
