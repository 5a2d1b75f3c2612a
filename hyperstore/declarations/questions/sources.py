"""``minss`` and ``mss``: the source sets of targets."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Annotated, Literal

import hyperstore as hs
from hyperstore.biology.metabolites.cofactors import cofactor_caveat
from hyperstore.declarations import illustrations
from hyperstore.declarations.goals import Aim, Amounts, Goal, GoalAnswer
from hyperstore.declarations.parameters import About, InvalidParameters, JsonObject, MaxSize
from hyperstore.declarations.question import BRIEF, Basis, Illustrations, Question
from hyperstore.declarations.questions.families import Cost, Listing, Narrowing
from hyperstore.declarations.questions.obstacles import (
    CLASS_SHOWN,
    Reason,
    class_json,
    class_words,
    explained,
    reasons,
    reasons_json,
)
from hyperstore.declarations.report import Grid, Heading, Nouns, Remarks, Report, SetRows
from hyperstore.declarations.subject import Subject
from hyperstore.declarations.units import Held, Unit
from hyperstore.declarations.wording import first
from hyperstore.formats.io.notes import note, plural
from hyperstore.model import Id, sort_ids


@dataclass(frozen=True)
class SetsAnswer(GoalAnswer):
    found: hs.SourceSets
    listing: Listing
    reasons: list[Reason]
    kind: Literal["smallest", "cheapest", "minimal", "likeliest"]
    max_size: int | None = None

    @cached_property
    def classes(self) -> list[hs.NutrientClass] | None:
        """What every medium needs. They cost linear programs, so a count goes without."""
        if self.goal.flux and self.found and not self.listing.count:
            assert isinstance(self.found, hs.Media)
            return self.found.classes
        return None

    def json(self) -> JsonObject:
        data = self.listing.family_json(self.found) | reasons_json(self.reasons or None)
        if self.kind == "likeliest" and self.found:
            assert isinstance(self.found, hs.LikeliestSets)
            data["probabilities"] = [chance for _, chance in self.found.items()]
        if self.classes is not None:
            data["classes"] = list(map(class_json, self.classes))
        return data

    def basis(self) -> Basis | None:
        return self.goal.basis("chosen")

    def held(self) -> Held:
        return Held(sort_ids(self.found.union()))

    def report(self, nouns: Nouns) -> Report:
        if not self.reasons:
            yield [self.goal.named, f": {self._headline(nouns)}."]
        yield self.listing.family_table(self.found, Heading(nouns.source, Unit.sources))
        if classes := self.classes:
            yield ["Every medium needs:"]
            yield from (["  ", *class_words(nutrients)] for nutrients in classes)
            if any(len(nutrients.sources) > CLASS_SHOWN for nutrients in classes):
                yield ["`json` has the whole of each class."]

    def csv(self) -> Grid | SetRows:
        return self.listing.family_csv(self.found, Heading("source", Unit.sources))

    def remarks(self, nouns: Nouns) -> Remarks:
        return explained(self.goal, self.reasons, nouns)

    def illustrations(self) -> Illustrations:
        return (partial(illustrations.of_sources, self.goal, ids) for ids in self.found)

    def _headline(self, nouns: Nouns) -> str:
        found, kind, most = self.found, self.kind, self.max_size
        bound = "" if most is None else f" of at most {plural(most, nouns.source)}"
        if found and kind == "likeliest":
            order = "likeliest first" if found.complete else "the likeliest of more"
            return f"{plural(found.count(), f'minimal {nouns.source_set}')}, {order}"
        if found.size == 0:
            return f"no {nouns.source} is needed"
        if found and kind == "smallest":
            bound = f" of size {found.size}"
        elif found and kind == "cheapest":
            bound = f" of weight {found.weight:.12g}"
        sets = found.count(), f"{kind} {nouns.source_set}"
        if not found.complete:
            return f"the {first(*sets)}{'' if kind == 'minimal' else bound}; there are more"
        return f"{plural(*sets)}{bound}" if found else f"reachable, but from no set{bound}"


@dataclass(frozen=True, kw_only=True)
class MinssQuestion(Amounts, Cost, Listing, Narrowing, Aim, Question):
    """Show every smallest, or cheapest, set of startable nodes that reaches all of the targets.

    With flux these are the smallest media, and they come with their nutrient classes. A table
    then shows ten unless you give `limit`.
    """

    name = "minss"
    draws = True

    def answer(self, graph: Subject, brief: bool = False) -> SetsAnswer:
        goal, (force, forbid) = self.goal(graph, self.required(graph)), self.fixed(graph)
        goal.refuse(memory=self.memory)
        found = hs.minss(
            *goal.asked,
            weight=self.weighting,
            flux=goal.flux,
            force=force,
            forbid=forbid,
            limit=self.most(BRIEF if goal.flux and brief else None),
            timeout=self.timeout,
            memory=self.memory,
        )
        why = _explained(goal, found, forbid)
        return SetsAnswer(goal, found, self, why, "cheapest" if self.weighting else "smallest")


@dataclass(frozen=True, kw_only=True)
class MssQuestion(Amounts, Listing, Narrowing, Aim, Question):
    """List every minimal set of startable nodes that reaches a target, smallest first.

    A set is minimal when none of its sources can be left out. For a fault tree, these are the
    minimal cut sets. With flux it needs `max_size` or `limit`.
    """

    name = "mss"
    draws = True

    max_size: MaxSize = None
    likeliest: Annotated[bool, About("The most probable sets first, not the smallest.")] = False

    def check(self) -> None:
        super().check()
        if self.likeliest and (self.count or self.needed):
            raise InvalidParameters(
                "`likeliest` orders the sets, so it takes no `count` or `needed`."
            )

    def answer(self, graph: Subject, brief: bool = False) -> SetsAnswer:
        goal, (force, forbid) = self.goal(graph, self.required(graph)), self.fixed(graph)
        goal.refuse(memory=self.memory, likeliest=self.likeliest)
        if len(goal.targets) != 1:
            raise InvalidParameters("mss takes one target. For several at once, use minss.")
        source, (target,) = goal.asked
        found = hs.mss(
            source,
            target,
            self.max_size,
            likeliest=self.likeliest,
            flux=goal.flux,
            force=force,
            forbid=forbid,
            limit=self.limit,
            timeout=self.timeout,
            memory=self.memory,
        )
        why, most = _explained(goal, found, forbid), self.max_size
        return SetsAnswer(
            goal, found, self, why, "likeliest" if self.likeliest else "minimal", most
        )


def _explained(goal: Goal, found: hs.SourceSets, forbid: list[Id]) -> list[Reason]:
    """Why there is no set, if there is none; and a note on what the sets take for granted."""
    graph = goal.graph
    if found or not found.complete:
        if found and not goal.flux and (caveat := cofactor_caveat(graph.properties())):
            note(caveat)
        return []
    if not (startable := graph.role("startable")) and not graph.in_memory:
        note(f"No node is startable. Mark some: hyperstore roles {graph.name} --startable ID")
    return reasons(replace(goal, sources=sort_ids(startable.difference(forbid))))
