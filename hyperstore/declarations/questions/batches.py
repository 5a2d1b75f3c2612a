"""``minss-each``, ``reach-each`` and ``knockouts``: many questions at once."""

from __future__ import annotations

import math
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
from hyperstore.declarations.question import Basis, Question
from hyperstore.declarations.questions.families import Cost, Narrowing, check_listable, listed
from hyperstore.declarations.questions.obstacles import unmet_json, unmet_words
from hyperstore.declarations.report import Grid, Heading, Nouns, Remarks, Report
from hyperstore.declarations.subject import Subject
from hyperstore.declarations.units import Held, Unit
from hyperstore.declarations.wording import labels
from hyperstore.formats.io.notes import note, plural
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

    def report(self, nouns: Nouns) -> Report:
        rows = (
            [
                id,
                "unreachable" if sets.complete and not sets else self._least(sets),
                f"{sets.count():,}{'' if sets.complete else '+'}",
                sort_ids(next(iter(sets), ())) or None,
            ]
            for id, sets in self.found.items()
        )
        columns = *self._columns(), "sets", Heading("first set", Unit.sources, ", ")
        complete = all(sets.complete for sets in self.found.values())
        yield Grid(columns, rows, len(self.found), complete=complete)

    def csv(self) -> Grid:
        rows = (
            [id, self._least(sets), sets.complete, None if ids is None else sort_ids(ids)]
            for id, sets in self.found.items()
            for ids in sets or [None]
        )
        return Grid([*self._columns(), "complete", "sources"], rows)

    def _columns(self) -> tuple[Heading, Heading]:
        least = Heading("weight" if self.weighted else "size", number="{:.12g}".format)
        return Heading("target", Unit.nodes), least

    def _least(self, sets: hs.SourceSets) -> float | None:
        return sets.weight if self.weighted else sets.size


@dataclass(frozen=True, kw_only=True)
class MinssEachQuestion(Amounts, Cost, Narrowing, Aim, Question):
    """Find the smallest source sets of each target by itself.

    The table shows each target's first set. JSON and CSV hold every set, up to `limit` for
    each target. `timeout` holds for each target too. The targets are the targetable nodes by
    default, or else all.
    """

    name = "minss-each"
    batch = True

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

    def report(self, nouns: Nouns) -> Report:
        reactions = list(map(str, self.outcomes[0].rates))
        only_rates = bool(reactions) and len(reactions) == len(self.goal.targets)
        reached = nouns.reached, Heading(f"{nouns.node}s", Unit.nodes, ", ", 5)
        rows = [
            [
                ",".join(map(str, typed)),
                *(() if only_rates else (len(ids), ids)),
                *("no flow" if rate is None else rate for rate in rates.values()),
            ]
            for typed, _, ids, rates in self.outcomes
        ]
        yield Grid([f"{nouns.source}s", *(() if only_rates else reached), *reactions], rows)

    def remarks(self, nouns: Nouns) -> Remarks:
        if any(None in outcome.rates.values() for outcome in self.outcomes):
            yield [
                "With no flow, a forced flux cannot be met. To name it, run: hyperstore optimize"
            ]


@dataclass(frozen=True, kw_only=True)
class ReachEachQuestion(Amounts, Aim, Question):
    """Show what each of many source sets reaches, and with flux how fast a target reaction runs.

    For a table of carbon sources, ask for the `objective`, with each in a set of its own and the
    model's usual one as `instead_of`.
    """

    name = "reach-each"
    batch = True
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

    def report(self, nouns: Nouns) -> Report:
        goal, found = self.goal, self.found
        effective = sum(map(bool, found.values()))
        yield [f"Of {plural(len(found), self.unit.noun)}, {effective:,} had an effect."]
        if not (goal.flux and len(goal.targets) == 1) or self.lost:
            yield self.csv()
        elif found.essential:
            rates = (rate for rate in found.rates.values() if rate < math.inf)
            best = "".join(f", whose best rate is {rate:.6g}" for rate in rates)
            yield ["Essential for ", goal.named, f"{best}:"]
            yield Grid([Heading(self.unit.noun, self.unit)], [[id] for id in found.essential])

    def csv(self) -> Grid:
        sized = self.goal.sources is None and not self.goal.flux
        rows = [
            [
                *(id, self.goal.node(effect.target)),
                "unreachable" if effect.size_after is None else "changed",
                *((effect.size_before, effect.size_after) if sized else (None, None)),
            ]
            for id, effects in self.found.items()
            for effect in effects
        ]
        named = Heading("knockout", self.unit), Heading("target", Unit.nodes)
        return Grid([*named, "effect", "size_before", "size_after"], rows)

    def remarks(self, nouns: Nouns) -> Remarks:
        return unmet_words(self.found.unmet)


@dataclass(frozen=True, kw_only=True)
class KnockoutsQuestion(Lethality, Feed, Aim, Question):
    """Take out each reaction or gene in turn, and show the targets that are affected.

    With flux or `sources`, those are the targets that are lost: for a model's `objective`, the
    answer is its essential reactions or genes. Otherwise they are the targets whose smallest source
    sets change. The targets are the targetable nodes by default, or else all.
    """

    name = "knockouts"
    batch = True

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
        answer = KnockoutsAnswer(goal, self.of, found)
        if lost := answer.lost:
            note(
                f"Unreachable before any knock-out: {labels(lost, goal.shown.node_names(lost), 5)}."
            )
        return answer
