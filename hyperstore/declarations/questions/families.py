"""What the questions that answer with a family of sets share."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Annotated

import hyperstore as hs
from hyperstore.declarations.ids import resolve_sources
from hyperstore.declarations.parameters import About, Ids, JsonObject, Limit, Memory, Timeout
from hyperstore.declarations.question import Parameters, at_most_one
from hyperstore.declarations.report import Grid, Heading, Mention, Report, SetRows
from hyperstore.declarations.subject import Subject
from hyperstore.model import Id, sort_ids

_MOST_JSON = 5_000_000  # sets
_SHOWN = 50  # sets on a terminal
_ON_A_LINE = 6  # members; a genome-scale medium would fill 400 characters


@dataclass(frozen=True, kw_only=True)
class Listing(Parameters):
    """How much of a family to give."""

    count: Annotated[bool, About("Count the sets by size, without listing them.")] = False
    needed: Annotated[bool, About("Show what is in every set, and what in some.")] = False
    limit: Limit = None

    def check(self) -> None:
        super().check()
        at_most_one(count=self.count, needed=self.needed, limit=self.limit)

    def most(self, default: int | None) -> int | None:
        """The limit for the search: ``default`` if the sets are listed and none is given."""
        return default if self.limit is None and not (self.count or self.needed) else self.limit

    def family_json(self, found: hs.SourceSets) -> JsonObject:
        """The sets, or what is asked about them."""
        if self.needed:
            always = found.intersection()
            sometimes = sort_ids(found.union() - always)
            return {"count": found.count(), "always": sort_ids(always), "sometimes": sometimes}
        head: JsonObject = {"size": found.size}
        if found.weight is not None:
            head["weight"] = found.weight
        if self.count:
            return head | {"count": found.count(), "by_size": found.counts_by_size()}
        return head | {"sets": listed(found), "complete": found.complete}

    def family_table(self, found: hs.SourceSets, member: Heading) -> Grid:
        """The same for people."""
        if self.count:
            return Grid(["size", "sets"], sorted(found.counts_by_size().items()))
        if self.needed:
            always, times = found.intersection(), found.occurrences().items()
            rows = [[id, "always" if id in always else "sometimes", sets] for id, sets in times]
            return Grid([member, "needed", "sets"], rows)
        most = _SHOWN if self.limit is None else self.limit
        if found and isinstance(found, hs.LikeliestSets):
            return _likeliest(found, member, most)
        return Grid(
            ["set", "size", _members(member)],
            ([number, len(ids), sort_ids(ids)] for number, ids in enumerate(found, 1)),
            found.count() if found.size else 0,
            complete=found.complete,
            drawn=True,
            instead=_factored(found, member, most),
        )

    def family_csv(self, found: hs.SourceSets, member: Heading) -> Grid | SetRows:
        summed = self.count or self.needed
        return self.family_table(found, member) if summed else SetRows(found, member)


@dataclass(frozen=True, kw_only=True)
class Narrowing(Parameters):
    """What narrows and bounds a search for source sets."""

    force: Annotated[Ids | None, About("Sources that every set holds.", names="sources")] = None
    forbid: Annotated[Ids | None, About("Sources that no set holds.", names="sources")] = None
    timeout: Timeout = None
    memory: Memory = None

    def fixed(self, graph: Subject) -> tuple[list[Id], list[Id]]:
        """The forced and the forbidden sources."""
        return resolve_sources(graph, self.force), resolve_sources(graph, self.forbid)


@dataclass(frozen=True, kw_only=True)
class Cost(Parameters):
    """What asks for the cheapest sets."""

    cheapest: Annotated[bool, About("The least total weight, not the fewest members.")] = False
    weight: Annotated[str | None, About("As `cheapest`, by this property.", "PROPERTY")] = None

    @property
    def weighting(self) -> bool | str:
        """The library's ``weight=``."""
        return self.cheapest if self.weight is None else self.weight


def listed(found: hs.SourceSets) -> list[list[Id]]:
    """The sets as lists, unless they are too many."""
    check_listable(found.count())
    return list(map(sort_ids, found))


def check_listable(count: int) -> None:
    if count > _MOST_JSON:
        raise hs.BudgetExceeded(
            f"{count:,} sets are too many for JSON. Use --count, --needed or --limit, "
            "or --csv, which streams."
        )


def _members(member: Heading, which: str = "") -> Heading:
    return Heading(f"{which}{member.title}s", member.naming, " + ")


def _likeliest(found: hs.LikeliestSets, member: Heading, most: int) -> Grid:
    def rows(most: int | None) -> Iterator[list[object]]:
        for number, (ids, chance) in enumerate(islice(found.items(), most), 1):
            yield [number, chance, len(ids), sort_ids(ids)]

    def brief() -> Report:
        yield Grid(columns, rows(most))
        if (rest := found.count() - most) > 0:
            yield [f"... and {rest:,} more. `limit` N, `csv` or `json` lists them."]

    columns: list[Heading | str] = ["set", "probability", "size", _members(member)]
    return Grid(
        columns, rows(None), found.count(), complete=found.complete, drawn=True, instead=brief()
    )


def _factored(found: hs.SourceSets, member: Heading, most: int) -> Report:
    """The first sets, with what all of them hold named once."""
    if not found.size:
        return
    shown = list(islice(found, most))
    shared = found.intersection() if len(shown) > 1 else frozenset()
    each = "Each holds" if found.complete else "Each of these holds"
    if len(shared) > _ON_A_LINE:
        yield [f"{each}:"]
        yield Grid([member], zip(sort_ids(shared)))
        yield ["and:"]
    elif shared:
        yield [f"{each} ", Mention(sort_ids(shared), None, member.naming or {}), ", and:"]
    if len(shown) == 1 and len(shown[0]) > _ON_A_LINE:
        yield Grid([member], zip(sort_ids(shown[0])))
    else:
        rows = ([n, len(ids), sort_ids(ids - shared)] for n, ids in enumerate(shown, 1))
        yield Grid(["set", "size", _members(member, "other " * bool(shared))], rows)
    if rest := found.count() - len(shown):
        yield [
            f"... and {rest:,} more. `limit` N, `csv` or `json` lists them; `needed` sums them up."
        ]
