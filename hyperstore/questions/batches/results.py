"""What batches return: dicts in the order asked, with a table form."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from types import MappingProxyType
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from hyperstore.biology.targets import Runs
from hyperstore.model import Id
from hyperstore.notebook import Tabular
from hyperstore.routes.answers import Labelled
from hyperstore.search.visit.reach import Reach
from hyperstore.sourcesets.families import SourceSets

if TYPE_CHECKING:
    import pandas as pd

Key = TypeVar("Key", bound=Hashable)
Answer = TypeVar("Answer", Reach, SourceSets)


class Answers(dict[Key, Answer], Tabular):
    """One answer for each question, which the table names in the column ``key``."""

    key = "question"

    def to_pandas(self) -> pd.DataFrame:
        """The answers' own tables, stacked. An empty answer keeps one row, with empty cells."""
        import pandas as pd

        rows = [
            {self.key: question, **row}
            for question, answer in self.items()
            for row in answer.to_pandas().to_dict("records") or [{}]
        ]
        return pd.DataFrame(rows, dtype=object) if rows else pd.DataFrame(columns=[self.key])


class Effect(NamedTuple):
    """What one knock-out does to one target.

    Attributes:
        target: The node or the reaction.
        size_before: The size of its minimum source sets; 0 where the sources are simply present.
        size_after: That size after the knock-out, or None if the target is then out of reach.
    """

    target: Id | Runs
    size_before: int | None
    size_after: int | None


class Knockouts(dict[Id, list[Effect]], Labelled, Tabular):
    """For each knock-out, the targets that it affects.

    Attributes:
        unreachable: Those of the named targets that were out of reach before any knock-out.
        rates: With flux, each target reaction's best rate before any knock-out, where the cut-off
            applies to it.
        undecided: The knock-outs that may affect more targets than they list, because time ran out.
            Without flux they still list every target that is lost, though perhaps with no size.
    """

    unreachable: Sequence[Id | Runs] = ()
    undecided: Sequence[Id] = ()
    rates: Mapping[Id | Runs, float] = MappingProxyType({})

    @property
    def essential(self) -> list[Id]:
        """The knock-outs that put some target out of reach."""
        return [id for id, effects in self.items() if any(e.size_after is None for e in effects)]

    def to_pandas(self) -> pd.DataFrame:
        """One row for each knock-out and affected target."""
        import pandas as pd

        rows = [(id, *effect) for id, effects in self.items() for effect in effects]
        table = pd.DataFrame(rows, columns=["knockout", *Effect._fields])
        return table.astype({"size_before": "Int64", "size_after": "Int64"})
