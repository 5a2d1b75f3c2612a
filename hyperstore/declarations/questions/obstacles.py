"""Why a target is out of reach: in words, and in JSON under the key ``unreachable``."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple, TypeAlias

import hyperstore as hs
from hyperstore.declarations.goals import Goal
from hyperstore.declarations.parameters import JsonObject
from hyperstore.declarations.report import Mention, Nouns, Sentence
from hyperstore.declarations.units import Unit
from hyperstore.formats.io.notes import note, plural
from hyperstore.model import Id

_ADVISED = 5  # targets of a visit for which flux is tried too
_ADVICE_SECONDS = 10  # for each look at flux, which only adds advice to an answer that stands
_SHOWN = 5  # edges that lack an input

CLASS_SHOWN = 6  # sources of a nutrient class


class Blocked(NamedTuple):
    """What keeps the B-visit from a target, and whether a flow would make it."""

    target: Id
    obstacle: hs.Obstacle
    reached_with: str | None = None  # a flag
    recycled: Collection[Id] = ()

    def json(self) -> JsonObject:
        found: JsonObject = {
            "target": self.target,
            "blocked": [{"edge": e, "missing": missing} for e, missing in self.obstacle.blocked],
            "dead_ends": self.obstacle.dead_ends,
        }
        if self.reached_with:
            found |= {"reached_with": self.reached_with, "recycled": list(self.recycled)}
        return found

    def words(self, goal: Goal, nouns: Nouns) -> Iterator[Sentence]:
        target, blocked = Mention([self.target]), self.obstacle.blocked
        if not blocked:
            yield [
                target,
                f" is unreachable: it is no {nouns.source}, and no {nouns.edge} produces it.",
            ]
            return
        yield [target, " is unreachable. The nearest missing inputs:"]
        for edge, missing in blocked[:_SHOWN]:
            yield ["  ", Mention([edge], naming=Unit.edges), " lacks ", Mention(missing, 8)]
        if rest := len(blocked[_SHOWN:]):
            yield [f"  and {plural(rest, f'more {nouns.edge}')}, which `json` lists"]
        if self.reached_with:
            recycled: Sentence = [", and only recycles ", Mention(self.recycled, 12)]
            why = [*recycled, ", which this search lacks"] if self.recycled else []
            yield [
                "A steady flow makes it",
                *why,
                f": `{self.reached_with[2:]}` reaches the target.",
            ]
        elif ends := self.obstacle.dead_ends:
            yield [f"  No {nouns.edge} produces ", Mention(ends, 8), "."]
        else:
            yield ["  These are made only in cycles that nothing starts."]


class Starved(NamedTuple):
    """What keeps a flow from a target."""

    target: Id
    obstacle: hs.FluxObstacle

    def json(self) -> JsonObject:
        found: JsonObject = {
            "target": self.target,
            "needed": list(map(class_json, self.obstacle.needed)),
            "piles_up": self.obstacle.piles_up,
            "lacking": self.obstacle.lacking,
        }
        if self.obstacle.undecided:
            found["undecided"] = self.obstacle.undecided
        return found | unmet_json(self.obstacle.unmet)

    def words(self, goal: Goal, nouns: Nouns) -> Iterator[Sentence]:
        obstacle = self.obstacle
        runs = isinstance(goal.targets[goal.nodes.index(self.target)], hs.Runs)
        yield [Mention([self.target]), " cannot run." if runs else " cannot be made."]
        yield from (["  ", *sentence] for sentence in unmet_words(obstacle.unmet))
        if obstacle.lacking:
            yield ["  It lacks ", Mention(obstacle.lacking, 12), "."]
        for nutrients in obstacle.needed:
            yield [
                "  It needs, " if nutrients.element else "  It needs ",
                *class_words(nutrients),
                ".",
            ]
        if obstacle.piles_up:
            piles = Mention(obstacle.piles_up, 8)
            yield ["  Nothing takes away ", piles, ", which would pile up. `surplus` allows that."]
        elif not (obstacle.needed or obstacle.unmet or obstacle.undecided):
            yield [f"  No {nouns.source} would help: a reaction is missing."]


Reason: TypeAlias = Blocked | Starved


def reasons(goal: Goal, without: Collection[Id] = ()) -> list[Reason]:
    """What keeps each unreached target from the sources, when the edges ``without`` are gone."""
    if goal.flux:
        starved = hs.missing_nutrients(*goal.route, without=without, surplus=goal.flux == "surplus")
        return [Starved(goal.node(obstacle.target), obstacle) for obstacle in starved]
    found = [Blocked(o.target, o) for o in hs.missing_inputs(*goal.route, without=without)]
    if found and "reactions" in goal.graph.properties():
        found[:_ADVISED] = (_with_flux(goal, blocked, without) for blocked in found[:_ADVISED])
    return [*found]


def reasons_json(found: Iterable[Reason] | None) -> JsonObject:
    return {} if found is None else {"unreachable": [reason.json() for reason in found]}


def explained(goal: Goal, found: list[Reason] | None, nouns: Nouns) -> Iterator[Sentence]:
    for reason in found or ():
        yield from reason.words(goal, nouns)


def why_none(goal: Goal, found: list[Reason] | None, nouns: Nouns) -> Iterator[Sentence]:
    """As `explained`, where an empty list says that only the targets together are out of reach."""
    yield from explained(goal, found, nouns)
    if found == []:
        yield ["Each target can be made, but no one flow makes them all."]


def unmet_words(reactions: list[Id]) -> Iterator[Sentence]:
    if reactions:
        forced = Mention(reactions, 12, Unit.reactions)
        yield ["No flow keeps the bounds: the forced flux of ", forced, " cannot be met."]


def class_words(nutrients: hs.NutrientClass) -> Sentence:
    """Such as ``for sulfur, one of a, b and 9 more``."""
    purpose = f"for {nutrients.element}, " if nutrients.element else ""
    return [
        purpose,
        "one of " * bool(nutrients.sources[1:]),
        Mention(nutrients.sources, CLASS_SHOWN),
    ]


def unmet_json(reactions: list[Id]) -> JsonObject:
    """The forced reactions that no flow can meet, if there are any."""
    return {"unmet": reactions} if reactions else {}


def class_json(nutrients: hs.NutrientClass) -> JsonObject:
    return {"element": nutrients.element, "sources": list(nutrients.sources)}


def _with_flux(goal: Goal, blocked: Blocked, without: Collection[Id]) -> Blocked:
    """Add the flag with which a flow makes the target, if any, and what that flow only recycles."""
    asked = goal.graph.source, goal.start, [goal.targets[goal.nodes.index(blocked.target)]]
    try:
        for flag, surplus in (("--flux", False), ("--surplus", True)):
            found = hs.recycled(*asked, without=without, surplus=surplus, timeout=_ADVICE_SECONDS)
            if found is not None:
                return blocked._replace(reached_with=flag, recycled=found)
    except (hs.BudgetExceeded, hs.InvalidInput, hs.Unverified) as error:
        note(f"Whether --flux makes {blocked.target} was not settled: {error}")
    return blocked
