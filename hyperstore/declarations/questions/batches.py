"""``minss-each``, ``reach-each`` and ``knockouts``: many questions at once."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated, NamedTuple

import hyperstore as hs
from hyperstore.biology.media import Supply
from hyperstore.declarations.goals import Aim, Amounts, Feed, Goal, GoalAnswer, Lethality
from hyperstore.declarations.ids import resolve_rates, resolve_sources
from hyperstore.declarations.parameters import (
    About,
    Ids,
    InvalidParameters,
    JsonObject,
    Limit,
    Supplied,
    SuppliedSets,
    Timeout,
)
from hyperstore.declarations.question import Basis, Held, Question
from hyperstore.declarations.questions.families import Cost, Narrowing, check_listable, listed
from hyperstore.declarations.questions.obstacles import unmet_json
from hyperstore.declarations.subject import Subject
from hyperstore.declarations.units import Unit
from hyperstore.declarations.wording import labels
from hyperstore.model import Id, sort_ids


@dataclass(frozen=True)
class MinssEachAnswer(GoalAnswer):
    found: dict[Id, hs.SourceSets]
    weighted: bool

    def basis(self) -> Basis | None:
        return self.goal.basis("chosen")

    def json(self) -> JsonObject:
        check_listable(sum(sets.count() for sets in self.found.values()))
        rows = []
        for id, sets in self.found.items():
            row: JsonObject = {"target": id, "size": sets.size, "sets": listed(sets)}
            row["complete"] = sets.complete
            rows.append(row | {"weight": sets.weight} if self.weighted else row)
        return {"targets": rows}

    def held(self) -> Held:
        return Held(sort_ids({id for sets in self.found.values() for id in sets.union()}))


@dataclass(frozen=True, kw_only=True)
class MinssEachQuestion(Amounts, Cost, Narrowing, Aim, Question):
    """Find the smallest source sets of each target by itself.

    The table shows each target's first set. JSON and CSV hold every set, up to `limit` for
    each target. `timeout` holds for each target too. The targets are the targetable nodes by
    default, or else all.
    """

    name = "minss-each"

    limit: Limit = None

    def answer(self, graph: Subject, brief: bool = False) -> MinssEachAnswer:
        goal, (force, forbid) = self.goal(graph, self.chosen(graph)), self.fixed(graph)
        goal.refuse(memory=self.memory)
        answers = hs.minss_each(
            graph.source,
            goal.targets if self.has_targets else None,
            weight=self.weighting,
            flux=goal.flux,
            force=force,
            forbid=forbid,
            limit=self.limit,
            timeout=self.timeout,
            memory=self.memory,
            workers=graph.workers,
            scheduler=graph.scheduler,
        )
        found = {goal.node(target): sets for target, sets in answers.items()}
        return MinssEachAnswer(goal, found, self.weighting is not False)


class Outcome(NamedTuple):
    """What one source set reaches."""

    typed: Supplied
    sources: list[Id]
    nodes: list[Id]
    rates: dict[Id, float | None]  # of the target reactions; None where no flow keeps the bounds


@dataclass(frozen=True)
class ReachEachAnswer(GoalAnswer):
    outcomes: list[Outcome]

    def basis(self) -> Basis | None:
        return self.goal.basis("varied")

    def json(self) -> JsonObject:
        rows = [
            {"sources": sort_ids(each.sources), "nodes": each.nodes}
            | ({"rates": each.rates} if each.rates else {})
            for each in self.outcomes
        ]
        return {"sets": rows}

    def held(self) -> Held:
        return Held(id for each in self.outcomes for id in each.nodes)


@dataclass(frozen=True, kw_only=True)
class ReachEachQuestion(Amounts, Aim, Question):
    """Show what each of many source sets reaches, and with flux how fast a target reaction runs.

    For a table of carbon sources, ask for the `objective`, with each in a set of its own and the
    model's usual one as `instead_of`.
    """

    name = "reach-each"
    uses_startable = False

    sets: Annotated[SuppliedSets, About("The source sets.", names="sources")] = ()
    sources: Annotated[Supplied | None, About("Sources that join every set.", names="sources")] = (
        None
    )
    instead_of: Annotated[
        Ids | None,
        About(
            "Each set takes this nutrient's place, and its rate, in the medium.", names="sources"
        ),
    ] = None

    def answer(self, graph: Subject, brief: bool = False) -> ReachEachAnswer:
        if not self.sets:
            raise InvalidParameters("Give the source sets with `sets`.")
        goal, media = self.goal(graph, self.chosen(graph)), self._media(graph)
        reactions = [t for t in goal.targets if goal.flux and isinstance(t, hs.Runs)]
        wanted = {goal.node(target) for target in goal.targets if target not in reactions}
        outcomes = [
            Outcome(typed, list(medium), [], {})
            for typed, medium in zip(self.sets, media, strict=True)
        ]
        if wanted or not self.has_targets:
            found = hs.reach_each(
                goal.asked[0],
                media,
                flux=goal.flux,
                workers=graph.workers,
                scheduler=graph.scheduler,
            )
            for outcome, each in zip(outcomes, found.values(), strict=True):
                outcome.nodes.extend(sort_ids(each.nodes & wanted if wanted else each.nodes))
        for target in reactions:
            optima = hs.optimize_each(
                graph.source,
                media,
                target,
                surplus=self.surplus,
                workers=graph.workers,
                scheduler=graph.scheduler,
            )
            for outcome, best in zip(outcomes, optima.values(), strict=True):
                outcome.rates[goal.node(target)] = None if best is None else best.value
                if best is not None and best.value > 0:
                    outcome.nodes.append(goal.node(target))
        return ReachEachAnswer(goal, outcomes)

    def _media(self, graph: Subject) -> list[dict[Id, float | None]]:
        """Each set, with what all share."""
        shared, usual = resolve_rates(graph, self.sources), None
        if replaced := resolve_sources(graph, self.instead_of):
            named = None if self.sources is None else Supply(shared)
            shared = dict(Goal(graph, [], named, True).medium)
            if absent := [id for id in replaced if id not in shared]:
                raise hs.InvalidInput(
                    f"{labels(absent, {})} cannot be replaced, since the medium has only "
                    f"{labels(shared, {}, 30) or 'nothing'}."
                )
            usual, *_ = [shared.pop(id) for id in replaced]
        media = []
        for typed in self.sets:
            own = resolve_rates(graph, typed).items()
            rates = shared | {
                id: shared.get(id, usual) if rate is None else rate for id, rate in own
            }
            media.append({id: rate for id, rate in rates.items() if rate != 0})
        return media


@dataclass(frozen=True)
class KnockoutsAnswer(GoalAnswer):
    unit: Unit
    found: hs.Knockouts

    @property
    def lost(self) -> list[Id]:
        """The targets that were out of reach before any knock-out."""
        return list(map(self.goal.node, self.found.unreachable))

    def json(self) -> JsonObject:
        node = self.goal.node
        rows = [
            {"knockout": id, "effects": [e._asdict() | {"target": node(e.target)} for e in effects]}
            for id, effects in self.found.items()
        ]
        data: JsonObject = {"knockouts": rows} | unmet_json(self.found.unmet)
        if self.found.undecided:
            data["undecided"] = list(self.found.undecided)
        if self.found.rates:
            data["rates_before"] = {node(target): rate for target, rate in self.found.rates.items()}
        return data | {"unreachable_before": self.lost} if self.lost else data

    def basis(self) -> Basis | None:
        return self.goal.basis(
            "fed" if self.goal.flux or self.goal.sources is not None else "chosen"
        )

    def held(self) -> Held:
        return self.unit.held(self.goal.graph, ([id] for id, e in self.found.items() if e))


@dataclass(frozen=True, kw_only=True)
class KnockoutsQuestion(Lethality, Feed, Aim, Question):
    """Take out each reaction or gene in turn, and show the targets that are affected.

    With flux or `sources`, those are the targets that are lost: for a model's `objective`, the
    answer is its essential reactions or genes. Otherwise they are the targets whose smallest source
    sets change. The targets are the targetable nodes by default, or else all.
    """

    name = "knockouts"

    of: Annotated[Unit, About("What to take out, one at a time.")] = Unit.reactions
    only: Annotated[Ids | None, About("The knock-outs to try.", names="units")] = None
    timeout: Timeout = None

    def answer(self, graph: Subject, brief: bool = False) -> KnockoutsAnswer:
        goal = self.goal(graph, self.chosen(graph), self.named(graph), self.of)
        found = hs.knockouts(
            graph.source,
            goal.targets if self.has_targets else None,
            sources=None if goal.sources is None else goal.supply,
            of=self.of.value,
            only=None if self.only is None else self.of.resolve(graph, self.only),
            flux=goal.flux,
            cutoff=self.cutoff,
            timeout=self.timeout,
            workers=graph.workers,
            scheduler=graph.scheduler,
        )
        return KnockoutsAnswer(goal, self.of, found)
