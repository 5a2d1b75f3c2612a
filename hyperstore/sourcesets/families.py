"""A family of source sets as a value."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import TYPE_CHECKING, overload

from hyperstore.errors import BudgetExceeded
from hyperstore.model import Id, id_key, set_key, sort_ids
from hyperstore.notebook import ROWS, Tabular, counted, pick

if TYPE_CHECKING:
    import pandas as pd

    from hyperstore.search.diagrams.zdd import Diagram

_TABLE_ROWS = 5_000_000


class SourceSets(Tabular):
    """Sets of sources: a sequence of frozensets, by size and then in the order of their ids.

    A large family is held as a decision diagram, so that only iteration lists it, and every summary
    takes time linear in that diagram.

    Args:
        sets: The sets.
        complete: Whether they are all that there are.
        weight: The weight of each, if they are the cheapest.

    Attributes:
        complete: False when ``limit=`` left sets out; every summary then describes those held.
        weight: The total weight of each of the cheapest sets. None when there is no set, or the
            question had no ``weight=``.
        method: How it was decided what a set reaches: by the B-visit, or by flux.
        medium: With flux, the most that may be taken up of each source.

    Examples:
        >>> family = SourceSets([{"b", "c"}, {"a", "b"}, {"b", "d", "e"}])
        >>> family.count(), family.size, family.counts_by_size(), family.intersection()
        (3, 2, {2: 2, 3: 1}, frozenset({'b'}))
    """

    method: str = "B-visit"
    medium: Mapping[Id, float] | None = None

    def __init__(
        self, sets: Iterable[Iterable[Id]] = (), complete: bool = True, weight: float | None = None
    ) -> None:
        self._sets = list(dict.fromkeys(map(frozenset, sets)))
        if len(self._sets) > 1:
            try:
                self._sets.sort(key=lambda members: (len(members), sorted(members)))
            except TypeError:  # integers and strings
                self._sets.sort(key=set_key)
        self.complete = complete
        self.weight = weight

    def __iter__(self) -> Iterator[frozenset[Id]]:
        return iter(self._sets)

    @overload
    def __getitem__(self, at: int) -> frozenset[Id]: ...

    @overload
    def __getitem__(self, at: slice) -> list[frozenset[Id]]: ...

    def __getitem__(self, at: int | slice) -> frozenset[Id] | list[frozenset[Id]]:
        return pick(self, at, self.count)

    def __contains__(self, members: Iterable[Id]) -> bool:
        return frozenset(members) in self._sets

    def counts_by_size(self) -> dict[int, int]:
        """For each size, the number of sets that have it; the smallest first."""
        return dict(Counter(map(len, self._sets)))

    def occurrences(self) -> dict[Id, int]:
        """For each source, the number of sets that hold it; the most frequent first."""
        return _by_frequency(Counter(chain.from_iterable(self._sets)))

    def count(self) -> int:
        """The number of sets, which may be more than ``len`` can give."""
        return sum(self.counts_by_size().values())

    @property
    def size(self) -> int | None:
        """The size of the smallest set, or None when there is no set."""
        return min(self.counts_by_size(), default=None)

    def union(self) -> frozenset[Id]:
        """The sources that are sometimes needed."""
        return frozenset(self.occurrences())

    def intersection(self) -> frozenset[Id]:
        """The sources that are always needed; none when there is no set."""
        count = self.count()
        return frozenset(id for id, times in self.occurrences().items() if times == count)

    def first(self, limit: int | None) -> SourceSets:
        """The first sets, with ``complete`` false if any is left out.

        Args:
            limit: How many; None keeps all.
        """
        if limit is None or self.count() <= limit:
            return self
        return SourceSets(islice(self, limit), False, self.weight)

    def to_pandas(self) -> pd.DataFrame:
        """One row for each set: its size and its sorted sources.

        Raises:
            BudgetExceeded: There are more than five million.
        """
        if self.count() > _TABLE_ROWS:
            raise BudgetExceeded(
                f"{self.count():,} sets are too many for a table. Use limit= or max_size=, or "
                "read counts_by_size() and occurrences()."
            )
        return self._table(self)

    def _table(self, sets: Iterable[frozenset[Id]]) -> pd.DataFrame:
        import pandas as pd

        rows = [(len(members), sort_ids(members)) for members in sets]
        return pd.DataFrame(rows, columns=["size", "sources"])

    def _preview(self) -> tuple[str, pd.DataFrame]:
        caption = counted(self.count(), "set") if self else "No set reaches the targets"
        if self.weight is not None:
            caption += f" of weight {self.weight:g}"
        if not self.complete:
            caption += "; the limit left others out"
        return caption, self._table(islice(self, ROWS))

    def __len__(self) -> int:
        return self.count()

    def __bool__(self) -> bool:
        return self.size is not None

    def __eq__(self, other: object) -> bool:
        if isinstance(other, set | frozenset):
            return self.count() == len(other) and all(members in other for members in self)
        if not isinstance(other, SourceSets):
            return NotImplemented
        return (
            self.counts_by_size() == other.counts_by_size()
            and self.occurrences() == other.occurrences()
            and all(a == b for a, b in zip(self, other, strict=True))
        )

    def __repr__(self) -> str:
        shown = ["{" + ", ".join(map(repr, sort_ids(members))) + "}" for members in islice(self, 4)]
        if self.count() > len(shown) or not self.complete:
            shown.append("...")
        first = "" if self.complete else "first "
        weight = "" if self.weight is None else f" of weight {self.weight:g}"
        return f"<SourceSets, {first}{self.count():,}{weight}: {', '.join(shown) or 'unreachable'}>"


class DiagramSets(SourceSets):
    """A family over numbered ``sources``, with ``forced`` added to each of its sets."""

    def __init__(self, diagram: Diagram, sources: Sequence[Id], forced: frozenset[Id]) -> None:
        super().__init__()
        self._diagram, self._sources, self._forced = diagram, sources, forced
        self._counts = {n + len(forced): count for n, count in diagram.counts_by_size().items()}

    def __iter__(self) -> Iterator[frozenset[Id]]:
        name = self._sources.__getitem__
        return (self._forced.union(map(name, members)) for members in self._diagram)

    def __contains__(self, members: Iterable[Id]) -> bool:
        ids = frozenset(members)
        numbers = frozenset(n for n, source in enumerate(self._sources) if source in ids)
        whole = self._forced <= ids and len(numbers) + len(self._forced) == len(ids)
        return whole and numbers in self._diagram

    def counts_by_size(self) -> dict[int, int]:
        return dict(self._counts)

    def occurrences(self) -> dict[Id, int]:
        found = {self._sources[n]: times for n, times in self._diagram.occurrences().items()}
        return _by_frequency(found | dict.fromkeys(self._forced if self else (), self.count()))


def _by_frequency(counts: dict[Id, int]) -> dict[Id, int]:
    return dict(sorted(counts.items(), key=lambda item: (-item[1], id_key(item[0]))))
