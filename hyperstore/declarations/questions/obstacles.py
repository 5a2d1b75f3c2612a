"""Why a target is out of reach: the part of an answer under the key ``unreachable``."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import NamedTuple, TypeAlias

import hyperstore as hs
from hyperstore.declarations.goals import Goal
from hyperstore.declarations.parameters import JsonObject
from hyperstore.formats.io.notes import note
from hyperstore.model import Id

_ADVISED = 5  # targets of a visit for which flux is tried too
_ADVICE_SECONDS = 10  # for each look at flux, which only adds advice to an answer that stands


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
